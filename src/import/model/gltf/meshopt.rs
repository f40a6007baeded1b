//! Buffer views compressed by meshoptimizer. Its decoders assert on their arguments, so those are validated here first.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use serde::Deserialize;

use crate::import::model::source::ParseResult;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Compression {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: u64,
    pub byte_length: u64,
    pub byte_stride: usize,
    pub count: usize,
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
    /// Decodes the bytes of the buffer range that this extension names.
    pub fn decode(&self, encoded: &[u8]) -> ParseResult<Vec<u8>> {
        let Self { count, byte_stride: stride, mode, .. } = *self;
        match (mode, stride) {
            (Mode::Triangles, 2) if count % 3 == 0 => into_bytes(meshopt::decode_index_buffer::<u16>(encoded, count)),
            (Mode::Triangles, 4) if count % 3 == 0 => into_bytes(meshopt::decode_index_buffer::<u32>(encoded, count)),
            (Mode::Indices, 2) => into_bytes(meshopt::decode_index_sequence::<u16>(encoded, count)),
            (Mode::Indices, 4) => into_bytes(meshopt::decode_index_sequence::<u32>(encoded, count)),
            (Mode::Attributes, 4..=256) if stride % 4 == 0 => {
                let mut words = VERTEX_DECODERS[stride / 4 - 1](encoded, count).map_err(decode_error)?;
                self.unfilter(&mut words)?;
                into_bytes(Ok(words))
            }
            _ => Err(format!("meshopt's mode {mode:?} cannot hold {count} elements of {stride} bytes").into()),
        }
    }

    fn unfilter(&self, words: &mut [u32]) -> ParseResult<()> {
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

fn into_bytes<T: Pod>(decoded: meshopt::Result<Vec<T>>) -> ParseResult<Vec<u8>> {
    Ok(cast_slice(&decoded.map_err(decode_error)?).to_vec())
}

fn decode_error(_: meshopt::Error) -> &'static str {
    "the meshopt data is damaged"
}

type VertexDecoder = fn(&[u8], usize) -> meshopt::Result<Vec<u32>>;

/// The crate's safe decoder takes the stride from a type, so this table has one instance of it for each stride from 1
/// to 64 words.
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
    /// This wrapper exists because long arrays lack the `Default` that the decoder requires.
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
