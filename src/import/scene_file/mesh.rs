//! Geometry that a scene file defines itself: shapes and inline meshes.

use std::sync::Arc;

use glam::{DVec2, Vec4};

use super::reader::Reader;
use super::values::{color, direction, vector};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::mesh::{Geometry, PrimitiveMode, Topology};
use crate::scene::shapes::Shape;

/// The default for curved shapes, which keeps a sphere's outline within 0.03% of its radius.
const CURVED_SEGMENTS: u32 = 128;
const MAX_SEGMENTS: u32 = 1024;
const MAX_PROFILE_POINTS: usize = 256;

type ReadShape = fn(&mut Table<'_>) -> Result<Shape>;

const SHAPES: [(&str, ReadShape); 11] = [
    ("plane", |_| Ok(Shape::Plane)),
    ("card", |_| Ok(Shape::Card)),
    ("box", |_| Ok(Shape::Box)),
    ("rounded-box", |table| Ok(Shape::RoundedBox { radius: radius(table, 0.2, 1.0)? })),
    ("sphere", |_| Ok(Shape::Sphere)),
    ("cylinder", |_| Ok(Shape::Cylinder)),
    ("cone", |_| Ok(Shape::Cone)),
    ("torus", |table| Ok(Shape::Torus { tube_radius: radius(table, 0.25, 0.5)? })),
    ("knot", |table| Ok(Shape::Knot { tube_radius: radius(table, 0.15, 0.25)? })),
    ("vase", |_| Ok(Shape::vase())),
    ("lathe", |table| profile(table.require("profile")?).map(Shape::Lathe)),
];

/// A mesh's `mode`.
#[derive(Clone, Copy)]
struct Mode {
    primitive_mode: PrimitiveMode,
    /// The number of vertices in the first primitive.
    min_vertices: usize,
    /// The number of vertices that each further primitive adds.
    step: usize,
}

const MODES: [(&str, Mode); 7] = [
    ("triangles", Mode { primitive_mode: PrimitiveMode::Triangles, min_vertices: 3, step: 3 }),
    ("triangle-strip", Mode { primitive_mode: PrimitiveMode::TriangleStrip, min_vertices: 3, step: 1 }),
    ("triangle-fan", Mode { primitive_mode: PrimitiveMode::TriangleFan, min_vertices: 3, step: 1 }),
    ("lines", Mode { primitive_mode: PrimitiveMode::Lines, min_vertices: 2, step: 2 }),
    ("line-strip", Mode { primitive_mode: PrimitiveMode::LineStrip, min_vertices: 2, step: 1 }),
    ("line-loop", Mode { primitive_mode: PrimitiveMode::LineLoop, min_vertices: 2, step: 1 }),
    ("points", Mode { primitive_mode: PrimitiveMode::Points, min_vertices: 1, step: 1 }),
];

impl Reader {
    /// Reads the shape that `name` selects. Its parameters are in the node's table.
    pub(super) fn shape(&mut self, name: Value<'_>, node: &mut Table<'_>) -> Result<Arc<Geometry>> {
        let shape = name.choice(&SHAPES)?(node)?;
        let (min_segments, default) = if shape.is_flat() { (1, 1) } else { (3, CURVED_SEGMENTS) };
        let segments = node.or("segments", default, |value| value.integer(min_segments..=MAX_SEGMENTS))?;
        let only_points = node.or("points", false, Value::boolean)?;
        let cache_key = format!("{shape:?} {segments} {only_points}");
        if let Some(geometry) = self.shapes.get(&cache_key) {
            return Ok(geometry.clone());
        }
        let mut geometry = shape.geometry(segments);
        if only_points {
            geometry.topology = Topology::Points;
            geometry.indices = (0..geometry.positions.len() as u32).collect();
            geometry.analytic_shape = None;
        }
        self.budget.add_shape_vertices(geometry.positions.len()).map_err(|cause| name.error(cause))?;
        let geometry = Arc::new(geometry);
        self.shapes.insert(cache_key, geometry.clone());
        Ok(geometry)
    }
}

fn radius(table: &mut Table<'_>, default: f64, max: f32) -> Result<f64> {
    table.or("radius", default, |value| value.within(0.001..=max).and(value.number()))
}

fn profile(value: Value<'_>) -> Result<Vec<DVec2>> {
    let points = value.array(|point| point.numbers().map(DVec2::from))?;
    let valid = (2..=MAX_PROFILE_POINTS).contains(&points.len())
        && points.iter().all(|point| point.x >= 0.0)
        && points.windows(2).all(|pair| pair[0] != pair[1]);
    let expected = format!("2 to {MAX_PROFILE_POINTS} points [radius, y], with no negative radius and no repeat");
    if valid { Ok(points) } else { Err(value.must_be(expected)) }
}

pub fn read_inline(value: Value<'_>) -> Result<Arc<Geometry>> {
    value.table(|table| {
        let listed = table.require("positions")?;
        let positions = listed.array(|position| Ok(vector(position)?.as_vec3()))?;
        let count = positions.len();
        let last = (count as u32).checked_sub(1).ok_or_else(|| listed.error("`positions` is empty"))?;
        let indices = table.or("indices", (0..=last).collect(), |list| list.array(|index| index.integer(0..=last)))?;
        let Mode { primitive_mode, min_vertices, step } = table.or("mode", MODES[0].1, |mode| mode.choice(&MODES))?;
        if indices.len() < min_vertices || indices.len() % step != 0 {
            let needed = if step > 1 { format!("a multiple of {step}") } else { format!("at least {min_vertices}") };
            return Err(value.error(format!("the mesh joins {} vertices, but its mode needs {needed}", indices.len())));
        }
        let (topology, indices) = primitive_mode.into_list(indices);
        let normals = attribute(table, "normals", count, |normal| Ok(direction(normal)?.as_vec3()))?;
        let uvs = attribute(table, "uvs", count, |uv| Ok(DVec2::from(uv.numbers()?).as_vec2()))?;
        let colors = attribute(table, "colors", count, vertex_color)?;
        let uvs = [uvs, vec![]];
        Ok(Arc::new(Geometry { topology, indices, positions, normals, uvs, colors, ..Geometry::default() }))
    })
}

fn attribute<'a, T>(
    table: &mut Table<'a>,
    key: &'static str,
    positions: usize,
    read: impl FnMut(Value<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    table.or(key, vec![], |value| match value.array(read)? {
        items if items.len() == positions => Ok(items),
        items => Err(value.error(format!("there are {} `{key}` for {positions} `positions`", items.len()))),
    })
}

fn vertex_color(value: Value<'_>) -> Result<Vec4> {
    if value.is_string() {
        return Ok(color(value)?.extend(1.0).min(Vec4::ONE));
    }
    match value.array(Value::fraction)?[..] {
        [r, g, b] => Ok(Vec4::new(r, g, b, 1.0)),
        [r, g, b, a] => Ok(Vec4::new(r, g, b, a)),
        _ => Err(value.must_be("three or four numbers each")),
    }
}
