//! A low-level Vulkan renderer with explicit synchronization: 3D files in, pictures out.
//!
//! ```
//! use glanz::{Renderer, Scene, Shot};
//!
//! let scene = Scene::open("cornell")?; // or a glTF, OBJ, PLY, STL or scene file
//! let picture = Renderer::new()?.render(&scene, &Shot::new([64, 64]))?;
//! assert_eq!(picture.rgba8().map(<[u8]>::len), Some(64 * 64 * 4)); // or picture.save("cornell.png")
//! # Ok::<(), glanz::Error>(())
//! ```
//!
//! It needs no window and no display. On a machine with no GPU, Mesa's lavapipe driver serves, and with no driver
//! at all, [`Renderer::software`].
//!
//! | To | Use |
//! |---|---|
//! | Read a model or a scene file | [`Scene::open`], [`Scene::open_with`], [`Scene::from_toml`] |
//! | Build a scene in code | [`Scene::add`], with a [`Node`] that holds a [`Mesh`] and a [`Material`], a [`Light`] or a model |
//! | Change it between frames | [`Scene::set_transform`], [`Scene::set_light`], [`Scene::set_time`], [`Shot::camera`] |
//! | Aim | [`Camera`], [`Scene::frame`] |
//! | Choose techniques | [`Settings`], [`Preset`] |
//! | Get depth, normals or ids | [`Shot::aovs`], [`Picture::aov`] |
//! | Make a line drawing | [`Scene::to_svg`] |
//! | Learn what is under a pixel | [`Scene::pick`], [`Scene::nodes`] |
//! | Choose a device, or see a frame's cost | [`devices`], [`DeviceOptions`], [`Renderer::last_frame`] |
//!
//! # Conventions
//!
//! They are glTF's: right-handed, +Y up, and counter-clockwise front faces. Angles are in degrees, colours are linear
//! RGB, and a picture's row 0 is on top. Vectors are plain arrays.
//!
//! Whatever can fail returns an [`Error`], whose message is fit to show to a user. Warnings and progress go to the
//! [`log`] crate.
//!
//! A [`Renderer`] can move to another thread, and several can draw at once, even the same [`Scene`].
//!
//! # Stability
//!
//! All that these pages show keeps working in later releases. Structs and enums may gain fields and variants, so start
//! from their constructors or from `Default`.
//!
//! # Features
//!
//! `viewer`, on by default, adds the `glanz view` command and drawing into a window. Without it, no window system is
//! linked.

mod api;
mod base;
mod cpu;
mod export;
mod geometry;
mod gpu;
mod import;
mod picture;
mod prepare;
mod render;
mod scene;
pub mod settings;

pub use api::builders::{Light, Material, Mesh, Node, Texture, Transform};
pub use api::renderer::{Renderer, devices};
pub use api::shot::Shot;
pub use base::error::{Error, Result};
pub use cpu::Pick;
pub use export::{Destination, Gif};
pub use gpu::{DeviceInfo, DeviceOptions};
pub use import::OpenOptions;
pub use import::model::{ModelOptions, UpAxis};
pub use picture::{Aov, FrameReport, HostTimes, PassReport, Picture};
pub use scene::{AnimationSummary, Background, Camera, Environment, NodeInfo, Scene, Summary};
pub use settings::{Preset, Settings};

/// What only the `glanz` command's viewer needs. Like all that these pages hide, it may change in any release.
#[cfg(feature = "viewer")]
#[doc(hidden)]
pub mod unstable {
    #[cfg(feature = "shader-reload")]
    pub use crate::gpu::Shaders;
    pub use crate::render::viewer::{Outline, SharedDevice, SharedImage, SharedPicture, UiMesh, UiRenderer, UiVertex};
}
