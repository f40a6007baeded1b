//! The node hierarchy, and what is attached to it: meshes, instances, skins, lights and cameras.

use std::collections::{BTreeMap, BTreeSet};
use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};
use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec2, DVec3, Vec3};
use gltf::json;

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{self, Document, Entry};
use crate::import::limits;
use crate::import::model::source::{At, ParseResult, Source, quoted};
use crate::scene::animation::unit_rotation;
use crate::scene::camera::{Optics, Projection};
use crate::scene::graph::{Graph, Joint, Node, Skin};
use crate::scene::light::{Light, LightKind};
use crate::scene::mesh::Mesh;
use crate::scene::transform::Transform;

/// The file's nodes, made to form a forest. All indices are the file's own node indices.
pub struct Hierarchy {
    parents: Vec<Option<usize>>,
    /// Whether each node is in the chosen scene.
    in_scene: Vec<bool>,
    /// The nodes to keep, parents first.
    order: Vec<usize>,
    /// Each node's index in the graph, if it is kept.
    pub graph_indices: Vec<Option<usize>>,
}

/// Turns a fault into a warning that ends with its consequence.
#[track_caller]
fn or_warn<T>(result: ParseResult<T>, source: &Source, consequence: &str) -> Option<T> {
    match result {
        Ok(value) => return Some(value),
        Err(error) => source.warn(error.with_consequence(consequence)),
    }
    None
}

impl Hierarchy {
    pub fn new(Asset { document, source, .. }: &Asset, scene: Option<usize>) -> ParseResult<Self> {
        let count = document.nodes.len();
        limits::NODES.check(count as u64)?;
        let mut parents = parents(document, source);
        let mut order = parents_first(document, &mut parents, source)?;
        // If the file has no scene, all its nodes are shown.
        let scene =
            scene.or(document.scene).or((!document.scenes.is_empty()).then_some(0)).map(|index| Entry("scenes", index));
        let scene = scene
            .and_then(|place| Some((place, or_warn(place.look_up(&document.scenes), source, "all nodes are shown")?)));
        let mut in_scene = vec![scene.is_none(); count];
        for (place, &root) in scene.iter().flat_map(|&(place, scene)| scene.nodes.iter().map(move |root| (place, root)))
        {
            match Entry("nodes", root).look_up(&document.nodes).at(place) {
                Ok(_) => in_scene[root] = true,
                Err(error) => source.lose(error, "it is left out"),
            }
        }
        order.iter().for_each(|&node| in_scene[node] |= parents[node].is_some_and(|parent| in_scene[parent]));

        // Joints and ancestors outside the scene are kept too, since they transform what is in it.
        let mut kept = in_scene.clone();
        let joints = document.skins.iter().flat_map(|skin| &skin.joints).map(|joint| joint.value());
        joints.filter(|&joint| joint < count).for_each(|joint| kept[joint] = true);
        for &node in order.iter().rev() {
            parents[node].into_iter().for_each(|parent| kept[parent] |= kept[node]);
        }
        order.retain(|&node| kept[node]);
        let mut graph_indices = vec![None; count];
        order.iter().enumerate().for_each(|(index, &node)| graph_indices[node] = Some(index));
        Ok(Self { parents, in_scene, order, graph_indices })
    }

    /// The indices of the meshes that the scene uses.
    pub fn meshes(&self, Asset { document, source, .. }: &Asset) -> Vec<usize> {
        let mut meshes = BTreeSet::new();
        for (index, node) in document.nodes.iter().enumerate().filter(|&(index, _)| self.in_scene[index]) {
            match node.mesh.map(|mesh| Entry("meshes", mesh).look_up(&document.meshes).at(Entry("nodes", index))) {
                Some(Err(error)) => source.lose(error, "it is left out"),
                _ => meshes.extend(node.mesh),
            }
        }
        meshes.into_iter().collect()
    }

