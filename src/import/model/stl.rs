//! STL, as text and binary. The facets' own normals are often wrong or zero, so the winding is used instead.

use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::scalar::{self, Scalar};
use super::source::{At, Line, ParseResult, Source};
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

struct Contents {
    /// The named solids, with three vertices per triangle and no indices.
    solids: Vec<(String, Geometry)>,
    /// The point that was subtracted from every position.
    origin: DVec3,
}

pub fn read(bytes: Vec<u8>, source: &Source) -> ParseResult<Graph> {
    let Contents { solids, origin } =
        if is_text(&bytes) { read_text(&text::decode(&bytes), source)? } else { read_binary(&bytes, source)? };
    drop(bytes);
    let objects = solids.into_iter().map(|(name, mut geometry)| {
        geometry.indices = (0..geometry.positions.len() as u32).collect();
        vertices::weld(&mut geometry);
        surface::decode_colors(&mut geometry.colors);
        let material = Arc::new(surface::default_material(&geometry));
        let primitive = surface::finish(geometry, material, &name, source);
        (name, vec![primitive])
    });
    surface::into_graph(objects, origin)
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
    let (present, remainder) = body.as_chunks::<FACET_BYTES>();
    if declared > present.len() {
        return Err(format!("cut short: the header promises {declared} triangles, and {} follow", present.len()).into());
    }
    // A streaming exporter cannot go back to fill in the count, and leaves it at 0.
    let facets = if declared == 0 && remainder.is_empty() { present } else { &present[..declared] };
    if facets.len() < present.len() {
        source.warn(format!("the data after the {declared} triangles that the header promises is ignored"));
    }
    let corner = |bytes: &[u8]| DVec3::from_array([0, 4, 8].map(|at| Scalar::F32.read(&bytes[at..])));
    let corners = facets.iter().flat_map(|facet| CORNER_OFFSETS.map(|at| corner(&facet[at..])));
    let origin = surface::local_origin(corners.clone());
    let positions = corners.map(|corner| (corner - origin).as_vec3()).collect();
    let colors = match header.windows(b"COLOR=rgba".len()).find_map(|window| window.strip_prefix(b"COLOR=")) {
        Some(default_color) => facets.iter().flat_map(|facet| [facet_color(facet, default_color); 3]).collect(),
        None => Vec::new(),
    };
    Ok(Contents { solids: vec![(source.stem(), Geometry { positions, colors, ..Geometry::default() })], origin })
}

/// Decodes a colour in Materialise's convention: five bits each of red, green and blue, unless the top bit selects the
/// header's default colour.
fn facet_color(facet: &[u8; FACET_BYTES], default_color: &[u8]) -> Vec4 {
    let bits = u16::from_le_bytes([facet[ATTRIBUTE_OFFSET], facet[ATTRIBUTE_OFFSET + 1]]);
    let channel = |i: usize| {
        if bits >> 15 == 0 { f32::from(bits >> (5 * i) & 31) / 31.0 } else { f32::from(default_color[i]) / 255.0 }
    };
    Vec4::new(channel(0), channel(1), channel(2), 1.0)
}

fn read_text(text: &str, source: &Source) -> ParseResult<Contents> {
    let mut solids = vec![(source.stem(), Vec::new())];
    let mut corners = Vec::new();
    let mut is_closed = false;
    for (index, line) in text::with_line_feeds(text).lines().enumerate() {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                let mut number = || scalar::parse(words.next().ok_or("a vertex needs three numbers")?);
                let mut coordinate = || number().at(Line(index));
                corners.push(DVec3::new(coordinate()?, coordinate()?, coordinate()?));
            } else if is("endloop") || is("endfacet") && !corners.is_empty() {
                if corners.len() != 3 {
                    return Err(format!("a facet needs three vertices, and this has {}", corners.len()))
                        .at(Line(index));
                }
                solids.last_mut().expect("there is one from the start").1.append(&mut corners);
            } else if is("solid") || is("endsolid") {
                is_closed = is("endsolid");
                let name = words.clone().take_while(|word| !word.eq_ignore_ascii_case("facet")).collect::<Vec<_>>();
                words.by_ref().take(name.len()).for_each(drop);
                solids.push((if name.is_empty() { source.stem() } else { name.join(" ") }, Vec::new()));
            }
        }
    }
    if !is_closed {
        source.warn("no `endsolid` closes the file, so it may be cut short");
    }
    let origin = surface::local_origin(solids.iter().flat_map(|(_, corners)| corners).copied());
    let solids = solids.into_iter().filter(|(_, corners)| !corners.is_empty()).map(|(name, corners)| {
        let positions = corners.iter().map(|corner| (corner - origin).as_vec3()).collect();
        (name, Geometry { positions, ..Geometry::default() })
    });
    Ok(Contents { solids: solids.collect(), origin })
}
