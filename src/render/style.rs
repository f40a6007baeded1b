//! How a pass wants an object drawn: its variant of the program, and its fixed-function state.

use super::object::Object;
use super::operations;
use super::resident::VERTEX_BINDINGS;
use super::variant::Variant;
use crate::gpu::shaders::{FEATURE_ALPHA_BLEND, FEATURE_UNLIT};
use crate::gpu::{Blend, Buffer, DepthBias, PipelineState, vk};
use crate::scene::mesh::Topology;

/// How one pass draws one object.
pub struct Style<Constants> {
    pub variant: Variant,
    pub constants: Constants,
    pub state: PipelineState,
    pub front: vk::FrontFace,
    /// One draw for each: which faces it leaves out.
    pub culls: &'static [vk::CullModeFlags],
    /// In place of the mesh's own.
    pub indices: Option<Buffer>,
    /// Left, top, width and height, as fractions of the view.
    pub scissor: Option<[f32; 4]>,
}

impl<Constants> Style<Constants> {
    /// Tests and writes depth, and shows the sides that the material has.
    pub fn solid(object: &Object, variant: Variant, constants: Constants) -> Self {
        let topology = match object.geometry.topology {
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
        };
        let [slope_factor, constant_factor] = object.operations().polygon_offset;
        let state = PipelineState {
            vertex_bindings: &VERTEX_BINDINGS,
            topology,
            depth_bias: DepthBias::new(slope_factor, constant_factor),
            depth_test: Some(vk::CompareOp::GREATER_OR_EQUAL),
            depth_write: true,
            ..PipelineState::DEFAULT
        };
        let has_two_sides = object.material.double_sided || !object.has_area();
        Self {
            variant,
            constants,
            state,
            front: if object.mirrored && object.has_area() {
                vk::FrontFace::CLOCKWISE
            } else {
                vk::FrontFace::COUNTER_CLOCKWISE
            },
            culls: if has_two_sides { &[vk::CullModeFlags::NONE] } else { &[vk::CullModeFlags::BACK] },
            indices: None,
            scissor: None,
        }
    }

    /// With the material's own fragment operations.
    pub fn operated(object: &Object, variant: Variant, constants: Constants) -> Self {
        let (operations, is_blended) = (object.operations(), variant.has(FEATURE_ALPHA_BLEND));
        let style = Self { scissor: operations.scissor, ..Self::solid(object, variant, constants) };
        style.with_state(|solid| operations::applied(operations, is_blended, solid))
    }

    /// Over a surface whose depth is there already.
    pub fn overlaid(self, blend: Blend) -> Self {
        self.with_state(|state| PipelineState { blend: Some(blend), depth_write: false, ..state })
    }

    pub fn both_sides(self) -> Self {
        Self { culls: &[vk::CullModeFlags::NONE], ..self }
    }

    pub fn with_state(self, change: impl FnOnce(PipelineState) -> PipelineState) -> Self {
        Self { state: change(self.state), ..self }
    }
}

/// The style of an object under the `depth` program.
pub fn depth_style(object: &Object) -> Style<()> {
    Style::solid(object, object.variant.as_blocker().with(FEATURE_UNLIT), ())
}

/// Both sides block light, whichever the camera may see, and a decal does so from where it really is.
pub fn caster_style(object: &Object) -> Style<()> {
    depth_style(object).both_sides().with_state(|state| PipelineState { depth_bias: DepthBias::NONE, ..state })
}
