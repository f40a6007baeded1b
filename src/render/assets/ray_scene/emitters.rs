//! The CDF from which next-event estimation picks emissive surfaces, in proportion to their power.

use glam::UVec4;

use super::blocks::Block;
use super::layout::{Layout, MAX_EMITTER_SHAPES, Placement, Shape};
use super::records::Record;
use crate::gpu::shaders::{REF_SPHERE, REF_TRIANGLE};

pub struct Emitters {
    /// The CDF, with one record for each triangle or sphere.
    pub records: Vec<Record>,
    /// For each placement, the pdf of its points per unit of area in its shapes' own space.
    pub area_pdfs: Vec<f32>,
}

impl Emitters {
    pub fn new(layout: &Layout, blocks: &[Block]) -> Self {
        let sphere = [(layout.sphere, 4.0 * std::f64::consts::PI)];
        let shapes = |placement: &Placement| match placement.shape {
            Shape::Sphere => (REF_SPHERE, &sphere[..]),
            Shape::Instanced(block) | Shape::Flattened(block) => (REF_TRIANGLE, &blocks[block].areas[..]),
        };
        let mut emitters = Vec::from_iter(layout.placements.iter().enumerate().filter(|(_, it)| power(it) > 0.0));
        emitters.sort_by_key(|(_, placement)| shapes(placement).1.len());
        let mut count = 0;
        emitters.retain(|(_, placement)| {
            count += shapes(placement).1.len();
            count <= MAX_EMITTER_SHAPES
        });
        let mut cdf = Vec::new();
        let mut total = 0.0;
        for (_, placement) in &emitters {
            let (kind, areas) = shapes(placement);
            let (power, flags) = (power(placement), kind | placement.object.reference_flags());
            for &(record, area) in areas.iter().filter(|(_, area)| *area > 0.0) {
                total += power * area;
                cdf.push((total, record | flags, placement.record));
            }
        }
        let mut area_pdfs = vec![0.0; layout.placements.len()];
        for &(index, placement) in emitters.iter().filter(|_| total > 0.0) {
            area_pdfs[index] = (power(placement) / total) as f32;
        }
        let record = |(sum, shape, object): (f64, u32, u32)| {
            [UVec4::new(((sum / total) as f32).to_bits(), shape, object, 0), UVec4::ZERO, UVec4::ZERO, UVec4::ZERO]
        };
        Self { records: cdf.into_iter().map(record).collect(), area_pdfs }
    }
}

/// Roughly the power per unit of area in the shapes' own space. Only the ratios between emitters matter.
fn power(placement: &Placement) -> f64 {
    let radiance = placement.object.emitted_radiance();
    match placement.shape {
        Shape::Flattened(_) => radiance,
        _ => radiance * placement.world_from_shape.matrix3.determinant().abs().powf(2.0 / 3.0),
    }
}
