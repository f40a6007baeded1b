//! Variance shadow maps (VSM, Donnelly and Lauritzen 2006): the first two moments of depth, which unlike depths can be
//! blurred before they are looked up.
//!
//! Light bleeds where one shadow's edge lies inside another shadow, and the blur has one width everywhere.

use glam::DVec3;

use crate::Result;
use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::{MomentSource, moments};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::render::draw::lighting::shadow_map_data;

/// `layers` are the viewpoints from which `depths` was drawn.
pub fn moments(frame: &mut Frame, depths: &Image, layers: &[&Viewpoint]) -> Result<Image> {
    // Half floats lose the variance in rounding.
    let desc = ImageDesc::target(vk::Format::R32G32_SFLOAT, depths.extent());
    let horizontal = frame.image("half-blurred moments", desc)?;
    let blurred = frame.image("shadow moments", desc.with_layers(depths.desc().layers))?;
    for (layer, viewpoint) in (0..).zip(layers) {
        let map = shadow_map_data(viewpoint, DVec3::ZERO, depths, layer, &Default::default());
        let source_map =
            &frame.uniform(&MomentSource { map, perspective: viewpoint.lens.parallel_shear.is_none().into() })?;
        for (source, target, from_depths) in
            [(&depths.layer(layer), &horizontal, true), (&horizontal, &blurred.layer(layer), false)]
        {
            let constants = moments::Constants { key_lights: 0, lighting: 0, from_depths };
            frame.fullscreen(
                "variance blur",
                target,
                moments::Bindings { source: source.sampled(Sampler::NEAREST), source_map },
                constants,
                &[],
            )?;
        }
    }
    Ok(blurred)
}
