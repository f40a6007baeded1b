//! What a vertex shader needs of an object, packed so that a view of many objects reads little memory.

use glam::{DVec3, Vec3, Vec4};

use super::render_object::RenderObject;
use crate::gpu::shaders::INSTANCE_ROWS;

#[derive(Clone, Copy)]
pub struct InstanceData {
    /// The rows of the transform, with the translation rounded to floats.
    pub rows: [Vec4; 3],
    /// The error of that rounding.
    pub translation_low: Vec3,
    /// The node's id.
    id: u32,
    /// The indices of the object and of its batch.
    pub object: u32,
    pub batch: u32,
}

/// Splits a position into its nearest floats and their error, so that the device can subtract two positions precisely.
pub fn split_position(position: DVec3) -> (Vec3, Vec3) {
    (position.as_vec3(), (position - position.as_vec3().as_dvec3()).as_vec3())
}

impl InstanceData {
    pub fn new<R>(object: &RenderObject<R>) -> Self {
        let transform = &object.instance.world_from_object;
        let (translation, translation_low) = split_position(transform.translation);
        Self {
            rows: [0, 1, 2].map(|row| transform.matrix3.row(row).as_vec3().extend(translation[row])),
            translation_low,
            id: object.instance.id,
            object: object.index as u32,
            batch: object.batch as u32,
        }
    }

    pub fn ids(&self) -> Vec4 {
        Vec4::new(self.id as f32, self.object as f32, 0.0, 0.0)
    }

    /// The rows of the transform relative to `origin`, and the ids. The translation is rounded exactly as `cull.comp`
    /// rounds it, so that the culling method changes no pixel.
    pub fn relative_to(&self, origin: DVec3) -> [Vec4; INSTANCE_ROWS as usize] {
        let (origin, origin_low) = split_position(origin);
        let [x, y, z] = self.rows;
        let translation = (Vec3::new(x.w, y.w, z.w) - origin) + (self.translation_low - origin_low);
        [x.with_w(translation.x), y.with_w(translation.y), z.with_w(translation.z), self.ids()]
    }
}
