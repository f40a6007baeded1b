//! Clustered light lists (Olsson et al. 2012): the view is cut into tiles and slices, and each cell lists the lights
//! whose range touches it. Forward and deferred shading read the same lists, for blended surfaces too.
//!
//! A light without a range reaches every cell, and a spot is listed by its whole sphere.

use glam::{UVec2, Vec2};

use crate::Result;
use crate::gpu::Frame;
use crate::gpu::shaders::{CLUSTER_SLICES, ClusterGrid, Grid, light_clusters};
use crate::render::job::Job;
use crate::render::lighting::{Clusters, split_key_lights};
use crate::render::view::View;
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;

const LEAST_TILE_PIXELS: u32 = 32;
const MOST_TILES_ACROSS: u32 = 60;
/// Of one cell. The most keep the largest grid within the 128 MiB that every device can bind.
const FEWEST_WORDS: u32 = 128;
const MOST_WORDS: u32 = 512;
/// Slices nearer than this share of the far plane would be thinner than any light.
const LEAST_NEAR_OVER_FAR: f64 = 1.0 / 64.0;
/// Keeps a shader's loops under lavapipe's limit of 65,535 iterations.
const LIGHTS_PER_DISPATCH: u32 = 2048;

pub fn build(frame: &mut Frame, job: &Job, view: &View) -> Result<Option<Clusters>> {
    let (_, lights) = split_key_lights(&job.lights);
    if lights.is_empty() {
        return Ok(None);
    }
    let tile_pixels = view.size.max_element().div_ceil(MOST_TILES_ACROSS).max(LEAST_TILE_PIXELS);
    let tiles: UVec2 = (view.size + tile_pixels - 1) / tile_pixels;
    let near = view.point.near.max(view.point.far * LEAST_NEAR_OVER_FAR).log2() as f32;
    let far = view.point.far.log2() as f32;
    let slice_from_log_distance = Vec2::new(1.0, -near) * CLUSTER_SLICES as f32 / (far - near).max(1e-3);
    let words = (lights.len() as u32 / 16).clamp(FEWEST_WORDS, MOST_WORDS);
    let grid = ClusterGrid { tiles, words, tile_pixels: tile_pixels as f32, slice_from_log_distance };

    let view_from_world = view.point.world_from_view.inverse();
    let sphere = |placed: &PlacedLight| {
        let range = placed.light.range.filter(|_| placed.light.kind != LightKind::Directional);
        view_from_world.transform_point3(placed.position).as_vec3().extend(range.unwrap_or(1e30))
    };
    let spheres = frame.array(&lights.iter().map(sphere).collect::<Vec<_>>())?;
    let uniform = frame.uniform(&Grid { of: grid })?;
    let lists = frame.buffer("light clusters", u64::from(tiles.element_product() * CLUSTER_SLICES * words) * 4)?;
    for first_light in (0..lights.len() as u32).step_by(LIGHTS_PER_DISPATCH as usize) {
        let end_light = (first_light + LIGHTS_PER_DISPATCH).min(lights.len() as u32);
        let bindings =
            light_clusters::Bindings { grid: &uniform, spheres: &spheres, lists: &lists, first_light, end_light };
        let constants = light_clusters::Constants { key_lights: 0, lighting: 0 };
        frame
            .compute("light clusters", bindings)
            .specialize(constants)
            .with_sets(&[&view.set])
            .dispatch(tiles.extend(1))?;
    }
    Ok(Some(Clusters { grid, lists }))
}
