//! Shader hot reloading: recompiles `shaders/` at run time, with the build script's own code.

#[path = "../../build/compile.rs"]
mod compile;
#[path = "../../build/generate.rs"]
mod generate;
#[path = "../../build/reflect.rs"]
mod reflect;
#[path = "../../build/spirv.rs"]
mod spirv;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Error;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/shaders");
const BUILT_INTERFACE: &str = include_str!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// Recompiled SPIR-V for every shader stage, with the same interface that this binary was built for.
#[doc(hidden)]
#[derive(Clone)]
pub struct Shaders(Arc<HashMap<String, Vec<u32>>>);

impl PartialEq for Shaders {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Shaders {
    /// The files to watch.
    pub fn files() -> Vec<PathBuf> {
        fn files_under(path: PathBuf) -> Vec<PathBuf> {
            path.read_dir()
                .map_or(vec![path], |entries| entries.flatten().flat_map(|entry| files_under(entry.path())).collect())
        }
        files_under(ROOT.into())
    }

    /// Compiles the shaders of the checkout that this binary was built from.
    pub fn compile() -> crate::Result<Self> {
        Self::compile_folder(ROOT.as_ref())
            .map_err(|cause| Error::Argument(cause.to_string().replace(ROOT, "shaders").trim().into()))
    }

    fn compile_folder(root: &Path) -> Result<Self> {
        let mut interface = reflect::Interface::of_headers(root)?;
        let mut code = HashMap::new();
        for program in compile::programs(root)? {
            interface.add(&program)?;
            code.extend(program.stage_sets.into_iter().flatten().map(|stage| (stage.file_name, stage.spirv)));
        }
        // Layouts are compiled into the binary, and a pipeline that does not fit its layout may crash the driver.
        if generate::rust(&interface) != BUILT_INTERFACE {
            return Err("the shaders' bindings, structs or constants have changed, which needs a new build".into());
        }
        Ok(Self(Arc::new(code)))
    }

    pub(super) fn spirv(&self, name: &str) -> Option<&[u32]> {
        self.0.get(name).map(Vec::as_slice)
    }
}
