//! Finds the model in a file that may be compressed or an archive, or several of those inside each other.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::format::{self, EXTENSIONS, Format};
use super::source::{self, quoted};
use super::stl;
use crate::import::archive::{self, Archive, Member, UnpackBudget};
use crate::import::files::Files;
use crate::import::limits;
use crate::{Error, Result};

const ARCHIVE_EXTENSIONS: [&str; 3] = ["zip", "tar", "tgz"];
const MAX_LISTED: usize = 5;

pub struct Model {
    pub path: PathBuf,
    /// These are empty for 3MF, whose parts are read through `files`.
    pub bytes: Vec<u8>,
    pub format: Format,
    /// Gives access to the files that the model may refer to.
    pub files: Files,
}

/// `wanted` is `path`, or goes on from it to name a member of an archive.
pub fn find_model(
    path: &Path,
    mut bytes: Vec<u8>,
    wanted: &Path,
    files: &Files,
    warnings: &mut Vec<String>,
) -> Result<Model> {
    let (mut path, mut files) = (path.to_owned(), files.clone());
    let budget = UnpackBudget::new(bytes.len());
    // A binary STL file may begin with anything.
    let is_packed =
        |bytes: &[u8]| (archive::is_gzip(bytes) || archive::is_archive(bytes)) && !stl::has_binary_length(bytes);
    let mut depth = 0;
    while is_packed(&bytes) {
        let error = |cause| Error::content(&path, cause);
        depth += 1;
        limits::ARCHIVE_NESTING.check(depth).map_err(error)?;
        if archive::is_gzip(&bytes) {
            let fault;
            (bytes, fault) = archive::gunzip(&bytes, &budget).map_err(error)?;
            warnings.extend(fault.map(|fault| format!("{}; what came before is read", error(fault))));
            continue;
        }
        let archive = Arc::new(Archive::open(&path, bytes, budget.clone()).map_err(error)?);
        files = files.inside(archive.clone());
        if is_3mf(&archive) {
            return Ok(Model { path, bytes: Vec::new(), format: Format::ThreeMf, files });
        }
        path = match wanted.ancestors().find(|ancestor| archive.member(ancestor).is_some()) {
            Some(named) => named.into(),
            None => path.join(&choose(&archive, wanted, warnings).map_err(error)?.name),
        };
        bytes = files.read(&path)?;
    }
    if goes_on_from(wanted, &path) {
        return Err(Error::content(wanted, format!("{} is neither a folder nor an archive", path.display())));
    }
    let format = Format::detect(&path, &bytes).map_err(|cause| Error::content(&path, cause))?;
    Ok(Model { path, bytes, format, files })
}

fn goes_on_from(wanted: &Path, path: &Path) -> bool {
    wanted.starts_with(path) && wanted != path
}

fn is_3mf(archive: &Archive) -> bool {
    let has = |name| archive.member(&archive.path.join(name)).is_some();
    has("3D/3dmodel.model") || has("_rels/.rels") && archive.members().any(|member| member.name.ends_with(".model"))
}

/// Chooses the model in the richest format, and of those the one nearest the top and then the largest.
fn choose<'a>(archive: &'a Archive, wanted: &Path, warnings: &mut Vec<String>) -> Result<&'a Member, String> {
    let extension = |member: &Member| source::extension(Path::new(&member.name));
    let rank = |member: &Member| {
        let mut known = EXTENSIONS.iter().map(|&(known, _)| known).chain(ARCHIVE_EXTENSIONS);
        Some((
            known.position(|known| known == extension(member))?,
            member.name.matches('/').count(),
            Reverse(member.size),
        ))
    };
    // macOS adds a hidden twin of every file.
    let is_hidden = |member: &&Member| member.name.split('/').any(|part| part.starts_with("._") || part == "__MACOSX");
    let mut models: Vec<_> = archive.members().filter(|member| !is_hidden(member) && rank(member).is_some()).collect();
    models.sort_by_cached_key(|member| rank(member));
    let list = |models: &[&Member]| {
        let names: Vec<_> = models.iter().take(MAX_LISTED).map(|member| quoted(&member.name)).collect();
        names.join(", ") + if models.len() > MAX_LISTED { ", and more" } else { "" }
    };
    match &models[..] {
        [] => {
            let advised = archive.members().find_map(|member| Some((member, format::advice(&extension(member))?)));
            Err(advised.map_or("the archive holds no model in a format that glanz reads".into(), |(member, advice)| {
                format!("{}: {advice}", quoted(&member.name))
            }))
        }
        _ if goes_on_from(wanted, &archive.path) => {
            let name = wanted.strip_prefix(&archive.path).unwrap_or(wanted).to_string_lossy();
            Err(format!("the archive holds no {}; its models are {}", quoted(&name), list(&models)))
        }
        [only] => Ok(only),
        [chosen, others @ ..] => {
            warnings.push(format!(
                "{}: the archive holds {} models, and {} is shown. The others are {}; to choose one, open {}",
                archive.path.display(),
                models.len(),
                quoted(&chosen.name),
                list(others),
                archive.path.join(&others[0].name).display(),
            ));
            Ok(chosen)
        }
    }
}
