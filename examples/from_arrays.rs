//! Builds a scene in code: a mesh from arrays, a texture from pixels, built-in shapes and a light.

use glanz::{Camera, Light, Material, Mesh, Node, Renderer, Scene, Shot, Texture, Transform};

/// The number of vertices along each side of the height field.
const SIDE: u32 = 96;

fn main() -> glanz::Result<()> {
    let dark = [70, 80, 95, 255];
    let light = [210, 210, 205, 255];
    let checker = Texture::from_rgba8([2, 2], [dark, light, light, dark].as_flattened())?.pixelated().tiled([8.0; 2]);
    let gold = Material::new([1.0, 0.77, 0.34]).with_metallic(1.0).with_roughness(0.25);

    let mut scene = Scene::new();
    let floor = Transform::IDENTITY.scaled([3.0; 3]).translated([0.0, -0.5, 0.0]);
    scene.add(Node::mesh(&Mesh::plane(), &Material::new([1.0; 3]).with_color_texture(&checker)).placed(floor))?;
    scene.add(Node::mesh(&ripples()?, &Material::new([0.1, 0.35, 0.7]).with_roughness(0.3).double_sided()))?;
    scene.add(
        Node::mesh(&Mesh::sphere(), &gold).placed(Transform::IDENTITY.scaled([0.4; 3]).translated([0.0, 1.0, 0.0])),
    )?;
    scene.add(Node::light(Light::directional(2.0)).placed(Transform::looking([-2.0, 3.0, 1.0], [0.0; 3])))?;
    scene.set_camera(Some(Camera::looking([3.5, 3.5, 6.0], [0.0; 3]).with_fov(32.0)));

    Renderer::new()?.render(&scene, &Shot::new([640, 360]))?.save("from_arrays.png")
}

/// A square height field with circular ripples.
fn ripples() -> glanz::Result<Mesh> {
    let vertex = |index: u32| {
        let [x, z] = [index % SIDE, index / SIDE].map(|step| 4.0 * step as f32 / (SIDE - 1) as f32 - 2.0);
        [x, 0.4 * (6.0 * x.hypot(z)).cos() / (1.0 + x * x + z * z), z]
    };
    let positions: Vec<_> = (0..SIDE * SIDE).map(vertex).collect();
    let cells = (0..SIDE * (SIDE - 1)).filter(|index| index % SIDE != SIDE - 1);
    let triangles: Vec<_> = cells.flat_map(|i| [[i, i + SIDE, i + 1], [i + 1, i + SIDE, i + SIDE + 1]]).collect();
    Ok(Mesh::triangles(&positions, &triangles)?.smoothed())
}
