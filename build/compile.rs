//! Finds shader files and compiles them. Files that share a stem are the stages of one program.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

use super::Result;

#[derive(Clone, Copy, PartialEq)]
pub struct StageKind {
    pub extension: &'static str,
    /// The name in `vk::ShaderStageFlags`.
    pub flag: &'static str,
    shaderc: ShaderKind,
}

const VERTEX: StageKind = StageKind { extension: "vert", flag: "VERTEX", shaderc: ShaderKind::Vertex };
const CONTROL: StageKind =
    StageKind { extension: "tesc", flag: "TESSELLATION_CONTROL", shaderc: ShaderKind::TessControl };
const EVALUATION: StageKind =
    StageKind { extension: "tese", flag: "TESSELLATION_EVALUATION", shaderc: ShaderKind::TessEvaluation };
const GEOMETRY: StageKind = StageKind { extension: "geom", flag: "GEOMETRY", shaderc: ShaderKind::Geometry };
const FRAGMENT: StageKind = StageKind { extension: "frag", flag: "FRAGMENT", shaderc: ShaderKind::Fragment };
const COMPUTE: StageKind = StageKind { extension: "comp", flag: "COMPUTE", shaderc: ShaderKind::Compute };
const KINDS: [StageKind; 6] = [VERTEX, CONTROL, EVALUATION, GEOMETRY, FRAGMENT, COMPUTE];

/// A way for a mesh's vertices to reach the rasteriser, besides the plain vertex shader.
pub struct GeometryPath {
    /// The suffix of the macro `GEOMETRY_PATH_*`, and in Rust a variant of the generated `GeometryPath`.
    pub name: &'static str,
    /// The stage that the program's vertex shader is compiled as.
    stage: StageKind,
}

pub const GEOMETRY_PATHS: [GeometryPath; 5] = [
    GeometryPath { name: "CLIPPED", stage: VERTEX },
    GeometryPath { name: "TESSELLATED", stage: EVALUATION },
    GeometryPath { name: "SUBDIVIDED", stage: GEOMETRY },
    GeometryPath { name: "COPIED", stage: GEOMETRY },
    GeometryPath { name: "SPRITES", stage: GEOMETRY },
];

pub struct Program {
    pub name: String,
    /// Programs under `shaders/tests` are left out of ordinary builds.
    pub for_tests: bool,
    pub draws_meshes: bool,
    /// The stages as written. A program that draws meshes has one more set for each of [`GEOMETRY_PATHS`], and a
    /// compute program that traces rays has one with the macro `RAY_QUERY`.
    pub stage_sets: Vec<Vec<Stage>>,
}

#[derive(Clone)]
pub struct Stage {
    pub kind: StageKind,
    pub path: PathBuf,
    /// The name of the SPIR-V file, which is unique to this source, stage and variant.
    pub file_name: String,
    pub spirv: Vec<u32>,
}

struct StageCompiler<'a> {
    compiler: Compiler,
    root: &'a Path,
    /// The stages so far, by file name, since many programs share their pre-rasterisation stages.
    compiled: HashMap<String, Stage>,
}

pub fn programs(root: &Path) -> Result<Vec<Program>> {
    let mut stages = StageCompiler { compiler: Compiler::new()?, root, compiled: HashMap::new() };
    let mut sources = BTreeMap::new();
    find_sources(root, &mut sources)?;
    let program = |(name, files): (String, Vec<(StageKind, PathBuf)>)| {
        let stage_sets = stages.stage_sets(&files)?;
        Ok(Program {
            name,
            draws_meshes: stage_sets[0].iter().any(Stage::draws_meshes),
            for_tests: files[0].1.starts_with(root.join("tests")),
            stage_sets,
        })
    };
    sources.into_iter().map(program).collect()
}

