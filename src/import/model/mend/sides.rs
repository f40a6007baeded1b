//! Mends double-sided surfaces whose sides are confused.
//!
//! A face that is doubled back to back would be drawn twice at the same depth, so both copies become single-sided. And
//! the back of a face is shaded with its normals negated, so a face whose normals point backwards is turned round.

use std::sync::Arc;

use glam::Vec3;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::import::model::edges::{COPLANAR_COSINE, MIN_FAULTY_FRACTION, Triangles};
use crate::import::model::normals::area_normal;
use crate::import::model::vertices;
use crate::scene::material::Material;
use crate::scene::mesh::{Geometry, Mesh, Primitive, Topology};

/// The two sides of a quad that is not planar may be split along different diagonals, and still fold this sharply.
const FOLDED_COSINE: f64 = -0.8;
/// Normals point backwards if their cosine with the face's is below this. Foliage often has them sideways on purpose.
const BACKWARD_COSINE: f64 = -0.5;
const SAMPLE_TRIANGLES: usize = 1 << 10;

/// Single-sided copies of materials, each with the original whose address is its key.
#[derive(Default)]
pub struct SingleSided(Mutex<FxHashMap<usize, [Arc<Material>; 2]>>);

impl SingleSided {
    fn of(&self, material: &Arc<Material>) -> Arc<Material> {
        let copy = || [material.clone(), Arc::new(Material { double_sided: false, ..Material::clone(material) })];
        self.0.lock().entry(Arc::as_ptr(material).addr()).or_insert_with(copy)[1].clone()
    }
}

/// The meshes must share one space.
pub fn mend(mut meshes: Vec<&mut Mesh>, single_sided: &SingleSided) {
    // A geometry that several primitives share would have to be examined and copied for each.
    let is_candidate = |Primitive { geometry, material }: &Primitive| {
        geometry.topology == Topology::Triangles
            && Arc::strong_count(geometry) == 1
            && material.double_sided
            && material.thickness == 0.0
    };
    let candidates = || meshes.iter().flat_map(|mesh| &mesh.primitives).filter(|primitive| is_candidate(primitive));
    let doubled = find_doubled(&Triangles::new(candidates().map(|primitive| &*primitive.geometry).collect()));
    let mut doubled = doubled.as_deref();
    for mesh in &mut meshes {
        let mut added = Vec::new();
        for primitive in mesh.primitives.iter_mut().filter(|primitive| is_candidate(primitive)) {
            let Primitive { geometry, material } = primitive;
            let geometry = Arc::make_mut(geometry);
            let own = doubled.as_mut().and_then(|rest| rest.split_off(..geometry.primitive_count()));
            if let Some(own) = own.filter(|own| own.contains(&true)) {
                let mut twins = take_triangles(geometry, own);
                turn_normals_forward(&mut twins);
                added.push(Primitive { geometry: Arc::new(twins), material: single_sided.of(material) });
            }
            turn_faces_to_normals(geometry);
        }
        mesh.primitives.retain(|primitive| !primitive.geometry.indices.is_empty());
        mesh.primitives.extend(added);
    }
}

/// For each triangle, whether another lies back to back with it. It is `None` if too few do.
fn find_doubled(triangles: &Triangles) -> Option<Vec<bool>> {
    if !triangles.has_folds(&triangles.sample_edges()) {
        return None;
    }
    // A triangle is doubled if it folds flat at one edge, which scores 2, or sharply at two edges, which score 1 each.
    let mut evidence = vec![0_u8; triangles.count()];
    for edge in triangles.edges().iter() {
        for half in edge {
            let fold = triangles.fold(half, edge);
            evidence[half.triangle as usize] += u8::from(fold < -COPLANAR_COSINE) + u8::from(fold < FOLDED_COSINE);
        }
    }
    Some(evidence.into_iter().map(|evidence| evidence >= 2).collect())
}

/// Moves the chosen triangles into a geometry of their own.
fn take_triangles(geometry: &mut Geometry, is_chosen: &[bool]) -> Geometry {
    let all = std::mem::take(&mut geometry.indices);
    let mut taken = geometry.clone();
    for (corners, &is_chosen) in all.chunks(3).zip(is_chosen) {
        if is_chosen { &mut taken.indices } else { &mut geometry.indices }.extend(corners);
    }
    vertices::drop_unused(geometry);
    vertices::drop_unused(&mut taken);
    taken
}

/// Twice the triangle's area, and whether its normals point backwards.
fn examine(geometry: &Geometry, corners: &[u32; 3]) -> (f64, bool) {
    let face = area_normal(corners.map(|corner| geometry.positions[corner as usize]));
    let normals = corners.iter().filter_map(|&corner| geometry.normals.get(corner as usize));
    (face.length(), face.dot(normals.sum::<Vec3>().as_dvec3() / 3.0) < BACKWARD_COSINE * face.length())
}

fn turn_faces_to_normals(geometry: &mut Geometry) {
    let triangles = geometry.indices.as_chunks::<3>().0;
    let sample =
        || triangles.iter().step_by((triangles.len() / SAMPLE_TRIANGLES) | 1).map(|corners| examine(geometry, corners));
    let backward_area: f64 = sample().filter(|&(_, is_backward)| is_backward).map(|(area, _)| area).sum();
    if backward_area > MIN_FAULTY_FRACTION * sample().map(|(area, _)| area).sum::<f64>() {
        let turn = |corners @ &[a, b, c]: &[u32; 3]| if examine(geometry, corners).1 { [a, c, b] } else { [a, b, c] };
        geometry.indices = triangles.iter().flat_map(turn).collect();
    }
}

/// Negates the normals that point backwards. Exporters often give a face's twin the same normals, and its winding must
/// stay.
fn turn_normals_forward(geometry: &mut Geometry) {
    let triangles = geometry.indices.as_chunks::<3>().0;
    if triangles.iter().any(|corners| examine(geometry, corners).1) {
        let sign = |corners| if examine(geometry, corners).1 { -1.0 } else { 1.0 };
        let turned =
            |corners| <[u32; 3]>::clone(corners).map(|corner| geometry.normals[corner as usize] * sign(corners));
        let normals: Vec<_> = triangles.iter().flat_map(turned).collect();
        geometry.normals = vertices::split(geometry, &normals);
    }
}
