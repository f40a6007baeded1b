//! Writes Rust values in the memory layout of GLSL blocks.

use glam::{IVec2, Mat3, Mat4, UVec2, UVec4, Vec2, Vec3, Vec4};

/// A value that has a GLSL counterpart. build.rs implements this for every struct that the shaders declare.
pub trait Block {
    const SIZE: usize;

    /// Writes the value to the first `SIZE` bytes, and leaves any padding untouched.
    fn write(&self, bytes: &mut [u8]);
}

macro_rules! pod_blocks {
    ($($pod:ty),*) => {$(
        impl Block for $pod {
            const SIZE: usize = size_of::<Self>();

            fn write(&self, bytes: &mut [u8]) {
                bytes[..Self::SIZE].copy_from_slice(bytemuck::bytes_of(self));
            }
        }
    )*};
}

pod_blocks!(f32, i32, u32, Vec2, Vec3, Vec4, IVec2, UVec2, UVec4, Mat4);

impl Block for Mat3 {
    const SIZE: usize = 48;

    fn write(&self, bytes: &mut [u8]) {
        write_array(&[self.x_axis, self.y_axis, self.z_axis], 16, bytes);
    }
}

pub fn write_array(elements: &[impl Block], stride: usize, bytes: &mut [u8]) {
    elements.iter().zip(bytes.chunks_mut(stride)).for_each(|(element, bytes)| element.write(bytes));
}

/// A value that converts to the 32-bit word of a specialization constant.
pub trait SpecConstant {
    fn to_word(self) -> u32;
}

impl<T: Into<u32>> SpecConstant for T {
    fn to_word(self) -> u32 {
        self.into()
    }
}
