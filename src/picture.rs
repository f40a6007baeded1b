//! A rendered image in host memory.

/// A rendered image, row 0 on top.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) samples: Samples,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Samples {
    /// sRGB RGBA with straight alpha, tone mapped.
    Display(Vec<u8>),
    /// Linear RGBA, premultiplied, before exposure and tone mapping.
    Linear(Vec<f32>),
}

impl Picture {
    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Tone-mapped sRGB RGBA with straight alpha, unless the picture was rendered linear.
    pub fn rgba8(&self) -> Option<&[u8]> {
        match &self.samples {
            Samples::Display(bytes) => Some(bytes),
            Samples::Linear(_) => None,
        }
    }

    /// Premultiplied RGBA radiance before exposure and tone mapping, if the picture was rendered linear.
    pub fn linear(&self) -> Option<&[f32]> {
        match &self.samples {
            Samples::Linear(values) => Some(values),
            Samples::Display(_) => None,
        }
    }
}
