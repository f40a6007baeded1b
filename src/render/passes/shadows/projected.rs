//! Projected shadow textures (Segal et al. 1992): the casters' silhouette from the light, thrown onto the receivers.
//!
//! A silhouette has no depth, so an object is either a caster or a receiver: nothing shadows itself, and a receiver
//! that lies before a caster is shadowed all the same.

use glam::UVec2;

use super::light_views::{LightViews, size_texels};
use super::map::filter_flag;
use super::{Channel, floor};
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::{FEATURE_NORMALS, Projector, projected};
use crate::gpu::{Frame, ImageDesc, PipelineState, Sampler};
use crate::render::draw::{self, Brush};
use crate::render::job::Job;
use crate::render::lighting::{kind, shadow_lookup};
use crate::render::object::{Object, Phase};
use crate::render::style::Style;
use crate::render::view::View;
use crate::settings::ShadowBias;

pub fn draw(frame: &mut Frame, job: &Job, view: &View, channel: Channel) -> Result<()> {
    let settings = &job.settings.shadows;
    let floor = floor(&job.stage).map(|floor| floor.batch);
    let receives =
        |object: &Object| object.not_shadow_caster || object.phase == Phase::Water || Some(object.batch) == floor;
    let casts = |object: &Object| object.casts_shadows() && !receives(object);
    let casters: Aabb = job
        .stage
        .leaders()
        .filter(|object| casts(object))
        .map(|object| job.stage.batches[object.batch].bounds)
        .collect();
    if casters.is_empty() {
        return channel.begin(frame, "projected shadow")?.finish();
    }
    let views = LightViews::new(channel.light, casters, &view.point, settings.resolution);
    let size = UVec2::splat(size_texels(views.kind, settings.resolution));
    // With holes for what lets light through, depth is the cheapest way to draw a silhouette.
    let silhouettes = frame
        .image("silhouettes", ImageDesc::target(job.shared.depth_format, size).with_layers(views.drawn.len() as u32))?;
    for (layer, &point) in (0..).zip(&views.drawn) {
        let light_view = View::new(frame, job, point, size)?;
        draw::casters(frame, "silhouette", job, &light_view, &silhouettes.layer(layer), casts)?;
    }

    let map = shadow_lookup(
        &views.lookup,
        view.origin,
        &silhouettes,
        0,
        &ShadowBias { constant: 0.0, slope: 0.0, normal: 0.0 },
    );
    let projector = &frame.uniform(&Projector { map })?;
    let program =
        &frame.program(projected::Bindings { silhouettes: silhouettes.sampled(Sampler::SHADOW), projector })?;
    let style = |object: &Object| {
        let key_lights = kind(channel.light) | views.kind;
        let lighting = filter_flag(settings.filter);
        Style::solid(
            object,
            object.variant.shape_with(FEATURE_NORMALS, 0),
            projected::Constants { key_lights, lighting },
        )
        .with_state(|state| PipelineState {
            depth_write: false,
            color_write_mask: channel.color_write_mask,
            ..state
        })
    };
    let mut pass = channel.begin(frame, "projected shadow")?;
    Brush { view, program, lighting: None, style }
        .visible(&mut pass, job, |object| view.measures(object) && receives(object))?;
    pass.finish()
}
