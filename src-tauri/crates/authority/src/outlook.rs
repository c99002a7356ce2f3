//! What has become of one checklist, and the signer's three questions: will it verify, until when, and can it be
//! revoked? Only a recent check of its key's path gives a yes.

use holdmark_objects::{Fault, Problem, Resources, Timestamp};
use holdmark_validator::{Verdict, key_revoked, no_longer_holds};
use serde::Serialize;
use ts_rs::TS;

use crate::model::{Ca, CaKind, Finding, Findings, Key, Look, News, Record, Stage};
use crate::time::{BACKDATE, DAY, MINUTE, between, plus, shown};
use crate::{ChecklistInfo, ChecklistStatus, LetterInfo};

/// For how long a check says what a recipient would find now.
const RECENT: i64 = 10 * MINUTE;
/// What rpki-client 8 reads of one file.
const WIDELY_READ_BYTES: usize = 4_000_000;

pub(crate) const IRREVOCABLE: &str =
    "Holdmark cannot revoke with an imported key, and Krill has no command for it either.";

pub(crate) const FAILED_BEFORE: Fault = Fault::refused("check.failed-before", "Check again before you send it.");
const TOO_LARGE: Fault =
    Fault::refused("sign.too-large", "Sign fewer files in each checklist, or sign one archive or list of them all.");

/// Whether a recipient who checks a checklist now will accept it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Acceptance {
    /// Its path was valid within the last ten minutes, and nothing else speaks against it.
    Yes,
    /// Something is shown to be wrong.
    No,
    /// It has not been checked, could not be, or passes only with some validators or as practice.
    Unknown,
}

/// The signer's three questions, each answered in a line.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Outlook {
    /// The first answer, in a word.
    pub accepted: Acceptance,
    /// Will it verify?
    pub verifies: String,
    /// Until when?
    pub until: String,
    /// Its key, or that key's certificate, is due to end before it expires.
    pub ends_early: bool,
    /// Can I revoke it?
    pub revocable: String,
    /// When its key's path was last checked.
    #[ts(type = "string | null")]
    pub checked_at: Option<Timestamp>,
    /// What keeps the first answer from being yes, where there is a remedy.
    pub reasons: Vec<Problem>,
}

/// A checklist as its signer sees it.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ListedChecklist {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub checklist: ChecklistInfo,
    /// As it was given. One that lists no name gets the first words of its challenge or its first file's name,
    /// and one of a single renamed file that file's own name.
    pub label: Option<String>,
    /// The label, or else the first names.
    pub title: String,
    /// The earlier of its expiry and the end of its key, whether that is planned or past.
    #[ts(type = "string")]
    pub ends_at: Timestamp,
    /// As of the last check. Nothing is fetched for it.
    pub outlook: Outlook,
    /// The name of the user who signed it. Earlier releases did not say.
    pub by: Option<String>,
    /// Its keys stand beside the others in JSON. They are empty unless it is a letter's.
    #[serde(flatten)]
    pub letter: LetterInfo,
    /// It is a letter without a checklist: it has no CA, and its serial number only names it here.
    pub unsigned: bool,
}

/// A record, with all that is known of the key that signed it.
pub(crate) struct Fate<'a> {
    pub record: &'a Record,
    /// The CA that has the key, if any does.
    signer: Option<(&'a Ca, &'a Key)>,
    finding: Option<&'a Finding>,
    is_check_recent: bool,
    now: Timestamp,
}

impl Record {
    pub(crate) fn too_large(&self) -> Option<Problem> {
        let megabytes = self.bytes as f64 / 1e6;
        let limits = "rpki-client refuses more than 4 MB (8 MB in newer versions), and Routinator more than 20 MB";
        (self.bytes > WIDELY_READ_BYTES)
            .then(|| TOO_LARGE.because(format!("The checklist has {megabytes:.1} MB, and {limits}.")))
    }
}

