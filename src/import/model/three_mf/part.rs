//! One model part of a 3MF package, as its XML has it.

use glam::{DAffine3, DVec3, Vec2, Vec4};
use rustc_hash::FxHashMap;

use super::xml::{self, Element};
use crate::import::model::polygons::flip_v;
use crate::import::model::scalar;
use crate::import::model::source::{ParseError, ParseResult, Source, quoted};
use crate::scene::material::{Filter, Sampling, Wrap};

/// Parts of the namespaces of the extensions that are read, or that do not change what a model looks like.
const KNOWN_EXTENSIONS: [&str; 5] = ["/material/", "/production/", "/slice/", "/beamlattice/", "/trianglesets/"];

#[derive(Default)]
pub struct Part {
    pub metres_per_unit: f64,
    pub objects: FxHashMap<u32, Object>,
    pub groups: FxHashMap<u32, Group>,
    pub textures: FxHashMap<u32, TextureFile>,
    pub items: Vec<Reference>,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    /// Slicers give modifiers and cut-outs the type `other`, and those are no part of the model.
    pub is_modifier: bool,
    /// The properties of the triangles that name none.
    pub properties: Option<Properties>,
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// One for each triangle, up to the last that has any.
    pub triangle_properties: Vec<Option<Properties>>,
    pub beams: Vec<u32>,
    pub components: Vec<Reference>,
}

/// A property group, and an index into it for each corner.
#[derive(Clone, Copy)]
pub struct Properties {
    pub group: u32,
    pub indices: [u32; 3],
}

/// A build item or a component.
#[derive(Clone)]
pub struct Reference {
    /// The part that holds the object, if it is another.
    pub part: Option<String>,
    pub object: u32,
    pub transform: DAffine3,
}

/// A list of properties. Colours are sRGB-encoded.
pub enum Group {
    Materials(Vec<(String, Vec4)>),
    Colors(Vec<Vec4>),
    Coordinates {
        texture: u32,
        uvs: Vec<Vec2>,
    },
    /// Layers of other groups from the bottom up, each with whether it multiplies what lies beneath. Each property has
    /// an index for each layer.
    Layers {
        layers: Vec<(u32, bool)>,
        indices: Vec<Vec<u32>>,
    },
}

pub struct TextureFile {
    pub path: String,
    pub sampling: Sampling,
}

/// The resources that the following elements add to.
#[derive(Default)]
struct Open {
    object: Option<(u32, Object)>,
    group: u32,
    /// The colours that a composite material mixes.
    constituents: Vec<Vec4>,
}

impl Part {
    /// `place` names the part in warnings.
    pub fn parse(text: &str, place: &str, source: &Source) -> Self {
        let (mut part, mut open) = (Self { metres_per_unit: 1e-3, ..Self::default() }, Open::default());
        let visit = |element: &Element| match element.name() {
            b"model" => part.read_root(element, &|error| source.warn_at(place, error)),
            b"object" => {
                part.objects.extend(open.object.take());
                Object::open(element).map(|object| open.object = Some(object))
            }
            b"item" => reference(element).map(|item| part.items.push(item)),
            b"vertex" | b"triangle" | b"beam" | b"component" => {
                open.object.iter_mut().try_for_each(|(_, object)| object.add(element))
            }
            // A slice has vertices of its own.
            b"slicestack" => {
                part.objects.extend(open.object.take());
                Ok(())
            }
            _ => part.read_property(element, &mut open),
        };
        xml::walk(text, visit, |error, consequence| source.lose(error.at(place), consequence));
        part.objects.extend(open.object);
        part
    }

