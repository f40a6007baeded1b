//! Loads files on a worker thread, and reloads them whenever they are saved.
//!
//! Files are polled. That costs a few system calls a second, but unlike change notifications it works on network and
//! container mounts, and with editors that save by replacing the file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use super::channel::{Channel, Message};
use crate::app::error::Result;

const POLL_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq)]
struct FileStamp {
    modified: SystemTime,
    len: u64,
}

/// The stamp of each watched file, or `None` if it is missing.
type Stamps = BTreeMap<PathBuf, Option<FileStamp>>;

/// Starts a thread that calls `read` for each request. `read` lists the files that it depends on, and the last
/// successful request is repeated whenever one of them changes.
pub fn watch<Request: Send + 'static, T: 'static>(
    channel: &Channel,
    read: fn(&Request, &mut Vec<PathBuf>) -> Result<T>,
    message: fn(Result<T>) -> Message,
) -> Sender<Request> {
    let (sender, requests) = mpsc::channel();
    channel.spawn(move |channel| {
        let mut current = None;
        let mut stamps_at_read = Stamps::new();
        let mut stamps_at_poll = Stamps::new();
        loop {
            let new = match requests.recv_timeout(POLL_INTERVAL) {
                Ok(request) => Some(requests.try_iter().last().unwrap_or(request)),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
            let before: Stamps = stamps_at_read.keys().map(|path| (path.clone(), stamp(path))).collect();
            // A file may still be being written, so it is reloaded only once it has not changed for one interval.
            let is_saved = std::mem::replace(&mut stamps_at_poll, before.clone()) == before && before != stamps_at_read;
            let Some(request) = new.as_ref().or(current.as_ref().filter(|_| is_saved)) else { continue };
            let mut files = Vec::new();
            let outcome = read(request, &mut files);
            if outcome.is_ok() || new.is_none() {
                // A failed read may not have reached all the files, so the earlier ones stay watched. Using the stamps
                // from before the read detects a save that happened during it.
                files.extend(before.keys().filter(|_| outcome.is_err()).cloned());
                let stamped = |path: PathBuf| (before.get(&path).copied().unwrap_or_else(|| stamp(&path)), path);
                stamps_at_read = files.into_iter().map(stamped).map(|(stamp, path)| (path, stamp)).collect();
                current = new.or(current);
            }
            channel.send(message(outcome));
        }
    });
    sender
}

fn stamp(path: &Path) -> Option<FileStamp> {
    let metadata = path.metadata().ok()?;
    Some(FileStamp { modified: metadata.modified().ok()?, len: metadata.len() })
}
