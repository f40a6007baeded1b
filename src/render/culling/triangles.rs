//! Culling single triangles on the host. A software driver sets triangles up on one thread, at several times the cost
//! of finding out on all threads that they will not show. A GPU is quicker to draw them all.

use glam::{DMat4, UVec2};

use crate::gpu::shaders::{FEATURE_ALPHA_BLEND, FEATURE_ALPHA_MASK, FEATURE_CLIPPED, FEATURE_TRANSMISSION};
use crate::gpu::{DepthBias, Device, vk};
use crate::prepare::triangle_culling::{Mesh, SampleGrid};
use crate::render::object::Object;
use crate::render::style::Style;
use crate::render::variant::RESHAPING;
use crate::render::view::View;
use crate::settings::TriangleCulling;

/// Visiting this many samples costs about what a software driver spends on one triangle.
const SAMPLES_PER_TRIANGLE: u64 = 64;
/// An object with fewer triangles is cheaper to draw than to sift, unless it is large enough to hide much.
const FEWEST_TRIANGLES: u32 = 128;
const LEAST_SHARE_OF_VIEW: f64 = 0.1;
/// Each is then a draw of its own, and validation takes time by the square of their number.
const MOST_OBJECTS: usize = 2048;
/// Bounds the memory of their projections.
const MOST_VERTICES: usize = 1 << 23;

/// For each object, the indices that are left of it, or `None` to draw it whole. They come nearest first.
pub fn sift<C>(
    setting: TriangleCulling,
    device: &Device,
    view: &View,
    size: UVec2,
    samples: vk::SampleCountFlags,
    objects: &[&Object],
    style: impl Fn(&Object) -> Style<C>,
) -> Vec<Option<Vec<u32>>> {
    let is_forced = setting == TriangleCulling::Always;
    let mut lists = vec![None; objects.len()];
    if !is_wanted(setting, device)
        || device.limits().sub_pixel_precision_bits < 8
        || device.limits().standard_sample_locations == 0
    {
        return lists;
    }
    let mut vertices = 0;
    let is_worth_it = |&(_, object): &(usize, &&Object)| {
        let distance =
            if view.point.lens.parallel_shear.is_some() { 1.0 } else { view.point.view_depth(object.bounds.centre()) };
        let is_large = || object.bounds.radius() > LEAST_SHARE_OF_VIEW * distance * view.point.lens.half_extent.y;
        is_forced || object.geometry.index_count >= 3 * FEWEST_TRIANGLES || is_large()
    };
    let (places, meshes): (Vec<_>, Vec<_>) = (objects.iter().enumerate().filter(is_worth_it))
        .filter_map(|(place, object)| Some((place, mesh(object, &style(object), view)?)))
        .take(MOST_OBJECTS)
        .take_while(|(_, mesh)| {
            vertices += mesh.positions.len();
            vertices <= MOST_VERTICES
        })
        .unzip();
    let triangles: u64 = meshes.iter().map(|mesh| mesh.indices.len() as u64 / 3).sum();
    if is_forced || triangles * SAMPLES_PER_TRIANGLE > u64::from(size.x) * u64::from(size.y * samples.as_raw()) {
        let is_multisampled = samples != vk::SampleCountFlags::TYPE_1;
        let kept = SampleGrid::new(size, is_multisampled).cull_triangles(&meshes);
        places.into_iter().zip(kept).for_each(|(place, kept)| lists[place] = Some(kept));
    }
    lists
}

pub fn is_wanted(setting: TriangleCulling, device: &Device) -> bool {
    setting == TriangleCulling::Always || setting == TriangleCulling::Auto && device.is_software()
}

/// `None` if the device will not draw just the triangles that the host has, where the host has them.
fn mesh<'a, C>(object: &'a Object, style: &Style<C>, view: &View) -> Option<Mesh<'a>> {
    let (variant, source) = (view.adapt(style.variant, object), &object.source.geometry);
    if !object.has_area()
        || object.deformed.is_some()
        || variant.has(RESHAPING)
        || style.state.depth_bias != DepthBias::NONE
    {
        return None;
    }
    let world_from_mesh = DMat4::from_translation(-view.origin) * DMat4::from(object.world_from_object);
    let rest = source.extents().rest;
    let least_scale = (0..3).map(|axis| world_from_mesh.col(axis).length()).fold(f64::MAX, f64::min);
    // How far a vertex is carried on its way to view space, which bounds its rounding.
    let way = world_from_mesh.w_axis.truncate().length() + view.point.world_from_view.translation.distance(view.origin);
    let front = if style.front == vk::FrontFace::COUNTER_CLOCKWISE { 1.0 } else { -1.0 };
    let (positions, indices) = object.mesh();
    Some(Mesh {
        positions,
        indices,
        clip_from_mesh: (view.clip_from_world * world_from_mesh).as_mat4(),
        magnitude: (rest.min.abs().max(rest.max.abs()).max_element() + way / least_scale) as f32,
        winding: if style.culls == [vk::CullModeFlags::BACK] { front } else { 0.0 },
        is_occluder: !variant.has(FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION | FEATURE_CLIPPED),
    })
}
