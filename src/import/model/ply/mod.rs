//! PLY: meshes, edges and point clouds, with colours or a texture.

mod body;
mod header;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, DVec4, Vec2, Vec4};

use super::scalar::Scalar;
use super::source::{ParseError, ParseResult, Source};
use super::{surface, vertices};
use crate::geometry::triangulate::triangulate;
use crate::import::{limits, text};
use crate::scene::graph::Graph;
use crate::scene::material::{Material, Slot, Texture};
use crate::scene::mesh::{Geometry, PrimitiveMode, Topology};
use body::{Body, Row};
use header::{Element, Header};

const INDEX_LISTS: [&str; 2] = ["vertex_indices", "vertex_index"];

/// The data of all the file's elements.
#[derive(Default)]
struct Contents {
    /// The vertex attributes. Its indices are empty.
    vertices: Geometry,
    origin: DVec3,
    /// The faces, by texture number.
    faces: BTreeMap<usize, Faces>,
    edges: Vec<u32>,
}

/// Polygons, with their corners in one flat list.
#[derive(Default)]
struct Faces {
    sizes: Vec<u32>,
    corners: Vec<u32>,
    /// Like `colors`, this is either empty or has one value per corner.
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
}

pub fn read(mut bytes: Vec<u8>, source: &Source) -> ParseResult<Graph> {
    if !bytes.starts_with(b"ply\n") && !bytes.starts_with(b"ply\r\n") && !declares_binary(&bytes) {
        bytes = text::decode(&bytes).into_owned().into_bytes();
    }
    let (header, body) = Header::split(&bytes)?;
    let contents = Contents::read(&header, body, source)?;
    drop(bytes);
    let name = source.stem();
    let origin = contents.origin;
    let primitives = contents.into_geometries().into_iter().map(|(texture, geometry)| {
        let material = material(&geometry, header.texture_files.get(texture), source);
        surface::finish(geometry, Arc::new(material), &name, source)
    });
    surface::into_graph([(name.clone(), primitives.collect())], origin)
}

fn declares_binary(bytes: &[u8]) -> bool {
    const FORMAT: &[u8] = b"format binary_";
    const MAX_FORMAT_OFFSET: usize = 256;
    bytes.windows(FORMAT.len()).take(MAX_FORMAT_OFFSET).any(|window| window == FORMAT)
}

fn material(geometry: &Geometry, texture_file: Option<&String>, source: &Source) -> Material {
    let mut material = surface::default_material(geometry);
    if let Some(name) = texture_file.filter(|_| !geometry.uvs[0].is_empty()) {
        match source.image(&source.files.locate(source.folder(), name)) {
            Ok(image) => {
                material = Material { base_color: Vec4::ONE, ..Material::clay() };
                material.textures.insert(Slot::BaseColor, Texture::new(image));
            }
            Err(error) => source.warn(ParseError::from(error).with_consequence("the texture is left out")),
        }
    }
    material
}

impl Contents {
    fn read(header: &Header, bytes: &[u8], source: &Source) -> ParseResult<Self> {
        let mut contents = Self::default();
        let mut body = Body::new(header, bytes);
        let mut vertex_elements = header.elements.iter().filter(|element| element.name == "vertex");
        let (Some(vertex_element), None) = (vertex_elements.next(), vertex_elements.next()) else {
            return Err("the header must have one `vertex` element".into());
        };
        let vertex = |index: f64| match index as u32 {
            integer if f64::from(integer) == index && (integer as usize) < vertex_element.count => Ok(integer),
            _ => Err(format!("vertex index {index} is out of range: there are {}", vertex_element.count).into()),
        };
        for element in &header.elements {
            match (element.name.as_str(), element.columns(&[["vertex1", "vertex2"]])) {
                ("vertex", _) => contents.read_vertices(element, &mut body)?,
                ("face" | "tristrips", _) if element.count > 0 => contents.read_faces(element, &mut body, vertex)?,
                ("edge", Some(ends)) => body.rows(element, |row| {
                    ends.iter().try_for_each(|&end| vertex(row.number(end)).map(|index| contents.edges.push(index)))
                })?,
                _ => body.rows(element, |_| Ok(()))?,
            }
        }
        if let Some(error) = body.surplus_data() {
            source.warn(error.with_consequence("it is ignored"));
        }
        Ok(contents)
    }

