//! Choosing, ordering and drawing the objects of a view. Every pass that draws meshes goes through here.

use glam::{DMat4, Vec4};
use rustc_hash::FxHashMap;

use super::frame::Job;
use super::resident::VERTEX_STREAMS;
use super::stage::{Object, Variant};
use super::view::View;
use crate::Result;
use crate::gpu::shaders::{self, *};
use crate::gpu::{
    Attachment, BoundProgram, Facing, Frame, Image, ProgramBindings, RasterPass, Set, State, Targets, vk,
};
use crate::scene::mesh::Topology;
use crate::settings::CullingVolume;

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub objects: u64,
    pub triangles: u64,
}

/// How one pass draws one object.
pub struct Style<Constants> {
    pub constants: Constants,
    pub state: State,
    /// One draw for each: which faces it leaves out.
    pub culls: &'static [vk::CullModeFlags],
}

impl Counts {
    pub fn of<'a>(objects: impl IntoIterator<Item = &'a Object>) -> Self {
        objects.into_iter().fold(Self::default(), |sum, Object { geometry, .. }| {
            let triangles = if geometry.topology == Topology::Triangles { geometry.index_count / 3 } else { 0 };
            Self { objects: sum.objects + 1, triangles: sum.triangles + u64::from(triangles) }
        })
    }
}

impl<Constants> Style<Constants> {
    /// Tests and writes depth, and shows the sides that the material has.
    pub fn solid(object: &Object, constants: Constants) -> Self {
        let topology = match object.geometry.topology {
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
        };
        let depth_test = Some(vk::CompareOp::GREATER_OR_EQUAL);
        let state = State { vertex_streams: &VERTEX_STREAMS, topology, depth_test, depth_write: true, ..State::PLAIN };
        Self {
            constants,
            state,
            culls: if object.material.double_sided { &[vk::CullModeFlags::NONE] } else { &[vk::CullModeFlags::BACK] },
        }
    }
}

/// The objects that the view may see, in the scene's order.
pub fn visible<'j>(job: &'j Job, view: &View) -> Vec<&'j Object> {
    let culls = job.settings.culling.volume != CullingVolume::None;
    // A point or a line is wider on the screen than its bounds.
    let is_seen =
        |object: &&Object| object.geometry.topology != Topology::Triangles || view.frustum.may_see(object.bounds);
    job.stage.objects.iter().filter(|object| !culls || is_seen(object)).collect()
}

/// Nearest first, so that the depth test spares the shading of what is hidden, but with each batch kept together.
/// Masked surfaces come last, since they cannot write depth early.
pub fn sort_front_to_back(objects: &mut [&Object], view: &View) {
    let distance = |object: &Object| sortable(view.point.distance_of(object.bounds.centre()));
    let mut nearest = FxHashMap::default();
    for object in objects.iter() {
        nearest
            .entry(object.batch)
            .and_modify(|known| *known = distance(object).min(*known))
            .or_insert(distance(object));
    }
    objects.sort_by_cached_key(|object| {
        (object.variant.has(FEATURE_ALPHA_MASK), nearest[&object.batch], object.batch, distance(object))
    });
}

/// An integer in the same order as the number.
pub fn sortable(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}

/// Draws objects in the order given, with one instanced draw for each run from one batch.
pub fn objects<B: ProgramBindings<Constants: Copy>>(
    pass: &mut RasterPass,
    view: &View,
    objects: &[&Object],
    program: &BoundProgram<B>,
    lighting: Option<&Set>,
    style: impl Fn(&Object) -> Style<B::Constants>,
) -> Result<()> {
    let rows: Vec<Vec4> = objects.iter().flat_map(|object| instance_rows(object, view)).collect();
    let instances = pass.frame.array(&rows)?;
    let mut first = 0;
    for run in objects.chunk_by(|a, b| a.batch == b.batch) {
        let (object, count) = (run[0], run.len() as u32);
        let Style { constants, state, culls } = style(object);
        pass.select(program, constants, state, &[&view.set, &object.material.set, lighting.unwrap_or(&view.set)])?;
        pass.vertices(object.streams().iter().chain([&instances]));
        pass.indices(&object.geometry.indices);
        let front = if object.mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE };
        // Both sides of one object must be drawn before the next object.
        let at_once = if culls.len() == 1 { count } else { 1 };
        for start in (first..first + count).step_by(at_once as usize) {
            for &cull in culls {
                pass.facing(Facing { front, cull });
                pass.draw_indexed(0..object.geometry.index_count, start..start + at_once);
            }
        }
        first += count;
    }
    Ok(())
}

fn instance_rows(object: &Object, view: &View) -> [Vec4; 3] {
    let mut world_from_object = object.world_from_object;
    world_from_object.translation -= view.origin;
    [0, 1, 2].map(|row| DMat4::from(world_from_object).row(row).as_vec4())
}

/// Draws the depth of everything that blocks light. Both sides do, whichever the camera may see.
pub fn shadow_casters(frame: &mut Frame, name: &str, job: &Job, view: &View, depth: &Image) -> Result<()> {
    let mut casters = visible(job, view);
    casters.retain(|object| object.casts_shadows());
    sort_front_to_back(&mut casters, view);
    let program = frame.program(shaders::depth::Bindings {})?;
    let mut pass = frame.raster(name, Targets { colors: &[], depth: Some(Attachment::cleared(depth)) })?;
    objects(&mut pass, view, &casters, &program, None, |object| {
        let has_holes = !object.is_opaque() || object.variant.has(FEATURE_ALPHA_MASK);
        let holes = FEATURE_COLORS | FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION;
        let Variant { features, maps, maps_on_second_uv } = match has_holes {
            true => object.variant.keeping(holes, 1 << MAP_BASE_COLOR | 1 << MAP_TRANSMISSION),
            false => object.variant.keeping(0, 0),
        };
        let constants = shaders::depth::Constants { features: features | FEATURE_UNLIT, maps, maps_on_second_uv };
        Style { culls: &[vk::CullModeFlags::NONE], ..Style::solid(object, constants) }
    })?;
    pass.finish()
}
