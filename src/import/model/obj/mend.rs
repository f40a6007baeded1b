//! Turns OBJ as it is saved into OBJ that tobj reads rightly. A line that is sound is passed on as it is.
//!
//! All vertices go first. Then go the elements, in runs that agree in everything that tobj would lose or mix up: each
//! run becomes one of its models, and an [`Outline`] says what each is.

use std::io::Write;

use glam::{DVec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::statement;
use crate::import::limits;
use crate::import::model::source::{At, Line, Parsed, Source, quoted};
use crate::import::model::surface;
use crate::scene::mesh::Topology;

/// tobj holds a model's faces at about a hundred bytes each, so long runs are cut.
const MOST_ELEMENTS_IN_A_RUN: usize = 1 << 15;

const LIST_NAMES: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// What the file says that tobj does not keep.
#[derive(Default)]
pub struct Outline<'a> {
    pub runs: Vec<Run<'a>>,
    /// The names that [`Run::object`] indexes.
    pub objects: Vec<&'a str>,
    pub libraries: Vec<(Line, &'a str)>,
    /// Was subtracted from every position.
    pub origin: DVec3,
    /// As written, by vertex number, up to the last vertex that has one.
    pub colors: Vec<Option<Vec4>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Run<'a> {
    pub object: usize,
    pub material: Option<&'a str>,
    /// `None` until the file says; 0 is off.
    pub smoothing_group: Option<u32>,
    pub topology: Topology,
    pub has_uvs: bool,
    pub has_normals: bool,
}

/// The number of each of a model's vertices in the file, which travels through tobj in place of its colour.
/// Empty if the file has neither colours nor smoothing groups.
pub fn vertex_numbers(mesh: &tobj::Mesh) -> Vec<u32> {
    mesh.vertex_color.chunks(3).map(|halves| (halves[0] as u32) << 16 | halves[1] as u32).collect()
}

/// Whether anything will need to know which of the file's vertices one of tobj's is.
pub fn needs_vertex_numbers(text: &str) -> bool {
    text.par_lines().any(|line| match statement::split(line) {
        ("v", arguments) => arguments.bytes().filter(|byte| !byte.is_ascii_graphic()).count() >= 5,
        ("s", arguments) => smoothing_group(arguments) != 0,
        _ => false,
    })
}

pub fn mend<'a>(text: &'a str, numbered: bool, mut out: impl Write, source: &Source) -> Parsed<Outline<'a>> {
    let mut outline = Outline { origin: surface::local_origin(positions(text)), ..Outline::default() };
    let mut totals = [0; 3];
    for (index, line) in text.lines().enumerate() {
        let (keyword, arguments) = statement::split(line);
        if let Some(list) = vertex_list(keyword) {
            let number = numbered.then_some(totals[list]);
            write_vertex(keyword, arguments, number, &mut outline, &mut out).at(Line(index))?;
            totals[list] += 1;
        }
    }
    let mut elements = Elements { out, outline, source, totals, state: State::default(), corners: Vec::new() };
    for (index, line) in text.lines().enumerate() {
        elements.statement(line, Line(index)).at(Line(index))?;
    }
    if !elements.state.has_elements {
        elements.point_cloud()?;
    }
    elements.out.flush()?;
    Ok(elements.outline)
}

/// The place of a keyword's list in a corner: position, texture coordinates, normal.
fn vertex_list(keyword: &str) -> Option<usize> {
    ["v", "vt", "vn"].iter().position(|&list| list == keyword)
}

fn positions(text: &str) -> impl Iterator<Item = DVec3> {
    let arguments = text.lines().map(statement::split).filter(|(keyword, _)| *keyword == "v");
    arguments.filter_map(|(_, arguments)| Some(statement::numbers(arguments).ok()?.0.into()))
}

fn smoothing_group(arguments: &str) -> u32 {
    let word = statement::data(arguments).trim();
    word.parse().unwrap_or(word.eq_ignore_ascii_case("on").into())
}

