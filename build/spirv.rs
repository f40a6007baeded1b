//! The two things that reflection needs and spirq does not do, read straight from the instructions.

use std::collections::BTreeSet;

use spirq::spirv::{Decoration, Op};

const HEADER_WORDS: usize = 5;

/// Yields each instruction's opcode and words. Its first word holds the opcode and the length.
fn instructions(spirv: &[u32]) -> impl Iterator<Item = (Option<Op>, &[u32])> {
    let mut rest = &spirv[HEADER_WORDS..];
    std::iter::from_fn(move || {
        let first = *rest.first()?;
        Some((Op::from_u32(first & 0xffff), rest.split_off(..(first >> 16) as usize)?))
    })
}

/// spirq gives up on some expressions over specialization constants. Ours shape no interface, so they can go.
pub fn without_constant_expressions(spirv: &[u32]) -> Vec<u32> {
    let kept = instructions(spirv).filter(|(op, _)| *op != Some(Op::SpecConstantOp)).flat_map(|(_, words)| words);
    spirv[..HEADER_WORDS].iter().chain(kept).copied().collect()
}

/// The set and binding of each resource that the code mentions. spirq misses those that are passed to functions.
pub fn used_bindings(spirv: &[u32]) -> BTreeSet<(u32, u32)> {
    let mentioned = instructions(spirv).flat_map(|(op, words)| match op {
        Some(Op::Load | Op::AccessChain | Op::ArrayLength | Op::ImageTexelPointer) => &words[3..4],
        Some(Op::FunctionCall) => &words[4..],
        _ => &[],
    });
    let mentioned: BTreeSet<_> = mentioned.collect();
    let decorated = |decoration: Decoration| {
        let matching =
            instructions(spirv).filter(move |(op, words)| *op == Some(Op::Decorate) && words[2] == decoration as u32);
        matching.map(|(_, words)| (words[1], words[3]))
    };
    (decorated(Decoration::Binding).filter(|(id, _)| mentioned.contains(id)))
        .filter_map(|(id, binding)| Some((decorated(Decoration::DescriptorSet).find(|set| set.0 == id)?.1, binding)))
        .collect()
}
