//! The list from which the path tracer picks glowing surfaces, in proportion to their power.

use std::ops::Range;

use glam::Vec4;

use super::mesh;
use super::table::{Table, whole};
use crate::gpu::shaders::{MOST_RECORDS, REFERS_TO_SPHERE};

/// Shares of more shapes than this would drown in the rounding of their sum. Paths still find the rest by chance.
const MOST_SHAPES: usize = 1 << 18;

/// An object that glows.
pub struct Emitter {
    /// Its record.
    pub object: u32,
    /// References to its triangles, or to a sphere.
    pub shapes: Range<u32>,
    /// Per unit of area in the space of those shapes. Only the proportions matter.
    pub power: f64,
}

/// Returns the list's records, and gives each object in it its density.
pub fn add(table: &mut Table, mut emitters: Vec<Emitter>) -> Range<u32> {
    emitters.sort_by_key(|emitter| emitter.shapes.len());
    let mut count = 0;
    emitters.retain(|emitter| {
        count += emitter.shapes.len();
        count <= MOST_SHAPES
    });
    let area = |shape: u32| match shape & REFERS_TO_SPHERE {
        0 => mesh::area_vector(&table.records[(shape % MOST_RECORDS) as usize]).length(),
        _ => 4.0 * std::f64::consts::PI,
    };
    let (mut list, mut total) = (Vec::new(), 0.0);
    for emitter in &emitters {
        for shape in emitter.shapes.clone() {
            total += emitter.power * area(shape);
            list.push((total, shape, emitter.object));
        }
    }
    let first = table.end();
    for (sum, shape, object) in list {
        let entry = Vec4::new((sum / total) as f32, whole(shape), whole(object), 0.0);
        table.push([entry, Vec4::ZERO, Vec4::ZERO, Vec4::ZERO]);
    }
    for emitter in emitters.iter().filter(|_| total > 0.0) {
        table.records[emitter.object as usize][3].w = (emitter.power / total) as f32;
    }
    first..table.end()
}
