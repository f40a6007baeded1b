//! How a pass draws one object: the key and constants that specialize its shaders, and its fixed-function state.

use super::fragment_operations;
use crate::gpu::{Blend, Buffer, DepthBias, PipelineState, vk};
use crate::prepare::MeshKey;
use crate::render::assets::{GpuObject, VERTEX_BINDINGS};
use crate::scene::mesh::Topology;

pub struct DrawState<Constants> {
    pub key: MeshKey,
    pub constants: Constants,
    pub pipeline: PipelineState,
    pub front_face: vk::FrontFace,
    /// The object is drawn once with each of these.
    pub cull_modes: &'static [vk::CullModeFlags],
    /// An index buffer to use in place of the mesh's own.
    pub indices: Option<Buffer>,
    /// Left, top, width and height, as fractions of the view.
    pub scissor: Option<[f32; 4]>,
}

impl<Constants> DrawState<Constants> {
    /// Tests and writes depth, and culls back faces unless the material is double-sided.
    pub fn opaque(object: &GpuObject, key: MeshKey, constants: Constants) -> Self {
        let topology = match object.geometry().topology {
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
        };
        let [slope_factor, constant_factor] = object.operations().polygon_offset;
        let pipeline = PipelineState {
            vertex_bindings: &VERTEX_BINDINGS,
            topology,
            depth_bias: DepthBias::new(slope_factor, constant_factor),
            depth_test: Some(vk::CompareOp::GREATER_OR_EQUAL),
            depth_write: true,
            ..PipelineState::DEFAULT
        };
        let is_clockwise = object.is_mirrored && object.has_triangles();
        let is_double_sided = object.material().double_sided || !object.has_triangles();
        Self {
            key,
            constants,
            pipeline,
            front_face: if is_clockwise { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE },
            cull_modes: if is_double_sided { &[vk::CullModeFlags::NONE] } else { &[vk::CullModeFlags::BACK] },
            indices: None,
            scissor: None,
        }
    }

    /// Uses the material's own blending, depth, stencil and scissor state.
    pub fn from_material(object: &GpuObject, key: MeshKey, constants: Constants) -> Self {
        let operations = object.operations();
        let is_blended = key.has(MeshKey::ALPHA_BLEND);
        let state = Self { scissor: operations.scissor, ..Self::opaque(object, key, constants) };
        state.with_pipeline(|opaque| fragment_operations::apply(operations, is_blended, opaque))
    }

    /// Blends, and writes no depth.
    pub fn blended(self, blend: Blend) -> Self {
        self.with_pipeline(|pipeline| PipelineState { blend: Some(blend), depth_write: false, ..pipeline })
    }

    pub fn double_sided(self) -> Self {
        Self { cull_modes: &[vk::CullModeFlags::NONE], ..self }
    }

    /// The same state for another program.
    pub fn with_constants<Other>(self, convert: impl FnOnce(Constants) -> Other) -> DrawState<Other> {
        let Self { key, constants, pipeline, front_face, cull_modes, indices, scissor } = self;
        DrawState { key, constants: convert(constants), pipeline, front_face, cull_modes, indices, scissor }
    }

    pub fn with_pipeline(self, change: impl FnOnce(PipelineState) -> PipelineState) -> Self {
        Self { pipeline: change(self.pipeline), ..self }
    }
}

impl DrawState<()> {
    /// The state for the `depth` program.
    pub fn depth_only(object: &GpuObject) -> Self {
        Self::opaque(object, object.key.opacity_only() | MeshKey::UNLIT, ())
    }

    /// Like [`Self::depth_only`], but a surface that lets light through is not dithered.
    pub fn alpha_test_only(object: &GpuObject) -> Self {
        Self::opaque(object, object.key.retain_with_alpha_test(MeshKey::EMPTY).with(MeshKey::UNLIT), ())
    }

    /// Both sides of a caster block light, and a decal does so from its true position, without its depth bias.
    pub fn shadow_caster(object: &GpuObject) -> Self {
        let state = Self::depth_only(object).double_sided();
        state.with_pipeline(|pipeline| PipelineState { depth_bias: DepthBias::NONE, ..pipeline })
    }
}
