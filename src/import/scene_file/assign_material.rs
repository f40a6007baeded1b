//! Pairing geometries with one of the scene's materials.

use std::sync::Arc;

use super::reader::{CachedMesh, MeshKey, Reader};
use crate::Result;
use crate::base::document::Value;
use crate::import::model::tangents::{self, TangentMapping};
use crate::scene::material::Material;
use crate::scene::mesh::{Geometry, Mesh, Primitive, Topology};
use crate::scene::uv_planes;

impl Reader {
    /// The shared mesh for these geometries with this material. If they are incompatible, the error is reported at
    /// `place`.
    pub(super) fn assign_material(
        &mut self,
        geometries: Vec<Arc<Geometry>>,
        material: &Arc<Material>,
        place: Value<'_>,
    ) -> Result<Arc<Mesh>> {
        let key = MeshKey { geometries: geometries.iter().map(Arc::as_ptr).collect(), material: Arc::as_ptr(material) };
        if let Some(cached) = self.meshes.get(&key) {
            return Ok(cached.mesh.clone());
        }
        let mut mesh = Mesh::default();
        for given in &geometries {
            let geometry = adapt_to_material(given, material)
                .map_err(|need| place.error(format!("{} needs {need}", material.label())))?;
            if !Arc::ptr_eq(given, &geometry) {
                self.budget.add_copied_vertices(geometry.positions.len()).map_err(|cause| place.error(cause))?;
            }
            mesh.primitives.push(Primitive { geometry, material: material.clone() });
        }
        if !material.textures.is_empty() && mesh.primitives.iter().any(|primitive| primitive.geometry.uvs[0].is_empty())
        {
            let cause =
                "the mesh has no texture coordinates, so its textures show one texel; `uv_planes` can make them";
            let warning = place.error(cause).to_string();
            if self.scene.warnings.last() != Some(&warning) {
                self.scene.warnings.push(warning);
            }
        }
        let mesh = Arc::new(mesh);
        self.meshes.insert(key, CachedMesh { mesh: mesh.clone(), _sources: geometries });
        Ok(mesh)
    }
}

/// Adds the normals, texture coordinates and tangents that the material needs. The error names a need that cannot be
/// met.
fn adapt_to_material(geometry: &Arc<Geometry>, material: &Material) -> Result<Arc<Geometry>, &'static str> {
    let mut geometry = geometry.clone();
    let is_displaced = material.displacement != 0.0;
    let has_triangles = geometry.topology == Topology::Triangles;
    if material.modifies_geometry() && !has_triangles {
        return Err("triangles, to displace or copy");
    }
    if geometry.normals.is_empty() && (is_displaced || material.copies.is_some_and(|copies| copies.step.w != 0.0)) {
        geometry = geometry.with_smooth_normals().into();
    }
    if let Some(planes) = material.uv_planes {
        geometry = uv_planes::generate(&geometry, planes).into();
        if !geometry.uvs[0].iter().all(|uv| uv.is_finite()) {
            return Err("smaller `uv_planes`: these give coordinates that are not finite");
        }
    }
    let has_uvs = !geometry.uvs[0].is_empty();
    if is_displaced && !has_uvs {
        return Err("texture coordinates to displace by; `uv_planes` can make them");
    }
    if (material.mirror > 0.0 || material.water.is_some()) && geometry.plane().is_none() {
        return Err("a flat mesh, to mirror the scene in; `cube_map` suits a curved one");
    }
    if let Some(mapping) = TangentMapping::for_material(material).filter(|_| has_triangles && has_uvs)
        && (geometry.tangents.is_empty() || mapping.is_rotated_or_flipped())
    {
        let own = Arc::make_mut(&mut geometry);
        own.tangents = Vec::new();
        own.analytic_shape = None;
        tangents::generate(own, mapping);
    }
    Ok(geometry)
}
