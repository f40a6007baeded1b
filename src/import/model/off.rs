//! Geomview's OFF, as text: polygons with optional normals, colours and texture coordinates.

use glam::{DVec3, Vec4};

use super::polygons::{Polygons, flip_v};
use super::source::{At, Line, ParseResult, Source};
use super::{scalar, surface};
use crate::import::{limits, text};
use crate::scene::graph::Graph;
use crate::scene::mesh::Geometry;

/// The lines that hold something, without their comments.
fn lines(text: &str) -> impl Iterator<Item = (Line, &str)> + Clone {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    lines.enumerate().filter(|(_, line)| !line.is_empty()).map(|(index, line)| (Line(index), line))
}

/// Splits the first line into the letters before `OFF`, and what follows it. ModelNet has the counts there, with no
/// space between.
fn split_keyword(line: &str) -> Option<(&str, &str)> {
    line.split_once("OFF")
        .filter(|(prefix, _)| prefix.len() <= 6 && prefix.chars().all(|letter| "STCN4n".contains(letter)))
}

pub fn has_signature(head: &str) -> bool {
    lines(head).next().is_some_and(|(_, line)| split_keyword(line).is_some())
}

fn parse_into(numbers: &mut Vec<f64>, line: &str) -> ParseResult<()> {
    numbers.clear();
    Ok(line.split_whitespace().try_for_each(|word| scalar::parse(word).map(|number| numbers.push(number)))?)
}

pub fn read(bytes: &[u8], source: &Source) -> ParseResult<Graph> {
    let text = text::decode(bytes);
    let text = text::with_line_feeds(&text);
    let mut lines = lines(&text);
    let (place, first) = lines.next().ok_or("there is no header")?;
    // The keyword may be left out.
    let (prefix, rest) = split_keyword(first).unwrap_or(("", first));
    if rest.trim_start().starts_with("BINARY") || prefix.contains(['4', 'n']) {
        return Err("binary OFF, and OFF in other than three dimensions, are not supported").at(place);
    }
    let (place, counts) = if rest.is_empty() { lines.next().ok_or("the counts are missing")? } else { (place, rest) };
    let mut numbers = Vec::new();
    parse_into(&mut numbers, counts).at(place)?;
    let [vertex_count, face_count, ..] = numbers[..] else {
        return Err("the counts of vertices and faces are missing").at(place);
    };
    let [vertex_count, face_count] = [vertex_count, face_count].map(|count| count as usize);
    limits::VERTICES.check(vertex_count as u64).at(place)?;

    let vertex_count = count_vertices(lines.clone().map(|(_, line)| line), vertex_count, face_count, source);

    let mut vertices = Vertices::default();
    for (place, line) in lines.by_ref().take(vertex_count) {
        let parsed = parse_into(&mut numbers, line);
        if let Err(error) = parsed.and(vertices.push(&numbers, prefix)) {
            source.lose(error.at(place), "the number is left out");
        }
    }
    let Vertices { positions, mut geometry } = vertices;
    let (mut faces, mut faces_read) = (Polygons::default(), 0);
    for (place, line) in lines {
        faces_read += 1;
        if let Err(error) =
            parse_into(&mut numbers, line).and_then(|()| push_face(&mut faces, &numbers, positions.len()))
        {
            source.lose(error.at(place), "the face is left out");
        }
    }
    if positions.len() < vertex_count || faces_read < face_count {
        let [vertices, faces] = [vertex_count - positions.len(), face_count.saturating_sub(faces_read)];
        let cause = format!(
            "the file is cut short: {vertices} of {vertex_count} vertices and {faces} of {face_count} faces are missing"
        );
        source.lose(cause, "the rest is shown");
    } else if faces_read > face_count {
        source.warn(format!("the header promises {face_count} faces, and {faces_read} follow; all are shown"));
    }
    let origin;
    (geometry.positions, origin) = surface::localize(&positions);
    if !geometry.colors.is_empty() {
        geometry.colors.resize(positions.len(), Vec4::NAN);
    }
    surface::decode_colors(&mut geometry.colors, source);
    let geometry =
        if faces.is_empty() { surface::point_cloud(geometry) } else { faces.into_geometry(&geometry, source) };
    surface::single_object(geometry, origin, source)
}

/// If the counts do not add up to the number of lines, the lines' lengths tell where the vertices end.
fn count_vertices<'a>(
    lines: impl Iterator<Item = &'a str> + Clone,
    declared: usize,
    faces: usize,
    source: &Source,
) -> usize {
    let Some(found) = lines.clone().count().checked_sub(faces).filter(|&found| found != declared) else {
        return declared;
    };
    let mut widths = lines.map(|line| line.split_whitespace().count());
    let first = widths.next();
    if found != 1 + widths.take_while(|&width| Some(width) == first).count() || faces == 0 && found < declared {
        return declared;
    }
    source.warn(format!("the header promises {declared} vertices, and {found} follow; those are read"));
    found
}

#[derive(Default)]
struct Vertices {
    positions: Vec<DVec3>,
    /// The other attributes.
    geometry: Geometry,
}

impl Vertices {
    /// Adds a vertex, with NaN for any number that it lacks. Colours count even if the keyword does not announce them.
    fn push(&mut self, numbers: &[f64], prefix: &str) -> ParseResult<()> {
        let number = |index: usize| numbers.get(index).copied().unwrap_or(f64::NAN);
        let vector = |first: usize| DVec3::new(number(first), number(first + 1), number(first + 2));
        let (has_normal, has_uv) = (prefix.contains('N'), prefix.contains("ST"));
        let color_start = if has_normal { 6 } else { 3 };
        let color_end = numbers.len().saturating_sub(if has_uv { 2 } else { 0 });
        self.geometry.normals.extend(has_normal.then(|| vector(3).as_vec3()));
        self.geometry.uvs[0].extend(has_uv.then(|| flip_v(number(color_end), number(color_end + 1))));
        if let Some(color) = numbers.get(color_start..color_end).and_then(color) {
            self.geometry.colors.resize(self.positions.len(), Vec4::NAN);
            self.geometry.colors.push(color);
        }
        self.positions.push(vector(0));
        if numbers.len() < 3 { Err("a vertex needs three numbers".into()) } else { Ok(()) }
    }
}

/// A single number would be an index into a colour map, which files do not come with.
fn color(numbers: &[f64]) -> Option<Vec4> {
    let [red, green, blue] = *numbers.first_chunk()?;
    Some(glam::dvec4(red, green, blue, numbers.get(3).copied().unwrap_or(f64::NAN)).as_vec4())
}

fn push_face(faces: &mut Polygons, numbers: &[f64], vertex_count: usize) -> ParseResult<()> {
    let split = numbers.split_first().and_then(|(&count, rest)| rest.split_at_checked(count as usize));
    let (indices, rest) = split.ok_or("it has too few vertices")?;
    faces.push(indices, vertex_count, &[], color(rest))
}
