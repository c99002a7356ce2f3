//! Fetches the few files of a point that a quick search needs.
//!
//! They are a repository of their own in the cache, at an address that no certificate can give. So nothing that looks
//! for a whole point ever finds them.

use std::sync::atomic::Ordering::Relaxed;

use holdmark_objects::{CaAccess, Manifest, Result};
use holdmark_validator::{Folder, Freshness, Wanted};

use super::Network;
use super::site::{Site, Transport};
use crate::cache::Repository;
use crate::lock;
use crate::transport::rsync::{Patience, Request};
use crate::transport::{Clients, erik};

/// The manifest, the CRL and three certificates. Each certificate costs a connection, and the whole point only one.
const MAX_PATTERNS: usize = 5;

fn over_rsync(access: &CaAccess) -> String {
    format!("{}#quick", access.manifest)
}

impl Network {
    /// The newest whole copy, and the newest part that has what is `wanted` if that is newer still.
    fn stored_with_part(
        &self,
        site: Site<'_>,
        wanted: Option<Wanted<'_>>,
    ) -> Result<(Option<Repository>, Option<Repository>)> {
        let whole = self.newest_stored(site)?;
        let Some(wanted) = wanted else { return Ok((whole, None)) };
        let direct = self.address(site, Transport::Rsync).map(|_| self.cache.repository(&over_rsync(site.access)));
        let has_it = |part: &Repository| {
            let Wanted::Certificate(name) = wanted else { return true };
            let folder = self.cache.current_folder(part, site.access.repository.as_str());
            folder.and_then(|folder| folder.read(name, None)).is_ok_and(|file| file.is_some())
        };
        let parts = direct.transpose()?.flatten().into_iter().chain(self.stored_by_relay(site, true)?).filter(has_it);
        let part = parts.max_by_key(|part| part.fetched_at);
        Ok((whole.clone(), part.filter(|part| Some(part.fetched_at) > whole.map(|whole| whole.fetched_at))))
    }

    /// Whether a search for the point, or for this part of it, would have to fetch.
    pub(super) fn is_due(&self, site: Site<'_>, wanted: Option<Wanted<'_>>) -> bool {
        let newest = || self.stored_with_part(site, wanted).ok().and_then(|(whole, part)| part.or(whole));
        self.fetched(site).next().is_none()
            && self.must_fetch(Freshness::Recent, newest().map(|found| found.fetched_at))
    }

    /// `None` if the whole point is as new as was asked for, or cheaper. `Err` if neither rsync nor a relay can give
    /// a part.
    pub(super) fn find_part(
        &self,
        site: Site<'_>,
        wanted: Wanted<'_>,
        freshness: Freshness,
    ) -> Result<Option<Repository>> {
        if self.fetched(site).next().is_some() {
            return Ok(None);
        }
        let (whole, part) = self.stored_with_part(site, Some(wanted))?;
        if !self.must_fetch(freshness, part.as_ref().or(whole.as_ref()).map(|found| found.fetched_at)) {
            self.used_stored.store(true, Relaxed);
            return Ok(part);
        }
        self.check_not_cut_off(site)?;
        let (access, patterns) = (site.access, patterns(site.access, wanted)?);
        let direct = self.address(site, Transport::Rsync).and_then(|_| {
            let (address, patience) =
                (over_rsync(access), if access.notify.is_some() { Patience::Hurried } else { Patience::Full });
            let request = Request { cache: &self.cache, donor: whole.as_ref(), patience, job: &self.job };
            let patterns = self.with_earlier(&address, patterns)?;
            let sync = |clients: &Clients| clients.rsync.sync_part(&access.repository, &address, &patterns, request);
            Some(self.once_at(&format!("{address} {patterns:?}"), &address, sync))
        });
        match (direct, self.consent.relay().zip(site.key).filter(|_| self.is_for_relay(site))) {
            (None | Some(Err(_)), Some((relay, key))) => {
                self.fetch_by_relay(site, Some(wanted), &erik::address(access, key, true, &relay)).map(Some)
            }
            (direct, _) => direct.transpose(),
        }
    }

    /// A part replaces the one before it, which another checklist of this run may need again. `None` if they
    /// need too many.
    fn with_earlier(&self, address: &str, patterns: Vec<String>) -> Option<Vec<String>> {
        let mut parts = lock(&self.parts);
        let all = parts.entry(address.to_owned()).or_default();
        all.extend(patterns);
        (all.len() <= MAX_PATTERNS).then(|| all.iter().cloned().collect())
    }
}

/// The names are checked here too, since they become a daemon's arguments.
fn patterns(access: &CaAccess, wanted: Wanted<'_>) -> Result<Vec<String>> {
    let checked = |name| Manifest::check_name(name).map(|()| name);
    let certificates = match wanted {
        Wanted::NoCertificate => None,
        Wanted::Certificate(name) => Some(checked(name)?),
        _ => Some("*.cer"),
    };
    Ok([checked(access.manifest.split().1)?, "*.crl"].into_iter().chain(certificates).map(str::to_owned).collect())
}
