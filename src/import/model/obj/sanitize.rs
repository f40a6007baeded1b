//! Rewrites real-world OBJ into OBJ that tobj parses correctly. A line that is already well formed is passed through.
//!
//! All vertices are written first. The elements follow in runs, within which everything that tobj would lose or mix up
//! is constant. Each run becomes one of tobj's models, and the [`Metadata`] describes each.

use std::io::Write;

use glam::{DVec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::statement;
use crate::import::limits;
use crate::import::model::source::{At, Line, ParseError, ParseResult, Source, quoted};
use crate::import::model::surface;
use crate::scene::mesh::Topology;

/// tobj needs about a hundred bytes for each face of the current model, so long runs are split.
const MAX_ELEMENTS_PER_RUN: usize = 1 << 15;

const LIST_NAMES: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// The information in the file that tobj does not keep.
#[derive(Default)]
pub struct Metadata<'a> {
    pub runs: Vec<Run<'a>>,
    /// The names that [`Run::object`] indexes.
    pub objects: Vec<&'a str>,
    pub libraries: Vec<(Line, &'a str)>,
    /// The point that was subtracted from every position.
    pub origin: DVec3,
    /// The vertex colours as written, by vertex number, up to the last vertex that has one.
    pub colors: Vec<Option<Vec4>>,
}

/// The state that a run of consecutive elements shares.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Run<'a> {
    pub object: usize,
    pub material: Option<&'a str>,
    /// The smoothing group, which is `None` before the first `s` statement. 0 turns smoothing off.
    pub smoothing_group: Option<u32>,
    pub topology: Topology,
    pub has_uvs: bool,
    pub has_normals: bool,
}

/// The number in the file of each of a model's vertices. It is passed through tobj in place of the vertex colour. The
/// result is empty if the file has neither colours nor smoothing groups.
pub fn vertex_numbers(mesh: &tobj::Mesh) -> Vec<u32> {
    mesh.vertex_color.chunks(3).map(|halves| (halves[0] as u32) << 16 | halves[1] as u32).collect()
}

/// Whether tobj's vertices must be mapped back to the file's, which vertex colours and smoothing groups need.
pub fn needs_vertex_numbers(text: &str) -> bool {
    text.par_lines().any(|line| match statement::split(line) {
        // A position with a colour has at least six numbers, and so five separators.
        ("v", arguments) => arguments.bytes().filter(|byte| !byte.is_ascii_graphic()).count() >= 5,
        ("s", arguments) => smoothing_group(arguments) != 0,
        _ => false,
    })
}

/// Writes the sanitized text to `out`. If `with_vertex_numbers` is set, each position carries its number as its colour.
pub fn sanitize<'a>(
    text: &'a str,
    with_vertex_numbers: bool,
    mut out: impl Write,
    source: &Source,
) -> ParseResult<Metadata<'a>> {
    let mut metadata = Metadata { origin: surface::local_origin(positions(text)), ..Metadata::default() };
    let mut totals = [0; 3];
    for (index, line) in text.lines().enumerate() {
        let (keyword, arguments) = statement::split(line);
        if let Some(list) = vertex_list(keyword) {
            let number = with_vertex_numbers.then_some(totals[list]);
            if let Err(error) = write_vertex(keyword, arguments, number, &mut metadata, &mut out) {
                // The vertex keeps its number, and is repaired like any other that is not finite.
                source.lose(error.at(Line(index)), &format!("the {} is left out", LIST_NAMES[list]));
                write_vertex(keyword, "nan nan nan", number, &mut metadata, &mut out)?;
            }
            totals[list] += 1;
        }
    }
    let mut writer = ElementWriter { out, metadata, source, totals, state: State::default(), corners: Vec::new() };
    for (index, line) in text.lines().enumerate() {
        writer.statement(line, Line(index)).at(Line(index))?;
    }
    if !writer.state.has_elements {
        writer.write_point_cloud()?;
    }
    writer.out.flush()?;
    Ok(writer.metadata)
}

/// The index in a [`Corner`] of the list that a keyword adds to: positions, texture coordinates or normals.
fn vertex_list(keyword: &str) -> Option<usize> {
    ["v", "vt", "vn"].iter().position(|&list| list == keyword)
}

fn positions(text: &str) -> impl Iterator<Item = DVec3> {
    let arguments = text.lines().map(statement::split).filter(|(keyword, _)| *keyword == "v");
    arguments.filter_map(|(_, arguments)| Some(statement::numbers(arguments).ok()?.0.into()))
}

fn smoothing_group(arguments: &str) -> u32 {
    let word = statement::strip_comment(arguments).trim();
    word.parse().unwrap_or(word.eq_ignore_ascii_case("on").into())
}