fn write_vertex(
    keyword: &str,
    arguments: &str,
    number: Option<u32>,
    outline: &mut Outline,
    out: &mut impl Write,
) -> Parsed<()> {
    let is_position = keyword == "v";
    let origin = if is_position { outline.origin } else { DVec3::ZERO };
    let (least, usual) = if keyword == "vt" { (1, 2) } else { (3, 3) };
    if origin == DVec3::ZERO && statement::is_plain(arguments, usual) {
        [keyword, " ", arguments].iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
    } else {
        let ([x, y, z, r, g, b, a], count) = statement::numbers(arguments)?;
        if count < least {
            return Err(format!("`{keyword}` needs {usual} numbers, and this has {count}").into());
        }
        let [x, y, z] = (DVec3::new(x, y, z) - origin).as_vec3().to_array();
        write!(out, "{keyword} {x} {y} {z}")?;
        if let Some(number) = number.filter(|_| is_position && count >= 6) {
            outline.colors.resize(number as usize, None);
            outline.colors.push(Some(glam::dvec4(r, g, b, if count == 7 { a } else { f64::NAN }).as_vec4()));
        }
    }
    if let Some(number) = number.filter(|_| is_position) {
        write!(out, " {} {} 0", number >> 16, number & 0xffff)?;
    }
    Ok(out.write_all(b"\n")?)
}

/// Indices from 1 into the three vertex lists, with 0 for none.
type Corner = [u32; 3];

struct Elements<'a, 's, W> {
    out: W,
    outline: Outline<'a>,
    source: &'s Source<'s>,
    /// The length of each vertex list.
    totals: [u32; 3],
    state: State<'a>,
    /// Of the current element.
    corners: Vec<Corner>,
}

