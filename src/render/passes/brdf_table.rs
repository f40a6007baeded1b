//! Integrates each lobe over the hemisphere, by viewing angle and roughness: the second sum of the split-sum
//! approximation (Karis 2013). Energy conservation between layers rests on it too.

use glam::UVec2;

use super::HDR;
use crate::Result;
use crate::gpu::shaders::{BRDF_TABLE_SIZE, brdf_table};
use crate::gpu::{Frame, Image, ImageDesc};

pub fn integrate(frame: &mut Frame) -> Result<Image> {
    let table = frame.device().image("BRDF table", ImageDesc::storage(HDR, UVec2::splat(BRDF_TABLE_SIZE)))?;
    frame.compute("BRDF table", brdf_table::Bindings { table: &table }).dispatch_over(&table)?;
    Ok(table)
}