fn write_vertex(
    keyword: &str,
    arguments: &str,
    number: Option<u32>,
    metadata: &mut Metadata,
    out: &mut impl Write,
) -> ParseResult<()> {
    let is_position = keyword == "v";
    let origin = if is_position { metadata.origin } else { DVec3::ZERO };
    let (min_count, usual_count) = if keyword == "vt" { (1, 2) } else { (3, 3) };
    if origin == DVec3::ZERO && statement::is_plain(arguments, usual_count) {
        [keyword, " ", arguments].iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
    } else {
        let ([x, y, z, r, g, b, a], count) = statement::numbers(arguments)?;
        if count < min_count {
            return Err(format!("`{keyword}` needs {usual_count} numbers, and this has {count}").into());
        }
        let [x, y, z] = (DVec3::new(x, y, z) - origin).as_vec3().to_array();
        write!(out, "{keyword} {x} {y} {z}")?;
        if let Some(number) = number.filter(|_| is_position && count >= 6) {
            metadata.colors.resize(number as usize, None);
            metadata.colors.push(Some(glam::dvec4(r, g, b, if count == 7 { a } else { f64::NAN }).as_vec4()));
        }
    }
    if let Some(number) = number.filter(|_| is_position) {
        write!(out, " {} {} 0", number >> 16, number & 0xffff)?;
    }
    Ok(out.write_all(b"\n")?)
}

/// One-based indices into the three vertex lists, with 0 for none.
type Corner = [u32; 3];

struct ElementWriter<'a, 's, W> {
    out: W,
    metadata: Metadata<'a>,
    source: &'s Source<'s>,
    /// The length of each vertex list.
    totals: [u32; 3],
    state: State<'a>,
    /// The corners of the current element.
    corners: Vec<Corner>,
}

#[derive(Default)]
struct State<'a> {
    /// The length of each vertex list so far, from which negative indices count back.
    seen: [u32; 3],
    /// The name in the last `o` statement.
    object_name: &'a str,
    /// The name in the last `g` statement after that.
    group_name: &'a str,
    object_by_names: FxHashMap<[&'a str; 2], usize>,
    /// The index of the current object, which is looked up when an element first needs it.
    object: Option<usize>,
    material: Option<&'a str>,
    smoothing_group: Option<u32>,
    elements_in_run: usize,
    has_elements: bool,
}