fn find_sources(folder: &Path, sources: &mut BTreeMap<String, Vec<(StageKind, PathBuf)>>) -> Result<()> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            find_sources(&path, sources)?;
        } else if let Some(&kind) = KINDS.iter().find(|kind| path.extension().is_some_and(|e| e == kind.extension)) {
            let files = sources.entry(path.file_stem().unwrap_or_default().to_string_lossy().into()).or_default();
            if let Some((_, other)) = files.iter().find(|(_, other)| other.parent() != path.parent()) {
                return Err(format!("{} and {} name the same program", path.display(), other.display()).into());
            }
            files.push((kind, path));
        }
    }
    Ok(())
}

impl Stage {
    /// Whether it declares the varyings of `mesh_varyings.glsl`.
    fn draws_meshes(&self) -> bool {
        self.has_name("varying_position")
    }

    fn has_name(&self, name: &str) -> bool {
        let bytes: Vec<u8> = self.spirv.iter().flat_map(|word| word.to_le_bytes()).collect();
        String::from_utf8_lossy(&bytes).contains(name)
    }
}

impl StageCompiler<'_> {
    fn stage_sets(&mut self, files: &[(StageKind, PathBuf)]) -> Result<Vec<Vec<Stage>>> {
        let mut own = files.iter().map(|(kind, path)| self.get(*kind, path, None)).collect::<Result<Vec<_>>>()?;
        let draws_meshes = own.iter().any(Stage::draws_meshes);
        let [mesh, fullscreen, passthrough, control] =
            ["mesh.glsl", "fullscreen.glsl", "passthrough.glsl", "patch_control.glsl"]
                .map(|name| self.root.join("geometry_paths").join(name));
        let vertex = match own.iter().position(|stage| matches!(stage.kind, VERTEX | COMPUTE)) {
            Some(index) => own.remove(index),
            None => self.get(VERTEX, if draws_meshes { &mesh } else { &fullscreen }, None)?,
        };
        let mut stage_sets = vec![[std::slice::from_ref(&vertex), &own].concat()];
        for GeometryPath { name, stage: kind } in GEOMETRY_PATHS.into_iter().filter(|_| draws_meshes) {
            let mut stages = vec![self.get(kind, &vertex.path, Some(&format!("GEOMETRY_PATH_{name}")))?];
            stages.extend((kind != VERTEX).then(|| self.get(VERTEX, &passthrough, None)).transpose()?);
            stages.extend((kind == EVALUATION).then(|| self.get(CONTROL, &control, None)).transpose()?);
            stages.extend(own.iter().filter(|stage| stage.kind != kind).cloned());
            stage_sets.push(stages);
        }
        if vertex.kind == COMPUTE && vertex.has_name("trace_ray(") {
            stage_sets.push(vec![self.get(COMPUTE, &vertex.path, Some("RAY_QUERY"))?]);
        }
        Ok(stage_sets)
    }

    /// `variant` is a macro to define.
    fn get(&mut self, kind: StageKind, path: &Path, variant: Option<&str>) -> Result<Stage> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let file_name = format!("{stem}.{}.{}.spv", variant.unwrap_or("DIRECT"), kind.extension);
        if !self.compiled.contains_key(&file_name) {
            let (source, name) = (std::fs::read_to_string(path)?, path.display().to_string());
            let options = options(self.root, variant)?;
            let binary = self.compiler.compile_into_spirv(&source, kind.shaderc, &name, "main", Some(&options))?;
            let spirv = binary.as_binary().to_vec();
            self.compiled
                .insert(file_name.clone(), Stage { kind, path: path.into(), file_name: file_name.clone(), spirv });
        }
        Ok(self.compiled[&file_name].clone())
    }
}

/// Nothing is optimized here: most of a shader falls away only when the driver knows its specialization constants.
fn options<'a>(root: &'a Path, variant: Option<&str>) -> Result<CompileOptions<'a>> {
    let mut options = CompileOptions::new()?;
    // SPIR-V 1.6 would turn `discard` and workgroup sizes into forms that need further device features.
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_warnings_as_errors();
    if let Some(name) = variant {
        options.add_macro_definition(name, None);
    }
    options.set_include_callback(move |name, _, _, _| {
        let path = root.join(name);
        let content = std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(ResolvedInclude { resolved_name: path.display().to_string(), content })
    });
    Ok(options)
}
