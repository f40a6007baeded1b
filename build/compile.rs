//! Finds shader files and compiles them. Files that share a stem are the stages of one program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

use crate::Result;

/// Stands in where a program has a fragment stage and nothing before it.
const FULLSCREEN_VERTEX_STAGE: &str = "interface/fullscreen.glsl";

#[derive(Clone, Copy, PartialEq)]
pub struct StageKind {
    pub extension: &'static str,
    /// The name in `vk::ShaderStageFlags`.
    pub flag: &'static str,
    shaderc: ShaderKind,
}

const VERTEX: StageKind = StageKind { extension: "vert", flag: "VERTEX", shaderc: ShaderKind::Vertex };
const FRAGMENT: StageKind = StageKind { extension: "frag", flag: "FRAGMENT", shaderc: ShaderKind::Fragment };
const KINDS: [StageKind; 6] = [
    VERTEX,
    StageKind { extension: "tesc", flag: "TESSELLATION_CONTROL", shaderc: ShaderKind::TessControl },
    StageKind { extension: "tese", flag: "TESSELLATION_EVALUATION", shaderc: ShaderKind::TessEvaluation },
    StageKind { extension: "geom", flag: "GEOMETRY", shaderc: ShaderKind::Geometry },
    FRAGMENT,
    StageKind { extension: "comp", flag: "COMPUTE", shaderc: ShaderKind::Compute },
];

pub struct Program {
    pub name: String,
    /// Programs under `shaders/tests` are left out of ordinary builds.
    pub for_tests: bool,
    pub stages: Vec<Stage>,
}

pub struct Stage {
    pub kind: StageKind,
    pub path: PathBuf,
    pub spirv: Vec<u32>,
}

pub fn programs(root: &Path) -> Result<Vec<Program>> {
    let compiler = Compiler::new()?;
    let options = options(root)?;
    let mut sources = BTreeMap::new();
    find_sources(root, &mut sources)?;
    let mut programs = Vec::new();
    for (name, mut files) in sources {
        let for_tests = files[0].1.starts_with(root.join("tests"));
        if matches!(files[..], [(FRAGMENT, _)]) {
            files.insert(0, (VERTEX, root.join(FULLSCREEN_VERTEX_STAGE)));
        }
        let stages = files.into_iter().map(|(kind, path)| compile(&compiler, &options, kind, path));
        programs.push(Program { name, for_tests, stages: stages.collect::<Result<_>>()? });
    }
    Ok(programs)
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

/// Nothing is optimized here: most of a shader falls away only when the driver knows its specialization constants.
fn options(root: &Path) -> Result<CompileOptions<'_>> {
    let mut options = CompileOptions::new()?;
    // SPIR-V 1.6 would turn `discard` and workgroup sizes into forms that need further device features.
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(move |name, _, _, _| {
        let path = root.join(name);
        let content = std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(ResolvedInclude { resolved_name: path.display().to_string(), content })
    });
    Ok(options)
}

fn compile(compiler: &Compiler, options: &CompileOptions, kind: StageKind, path: PathBuf) -> Result<Stage> {
    let source = std::fs::read_to_string(&path)?;
    let binary =
        compiler.compile_into_spirv(&source, kind.shaderc, &path.display().to_string(), "main", Some(options))?;
    Ok(Stage { kind, path, spirv: binary.as_binary().to_vec() })
}
