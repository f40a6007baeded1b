//! Meshes. Primitives are decoded in parallel, and only once if several meshes repeat them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{self, Attributes, Entry, extension};
use super::draco;
use super::material::{LoadedMaterial, Materials};
use super::texture::UvSets;
use crate::import::model::repair::repair;
use crate::import::model::source::{At, ParseError, ParseResult};
use crate::import::model::tangents::{self, TangentMapping};
use crate::scene::mesh::{Geometry, Influence, Mesh, MorphTarget, Primitive, PrimitiveMode};

const DRACO: &str = "KHR_draco_mesh_compression";

#[derive(Deserialize)]
struct VariantMappings {
    mappings: Vec<VariantMapping>,
}

#[derive(Deserialize)]
struct VariantMapping {
    material: usize,
    variants: Vec<usize>,
}

/// One geometry to decode.
struct DecodeTask<'a> {
    primitive: &'a document::Primitive,
    uv_sets: UvSets,
    tangent_mapping: Option<TangentMapping>,
    place: String,
}

/// Reads the meshes with these indices, which must exist. A primitive that cannot be read is left out.
pub fn read(
    asset: &Asset,
    wanted: &[usize],
    mut materials: Materials,
    variant: Option<usize>,
) -> BTreeMap<usize, Arc<Mesh>> {
    let mut tasks = Vec::new();
    let mut task_by_key = FxHashMap::default();
    let mut uses = Vec::new();
    for &mesh in wanted {
        for (index, primitive) in asset.document.meshes[mesh].primitives.iter().enumerate() {
            let place = format!("meshes[{mesh}].primitives[{index}]");
            let LoadedMaterial { material, uv_sets } = materials
                .get(variant.and_then(|variant| variant_material(primitive, variant)).or(primitive.material), &place);
            let tangent_mapping = TangentMapping::for_material(&material);
            let task = *task_by_key.entry((geometry_key(primitive, tangent_mapping), uv_sets)).or_insert_with(|| {
                tasks.push(DecodeTask { primitive, uv_sets, tangent_mapping, place });
                tasks.len() - 1
            });
            uses.push((mesh, task, material));
        }
    }

    log::info!("decoding meshes");
    let decoded: Vec<_> = tasks.par_iter().with_max_len(1).map(|task| task.run(asset)).collect();
    let mut geometries = Vec::new();
    for (task, result) in tasks.iter().zip(decoded) {
        let left_out = |error| asset.source.lose(error, "the primitive is left out");
        let (geometry, warnings) = result.at(&task.place).map_err(left_out).unwrap_or_default();
        warnings.into_iter().for_each(|warning| asset.source.warn_at(&task.place, warning));
        geometries.push(Arc::new(geometry));
    }

    let mut meshes: BTreeMap<_, _> = wanted.iter().map(|&mesh| (mesh, Mesh::default())).collect();
    for (mesh, task, material) in uses.into_iter().filter(|&(_, task, _)| !geometries[task].indices.is_empty()) {
        meshes.entry(mesh).or_default().primitives.push(Primitive { geometry: geometries[task].clone(), material });
    }
    meshes.into_iter().map(|(index, mesh)| (index, Arc::new(mesh))).collect()
}

fn variant_material(primitive: &document::Primitive, variant: usize) -> Option<usize> {
    let VariantMappings { mappings } = extension(Some(&primitive.extensions), "KHR_materials_variants").ok()??;
    Some(mappings.iter().find(|mapping| mapping.variants.contains(&variant))?.material)
}

/// A key that is equal for primitives that can share one geometry.
fn geometry_key(primitive: &document::Primitive, tangent_mapping: Option<TangentMapping>) -> String {
    let document::Primitive { attributes, indices, mode, targets, .. } = primitive;
    format!("{:?}", (attributes, indices, mode, targets, tangent_mapping, primitive.extensions.get(DRACO)))
}

impl DecodeTask<'_> {
    /// Returns the geometry, and a warning for each repair that it needed.
    fn run(&self, asset: &Asset) -> ParseResult<(Geometry, Vec<ParseError>)> {
        let compression = extension::<draco::Compression>(Some(&self.primitive.extensions), DRACO)?;
        let draco = compression.map(|compression| compression.decode(asset)).transpose()?;
        let mut reader = Reader { asset, primitive: self.primitive, draco, rows: 0..0, warnings: Vec::new() };
        let mut geometry = reader.geometry(self.uv_sets)?;
        reader.warnings.extend(repair(&mut geometry).into_iter().map(ParseError::from));
        if let Some(mapping) = self.tangent_mapping {
            tangents::generate(&mut geometry, mapping);
        }
        Ok((geometry, reader.warnings))
    }
}

struct Reader<'a> {
    asset: &'a Asset<'a>,
    primitive: &'a document::Primitive,
    draco: Option<draco::Decoded>,
    /// The range of vertices that the indices use. Many primitives may each use a small part of one long accessor.
    rows: Range<usize>,
    warnings: Vec<ParseError>,
}

