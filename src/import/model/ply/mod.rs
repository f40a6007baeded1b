//! PLY: meshes, edges and point clouds, with colours or a texture.

mod body;
mod header;
mod layout;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, DVec4, Vec4};

use super::polygons::{Polygons, flip_v, vertex_index};
use super::scalar::Scalar;
use super::source::{ParseError, ParseResult, Source};
use super::{surface, vertices};
use crate::import::text;
use crate::scene::graph::Graph;
use crate::scene::material::{Material, Slot};
use crate::scene::mesh::{Geometry, PrimitiveMode, Topology};
use body::{Body, Row};
use header::{Element, Header};

const INDEX_LISTS: [&str; 2] = ["vertex_indices", "vertex_index"];

/// A splat's opacity is stored as its logit. One that is under 5% would be far too visible as a solid point.
const MIN_SPLAT_LOGIT: f64 = -3.0;

/// The data of all the file's elements.
#[derive(Default)]
struct Contents {
    /// The vertex attributes. Its indices are those of the visible splats, if there are any.
    vertices: Geometry,
    origin: DVec3,
    /// The faces, by texture number.
    faces: BTreeMap<usize, Polygons>,
    edges: Vec<u32>,
    /// One for each end of each edge, if the edges have colours.
    edge_colors: Vec<Vec4>,
}

pub fn read(mut bytes: Vec<u8>, source: &Source) -> ParseResult<Graph> {
    if !bytes.starts_with(b"ply\n") && !bytes.starts_with(b"ply\r\n") && !declares_binary(&bytes) {
        bytes = text::with_line_feeds(&text::decode(&bytes)).into_owned().into_bytes();
    }
    let (mut header, body) = Header::split(&bytes)?;
    layout::fit_to_body(&mut header, body, source)?;
    let contents = Contents::read(&header, body, source)?;
    drop(bytes);
    let name = source.stem();
    let origin = contents.origin;
    let primitives = contents.into_geometries(source).into_iter().map(|(texture, geometry)| {
        let material = material(&geometry, header.texture_files.get(texture), source);
        surface::finish(geometry, Arc::new(material), &name, source)
    });
    surface::into_graph([(name.clone(), primitives.collect())], origin, source)
}

fn declares_binary(bytes: &[u8]) -> bool {
    const FORMAT: &[u8] = b"format binary_";
    const MAX_FORMAT_OFFSET: usize = 256;
    bytes.windows(FORMAT.len()).take(MAX_FORMAT_OFFSET).any(|window| window == FORMAT)
}

fn material(geometry: &Geometry, texture_file: Option<&String>, source: &Source) -> Material {
    let mut material = surface::default_material(geometry);
    if let Some(name) = texture_file.filter(|_| !geometry.uvs[0].is_empty()) {
        match source.texture(source.folder(), name) {
            Ok(texture) => {
                material = Material { base_color: Vec4::ONE, ..Material::clay() };
                material.textures.insert(Slot::BaseColor, texture);
            }
            Err(error) => source.warn(ParseError::from(error).with_consequence("the texture is left out")),
        }
    }
    material
}

impl Contents {
    fn read(header: &Header, bytes: &[u8], source: &Source) -> ParseResult<Self> {
        let mut contents = Self::default();
        let mut body = Body::new(header, bytes, source);
        let mut vertex_elements = header.elements.iter().filter(|element| element.name == "vertex");
        let (Some(vertex_element), None) = (vertex_elements.next(), vertex_elements.next()) else {
            return Err("the header must have one `vertex` element".into());
        };
        let mut vertex_count = vertex_element.count;
        for element in &header.elements {
            match (element.name.as_str(), element.columns(&[["vertex1", "vertex2"]])) {
                ("vertex", _) => {
                    contents.read_vertices(element, &mut body, source)?;
                    let count = contents.vertices.positions.len();
                    // Faces that came first may refer to vertices that never came.
                    if count < std::mem::replace(&mut vertex_count, count) {
                        contents = Self { vertices: contents.vertices, origin: contents.origin, ..Self::default() };
                    }
                }
                ("face" | "tristrips", _) if element.count > 0 => {
                    contents.read_faces(element, &mut body, vertex_count, source)?
                }
                ("edge", Some(ends)) => contents.read_edges(element, &mut body, ends, vertex_count)?,
                _ => body.rows(element, |_| Ok(()))?,
            }
        }
        body.finish();
        Ok(contents)
    }