    /// `may_appear` holds the graph indices of the nodes whose visibility is animated.
    pub fn build(
        &self,
        asset: &Asset,
        meshes: &BTreeMap<usize, Arc<Mesh>>,
        may_appear: &BTreeSet<usize>,
    ) -> ParseResult<Graph> {
        let mut graph = Graph::default();
        let mut skins = Vec::new();
        for (index, skin) in asset.document.skins.iter().enumerate() {
            let skin = or_warn(self.skin(asset, skin).at(Entry("skins", index)), asset.source, "the skin is left out");
            skins.push(skin.is_some().then_some(graph.skins.len()));
            graph.skins.extend(skin);
        }
        let mut is_never_seen = vec![false; self.parents.len()];
        for &index in &self.order {
            let (entry, place) = (&asset.document.nodes[index], Entry("nodes", index));
            let parent = self.parents[index].and_then(|parent| self.graph_indices[parent]);
            let is_hidden = entry.extensions.visibility.visible == Some(false);
            let mut node =
                Node { name: entry.name.clone(), parent, transform: transform(entry), is_hidden, ..Node::default() };
            if self.in_scene[index] {
                add_attachments(&mut node, entry, asset, meshes, place)?;
            }
            if let Some((mesh, skin)) = node.mesh.as_ref().zip(entry.skin.map(|skin| Entry("skins", skin))) {
                let check = |kept: &Option<usize>| {
                    kept.map(|kept| check_joints(mesh, &graph.skins[kept]).map(|()| kept)).transpose()
                };
                let checked = skin.look_up(&skins).and_then(|kept| check(kept).at(skin)).at(place);
                node.skin = or_warn(checked, asset.source, "the mesh is shown without its skin").flatten();
            }
            is_never_seen[index] = is_hidden && !may_appear.contains(&graph.nodes.len())
                || self.parents[index].is_some_and(|parent| is_never_seen[parent]);
            if is_never_seen[index] {
                node.mesh = None;
                node.light = None;
            }
            graph.push(node);
        }
        for (parent, &index) in self.order.iter().enumerate() {
            if let Some(instancing) = &asset.document.nodes[index].extensions.instancing {
                let added = add_instances(&mut graph, parent, instancing, asset).at(Entry("nodes", index));
                or_warn(added, asset.source, "the mesh is shown once");
            }
        }
        Ok(graph)
    }

    /// The number of the file's nodes in the graph. Those after them are instances.
    pub fn kept_count(&self) -> usize {
        self.order.len()
    }

    fn skin(&self, asset: &Asset, entry: &json::Skin) -> ParseResult<Skin> {
        let matrices = match entry.inverse_bind_matrices {
            Some(index) => Accessor::open(asset, index.value())?.finite_rows(asset).at("inverseBindMatrices")?,
            None => vec![glam::Mat4::IDENTITY.to_cols_array(); entry.joints.len()],
        };
        if entry.joints.is_empty() || matrices.len() < entry.joints.len() {
            return Err(
                format!("it has {} joints and {} inverse bind matrices", entry.joints.len(), matrices.len()).into()
            );
        }
        let joint = |(index, matrix): (&json::Index<_>, [f32; 16])| {
            let node = Entry("nodes", index.value()).look_up(&self.graph_indices)?.expect("every joint is kept");
            Ok(Joint { node, joint_from_mesh: affine(matrix.map(f64::from)) })
        };
        Ok(Skin {
            joints: entry.joints.iter().zip(matrices).map(joint).collect::<ParseResult<_>>()?,
            post_transform: None,
        })
    }
}

/// A node keeps the first parent that claims it.
fn parents(document: &Document, source: &Source) -> Vec<Option<usize>> {
    let mut parents = vec![None; document.nodes.len()];
    for (parent, node) in document.nodes.iter().enumerate() {
        for &child in &node.children {
            match Entry("nodes", child).look_up(&parents).at(Entry("nodes", parent)) {
                Ok(None) => parents[child] = Some(parent),
                Ok(Some(other)) => {
                    let cause =
                        format!("it is a child of nodes[{other}] and again of nodes[{parent}]; only the first counts");
                    source.warn_at(Entry("nodes", child), cause);
                }
                Err(error) => source.lose(error, "it is left out"),
            }
        }
    }
    parents
}

