//! MTL libraries: locating and sanitizing them, parsing them with tobj, and looking materials up by name.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::material::{self, Origin};
use super::statement;
use crate::import::model::maps::Maps;
use crate::import::model::source::{Line, ParseResult, Source, quoted};
use crate::import::model::surface;
use crate::import::text;
use crate::scene::material::Material;
use crate::scene::mesh::Geometry;

/// The keywords as tobj spells them. A file may write them in any letter case.
const COLORS: [&str; 6] = ["Ka", "Kd", "Ks", "Ke", "Ps", "Tf"];
const NUMBERS: [&str; 11] = ["Ns", "Ni", "d", "Tr", "illum", "Pr", "Pm", "Pc", "Pcr", "aniso", "anisor"];
const MAPS: [&str; 10] = ["map_Kd", "map_Ns", "map_Ks", "map_Ke", "map_d", "map_Pr", "map_Pm", "bump", "disp", "norm"];
const SYNONYMS: [(&str, &str); 4] =
    [("map_bump", "bump"), ("map_disp", "disp"), ("map_norm", "norm"), ("map_Kn", "norm")];

pub struct Library<'a> {
    source: &'a Source<'a>,
    maps: Maps,
    entries: Vec<(tobj::Material, Arc<Origin>)>,
    /// Indices into `entries`, by the name as written and also by its normalized form.
    entry_by_name: FxHashMap<String, usize>,
    /// Materials are converted on first use, so a missing texture in an unused material causes no warning.
    converted: FxHashMap<usize, Arc<Material>>,
    /// The default material for geometry without vertex colours.
    default_material: OnceLock<Arc<Material>>,
    /// Whether a library could not be read, which explains any material that is missing.
    is_incomplete: bool,
}

impl<'a> Library<'a> {
    /// Reads the files of all `mtllib` statements. If they yield no material, tries the MTL file with the model's name.
    pub fn read(statements: &[(Line, &str)], source: &'a Source<'a>) -> Self {
        let mut library = Self {
            source,
            maps: Maps::default(),
            entries: Vec::new(),
            entry_by_name: FxHashMap::default(),
            converted: FxHashMap::default(),
            default_material: OnceLock::new(),
            is_incomplete: false,
        };
        let mut seen = FxHashSet::default();
        for &(place, names) in statements {
            for path in paths(names, source).into_iter().filter(|path| seen.insert(path.clone())) {
                if let Err(error) = library.add(&path) {
                    library.is_incomplete = true;
                    source.warn_at(place, error.with_consequence("the library is left out"));
                }
            }
        }
        if library.entries.is_empty() {
            // The model did not name this file, so it is not an error if it is missing.
            let _ = library.add(&source.files.locate(source.folder(), &format!("{}.mtl", source.stem())));
        }
        library
    }

    fn add(&mut self, path: &Path) -> ParseResult<()> {
        let bytes = self.source.files.read(path)?;
        let text = text::decode(&bytes);
        let sanitized = sanitize(&text, path, self.source);
        let origin =
            Arc::new(Origin { path: path.into(), is_from_blender: text.trim_start().starts_with("# Blender") });
        for entry in tobj::load_mtl_buf(&mut sanitized.as_bytes())?.0 {
            self.entry_by_name.entry(normalized_name(&entry.name)).or_insert(self.entries.len());
            self.entry_by_name.insert(entry.name.clone(), self.entries.len());
            self.entries.push((entry, origin.clone()));
        }
        Ok(())
    }

    /// Looks a material up by name and converts it. Returns the index to pass to [`Self::material`].
    pub fn find(&mut self, name: &str) -> Option<usize> {
        let Some(&index) = self.entry_by_name.get(name).or_else(|| self.entry_by_name.get(&normalized_name(name)))
        else {
            // Exporters write these names to mean no material.
            if !self.is_incomplete && !matches!(name, "None" | "(null)" | "default") {
                self.source.warn(format!("no library defines the material {}; a plain one stands in", quoted(name)));
            }
            return None;
        };
        let (entry, origin) = &self.entries[index];
        self.converted
            .entry(index)
            .or_insert_with(|| Arc::new(material::convert(entry, origin, &mut self.maps, self.source)));
        Some(index)
    }

