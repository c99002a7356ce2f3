//! The checklists that have been signed here: what became of each, and revoking one.

use holdmark_objects::{Action, Certificate, Checklist, Fault, KeyId, Number, Resources, Result, Timestamp};
use serde::Serialize;
use ts_rs::TS;

use crate::Session;
use crate::model::{Ca, CaKind, Entry, Findings, Key, Record};
use crate::outlook::{Fate, ListedChecklist};

pub(crate) const UNKNOWN: Fault = Fault::refused(
    "checklist.unknown",
    "Give a serial number from `holdmark checklist list`, or the checklist's file.",
)
.action(Action::ChooseOwnChecklist);
const UNSIGNED: Fault = Fault::refused("checklist.unsigned-letter", "To withdraw it, tell its recipient.");
const NOT_OURS: Fault =
    Fault::refused("checklist.not-ours", "Revoke it where its CA runs, or restore that CA's backup.");

const NAMES_SHOWN: usize = 20;

/// What has become of a checklist, as far as this data folder knows. Revocation outranks the other ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum ChecklistStatus {
    /// Nothing here speaks against it. Recipients also need the CA's point to be current.
    Active,
    /// Past its end, and never revoked.
    Expired,
    /// On a published CRL, or revoked and since ended in another way.
    Revoked,
    /// Revoked here, but the CRL that says so is not in the repository yet. Or its key has been replaced or retired,
    /// and the parent has yet to revoke that. Either way recipients still accept it.
    RevocationPending,
    /// The CA no longer holds all its resources. It is valid again if they return.
    ResourcesLost,
    /// The key that signed it has been revoked, or no longer exists.
    Ended,
}

impl ChecklistStatus {
    /// For tables. JSON has the kebab-case form instead.
    pub fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Expired => "expired",
            Self::Revoked => "revoked",
            Self::RevocationPending => "revocation pending",
            Self::ResourcesLost => "resources lost",
            Self::Ended => "ended with its key",
        }
    }
}

/// The record of one signature. It outlives the CA that made it, and holds no file's content.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ChecklistInfo {
    /// Of its one-time certificate, in hexadecimal: how commands name it.
    pub serial: String,
    /// The name that the CA had; it may be gone, or be another's by now.
    pub ca: String,
    /// It proves nothing to anyone else, and must be shown so.
    pub practice: bool,
    /// Worked out afresh each time, never stored.
    pub status: ChecklistStatus,
    /// Its key is here and is ours to publish for, and it is not known to have expired or been revoked.
    pub can_revoke: bool,
    /// Those it was signed with, whatever the CA holds now.
    #[ts(type = "Array<string>")]
    pub resources: Resources,
    /// The first few listed names.
    pub names: Vec<String>,
    /// How many entries there are, with or without a name.
    pub entries: usize,
    /// By this computer's clock. Its validity starts five minutes earlier.
    #[ts(type = "string")]
    pub signed_at: Timestamp,
    /// Never later than the CA's certificate did at signing.
    #[ts(type = "string")]
    pub expires_at: Timestamp,
    /// When it was decided, which may be before it was published.
    #[ts(type = "string | null")]
    pub revoked_at: Option<Timestamp>,
}

/// A checklist, by its serial number or as its DER.
#[derive(Clone, Copy, Debug)]
pub enum ChecklistRef<'a> {
    /// Finds only those that are on record here.
    Serial(Number),
    /// Also finds one that a key of ours signed after the backup that it was restored from.
    File(&'a [u8]),
}

impl Record {
    pub(crate) fn new(ca: &Ca, key: KeyId, checklist: &Checklist, der: &[u8]) -> Self {
        let (certificate, entries) = (&checklist.envelope.certificate, &checklist.claims.entries);
        Self {
            serial: certificate.serial,
            key,
            ca: ca.name.clone(),
            kind: ca.kind,
            resources: checklist.claims.resources.clone(),
            names: entries.iter().filter_map(|entry| entry.name.clone()).take(NAMES_SHOWN).collect(),
            entries: entries.len(),
            signed_at: checklist.envelope.signing_time,
            expires_at: certificate.validity.end,
            revoked_at: None,
            elsewhere: false,
            is_seen_revoked: false,
            label: None,
            bytes: der.len(),
            by: None,
            choices: None,
        }
    }
}

impl Key {
    pub(crate) fn issued(&self, subject: &Certificate) -> bool {
        let is_issuer = |own: Certificate| own.rsa_key().is_some_and(|key| subject.is_signed_by(&key.verifier()));
        subject.issuer.as_ref().is_some_and(|links| links.key_id == self.id) && self.certificate().is_ok_and(is_issuer)
    }
}

/// One key may be in a CA of ours and also have been imported; ours is the one that can act.
pub(crate) fn owner(cas: &[Ca], key: KeyId) -> Option<&Ca> {
    cas.iter().filter(|ca| ca.key(key).is_some()).min_by_key(|ca| ca.kind == CaKind::Imported)
}

