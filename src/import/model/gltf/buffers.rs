//! Buffers and their views, each read or decompressed on first use.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use parking_lot::Mutex;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashSet;

use super::document::{Document, Entry, extension};
use super::meshopt;
use crate::import::model::source::{At, ParseError, ParseResult, Source, quoted};
use crate::import::{limits, text};

type LazyBytes = OnceLock<ParseResult<Vec<u8>>>;

pub struct Buffers<'a> {
    document: &'a Document,
    binary_chunk: Option<&'a [u8]>,
    source: &'a Source<'a>,
    buffers: Vec<LazyBytes>,
    decompressed_views: Vec<LazyBytes>,
    files_read: Mutex<FxHashSet<PathBuf>>,
    stored_bytes: AtomicU64,
    expanded_bytes: AtomicU64,
}

pub struct BufferView<'a> {
    pub bytes: &'a [u8],
    /// `None` means that the elements are tightly packed.
    pub stride: Option<usize>,
}

/// What a URI refers to.
pub enum Resource {
    Inline(Vec<u8>),
    File(PathBuf),
}

impl<'a> Buffers<'a> {
    pub fn new(document: &'a Document, binary_chunk: Option<&'a [u8]>, file_bytes: usize, source: &'a Source) -> Self {
        Self {
            document,
            binary_chunk,
            source,
            buffers: vec![LazyBytes::new(); document.buffers.len()],
            decompressed_views: vec![LazyBytes::new(); document.buffer_views.len()],
            files_read: Mutex::default(),
            stored_bytes: (file_bytes as u64).into(),
            expanded_bytes: 0.into(),
        }
    }

    /// Counts memory against the limit before it is allocated, so that a small file cannot demand a huge amount.
    pub fn reserve(&self, count: usize, bytes_each: usize) -> ParseResult<()> {
        let limit = limits::expanded_bytes(self.stored_bytes.load(Relaxed));
        let bytes = (count as u64).saturating_mul(bytes_each as u64);
        limit.check(bytes)?;
        Ok(limit.check(self.expanded_bytes.fetch_add(bytes, Relaxed) + bytes)?)
    }

    pub fn view(&self, index: usize) -> ParseResult<BufferView<'_>> {
        let entry = Entry("bufferViews", index);
        let view = entry.look_up(&self.document.buffer_views)?;
        let extensions = view.extensions.as_ref().map(|all| &all.others);
        let compression = extension::<meshopt::Compression>(extensions, "KHR_meshopt_compression")
            .and_then(|ratified| Ok(ratified.or(extension(extensions, "EXT_meshopt_compression")?)));
        let bytes = match compression.at(entry)? {
            Some(compression) => get_or_load(&self.decompressed_views[index], || self.decompress(&compression)),
            None => self.range(view.buffer.value(), view.byte_offset.unwrap_or_default().0, view.byte_length.0),
        };
        let stride = view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0);
        Ok(BufferView { bytes: bytes.at(entry)?, stride })
    }

    fn decompress(&self, compression: &meshopt::Compression) -> ParseResult<Vec<u8>> {
        let encoded = self.range(compression.buffer, compression.byte_offset, compression.byte_length)?;
        self.reserve(compression.count, compression.byte_stride)?;
        compression.decode(encoded)
    }

    fn range(&self, buffer: usize, offset: u64, length: u64) -> ParseResult<&[u8]> {
        let entry = Entry("buffers", buffer);
        let bytes = match &entry.look_up(&self.document.buffers)?.uri {
            Some(uri) => get_or_load(&self.buffers[buffer], || self.load(uri)),
            None if buffer > 0 => Err("it has no URI, and only the first buffer can be the binary chunk".into()),
            None => self.binary_chunk.ok_or_else(|| "it has no URI, and the file has no binary chunk".into()),
        };
        let bytes = bytes.at(entry)?;
        let missing = offset.saturating_add(length).saturating_sub(bytes.len() as u64);
        if missing > 0 {
            let all = self.document.buffers[buffer].byte_length.0.max(offset.saturating_add(length));
            let cause = format!("it is cut short: {} of its {all} bytes are missing", all - bytes.len() as u64);
            self.source.lose(ParseError::from(cause).at(entry), "the rest is shown");
        }
        Ok(slice(bytes, offset, length))
    }

    fn load(&self, uri: &str) -> ParseResult<Vec<u8>> {
        let path = match resolve(uri, self.source)? {
            Resource::Inline(bytes) => return Ok(bytes),
            Resource::File(path) => path,
        };
        let bytes = self.source.files.read(&path)?;
        // A file that is named again must not raise the limit again.
        if self.files_read.lock().insert(self.source.files.identity(&path)) {
            self.stored_bytes.fetch_add(bytes.len() as u64, Relaxed);
        }
        self.reserve(bytes.len(), 1)?;
        Ok(bytes)
    }
}

fn get_or_load(cell: &LazyBytes, load: impl FnOnce() -> ParseResult<Vec<u8>>) -> ParseResult<&[u8]> {
    cell.get_or_init(load).as_deref().map_err(Clone::clone)
}

/// As much of a range as there is.
pub fn slice(bytes: &[u8], offset: u64, length: u64) -> &[u8] {
    let clamp = |at: u64| at.min(bytes.len() as u64) as usize;
    &bytes[clamp(offset)..clamp(offset.saturating_add(length))]
}

pub fn resolve(uri: &str, source: &Source) -> ParseResult<Resource> {
    let (scheme, rest) = uri.split_once(':').unwrap_or(("", uri));
    let name = match scheme.to_lowercase().as_str() {
        "data" => return decode_data_uri(rest).map(Resource::Inline),
        "file" => rest.strip_prefix("//").unwrap_or(rest),
        _ if scheme.len() > 1 && rest.starts_with("//") => {
            return Err(format!("{} is not a file, and nothing is fetched from a network", quoted(uri)).into());
        }
        _ => uri,
    };
    let unescaped: Vec<_> = percent_decode_str(name).collect();
    let path = source.files.locate(source.folder(), &text::decode(&unescaped));
    // Some exporters do not escape, so a percent sign may be part of the name.
    let literal = (!source.files.is_file(&path))
        .then(|| source.files.locate(source.folder(), name))
        .filter(|path| source.files.is_file(path));
    Ok(Resource::File(literal.unwrap_or(path)))
}

fn decode_data_uri(uri: &str) -> ParseResult<Vec<u8>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    let (media_type, payload) = uri.split_once(',').ok_or("the data URI has no comma")?;
    let mut payload: Vec<_> = percent_decode_str(payload).collect();
    if !media_type.ends_with("base64") {
        return Ok(payload);
    }
    payload.retain(|byte| !byte.is_ascii_whitespace());
    BASE64.decode(payload).map_err(|cause| format!("the data URI is not valid base64: {cause}").into())
}
