//! One publication point, and the copies that the cache and this run have of it.

use std::borrow::Cow;

use holdmark_objects::{CaAccess, KeyId, PublicKey, Result};
use holdmark_validator::ValidCa;

use super::Network;
use crate::cache::Repository;
use crate::lock;
use crate::transport::erik;

/// A CA's publication point.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub(super) access: &'a CaAccess,
    /// A relay cannot be asked without it.
    pub(super) key: Option<&'a PublicKey>,
    /// `None` for a CA of the user's own.
    pub(super) anchor: Option<KeyId>,
}

impl<'a> From<&'a ValidCa> for Site<'a> {
    fn from(ca: &'a ValidCa) -> Self {
        Self { access: ca.access(), key: Some(ca.key()), anchor: Some(ca.anchor_key()) }
    }
}

/// In the order in which their failures are told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Transport {
    Relay,
    Rrdp,
    Rsync,
}

pub(super) const TRANSPORTS: [Transport; 3] = [Transport::Rrdp, Transport::Rsync, Transport::Relay];

impl Network {
    /// Where the cache keeps what this transport brings. `None` if it is not used for this point.
    pub(super) fn address<'a>(&self, site: Site<'a>, transport: Transport) -> Option<Cow<'a, str>> {
        match transport {
            Transport::Relay => {
                let relay = self.consent.relay()?;
                Some(erik::address(site.access, site.key?, false, &relay).into())
            }
            _ if self.consent.is_relay_alone() => None,
            Transport::Rrdp => site.access.notify.as_ref().map(|uri| uri.as_str().into()),
            Transport::Rsync => Some(site.access.repository.as_str().into()),
        }
    }

    /// `None` unless a fetch has ended in this run.
    pub(super) fn outcome(&self, site: Site<'_>, transport: Transport) -> Option<Result<Repository>> {
        lock(&self.fetched).get(&*self.address(site, transport)?)?.get().cloned()
    }

    /// The copies that this run has brought up to date.
    pub(super) fn fetched<'a>(&'a self, site: Site<'a>) -> impl Iterator<Item = Repository> + 'a {
        TRANSPORTS.into_iter().filter_map(move |transport| self.outcome(site, transport)?.ok())
    }

    pub(super) fn stored(&self, site: Site<'_>, transport: Transport) -> Result<Option<Repository>> {
        match (transport, self.address(site, transport)) {
            (Transport::Relay, _) => self.stored_by_relay(site, false),
            (_, None) => Ok(None),
            (Transport::Rsync, Some(address)) => self.cache.repository(&address),
            (Transport::Rrdp, Some(address)) => {
                if let Some(known) = lock(&self.stored).get(&*address) {
                    return Ok(known.clone());
                }
                let found = self.cache.repository(&address)?.map(Repository::without_state);
                lock(&self.stored).insert(address.into_owned(), found.clone());
                Ok(found)
            }
        }
    }

    /// Offline, that of any relay. Online, only that of the one in use.
    pub(super) fn stored_by_relay(&self, site: Site<'_>, is_part: bool) -> Result<Option<Repository>> {
        let start = || site.key.map(|key| erik::address_start(site.access, key, is_part));
        let found = match self.consent.relay() {
            Some(relay) => site.key.map(|key| self.cache.repository(&erik::address(site.access, key, is_part, &relay))),
            None if self.clients.is_none() && self.has_relayed() => start().map(|start| self.cache.newest_at(&start)),
            None => None,
        };
        Ok(found.transpose()?.flatten())
    }

    /// Spares a whole tree one query for each point.
    fn has_relayed(&self) -> bool {
        *self.has_relayed.get_or_init(|| self.cache.newest_at("erik:").is_ok_and(|index| index.is_some()))
    }

    pub(super) fn newest_stored(&self, site: Site<'_>) -> Result<Option<Repository>> {
        let stored =
            TRANSPORTS.into_iter().map(|transport| self.stored(site, transport)).collect::<Result<Vec<_>>>()?;
        Ok(stored.into_iter().flatten().max_by_key(|found| found.fetched_at))
    }

    /// Those that came from the repository itself, whether or not this run may fetch from there.
    pub(super) fn stored_directly(&self, access: &CaAccess) -> Result<Vec<Repository>> {
        let addresses = access.notify.iter().map(|uri| uri.as_str()).chain([access.repository.as_str()]);
        addresses.filter_map(|address| self.cache.repository(address).transpose()).collect()
    }
}