/// Orders the nodes depth first, in the file's order, without recursion. A cycle is cut at its first node.
fn parents_first(document: &Document, parents: &mut [Option<usize>], source: &Source) -> ParseResult<Vec<usize>> {
    let roots: Vec<_> = (0..parents.len()).filter(|&node| parents[node].is_none()).collect();
    let mut order = Vec::new();
    let mut reached = vec![false; parents.len()];
    for root in roots.into_iter().chain(0..parents.len()) {
        if !reached[root] && parents[root].take().is_some() {
            source.warn_at(Entry("nodes", root), "its ancestors form a cycle; it becomes a root");
        }
        let mut pending = vec![(root, 1)];
        while let Some((node, depth)) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                limits::NESTING.check(depth).at(Entry("nodes", node))?;
                order.push(node);
                let children = document.nodes[node].children.iter().rev();
                pending.extend(
                    children.filter(|&&child| parents.get(child) == Some(&Some(node))).map(|&child| (child, depth + 1)),
                );
            }
        }
    }
    Ok(order)
}

fn affine(columns: [f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(&columns))
}

fn trs_transform(translation: [f64; 3], rotation: [f64; 4], scale: [f64; 3]) -> Transform {
    Transform::Decomposed { translation: translation.into(), rotation: unit_rotation(rotation), scale: scale.into() }
}

fn transform(node: &document::Node) -> Transform {
    // Some exporters write an identity matrix beside the translation, rotation and scale that they mean.
    match node.matrix.map(affine).filter(|&matrix| matrix != DAffine3::IDENTITY) {
        Some(matrix) => Transform::Matrix(matrix),
        None => trs_transform(node.translation, node.rotation, node.scale.unwrap_or(DVec3::ONE.into())),
    }
}

/// Gives a node its mesh, morph weights, light and camera.
fn add_attachments(
    node: &mut Node,
    entry: &document::Node,
    Asset { document, buffers, source }: &Asset,
    meshes: &BTreeMap<usize, Arc<Mesh>>,
    user: Entry,
) -> ParseResult<()> {
    if let Some((&index, mesh)) = entry.mesh.and_then(|index| meshes.get_key_value(&index)) {
        let weights = entry.weights.as_ref().or(document.meshes[index].weights.as_ref());
        buffers.reserve(weights.map_or(0, Vec::len), size_of::<f32>()).at(user)?;
        node.morph_weights =
            weights.into_iter().flatten().map(|&weight| if weight.is_finite() { weight } else { 0.0 }).collect();
        node.mesh = Some(mesh.clone());
    }
    if let Some(place) = entry.extensions.light.as_ref().map(|extension| Entry("lights", extension.light)) {
        let light = place.look_up(&document.extensions.lights.lights).at(user).and_then(|entry| light(entry).at(place));
        node.light = or_warn(light, source, "the light is left out");
    }
    if let Some(place) = entry.camera.map(|index| Entry("cameras", index)) {
        let camera = place.look_up(&document.cameras).at(user);
        if node.name.is_empty() {
            node.name = camera.as_ref().ok().and_then(|camera| camera.name.clone()).unwrap_or_default();
        }
        node.camera = or_warn(camera.and_then(|camera| optics(camera).at(place)), source, "the camera is left out");
    }
    Ok(())
}

fn check_joints(mesh: &Mesh, skin: &Skin) -> ParseResult<()> {
    let needed = mesh.primitives.iter().map(|primitive| primitive.geometry.extents().joints.len()).max().unwrap_or(0);
    if needed > skin.joints.len() {
        return Err(format!("the mesh uses joint {}, but the skin has only {}", needed - 1, skin.joints.len()).into());
    }
    Ok(())
}

