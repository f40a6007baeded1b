//! Wavefront OBJ. One thread sanitizes the text while tobj parses it on another, so the sanitized text is never held in
//! memory as a whole.

mod library;
mod map;
mod material;
mod pipe;
mod sanitize;
mod statement;

use bytemuck::cast_slice;
use glam::{Vec2, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::normals::{self, Smoothing};
use super::source::{ParseResult, Source};
use super::{surface, vertices, winding};
use crate::geometry::triangulate::triangulate;
use crate::import::text;
use crate::scene::graph::Graph;
use crate::scene::mesh::{Geometry, PrimitiveMode, Topology};
use library::Library;
use sanitize::{Metadata, Run};

/// The geometry of one run. It refers to its object and material by index, so that the text can be freed.
struct Piece {
    object: usize,
    material: Option<usize>,
    geometry: Geometry,
    smoothing: Smoothing,
}

pub fn read(bytes: Vec<u8>, source: &Source) -> ParseResult<Graph> {
    let (mut pieces, names, library, origin) = {
        let text = text::decode(&bytes);
        let text = statement::one_per_line(&text);
        let (mut metadata, models) = parse(&text, source)?;
        let mut library = Library::read(&metadata.libraries, source);
        let colors = vertex_colors(std::mem::take(&mut metadata.colors), source);
        let materials: Vec<_> = metadata.runs.iter().map(|run| library.find(run.material?)).collect();
        let runs = models.into_par_iter().zip(&metadata.runs).zip(materials);
        let pieces: Vec<_> =
            runs.map(|((model, run), material)| Piece::new(model.mesh, run, material, &colors)).collect();
        let name = |name: &&str| if name.is_empty() { source.stem() } else { name.to_string() };
        (pieces, metadata.objects.iter().map(name).collect::<Vec<_>>(), library, metadata.origin)
    };
    drop(bytes);
    add_normals(&mut pieces);

    let finish = |parts: Vec<Piece>| {
        let object = parts[0].object;
        let material = parts[0].material;
        let geometry = merge(parts);
        let material = library.material(material, &geometry);
        (object, surface::finish(geometry, material, &names[object], source))
    };
    let primitives: Vec<_> = group(pieces).into_par_iter().map(finish).collect();
    let mut objects: Vec<_> = names.into_iter().map(|name| (name, Vec::new())).collect();
    primitives.into_iter().for_each(|(object, primitive)| objects[object].1.push(primitive));
    surface::into_graph(objects, origin, source)
}

/// Parses the text into the metadata, and one tobj model for each run in it.
fn parse<'a>(text: &'a str, source: &Source) -> ParseResult<(Metadata<'a>, Vec<tobj::Model>)> {
    log::info!("parsing faces");
    let with_vertex_numbers = sanitize::needs_vertex_numbers(text);
    let (mut reader, writer) = pipe::pipe();
    std::thread::scope(|scope| {
        let parser = std::thread::Builder::new().name("tobj".into()).spawn_scoped(scope, move || {
            let options = tobj::LoadOptions { single_index: true, ..Default::default() };
            let no_library = |_: &_| Ok(Default::default());
            tobj::load_obj_buf(&mut reader, &options, no_library)
        })?;
        let metadata = sanitize::sanitize(text, with_vertex_numbers, writer, source);
        let parsed = parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Ok((metadata?, parsed?.0))
    })
}

/// Converts the colours as written to linear colours, both by vertex number.
fn vertex_colors(written: Vec<Option<Vec4>>, source: &Source) -> Vec<Option<Vec4>> {
    let mut colors: Vec<_> = written.iter().flatten().copied().collect();
    surface::decode_colors(&mut colors, source);
    let mut colors = colors.into_iter();
    written.into_iter().map(|color| color.and_then(|_| colors.next())).collect()
}