impl Session<'_> {
    /// Those of every CA, the newest first, each with its status as of now.
    pub fn checklists(&self) -> Result<Vec<ChecklistInfo>> {
        Ok(self
            .listed_checklists()?
            .into_iter()
            .filter(|listed| !listed.unsigned)
            .map(|listed| listed.checklist)
            .collect())
    }

    /// As [`Session::checklists`], each with what a recipient would make of it, and with the unsigned letters.
    pub fn listed_checklists(&self) -> Result<Vec<ListedChecklist>> {
        self.listed_among(self.store.each_ca()?)
    }

    pub(crate) fn listed_among(&self, cas: Vec<(String, Result<Ca>)>) -> Result<Vec<ListedChecklist>> {
        let (records, findings, now) = (self.store.checklists()?, self.store.findings(), self.now());
        // A damaged CA that has signed none is no obstacle.
        let has_signed = |name: &str| records.iter().any(|record| record.ca.eq_ignore_ascii_case(name));
        let cas = cas.into_iter().filter(|(name, ca)| ca.is_ok() || has_signed(name));
        let cas = cas.map(|(_, ca)| ca).collect::<Result<Vec<_>>>()?;
        let listed = records.iter().map(|record| Fate::new(record, owner(&cas, record.key), &findings, now).listed());
        Ok(crate::letters::join(listed.collect(), &self.store.letters()?, &cas, now))
    }

    pub(crate) fn checklists_of(&self, ca: &Ca) -> Result<Vec<ChecklistInfo>> {
        self.fates_of(ca, &self.store.findings(), |fate| fate.info())
    }

    /// Of the checklists of the CA's keys, the newest first.
    pub(crate) fn fates_of<T>(&self, ca: &Ca, findings: &Findings, each: impl Fn(&Fate<'_>) -> T) -> Result<Vec<T>> {
        let records = self.store.sound_checklists()?.into_iter().filter(|record| ca.key(record.key).is_some());
        Ok(records.map(|record| each(&Fate::new(&record, Some(ca), findings, self.now()))).collect())
    }

    /// With its DER, byte for byte as it was handed out.
    pub fn checklist(&self, which: ChecklistRef<'_>) -> Result<(ChecklistInfo, Vec<u8>)> {
        let (cas, record, der) = self.find_with_owner(which)?;
        Ok((Fate::new(&record, owner(&cas, record.key), &self.store.findings(), self.now()).info(), der))
    }

    /// Commits the revocation, and returns the name of the CA that must now publish it, if there is anything to publish.
    pub fn revoke(&self, which: ChecklistRef<'_>, dry_run: bool) -> Result<Option<String>> {
        let (cas, record, der) = self.find_with_owner(which)?;
        let Some(ca) = owner(&cas, record.key) else {
            let gone = "The key that signed the checklist is no longer here, and may be in use elsewhere.";
            return NOT_OURS.unless(record.kind != CaKind::Imported && !record.elsewhere, gone).map(|()| None);
        };
        ca.check_ours()?;
        if dry_run {
            return Ok(None);
        }
        self.authority.prepare_key();
        self.unlock_to_decide(ca)?;
        // Also if it seems to have expired: the clock may be fast.
        if record.revoked_at.is_none() {
            let decided =
                format!("Decided by {}: to revoke the checklist {}.", self.host.user(), record.serial.to_hex());
            self.store.add_checklist(&Record { revoked_at: Some(self.now()), ..record }, &der)?;
            self.store.note(&ca.name, Entry::event(self.now(), decided));
        }
        Ok(Some(ca.name.clone()))
    }

    /// Also gives the CAs. One that is damaged stands in the way only of a checklist that may be its own.
    fn find_with_owner(&self, which: ChecklistRef<'_>) -> Result<(Vec<Ca>, Record, Vec<u8>)> {
        let sound: Vec<Ca> = self.store.each_ca()?.into_iter().filter_map(|(_, ca)| ca.ok()).collect();
        match self.find_checklist(&sound, which) {
            Ok((record, der)) if owner(&sound, record.key).is_some() => Ok((sound, record, der)),
            found => {
                self.store.cas()?;
                found.map(|(record, der)| (sound, record, der))
            }
        }
    }

    fn find_checklist(&self, cas: &[Ca], which: ChecklistRef<'_>) -> Result<(Record, Vec<u8>)> {
        let mut records = self.store.sound_checklists()?.into_iter();
        match which {
            ChecklistRef::Serial(serial) => {
                let unknown = || match self.letter(&serial.to_hex()) {
                    Ok(Some(_)) => UNSIGNED.because("That letter was never signed here, so it has no checklist."),
                    _ => UNKNOWN.because(format!("No checklist here has the serial number {}.", serial.to_hex())),
                };
                let record = records.find(|record| record.serial == serial).ok_or_else(unknown)?;
                self.store.checklist_der(&record).map(|der| (record, der))
            }
            ChecklistRef::File(der) => {
                let checklist = Checklist::decode(der)?;
                let certificate = &checklist.envelope.certificate;
                if let Some(record) = records.find(|record| record.serial == certificate.serial)
                    && self.store.checklist_der(&record)? == der
                {
                    return Ok((record, der.to_vec()));
                }
                // Signed after the backup that this CA was restored from: the signature shows that it is ours.
                let issuer = cas.iter().flat_map(Ca::keys).find(|key| key.issued(certificate));
                let found = issuer.and_then(|key| Some(Record::new(owner(cas, key.id)?, key.id, &checklist, der)));
                Ok((found.ok_or_else(|| NOT_OURS.because("No CA here signed this checklist."))?, der.to_vec()))
            }
        }
    }
}
