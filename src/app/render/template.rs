//! Output paths with placeholders, such as `out/{model}/{frame}.png`.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

const FRAME_DIGITS: usize = 4;

#[derive(Clone, Debug)]
pub struct PathTemplate(Vec<Part>);

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Text(OsString),
    Model,
    Path,
    /// The frame number, padded with zeros to this many digits.
    Frame(usize),
    Camera,
}

/// A scene of the batch, with the values of its placeholders.
pub struct Model {
    pub source: PathBuf,
    stem: OsString,
    /// The path relative to the common ancestor of all the batch's scenes, without the extension.
    path: PathBuf,
}

impl PathTemplate {
    pub fn parse(name: impl AsRef<OsStr>) -> Result<Self, String> {
        let Some(mut rest) = name.as_ref().to_str() else { return Ok(Self(vec![Part::Text(name.as_ref().into())])) };
        let mut parts = Vec::new();
        while let Some((before, (word, after))) = rest.split_once('{').and_then(|(a, b)| Some((a, b.split_once('}')?)))
        {
            let digits = word.strip_prefix("frame:").and_then(|digits| digits.trim_end_matches('d').parse().ok());
            let part = match (word, digits) {
                ("model", _) => Part::Model,
                ("path", _) => Part::Path,
                ("frame", _) => Part::Frame(FRAME_DIGITS),
                ("camera", _) => Part::Camera,
                (_, Some(digits @ 0..=20)) => Part::Frame(digits),
                _ => return Err(format!("unknown placeholder {{{word}}}; choose from {PLACEHOLDERS}")),
            };
            parts.extend([Part::Text(before.into()), part]);
            rest = after;
        }
        parts.push(Part::Text(rest.into()));
        Ok(Self(parts))
    }

    /// Substitutes the placeholders. `camera` is the camera's name, if it has one.
    pub fn expand(&self, model: &Model, frame: usize, camera: Option<&str>) -> PathBuf {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Model => model.stem.clone(),
            Part::Path => model.path.clone().into(),
            Part::Frame(digits) => format!("{frame:0digits$}").into(),
            Part::Camera => camera.map_or_else(|| format!("{frame:0FRAME_DIGITS$}"), String::from).into(),
        };
        self.0.iter().map(text).collect::<OsString>().into()
    }

    /// Whether the template has no placeholders.
    pub fn is_literal(&self) -> bool {
        self.0.len() == 1
    }

    pub fn varies_by_frame(&self) -> bool {
        self.0.iter().any(|part| matches!(part, Part::Frame(_) | Part::Camera))
    }

    /// A representative path for checking the format and the folder. It has the template's extension, and lies in the
    /// deepest folder that does not depend on a placeholder.
    pub fn example_path(&self) -> PathBuf {
        let (Some(Part::Text(first)), Some(Part::Text(last))) = (self.0.first(), self.0.last()) else {
            unreachable!("a name begins and ends with text, if only an empty one")
        };
        let ending = last.to_str().and_then(|last| last.rsplit(std::path::is_separator).next()).unwrap_or_default();
        match self.is_literal() {
            true => first.into(),
            false => [first.as_os_str(), "{…}".as_ref(), ending.as_ref()].into_iter().collect::<OsString>().into(),
        }
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.example_path().extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
    }

    pub fn with_extension(&self, extension: &str) -> Self {
        let mut parts = self.0.clone();
        if let Some(Part::Text(last)) = parts.last_mut() {
            let text = last.to_string_lossy();
            *last = format!("{}.{extension}", text.rsplit_once('.').map_or(&*text, |(stem, _)| stem)).into();
        }
        Self(parts)
    }
}

const PLACEHOLDERS: &str = "{model}, {path}, {frame}, {frame:DIGITS} and {camera}";

impl Model {
    pub fn all(sources: &[PathBuf]) -> Vec<Self> {
        let paths: Vec<_> = sources.iter().map(|source| absolute_components(source)).collect();
        let is_shared =
            |depth: usize| paths.iter().all(|path| depth + 1 < path.len() && path[depth] == paths[0][depth]);
        let shared = (0..).take_while(|&depth| !paths.is_empty() && is_shared(depth)).count();
        let model = |(source, components): (&PathBuf, &Vec<OsString>)| {
            // A stem that consists only of dots would refer to a folder.
            let stem = source.file_stem().filter(|stem| stem.as_encoded_bytes().iter().any(|&byte| byte != b'.'));
            let stem = stem.or(source.file_name()).filter(|&stem| stem != "-").unwrap_or("model".as_ref()).to_owned();
            let folders = components[shared..components.len().saturating_sub(1)].iter();
            Self { source: source.clone(), path: folders.chain([&stem]).collect(), stem }
        };
        sources.iter().zip(&paths).map(model).collect()
    }
}

/// The components of the absolute path, with each `..` resolved lexically.
fn absolute_components(path: &Path) -> Vec<OsString> {
    let mut names = Vec::new();
    for component in std::path::absolute(path).unwrap_or_default().components() {
        match component {
            Component::Normal(name) => names.push(name.into()),
            Component::ParentDir => drop(names.pop()),
            _ => {}
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_stand_for_the_model_and_the_frame() {
        let models = Model::all(&["/set/cars/a/model.v2.obj".into(), "/set/cars/../boats/...obj".into()]);
        for (name, model, camera, expected) in [
            ("{model}_{frame}.png", 0, None, "model.v2_0007.png"),
            ("out/{path}/{frame:2}.png", 0, None, "out/cars/a/model.v2/07.png"),
            ("{path}/{camera}.png", 1, Some("left"), "boats/...obj/left.png"),
            ("{camera}-{frame:06d}.png", 1, None, "0007-000007.png"),
        ] {
            assert_eq!(PathTemplate::parse(name).unwrap().expand(&models[model], 7, camera), Path::new(expected));
        }
        let ids = PathTemplate::parse("out/{model}/{frame}.npy").unwrap().with_extension("json");
        assert_eq!(ids.example_path(), Path::new("out/{…}.json"));
    }
}
