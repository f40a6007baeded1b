//! The bounds past which an input is refused. They lie well above real use; `docs/formats.md` lists them.

use crate::scene::emitter::Emitter;

/// The most of something that an input may hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub most: u64,
    what: &'static str,
}

pub(crate) const FILE_BYTES: Limit = Limit { most: 1 << 32, what: "bytes in a file" };
pub(crate) const IMAGE_PIXELS: Limit = Limit { most: 1 << 28, what: "pixels in an image" };
pub(crate) const VERTICES: Limit = Limit { most: 1 << 30, what: "vertices or indices in a mesh" };
pub(crate) const POLYGON_CORNERS: Limit = Limit { most: 1 << 16, what: "corners in a polygon" };
pub(crate) const NODES: Limit = Limit { most: 1 << 22, what: "nodes and instances" };
pub(crate) const SHAPE_VERTICES: Limit = Limit { most: 1 << 24, what: "vertices in distinct shapes" };
pub(crate) const REMADE_VERTICES: Limit = Limit { most: 1 << 26, what: "vertices in meshes remade for a material" };
pub(crate) const PARTICLES: Limit = Limit { most: Emitter::MOST_PARTICLES as u64, what: "particles" };
pub(crate) const NESTING: Limit = Limit { most: 1 << 16, what: "levels of nested nodes" };

/// What compression, sparse storage and reuse may make of a glTF file whose buffers hold `stored_bytes`.
pub(crate) fn expanded_bytes(stored_bytes: u64) -> Limit {
    Limit { most: (1 << 30) + 64 * stored_bytes, what: "bytes of decoded data" }
}

impl Limit {
    pub fn check(self, count: u64) -> Result<(), String> {
        if count > self.most {
            return Err(format!("{count} {} is over the limit of {}", self.what, self.most));
        }
        Ok(())
    }
}
