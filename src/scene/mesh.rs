//! Meshes, their primitives and their vertex data.

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3, Vec4};

use super::material::Material;
use crate::geometry::bounding_volume::BoundingVolume;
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

/// Vertex attributes and indices. Each attribute is empty or holds one finite value per position, and every index is in
/// range: the GPU relies on this.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    pub topology: Topology,
    /// The indices of a whole number of primitives. Front faces are counter-clockwise.
    pub indices: Vec<u32>,
    pub positions: Vec<Vec3>,
    /// Unit normals. Without them triangles are shaded flat, and lines and points are unlit.
    pub normals: Vec<Vec3>,
    /// Tangents as in glTF: a unit vector along +u, and in w the sign that makes normal × tangent point up the image.
    /// Normal maps and anisotropy need both these and normals.
    pub tangents: Vec<Vec4>,
    /// Two sets of texture coordinates, with (0, 0) at an image's top left corner.
    pub uvs: [Vec<Vec2>; 2],
    /// Linear RGBA from 0 to 1, which multiplies the base colour.
    pub colors: Vec<Vec4>,
    /// Sets of four joints per vertex. Over all sets, a vertex's weights add up to 1.
    pub influences: Vec<Vec<Influence>>,
    pub morph_targets: Vec<MorphTarget>,
    /// The analytic shape that the triangles approximate, which a ray tracer can use instead.
    pub analytic_shape: Option<AnalyticShape>,
    /// A cache that is filled on first use. Leave it at its default, and do not move positions once it is filled.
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
pub enum AnalyticShape {
    /// The unit sphere about the origin.
    Sphere,
    /// The square from −1 to 1 in X and Z, facing +Y.
    Plane,
}

/// The primitive modes that files use, including strips, loops and fans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrimitiveMode {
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

/// Offsets from the rest shape. Each list is empty or holds one offset per position.
#[derive(Clone, Debug, Default)]
pub struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec3>,
    pub uvs: [Vec<Vec2>; 2],
    pub colors: Vec<Vec4>,
}

/// Bounding boxes from which any pose can be bounded without visiting its vertices.
#[derive(Clone, Debug)]
pub struct Extents {
    pub rest: Aabb,
    /// For each morph target, the box around its offsets and zero.
    pub morph_targets: Vec<Aabb>,
    /// For each joint, the box around the rest positions of the vertices that it moves.
    pub joints: Vec<Aabb>,
    /// For each joint, the sum of its weights over all vertices.
    pub joint_weights: Vec<f32>,
    /// The vertices that can be seen, if some belong only to triangles without area. They are found for framing.
    pub visible_vertices: OnceLock<Option<Vec<u32>>>,
    /// Whether it has vertex colours, and all their alphas are 0.
    pub is_clear: bool,
    /// Tighter volumes around the rest positions, which are found when culling first asks for them.
    pub sphere: OnceLock<BoundingVolume>,
    pub oriented_box: OnceLock<BoundingVolume>,
    /// How far curved triangles can lie from the flat ones, which is found when they are first drawn.
    pub max_bulge: OnceLock<f32>,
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

impl PrimitiveMode {
    /// Converts strips, loops and fans to plain lists, so that no later code has to handle them. An incomplete
    /// primitive at the end is dropped.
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
            // Every second triangle of a strip has its winding reversed.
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

    /// Returns the plane of the triangles, with a unit normal on their front side, if they are coplanar.
    pub fn plane(&self) -> Option<Vec4> {
        let corners = |triangle: &[u32]| [0, 1, 2].map(|corner| self.positions[triangle[corner] as usize]);
        let triangles = self.indices.chunks_exact(3).filter(|_| self.topology == Topology::Triangles).map(corners);
        let normal = triangles.map(|[a, b, c]| (b - a).cross(c - a)).sum::<Vec3>().try_normalize()?;
        let heights = || self.indices.iter().map(|&index| normal.dot(self.positions[index as usize]));
        let low = heights().fold(f32::MAX, f32::min);
        let high = heights().fold(f32::MIN, f32::max);
        (f64::from(high - low) <= 1e-3 * self.extents().rest.radius()).then(|| normal.extend(-high))
    }

    /// Returns a copy whose normals are the area-weighted means of the face normals around each vertex.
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
            joint_weights: self.joint_weights(),
            visible_vertices: OnceLock::new(),
            is_clear: !self.colors.is_empty() && self.colors.iter().all(|color| color.w == 0.0),
            sphere: OnceLock::new(),
            oriented_box: OnceLock::new(),
            max_bulge: OnceLock::new(),
        })
    }

    /// A copy with the morph targets' colours and texture coordinates added in, if these weights change any.
    pub fn with_morphed_attributes(&self, weights: &[f32]) -> Option<Self> {
        let mut morphed = None;
        for (MorphTarget { uvs, colors, .. }, &weight) in self.morph_targets.iter().zip(weights) {
            if weight != 0.0 && colors.len() + uvs[0].len() + uvs[1].len() > 0 {
                let copy = morphed.get_or_insert_with(|| Self { extents: OnceLock::new(), ..self.clone() });
                copy.colors.iter_mut().zip(colors).for_each(|(color, offset)| *color += offset * weight);
                for (set, offsets) in copy.uvs.iter_mut().zip(uvs) {
                    let moved = set.iter_mut().zip(offsets);
                    moved.for_each(|(uv, offset)| *uv = (*uv + offset * weight).max(Vec2::MIN).min(Vec2::MAX));
                }
            }
        }
        let colors = morphed.iter_mut().flat_map(|copy| &mut copy.colors);
        colors.for_each(|color| *color = color.max(Vec4::ZERO).min(Vec4::ONE));
        morphed
    }

    fn joint_weights(&self) -> Vec<f32> {
        let mut sums = Vec::new();
        for (joint, weight) in
            self.influences.iter().flatten().flat_map(|each| each.joints.into_iter().zip(each.weights))
        {
            sums.resize(sums.len().max(usize::from(joint) + 1), 0.0);
            sums[usize::from(joint)] += weight;
        }
        sums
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
        let unrolled = |mode: PrimitiveMode| mode.into_list(vec![0, 1, 2, 3]).1;
        assert_eq!(unrolled(PrimitiveMode::TriangleStrip), [0, 1, 2, 1, 3, 2]);
        assert_eq!(unrolled(PrimitiveMode::TriangleFan), [1, 2, 0, 2, 3, 0]);
        assert_eq!(unrolled(PrimitiveMode::Triangles), [0, 1, 2]);
        assert_eq!(unrolled(PrimitiveMode::LineStrip), [0, 1, 1, 2, 2, 3]);
        assert_eq!(unrolled(PrimitiveMode::LineLoop), [0, 1, 1, 2, 2, 3, 3, 0]);
        assert!(PrimitiveMode::TriangleFan.into_list(vec![]).1.is_empty());
    }
}
