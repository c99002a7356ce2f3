//! One try at bringing folders up to date: first their manifests, then only the listed files that we lack.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use holdmark_objects::{Manifest, Problem, Result, RsyncUri};

use super::Request;
use super::client::Client;
use super::draft::{Draft, Stored, is_manifest};
use super::limits::TOO_LARGE;
use super::protocol::{Entry, FAILED, Kind, Listing, Receiver, Selection, Session, check_size};
use super::socket::Socket;
use crate::Unit;
use crate::transport::shelf::Shelf;

/// Up to this many files, listing a folder is cheaper than the second connection that not listing it can cost.
const SMALL: usize = 100;
/// Daemons take 16,000 arguments at most.
const MAX_NAMED: usize = 10_000;
/// Folders with a manifest in one module: twice the CAs of the whole RPKI. And the bytes of their addresses.
const MAX_FOLDERS: usize = 100_000;
const MAX_ADDRESS_BYTES: usize = 32 << 20;
/// Folders that are stored in one transaction.
const BATCH: usize = 1000;
/// What the protocol adds to each file that it sends.
const FRAMING_BYTES: u64 = 44;

/// Whether our copies of manifests and CRLs are described to the server.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Deltas {
    Used,
    /// After a file came out wrong, in case the copy was at fault.
    Unused,
}

/// What became of the directories of a module.
#[derive(Default)]
pub(super) struct Survey {
    /// Those with a manifest, by their URIs.
    pub(super) stored: BTreeMap<String, Stored>,
    /// The paths of all, as hashes: there may be a million, and a collision costs only a connection.
    listed: HashSet<u64>,
    hasher: RandomState,
    /// Whether there may be more of them than the list showed.
    has_gaps: bool,
}

impl Survey {
    /// Whether the module surely has no directory at this path, which is empty or ends in a slash.
    pub(super) fn lacks(&self, path: &str) -> bool {
        !self.has_gaps && !path.is_empty() && !self.listed.contains(&self.hasher.hash_one(path.trim_end_matches('/')))
    }
}

pub(super) struct Refresh<'a> {
    client: &'a Client,
    request: Request<'a>,
    /// The directory that names are relative to.
    base: &'a RsyncUri,
    deltas: Deltas,
    /// By the path below `base`, which is empty or ends in a slash.
    drafts: BTreeMap<String, Draft>,
    shelf: Shelf,
    /// If only some files of the folder are wanted, their patterns.
    only: Option<&'a [String]>,
}

impl<'a> Refresh<'a> {
    pub(super) fn new(client: &'a Client, request: Request<'a>, base: &'a RsyncUri, deltas: Deltas) -> Result<Self> {
        let shelf = Shelf::new(request.cache.folder())?;
        Ok(Self { client, request, base, deltas, drafts: BTreeMap::new(), shelf, only: None })
    }

    /// The folder `base`, whole.
    pub(super) fn folder(mut self) -> Result<Stored> {
        let count = self.add_draft(self.base.to_string(), "")?.names().count();
        if count <= SMALL || !self.fetch_manifests()? {
            self.mirror()?;
        } else {
            self.fetch_lacking(count)?;
        }
        self.store_one()
    }

    /// The files of `base` that match `patterns`, as a repository of their own at `address`.
    ///
    /// Fails if they are many. The whole folder then costs little more, and is cheap to refresh.
    pub(super) fn part(mut self, address: String, patterns: &'a [String]) -> Result<Stored> {
        let check_few = |count| FAILED.unless(count <= SMALL, "Too many files match for a part to be worth it.");
        self.only = Some(patterns);
        let known = self.add_draft(address, "")?;
        check_few(known.names().filter(|name| matches(patterns, name)).count())?;
        self.session(Selection::Matching(patterns), |this, session, listing| {
            check_found(&session, listing)?;
            check_few(objects(listing).count())?;
            this.two_rounds(session, listing)
        })?;
        self.store_one()
    }

