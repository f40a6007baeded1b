//! Specializes SPIR-V to a pipeline's constants, before the driver sees it.
//!
//! A program declares every resource that any of its variants could read, which is more than many devices can bind.
//! Vulkan counts the resources that the code mentions, whether or not it can run. So the code that the constants rule
//! out is removed here, and the pipeline's layout holds only what is left. Drivers also compile the result much sooner.

mod constants;
mod dead_code;
mod descriptors;

use spirv::Op;

pub use descriptors::UsedDescriptor;

use super::program::Program;

const HEADER_WORDS: usize = 5;

/// An opcode and all of the instruction's words. The first holds the word count in its high half and the opcode in its
/// low half.
type Instruction<'a> = (Op, &'a [u32]);

/// One stage's code without its dead parts, and the descriptors that it still uses.
pub struct SpecializedShader {
    pub words: Vec<u32>,
    pub descriptors: Vec<UsedDescriptor>,
}

/// `constants` are pairs of constant id and value. Code that depends on any other constant is kept.
pub fn specialize(program: &Program, module: &[u32], constants: &[(u32, u32)]) -> SpecializedShader {
    let (header, body) = module.split_at(HEADER_WORDS);
    let all = instructions(body);
    let mut values = constants::global_values(&all, constants);
    let live = dead_code::eliminate(&all, &mut values);
    let (body, descriptors) = descriptors::keep_used(program, &instructions(&live), &values);
    SpecializedShader { words: [header, &body].concat(), descriptors }
}

fn instructions(mut words: &[u32]) -> Vec<Instruction<'_>> {
    let next = || {
        let first = *words.first()?;
        Some((Op::from_u32(first & 0xffff)?, words.split_off(..(first >> 16) as usize)?))
    };
    std::iter::from_fn(next).collect()
}

/// Splits a module into its declarations and its functions.
fn split_at_functions<'a, 'w>(all: &'a [Instruction<'w>]) -> (&'a [Instruction<'w>], &'a [Instruction<'w>]) {
    all.split_at(all.iter().position(|(op, _)| *op == Op::Function).unwrap_or(all.len()))
}

fn push_instruction(words: &mut Vec<u32>, op: Op, operands: &[u32]) {
    words.push((operands.len() as u32 + 1) << 16 | op as u32);
    words.extend(operands);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::shaders::*;
    use crate::gpu::vk;

    fn forward_fragment(material_key: u32, maps: u32, own_samplers: u32) -> SpecializedShader {
        let stages = forward::PROGRAM.stages(0);
        let code = stages.iter().find(|stage| stage.0 == vk::ShaderStageFlags::FRAGMENT).unwrap().1;
        let constants =
            [(0, 0), (1, material_key), (2, maps), (3, 0), (4, 0), (5, own_samplers), (8, LIGHT_DIRECTIONAL), (9, 0)];
        specialize(&forward::PROGRAM, &bytemuck::pod_collect_to_vec(code.spirv), &constants)
    }

    #[test]
    fn only_the_functions_that_can_run_are_left() {
        let has = |material_key: u32, name: &str| {
            String::from_utf8_lossy(bytemuck::cast_slice(&forward_fragment(material_key, 0, 0).words)).contains(name)
        };
        assert!(has(0, "incident_light(") && !has(MATERIAL_UNLIT, "incident_light("));
        assert!(has(MATERIAL_SHEEN, "sheen_lobe(") && !has(0, "sheen_lobe("));
    }

    #[test]
    fn a_material_binds_only_its_own_maps_and_they_share_a_sampler() {
        let material_descriptors = |maps: u32, own_samplers: u32| {
            let used = forward_fragment(0, maps, own_samplers).descriptors;
            let mut indices = Vec::from_iter(used.iter().filter(|used| used.set == 2).map(|used| used.index));
            indices.sort_unstable();
            indices
        };
        // The factors come first in the set, then the maps, the shared sampler, and each map's own sampler.
        let shared = 1 + MAP_COUNT;
        let maps = 1 << MAP_BASE_COLOR | 1 << MAP_EMISSIVE;
        assert_eq!(material_descriptors(0, 0), [0]);
        assert_eq!(material_descriptors(maps, 0), [0, 1 + MAP_BASE_COLOR, 1 + MAP_EMISSIVE, shared]);
        assert_eq!(material_descriptors(maps, 1 << MAP_EMISSIVE)[3..], [shared, shared + 1 + MAP_EMISSIVE]);
    }
}
