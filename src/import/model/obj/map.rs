//! MTL's texture statements, and their options.

use std::path::Path;

use glam::{Affine2, Vec2};

use super::statement;
use crate::import::model::source::{ParseError, Source};
use crate::import::model::{maps, scalar};
use crate::scene::material::{Texture, Wrap};

pub struct Map {
    pub texture: Texture,
    pub bump_multiplier: f32,
}

/// Opens the map that a statement in `library` names. If that fails, warns and returns `None`.
pub fn open(arguments: &str, library: &Path, source: &Source) -> Option<Map> {
    let (options, name) = Options::split(arguments);
    let folders = [library.parent().unwrap_or(Path::new("")), source.folder()];
    let mut guesses =
        [name, statement::before_hash(name)].into_iter().flat_map(|name| folders.map(|folder| (folder, name)));
    let found = guesses.find(|(folder, name)| source.files.is_file(&source.files.locate(folder, name)));
    let (folder, name) = found.unwrap_or((folders[0], name));
    let warn = |error| source.warn_in(library, ParseError::from(error).with_consequence("the texture is left out"));
    let mut texture = source.texture(folder, name).map_err(warn).ok()?;
    texture.image_from_uv *= maps::from_v_up(Affine2::from_scale_angle_translation(options.scale, 0.0, options.offset));
    texture.sampling.wrap = [options.wrap; 2];
    Some(Map { texture, bump_multiplier: options.bump_multiplier })
}

struct Options {
    scale: Vec2,
    offset: Vec2,
    bump_multiplier: f32,
    wrap: Wrap,
}

impl Options {
    /// Splits a map's arguments into its options and its file name, which may hold spaces. Options may also follow the
    /// name.
    fn split(arguments: &str) -> (Self, &str) {
        let mut options = Self { scale: Vec2::ONE, offset: Vec2::ZERO, bump_multiplier: 1.0, wrap: Wrap::Repeat };
        let rest = options.parse_leading(arguments);
        let mut spaces = rest.match_indices(char::is_whitespace).map(|(at, _)| at);
        let end = spaces.find(|&at| max_arguments(statement::split(&rest[at..]).0).is_some()).unwrap_or(rest.len());
        options.parse_leading(&rest[end..]);
        (options, statement::name(rest[..end].trim()))
    }

    /// Parses options from the start of the text, and returns what follows them.
    fn parse_leading<'t>(&mut self, mut text: &'t str) -> &'t str {
        while let (option, mut rest) = statement::split(text)
            && let Some(max) = max_arguments(option)
        {
            let mut numbers = Vec::new();
            for taken in 0..max {
                let (word, after) = statement::split(rest);
                match scalar::parse(word).map(|number| number as f32) {
                    Ok(number) if number.is_finite() => numbers.push(number),
                    _ if taken > 0 => break,
                    _ if option == "-clamp" && word == "on" => self.wrap = Wrap::Clamp,
                    _ => {}
                }
                rest = after;
            }
            let pair = |default| Vec2::from_array([0, 1].map(|i| numbers.get(i).copied().unwrap_or(default)));
            match option {
                "-s" => self.scale = pair(1.0),
                "-o" => self.offset = pair(0.0),
                "-bm" => self.bump_multiplier = pair(1.0).x,
                _ => {}
            }
            text = rest;
        }
        text
    }
}

fn max_arguments(option: &str) -> Option<usize> {
    match option {
        "-o" | "-s" | "-t" => Some(3),
        "-mm" => Some(2),
        "-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-clamp" | "-colorspace" | "-imfchan" | "-texres"
        | "-type" => Some(1),
        _ => None,
    }
}