impl<'a> Fate<'a> {
    pub(crate) fn new(record: &'a Record, ca: Option<&'a Ca>, findings: &'a Findings, now: Timestamp) -> Self {
        let signer = ca.and_then(|ca| Some((ca, ca.key(record.key)?)));
        let finding = findings.0.get(&record.key).filter(|it| signer.is_none_or(|(_, key)| it.is_about(key)));
        let last = finding.and_then(|finding| finding.last.as_ref());
        let is_check_recent = last.is_some_and(|last| !last.is_mirror && (0..=RECENT).contains(&between(last.at, now)));
        Self { record, signer, finding, is_check_recent, now }
    }

    /// The key may have been revoked since any earlier check, and reading the files may have taken long since this one.
    pub(crate) fn just_signed(self, is_checked: bool) -> Self {
        Self { is_check_recent: is_checked, ..self }
    }

    fn has_key_ended(&self) -> bool {
        let is_gone = self.signer.map_or(!self.record.elsewhere, |(_, key)| key.custody.ended);
        is_gone || self.finding.is_some_and(|finding| finding.ended_at().is_some())
    }

    fn krill_says(&self, news: &News) -> bool {
        self.finding.is_some_and(|finding| finding.krill_says(news))
    }

    /// Another key has taken over, or none is to. The parent has yet to revoke this one.
    fn is_key_leaving(&self) -> bool {
        self.signer.is_some_and(|(_, key)| key.is_old()) || self.krill_says(&News::Replaced)
    }

    /// Those of its resources that its key no longer holds.
    fn lost(&self) -> Resources {
        let Record { key, resources, .. } = self.record;
        let by_state = self.signer.map(|(ca, _)| match ca.signers(self.now).find(|(signer, _)| signer.id == *key) {
            Some((_, held)) => resources.difference(&held.resources),
            None => resources.clone(),
        });
        // The program that runs an imported CA has its certificate renewed, unseen from here.
        let is_outdated = |finding: &&Finding| self.record.kind == CaKind::Imported && finding.holds.is_some();
        let by_state = by_state.filter(|_| self.finding.filter(is_outdated).is_none()).unwrap_or_default();
        by_state.union(&self.finding.map(|finding| finding.lost_of(resources)).unwrap_or_default())
    }

    pub(crate) fn info(&self) -> ChecklistInfo {
        use ChecklistStatus::{Active, Ended, Expired, ResourcesLost, RevocationPending, Revoked};
        let Self { record, signer, now, .. } = *self;
        let entry = signer.and_then(|(_, key)| key.revocation(record.serial));
        let revoked_at = record.revoked_at.into_iter().chain(entry.map(|entry| entry.at)).min();
        let earliest_now = signer.map_or(now, |(ca, key)| ca.earliest_now(key, now));
        let is_live = !self.has_key_ended() && earliest_now <= record.expires_at;
        let is_published = record.is_seen_revoked || entry.is_some_and(|entry| entry.published);
        let status = match revoked_at {
            Some(_) if is_live && !is_published => RevocationPending,
            Some(_) => Revoked,
            None if now > record.expires_at => Expired,
            None if self.has_key_ended() => Ended,
            None if self.is_key_leaving() => RevocationPending,
            None if self.lost().is_empty() => Active,
            None => ResourcesLost,
        };
        ChecklistInfo {
            serial: record.serial.to_hex(),
            ca: record.ca.clone(),
            practice: record.kind == CaKind::Practice,
            status,
            can_revoke: is_live && revoked_at.is_none() && signer.is_some_and(|(ca, _)| ca.check_ours().is_ok()),
            resources: record.resources.clone(),
            names: record.names.clone(),
            entries: record.entries,
            signed_at: record.signed_at,
            expires_at: record.expires_at,
            revoked_at,
        }
    }

