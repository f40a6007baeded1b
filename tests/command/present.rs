//! `Renderer::present`, with which an application draws directly to its own window.

use std::sync::Arc;

use glanz::{DeviceOptions, Renderer, Scene, Shot};
use winit::application::ApplicationHandler;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::x11::EventLoopBuilderExtX11;
use winit::window::{Window, WindowId};

use crate::desktop::is_close;
use crate::sandbox::Sandbox;
use crate::xvfb::{KillOnDrop, Xvfb};

/// The test runs itself again as a child process, because it cannot safely set its own `DISPLAY`. This variable marks
/// the child, and holds the scene's path.
const CHILD: &str = "GLANZ_TEST_PRESENT";

struct Program(Scene);

impl ApplicationHandler for Program {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let attributes = Window::default_attributes().with_inner_size(winit::dpi::PhysicalSize::new(64, 48));
        let window = Arc::new(event_loop.create_window(attributes).unwrap());
        let mut options = DeviceOptions::default();
        options.validate = true;
        let mut renderer = Renderer::for_window(window, &options).unwrap();
        // Present more frames than the swapchain has images. The last one stays until the parent closes standard input.
        for _ in 0..8 {
            while !renderer.present(&self.0, &Shot::new([64, 48])).unwrap() {}
        }
        std::io::read_to_string(std::io::stdin()).unwrap();
        renderer.close().unwrap();
        event_loop.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: winit::event::WindowEvent) {}
}

#[test]
fn a_renderer_presents_what_it_would_render() {
    if let Some(scene) = std::env::var_os(CHILD) {
        let event_loop = EventLoop::builder().with_x11().with_any_thread(true).build().unwrap();
        return event_loop.run_app(&mut Program(Scene::open(scene).unwrap())).unwrap();
    }
    let sandbox = Sandbox::new();
    let xvfb = Xvfb::start();
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "present::a_renderer_presents_what_it_would_render", "--nocapture"]);
    command.env(CHILD, sandbox.path("square.toml")).env("DISPLAY", &xvfb.display);
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    let mut child =
        KillOnDrop(command.stdin(std::process::Stdio::piped()).stdout(std::process::Stdio::null()).spawn().unwrap());
    let expected = sandbox.render("square.toml --size 64x48");
    let started = std::time::Instant::now();
    while !is_close(&xvfb.screenshot(0, 64, 48), &expected) {
        assert!(child.0.try_wait().unwrap().is_none() && started.elapsed().as_secs() < 60, "the picture never showed");
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert!(child.0.wait().unwrap().success());
}
