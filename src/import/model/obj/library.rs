//! MTL files: found, mended, parsed by tobj, and searched by name.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::maps::Maps;
use super::{material, statement};
use crate::import::model::source::{Line, Parsed, Source, quoted};
use crate::import::model::surface;
use crate::import::text;
use crate::scene::material::Material;
use crate::scene::mesh::Geometry;

/// Keywords as tobj spells them, which a file may write in any letter case.
const COLORS: [&str; 5] = ["Ka", "Kd", "Ks", "Ke", "Ps"];
const NUMBERS: [&str; 11] = ["Ns", "Ni", "d", "Tr", "illum", "Pr", "Pm", "Pc", "Pcr", "aniso", "anisor"];
const MAPS: [&str; 9] = ["map_Kd", "map_Ks", "map_Ke", "map_d", "map_Pr", "map_Pm", "bump", "disp", "norm"];
const SYNONYMS: [(&str, &str); 4] =
    [("map_bump", "bump"), ("map_disp", "disp"), ("map_norm", "norm"), ("map_Kn", "norm")];

pub struct Library<'a> {
    source: &'a Source<'a>,
    maps: Maps<'a>,
    /// Each with the file that it is from.
    entries: Vec<(tobj::Material, Arc<Path>)>,
    /// By name as written, and also by its loose form.
    entry_by_name: FxHashMap<String, usize>,
    /// Only what is used is converted, so an unused material's missing texture troubles nobody.
    converted: FxHashMap<usize, Arc<Material>>,
    /// For geometry with no vertex colours.
    clay: OnceLock<Arc<Material>>,
    /// Whether a library could not be read, which explains any material that is missing.
    is_incomplete: bool,
}

impl<'a> Library<'a> {
    /// Reads the files of all `mtllib` statements. Where they yield nothing, the model's namesake is tried.
    pub fn read(statements: &[(Line, &str)], source: &'a Source<'a>) -> Self {
        let mut library = Self {
            source,
            maps: Maps::new(source),
            entries: Vec::new(),
            entry_by_name: FxHashMap::default(),
            converted: FxHashMap::default(),
            clay: OnceLock::new(),
            is_incomplete: false,
        };
        let mut seen = FxHashSet::default();
        for &(place, names) in statements {
            for path in paths(names, source).into_iter().filter(|path| seen.insert(path.clone())) {
                if let Err(fault) = library.add(&path) {
                    library.is_incomplete = true;
                    source.warn_at(place, fault.so("the library is left out"));
                }
            }
        }
        if library.entries.is_empty() {
            // Nobody asked for this file, so its absence is no fault.
            let _ = library.add(&source.files.locate(source.folder(), &format!("{}.mtl", source.stem())));
        }
        library
    }

    fn add(&mut self, path: &Path) -> Parsed<()> {
        let mended = mend(&text::decode(&self.source.files.read(path)?), path, self.source);
        let path: Arc<Path> = path.into();
        for entry in tobj::load_mtl_buf(&mut mended.as_bytes())?.0 {
            self.entry_by_name.entry(loose(&entry.name)).or_insert(self.entries.len());
            self.entry_by_name.insert(entry.name.clone(), self.entries.len());
            self.entries.push((entry, path.clone()));
        }
        Ok(())
    }

    /// Readies the material of this name for [`Self::material`].
    pub fn find(&mut self, name: &str) -> Option<usize> {
        let Some(&index) = self.entry_by_name.get(name).or_else(|| self.entry_by_name.get(&loose(name))) else {
            // Exporters write these for no material.
            if !self.is_incomplete && !matches!(name, "None" | "(null)" | "default") {
                self.source.warn(format!("no library defines the material {}; a plain one stands in", quoted(name)));
            }
            return None;
        };
        let (entry, path) = &self.entries[index];
        self.converted.entry(index).or_insert_with(|| Arc::new(material::convert(entry, path, &mut self.maps)));
        Some(index)
    }

    pub fn material(&self, found: Option<usize>, geometry: &Geometry) -> Arc<Material> {
        let stand_in = || Arc::new(surface::stand_in(geometry));
        match found {
            Some(index) => self.converted[&index].clone(),
            None if geometry.colors.is_empty() => self.clay.get_or_init(stand_in).clone(),
            None => stand_in(),
        }
    }
}

fn loose(name: &str) -> String {
    statement::bare(name).to_lowercase().split_whitespace().collect::<Vec<_>>().join("_")
}

/// A space may lie between two names or inside one, so the longest run of words that names a file wins.
fn paths(names: &str, source: &Source) -> Vec<PathBuf> {
    const MOST_WORDS_IN_A_NAME: usize = 16;
    let locate = |name: &str| source.files.locate(source.folder(), name);
    let whole = locate(names);
    if whole.is_file() {
        return vec![whole];
    }
    let names = statement::bare(names).replace("\\ ", " ").replace('"', "");
    let words: Vec<_> = names.split_whitespace().collect();
    let (mut rest, mut paths) = (words.as_slice(), Vec::new());
    while !rest.is_empty() {
        let end =
            rest.iter().position(|word| word.to_lowercase().ends_with(".mtl")).map_or(rest.len(), |last| last + 1);
        let path = |length: usize| locate(&rest[..length].join(" "));
        let length = (1..=end.min(MOST_WORDS_IN_A_NAME)).rev().find(|&length| path(length).is_file()).unwrap_or(end);
        paths.push(path(length));
        rest = &rest[length..];
    }
    paths
}

/// Keeps the statements that are used, in the one form that tobj reads without fault.
fn mend(text: &str, path: &Path, source: &Source) -> String {
    let mut mended = String::new();
    for (index, line) in statement::one_per_line(text).lines().enumerate() {
        let (keyword, arguments) = statement::split(line);
        let keyword =
            SYNONYMS.iter().find(|(other, _)| other.eq_ignore_ascii_case(keyword)).map_or(keyword, |pair| pair.1);
        let mut known = ["newmtl"].iter().chain(&COLORS).chain(&NUMBERS).chain(&MAPS);
        let Some(keyword) = known.find(|known| known.eq_ignore_ascii_case(keyword)) else { continue };
        match mend_arguments(keyword, arguments) {
            Ok(arguments) if arguments.is_empty() => {}
            Ok(arguments) => writeln!(mended, "{keyword} {arguments}").expect("a string takes any text"),
            Err(fault) => source.warn_in(path, fault.so(&format!("`{keyword}` is ignored")).at(Line(index))),
        }
    }
    mended
}

fn mend_arguments(keyword: &str, arguments: &str) -> Parsed<String> {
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
