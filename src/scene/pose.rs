//! The scene graph evaluated at one time and flattened into world space.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::animation::Property;
use super::camera::Camera;
use super::graph::{Graph, Joint, Skin};
use super::light::{Light, LightKind};
use super::material::AlphaMode;
use super::mesh::{Geometry, Primitive};
use super::operations::Operations;
use crate::geometry::bounds::Aabb;

pub struct Pose<'a> {
    pub world_from_node: Vec<DAffine3>,
    pub instances: Vec<Instance<'a>>,
    pub lights: Vec<PlacedLight>,
}

/// One instance of a primitive.
#[derive(Clone)]
pub struct Instance<'a> {
    pub primitive: Cow<'a, Primitive>,
    /// The node's index plus one, as the `id` AOV stores it. It is 0 for geometry that a renderer adds.
    pub id: u32,
    pub world_from_object: DAffine3,
    /// This is boxed because few instances have one, and a scene may have millions.
    pub deformation: Option<Box<Deformation>>,
    /// The primitive's own geometry, if a finer one has replaced it.
    pub untessellated: Option<Arc<Geometry>>,
    pub not_shadow_caster: bool,
    /// A conservative bounding box in world space.
    pub bounds: Aabb,
}

/// An instance's morph weights and joint matrices. Morphing is applied before skinning.
#[derive(Clone, PartialEq)]
pub struct Deformation {
    /// One weight per morph target.
    pub morph_weights: Vec<f32>,
    /// One matrix per joint, or none if there is no skin.
    pub object_from_rest: Vec<DAffine3>,
}

#[derive(Clone, Copy, Debug)]
pub struct PlacedLight {
    pub light: Light,
    pub position: DVec3,
    /// The unit direction in which the light travels.
    pub direction: DVec3,
}

impl<'a> Pose<'a> {
    /// Evaluates the graph. Billboards turn to the `facing` camera, or keep their own rotation if there is none.
    pub fn new(graph: &'a Graph, time_seconds: Option<f64>, facing: Option<&Camera>) -> Self {
        let mut states: Vec<_> = graph.nodes.iter().map(|node| (node.transform, node.morph_weights.clone())).collect();
        let mut is_hidden: Vec<_> = graph.nodes.iter().map(|node| node.is_hidden).collect();
        let mut lights = FxHashMap::default();
        for (channel, seconds) in graph.channels().filter_map(|channel| Some((channel, time_seconds?))) {
            let (transform, morph_weights) = &mut states[channel.node];
            match (channel.property, graph.nodes[channel.node].light) {
                (Property::Visibility, _) => is_hidden[channel.node] = channel.value(seconds)[0] == 0.0,
                (Property::Light(_), Some(rest)) => {
                    channel.apply_to_light(seconds, lights.entry(channel.node).or_insert(rest));
                }
                _ => channel.apply(seconds, transform, morph_weights),
            }
        }
        let mut pose = Self { world_from_node: Vec::with_capacity(states.len()), instances: vec![], lights: vec![] };
        for (node, (transform, _)) in graph.nodes.iter().zip(&states) {
            let world_from_parent = node.parent.map_or(DAffine3::IDENTITY, |parent| pose.world_from_node[parent]);
            let world_from_node = world_from_parent * transform.parent_from_node();
            pose.world_from_node.push(
                node.billboard
                    .zip(facing)
                    .map_or(world_from_node, |(billboard, camera)| billboard.face_camera(world_from_node, camera)),
            );
        }
        for (index, (node, (_, morph_weights))) in graph.nodes.iter().zip(&states).enumerate() {
            is_hidden[index] |= node.parent.is_some_and(|parent| is_hidden[parent]);
            if !is_hidden[index] {
                node.light.inspect(|rest| pose.add_light(index, *lights.get(&index).unwrap_or(rest)));
                pose.add_mesh(graph, index, morph_weights);
            }
        }
        time_seconds.inspect(|&seconds| pose.animate_materials(seconds));
        pose
    }

    fn add_light(&mut self, node: usize, mut light: Light) {
        if let LightKind::Spot { inner_radians, outer_radians, .. } = &mut light.kind {
            *inner_radians = inner_radians.min(*outer_radians);
        }
        let world_from_node = self.world_from_node[node];
        let direction = (-world_from_node.z_axis).try_normalize().unwrap_or(DVec3::NEG_Z);
        self.lights.push(PlacedLight { light, position: world_from_node.translation, direction });
    }

    /// Each material is evaluated once, so that its instances still share it.
    fn animate_materials(&mut self, seconds: f64) {
        let mut animated = FxHashMap::default();
        for Instance { primitive, .. } in &mut self.instances {
            let rest = &primitive.material;
            let Some(animation) = &rest.animation else { continue };
            let now = animated.entry(Arc::as_ptr(rest)).or_insert_with(|| Arc::new(animation.0(rest, seconds)));
            primitive.to_mut().material = now.clone();
        }
    }

