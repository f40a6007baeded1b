//! The guard against losing a file to an output.

use std::path::Path;

use glanz::{Destination, Error};

/// Refuses an output that would replace an input, or another output.
pub fn check<'a>(outputs: &[Destination], inputs: impl IntoIterator<Item = &'a Path>) -> glanz::Result<()> {
    let inputs: Vec<_> = inputs.into_iter().collect();
    for (index, output) in outputs.iter().enumerate() {
        let fault = if inputs.iter().any(|input| output.would_replace(input)) {
            "is an input; choose another output"
        } else if outputs[..index].contains(output) {
            "is named for two outputs; give each its own file"
        } else {
            continue;
        };
        return Err(Error::Argument(format!("{} {fault}", output.path().display())));
    }
    Ok(())
}
