//! Scene files: TOML that places models, shapes, lights and a camera. docs/scene-files.md is their reference.

mod budget;
mod camera;
mod copies;
mod light;
mod material;
mod mesh;
mod motion;
mod node;
mod operations;
mod paint;
#[cfg(test)]
mod tests;
mod texture;
mod transform;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::environment;
use super::files::Files;
use super::model::ModelOptions;
use crate::Result;
use crate::base::document::{Document, Table, Value};
use crate::base::spelling;
use crate::scene::graph::Graph;
use crate::scene::image::Image;
use crate::scene::material::Material;
use crate::scene::mesh::{Geometry, Mesh};
use crate::scene::{Background, Environment, Scene, color};
use crate::settings::Overrides;

/// A scene being read, and everything in it that can be used more than once.
#[derive(Default)]
struct Reader {
    files: Files,
    /// Paths in the file are relative to this.
    folder: PathBuf,
    scene: Scene,
    named_materials: BTreeMap<String, Arc<Material>>,
    named_meshes: BTreeMap<String, Arc<Geometry>>,
    images: HashMap<PathBuf, Arc<Image>>,
    models: HashMap<(PathBuf, ModelOptions), Graph>,
    /// Keyed by all that makes each.
    shapes: HashMap<String, Arc<Geometry>>,
    /// Keyed by address. A mesh keeps its material alive, and the geometries are kept beside it.
    painted: HashMap<PaintJob, (Arc<Mesh>, Vec<Arc<Geometry>>)>,
    budget: budget::Budget,
    /// Whether ripples or particles follow the time.
    moves_by_itself: bool,
}

type PaintJob = (Vec<*const Geometry>, *const Material);

/// `environment` replaces the one that the file names, which is then not opened.
pub fn read(document: Document<'_>, files: &Files, environment: Option<&Environment>) -> Result<Scene> {
    let folder = document.path.parent().map(PathBuf::from).unwrap_or_default();
    let mut reader = Reader { files: files.clone(), folder, ..Reader::default() };
    document.read(|table| {
        reader.surroundings(table, environment)?;
        reader.contents(table)
    })?;
    reader.gather_animations();
    Ok(reader.scene)
}

impl Reader {
    fn surroundings(&mut self, table: &mut Table<'_>, replacement: Option<&Environment>) -> Result<()> {
        self.scene.environment = match (table.get("environment"), replacement) {
            (Some(value), None) => {
                let name = portable(value)?;
                environment::open(name.as_ref(), &self.folder, &self.files).map_err(|error| value.fault(error))?
            }
            _ => replacement.cloned().unwrap_or_default(),
        };
        self.scene.background = table.or("background", Background::default(), |value| match value.is_text() {
            true => value.text()?.parse().map_err(|error| value.fault(error)),
            false => Ok(Background::Color(color(value)?.into())),
        })?;
        self.scene.ambient = table.or("ambient", Vec3::ZERO, color)?;
        self.scene.camera = table.optional("camera", camera::read)?;
        let overrides = table.or("settings", Overrides::default(), |value| value.table(Overrides::read))?;
        overrides.apply_to(&mut self.scene.settings);
        Ok(())
    }

    fn contents(&mut self, table: &mut Table<'_>) -> Result<()> {
        table.optional("light", |lights| lights.list(|light| light.table(|table| self.light(table))))?;
        table.optional("particles", |emitters| emitters.list(|emitter| emitter.table(|table| self.emitter(table))))?;
        let [materials, meshes, nodes] = ["material", "mesh", "node"].map(|key| table.get(key));
        // A misspelt `[materials.x]` is the fault to report, not the nodes that then miss `x`.
        table.finish()?;
        for entry in materials.map_or(Ok(vec![]), Value::entries)? {
            let material = self.material(entry.key, entry)?;
            self.named_materials.insert(entry.key.into(), material);
        }
        for entry in meshes.map_or(Ok(vec![]), Value::entries)? {
            self.named_meshes.insert(entry.key.into(), mesh::read_inline(entry)?);
        }
        let plain = Arc::new(material::plain());
        nodes.map_or(Ok(()), |nodes| {
            self.nodes(nodes, None, node::Paint { material: &plain, chosen: false, only_receives: false })
        })
    }

    fn path(&self, value: Value<'_>) -> Result<PathBuf> {
        Ok(self.folder.join(portable(value)?))
    }
}

/// A path with forward slashes, so that a scene written on Windows opens everywhere.
fn portable(value: Value<'_>) -> Result<String> {
    Ok(value.text()?.replace('\\', "/"))
}

/// What a name stands for, among those that the file defines.
fn look_up<T>(name: Value<'_>, defined: &BTreeMap<String, Arc<T>>) -> Result<Arc<T>> {
    let text = name.text()?;
    let unknown = || name.fault(spelling::unknown(name.key, text, defined.keys().map(String::as_str)));
    defined.get(text).cloned().ok_or_else(unknown)
}

/// Linear RGB, from an array or a string.
fn color(value: Value<'_>) -> Result<Vec3> {
    if value.is_text() {
        return color::parse(value.text()?).map_err(|cause| value.fault(cause));
    }
    let color = vector(value)?.as_vec3();
    if color.min_element() >= 0.0 { Ok(color) } else { Err(value.must_be("a colour with no negative part")) }
}

fn vector(value: Value<'_>) -> Result<DVec3> {
    value.numbers().map(DVec3::from)
}

/// A unit vector.
fn direction(value: Value<'_>) -> Result<DVec3> {
    vector(value)?.try_normalize().ok_or_else(|| value.fault(format!("`{}` is zero, so it points nowhere", value.key)))
}

/// One number for every axis, or one for each.
fn per_axis<const N: usize>(value: Value<'_>) -> Result<[f64; N]> {
    if value.is_array() { value.numbers() } else { value.number().map(|number| [number; N]) }
}
