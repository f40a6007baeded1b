//! Constant folding, as far as it decides branches and the indices of descriptors.

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use super::{Instruction, split_at_functions};

/// The known scalar values by result id. Booleans are stored as 0 and 1.
pub type Values = FxHashMap<u32, u32>;

/// Evaluates the module's constants. `constants` are pairs of specialization constant id and value.
pub fn global_values(module: &[Instruction], constants: &[(u32, u32)]) -> Values {
    let mut values = Values::default();
    for &(op, words) in split_at_functions(module).0 {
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

/// Returns `None` if the operation or an operand is unknown, which leaves it to the driver.
pub fn fold(op: Op, operands: &[u32], values: &Values) -> Option<u32> {
    let operand = |index: usize| values.get(operands.get(index)?).copied();
    let (a, b) = (|| operand(0), || operand(1));
    Some(match op {
        Op::LogicalAnd if a() == Some(0) || b() == Some(0) => 0,
        Op::LogicalOr if a() == Some(1) || b() == Some(1) => 1,
        Op::LogicalAnd | Op::BitwiseAnd => a()? & b()?,
        Op::LogicalOr | Op::BitwiseOr => a()? | b()?,
        Op::LogicalNot => 1 ^ a()?,
        Op::IEqual => (a()? == b()?).into(),
        Op::INotEqual => (a()? != b()?).into(),
        Op::IAdd => a()?.wrapping_add(b()?),
        Op::IMul => a()?.wrapping_mul(b()?),
        Op::ShiftRightLogical => a()?.checked_shr(b()?)?,
        Op::Select => operand(if a()? != 0 { 1 } else { 2 })?,
        _ => return None,
    })
}
