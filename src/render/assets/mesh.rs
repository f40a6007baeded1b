//! A mesh on the device. It is one buffer, with each attribute in a stream of its own so that a depth pass reads only
//! positions.

use std::collections::VecDeque;
use std::convert::identity;
use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use glam::{Vec3, Vec4};
use parking_lot::Mutex;

use super::vertex_order::{StoredMesh, VertexOrder};
use crate::gpu::shaders::INSTANCE_ROWS;
use crate::gpu::{Buffer, Device, Frame, VertexAttribute, VertexBinding, vk};
use crate::scene::mesh::{Geometry, Influence, MorphTarget};
use crate::{Error, Result};

/// Position, normal, tangent, two UV sets and colour.
pub type VertexStreams = [Buffer; 6];

const fn attribute(location: u32, format: vk::Format, offset: u32) -> VertexAttribute {
    VertexAttribute { location, format, offset }
}

const fn per_vertex(stride: u32, attributes: &'static [VertexAttribute]) -> VertexBinding {
    VertexBinding { stride, input_rate: vk::VertexInputRate::VERTEX, attributes }
}

/// The [`VertexStreams`] and then the instance data, as `attributes.glsl` reads them.
pub static VERTEX_BINDINGS: [VertexBinding; 7] = {
    use vk::Format as F;
    const ROWS: [VertexAttribute; 4] = [
        attribute(6, F::R32G32B32A32_SFLOAT, 0),
        attribute(7, F::R32G32B32A32_SFLOAT, 16),
        attribute(8, F::R32G32B32A32_SFLOAT, 32),
        attribute(9, F::R32G32_SFLOAT, 48),
    ];
    [
        per_vertex(12, &[attribute(0, F::R32G32B32_SFLOAT, 0)]),
        per_vertex(8, &[attribute(1, F::R16G16B16A16_SNORM, 0)]),
        per_vertex(8, &[attribute(2, F::R16G16B16A16_SNORM, 0)]),
        per_vertex(8, &[attribute(3, F::R32G32_SFLOAT, 0)]),
        per_vertex(8, &[attribute(4, F::R32G32_SFLOAT, 0)]),
        per_vertex(8, &[attribute(5, F::R16G16B16A16_UNORM, 0)]),
        VertexBinding { stride: 16 * INSTANCE_ROWS, input_rate: vk::VertexInputRate::INSTANCE, attributes: &ROWS },
    ]
};

/// The same bindings with their rates exchanged, for points that are drawn as instances of a triangle strip.
pub static POINT_INSTANCE_BINDINGS: [VertexBinding; 7] = {
    let mut bindings = VERTEX_BINDINGS;
    let mut index = 0;
    while index < bindings.len() {
        bindings[index].input_rate = VERTEX_BINDINGS[if index == 6 { 0 } else { 6 }].input_rate;
        index += 1;
    }
    bindings
};

pub struct GpuMesh {
    device: Arc<Device>,
    pub vertex_count: u32,
    pub byte_count: u64,
    pub indices: Buffer,
    pub stored: Option<StoredMesh>,
    /// The positions are bound again in place of a missing stream. They are large enough, and shaders do not read them.
    pub streams: VertexStreams,
    /// The joint indices and weights, and the morph targets, as `deform.comp` reads them. If it has only one of the
    /// two, that stands for both.
    pub deformers: [Buffer; 2],
    pub influence_sets: u32,
    /// The buffers that have held deformed vertices, oldest first. An animation reuses them.
    deformed_buffers: Mutex<VecDeque<Buffer>>,
    /// These two index buffers are built when a pass first needs them.
    pub adjacency: OnceLock<Buffer>,
    pub patches: OnceLock<Buffer>,
}

/// One range of the buffer.
struct Section<'a> {
    size: usize,
    write: WriteBytes<'a>,
}

type WriteBytes<'a> = Box<dyn FnOnce(&mut [u8]) + 'a>;

fn section<'a, T: Pod>(count: usize, items: impl IntoIterator<Item = T> + 'a) -> Section<'a> {
    let write = |bytes: &mut [u8]| {
        bytes
            .chunks_exact_mut(size_of::<T>())
            .zip(items)
            .for_each(|(bytes, item)| bytes.copy_from_slice(bytemuck::bytes_of(&item)));
    };
    Section { size: count * size_of::<T>(), write: Box::new(write) }
}

/// The values of `list` in the order of `sources`, or nothing if the list is empty.
fn attribute_section<'a, T: Copy, U: Pod>(list: &'a [T], sources: &'a [u32], encode: fn(T) -> U) -> Section<'a> {
    section(
        if list.is_empty() { 0 } else { sources.len() },
        sources.iter().map(move |&source| encode(list[source as usize])),
    )
}

