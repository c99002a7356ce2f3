//! Fetches one directory at a time with the system's rsync (RFC 6481 section 3).

mod process;
mod server;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use holdmark_objects::{Digest, Fault, Manifest, Result, RsyncUri, sha256};
use server::Server;
use tempfile::TempDir;

use crate::Job;
use crate::cache::{Cache, unusable};
use crate::disk::read_object;
use crate::http::{TOO_SLOW, TRY_LATER};

pub(crate) const DOWNLOAD_PREFIX: &str = "rsync-";
/// Of a directory this large, only what its manifests newly list is fetched again.
const LARGE: usize = 100;
/// As many names as fit on any system's command line.
const MAX_NAMED: usize = 300;

const FAILED: Fault = Fault::unreachable("rsync.failed", TRY_LATER);

type Reached = Arc<OnceLock<Result<Arc<Server>>>>;

pub(crate) struct Rsync {
    allow_local: bool,
    /// A server that is down or silent is waited for only once in a run.
    servers: Mutex<HashMap<(String, u16, bool), Reached>>,
}

impl Rsync {
    pub(crate) fn new(allow_local: bool) -> Self {
        Self { allow_local, servers: Mutex::default() }
    }

    /// `in_hurry` means that RRDP could be used instead.
    fn transfer(&self, uri: &RsyncUri, only: &[String], into: &Path, in_hurry: bool, job: &Job) -> Result<()> {
        let (host, port) = uri.host_and_port();
        let servers = || self.servers.lock().unwrap_or_else(PoisonError::into_inner);
        let reached = servers().entry((host.to_owned(), port, in_hurry)).or_default().clone();
        let server =
            reached.get_or_init(|| Server::reach(host, port, self.allow_local, in_hurry, job).map(Arc::new)).clone();
        let result = server.and_then(|server| {
            process::run(&server, uri, only, into, job).inspect_err(|problem| {
                let failed = |in_hurry| ((host.to_owned(), port, in_hurry), Arc::new(Err(problem.clone()).into()));
                servers().extend([false, true].into_iter().filter(|_| problem.is(TOO_SLOW)).map(failed));
            })
        });
        result.map_err(|problem| problem.about(uri))
    }

    pub(crate) fn fetch_file(&self, cache: &Cache, uri: &RsyncUri, job: &Job) -> Result<Vec<u8>> {
        let download = new_download(cache)?;
        self.transfer(uri, &[], download.path(), false, job)?;
        let missing = || FAILED.because(format!("{uri}: The server has no such file within the limit of 32 MiB."));
        read_object(&download.path().join(uri.split().1))?.ok_or_else(missing)
    }

    pub(crate) fn sync(&self, cache: &Cache, uri: &RsyncUri, in_hurry: bool, job: &Job) -> Result<()> {
        let stored = cache.repository(uri.as_str())?.map(|found| cache.current_folder(&found, uri.as_str())?.digests());
        let stored = stored.transpose()?.unwrap_or_default();
        let mut download = new_download(cache)?;
        let mut unchanged = None;
        if stored.len() > LARGE {
            self.transfer(uri, &["*.mft".into()], download.path(), in_hurry, job)?;
            unchanged = self.fetch_listed(uri, &stored, download.path(), job);
        }
        if unchanged.is_none() {
            download = new_download(cache)?;
            self.transfer(uri, &[], download.path(), in_hurry, job)?;
        }
        cache.update(uri.as_str(), None, "", |update| {
            let (folder, mut kept) = (update.folder(uri.as_str())?, HashSet::new());
            for name in unchanged.iter().flatten() {
                kept.extend(update.current(folder, name)?.map(|file| file.id));
            }
            for name in names_in(download.path()) {
                let Some(bytes) = read_object(&download.path().join(&name))? else { continue };
                kept.insert(update.put(folder, &name, update.current(folder, &name)?, &sha256(&bytes), &bytes)?);
            }
            Ok(update.retire_others(&kept)?)
        })?;
        Ok(())
    }

    /// Fetches what the manifests in `into` list anew, and returns the other names. `None` if that did not work out.
    fn fetch_listed(
        &self,
        uri: &RsyncUri,
        stored: &HashMap<String, Digest>,
        into: &Path,
        job: &Job,
    ) -> Option<Vec<String>> {
        let (mut unchanged, mut changed) = (Vec::new(), Vec::new());
        for name in names_in(into) {
            for (name, digest) in Manifest::decode(&read_object(&into.join(name)).ok()??).ok()?.files() {
                (if stored.get(name) == Some(digest) { &mut unchanged } else { &mut changed }).push(name.to_owned());
            }
        }
        if changed.len() > MAX_NAMED {
            return None;
        }
        if !changed.is_empty() {
            self.transfer(uri, &changed, into, true, job).ok()?;
        }
        Some(unchanged)
    }
}

fn new_download(cache: &Cache) -> Result<TempDir> {
    let folder = std::path::absolute(cache.folder())
        .and_then(|folder| tempfile::Builder::new().prefix(DOWNLOAD_PREFIX).tempdir_in(folder));
    folder.map_err(|error| unusable(cache.folder(), &error))
}

/// Only names that a manifest could list.
fn names_in(folder: &Path) -> Vec<String> {
    let names =
        folder.read_dir().into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok());
    names.filter(|name| Manifest::check_name(name).is_ok()).collect()
}
