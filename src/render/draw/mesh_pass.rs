//! Draws a view's objects. Every pass that draws meshes does so through [`MeshPass`], which takes care of instancing,
//! culling, draw order and the geometry path.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{Vec2, Vec3};

use super::draw_list::{DirectDraws, DrawList};
use super::draw_state::DrawState;
use super::gpu_culling::IndirectDraws;
use super::triangle_culling::{self, cull_triangles};
use super::view::View;
use crate::Result;
use crate::geometry::adjacency::patch_list;
use crate::gpu::shaders::{DISC_VERTICES, GeometryPath, PATCH_VERTICES, SQUARE_VERTICES, depth};
use crate::gpu::{
    Attachment, Attachments, BoundProgram, Buffer, CullState, DescriptorSet, Frame, Image, ProgramBindings, RasterPass,
    vk,
};
use crate::prepare::{InstanceData, MeshKey};
use crate::render::assets::{GpuObject, POINT_INSTANCE_BINDINGS};

/// A program that draws a view's objects. `S` gives the [`DrawState`] of each object.
pub struct MeshPass<'a, B, S> {
    view: &'a View,
    program: &'a BoundProgram<B>,
    lighting: Option<&'a DescriptorSet>,
    state: S,
}

/// The draws that remain to be recorded once an object's pipeline and buffers are bound.
struct BoundObject {
    front_face: vk::FrontFace,
    /// One draw is needed for each.
    cull_modes: &'static [vk::CullModeFlags],
    index_count: u32,
}

/// An integer that sorts in the same order as the number.
pub fn sort_key(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}

impl<'a, B: ProgramBindings, S: Fn(&GpuObject) -> DrawState<B::Constants>> MeshPass<'a, B, S> {
    pub fn new(view: &'a View, program: &'a BoundProgram<B>, state: S) -> Self {
        Self { view, program, lighting: None, state }
    }

    /// Binds the lighting set too.
    pub fn lit_by(self, lighting: &'a DescriptorSet) -> Self {
        Self { lighting: Some(lighting), ..self }
    }

    /// Draws the batches of the view's draw list that pass `filter`.
    pub fn draw_visible(&self, pass: &mut RasterPass, filter: impl Fn(&GpuObject) -> bool) -> Result<()> {
        let scene = &self.view.scene;
        let draws = match &self.view.draw_list {
            DrawList::Direct(draws) => draws,
            DrawList::Indirect(draws) => return self.draw_indirect(pass, draws, filter),
        };
        let instances = draws.instances(pass.frame, scene, self.view.settings.origin)?;
        self.front_to_back(draws, filter).into_iter().try_for_each(|run| match draws.first(scene, &run) {
            first if first.key.has_instanced_points() => self.draw_instanced_points(pass, draws.objects(scene, run)),
            first => self.draw_instances(pass, first, &instances, run, None),
        })
    }

    /// Like [`Self::draw_visible`], but hidden triangles may be left out. It suits a pass in which only the nearest
    /// surface counts, and only alpha masks and clip planes discard fragments.
    pub fn draw_with_triangle_culling(&self, pass: &mut RasterPass, filter: impl Fn(&GpuObject) -> bool) -> Result<()> {
        let draws = match &self.view.draw_list {
            DrawList::Direct(draws) if triangle_culling::is_enabled(pass.frame.device(), self.view) => draws,
            _ => return self.draw_visible(pass, filter),
        };
        let runs = self.front_to_back(draws, filter).into_iter();
        let objects: Vec<_> = runs.flat_map(|run| draws.objects(&self.view.scene, run)).collect();
        let culled_indices = cull_triangles(pass, self.view, &objects, &self.state);
        self.draw_direct(pass, &objects, &culled_indices)
    }

    /// Draws objects in the order given, with one instanced draw for each run of one batch.
    pub fn draw_in_order(&self, pass: &mut RasterPass, objects: &[&GpuObject]) -> Result<()> {
        self.draw_direct(pass, objects, &vec![None; objects.len()])
    }

    /// Near batches go first, so that the early depth test rejects what they hide. Alpha-masked ones go last, because
    /// they cannot write depth early.
    fn batch_order(&self, object: &GpuObject) -> (bool, i64) {
        let centre = self.view.scene.batches[object.batch].bounds.centre();
        (object.key.has(MeshKey::ALPHA_MASK), sort_key(self.view.desc.viewpoint.view_depth(centre)))
    }

    fn front_to_back(&self, draws: &DirectDraws, filter: impl Fn(&GpuObject) -> bool) -> Vec<Range<usize>> {
        let first = |run: &Range<usize>| draws.first(&self.view.scene, run);
        let is_drawn = |run: &&Range<usize>| filter(first(run)) && self.view.includes(first(run));
        let mut runs: Vec<_> = draws.runs.iter().filter(is_drawn).cloned().collect();
        runs.sort_by_cached_key(|run| self.batch_order(first(run)));
        runs
    }

