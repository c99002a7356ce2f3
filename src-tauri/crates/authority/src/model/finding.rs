//! What checks, and Krill's folder, have shown of a CA key under one certificate.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use holdmark_objects::{KeyId, Problem, Resources, Timestamp};
use holdmark_validator::Standing;
use serde::{Deserialize, Serialize};

use super::{Ca, Certified, Key};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Finding {
    /// The name of the CA that has the key, or had it last.
    pub ca: String,
    /// Nothing here holds for a later certificate.
    pub certified: Certified,
    pub crl_uri: String,
    pub last: Option<Look>,
    /// What the key held when a check could last tell.
    pub holds: Option<Resources>,
    /// When its certificate was revoked. Only a check that passes undoes this.
    pub revoked_at: Option<Timestamp>,
    /// It signs nothing. Importing it again also undoes this.
    pub is_barred: bool,
    pub followed: Option<Followed>,
    /// Of single checklists, by serial number, as of the last check that found the key.
    pub flaws: BTreeMap<String, Flaws>,
    /// The name of the anchor under which it was last found.
    #[serde(default)]
    pub anchor: Option<String>,
    /// While checks of the public RPKI find no valid path.
    #[serde(default)]
    pub outage: Option<Outage>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outage {
    pub since: Timestamp,
    pub last: Timestamp,
    pub cause: Problem,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Flaws {
    pub refusal: Option<Problem>,
    /// Why some validators refuse it.
    pub doubts: Vec<Problem>,
}

/// Internal: one check of a key.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Look {
    /// When it began.
    pub at: Timestamp,
    /// What a recipient would find.
    pub standing: Standing,
    /// The name of the trust anchor at which the search started. `None` if there was none to start at.
    pub anchor: Option<String>,
    /// The objects were read in a mirror, not fetched.
    pub is_mirror: bool,
}

/// Internal: one of Krill's CAs.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct KrillSource {
    /// Krill's data folder, as an absolute path.
    pub folder: PathBuf,
    /// The CA's name there.
    pub handle: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Followed {
    pub source: KrillSource,
    /// How the folder differs from what was imported, and since when that is known.
    pub news: Option<(News, Timestamp)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum News {
    /// Another key waits to take over.
    Rolling,
    /// The CA has another certificate. These are the resources that the key now holds.
    Recertified(Resources),
    /// Another key has taken over, and Krill waits for the parent to revoke this one.
    Replaced,
    /// Krill no longer has the key, which it keeps until the parent has revoked it.
    Dropped,
    /// Why the folder says nothing.
    Unread(String),
}

#[derive(Debug, Default)]
pub(crate) struct Findings(pub HashMap<KeyId, Finding>);

impl Findings {
    /// For a key of `ca` under its present certificate, or for one that `ca` does not have.
    pub(crate) fn of_key(&self, ca: &Ca, id: KeyId) -> Option<&Finding> {
        self.0.get(&id).filter(|finding| ca.key(id).is_none_or(|key| finding.is_about(key)))
    }

    /// Why checks do not find the key. A new certificate mends only a revocation, and a sync only what was its own.
    pub(crate) fn outage(&self, ca: &Ca, key: &Key) -> Option<&Outage> {
        let finding = self.0.get(&key.id).filter(|it| it.is_about(key) || it.revoked_at.is_none())?;
        let may_be_own =
            |cause: &Problem| cause.message.contains(key.directory.as_str()) || cause.code == "fetch.failed";
        let is_mended = |outage: &&Outage| ca.schedule.recovered >= Some(outage.last) && may_be_own(&outage.cause);
        finding.outage.as_ref().filter(|outage| !is_mended(outage))
    }

    /// Where the CA's keys came from.
    pub(crate) fn source_of(&self, ca: &Ca) -> Option<&KrillSource> {
        ca.keys().find_map(|key| Some(&self.of_key(ca, key.id)?.followed.as_ref()?.source))
    }
}

impl Finding {
    /// Nothing has been found yet. `None` for a key without a certificate.
    pub(crate) fn new(ca: &Ca, key: &Key) -> Option<Self> {
        Some(Self {
            ca: ca.name.clone(),
            certified: key.certified.clone()?,
            crl_uri: key.crl_uri.to_string(),
            last: None,
            holds: None,
            revoked_at: None,
            is_barred: false,
            followed: None,
            flaws: BTreeMap::new(),
            anchor: None,
            outage: None,
        })
    }

    pub(crate) fn is_about(&self, key: &Key) -> bool {
        key.certified.as_ref().is_some_and(|held| held.der == self.certified.der && held.uri == self.certified.uri)
            && key.crl_uri.as_str() == self.crl_uri
    }

    /// A check that could not tell leaves what an earlier one found.
    pub(crate) fn learn(&mut self, look: Look) {
        self.holds = look.standing.holds().cloned().or(self.holds.take());
        if look.standing.has_path() || look.standing.revoked_at().is_some() {
            self.revoked_at = look.standing.revoked_at();
            self.is_barred = self.revoked_at.is_some();
        }
        if look.anchor.is_some() && !look.is_mirror {
            let since = self.outage.as_ref().map_or(look.at, |outage| outage.since);
            self.outage = look.standing.failure().map(|cause| Outage { since, last: look.at, cause: cause.clone() });
            self.anchor = look.anchor.clone().filter(|_| look.standing.has_path()).or(self.anchor.take());
        }
        self.last = Some(look);
    }

    /// What Krill's folder says of the key, unless a later check has found it valid. A mirror may be of any age.
    fn word_of_krill(&self) -> Option<&(News, Timestamp)> {
        let is_overtaken = |since| {
            self.last.as_ref().is_some_and(|last| last.standing.has_path() && !last.is_mirror && last.at >= since)
        };
        self.followed.as_ref()?.news.as_ref().filter(|(_, since)| !is_overtaken(*since))
    }

    pub(crate) fn krill_says(&self, wanted: &News) -> bool {
        self.followed.as_ref().and_then(|it| it.news.as_ref()).is_some_and(|(news, _)| news == wanted)
    }

    /// When the key ended, or at least when that became known.
    pub(crate) fn ended_at(&self) -> Option<Timestamp> {
        self.revoked_at.or_else(|| self.word_of_krill().filter(|(news, _)| *news == News::Dropped).map(|it| it.1))
    }

    /// Those of `resources` that the key is known to have lost.
    pub(crate) fn lost_of(&self, resources: &Resources) -> Resources {
        match (self.word_of_krill(), &self.holds) {
            (Some((News::Recertified(holds), _)), _) | (_, Some(holds)) => resources.difference(holds),
            _ => Resources::default(),
        }
    }
}
