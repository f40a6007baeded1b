//! Primitives compressed by Draco.

use std::collections::BTreeMap;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointIndex};
use serde::Deserialize;

use super::accessor::Accessor;
use super::asset::Asset;
use crate::import::limits;
use crate::import::model::scalar::Scalar;
use crate::import::model::source::ParseResult;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Compression {
    buffer_view: usize,
    /// Draco's own identifier for each attribute.
    attributes: BTreeMap<String, u32>,
}

pub struct Decoded {
    mesh: Mesh,
    attributes: BTreeMap<String, u32>,
}

impl Compression {
    pub fn decode(self, asset: &Asset) -> ParseResult<Decoded> {
        let bytes = asset.buffers.view(self.buffer_view)?.bytes;
        let max_bytes = limits::expanded_bytes(bytes.len() as u64).max;
        let max_triples = max_bytes / size_of::<[u32; 3]>() as u64;
        let decode_limits = DecodeLimits::default()
            .with_max_decoded_bytes(max_bytes)
            .with_max_points(max_triples)
            .with_max_faces(max_triples);
        let mut mesh = Mesh::new();
        (MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(decode_limits), &mut mesh))
            .map_err(|cause| format!("the Draco data cannot be decoded: {cause}"))?;
        asset.buffers.reserve(mesh.num_faces(), size_of::<[u32; 3]>())?;
        Ok(Decoded { mesh, attributes: self.attributes })
    }
}

impl Decoded {
    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// An accessor for an attribute, if it is among the compressed ones.
    pub fn accessor(&self, asset: &Asset, name: &str, normalized: bool) -> ParseResult<Option<Accessor<'static>>> {
        let Some(&id) = self.attributes.get(name) else { return Ok(None) };
        let attribute = self.mesh.attribute_by_unique_id(id).ok_or("the Draco data lacks this attribute")?;
        let scalar = match attribute.data_type() {
            DataType::Int8 => Scalar::I8,
            DataType::Uint8 => Scalar::U8,
            DataType::Int16 => Scalar::I16,
            DataType::Uint16 => Scalar::U16,
            DataType::Int32 => Scalar::I32,
            DataType::Uint32 => Scalar::U32,
            DataType::Float32 => Scalar::F32,
            other => return Err(format!("the Draco data holds {other:?}, which glTF does not allow").into()),
        };
        let width = usize::from(attribute.num_components());
        let count = self.mesh.num_points();
        let stride = width * scalar.size();
        asset.buffers.reserve(count, stride)?;
        let mut bytes = Vec::with_capacity(count * stride);
        for point in 0..count as u32 {
            let start =
                (attribute.mapped_index(PointIndex(point)).0 as usize).checked_mul(attribute.byte_stride() as usize);
            let row = start.and_then(|start| attribute.buffer().data().get(start..)?.get(..stride));
            bytes.extend_from_slice(row.ok_or("the Draco data is damaged")?);
        }
        Ok(Some(Accessor { bytes: bytes.into(), stride, scalar, normalized, width, count }))
    }
}
