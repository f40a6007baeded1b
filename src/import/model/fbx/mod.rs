//! FBX, which the `ufbx` library parses. It also converts to metres and Y-up, and turns pivots, geometric transforms
//! and the ways of inheriting scale into plain nodes.

mod animation;
mod attachments;
mod material;
mod mesh;

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};
use rustc_hash::FxHashMap;

use super::options::{ModelOptions, choose};
use super::source::{ParseError, ParseResult, Source, quoted};
use crate::import::{limits, text};
use crate::scene::animation::{Property, unit_rotation};
use crate::scene::graph::{Graph, Joint, Node, Skin};
use crate::scene::transform::Transform;
use material::Materials;

pub fn read(mut bytes: Vec<u8>, source: &Source, options: &ModelOptions) -> ParseResult<Graph> {
    // ufbx knows neither byte-order marks nor the line endings of old Macs, which an editor may have left.
    if !bytes.starts_with(b"Kaydara") && (!bytes.starts_with(b";") || !bytes.contains(&b'\n')) {
        bytes = text::with_line_feeds(&text::decode(&bytes)).into_owned().into_bytes();
    }
    let limit = limits::expanded_bytes(bytes.len() as u64);
    let scene = ufbx::load_memory(&bytes, load_options(limit)).map_err(|error| describe(&error, &bytes))?;
    drop(bytes);
    limits::NODES.check(scene.nodes.len() as u64)?;
    warn_of_losses(&scene, source);
    let clip =
        choose("animation", options.animation.as_deref(), scene.anim_stacks.iter().map(|stack| &*stack.element.name))?;

    // ufbx lists parents before their children, so its nodes keep their indices.
    let mut graph =
        Graph { nodes: scene.nodes.iter().map(|node| self::node(node, &scene)).collect(), ..Graph::default() };
    graph.animations = animation::read(&scene, clip, limit, source);
    let mut materials = Materials::new(source);
    let mut reader = mesh::Reader { source, limit, used_bytes: 0 };
    let mut meshes = FxHashMap::default();
    let is_shown = shown_nodes(&scene, &graph);
    for (index, node) in scene.nodes.iter().enumerate() {
        if !is_shown[index] {
            graph.nodes[index].light = None;
        }
        let Some(mesh) = node.mesh.as_ref().filter(|_| is_shown[index]) else { continue };
        let key =
            (mesh.element.typed_id, Vec::from_iter(node.materials.iter().map(|material| material.element.typed_id)));
        if !meshes.contains_key(&key) {
            let (mesh, origin) =
                reader.mesh(node, mesh, &mut materials).map_err(|error| error.at(quoted(&node.element.name)))?;
            meshes.insert(key.clone(), (Arc::new(mesh), origin));
        }
        let (converted, origin) = meshes[&key].clone();
        let morph_weights = mesh::shapes(mesh).map(|(_, keyframe)| finite(keyframe.effective_weight) as f32).collect();
        let skin = mesh::skin(mesh).map(|deformer| {
            graph.skins.push(skin(deformer, node, &scene));
            graph.skins.len() - 1
        });
        let holder = match origin {
            DVec3::ZERO => index,
            _ => {
                let (name, transform) =
                    (graph.nodes[index].name.clone(), Transform::Matrix(DAffine3::from_translation(origin)));
                graph.push(Node { name, parent: Some(index), transform, ..Node::default() })
            }
        };
        let holder = &mut graph.nodes[holder];
        (holder.mesh, holder.skin, holder.morph_weights) = (Some(converted), skin, morph_weights);
    }
    if graph.nodes.iter().flat_map(|node| &node.mesh).all(|mesh| mesh.primitives.is_empty()) {
        source.first_loss().map_or(Ok(()), Err)?;
        if scene.nodes.iter().any(|node| node.mesh.is_some()) && meshes.is_empty() {
            source.warn("every mesh is hidden");
        }
    }
    Ok(graph)
}

