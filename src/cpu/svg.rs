//! Line drawings: outlines, clipped like any other line, less what the clipped triangles hide.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::hidden::Occluders;
use super::object::world_positions;
use super::rasteriser::in_view;
use super::sight::Sight;
use super::{outline, primitive, support};
use crate::geometry::clip::Region;
use crate::geometry::srgb;
use crate::scene::mesh::Topology;
use crate::scene::panorama::luminance;
use crate::scene::pose::{Instance, Pose};
use crate::settings::CullingVolume;
use crate::{Background, Result, Scene, Settings, Shot};

/// Lines are lifted toward the viewer by this fraction of their distance, off the surfaces that they lie on.
const LIFT: f64 = 1e-5;
/// Coordinates are written in hundredths of a pixel.
const STEPS_PER_PIXEL: f64 = 100.0;

type Point = [i64; 2];

impl Scene {
    /// A line drawing as the text of an SVG file: borders, creases and silhouettes, with their hidden parts removed.
    /// It needs no renderer. Every surface counts as opaque, and each node's lines form one path, `node-ID`.
    ///
    /// ```
    /// let scene = glanz::Scene::from_toml("node = [{ shape = 'box' }]")?;
    /// assert!(scene.to_svg(&glanz::Shot::new([400, 300]))?.contains("<path id=\"node-1\""));
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn to_svg(&self, shot: &Shot) -> Result<String> {
        let settings = shot.settings_for(self);
        let camera = shot.camera_for(self, shot.size);
        let pose = Pose::new(&self.graph, self.time_seconds, Some(&camera));
        settings.check()?;
        self.check()?;
        support::check_drawing(self, &pose.instances, settings, &shot.aovs)?;
        let sight = &Sight::new(&camera, shot.size, pose.bounds())?;
        let instances = in_view(&pose, sight, CullingVolume::Aabb)?;
        let (triangles, lines): (Vec<_>, Vec<_>) =
            instances.par_iter().map(|instance| project(instance, sight, settings)).unzip();
        let occluders = Occluders::new(triangles.into_iter().flatten());

        let mut by_node = BTreeMap::<u32, Vec<[Point; 2]>>::new();
        for (instance, lines) in instances.iter().zip(lines) {
            let parts = lines.into_par_iter().flat_map_iter(|line| {
                let [start, end] = line.map(|end| end.with_z(sight.lifted(end.z, LIFT)));
                occluders.visible_parts(start, end)
            });
            let rounded = |end: DVec3| [end.x, end.y].map(|pixels| (pixels * STEPS_PER_PIXEL).round() as i64);
            by_node.entry(instance.id).or_default().par_extend(parts.map(|part| part.map(rounded)));
        }
        let paths = (by_node.into_iter().filter(|(_, segments)| !segments.is_empty()))
            .map(|(id, segments)| format!("<path id=\"node-{id}\" d=\"{}\"/>\n", path_data(segments)));
        Ok(document(shot.size, self.background, &paths.collect::<String>()))
    }
}

/// On the screen: what an instance hides things with, and its lines. A point is a line of no length.
fn project(instance: &Instance, sight: &Sight, settings: &Settings) -> (Vec<[DVec3; 3]>, Vec<[DVec3; 2]>) {
    let positions = world_positions(instance);
    let primitives = primitive::assemble(instance, &positions, sight);
    let corners = primitives.iter().map(|primitive| primitive.corners.map(|corner| corner.screen));
    if instance.primitive.geometry.topology != Topology::Triangles {
        return (Vec::new(), corners.map(|[start, end, _]| [start, end]).collect());
    }
    let clipped = |edge: [DVec3; 2]| {
        let [start, end] = edge.map(|end| sight.clip(end));
        Some(Region::VIEW_VOLUME.clip_line(start, end)?.map(|fraction| sight.on_screen(start.lerp(end, fraction))))
    };
    let edges = outline::edges(instance, &positions, sight, settings.software.crease_angle);
    (corners.collect(), edges.into_iter().filter_map(clipped).collect())
}

/// Joins segments into strokes, so that a plotter lifts its pen seldom.
fn path_data(segments: Vec<[Point; 2]>) -> String {
    let mut unwalked: BTreeSet<_> = segments.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    let mut walk_on = |from: Option<Point>| {
        let [least, most] = from.map_or([[i64::MIN; 2], [i64::MAX; 2]], |from| [from; 2]);
        let [a, b] = *unwalked.range([least, [i64::MIN; 2]]..=[most, [i64::MAX; 2]]).next()?;
        unwalked.remove(&[a, b]);
        unwalked.remove(&[b, a]);
        Some([a, b])
    };
    let written = |[x, y]: Point| {
        let DVec2 { x, y } = DVec2::new(x as f64, y as f64) / STEPS_PER_PIXEL;
        format!("{x},{y}")
    };
    let mut strokes = Vec::new();
    while let Some([start, next]) = walk_on(None) {
        let onward = std::iter::successors(Some(next), |&at| Some(walk_on(Some(at))?[1]));
        strokes.push(format!("M{}", [start].into_iter().chain(onward).map(written).collect::<Vec<_>>().join(" ")));
    }
    strokes.join("\n")
}

/// The ink is black, or white on a dark background.
fn document([width, height]: [u32; 2], background: Background, paths: &str) -> String {
    let (paper, is_dark) = match background {
        Background::Color(color) => {
            let [r, g, b] = color.map(|linear| (srgb::encode(linear) * 255.0).round() as u8);
            (
                format!("<rect width=\"{width}\" height=\"{height}\" fill=\"#{r:02x}{g:02x}{b:02x}\"/>\n"),
                luminance(color.into()) < 0.18,
            )
        }
        Background::Transparent | Background::Environment => (String::new(), false),
    };
    let ink = if is_dark { "white" } else { "black" };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         {paper}<g fill=\"none\" stroke=\"{ink}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n{paths}</g>\n</svg>\n"
    )
}
