//! The state of reading one scene file. The other modules add the methods that read each kind of table.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use super::budget::Budget;
use super::values::portable_path;
use crate::Result;
use crate::base::document::Value;
use crate::import::files::Files;
use crate::import::model::ModelOptions;
use crate::scene::Scene;
use crate::scene::graph::Graph;
use crate::scene::image::Image;
use crate::scene::material::Material;
use crate::scene::mesh::{Geometry, Mesh};

/// The scene that is being read, and caches of everything in it that can be used more than once.
#[derive(Default)]
pub struct Reader {
    pub files: Files,
    /// The folder that the file's paths are relative to.
    pub folder: PathBuf,
    pub scene: Scene,
    pub named_materials: BTreeMap<String, Arc<Material>>,
    pub named_meshes: BTreeMap<String, Arc<Geometry>>,
    pub images: HashMap<PathBuf, Arc<Image>>,
    pub models: HashMap<(PathBuf, ModelOptions), Graph>,
    /// The geometry of shapes, keyed by all their parameters.
    pub shapes: HashMap<String, Arc<Geometry>>,
    pub meshes: HashMap<MeshKey, CachedMesh>,
    pub budget: Budget,
    /// Whether the scene has ripples or particles, which move with time without an animation clip.
    pub has_procedural_motion: bool,
}

/// The addresses of the geometries and the material that a mesh was made from.
#[derive(PartialEq, Eq, Hash)]
pub struct MeshKey {
    pub geometries: Vec<*const Geometry>,
    pub material: *const Material,
}

pub struct CachedMesh {
    pub mesh: Arc<Mesh>,
    /// Keeps the addresses in the key valid. The mesh keeps its material alive, but may hold copies of the geometries.
    pub _sources: Vec<Arc<Geometry>>,
}

impl Reader {
    pub fn path(&self, value: Value<'_>) -> Result<PathBuf> {
        Ok(self.folder.join(portable_path(value)?))
    }
}