fn load_options(limit: limits::Limit) -> ufbx::LoadOpts<'static> {
    let y_up = ufbx::CoordinateAxes::right_handed_y_up();
    ufbx::LoadOpts {
        temp_allocator: allocator(limit),
        result_allocator: allocator(limit),
        file_format: ufbx::FileFormat::Fbx,
        target_axes: y_up,
        target_unit_meters: 1.0,
        target_camera_axes: y_up,
        target_light_axes: y_up,
        geometry_transform_handling: ufbx::GeometryTransformHandling::HelperNodes,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        clean_skin_weights: true,
        use_blender_pbr_material: true,
        node_depth_limit: limits::NESTING.max as u32,
        ..Default::default()
    }
}

fn allocator(limit: limits::Limit) -> ufbx::AllocatorOpts {
    ufbx::AllocatorOpts { memory_limit: limit.max.try_into().unwrap_or(usize::MAX), ..Default::default() }
}

fn describe(error: &ufbx::Error, bytes: &[u8]) -> ParseError {
    let count = |brace| bytes.iter().filter(|&&byte| byte == brace).count();
    match (error.type_, missing_bytes(bytes)) {
        (ufbx::ErrorType::MemoryLimit, _) => "its decoded data is over the limit".into(),
        (_, Some(missing)) => format!("the file is cut short: at least {missing} bytes are missing").into(),
        (ufbx::ErrorType::TruncatedFile, _) => format!("the file is cut short after {} bytes", bytes.len()).into(),
        _ if !bytes.starts_with(b"Kaydara") && count(b'{') > count(b'}') => {
            format!("the file is cut short in line {}", count(b'\n') + 1).into()
        }
        _ => format!("not valid FBX: {} {}", error.description, error.info()).trim_end().into(),
    }
}

/// Each record of a binary file begins with the offset of its end, which shows by how much it overruns the file.
fn missing_bytes(bytes: &[u8]) -> Option<u64> {
    const VERSION_OFFSET: usize = 23;
    const FIRST_WIDE_VERSION: u32 = 7500;
    let version = u32::from_le_bytes(*bytes.strip_prefix(b"Kaydara").and(bytes.get(VERSION_OFFSET..))?.first_chunk()?);
    let mut at = VERSION_OFFSET as u64 + 4;
    while let Some(record) = bytes.get(at as usize..) {
        let end = u64::from_le_bytes(*record.first_chunk()?)
            & if version < FIRST_WIDE_VERSION { u32::MAX.into() } else { u64::MAX };
        at = Some(end).filter(|&end| end > at)?;
    }
    Some(at - bytes.len() as u64)
}

fn warn_of_losses(scene: &ufbx::Scene, source: &Source) {
    if !scene.nurbs_surfaces.is_empty() || !scene.nurbs_curves.is_empty() && scene.meshes.is_empty() {
        source.lose("NURBS are not supported", "they are left out");
    }
    if !scene.cache_deformers.is_empty() {
        source.warn("geometry caches are not supported; their meshes are shown at rest");
    }
    use ufbx::WarningType::{BadVertexWAttribute, IndexClamped, MissingGeometryData, TruncatedArray};
    for warning in &scene.metadata.warnings {
        if matches!(warning.type_, BadVertexWAttribute | IndexClamped | MissingGeometryData | TruncatedArray) {
            source.warn(format!("a mesh had to be repaired: {}", warning.description));
        }
    }
}

fn finite(number: f64) -> f64 {
    if (number as f32).is_finite() { number } else { 0.0 }
}

fn vector(ufbx::Vec3 { x, y, z }: ufbx::Vec3) -> DVec3 {
    DVec3::new(x, y, z)
}

fn rotation(ufbx::Quat { x, y, z, w }: ufbx::Quat) -> DQuat {
    unit_rotation([x, y, z, w])
}

fn affine(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23])
}

fn node(node: &ufbx::Node, scene: &ufbx::Scene) -> Node {
    let named = ancestors(node).find(|node| !is_helper(node));
    let ufbx::Transform { translation, rotation: quaternion, scale } = node.local_transform;
    Node {
        name: named.map(|named| named.element.name.to_string()).unwrap_or_default(),
        parent: node.parent.as_ref().map(|parent| parent.element.typed_id as usize),
        transform: Transform::Decomposed {
            translation: vector(translation),
            rotation: rotation(quaternion),
            scale: vector(scale),
        },
        is_hidden: !is_visible(node) && passes_on_visibility(node),
        light: node.light.as_ref().and_then(|light| attachments::light(light, scene)),
        camera: node.camera.as_ref().and_then(|camera| attachments::camera(camera, node)),
        ..Node::default()
    }
}

