//! Groups planar reflectors by their plane, since each plane costs one mirrored view.

use glam::{DMat4, DVec4};

use super::mesh_key::MeshKey;
use super::render_object::{Phase, RenderObject};

/// Two planes are the same if their normals differ by less than this,
const NORMAL_TOLERANCE: f64 = 1e-6;
/// and an object's centre lies within this fraction of its radius from the other plane.
const RELATIVE_DISTANCE_TOLERANCE: f64 = 1e-5;

/// The objects of one kind that reflect in one plane.
pub struct Reflector {
    /// The plane has a unit normal, on the objects' front side.
    pub plane: DVec4,
    pub kind: ReflectorKind,
    /// The indices of the objects.
    pub objects: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ReflectorKind {
    Mirror,
    Water,
}

pub fn find<R>(objects: &[RenderObject<R>]) -> Vec<Reflector> {
    let mut reflectors = Vec::<Reflector>::new();
    for object in objects.iter().filter(|object| object.key.has(MeshKey::MIRROR | MeshKey::WATER)) {
        let Some(local_plane) = object.geometry().plane() else { continue };
        // Planes transform by the inverse transpose.
        let plane = DMat4::from(object.instance.world_from_object.inverse()).transpose() * local_plane.as_dvec4();
        let plane = plane / plane.truncate().length();
        let kind = if object.phase == Phase::Water { ReflectorKind::Water } else { ReflectorKind::Mirror };
        let bounds = object.bounds();
        let is_coplanar = |other: &&mut Reflector| {
            other.kind == kind
                && other.plane.truncate().abs_diff_eq(plane.truncate(), NORMAL_TOLERANCE)
                && other.plane.dot(bounds.centre().extend(1.0)).abs() <= RELATIVE_DISTANCE_TOLERANCE * bounds.radius()
        };
        match reflectors.iter_mut().find(is_coplanar) {
            Some(known) => known.objects.push(object.index),
            None if plane.is_finite() => reflectors.push(Reflector { plane, kind, objects: vec![object.index] }),
            None => {}
        }
    }
    reflectors
}
