//! Reads structs, bindings and constants out of SPIR-V, and checks that all shaders agree on them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use spirq::constant::ConstantValue;
use spirq::spirv::{Dim, ExecutionMode};
use spirq::ty::{AccessType, DescriptorType, ScalarType, StructType, Type};
use spirq::var::Variable;

use super::compile::{Program, Stage, StageKind};
use super::{Result, spirv};

/// The sets that all programs share, by number. The set after them belongs to each pass.
pub const SHARED_SETS: [&str; 3] = ["ViewSet", "LightingSet", "MaterialSet"];
/// The size of push constants that every Vulkan device supports.
const MAX_PUSH_BYTES: usize = 128;
/// Every device supports this many invocations in a workgroup, of which 64 along z.
const MAX_WORKGROUP_INVOCATIONS: u32 = 128;
const MAX_WORKGROUP_DEPTH: u32 = 64;
/// Every device supports 16 vertex attributes and 16 vectors between stages, of which the position takes one.
const MAX_INPUT_LOCATIONS: u32 = 15;
const MAX_COLOR_OUTPUTS: u32 = 4;
/// Uniform blocks leave this much unused at their start. If a shader branches on a uniform and reads the block's first
/// word, lavapipe 22.3 compiles that word in, anew for each draw, and never frees the result.
const UNIFORM_GAP_BYTES: usize = 16;

#[derive(Default)]
pub struct Interface {
    /// Name and value of each `const uint` in `shaders/interface`.
    pub uint_constants: BTreeMap<String, u32>,
    pub structs: BTreeMap<String, Struct>,
    pub shared_sets: [Set; SHARED_SETS.len()],
    pub programs: Vec<ProgramInterface>,
}

#[derive(Default)]
pub struct ProgramInterface {
    pub name: String,
    pub for_tests: bool,
    pub draws_meshes: bool,
    /// The kind and the file of each stage, for each stage set.
    pub stage_sets: Vec<Vec<(StageKind, String)>>,
    pub uses_shared_set: [bool; SHARED_SETS.len()],
    pub pass_set: Set,
    pub push: Option<Struct>,
    /// Name and Rust type, by constant id.
    pub constants: BTreeMap<u32, (String, String)>,
    pub vertex_inputs: BTreeSet<u32>,
    pub workgroup_size: [u32; 3],
}

#[derive(Clone, PartialEq)]
pub struct Struct {
    pub size: usize,
    pub fields: Vec<Field>,
}

#[derive(Clone, PartialEq)]
pub struct Field {
    pub name: String,
    pub rust_type: String,
    pub offset: usize,
    /// The distance between elements in bytes, if the field is an array.
    pub stride: Option<usize>,
}

/// Bindings by number.
pub type Set = BTreeMap<u32, Binding>;

pub struct Binding {
    pub name: String,
    pub rust_type: String,
    /// An expression of the type `gpu::program::DescriptorKind`.
    pub kind: String,
    pub count: u32,
}

impl Interface {
    /// Begins with the constants of every header in `interface/`.
    pub fn of_headers(root: &Path) -> Result<Self> {
        let mut interface = Self::default();
        for header in root.join("interface").read_dir()? {
            interface.add_uint_constants(&header?.path())?;
        }
        Ok(interface)
    }

    /// Plain constants leave no name in SPIR-V, so these are read from lines such as `const uint NAME = 1u << 3;`.
    fn add_uint_constants(&mut self, header: &Path) -> Result<()> {
        for (index, line) in std::fs::read_to_string(header)?.lines().enumerate() {
            let Some((name, value)) = line.strip_prefix("const uint ").and_then(|rest| rest.split_once(" = ")) else {
                continue;
            };
            let value = value.split(';').next().unwrap_or_default();
            let value = match value.strip_prefix("1u << ") {
                Some(shift) => shift.parse().ok().and_then(|shift| 1u32.checked_shl(shift)),
                None => value.trim_end_matches('u').parse().ok(),
            };
            let value =
                value.ok_or_else(|| format!("{}:{}: write a number or `1u << N`", header.display(), index + 1))?;
            self.uint_constants.insert(name.into(), value);
        }
        Ok(())
    }

    pub fn add(&mut self, program: &Program) -> Result<()> {
        let mut reflected = ProgramInterface {
            name: program.name.clone(),
            for_tests: program.for_tests,
            draws_meshes: program.draws_meshes,
            ..Default::default()
        };
        let names = |stages: &Vec<Stage>| stages.iter().map(|stage| (stage.kind, stage.file_name.clone())).collect();
        reflected.stage_sets = program.stage_sets.iter().map(names).collect();
        let mut seen = BTreeSet::new();
        for stage in program.stage_sets.iter().flatten().filter(|stage| seen.insert(&stage.file_name)) {
            self.add_stage(&mut reflected, stage).map_err(|error| format!("{}: {error}", stage.path.display()))?;
        }
        self.programs.push(reflected);
        Ok(())
    }

