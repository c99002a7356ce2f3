//! Has a CA's keys looked for as a recipient would, and keeps what was found. No check takes a CA's lock, and none can
//! stop a sync.

use std::collections::BTreeMap;

use holdmark_objects::{Action, Certificate, Checklist, Fault, KeyId, Problem, Result, Timestamp};
use holdmark_validator::{FoundKey, OwnKey, Verdict};
use serde::Serialize;
use ts_rs::TS;

use crate::model::key::UNCERTIFIED;
use crate::model::{Ca, CaKind, Entry, Finding, Findings, Flaws, Key, Look, Record};
use crate::outlook::{FAILED_BEFORE, Fate, gist};
use crate::status::attention::{self, PENDING};
use crate::status::loss;
use crate::time::shown;
use crate::{ChecklistStatus, PointVisibility, Session, Signer, Visibility};

const WOULD_FAIL: Fault = Fault::refused("sign.would-be-invalid", "`holdmark ca check` says more.");

pub(crate) const NOT_SEEN: Fault = Fault::unreachable(
    "ca.not-seen",
    "Sync, then run `holdmark ca check`. If it lasts, tell the repository's operator.",
)
.action(Action::CheckCa);

/// Internal: looks for a key in the RPKI, on fresh data.
pub trait Recipient {
    /// `anchor` names the one under which it was last found. `Err` means that the check could not run.
    fn look(&self, key: OwnKey<'_>, anchor: Option<&str>) -> Result<(Look, Option<FoundKey>)>;
}

/// Whether the world sees a CA as its owner does.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CaCheck {
    /// `visible` is false while there are `problems`. An imported CA has no `points`.
    #[serde(flatten)]
    pub visibility: Visibility,
    /// What a recipient finds of the keys that sign, for all their resources.
    pub verdict: Verdict,
    /// The worst first.
    pub problems: Vec<Problem>,
    /// Why some validators may disagree, or why the path was not looked for.
    pub warnings: Vec<Problem>,
}

impl CaCheck {
    /// Internal: whether waiting for the repositories could make it pass.
    #[doc(hidden)]
    pub fn may_pass_later(&self) -> bool {
        !self.visibility.visible
            && self.verdict != Verdict::Invalid
            && !self.problems.iter().any(|problem| problem.is_any(&[PENDING, attention::STALE, loss::GONE]))
    }
}

