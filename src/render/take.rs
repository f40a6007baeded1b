//! From a shot to its finished image: for each eye, one picture or the mean of many.

use glam::{DVec2, DVec3, UVec2, Vec4};

use super::conflicts;
use super::culling::{Counts, Tally};
use super::frame::{self, Drawn};
use super::job::{Job, Order};
use super::lap::Lap;
use super::passes::accumulation::{self, Film, Sample};
use super::passes::raytrace::{Effort, Tracer};
use super::passes::stereo;
use super::resident::Resident;
use crate::gpu::{Frame, Gpu, Image, PassReport};
use crate::settings::StereoMode;
use crate::{Error, FrameReport, HostTimes, Result, Scene, Shot};

/// Stereo eyes lie this many times nearer to each other than to what is in focus, unless a setting says otherwise.
const FOCUS_PER_SEPARATION: f64 = 30.0;

/// All that is kept on a device from shot to shot.
pub struct Studio {
    resident: Resident,
    tracer: Tracer,
    /// Of the last shot.
    times: HostTimes,
}

pub struct Taken {
    pub image: Image,
    /// What is still missing behind a linear image.
    pub backing: Vec4,
    pub aovs: Vec<Image>,
    drawn: Tally,
    all: Counts,
    /// Of the frames before the last.
    passes: Vec<PassReport>,
    /// False while a path tracer has more to add.
    is_finished: bool,
}

impl Studio {
    pub fn new(gpu: &mut Gpu) -> Result<Self> {
        Ok(Self { resident: Resident::new(gpu)?, tracer: Tracer::default(), times: HostTimes::default() })
    }

    /// Submits as many frames as it needs, but leaves the last one open for the caller to use the images.
    pub fn take<'g>(
        &mut self,
        gpu: &'g mut Gpu,
        scene: &Scene,
        shot: &Shot,
        effort: Effort,
    ) -> Result<(Frame<'g>, Taken)> {
        let (lap, order) = (Lap::start(gpu), order(gpu, scene, shot)?);
        self.times = HostTimes::default();
        let (frame, taken) = self.eyes(gpu, order, shot, effort)?;
        self.times.pipelines_ms = lap.pipelines_ms(frame.gpu());
        self.times.tree_ms = std::mem::take(&mut self.tracer.tree_ms);
        Ok((frame, taken))
    }

    /// Of the last shot. `last_passes` are those of the frame that was left open.
    pub fn report(&self, gpu: &mut Gpu, taken: Taken, last_passes: Vec<PassReport>) -> Result<FrameReport> {
        let drawn = taken.drawn.finish(gpu)?;
        Ok(FrameReport {
            passes: taken.passes.into_iter().chain(last_passes).collect(),
            host: self.times,
            objects_drawn: drawn.objects,
            objects_culled: taken.all.objects - drawn.objects,
            triangles_drawn: drawn.triangles,
            triangles_culled: taken.all.triangles - drawn.triangles,
            memory_bytes: gpu.device().allocated_bytes(),
            is_refining: !taken.is_finished,
        })
    }

    fn eyes<'g>(&mut self, gpu: &'g mut Gpu, order: Order, shot: &Shot, effort: Effort) -> Result<(Frame<'g>, Taken)> {
        gpu.begin_picture();
        let mode = order.settings.stereo.mode;
        if mode == StereoMode::None {
            return self.eye(gpu, order, effort, Vec::new());
        }
        let given = f64::from(order.settings.stereo.separation);
        let separation = if given > 0.0 { given } else { focus(&order) / FOCUS_PER_SEPARATION };
        let [left, right] = [-0.5, 0.5].map(|side| Order {
            camera: order.camera.offset_on_lens(DVec2::X * side * separation, focus(&order), order.size.into()),
            ..order
        });
        let (frame, mut left) = self.eye(gpu, left, Effort::Whole, Vec::new())?;
        frame.submit()?;
        left.passes.extend(gpu.wait()?);
        let (mut frame, right) = self.eye(gpu, right, Effort::Whole, left.passes)?;
        let backing = if shot.linear { right.backing } else { Vec4::ZERO };
        let image = stereo::combine(&mut frame, mode, [&left.image, &right.image], shot.size.into(), backing)?;
        Ok((frame, Taken { image, ..right }))
    }

    fn eye<'g>(
        &mut self,
        gpu: &'g mut Gpu,
        order: Order,
        effort: Effort,
        mut passes: Vec<PassReport>,
    ) -> Result<(Frame<'g>, Taken)> {
        let mean = self.accumulate(gpu, order, &mut passes)?;
        let mut job = prepare(gpu, &mut self.resident, order, &mut self.times)?;
        let effort_left = mean.is_none().then_some(effort);
        let (traced, is_finished) = trace(&mut self.tracer, gpu, &mut job, effort_left, &mut passes)?;
        let (mut frame, lap) = begin(gpu, &job)?;
        let Drawn { radiance, aovs, counts } = frame::draw(&mut frame, &job, mean.or(traced))?;
        let image = frame::finish(&mut frame, &job, radiance)?;
        self.times.recording_ms += lap.ms(frame.gpu());
        Ok((
            frame,
            Taken { image, backing: job.backing(), aovs, drawn: counts, all: job.stage.counts, passes, is_finished },
        ))
    }

    /// The mean radiance, if the settings ask for more than one picture.
    fn accumulate(&mut self, gpu: &mut Gpu, order: Order, passes: &mut Vec<PassReport>) -> Result<Option<Image>> {
        let (samples, mut film) = (accumulation::samples(order.settings), None);
        for (index, sample) in (0..).zip(&samples) {
            log::info!("drawing picture {} of {}", index + 1, samples.len());
            // The pictures share the rays out among them, each with noise of its own.
            let mut settings = order.settings.clone();
            settings.raytrace.samples = settings.raytrace.samples.div_ceil(samples.len() as u32).max(2);
            settings.raytrace.seed += index << 20;
            let order = varied(Order { settings: &settings, ..order }, sample);
            let mut job = prepare(gpu, &mut self.resident, order, &mut self.times)?;
            let (traced, _) = trace(&mut self.tracer, gpu, &mut job, Some(Effort::Whole), passes)?;
            let (mut frame, lap) = begin(gpu, &job)?;
            let radiance = frame::draw(&mut frame, &job, traced)?.radiance;
            let mut exposed = film.map_or_else(|| Film::new(&mut frame, order.size), Ok)?;
            exposed.add(&mut frame, &radiance, sample)?;
            film = Some(exposed);
            self.times.recording_ms += lap.ms(frame.gpu());
            frame.submit()?;
            PassReport::merge(passes, gpu.wait()?);
        }
        Ok(film.map(|film| film.mean))
    }
}

