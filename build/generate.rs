//! Writes the reflected interface as Rust. No struct has padding fields or defaults, so a field that the Rust side
//! forgets is a compile error.

use std::collections::BTreeSet;
use std::fmt::Display;

use heck::{ToSnakeCase, ToUpperCamelCase};

use super::compile::GEOMETRY_PATHS;
use super::reflect::{Field, Interface, ProgramInterface, SHARED_SETS, Set, Struct};

/// Specialization constant ids below this hold the mesh key. `MeshPass` sets them, so a mesh program's `Constants`
/// leaves them out.
const MESH_KEY_IDS: u32 = 8;

pub fn rust(interface: &Interface) -> String {
    let uint_constants = lines(&interface.uint_constants, |(name, value)| format!("pub const {name}: u32 = {value};"));
    let structs = lines(&interface.structs, |(name, layout)| block(name, layout));
    let shared_sets = lines(SHARED_SETS.iter().zip(&interface.shared_sets).enumerate(), |(number, (name, set))| {
        bindings(name, &shared_layout_name(name), number, set, &[])
    });
    let stages = interface.programs.iter().flat_map(|program| program.stage_sets.iter().flatten());
    let code = lines(BTreeSet::from_iter(stages.map(|(_, file)| file)), |file| {
        let bytes = format!("include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{file}\"))");
        format!("static {}: ShaderCode = ShaderCode {{ name: {file:?}, spirv: {bytes} }};", code_name(file))
    });
    let programs = lines(&interface.programs, program);
    let references = lines(&interface.programs, |program| format!("&{}::PROGRAM,", program.name));
    let list = format!("#[cfg(test)] pub static ALL_PROGRAMS: &[&Program] = &[{references}];");
    [uint_constants, geometry_paths(), code, structs, shared_sets, programs, list].join("\n")
}

/// An enum whose discriminants are the indices of a mesh program's stage sets.
fn geometry_paths() -> String {
    let variants = lines(GEOMETRY_PATHS, |path| path.name.to_upper_camel_case() + ",");
    format!("#[derive(Clone, Copy, PartialEq)] pub enum GeometryPath {{ Direct, {variants} }}")
}

fn lines<T, L: Display>(items: impl IntoIterator<Item = T>, line: impl Fn(T) -> L) -> String {
    items.into_iter().map(|item| line(item).to_string() + "\n").collect()
}

fn code_name(file: &str) -> String {
    file.replace('.', "_").to_uppercase()
}

fn shared_layout_name(set: &str) -> String {
    set.to_snake_case().to_uppercase()
}

fn declarations(fields: &[Field]) -> String {
    lines(fields, |Field { name, rust_type, .. }| format!("pub {name}: {rust_type},"))
}

fn writes(fields: &[Field]) -> String {
    lines(fields, |Field { name, offset, stride, .. }| match stride {
        Some(stride) => format!("write_array(&self.{name}, {stride}, &mut bytes[{offset}..]);"),
        None => format!("self.{name}.write(&mut bytes[{offset}..]);"),
    })
}

fn block(name: &str, Struct { size, fields }: &Struct) -> String {
    let (declarations, writes) = (declarations(fields), writes(fields));
    format!(
        "#[derive(Clone, Copy, Debug, PartialEq)] pub struct {name} {{ {declarations} }}
        impl Block for {name} {{ const SIZE: usize = {size}; fn write(&self, bytes: &mut [u8]) {{ {writes} }} }}"
    )
}

/// A set's layout, and a struct with a field per binding and per push constant.
fn bindings(name: &str, layout: &str, number: usize, set: &Set, push: &[Field]) -> String {
    let entries = lines(set, |(number, binding)| {
        format!("Binding {{ number: {number}, kind: DescriptorKind::{}, count: {} }},", binding.kind, binding.count)
    });
    let fields = lines(set.values(), |binding| format!("pub {}: {},", binding.name, binding.rust_type));
    let descriptors = lines(set.values(), |binding| match binding.count {
        1 => format!("all.push(self.{}.into());", binding.name),
        _ => format!("all.extend(self.{}.map(Descriptor::from));", binding.name),
    });
    let (lifetime, push) = (if set.is_empty() { "" } else { "<'a>" }, declarations(push));
    format!(
        "pub static {layout}: SetLayout = SetLayout {{ name: concat!(module_path!(), \"::{name}\"), number: {number}, bindings: &[{entries}] }};
        #[derive(Clone, Copy)] pub struct {name}{lifetime} {{ {fields} {push} }}
        impl{lifetime} SetBindings for {name}{lifetime} {{
            const LAYOUT: &'static SetLayout = &{layout};
            fn descriptors(&self) -> Vec<Descriptor> {{ let mut all = Vec::new(); {descriptors} all }}
        }}"
    )
}

fn constants(program: &ProgramInterface) -> String {
    let own = || program.constants.range(if program.draws_meshes { MESH_KEY_IDS } else { 0 }..);
    let constants = || own().map(|(id, (name, ty))| (id, name.to_snake_case(), ty));
    if own().next().is_none() {
        return "pub type Constants = ();".into();
    }
    let fields = lines(constants(), |(_, name, ty)| format!("pub {name}: {ty},"));
    let values = lines(constants(), |(id, name, _)| format!("({id}, self.{name}.to_word()),"));
    format!(
        "#[derive(Clone, Copy, Debug, PartialEq)] pub struct Constants {{ {fields} }}
        impl Specialization for Constants {{ fn words(&self) -> ConstantValues {{ ConstantValues::from_slice(&[{values}]) }} }}"
    )
}

fn program(program: &ProgramInterface) -> String {
    let ProgramInterface { name, workgroup_size, .. } = program;
    let (push_size, push) = program.push.as_ref().map_or((0, &[][..]), |push| (push.size, &push.fields));
    let stage_sets = lines(&program.stage_sets, |stages| {
        format!(
            "&[{}],",
            lines(stages, |(kind, file)| format!("(vk::ShaderStageFlags::{}, &{}),", kind.flag, code_name(file)))
        )
    });
    let shared_sets = lines(SHARED_SETS.iter().zip(program.uses_shared_set), |(set, used)| match used {
        true => format!("Some(&{}),", shared_layout_name(set)),
        false => "None,".into(),
    });
    let pass_set = if program.pass_set.is_empty() { "None" } else { "Some(&PASS_SET)" };
    let bindings = bindings("Bindings", "PASS_SET", SHARED_SETS.len(), &program.pass_set, push);
    let lifetime = if program.pass_set.is_empty() { "" } else { "<'_>" };
    let vertex_inputs = Vec::from_iter(&program.vertex_inputs);
    let condition = if program.for_tests { "#[cfg(test)]" } else { "" };
    let constants = constants(program);
    let writes = writes(push);
    format!(
        "{condition} pub mod {name} {{
            use super::*;
            pub static PROGRAM: Program = Program {{
                name: {name:?}, stage_sets: &[{stage_sets}], sets: [{shared_sets} {pass_set}], push_size: {push_size},
                vertex_inputs: &{vertex_inputs:?}, workgroup_size: {workgroup_size:?},
            }};
            {bindings}
            {constants}
            impl ProgramBindings for Bindings{lifetime} {{
                const PROGRAM: &'static Program = &PROGRAM;
                type Constants = Constants;
                fn write_push_constants(&self, bytes: &mut [u8]) {{ {writes} }}
            }}
        }}"
    )
}
