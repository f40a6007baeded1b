//! The one descriptor set through which lights, shadows, IBL and ambient occlusion reach shading. A technique fills in
//! one of the structs here, so the passes that shade need not know which technique ran.

mod inputs;
mod light_data;
mod set;

pub use inputs::{AmbientOcclusion, Clusters, LightShadow, SceneLighting, Shadows, ViewLighting};
pub use light_data::{light_data, light_kind, shadow_map_data, unused_light};
pub use set::{Lighting, LightingKey};
