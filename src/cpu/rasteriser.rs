//! The order of the stages.

use std::sync::Arc;
use std::time::Instant;

use glam::{DVec2, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::band::{Band, CENTRE, Stage};
use super::lighting::Lighting;
use super::object::Object;
use super::paint::Paint;
use super::sight::Sight;
use super::sky::Sky;
use super::texture::Images;
use super::{display, support};
use crate::base::warnings::Warnings;
use crate::geometry::clip::Region;
use crate::picture::Samples;
use crate::scene::mesh::Topology;
use crate::scene::pose::{Instance, Pose};
use crate::settings::{AntialiasingTechnique, CullingVolume, TransparencyTechnique};
use crate::{Background, Error, FrameReport, PassReport, Picture, Result, Scene, Settings, Shot};

const MOST_PIXELS_A_SIDE: u32 = 16384;
/// Every instance in view is held as its own primitives, at over 100 bytes each.
const MOST_PRIMITIVES: usize = 1 << 25;
const BAND_ROWS: i32 = 16;
/// Vulkan's standard places for four samples.
const FOUR_SAMPLES: [DVec2; 4] =
    [DVec2::new(0.375, 0.125), DVec2::new(0.875, 0.375), DVec2::new(0.125, 0.625), DVec2::new(0.625, 0.875)];

/// Holds what is worth keeping from one picture to the next.
#[derive(Default)]
pub struct Rasteriser {
    images: Images,
    sky: Option<Sky>,
    warnings: Warnings,
}

impl Rasteriser {
    pub fn render(&mut self, scene: &Scene, shot: &Shot) -> Result<(Picture, FrameReport)> {
        let settings = shot.settings_for(scene);
        let camera = shot.camera_for(scene, shot.size);
        let pose = Pose::new(&scene.graph, scene.time_seconds, Some(&camera));
        self.check(scene, &pose, shot, settings)?;
        let sight = &Sight::new(&camera, shot.size, pose.bounds())?;
        let mut stopwatch = Stopwatch { start: Instant::now(), passes: Vec::new() };

        let instances = in_view(&pose, sight, settings.culling.volume)?;
        self.images.forget_dropped();
        let mut paints = FxHashMap::default();
        for material in instances.iter().map(|instance| &instance.primitive.material) {
            paints
                .entry(Arc::as_ptr(material).addr())
                .or_insert_with(|| Paint::new(material, settings, &mut self.images));
        }
        let surroundings = &scene.environment.0;
        self.sky = self.sky.take().filter(|sky| sky.surroundings.is(surroundings)).or_else(|| Sky::new(surroundings));
        let lighting = &Lighting::new(scene, &pose.lights, self.sky.as_ref(), settings, sight, &mut self.images);
        let backdrop =
            self.sky.as_ref().filter(|_| scene.background == Background::Environment).and_then(Sky::backdrop);
        self.images.decode();
        stopwatch.lap("textures and lights");

        let objects = instances.par_iter().map(|instance| {
            let paint = &paints[&Arc::as_ptr(&instance.primitive.material).addr()];
            let distance = sight.point.distance_of(instance.bounds.centre());
            (distance, Object::new(instance, paint, sight, lighting, settings.shading.rate))
        });
        let mut objects: Vec<_> = objects.collect();
        // Blended objects go last, from back to front. The others keep the scene's order.
        let turn = |(distance, object): &(f64, Object)| if object.paint.is_blended() { -distance } else { f64::MIN };
        if settings.transparency.technique == TransparencyTechnique::Sorted {
            objects.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
        }
        let stage = Stage { sight, settings, lighting, backdrop };
        let bands = bands(&stage, objects.iter().map(|(_, object)| object));
        stopwatch.lap("vertices and clipping");

        let picture = draw(&bands, scene.background, shot, settings);
        stopwatch.lap("rasterisation and shading");
        Ok((picture, report(stopwatch.passes, &pose.instances, &instances)))
    }

    fn check(&self, scene: &Scene, pose: &Pose, shot: &Shot, settings: &Settings) -> Result<()> {
        if shot.size.iter().any(|side| !(1..=MOST_PIXELS_A_SIDE).contains(side)) {
            let [width, height] = shot.size;
            return Err(Error::Argument(format!(
                "a picture of {width}x{height} is outside the 1 to {MOST_PIXELS_A_SIDE} pixels a side that the software pipeline can draw"
            )));
        }
        settings.check()?;
        scene.check()?;
        let of_settings = support::check_settings(settings, &shot.aovs)?;
        let of_scene = support::check_scene(scene, &pose.instances, settings)?;
        of_settings.iter().chain(&of_scene).for_each(|warning| self.warnings.once(warning));
        Ok(())
    }
}

/// Culls whole instances by their boxes.
pub fn in_view<'a>(pose: &'a Pose<'a>, sight: &Sight, volume: CullingVolume) -> Result<Vec<&'a Instance<'a>>> {
    let may_show =
        |instance: &&Instance| volume == CullingVolume::None || sight.may_see(&Region::VIEW_VOLUME, instance.bounds);
    let instances: Vec<_> = pose.instances.iter().filter(may_show).collect();
    match instances.iter().map(|instance| instance.primitive.geometry.primitive_count()).sum() {
        ..=MOST_PRIMITIVES => Ok(instances),
        count => Err(Error::Unsupported(format!(
            "{count} primitives are in view, and the software pipeline holds at most {MOST_PRIMITIVES}"
        ))),
    }
}

