//! Tests of the Vulkan layer on a real driver, under validation.

use glam::{UVec2, UVec3, Vec4};
use vk::{BlendFactor, BlendOp, CompareOp, Format, ImageUsageFlags as Usage, SampleCountFlags as Samples, StencilOp};

use super::shaders::{bitonic_sort, copy, duplicate, five_stages, increment, paint};
use super::*;
use crate::{Error, Result};

const SIZE: UVec2 = UVec2::splat(4);

/// Runs `test`, and panics on an error, a validation message or a leak.
pub fn with_gpu(test: impl FnOnce(&mut Gpu) -> Result<()>) {
    let run = || {
        let mut gpu = Gpu::new(&DeviceOptions { validate: true, ..Default::default() })?;
        test(&mut gpu)?;
        gpu.close()
    };
    run().unwrap_or_else(|error| panic!("{error}"));
}

fn zeroed_image(frame: &mut Frame) -> Result<Image> {
    let desc = ImageDesc::target(Format::R8G8B8A8_UNORM, SIZE).with_usage(Usage::TRANSFER_SRC | Usage::STORAGE);
    frame.upload_image("zeroed", desc, &[0; 64])
}

fn pixels(gpu: &mut Gpu, image: &Image) -> Result<Vec<[u8; 4]>> {
    let readback = gpu.frame()?.read_back(image)?;
    Ok(bytemuck::cast_slice(gpu.read(&readback)?).to_vec())
}

fn paint_columns(pass: &mut RasterPass, paint: Vec4, columns: f32, state: PipelineState) -> Result<()> {
    pass.bind_pipeline(&pass.frame.program(paint::Bindings { paint, columns }), (), state, &[])?;
    pass.draw(0..3, 0..1);
    Ok(())
}

fn paint_over(frame: &mut Frame, image: &Image) -> Result<()> {
    let mut pass = frame.raster("paint", Attachments { colors: &[Attachment::loaded(image)], depth: None })?;
    paint_columns(&mut pass, Vec4::ONE, 4.0, PipelineState::DEFAULT)?;
    pass.finish()
}

fn add_one(frame: &mut Frame, counts: &Image) -> Result<()> {
    frame.compute("increment", increment::Bindings { counts }).dispatch_over(counts)
}

#[derive(Clone, Copy, PartialEq)]
enum ReadIn {
    SameSubmission,
    NextSubmission,
}

/// Writes an image and then reads it, once with a barrier in between and once without. Validation must report only the
/// second.
fn assert_missing_barrier_is_reported(write: fn(&mut Frame, &Image) -> Result<()>, read_in: ReadIn) {
    with_gpu(|gpu| {
        for omit_barriers in [false, true] {
            let mut frame = gpu.frame()?;
            let (image, copy) = (zeroed_image(&mut frame)?, zeroed_image(&mut frame)?);
            add_one(&mut frame, &copy)?;
            write(&mut frame, &image)?;
            if read_in == ReadIn::NextSubmission {
                frame.submit()?;
                frame = gpu.frame()?;
            }
            frame.omit_barriers = omit_barriers;
            frame.compute("read", duplicate::Bindings { source: &image, target: &copy }).dispatch_over(&copy)?;
            frame.submit()?;
            gpu.wait_idle()?;
            let report = gpu.check_validation().err().map(|error| error.to_string());
            assert_eq!(
                report.as_ref().map(|report| report.contains("SYNC-HAZARD-READ-AFTER-WRITE")),
                omit_barriers.then_some(true),
                "{report:?}"
            );
        }
        Ok(())
    });
}

#[test]
fn a_missing_barrier_on_an_attachment_is_reported() {
    assert_missing_barrier_is_reported(paint_over, ReadIn::SameSubmission);
}

#[test]
fn a_missing_barrier_between_dispatches_is_reported() {
    assert_missing_barrier_is_reported(add_one, ReadIn::SameSubmission);
}

#[test]
fn a_missing_barrier_across_submissions_is_reported() {
    assert_missing_barrier_is_reported(add_one, ReadIn::NextSubmission);
}

#[test]
fn a_leaked_object_is_reported() {
    let gpu = Gpu::new(&DeviceOptions::default()).unwrap();
    let _leaked = gpu.device().buffer("leaked", 16, vk::BufferUsageFlags::STORAGE_BUFFER).unwrap();
    assert!(gpu.close().unwrap_err().to_string().contains("1 object(s) outlived"));
}