impl<'a> Reader<'a> {
    fn geometry(&mut self, uv_sets: UvSets) -> ParseResult<Geometry> {
        let Some(&index) = self.primitive.attributes.get("POSITION") else {
            self.warnings.push("it has no positions, and is left out".into());
            return Ok(Geometry::default());
        };
        let positions = self.accessor("POSITION", index, false).at("POSITION")?;
        let (topology, mut indices) = self.primitive_mode()?.into_list(self.indices(positions.count).at("indices")?);
        let is_valid = |&index: &u32| (index as usize) < positions.count;
        if let Some(wrong) = indices.iter().find(|index| !is_valid(index)) {
            let error =
                ParseError::from(format!("index {wrong} is out of range: there are {} vertices", positions.count));
            let elements = indices.chunks(topology.vertices_per_primitive());
            indices = elements.filter(|element| element.iter().all(is_valid)).flatten().copied().collect();
            if indices.is_empty() {
                return Err(error);
            }
            self.warnings.push(error.with_consequence("what uses such indices is left out"));
        }
        if let Some((&min, &max)) = indices.iter().min().zip(indices.iter().max()) {
            self.rows = min as usize..max as usize + 1;
            indices.iter_mut().for_each(|index| *index -= min);
        }
        let uv_names = uv_sets.map(|set| format!("TEXCOORD_{set}"));
        let targets = self.primitive.targets.iter().enumerate();
        Ok(Geometry {
            topology,
            indices,
            positions: positions.rows(self.asset, self.rows.clone(), 1.0).at("POSITION")?,
            normals: self.attribute("NORMAL", None),
            tangents: self.attribute("TANGENT", None),
            uvs: uv_names.each_ref().map(|name| self.attribute(name, None)),
            colors: self.attribute("COLOR_0", None),
            influences: self.influences(),
            morph_targets: targets.map(|target| self.morph_target(target, &uv_names)).collect(),
            ..Geometry::default()
        })
    }

    fn primitive_mode(&self) -> ParseResult<PrimitiveMode> {
        Ok(match self.primitive.mode {
            Some(0) => PrimitiveMode::Points,
            Some(1) => PrimitiveMode::Lines,
            Some(2) => PrimitiveMode::LineLoop,
            Some(3) => PrimitiveMode::LineStrip,
            // Draco always decodes to a list.
            Some(5) if self.draco.is_none() => PrimitiveMode::TriangleStrip,
            Some(6) if self.draco.is_none() => PrimitiveMode::TriangleFan,
            None | Some(4..=6) => PrimitiveMode::Triangles,
            Some(_) => return Err("`mode` has a value that glTF does not define".into()),
        })
    }

    fn indices(&self, vertex_count: usize) -> ParseResult<Vec<u32>> {
        match (&self.draco, self.primitive.indices) {
            (Some(draco), _) if self.primitive_mode()? != PrimitiveMode::Points => Ok(draco.indices()),
            (None, Some(index)) => Accessor::open(self.asset, index)?.indices(self.asset),
            _ => {
                self.asset.buffers.reserve(vertex_count, size_of::<u32>())?;
                Ok((0..vertex_count as u32).collect())
            }
        }
    }

    fn accessor(&self, name: &str, index: usize, is_offset: bool) -> ParseResult<Accessor<'a>> {
        let entry = Entry("accessors", index).look_up(&self.asset.document.accessors)?;
        let compressed =
            self.draco.as_ref().filter(|_| !is_offset).map(|draco| draco.accessor(self.asset, name, entry.normalized));
        let accessor = compressed.and_then(Result::transpose).unwrap_or_else(|| Accessor::open(self.asset, index))?;
        // Integer colours are always normalized, even if the exporter forgot the flag.
        Ok(Accessor { normalized: entry.normalized || name == "COLOR_0", ..accessor })
    }

    /// Reads an attribute of the primitive or of a morph target. One that cannot be read is left out with a warning.
    fn attribute<const N: usize, T: From<[f32; N]>>(
        &mut self,
        name: &str,
        target: Option<(usize, &Attributes)>,
    ) -> Vec<T> {
        let attributes = target.map_or(&self.primitive.attributes, |(_, attributes)| attributes);
        let Some(&index) = attributes.get(name) else { return Vec::new() };
        let rows = self.accessor(name, index, target.is_some()).and_then(|accessor| match accessor.count {
            count if count < self.rows.end => {
                Err(format!("it has {count} elements for {} vertices", self.rows.end).into())
            }
            _ => accessor.rows(self.asset, self.rows.clone(), if target.is_some() { 0.0 } else { 1.0 }),
        });
        rows.at(name).unwrap_or_else(|error| {
            let error = target.into_iter().fold(error, |error, (number, _)| error.at(Entry("targets", number)));
            self.warnings.push(error.with_consequence("the attribute is left out"));
            Vec::new()
        })
    }

    fn influences(&mut self) -> Vec<Vec<Influence>> {
        let mut sets = Vec::new();
        loop {
            let joints: Vec<[f32; 4]> = self.attribute(&format!("JOINTS_{}", sets.len()), None);
            let weights: Vec<[f32; 4]> = self.attribute(&format!("WEIGHTS_{}", sets.len()), None);
            if joints.is_empty() || weights.is_empty() {
                return sets;
            }
            let pair =
                |(joints, weights): ([f32; 4], _)| Influence { joints: joints.map(|joint| joint as u16), weights };
            sets.push(joints.into_iter().zip(weights).map(pair).collect());
        }
    }

    fn morph_target(&mut self, target: (usize, &Attributes), uv_names: &[String; 2]) -> MorphTarget {
        let [positions, normals, tangents] =
            ["POSITION", "NORMAL", "TANGENT"].map(|name| self.attribute(name, Some(target)));
        let uvs = uv_names.each_ref().map(|name| self.attribute(name, Some(target)));
        MorphTarget { positions, normals, tangents, uvs, colors: self.attribute("COLOR_0", Some(target)) }
    }
}
