//! One CA's stored state: a document that is read, changed under the CA's lock, and committed whole.
//!
//! These types are a stored format. A change that an older version would misread needs a new migration in `store`.

mod checklist;
mod custody;
mod due;
pub(crate) mod encoding;
mod entry;
mod finding;
pub(crate) mod key;
mod letter;
mod peers;

use holdmark_objects::{Action, Digest, Fault, KeyId, Payload, Problem, Resources, Result, Timestamp, sha256};
use holdmark_routes::Routes;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::store::ProtectionId;
use crate::time::{DAY, between};

pub use checklist::Choices;
pub(crate) use checklist::Record;
pub(crate) use custody::{Custody, Doubt, Halt, Sighting, Stop};
pub(crate) use due::Plan;
pub(crate) use entry::Entry;
pub use entry::{HistoryItem, HistoryKind};
pub(crate) use finding::{Finding, Findings, Flaws, Followed, News};
pub use finding::{KrillSource, Look};
pub(crate) use key::{Certified, Content, Key, Product, Revoked, Stage};
pub use letter::LetterRecord;
pub(crate) use peers::{Identity, Parent, Peer, Repository};

/// No other kind of CA may take it, in any case.
pub(crate) const PRACTICE_NAME: &str = "practice";

const NAME: Fault = Fault::local("ca.name", "Use up to 255 letters, digits, '-', '_' and '/'.");
pub(crate) const SIGN_ONLY: Fault =
    Fault::refused("ca.sign-only", "Do this in the program that runs the CA; Holdmark only signs with its key.")
        .action(Action::SignOnly);
pub(crate) const NOT_DELEGATED: Fault =
    Fault::refused("ca.not-delegated", "Make a CA of your own with `holdmark ca create`.").action(Action::EnrolOwnCa);
pub(crate) const RETIRED: Fault =
    Fault::refused("ca.retired", "Make a new CA with `holdmark ca create`.").action(Action::EnrolOwnCa);

/// Who vouches for a CA and who publishes for it. It never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum CaKind {
    /// Under a trust anchor of its own, which only this installation knows.
    Practice,
    /// Another program owns its manifest and CRL.
    Imported,
    /// Certified by a parent (RFC 6492) and published in a repository (RFC 8181): the only kind that talks to servers.
    Delegated,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ca {
    pub name: String,
    pub kind: CaKind,
    pub manifest_days: u16,
    pub identity: Option<Identity>,
    /// The practice trust anchor.
    pub anchor: Option<Key>,
    pub parents: Vec<Parent>,
    /// The last is where new keys publish; any other is being left.
    pub repositories: Vec<Repository>,
    pub classes: Vec<Class>,
    pub routes: Routes,
    /// The routes as a backup had them, until the CA has caught up with what is published. Till then it sends no change.
    pub restored: Option<Routes>,
    pub backup: Option<BackupNote>,
    pub retired: Option<Timestamp>,
    pub schedule: Schedule,
    /// The repository that the last move was for, if that was called off.
    #[serde(default)]
    pub called_off: Option<String>,
    #[serde(default)]
    pub stop: Option<Stop>,
    #[serde(default)]
    pub doubt: Option<Doubt>,
    /// The ROAs that others published for resources when this CA got them, and that it has not had since.
    #[serde(default)]
    pub left_behind: Vec<Payload>,
    #[serde(skip)]
    pub unsaved: Unsaved,
}

/// A resource class (RFC 6492 section 1.1).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Class {
    pub parent: String,
    pub name: String,
    pub keys: Vec<Key>,
    /// Since when the parent has not listed it.
    pub missing_since: Option<Timestamp>,
    /// Keys that the parent has certified in our name, but that we do not have.
    pub unknown_keys: Vec<String>,
    /// Those of them that another copy was publishing routes under when this one caught up.
    #[serde(default)]
    pub rivals: Vec<String>,
    #[serde(default)]
    pub halt: Option<Halt>,
    /// All that its certificates have ever lost, and when they last lost some.
    #[serde(default)]
    pub taken: Option<(Resources, Timestamp)>,
    /// For this sync only: another key seems to have its directory, and the parent does not say.
    #[serde(skip)]
    pub is_paused: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BackupNote {
    pub at: Timestamp,
    pub keys: Vec<String>,
    /// A digest of what the user had decided by then.
    #[serde(default, with = "encoding")]
    pub decisions: Option<Digest>,
    /// A digest of each part that it holds. Earlier releases kept none.
    #[serde(default)]
    pub parts: std::collections::BTreeMap<Part, String>,
}

/// What a backup holds beside the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Part {
    Servers,
    Routes,
    Register,
    Letterhead,
}

/// How the last sync went.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub attempted: Option<Timestamp>,
    pub succeeded: Option<Timestamp>,
    pub failures: u32,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// The first of the syncs that have failed in a row.
    #[serde(default)]
    pub failing_since: Option<Timestamp>,
    /// When a sync last ended an outage.
    #[serde(default)]
    pub recovered: Option<Timestamp>,
}

