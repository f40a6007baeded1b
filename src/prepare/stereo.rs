//! The two eyes of a stereo pair. They look parallel through off-axis frusta that coincide at the focus distance,
//! because toeing them in would cause vertical parallax.

use glam::{DVec2, UVec2};

use super::frame_desc::FrameDesc;
use crate::settings::StereoMode;

/// The focus distance over the default eye separation: stereographers' "1/30 rule".
const FOCUS_PER_SEPARATION: f64 = 30.0;

/// The size of each eye's picture.
pub fn eye_size(mode: StereoMode, output_size: UVec2) -> UVec2 {
    if mode == StereoMode::SideBySide { output_size.with_x(output_size.x.div_ceil(2)) } else { output_size }
}

/// The left eye's frame, and the right eye's.
pub fn eyes(desc: FrameDesc) -> [FrameDesc; 2] {
    let focus = desc.focus_distance();
    let given = f64::from(desc.settings.stereo.separation);
    let separation = if given > 0.0 { given } else { focus / FOCUS_PER_SEPARATION };
    [-0.5, 0.5].map(|side| FrameDesc {
        camera: desc.camera.offset_on_lens(DVec2::X * side * separation, focus, desc.size.into()),
        ..desc
    })
}
