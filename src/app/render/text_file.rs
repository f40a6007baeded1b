//! Reads the text files that `--list` and `--cameras` name.

use std::io::Read;
use std::path::Path;

use crate::app::error::Result;

const MAX_BYTES: u64 = 1 << 30;

/// `-` is standard input. UTF-16 and byte order marks are accepted, because PowerShell and Notepad write them.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = match path.to_str() {
        Some("-") => std::io::stdin().take(MAX_BYTES).read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)),
    };
    match read {
        Ok(length) if (length as u64) < MAX_BYTES => Ok(encoding_rs::UTF_8.decode(&bytes).0.into()),
        Ok(_) => Err(format!("{}: it is longer than the limit of 1 GiB", path.display()).into()),
        Err(cause) => Err(format!("{}: {cause}", path.display()).into()),
    }
}
