//! Enrolment (RFC 8183): our identity, the two requests, and the two responses.

use holdmark_objects::{Action, Fault, Problem, Result};
use holdmark_protocol::setup::{ChildRequest, ParentResponse, PublisherRequest, RepositoryResponse, ServiceUri};
use serde::Serialize;
use ts_rs::TS;

use crate::Session;
use crate::keys::Usual;
use crate::model::{Ca, CaKind, Identity, Parent, Peer, Repository};
use crate::one_time::lasting_key;
use crate::roll::{Ending, Staging};
use crate::store::damaged;

/// To be shown before anyone enrols.
pub const HOSTED_ROAS: (Fault, &str) = (
    Fault::refused("ca.hosted-roas", "Bring them along first, with `holdmark roa copy` or `holdmark roa import`.")
        .action(Action::BringRoas),
    "Going delegated can end your hosted ROAs: at RIPE NCC it ends the hosted CA, and ARIN and APNIC switch on request. \
     Your routes then have no ROAs until this CA publishes them.",
);
const DAYS: Fault = Fault::local("ca.manifest-days", "Choose from 1 to 90 days.");

/// What a response says, and what accepting it does.
#[derive(Clone, Debug, Serialize, TS)]
pub struct SetupPreview {
    /// The parent's handle, or the repository's base address.
    pub name: String,
    /// Where signed requests will go. Accepting the response is the user's leave to connect there.
    pub service_uri: String,
    /// What the server calls us, which need not be the CA's name.
    pub our_handle: String,
    /// Only a repository has one. It goes into our certificate requests.
    pub rrdp_uri: Option<String>,
    /// Of the server's identity certificate: foreign text, which nobody vouches for.
    pub identity_subject: String,
    /// The key that is pinned: every reply must be signed under it.
    pub identity_key: String,
    /// Only a move to another repository ends anything.
    #[serde(flatten)]
    pub ending: Ending,
}

