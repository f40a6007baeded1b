//! Finds out why a picture shows nothing.

use glam::{DVec2, DVec3, DVec4};

use crate::geometry::bounds::Aabb;
use crate::picture::PixelData;
use crate::prepare::FrameDesc;
use crate::scene::material::{AlphaMode, Slot};
use crate::scene::mesh::{Primitive, Topology};
use crate::scene::pose::{Instance, Pose};
use crate::{FrameReport, Picture};

/// A picture is blank if no more pixels than this differ from its first.
const MAX_STRAY_PIXELS: usize = 4;
/// What spans fewer pixels than this is too small to see.
const MIN_SPAN_PIXELS: f64 = 3.0;

/// Why a primitive is not seen. The later reasons are nearer to its being seen, and so the more useful to report.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Reason {
    Transparent,
    Collapsed,
    Behind,
    Outside,
    FacingAway,
    None,
}

/// A warning with the likely cause, if nothing of the scene is seen in the picture.
pub fn explain(desc: &FrameDesc, picture: &Picture, report: &FrameReport) -> Option<String> {
    let is_suspect = report.objects_drawn == 0 && report.objects_culled > 0 || is_blank(picture);
    if !is_suspect || !desc.scene.emitters.is_empty() || desc.size.min_element() < 8 {
        return None;
    }
    let pose = Pose::new(&desc.scene.graph, desc.time, Some(&desc.camera));
    let view = View::new(desc, pose.bounds());
    let mut reasons = pose.instances.iter().map(|instance| view.reason(instance));
    let best = reasons.try_fold(None, |best, reason| (reason != Reason::None).then_some(best.max(Some(reason))));
    let cause = match best {
        Some(None) => return None,
        Some(Some(Reason::Transparent)) => "everything in the scene is fully transparent",
        Some(Some(Reason::Collapsed)) => "its faces have no area, or a scale of 0; an animation may need a later time",
        Some(Some(Reason::Behind)) => {
            "the scene is behind the camera. A pose is read as OpenCV's, with y down and z forward; to convert an \
             OpenGL or Blender pose, negate its second and third columns"
        }
        Some(Some(Reason::Outside)) => "the scene is outside the camera's view",
        Some(Some(_)) => "every face in view is single-sided, and faces away from the camera; look from the other side",
        None if view.is_tiny(&pose) => "the scene is too small or too far away to cover a pixel; check the units",
        None => return None,
    };
    let file = desc.scene.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    Some(format!("{file}the picture shows nothing, because {cause}"))
}

fn is_blank(picture: &Picture) -> bool {
    fn is_uniform<T: Copy + Into<f64>>(values: &[T], tolerance: f64) -> bool {
        let pixels = values.as_chunks::<4>().0;
        let differs = |pixel: &&[T; 4]| (0..4).any(|i| (pixel[i].into() - pixels[0][i].into()).abs() > tolerance);
        // The scene is usually in the middle, so the search starts there.
        let (top, bottom) = pixels.split_at(pixels.len() / 2);
        bottom.iter().chain(top).filter(differs).nth(MAX_STRAY_PIXELS).is_none()
    }
    match &picture.pixels {
        // Dithering moves a value by one step either way.
        PixelData::Srgb8(values) => is_uniform(values, 2.0),
        PixelData::Srgb16(values) => is_uniform(values, 0.0),
        PixelData::Linear(values) => is_uniform(values, 0.0),
    }
}

struct View {
    clip_from_world: glam::DMat4,
    /// The eye and the unit direction in which it looks.
    eye: DVec3,
    forward: DVec3,
    size: DVec2,
}

impl View {
    fn new(desc: &FrameDesc, bounds: Aabb) -> Self {
        Self {
            clip_from_world: desc.camera.viewpoint(desc.size.into(), bounds).clip_from_world(),
            eye: desc.camera.eye.into(),
            forward: desc.camera.to_target().normalize(),
            size: desc.size.as_dvec2(),
        }
    }

    /// `Reason::None` means that some of the instance may be seen.
    fn reason(&self, instance: &Instance) -> Reason {
        let Primitive { geometry, material } = &*instance.primitive;
        let color_map = material.textures.get(&Slot::BaseColor).filter(|_| material.alpha != AlphaMode::Opaque);
        if instance.is_clear() || color_map.is_some_and(|map| map.image.alpha().is_invisible()) {
            return Reason::Transparent;
        }
        if let Some(reason) = self.culls(&instance.bounds.corners()) {
            return reason;
        }
        if geometry.topology != Topology::Triangles || material.modifies_geometry() {
            return Reason::None;
        }
        let mut best = Reason::Collapsed;
        for triangle in geometry.indices.as_chunks::<3>().0 {
            let corners = triangle.map(|index| instance.world_position(index as usize));
            if (corners[1] - corners[0]).cross(corners[2] - corners[0]) == DVec3::ZERO {
                continue;
            }
            let [a, b, c] = corners.map(|corner| self.clip(corner)).map(|clip| DVec3::new(clip.x, clip.y, clip.w));
            // Clip space has y down, which reverses the winding.
            let is_front = (a.dot(b.cross(c)) < 0.0) != instance.is_mirrored();
            match self.culls(&corners) {
                None if is_front || material.double_sided => return Reason::None,
                reason => best = best.max(reason.unwrap_or(Reason::FacingAway)),
            }
        }
        best
    }

    fn clip(&self, point: DVec3) -> DVec4 {
        self.clip_from_world * point.extend(1.0)
    }

    /// The reason, if one plane has all the points on its outer side.
    fn culls(&self, points: &[DVec3]) -> Option<Reason> {
        let planes = [DVec4::X, DVec4::NEG_X, DVec4::Y, DVec4::NEG_Y, DVec4::NEG_Z].map(|side| side + DVec4::W);
        let is_outside = |plane: DVec4| points.iter().all(|&point| plane.dot(self.clip(point)) < 0.0);
        if points.iter().all(|&point| (point - self.eye).dot(self.forward) <= 0.0) {
            return Some(Reason::Behind);
        }
        planes.into_iter().chain([DVec4::Z]).any(is_outside).then_some(Reason::Outside)
    }

    fn is_tiny(&self, pose: &Pose) -> bool {
        let corners = pose.bounds().corners().map(|corner| self.clip(corner));
        let span = Aabb::around(corners.map(|clip| clip.truncate() / clip.w)).half_extent().truncate() * self.size;
        // A single point has no extent, and is seen at any distance.
        pose.bounds().radius() > 0.0 && corners.iter().all(|clip| clip.w > 0.0) && span.max_element() < MIN_SPAN_PIXELS
    }
}
