//! Removes the descriptors that a module does not use, and gives each used element of an array a binding of its own
//! (descriptor scalar replacement). An array would count in full against the device's limits.
//!
//! Each descriptor's new binding number is its index in its set, as [`SetLayout::descriptor_index`] counts it.
//!
//! [`SetLayout::descriptor_index`]: crate::gpu::program::SetLayout::descriptor_index

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op, StorageClass};

use super::constants::Values;
use super::{Instruction, push_instruction, split_at_functions};
use crate::gpu::program::{Program, SetLayout};

#[derive(Clone, Copy, PartialEq)]
pub struct UsedDescriptor {
    pub set: usize,
    pub index: u32,
}

/// A variable that is decorated with a set and a binding.
struct Declared {
    layout: &'static SetLayout,
    binding: u32,
}

/// A variable of the new module.
struct Variable {
    id: u32,
    descriptor: UsedDescriptor,
    /// The pointer type, if the variable replaces an element of an array and so has to be declared.
    new_type: Option<u32>,
}

/// Returns the words of the new module, and the descriptors that it uses.
pub fn keep_used(program: &Program, module: &[Instruction], values: &Values) -> (Vec<u32>, Vec<UsedDescriptor>) {
    let (globals, code) = split_at_functions(module);
    let declared = declared_variables(program, globals);
    let mut variables = Vec::<Variable>::new();
    let mut element_variables = FxHashMap::default();
    let mut new_code = Vec::new();
    for &(op, words) in code {
        let pointers = match op {
            Op::Load | Op::AccessChain | Op::ArrayLength | Op::ImageTexelPointer => &words[3..4],
            Op::FunctionCall => &words[4..],
            _ => &[],
        };
        for &pointer in pointers {
            let Some(Some(Declared { layout, binding })) = declared.get(&pointer) else { continue };
            let is_element = layout.is_array(*binding);
            // The first access chain to an element lends its id to the element's variable.
            let (id, element) = match is_element {
                true => (words[2], *values.get(&words[4]).expect("arrays of descriptors have constant indices")),
                false => (pointer, 0),
            };
            let descriptor = UsedDescriptor { set: layout.number, index: layout.descriptor_index(*binding, element) };
            let known = variables.iter().find(|variable| variable.descriptor == descriptor).map(|variable| variable.id);
            variables.extend(known.is_none().then(|| Variable {
                id,
                descriptor,
                new_type: is_element.then(|| words[1]),
            }));
            element_variables.extend(is_element.then_some((id, known.unwrap_or(id))));
        }
        match op {
            Op::AccessChain if element_variables.contains_key(&words[2]) => {}
            Op::Load if element_variables.contains_key(&words[3]) => {
                push_instruction(&mut new_code, op, &[words[1], words[2], element_variables[&words[3]]]);
            }
            _ => new_code.extend(words),
        }
    }
    let is_unused = |id: u32| declared.contains_key(&id) && !variables.iter().any(|variable| variable.id == id);
    let words = [rewrite_globals(globals, &variables, is_unused), new_code].concat();
    (words, variables.iter().map(|variable| variable.descriptor).collect())
}

/// A variable in a set that the program never reads has `None`.
fn declared_variables(program: &Program, globals: &[Instruction]) -> FxHashMap<u32, Option<Declared>> {
    let decorated = |decoration: Decoration| {
        let matching = globals.iter().filter(|(op, words)| *op == Op::Decorate && words[2] == decoration as u32);
        FxHashMap::from_iter(matching.map(|(_, words)| (words[1], words[3])))
    };
    let sets = decorated(Decoration::DescriptorSet);
    let declare = |(id, binding)| (id, program.sets[sets[&id] as usize].map(|layout| Declared { layout, binding }));
    decorated(Decoration::Binding).into_iter().map(declare).collect()
}

fn rewrite_globals(globals: &[Instruction], variables: &[Variable], is_unused: impl Fn(u32) -> bool) -> Vec<u32> {
    let new_variables = || variables.iter().filter(|variable| variable.new_type.is_some());
    let mut words = Vec::new();
    let mut has_new_decorations = false;
    for &(op, old) in globals {
        if op == Op::Decorate && !std::mem::replace(&mut has_new_decorations, true) {
            for &Variable { id, descriptor: UsedDescriptor { set, index }, .. } in variables {
                push_instruction(&mut words, op, &[id, Decoration::DescriptorSet as u32, set as u32]);
                push_instruction(&mut words, op, &[id, Decoration::Binding as u32, index]);
            }
        }
        match op {
            // The execution model, the function and the two words of "main" come before the list of variables.
            Op::EntryPoint => {
                let interface = old[5..].iter().copied().filter(|&id| !is_unused(id));
                let interface = Vec::from_iter(interface.chain(new_variables().map(|variable| variable.id)));
                push_instruction(&mut words, op, &[&old[1..5], &interface].concat());
            }
            Op::Decorate
                if [Decoration::DescriptorSet, Decoration::Binding].map(|old| old as u32).contains(&old[2]) => {}
            Op::Name | Op::Decorate if is_unused(old[1]) => {}
            Op::Variable if is_unused(old[2]) => {}
            _ => words.extend(old),
        }
    }
    for (id, pointer_type) in variables.iter().filter_map(|variable| Some((variable.id, variable.new_type?))) {
        push_instruction(&mut words, Op::Variable, &[pointer_type, id, StorageClass::UniformConstant as u32]);
    }
    words
}
