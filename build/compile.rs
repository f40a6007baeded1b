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

/// The other ways by which a mesh's vertices can reach a program, in the order of `gpu::Route`: a macro, and the stage
/// that the program's vertex shader is compiled as.
const ROUTES: [(&str, StageKind); 5] = [
    ("ROUTE_CLIPPED", VERTEX),
    ("ROUTE_TESSELLATED", EVALUATION),
    ("ROUTE_SUBDIVIDED", GEOMETRY),
    ("ROUTE_COPIED", GEOMETRY),
    ("ROUTE_SPRITES", GEOMETRY),
];

pub struct Program {
    pub name: String,
    /// Programs under `shaders/tests` are left out of ordinary builds.
    pub for_tests: bool,
    /// The stages as written, and for a program that draws meshes those of each other route.
    pub routes: Vec<Vec<Stage>>,
}

#[derive(Clone)]
pub struct Stage {
    pub kind: StageKind,
    pub path: PathBuf,
    /// Unique to this code.
    pub file_name: String,
    pub spirv: Vec<u32>,
}

struct Stages<'a> {
    compiler: Compiler,
    root: &'a Path,
    /// By file name. Many programs share their early stages.
    compiled: HashMap<String, Stage>,
}

pub fn programs(root: &Path) -> Result<Vec<Program>> {
    let mut stages = Stages { compiler: Compiler::new()?, root, compiled: HashMap::new() };
    let mut sources = BTreeMap::new();
    find_sources(root, &mut sources)?;
    let program = |(name, files): (String, Vec<(StageKind, PathBuf)>)| {
        Ok(Program { name, for_tests: files[0].1.starts_with(root.join("tests")), routes: stages.routes(&files)? })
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
        let bytes: Vec<u8> = self.spirv.iter().flat_map(|word| word.to_le_bytes()).collect();
        String::from_utf8_lossy(&bytes).contains("varying_position")
    }
}

impl Stages<'_> {
    fn routes(&mut self, files: &[(StageKind, PathBuf)]) -> Result<Vec<Vec<Stage>>> {
        let mut own = files.iter().map(|(kind, path)| self.get(*kind, path, None)).collect::<Result<Vec<_>>>()?;
        let draws_meshes = own.iter().any(Stage::draws_meshes);
        let stand_in = |name| self.root.join(name);
        let [mesh, fullscreen, relay, control] =
            ["routes/mesh.glsl", "routes/fullscreen.glsl", "routes/relay.glsl", "routes/patch_control.glsl"]
                .map(stand_in);
        let vertex = match own.iter().position(|stage| matches!(stage.kind, VERTEX | COMPUTE)) {
            Some(index) => own.remove(index),
            None => self.get(VERTEX, if draws_meshes { &mesh } else { &fullscreen }, None)?,
        };
        let mut routes = vec![[std::slice::from_ref(&vertex), &own].concat()];
        for (name, kind) in ROUTES.into_iter().filter(|_| draws_meshes) {
            let mut route = vec![self.get(kind, &vertex.path, Some(name))?];
            route.extend((kind != VERTEX).then(|| self.get(VERTEX, &relay, None)).transpose()?);
            route.extend((kind == EVALUATION).then(|| self.get(CONTROL, &control, None)).transpose()?);
            route.extend(own.iter().filter(|stage| stage.kind != kind).cloned());
            routes.push(route);
        }
        Ok(routes)
    }

    fn get(&mut self, kind: StageKind, path: &Path, route: Option<&str>) -> Result<Stage> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let file_name = format!("{stem}.{}.{}.spv", route.unwrap_or("DIRECT"), kind.extension);
        if !self.compiled.contains_key(&file_name) {
            let (source, name) = (std::fs::read_to_string(path)?, path.display().to_string());
            let options = options(self.root, route)?;
            let binary = self.compiler.compile_into_spirv(&source, kind.shaderc, &name, "main", Some(&options))?;
            let spirv = binary.as_binary().to_vec();
            self.compiled
                .insert(file_name.clone(), Stage { kind, path: path.into(), file_name: file_name.clone(), spirv });
        }
        Ok(self.compiled[&file_name].clone())
    }
}

/// Nothing is optimized here: most of a shader falls away only when the driver knows its specialization constants.
fn options<'a>(root: &'a Path, route: Option<&str>) -> Result<CompileOptions<'a>> {
    let mut options = CompileOptions::new()?;
    // SPIR-V 1.6 would turn `discard` and workgroup sizes into forms that need further device features.
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_2 as u32);
    options.set_warnings_as_errors();
    route.into_iter().for_each(|name| options.add_macro_definition(name, None));
    options.set_include_callback(move |name, _, _, _| {
        let path = root.join(name);
        let content = std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        Ok(ResolvedInclude { resolved_name: path.display().to_string(), content })
    });
    Ok(options)
}
