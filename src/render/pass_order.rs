//! The order of the passes in a frame. [`draw`] produces the camera's radiance and AOVs, and [`post_process`] turns the
//! radiance into the picture.

use super::draw::lighting::{AmbientOcclusion, ViewLighting};
use super::draw::{Lighting, PendingCounts, TransmissionSources, View, ViewDesc, ViewTargets};
use super::passes::reflections::{self, Reflection, mirror, water};
use super::passes::{
    ambient_occlusion, aov, bloom, debug_views, deferred, deform, depth_prepass, forward, fxaa, light_clusters,
    logic_op, overlays, particles, render_textures, shadows, tonemap, transparency,
};
use super::prepared_frame::PreparedFrame;
use crate::Result;
use crate::gpu::{Frame, Image};
use crate::prepare::{FrameDesc, MeshKey, Phase, Tile, screen_bounds};
use crate::settings::{self, AntialiasingTechnique, DebugView, Pipeline};

pub struct CameraOutputs {
    /// Linear and premultiplied. It may still be multisampled if only tone mapping will read it.
    pub radiance: Image,
    /// One image for each AOV of the frame.
    pub aovs: Vec<Image>,
    pub drawn: PendingCounts,
}

/// `radiance` is given if ray tracing or accumulation has produced it already. Only the AOVs are then drawn.
pub fn draw(frame: &mut Frame, prepared: &PreparedFrame, radiance: Option<Image>) -> Result<CameraOutputs> {
    let PreparedFrame { desc, scene, .. } = prepared;
    if let Some(radiance) = radiance.clone().filter(|_| desc.aovs.is_empty()) {
        return Ok(CameraOutputs { radiance, aovs: Vec::new(), drawn: PendingCounts::Known(scene.counts) });
    }
    deform::run(frame, scene)?;
    if prepared.has_render_textures {
        render_textures::update(frame, scene, prepared.background.color, |frame, view| {
            draw_view(frame, prepared, view)
        })?;
    }
    let view = &prepared.camera_view(frame)?;
    let is_shaded = radiance.is_none() && !desc.replaces_shading();
    let reflections = if is_shaded { draw_reflections(frame, prepared, view)? } else { Vec::new() };
    let (lighting, sources) = prepare_view(frame, prepared, view, &reflections)?;
    let lighting = &lighting;
    let aovs = desc.aovs.iter().map(|&kind| aov::draw(frame, view, lighting, kind)).collect::<Result<_>>()?;
    let radiance = match radiance {
        Some(radiance) => radiance,
        None if desc.replaces_shading() => debug_views::draw(frame, view, lighting, desc.settings.debug.view)?,
        None => {
            let mut targets = shade(frame, prepared, view, lighting, &reflections, sources)?;
            draw_overlays(frame, desc, view, &mut targets)?;
            if needs_resolve(desc) { targets.resolve(frame)? } else { targets.color }
        }
    };
    Ok(CameraOutputs { radiance, aovs, drawn: view.counts(frame)? })
}

/// Draws a secondary view into an image with one sample per pixel. Reflections and render textures call it recursively.
fn draw_view(frame: &mut Frame, prepared: &PreparedFrame, desc: ViewDesc) -> Result<Image> {
    let view = &prepared.view(frame, desc)?;
    let reflections = draw_reflections(frame, prepared, view)?;
    let (lighting, sources) = prepare_view(frame, prepared, view, &reflections)?;
    shade(frame, prepared, view, &lighting, &reflections, sources)?.resolve(frame)
}

fn draw_reflections<'v>(frame: &mut Frame, prepared: &PreparedFrame, view: &'v View) -> Result<Vec<Reflection<'v>>> {
    reflections::draw(frame, view, &prepared.desc.settings.reflections, |frame, view| draw_view(frame, prepared, view))
}

