//! Buffer views compressed by meshoptimizer. Its decoders assert what is checked here first.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use serde::Deserialize;

use super::buffers::Buffers;
use crate::import::model::source::Parsed;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Compression {
    buffer: usize,
    #[serde(default)]
    byte_offset: u64,
    byte_length: u64,
    byte_stride: usize,
    count: usize,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

impl Compression {
    pub fn decode(&self, buffers: &Buffers) -> Parsed<Vec<u8>> {
        let Self { count, byte_stride: stride, mode, .. } = *self;
        let encoded = buffers.range(self.buffer, self.byte_offset, self.byte_length)?;
        buffers.reserve(count, stride)?;
        match (mode, stride) {
            (Mode::Triangles, 2) if count % 3 == 0 => bytes(meshopt::decode_index_buffer::<u16>(encoded, count)),
            (Mode::Triangles, 4) if count % 3 == 0 => bytes(meshopt::decode_index_buffer::<u32>(encoded, count)),
            (Mode::Indices, 2) => bytes(meshopt::decode_index_sequence::<u16>(encoded, count)),
            (Mode::Indices, 4) => bytes(meshopt::decode_index_sequence::<u32>(encoded, count)),
            (Mode::Attributes, 4..=256) if stride % 4 == 0 => {
                let mut words = VERTEX_DECODERS[stride / 4 - 1](encoded, count).map_err(damaged)?;
                self.unfilter(&mut words)?;
                bytes(Ok(words))
            }
            _ => Err(format!("meshopt's mode {mode:?} cannot hold {count} elements of {stride} bytes").into()),
        }
    }

    fn unfilter(&self, words: &mut [u32]) -> Parsed<()> {
        match (self.filter, self.byte_stride) {
            (Filter::None, _) => {}
            (Filter::Octahedral, 4) => meshopt::decode_filter_oct::<i8>(cast_slice_mut(words)),
            (Filter::Octahedral, 8) => meshopt::decode_filter_oct::<i16>(cast_slice_mut(words)),
            (Filter::Quaternion, 8) => meshopt::decode_filter_quat(cast_slice_mut(words)),
            (Filter::Exponential, _) => meshopt::decode_filter_exp::<1>(cast_slice_mut(words)),
            (Filter::Color, 4) => meshopt::decode_filter_color::<u8>(cast_slice_mut(words)),
            (Filter::Color, 8) => meshopt::decode_filter_color::<u16>(cast_slice_mut(words)),
            (filter, stride) => {
                return Err(format!("meshopt's filter {filter:?} cannot have a stride of {stride}").into());
            }
        }
        Ok(())
    }
}

fn bytes<T: Pod>(decoded: meshopt::Result<Vec<T>>) -> Parsed<Vec<u8>> {
    Ok(cast_slice(&decoded.map_err(damaged)?).to_vec())
}

fn damaged(_: meshopt::Error) -> &'static str {
    "the meshopt data is damaged"
}

type VertexDecoder = fn(&[u8], usize) -> meshopt::Result<Vec<u32>>;

/// The crate's safe decoder takes the stride from a type, so there is one for each number of words from 1 to 64.
const VERTEX_DECODERS: [VertexDecoder; 64] = {
    macro_rules! by_eights {
        ($($n:literal)*) => { [$(
            decode_vertices::<{ $n + 1 }>, decode_vertices::<{ $n + 2 }>, decode_vertices::<{ $n + 3 }>,
            decode_vertices::<{ $n + 4 }>, decode_vertices::<{ $n + 5 }>, decode_vertices::<{ $n + 6 }>,
            decode_vertices::<{ $n + 7 }>, decode_vertices::<{ $n + 8 }>,
        )*] };
    }
    by_eights!(0 8 16 24 32 40 48 56)
};

fn decode_vertices<const WORDS: usize>(encoded: &[u8], count: usize) -> meshopt::Result<Vec<u32>> {
    /// Long arrays lack the `Default` that the decoder asks for.
    #[derive(Clone)]
    #[repr(transparent)]
    struct Vertex<const WORDS: usize>([u32; WORDS]);
    impl<const WORDS: usize> Default for Vertex<WORDS> {
        fn default() -> Self {
            Self([0; WORDS])
        }
    }
    let vertices = meshopt::decode_vertex_buffer::<Vertex<WORDS>>(encoded, count)?;
    Ok(vertices.iter().map(|vertex| vertex.0.as_slice()).collect::<Vec<_>>().concat())
}