    fn add_stage(&mut self, program: &mut ProgramInterface, stage: &Stage) -> Result<()> {
        let spirv = spirv::without_constant_expressions(&stage.spirv);
        let used = spirv::used_bindings(&stage.spirv);
        let entry_points = spirq::ReflectConfig::new().spv(&spirv[..]).ref_all_rscs(true).reflect()?;
        let declared = entry_points.first().ok_or("no entry point")?;
        for variable in &declared.vars {
            let name = variable.name().unwrap_or_default();
            match variable {
                Variable::Descriptor { desc_bind, desc_ty, ty, nbind, .. }
                    if used.contains(&desc_bind.into_inner()) =>
                {
                    let binding = self.binding(name, desc_ty, ty, *nbind)?;
                    let set = match desc_bind.set() as usize {
                        number if number < SHARED_SETS.len() => {
                            program.uses_shared_set[number] = true;
                            &mut self.shared_sets[number]
                        }
                        number if number == SHARED_SETS.len() => &mut program.pass_set,
                        number => return Err(format!("`{name}` is in set {number}, which does not exist").into()),
                    };
                    merge_binding(set, desc_bind.bind(), binding)?;
                }
                Variable::PushConstant { ty: Type::Struct(block), .. } => {
                    let push = self.layout(block)?;
                    if push.size > MAX_PUSH_BYTES || *program.push.get_or_insert_with(|| push.clone()) != push {
                        return Err("push constants must fit in 128 bytes and be the same in every stage".into());
                    }
                }
                Variable::SpecConstant { spec_id, ty, .. } => {
                    let constant = (name.to_owned(), self.rust_type(ty)?);
                    if *program.constants.entry(*spec_id).or_insert_with(|| constant.clone()) != constant {
                        return Err(format!("`{name}` shares constant id {spec_id} with another constant").into());
                    }
                }
                Variable::Input { location, ty, .. }
                    if location.loc() + location_count(ty, stage.kind) > MAX_INPUT_LOCATIONS =>
                {
                    return Err(format!(
                        "`{name}` lies beyond the {MAX_INPUT_LOCATIONS} locations that every device has"
                    )
                    .into());
                }
                Variable::Output { location, .. }
                    if stage.kind.extension == "frag" && location.loc() >= MAX_COLOR_OUTPUTS =>
                {
                    return Err(format!(
                        "`{name}` lies beyond the {MAX_COLOR_OUTPUTS} attachments that every device has"
                    )
                    .into());
                }
                Variable::Input { location, .. } if stage.kind.extension == "vert" => {
                    program.vertex_inputs.insert(location.loc());
                }
                _ => {}
            }
        }
        for mode in declared.exec_modes.iter().filter(|mode| mode.exec_mode == ExecutionMode::LocalSize) {
            for (size, operand) in program.workgroup_size.iter_mut().zip(&mode.operands) {
                let ConstantValue::U32(value) = operand.value else { return Err("unreadable workgroup size".into()) };
                *size = value;
            }
        }
        let size = program.workgroup_size;
        if size.iter().product::<u32>() > MAX_WORKGROUP_INVOCATIONS || size[2] > MAX_WORKGROUP_DEPTH {
            return Err(format!("not every device supports workgroups of {size:?}").into());
        }
        Ok(())
    }

    fn binding(&mut self, name: &str, descriptor: &DescriptorType, ty: &Type, count: u32) -> Result<Binding> {
        let (kind, rust_type) = match (descriptor, ty) {
            _ if name.is_empty() => return Err("a block needs an instance name, which becomes its Rust field".into()),
            (DescriptorType::UniformBuffer(), Type::Struct(block))
                if block.members.iter().any(|member| member.offset < Some(UNIFORM_GAP_BYTES)) =>
            {
                return Err(format!("the first member of `{name}` needs `layout(offset = {UNIFORM_GAP_BYTES})`").into());
            }
            (DescriptorType::UniformBuffer(), _) => ("Uniform".into(), format!("&'a Uniform<{}>", self.rust_type(ty)?)),
            (DescriptorType::StorageBuffer(access), Type::Struct(block)) => {
                for member in &block.members {
                    self.add_element_type(&member.ty)?;
                }
                (format!("Storage({})", storage_access(*access)), "&'a Buffer".into())
            }
            (DescriptorType::CombinedImageSampler(), Type::CombinedImageSampler(sampler)) => {
                let image = &sampler.sampled_image_ty;
                (format!("Sampled({})", view_type(image.dim, image.is_array)?), "Sampled<'a>".into())
            }
            (DescriptorType::SampledImage(), Type::SampledImage(image)) => {
                (format!("Texture({})", view_type(image.dim, image.is_array)?), "&'a Image".into())
            }
            (DescriptorType::AccelStruct(), _) => {
                ("AccelerationStructure".into(), "Option<&'a AccelerationStructure>".into())
            }
            (DescriptorType::Sampler(), _) => ("Sampler".into(), "Sampler".into()),
            (DescriptorType::StorageImage(access), Type::StorageImage(image)) => {
                let view = view_type(image.dim, image.is_array)?;
                (format!("StorageImage({view}, {})", storage_access(*access)), "&'a Image".into())
            }
            _ => return Err(format!("`{name}` is a {descriptor:?}, which has no Rust side").into()),
        };
        let rust_type = if count == 1 { rust_type } else { format!("[{rust_type}; {count}]") };
        Ok(Binding { name: name.into(), rust_type, kind, count })
    }

