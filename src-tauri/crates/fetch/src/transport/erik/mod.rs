//! Fetches publication points through an Erik relay (draft-ietf-sidrops-rpki-erik-protocol-07 section 4).
//!
//! The relay says which manifest is a CA's, and all else is asked for by a hash that the manifest lists. Whether that
//! manifest is valid, and the CA's latest, is for the validator to find.

mod catalogue;
mod relay;

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use catalogue::Catalogue;
use holdmark_objects::{
    Action, CaAccess, Digest, Fault, MAX_OBJECT_BYTES, Manifest, Problem, PublicKey, Result, sha256,
};
use holdmark_validator::Wanted;
pub use relay::Relay;
use relay::{Line, in_lanes};

use super::http::Http;
use super::limits::{TOO_LARGE, TOTAL_LIMIT};
use super::shelf::{Shelf, Slot};
use crate::cache::{Cache, Repository};
use crate::{Job, Unit, lock};

/// For the files of one search, where the user has asked for a quick check.
const MAX_REQUESTS: usize = 1000;
/// Of one point, as over rsync.
const MAX_BYTES: u64 = 8 << 30;

pub(crate) const TOO_WIDE: Fault =
    Fault::unreachable("relay.too-many-requests", "For the full check, verify with --full in place of --quick.")
        .action(Action::ChooseRelay);
pub(crate) const WITHHELD: Fault =
    Fault::unreachable("relay.withheld", "Try again later, or without this relay.").action(Action::ChooseRelay);
pub(crate) const ALTERED: Fault =
    Fault::unreachable("relay.altered", "Use another relay, or none, and tell this one's operator.")
        .rule("RFC 6920 section 4")
        .action(Action::ChooseRelay);

/// One point, or a part of it.
#[derive(Clone, Copy)]
pub(crate) struct Order<'a> {
    pub(crate) relay: &'a Relay,
    pub(crate) key: &'a PublicKey,
    pub(crate) access: &'a CaAccess,
    /// `None` for all that the manifest lists.
    pub(crate) part: Option<Wanted<'a>>,
    /// Whether [`MAX_REQUESTS`] applies.
    pub(crate) is_frugal: bool,
    /// Other copies of the point, from which files are taken by their hashes.
    pub(crate) donors: &'a [Repository],
}

/// The start of a copy's address in the cache, which the relay's own completes. No certificate can give such a one.
pub(crate) fn address_start(access: &CaAccess, key: &PublicKey, is_part: bool) -> String {
    format!("{}#{}{}@", access.manifest, key.id(), if is_part { "-quick" } else { "" })
}

/// The whole of it.
pub(crate) fn address(access: &CaAccess, key: &PublicKey, is_part: bool, relay: &Relay) -> String {
    format!("{}{relay}", address_start(access, key, is_part))
}

/// The relay in such an address.
pub(crate) fn relay_in(address: &str) -> Option<&str> {
    Some(address.strip_prefix("rsync://")?.split_once('#')?.1.split_once('@')?.1)
}

type Loaded = Arc<OnceLock<Result<Arc<Catalogue>>>>;

/// Lives for one run, in which each index is fetched once.
#[derive(Default)]
pub(crate) struct Erik {
    catalogues: Mutex<HashMap<(Relay, String), Loaded>>,
    requests: AtomicUsize,
    /// See [`Line::large`].
    large: Mutex<()>,
}

impl Erik {
    /// Each search has its own [`MAX_REQUESTS`].
    pub(crate) fn start_search(&self) {
        self.requests.store(0, Relaxed);
    }

    /// Fails unless the relay has a good index for `host`.
    pub(crate) fn try_index(http: &Http, relay: &Relay, host: &str, job: &Job) -> Result<()> {
        let line = Line { http, relay, deadline: Instant::now() + TOTAL_LIMIT, job, large: &Mutex::default() };
        Catalogue::load(line, &Cache::temporary()?, host).map(drop)
    }

    /// Brings the copy in the cache up to date. If a listed file cannot be had, the rest is stored and the reason is
    /// returned: the validator must still see the CRL.
    pub(crate) fn sync(&self, http: &Http, cache: &Cache, order: Order<'_>, job: &Job) -> Result<Option<Problem>> {
        let Order { relay, key, access, .. } = order;
        let line = Line { http, relay, deadline: Instant::now() + TOTAL_LIMIT, job, large: &self.large };
        let host = access.manifest.host_and_port().0.trim_end_matches('.');
        let once = lock(&self.catalogues).entry((relay.clone(), host.to_owned())).or_default().clone();
        let catalogue = once.get_or_init(|| Catalogue::load(line, cache, host).map(Arc::new)).clone()?;
        let listed = catalogue.manifest(line, cache, key.id(), &access.manifest)?;

        let name = access.manifest.split().1;
        let held = |name: &str, digest: &Digest| held(cache, order, name, digest);
        let der = match held(name, &listed.digest)? {
            Some(der) => der,
            None => line.object(&listed.digest, MAX_OBJECT_BYTES, access.manifest.as_str())?,
        };
        // It chooses what is downloaded, so it must be the CA's.
        let manifest = Manifest::decode(&der).map_err(|problem| line.blame(problem.about(&access.manifest)))?;
        let is_genuine =
            manifest.envelope.certificate.is_signed_by(&key.verifier()) && manifest.envelope.check_signature().is_ok();
        ALTERED.unless(
            is_genuine,
            &format!("The relay {relay} gave a manifest that the CA has not signed, for {}.", access.manifest),
        )?;
        let gather = |part| {
            let mut draft = Draft::new(cache, Order { part, ..order })?;
            draft.take(name, listed.digest, &der)?;
            draft.gather(&manifest).map(|()| draft)
        };
        let mut draft = gather(order.part)?;
        let needed = draft.lacking.len();
        let fits = !order.is_frugal || needed <= 2 && order.part.is_some() || self.spend(needed);
        if !fits {
            // The quick check that follows starts from this manifest.
            draft = gather(Some(Wanted::NoCertificate))?;
        }
        let flaw = draft.fetch(line).err();
        draft.store()?;
        job.check()?;
        let message = format!(
            "The full check of {} would take {needed} requests to the relay, and a quick one makes at most 1,000.",
            access.repository
        );
        TOO_WIDE.unless(fits || order.part.is_some(), &message).map(|()| flaw)
    }

