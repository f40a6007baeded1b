//! The fragment stage: the colour of one place on an object.

use glam::{Mat3, Vec2, Vec3, Vec4};

use super::lighting::Lighting;
use super::object::Object;
use super::place::Place;
use super::primitive::{Primitive, Shape};
use crate::scene::material::AlphaMode;
use crate::settings::ShadingRate;

/// The largest half float, beyond which Vulkan's pictures cannot go either.
const MOST_RADIANCE: f32 = 65504.0;

pub struct Fragment<'a> {
    pub object: &'a Object<'a>,
    pub primitive: &'a Primitive,
    pub place: Place,
}

impl Fragment<'_> {
    /// From the eye.
    pub fn position(&self) -> Vec3 {
        self.place.mix(&self.object.positions).unwrap_or_default()
    }

    pub fn uv(&self) -> Vec2 {
        self.place.mix(&self.object.geometry.uvs[0]).unwrap_or_default()
    }

    /// With straight alpha.
    pub fn base_color(&self) -> Vec4 {
        self.object.paint.material.base_color * self.object.paint.tint(self.object.geometry, &self.place)
    }

    /// On the side that is seen, with any relief.
    pub fn normal(&self, lighting: &Lighting) -> Vec3 {
        let Object { geometry, paint, normals, tangents, .. } = self.object;
        let Some(normal) = self.place.mix(normals).and_then(Vec3::try_normalize) else {
            return self.face_normal(lighting);
        };
        let tilted = self.place.mix(tangents).and_then(|tangent| {
            let along_u = tangent.truncate().normalize_or_zero();
            let frame = Mat3::from_cols(along_u, normal.cross(along_u) * tangent.w.signum(), normal);
            paint.relief(geometry, &self.place, frame)
        });
        tilted.unwrap_or(normal) * if self.primitive.shape == Shape::BackFace { -1.0 } else { 1.0 }
    }

    /// A line or a point faces the viewer.
    fn face_normal(&self, lighting: &Lighting) -> Vec3 {
        let [a, b, c] = self.place.vertices.map(|vertex| self.object.positions[vertex as usize]);
        let toward_viewer = lighting.toward_viewer(a);
        let normal = (b - a).as_dvec3().cross((c - a).as_dvec3()).normalize_or(toward_viewer.as_dvec3()).as_vec3();
        normal * normal.dot(toward_viewer).signum()
    }

    /// Premultiplied radiance.
    pub fn shade(&self, lighting: &Lighting) -> Vec4 {
        let (Object { geometry, paint, .. }, place) = (self.object, &self.place);
        let tint = paint.tint(geometry, place);
        let color = paint.material.base_color * tint;
        let alpha = if paint.material.alpha == AlphaMode::Blend { color.w.clamp(0.0, 1.0) } else { 1.0 };
        if paint.is_unlit || !self.primitive.has_area() && self.object.normals.is_empty() {
            return color.with_w(1.0) * alpha;
        }
        let finish = paint.finish(geometry, place, tint.truncate());
        let is_flat = self.object.rate == ShadingRate::Flat;
        let normal = if is_flat { self.face_normal(lighting) } else { self.normal(lighting) };
        let light = match self.object.rate {
            ShadingRate::Pixel => lighting.illuminate(self.position(), normal, finish.phong.shininess),
            ShadingRate::Flat => {
                lighting.illuminate(self.object.positions[place.vertices[0] as usize], normal, finish.phong.shininess)
            }
            ShadingRate::Vertex => {
                place.mix(&self.object.light[usize::from(self.primitive.shape == Shape::BackFace)]).unwrap_or_default()
            }
        };
        let radiance = finish.emissive
            + finish.phong.ambient * (light.ambient + lighting.ambient * finish.openness)
            + finish.phong.diffuse * (light.diffuse + lighting.sky_light(normal) * finish.openness)
            + finish.phong.specular * light.specular;
        radiance.clamp(Vec3::ZERO, Vec3::splat(MOST_RADIANCE)).extend(finish.hides) * alpha
    }
}
