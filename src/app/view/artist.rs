//! The thread that renders. It takes one order at a time, so a slow frame never builds a queue.

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use glanz::{Aov, Camera, DeviceOptions, Error, FrameReport, Picture, Renderer, Scene, Settings, Shot};

use super::post::{Message, Post};
use super::theme::ACCENT;
use crate::app::{Result, costs};

/// All that one side of the view shows.
#[derive(Clone)]
pub struct Order {
    pub scene: Arc<Scene>,
    pub camera: Camera,
    pub size: [u32; 2],
    pub settings: Settings,
    /// The node to outline, and the line's width in pixels.
    pub selection: Option<(u32, usize)>,
    /// Whether the frame's intermediate images are wanted, and which of them as a picture.
    pub images: Option<Option<String>>,
    #[cfg(feature = "shader-reload")]
    pub shaders: Option<glanz::unstable::Shaders>,
}

/// For each side: what was drawn, unless that was not ordered or failed, and what went wrong.
pub type Delivery = [(Option<Drawing>, Option<Error>); 2];

pub struct Drawing {
    pub picture: Arc<Picture>,
    /// Premultiplied RGBA, of the picture's size.
    pub outline: Option<Vec<u8>>,
    pub image_names: Vec<String>,
    pub image: Option<Arc<Picture>>,
    pub report: FrameReport,
    took: Duration,
    pub device: String,
}

/// For each side. `None` leaves it as it is, or with `splits` false lets its renderer go.
struct Orders {
    sides: [Option<Order>; 2],
    splits: bool,
}

pub struct Artist {
    orders: Sender<Orders>,
    thread: JoinHandle<()>,
    last: [Option<Order>; 2],
    /// While an order is out.
    pub busy_since: Option<Instant>,
}

/// Each side has its own renderer, so that two looks do not keep evicting each other's meshes and samples.
struct Easel {
    renderer: Renderer,
    last_good: Option<Settings>,
}

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        #[cfg(feature = "shader-reload")]
        if self.shaders != other.shaders {
            return false;
        }
        Arc::ptr_eq(&self.scene, &other.scene)
            && (self.camera, self.size, self.selection) == (other.camera, other.size, other.selection)
            && (&self.settings, &self.images) == (&other.settings, &other.images)
    }
}

impl Drawing {
    /// The time on the device, which leaves out compiling and uploading. Failing that, the time by the clock.
    pub fn milliseconds(&self) -> f64 {
        costs::gpu_ms(&self.report).filter(|&ms| ms > 0.0).unwrap_or(self.took.as_secs_f64() * 1e3)
    }
}

impl Artist {
    pub fn start(post: &Post, device: DeviceOptions) -> Self {
        let (orders, incoming) = mpsc::channel();
        let thread = post.spawn(move |post| {
            let start = || Renderer::with_options(&device).map(|renderer| Easel { renderer, last_good: None });
            let mut easels = vec![start()?];
            for Orders { sides, splits } in incoming {
                match (splits, easels.len()) {
                    (true, 1) => easels.push(start()?),
                    (false, 2) => easels.remove(1).renderer.close()?,
                    _ => {}
                }
                let mut delivery = Delivery::default();
                for ((easel, order), slot) in easels.iter_mut().zip(&sides).zip(&mut delivery) {
                    *slot = order.as_ref().map_or(Ok((None, None)), |order| easel.draw_or_fall_back(order))?;
                }
                post.send(Message::Drawn(Box::new(delivery)));
            }
            Ok(easels.into_iter().try_for_each(|easel| easel.renderer.close())?)
        });
        Self { orders, thread, last: [None, None], busy_since: None }
    }

    /// Orders the sides that have changed, and those that are wanted `again`, unless an order is still out.
    pub fn order(&mut self, wanted: [Option<Order>; 2], again: [bool; 2]) {
        if self.busy_since.is_none() && (wanted != self.last || again.contains(&true)) {
            let sides =
                [0, 1].map(|side| wanted[side].clone().filter(|_| again[side] || wanted[side] != self.last[side]));
            // If the thread has failed, its message is on the way.
            self.orders.send(Orders { sides, splits: wanted[1].is_some() }).ok();
            (self.last, self.busy_since) = (wanted, Some(Instant::now()));
        }
    }

