//! Runs the steps of the software pipeline in order.

use std::sync::Arc;
use std::time::Instant;

use glam::{DVec2, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::band::{Band, DrawContext, DrawItem, PIXEL_CENTRE};
use super::environment::CpuEnvironment;
use super::lighting::Lighting;
use super::material::PhongMaterial;
use super::object::Object;
use super::texture::TextureCache;
use super::view::CpuView;
use super::{display, support};
use crate::base::warnings::Warnings;
use crate::geometry::clip::ClipRegion;
use crate::picture::PixelData;
use crate::prepare::{DrawCounts, FrameDesc, Lights, OutputFormat, pose_scene};
use crate::scene::mesh::Topology;
use crate::scene::pose::{Instance, Pose};
use crate::settings::{CullingVolume, TransparencyTechnique};
use crate::{Background, Error, FrameReport, PassReport, Picture, Result};

const MAX_IMAGE_DIMENSION: u32 = 16384;
/// The limit bounds memory: every instance in view stores its own primitives, at over 100 bytes each.
const MAX_PRIMITIVES: usize = 1 << 25;
const BAND_ROWS: i32 = 16;
/// Vulkan's standard sample locations for four samples.
const MSAA_SAMPLE_LOCATIONS: [DVec2; 4] =
    [DVec2::new(0.375, 0.125), DVec2::new(0.875, 0.375), DVec2::new(0.125, 0.625), DVec2::new(0.625, 0.875)];

/// The software renderer, with the caches that it keeps between pictures.
#[derive(Default)]
pub struct Rasteriser {
    textures: TextureCache,
    environment: Option<CpuEnvironment>,
    warnings: Warnings,
}

impl Rasteriser {
    pub fn render(&mut self, desc: &FrameDesc) -> Result<(Picture, FrameReport)> {
        let FrameDesc { scene, settings, .. } = *desc;
        // Each instance is drawn by itself, so the pose is enough and is not batched into a `RenderScene`.
        let pose = pose_scene(desc);
        self.check(desc, &pose)?;
        let view = &CpuView::new(&desc.camera, desc.size.into(), pose.bounds())?;
        let mut timer = PassTimer { start: Instant::now(), passes: Vec::new() };

        let instances = cull_instances(&pose, view, settings.culling.volume)?;
        self.textures.evict_dropped();
        let mut materials = FxHashMap::default();
        for material in instances.iter().map(|instance| &instance.primitive.material) {
            materials
                .entry(Arc::as_ptr(material).addr())
                .or_insert_with(|| PhongMaterial::new(material, settings, &mut self.textures));
        }
        let source = &scene.environment.0;
        self.environment = self
            .environment
            .take()
            .filter(|environment| environment.source.is_same(source))
            .or_else(|| CpuEnvironment::new(source));
        let suns = self.environment.as_ref().map_or(&[][..], |environment| &environment.suns);
        let lights = Lights::new(&pose.lights, suns, &settings.environment);
        let lighting =
            &Lighting::new(scene, &lights.all, self.environment.as_ref(), settings, view, &mut self.textures);
        let background = self
            .environment
            .as_ref()
            .filter(|_| scene.background == Background::Environment)
            .and_then(CpuEnvironment::background);
        self.textures.decode();
        timer.end_pass("textures and lights");

        let objects = instances.par_iter().map(|instance| {
            let material = &materials[&Arc::as_ptr(&instance.primitive.material).addr()];
            let distance = view.viewpoint.view_depth(instance.bounds.centre());
            (distance, Object::new(instance, material, view, lighting, settings.shading.rate))
        });
        let mut objects: Vec<_> = objects.collect();
        // Blended objects go last, from back to front. The others keep the scene's order.
        let sort_key =
            |(distance, object): &(f64, Object)| if object.material.is_blended() { -distance } else { f64::MIN };
        if settings.transparency.technique == TransparencyTechnique::Sorted {
            objects.sort_by(|a, b| sort_key(a).total_cmp(&sort_key(b)));
        }
        let context = DrawContext { view, settings, lighting, background };
        let bands = bin_primitives(&context, objects.iter().map(|(_, object)| object));
        timer.end_pass("vertices and clipping");

        let picture = draw(&bands, desc);
        timer.end_pass("rasterisation and shading");
        let counts = DrawCounts::of(instances).report(DrawCounts::of(&pose.instances));
        Ok((picture, FrameReport { passes: timer.passes, ..counts }))
    }

    /// Refuses whatever this pipeline cannot draw.
    fn check(&self, desc: &FrameDesc, pose: &Pose) -> Result<()> {
        desc.check_view("the software pipeline", MAX_IMAGE_DIMENSION)?;
        let settings_warnings = support::check_settings(desc.settings, desc.aovs)?;
        let scene_warnings = support::check_scene(desc.scene, &pose.instances, desc.settings)?;
        settings_warnings.iter().chain(&scene_warnings).for_each(|warning| self.warnings.once(warning));
        Ok(())
    }
}

/// Frustum culls whole instances by their bounding boxes.
pub fn cull_instances<'a>(pose: &'a Pose<'a>, view: &CpuView, volume: CullingVolume) -> Result<Vec<&'a Instance<'a>>> {
    let may_be_visible = |instance: &&Instance| {
        volume == CullingVolume::None || view.may_intersect(&ClipRegion::VIEW_VOLUME, instance.bounds)
    };
    let instances: Vec<_> = pose.instances.iter().filter(may_be_visible).collect();
    match instances.iter().map(|instance| instance.primitive.geometry.primitive_count()).sum() {
        ..=MAX_PRIMITIVES => Ok(instances),
        count => Err(Error::Unsupported(format!(
            "{count} primitives are in view, and the software pipeline holds at most {MAX_PRIMITIVES}"
        ))),
    }
}

