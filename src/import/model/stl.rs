//! STL, as text and binary. The facets' own normals are often wrong or zero, so the winding is used instead.

use std::sync::Arc;

use glam::{DVec3, Vec3, Vec4};

use super::scalar::{self, Scalar};
use super::source::{Line, ParseError, ParseResult, Source};
use super::{surface, vertices};
use crate::import::text;
use crate::scene::graph::Graph;
use crate::scene::mesh::Geometry;

/// A binary file starts with 80 free bytes and the number of facets.
const HEADER_BYTES: usize = 84;
/// A binary facet is a normal and three corners of three floats each, and then 16 bits of attributes.
const FACET_BYTES: usize = 50;
const CORNER_OFFSETS: [usize; 3] = [12, 24, 36];
const ATTRIBUTE_OFFSET: usize = 48;
/// Where the count of facets is wrong, numbers outside this range show that the bytes are something else.
const PLAUSIBLE_COORDINATES: std::ops::Range<f64> = 1e-30..1e12;

type Facet = [u8; FACET_BYTES];

struct Contents {
    /// The named solids, with three vertices per triangle and no indices.
    solids: Vec<(String, Geometry)>,
    /// The point that was subtracted from every position.
    origin: DVec3,
}

pub fn read(bytes: Vec<u8>, source: &Source) -> ParseResult<Graph> {
    let Contents { solids, origin } =
        if is_text(&bytes) { read_text(&text::decode(&bytes), source) } else { read_binary(&bytes, source)? };
    drop(bytes);
    let objects = solids.into_iter().map(|(name, mut geometry)| {
        geometry.indices = (0..geometry.positions.len() as u32).collect();
        vertices::weld(&mut geometry);
        surface::decode_colors(&mut geometry.colors, source);
        let material = Arc::new(surface::default_material(&geometry));
        let primitive = surface::finish(geometry, material, &name, source);
        (name, vec![primitive])
    });
    surface::into_graph(objects, origin, source)
}

fn declared_facets(bytes: &[u8]) -> Option<usize> {
    Some(Scalar::U32.read(bytes.get(HEADER_BYTES - 4..HEADER_BYTES)?) as usize)
}

/// Whether the file's length is exactly that of a binary file with its declared number of facets.
pub fn has_binary_length(bytes: &[u8]) -> bool {
    declared_facets(bytes).is_some_and(|count| (bytes.len() - HEADER_BYTES) as u64 == count as u64 * FACET_BYTES as u64)
}

/// Whether the file is text. Many binary files start with `solid` too, so this looks for the other keywords.
fn is_text(bytes: &[u8]) -> bool {
    let head = text::decode_head(bytes).to_lowercase();
    !has_binary_length(bytes) && (head.contains("endsolid") || head.contains("facet") && head.contains("vertex"))
}

fn read_binary(bytes: &[u8], source: &Source) -> ParseResult<Contents> {
    let declared = declared_facets(bytes).ok_or("too short for binary STL, and without the facets of text STL")?;
    let (header, body) = bytes.split_at(HEADER_BYTES);
    let facets = facets(body, declared, source)?;
    let corners = facets.iter().flat_map(corners);
    let origin = surface::local_origin(corners.clone());
    let positions = corners.map(|corner| (corner - origin).as_vec3()).collect();
    let colors = facet_colors(header, facets).into_iter().flat_map(|color| [color; 3]).collect();
    Ok(Contents { solids: vec![(source.stem(), Geometry { positions, colors, ..Geometry::default() })], origin })
}

fn corners(facet: &Facet) -> [DVec3; 3] {
    CORNER_OFFSETS.map(|corner| DVec3::from_array([0, 4, 8].map(|at| Scalar::F32.read(&facet[corner + at..]))))
}

/// The facets in the body, whose number the header may have wrong.
fn facets<'a>(body: &'a [u8], declared: usize, source: &Source) -> ParseResult<&'a [Facet]> {
    let (present, remainder) = body.as_chunks::<FACET_BYTES>();
    let is_plausible = |facet: &Facet| {
        let corners = corners(facet);
        let is_coordinate = |x: f64| x == 0.0 || PLAUSIBLE_COORDINATES.contains(&x.abs());
        corners[0] != corners[1] && corners.iter().flat_map(DVec3::to_array).all(is_coordinate)
    };
    let are_facets = |facets: &[Facet]| {
        let is_binary = facets.as_flattened().iter().any(|&byte| byte < b'\t');
        is_binary && 10 * facets.iter().filter(|facet| is_plausible(facet)).count() >= 9 * facets.len()
    };
    let count = present.len();
    let mismatch = format!("the header promises {declared} triangles, and {count} follow");
    match present.get(declared..) {
        Some([]) => {}
        // A streaming exporter cannot go back to fill in the count, and leaves it at 0.
        Some(_) if declared == 0 && remainder.is_empty() => {}
        Some(surplus) if remainder.is_empty() && are_facets(surplus) => {
            source.warn(format!("{mismatch}; all are shown"))
        }
        Some(_) => {
            source.warn(format!("the data after the {declared} triangles that the header promises is ignored"));
            return Ok(&present[..declared]);
        }
        None if count > 0 && !are_facets(present) => return Err(format!("not an STL file: {mismatch}").into()),
        None => {
            let missing = declared * FACET_BYTES - body.len();
            source.lose(format!("{mismatch}: the count is wrong, or {missing} bytes are missing"), "those are shown");
        }
    }
    Ok(present)
}

