//! Fragment shading: the colour of one point on an object.

use glam::{Mat3, Vec2, Vec3, Vec4};

use super::barycentrics::Barycentrics;
use super::lighting::Lighting;
use super::object::Object;
use super::primitive::{PrimitiveKind, ScreenPrimitive};
use crate::scene::material::AlphaMode;
use crate::settings::ShadingRate;

/// The largest half float, which also limits the Vulkan pipelines' HDR images.
const MAX_RADIANCE: f32 = 65504.0;

pub struct Fragment<'a> {
    pub object: &'a Object<'a>,
    pub primitive: &'a ScreenPrimitive,
    pub barycentrics: Barycentrics,
}

impl Fragment<'_> {
    /// Returns the world-space position relative to the eye.
    pub fn position(&self) -> Vec3 {
        self.barycentrics.interpolate(&self.object.positions).unwrap_or_default()
    }

    pub fn uv(&self) -> Vec2 {
        self.barycentrics.interpolate(&self.object.geometry.uvs[0]).unwrap_or_default()
    }

    /// Returns the base colour with straight alpha.
    pub fn base_color(&self) -> Vec4 {
        self.object.material.source.base_color * self.object.material.tint(self.object.geometry, &self.barycentrics)
    }

    /// Returns the shading normal on the visible side, after any normal or bump mapping.
    pub fn normal(&self, lighting: &Lighting) -> Vec3 {
        let Object { geometry, material, normals, tangents, .. } = self.object;
        let Some(normal) = self.barycentrics.interpolate(normals).and_then(Vec3::try_normalize) else {
            return self.face_normal(lighting);
        };
        let mapped = self.barycentrics.interpolate(tangents).and_then(|tangent| {
            let along_u = tangent.truncate().normalize_or_zero();
            let frame = Mat3::from_cols(along_u, normal.cross(along_u) * tangent.w.signum(), normal);
            material.mapped_normal(geometry, &self.barycentrics, frame)
        });
        mapped.unwrap_or(normal) * if self.primitive.kind == PrimitiveKind::BackFace { -1.0 } else { 1.0 }
    }

    /// Returns the geometric normal on the visible side. A line or a point faces the viewer.
    fn face_normal(&self, lighting: &Lighting) -> Vec3 {
        let [a, b, c] = self.barycentrics.indices.map(|vertex| self.object.positions[vertex as usize]);
        let toward_viewer = lighting.toward_viewer(a);
        let normal = (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or(toward_viewer.as_dvec3()).as_vec3();
        normal * normal.dot(toward_viewer).signum()
    }

    /// Returns the fragment's radiance with premultiplied alpha.
    pub fn shade(&self, lighting: &Lighting) -> Vec4 {
        let Object { geometry, material, .. } = self.object;
        let barycentrics = &self.barycentrics;
        let tint = material.tint(geometry, barycentrics);
        let color = material.source.base_color * tint;
        let alpha = if material.source.alpha == AlphaMode::Blend { color.w.clamp(0.0, 1.0) } else { 1.0 };
        if material.is_unlit || !self.primitive.is_triangle() && self.object.normals.is_empty() {
            return color.with_w(1.0) * alpha;
        }
        let surface = material.surface(geometry, barycentrics, tint.truncate());
        let is_flat = self.object.rate == ShadingRate::Flat;
        let normal = if is_flat { self.face_normal(lighting) } else { self.normal(lighting) };
        let light = match self.object.rate {
            ShadingRate::Pixel => lighting.illuminate(self.position(), normal, surface.phong.shininess),
            ShadingRate::Flat => lighting.illuminate(
                self.object.positions[barycentrics.indices[0] as usize],
                normal,
                surface.phong.shininess,
            ),
            ShadingRate::Vertex => barycentrics
                .interpolate(&self.object.vertex_light[usize::from(self.primitive.kind == PrimitiveKind::BackFace)])
                .unwrap_or_default(),
        };
        let radiance = surface.emissive
            + surface.phong.ambient * (light.ambient + lighting.ambient * surface.occlusion)
            + surface.phong.diffuse * (light.diffuse + lighting.environment_diffuse(normal) * surface.occlusion)
            + surface.phong.specular * light.specular;
        radiance.clamp(Vec3::ZERO, Vec3::splat(MAX_RADIANCE)).extend(surface.opacity) * alpha
    }
}
