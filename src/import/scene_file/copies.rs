//! `copies`: a node or a light repeated over a grid.

use glam::{DVec3, IVec2, UVec3};

use super::budget::Budget;
use super::values::vector;
use crate::Result;
use crate::base::document::{Table, Value};
use crate::import::limits;
use crate::scene::pattern::hash;

/// Reads the grid, and returns each copy's offset. The grid is centred on the original, and X varies fastest.
pub fn offsets(value: Value<'_>, budget: &mut Budget, nodes_per_copy: usize) -> Result<Vec<DVec3>> {
    let (count, step, jitter) = value.table(|table: &mut Table<'_>| {
        let count = table.require("count")?;
        let sides = count.array(|side| side.integer(1..=limits::NODES.max as u32))?;
        let sides: [u32; 3] = sides.try_into().map_err(|_| count.must_be("three whole numbers"))?;
        Ok((UVec3::from(sides), vector(table.require("step")?)?, table.or("jitter", DVec3::ZERO, vector)?))
    })?;
    budget.add_nodes(count.as_dvec3().element_product() as u64, nodes_per_copy).map_err(|cause| value.error(cause))?;
    let cell = |index: u32| UVec3::new(index % count.x, index / count.x % count.y, index / count.x / count.y);
    let random =
        |index: u32| DVec3::from([0, 1, 2].map(|axis| 2.0 * f64::from(hash(IVec2::new(index as i32, axis))) - 1.0));
    Ok((0..count.element_product())
        .map(|index| (cell(index).as_dvec3() - (count - 1).as_dvec3() / 2.0) * step + random(index) * jitter)
        .collect())
}