    fn read_root(&mut self, element: &Element, warn: &dyn Fn(ParseError)) -> ParseResult<()> {
        self.metres_per_unit = match element.text("unit").as_deref() {
            Some("micron") => 1e-6,
            None | Some("millimeter") => 1e-3,
            Some("centimeter") => 1e-2,
            Some("inch") => 0.0254,
            Some("foot") => 0.3048,
            Some("meter") => 1.0,
            Some(other) => {
                warn(format!("{} is not a unit; millimetres are assumed", quoted(other)).into());
                1e-3
            }
        };
        for prefix in
            element.text("requiredextensions").unwrap_or_default().split_whitespace().take(KNOWN_EXTENSIONS.len() * 2)
        {
            let namespace = element.text(prefix).unwrap_or(prefix.into());
            if !KNOWN_EXTENSIONS.iter().any(|known| namespace.contains(known)) {
                let name = namespace.trim_start_matches("http://schemas.");
                warn(
                    format!("the file is shown without the extension {}, which glanz does not support", quoted(name))
                        .into(),
                );
            }
        }
        Ok(())
    }

    fn read_property(&mut self, element: &Element, open: &mut Open) -> ParseResult<()> {
        let group = match element.name() {
            b"basematerials" => Group::Materials(Vec::new()),
            b"colorgroup" => Group::Colors(Vec::new()),
            b"texture2dgroup" => Group::Coordinates { texture: element.id("texid")?, uvs: Vec::new() },
            b"compositematerials" => {
                let Some(Group::Materials(materials)) = self.groups.get(&element.id("matid")?) else {
                    return Err("`matid` names no base materials".into());
                };
                let color = |index: &u32| materials.get(*index as usize).map_or(Vec4::ONE, |&(_, color)| color);
                open.constituents = element.index_list("matindices")?.iter().map(color).collect();
                Group::Colors(Vec::new())
            }
            b"multiproperties" => {
                let methods = element.text("blendmethods").unwrap_or_default();
                let multiplies =
                    ["mix"].into_iter().chain(methods.split_whitespace()).map(|method| method == "multiply");
                let layers = element.index_list("pids")?.into_iter().zip(multiplies.chain(std::iter::repeat(false)));
                Group::Layers { layers: layers.collect(), indices: Vec::new() }
            }
            b"texture2d" => return texture_file(element).map(|(id, file)| drop(self.textures.insert(id, file))),
            _ => {
                return self.groups.get_mut(&open.group).map_or(Ok(()), |group| group.add(element, &open.constituents));
            }
        };
        open.group = element.id("id")?;
        self.groups.insert(open.group, group);
        Ok(())
    }
}

impl Group {
    /// A malformed property still takes its place in the list.
    fn add(&mut self, element: &Element, constituents: &[Vec4]) -> ParseResult<()> {
        fn push<T: Clone>(list: &mut Vec<T>, read: ParseResult<T>, stand_in: T) -> ParseResult<()> {
            list.push(read.clone().unwrap_or(stand_in));
            read.map(drop)
        }
        match (self, element.name()) {
            (Self::Materials(materials), b"base") => {
                let name = String::from(element.text("name").unwrap_or_default());
                push(materials, color(element, "displaycolor").map(|color| (name.clone(), color)), (name, Vec4::ONE))
            }
            (Self::Colors(colors), b"color") => push(colors, color(element, "color"), Vec4::ONE),
            (Self::Colors(colors), b"composite") => {
                let shares = element.text("values").unwrap_or_default();
                let shares = shares.split_whitespace().map(|share| {
                    share.parse::<f32>().ok().filter(|&share| share > 0.0).map_or(0.0, |share| share.min(1.0))
                });
                let mixed: Vec4 = shares.zip(constituents).map(|(share, color)| color.with_w(1.0) * share).sum();
                push(colors, Ok(if mixed.w > 0.0 { mixed / mixed.w } else { Vec4::ONE }), Vec4::ONE)
            }
            (Self::Coordinates { uvs, .. }, b"tex2coord") => {
                push(uvs, element.numbers(["u", "v"]).map(|[u, v]| flip_v(u, v)), Vec2::ZERO)
            }
            (Self::Layers { indices, .. }, b"multi") => push(indices, element.index_list("pindices"), Vec::new()),
            _ => Ok(()),
        }
    }
}

