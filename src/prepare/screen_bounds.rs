//! The rectangle of pixels that a scene can touch. Outside it there is only background, which needs no tone mapping.

use glam::{DVec3, UVec2};

use super::background::FrameBackground;
use super::frame_desc::FrameDesc;
use super::mesh_key::MeshKey;
use super::render_scene::RenderScene;
use crate::geometry::bounds::Aabb;
use crate::settings::{DebugView, Settings};

/// With more batches than this, projecting their boxes costs more than it could save.
const MAX_BATCHES: usize = 256;
/// Lines, filters and rounding reach this far beyond the projected boxes.
const MARGIN_PIXELS: f64 = 2.0;

/// Returns the rectangle's inclusive and exclusive corners in the tile, or `None` if any pixel may be touched.
pub fn screen_bounds<R>(desc: &FrameDesc, scene: &RenderScene<R>, background: &FrameBackground) -> Option<[UVec2; 2]> {
    let Settings { geometry, debug, lens, .. } = desc.settings;
    let exceeds_object_bounds = background.is_skybox
        || background.radiance.is_some()
        || scene.key.has(MeshKey::POINTS)
        || desc.settings.is_traced()
        || geometry.vectors
        || debug.view != DebugView::None
        || lens.aperture > 0.0
        || lens.shutter > 0.0;
    if exceeds_object_bounds || scene.batches.len() > MAX_BATCHES {
        return None;
    }
    let clip_from_world = desc.camera.viewpoint(desc.size.into(), scene.bounds).clip_from_world();
    let mut ndc = Aabb::EMPTY;
    for corner in scene.batches.iter().flat_map(|batch| batch.bounds.corners()) {
        let clip = Some(clip_from_world * corner.extend(1.0)).filter(|clip| clip.w > 0.0)?;
        ndc = ndc.union(Aabb::around([clip.truncate() / clip.w]));
    }
    let pixel = |ndc: DVec3, margin: f64| {
        ((ndc.truncate() + 1.0) / 2.0 * desc.size.as_dvec2() + margin).as_uvec2().saturating_sub(desc.tile.offset)
    };
    Some([pixel(ndc.min, -MARGIN_PIXELS), pixel(ndc.max, MARGIN_PIXELS + 1.0)])
}
