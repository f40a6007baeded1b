//! A scene file's `[[node]]`, and its `children`.

use std::sync::Arc;

use glam::DAffine3;

use super::reader::Reader;
use super::values::look_up;
use super::{budget, copies, mesh, transform};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::import::model::{self, ModelOptions, UpAxis};
use crate::scene::graph::{Billboard, Graph, Node};
use crate::scene::material::Material;
use crate::scene::transform::Transform;

/// What a node passes down to its children.
#[derive(Clone, Copy)]
pub struct Inherited<'a> {
    pub material: &'a Arc<Material>,
    /// Whether the file set the material. Only then does it replace a model's own materials.
    pub overrides_models: bool,
    pub not_shadow_caster: bool,
}

/// A node's `billboard`.
#[derive(Clone, Copy)]
enum BillboardMode {
    /// The node rotates to face the camera.
    Facing(Billboard),
    /// The node is drawn twice, at a right angle about Y.
    Crossed,
}

impl Reader {
    pub(super) fn nodes(&mut self, list: Value<'_>, parent: Option<usize>, inherited: Inherited<'_>) -> Result<()> {
        list.array(|node| node.table(|table| self.node_or_copies(table, parent, inherited))).map(drop)
    }

    fn node_or_copies(&mut self, table: &mut Table<'_>, parent: Option<usize>, inherited: Inherited<'_>) -> Result<()> {
        let Some(grid) = table.get("copies") else { return self.node(table, parent, inherited) };
        let original = self.read_subgraph(|reader| reader.node(table, None, inherited))?;
        for translation in copies::offsets(grid, &mut self.budget, budget::size_in_nodes(&original) + 1)? {
            let transform = Transform::Matrix(DAffine3::from_translation(translation));
            let copy_root = self.scene.graph.push(Node { parent, transform, ..Node::default() });
            self.scene.graph.append(original.clone(), Some(copy_root));
        }
        Ok(())
    }

    /// Runs `read` on an empty graph, and returns that graph without adding it to the scene.
    fn read_subgraph(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<Graph> {
        let scene_graph = std::mem::take(&mut self.scene.graph);
        read(self)?;
        Ok(std::mem::replace(&mut self.scene.graph, scene_graph))
    }

    fn node(&mut self, table: &mut Table<'_>, parent: Option<usize>, inherited: Inherited<'_>) -> Result<()> {
        let name = table.or("name", "", Value::string)?.into();
        let not_shadow_caster = !table.or("shadows", !inherited.not_shadow_caster, Value::boolean)?;
        let index = self.scene.graph.push(Node {
            name,
            parent,
            transform: transform::read(table)?,
            not_shadow_caster,
            ..Node::default()
        });
        table.optional("motion", |value| self.motion(index, value))?;
        let modes = [
            ("camera", BillboardMode::Facing(Billboard::Camera)),
            ("axis", BillboardMode::Facing(Billboard::Axis)),
            ("crossed", BillboardMode::Crossed),
        ];
        let inherited = Inherited { not_shadow_caster, ..inherited };
        match table.optional("billboard", |value| value.choice(&modes))? {
            Some(BillboardMode::Crossed) => {
                let original = self.read_subgraph(|reader| {
                    let root = reader.scene.graph.push(Node { not_shadow_caster, ..Node::default() });
                    reader.node_contents(table, root, inherited)
                })?;
                self.budget.add_nodes(2, budget::size_in_nodes(&original)).map_err(|cause| table.error(cause))?;
                for radians in [0.0, std::f64::consts::FRAC_PI_2] {
                    let mut rotated = original.clone();
                    rotated.nodes[0].transform = Transform::Matrix(DAffine3::from_rotation_y(radians));
                    self.scene.graph.append(rotated, Some(index));
                }
                Ok(())
            }
            Some(BillboardMode::Facing(billboard)) => {
                self.scene.graph.nodes[index].billboard = Some(billboard);
                self.node_contents(table, index, inherited)
            }
            None => self.node_contents(table, index, inherited),
        }
    }

    /// Reads a node's material, its mesh or model, and its children.
    fn node_contents(&mut self, table: &mut Table<'_>, index: usize, inherited: Inherited<'_>) -> Result<()> {
        let own = table.optional("material", |value| match value.is_table() {
            true => self.material("(inline)", value),
            false => look_up(value, &self.named_materials),
        })?;
        let material = own.as_ref().unwrap_or(inherited.material);
        let inherited =
            Inherited { material, overrides_models: inherited.overrides_models || own.is_some(), ..inherited };
        let content = table.one_of(&["shape", "mesh", "model"])?;
        if let Some(value) = content.filter(|value| value.is_string() && self.scene.graph.nodes[index].name.is_empty())
        {
            self.scene.graph.nodes[index].name = value.string()?.into();
        }
        match content {
            Some(file) if file.key == "model" => {
                let graph = self.model(file, table, inherited)?;
                self.scene.graph.append(graph, Some(index));
            }
            Some(value) => {
                let geometry = match value.key {
                    "shape" => self.shape(value, table)?,
                    _ if value.is_table() => mesh::read_inline(value)?,
                    _ => look_up(value, &self.named_meshes)?,
                };
                self.scene.graph.nodes[index].mesh =
                    Some(self.assign_material(vec![geometry], inherited.material, value)?);
            }
            None => {}
        }
        table.or("children", (), |children| self.nodes(children, Some(index), inherited))
    }

    fn model(&mut self, file: Value<'_>, table: &mut Table<'_>, inherited: Inherited<'_>) -> Result<Graph> {
        let key = (self.path(file)?, model_options(table)?);
        let keep_lights = table.or("lights", false, Value::boolean)?;
        if !self.models.contains_key(&key) {
            let graph = model::read(&key.0, &self.files, &key.1, &mut self.scene.warnings);
            self.models.insert(key.clone(), graph.map_err(|error| file.error(error))?);
        }
        self.budget.add_nodes(1, budget::size_in_nodes(&self.models[&key])).map_err(|cause| file.error(cause))?;
        let mut graph = self.models[&key].clone();
        for node in &mut graph.nodes {
            node.not_shadow_caster = inherited.not_shadow_caster;
            node.light = node.light.filter(|_| keep_lights);
            if let Some(mesh) = node.mesh.as_mut().filter(|_| inherited.overrides_models) {
                *mesh = self.assign_material(
                    mesh.primitives.iter().map(|primitive| primitive.geometry.clone()).collect(),
                    inherited.material,
                    file,
                )?;
            }
        }
        Ok(graph)
    }
}

fn model_options(table: &mut Table<'_>) -> Result<ModelOptions> {
    let name_or_index = |value: Value<'_>| match value.is_string() {
        true => value.string().map(String::from),
        false => value.integer(0..=u32::MAX).map(|index| index.to_string()),
    };
    let mut options = ModelOptions::default();
    table.update("up_axis", &mut options.up_axis, |value| value.choice(&[("y", UpAxis::Y), ("z", UpAxis::Z)]))?;
    options.scene = table.optional("scene", name_or_index)?;
    options.variant = table.optional("variant", name_or_index)?;
    options.animation = table.optional("animation", name_or_index)?;
    Ok(options)
}