    /// When its key is to be replaced or revoked, or was. A step that is overdue is taken by the next sync.
    fn key_end(&self) -> Option<Timestamp> {
        if self.has_key_ended() || self.is_key_leaving() {
            let known = self.finding.and_then(Finding::ended_at);
            return Some(known.unwrap_or(self.now).max(self.record.signed_at));
        }
        let (ca, own) = self.signer?;
        let class = ca.classes.iter().find(|class| class.keys.iter().any(|key| key.id == own.id))?;
        let next = class.keys.iter().find(|key| key.is_new())?;
        let wait = if matches!(next.stage, Stage::New { hurry: true, .. }) { 0 } else { DAY };
        Some(next.takes_over().unwrap_or(plus(self.now, wait)))
    }

    pub(crate) fn listed(&self) -> ListedChecklist {
        let (checklist, label) = (self.info(), self.record.label.clone());
        let ends_at = self.key_end().into_iter().chain(self.certificate_end()).fold(checklist.expires_at, Ord::min);
        let (accepted, verifies, reasons) = self.verifies(&checklist);
        let outlook = Outlook {
            accepted,
            verifies,
            until: self.until(&checklist, ends_at),
            ends_early: ends_at < checklist.expires_at || self.krill_says(&News::Rolling),
            revocable: self.revocable(&checklist),
            checked_at: self.last_look().map(|last| last.at),
            reasons,
        };
        ListedChecklist {
            title: label.clone().unwrap_or_else(|| checklist.contents()),
            checklist,
            label,
            ends_at,
            outlook,
            by: self.record.by.clone(),
            letter: LetterInfo::default(),
            unsigned: false,
        }
    }

    /// Of its key's certificate as published, which may be a later and shorter one.
    fn certificate_end(&self) -> Option<Timestamp> {
        self.last_look()?.standing.ends_at().filter(|end| *end > self.now)
    }

    fn last_look(&self) -> Option<&Look> {
        self.finding?.last.as_ref()
    }

    fn verifies(&self, checklist: &ChecklistInfo) -> (Acceptance, String, Vec<Problem>) {
        let no = |why: String| (Acceptance::No, format!("No. {why}"), Vec::new());
        let no_because = |reason: Problem| (Acceptance::No, format!("No. {reason}"), vec![reason]);
        let unknown = |line: &str| (Acceptance::Unknown, line.to_owned(), Vec::from_iter(self.record.too_large()));
        let begins = plus(checklist.signed_at, -BACKDATE);
        match (checklist.status, checklist.revoked_at) {
            (ChecklistStatus::Revoked, at) => no(format!("It was revoked on {}.", shown(at.unwrap_or(self.now)))),
            (ChecklistStatus::Expired, _) => no(format!("It expired on {}.", shown(checklist.expires_at))),
            (ChecklistStatus::Ended, _) => match self.finding.and_then(|finding| finding.revoked_at) {
                Some(at) => no_because(key_revoked(at)),
                None if self.krill_says(&News::Dropped) => no("Krill has given up the key that signed it.".into()),
                None => no("The key that signed it has ended.".into()),
            },
            (ChecklistStatus::ResourcesLost, _) => no_because(no_longer_holds(&self.lost())),
            (ChecklistStatus::RevocationPending, Some(_)) => {
                unknown("Recipients may still accept it: its revocation is not published yet.")
            }
            (ChecklistStatus::RevocationPending, None) => {
                unknown("Not for long: its key is out of use, and the parent is about to revoke that.")
            }
            _ if checklist.practice => unknown("Only as practice: nobody else trusts the practice CA."),
            _ if begins > self.now => {
                no(format!("It was signed by a fast clock, and is not valid before {}.", shown(begins)))
            }
            _ => match self.last_look() {
                None => unknown("Not known: its path has not been checked."),
                Some(last) if !self.is_check_recent => match last.failure(&self.record.resources) {
                    Some(failure) => (Acceptance::Unknown, format!("Not known. {}", gist(&failure)), vec![failure]),
                    None if last.is_mirror => unknown("Not known: its path was last checked in a mirror."),
                    None => unknown(&format!("Not known: its path was last checked on {}.", shown(last.at))),
                },
                Some(last) => self.as_checked(last),
            },
        }
    }