impl<'a, W: Write> ElementWriter<'a, '_, W> {
    fn statement(&mut self, line: &'a str, place: Line) -> ParseResult<()> {
        let (keyword, arguments) = statement::split(line);
        let state = &mut self.state;
        let name = || statement::name(arguments);
        match keyword {
            "f" | "fo" => self.element(Topology::Triangles, arguments, place)?,
            "l" => self.element(Topology::Lines, arguments, place)?,
            "p" => self.element(Topology::Points, arguments, place)?,
            "o" => {
                state.object_name = name();
                state.group_name = "";
                state.object = None;
            }
            "g" => {
                state.group_name = name();
                state.object = None;
            }
            "s" => state.smoothing_group = Some(smoothing_group(arguments)),
            "usemtl" => state.material = Some(name()).filter(|name| !name.is_empty()),
            "mtllib" => self.metadata.libraries.push((place, name())),
            "curv" | "surf" => {
                state.has_elements = true;
                let error = ParseError::from("free-form curves and surfaces are not supported");
                self.source.lose(error.at(place), "they are left out");
            }
            _ => vertex_list(keyword).into_iter().for_each(|list| state.seen[list] += 1),
        }
        Ok(())
    }

    fn element(&mut self, topology: Topology, arguments: &str, place: Line) -> ParseResult<()> {
        self.state.has_elements = true;
        let is_well_formed = match self.read_corners(arguments, place) {
            Ok(is_well_formed) if self.corners.len() >= topology.vertices_per_primitive() => is_well_formed,
            result => {
                let error = result.err().unwrap_or_else(|| "it has too few vertices".into());
                self.source.lose(error.at(place), "the element is left out");
                return Ok(());
            }
        };
        if topology == Topology::Triangles {
            limits::POLYGON_CORNERS.check(self.corners.len() as u64)?;
        }
        self.write_element(topology, is_well_formed.then_some(arguments))
    }

    /// Parses an element into `self.corners`. Returns whether tobj would read the same corners from the unchanged text.
    fn read_corners(&mut self, arguments: &str, place: Line) -> ParseResult<bool> {
        self.corners.clear();
        if parse_plain_corners(arguments, self.totals, &mut self.corners).is_some() {
            return Ok(true);
        }
        self.corners.clear();
        for word in statement::strip_comment(arguments).split_whitespace() {
            let mut corner = [0; 3];
            for (list, index) in
                word.split('/').take(3).enumerate().filter(|(list, index)| *list == 0 || !index.is_empty())
            {
                match self.resolve(list, index) {
                    Ok(index) => corner[list] = index,
                    Err(error) if list == 0 => return Err(error),
                    // Exporters write 0 for a missing index.
                    Err(_) if index == "0" => {}
                    Err(_) if self.totals[list] == 0 => {
                        self.source.warn(format!("faces name a {}, but the file has none", LIST_NAMES[list]))
                    }
                    Err(error) => self.source.warn_at(place, error.with_consequence("the element goes without")),
                }
            }
            self.corners.push(corner);
        }
        Ok(false)
    }

    fn resolve(&self, list: usize, word: &str) -> ParseResult<u32> {
        let what = LIST_NAMES[list];
        let total = self.totals[list];
        let index: i64 = word.parse().map_err(|_| format!("{} is not a {what} index", quoted(word)))?;
        let from_start = if index < 0 { i64::from(self.state.seen[list]) + 1 + index } else { index };
        let in_range = u32::try_from(from_start).ok().filter(|index| (1..=total).contains(index));
        in_range.ok_or_else(|| format!("{what} index {index} is out of range: the file has {total}").into())
    }

    /// Writes the current element as a face. That also serves for lines and points, since tobj only lists the vertices.
    fn write_element(&mut self, topology: Topology, as_written: Option<&str>) -> ParseResult<()> {
        let [with_uv, with_normal] = [1, 2].map(|list| self.corners.iter().filter(|corner| corner[list] > 0).count());
        let [has_uvs, has_normals] = [with_uv, with_normal].map(|count| count == self.corners.len());
        self.add_to_run(topology, has_uvs, has_normals)?;
        self.out.write_all(b"f ")?;
        match as_written.filter(|_| (has_uvs || with_uv == 0) && (has_normals || with_normal == 0)) {
            Some(arguments) => self.out.write_all(arguments.as_bytes())?,
            None => self.corners.iter().try_for_each(|[position, uv, normal]| match (has_uvs, has_normals) {
                (false, false) => write!(self.out, "{position} "),
                (true, false) => write!(self.out, "{position}/{uv} "),
                (false, true) => write!(self.out, "{position}//{normal} "),
                (true, true) => write!(self.out, "{position}/{uv}/{normal} "),
            })?,
        }
        Ok(self.out.write_all(b"\n")?)
    }

    fn add_to_run(&mut self, topology: Topology, has_uvs: bool, has_normals: bool) -> ParseResult<()> {
        let Self { state, metadata, .. } = self;
        let object = *state.object.get_or_insert_with(|| {
            *state.object_by_names.entry([state.object_name, state.group_name]).or_insert_with(|| {
                let State { object_name: object, group_name: group, .. } = *state;
                metadata.objects.push(if group.is_empty() || group == "default" && !object.is_empty() {
                    object
                } else {
                    group
                });
                metadata.objects.len() - 1
            })
        });
        let smoothing_group = state.smoothing_group.filter(|_| !has_normals);
        let run = Run { object, material: state.material, smoothing_group, topology, has_uvs, has_normals };
        if metadata.runs.last() != Some(&run) || state.elements_in_run == MAX_ELEMENTS_PER_RUN {
            limits::NODES.check(metadata.objects.len() as u64)?;
            metadata.runs.push(run);
            state.elements_in_run = 0;
            self.out.write_all(b"g\n")?;
        }
        state.elements_in_run += 1;
        Ok(())
    }

    /// Writes every vertex as a point, for a file that has no elements.
    fn write_point_cloud(&mut self) -> ParseResult<()> {
        let [positions, _, normals] = self.totals;
        for vertex in 1..=positions {
            self.corners.clear();
            self.corners.push([vertex, 0, if normals == positions { vertex } else { 0 }]);
            self.write_element(Topology::Points, None)?;
        }
        Ok(())
    }
}

/// The fast path for nearly all faces: positive indices in range, with single spaces between the corners.
fn parse_plain_corners(arguments: &str, totals: [u32; 3], corners: &mut Vec<Corner>) -> Option<()> {
    let mut corner = [0u32; 3];
    let mut list = 0;
    for byte in arguments.bytes().chain([b' ']) {
        match byte {
            b'0'..=b'9' => {
                let index = corner[list].checked_mul(10)?.checked_add((byte - b'0').into())?;
                corner[list] = (1..=totals[list]).contains(&index).then_some(index)?;
            }
            b'/' if list < 2 => list += 1,
            b' ' if corner[0] > 0 => {
                corners.push(std::mem::take(&mut corner));
                list = 0;
            }
            _ => return None,
        }
    }
    Some(())
}