/// Internal: for the service, which brings the recipient.
#[doc(hidden)]
impl Session<'_> {
    /// Refuses if a recipient would, and else notes any doubt among the signer's warnings.
    pub fn check_signer(&self, mut signer: Signer, recipient: &dyn Recipient) -> Result<Signer> {
        let Some(key) = signer.ca.key(signer.key) else { return Ok(signer) };
        let look = self.look_at(&signer.ca, key, &self.store.findings(), recipient)?;
        if signer.is_practice() && look.anchor.is_none() {
            return Ok(signer);
        }
        let (verdict, problems) = look.standing.on(&signer.resources);
        if let (Verdict::Invalid, Some(first)) = (verdict, problems.first()) {
            self.check_signer_free(&signer)?;
            let refusal = WOULD_FAIL.because(format!("Nothing was signed, since a recipient would refuse it. {first}"));
            // A verifier's remedy is worded for the recipient.
            return Err(Problem { rule: first.rule.clone(), ..refusal });
        }
        // What an earlier check found is overtaken.
        signer.warnings.retain(|warning| !warning.is(FAILED_BEFORE));
        signer.warnings.extend(problems.into_iter().chain(look.standing.reservations));
        signer.is_checked = true;
        Ok(signer)
    }

    /// `points` compares a delegated CA's public copy with its own.
    pub fn check(
        &self,
        name: &str,
        recipient: &dyn Recipient,
        points: impl FnOnce() -> Result<Vec<PointVisibility>>,
    ) -> Result<CaCheck> {
        let (ca, findings) = (self.load(name)?, self.store.findings());
        let is_imported = ca.kind == CaKind::Imported;
        if !is_imported {
            ca.check_delegated()?;
        }
        let looks = self.look_at_all(&ca, &findings, recipient)?;
        let mut found: Vec<_> = looks.iter().map(|(look, key)| look.standing.on(&key.certified.resources)).collect();
        if found.is_empty() {
            found.push((Verdict::Invalid, vec![UNCERTIFIED.because("The CA has no certified key.")]));
        }
        found.sort_by_key(|(verdict, _)| (*verdict != Verdict::Invalid, *verdict == Verdict::Valid));
        let verdict = found[0].0;
        let mut problems: Vec<Problem> = found.into_iter().flat_map(|(_, problems)| problems).collect();
        problems.dedup();
        let mut warnings: Vec<Problem> =
            looks.iter().flat_map(|(look, _)| look.standing.reservations.clone()).collect();
        // Under a private trust anchor that nobody has named, the public copy is all there is to go by.
        if !is_imported && !looks.is_empty() && looks.iter().all(|(look, _)| look.anchor.is_none()) {
            warnings.append(&mut problems);
        }
        let mut visibility = Visibility::of(if is_imported { Vec::new() } else { points()? });
        let at = if verdict == Verdict::Invalid { problems.len() } else { 0 };
        problems.splice(at..at, self.unsent(self.load(name)?)?);
        // The public copy can match ours, and yet be of no use to anyone.
        let stale = ca.stale_since(self.now()).filter(|_| ca.stopped().is_none()).map(attention::stale);
        let known: Vec<_> = self.open_losses(&ca).into_iter().map(|loss| loss.problem).chain(stale).collect();
        problems.splice(0..0, known.iter().cloned());
        problems.extend(visibility.points.iter().filter_map(|point| point.problem.clone()));
        visibility.visible = (visibility.visible || is_imported) && problems.is_empty();
        match (problems.first(), verdict, looks.first()) {
            (Some(first), ..) if !known.is_empty() => visibility.summary = format!("No. {}", gist(first)),
            (Some(first), Verdict::Invalid, _) => visibility.summary = format!("Recipients refuse it. {}", gist(first)),
            (Some(first), ..) if first.is(PENDING) => visibility.summary = format!("Not yet. {first}"),
            (Some(first), ..) => visibility.summary = format!("Not known. {}", gist(first)),
            (None, ..) if !visibility.visible => {}
            (None, Verdict::Valid, _) if !warnings.is_empty() => {
                visibility.summary = format!("Not everyone accepts it. {}", gist(&warnings[0]));
            }
            (None, Verdict::Valid, Some((look, _))) => {
                visibility.summary = format!("The world can see it. {}", look.passed());
            }
            (None, ..) => visibility.summary = "The public copy matches, but its path was not checked.".into(),
        }
        Ok(CaCheck { visibility, verdict, problems, warnings })
    }

    /// Only the paths of the CA's keys, for its status to tell.
    pub fn check_keys(&self, name: &str, recipient: &dyn Recipient) -> Result<()> {
        self.look_at_all(&self.load(name)?, &self.store.findings(), recipient).map(drop)
    }

    /// Checks the key that signed one checklist, for [`Session::listed_checklists`] to tell. Practice is not checked.
    pub fn check_checklist(&self, serial: &str, recipient: &dyn Recipient) -> Result<()> {
        let (records, findings) = (self.store.sound_checklists()?, self.store.findings());
        let wanted = |record: &&Record| record.serial.to_hex() == serial && record.kind != CaKind::Practice;
        let Some(record) = records.iter().find(wanted) else { return Ok(()) };
        let ca = self.load(&record.ca)?;
        ca.key(record.key).map_or(Ok(()), |key| self.look_at(&ca, key, &findings, recipient).map(drop))
    }
}

impl Findings {
    /// For a delegated CA whose last check found no valid path. It lasts until a check does.
    pub(crate) fn failed_check(&self, ca: &Ca, now: Timestamp) -> Option<Problem> {
        let mut signers = ca.signers(now).filter(|_| ca.kind == CaKind::Delegated && ca.stopped().is_none());
        let outage = signers.find_map(|(key, _)| self.outage(ca, key))?;
        let since = shown(outage.since);
        Some(
            NOT_SEEN.because(format!("Since {since}, checks cannot see this CA as validators would. {}", outage.cause)),
        )
    }
}