/// A hidden node hides its children in Maya, and in 3ds Max does not.
fn passes_on_visibility(node: &ufbx::Node) -> bool {
    let inherits = |child: &ufbx::Node| {
        child.element.props.find_prop("Visibility Inheritance").is_none_or(|prop| prop.value_int != 0)
    };
    node.children.iter().all(|child| inherits(child))
}

/// For each node, whether its mesh and light are ever seen. Of a group of levels of detail only the first is.
fn shown_nodes(scene: &ufbx::Scene, graph: &Graph) -> Vec<bool> {
    let mut may_appear = vec![false; scene.nodes.len()];
    let animated = graph.channels().filter(|channel| channel.property == Property::Visibility);
    animated.for_each(|channel| may_appear[channel.node] = true);
    // The first of each pair is for the node itself, and the second for its descendants.
    let mut shown = Vec::<[bool; 2]>::new();
    for (index, node) in scene.nodes.iter().enumerate() {
        let from_parent = node.parent.as_ref().is_none_or(|parent| {
            let is_finest = || {
                parent
                    .children
                    .iter()
                    .find(|child| !child.is_scale_helper)
                    .is_some_and(|first| std::ptr::eq(&**first, &**node))
            };
            shown[parent.element.typed_id as usize][usize::from(!is_helper(node))]
                && (parent.attrib_type != ufbx::ElementType::LodGroup || is_finest())
        });
        let own = [is_visible(node), !graph.nodes[index].is_hidden];
        shown.push(own.map(|is_visible| from_parent && (is_visible || may_appear[index])));
    }
    shown.into_iter().map(|[own, _]| own).collect()
}

/// The last joint moves the vertices that have no weights, with the mesh's own node.
fn skin(deformer: &ufbx::SkinDeformer, node: &ufbx::Node, scene: &ufbx::Scene) -> Skin {
    let own = Joint { node: node.element.typed_id as usize, joint_from_mesh: DAffine3::IDENTITY };
    let first = &deformer.clusters[0];
    let root_from_bound_mesh = affine(&first.bind_to_world) * affine(&first.geometry_to_bone);
    let root = Joint { node: scene.root_node.element.typed_id as usize, joint_from_mesh: root_from_bound_mesh };
    let bound_mesh_from_world = (affine(&scene.root_node.node_to_world) * root_from_bound_mesh).inverse();
    // Maya applies a skinned mesh's own transform after the skin. That is left out if mesh and skeleton have a common
    // ancestor, since it would count twice; artists switch it off in a way that FBX does not keep.
    let is_moved = scene.metadata.original_application.name.contains("Maya")
        && first.bone_node.as_ref().is_some_and(|bone| top_level_id(bone) != top_level_id(node))
        && bound_mesh_from_world.is_finite();
    let unweighted = if is_moved { root } else { own };
    let joint = |cluster: &ufbx::SkinCluster| match &cluster.bone_node {
        Some(bone) => {
            Joint { node: bone.element.typed_id as usize, joint_from_mesh: affine(&cluster.geometry_to_bone) }
        }
        None => unweighted,
    };
    Skin {
        joints: deformer.clusters.iter().map(|cluster| joint(cluster)).chain([unweighted]).collect(),
        post_transform: is_moved.then_some(Joint { joint_from_mesh: bound_mesh_from_world, ..own }),
    }
}

fn top_level_id(node: &ufbx::Node) -> Option<u32> {
    ancestors(node).take_while(|node| !node.is_root).last().map(|top| top.element.typed_id)
}

/// The node and those above it.
fn ancestors(node: &ufbx::Node) -> impl Iterator<Item = &ufbx::Node> {
    std::iter::successors(Some(node), |node| node.parent.as_deref())
}

/// Whether ufbx added the node.
fn is_helper(node: &ufbx::Node) -> bool {
    node.is_geometry_transform_helper || node.is_scale_helper
}

/// The oldest files give visibility as a percentage, which ufbx does not expect.
fn is_visible(node: &ufbx::Node) -> bool {
    node.visible
        || is_helper(node)
        || node.element.props.find_prop("Visibility").is_some_and(|prop| prop.value_vec4.x >= 1.0)
}
