//! 3MF, with its materials and production extensions. The package is open already, and its parts are read as files.

mod mesh;
mod part;
mod xml;

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::source::{At, ParseError, ParseResult, Source};
use crate::import::{limits, text};
use crate::scene::graph::{Graph, Node};
use crate::scene::mesh::Mesh;
use crate::scene::transform::Transform;
use part::{Part, Reference};

const USUAL_ROOT_PART: &str = "3D/3dmodel.model";
/// How deeply components may nest, which bounds the recursion over them.
const MAX_DEPTH: usize = 64;

/// An object with its mesh built and its components looked up.
struct Assembly {
    name: String,
    /// The mesh, and the point that was subtracted from its positions.
    mesh: Option<(Arc<Mesh>, DVec3)>,
    components: Vec<(DAffine3, Arc<Assembly>)>,
    /// The number of nodes that one use of it makes.
    node_count: u64,
    /// The number of levels of components under it.
    height: usize,
}

struct Package<'a> {
    source: &'a Source<'a>,
    parts: FxHashMap<PathBuf, ParseResult<(Part, mesh::Meshes)>>,
    assemblies: FxHashMap<(PathBuf, u32), ParseResult<Arc<Assembly>>>,
}

pub fn read(source: &Source) -> ParseResult<Graph> {
    let mut package = Package { source, parts: FxHashMap::default(), assemblies: FxHashMap::default() };
    let root_name = root_part(source);
    let (root, _) = package.part(&root_name)?;
    let (mut items, scale) = (std::mem::take(&mut root.items), DVec3::splat(root.metres_per_unit));
    if items.is_empty() && !root.objects.is_empty() {
        source.warn("the build has no items; every object is shown");
        let mut ids: Vec<_> =
            root.objects.iter().filter(|(_, object)| object.components.is_empty()).map(|(&id, _)| id).collect();
        ids.sort_unstable();
        items = ids.into_iter().map(|object| Reference { part: None, object, transform: DAffine3::IDENTITY }).collect();
    }
    let build = package.resolve(&items, &root_name, 0);
    limits::NODES.check(node_count(&build))?;
    let mut graph = Graph::default();
    build
        .iter()
        .for_each(|(transform, assembly)| assembly.add_to(&mut graph, None, DAffine3::from_scale(scale) * *transform));
    if graph.nodes.iter().all(|node| node.mesh.is_none()) { Err(source.nothing_to_draw()) } else { Ok(graph) }
}

/// The name of the model part that the package's relationships start from.
fn root_part(source: &Source) -> String {
    let relationships = source.files.read(&part_path("_rels/.rels", source)).unwrap_or_default();
    let mut root = None;
    let visit = |element: &xml::Element| {
        if let [Some(kind), Some(target)] = element.attributes(["Type", "Target"])
            && kind.ends_with("/3dmodel")
            && source.files.is_file(&part_path(&target, source))
        {
            root.get_or_insert(target.into_owned());
        }
        Ok(())
    };
    xml::walk(&text::decode(&relationships), visit, |_, _| {});
    root.unwrap_or(USUAL_ROOT_PART.into())
}

/// A part's name is a URI from the root of the package, which a zip file may hold escaped or not.
fn part_path(name: &str, source: &Source) -> PathBuf {
    let path = |name: &str| source.path.join(name.trim_start_matches('/'));
    let found = Some(path(name)).filter(|path| source.files.is_file(path));
    source.files.identity(&found.unwrap_or_else(|| path(&percent_decode_str(name).decode_utf8_lossy())))
}

fn node_count(components: &[(DAffine3, Arc<Assembly>)]) -> u64 {
    components.iter().fold(1, |sum, (_, assembly)| sum.saturating_add(assembly.node_count))
}

impl Package<'_> {
    fn part(&mut self, name: &str) -> ParseResult<&mut (Part, mesh::Meshes)> {
        let source = self.source;
        let part = self.parts.entry(part_path(name, source)).or_insert_with_key(|path| {
            let place = name.trim_start_matches('/');
            let bytes = source.files.read(path).map_err(ParseError::from_member).at(place)?;
            Ok((Part::parse(&text::decode(&bytes), place, source), mesh::Meshes::default()))
        });
        part.as_mut().map_err(|error| error.clone())
    }

    /// Looks up references that were made in the part `within`. One that fails is left out.
    fn resolve(&mut self, references: &[Reference], within: &str, depth: usize) -> Vec<(DAffine3, Arc<Assembly>)> {
        let mut resolved = Vec::new();
        for Reference { part, object, transform } in references {
            let part = part.as_deref().unwrap_or(within);
            let key = (part_path(part, self.source), *object);
            if !self.assemblies.contains_key(&key) {
                // This error is a placeholder while the object is built, so only a cycle can come across it.
                self.assemblies
                    .insert(key.clone(), Err(format!("object {object} is one of its own components").into()));
                let assembly = self.assemble(part, *object, depth).map(Arc::new);
                self.assemblies.insert(key.clone(), assembly);
            }
            match &self.assemblies[&key] {
                Ok(assembly) => resolved.push((*transform, assembly.clone())),
                Err(error) => self.source.lose(error.clone(), "it is left out"),
            }
        }
        resolved
    }

    fn assemble(&mut self, part_name: &str, id: u32, depth: usize) -> ParseResult<Assembly> {
        let too_deep = || format!("object {id} is among components that nest more than {MAX_DEPTH} levels deep").into();
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let source = self.source;
        let (part, meshes) = self.part(part_name)?;
        let object = part
            .objects
            .remove(&id)
            .ok_or_else(|| format!("there is no object {id}"))
            .at(part_name.trim_start_matches('/'))?;
        let mesh = (!object.is_modifier)
            .then(|| meshes.build(&object, part, source))
            .filter(|(mesh, _)| !mesh.primitives.is_empty());
        let components = self.resolve(&object.components, part_name, depth + 1);
        let height = components.iter().map(|(_, component)| component.height + 1).max().unwrap_or(0);
        if height > MAX_DEPTH {
            return Err(too_deep());
        }
        let mesh = mesh.map(|(mesh, origin)| (Arc::new(mesh), origin));
        Ok(Assembly { name: object.name, mesh, node_count: node_count(&components), height, components })
    }
}

impl Assembly {
    fn add_to(&self, graph: &mut Graph, parent: Option<usize>, transform: DAffine3) {
        let (mesh, origin) = self.mesh.clone().unzip();
        let origin = DAffine3::from_translation(origin.unwrap_or_default());
        let transform = Transform::Matrix(transform * origin);
        let node = graph.push(Node { name: self.name.clone(), parent, transform, mesh, ..Node::default() });
        self.components
            .iter()
            .for_each(|(transform, assembly)| assembly.add_to(graph, Some(node), origin.inverse() * *transform));
    }
}
