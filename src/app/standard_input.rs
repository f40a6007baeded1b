//! The model that `-` stands for.

use std::io::{IsTerminal, Read};
use std::sync::OnceLock;

use super::error::Result;

const MAX_BYTES: u64 = 1 << 32;

/// Standard input can be read only once, so it is kept for a command that opens its scene again.
pub fn model() -> Result<Vec<u8>> {
    static BYTES: OnceLock<std::result::Result<Vec<u8>, String>> = OnceLock::new();
    if std::io::stdin().is_terminal() {
        return Err(glanz::Error::Argument("`-` reads a model from standard input; pipe or redirect one".into()).into());
    }
    let read = || {
        let mut bytes = Vec::new();
        match std::io::stdin().take(MAX_BYTES).read_to_end(&mut bytes) {
            Ok(length) if (length as u64) < MAX_BYTES => Ok(bytes),
            Ok(_) => Err("standard input: it is longer than the limit of 4 GiB".into()),
            Err(cause) => Err(format!("standard input: {cause}")),
        }
    };
    Ok(BYTES.get_or_init(read).clone()?)
}
