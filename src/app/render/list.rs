//! The list of scenes that `--list` names.

use std::path::{Path, PathBuf};

use super::text_file;
use crate::app::error::Result;

/// A line that names an existing file is taken as it is. Any other loses its comment, spaces and quotes.
pub fn read(list: &Path) -> Result<Vec<PathBuf>> {
    let bytes = text_file::read_bytes(list)?;
    let mut sources = Vec::new();
    for (index, line) in text_file::lines(&bytes).enumerate() {
        let name = cleaned(line);
        let existing = [line, line.trim_ascii(), name].into_iter().filter_map(to_path).find(|path| path.is_file());
        if existing.is_some() || name.is_empty() {
            sources.extend(existing);
        } else {
            sources.push(str::from_utf8(name).map_err(|_| text_file::not_unicode(list, index, line))?.into());
        }
    }
    if sources.is_empty() { Err(format!("{}: it names no scene", list.display()).into()) } else { Ok(sources) }
}

fn cleaned(line: &[u8]) -> &[u8] {
    let line = line.trim_ascii();
    if let [quote @ (b'"' | b'\''), rest @ ..] = line
        && let Some(end) = rest.iter().position(|byte| byte == quote)
    {
        return &rest[..end];
    }
    let starts_comment = |&at: &usize| line[at] == b'#' && (at == 0 || line[at - 1].is_ascii_whitespace());
    line[..(0..line.len()).find(starts_comment).unwrap_or(line.len())].trim_ascii_end()
}

/// On Unix a file's name need not be Unicode.
fn to_path(name: &[u8]) -> Option<PathBuf> {
    #[cfg(unix)]
    return Some(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into());
    #[cfg(not(unix))]
    return str::from_utf8(name).ok().map(PathBuf::from);
}