impl Session<'_> {
    /// What has been decided here and is not in force yet.
    fn unsent(&self, mut ca: Ca) -> Result<Option<Problem>> {
        self.collect_revocations(&mut ca)?;
        let revocations = attention::unpublished(&self.fates_of(&ca, &self.store.findings(), |fate| fate.listed())?);
        let is_pending = ca.is_pending(self.now()) || ca.has_key_work();
        let changes = is_pending.then(|| PENDING.because("Changes are waiting to be published."));
        Ok(revocations.or(changes).filter(|_| ca.kind == CaKind::Delegated))
    }

    /// Gives the looks at the keys that sign. Others are looked at only while a checklist of theirs may verify.
    fn look_at_all(&self, ca: &Ca, findings: &Findings, recipient: &dyn Recipient) -> Result<Vec<(Look, Finding)>> {
        let (records, now, mut looks) = (self.store.sound_checklists()?, self.now(), Vec::new());
        let is_wanted = |id: KeyId| {
            let may_verify = |record: &Record| {
                let status = Fate::new(record, Some(ca), findings, now).info().status;
                !matches!(status, ChecklistStatus::Ended | ChecklistStatus::Expired | ChecklistStatus::Revoked)
            };
            records.iter().any(|record| record.key == id && may_verify(record))
        };
        let signs =
            |key: &Key| ca.classes.iter().any(|it| !it.is_gone(now) && it.current().is_some_and(|it| it.id == key.id));
        for key in ca.keys().filter(|key| signs(key) || is_wanted(key.id)) {
            let Some(finding) = Finding::new(ca, key) else { continue };
            let look = self.look_at(ca, key, findings, recipient)?;
            looks.extend(signs(key).then_some((look, finding)));
        }
        for (id, former) in findings.0.iter().filter(|(id, it)| it.ca == ca.name && ca.key(**id).is_none()) {
            if is_wanted(*id) {
                self.look_for(*id, former.clone(), None, recipient)?;
            }
        }
        Ok(looks)
    }

    fn look_at(&self, ca: &Ca, key: &Key, findings: &Findings, recipient: &dyn Recipient) -> Result<Look> {
        let known = findings.of_key(ca, key.id).cloned().or_else(|| Finding::new(ca, key));
        let known = known.ok_or_else(|| UNCERTIFIED.because("The key has no certificate."))?;
        self.look_for(key.id, known, key.asked.as_ref().map(|(_, at)| *at), recipient)
    }

    /// `asked_at` is when the certificate was asked for, since a parent may give it an old start.
    fn look_for(
        &self,
        id: KeyId,
        known: Finding,
        asked_at: Option<Timestamp>,
        recipient: &dyn Recipient,
    ) -> Result<Look> {
        let held = &known.certified;
        let certificate = Certificate::decode(&held.der)?;
        let issued = asked_at.map_or(certificate.validity.start, |at| at.max(certificate.validity.start));
        let key = OwnKey {
            certificate: &certificate,
            der: &held.der,
            uri: held.uri.as_str(),
            crl_uri: &known.crl_uri,
            resources: &held.resources,
            awaited_since: known.holds.is_none().then_some(issued),
        };
        let (look, found) = recipient.look(key, known.anchor.as_deref())?;
        let flaws = found.map(|found| self.hold_against(id, &found)).transpose()?;
        let (now, mut news) = (self.now(), None);
        self.store.change_finding(id, |stored| {
            let is_same = |stored: &Finding| stored.certified.der == known.certified.der;
            // An import, or a check that began later, may have finished meanwhile.
            let is_later = |stored: &Finding| {
                let start = Certificate::decode(&stored.certified.der).map(|other| other.validity.start);
                let is_checked_since = stored.last.as_ref().is_some_and(|last| look.at < last.at && last.at <= now);
                is_checked_since
                    || stored.followed.is_some() && start.is_ok_and(|start| start > certificate.validity.start)
            };
            if stored.as_ref().is_some_and(is_later) {
                return None;
            }
            let mut finding = stored.filter(is_same).unwrap_or_else(|| known.clone());
            (finding.certified, finding.crl_uri) = (known.certified.clone(), known.crl_uri.clone());
            let before = finding.outage.clone();
            finding.learn(look.clone());
            news = match (before, &finding.outage) {
                (None, Some(outage)) => Some(format!("A check found no valid path. {}", outage.cause)),
                (Some(outage), None) if look.standing.has_path() => Some(format!(
                    "An outage has ended: checks found no valid path from {} until now.",
                    shown(outage.since)
                )),
                _ => None,
            };
            finding.flaws = flaws.unwrap_or(finding.flaws);
            Some(finding)
        })?;
        news.into_iter().for_each(|message| self.store.note(&known.ca, Entry::event(now, message)));
        Ok(look)
    }

    /// Each checklist names its issuer as it was then, and another copy or program may have revoked it since.
    fn hold_against(&self, id: KeyId, found: &FoundKey) -> Result<BTreeMap<String, Flaws>> {
        let (mut all, now) = (BTreeMap::new(), self.now());
        let is_open = |record: &Record| record.key == id && !record.is_seen_revoked && now <= record.expires_at;
        for record in self.store.sound_checklists()?.into_iter().filter(is_open) {
            let (der, listed_at) = (self.store.checklist_der(&record)?, found.revoked_at(record.serial));
            let flaws = match Checklist::decode(&der).map(|checklist| checklist.envelope.certificate) {
                Ok(own) => Flaws {
                    refusal: found.check_name(&own.issuer_name).err(),
                    doubts: own.issuer.map_or(Vec::new(), |it| found.other_addresses(&it.certificate_uri, &it.crl_uri)),
                },
                // It is the copy here that is damaged, not the recipient's.
                Err(_) => continue,
            };
            if flaws.refusal.is_some() || !flaws.doubts.is_empty() {
                all.insert(record.serial.to_hex(), flaws);
            }
            if listed_at.is_some() || record.bytes == 0 {
                let (revoked_at, is_seen_revoked) = (record.revoked_at.or(listed_at), listed_at.is_some());
                self.store.add_checklist(&Record { revoked_at, is_seen_revoked, bytes: der.len(), ..record }, &der)?;
            }
        }
        Ok(all)
    }
}
