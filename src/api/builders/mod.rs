//! Scenes built and changed in code. These are the public faces of what `scene` holds: they take plain arrays, and
//! check all that the renderers trust.

mod edit;
mod light;
mod material;
mod mesh;
mod node;
#[cfg(test)]
mod tests;
mod texture;
mod transform;

pub use light::Light;
pub use material::Material;
pub use mesh::Mesh;
pub use node::Node;
pub use texture::Texture;
pub use transform::Transform;

use crate::{Error, Result};

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Argument(fault())) }
}

/// Refuses the first named value that has a number outside 0 to `most`.
fn require_within(owner: &str, most: f32, values: &[(&str, &[f32])]) -> Result<()> {
    let range = if most == f32::MAX { "finite and not negative".into() } else { format!("from 0 to {most}") };
    values.iter().try_for_each(|(name, numbers)| match numbers.iter().find(|number| !(0.0..=most).contains(*number)) {
        Some(number) => Err(Error::Argument(format!("{owner}'s {name} must be {range}, not {number}"))),
        None => Ok(()),
    })
}
