//! A CA key, its certificate and what it has issued. RFC 6489 calls this a CA instance.

use std::collections::BTreeMap;
use std::fmt;

use holdmark_objects::write::Issuer;
use holdmark_objects::{
    Action, CaAccess, Certificate, Digest, Fault, KeyId, Number, Payload, PrivateKey, Providers, Resources, Result,
    RsyncUri, Timestamp,
};
use holdmark_routes::Route;
use serde::{Deserialize, Serialize};

use super::{Custody, encoding};
use crate::time::{DAY, between};

/// Of a ROA or an ASPA that has no end of its own.
pub(crate) const ROUTE_LIFETIME: i64 = 365 * DAY;

pub(crate) const UNCERTIFIED: Fault =
    Fault::refused("ca.no-certificate", "Finish enrolment, then run `holdmark ca sync`.")
        .action(Action::FinishEnrolment);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Key {
    #[serde(with = "encoding")]
    pub id: KeyId,
    pub stage: Stage,
    #[serde(with = "encoding")]
    pub directory: RsyncUri,
    #[serde(with = "encoding")]
    pub crl_uri: RsyncUri,
    pub certified: Option<Certified>,
    /// What we asked for, and when, to get the present certificate.
    pub asked: Option<(Resources, Timestamp)>,
    /// Of the last manifest and of its CRL.
    #[serde(with = "encoding")]
    pub number: Number,
    pub this_update: Option<Timestamp>,
    /// The point as last issued, manifest and CRL included.
    pub files: BTreeMap<String, Product>,
    pub revoked: Vec<Revoked>,
    /// Fingerprints of our latest manifests, oldest first, which tell ours from those of another copy of this CA.
    pub manifests: Vec<String>,
    /// The nextUpdate of the last manifest that the repository is known to have.
    pub published_until: Option<Timestamp>,
    /// Everything must be issued again, because the certificate's name or address has changed.
    pub outdated: bool,
    /// A new manifest is due, whatever its age.
    #[serde(default)]
    pub renew: bool,
    /// When the repository was last known to have the point as issued.
    #[serde(default)]
    pub confirmed_at: Option<Timestamp>,
    #[serde(default)]
    pub custody: Custody,
}

/// RFC 6489 section 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stage {
    Current,
    /// Staging starts when its first manifest is published.
    New {
        staged: Option<Timestamp>,
        hurry: bool,
    },
    Old {
        since: Timestamp,
    },
}