    /// Every folder below `base` that has a manifest, in one session.
    pub(super) fn module(mut self) -> Result<Survey> {
        let mut survey = self.session(Selection::Tree, |this, session, listing| {
            check_found(&session, listing)?;
            let survey = this.survey(listing)?;
            this.two_rounds(session, listing).map(|()| survey)
        })?;
        survey.stored.extend(self.store()?);
        Ok(survey)
    }

    fn add_draft(&mut self, address: String, path: &str) -> Result<&Draft> {
        let draft = Draft::new(self.request.cache, address, format!("{}{path}", self.base), self.request.donor)?;
        Ok(self.drafts.entry(path.to_owned()).or_insert(draft))
    }

    /// Makes the drafts. A folder that would fail gets none, so that one publisher cannot fail the others.
    fn survey(&mut self, listing: &Listing) -> Result<Survey> {
        let (mut survey, mut bytes) = (Survey { has_gaps: listing.has_gaps, ..Survey::default() }, 0);
        for entry in listing.entries() {
            let (path, name) = split(entry.name);
            // A link may lead to a directory.
            survey.has_gaps |= entry.kind == Kind::Other;
            if entry.kind == Kind::Directory {
                survey.listed.insert(survey.hasher.hash_one(entry.name));
            } else if is_object(&entry) && is_manifest(name) && !self.drafts.contains_key(path) {
                bytes += self.base.as_str().len() + path.len();
                let fits = self.drafts.len() < MAX_FOLDERS && bytes <= MAX_ADDRESS_BYTES;
                TOO_LARGE.unless(fits, "The module has more folders than the limit of 100,000.")?;
                self.add_draft(format!("{}{path}", self.base), path)?;
            }
        }
        for entry in objects(listing).filter(|entry| check_size(entry).is_err()) {
            self.drafts.remove(split(entry.name).0);
        }
        Ok(survey)
    }

    fn session<T>(
        &mut self,
        selection: Selection<'_>,
        work: impl FnOnce(&mut Self, Session<Socket>, &Listing) -> Result<T>,
    ) -> Result<T> {
        let (client, Request { patience, job, .. }) = (self.client, self.request);
        client.session(self.base, selection, patience, job, |session, listing| work(self, session, listing))
    }

    /// Makes the one draft follow the server's list.
    fn mirror(&mut self) -> Result<()> {
        self.session(Selection::Folder, |this, session, listing| {
            check_found(&session, listing)?;
            this.two_rounds(session, listing)
        })
    }

    fn two_rounds(&mut self, mut session: Session<Socket>, listing: &Listing) -> Result<()> {
        for (path, name) in objects(listing).map(|entry| split(entry.name)) {
            self.drafts.get_mut(path).into_iter().for_each(|draft| draft.offer(name));
        }
        self.drafts.values_mut().for_each(Draft::close);
        let first = self.choose(listing, &mut session, Draft::wants_at_once);
        if first.len() == objects(listing).count() {
            return session.finish(&first, self);
        }
        session.fetch(&first, self)?;
        let rest = self.choose(listing, &mut session, Draft::lacks);
        session.finish(&rest, self)
    }

    /// Without the list of a wide folder, which is as large as its manifest. Returns whether there were any.
    fn fetch_manifests(&mut self) -> Result<bool> {
        self.session(Selection::Matching(&["*.mft".into()]), |this, mut session, listing| {
            objects(listing).for_each(|entry| this.drafts.values_mut().for_each(|draft| draft.offer(entry.name)));
            let manifests = this.choose(listing, &mut session, |_, _| true);
            session.finish(&manifests, this).map(|()| !manifests.is_empty())
        })
    }