#[derive(Default)]
struct State<'a> {
    /// The length of each vertex list so far, from which negative indices count back.
    seen: [u32; 3],
    /// The current `o` and `g`.
    names: [&'a str; 2],
    object_by_names: FxHashMap<[&'a str; 2], usize>,
    /// Looked up when an element first needs it.
    object: Option<usize>,
    material: Option<&'a str>,
    smoothing_group: Option<u32>,
    elements_in_run: usize,
    has_elements: bool,
}

impl<'a, W: Write> Elements<'a, '_, W> {
    fn statement(&mut self, line: &'a str, place: Line) -> Parsed<()> {
        let (keyword, arguments) = statement::split(line);
        let (state, name) = (&mut self.state, || statement::name(arguments));
        match keyword {
            "f" | "fo" => self.element(Topology::Triangles, arguments, place)?,
            "l" => self.element(Topology::Lines, arguments, place)?,
            "p" => self.element(Topology::Points, arguments, place)?,
            "o" => (state.names, state.object) = ([name(), ""], None),
            "g" => (state.names[1], state.object) = (name(), None),
            "s" => state.smoothing_group = Some(smoothing_group(arguments)),
            "usemtl" => state.material = Some(name()).filter(|name| !name.is_empty()),
            "mtllib" => self.outline.libraries.push((place, name())),
            "curv" | "surf" => {
                state.has_elements = true;
                self.source.warn_at(place, "free-form curves and surfaces are not supported, and are left out");
            }
            _ => vertex_list(keyword).into_iter().for_each(|list| state.seen[list] += 1),
        }
        Ok(())
    }

    fn element(&mut self, topology: Topology, arguments: &str, place: Line) -> Parsed<()> {
        self.state.has_elements = true;
        let is_sound = match self.read_corners(arguments, place) {
            Ok(is_sound) if self.corners.len() >= topology.vertices_per_primitive() => is_sound,
            outcome => {
                let fault = outcome.err().unwrap_or_else(|| "it has too few vertices".into());
                self.source.warn_at(place, fault.so("the element is left out"));
                return Ok(());
            }
        };
        if topology == Topology::Triangles {
            limits::POLYGON_CORNERS.check(self.corners.len() as u64)?;
        }
        self.write_element(topology, is_sound.then_some(arguments))
    }

    /// Tells whether tobj would read the same corners from the arguments as they stand.
    fn read_corners(&mut self, arguments: &str, place: Line) -> Parsed<bool> {
        self.corners.clear();
        if plain_corners(arguments, self.totals, &mut self.corners).is_some() {
            return Ok(true);
        }
        self.corners.clear();
        for word in statement::data(arguments).split_whitespace() {
            let mut corner = [0; 3];
            for (list, index) in
                word.split('/').take(3).enumerate().filter(|(list, index)| *list == 0 || !index.is_empty())
            {
                match self.resolve(list, index) {
                    Ok(index) => corner[list] = index,
                    Err(fault) if list == 0 => return Err(fault),
                    // Writers put 0 for none.
                    Err(_) if index == "0" => {}
                    Err(_) if self.totals[list] == 0 => {
                        self.source.warn(format!("faces name a {}, but the file has none", LIST_NAMES[list]))
                    }
                    Err(fault) => self.source.warn_at(place, fault.so("the element goes without")),
                }
            }
            self.corners.push(corner);
        }
        Ok(false)
    }

    fn resolve(&self, list: usize, word: &str) -> Parsed<u32> {
        let (what, total) = (LIST_NAMES[list], self.totals[list]);
        let index: i64 = word.parse().map_err(|_| format!("{} is not a {what} index", quoted(word)))?;
        let from_start = if index < 0 { i64::from(self.state.seen[list]) + 1 + index } else { index };
        let in_range = u32::try_from(from_start).ok().filter(|index| (1..=total).contains(index));
        in_range.ok_or_else(|| format!("{what} index {index} is out of range: the file has {total}").into())
    }

    /// Lines and points go as faces too: tobj only lists their vertices.
    fn write_element(&mut self, topology: Topology, as_written: Option<&str>) -> Parsed<()> {
        let [with_uv, with_normal] = [1, 2].map(|list| self.corners.iter().filter(|corner| corner[list] > 0).count());
        let [has_uvs, has_normals] = [with_uv, with_normal].map(|count| count == self.corners.len());
        self.join_run(topology, has_uvs, has_normals)?;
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

    fn join_run(&mut self, topology: Topology, has_uvs: bool, has_normals: bool) -> Parsed<()> {
        let Self { state, outline, .. } = self;
        let object = *state.object.get_or_insert_with(|| {
            *state.object_by_names.entry(state.names).or_insert_with(|| {
                let [object, group] = state.names;
                outline.objects.push(if group.is_empty() || group == "default" && !object.is_empty() {
                    object
                } else {
                    group
                });
                outline.objects.len() - 1
            })
        });
        let smoothing_group = state.smoothing_group.filter(|_| !has_normals);
        let run = Run { object, material: state.material, smoothing_group, topology, has_uvs, has_normals };
        if outline.runs.last() != Some(&run) || state.elements_in_run == MOST_ELEMENTS_IN_A_RUN {
            limits::NODES.check(outline.objects.len() as u64)?;
            outline.runs.push(run);
            state.elements_in_run = 0;
            self.out.write_all(b"g\n")?;
        }
        state.elements_in_run += 1;
        Ok(())
    }

    /// A file of nothing but vertices means them as points.
    fn point_cloud(&mut self) -> Parsed<()> {
        let [positions, _, normals] = self.totals;
        for vertex in 1..=positions {
            self.corners.clear();
            self.corners.push([vertex, 0, if normals == positions { vertex } else { 0 }]);
            self.write_element(Topology::Points, None)?;
        }
        Ok(())
    }
}

/// The quick way through nearly all faces: positive indices in range, with single spaces between the corners.
fn plain_corners(arguments: &str, totals: [u32; 3], corners: &mut Vec<Corner>) -> Option<()> {
    let (mut corner, mut list) = ([0u32; 3], 0);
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
