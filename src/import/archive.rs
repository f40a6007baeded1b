//! Zip, tar and gzip files, which are unpacked in memory and never onto the disk.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::bufread::MultiGzDecoder;
use parking_lot::Mutex;
use zip::ZipArchive;

use super::limits::{self, Limit};
use super::text;

/// Counts what is unpacked from one file, through all the archives inside it.
pub struct UnpackBudget {
    limit: Limit,
    used: AtomicU64,
}

impl UnpackBudget {
    pub fn new(packed_bytes: usize) -> Arc<Self> {
        Arc::new(Self { limit: limits::unpacked_bytes(packed_bytes as u64), used: 0.into() })
    }

    /// Reserves memory for bytes that are about to be unpacked.
    fn allocate(&self, size: u64) -> Result<Vec<u8>, String> {
        self.limit.check(self.used.load(Relaxed).saturating_add(size))?;
        self.used.fetch_add(size, Relaxed);
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(|_| format!("there is no memory to unpack {size} bytes"))?;
        Ok(bytes)
    }
}

pub struct Archive {
    /// Its members have paths under this one, as if it were a folder.
    pub path: PathBuf,
    /// The files, by their [folded](text::fold_name) names.
    members: BTreeMap<String, Member>,
    storage: Storage,
    budget: Arc<UnpackBudget>,
}

pub struct Member {
    /// Its path in the archive, with forward slashes.
    pub name: String,
    pub size: u64,
    /// Its index in a zip file, or its offset in a tar file.
    position: usize,
}

enum Storage {
    Zip(Mutex<ZipArchive<Cursor<Vec<u8>>>>),
    Tar(Vec<u8>),
}

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b\x08")
}

pub fn is_archive(bytes: &[u8]) -> bool {
    is_zip(bytes) || bytes.get(257..262) == Some(b"ustar")
}

fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// Unpacks a gzip file as far as it is whole. Also returns what was wrong with the rest, if anything.
pub fn gunzip(packed: &[u8], budget: &UnpackBudget) -> Result<(Vec<u8>, Option<String>), String> {
    // The size at the file's end cannot be trusted, so a first pass measures it without keeping anything.
    let mut decoder = MultiGzDecoder::new(packed);
    let (mut size, mut chunk) = (0, vec![0; 1 << 16]);
    let fault = loop {
        match decoder.read(&mut chunk) {
            Ok(0) => break None,
            Ok(count) => size += count as u64,
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                break Some(format!("the gzip data is cut short after {size} unpacked bytes"));
            }
            Err(cause) => break Some(format!("the gzip data is damaged after {size} unpacked bytes: {cause}")),
        }
        limits::unpacked_bytes((packed.len() - decoder.get_ref().len()) as u64).check(size)?;
    };
    let mut bytes = budget.allocate(size)?;
    // Any error here is the one that the first pass found.
    let _ = MultiGzDecoder::new(packed).take(size).read_to_end(&mut bytes);
    match fault {
        Some(fault) if bytes.is_empty() => Err(fault),
        fault => Ok((bytes, fault)),
    }
}

impl Archive {
    pub fn open(path: &Path, bytes: Vec<u8>, budget: Arc<UnpackBudget>) -> Result<Self, String> {
        let mut members = BTreeMap::new();
        let mut add = |name: &[u8], size: u64, position: usize| {
            // A folder is no member, and neither is a name that would leave the archive.
            let name = text::decode(name).replace('\\', "/");
            let parts: Vec<_> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
            if !name.ends_with('/') && !parts.contains(&"..") && !parts.is_empty() {
                let name = parts.join("/");
                members.entry(text::fold_name(&name)).or_insert(Member { name, size, position });
            }
        };
        let storage = if is_zip(&bytes) {
            let length = bytes.len();
            let damaged = |cause| {
                format!("the zip archive is cut short or damaged, as no directory ends its {length} bytes ({cause})")
            };
            let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
            for index in 0..zip.len() {
                zip.by_index_raw(index).into_iter().for_each(|file| add(file.name_raw(), file.size(), index));
            }
            Storage::Zip(Mutex::new(zip))
        } else {
            let mut tar = tar::Archive::new(&bytes[..]);
            let entries = tar.entries().map_err(|cause| format!("the tar archive is damaged: {cause}"))?;
            for entry in entries.map_while(Result::ok).filter(|entry| entry.header().entry_type().is_file()) {
                add(&entry.path_bytes(), entry.size(), entry.raw_file_position() as usize);
            }
            Storage::Tar(bytes)
        };
        Ok(Self { path: path.into(), members, storage, budget })
    }

    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.members.values()
    }

    /// The member at a path under [`Self::path`], in any letter case.
    pub fn member(&self, path: &Path) -> Option<&Member> {
        let inner = normalize(path).strip_prefix(normalize(&self.path)).ok()?.to_string_lossy().replace('\\', "/");
        self.members.get(&text::fold_name(&inner))
    }

    /// The path of a member that has this name, in whatever folder.
    pub fn find_by_file_name(&self, name: &str) -> Option<PathBuf> {
        let name = text::fold_name(name);
        let (_, member) = self.members.iter().find(|(key, _)| key.rsplit('/').next() == Some(&name))?;
        Some(self.path.join(&member.name))
    }

    pub fn unpack(&self, member: &Member) -> Result<Vec<u8>, String> {
        let mut bytes = self.budget.allocate(member.size)?;
        match &self.storage {
            Storage::Tar(tar) => {
                bytes.extend(tar.get(member.position..).into_iter().flatten().take(member.size as usize))
            }
            Storage::Zip(zip) => {
                let mut zip = zip.lock();
                let mut file =
                    zip.by_index(member.position).map_err(|cause| format!("it cannot be unpacked: {cause}"))?;
                let damaged = |cause| format!("it is damaged, or packed by another method than deflate: {cause}");
                file.by_ref().take(member.size).read_to_end(&mut bytes).map_err(damaged)?;
                // Reading on to the end verifies the checksum.
                if file.read(&mut [0]).map_err(damaged)? > 0 {
                    return Err(format!("it unpacks to more than the {} bytes that it declares", member.size));
                }
            }
        }
        Ok(bytes)
    }
}

/// Resolves `.` and `..` without looking at the disk.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}