impl Stage {
    /// Old, and to be revoked without waiting for anything.
    pub(crate) const DISCARDED: Self = Self::Old { since: Timestamp::UNIX_EPOCH };
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Certified {
    #[serde(with = "encoding")]
    pub der: Vec<u8>,
    #[serde(with = "encoding")]
    pub uri: RsyncUri,
    pub resources: Resources,
    pub expires: Timestamp,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Product {
    pub content: Content,
    #[serde(with = "encoding")]
    pub digest: Digest,
    /// A CRL has none.
    #[serde(with = "encoding")]
    pub serial: Option<Number>,
    pub issued: Timestamp,
    pub expires: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Content {
    Manifest,
    Crl,
    Certificate,
    Roa(Payload),
    Aspa(Providers),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Revoked {
    #[serde(with = "encoding")]
    pub serial: Number,
    pub at: Timestamp,
    pub expires: Timestamp,
    /// The thisUpdate of the last CRL, if that lists it.
    pub listed: Option<Timestamp>,
    pub published: bool,
    /// It was a manifest's, which no later manifest can list.
    #[serde(default)]
    pub was_manifest: bool,
}

impl Key {
    pub(crate) fn new(id: KeyId, stage: Stage, directory: RsyncUri) -> Result<Self> {
        Ok(Self {
            id,
            stage,
            crl_uri: directory.join(&format!("{id}.crl"))?,
            directory,
            certified: None,
            asked: None,
            number: Number::default(),
            this_update: None,
            files: BTreeMap::new(),
            revoked: Vec::new(),
            manifests: Vec::new(),
            published_until: None,
            outdated: false,
            renew: false,
            confirmed_at: None,
            custody: Custody::default(),
        })
    }

    /// A directory is named after its first key, so that it cannot collide with anything published before.
    pub(crate) fn new_directory(base: &RsyncUri, id: KeyId) -> Result<RsyncUri> {
        base.join(&format!("{}/", hex::encode(&id.0[..4])))
    }

    pub(crate) fn has_own_directory(&self) -> bool {
        self.directory.as_str().ends_with(&format!("/{}/", hex::encode(&self.id.0[..4])))
    }

    pub(crate) fn is_our_kind_of_directory(directory: &RsyncUri) -> bool {
        directory.as_str().rsplit('/').nth(1).is_some_and(|name| hex::decode_to_slice(name, &mut [0; 4]).is_ok())
    }

    pub(crate) fn manifest_name(&self) -> String {
        format!("{}.mft", self.id)
    }

    pub(crate) fn manifest(&self) -> Option<&Product> {
        self.files.get(&self.manifest_name())
    }

    pub(crate) fn uri_of(&self, name: &str) -> String {
        format!("{}{name}", self.directory)
    }

    pub(crate) fn access(&self, notify: Option<holdmark_objects::HttpsUri>) -> Result<CaAccess> {
        Ok(CaAccess {
            repository: self.directory.clone(),
            manifest: self.directory.join(&self.manifest_name())?,
            notify,
        })
    }

    fn held(&self) -> Result<&Certified> {
        self.certified.as_ref().ok_or_else(|| UNCERTIFIED.because(format!("The key {} has no certificate.", self.id)))
    }

    pub(crate) fn certificate(&self) -> Result<Certificate> {
        Certificate::decode(&self.held()?.der)
    }

    pub(crate) fn issuer<'a>(&self, private: &'a PrivateKey) -> Result<Issuer<'a>> {
        Issuer::new(private, &self.certificate()?, self.held()?.uri.clone(), self.crl_uri.clone())
    }

    pub(crate) fn revocation(&self, serial: Number) -> Option<&Revoked> {
        self.revoked.iter().find(|entry| entry.serial == serial)
    }

    /// The caller knows that `serial` is not listed yet.
    pub(crate) fn revoke(&mut self, serial: Number, at: Timestamp, expires: Timestamp) {
        self.revoked.push(Revoked { serial, at, expires, listed: None, published: false, was_manifest: false });
    }

    /// Takes a file off the point and revokes its certificate.
    pub(crate) fn discard(&mut self, name: &str, now: Timestamp) {
        if let Some(Product { serial: Some(serial), expires, content, .. }) = self.files.remove(name)
            && expires >= now
        {
            let was_manifest = content == Content::Manifest;
            self.revoked.push(Revoked { serial, at: now, expires, listed: None, published: false, was_manifest });
        }
    }

    /// When the manifest that the repository has went stale.
    pub(crate) fn stale_since(&self, now: Timestamp) -> Option<Timestamp> {
        self.published_until.filter(|until| *until < now && !self.custody.ended)
    }

    pub(crate) fn has_routes(&self) -> bool {
        self.files.values().any(|file| file.content.is_route())
    }

    pub(crate) fn is_old(&self) -> bool {
        matches!(self.stage, Stage::Old { .. })
    }

    pub(crate) fn is_new(&self) -> bool {
        matches!(self.stage, Stage::New { .. })
    }

    /// Notes that the point, as last issued, is in the repository.
    pub(crate) fn confirm(&mut self, now: Timestamp) {
        self.confirm_manifest();
        self.confirmed_at = Some(now);
        if let Stage::New { staged: staged @ None, .. } = &mut self.stage {
            *staged = self.published_until.map(|_| now);
        }
    }

    /// Notes that the last manifest and CRL are in the repository, though some routes may not be yet.
    pub(crate) fn confirm_manifest(&mut self) {
        self.published_until = self.manifest().map(|manifest| manifest.expires);
        for entry in &mut self.revoked {
            entry.published = entry.listed.is_some();
        }
    }
}

impl Product {
    /// The end that a route was issued with, told by a life shorter than the usual.
    pub(crate) fn own_end(&self) -> Option<Timestamp> {
        Some(self.expires).filter(|end| between(self.issued, *end) < ROUTE_LIFETIME - DAY)
    }

    /// Whether it is what a route with this end is issued as. An end that is far off is met by a later renewal.
    pub(crate) fn fits(&self, until: Option<Timestamp>) -> bool {
        until == Some(self.expires) || self.own_end().is_none() && until.is_none_or(|until| self.expires < until)
    }
}

impl Certified {
    pub(crate) fn new(der: Vec<u8>, uri: RsyncUri) -> Result<Self> {
        let certificate = Certificate::decode(&der)?;
        Ok(Self { der, uri, resources: certificate.resources.listed(), expires: certificate.validity.end })
    }
}

impl Content {
    /// The file name of a ROA or ASPA, which stays the same under a new key (RFC 6489 section 2).
    pub(crate) fn route_name(&self) -> Option<String> {
        match self {
            Self::Roa(Payload { asn, prefix, max_length }) => {
                let address = prefix.addr().to_string().replace(['.', ':'], "-");
                Some(format!("AS{asn}_{address}_{}-{max_length}.roa", prefix.prefix_len()))
            }
            Self::Aspa(aspa) => Some(format!("AS{}.asa", aspa.customer)),
            Self::Manifest | Self::Crl | Self::Certificate => None,
        }
    }

    pub(crate) fn route(&self) -> Option<Route> {
        match self {
            Self::Roa(payload) => Some(Route::Roa(*payload)),
            Self::Aspa(aspa) => Some(Route::Aspa(aspa.clone())),
            Self::Manifest | Self::Crl | Self::Certificate => None,
        }
    }

    pub(crate) fn is_route(&self) -> bool {
        matches!(self, Self::Roa(_) | Self::Aspa(_))
    }
}

impl From<Route> for Content {
    fn from(route: Route) -> Self {
        match route {
            Route::Roa(payload) => Self::Roa(payload),
            Route::Aspa(aspa) => Self::Aspa(aspa),
        }
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Manifest => f.write_str("manifest"),
            Self::Crl => f.write_str("CRL"),
            Self::Certificate => f.write_str("certificate"),
            Self::Roa(payload) => Route::Roa(*payload).fmt(f),
            Self::Aspa(aspa) => Route::Aspa(aspa.clone()).fmt(f),
        }
    }
}
