//! What passes draw with: views and their draw lists, render targets, the mesh pass, and the lighting descriptor set.

mod depth_normal_prepass;
mod draw_list;
mod draw_state;
mod forward_shading;
mod fragment_operations;
mod gbuffer;
mod gpu_culling;
pub mod lighting;
mod mesh_pass;
mod targets;
mod triangle_culling;
mod view;
mod view_desc;
mod view_settings;

pub use depth_normal_prepass::DepthNormalPrepass;
pub use draw_list::PendingCounts;
pub use draw_state::DrawState;
pub use forward_shading::ForwardShading;
pub use gbuffer::GBuffer;
pub use lighting::Lighting;
pub use mesh_pass::{MeshPass, cached_indices, draw_shadow_casters, sort_key};
pub use targets::{TransmissionSources, ViewTargets};
pub use view::View;
pub use view_desc::{ReflectionPlane, ViewDesc, ViewKind};
pub use view_settings::ViewSettings;
