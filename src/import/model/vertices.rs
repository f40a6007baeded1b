//! Rearranging a geometry's vertices, with all their attributes.

use bytemuck::Pod;
use glam::Vec3;
use meshopt::VertexStream;
use rustc_hash::FxHashMap;

use crate::scene::mesh::{Geometry, MorphTarget};

/// A geometry with no indices, whose vertex i is a copy of vertex `sources[i]`.
pub fn gather(geometry: &Geometry, sources: &[u32]) -> Geometry {
    fn pick<T: Copy>(values: &[T], sources: &[u32]) -> Vec<T> {
        if values.is_empty() { Vec::new() } else { sources.iter().map(|&source| values[source as usize]).collect() }
    }
    let pick_target = |target: &MorphTarget| MorphTarget {
        positions: pick(&target.positions, sources),
        normals: pick(&target.normals, sources),
        tangents: pick(&target.tangents, sources),
        uvs: target.uvs.each_ref().map(|uvs| pick(uvs, sources)),
        colors: pick(&target.colors, sources),
    };
    Geometry {
        topology: geometry.topology,
        positions: pick(&geometry.positions, sources),
        normals: pick(&geometry.normals, sources),
        tangents: pick(&geometry.tangents, sources),
        uvs: geometry.uvs.each_ref().map(|uvs| pick(uvs, sources)),
        colors: pick(&geometry.colors, sources),
        influences: geometry.influences.iter().map(|set| pick(set, sources)).collect(),
        morph_targets: geometry.morph_targets.iter().map(pick_target).collect(),
        ..Geometry::default()
    }
}

/// Like [`gather`], but in place. The indices must already refer to the new vertices.
fn gather_in_place(geometry: &mut Geometry, sources: &[u32]) {
    *geometry = Geometry { indices: std::mem::take(&mut geometry.indices), ..gather(geometry, sources) };
}

/// Turns one value per index into one per vertex, by duplicating each vertex whose corners have different values.
pub fn split<const N: usize, T>(geometry: &mut Geometry, corner_values: &[T]) -> Vec<T>
where
    T: Copy + Default + PartialEq + Into<[f32; N]>,
{
    let vertex_count = geometry.positions.len();
    let mut values = vec![T::default(); vertex_count];
    let mut is_set = vec![false; vertex_count];
    let mut sources: Vec<u32> = (0..vertex_count as u32).collect();
    let mut copies = FxHashMap::default();
    for (index, &value) in geometry.indices.iter_mut().zip(corner_values) {
        let vertex = *index as usize;
        if !std::mem::replace(&mut is_set[vertex], true) {
            values[vertex] = value;
        } else if values[vertex] != value {
            *index = *copies.entry((vertex, value.into().map(f32::to_bits))).or_insert_with(|| {
                sources.push(vertex as u32);
                values.push(value);
                values.len() as u32 - 1
            });
        }
    }
    if !copies.is_empty() {
        gather_in_place(geometry, &sources);
    }
    values
}

/// Removes the vertices that no index uses, which would otherwise widen the bounds.
pub fn drop_unused(geometry: &mut Geometry) {
    let mut is_used = vec![false; geometry.positions.len()];
    geometry.indices.iter().for_each(|&index| is_used[index as usize] = true);
    if is_used.contains(&false) {
        let sources: Vec<_> = (0..is_used.len() as u32).filter(|&vertex| is_used[vertex as usize]).collect();
        let mut targets = vec![0; is_used.len()];
        sources.iter().zip(0..).for_each(|(&source, target)| targets[source as usize] = target);
        renumber(geometry, &sources, &targets);
    }
}

/// Merges vertices that are equal in position, normal, first texture coordinates and colour.
pub fn weld(geometry: &mut Geometry) {
    fn stream<T: Pod>(values: &[T]) -> Option<VertexStream<'_>> {
        (!values.is_empty()).then(|| VertexStream::new(values.as_ptr()))
    }
    let Geometry { positions, normals, uvs: [uvs, _], colors, .. } = &*geometry;
    let Some(first) = stream(positions) else { return };
    let streams: Vec<_> = [Some(first), stream(normals), stream(uvs), stream(colors)].into_iter().flatten().collect();
    let (count, targets) = meshopt::generate_vertex_remap_multi(positions.len(), &streams, None);
    let mut sources = vec![0; count];
    targets.iter().zip(0..).for_each(|(&target, source)| sources[target as usize] = source);
    renumber(geometry, &sources, &targets);
}

fn renumber(geometry: &mut Geometry, sources: &[u32], targets: &[u32]) {
    geometry.indices.iter_mut().for_each(|index| *index = targets[*index as usize]);
    gather_in_place(geometry, sources);
}

/// Appends `other`. Both must have the same attributes, and only those that [`weld`] compares.
pub fn append(geometry: &mut Geometry, other: Geometry) {
    let first = geometry.positions.len() as u32;
    geometry.indices.extend(other.indices.iter().map(|index| first + index));
    geometry.positions.extend(other.positions);
    geometry.normals.extend(other.normals);
    geometry.uvs[0].extend(&other.uvs[0]);
    geometry.colors.extend(other.colors);
}

/// The corners of each triangle.
pub fn triangles(geometry: &Geometry) -> impl Iterator<Item = [Vec3; 3]> {
    geometry.indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|index| geometry.positions[index as usize]))
}