#[test]
fn all_five_stages_draw_into_two_resolved_targets() {
    with_gpu(|gpu| {
        let mut frame = gpu.frame()?;
        let resolved = [zeroed_image(&mut frame)?, zeroed_image(&mut frame)?];
        let desc = ImageDesc::target(Format::R8G8B8A8_UNORM, SIZE).with_samples(Samples::TYPE_4);
        let samples = [frame.image("samples", desc)?, frame.image("samples", desc)?];
        let colors = &samples.each_ref().map(Attachment::cleared);
        let program = frame.program(five_stages::Bindings {});
        let mut pass = frame.raster("five stages", Attachments { colors, depth: None })?;
        pass.bind_pipeline(
            &program,
            (),
            PipelineState { topology: vk::PrimitiveTopology::PATCH_LIST, ..PipelineState::DEFAULT },
            &[],
        )?;
        pass.draw(0..3, 0..1);
        pass.finish()?;
        samples.iter().zip(&resolved).try_for_each(|(samples, resolved)| frame.resolve(samples, resolved))?;
        frame.submit()?;
        for (image, color) in resolved.iter().zip([[255, 0, 0, 255], [0, 255, 0, 255]]) {
            let lower_right: Vec<_> = (0..16).map(|i| if i % 4 >= 2 && i / 4 >= 2 { color } else { [0; 4] }).collect();
            assert_eq!(pixels(gpu, image)?, lower_right);
        }
        Ok(())
    });
}

#[test]
fn the_last_pass_resolves_and_only_what_is_read_later_is_stored() {
    use vk::AttachmentStoreOp as Store;
    with_gpu(|gpu| {
        let mut frame = gpu.frame()?;
        let desc = ImageDesc::target(Format::R8G8B8A8_UNORM, SIZE);
        let samples = frame.image("samples", desc.with_samples(Samples::TYPE_4))?;
        for attachment in [Attachment::cleared(&samples), Attachment::loaded(&samples)] {
            frame.raster("draw", Attachments { colors: &[attachment], depth: None })?.finish()?;
        }
        let resolved = frame.image("resolved", desc)?;
        frame.resolve(&samples, &resolved)?;
        drop(samples);
        frame.passes = frame.take_passes();
        let store_ops = |(desc, _): &(render_pass::RenderPassDesc, _)| {
            Vec::from_iter(desc.key().attachments.iter().map(|attachment| attachment.store_op))
        };
        let stores = Vec::from_iter(frame.passes.iter().flat_map(|pass| &pass.render_pass).map(store_ops));
        assert_eq!(stores, [vec![Store::STORE], vec![Store::DONT_CARE, Store::STORE]]);
        frame.submit()
    });
}

/// lavapipe has a single queue, so this runs on Khronos's mock driver, which `scripts/test --long` selects.
#[test]
#[ignore = "needs a driver with a transfer queue"]
fn the_transfer_queue_is_synchronized_and_a_missing_acquire_is_reported() {
    for omits_acquire in [false, true] {
        let mut gpu = Gpu::new(&DeviceOptions { validate: true, ..Default::default() }).unwrap();
        assert!(gpu.device().transfer_queue.is_some());
        let mut run = || {
            for _ in 0..2 * FRAMES_IN_FLIGHT {
                let mut frame = gpu.frame()?;
                frame.omit_barriers = omits_acquire;
                let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, SIZE, Usage::SAMPLED);
                let image = frame.upload_image("uploaded", desc, &[0; 64])?;
                frame.omit_barriers = false;
                let keys = &frame.upload_array("keys", &[0u32; 64])?;
                assert_eq!(frame.next.uploads.len(), 6, "each upload has a barrier, a copy and a release");
                let target = frame.image("target", ImageDesc::target(Format::R8G8B8A8_UNORM, SIZE))?;
                let bindings = copy::Bindings { source: image.sampled(Sampler::NEAREST) };
                frame.fullscreen("sample", &target, bindings, copy::Constants { decode_srgb: false }, &[])?;
                frame.compute("sort", bitonic_sort::Bindings { keys, run: 0, stride: 0 }).dispatch(UVec3::ONE)?;
                frame.submit()?;
            }
            gpu.wait_idle()
        };
        run().unwrap();
        let mut messages = match gpu.close() {
            Err(Error::Validation(messages)) => messages,
            other => other.map(|()| Vec::new()).unwrap(),
        };
        // The mock driver reports zero for some limits that have a minimum, and the layers apply them.
        messages.retain(|message| !message.contains("UpdateAfterBind") && !message.contains("maxMemoryAllocationSize"));
        let is_unacquired =
            |message: &String| message.contains("[uploaded]") && message.contains("TRANSFER_DST_OPTIMAL");
        assert!(messages.iter().all(is_unacquired) && messages.is_empty() != omits_acquire, "{messages:#?}");
    }
}

