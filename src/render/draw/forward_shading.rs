//! Forward shading of objects, for the passes that differ only in which objects they draw and in what order.

use glam::Vec4;

use super::draw_state::DrawState;
use super::lighting::{Lighting, LightingKey};
use super::mesh_pass::MeshPass;
use super::view::View;
use crate::Result;
use crate::gpu::shaders::{LIGHTING_PER_FACE, LIGHTING_PER_VERTEX, forward};
use crate::gpu::{BoundProgram, Image, ProgramBindings, RasterPass, Sampler, vk};
use crate::prepare::{FrameBackground, MeshKey};
use crate::render::assets::GpuObject;
use crate::settings::ShadingRate;

/// Rough glass is blurred as if what it shows lay this fraction of the visible scene's radius behind it.
const RELATIVE_TRANSMISSION_DISTANCE: f64 = 0.25;

/// A lit view, with the rest of what the `forward` program reads.
#[derive(Clone, Copy)]
pub struct ForwardShading<'a> {
    pub view: &'a View,
    pub lighting: &'a Lighting,
    pub rate: ShadingRate,
    pub background: FrameBackground,
    /// The distance from the main camera to its target.
    pub target_distance: f64,
    /// The image to bind where a pass has none.
    pub placeholder: &'a Image,
}

impl<'a> ForwardShading<'a> {
    /// Whether the environment fills the pixels that nothing covers.
    pub fn shows_skybox(self) -> bool {
        self.background.is_skybox || self.view.desc.is_reflection()
    }

    /// `transmission_source` is the picture so far, which glass refracts.
    pub fn bindings<'b>(self, transmission_source: Option<&'b Image>) -> forward::Bindings<'b>
    where
        'a: 'b,
    {
        let visible_radius = self.view.scene.bounds.radius().min(self.target_distance);
        forward::Bindings {
            transmission_source: transmission_source.unwrap_or(self.placeholder).sampled(Sampler::TRILINEAR),
            background: if self.shows_skybox() {
                Vec4::ZERO
            } else if self.view.desc.is_main() {
                self.background.color_to_composite()
            } else {
                self.background.color
            },
            transmission_distance: (RELATIVE_TRANSMISSION_DISTANCE * visible_radius) as f32,
        }
    }

    /// A mesh pass over this view, with its lighting.
    pub fn mesh_pass<B, S>(self, program: &'a BoundProgram<B>, state: S) -> MeshPass<'a, B, S>
    where
        B: ProgramBindings,
        S: Fn(&GpuObject) -> DrawState<B::Constants>,
    {
        MeshPass::new(self.view, program, state).lit_by(&self.lighting.set)
    }

    /// Shades objects in the order given, each with its own state as `adjust` changes it.
    pub fn draw_in_order(
        self,
        pass: &mut RasterPass,
        objects: &[&GpuObject],
        adjust: impl Fn(DrawState<forward::Constants>) -> DrawState<forward::Constants>,
    ) -> Result<()> {
        let program = &pass.frame.program(self.bindings(None));
        self.mesh_pass(program, |object| adjust(self.state(object))).draw_in_order(pass, objects)
    }

    pub fn state(self, object: &GpuObject) -> DrawState<forward::Constants> {
        let key = object.key;
        let rate = match self.rate {
            _ if !object.has_triangles() || key.has(MeshKey::UNLIT | MeshKey::SHADOW_CATCHER) => 0,
            ShadingRate::Pixel => 0,
            ShadingRate::Vertex if key.has(MeshKey::NORMALS) => LIGHTING_PER_VERTEX,
            // A vertex without a normal cannot be lit, so its face is.
            ShadingRate::Vertex | ShadingRate::Flat => LIGHTING_PER_FACE,
        };
        // An unlit surface looks the same under any lights, so one pipeline serves them all.
        let LightingKey { key_lights, flags } =
            if key.has(MeshKey::UNLIT) { LightingKey::default() } else { self.lighting.key_for(object) };
        let mut state =
            DrawState::from_material(object, key, forward::Constants { key_lights, lighting: flags | rate });
        if key.has(MeshKey::ALPHA_BLEND) && object.material().double_sided && object.has_triangles() {
            // Back faces go first, which is the right order for a convex object.
            state.cull_modes = &[vk::CullModeFlags::FRONT, vk::CullModeFlags::BACK];
        }
        state
    }
}