/// Moves a node's mesh into one child for each instance.
fn add_instances(
    graph: &mut Graph,
    parent: usize,
    instancing: &document::Instancing,
    asset: &Asset,
) -> ParseResult<()> {
    let open = |name| instancing.attributes.get(name).map(|&index| Accessor::open(asset, index).at(name)).transpose();
    let accessors = [open("TRANSLATION")?, open("ROTATION")?, open("SCALE")?];
    let Some(count) = accessors.iter().flatten().map(|accessor| accessor.count).min() else { return Ok(()) };
    limits::NODES.check((graph.nodes.len() + count) as u64)?;
    let [translations, rotations, scales] = accessors;
    let translations =
        translations.map_or(Ok(vec![[0.0; 3]; count]), |accessor| accessor.finite_rows(asset)).at("TRANSLATION")?;
    let rotations =
        rotations.map_or(Ok(vec![[0.0; 4]; count]), |accessor| accessor.finite_rows(asset)).at("ROTATION")?;
    let scales = scales.map_or(Ok(vec![[1.0; 3]; count]), |accessor| accessor.finite_rows(asset)).at("SCALE")?;

    let template =
        Node { parent: Some(parent), light: None, camera: None, is_hidden: false, ..graph.nodes[parent].clone() };
    asset.buffers.reserve(count, template.name.len() + size_of_val(template.morph_weights.as_slice()))?;
    graph.nodes[parent].mesh = None;
    for i in 0..count {
        let transform =
            trs_transform(translations[i].map(f64::from), rotations[i].map(f64::from), scales[i].map(f64::from));
        graph.push(Node { transform, ..template.clone() });
    }
    Ok(())
}

fn light(entry: &document::Light) -> ParseResult<Light> {
    let kind = match entry.kind.as_str() {
        "directional" => LightKind::Directional,
        "point" => LightKind::Point,
        "spot" => {
            let outer_radians = entry.spot.outer_cone_angle.unwrap_or(FRAC_PI_4).clamp(0.0, FRAC_PI_2);
            let inner_radians = entry.spot.inner_cone_angle.unwrap_or(0.0).clamp(0.0, outer_radians);
            LightKind::Spot { inner_radians, outer_radians, exponent: 0.0 }
        }
        other => return Err(format!("{} is not directional, point or spot", quoted(other)).into()),
    };
    let color = entry.color.map_or(Vec3::ONE, Vec3::from);
    let intensity = entry.intensity.unwrap_or(1.0);
    if !(color * intensity).is_finite() || color.min_element() < 0.0 || intensity < 0.0 {
        return Err("its colour and intensity must be finite and not negative".into());
    }
    let range = entry.range.filter(|&range| range > 0.0 && range.is_finite() && kind != LightKind::Directional);
    Ok(Light { range, ..Light::new(kind, color, intensity) })
}

fn optics(entry: &json::Camera) -> ParseResult<Optics> {
    let (projection, near, far) =
        match (document::valid(&entry.type_, "type")?, &entry.perspective, &entry.orthographic) {
            (json::camera::Type::Perspective, Some(lens), _) if lens.yfov > 0.0 && lens.yfov < std::f32::consts::PI => {
                (Projection::Perspective { vertical_degrees: f64::from(lens.yfov).to_degrees() }, lens.znear, lens.zfar)
            }
            (json::camera::Type::Orthographic, _, Some(lens)) if lens.ymag.is_normal() => (
                Projection::Parallel { height: 2.0 * f64::from(lens.ymag.abs()), shear: DVec2::ZERO },
                lens.znear,
                Some(lens.zfar),
            ),
            _ => return Err("its field of view is missing or out of range".into()),
        };
    let far = far.filter(|&far| far > near.max(0.0) && far.is_finite()).map(f64::from);
    Ok(Optics { near: (near > 0.0 && near.is_finite()).then_some(near.into()), far, ..Optics::new(projection) })
}
