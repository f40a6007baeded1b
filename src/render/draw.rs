//! Drawing a view's objects. Every pass that draws meshes goes through here.

use std::sync::OnceLock;

use glam::{Vec2, Vec3, Vec4};

use super::culling::{Visible, instance_rows, triangles};
use super::job::Job;
use super::object::Object;
use super::style::{Style, caster_style};
use super::variant::{TESSELLATING, Variant};
use super::view::View;
use crate::Result;
use crate::geometry::adjacency::patch_list;
use crate::gpu::shaders::{self, *};
use crate::gpu::{
    Attachment, Attachments, BoundProgram, Buffer, CullState, DescriptorSet, Frame, Image, ProgramBindings, RasterPass,
    Route, vk,
};
use crate::settings::TriangleCulling;

/// What stays the same while a pass draws objects. `style` says how to draw each.
pub struct Brush<'a, B, S> {
    pub view: &'a View,
    pub program: &'a BoundProgram<B>,
    pub lighting: Option<&'a DescriptorSet>,
    pub style: S,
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
        self.culled(pass, job, TriangleCulling::Never, is_wanted)
    }

    /// Like [`Self::visible`], for a pass in which only the nearest surface counts, and only masks and clip planes
    /// discard fragments. Hidden triangles can then be left out.
    pub fn nearest(&self, pass: &mut RasterPass, job: &Job, is_wanted: impl Fn(&Object) -> bool) -> Result<()> {
        self.culled(pass, job, job.settings.culling.triangles, is_wanted)
    }

    fn culled(
        &self,
        pass: &mut RasterPass,
        job: &Job,
        sifts: TriangleCulling,
        is_wanted: impl Fn(&Object) -> bool,
    ) -> Result<()> {
        let (stage, view) = (&*job.stage, self.view);
        let is_wanted = |object: &Object| is_wanted(object) && view.shows(object);
        let order = |object: &Object| {
            let distance = view.point.view_depth(stage.batches[object.batch].bounds.centre());
            (object.variant.has(FEATURE_ALPHA_MASK), sortable(distance))
        };
        match &view.visible {
            Visible::Listed(indices) => {
                let objects: Vec<_> = indices.iter().map(|&index| &stage.objects[index]).collect();
                let mut runs: Vec<_> =
                    objects.chunk_by(|a, b| a.batch == b.batch).filter(|run| is_wanted(run[0])).collect();
                runs.sort_by_cached_key(|run| order(run[0]));
                let objects = runs.concat();
                let lists = triangles::sift(
                    sifts,
                    pass.frame.device(),
                    view,
                    pass.extent(),
                    pass.samples(),
                    &objects,
                    &self.style,
                );
                self.listed(pass, &objects, &lists)
            }
            Visible::OnDevice(indirect) => {
                let mut leaders: Vec<_> = stage.leaders().filter(|leader| is_wanted(leader)).collect();
                leaders.sort_by_cached_key(|leader| order(leader));
                leaders.into_iter().try_for_each(|leader| {
                    let (command, instances) = indirect.of_batch(stage, leader.batch);
                    let (facings, index_count) = self.begin(pass, leader, &instances, None)?;
                    for facing in facings {
                        pass.set_cull_state(facing);
                        pass.draw_indexed_indirect(
                            &command,
                            index_count as usize * stage.batches[leader.batch].members.len(),
                        );
                    }
                    Ok(())
                })
            }
        }
    }

    /// Draws objects in the order given, with one instanced draw for each run from one batch.
    pub fn in_order(&self, pass: &mut RasterPass, objects: &[&Object]) -> Result<()> {
        self.listed(pass, objects, &vec![None; objects.len()])
    }

    /// An object that has a list is drawn by itself, with those indices.
    fn listed(&self, pass: &mut RasterPass, objects: &[&Object], lists: &[Option<Vec<u32>>]) -> Result<()> {
        let rows: Vec<Vec4> = objects.iter().flat_map(|object| instance_rows(object, self.view.origin)).collect();
        let instances = pass.frame.array(&rows)?;
        let places: Vec<_> = (0..objects.len()).collect();
        let share_a_draw =
            |&a: &usize, &b: &usize| objects[a].batch == objects[b].batch && lists[a].is_none() && lists[b].is_none();
        for run in places.chunk_by(share_a_draw) {
            let (object, list) = (objects[run[0]], &lists[run[0]]);
            let (first, count) = (run[0] as u32, run.len() as u32);
            if list.as_ref().is_some_and(Vec::is_empty) {
                continue;
            }
            let indices = list.as_ref().map(|list| pass.frame.indices(list)).transpose()?;
            let (facings, index_count) = self.begin(pass, object, &instances, indices)?;
            // Both sides of one object must be drawn before the next object.
            let at_once = if facings.len() == 1 { count } else { 1 };
            for start in (first..first + count).step_by(at_once as usize) {
                for &facing in &facings {
                    pass.set_cull_state(facing);
                    pass.draw_indexed(0..index_count, start..start + at_once);
                }
            }
        }
        Ok(())
    }

    /// Binds all that an object's draws need. Returns the facing of each, and their number of indices.
    fn begin(
        &self,
        pass: &mut RasterPass,
        object: &Object,
        instances: &Buffer,
        listed: Option<Buffer>,
    ) -> Result<(Vec<CullState>, u32)> {
        let Style { variant, constants, mut state, front, culls, mut indices, scissor } = (self.style)(object);
        let mut variant = self.view.adapt(variant, object);
        if B::PROGRAM.draws_meshes() {
            // A program's own geometry stage would have to pass clip distances on.
            let has_geometry_stage = B::PROGRAM.stage_flags(Route::Direct).contains(vk::ShaderStageFlags::GEOMETRY);
            state.route = route(variant, self.view.clips_by_distance && !has_geometry_stage);
        }
        match state.route {
            Route::Clipped => variant = variant.without(FEATURE_CLIPPED),
            Route::Tessellated => {
                (state.topology, state.patch_control_points) = (vk::PrimitiveTopology::PATCH_LIST, PATCH_VERTICES);
                indices = Some(other_indices(pass.frame, object, &object.geometry.patches, patch_list)?);
            }
            _ => {}
        }
        let variant_words = [variant.features, variant.maps, variant.reading];
        let first_constants: &[u32] = if B::PROGRAM.draws_meshes() { &variant_words } else { &[] };
        let sets = [&self.view.set, &object.material.set, self.lighting.unwrap_or(&self.view.set)];
        pass.bind_pipeline_with(self.program, (first_constants, constants), state, &sets)?;
        let corner = |x: f32, y: f32| (Vec2::new(x, y) * self.view.size.as_vec2()).round().as_uvec2();
        let corners = |[x, y, width, height]: [f32; 4]| [corner(x, y), corner(x + width, y + height)];
        pass.set_scissor(scissor.filter(|_| self.view.is_main()).map(corners));
        pass.bind_vertex_buffers(object.streams().iter().chain([instances]));
        let indices = listed.as_ref().or(indices.as_ref()).unwrap_or(&object.geometry.indices);
        pass.bind_index_buffer(indices);
        Ok((
            culls.iter().map(|&cull_mode| CullState { front_face: front, cull_mode }).collect(),
            (indices.size() / 4) as u32,
        ))
    }
}