    /// An object that has a list in `culled_indices` is drawn by itself, with those indices.
    fn draw_direct(
        &self,
        pass: &mut RasterPass,
        objects: &[&GpuObject],
        culled_indices: &[Option<Vec<u32>>],
    ) -> Result<()> {
        let origin = self.view.settings.origin;
        let instances =
            pass.frame.vertices(objects.iter().map(|object| InstanceData::new(object).relative_to(origin)))?;
        let instance_indices: Vec<_> = (0..objects.len()).collect();
        let can_share_draw = |&a: &usize, &b: &usize| {
            objects[a].batch == objects[b].batch && culled_indices[a].is_none() && culled_indices[b].is_none()
        };
        for run in instance_indices.chunk_by(can_share_draw) {
            let (first, range) = (objects[run[0]], run[0]..run[0] + run.len());
            let list = &culled_indices[run[0]];
            if first.key.has_instanced_points() {
                self.draw_instanced_points(pass, objects[range].iter().copied())?;
            } else if !list.as_ref().is_some_and(Vec::is_empty) {
                let indices = list.as_ref().map(|list| pass.frame.indices(list)).transpose()?;
                self.draw_instances(pass, first, &instances, range, indices)?;
            }
        }
        Ok(())
    }

    /// Draws a range of `instances`, all of which are of the batch of `first`.
    fn draw_instances(
        &self,
        pass: &mut RasterPass,
        first: &GpuObject,
        instances: &Buffer,
        range: Range<usize>,
        culled_indices: Option<Buffer>,
    ) -> Result<()> {
        let BoundObject { front_face, cull_modes, index_count } = self.bind(pass, first, instances, culled_indices)?;
        // If an object's two sides are drawn separately, both must come before the next object.
        let per_draw = if cull_modes.len() == 1 { range.len() } else { 1 };
        for start in range.step_by(per_draw) {
            for &cull_mode in cull_modes {
                pass.set_cull_state(CullState { front_face, cull_mode });
                pass.draw_indexed(0..index_count, start as u32..(start + per_draw) as u32);
            }
        }
        Ok(())
    }

    fn draw_indirect(
        &self,
        pass: &mut RasterPass,
        draws: &IndirectDraws,
        filter: impl Fn(&GpuObject) -> bool,
    ) -> Result<()> {
        let scene = &self.view.scene;
        let mut firsts: Vec<_> =
            scene.first_of_each_batch().filter(|first| filter(first) && self.view.includes(first)).collect();
        firsts.sort_by_cached_key(|first| self.batch_order(first));
        for first in firsts {
            if first.key.has_instanced_points() {
                self.draw_instanced_points(pass, scene.objects_at(&scene.batches[first.batch].objects))?;
                continue;
            }
            let max_instances = scene.batches[first.batch].objects.len();
            let instances = draws.instances(first.batch, max_instances);
            let BoundObject { front_face, cull_modes, index_count } = self.bind(pass, first, &instances, None)?;
            for &cull_mode in cull_modes {
                pass.set_cull_state(CullState { front_face, cull_mode });
                pass.draw_indexed_indirect(&draws.command(first.batch), index_count as usize * max_instances);
            }
        }
        Ok(())
    }