    /// By name, unless the names would be longer than the list of all `count` files.
    fn fetch_lacking(&mut self, count: usize) -> Result<()> {
        let names: Vec<_> = self.drafts.values().flat_map(Draft::lacking).collect();
        let selection = match names.len() {
            0 => return Ok(()),
            few if few <= MAX_NAMED.min(count / 2) => Selection::Matching(&names),
            _ => Selection::Folder,
        };
        self.session(selection, |this, mut session, listing| {
            let lacking = this.choose(listing, &mut session, Draft::lacks);
            session.finish(&lacking, this)
        })
    }

    /// The files to ask for. Tells the user how much that is.
    fn choose<'l>(
        &self,
        listing: &'l Listing,
        session: &mut Session<Socket>,
        is_wanted: impl Fn(&Draft, &str) -> bool,
    ) -> Vec<Entry<'l>> {
        let wanted = |entry: &Entry<'_>| {
            let (path, name) = split(entry.name);
            // A file that is too large fails its folder only if it is a manifest, or one lists it.
            let matters = |draft: &Draft| check_size(entry).is_ok() || is_manifest(name) || draft.lacks(name);
            self.drafts.get(path).is_some_and(|draft| is_wanted(draft, name) && matters(draft))
        };
        let chosen: Vec<_> = objects(listing).filter(wanted).collect();
        let bytes = chosen.iter().map(|entry| entry.size + FRAMING_BYTES).sum();
        session.wire().report_to(self.request.job.download(self.base, Some(bytes)));
        chosen
    }

    fn store_one(self) -> Result<Stored> {
        Ok(self.store()?.pop().map_or(Stored::Mismatched, |(_, stored)| stored))
    }

    fn store(self) -> Result<Vec<(String, Stored)>> {
        let (Request { cache, job, .. }, mut shelf) = (self.request, self.shelf.close()?);
        let drafts: Vec<_> = self.drafts.into_values().collect();
        let task = job.task(format!("Storing {}", self.base), Unit::Items, Some(drafts.len() as u64));
        let mut outcomes = Vec::new();
        for chunk in drafts.chunks(BATCH) {
            cache.batch(|batch| {
                for draft in chunk {
                    outcomes.push((draft.uri().to_owned(), draft.store(batch, &mut shelf)?));
                    task.advance(1)?;
                }
                Ok(())
            })?;
        }
        Ok(outcomes)
    }
}

impl Receiver for Refresh<'_> {
    fn basis(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let (path, name) = split(name);
        let draft = self.drafts.get(path).filter(|_| self.deltas == Deltas::Used);
        draft.map_or(Ok(None), |draft| draft.basis(self.request.cache, name))
    }

    fn take(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let ((path, name), only) = (split(name), self.only);
        let matters = |name: &str| only.is_none_or(|patterns| matches(patterns, name));
        self.drafts.get_mut(path).map_or(Ok(()), |draft| draft.take(name, bytes, &mut self.shelf, matters))
    }
}

fn matches(patterns: &[String], name: &str) -> bool {
    patterns.iter().any(|pattern| pattern.strip_prefix('*').map_or(pattern == name, |end| name.ends_with(end)))
}

/// The path, with its slash, and the name.
fn split(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('/').map_or(0, |slash| slash + 1))
}

fn is_object(entry: &Entry<'_>) -> bool {
    entry.kind == Kind::File && Manifest::check_name(split(entry.name).1).is_ok()
}

/// The files that a manifest could list. Links and devices are passed over, and are missing if one does.
fn objects(listing: &Listing) -> impl Iterator<Item = Entry<'_>> {
    listing.entries().filter(is_object)
}

/// An empty list is how a daemon says that it has no such path.
pub(super) fn check_found(session: &Session<Socket>, listing: &Listing) -> Result<()> {
    if listing.is_empty() { Err(not_found(session.complaint())) } else { Ok(()) }
}

pub(super) fn not_found(complaint: Option<&str>) -> Problem {
    FAILED.because(match complaint {
        Some(said) => format!("The server does not have it: \"{said}\"."),
        None => "The server does not have it.".into(),
    })
}
