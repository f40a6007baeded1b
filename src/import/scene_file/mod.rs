//! Scene files: TOML that places models, shapes, lights and a camera. docs/scene-files.md is their reference.

mod assign_material;
mod budget;
mod camera;
mod copies;
mod light;
mod material;
mod mesh;
mod motion;
mod node;
mod operations;
mod reader;
#[cfg(test)]
mod tests;
mod texture;
mod transform;
mod values;

use std::path::PathBuf;
use std::sync::Arc;

use glam::Vec3;

use super::environment;
use super::files::Files;
use crate::Result;
use crate::base::document::{Document, Table, Value};
use crate::scene::{Background, Environment, Scene};
use crate::settings::Overrides;
use node::Inherited;
use reader::Reader;
use values::{color, portable_path};

/// Reads a scene file. If `environment` is given, it replaces the one that the file names, which is then not opened.
pub fn read(document: Document<'_>, files: &Files, environment: Option<&Environment>) -> Result<Scene> {
    let folder = document.path.parent().map(PathBuf::from).unwrap_or_default();
    let mut reader = Reader { files: files.clone(), folder, ..Reader::default() };
    document.read(|table| {
        reader.read_globals(table, environment)?;
        reader.read_contents(table)
    })?;
    reader.merge_animations();
    Ok(reader.scene)
}

impl Reader {
    /// Reads the keys that apply to the whole scene: the environment, background, ambient light, camera and settings.
    fn read_globals(&mut self, table: &mut Table<'_>, replacement: Option<&Environment>) -> Result<()> {
        self.scene.environment = match (table.get("environment"), replacement) {
            (Some(value), None) => {
                let name = portable_path(value)?;
                environment::open(name.as_ref(), &self.folder, &self.files).map_err(|error| value.error(error))?
            }
            _ => replacement.cloned().unwrap_or_default(),
        };
        self.scene.background = table.or("background", Background::default(), |value| match value.is_string() {
            true => value.string()?.parse().map_err(|error| value.error(error)),
            false => Ok(Background::Color(color(value)?.into())),
        })?;
        self.scene.ambient = table.or("ambient", Vec3::ZERO, color)?;
        self.scene.camera = table.optional("camera", camera::read)?;
        let overrides = table.or("settings", Overrides::default(), |value| value.table(Overrides::read))?;
        overrides.apply_to(&mut self.scene.settings);
        Ok(())
    }

    fn read_contents(&mut self, table: &mut Table<'_>) -> Result<()> {
        table.optional("light", |lights| lights.array(|light| light.table(|table| self.light(table))))?;
        table.optional("particles", |emitters| emitters.array(|emitter| emitter.table(|table| self.emitter(table))))?;
        let [materials, meshes, nodes] = ["material", "mesh", "node"].map(|key| table.get(key));
        // Unknown keys are checked first, so that a misspelt `[materials.x]` is reported, not the nodes that then miss
        // `x`.
        table.finish()?;
        for entry in materials.map_or(Ok(vec![]), Value::entries)? {
            let material = self.material(entry.key, entry)?;
            self.named_materials.insert(entry.key.into(), material);
        }
        for entry in meshes.map_or(Ok(vec![]), Value::entries)? {
            self.named_meshes.insert(entry.key.into(), mesh::read_inline(entry)?);
        }
        let material = Arc::new(material::default_material());
        let inherited = Inherited { material: &material, overrides_models: false, not_shadow_caster: false };
        nodes.map_or(Ok(()), |nodes| self.nodes(nodes, None, inherited))
    }
}