    pub fn material(&self, found: Option<usize>, geometry: &Geometry) -> Arc<Material> {
        let default_material = || Arc::new(surface::default_material(geometry));
        match found {
            Some(index) => self.converted[&index].clone(),
            None if geometry.colors.is_empty() => self.default_material.get_or_init(default_material).clone(),
            None => default_material(),
        }
    }
}

fn normalized_name(name: &str) -> String {
    statement::before_hash(name).to_lowercase().split_whitespace().collect::<Vec<_>>().join("_")
}

/// Splits the arguments of `mtllib` into paths. A space may separate two names or be part of one, so the longest run of
/// words that names an existing file wins.
fn paths(names: &str, source: &Source) -> Vec<PathBuf> {
    const MAX_WORDS_PER_NAME: usize = 16;
    let locate = |name: &str| source.files.locate(source.folder(), name);
    let unsplit = locate(names);
    if source.files.is_file(&unsplit) {
        return vec![unsplit];
    }
    let names = statement::before_hash(names).replace("\\ ", " ").replace('"', "");
    let words: Vec<_> = names.split_whitespace().collect();
    let mut rest = words.as_slice();
    let mut paths = Vec::new();
    while !rest.is_empty() {
        let end =
            rest.iter().position(|word| word.to_lowercase().ends_with(".mtl")).map_or(rest.len(), |last| last + 1);
        let path = |length: usize| locate(&rest[..length].join(" "));
        let length =
            (1..=end.min(MAX_WORDS_PER_NAME)).rev().find(|&length| source.files.is_file(&path(length))).unwrap_or(end);
        paths.push(path(length));
        rest = &rest[length..];
    }
    paths
}

/// Keeps only the statements that are used, and rewrites them in the one form that tobj parses without error.
fn sanitize(text: &str, path: &Path, source: &Source) -> String {
    let mut sanitized = String::new();
    for (index, line) in statement::one_per_line(text).lines().enumerate() {
        let (keyword, arguments) = statement::split(line);
        let keyword =
            SYNONYMS.iter().find(|(other, _)| other.eq_ignore_ascii_case(keyword)).map_or(keyword, |pair| pair.1);
        let mut known = ["newmtl"].iter().chain(&COLORS).chain(&NUMBERS).chain(&MAPS);
        let Some(keyword) = known.find(|known| known.eq_ignore_ascii_case(keyword)) else { continue };
        match sanitize_arguments(keyword, arguments) {
            Ok(arguments) if arguments.is_empty() => {}
            Ok(arguments) => writeln!(sanitized, "{keyword} {arguments}").expect("a string takes any text"),
            Err(error) => {
                source.warn_in(path, error.with_consequence(&format!("`{keyword}` is ignored")).at(Line(index)))
            }
        }
    }
    sanitized
}

fn sanitize_arguments(keyword: &str, arguments: &str) -> ParseResult<String> {
    if keyword == "newmtl" || MAPS.contains(&keyword) {
        let name = statement::name(arguments).trim();
        return Ok(if name.is_empty() && keyword == "newmtl" { "(null)" } else { name }.into());
    }
    let (values, count) = statement::numbers::<3>(arguments.trim_start_matches("-halo"))?;
    let [first, green, blue] = values.map(|value| value as f32);
    match count {
        0 => Err("a number is missing".into()),
        _ if !(first + green + blue).is_finite() => Err("a number is not finite".into()),
        _ if keyword == "illum" => Ok((first as u8).to_string()),
        _ if NUMBERS.contains(&keyword) => Ok(first.to_string()),
        1 => Ok(format!("{first} {first} {first}")),
        2 => Err("a colour needs one number or three".into()),
        _ => Ok(format!("{first} {green} {blue}")),
    }
}