impl Session<'_> {
    /// Makes a delegated CA with an identity key and no servers. The first key of a data folder may ask for a
    /// passphrase.
    pub fn create(&self, name: &str, manifest_days: Option<u16>) -> Result<()> {
        let (mut ca, now) = (Ca::new(name, CaKind::Delegated)?, self.now());
        ca.manifest_days = manifest_days.map_or(Ok(ca.manifest_days), checked_days)?;
        drop(self.claim(name)?);
        ca.unsaved.protection = Some(self.protection_for_new(ca.kind, Usual::Needed)?);
        let _lock = self.claim(name)?;
        let key = lasting_key()?;
        let certificate = holdmark_protocol::Identity::create(&key, now)?.der().to_vec();
        ca.identity = Some(Identity { key: self.keep_key(&mut ca, &key)?, certificate });
        ca.note(now, "Made the CA and its identity.");
        self.store.save(&mut ca)
    }

    /// From 1 to 90: how long the CA may be offline. The next sync issues a manifest of that length.
    pub fn set_manifest_days(&self, name: &str, days: u16) -> Result<()> {
        let (_lock, mut ca) = self.edit(name)?;
        ca.check_ours()?;
        ca.manifest_days = checked_days(days)?;
        if ca.has_servers() {
            self.unlock_to_decide(&ca)?;
        }
        ca.note(self.now(), format!("Manifests now last {days} days."));
        self.store.save(&mut ca)
    }

    /// The XML for a parent (RFC 8183 section 5.2.1). It holds nothing secret, and is the same every time.
    pub fn child_request(&self, name: &str) -> Result<String> {
        let (name, identity) = self.identity(name)?;
        Ok(ChildRequest { child: name.parse()?, tag: None, identity }.to_xml())
    }

    /// The XML for a repository (RFC 8183 section 5.2.3), with the same identity as the child request.
    pub fn publisher_request(&self, name: &str) -> Result<String> {
        let (name, identity) = self.identity(name)?;
        Ok(PublisherRequest { publisher: name.parse()?, tag: None, identity }.to_xml())
    }

    fn identity(&self, name: &str) -> Result<(String, holdmark_protocol::Identity)> {
        let ca = self.load(name)?;
        ca.check_delegated()?;
        let identity = ca.identity.ok_or_else(|| damaged("the CA has no identity"))?;
        Ok((ca.name, holdmark_protocol::Identity::from_der(&identity.certificate)?))
    }

    /// A new response from a parent that we have replaces the old one in place, and keeps the keys.
    pub fn add_parent(&self, name: &str, xml: &[u8], dry_run: bool) -> Result<(SetupPreview, Vec<Problem>)> {
        let (_lock, mut ca) = self.edit(name)?;
        ca.check_delegated()?;
        let response = ParentResponse::read(xml)?;
        let (handle, peer) =
            (response.parent.as_str(), peer(&response.service, response.child.as_str(), &response.identity));
        // Handles alone do not tell registries apart: every Krill testbed has the same.
        let is_same = |old: &Parent| {
            let same_server = old.peer.service_uri == peer.service_uri || old.peer.certificate == peer.certificate;
            old.handle == handle && old.peer.our_handle == peer.our_handle && same_server
        };
        let mut preview = preview(handle, &peer, &response.identity);
        if let Some(old) = ca.parents.iter_mut().find(|old| is_same(old)) {
            let keys = "Keys stay as they are, unless one has been revoked: a new key then takes its place.";
            preview.ending.effect = format!("Replaces the details of the parent {}. {keys}", old.name);
            (old.peer, old.leaving, old.enrolled_again) = (old.peer.renewed(peer), false, true);
        } else {
            let candidates =
                std::iter::once(handle.to_owned()).chain((2..).map(|count: u32| format!("{handle}-{count}")));
            let name = { candidates }.find(|name| ca.parents.iter().all(|old| old.name != *name)).unwrap_or_default();
            preview.ending.effect = format!("Adds the parent {name}, which is then asked for a certificate.");
            ca.parents.push(Parent { name, handle: handle.into(), peer, leaving: false, enrolled_again: false });
        }
        if !dry_run {
            self.accept(ca, &preview, "parent")?;
        }
        Ok((preview, response.identity.warnings(self.now())))
    }

    /// Another repository than the present one means a move, which is a key roll.
    pub fn set_repository(&self, name: &str, xml: &[u8], dry_run: bool) -> Result<(SetupPreview, Vec<Problem>)> {
        let (_lock, mut ca) = self.edit(name)?;
        ca.check_delegated()?;
        let RepositoryResponse { service, publisher, sia_base: base, notification: notify, identity, .. } =
            RepositoryResponse::read(xml)?;
        let peer = peer(&service, publisher.as_str(), &identity);
        let mut preview = preview(base.as_str(), &peer, &identity);
        preview.rrdp_uri = notify.as_ref().map(ToString::to_string);
        let repository = match ca.repositories.iter().position(|old| old.base == base) {
            Some(index) => {
                let old = ca.repositories.remove(index);
                Repository { peer: old.peer.renewed(peer), notify, ..old }
            }
            None => Repository {
                peer,
                base,
                notify,
                dropped: Default::default(),
                pending: false,
                unknown: Vec::new(),
                has_trace: false,
                batch_size: None,
            },
        };
        // The key that each class will end up with: its new one, or else its current one.
        let heirs = ca.classes.iter().map(|class| class.keys.iter().find(|key| key.is_new()).or(class.current()));
        let moving = heirs.enumerate().filter(|(_, heir)| heir.is_some_and(|key| !repository.hosts(key)));
        let moving: Vec<usize> = moving.map(|(index, _)| index).collect();
        preview.ending = if moving.is_empty() {
            Ending { effect: format!("The CA publishes at {}.", repository.base), ..Ending::default() }
        } else {
            let old = ca.classes.iter().filter_map(|class| ca.repository_of(class.current()?)).next();
            let from = old.map(|old| format!(" from {}", old.base)).unwrap_or_default();
            let how = match ca.restored {
                Some(_) => "under a new key: at once if the old one has been revoked, and else after 24 hours.",
                None => "with a key roll. It takes effect after 24 hours, and can be called off until then.",
            };
            self.ending(&ca, &format!("The CA moves{from} to {} {how}", repository.base))?
        };
        // A key that is asked for under other details must not wait a day to be asked for again.
        ca.keys_mut().for_each(|key| key.asked = None);
        ca.repositories
            .retain(|old| old.pending || ca.classes.iter().flat_map(|class| &class.keys).any(|key| old.hosts(key)));
        ca.repositories.push(repository);
        ca.called_off.take_if(|_| !moving.is_empty());
        if !dry_run {
            moving.into_iter().try_for_each(|class| self.start_roll(&mut ca, class, Staging::Full))?;
            self.accept(ca, &preview, "repository")?;
        }
        Ok((preview, identity.warnings(self.now())))
    }

    fn accept(&self, mut ca: Ca, preview: &SetupPreview, role: &str) -> Result<()> {
        if ca.has_servers() {
            self.unlock_to_decide(&ca)?;
        }
        ca.note(self.now(), format!("Accepted the {role} response of {} at {}.", preview.name, preview.service_uri));
        ca.schedule.attempted = None;
        self.store.save(&mut ca)
    }
}

impl Peer {
    /// New details for the same server. Its clock is still known, and ours must still not run backwards.
    fn renewed(&self, new: Self) -> Self {
        let is_same = new.certificate == self.certificate;
        Self { last_sent: self.last_sent, last_received: self.last_received.filter(|_| is_same), ..new }
    }
}

fn peer(service: &ServiceUri, our_handle: &str, identity: &holdmark_protocol::Identity) -> Peer {
    let (service_uri, our_handle, certificate) = (service.as_str().into(), our_handle.into(), identity.der().to_vec());
    Peer { service_uri, our_handle, certificate, last_sent: None, last_received: None }
}

fn checked_days(days: u16) -> Result<u16> {
    DAYS.unless((1..=90).contains(&days), &format!("A manifest cannot last {days} days.")).map(|()| days)
}

fn preview(name: &str, peer: &Peer, identity: &holdmark_protocol::Identity) -> SetupPreview {
    SetupPreview {
        name: name.into(),
        service_uri: peer.service_uri.clone(),
        our_handle: peer.our_handle.clone(),
        rrdp_uri: None,
        identity_subject: identity.subject(),
        identity_key: identity.key().id().to_string(),
        ending: Ending::default(),
    }
}
