//! The state that all parts of the glTF reader share.

use super::buffers::Buffers;
use super::document::Document;
use crate::import::model::source::Source;

/// One glTF file that is being read.
pub struct Asset<'a> {
    pub document: &'a Document,
    pub buffers: Buffers<'a>,
    pub source: &'a Source<'a>,
}
