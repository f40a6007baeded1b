//! The CDF from which next-event estimation picks emissive surfaces, in proportion to their power.

use std::ops::Range;

use glam::Vec4;

use super::records::{RecordTable, encode_uint};
use super::triangles;
use crate::gpu::shaders::{MAX_RECORDS, REF_SPHERE};

/// With more shapes than this, a float CDF could not resolve them. BSDF sampling still finds the rest.
const MAX_SHAPES: usize = 1 << 18;

/// An emissive object.
pub struct AreaLight {
    /// The index of its object record.
    pub object: u32,
    /// References to its triangles, or to a sphere.
    pub shapes: Range<u32>,
    /// The power per unit of area in those shapes' own space. Only the ratios between emitters matter.
    pub power: f64,
}

/// Appends the CDF and returns its records. Also writes each emitter's area pdf into its object record.
pub fn add(table: &mut RecordTable, mut emitters: Vec<AreaLight>) -> Range<u32> {
    emitters.sort_by_key(|emitter| emitter.shapes.len());
    let mut count = 0;
    emitters.retain(|emitter| {
        count += emitter.shapes.len();
        count <= MAX_SHAPES
    });
    let area = |shape: u32| match shape & REF_SPHERE {
        0 => triangles::area_vector(&table.records[(shape % MAX_RECORDS) as usize]).length(),
        _ => 4.0 * std::f64::consts::PI,
    };
    let mut cdf = Vec::new();
    let mut total = 0.0;
    for emitter in &emitters {
        for shape in emitter.shapes.clone() {
            total += emitter.power * area(shape);
            cdf.push((total, shape, emitter.object));
        }
    }
    let first = table.end();
    for (sum, shape, object) in cdf {
        let entry = Vec4::new((sum / total) as f32, encode_uint(shape), encode_uint(object), 0.0);
        table.push([entry, Vec4::ZERO, Vec4::ZERO, Vec4::ZERO]);
    }
    for emitter in emitters.iter().filter(|_| total > 0.0) {
        table.records[emitter.object as usize][3].w = (emitter.power / total) as f32;
    }
    first..table.end()
}
