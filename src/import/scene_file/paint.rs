//! Putting one of the scene's materials on a mesh.

use std::sync::Arc;

use super::Reader;
use crate::Result;
use crate::base::document::Value;
use crate::import::model::tangents::{self, Mapping};
use crate::scene::material::Material;
use crate::scene::mesh::{Geometry, Mesh, Primitive, Topology};
use crate::scene::uv_planes;

impl Reader {
    /// The one mesh that shows these geometries in this material. A misfit is reported at `place`.
    pub(super) fn paint(
        &mut self,
        geometries: Vec<Arc<Geometry>>,
        material: &Arc<Material>,
        place: Value<'_>,
    ) -> Result<Arc<Mesh>> {
        let job = (geometries.iter().map(Arc::as_ptr).collect(), Arc::as_ptr(material));
        if let Some((mesh, _)) = self.painted.get(&job) {
            return Ok(mesh.clone());
        }
        let mut mesh = Mesh::default();
        for given in &geometries {
            let geometry =
                fitted(given, material).map_err(|need| place.fault(format!("{} needs {need}", material.label())))?;
            if !Arc::ptr_eq(given, &geometry) {
                self.budget.remake_mesh(geometry.positions.len()).map_err(|cause| place.fault(cause))?;
            }
            mesh.primitives.push(Primitive { geometry, material: material.clone() });
        }
        if !material.textures.is_empty() && mesh.primitives.iter().any(|part| part.geometry.uvs[0].is_empty()) {
            let cause =
                "the mesh has no texture coordinates, so its textures show one texel; `uv_planes` can make them";
            let warning = place.fault(cause).to_string();
            if self.scene.warnings.last() != Some(&warning) {
                self.scene.warnings.push(warning);
            }
        }
        let mesh = Arc::new(mesh);
        self.painted.insert(job, (mesh.clone(), geometries));
        Ok(mesh)
    }
}

/// The geometry with all that the material needs of it, or else what it cannot be given.
fn fitted(geometry: &Arc<Geometry>, material: &Material) -> Result<Arc<Geometry>, &'static str> {
    let (mut geometry, is_displaced) = (geometry.clone(), material.displacement != 0.0);
    let has_triangles = geometry.topology == Topology::Triangles;
    if material.is_reshaped() && !has_triangles {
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
    if let Some(mapping) = Mapping::of(material).filter(|_| has_triangles && has_uvs)
        && (geometry.tangents.is_empty() || mapping.is_turned())
    {
        let own = Arc::make_mut(&mut geometry);
        (own.tangents, own.exact) = (Vec::new(), None);
        tangents::generate(own, mapping);
    }
    Ok(geometry)
}
