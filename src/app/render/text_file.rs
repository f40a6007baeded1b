//! Reads the text files that `--list` and `--cameras` name.

use std::io::Read;
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};

use crate::app::error::Result;

const MAX_BYTES: u64 = 1 << 30;

/// `-` is standard input. The result is UTF-8 if the file is Unicode of any kind, as PowerShell and Notepad write
/// them, and otherwise the file's own bytes.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = match path.to_str() {
        Some("-") => std::io::stdin().take(MAX_BYTES).read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)),
    };
    if read.map_err(|cause| format!("{}: {cause}", path.display()))? as u64 == MAX_BYTES {
        return Err(format!("{}: it is longer than the limit of 1 GiB", path.display()).into());
    }
    Ok(match bytes[..] {
        [0xef, 0xbb, 0xbf, ..] => bytes.split_off(3),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => UTF_16LE.decode(&bytes).0.into_owned().into(),
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => UTF_16BE.decode(&bytes).0.into_owned().into(),
        _ => bytes,
    })
}

/// Like [`read_bytes`], but it refuses a legacy code page, because nothing tells which one it is.
pub fn read(path: &Path) -> Result<String> {
    let bytes = read_bytes(path)?;
    let lines = lines(&bytes).enumerate();
    let lines = lines.map(|(index, line)| str::from_utf8(line).map_err(|_| not_unicode(path, index, line)));
    Ok(lines.collect::<std::result::Result<Vec<_>, _>>()?.join("\n"))
}

/// Splits at LF, CRLF and CR.
pub fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = bytes.split(|&byte| byte == b'\n');
    lines.flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'))
}

/// The error for a line, counted from 0, that is not UTF-8.
pub fn not_unicode(path: &Path, index: usize, line: &[u8]) -> String {
    const QUOTED_BYTES: usize = 20;
    let at = str::from_utf8(line).err().map_or(0, |error| error.valid_up_to());
    let near = String::from_utf8_lossy(&line[at.saturating_sub(QUOTED_BYTES)..line.len().min(at + QUOTED_BYTES)]);
    format!(
        "{}: line {}: `{}` is in a legacy encoding, such as Windows-1252 or GBK; save the file as UTF-8",
        path.display(),
        index + 1,
        near.trim()
    )
}
