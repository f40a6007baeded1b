//! Vertices, and the primitives that join them.

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3, Vec4};

use super::material::Material;
use crate::geometry::bounds::Aabb;

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub primitives: Vec<Primitive>,
}

#[derive(Clone, Debug)]
pub struct Primitive {
    pub geometry: Arc<Geometry>,
    pub material: Arc<Material>,
}

/// Each attribute is empty or holds one finite value per position, and every index is in range: the GPU trusts this.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    pub topology: Topology,
    /// A whole number of primitives. Triangles face the side from which they run counter-clockwise.
    pub indices: Vec<u32>,
    pub positions: Vec<Vec3>,
    /// Unit length. Without them triangles are shaded flat, and lines and points are unlit.
    pub normals: Vec<Vec3>,
    /// As in glTF: a unit vector along +u, and in w the sign by which normal × tangent points up the image.
    /// Needed, with normals, for normal maps and anisotropy.
    pub tangents: Vec<Vec4>,
    /// (0, 0) is an image's top left corner.
    pub uvs: [Vec<Vec2>; 2],
    /// Linear RGBA from 0 to 1, which multiplies the base colour.
    pub colors: Vec<Vec4>,
    /// Sets of four joints per vertex. Over all sets, a vertex's weights add up to 1.
    pub influences: Vec<Vec<Influence>>,
    pub morph_targets: Vec<MorphTarget>,
    /// The true shape that the triangles stand for, where a ray tracer can do better than they.
    pub exact: Option<Exact>,
    /// Filled on first use, so leave it at its default and do not move positions afterwards.
    pub extents: OnceLock<Extents>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Topology {
    #[default]
    Triangles,
    Lines,
    Points,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exact {
    /// Of radius 1, about the origin.
    Sphere,
    /// From −1 to 1 in X and Z, facing +Y.
    Plane,
}

/// The ways in which files string vertices together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assembly {
    Points,
    Lines,
    LineStrip,
    LineLoop,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Influence {
    /// Indices into the skin's joints.
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

/// Offsets from the rest shape. Each list is empty or holds one per position.
#[derive(Clone, Debug, Default)]
pub struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec3>,
}

/// Boxes from which any pose can be bounded without visiting its vertices.
#[derive(Clone, Debug)]
pub struct Extents {
    pub rest: Aabb,
    /// Around the offsets of each morph target, and around zero.
    pub morph_targets: Vec<Aabb>,
    /// Around the rest positions that each joint moves.
    pub joints: Vec<Aabb>,
}

impl Topology {
    pub fn vertices_per_primitive(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

impl Assembly {
    /// Unrolls strips, loops and fans into plain lists, so that no later stage meets them. Leftovers are dropped.
    pub fn into_list(self, mut indices: Vec<u32>) -> (Topology, Vec<u32>) {
        let topology = match self {
            Self::Points => Topology::Points,
            Self::Lines | Self::LineStrip | Self::LineLoop => Topology::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Topology::Triangles,
        };
        if self == Self::LineLoop && indices.len() > 2 {
            indices.push(indices[0]);
        }
        let list = match self {
            Self::Points | Self::Lines | Self::Triangles => {
                indices.truncate(indices.len() - indices.len() % topology.vertices_per_primitive());
                indices
            }
            Self::LineStrip | Self::LineLoop => indices.windows(2).flatten().copied().collect(),
            // Every second triangle of a strip runs the other way round.
            Self::TriangleStrip => {
                indices.windows(3).enumerate().flat_map(|(i, v)| [v[0], v[1 + i % 2], v[2 - i % 2]]).collect()
            }
            Self::TriangleFan => indices.windows(2).skip(1).flat_map(|v| [v[0], v[1], indices[0]]).collect(),
        };
        (topology, list)
    }
}

impl Geometry {
    pub fn primitive_count(&self) -> usize {
        self.indices.len() / self.topology.vertices_per_primitive()
    }

    /// The plane of the triangles, with a unit normal on their front, if they all lie in one.
    pub fn plane(&self) -> Option<Vec4> {
        let corners = |triangle: &[u32]| [0, 1, 2].map(|corner| self.positions[triangle[corner] as usize]);
        let triangles = self.indices.chunks_exact(3).filter(|_| self.topology == Topology::Triangles).map(corners);
        let normal = triangles.map(|[a, b, c]| (b - a).cross(c - a)).sum::<Vec3>().try_normalize()?;
        let heights = || self.indices.iter().map(|&index| normal.dot(self.positions[index as usize]));
        let low = heights().fold(f32::MAX, f32::min);
        let high = heights().fold(f32::MIN, f32::max);
        (f64::from(high - low) <= 1e-3 * self.extents().rest.radius()).then(|| normal.extend(-high))
    }

    /// With normals that are the mean of the triangles' around each vertex, weighted by area.
    pub fn with_smooth_normals(&self) -> Self {
        let mut normals = vec![Vec3::ZERO; self.positions.len()];
        for triangle in self.indices.chunks_exact(3) {
            let [a, b, c] = [0, 1, 2].map(|corner| self.positions[triangle[corner] as usize]);
            triangle.iter().for_each(|&index| normals[index as usize] += (b - a).cross(c - a));
        }
        Self { normals: normals.into_iter().map(|sum| sum.normalize_or(Vec3::Y)).collect(), ..self.clone() }
    }

    pub fn extents(&self) -> &Extents {
        let around = |points: &[Vec3]| Aabb::around(points.iter().map(|point| point.as_dvec3()));
        self.extents.get_or_init(|| Extents {
            rest: around(&self.positions),
            morph_targets: (self.morph_targets.iter())
                .map(|target| around(&target.positions).union(around(&[Vec3::ZERO])))
                .collect(),
            joints: self.joint_extents(),
        })
    }

    fn joint_extents(&self) -> Vec<Aabb> {
        let mut extents = Vec::new();
        for (influence, position) in self.influences.iter().flat_map(|set| set.iter().zip(&self.positions)) {
            for (joint, _) in influence.joints.map(usize::from).into_iter().zip(influence.weights).filter(|j| j.1 > 0.0)
            {
                extents.resize(extents.len().max(joint + 1), Aabb::EMPTY);
                extents[joint] = extents[joint].union(Aabb::around([position.as_dvec3()]));
            }
        }
        extents
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strips_loops_and_fans_unroll_with_their_winding() {
        let unrolled = |assembly: Assembly| assembly.into_list(vec![0, 1, 2, 3]).1;
        assert_eq!(unrolled(Assembly::TriangleStrip), [0, 1, 2, 1, 3, 2]);
        assert_eq!(unrolled(Assembly::TriangleFan), [1, 2, 0, 2, 3, 0]);
        assert_eq!(unrolled(Assembly::Triangles), [0, 1, 2]);
        assert_eq!(unrolled(Assembly::LineStrip), [0, 1, 1, 2, 2, 3]);
        assert_eq!(unrolled(Assembly::LineLoop), [0, 1, 1, 2, 2, 3, 3, 0]);
        assert!(Assembly::TriangleFan.into_list(vec![]).1.is_empty());
    }
}