    fn as_checked(&self, look: &Look) -> (Acceptance, String, Vec<Problem>) {
        let flaws = self.finding.and_then(|finding| finding.flaws.get(&self.record.serial.to_hex()));
        let (verdict, mut reasons) = match flaws.and_then(|flaws| flaws.refusal.clone()) {
            Some(refusal) => (Verdict::Invalid, vec![refusal]),
            None => look.standing.on(&self.record.resources),
        };
        let doubts = flaws.into_iter().flat_map(|flaws| &flaws.doubts);
        reasons.extend(doubts.filter(|doubt| !look.standing.reservations.contains(doubt)).cloned());
        reasons.extend(look.standing.reservations.iter().cloned().chain(self.record.too_large()));
        let (accepted, word) = match verdict {
            Verdict::Invalid => (Acceptance::No, "No"),
            Verdict::Undetermined => (Acceptance::Unknown, "Not known"),
            Verdict::Valid if reasons.is_empty() => (Acceptance::Yes, "Yes"),
            Verdict::Valid => (Acceptance::Unknown, "Not for everyone"),
        };
        let why = reasons.first().map_or_else(|| look.passed(), |reason| gist(reason).into());
        (accepted, format!("{word}. {why}"), reasons)
    }

    fn until(&self, checklist: &ChecklistInfo, ends_at: Timestamp) -> String {
        let expiry = shown(checklist.expires_at);
        match checklist.status {
            ChecklistStatus::Revoked | ChecklistStatus::Expired | ChecklistStatus::Ended => "It has ended.".into(),
            ChecklistStatus::RevocationPending => "It can end at any moment.".into(),
            ChecklistStatus::ResourcesLost => format!("If the resources return, until {expiry}."),
            _ if ends_at < checklist.expires_at && Some(ends_at) == self.certificate_end() => {
                format!("Only until {}, unless the parent renews the CA's certificate.", shown(ends_at))
            }
            _ if ends_at < checklist.expires_at => {
                format!("Only until the CA's new key takes over, at the first sync after {}.", shown(ends_at))
            }
            _ if self.krill_says(&News::Rolling) => {
                "Only until Krill's new key is activated, which can be at any moment.".into()
            }
            _ => match self.record.kind {
                CaKind::Practice => format!("Until {expiry}."),
                CaKind::Imported => format!("Until {expiry}, unless the key is rolled before then."),
                CaKind::Delegated => format!("Until {expiry}, as long as the CA keeps syncing."),
            },
        }
    }

    fn revocable(&self, checklist: &ChecklistInfo) -> String {
        match checklist.status {
            _ if checklist.revoked_at.is_some() => "That has been done.".into(),
            ChecklistStatus::Expired | ChecklistStatus::Ended => "There is no need.".into(),
            _ if checklist.can_revoke && self.signer.is_some_and(|(ca, _)| ca.stopped().is_some()) => {
                "Not from this copy of the CA, which is stopped.".into()
            }
            _ if checklist.can_revoke => "Yes, at any time.".into(),
            _ if self.record.kind == CaKind::Imported => format!("No. {IRREVOCABLE}"),
            _ => "Not here: its key is retired, or on another computer.".into(),
        }
    }
}

impl Look {
    /// For a later time: a pass goes stale, but a failure is still worth knowing.
    pub(crate) fn failure(&self, resources: &Resources) -> Option<Problem> {
        let (Verdict::Invalid, problems) = self.standing.on(resources) else { return None };
        Some(FAILED_BEFORE.because(format!("The last check, on {}, failed. {}", shown(self.at), problems.first()?)))
    }

    /// What a pass rests on.
    pub(crate) fn passed(&self) -> String {
        let (anchor, at) = (self.anchor.as_deref().unwrap_or_default(), shown(self.at));
        let place = if self.is_mirror { ", in a mirror" } else { "" };
        format!("The path from the trust anchor {anchor} was valid on {at}{place}.")
    }
}

/// Its first sentence, for an answer that must fit a line. The whole problem is shown below that.
pub(crate) fn gist(problem: &Problem) -> &str {
    problem.message.split_inclusive(". ").next().unwrap_or_default().trim_end()
}
