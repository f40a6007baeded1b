//! Passes egui's meshes and textures, and the rendered pictures, to the [`UiRenderer`].

use std::collections::HashMap;

use egui::epaint::{ClippedPrimitive, ImageDelta, Primitive};
use egui::{Color32, ColorImage, ImageData, TextureId, TexturesDelta};
use glanz::unstable::{UiMesh, UiRenderer, UiVertex};
use winit::window::Window;

use super::session::Side;

pub const PICTURES: [TextureId; 2] = [TextureId::User(0), TextureId::User(1)];
pub const OUTLINE: TextureId = TextureId::User(2);
pub const IMAGES: [TextureId; 2] = [TextureId::User(3), TextureId::User(4)];

pub struct Painter {
    pub renderer: UiRenderer,
    /// Host copies of egui's textures. egui sends partial updates, but the renderer accepts only whole textures.
    atlases: HashMap<TextureId, ColorImage>,
    textures_to_free: Vec<TextureId>,
    meshes: Vec<UiMesh>,
}

/// Maps egui's two ranges of texture ids to the renderer's single range.
fn texture_key(id: TextureId) -> u64 {
    match id {
        TextureId::Managed(index) => 2 * index,
        TextureId::User(index) => 2 * index + 1,
    }
}

impl Painter {
    pub fn new(renderer: UiRenderer) -> Self {
        Self { renderer, atlases: HashMap::new(), textures_to_free: Vec::new(), meshes: Vec::new() }
    }

    /// Takes the sides' pictures as textures, and returns whether any has arrived since the last call.
    pub fn use_outputs(&mut self, sides: &mut [Side; 2]) -> bool {
        let outline = sides[0].output.as_ref().and_then(|output| output.picture.outline.as_ref());
        self.renderer.set_texture(texture_key(OUTLINE), outline);
        let mut is_any_new = false;
        for (index, Side { output, is_new, .. }) in sides.iter_mut().enumerate() {
            self.renderer
                .set_picture(texture_key(PICTURES[index]), output.as_ref().map(|output| &output.picture.colors));
            self.renderer
                .set_picture(texture_key(IMAGES[index]), output.as_ref().and_then(|output| output.image.as_ref()));
            is_any_new |= std::mem::take(is_new);
        }
        is_any_new
    }

    /// Replaces the UI that [`Self::paint`] draws.
    pub fn set_ui(&mut self, scale: f32, shapes: &[ClippedPrimitive], textures: TexturesDelta) -> glanz::Result<()> {
        // egui frees a texture only after the UI that last uses it.
        for id in std::mem::replace(&mut self.textures_to_free, textures.free) {
            self.atlases.remove(&id);
            self.renderer.set_texture(texture_key(id), None);
        }
        for (id, delta) in &textures.set {
            self.update(*id, delta);
        }
        // Several new glyphs cause several updates to one atlas, which is uploaded only once.
        for id in std::collections::BTreeSet::from_iter(textures.set.iter().map(|(id, _)| *id)) {
            let atlas = &self.atlases[&id];
            let bytes: Vec<_> = atlas.pixels.iter().map(Color32::to_array).collect();
            self.renderer.upload_texture(texture_key(id), atlas.size.map(|side| side as u32), bytes.as_flattened())?;
        }
        let to_mesh = |shape: &ClippedPrimitive| {
            let Primitive::Mesh(mesh) = &shape.primitive else { return None };
            let to_vertex = |&index: &u32| {
                let vertex = mesh.vertices[index as usize];
                UiVertex { pixel: (vertex.pos * scale).into(), uv: vertex.uv.into(), color: vertex.color.to_array() }
            };
            let clip =
                [shape.clip_rect.min, shape.clip_rect.max].map(|at| [at.x, at.y].map(|x| (x * scale).round() as u32));
            Some(UiMesh {
                texture: texture_key(mesh.texture_id),
                clip,
                vertices: mesh.indices.iter().map(to_vertex).collect(),
            })
        };
        self.meshes = shapes.iter().filter_map(to_mesh).collect();
        Ok(())
    }

    /// Draws and presents the UI. Returns false if nothing was presented because the swapchain was out of date.
    pub fn paint(&mut self, window: &Window) -> glanz::Result<bool> {
        // Under Wayland, winit then asks for no redraw until the compositor wants one, so a hidden window never blocks.
        self.renderer.show(window.inner_size().into(), &self.meshes, || window.pre_present_notify())
    }

    fn update(&mut self, id: TextureId, delta: &ImageDelta) {
        let ImageData::Color(part) = &delta.image;
        let Some(([left, top], atlas)) = delta.pos.zip(self.atlases.get_mut(&id)) else {
            return drop(self.atlases.insert(id, ColorImage::clone(part)));
        };
        for (y, row) in part.pixels.chunks(part.width().max(1)).enumerate() {
            atlas.pixels[(top + y) * atlas.size[0] + left..][..row.len()].copy_from_slice(row);
        }
    }
}