#[test]
fn stencil_masks_a_blend_with_a_constant_colour() {
    with_gpu(|gpu| {
        let formats = [Format::D24_UNORM_S8_UINT, Format::D32_SFLOAT_S8_UINT];
        let format =
            gpu.device().find_format("a stencil", &formats, vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)?;
        let mut frame = gpu.frame()?;
        let color = zeroed_image(&mut frame)?;
        let depth = frame.image("stencil", ImageDesc::target(format, SIZE))?;
        let attachments =
            Attachments { colors: &[Attachment::cleared(&color)], depth: Some(Attachment::cleared(&depth)) };
        let mut pass = frame.raster("masked", attachments)?;
        let stencil = |compare, on_pass| Some(Stencil::on_pass(compare, 1, on_pass));
        paint_columns(&mut pass, Vec4::ONE, 4.0, PipelineState::DEFAULT)?;
        let mark = PipelineState {
            stencil: stencil(CompareOp::ALWAYS, StencilOp::REPLACE),
            color_write_mask: Default::default(),
            ..PipelineState::DEFAULT
        };
        paint_columns(&mut pass, Vec4::ZERO, 1.0, mark)?;
        let subtract = Blend::new(BlendFactor::CONSTANT_COLOR, BlendOp::REVERSE_SUBTRACT, BlendFactor::ONE);
        let blend = Some(Blend { constant_bits: [0.2, 0.4, 0.6, 0.0].map(f32::to_bits), ..subtract });
        paint_columns(
            &mut pass,
            Vec4::ONE,
            4.0,
            PipelineState { stencil: stencil(CompareOp::EQUAL, StencilOp::KEEP), blend, ..PipelineState::DEFAULT },
        )?;
        pass.finish()?;
        frame.submit()?;
        assert_eq!(pixels(gpu, &color)?[..2], [[204, 153, 102, 255], [255; 4]]);
        Ok(())
    });
}

#[test]
fn frames_in_flight_see_each_others_work_and_are_timed() {
    with_gpu(|gpu| {
        let counts = zeroed_image(&mut gpu.frame()?)?;
        let mut profiles = Vec::new();
        for _ in 0..5 {
            let mut frame = gpu.frame()?;
            profiles.push(frame.profile(false)?);
            // This needs more descriptor sets than the first pools hold.
            (0..9).try_for_each(|_| add_one(&mut frame, &counts))?;
            frame.submit()?;
        }
        for profile in profiles {
            let passes = gpu.wait_for_passes(profile)?;
            assert_eq!(passes.len(), 9);
            assert!(passes.iter().all(|pass| pass.gpu_ms > Some(0.0) && pass.barriers.len() == 1), "{passes:?}");
        }
        assert_eq!(pixels(gpu, &counts)?, [[45; 4]; 16]);
        Ok(())
    });
}

#[test]
fn mips_average_in_linear_light() {
    with_gpu(|gpu| {
        let checkerboard: Vec<u8> = (0..16).flat_map(|i| [if (i + i / 4) % 2 == 0 { 255 } else { 0 }; 4]).collect();
        let desc = ImageDesc::new(Format::R8G8B8A8_SRGB, SIZE, Usage::SAMPLED).with_mip_chain();
        let image = gpu.frame()?.upload_image("checkerboard", desc, &checkerboard)?;
        let [red, _, _, alpha] = pixels(gpu, &image.mip(2))?[0];
        assert!(red.abs_diff(188) <= 1 && alpha.abs_diff(128) <= 1, "{red} {alpha}");
        Ok(())
    });
}

#[test]
fn a_transient_image_is_reused_only_once_it_is_dropped() {
    with_gpu(|gpu| {
        let mut frame = gpu.frame()?;
        let desc = ImageDesc::target(Format::R8G8B8A8_UNORM, SIZE);
        let (first, second) = (frame.image("scratch", desc)?, frame.image("scratch", desc)?);
        let raw = first.raw();
        assert_ne!(raw, second.raw());
        drop(first);
        assert_eq!(frame.image("scratch", desc)?.raw(), raw);
        Ok(())
    });
}

#[test]
fn an_image_beyond_the_device_limits_is_refused_by_name() {
    with_gpu(|gpu| {
        let huge = gpu.device().image("poster", ImageDesc::target(Format::R8G8B8A8_UNORM, UVec2::new(1 << 20, 1)));
        assert!(huge.is_err_and(|error| error.to_string().contains("\"poster\": it needs 1048576x1 pixels")));
        Ok(())
    });
}

/// These checks ensure that a test which passes here would also pass on a device that is as strict as Vulkan allows.
#[test]
fn mapping_and_alignment_follow_the_strictest_device() {
    with_gpu(|gpu| {
        let device_local = gpu.device().buffer("device-local", 1024, vk::BufferUsageFlags::STORAGE_BUFFER)?;
        assert!(device_local.mapped().is_err());
        for (offset, is_aligned) in [(64, false), (128, false), (256, true)] {
            let bindings = bitonic_sort::Bindings { keys: &device_local.slice(offset, 256), run: 0, stride: 0 };
            assert_eq!(gpu.frame()?.compute("sort", bindings).dispatch(UVec3::ONE).is_ok(), is_aligned, "{offset}");
        }
        let mut frame = gpu.frame()?;
        for count in 1..4 {
            assert_eq!(frame.array(&vec![0u32; count])?.offset() % 256, 0);
        }
        Ok(())
    });
}