    fn read_vertices(&mut self, element: &Element, body: &mut Body, source: &Source) -> ParseResult<()> {
        let position = element.columns(&[["x", "y", "z"]]).ok_or("the vertices lack x, y or z")?;
        let normal = element.columns(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]);
        let uv = element.columns(&[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]]);
        let color = ColorColumns::of(element);
        let splat_opacity = element.column("f_dc_0").and(element.column("opacity"));
        if element.column("f_dc_0").is_some() {
            source.warn("the file holds Gaussian splats, which are shown as points in their colours");
        }
        let vertices = &mut self.vertices;
        let mut positions = Vec::new();
        body.rows(element, |row| {
            let vector = |columns: [usize; 3]| DVec3::from(columns.map(|column| row.number(column)));
            if splat_opacity.is_none_or(|column| row.number(column) >= MIN_SPLAT_LOGIT) {
                vertices.indices.extend(splat_opacity.map(|_| positions.len() as u32));
            }
            positions.push(vector(position));
            vertices.normals.extend(normal.map(|columns| vector(columns).as_vec3()));
            vertices.uvs[0].extend(uv.map(|[u, v]| flip_v(row.number(u), row.number(v))));
            vertices.colors.extend(color.map(|color| color.read(row)));
            Ok(())
        })?;
        (vertices.positions, self.origin) = surface::localize(&positions);
        surface::decode_colors(&mut vertices.colors, source);
        Ok(())
    }

    fn read_faces(
        &mut self,
        element: &Element,
        body: &mut Body,
        vertex_count: usize,
        source: &Source,
    ) -> ParseResult<()> {
        let Some(indices) = element.list(&INDEX_LISTS) else {
            source.warn("the faces lack a list of vertex indices, and are left out");
            return body.rows(element, |_| Ok(()));
        };
        let uvs = element.list(&["texcoord"]);
        let texture = element.column("texnumber");
        let color = ColorColumns::of(element);
        let is_strips = element.name == "tristrips";
        body.rows(element, |row| {
            let faces = self.faces.entry(texture.map_or(0, |column| row.number(column) as usize)).or_default();
            if !is_strips {
                let uvs = uvs.map_or(&[][..], |column| row.list(column).as_chunks().0);
                return faces.push(row.list(indices), vertex_count, uvs, color.map(|color| color.read(row)));
            }
            for strip in row.list(indices).split(|&index| index == -1.0) {
                let strip = strip.iter().map(|&index| vertex_index(index, vertex_count)).collect::<ParseResult<_>>()?;
                for triangle in PrimitiveMode::TriangleStrip.into_list(strip).1.as_chunks::<3>().0 {
                    faces.push(&triangle.map(f64::from), vertex_count, &[], None)?;
                }
            }
            Ok(())
        })
    }

    fn read_edges(
        &mut self,
        element: &Element,
        body: &mut Body,
        ends: [usize; 2],
        vertex_count: usize,
    ) -> ParseResult<()> {
        let color = ColorColumns::of(element);
        body.rows(element, |row| {
            let [from, to] = ends.map(|end| vertex_index(row.number(end), vertex_count));
            self.edges.extend([from?, to?]);
            color.inspect(|color| self.edge_colors.resize(self.edges.len(), color.read(row)));
            Ok(())
        })
    }

    /// Builds the geometries, each with its texture number.
    fn into_geometries(self, source: &Source) -> Vec<(usize, Geometry)> {
        let Self { vertices, mut faces, edges, mut edge_colors, .. } = self;
        faces.retain(|_, faces| !faces.is_empty());
        if faces.is_empty() && edges.is_empty() {
            let points = match vertices.indices.is_empty() {
                true => surface::point_cloud(vertices),
                false => Geometry { topology: Topology::Points, ..vertices },
            };
            return vec![(0, points)];
        }
        let mut geometries: Vec<_> =
            faces.into_iter().map(|(texture, faces)| (texture, faces.into_geometry(&vertices, source))).collect();
        if edge_colors.len() == edges.len() && !edges.is_empty() {
            surface::decode_colors(&mut edge_colors, source);
            let (indices, ends) = ((0..edges.len() as u32).collect(), vertices::gather(&vertices, &edges));
            geometries.push((0, Geometry { topology: Topology::Lines, indices, colors: edge_colors, ..ends }));
        } else if !edges.is_empty() {
            geometries.push((0, Geometry { topology: Topology::Lines, indices: edges, ..vertices }));
        }
        geometries
    }
}

/// Where an element's rows have their colour.
#[derive(Clone, Copy)]
enum ColorColumns {
    /// Red, green, blue and perhaps alpha, each with the value that stands for 1 as far as its type tells.
    Plain([Option<(usize, f64)>; 4]),
    /// The constant terms of a Gaussian splat's spherical harmonics (Kerbl et al. 2023).
    Splat([usize; 3]),
}

impl ColorColumns {
    fn of(element: &Element) -> Option<Self> {
        let spellings = [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
        let Some([red, green, blue]) = element.columns(&spellings) else {
            return element.columns(&[["f_dc_0", "f_dc_1", "f_dc_2"]]).map(Self::Splat);
        };
        // Wider types often hold bytes, so their range is found from their values.
        let with_unit =
            |column: usize| (column, if element.properties[column].scalar == Scalar::U8 { 255.0 } else { 1.0 });
        Some(Self::Plain(
            [Some(red), Some(green), Some(blue), element.column("alpha")].map(|column| column.map(with_unit)),
        ))
    }

    /// The row's sRGB-encoded colour.
    fn read(self, row: &Row) -> Vec4 {
        match self {
            Self::Plain(columns) => {
                DVec4::from(columns.map(|column| column.map_or(1.0, |(column, unit)| row.number(column) / unit)))
                    .as_vec4()
            }
            Self::Splat(columns) => {
                let constant_harmonic = 0.5 / std::f64::consts::PI.sqrt();
                let channel = |column| (0.5 + constant_harmonic * row.number(column)).clamp(0.0, 1.0);
                DVec3::from(columns.map(channel)).as_vec3().extend(1.0)
            }
        }
    }
}