    /// The points are the instances, so each vertex of their triangle strip carries the object's transform.
    fn draw_instanced_points<'o>(
        &self,
        pass: &mut RasterPass,
        objects: impl Iterator<Item = &'o GpuObject>,
    ) -> Result<()> {
        for object in objects {
            let vertices = if object.key.has(MeshKey::SPRITES) { DISC_VERTICES } else { SQUARE_VERTICES };
            let rows = InstanceData::new(object).relative_to(self.view.settings.origin);
            let rows = pass.frame.vertices(std::iter::repeat_n(rows, vertices as usize))?;
            let BoundObject { front_face, index_count: point_count, .. } = self.bind(pass, object, &rows, None)?;
            pass.set_cull_state(CullState { front_face, cull_mode: vk::CullModeFlags::NONE });
            pass.draw(0..vertices, 0..point_count);
        }
        Ok(())
    }

    fn bind(
        &self,
        pass: &mut RasterPass,
        object: &GpuObject,
        instances: &Buffer,
        culled_indices: Option<Buffer>,
    ) -> Result<BoundObject> {
        let view = self.view;
        let DrawState { key, constants, mut pipeline, front_face, cull_modes, mut indices, scissor } =
            (self.state)(object);
        let mut key = view.adapt_key(key, object);
        // A program that reads the vertex buffers by itself has a single stage set, and no mesh key.
        let has_geometry_paths = B::PROGRAM.stage_sets.len() > 1;
        if has_geometry_paths {
            // A program's own geometry shader would have to pass clip distances on.
            let has_geometry_shader = B::PROGRAM.stage_flags(0).contains(vk::ShaderStageFlags::GEOMETRY);
            let path = geometry_path(key, view.uses_clip_distances && !has_geometry_shader);
            pipeline.stage_set = path as usize;
            if path == GeometryPath::Clipped {
                key = key.without(MeshKey::CLIPPED);
            } else if path == GeometryPath::Tessellated {
                pipeline.topology = vk::PrimitiveTopology::PATCH_LIST;
                pipeline.patch_control_points = PATCH_VERTICES;
                indices = Some(cached_indices(pass.frame, object, &object.resources.mesh.patches, patch_list)?);
            }
            if key.has_instanced_points() {
                pipeline.topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
                pipeline.vertex_bindings = &POINT_INSTANCE_BINDINGS;
            }
        }
        while let Some(slot) = key.least_visible_map().filter(|_| has_geometry_paths)
            && !pass.frame.can_bind::<B>((&key.words(), constants), pipeline.stage_set)
        {
            key = key.without(MeshKey::map(slot));
            object.resources.material.dropped_maps_warning.call_once(|| {
                let (material, device) = (object.material().label(), &pass.frame.device().info().name);
                log::warn!("{material} has more maps than {device} can bind, so the least visible ones are left out");
            });
        }
        let key_words: &[u32] = if has_geometry_paths { &key.words() } else { &[] };
        let sets = [&view.set, &object.resources.material.set, self.lighting.unwrap_or(&view.set)];
        pass.bind_pipeline_with(self.program, (key_words, constants), pipeline, &sets)?;
        let tile = view.desc.tile;
        let corner = |x: f32, y: f32| {
            (Vec2::new(x, y) * tile.picture_size.as_vec2()).round().as_uvec2().saturating_sub(tile.offset)
        };
        let corners = |[x, y, width, height]: [f32; 4]| [corner(x, y), corner(x + width, y + height)];
        pass.set_scissor(scissor.filter(|_| view.desc.is_main()).map(corners));
        pass.bind_vertex_buffers(object.vertex_streams().iter().chain([instances]));
        let indices = culled_indices.as_ref().or(indices.as_ref()).unwrap_or(&object.resources.mesh.indices);
        pass.bind_index_buffer(indices);
        Ok(BoundObject { front_face, cull_modes, index_count: (indices.size() / size_of::<u32>() as u64) as u32 })
    }
}

fn geometry_path(key: MeshKey, can_use_clip_distances: bool) -> GeometryPath {
    match key {
        _ if key.has_patches() => GeometryPath::Tessellated,
        _ if key.has(MeshKey::SPRITES) && !key.has_instanced_points() => GeometryPath::Sprites,
        _ if key.has(MeshKey::COPIED) => GeometryPath::Copied,
        _ if key.has(MeshKey::SUBDIVIDED) => GeometryPath::Subdivided,
        _ if key.has(MeshKey::CLIPPED) && can_use_clip_distances => GeometryPath::Clipped,
        _ => GeometryPath::Direct,
    }
}

/// Returns the index buffer in `cache`. On first use, `build` makes it from the object's positions and indices.
pub fn cached_indices(
    frame: &mut Frame,
    object: &GpuObject,
    cache: &OnceLock<Buffer>,
    build: fn(&[Vec3], &[u32]) -> Vec<u32>,
) -> Result<Buffer> {
    if let Some(known) = cache.get() {
        return Ok(known.clone());
    }
    let (positions, indices) = object.positions_and_indices();
    let list = build(positions, indices);
    let bytes: &[u8] = bytemuck::cast_slice(&list);
    let usage = vk::BufferUsageFlags::INDEX_BUFFER | vk::BufferUsageFlags::STORAGE_BUFFER;
    let buffer = frame.upload_buffer("adjacency", usage, bytes.len() as u64, |staged| staged.copy_from_slice(bytes))?;
    Ok(cache.get_or_init(|| buffer).clone())
}

/// Clears `target`, and draws the depth of the objects that pass `casts` into it.
pub fn draw_shadow_casters(
    frame: &mut Frame,
    name: &str,
    view: &View,
    target: &Image,
    casts: impl Fn(&GpuObject) -> bool,
) -> Result<()> {
    let program = &frame.program(depth::Bindings {});
    let mut pass = frame.raster(name, Attachments { colors: &[], depth: Some(Attachment::cleared(target)) })?;
    MeshPass::new(view, program, DrawState::shadow_caster).draw_with_triangle_culling(&mut pass, casts)?;
    pass.finish()
}
