//! Planar reflections: the scene is drawn again from the camera's mirror image, and clipped at the plane.
//!
//! Each plane costs a whole view, so only the largest on the screen get one. The others reflect the environment.

use glam::DVec4;

use crate::Result;
use crate::gpu::{Frame, Image, Sampled, Sampler};
use crate::prepare::{ReflectorKind, Tile};
use crate::render::assets::{GpuObject, formats};
use crate::render::draw::{ReflectionPlane, View, ViewDesc, ViewKind, sort_key};
use crate::settings::Reflections;

/// The number of planes that get a mirrored view, in the main view and in a view that is itself mirrored.
const MAX_PLANES: usize = 8;
const MAX_NESTED_PLANES: usize = 2;
/// The clip plane lies this fraction of the scene's radius in front of the reflector, to leave out coplanar surfaces.
const RELATIVE_CLIP_OFFSET: f64 = 2e-5;

/// A reflector that a view sees.
pub struct Reflection<'a> {
    /// The index among the scene's reflectors.
    reflector: usize,
    pub(super) kind: ReflectorKind,
    /// The reflector's objects that may be visible.
    pub(super) objects: Vec<&'a GpuObject>,
    /// The plane, with its normal toward the viewer.
    pub(super) plane: DVec4,
    /// The mirrored view, flipped from left to right.
    radiance: Option<Image>,
}

/// `draw_view` returns a view's radiance.
pub fn draw<'a>(
    frame: &mut Frame,
    view: &'a View,
    settings: &Reflections,
    draw_view: impl Fn(&mut Frame, ViewDesc) -> Result<Image>,
) -> Result<Vec<Reflection<'a>>> {
    let mut reflections = visible_reflectors(view);
    let depth = view.desc.reflection.map_or(0, |reflection| reflection.depth);
    let max_planes = match view.desc.kind {
        ViewKind::Camera if depth < settings.depth && depth == 0 => MAX_PLANES,
        ViewKind::Camera if depth < settings.depth => MAX_NESTED_PLANES,
        _ => 0,
    };
    let bounds = view.scene.bounds;
    // The mask only saves time, which is not worth the precision that fixed-point depth would lose.
    let can_mask = formats::depth_stencil(frame.device()).is_ok_and(formats::is_float_depth);
    for reflection in reflections.iter_mut().take(max_planes) {
        // Ripples look the reflection up beyond the water's own outline, and beyond a tile.
        let is_mirror = reflection.kind == ReflectorKind::Mirror;
        let tile = if is_mirror { view.desc.tile.flipped() } else { Tile::whole(view.desc.tile.overview_size) };
        let plane = ReflectionPlane {
            reflector: reflection.reflector,
            plane: reflection.plane - DVec4::W * RELATIVE_CLIP_OFFSET * bounds.radius(),
            depth: depth + 1,
            is_masked: can_mask && is_mirror,
        };
        let viewpoint = view.desc.viewpoint.mirrored(reflection.plane, bounds);
        let desc = ViewDesc { reflection: Some(plane), tile, ..view.desc.same_tile(viewpoint) };
        reflection.radiance = Some(draw_view(frame, desc)?);
    }
    Ok(reflections)
}

/// The reflectors come in order of their apparent size, the largest first.
fn visible_reflectors(view: &View) -> Vec<Reflection<'_>> {
    let mut found = Vec::new();
    for (index, reflector) in view.scene.reflectors.iter().enumerate() {
        let side = reflector.plane.dot(view.desc.viewpoint.eye()).signum();
        let faces_viewer = |object: &&GpuObject| {
            side > 0.0 || object.material().double_sided && reflector.kind == ReflectorKind::Mirror
        };
        let objects = view.cull(view.scene.objects_at(&reflector.objects).filter(faces_viewer));
        if !objects.is_empty() && view.desc.reflection.is_none_or(|own| own.reflector != index) {
            let plane = reflector.plane * side;
            found.push(Reflection { reflector: index, kind: reflector.kind, objects, plane, radiance: None });
        }
    }
    let eye = view.desc.viewpoint.world_from_view.translation;
    let apparent_size =
        |object: &&GpuObject| object.bounds().radius() / object.bounds().centre().distance(eye).max(1e-30);
    found.sort_by_cached_key(|reflection| sort_key(-reflection.objects.iter().map(apparent_size).sum::<f64>()));
    found
}

impl Reflection<'_> {
    /// The mirrored view, or `placeholder` if the plane got none.
    pub(super) fn sampled<'a>(&'a self, placeholder: &'a Image) -> Sampled<'a> {
        self.radiance.as_ref().unwrap_or(placeholder).sampled(Sampler::BILINEAR)
    }

    pub(super) fn is_drawn(&self) -> bool {
        self.radiance.is_some()
    }
}
