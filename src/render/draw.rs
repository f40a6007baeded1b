//! Drawing a view's objects. Every pass that draws meshes goes through here.

use glam::Vec4;

use super::culling::{Visible, instance_rows};
use super::frame::Job;
use super::resident::VERTEX_STREAMS;
use super::stage::{Object, Variant};
use super::view::View;
use crate::Result;
use crate::gpu::shaders::{self, *};
use crate::gpu::{
    Attachment, BoundProgram, Buffer, Facing, Frame, Image, ProgramBindings, RasterPass, Set, State, Targets, vk,
};
use crate::scene::mesh::Topology;

/// How one pass draws one object.
pub struct Style<Constants> {
    pub constants: Constants,
    pub state: State,
    pub front: vk::FrontFace,
    /// One draw for each: which faces it leaves out.
    pub culls: &'static [vk::CullModeFlags],
    pub indices: Buffer,
}

/// What stays the same while a pass draws objects. `style` says how to draw each.
pub struct Brush<'a, B, S> {
    pub view: &'a View,
    pub program: &'a BoundProgram<B>,
    pub lighting: Option<&'a Set>,
    pub style: S,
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
        Self {
            constants,
            state: State { vertex_streams: &VERTEX_STREAMS, topology, depth_test, depth_write: true, ..State::PLAIN },
            front: if object.mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE },
            culls: if object.material.double_sided { &[vk::CullModeFlags::NONE] } else { &[vk::CullModeFlags::BACK] },
            indices: object.geometry.indices.clone(),
        }
    }

    pub fn both_sides(self) -> Self {
        Self { culls: &[vk::CullModeFlags::NONE], ..self }
    }

    pub fn with_state(self, change: impl FnOnce(State) -> State) -> Self {
        Self { state: change(self.state), ..self }
    }
}

/// An integer in the same order as the number.
pub fn sortable(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}

impl<B: ProgramBindings, S: Fn(&Object) -> Style<B::Constants>> Brush<'_, B, S> {
    /// Draws the batches that are wanted, as far as the view sees them. The nearest go first, so that the depth test
    /// spares the shading of what is hidden, and masked ones last, since they cannot write depth early.
    pub fn visible(&self, pass: &mut RasterPass, job: &Job, is_wanted: impl Fn(&Object) -> bool) -> Result<()> {
        let (stage, view) = (&*job.stage, self.view);
        let is_wanted = |object: &Object| is_wanted(object) && view.shows(object);
        let order = |object: &Object| {
            let distance = view.point.distance_of(stage.batches[object.batch].bounds.centre());
            (object.variant.has(FEATURE_ALPHA_MASK), sortable(distance))
        };
        match &view.visible {
            Visible::Listed(indices) => {
                let objects: Vec<_> = indices.iter().map(|&index| &stage.objects[index]).collect();
                let mut runs: Vec<_> =
                    objects.chunk_by(|a, b| a.batch == b.batch).filter(|run| is_wanted(run[0])).collect();
                runs.sort_by_cached_key(|run| order(run[0]));
                self.in_order(pass, &runs.concat())
            }
            Visible::OnDevice(indirect) => {
                let mut leaders: Vec<_> = stage.leaders().filter(|leader| is_wanted(leader)).collect();
                leaders.sort_by_cached_key(|leader| order(leader));
                leaders.into_iter().try_for_each(|leader| {
                    let (command, instances) = indirect.of_batch(stage, leader.batch);
                    let (facings, index_count) = self.begin(pass, leader, &instances)?;
                    for facing in facings {
                        pass.facing(facing);
                        pass.draw_indirect(&command, index_count as usize * stage.batches[leader.batch].members.len());
                    }
                    Ok(())
                })
            }
        }
    }

    /// Draws objects in the order given, with one instanced draw for each run from one batch.
    pub fn in_order(&self, pass: &mut RasterPass, objects: &[&Object]) -> Result<()> {
        let rows: Vec<Vec4> = objects.iter().flat_map(|object| instance_rows(object, self.view.origin)).collect();
        let instances = pass.frame.array(&rows)?;
        let mut first = 0;
        for run in objects.chunk_by(|a, b| a.batch == b.batch) {
            let ((facings, index_count), count) = (self.begin(pass, run[0], &instances)?, run.len() as u32);
            // Both sides of one object must be drawn before the next object.
            let at_once = if facings.len() == 1 { count } else { 1 };
            for start in (first..first + count).step_by(at_once as usize) {
                for &facing in &facings {
                    pass.facing(facing);
                    pass.draw_indexed(0..index_count, start..start + at_once);
                }
            }
            first += count;
        }
        Ok(())
    }

    /// Binds all that an object's draws need. Returns the facing of each, and their number of indices.
    fn begin(&self, pass: &mut RasterPass, object: &Object, instances: &Buffer) -> Result<(Vec<Facing>, u32)> {
        let Style { constants, state, front, culls, indices } = (self.style)(object);
        let view = &self.view.set;
        pass.select(self.program, constants, state, &[view, &object.material.set, self.lighting.unwrap_or(view)])?;
        pass.vertices(object.streams().iter().chain([instances]));
        pass.indices(&indices);
        Ok((culls.iter().map(|&cull| Facing { front, cull }).collect(), (indices.size() / 4) as u32))
    }
}

/// The style of an object under the `depth` program.
pub fn depth_style(object: &Object) -> Style<shaders::depth::Constants> {
    let Variant { features, maps, maps_on_second_uv } = object.variant.as_blocker();
    Style::solid(object, shaders::depth::Constants { features: features | FEATURE_UNLIT, maps, maps_on_second_uv })
}

/// Draws the depth of what blocks light. Both sides do, whichever the camera may see.
pub fn casters(
    frame: &mut Frame,
    name: &str,
    job: &Job,
    view: &View,
    depth: &Image,
    casts: impl Fn(&Object) -> bool,
) -> Result<()> {
    let program = &frame.program(shaders::depth::Bindings {})?;
    let mut pass = frame.raster(name, Targets { colors: &[], depth: Some(Attachment::cleared(depth)) })?;
    Brush { view, program, lighting: None, style: |object: &Object| depth_style(object).both_sides() }
        .visible(&mut pass, job, casts)?;
    pass.finish()
}
