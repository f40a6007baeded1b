//! Tests of every reader, from the file to the graph. The invariants of each loaded graph are checked.

mod archives;
#[cfg(feature = "fbx")]
mod fbx;
mod gltf;
mod gltf_animation;
mod gltf_builder;
mod gltf_errors;
mod mends;
mod mtl;
mod mutated;
mod obj;
mod off_and_xyz;
mod ply_and_stl;
mod three_mf;

use std::io::Cursor;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::*;
use crate::scene::image::Pixels;
use crate::scene::material::{Material, Slot};
use crate::scene::mesh::{Geometry, Primitive};
use crate::scene::pose::Pose;

#[derive(Debug)]
struct Loaded {
    graph: Graph,
    warnings: Vec<String>,
}

/// Everything that decides how a vertex is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Corner {
    position: DVec3,
    normal: Option<Vec3>,
    uv: Option<Vec2>,
    color: Option<Vec4>,
    base_color: Vec4,
}

/// Writes files into a folder of their own, and reads the first.
fn try_load(files: &[(&str, &[u8])], options: &ModelOptions) -> Result<Loaded, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let model = folder.path().join(files[0].0);
    let mut warnings = Vec::new();
    let graph = read(&model, &Files::new(Some(folder.path())).unwrap(), options, &mut warnings);
    let loaded = Loaded { graph: graph.map_err(|error| error.to_string())?, warnings };
    loaded.check_invariants();
    Ok(loaded)
}

fn load_all(files: &[(&str, &[u8])]) -> Loaded {
    try_load(files, &ModelOptions::default()).unwrap()
}

fn load(name: &str, bytes: impl AsRef<[u8]>) -> Loaded {
    load_all(&[(name, bytes.as_ref())])
}

#[track_caller]
fn assert_rejected(name: &str, bytes: impl AsRef<[u8]>, expected: &str) {
    let error = try_load(&[(name, bytes.as_ref())], &ModelOptions::default()).unwrap_err();
    assert!(error.contains(name) && error.contains(expected), "{error}");
}

/// A PNG file with one row of pixels.
fn png(pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let image = Pixels::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap();
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

impl Loaded {
    fn primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.graph.nodes.iter().flat_map(|node| &node.mesh).flat_map(|mesh| &mesh.primitives)
    }

    fn geometry(&self) -> &Geometry {
        &self.primitives().next().unwrap().geometry
    }

    fn material(&self) -> &Material {
        &self.primitives().next().unwrap().material
    }

    fn texels(&self, slot: Slot) -> Vec<[u8; 4]> {
        self.material().textures[&slot].image.decode().unwrap().pixels().map(|pixel| pixel.0).collect()
    }

    /// All corners at a time, in world space and in drawing order.
    fn corners_at(&self, seconds: Option<f64>) -> Vec<Corner> {
        let mut corners = Vec::new();
        for instance in Pose::new(&self.graph, seconds, None).instances {
            let Primitive { geometry, material } = &*instance.primitive;
            corners.extend(geometry.indices.iter().map(|&index| index as usize).map(|vertex| Corner {
                position: instance.world_position(vertex),
                normal: geometry.normals.get(vertex).copied(),
                uv: geometry.uvs[0].get(vertex).copied(),
                color: geometry.colors.get(vertex).copied(),
                base_color: material.base_color,
            }));
        }
        corners
    }

    fn corners(&self) -> Vec<Corner> {
        self.corners_at(None)
    }

    fn positions(&self) -> Vec<[f64; 3]> {
        self.corners().iter().map(|corner| corner.position.into()).collect()
    }

    #[track_caller]
    fn assert_warns(&self, expected: &str) {
        assert!(self.warnings.iter().any(|warning| warning.contains(expected)), "{:?}", self.warnings);
    }

    #[track_caller]
    fn assert_same_as(&self, clean: &Self, form: &str) {
        assert_eq!((self.corners(), &self.warnings), (clean.corners(), &Vec::new()), "{form}");
    }

    fn check_invariants(&self) {
        self.primitives().for_each(|primitive| check_geometry(&primitive.geometry));
        for (index, node) in self.graph.nodes.iter().enumerate() {
            assert!(node.parent.is_none_or(|parent| parent < index));
            let primitives = node.mesh.iter().flat_map(|mesh| &mesh.primitives);
            let influences = primitives.flat_map(|primitive| primitive.geometry.influences.concat());
            let mut joints = influences.flat_map(|influence| influence.joints);
            assert!(
                node.skin
                    .is_none_or(|skin| joints.all(|joint| usize::from(joint) < self.graph.skins[skin].joints.len()))
            );
        }
        assert!(Pose::new(&self.graph, Some(0.5), None).instances.iter().all(|instance| !instance.bounds.is_empty()));
    }
}

fn check_geometry(geometry: &Geometry) {
    fn check<T: bytemuck::Pod>(values: &[T], count: usize) {
        assert!(values.is_empty() || values.len() == count);
        assert!(bytemuck::cast_slice::<T, f32>(values).iter().all(|number| number.is_finite()));
    }
    let Geometry { indices, positions, normals, tangents, uvs, colors, influences, morph_targets, .. } = geometry;
    let count = positions.len();
    assert!(indices.iter().all(|&index| (index as usize) < count));
    assert_eq!(indices.len() % geometry.topology.vertices_per_primitive(), 0);
    let offsets = morph_targets.iter().flat_map(|target| [&target.positions, &target.normals, &target.tangents]);
    offsets.chain([positions, normals]).for_each(|values| check(values, count));
    [tangents, colors].into_iter().for_each(|values| check(values, count));
    uvs.iter().for_each(|values| check(values, count));
    assert!(normals.iter().copied().chain(tangents.iter().map(|tangent| tangent.truncate())).all(Vec3::is_normalized));
    for vertex in 0..if influences.is_empty() { 0 } else { count } {
        assert!((influences.iter().flat_map(|set| set[vertex].weights).sum::<f32>() - 1.0).abs() < 1e-5);
    }
}

#[test]
fn the_format_is_detected_by_content_or_by_extension_in_any_case() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    for (name, bytes) in
        [("A.OBJ", triangle.into()), ("download", triangle.into()), ("a.obj", gltf_builder::triangle().glb())]
    {
        assert_eq!(load(name, bytes).positions(), gltf_builder::TRIANGLE, "{name}");
    }
    assert_rejected("a.txt", "Dear reader", "not a model format");
    for (name, start, advice) in [
        ("download", "#usda 1.0", "this is USD"),
        ("a.obj", "PXR-USDC", "this is USD"),
        ("part", "ISO-10303-21;", "export it as glTF, 3MF or STL"),
        ("a.xml", "<?xml version='1.0'?>\n<COLLADA>", "this is COLLADA"),
        ("a", "BLENDER-v402", "export it from Blender"),
        ("a.blend", "(\u{b5}/", "export it from Blender"),
    ] {
        assert_rejected(name, start, advice);
    }
    assert_rejected("a.glb", "version https://git-lfs.github.com/spec/v1\n", "Git LFS");
    assert_rejected("a.obj", "", "empty");
    assert_rejected("a.obj", "<html>Not found</html>", "a web page");
}

#[test]
fn a_z_up_model_is_converted_to_y_up() {
    let options = ModelOptions { up_axis: UpAxis::Z, ..ModelOptions::default() };
    assert_eq!(try_load(&[("a.obj", b"v 1 2 3")], &options).unwrap().positions(), [[1.0, 3.0, -2.0]]);
}