/// Bins each primitive into the bands that it may touch.
fn bin_primitives<'a>(context: &'a DrawContext<'a>, objects: impl Iterator<Item = &'a Object<'a>>) -> Vec<Band<'a>> {
    let height = context.view.size.y as i32;
    let band = |top: i32| Band { context, rows: top..height.min(top + BAND_ROWS), items: Vec::new() };
    let mut bands: Vec<_> = (0..height).step_by(BAND_ROWS as usize).map(band).collect();
    for object in objects {
        let margin = match object.geometry.topology {
            Topology::Triangles => 0.0,
            Topology::Lines => 1.0,
            Topology::Points => f64::from(context.settings.points.size) / 2.0,
        };
        for primitive in &object.primitives {
            let rows = primitive.rows(margin);
            let [first, last] = [rows.start, rows.end - 1].map(|row| (row.clamp(0, height - 1) / BAND_ROWS) as usize);
            (first..=last).for_each(|band| bands[band].items.push(DrawItem { object, primitive }));
        }
    }
    bands
}

fn draw(bands: &[Band], desc: &FrameDesc) -> Picture {
    let background = desc.scene.background.premultiplied();
    let tonemap = &desc.settings.tonemap;
    let sample_locations: &[_] = if desc.is_multisampled() { &MSAA_SAMPLE_LOCATIONS } else { &[PIXEL_CENTRE] };
    let pixels = match desc.format {
        OutputFormat::Linear => PixelData::Linear(draw_bands(bands, sample_locations, |samples, _| {
            display::resolve(samples, background).to_array()
        })),
        OutputFormat::Srgb16 => PixelData::Srgb16(draw_bands(bands, sample_locations, |samples, _| {
            display::encode_16_bit(samples, background, tonemap)
        })),
        OutputFormat::Srgb8 => PixelData::Srgb8(draw_bands(bands, sample_locations, |samples, pixel| {
            display::encode_8_bit(samples, background, tonemap, pixel)
        })),
    };
    let values: Vec<_> = bands.par_iter().map(|band| band.aovs(desc.aovs)).collect();
    let joined = |index: usize| values.iter().flat_map(|band| &band[index]).copied().collect();
    let aovs = desc.aovs.iter().enumerate().map(|(index, &kind)| (kind, joined(index))).collect();
    Picture { size: desc.size.into(), pixels, aovs }
}

/// Draws the bands in parallel, and calls `resolve` to turn each pixel's samples into four channels.
fn draw_bands<T: Copy + Send>(
    bands: &[Band],
    sample_locations: &[DVec2],
    resolve: impl Fn(&[Vec4], DVec2) -> [T; 4] + Sync,
) -> Vec<T> {
    let draw_band = |band: &Band| -> Vec<T> {
        let radiance = band.radiance(sample_locations);
        radiance
            .chunks(sample_locations.len())
            .zip(band.pixels())
            .flat_map(|(samples, pixel)| resolve(samples, pixel))
            .collect()
    };
    bands.par_iter().with_max_len(1).map(draw_band).collect::<Vec<_>>().concat()
}

struct PassTimer {
    start: Instant,
    passes: Vec<PassReport>,
}

impl PassTimer {
    fn end_pass(&mut self, name: &str) {
        let ms = std::mem::replace(&mut self.start, Instant::now()).elapsed().as_secs_f64() * 1e3;
        self.passes.push(PassReport { name: name.into(), gpu_ms: Some(ms), primitives: None, barriers: Vec::new() });
    }
}