    /// Waits for the renderers to close, and says whether they did in time. What they have to report comes by post.
    pub fn stop(self, patience: Duration) -> bool {
        drop(self.orders);
        let asked = Instant::now();
        while !self.thread.is_finished() && asked.elapsed() < patience {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.thread.is_finished() && self.thread.join().is_ok()
    }
}

impl Easel {
    /// Settings that are refused give way to the last that worked, so that the camera still moves.
    fn draw_or_fall_back(&mut self, order: &Order) -> Result<(Option<Drawing>, Option<Error>)> {
        match self.draw(order, &order.settings) {
            Ok(drawing) => {
                self.last_good = Some(order.settings.clone());
                Ok((Some(drawing), None))
            }
            Err(error @ (Error::Device(_) | Error::Validation(_))) => Err(error.into()),
            // Some settings, such as stereo, give no ids to outline by.
            Err(_) if order.selection.is_some() => self.draw_or_fall_back(&Order { selection: None, ..order.clone() }),
            Err(error) => {
                let fallback = self.last_good.clone().filter(|settings| *settings != order.settings);
                Ok((fallback.and_then(|settings| self.draw(order, &settings).ok()), Some(error)))
            }
        }
    }

    fn draw(&mut self, order: &Order, settings: &Settings) -> glanz::Result<Drawing> {
        let renderer = &mut self.renderer;
        let started = Instant::now();
        let mut shot = Shot::new(order.size);
        (shot.camera, shot.settings) = (Some(order.camera), Some(settings.clone()));
        shot.aovs.extend(order.selection.map(|_| Aov::Id));
        #[cfg(feature = "shader-reload")]
        order.shaders.iter().try_for_each(|shaders| renderer.use_shaders(shaders))?;
        renderer.keep_images(order.images.is_some());
        let picture = renderer.refine(&order.scene, &shot)?;
        let took = started.elapsed();
        let report = renderer.last_frame().clone();
        let image_names = renderer.kept_images();
        let chosen = image_names.iter().position(|name| order.images.iter().flatten().any(|wanted| wanted == name));
        let image = chosen.map(|index| renderer.kept_image(index, order.size).map(Arc::new)).transpose()?;
        let outline = order
            .selection
            .zip(picture.aov(Aov::Id))
            .map(|((node, width), ids)| outline(&covered(&order.scene, node, ids), order.size[0] as usize, width));
        let device = renderer.device().name.clone();
        Ok(Drawing { picture: picture.into(), outline, image_names, image, report, took, device })
    }
}

/// Whether each pixel shows the node, or one of those below it.
fn covered(scene: &Scene, node: u32, ids: &[f32]) -> Vec<bool> {
    let mut is_inside = vec![false];
    for other in scene.nodes() {
        is_inside.push(other.id == node || is_inside[other.parent.unwrap_or(0) as usize]);
    }
    ids.iter().map(|&id| is_inside.get(id as usize) == Some(&true)).collect()
}

/// Colours the pixels that lie just outside the covered ones.
fn outline(covered: &[bool], row: usize, width: usize) -> Vec<u8> {
    let (mut pixels, rows) = (vec![[0; 4]; covered.len()], covered.len() / row);
    for at in (0..covered.len()).filter(|&at| covered[at]) {
        let (x, y) = (at % row, at / row);
        for (dx, dy) in [(1, 0), (-1, 0), (0, 1), (0, -1)] {
            for reach in 1..=width as isize {
                let x = x.wrapping_add_signed(dx * reach);
                let y = y.wrapping_add_signed(dy * reach);
                if x >= row || y >= rows || covered[y * row + x] {
                    break;
                }
                pixels[y * row + x] = ACCENT.to_array();
            }
        }
    }
    pixels.into_flattened()
}