/// What goes into other tables with the next commit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unsaved {
    pub objects: Vec<(Digest, Vec<u8>)>,
    pub sealed_keys: Vec<(KeyId, Vec<u8>)>,
    pub history: Vec<Entry>,
    /// What a new CA's keys are sealed under. Later ones follow those that are stored.
    pub protection: Option<ProtectionId>,
}

impl Unsaved {
    pub(crate) fn keep(&mut self, der: Vec<u8>) -> Digest {
        let digest = sha256(&der);
        self.objects.push((digest, der));
        digest
    }
}

impl Ca {
    /// The name is also the handle that we suggest to peers (RFC 8183 section 5.1).
    pub(crate) fn new(name: &str, kind: CaKind) -> Result<Self> {
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'/');
        if !(1..=255).contains(&name.len()) || !name.bytes().all(allowed) {
            return Err(NAME.because(format!("\"{name:.80}\" cannot be the name of a CA.")));
        }
        if kind != CaKind::Practice && name.eq_ignore_ascii_case(PRACTICE_NAME) {
            return Err(NAME.because("That name is kept for the practice CA.").with_remedy("Choose another name."));
        }
        Ok(Self {
            name: name.into(),
            kind,
            manifest_days: 7,
            identity: None,
            anchor: None,
            parents: Vec::new(),
            repositories: Vec::new(),
            classes: Vec::new(),
            routes: Routes::default(),
            restored: None,
            backup: None,
            retired: None,
            schedule: Schedule::default(),
            called_off: None,
            stop: None,
            doubt: None,
            left_behind: Vec::new(),
            unsaved: Unsaved::default(),
        })
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &Key> {
        self.classes.iter().flat_map(|class| &class.keys).chain(&self.anchor)
    }

    pub(crate) fn keys_mut(&mut self) -> impl Iterator<Item = &mut Key> {
        self.classes.iter_mut().flat_map(|class| &mut class.keys).chain(&mut self.anchor)
    }

    pub(crate) fn key(&self, id: KeyId) -> Option<&Key> {
        self.keys().find(|key| key.id == id)
    }

    /// Every private key that the CA needs.
    pub(crate) fn key_ids(&self) -> Vec<KeyId> {
        self.keys().map(|key| key.id).chain(self.identity.as_ref().map(|identity| identity.key)).collect()
    }

    fn holders(&self, now: Timestamp) -> impl Iterator<Item = (&Key, &Certified)> {
        let current = self.classes.iter().filter(|class| class.missing_since.is_none()).filter_map(Class::current);
        current.filter_map(move |key| Some((key, key.certified.as_ref().filter(|held| now <= held.expires)?)))
    }

    /// The keys that may sign now, with their certificates.
    pub(crate) fn signers(&self, now: Timestamp) -> impl Iterator<Item = (&Key, &Certified)> {
        self.holders(now).filter(|(key, _)| !key.custody.ended)
    }

    pub(crate) fn resources(&self, now: Timestamp) -> Resources {
        self.signers(now).fold(Resources::default(), |all, (_, certified)| all.union(&certified.resources))
    }

    /// Also what a stopped class would hold under a new key.
    pub(crate) fn entitlement(&self, now: Timestamp) -> Resources {
        self.holders(now).fold(Resources::default(), |all, (_, certified)| all.union(&certified.resources))
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.retired.is_some() && self.classes.is_empty() && self.repositories.iter().all(|server| !server.pending)
    }

    pub(crate) fn note(&mut self, at: Timestamp, message: impl Into<String>) {
        self.unsaved.history.push(Entry::event(at, message.into()));
    }

    /// Stores a changed key, and leaves its repository a note of what to withdraw.
    pub(crate) fn replace_key(&mut self, new: Key, now: Timestamp) {
        let Some(key) = self.classes.iter_mut().flat_map(|class| &mut class.keys).find(|key| key.id == new.id) else {
            return;
        };
        if let Some(repository) = self.repositories.iter_mut().find(|repository| repository.hosts(key)) {
            let gone = key.files.keys().filter(|name| !new.files.contains_key(*name));
            repository.dropped.extend(gone.map(|name| (key.uri_of(name), now)));
            repository.pending = true;
        }
        *key = new;
    }

    /// Fails unless this CA's manifests and CRLs are ours to issue.
    pub(crate) fn check_ours(&self) -> Result<()> {
        let name = &self.name;
        if self.kind == CaKind::Imported {
            let why = "another program owns its CRL and manifest, so Holdmark never publishes or revokes for it";
            return Err(SIGN_ONLY.because(format!("The CA {name} is sign-only: {why}.")));
        }
        RETIRED.unless(self.retired.is_none(), &format!("The CA {name} has been retired."))
    }

    pub(crate) fn check_delegated(&self) -> Result<()> {
        self.check_ours()?;
        NOT_DELEGATED.unless(self.kind == CaKind::Delegated, "The practice CA has no registry and no repository.")
    }
}

impl Class {
    pub(crate) fn current(&self) -> Option<&Key> {
        self.keys.iter().find(|key| key.stage == Stage::Current)
    }

    /// One reply that leaves a class out may be the parent's mistake, so its objects stay for a day.
    pub(crate) fn is_gone(&self, now: Timestamp) -> bool {
        self.missing_since.is_some_and(|since| between(since, now) >= DAY)
    }
}
