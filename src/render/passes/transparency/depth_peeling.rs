//! Depth peeling (Mammen 1989, Everitt 2001), from back to front. One pass finds the farthest surface in each pixel
//! that lies in front of the last layer, and the next shades only that. Every blend mode thus gets its surfaces in
//! their true order.
//!
//! Each layer costs two passes over the transparent objects. Under MSAA the first draws them once for each sample.

use super::sorted::back_to_front;
use crate::Result;
use crate::gpu::shaders::{forward, peel, peel_msaa, peeled_msaa};
use crate::gpu::vk::{self, CompareOp};
use crate::gpu::{Attachment, Attachments, Frame, Image, ImageDesc, PipelineState, ProgramBindings, Sampler};
use crate::prepare::Phase;
use crate::render::assets::{GpuObject, formats};
use crate::render::draw::{DrawState, ForwardShading, ViewTargets};

struct Peeling<'a> {
    shading: ForwardShading<'a>,
    objects: &'a [&'a GpuObject],
    /// A stored depth can differ from the fragment's by this step of the format.
    depth_step: f32,
}

/// Which surfaces a pass shades, by their place relative to a layer.
#[derive(Clone, Copy, PartialEq)]
enum Surfaces {
    OfLayer,
    InFrontOfLayer,
}

pub fn draw(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    mut objects: Vec<&GpuObject>,
    layers: u32,
) -> Result<()> {
    let format = formats::depth(frame.device())?;
    let depth_step = match format {
        vk::Format::D32_SFLOAT => 0.0,
        vk::Format::D16_UNORM => 2f32.powi(-16),
        _ => 2f32.powi(-23),
    };
    // Sorting orders coplanar surfaces, and those that remain after the last layer.
    back_to_front(&mut objects, shading.view);
    let peeling = Peeling { shading, objects: &objects, depth_step };
    let samples = targets.depth.desc().samples;
    let has_written_depth =
        |object: &GpuObject| object.occludes_later_phases() || object.phase == Phase::Water && targets.is_water_drawn;
    let mut last = targets.sampled_depth(frame, shading.view, has_written_depth)?;
    for index in 0..layers {
        let layer = frame.image("peeled depth", ImageDesc::target(format, last.extent()).with_samples(samples))?;
        let last_layer = last.sampled(Sampler::NEAREST);
        if targets.is_multisampled() {
            let is_first_layer = (index == 0).into();
            let bindings = |sample_index| peel_msaa::Bindings { last_layer, depth_step, sample_index, is_first_layer };
            peeling.peel(frame, (0..samples.as_raw()).map(bindings), &layer)?;
        } else {
            // A negative step lets the first layer be coplanar with the opaque surfaces.
            let depth_step = if index == 0 { -1.0 } else { depth_step };
            peeling.peel(frame, [peel::Bindings { last_layer, depth_step }], &layer)?;
        }
        peeling.shade(frame, targets, &layer, Surfaces::OfLayer)?;
        last = layer;
    }
    peeling.shade(frame, targets, &last, Surfaces::InFrontOfLayer)
}

impl Peeling<'_> {
    /// Draws the objects once with each of `draws`, and keeps the farthest depth in `layer`.
    fn peel<B>(&self, frame: &mut Frame, draws: impl IntoIterator<Item = B>, layer: &Image) -> Result<()>
    where
        B: ProgramBindings<Constants = ()>,
    {
        let state = |object: &GpuObject| {
            let farthest = |pipeline| PipelineState { depth_test: Some(CompareOp::LESS), ..pipeline };
            DrawState::alpha_test_only(object).with_pipeline(farthest)
        };
        let mut pass =
            frame.raster("peel", Attachments { colors: &[], depth: Some(Attachment::cleared_to_one(layer)) })?;
        for bindings in draws {
            let program = &pass.frame.program(bindings);
            self.shading.mesh_pass(program, state).draw_in_order(&mut pass, self.objects)?;
        }
        pass.finish()
    }

    /// With one sample per pixel the depth test selects the surfaces. Under MSAA the shader does, by a sample mask.
    fn shade(&self, frame: &mut Frame, targets: &mut ViewTargets, layer: &Image, surfaces: Surfaces) -> Result<()> {
        let &Self { shading, objects, depth_step } = self;
        let (name, test) = match surfaces {
            Surfaces::OfLayer => ("peeled layer", CompareOp::EQUAL),
            Surfaces::InFrontOfLayer => ("remaining layers", CompareOp::GREATER),
        };
        if !targets.is_multisampled() {
            let attachments =
                Attachments { colors: &[Attachment::loaded(&targets.color)], depth: Some(Attachment::loaded(layer)) };
            let mut pass = frame.raster(name, attachments)?;
            shading.draw_in_order(&mut pass, objects, |state| {
                state.with_pipeline(|pipeline| PipelineState { depth_test: Some(test), ..pipeline })
            })?;
            return pass.finish();
        }
        let forward::Bindings { transmission_source, background, transmission_distance } = shading.bindings(None);
        let program = &frame.program(peeled_msaa::Bindings {
            transmission_source,
            layer: layer.sampled(Sampler::NEAREST),
            background,
            transmission_distance,
            depth_step,
            takes_remainder: (surfaces == Surfaces::InFrontOfLayer).into(),
        });
        let state = |object: &GpuObject| {
            shading.state(object).with_constants(|forward::Constants { key_lights, lighting }| peeled_msaa::Constants {
                key_lights,
                lighting,
            })
        };
        let mut pass = targets.begin(frame, name)?;
        shading.mesh_pass(program, state).draw_in_order(&mut pass, objects)?;
        pass.finish()
    }
}
