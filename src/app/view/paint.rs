//! Handing egui's triangles and textures, and the rendered pictures, to the screen.

use std::collections::HashMap;

use egui::epaint::{ClippedPrimitive, ImageDelta, Primitive};
use egui::{Color32, ColorImage, ImageData, TextureId, TexturesDelta};
use glanz::unstable::{UiMesh, UiRenderer, UiVertex};

use super::session::Side;

pub const PICTURES: [TextureId; 2] = [TextureId::User(0), TextureId::User(1)];
pub const OUTLINE: TextureId = TextureId::User(2);
pub const IMAGES: [TextureId; 2] = [TextureId::User(3), TextureId::User(4)];

pub struct Painter {
    pub screen: UiRenderer,
    /// egui sends parts of its glyph atlas, and the screen takes whole textures.
    atlases: HashMap<TextureId, ColorImage>,
}

fn number(id: TextureId) -> u64 {
    match id {
        TextureId::Managed(index) => 2 * index,
        TextureId::User(index) => 2 * index + 1,
    }
}

impl Painter {
    pub fn new(screen: UiRenderer) -> Self {
        Self { screen, atlases: HashMap::new() }
    }

    /// Uploads what is new, and says whether anything was.
    pub fn take_drawings(&mut self, sides: &mut [Side; 2]) -> glanz::Result<bool> {
        let mut is_any_new = false;
        for (index, side) in sides.iter_mut().enumerate() {
            let is_fresh = std::mem::take(&mut side.is_fresh);
            let Some(drawing) = side.drawing.as_ref().filter(|_| is_fresh) else { continue };
            self.screen.set_picture(number(PICTURES[index]), &drawing.picture)?;
            drawing.image.iter().try_for_each(|image| self.screen.set_picture(number(IMAGES[index]), image))?;
            drawing
                .outline
                .iter()
                .try_for_each(|line| self.screen.set_texture(number(OUTLINE), drawing.picture.size(), line))?;
            is_any_new = true;
        }
        Ok(is_any_new)
    }

    /// False if the window had changed, so that nothing was shown.
    pub fn paint(
        &mut self,
        size: [u32; 2],
        scale: f32,
        shapes: &[ClippedPrimitive],
        textures: TexturesDelta,
    ) -> glanz::Result<bool> {
        for (id, change) in &textures.set {
            self.update(*id, change);
        }
        // Several new glyphs make several changes to one atlas.
        for id in std::collections::BTreeSet::from_iter(textures.set.iter().map(|(id, _)| *id)) {
            let atlas = &self.atlases[&id];
            let bytes: Vec<_> = atlas.pixels.iter().map(Color32::to_array).collect();
            self.screen.set_texture(number(id), atlas.size.map(|side| side as u32), bytes.as_flattened())?;
        }
        let patch = |shape: &ClippedPrimitive| {
            let Primitive::Mesh(mesh) = &shape.primitive else { return None };
            let corner = |&index: &u32| {
                let vertex = mesh.vertices[index as usize];
                UiVertex { pixel: (vertex.pos * scale).into(), uv: vertex.uv.into(), color: vertex.color.to_array() }
            };
            let clip =
                [shape.clip_rect.min, shape.clip_rect.max].map(|at| [at.x, at.y].map(|x| (x * scale).round() as u32));
            Some(UiMesh { texture: number(mesh.texture_id), clip, vertices: mesh.indices.iter().map(corner).collect() })
        };
        let shown = self.screen.show(size, &shapes.iter().filter_map(patch).collect::<Vec<_>>())?;
        for id in textures.free {
            self.atlases.remove(&id);
            self.screen.free_texture(number(id));
        }
        Ok(shown)
    }

    fn update(&mut self, id: TextureId, change: &ImageDelta) {
        let ImageData::Color(part) = &change.image;
        let Some(([left, top], whole)) = change.pos.zip(self.atlases.get_mut(&id)) else {
            return drop(self.atlases.insert(id, ColorImage::clone(part)));
        };
        for (y, row) in part.pixels.chunks(part.width().max(1)).enumerate() {
            whole.pixels[(top + y) * whole.size[0] + left..][..row.len()].copy_from_slice(row);
        }
    }
}
