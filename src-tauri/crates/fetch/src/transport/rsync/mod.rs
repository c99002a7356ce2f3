//! Fetches from rsync daemons into the cache (RFC 6481 section 3), with no rsync program.
//!
//! Each directory is a repository of its own in the cache, whether it came alone or with its whole module.

mod client;
mod draft;
mod protocol;
mod refresh;
mod socket;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, OnceLock};

use client::Client;
pub(crate) use client::Patience;
use draft::Stored;
use holdmark_objects::{Fault, Problem, Result, RsyncUri};
use protocol::{GARBLED, Kind, Receiver, Selection};
pub(crate) use protocol::{Wire, shown};
use refresh::{Deltas, Refresh, Survey, check_found, not_found};
pub(crate) use socket::{Limits, Socket};

use super::limits;
use crate::cache::{Cache, Repository, UNUSABLE};
use crate::uplink::Uplink;
use crate::{Job, lock};

/// Tries that other processes may make vain, by storing the same folder first.
const MAX_OVERTAKEN: usize = 5;

/// The failures, beside silence, that a firewall causes.
pub(crate) const BLOCKED: &[Fault] = &[protocol::FAILED, protocol::BAD_REPLY, socket::RESET];

/// Where a fetch goes, and how it waits.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) cache: &'a Cache,
    /// Another copy of the directory. On a first fetch, files that it has with the listed hash are not asked for.
    pub(crate) donor: Option<&'a Repository>,
    pub(crate) patience: Patience,
    pub(crate) job: &'a Job,
}

/// Lives for one run.
pub(crate) struct Rsync {
    client: Client,
    /// `None` for a module that could not be fetched whole.
    modules: Mutex<HashMap<RsyncUri, Arc<OnceLock<Option<Survey>>>>>,
    /// The directories of those that a certificate has named.
    asked: Mutex<HashSet<String>>,
}

impl Rsync {
    pub(crate) fn new(uplink: &Uplink, cache: &Cache) -> Self {
        Self { client: Client::new(uplink, cache), modules: Mutex::default(), asked: Mutex::default() }
    }

    /// Why no session with this directory's server has been opened, if one was tried.
    pub(crate) fn blockage(&self, uri: &RsyncUri) -> Option<Problem> {
        self.client.blockage(uri)
    }

    /// Has its server tried again if only an earlier run has found it silent. Says whether that is so.
    pub(crate) fn doubt_blockage(&self, uri: &RsyncUri) -> bool {
        self.client.doubt_blockage(uri)
    }

    /// Whether its server would be waited for, with this much patience.
    pub(crate) fn would_try(&self, uri: &RsyncUri, patience: Patience) -> bool {
        self.client.check_not_given_up(uri, patience).is_ok()
    }

    /// The directories that came with a module, and that nothing has asked for.
    pub(crate) fn unasked(&self) -> Vec<String> {
        let (modules, asked) = (lock(&self.modules), lock(&self.asked));
        let stored = modules.values().filter_map(|once| once.get()?.as_ref()).flat_map(|survey| survey.stored.keys());
        stored.filter(|uri| !asked.contains(*uri)).cloned().collect()
    }

    /// One file, which is not stored.
    pub(crate) fn fetch_file(&self, uri: &RsyncUri, job: &Job) -> Result<Vec<u8>> {
        let name = [uri.split().1.to_owned()];
        let fetched = self.client.session(uri, Selection::Matching(&name), Patience::Full, job, |session, listing| {
            check_found(&session, listing)?;
            let (files, mut file) = (listing.entries().filter(|entry| entry.kind == Kind::File), OneFile(None));
            session.finish(&files.collect::<Vec<_>>(), &mut file)?;
            file.0.ok_or_else(|| not_found(None))
        });
        fetched.map_err(|problem| problem.about(uri))
    }

    /// Brings one directory up to date. Afterwards the cache holds its manifests, and all that the server has of the
    /// files that they list.
    pub(crate) fn sync_folder(&self, uri: &RsyncUri, request: Request<'_>) -> Result<()> {
        self.settle(uri, request, Refresh::folder)
    }

    /// As [`Rsync::sync_folder`], for the files that match `patterns` alone. They are stored at `address`.
    pub(crate) fn sync_part(
        &self,
        uri: &RsyncUri,
        address: &str,
        patterns: &[String],
        request: Request<'_>,
    ) -> Result<()> {
        self.settle(uri, request, |refresh| refresh.part(address.to_owned(), patterns))
    }

    /// As [`Rsync::sync_folder`], but the first call for a module fetches all of it in one session.
    ///
    /// A directory that this leaves in doubt gets a session of its own.
    pub(crate) fn sync_with_module(&self, uri: &RsyncUri, request: Request<'_>) -> Result<()> {
        let module = module_of(uri)?;
        lock(&self.asked).insert(uri.to_string());
        let once = lock(&self.modules).entry(module.clone()).or_default().clone();
        let fetch = |deltas| Refresh::new(&self.client, Request { donor: None, ..request }, &module, deltas)?.module();
        let again = |problem: Problem| problem.is(GARBLED).then(|| fetch(Deltas::Unused).ok())?;
        let survey = once.get_or_init(|| fetch(Deltas::Used).map_or_else(again, Some));
        match survey {
            Some(survey) if survey.stored.get(uri.as_str()) == Some(&Stored::Whole) => Ok(()),
            Some(survey) if survey.lacks(&uri.as_str()[module.as_str().len()..]) => Err(not_found(None).about(uri)),
            _ => self.sync_folder(uri, request),
        }
    }

    /// If the point changes under `fetch`, it gets one more try. A point that is still wrong is stored as it is: the
    /// validator will say what is wrong with it, and must see its CRL.
    fn settle<'a>(
        &'a self,
        uri: &'a RsyncUri,
        request: Request<'a>,
        fetch: impl Fn(Refresh<'a>) -> Result<Stored>,
    ) -> Result<()> {
        let attempt = |deltas| {
            for _ in 0..MAX_OVERTAKEN {
                match fetch(Refresh::new(&self.client, request, uri, deltas)?)? {
                    Stored::Overtaken => {}
                    stored => return Ok(stored),
                }
            }
            Err(UNUSABLE.because("Other processes kept changing it in the cache."))
        };
        let settled = match attempt(Deltas::Used) {
            Ok(Stored::Whole) => Ok(()),
            Ok(_) => attempt(Deltas::Used).map(drop).or_else(|_| request.job.check()),
            Err(problem) if problem.is(GARBLED) => attempt(Deltas::Unused).map(drop),
            Err(problem) => Err(problem),
        };
        settled.map_err(|problem| problem.about(uri))
    }
}

fn module_of(uri: &RsyncUri) -> Result<RsyncUri> {
    let below = uri.path().split_once('/').map_or("", |(_, below)| below);
    uri.as_str()[..uri.as_str().len() - below.len()].parse()
}

struct OneFile(Option<Vec<u8>>);

impl Receiver for OneFile {
    fn basis(&self, _: &str) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }

    fn take(&mut self, _: &str, bytes: &[u8]) -> Result<()> {
        self.0 = Some(bytes.to_vec());
        Ok(())
    }
}
