//! Particles (Reeves 1983), moved and sorted by compute passes and drawn in one instanced draw. Premultiplied colour
//! lets one blend state add fire and cover with smoke.
//!
//! They neither cast nor take shadows, and are drawn after every other blended surface.

use glam::{UVec3, Vec2};

use crate::Result;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Blend, Buffer, Frame, PipelineState, Sampler, vk};
use crate::render::canvas::Canvas;
use crate::render::shading::Shading;

pub fn draw(frame: &mut Frame, shading: Shading, canvas: &mut Canvas) -> Result<()> {
    let Shading { job, view, lighting } = shading;
    let count: u32 = job.scene.emitters.iter().map(|emitter| emitter.count).sum();
    if count == 0 {
        return Ok(());
    }
    let particles = &simulate(frame, shading, count)?;
    let padded = count.next_power_of_two().max(SORT_BLOCK);
    let keys = &frame.buffer("particle order", 8 * u64::from(padded))?;
    let bindings = particles_keys::Bindings { particles, keys, count };
    frame.compute("sort particles", bindings).with_sets(&[&view.set]).dispatch(UVec3::new(padded, 1, 1))?;
    sort(frame, keys, padded)?;

    let depths = canvas.depth_copy(frame)?;
    let program = frame.program(particles::Bindings { particles, keys, depths: depths.sampled(Sampler::NEAREST) })?;
    let constants = particles::Constants {
        features: 0,
        maps: 0,
        reading: 0,
        key_lights: lighting.key_lights,
        lighting: lighting.flags,
    };
    let topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
    let depth_test = Some(vk::CompareOp::GREATER);
    let mut pass = canvas.begin(frame, "particles")?;
    pass.bind_pipeline(
        &program,
        constants,
        PipelineState { topology, depth_test, blend: Some(Blend::OVER), ..PipelineState::DEFAULT },
        &[&view.set, &lighting.set],
    )?;
    pass.draw(0..4, 0..count);
    pass.finish()
}

fn simulate(frame: &mut Frame, Shading { job, view, .. }: Shading, count: u32) -> Result<Buffer> {
    let (particles, mut first) = (frame.buffer_of::<Particle>("particles", count)?, 0);
    for (index, source) in (0u32..).zip(&job.scene.emitters) {
        // Split on the host, where a late time loses no precision.
        let lives = job.seconds / f64::from(source.lifetime_seconds);
        let emitter = &frame.uniform(&shaders::Emitter {
            position: view.relative(source.position),
            radius: source.radius,
            velocity: source.velocity,
            spread: source.spread,
            acceleration: source.acceleration,
            turbulence: source.turbulence,
            fire: source.fire,
            burn: source.burn,
            smoke: source.smoke,
            radii: Vec2::from(source.radii),
            lifetime: source.lifetime_seconds,
            phase: lives.rem_euclid(1.0) as f32,
            generation: lives.floor() as i64 as u32,
            seed: job.settings.particles.seed ^ index << 20,
            first,
            count: source.count,
        })?;
        frame
            .compute("move particles", particles_move::Bindings { emitter, particles: &particles })
            .dispatch(UVec3::new(source.count, 1, 1))?;
        first += source.count;
    }
    Ok(particles)
}

/// Sorts pairs of words. Their number is a power of two, and at least one block.
fn sort(frame: &mut Frame, keys: &Buffer, count: u32) -> Result<()> {
    for run in (1..=count.ilog2()).map(|power| 1 << power) {
        // The first stride that fits in a block takes all the shorter ones with it.
        let shorter = |&stride: &u32| (stride >= SORT_BLOCK).then_some(stride / 2);
        for stride in std::iter::successors(Some(run / 2), shorter) {
            let constants = bitonic_sort::Constants { within_blocks: stride < SORT_BLOCK };
            frame
                .compute("sort particles", bitonic_sort::Bindings { keys, run, stride })
                .specialize(constants)
                .dispatch(UVec3::new(count / 2, 1, 1))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_device_sorts_as_the_host_does() {
        crate::gpu::tests::with_gpu(|gpu| {
            for count in [SORT_BLOCK, 2 * SORT_BLOCK, 1 << 14] {
                // Few enough distinct keys for many to be equal.
                let mut pairs: Vec<_> = (0..count)
                    .map(|index| [index.wrapping_mul(0x9e37_79b1).rotate_left(index) % 1000, index])
                    .collect();
                let mut frame = gpu.frame()?;
                let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_SRC;
                let keys = frame.upload_buffer("keys", usage, 8 * u64::from(count), |bytes| {
                    bytes.copy_from_slice(bytemuck::cast_slice(&pairs))
                })?;
                sort(&mut frame, &keys, count)?;
                let readback = frame.read_back_buffer(&keys)?;
                frame.submit()?;
                pairs.sort_unstable();
                assert!(gpu.read(&readback)? == bytemuck::cast_slice::<_, u8>(&pairs), "{count} keys");
            }
            Ok(())
        });
    }
}
