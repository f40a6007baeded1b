//! Dead code elimination: empties the blocks that constant branches make unreachable, and removes the functions that
//! only those blocks call. Every block keeps its label and its branch, so the structured control flow stays valid.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use super::constants::{Values, fold};
use super::{Instruction, push_instruction, split_at_functions};

struct Eliminator<'a> {
    values: &'a mut Values,
    types: FxHashSet<u32>,
    /// The functions that live code calls.
    worklist: Vec<u32>,
    /// The result ids of removed instructions, whose names and decorations must go with them.
    removed: FxHashSet<u32>,
}

/// Returns the words of the module without its dead code, and adds the results that it has folded to `values`.
pub fn eliminate(module: &[Instruction], values: &mut Values) -> Vec<u32> {
    let (globals, code) = split_at_functions(module);
    let is_type = |op: Op| (Op::TypeVoid as u32..=Op::TypeFunction as u32).contains(&(op as u32));
    let mut eliminator = Eliminator {
        values,
        types: globals.iter().filter(|(op, _)| is_type(*op)).map(|(_, words)| words[1]).collect(),
        worklist: globals.iter().filter(|(op, _)| *op == Op::EntryPoint).map(|(_, words)| words[2]).collect(),
        removed: FxHashSet::default(),
    };
    let functions = Vec::from_iter(code.split_inclusive(|(op, _)| *op == Op::FunctionEnd));
    let mut live_functions = FxHashMap::default();
    while let Some(id) = eliminator.worklist.pop() {
        if let Some(function) = functions.iter().find(|function| function_id(function) == id) {
            live_functions.entry(id).or_insert_with(|| eliminator.without_dead_blocks(function));
        }
    }
    for function in functions.iter().filter(|function| !live_functions.contains_key(&function_id(function))) {
        let results = Vec::from_iter(function.iter().filter_map(|(_, words)| eliminator.result_id(words)));
        eliminator.removed.extend(results);
    }
    let is_orphan =
        |(op, words): &&Instruction| matches!(op, Op::Name | Op::Decorate) && eliminator.removed.contains(&words[1]);
    let globals = globals.iter().filter(|instruction| !is_orphan(instruction)).flat_map(|(_, words)| *words);
    let code = functions.iter().filter_map(|function| live_functions.get(&function_id(function))).flatten();
    globals.chain(code).copied().collect()
}

/// The result id of the function's `OpFunction`.
fn function_id(function: &[Instruction]) -> u32 {
    let (_, words) = function[0];
    words[2]
}

/// Whether an instruction is part of the control flow.
fn is_structural(op: Op) -> bool {
    use Op::*;
    let is_branch = matches!(op, Branch | BranchConditional | Switch | Return | ReturnValue | Kill | Unreachable);
    is_branch || matches!(op, Label | SelectionMerge | LoopMerge | FunctionEnd)
}

impl Eliminator<'_> {
    /// An instruction with a result starts with its type, and then the result's id.
    fn result_id(&self, words: &[u32]) -> Option<u32> {
        words.get(2).copied().filter(|_| self.types.contains(&words[1]))
    }

    fn without_dead_blocks(&mut self, function: &[Instruction]) -> Vec<u32> {
        let is_live = self.find_live_instructions(function);
        // Only a phi or a dead block's own branch can still refer to a dead result.
        let mut still_needed = FxHashSet::default();
        for (&(op, words), &is_live) in function.iter().zip(&is_live) {
            match op {
                Op::Phi if is_live => still_needed.extend(&words[3..]),
                Op::BranchConditional | Op::Switch | Op::ReturnValue => still_needed.extend([words[1]]),
                _ => {}
            }
        }
        let mut code = Vec::new();
        for (&(op, words), is_live) in function.iter().zip(is_live) {
            if is_live || is_structural(op) {
                code.extend(words);
            } else if let Some(result) = self.result_id(words) {
                self.removed.insert(result);
                if still_needed.contains(&result) {
                    push_instruction(&mut code, Op::Undef, &words[1..3]);
                }
            }
        }
        code
    }

    /// Apart from the back edges of loops, a block follows its predecessors, so one pass finds every reachable block.
    fn find_live_instructions(&mut self, function: &[Instruction]) -> Vec<bool> {
        let mut visited = FxHashSet::default();
        let mut live_edges = FxHashMap::<u32, Vec<u32>>::default();
        let mut block = 0;
        let mut is_live = true;
        let visit = |&(op, words): &Instruction| {
            let mut successors = Vec::new();
            match op {
                Op::Label => {
                    block = words[1];
                    is_live = visited.is_empty() || live_edges.contains_key(&block);
                    visited.insert(block);
                }
                _ if !is_live => {}
                Op::FunctionCall => self.worklist.push(words[3]),
                Op::Branch => successors.push(words[1]),
                Op::BranchConditional => match self.values.get(&words[1]) {
                    Some(&condition) => successors.push(words[if condition != 0 { 2 } else { 3 }]),
                    None => successors.extend(&words[2..4]),
                },
                Op::Switch => successors.extend(words[2..].iter().step_by(2)),
                // `&&` and `||` become a phi, which is constant if only one of its edges can be taken.
                Op::Phi => {
                    let may_be_taken =
                        |pair: &&[u32]| !visited.contains(&pair[1]) || live_edges[&block].contains(&pair[1]);
                    if let [only] = Vec::from_iter(words[3..].chunks(2).filter(may_be_taken))[..] {
                        self.values.extend(self.values.get(&only[0]).copied().map(|value| (words[2], value)));
                    }
                }
                _ => {
                    let folded = fold(op, words.get(3..).unwrap_or_default(), self.values);
                    self.values.extend(folded.map(|value| (words[2], value)));
                }
            }
            successors.into_iter().for_each(|successor| live_edges.entry(successor).or_default().push(block));
            is_live
        };
        function.iter().map(visit).collect()
    }
}