    fn add_mesh(&mut self, graph: &'a Graph, index: usize, morph_weights: &[f32]) {
        let node = &graph.nodes[index];
        let world_from_node = self.world_from_node[index];
        for primitive in node.mesh.iter().flat_map(|mesh| &mesh.primitives) {
            let geometry = &primitive.geometry;
            let (world_from_object, object_from_rest) = match node.skin.filter(|_| !geometry.influences.is_empty()) {
                Some(skin) => self.skin_matrices(&graph.skins[skin], geometry),
                None => (world_from_node, vec![]),
            };
            let morph_weights: Vec<_> =
                (0..geometry.morph_targets.len()).map(|i| morph_weights.get(i).copied().unwrap_or(0.0)).collect();
            let primitive = match geometry.with_morphed_attributes(&morph_weights) {
                Some(morphed) => Cow::Owned(Primitive { geometry: Arc::new(morphed), ..primitive.clone() }),
                None => Cow::Borrowed(primitive),
            };
            let deforms = !object_from_rest.is_empty() || morph_weights.iter().any(|&weight| weight != 0.0);
            let deformation = deforms.then(|| Box::new(Deformation { morph_weights, object_from_rest }));
            let bounds = (deformation.as_ref())
                .map_or(geometry.extents().rest, |deformation| deformation.bounds(geometry))
                .transformed(&world_from_object)
                .expanded(primitive.material.max_offset());
            if !geometry.indices.is_empty() && bounds.radius().is_finite() {
                self.instances.push(Instance {
                    untessellated: None,
                    primitive,
                    id: index as u32 + 1,
                    world_from_object,
                    deformation,
                    not_shadow_caster: node.not_shadow_caster,
                    bounds,
                });
            }
        }
    }

    /// Returns a skinned mesh's `world_from_object` and its joint matrices. Its object space is that of a joint, which
    /// keeps the joint matrices small far from the origin. That joint is mirrored if most of the weight is on mirrored
    /// joints, which then flip the winding like any other node.
    fn skin_matrices(&self, skin: &Skin, geometry: &Geometry) -> (DAffine3, Vec<DAffine3>) {
        let matrix = |joint: &Joint| self.world_from_node[joint.node] * joint.joint_from_mesh;
        let post_transform = skin.post_transform.as_ref().map_or(DAffine3::IDENTITY, matrix);
        let world_from_rest: Vec<_> = skin.joints.iter().map(|joint| post_transform * matrix(joint)).collect();
        let is_mirrored = |matrix: &DAffine3| matrix.matrix3.determinant() < 0.0;
        let weights = world_from_rest.iter().zip(&geometry.extents().joint_weights);
        let balance: f32 = weights.map(|(matrix, &weight)| if is_mirrored(matrix) { -weight } else { weight }).sum();
        let world_from_object = (world_from_rest.iter().copied())
            .find(|matrix| is_mirrored(matrix) == (balance < 0.0) && matrix.inverse().is_finite())
            .unwrap_or(DAffine3::IDENTITY);
        let object_from_world = world_from_object.inverse();
        (world_from_object, world_from_rest.into_iter().map(|matrix| object_from_world * matrix).collect())
    }

    /// Returns a conservative bounding box, without visiting the vertices.
    pub fn bounds(&self) -> Aabb {
        self.instances.iter().map(|instance| instance.bounds).collect()
    }
}

impl Instance<'_> {
    /// The same instance, sharing its primitive instead of borrowing it from the graph.
    pub fn into_owned(self) -> Instance<'static> {
        Instance {
            primitive: Cow::Owned(self.primitive.into_owned()),
            id: self.id,
            world_from_object: self.world_from_object,
            deformation: self.deformation,
            untessellated: self.untessellated,
            not_shadow_caster: self.not_shadow_caster,
            bounds: self.bounds,
        }
    }

    pub fn world_position(&self, vertex: usize) -> DVec3 {
        let geometry = &self.primitive.geometry;
        let position = match &self.deformation {
            Some(deformation) => deformation.position(geometry, vertex),
            None => geometry.positions[vertex].as_dvec3(),
        };
        self.world_from_object.transform_point3(position)
    }

    /// Whether its alpha leaves nothing of it to see.
    pub fn is_clear(&self) -> bool {
        let Primitive { geometry, material } = &*self.primitive;
        let max_alpha = || if geometry.extents().is_clear { 0.0 } else { material.base_color.w };
        let is_clear = match material.alpha {
            AlphaMode::Opaque => false,
            AlphaMode::Mask(cutoff) => max_alpha() < cutoff,
            AlphaMode::Blend => max_alpha() == 0.0,
        };
        is_clear && material.operations == Operations::default() && material.water.is_none()
    }

    /// Whether the transform flips the winding of triangles.
    pub fn is_mirrored(&self) -> bool {
        self.world_from_object.matrix3.determinant() < 0.0
    }
}

impl Deformation {
    pub fn position(&self, geometry: &Geometry, vertex: usize) -> DVec3 {
        let offsets = (geometry.morph_targets.iter().zip(&self.morph_weights))
            .filter_map(|(target, &weight)| Some(*target.positions.get(vertex)? * weight));
        let morphed = (geometry.positions[vertex] + offsets.sum::<Vec3>()).as_dvec3();
        if self.object_from_rest.is_empty() {
            return morphed;
        }
        (geometry.influences.iter())
            .flat_map(|set| set[vertex].joints.into_iter().zip(set[vertex].weights))
            .filter_map(|(joint, weight)| {
                Some(self.object_from_rest.get(usize::from(joint))?.transform_point3(morphed) * f64::from(weight))
            })
            .sum()
    }

    /// Returns a conservative box around the deformed mesh. A skinned vertex is a weighted mean of its positions under
    /// each of its joints, so it lies in the union of the joints' transformed boxes.
    fn bounds(&self, geometry: &Geometry) -> Aabb {
        let extents = geometry.extents();
        let morphed = |rest: Aabb| {
            extents.morph_targets.iter().zip(&self.morph_weights).fold(rest, |bounds, (offsets, &weight)| {
                let scaled = Aabb::around([offsets.min, offsets.max].map(|offset| offset * f64::from(weight)));
                Aabb { min: bounds.min + scaled.min, max: bounds.max + scaled.max }
            })
        };
        if self.object_from_rest.is_empty() {
            return morphed(extents.rest);
        }
        extents
            .joints
            .iter()
            .zip(&self.object_from_rest)
            .map(|(&rest, matrix)| morphed(rest).transformed(matrix))
            .collect()
    }
}