/// `sources` holds the index in `geometry` of each vertex to store.
fn sections<'a>(geometry: &'a Geometry, indices: &'a [u32], sources: &'a [u32]) -> [Section<'a>; 9] {
    let Geometry { positions, normals, tangents, uvs, colors, influences, morph_targets, .. } = geometry;
    let offsets = |target: &MorphTarget, vertex: usize| {
        [&target.positions, &target.normals, &target.tangents]
            .map(|list| list.get(vertex).copied().unwrap_or(Vec3::ZERO))
    };
    let influence = |each: Influence| {
        let [a, b]: [u32; 2] = bytemuck::cast(each.joints);
        let [c, d, e, f] = each.weights.map(f32::to_bits);
        [a, b, c, d, e, f]
    };
    let vertices = move || sources.iter().map(|&source| source as usize);
    [
        // The indices come first, because lavapipe 22.3 ignores the index buffer's offset in indirect draws.
        section(indices.len(), indices.iter().copied()),
        attribute_section(positions, sources, identity),
        attribute_section(normals, sources, |normal| snorm(normal.extend(0.0))),
        attribute_section(tangents, sources, snorm),
        attribute_section(&uvs[0], sources, identity),
        attribute_section(&uvs[1], sources, identity),
        attribute_section(colors, sources, |color| (color * 65535.0).round().to_array().map(|x| x as u16)),
        section(
            influences.len() * sources.len(),
            influences.iter().flat_map(move |set| vertices().map(move |vertex| influence(set[vertex]))),
        ),
        section(
            morph_targets.len() * sources.len(),
            morph_targets.iter().flat_map(move |target| vertices().map(move |vertex| offsets(target, vertex))),
        ),
    ]
}

fn snorm(value: Vec4) -> [i16; 4] {
    (value * 32767.0).round().to_array().map(|x| x as i16)
}

/// Returns the offset and size of each section, aligned for binding, and the total size.
fn layout<const N: usize>(sizes: [usize; N]) -> ([(u64, u64); N], u64) {
    let mut end = 0u64;
    let ranges = sizes.map(|size| {
        let start = if size == 0 { end } else { end.next_multiple_of(Buffer::ALIGNMENT) };
        end = start + size as u64;
        (start, size as u64)
    });
    (ranges, end)
}

impl GpuMesh {
    pub fn upload(frame: &mut Frame, geometry: &Geometry, order: VertexOrder) -> Result<Self> {
        use vk::BufferUsageFlags as Usage;
        let (sources, new_indices) = order.apply(geometry);
        let stored = new_indices.map(|indices| StoredMesh {
            positions: sources.iter().map(|&source| geometry.positions[source as usize]).collect(),
            indices,
        });
        let indices = stored.as_ref().map_or(&geometry.indices, |stored| &stored.indices);
        let max_vertices = u64::from(frame.device().limits().max_draw_indexed_index_value) + 1;
        if sources.len() as u64 > max_vertices {
            let (count, device) = (sources.len(), &frame.device().info().name);
            return Err(Error::Unsupported(format!(
                "a mesh has {count} vertices, and {device} can index only {max_vertices}"
            )));
        }
        let sections = sections(geometry, indices, &sources);
        let (ranges, byte_count) = layout(sections.each_ref().map(|section| section.size));
        let usage = Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER | Usage::STORAGE_BUFFER;
        let buffer = frame.upload_buffer("geometry", usage, byte_count, |bytes| {
            for (Section { write, .. }, (start, size)) in sections.into_iter().zip(ranges) {
                write(&mut bytes[start as usize..][..size as usize]);
            }
        })?;
        let [indices, positions, normals, tangents, first_uvs, second_uvs, colors, influences, morph_targets] =
            ranges.map(|(start, size)| (size > 0).then(|| buffer.slice(start, size)));
        let or_positions = |section: Option<Buffer>| section.unwrap_or_else(|| buffer.slice(ranges[1].0, ranges[1].1));
        Ok(Self {
            device: frame.device().clone(),
            vertex_count: sources.len() as u32,
            byte_count,
            indices: or_positions(indices),
            stored,
            streams: [
                positions,
                normals,
                tangents,
                first_uvs.clone().or(second_uvs.clone()),
                second_uvs.or(first_uvs),
                colors,
            ]
            .map(or_positions),
            deformers: [influences.clone().or(morph_targets.clone()), morph_targets.or(influences)].map(or_positions),
            influence_sets: geometry.influences.len() as u32,
            deformed_buffers: Mutex::default(),
            adjacency: OnceLock::new(),
            patches: OnceLock::new(),
        })
    }

    /// Returns the same streams, but with new positions, normals and tangents for the deform pass to fill.
    pub fn deformed_streams(&self) -> Result<VertexStreams> {
        let (ranges, size) =
            layout([0, 1, 2].map(|stream| (VERTEX_BINDINGS[stream].stride * self.vertex_count) as usize));
        let usage = vk::BufferUsageFlags::VERTEX_BUFFER | vk::BufferUsageFlags::STORAGE_BUFFER;
        let mut deformed_buffers = self.deformed_buffers.lock();
        let spare = if deformed_buffers.front().is_some_and(|oldest| !oldest.is_shared()) {
            deformed_buffers.pop_front()
        } else {
            None
        };
        let buffer = spare.map_or_else(|| self.device.buffer("deformed vertices", size, usage), Ok)?;
        deformed_buffers.push_back(buffer.clone());
        let own = |stream: usize| ranges.get(stream).map(|&(start, size)| buffer.slice(start, size));
        Ok(std::array::from_fn(|stream| own(stream).unwrap_or_else(|| self.streams[stream].clone())))
    }
}
