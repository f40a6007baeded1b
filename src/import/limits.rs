//! The limits past which an input is rejected. They lie well above real use; `docs/formats.md` lists them.

use crate::scene::emitter::Emitter;

/// The maximum count of something in an input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub max: u64,
    what: &'static str,
}

pub(crate) const FILE_BYTES: Limit = Limit { max: 1 << 32, what: "bytes in a file" };
pub(crate) const IMAGE_PIXELS: Limit = Limit { max: 1 << 28, what: "pixels in an image" };
pub(crate) const VERTICES: Limit = Limit { max: 1 << 30, what: "vertices or indices in a mesh" };
pub(crate) const POLYGON_CORNERS: Limit = Limit { max: 1 << 16, what: "corners in a polygon" };
pub(crate) const NODES: Limit = Limit { max: 1 << 22, what: "nodes and instances" };
pub(crate) const SHAPE_VERTICES: Limit = Limit { max: 1 << 24, what: "vertices in distinct shapes" };
pub(crate) const COPIED_VERTICES: Limit = Limit { max: 1 << 26, what: "vertices in meshes remade for a material" };
pub(crate) const PARTICLES: Limit = Limit { max: Emitter::MAX_PARTICLES as u64, what: "particles" };
pub(crate) const ARCHIVE_NESTING: Limit = Limit { max: 4, what: "levels of nested archives" };
pub(crate) const NESTING: Limit = Limit { max: 1 << 16, what: "levels of nested nodes" };

/// The limit on the data decoded from a model whose files hold `stored_bytes`. Compression, sparse accessors and
/// reuse can all make it larger than the file.
pub(crate) fn expanded_bytes(stored_bytes: u64) -> Limit {
    Limit { max: (1 << 30) + 64 * stored_bytes, what: "bytes of decoded data" }
}

/// The limit on what is unpacked from an archive or a gzip file of `packed_bytes`. Models seldom shrink to less than a
/// twentieth, and a bomb shrinks to a thousandth.
pub(crate) fn unpacked_bytes(packed_bytes: u64) -> Limit {
    Limit { max: ((1 << 28) + 50 * packed_bytes).min(FILE_BYTES.max), what: "unpacked bytes" }
}

impl Limit {
    pub fn check(self, count: u64) -> Result<(), String> {
        if count > self.max {
            return Err(format!("{count} {} is over the limit of {}", self.what, self.max));
        }
        Ok(())
    }
}
