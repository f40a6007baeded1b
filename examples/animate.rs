//! Moves a node and the camera and changes a light's colour from frame to frame. The meshes are uploaded only once.

use glanz::{Camera, Renderer, Scene, Shot};

const FRAMES: u32 = 8;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::open("cornell")?;
    let block = scene.find("short block").ok_or("the scene has no short block")?;
    let (lamp, light) =
        scene.nodes().find_map(|node| Some((node.id, scene.light(node.id)?))).ok_or("it has no light")?;
    let rest_transform = scene.transform(block)?;

    let mut renderer = Renderer::new()?;
    let mut shot = Shot::new([360, 360]);
    for frame in 0..FRAMES {
        let progress = f64::from(frame) / f64::from(FRAMES - 1);
        scene.set_transform(block, rest_transform.translated([0.0, 0.6 * progress, 0.0]))?;
        scene.set_light(lamp, light.with_color([1.0, 1.0 - 0.6 * progress as f32, 1.0 - 0.9 * progress as f32]))?;
        shot.camera = Some(Camera::looking([progress - 0.5, 1.0, 3.6], [0.0, 1.0, 0.0]).with_fov(36.0));
        renderer.render(&scene, &shot)?.save(format!("animate-{frame}.png"))?;
    }
    Ok(())
}
