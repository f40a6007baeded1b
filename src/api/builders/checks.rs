//! Validation of the builders' arguments.

use crate::{Error, Result};

pub fn require(condition: bool, message: impl FnOnce() -> String) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Argument(message())) }
}

/// Fails at the first named value that has a number outside the range from 0 to `max`.
pub fn require_within(owner: &str, max: f32, values: &[(&str, &[f32])]) -> Result<()> {
    let range = if max == f32::MAX { "finite and not negative".into() } else { format!("from 0 to {max}") };
    values.iter().try_for_each(|(name, numbers)| match numbers.iter().find(|number| !(0.0..=max).contains(*number)) {
        Some(number) => Err(Error::Argument(format!("{owner}'s {name} must be {range}, not {number}"))),
        None => Ok(()),
    })
}