/// The sRGB-encoded colour of each facet, or nothing if there are none. Both conventions have five bits a channel.
/// Materialise's has a colour in the header, which the top bit selects, and red in the low bits. In that of VisCAM and
/// SolidView the top bit marks a facet that has a colour, and blue is in the low bits.
fn facet_colors(header: &[u8], facets: &[Facet]) -> Vec<Vec4> {
    const TOP_BIT: u16 = 1 << 15;
    let words =
        || facets.iter().map(|facet| u16::from_le_bytes([facet[ATTRIBUTE_OFFSET], facet[ATTRIBUTE_OFFSET + 1]]));
    let decode =
        |word: u16, shifts: [u16; 3]| Vec3::from(shifts.map(|by| f32::from(word >> by & 31) / 31.0)).extend(1.0);
    // Exporters that know of no colours fill every word with zeros, ones or spaces.
    let are_unused = [0, u16::MAX, 0x2020].into_iter().any(|filler| words().all(|word| word == filler));
    match header.windows(b"COLOR=rgba".len()).find_map(|window| window.strip_prefix(b"COLOR=")) {
        Some(overall) => {
            let overall = Vec3::from([0, 1, 2].map(|i| f32::from(overall[i]) / 255.0)).extend(1.0);
            words().map(|word| if are_unused || word >= TOP_BIT { overall } else { decode(word, [0, 5, 10]) }).collect()
        }
        None if are_unused || words().all(|word| word < TOP_BIT) => Vec::new(),
        None => words()
            .map(|word| if word >= TOP_BIT { decode(word, [10, 5, 0]) } else { surface::missing_color() })
            .collect(),
    }
}

fn read_text(text: &str, source: &Source) -> Contents {
    let mut solids = vec![(source.stem(), Vec::new())];
    let mut corners: Vec<DVec3> = Vec::new();
    let mut fault = None;
    let mut is_closed = false;
    for (index, line) in text::with_line_feeds(text).lines().enumerate() {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                let mut number = || scalar::parse(words.next().ok_or("a vertex needs three numbers")?);
                match (|| Ok(DVec3::new(number()?, number()?, number()?)))() {
                    Ok(corner) => corners.push(corner),
                    Err::<_, String>(cause) => fault = fault.or(Some(ParseError::from(cause).at(Line(index)))),
                }
            } else if is("endloop") || is("endfacet") && !corners.is_empty() {
                let too_few =
                    || ParseError::from(format!("a facet needs three vertices, and this has {}", corners.len()));
                match fault.take().or_else(|| (corners.len() < 3).then(|| too_few().at(Line(index)))) {
                    Some(fault) => source.lose(fault, "the facet is left out"),
                    None => {
                        let fan = corners[1..].windows(2).flat_map(|edge| [corners[0], edge[0], edge[1]]);
                        solids.last_mut().expect("there is one from the start").1.extend(fan);
                    }
                }
                corners.clear();
            } else if is("solid") || is("endsolid") {
                is_closed = is("endsolid");
                let name = words.clone().take_while(|word| !word.eq_ignore_ascii_case("facet")).collect::<Vec<_>>();
                words.by_ref().take(name.len()).for_each(drop);
                solids.push((if name.is_empty() { source.stem() } else { name.join(" ") }, Vec::new()));
            }
        }
    }
    fault.into_iter().for_each(|fault| source.lose(fault, "the facet is left out"));
    if !is_closed {
        source.warn("no `endsolid` closes the file, so it may be cut short");
    }
    let origin = surface::local_origin(solids.iter().flat_map(|(_, corners)| corners).copied());
    let solids = solids.into_iter().filter(|(_, corners)| !corners.is_empty()).map(|(name, corners)| {
        let positions = corners.iter().map(|corner| (corner - origin).as_vec3()).collect();
        (name, Geometry { positions, ..Geometry::default() })
    });
    Contents { solids: solids.collect(), origin }
}
