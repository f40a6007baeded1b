//! The bounds past which an input is refused. They lie well above real use; `docs/formats.md` lists them.

/// The most of something that an input may hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub most: u64,
    what: &'static str,
}

pub(crate) const FILE_BYTES: Limit = Limit { most: 1 << 32, what: "bytes in a file" };
pub(crate) const IMAGE_PIXELS: Limit = Limit { most: 1 << 28, what: "pixels in an image" };

impl Limit {
    pub fn check(self, count: u64) -> Result<(), String> {
        if count > self.most {
            return Err(format!("{count} {} is over the limit of {}", self.what, self.most));
        }
        Ok(())
    }
}