/// Refuses a shot that no scene could give.
fn order<'a>(gpu: &Gpu, scene: &'a Scene, shot: &'a Shot) -> Result<Order<'a>> {
    let settings = shot.settings_for(scene);
    settings.check()?;
    scene.check()?;
    conflicts::refuse_for_shot(settings, shot)?;
    let most = gpu.device().limits().max_image_dimension2_d;
    if shot.size.iter().any(|side| !(1..=most).contains(side)) {
        let (device, [width, height]) = (&gpu.device().info().name, shot.size);
        return Err(Error::Argument(format!(
            "a picture of {width}x{height} is outside the 1 to {most} pixels a side that {device} can draw"
        )));
    }
    let size = stereo::eye_size(settings.stereo.mode, shot.size);
    let camera = shot.camera_for(scene, size);
    camera.check()?;
    Ok(Order {
        scene,
        settings,
        camera,
        facing: camera,
        size: UVec2::from(size),
        linear: shot.linear,
        deep: shot.deep,
        needs_resolve: shot.linear || frame::filters_radiance(settings),
        aovs: &shot.aovs,
        time: scene.time_seconds,
        light_point: DVec3::ZERO,
    })
}

fn focus(order: &Order) -> f64 {
    order.settings.lens.focus_distance(order.camera.to_target().length())
}

/// The order for one of the pictures that are averaged.
fn varied<'a>(order: Order<'a>, sample: &Sample) -> Order<'a> {
    let (lens, is_traced) = (&order.settings.lens, order.settings.is_traced());
    let radius = if is_traced { 0.0 } else { 0.5 * f64::from(lens.aperture) };
    let mut camera = order.camera.offset_on_lens(sample.lens * radius, focus(&order), order.size.into());
    camera.optics.shift += sample.pixel * DVec2::new(1.0, -1.0) / order.size.as_dvec2();
    let later = (lens.shutter > 0.0).then(|| order.time.unwrap_or(0.0) + sample.shutter * f64::from(lens.shutter));
    let light_point = if order.settings.shadows.area { sample.light } else { DVec3::ZERO };
    Order { camera, time: later.or(order.time), light_point, needs_resolve: true, aovs: &[], ..order }
}

fn prepare<'a>(gpu: &mut Gpu, resident: &'a mut Resident, order: Order<'a>, times: &mut HostTimes) -> Result<Job<'a>> {
    let lap = Lap::start(gpu);
    Job::prepare(gpu, resident, order).inspect(|_| times.staging_ms += lap.ms(gpu))
}

fn begin<'g>(gpu: &'g mut Gpu, job: &Job) -> Result<(Frame<'g>, Lap)> {
    let mut frame = gpu.frame()?;
    if job.settings.debug.statistics {
        frame.count_primitives()?;
    }
    let lap = Lap::start(frame.gpu());
    Ok((frame, lap))
}

/// Readies shadow rays. Under a ray-traced pipeline, and with any effort, gives the radiance and whether it is complete.
fn trace(
    tracer: &mut Tracer,
    gpu: &mut Gpu,
    job: &mut Job,
    effort: Option<Effort>,
    passes: &mut Vec<PassReport>,
) -> Result<(Option<Image>, bool)> {
    tracer.trim(job);
    if job.needs_shadow_rays() {
        job.traced_scene = Some(tracer.scene(gpu, job)?);
    }
    let Some(effort) = effort.filter(|_| job.settings.is_traced()) else { return Ok((None, true)) };
    let traced = tracer.trace(gpu, job, effort)?;
    PassReport::merge(passes, traced.passes);
    Ok((Some(traced.radiance), traced.is_finished))
}
