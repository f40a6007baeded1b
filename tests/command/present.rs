//! `Renderer::present`, by which a program of its own draws straight to a window.

use std::sync::Arc;

use glanz::{DeviceOptions, Renderer, Scene, Shot};
use winit::application::ApplicationHandler;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::x11::EventLoopBuilderExtX11;
use winit::window::{Window, WindowId};

use crate::desktop::is_alike;
use crate::sandbox::Sandbox;
use crate::xvfb::{Running, Xvfb};

/// Names the scene for a second run of this test binary, which gets the display that a running process cannot be given.
const CHILD: &str = "GLANZ_TEST_PRESENT";

struct Program(Scene);

impl ApplicationHandler for Program {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let attributes = Window::default_attributes().with_inner_size(winit::dpi::PhysicalSize::new(64, 48));
        let (window, mut options) = (Arc::new(event_loop.create_window(attributes).unwrap()), DeviceOptions::default());
        options.validate = true;
        let mut renderer = Renderer::for_window(window, &options).unwrap();
        // More frames than the swapchain has images. The last then stays until the parent closes our input.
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
    let (sandbox, xvfb) = (Sandbox::new(), Xvfb::start());
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "present::a_renderer_presents_what_it_would_render", "--nocapture"]);
    command.env(CHILD, sandbox.path("square.toml")).env("DISPLAY", &xvfb.display);
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    let mut child =
        Running(command.stdin(std::process::Stdio::piped()).stdout(std::process::Stdio::null()).spawn().unwrap());
    let (expected, started) = (sandbox.render("square.toml --size 64x48"), std::time::Instant::now());
    while !is_alike(&xvfb.screenshot(0, 64, 48), &expected) {
        assert!(child.0.try_wait().unwrap().is_none() && started.elapsed().as_secs() < 60, "the picture never showed");
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert!(child.0.wait().unwrap().success());
}
