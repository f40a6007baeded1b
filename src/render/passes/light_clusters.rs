//! Clustered light lists (Olsson et al. 2012): the view is divided into tiles and depth slices, and each cluster lists
//! the lights whose range touches it.
//! Forward and deferred shading read the same lists, for blended surfaces too.
//!
//! A light without a range reaches every cluster, and a spot light is treated as its whole sphere.

use glam::{UVec2, Vec2};

use crate::Result;
use crate::gpu::Frame;
use crate::gpu::shaders::{CLUSTER_SLICES, ClusterGrid, ClusterParams, light_clusters};
use crate::render::draw::View;
use crate::render::draw::lighting::Clusters;
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;

const MIN_TILE_PIXELS: u32 = 32;
const MAX_TILES_ACROSS: u32 = 60;
/// The words per cluster grow with the number of lights. The maximum keeps the buffer within the 128 MiB that every
/// device can bind.
const MIN_WORDS: u32 = 128;
const MAX_WORDS: u32 = 512;
/// Between those bounds, a cluster's capacity is the number of lights divided by this.
const LIGHTS_PER_WORD: u32 = 16;
/// The range of a light that reaches everywhere.
const INFINITE_RANGE: f32 = 1e30;
/// Slices nearer than this fraction of the far plane would be thinner than any light.
const MIN_NEAR_OVER_FAR: f64 = 1.0 / 64.0;
/// This keeps the shader's loops under lavapipe's limit of 65,535 iterations.
const LIGHTS_PER_DISPATCH: u32 = 2048;

pub fn build(frame: &mut Frame, view: &View, lights: &[PlacedLight]) -> Result<Option<Clusters>> {
    if lights.is_empty() {
        return Ok(None);
    }
    let tile_pixels = view.desc.size().max_element().div_ceil(MAX_TILES_ACROSS).max(MIN_TILE_PIXELS);
    let tiles: UVec2 = (view.desc.size() + tile_pixels - 1) / tile_pixels;
    let near = view.desc.viewpoint.near.max(view.desc.viewpoint.far * MIN_NEAR_OVER_FAR).log2() as f32;
    let far = view.desc.viewpoint.far.log2() as f32;
    let slice_from_log_distance = Vec2::new(1.0, -near) * CLUSTER_SLICES as f32 / (far - near).max(1e-3);
    let words = (lights.len() as u32 / LIGHTS_PER_WORD).clamp(MIN_WORDS, MAX_WORDS);
    let grid = ClusterGrid { tiles, words, tile_pixels: tile_pixels as f32, slice_from_log_distance };

    let view_from_world = view.desc.viewpoint.world_from_view.inverse();
    let sphere = |placed: &PlacedLight| {
        let range = placed.light.range.filter(|_| placed.light.kind != LightKind::Directional);
        view_from_world.transform_point3(placed.position).as_vec3().extend(range.unwrap_or(INFINITE_RANGE))
    };
    let spheres = frame.array(&lights.iter().map(sphere).collect::<Vec<_>>())?;
    let uniform = frame.uniform(&ClusterParams { grid })?;
    let lists = frame.buffer("light clusters", u64::from(tiles.element_product() * CLUSTER_SLICES * words) * 4)?;
    for first_light in (0..lights.len() as u32).step_by(LIGHTS_PER_DISPATCH as usize) {
        let end_light = (first_light + LIGHTS_PER_DISPATCH).min(lights.len() as u32);
        let bindings =
            light_clusters::Bindings { params: &uniform, spheres: &spheres, lists: &lists, first_light, end_light };
        let constants = light_clusters::Constants { key_lights: 0, lighting: 0 };
        frame
            .compute("light clusters", bindings)
            .specialize(constants)
            .with_sets(&[&view.set])
            .dispatch(tiles.extend(1))?;
    }
    Ok(Some(Clusters { grid, lists }))
}
