//! Particles (Reeves 1983), simulated and sorted by compute passes and drawn in one instanced draw. With
//! premultiplied alpha, one blend state serves both additive fire and smoke.
//!
//! They neither cast nor receive shadows, and are drawn after every other blended surface.

use glam::{UVec3, Vec2};

use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Blend, Buffer, Frame, PipelineState, Sampler, vk};
use crate::render::draw::lighting::LightingKey;
use crate::render::draw::{Lighting, View, ViewTargets};
use crate::scene::emitter::Emitter;

pub fn draw(
    frame: &mut Frame,
    view: &View,
    lighting: &Lighting,
    targets: &mut ViewTargets,
    emitters: &[Emitter],
    seed: u32,
) -> Result<()> {
    let count: u32 = emitters.iter().map(|emitter| emitter.count).sum();
    if count == 0 {
        return Ok(());
    }
    let particles = &simulate(frame, view, emitters, count, seed)?;
    let padded = count.next_power_of_two().max(SORT_BLOCK);
    let keys = &frame.buffer("particle sort keys", 8 * u64::from(padded))?;
    let bindings = particles_keys::Bindings { particles, keys, count };
    frame.compute("sort particles", bindings).with_sets(&[&view.set]).dispatch(UVec3::new(padded, 1, 1))?;
    sort(frame, keys, padded)?;

    let depths = targets.copy_depth(frame, view)?;
    let program = frame.program(particles::Bindings { particles, keys, depths: depths.sampled(Sampler::NEAREST) });
    let LightingKey { key_lights, flags } = lighting.key;
    let constants = particles::Constants { material_key: 0, maps: 0, key_lights, lighting: flags };
    let topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
    let depth_test = Some(vk::CompareOp::GREATER);
    let mut pass = targets.begin(frame, "particles")?;
    pass.bind_pipeline(
        &program,
        constants,
        PipelineState { topology, depth_test, blend: Some(Blend::OVER), ..PipelineState::DEFAULT },
        &[&view.set, &lighting.set],
    )?;
    pass.draw(0..4, 0..count);
    pass.finish()
}

fn simulate(frame: &mut Frame, view: &View, emitters: &[Emitter], count: u32, seed: u32) -> Result<Buffer> {
    let particles = frame.buffer_of::<Particle>("particles", count)?;
    let mut first = 0;
    for (index, source) in (0u32..).zip(emitters) {
        // The time is split into whole lifetimes and a fraction here, in double precision, so that late times stay
        // exact.
        let lifetimes = view.settings.seconds / f64::from(source.lifetime_seconds);
        let emitter = &frame.uniform(&ParticleEmitter {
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
            phase: lifetimes.rem_euclid(1.0) as f32,
            generation: lifetimes.floor() as i64 as u32,
            seed: seed ^ index << 20,
            first,
            count: source.count,
        })?;
        frame
            .compute("simulate particles", particles_simulate::Bindings { emitter, particles: &particles })
            .dispatch(UVec3::new(source.count, 1, 1))?;
        first += source.count;
    }
    Ok(particles)
}

/// A bitonic sort of pairs of words. `count` must be a power of two, and at least one block.
fn sort(frame: &mut Frame, keys: &Buffer, count: u32) -> Result<()> {
    for run in (1..=count.ilog2()).map(|power| 1 << power) {
        // The dispatch of the first stride that fits in a block also does all the shorter strides.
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
                // There are so few distinct keys that many are equal.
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
