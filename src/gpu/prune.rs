//! Dead code elimination on SPIR-V: removes the calls that specialization constants make unreachable, and the functions
//! that only those calls reach.
//!
//! The shader's results do not change. Some drivers inline every call before they apply the constants, and lavapipe
//! then spends most of a second on code that it discards. No block is removed, so the control flow stays valid.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{Decoration, Op};

const HEADER_WORDS: usize = 5;

/// An opcode and all of the instruction's words. The first holds the word count in its high half and the opcode in its
/// low half.
type Instruction<'a> = (Op, &'a [u32]);
/// The known values by result id. Booleans are stored as 0 and 1.
type Values = FxHashMap<u32, u32>;

/// Returns `module` without its dead calls and functions. `constants` are pairs of constant id and value.
pub fn prune_dead_calls(module: &[u32], constants: &[(u32, u32)]) -> Vec<u32> {
    let (header, mut rest) = module.split_at(HEADER_WORDS);
    let next = || Some((Op::from_u32(rest.first()? & 0xffff)?, rest.split_off(..(rest[0] >> 16) as usize)?));
    let all: Vec<Instruction> = std::iter::from_fn(next).collect();
    let (globals, code) = all.split_at(all.iter().position(|(op, _)| *op == Op::Function).unwrap_or(all.len()));
    let functions = || code.split_inclusive(|(op, _)| *op == Op::FunctionEnd);
    let id_of = |wanted: Op, word: usize| globals.iter().find(|(op, _)| *op == wanted).map(|(_, words)| words[word]);
    let mut values = constant_values(globals, constants);
    let void = id_of(Op::TypeVoid, 1);

    let mut live_functions = FxHashMap::default();
    let mut worklist = Vec::from_iter(id_of(Op::EntryPoint, 2));
    while let Some(id) = worklist.pop() {
        if let Some(function) =
            functions().find(|function| function_id(function) == id && !live_functions.contains_key(&id))
        {
            live_functions.insert(id, without_dead_calls(function, &mut values, void, &mut worklist));
        }
    }
    // Names and decorations must be removed together with their targets.
    let dropped = functions().filter(|function| !live_functions.contains_key(&function_id(function))).flatten();
    let (variables, others): (Vec<_>, Vec<_>) =
        dropped.partition(|(op, _)| matches!(op, Op::Function | Op::FunctionParameter | Op::Variable));
    let [variables, others] =
        [variables, others].map(|list| FxHashSet::from_iter(list.iter().filter_map(|(_, words)| words.get(2))));
    let is_orphan = |(op, words): &&Instruction| match op {
        Op::Decorate if words[2] == Decoration::NoContraction as u32 => others.contains(&words[1]),
        Op::Name | Op::Decorate => variables.contains(&words[1]),
        _ => false,
    };
    let globals = globals.iter().filter(|instruction| !is_orphan(instruction)).flat_map(|(_, words)| *words);
    let code = functions().filter_map(|function| live_functions.get(&function_id(function))).flatten();
    header.iter().chain(globals).chain(code).copied().collect()
}

/// The result id of the function's `OpFunction`.
fn function_id(function: &[Instruction]) -> u32 {
    let (_, words) = function[0];
    words[2]
}

fn constant_values(globals: &[Instruction], constants: &[(u32, u32)]) -> Values {
    let mut values = Values::default();
    for &(op, words) in globals {
        let found = match (op, words) {
            (Op::Decorate, &[_, id, decoration, number]) if decoration == Decoration::SpecId as u32 => {
                constants.iter().find(|&&(constant_id, _)| constant_id == number).map(|&(_, value)| (id, value))
            }
            (Op::Constant, &[_, _, id, value]) => Some((id, value)),
            (Op::ConstantTrue | Op::ConstantFalse, &[_, _, id]) => Some((id, (op == Op::ConstantTrue).into())),
            (Op::SpecConstantOp, [_, _, id, op, operands @ ..]) => {
                Op::from_u32(*op).and_then(|op| fold(op, operands, &values)).map(|value| (*id, value))
            }
            _ => None,
        };
        values.extend(found);
    }
    values
}

/// Folds a constant operation. Returns `None` if the operation or an operand is unknown, which leaves it to the driver.
fn fold(op: Op, operands: &[u32], values: &Values) -> Option<u32> {
    let [a, b] = [0, 1].map(|index| values.get(operands.get(index)?).copied());
    Some(match op {
        Op::LogicalAnd if a == Some(0) || b == Some(0) => 0,
        Op::LogicalOr if a == Some(1) || b == Some(1) => 1,
        Op::LogicalAnd | Op::BitwiseAnd => a? & b?,
        Op::LogicalOr | Op::BitwiseOr => a? | b?,
        Op::LogicalNot => 1 ^ a?,
        Op::IEqual => (a? == b?).into(),
        Op::INotEqual => (a? != b?).into(),
        _ => return None,
    })
}

/// Copies a function without the calls in its unreachable blocks, and adds the remaining callees to `worklist`. Apart
/// from loop back edges, a block follows its predecessors, so one pass finds every reachable block.
fn without_dead_calls(
    function: &[Instruction],
    values: &mut Values,
    void: Option<u32>,
    worklist: &mut Vec<u32>,
) -> Vec<u32> {
    let mut code = Vec::new();
    let mut reached = FxHashSet::default();
    let mut is_live = true;
    for &(op, words) in function {
        match op {
            Op::Label => is_live = reached.is_empty() || reached.contains(&words[1]),
            Op::FunctionCall if !is_live => {
                // The dead block may still use the result, so `OpUndef` replaces the call.
                let (result_type, result) = (words[1], words[2]);
                if Some(result_type) != void {
                    code.extend([3 << 16 | Op::Undef as u32, result_type, result]);
                }
                continue;
            }
            _ if !is_live => {}
            Op::FunctionCall => worklist.push(words[3]),
            Op::Branch => _ = reached.insert(words[1]),
            Op::BranchConditional => match values.get(&words[1]) {
                Some(&condition) => _ = reached.insert(words[if condition != 0 { 2 } else { 3 }]),
                None => reached.extend(&words[2..4]),
            },
            Op::Switch => reached.extend(words[2..].iter().step_by(2)),
            Op::LogicalAnd | Op::LogicalOr | Op::LogicalNot => {
                values.extend(fold(op, &words[3..], values).map(|value| (words[2], value)))
            }
            _ => {}
        }
        code.extend(words);
    }
    code
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::shaders::{LIGHT_DIRECTIONAL, MATERIAL_UNLIT, forward};
    use crate::gpu::vk;

    #[test]
    fn only_the_functions_that_can_run_are_left() {
        let stages = forward::PROGRAM.stages(0);
        let code = stages.iter().find(|stage| stage.0 == vk::ShaderStageFlags::FRAGMENT).unwrap().1;
        let has = |material_key: u32, name: &str| {
            let words = prune_dead_calls(
                &bytemuck::pod_collect_to_vec(code.spirv),
                &[(0, 0), (1, material_key), (2, 0), (3, 0), (4, 0), (8, LIGHT_DIRECTIONAL), (9, 0)],
            );
            String::from_utf8_lossy(bytemuck::cast_slice(&words)).contains(name)
        };
        assert!(has(0, "incident_light(") && !has(MATERIAL_UNLIT, "incident_light("));
        assert!(String::from_utf8_lossy(code.spirv).contains("shadow_pcss(") && !has(0, "shadow_pcss("));
    }
}