/// Runs the passes whose results shading reads. A tile takes those that look across the screen from an overview of the
/// whole picture, so that it agrees with its neighbours.
fn prepare_view(
    frame: &mut Frame,
    prepared: &PreparedFrame,
    view: &View,
    reflections: &[Reflection],
) -> Result<(Lighting, TransmissionSources)> {
    let tile = view.desc.tile;
    if tile.is_whole() {
        let view_lighting = view_lighting(frame, prepared, view, reflections)?;
        return Ok((prepared.lighting_set(frame, view, &view_lighting)?, TransmissionSources::Own));
    }
    let overview = &view.secondary(frame, ViewDesc { tile: Tile::whole(tile.overview_size), ..view.desc.clone() })?;
    let is_shaded = view.scene.key.has(MeshKey::TRANSMISSION) || prepared.desc.settings.occlusion.bounce;
    let (whole, sources) = if is_shaded && !prepared.desc.settings.is_traced() {
        let reflections = &draw_reflections(frame, prepared, overview)?;
        let whole = view_lighting(frame, prepared, overview, reflections)?;
        let lighting = &prepared.lighting_set(frame, overview, &whole)?;
        let targets = shade(frame, prepared, overview, lighting, reflections, TransmissionSources::Kept(Vec::new()))?;
        (whole, targets.transmission_sources.into_given())
    } else {
        let ambient_occlusion = draw_ambient_occlusion(frame, prepared, overview)?;
        (ViewLighting { ambient_occlusion, ..ViewLighting::default() }, TransmissionSources::Own)
    };
    let ViewLighting { ambient_occlusion, bounce, .. } = whole;
    let view_lighting = ViewLighting { ambient_occlusion, bounce, ..shadows_and_clusters(frame, prepared, view)? };
    Ok((prepared.lighting_set(frame, view, &view_lighting)?, sources))
}

/// Finds the shadows, light clusters, ambient occlusion and bounced light of a whole picture.
fn view_lighting(
    frame: &mut Frame,
    prepared: &PreparedFrame,
    view: &View,
    reflections: &[Reflection],
) -> Result<ViewLighting> {
    let settings = &prepared.desc.settings.occlusion;
    let mut view_lighting = shadows_and_clusters(frame, prepared, view)?;
    view_lighting.ambient_occlusion = draw_ambient_occlusion(frame, prepared, view)?;
    if let Some(occlusion) = view_lighting.ambient_occlusion.as_ref().filter(|_| settings.bounce) {
        let lighting = &prepared.lighting_set(frame, view, &view_lighting)?;
        let unbounced =
            shade(frame, prepared, view, lighting, reflections, TransmissionSources::Own)?.resolve(frame)?;
        view_lighting.bounce = Some(ambient_occlusion::bounce(frame, view, occlusion, &unbounced, settings)?);
    }
    Ok(view_lighting)
}

/// Reflections and render textures get no AO, because they are many and each is small on the screen.
fn draw_ambient_occlusion(
    frame: &mut Frame,
    prepared: &PreparedFrame,
    view: &View,
) -> Result<Option<AmbientOcclusion>> {
    let settings = prepared.desc.settings;
    if !view.desc.is_main() || settings.is_traced() {
        return Ok(None);
    }
    ambient_occlusion::draw(frame, view, &prepared.lighting, &settings.occlusion)
}

fn shadows_and_clusters(frame: &mut Frame, prepared: &PreparedFrame, view: &View) -> Result<ViewLighting> {
    let PreparedFrame { desc, lighting, shadow_rays, .. } = prepared;
    let resolution =
        desc.settings.shadows.resolution.min(frame.device().capabilities().max_target_size().min_element());
    let settings =
        settings::Shadows { technique: desc.shadow_technique(), resolution, ..desc.settings.shadows.clone() };
    let shadow_sources = lighting.lights.offset_key_lights(desc.shadow_offset);
    let shadows = shadows::draw(frame, view, &shadow_sources, &settings, shadow_rays.as_ref())?;
    let clusters = light_clusters::build(frame, view, lighting.lights.extra_lights())?;
    Ok(ViewLighting { shadows, clusters, ..ViewLighting::default() })
}

