//! Renders a model file to a picture: `cargo run --example thumbnail -- MODEL`.

use glanz::{Renderer, Scene, Shot};

fn main() -> glanz::Result<()> {
    let scene = Scene::open(std::env::args_os().nth(1).unwrap_or("showcase".into()))?;
    let picture = Renderer::new()?.render(&scene, &Shot::new([640, 360]))?;
    picture.save("thumbnail.png")
}
