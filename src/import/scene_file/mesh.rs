//! Geometry that a scene file spells out: shapes and inline meshes.

use std::sync::Arc;

use glam::{DVec2, Vec4};

use super::{Reader, color, direction, vector};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::mesh::{Assembly, Geometry, Topology};
use crate::scene::shapes::Shape;

/// A sphere's outline is then within 0.03% of its radius.
const CURVED_SEGMENTS: u32 = 128;
const MOST_SEGMENTS: u32 = 1024;
const MOST_PROFILE_POINTS: usize = 256;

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

/// Each with the fewest vertices that it can draw, and how many make one more primitive.
const MODES: [(&str, (Assembly, usize, usize)); 7] = [
    ("triangles", (Assembly::Triangles, 3, 3)),
    ("triangle-strip", (Assembly::TriangleStrip, 3, 1)),
    ("triangle-fan", (Assembly::TriangleFan, 3, 1)),
    ("lines", (Assembly::Lines, 2, 2)),
    ("line-strip", (Assembly::LineStrip, 2, 1)),
    ("line-loop", (Assembly::LineLoop, 2, 1)),
    ("points", (Assembly::Points, 1, 1)),
];

impl Reader {
    /// The shape that `name` chooses. Its parameters are in the node's table.
    pub(super) fn shape(&mut self, name: Value<'_>, node: &mut Table<'_>) -> Result<Arc<Geometry>> {
        let shape = name.choice(&SHAPES)?(node)?;
        let (fewest, default) = if shape.is_flat() { (1, 1) } else { (3, CURVED_SEGMENTS) };
        let segments = node.or("segments", default, |value| value.whole(fewest..=MOST_SEGMENTS))?;
        let only_points = node.or("points", false, Value::flag)?;
        let recipe = format!("{shape:?} {segments} {only_points}");
        if let Some(geometry) = self.shapes.get(&recipe) {
            return Ok(geometry.clone());
        }
        let mut geometry = shape.geometry(segments);
        if only_points {
            (geometry.topology, geometry.indices, geometry.exact) =
                (Topology::Points, (0..geometry.positions.len() as u32).collect(), None);
        }
        self.budget.make_shape(geometry.positions.len()).map_err(|cause| name.fault(cause))?;
        let geometry = Arc::new(geometry);
        self.shapes.insert(recipe, geometry.clone());
        Ok(geometry)
    }
}

fn radius(table: &mut Table<'_>, default: f64, most: f32) -> Result<f64> {
    table.or("radius", default, |value| value.within(0.001..=most).and(value.number()))
}

fn profile(value: Value<'_>) -> Result<Vec<DVec2>> {
    let points = value.list(|point| point.numbers().map(DVec2::from))?;
    let valid = (2..=MOST_PROFILE_POINTS).contains(&points.len())
        && points.iter().all(|point| point.x >= 0.0)
        && points.windows(2).all(|pair| pair[0] != pair[1]);
    let expected = format!("2 to {MOST_PROFILE_POINTS} points [radius, y], with no negative radius and no repeat");
    if valid { Ok(points) } else { Err(value.must_be(expected)) }
}

pub fn read_inline(value: Value<'_>) -> Result<Arc<Geometry>> {
    value.table(|table| {
        let listed = table.require("positions")?;
        let positions = listed.list(|position| Ok(vector(position)?.as_vec3()))?;
        let count = positions.len();
        let last = (count as u32).checked_sub(1).ok_or_else(|| listed.fault("`positions` is empty"))?;
        let indices = table.or("indices", (0..=last).collect(), |list| list.list(|index| index.whole(0..=last)))?;
        let (assembly, fewest, step) = table.or("mode", MODES[0].1, |mode| mode.choice(&MODES))?;
        if indices.len() < fewest || indices.len() % step != 0 {
            let needed = if step > 1 { format!("a multiple of {step}") } else { format!("at least {fewest}") };
            return Err(value.fault(format!("the mesh joins {} vertices, but its mode needs {needed}", indices.len())));
        }
        let (topology, indices) = assembly.into_list(indices);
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
    table.or(key, vec![], |value| match value.list(read)? {
        items if items.len() == positions => Ok(items),
        items => Err(value.fault(format!("there are {} `{key}` for {positions} `positions`", items.len()))),
    })
}

fn vertex_color(value: Value<'_>) -> Result<Vec4> {
    if value.is_text() {
        return Ok(color(value)?.extend(1.0).min(Vec4::ONE));
    }
    match value.list(Value::fraction)?[..] {
        [r, g, b] => Ok(Vec4::new(r, g, b, 1.0)),
        [r, g, b, a] => Ok(Vec4::new(r, g, b, a)),
        _ => Err(value.must_be("three or four numbers each")),
    }
}
