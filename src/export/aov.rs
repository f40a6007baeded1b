//! The formats that AOVs are saved in.

use std::io::{self, Seek, Write};
use std::path::Path;

use image::codecs::openexr::OpenExrEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::encode::{Format, encode_in_memory, format_by_extension};
use super::false_color::{self, expand_to_rgb};
use crate::{Aov, Error, Picture, Result};

#[derive(Clone, Copy)]
pub enum AovFormat {
    Npy,
    Exr,
    Png,
}

impl AovFormat {
    pub fn from_path(path: &Path) -> Result<Self> {
        format_by_extension(path, [("npy", Self::Npy), ("exr", Self::Exr), ("png", Self::Png)])
    }

    pub fn encode(self, kind: Aov, values: &[f32], size: [u32; 2], writer: &mut (impl Write + Seek)) -> io::Result<()> {
        match self {
            Self::Npy => write_npy(kind, values, size, writer),
            Self::Exr => write_exr(values, kind.channels(), size, writer),
            Self::Png => Format::Png.encode(&false_color::picture(kind, values, size), writer),
        }
    }
}

impl Picture {
    /// The bytes that [`Picture::save_aov`] would write to a file of this name. The file is not touched.
    pub fn encode_aov(&self, kind: Aov, name: impl AsRef<Path>) -> Result<Vec<u8>> {
        let name = name.as_ref();
        let missing = || Error::Argument(format!("{}: the shot did not ask for the {kind} output", name.display()));
        let format = AovFormat::from_path(name)?;
        let values = self.aov(kind).ok_or_else(missing)?;
        encode_in_memory(name, |file| format.encode(kind, values, self.size, file))
    }
}

/// Writes version 1.0 of NumPy's format. A single channel gets no axis of its own. Ids are signed, since PyTorch has
/// little support for unsigned integers.
fn write_npy(kind: Aov, values: &[f32], [width, height]: [u32; 2], writer: &mut impl Write) -> io::Result<()> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    /// The header's length. It holds the largest shape, and makes the data start at a multiple of 64 bytes.
    const HEADER_BYTES: u16 = (128 - MAGIC.len() - size_of::<u16>()) as u16;
    let channels = kind.channels();
    let is_integer = kind == Aov::Id;
    let dtype = if is_integer { "<i4" } else { "<f4" };
    let last_axis = if channels == 1 { String::new() } else { format!(", {channels}") };
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({height}, {width}{last_axis}), }}");
    writer.write_all(MAGIC)?;
    writer.write_all(&HEADER_BYTES.to_le_bytes())?;
    writeln!(writer, "{header:0$}", usize::from(HEADER_BYTES) - 1)?;
    let bytes = |&value: &f32| if is_integer { (value as i32).to_le_bytes() } else { value.to_le_bytes() };
    writer.write_all(values.iter().map(bytes).collect::<Vec<_>>().as_flattened())
}

/// Always writes the channels R, G and B, which every reader understands.
fn write_exr(values: &[f32], channels: usize, size: [u32; 2], writer: &mut (impl Write + Seek)) -> io::Result<()> {
    let pixels: Vec<_> = values.chunks_exact(channels).map(expand_to_rgb).collect();
    OpenExrEncoder::new(writer)
        .write_image(bytemuck::cast_slice(&pixels), size[0], size[1], ExtendedColorType::Rgb32F)
        .map_err(io::Error::other)
}

#[cfg(test)]
mod tests {
    use super::*;

    const VALUES: [f32; 6] = [0.1, -2.0, 3e9, 4.0, 5.0, 6.0];

    #[test]
    fn npy_has_rows_first_and_an_axis_for_several_channels() {
        for (kind, size, shape) in
            [(Aov::Depth, [3, 2], "(2, 3)"), (Aov::Uv, [3, 1], "(1, 3, 2)"), (Aov::Normal, [1, 2], "(2, 1, 3)")]
        {
            let mut bytes = Vec::new();
            write_npy(kind, &VALUES, size, &mut bytes).unwrap();
            let (header, numbers) = bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
            assert!(str::from_utf8(header).unwrap().contains(shape) && header.ends_with(b" \n"));
            assert_eq!(numbers, VALUES.map(f32::to_le_bytes).as_flattened());
        }
    }

    #[test]
    fn exr_keeps_every_bit_of_one_to_three_channels() {
        for (channels, first) in [(1, [0.1; 3]), (2, [0.1, -2.0, 0.0]), (3, [0.1, -2.0, 3e9])] {
            let mut file = io::Cursor::new(Vec::new());
            write_exr(&VALUES, channels, [1, 6 / channels as u32], &mut file).unwrap();
            assert_eq!(image::load_from_memory(file.get_ref()).unwrap().into_rgb32f()[(0, 0)].0, first);
        }
    }
}
