//! Meshes. Primitives are decoded in parallel, and only once if several meshes repeat them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use gltf::json;
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{Entry, extension, valid};
use super::draco;
use super::material::{LoadedMaterial, Materials};
use super::texture::UvSets;
use crate::import::model::repair::repair;
use crate::import::model::source::{At, ParseResult};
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
    primitive: &'a json::mesh::Primitive,
    uv_sets: UvSets,
    tangent_mapping: Option<TangentMapping>,
    place: String,
}

/// Reads the meshes with these indices, which must exist.
pub fn read(asset: &Asset, wanted: &[usize], variant: Option<usize>) -> ParseResult<BTreeMap<usize, Arc<Mesh>>> {
    let mut materials = Materials::new(asset);
    let mut tasks = Vec::new();
    let mut task_by_key = FxHashMap::default();
    let mut uses = Vec::new();
    for &mesh in wanted {
        for (index, primitive) in asset.document.meshes[mesh].primitives.iter().enumerate() {
            let place = format!("meshes[{mesh}].primitives[{index}]");
            let LoadedMaterial { material, uv_sets } =
                material_index(primitive, variant).and_then(|index| materials.get(index)).at(&place)?;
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
        let (geometry, warnings) = result.at(&task.place)?;
        warnings.into_iter().for_each(|warning| asset.source.warn_at(&task.place, warning));
        geometries.push(Arc::new(geometry));
    }

    let mut meshes: BTreeMap<_, _> = wanted.iter().map(|&mesh| (mesh, Mesh::default())).collect();
    for (mesh, task, material) in uses.into_iter().filter(|&(_, task, _)| !geometries[task].indices.is_empty()) {
        meshes.entry(mesh).or_default().primitives.push(Primitive { geometry: geometries[task].clone(), material });
    }
    Ok(meshes.into_iter().map(|(index, mesh)| (index, Arc::new(mesh))).collect())
}

fn extensions(primitive: &json::mesh::Primitive) -> Option<&serde_json::Map<String, serde_json::Value>> {
    primitive.extensions.as_ref().map(|all| &all.others)
}

fn material_index(primitive: &json::mesh::Primitive, variant: Option<usize>) -> ParseResult<Option<usize>> {
    let own = primitive.material.map(|index| index.value());
    let Some(variant) = variant else { return Ok(own) };
    let mappings = extension::<VariantMappings>(extensions(primitive), "KHR_materials_variants")?;
    let mapping = mappings
        .into_iter()
        .flat_map(|extension| extension.mappings)
        .find(|mapping| mapping.variants.contains(&variant));
    Ok(mapping.map(|mapping| mapping.material).or(own))
}

/// A key that is equal for primitives that can share one geometry.
fn geometry_key(primitive: &json::mesh::Primitive, tangent_mapping: Option<TangentMapping>) -> String {
    let json::mesh::Primitive { attributes, indices, mode, targets, .. } = primitive;
    format!(
        "{:?}",
        (attributes, indices, mode, targets, tangent_mapping, extensions(primitive).and_then(|all| all.get(DRACO)))
    )
}

impl DecodeTask<'_> {
    /// Returns the geometry, and a warning for each repair that it needed.
    fn run(&self, asset: &Asset) -> ParseResult<(Geometry, Vec<String>)> {
        let compression = extension::<draco::Compression>(extensions(self.primitive), DRACO)?;
        let draco = compression.map(|compression| compression.decode(asset)).transpose()?;
        let mut reader = Reader { asset, primitive: self.primitive, draco, vertex_count: 0, rows: 0..0 };
        let Some(positions) = reader.accessor(Semantic::Positions)? else {
            return Ok((Geometry::default(), vec!["it has no positions, and is left out".into()]));
        };
        reader.vertex_count = positions.count;
        let mut geometry = reader.geometry(self.uv_sets)?;
        let warnings = repair(&mut geometry);
        if let Some(mapping) = self.tangent_mapping {
            tangents::generate(&mut geometry, mapping);
        }
        Ok((geometry, warnings))
    }
}

struct Reader<'a> {
    asset: &'a Asset<'a>,
    primitive: &'a json::mesh::Primitive,
    draco: Option<draco::Decoded>,
    vertex_count: usize,
    /// The range of vertices that the indices use. Many primitives may each use a small part of one long accessor.
    rows: Range<usize>,
}