    fn spend(&self, needed: usize) -> bool {
        let spend = |spent| Some(spent + needed).filter(|all| *all <= MAX_REQUESTS);
        self.requests.fetch_update(Relaxed, Relaxed, spend).is_ok()
    }
}

fn held(cache: &Cache, order: Order<'_>, name: &str, digest: &Digest) -> Result<Option<Vec<u8>>> {
    let mut found = order.donors.iter().map(|donor| cache.file(donor, order.access.repository.as_str(), name, digest));
    found
        .find(|found| found.as_ref().map_or(true, |bytes| bytes.as_ref().is_some_and(|it| sha256(it) == *digest)))
        .unwrap_or(Ok(None))
}

/// The next state of one copy.
struct Draft<'a> {
    cache: &'a Cache,
    order: Order<'a>,
    address: String,
    /// What the copy holds now.
    stored: HashMap<String, Digest>,
    shelf: Shelf,
    /// With no slot if the copy has it already.
    files: Vec<(&'a str, Digest, Option<Slot>)>,
    /// The CRL first.
    lacking: Vec<(&'a str, Digest)>,
}

impl<'a> Draft<'a> {
    fn new(cache: &'a Cache, order: Order<'a>) -> Result<Self> {
        let address = address(order.access, order.key, order.part.is_some(), order.relay);
        let digests = |own| cache.current_folder(&own, order.access.repository.as_str())?.digests();
        let stored = cache.repository(&address)?.map(digests).transpose()?.unwrap_or_default();
        Ok(Self {
            cache,
            order,
            address,
            stored,
            shelf: Shelf::new(cache.folder())?,
            files: Vec::new(),
            lacking: Vec::new(),
        })
    }

    fn take(&mut self, name: &'a str, digest: Digest, bytes: &[u8]) -> Result<()> {
        TOO_LARGE.unless(self.shelf.bytes() < MAX_BYTES, "The files are larger than the limit of 8 GiB in all.")?;
        let slot = (self.stored.get(name) != Some(&digest)).then(|| self.shelf.put(bytes)).transpose()?;
        self.files.push((name, digest, slot));
        Ok(())
    }

    /// Sorts the listed files into those at hand and those to ask for. A part keeps the certificates of earlier checks.
    fn gather(&mut self, manifest: &'a Manifest) -> Result<()> {
        let (crl, own_name) = (manifest.crl(), self.order.access.manifest.split().1);
        for (name, digest) in
            [crl].into_iter().chain(manifest.files().filter(|(name, _)| ![crl.0, own_name].contains(name)))
        {
            let is_wanted = match self.order.part {
                Some(Wanted::Certificate(wanted)) => name == wanted,
                Some(Wanted::AnyCertificate) => name.ends_with(".cer"),
                part => part.is_none(),
            };
            if self.stored.get(name) == Some(digest) {
                self.files.push((name, *digest, None));
            } else if is_wanted || name == crl.0 {
                match held(self.cache, self.order, name, digest)? {
                    Some(bytes) => self.take(name, *digest, &bytes)?,
                    None => self.lacking.push((name, *digest)),
                }
            }
        }
        Ok(())
    }

    /// Ends at the first file that cannot be had.
    fn fetch(&mut self, line: Line<'_>) -> Result<()> {
        let (lacking, folder) = (std::mem::take(&mut self.lacking), &self.order.access.repository);
        let task = line.job.task(format!("Asking the relay for {folder}"), Unit::Items, Some(lacking.len() as u64));
        let (draft, job) = (Mutex::new(self), &line.job.quietly());
        in_lanes(&lacking, |(name, digest)| {
            let bytes = Line { job, ..line }.object(digest, MAX_OBJECT_BYTES, &format!("{folder}{name}"))?;
            lock(&draft).take(name, *digest, &bytes).and_then(|()| task.advance(1))
        })
    }

    fn store(self) -> Result<()> {
        let mut shelf = self.shelf.close()?;
        let stored = self.cache.update(&self.address, None, "", |update| {
            let (folder, mut kept) = (update.folder(self.order.access.repository.as_str())?, HashSet::new());
            for (name, digest, slot) in self.files {
                let old = update.current(folder, name)?;
                kept.extend(match slot {
                    Some(slot) => Some(update.put(folder, name, old, &digest, &shelf.get(slot)?)?),
                    None => old.map(|old| old.id),
                });
            }
            Ok(update.retire_others(&kept)?)
        });
        stored.map(drop)
    }
}