/// Draws a view's surfaces: the opaque ones, and then those that are blended over them.
fn shade(
    frame: &mut Frame,
    prepared: &PreparedFrame,
    view: &View,
    lighting: &Lighting,
    reflections: &[Reflection],
    transmission_sources: TransmissionSources,
) -> Result<ViewTargets> {
    let settings = prepared.desc.settings;
    let shading = prepared.forward_shading(view, lighting);
    let mut targets = ViewTargets::new(frame, view, view.settings.samples)?;
    targets.transmission_sources = transmission_sources;
    mirror::draw_stencil_mask(frame, view, &mut targets)?;
    if settings.culling.depth_prepass {
        depth_prepass::draw(frame, view, &mut targets)?;
    }
    let is_deferred = settings.pipeline == Pipeline::Deferred;
    if is_deferred {
        deferred::draw(frame, view, lighting, &mut targets, &settings.shading)?;
    }
    let is_forward = |object: &_| !is_deferred || !deferred::supports(object, &settings.shading);
    forward::draw_opaque(frame, shading, &mut targets, prepared.lighting.ibl.as_deref(), is_forward)?;
    mirror::draw(frame, shading, &mut targets, reflections)?;
    forward::draw_ordered(frame, shading, &mut targets)?;

    let mut transparent = view.cull(view.scene.in_phase(Phase::Transparent));
    if water::is_visible(reflections) {
        let submerged = transparent.extract_if(.., |object| water::is_submerged(object, reflections)).collect();
        transparency::draw(frame, shading, &mut targets, submerged, &settings.transparency)?;
        // A shadow mask holds the shadows of what lies under the water, so its surface needs a mask of its own.
        let own = lighting
            .has_screen_shadows()
            .then(|| lighting_for_phase(frame, prepared, view, Phase::Water))
            .transpose()?;
        water::draw(
            frame,
            prepared.forward_shading(view, own.as_ref().unwrap_or(lighting)),
            &mut targets,
            reflections,
        )?;
    }
    transparency::draw(frame, shading, &mut targets, transparent, &settings.transparency)?;
    particles::draw(frame, view, lighting, &mut targets, &prepared.desc.scene.emitters, settings.particles.seed)?;
    Ok(targets)
}

/// Prepares the view's lighting again, with the objects of a later phase in its prepass.
fn lighting_for_phase(frame: &mut Frame, prepared: &PreparedFrame, view: &View, phase: Phase) -> Result<Lighting> {
    let view = view.secondary(frame, ViewDesc { extra_prepass_phase: Some(phase), ..view.desc.clone() })?;
    let view_lighting = shadows_and_clusters(frame, prepared, &view)?;
    prepared.lighting_set(frame, &view, &view_lighting)
}

fn draw_overlays(frame: &mut Frame, desc: &FrameDesc, view: &View, targets: &mut ViewTargets) -> Result<()> {
    let settings = desc.settings;
    if settings.geometry.wireframe {
        overlays::draw_wireframe(frame, view, targets, settings.geometry.line_width)?;
    }
    if settings.geometry.vectors {
        overlays::draw_vectors(frame, view, targets, settings.geometry.vector_length)?;
    }
    if settings.debug.view == DebugView::Bounds {
        debug_views::draw_bounds(frame, view, targets, settings.culling.volume)?;
    }
    Ok(())
}

/// Whether anything but tone mapping reads the radiance. Tone mapping antialiases better from the separate samples.
fn needs_resolve(desc: &FrameDesc) -> bool {
    desc.is_linear() || desc.is_accumulated || desc.settings.bloom.enabled
}

/// Returns the finished picture: still radiance if the output is linear, and otherwise sRGB with straight alpha.
/// A tile's bloom comes from `overview`, the radiance of the whole picture.
pub fn post_process(
    frame: &mut Frame,
    prepared: &PreparedFrame,
    mut radiance: Image,
    overview: Option<&Image>,
) -> Result<Image> {
    let PreparedFrame { desc, scene, background, .. } = prepared;
    let settings = desc.settings;
    if settings.bloom.enabled && !desc.replaces_shading() {
        radiance = bloom::apply(
            frame,
            &radiance,
            desc.tile,
            overview.unwrap_or(&radiance),
            &settings.bloom,
            settings.tonemap.exposure,
        )?;
    }
    if desc.is_linear() {
        return Ok(radiance);
    }
    let tonemap_settings = if desc.replaces_shading() { &tonemap::IDENTITY } else { &settings.tonemap };
    let bounds = screen_bounds(desc, scene, background);
    let picture =
        tonemap::apply(frame, &radiance, tonemap_settings, desc.format, background, bounds, desc.tile.offset)?;
    if scene.in_phase(Phase::LogicOp).next().is_some() && frame.device().features().logic_op != 0 {
        let view = prepared.camera_view(frame)?;
        logic_op::apply(frame, &view, &picture)?;
    }
    match settings.antialiasing.technique {
        AntialiasingTechnique::Fxaa => fxaa::apply(frame, &picture),
        _ => Ok(picture),
    }
}
