//! Renders colour, depth and ids from several cameras, with one renderer on each of two threads:
//! `cargo run --example dataset -- MODEL`.

use glanz::{Aov, Camera, Renderer, Scene, Shot};

const SIZE: [u32; 2] = [320, 240];
const VIEWS: u32 = 4;
const THREADS: u32 = 2;

fn main() -> glanz::Result<()> {
    let scene = &Scene::open(std::env::args_os().nth(1).unwrap_or("cornell".into()))?;
    for node in scene.nodes().filter(|node| node.has_mesh) {
        println!("id {} is {:?}", node.id, node.name);
    }
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..THREADS).map(|first| scope.spawn(move || render_views(scene, first))).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
    })
}

fn render_views(scene: &Scene, first: u32) -> glanz::Result<()> {
    let mut renderer = Renderer::new()?;
    let mut shot = Shot::new(SIZE);
    shot.aovs = vec![Aov::Depth, Aov::Id];
    for view in (first..VIEWS).step_by(THREADS as usize) {
        let (sin, cos) = (std::f64::consts::TAU * f64::from(view) / f64::from(VIEWS)).sin_cos();
        shot.camera = Some(scene.frame(Camera::looking([sin, 0.5, cos], [0.0; 3]), SIZE));
        let picture = renderer.render(scene, &shot)?;
        picture.save(format!("view-{view}.png"))?;
        shot.aovs.iter().try_for_each(|&kind| picture.save_aov(kind, format!("view-{view}-{kind}.npy")))?;
    }
    Ok(())
}