impl Piece {
    fn new(mesh: tobj::Mesh, run: &Run, material: Option<usize>, colors: &[Option<Vec4>]) -> Self {
        let vertex_numbers = sanitize::vertex_numbers(&mesh);
        let color = |&number: &u32| colors.get(number as usize).copied().flatten();
        let has_colors = vertex_numbers.iter().any(|number| color(number).is_some());
        let mut geometry = Geometry {
            topology: run.topology,
            positions: cast_slice(&mesh.positions).to_vec(),
            normals: cast_slice(&mesh.normals).to_vec(),
            // OBJ counts v from the bottom of an image.
            uvs: [mesh.texcoords.chunks(2).map(|uv| Vec2::new(uv[0], 1.0 - uv[1])).collect(), Vec::new()],
            colors: vertex_numbers
                .iter()
                .filter(|_| has_colors)
                .map(|number| color(number).unwrap_or(Vec4::ONE))
                .collect(),
            ..Geometry::default()
        };
        geometry.indices = assemble(mesh, &geometry);
        let smoothing = match run.smoothing_group {
            None => Smoothing::Creased,
            Some(0) => Smoothing::Flat,
            Some(group) => Smoothing::Group { group, vertex_numbers, is_doubled: false },
        };
        Self { object: run.object, material, geometry, smoothing }
    }
}

fn assemble(mesh: tobj::Mesh, geometry: &Geometry) -> Vec<u32> {
    // tobj lists no sizes when every element has three vertices.
    let all_have_three_vertices = mesh.face_arities.is_empty();
    if geometry.topology == Topology::Points || geometry.topology == Topology::Triangles && all_have_three_vertices {
        return mesh.indices;
    }
    let mut rest = mesh.indices.as_slice();
    let mut indices = Vec::new();
    let mut sizes = mesh.face_arities.iter();
    while let Some((element, after)) = rest.split_at_checked(sizes.next().map_or(3, |&size| size as usize)) {
        match geometry.topology {
            Topology::Triangles => triangulate(element, &geometry.positions, &mut indices),
            _ => indices.extend(PrimitiveMode::LineStrip.into_list(element.to_vec()).1),
        }
        rest = after;
    }
    indices
}

/// Generates the missing normals of all pieces together, because smoothing crosses the borders of materials and groups.
fn add_normals(pieces: &mut [Piece]) {
    let mut pieces: Vec<_> = pieces.iter_mut().filter(|piece| surface::lacks_normals(&piece.geometry)).collect();
    if pieces.is_empty() {
        return;
    }
    log::info!("computing normals");
    let has_folds = winding::make_consistent(&mut Vec::from_iter(pieces.iter_mut().map(|piece| &mut piece.geometry)));
    for piece in &mut pieces {
        piece.geometry.normals.clear();
        if let Smoothing::Group { is_doubled, .. } = &mut piece.smoothing {
            *is_doubled = has_folds;
        }
    }
    normals::generate(&mut Vec::from_iter(pieces.into_iter().map(|piece| (&mut piece.geometry, &piece.smoothing))));
}

/// Groups the pieces that can be merged into one primitive, in the order of the file.
fn group(pieces: Vec<Piece>) -> Vec<Vec<Piece>> {
    let mut groups = Vec::<Vec<Piece>>::new();
    let mut group_by_key = FxHashMap::default();
    for piece in pieces {
        let Geometry { topology, normals, uvs, colors, .. } = &piece.geometry;
        let key = (piece.object, piece.material, *topology, normals.is_empty(), uvs[0].is_empty(), colors.is_empty());
        let index = *group_by_key.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].push(piece);
    }
    groups
}

fn merge(pieces: Vec<Piece>) -> Geometry {
    let has_seams = pieces.len() > 1;
    let mut geometries = pieces.into_iter().map(|piece| piece.geometry);
    let mut merged = geometries.next().unwrap_or_default();
    geometries.for_each(|geometry| vertices::append(&mut merged, geometry));
    if has_seams {
        vertices::weld(&mut merged);
    }
    merged
}