    fn read_vertices(&mut self, element: &Element, body: &mut Body) -> ParseResult<()> {
        let position = element.columns(&[["x", "y", "z"]]).ok_or("the vertices lack x, y or z")?;
        let normal = element.columns(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]);
        let uv = element.columns(&[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]]);
        let color = color_reader(element);
        let vertices = &mut self.vertices;
        let mut positions = Vec::new();
        body.rows(element, |row| {
            let vector = |columns: [usize; 3]| DVec3::from(columns.map(|column| row.number(column)));
            positions.push(vector(position));
            vertices.normals.extend(normal.map(|columns| vector(columns).as_vec3()));
            vertices.uvs[0].extend(uv.map(|[u, v]| flip_v(row.number(u), row.number(v))));
            vertices.colors.extend(color.as_ref().map(|color| color(row)));
            Ok(())
        })?;
        self.origin = surface::local_origin(positions.iter().copied());
        vertices.positions = positions.iter().map(|position| (position - self.origin).as_vec3()).collect();
        surface::decode_colors(&mut vertices.colors);
        Ok(())
    }

    fn read_faces(
        &mut self,
        element: &Element,
        body: &mut Body,
        vertex: impl Fn(f64) -> ParseResult<u32>,
    ) -> ParseResult<()> {
        let indices = element.list(&INDEX_LISTS).ok_or("the faces lack a list of vertex indices")?;
        let uvs = element.list(&["texcoord"]);
        let texture = element.column("texnumber");
        let color = color_reader(element);
        let is_strips = element.name == "tristrips";
        body.rows(element, |row| {
            let faces = self.faces.entry(texture.map_or(0, |column| row.number(column) as usize)).or_default();
            let list = row.list(indices);
            if is_strips {
                for strip in list.split(|&index| index == -1.0) {
                    let strip = strip.iter().map(|&index| vertex(index)).collect::<ParseResult<_>>()?;
                    let (_, triangles) = PrimitiveMode::TriangleStrip.into_list(strip);
                    faces.sizes.extend(triangles.chunks(3).map(|_| 3));
                    faces.corners.extend(triangles);
                }
                return Ok(());
            }
            limits::POLYGON_CORNERS.check(list.len() as u64)?;
            list.iter().try_for_each(|&index| vertex(index).map(|index| faces.corners.push(index)))?;
            faces.sizes.push(list.len() as u32);
            if let Some(pairs) = uvs.map(|column| row.list(column)).filter(|pairs| !pairs.is_empty()) {
                faces.uvs.resize(faces.corners.len() - list.len(), Vec2::ZERO);
                faces.uvs.extend(pairs.as_chunks().0.iter().map(|&[u, v]| flip_v(u, v)));
            }
            if let Some(color) = &color {
                faces.colors.resize(faces.corners.len(), color(row));
            }
            Ok(())
        })
    }

    /// Builds the geometries, each with its texture number.
    fn into_geometries(self) -> Vec<(usize, Geometry)> {
        let Self { vertices, faces, edges, .. } = self;
        if faces.is_empty() && edges.is_empty() {
            let indices = (0..vertices.positions.len() as u32).collect();
            return vec![(0, Geometry { topology: Topology::Points, indices, ..vertices })];
        }
        let mut geometries: Vec<_> =
            faces.into_iter().map(|(texture, faces)| (texture, faces.into_geometry(&vertices))).collect();
        if !edges.is_empty() {
            geometries.push((0, Geometry { topology: Topology::Lines, indices: edges, ..vertices }));
        }
        geometries
    }
}

impl Faces {
    fn into_geometry(mut self, vertices: &Geometry) -> Geometry {
        // Attributes per corner need a vertex for each corner. A small part of a large file takes that path too, since
        // copying all vertices for each part would take quadratic time.
        let per_corner =
            !self.uvs.is_empty() || !self.colors.is_empty() || self.corners.len() < vertices.positions.len();
        let mut geometry = if per_corner { vertices::gather(vertices, &self.corners) } else { vertices.clone() };
        if per_corner {
            self.corners = (0..self.corners.len() as u32).collect();
        }
        if !self.uvs.is_empty() {
            self.uvs.resize(self.corners.len(), Vec2::ZERO);
            geometry.uvs[0] = self.uvs;
        }
        if !self.colors.is_empty() && geometry.colors.is_empty() {
            surface::decode_colors(&mut self.colors);
            self.colors.resize(self.corners.len(), Vec4::ONE);
            geometry.colors = self.colors;
        }
        let mut rest = self.corners.as_slice();
        for polygon in self.sizes.iter().filter_map(|&size| rest.split_off(..size as usize)) {
            triangulate(polygon, &geometry.positions, &mut geometry.indices);
        }
        if per_corner {
            vertices::weld(&mut geometry);
        }
        geometry
    }
}

/// PLY counts v from the bottom of an image.
fn flip_v(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, 1.0 - v as f32)
}

/// Returns a function that reads a row's sRGB-encoded colour, if the element has colours.
fn color_reader(element: &Element) -> Option<impl Fn(&Row) -> Vec4> {
    let spellings = [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
    let [red, green, blue] = element.columns(&spellings)?;
    let columns = [Some(red), Some(green), Some(blue), element.column("alpha")];
    // Wider integer types hold values up to 255 in practice, which `decode_colors` detects as it does for floats.
    let unit = |column: usize| match element.properties[column].scalar {
        scalar @ (Scalar::U8 | Scalar::U16) => scalar.normalized_one(),
        _ => 1.0,
    };
    Some(move |row: &Row| {
        DVec4::from(columns.map(|column| column.map_or(1.0, |column| row.number(column) / unit(column)))).as_vec4()
    })
}
