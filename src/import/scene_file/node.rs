//! A scene file's `[[node]]`, and its `children`.

use std::sync::Arc;

use glam::DAffine3;

use super::{Reader, budget, copies, look_up, mesh, transform};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::import::model::{self, ModelOptions, UpAxis};
use crate::scene::graph::{Billboard, Graph, Node, Transform};
use crate::scene::material::Material;

/// What a node hands down to its children.
#[derive(Clone, Copy)]
pub struct Paint<'a> {
    pub material: &'a Arc<Material>,
    /// Whether the file asked for it. Only then does it cover a model's own materials.
    pub chosen: bool,
    pub only_receives: bool,
}

impl Reader {
    pub(super) fn nodes(&mut self, list: Value<'_>, parent: Option<usize>, paint: Paint<'_>) -> Result<()> {
        list.list(|node| node.table(|table| self.node_or_copies(table, parent, paint))).map(drop)
    }

    fn node_or_copies(&mut self, table: &mut Table<'_>, parent: Option<usize>, paint: Paint<'_>) -> Result<()> {
        let Some(grid) = table.get("copies") else { return self.node(table, parent, paint) };
        let original = self.apart(|reader| reader.node(table, None, paint))?;
        for translation in copies::offsets(grid, &mut self.budget, budget::weight(&original) + 1)? {
            let transform = Transform::Matrix(DAffine3::from_translation(translation));
            let holder = self.scene.graph.push(Node { parent, transform, ..Node::default() });
            self.scene.graph.graft(original.clone(), Some(holder));
        }
        Ok(())
    }

    /// What `read` adds, as a graph of its own.
    fn apart(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<Graph> {
        let whole = std::mem::take(&mut self.scene.graph);
        read(self)?;
        Ok(std::mem::replace(&mut self.scene.graph, whole))
    }

    fn node(&mut self, table: &mut Table<'_>, parent: Option<usize>, inherited: Paint<'_>) -> Result<()> {
        let name = table.or("name", "", Value::text)?.into();
        let only_receives = !table.or("shadows", !inherited.only_receives, Value::flag)?;
        let index = self.scene.graph.push(Node {
            name,
            parent,
            transform: transform::read(table)?,
            only_receives,
            ..Node::default()
        });
        table.optional("motion", |value| self.motion(index, value))?;
        let kinds = [("camera", Some(Billboard::Camera)), ("axis", Some(Billboard::Axis)), ("crossed", None)];
        match table.optional("billboard", |value| value.choice(&kinds))? {
            Some(None) => {
                let original = self.apart(|reader| {
                    let root = reader.scene.graph.push(Node { only_receives, ..Node::default() });
                    reader.contents_of(table, root, Paint { only_receives, ..inherited })
                })?;
                self.budget.repeat(2, budget::weight(&original)).map_err(|cause| table.fault(cause))?;
                for radians in [0.0, std::f64::consts::FRAC_PI_2] {
                    let mut turned = original.clone();
                    turned.nodes[0].transform = Transform::Matrix(DAffine3::from_rotation_y(radians));
                    self.scene.graph.graft(turned, Some(index));
                }
                Ok(())
            }
            turning => {
                self.scene.graph.nodes[index].billboard = turning.flatten();
                self.contents_of(table, index, Paint { only_receives, ..inherited })
            }
        }
    }

    /// A node's mesh or model, and its children.
    fn contents_of(&mut self, table: &mut Table<'_>, index: usize, inherited: Paint<'_>) -> Result<()> {
        let own = table.optional("material", |value| match value.is_table() {
            true => self.material("(inline)", value),
            false => look_up(value, &self.named_materials),
        })?;
        let material = own.as_ref().unwrap_or(inherited.material);
        let paint = Paint { material, chosen: inherited.chosen || own.is_some(), ..inherited };
        let content = table.one_of(&["shape", "mesh", "model"])?;
        if let Some(value) = content.filter(|value| value.is_text() && self.scene.graph.nodes[index].name.is_empty()) {
            self.scene.graph.nodes[index].name = value.text()?.into();
        }
        match content {
            Some(file) if file.key == "model" => {
                let graph = self.model(file, table, paint)?;
                self.scene.graph.graft(graph, Some(index));
            }
            Some(value) => {
                let geometry = match value.key {
                    "shape" => self.shape(value, table)?,
                    _ if value.is_table() => mesh::read_inline(value)?,
                    _ => look_up(value, &self.named_meshes)?,
                };
                self.scene.graph.nodes[index].mesh = Some(self.paint(vec![geometry], paint.material, value)?);
            }
            None => {}
        }
        table.or("children", (), |children| self.nodes(children, Some(index), paint))
    }

    fn model(&mut self, file: Value<'_>, table: &mut Table<'_>, paint: Paint<'_>) -> Result<Graph> {
        let key = (self.path(file)?, model_options(table)?);
        let keep_lights = table.or("lights", false, Value::flag)?;
        if !self.models.contains_key(&key) {
            let graph = model::read(&key.0, &self.files, &key.1, &mut self.scene.warnings);
            self.models.insert(key.clone(), graph.map_err(|error| file.fault(error))?);
        }
        self.budget.repeat(1, budget::weight(&self.models[&key])).map_err(|cause| file.fault(cause))?;
        let mut graph = self.models[&key].clone();
        for node in &mut graph.nodes {
            node.only_receives = paint.only_receives;
            node.light = node.light.filter(|_| keep_lights);
            if let Some(mesh) = node.mesh.as_mut().filter(|_| paint.chosen) {
                *mesh = self.paint(
                    mesh.primitives.iter().map(|part| part.geometry.clone()).collect(),
                    paint.material,
                    file,
                )?;
            }
        }
        Ok(graph)
    }
}

fn model_options(table: &mut Table<'_>) -> Result<ModelOptions> {
    let name_or_index = |value: Value<'_>| match value.is_text() {
        true => value.text().map(String::from),
        false => value.whole(0..=u32::MAX).map(|index| index.to_string()),
    };
    let mut options = ModelOptions::default();
    table.update("up_axis", &mut options.up_axis, |value| value.choice(&[("y", UpAxis::Y), ("z", UpAxis::Z)]))?;
    options.scene = table.optional("scene", name_or_index)?;
    options.variant = table.optional("variant", name_or_index)?;
    options.animation = table.optional("animation", name_or_index)?;
    Ok(options)
}
