//! Meshes. Their primitives are decoded in parallel, and once each however many meshes repeat them.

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
use super::document::{extension, valid};
use super::material::Materials;
use super::texture::UvSets;
use super::{Asset, Entry, draco};
use crate::import::model::repair::repair;
use crate::import::model::source::{At, Parsed};
use crate::import::model::tangents;
use crate::scene::mesh::{Assembly, Geometry, Influence, Mesh, MorphTarget, Primitive};

const DRACO: &str = "KHR_draco_mesh_compression";

#[derive(Deserialize)]
struct Mappings {
    mappings: Vec<Mapping>,
}

#[derive(Deserialize)]
struct Mapping {
    material: usize,
    variants: Vec<usize>,
}

/// One geometry to decode.
struct Job<'a> {
    primitive: &'a json::mesh::Primitive,
    uv_sets: UvSets,
    tangent_mapping: Option<tangents::Mapping>,
    place: String,
}

/// Reads the meshes with these indices, which exist.
pub fn read(asset: &Asset, wanted: &[usize], variant: Option<usize>) -> Parsed<BTreeMap<usize, Arc<Mesh>>> {
    let mut materials = Materials::new(asset);
    let (mut jobs, mut job_by_key, mut uses) = (Vec::new(), FxHashMap::default(), Vec::new());
    for &mesh in wanted {
        for (index, primitive) in asset.document.meshes[mesh].primitives.iter().enumerate() {
            let place = format!("meshes[{mesh}].primitives[{index}]");
            let (material, uv_sets) =
                material_index(primitive, variant).and_then(|index| materials.get(index)).at(&place)?;
            let tangent_mapping = tangents::Mapping::of(&material);
            let job = *job_by_key.entry((geometry_key(primitive, tangent_mapping), uv_sets)).or_insert_with(|| {
                jobs.push(Job { primitive, uv_sets, tangent_mapping, place });
                jobs.len() - 1
            });
            uses.push((mesh, job, material));
        }
    }

    log::info!("decoding meshes");
    let decoded: Vec<_> = jobs.par_iter().with_max_len(1).map(|job| job.run(asset)).collect();
    let mut geometries = Vec::new();
    for (job, outcome) in jobs.iter().zip(decoded) {
        let (geometry, faults) = outcome.at(&job.place)?;
        faults.into_iter().for_each(|fault| asset.source.warn_at(&job.place, fault));
        geometries.push(Arc::new(geometry));
    }

    let mut meshes: BTreeMap<_, _> = wanted.iter().map(|&mesh| (mesh, Mesh::default())).collect();
    for (mesh, job, material) in uses.into_iter().filter(|&(_, job, _)| !geometries[job].indices.is_empty()) {
        meshes.entry(mesh).or_default().primitives.push(Primitive { geometry: geometries[job].clone(), material });
    }
    Ok(meshes.into_iter().map(|(index, mesh)| (index, Arc::new(mesh))).collect())
}

fn extensions(primitive: &json::mesh::Primitive) -> Option<&serde_json::Map<String, serde_json::Value>> {
    primitive.extensions.as_ref().map(|all| &all.others)
}

fn material_index(primitive: &json::mesh::Primitive, variant: Option<usize>) -> Parsed<Option<usize>> {
    let own = primitive.material.map(|index| index.value());
    let Some(variant) = variant else { return Ok(own) };
    let mappings = extension::<Mappings>(extensions(primitive), "KHR_materials_variants")?;
    let mapping = mappings.into_iter().flat_map(|it| it.mappings).find(|mapping| mapping.variants.contains(&variant));
    Ok(mapping.map(|mapping| mapping.material).or(own))
}

/// Equal for primitives that can share one geometry.
fn geometry_key(primitive: &json::mesh::Primitive, tangent_mapping: Option<tangents::Mapping>) -> String {
    let json::mesh::Primitive { attributes, indices, mode, targets, .. } = primitive;
    format!(
        "{:?}",
        (attributes, indices, mode, targets, tangent_mapping, extensions(primitive).and_then(|all| all.get(DRACO)))
    )
}

impl Job<'_> {
    /// The geometry, and what had to be mended in it.
    fn run(&self, asset: &Asset) -> Parsed<(Geometry, Vec<String>)> {
        let compression = extension::<draco::Compression>(extensions(self.primitive), DRACO)?;
        let draco = compression.map(|compression| compression.decode(asset)).transpose()?;
        let mut reader = Reader { asset, primitive: self.primitive, draco, vertex_count: 0, rows: 0..0 };
        let Some(positions) = reader.accessor(Semantic::Positions)? else {
            return Ok((Geometry::default(), vec!["it has no positions, and is left out".into()]));
        };
        reader.vertex_count = positions.count;
        let mut geometry = reader.geometry(self.uv_sets)?;
        let faults = repair(&mut geometry);
        if let Some(mapping) = self.tangent_mapping {
            tangents::generate(&mut geometry, mapping);
        }
        Ok((geometry, faults))
    }
}