fn route(variant: Variant, clips_by_distance: bool) -> Route {
    let routes = [
        (TESSELLATING, Route::Tessellated),
        (FEATURE_SPRITES, Route::Sprites),
        (FEATURE_COPIED, Route::Copied),
        (FEATURE_SUBDIVIDED, Route::Subdivided),
        (if clips_by_distance { FEATURE_CLIPPED } else { 0 }, Route::Clipped),
    ];
    routes.into_iter().find(|&(features, _)| variant.has(features)).map_or(Route::Direct, |(_, route)| route)
}

/// Another list of an object's triangles, which `list` makes when it is first needed.
pub fn other_indices(
    frame: &mut Frame,
    object: &Object,
    kept: &OnceLock<Buffer>,
    list: fn(&[Vec3], &[u32]) -> Vec<u32>,
) -> Result<Buffer> {
    if let Some(known) = kept.get() {
        return Ok(known.clone());
    }
    let (positions, indices) = object.mesh();
    let list = list(positions, indices);
    let (bytes, usage): (&[u8], _) = (bytemuck::cast_slice(&list), vk::BufferUsageFlags::INDEX_BUFFER);
    let buffer =
        frame.upload_buffer("neighbours", usage, bytes.len() as u64, |staged| staged.copy_from_slice(bytes))?;
    Ok(kept.get_or_init(|| buffer).clone())
}

/// Draws the depth of what blocks light.
pub fn casters(
    frame: &mut Frame,
    name: &str,
    job: &Job,
    view: &View,
    depth: &Image,
    casts: impl Fn(&Object) -> bool,
) -> Result<()> {
    let program = &frame.program(shaders::depth::Bindings {})?;
    let mut pass = frame.raster(name, Attachments { colors: &[], depth: Some(Attachment::cleared(depth)) })?;
    Brush { view, program, lighting: None, style: caster_style }.nearest(&mut pass, job, casts)?;
    pass.finish()
}
