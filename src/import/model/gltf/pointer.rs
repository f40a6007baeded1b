//! What an animation channel drives: a node's property, or anything that KHR_animation_pointer names.

use super::document::{self, Document, Entry};
use crate::import::model::source::{ParseResult, quoted};
use crate::scene::animation::{CameraProperty, LightProperty, Property};

#[derive(PartialEq, Eq, Hash)]
pub enum Target {
    /// The file's nodes that have the property. Several may share a light or a camera.
    Nodes(Vec<usize>, Property),
    /// A material, and the JSON pointer of a field within it.
    Material(usize, String),
}

/// No field of a material lies deeper.
const MAX_DEPTH: usize = 8;

/// Returns `None` for a target that belongs to an unknown extension.
pub fn target(target: &document::Target, document: &Document) -> ParseResult<Option<Target>> {
    let pointer = match (&target.extensions.pointer, target.node) {
        (Some(extension), _) => extension.pointer.clone(),
        (None, Some(node)) => format!("/nodes/{node}/{}", target.path),
        (None, None) => return Ok(None),
    };
    let unsupported = || format!("{} cannot be animated", quoted(&pointer));
    let path = pointer.strip_prefix("/extensions/KHR_lights_punctual").unwrap_or(&pointer);
    let [_, list, index, field] = path.splitn(4, '/').collect::<Vec<_>>()[..] else { return Err(unsupported().into()) };
    let index: usize = index.parse().map_err(|_| unsupported())?;
    let property = match (list, field) {
        ("materials", _) if field.split('/').count() <= MAX_DEPTH => {
            return Entry("materials", index)
                .look_up(&document.materials)
                .map(|_| Some(Target::Material(index, field.into())));
        }
        ("nodes", "translation") => Property::Translation,
        ("nodes", "rotation") => Property::Rotation,
        ("nodes", "scale") => Property::Scale,
        ("nodes", "weights") => Property::MorphWeights(0),
        ("nodes", _) if field.starts_with("weights/") => {
            let mesh = document.nodes.get(index).and_then(|node| document.meshes.get(node.mesh?));
            let count = mesh.and_then(|mesh| mesh.primitives.first()).map_or(0, |primitive| primitive.targets.len());
            let target = field["weights/".len()..].parse().ok().filter(|&target| target < count);
            Property::MorphWeight(target.ok_or_else(unsupported)?)
        }
        ("nodes", "extensions/KHR_node_visibility/visible") => Property::Visibility,
        ("lights", "color") => Property::Light(LightProperty::Color),
        ("lights", "intensity") => Property::Light(LightProperty::Intensity),
        ("lights", "range") => Property::Light(LightProperty::Range),
        ("lights", "spot/innerConeAngle") => Property::Light(LightProperty::InnerAngle),
        ("lights", "spot/outerConeAngle") => Property::Light(LightProperty::OuterAngle),
        ("cameras", "perspective/yfov") => Property::Camera(CameraProperty::FieldOfView),
        ("cameras", "orthographic/ymag") => Property::Camera(CameraProperty::HalfHeight),
        ("cameras", "perspective/znear" | "orthographic/znear") => Property::Camera(CameraProperty::Near),
        ("cameras", "perspective/zfar" | "orthographic/zfar") => Property::Camera(CameraProperty::Far),
        // A camera takes its width from the picture.
        ("cameras", "perspective/aspectRatio" | "orthographic/xmag") => return Ok(None),
        _ if target.extensions.pointer.is_none() => return Ok(None),
        _ => return Err(unsupported().into()),
    };
    let users = |uses: fn(&document::Node) -> Option<usize>| {
        (0..document.nodes.len()).filter(|&node| uses(&document.nodes[node]) == Some(index)).collect()
    };
    let nodes = match property {
        Property::Light(_) => users(|node| Some(node.extensions.light.as_ref()?.light)),
        Property::Camera(_) => users(|node| node.camera),
        _ => Entry("nodes", index).look_up(&document.nodes).map(|_| vec![index])?,
    };
    Ok(Some(Target::Nodes(nodes, property)))
}