/// Deals each primitive to the bands that it may touch.
fn bands<'a>(stage: &'a Stage<'a>, objects: impl Iterator<Item = &'a Object<'a>>) -> Vec<Band<'a>> {
    let height = stage.sight.size.y as i32;
    let band = |top: i32| Band { stage, rows: top..height.min(top + BAND_ROWS), pieces: Vec::new() };
    let mut bands: Vec<_> = (0..height).step_by(BAND_ROWS as usize).map(band).collect();
    for object in objects {
        let reach = match object.geometry.topology {
            Topology::Triangles => 0.0,
            Topology::Lines => 1.0,
            Topology::Points => f64::from(stage.settings.points.size) / 2.0,
        };
        for primitive in &object.primitives {
            let rows = primitive.rows(reach);
            let [first, last] = [rows.start, rows.end - 1].map(|row| (row.clamp(0, height - 1) / BAND_ROWS) as usize);
            (first..=last).for_each(|band| bands[band].pieces.push((object, primitive)));
        }
    }
    bands
}

fn draw(bands: &[Band], background: Background, shot: &Shot, settings: &Settings) -> Picture {
    let background = background.premultiplied();
    let places: &[_] =
        if settings.antialiasing.technique == AntialiasingTechnique::Msaa { &FOUR_SAMPLES } else { &[CENTRE] };
    let samples = match shot.linear {
        true => {
            Samples::Linear(each_pixel(bands, places, |samples, _| display::resolve(samples, background).to_array()))
        }
        false if shot.deep => Samples::Deep(each_pixel(bands, places, |samples, _| {
            display::encode_deep(samples, background, &settings.tonemap)
        })),
        false => Samples::Display(each_pixel(bands, places, |samples, pixel| {
            display::encode(samples, background, &settings.tonemap, pixel)
        })),
    };
    let values: Vec<_> = bands.par_iter().map(|band| band.aovs(&shot.aovs)).collect();
    let joined = |index: usize| values.iter().flat_map(|band| &band[index]).copied().collect();
    let aovs = shot.aovs.iter().enumerate().map(|(index, &kind)| (kind, joined(index))).collect();
    Picture { size: shot.size, samples, aovs }
}

/// Draws the bands in parallel, and makes four channels of each pixel's samples.
fn each_pixel<T: Copy + Send>(
    bands: &[Band],
    places: &[DVec2],
    finish: impl Fn(&[Vec4], DVec2) -> [T; 4] + Sync,
) -> Vec<T> {
    let finished = |band: &Band| -> Vec<T> {
        let radiance = band.radiance(places);
        radiance.chunks(places.len()).zip(band.pixels()).flat_map(|(samples, pixel)| finish(samples, pixel)).collect()
    };
    bands.par_iter().with_max_len(1).map(finished).collect::<Vec<_>>().concat()
}

struct Stopwatch {
    start: Instant,
    passes: Vec<PassReport>,
}

impl Stopwatch {
    fn lap(&mut self, name: &str) {
        let ms = std::mem::replace(&mut self.start, Instant::now()).elapsed().as_secs_f64() * 1e3;
        self.passes.push(PassReport { name: name.into(), gpu_ms: Some(ms), primitives: None, barriers: Vec::new() });
    }
}

fn report(passes: Vec<PassReport>, all: &[Instance], drawn: &[&Instance]) -> FrameReport {
    let triangles = |instance: &Instance| {
        let geometry = &instance.primitive.geometry;
        if geometry.topology == Topology::Triangles { geometry.primitive_count() as u64 } else { 0 }
    };
    let triangles_drawn = drawn.iter().copied().map(triangles).sum();
    FrameReport {
        passes,
        objects_drawn: drawn.len() as u64,
        objects_culled: (all.len() - drawn.len()) as u64,
        triangles_drawn,
        triangles_culled: all.iter().map(triangles).sum::<u64>() - triangles_drawn,
        ..FrameReport::default()
    }
}