    /// Makes sure that a Rust slice of a storage buffer's structs has the stride that the shader expects.
    fn add_element_type(&mut self, ty: &Type) -> Result<()> {
        if let Type::Array(array) = ty
            && let Type::Struct(element) = &*array.element_ty
        {
            let name = self.rust_type(&array.element_ty)?;
            if array.stride != Some(self.layout(element)?.size) {
                return Err(format!("`{name}` is an array element, so its size must be a multiple of 16 bytes").into());
            }
        }
        Ok(())
    }

    fn layout(&mut self, block: &StructType) -> Result<Struct> {
        let mut layout = Struct { size: 0, fields: Vec::new() };
        for member in &block.members {
            let (name, offset) = member.name.clone().zip(member.offset).ok_or("a member has no name or offset")?;
            let stride = if let Type::Array(array) = &member.ty { array.stride } else { None };
            layout.size = (offset + member.ty.nbyte().unwrap_or(0)).next_multiple_of(16);
            layout.fields.push(Field { name, rust_type: self.rust_type(&member.ty)?, offset, stride });
        }
        Ok(layout)
    }

    /// Returns the Rust name of a type, and records every struct that the type mentions.
    fn rust_type(&mut self, ty: &Type) -> Result<String> {
        let scalar = |scalar: &ScalarType| match scalar {
            ScalarType::Boolean => Ok(("bool", "B")),
            ScalarType::Float { bits: 32 } => Ok(("f32", "")),
            ScalarType::Integer { bits: 32, is_signed } => Ok(if *is_signed { ("i32", "I") } else { ("u32", "U") }),
            other => Err(format!("{other} has no Rust side")),
        };
        Ok(match ty {
            Type::Scalar(ty) => scalar(ty)?.0.into(),
            Type::Vector(vector) => format!("glam::{}Vec{}", scalar(&vector.scalar_ty)?.1, vector.nscalar),
            Type::Matrix(matrix) if matrix.nvector == matrix.vector_ty.nscalar && matrix.nvector > 2 => {
                format!("glam::Mat{}", matrix.nvector)
            }
            Type::Array(array) => {
                format!("[{}; {}]", self.rust_type(&array.element_ty)?, array.nelement.ok_or("an unsized array")?)
            }
            Type::Struct(block) => {
                let name = block.name.clone().ok_or("a struct has no name")?;
                let layout = self.layout(block)?;
                if *self.structs.entry(name.clone()).or_insert_with(|| layout.clone()) != layout {
                    return Err(format!("`{name}` is laid out differently elsewhere").into());
                }
                name
            }
            other => return Err(format!("{other} has no Rust side").into()),
        })
    }
}

/// The inputs of the tessellation and geometry stages are arrays with one element for each vertex.
fn location_count(ty: &Type, stage: StageKind) -> u32 {
    match ty {
        Type::Array(array) if matches!(stage.extension, "vert" | "frag") => array.nelement.unwrap_or(1),
        _ => 1,
    }
}

fn merge_binding(set: &mut Set, number: u32, binding: Binding) -> Result<()> {
    let signature = |binding: &Binding| (binding.name.clone(), binding.rust_type.clone(), binding.kind.clone());
    let new = signature(&binding);
    let known = set.entry(number).or_insert(binding);
    if signature(known) != new {
        return Err(format!("`{}` differs from `{}`, which has binding {number} elsewhere", new.0, known.name).into());
    }
    Ok(())
}

fn storage_access(access: AccessType) -> &'static str {
    match access {
        AccessType::ReadOnly => "StorageAccess::Read",
        AccessType::WriteOnly => "StorageAccess::Write",
        AccessType::ReadWrite => "StorageAccess::ReadWrite",
    }
}

fn view_type(dim: Dim, is_array: bool) -> Result<&'static str> {
    match (dim, is_array) {
        (Dim::Dim2D, false) => Ok("vk::ImageViewType::TYPE_2D"),
        (Dim::Dim2D, true) => Ok("vk::ImageViewType::TYPE_2D_ARRAY"),
        (Dim::DimCube, false) => Ok("vk::ImageViewType::CUBE"),
        _ => Err(format!("{dim:?} images have no Rust side").into()),
    }
}