impl<'a> Reader<'a> {
    fn geometry(&mut self, [first, second]: UvSets) -> ParseResult<Geometry> {
        let (topology, mut indices) = self.primitive_mode()?.into_list(self.indices().at("indices")?);
        if let Some((&min, &max)) = indices.iter().min().zip(indices.iter().max()) {
            if max as usize >= self.vertex_count {
                return Err(format!("index {max} is out of range: there are {} vertices", self.vertex_count).into());
            }
            self.rows = min as usize..max as usize + 1;
            indices.iter_mut().for_each(|index| *index -= min);
        }
        Ok(Geometry {
            topology,
            indices,
            positions: self.attribute(Semantic::Positions)?,
            normals: self.attribute(Semantic::Normals)?,
            tangents: self.attribute(Semantic::Tangents)?,
            uvs: [self.attribute(Semantic::TexCoords(first))?, self.attribute(Semantic::TexCoords(second))?],
            colors: self.attribute(Semantic::Colors(0))?,
            influences: self.influences()?,
            morph_targets: self.morph_targets()?,
            ..Geometry::default()
        })
    }

    fn primitive_mode(&self) -> ParseResult<PrimitiveMode> {
        Ok(match valid(&self.primitive.mode, "mode")? {
            Mode::Points => PrimitiveMode::Points,
            Mode::Lines => PrimitiveMode::Lines,
            Mode::LineLoop => PrimitiveMode::LineLoop,
            Mode::LineStrip => PrimitiveMode::LineStrip,
            // Draco always decodes to a list.
            Mode::TriangleStrip if self.draco.is_none() => PrimitiveMode::TriangleStrip,
            Mode::TriangleFan if self.draco.is_none() => PrimitiveMode::TriangleFan,
            Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => PrimitiveMode::Triangles,
        })
    }

    fn indices(&self) -> ParseResult<Vec<u32>> {
        match (&self.draco, self.primitive.indices) {
            (Some(draco), _) if self.primitive_mode()? != PrimitiveMode::Points => Ok(draco.indices()),
            (None, Some(index)) => Accessor::open(self.asset, index.value())?.indices(self.asset),
            _ => {
                self.asset.buffers.reserve(self.vertex_count, size_of::<u32>())?;
                Ok((0..self.vertex_count as u32).collect())
            }
        }
    }

    fn accessor(&self, semantic: Semantic) -> ParseResult<Option<Accessor<'a>>> {
        let name = semantic.to_string();
        let is_color = matches!(semantic, Semantic::Colors(_));
        let Some(index) = self.primitive.attributes.get(&Checked::Valid(semantic)) else { return Ok(None) };
        let entry = Entry("accessors", index.value()).look_up(&self.asset.document.accessors).at(&name)?;
        let compressed = self.draco.as_ref().map(|draco| draco.accessor(self.asset, &name, entry.normalized));
        let accessor =
            compressed.and_then(Result::transpose).unwrap_or_else(|| Accessor::open(self.asset, index.value()));
        // Integer colours are always normalized, even if the exporter forgot the flag.
        Ok(Some(Accessor { normalized: entry.normalized || is_color, ..accessor.at(&name)? }))
    }

    fn attribute<const N: usize, T: From<[f32; N]>>(&self, semantic: Semantic) -> ParseResult<Vec<T>> {
        let name = semantic.to_string();
        self.accessor(semantic)?.map_or(Ok(Vec::new()), |accessor| self.per_vertex(&accessor).at(name))
    }

    fn per_vertex<const N: usize, T: From<[f32; N]>>(&self, accessor: &Accessor) -> ParseResult<Vec<T>> {
        if accessor.count < self.vertex_count {
            return Err(format!("it has {} elements for {} vertices", accessor.count, self.vertex_count).into());
        }
        accessor.rows(self.asset, self.rows.clone())
    }

    fn influences(&self) -> ParseResult<Vec<Vec<Influence>>> {
        let mut sets = Vec::new();
        loop {
            let joints: Vec<[f32; 4]> = self.attribute(Semantic::Joints(sets.len() as u32))?;
            let weights: Vec<[f32; 4]> = self.attribute(Semantic::Weights(sets.len() as u32))?;
            if joints.is_empty() || weights.is_empty() {
                return Ok(sets);
            }
            let pair =
                |(joints, weights): ([f32; 4], _)| Influence { joints: joints.map(|joint| joint as u16), weights };
            sets.push(joints.into_iter().zip(weights).map(pair).collect());
        }
    }

    fn morph_targets(&self) -> ParseResult<Vec<MorphTarget>> {
        let offsets = |index: Option<json::Index<json::Accessor>>| {
            index.map_or(Ok(Vec::new()), |index| self.per_vertex(&Accessor::open(self.asset, index.value())?))
        };
        let target = |(index, target): (usize, &json::mesh::MorphTarget)| {
            let [positions, normals, tangents] = [target.positions, target.normals, target.tangents]
                .map(|accessor| offsets(accessor).at(Entry("targets", index)));
            Ok(MorphTarget { positions: positions?, normals: normals?, tangents: tangents? })
        };
        self.primitive.targets.iter().flatten().enumerate().map(target).collect()
    }
}