struct Reader<'a> {
    asset: &'a Asset<'a>,
    primitive: &'a json::mesh::Primitive,
    draco: Option<draco::Decoded>,
    vertex_count: usize,
    /// The vertices that the indices reach. Many primitives may each use a small part of one long accessor.
    rows: Range<usize>,
}

impl<'a> Reader<'a> {
    fn geometry(&mut self, [first, second]: UvSets) -> Parsed<Geometry> {
        let (topology, mut indices) = self.assembly()?.into_list(self.indices().at("indices")?);
        if let Some((&least, &greatest)) = indices.iter().min().zip(indices.iter().max()) {
            if greatest as usize >= self.vertex_count {
                return Err(
                    format!("index {greatest} is out of range: there are {} vertices", self.vertex_count).into()
                );
            }
            self.rows = least as usize..greatest as usize + 1;
            indices.iter_mut().for_each(|index| *index -= least);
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

    fn assembly(&self) -> Parsed<Assembly> {
        Ok(match valid(&self.primitive.mode, "mode")? {
            Mode::Points => Assembly::Points,
            Mode::Lines => Assembly::Lines,
            Mode::LineLoop => Assembly::LineLoop,
            Mode::LineStrip => Assembly::LineStrip,
            // Draco always decodes to a list.
            Mode::TriangleStrip if self.draco.is_none() => Assembly::TriangleStrip,
            Mode::TriangleFan if self.draco.is_none() => Assembly::TriangleFan,
            Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => Assembly::Triangles,
        })
    }

    fn indices(&self) -> Parsed<Vec<u32>> {
        match (&self.draco, self.primitive.indices) {
            (Some(draco), _) if self.assembly()? != Assembly::Points => Ok(draco.indices()),
            (None, Some(index)) => Accessor::open(self.asset, index.value())?.indices(self.asset),
            _ => {
                self.asset.buffers.reserve(self.vertex_count, size_of::<u32>())?;
                Ok((0..self.vertex_count as u32).collect())
            }
        }
    }

    fn accessor(&self, semantic: Semantic) -> Parsed<Option<Accessor<'a>>> {
        let name = semantic.to_string();
        let is_color = matches!(semantic, Semantic::Colors(_));
        let Some(index) = self.primitive.attributes.get(&Checked::Valid(semantic)) else { return Ok(None) };
        let entry = Entry("accessors", index.value()).of(&self.asset.document.accessors).at(&name)?;
        let compressed = self.draco.as_ref().map(|draco| draco.accessor(self.asset, &name, entry.normalized));
        let accessor =
            compressed.and_then(Result::transpose).unwrap_or_else(|| Accessor::open(self.asset, index.value()));
        // Whole-number colours are fractions, even where an exporter forgot to say so.
        Ok(Some(Accessor { normalized: entry.normalized || is_color, ..accessor.at(&name)? }))
    }

    fn attribute<const N: usize, T: From<[f32; N]>>(&self, semantic: Semantic) -> Parsed<Vec<T>> {
        let name = semantic.to_string();
        self.accessor(semantic)?.map_or(Ok(Vec::new()), |accessor| self.per_vertex(&accessor).at(name))
    }

    fn per_vertex<const N: usize, T: From<[f32; N]>>(&self, accessor: &Accessor) -> Parsed<Vec<T>> {
        if accessor.count < self.vertex_count {
            return Err(format!("it has {} elements for {} vertices", accessor.count, self.vertex_count).into());
        }
        accessor.rows(self.asset, self.rows.clone())
    }

    fn influences(&self) -> Parsed<Vec<Vec<Influence>>> {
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

    fn morph_targets(&self) -> Parsed<Vec<MorphTarget>> {
        let offsets = |index: Option<json::Index<json::Accessor>>| {
            index.map_or(Ok(Vec::new()), |index| self.per_vertex(&Accessor::open(self.asset, index.value())?))
        };
        let target = |(index, target): (usize, &json::mesh::MorphTarget)| {
            let [positions, normals, tangents] =
                [target.positions, target.normals, target.tangents].map(|it| offsets(it).at(Entry("targets", index)));
            Ok(MorphTarget { positions: positions?, normals: normals?, tangents: tangents? })
        };
        self.primitive.targets.iter().flatten().enumerate().map(target).collect()
    }
}
