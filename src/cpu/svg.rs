//! Line drawings in SVG: feature edges are clipped to the view, and their hidden parts removed.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::hidden_lines::Occluders;
use super::object::world_positions;
use super::rasteriser::cull_instances;
use super::view::CpuView;
use super::{outline, primitive, support};
use crate::geometry::clip::ClipRegion;
use crate::geometry::srgb;
use crate::prepare::FrameDesc;
use crate::scene::mesh::Topology;
use crate::scene::panorama::luminance;
use crate::scene::pose::{Instance, Pose};
use crate::settings::CullingVolume;
use crate::{Background, Result, Settings};

/// Lines are moved toward the viewer by this fraction of their distance, so that their own surfaces do not hide them.
const DEPTH_BIAS: f64 = 1e-5;
/// Coordinates are written in hundredths of a pixel.
const STEPS_PER_PIXEL: f64 = 100.0;

/// A background whose luminance is below this counts as dark.
const MIDDLE_GREY: f32 = 0.18;

type Point = [i64; 2];

/// An instance in screen space.
struct ProjectedInstance {
    occluders: Vec<[DVec3; 3]>,
    lines: Vec<[DVec3; 2]>,
}

pub fn draw_svg(desc: &FrameDesc) -> Result<String> {
    let FrameDesc { scene, settings, camera, .. } = *desc;
    let pose = Pose::new(&scene.graph, desc.time, Some(&camera));
    support::check_line_drawing(scene, &pose.instances, settings, desc.aovs)?;
    let view = &CpuView::new(&camera, desc.size.into(), pose.bounds())?;
    let instances = cull_instances(&pose, view, CullingVolume::Aabb)?;
    let (triangles, lines): (Vec<_>, Vec<_>) = instances
        .par_iter()
        .map(|instance| project(instance, view, settings))
        .map(|projected| (projected.occluders, projected.lines))
        .unzip();
    let occluders = Occluders::new(triangles.into_iter().flatten());

    let mut by_node = BTreeMap::<u32, Vec<[Point; 2]>>::new();
    for (instance, lines) in instances.iter().zip(lines) {
        let parts = lines.into_par_iter().flat_map_iter(|line| {
            let [start, end] = line.map(|end| end.with_z(view.biased_depth(end.z, DEPTH_BIAS)));
            occluders.visible_parts(start, end)
        });
        let rounded = |end: DVec3| [end.x, end.y].map(|pixels| (pixels * STEPS_PER_PIXEL).round() as i64);
        by_node.entry(instance.id).or_default().par_extend(parts.map(|part| part.map(rounded)));
    }
    let paths = (by_node.into_iter().filter(|(_, segments)| !segments.is_empty()))
        .map(|(id, segments)| format!("<path id=\"node-{id}\" d=\"{}\"/>\n", path_data(segments)));
    Ok(document(desc.size.into(), scene.background, &paths.collect::<String>()))
}

/// Projects an instance to the screen. A point becomes a line of zero length.
fn project(instance: &Instance, view: &CpuView, settings: &Settings) -> ProjectedInstance {
    let positions = world_positions(instance);
    let primitives = primitive::assemble(instance, &positions, view);
    let vertices = primitives.iter().map(|primitive| primitive.vertices.map(|vertex| vertex.screen));
    if instance.primitive.geometry.topology != Topology::Triangles {
        return ProjectedInstance {
            occluders: Vec::new(),
            lines: vertices.map(|[start, end, _]| [start, end]).collect(),
        };
    }
    let clipped = |edge: [DVec3; 2]| {
        let [start, end] = edge.map(|end| view.to_clip(end));
        Some(ClipRegion::VIEW_VOLUME.clip_line(start, end)?.map(|fraction| view.to_screen(start.lerp(end, fraction))))
    };
    let edges = outline::edges(instance, &positions, view, settings.software.crease_angle);
    ProjectedInstance { occluders: vertices.collect(), lines: edges.into_iter().filter_map(clipped).collect() }
}

/// Joins segments into polylines, so that a plotter seldom has to lift its pen.
fn path_data(segments: Vec<[Point; 2]>) -> String {
    let mut remaining: BTreeSet<_> = segments.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    let mut take_segment = |from: Option<Point>| {
        let [min, max] = from.map_or([[i64::MIN; 2], [i64::MAX; 2]], |from| [from; 2]);
        let [a, b] = *remaining.range([min, [i64::MIN; 2]]..=[max, [i64::MAX; 2]]).next()?;
        remaining.remove(&[a, b]);
        remaining.remove(&[b, a]);
        Some([a, b])
    };
    let format_point = |[x, y]: Point| {
        let DVec2 { x, y } = DVec2::new(x as f64, y as f64) / STEPS_PER_PIXEL;
        format!("{x},{y}")
    };
    let mut polylines = Vec::new();
    while let Some([start, next]) = take_segment(None) {
        let onward = std::iter::successors(Some(next), |&at| Some(take_segment(Some(at))?[1]));
        polylines
            .push(format!("M{}", [start].into_iter().chain(onward).map(format_point).collect::<Vec<_>>().join(" ")));
    }
    polylines.join("\n")
}

/// Wraps the paths in an SVG document. The stroke is black, or white on a dark background.
fn document([width, height]: [u32; 2], background: Background, paths: &str) -> String {
    let (background_rect, is_dark) = match background {
        Background::Color(color) => {
            let [r, g, b] = color.map(|linear| (srgb::encode(linear) * 255.0).round() as u8);
            (
                format!("<rect width=\"{width}\" height=\"{height}\" fill=\"#{r:02x}{g:02x}{b:02x}\"/>\n"),
                luminance(color.into()) < MIDDLE_GREY,
            )
        }
        Background::Transparent | Background::Environment => (String::new(), false),
    };
    let stroke = if is_dark { "white" } else { "black" };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         {background_rect}<g fill=\"none\" stroke=\"{stroke}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n{paths}</g>\n</svg>\n"
    )
}