impl Object {
    fn open(element: &Element) -> ParseResult<(u32, Self)> {
        let [group, index] = element.indices(["pid", "pindex"]).unwrap_or_default();
        let object = Self {
            name: element.text("name").unwrap_or_default().into(),
            is_modifier: element.text("type").as_deref() == Some("other"),
            properties: group.map(|group| Properties { group, indices: [index.unwrap_or(0); 3] }),
            ..Self::default()
        };
        Ok((element.id("id")?, object))
    }

    fn add(&mut self, element: &Element) -> ParseResult<()> {
        let count = self.vertices.len();
        let vertex = |index: Option<u32>| match index.ok_or("a vertex index is missing")? {
            index if index as usize >= count => Err(format!("vertex index {index} is out of range: there are {count}")),
            index => Ok(index),
        };
        match element.name() {
            b"vertex" => {
                // A malformed vertex keeps its number, and is repaired like any other that is not finite.
                let position = element.numbers(["x", "y", "z"]);
                self.vertices.push(position.clone().map_or(DVec3::NAN, DVec3::from));
                position?;
            }
            b"triangle" => {
                let [a, b, c, group, first, second, third] =
                    element.indices(["v1", "v2", "v3", "pid", "p1", "p2", "p3"])?;
                self.triangles.push([vertex(a)?, vertex(b)?, vertex(c)?]);
                if let Some((group, first)) = group.or(self.properties.map(|own| own.group)).zip(first) {
                    self.triangle_properties.resize(self.triangles.len() - 1, None);
                    let indices = [first, second.unwrap_or(first), third.unwrap_or(first)];
                    self.triangle_properties.push(Some(Properties { group, indices }));
                }
            }
            b"beam" => {
                let [from, to] = element.indices(["v1", "v2"])?;
                self.beams.extend([vertex(from)?, vertex(to)?]);
            }
            _ => self.components.push(reference(element)?),
        }
        Ok(())
    }
}

fn reference(element: &Element) -> ParseResult<Reference> {
    let transform = match element.text("transform") {
        // 3MF multiplies row vectors, so its rows are our columns.
        Some(text) => {
            let numbers = text.split_whitespace().map(scalar::parse).collect::<Result<Vec<_>, _>>()?;
            let matrix = numbers.try_into().ok().map(|numbers| DAffine3::from_cols_array(&numbers));
            matrix.filter(DAffine3::is_finite).ok_or("a transform needs twelve finite numbers")?
        }
        None => DAffine3::IDENTITY,
    };
    Ok(Reference { part: element.text("path").map(String::from), object: element.id("objectid")?, transform })
}

/// Reads `#RRGGBB` or `#RRGGBBAA`.
fn color(element: &Element, name: &str) -> ParseResult<Vec4> {
    let text = element.text(name).unwrap_or_default();
    let digits = text.trim().trim_start_matches('#');
    let packed = match (u32::from_str_radix(digits, 16), digits.len()) {
        (Ok(rgb), 6) => rgb << 8 | 0xff,
        (Ok(rgba), 8) => rgba,
        _ => return Err(format!("{} is not a colour", quoted(&text)).into()),
    };
    Ok(Vec4::from(packed.to_be_bytes().map(f32::from)) / 255.0)
}

fn texture_file(element: &Element) -> ParseResult<(u32, TextureFile)> {
    let wrap = element.attributes(["tilestyleu", "tilestylev"]).map(|style| match style.as_deref() {
        Some("mirror") => Wrap::Mirror,
        Some("clamp" | "none") => Wrap::Clamp,
        _ => Wrap::Repeat,
    });
    let mag_filter =
        if element.text("filter").as_deref() == Some("nearest") { Filter::Nearest } else { Filter::Linear };
    let path = element.text("path").ok_or("`path` is missing")?.into();
    Ok((element.id("id")?, TextureFile { path, sampling: Sampling { mag_filter, wrap, ..Sampling::default() } }))
}
