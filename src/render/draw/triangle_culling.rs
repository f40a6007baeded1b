//! Chooses the objects whose triangles the host culls one by one.
//!
//! A software driver sets triangles up on one thread, which costs several times as much as finding out on all threads
//! that they are hidden or cover no sample. A GPU is faster at drawing them all.

use glam::DMat4;

use super::draw_state::DrawState;
use super::view::View;
use crate::gpu::{DepthBias, Device, RasterPass, vk};
use crate::prepare::MeshKey;
use crate::prepare::triangle_culling::{Mesh, SampleGrid};
use crate::render::assets::GpuObject;
use crate::settings::TriangleCulling;

/// Visiting this many samples costs about what a software driver spends on one triangle.
const SAMPLES_PER_TRIANGLE: u64 = 64;
/// An object with fewer triangles is cheaper to draw than to cull, unless it is a large occluder.
const MIN_TRIANGLES: usize = 128;
/// An object is a large occluder if its radius is more than this fraction of half the view's height.
const MIN_OCCLUDER_SIZE: f64 = 0.1;
/// Each culled object is a draw of its own, and validation takes time quadratic in their number.
const MAX_OBJECTS: usize = 2048;
/// This bounds the memory of the projected vertices.
const MAX_VERTICES: usize = 1 << 23;
/// The host's error bounds assume that vertices snap at least this finely.
const MIN_SUB_PIXEL_BITS: u32 = 8;

pub fn is_enabled(device: &Device, view: &View) -> bool {
    let is_wanted = match view.settings.triangle_culling {
        TriangleCulling::Auto => device.is_software(),
        setting => setting == TriangleCulling::Always,
    };
    is_wanted
        && device.limits().sub_pixel_precision_bits >= MIN_SUB_PIXEL_BITS
        && device.limits().standard_sample_locations != 0
}

/// Returns the indices that are left of each object, or `None` to draw it whole. The objects must come nearest first.
pub fn cull_triangles<C>(
    pass: &RasterPass,
    view: &View,
    objects: &[&GpuObject],
    state: impl Fn(&GpuObject) -> DrawState<C>,
) -> Vec<Option<Vec<u32>>> {
    let is_forced = view.settings.triangle_culling == TriangleCulling::Always;
    let mut lists = vec![None; objects.len()];
    let mut vertices = 0;
    let (slots, meshes): (Vec<_>, Vec<_>) = (objects.iter().enumerate())
        .filter(|(_, object)| is_forced || is_worth_culling(object, view))
        .filter_map(|(slot, object)| Some((slot, mesh(object, &state(object), view)?)))
        .take(MAX_OBJECTS)
        .take_while(|(_, mesh)| {
            vertices += mesh.positions.len();
            vertices <= MAX_VERTICES
        })
        .unzip();
    let triangles: u64 = meshes.iter().map(|mesh| mesh.indices.len() as u64 / 3).sum();
    let samples = u64::from(pass.extent().x) * u64::from(pass.extent().y * pass.samples().as_raw());
    if is_forced || triangles * SAMPLES_PER_TRIANGLE > samples {
        let is_multisampled = pass.samples() != vk::SampleCountFlags::TYPE_1;
        let kept = SampleGrid::new(pass.extent(), is_multisampled).cull_triangles(&meshes);
        slots.into_iter().zip(kept).for_each(|(slot, kept)| lists[slot] = Some(kept));
    }
    lists
}

fn is_worth_culling(object: &GpuObject, view: &View) -> bool {
    let viewpoint = &view.desc.viewpoint;
    let is_parallel = viewpoint.lens.parallel_shear.is_some();
    let distance = if is_parallel { 1.0 } else { viewpoint.view_depth(object.bounds().centre()) };
    object.geometry().indices.len() >= 3 * MIN_TRIANGLES
        || object.bounds().radius() > MIN_OCCLUDER_SIZE * distance * viewpoint.lens.half_extent.y
}

/// Returns `None` if the device will not draw exactly the triangles that the host has, at the same positions.
fn mesh<'a, C>(object: &'a GpuObject, state: &DrawState<C>, view: &View) -> Option<Mesh<'a>> {
    let key = view.adapt_key(state.key, object);
    if !object.has_triangles()
        || object.instance.deformation.is_some()
        || key.has(MeshKey::AMPLIFIED)
        || state.pipeline.depth_bias != DepthBias::NONE
    {
        return None;
    }
    let origin = view.settings.origin;
    let world_from_mesh = DMat4::from_translation(-origin) * DMat4::from(object.instance.world_from_object);
    let rest = object.geometry().extents().rest;
    let min_scale = (0..3).map(|axis| world_from_mesh.col(axis).length()).fold(f64::MAX, f64::min);
    // The translations on the way to view space bound the rounding error of a vertex.
    let translation =
        world_from_mesh.w_axis.truncate().length() + view.desc.viewpoint.world_from_view.translation.distance(origin);
    let front = if state.front_face == vk::FrontFace::COUNTER_CLOCKWISE { 1.0 } else { -1.0 };
    let (positions, indices) = object.positions_and_indices();
    Some(Mesh {
        positions,
        indices,
        clip_from_mesh: (view.clip_from_world * world_from_mesh).as_mat4(),
        magnitude: (rest.min.abs().max(rest.max.abs()).max_element() + translation / min_scale) as f32,
        winding: if state.cull_modes == [vk::CullModeFlags::BACK] { front } else { 0.0 },
        is_occluder: !key.has(MeshKey::NON_OPAQUE),
    })
}
