//! What becomes of an imported key after its import: what Krill's folder says of it, and whether it may still sign.

use std::collections::HashMap;

use holdmark_objects::{Action, Certificate, Fault, KeyId, Problem, Result, Timestamp};
use holdmark_validator::{key_revoked, no_longer_holds};

use crate::model::{Ca, CaKind, Finding, Findings, Followed, KrillSource, News};
use crate::outlook::Fate;
use crate::{ChecklistStatus, ListedChecklist, Session};

const AGAIN: &str = "Import the CA from Krill again.";
pub(crate) const BARRED: Fault = Fault::refused(
    "ca.certificate-revoked",
    "Import the CA's present key. If this one has been certified again, `holdmark ca check` lets it sign once more.",
)
.action(Action::ImportAgain);
pub(crate) const ROLLED: Fault = Fault::refused("krill.rolled", AGAIN).action(Action::FollowKrill);
pub(crate) const RECERTIFIED: Fault = Fault::refused("krill.recertified", AGAIN).action(Action::FollowKrill);
const ROLLING: Fault = Fault::refused("krill.rolling", "Finish the roll in Krill before you sign what must last.");
pub(crate) const UNREAD: Fault =
    Fault::refused("krill.unread", "Import the key again from where Krill's folder is now, or rely on checks.")
        .action(Action::ImportAgain);
const NOT_FOLLOWED: Fault =
    Fault::local("import.not-followed", "Import it from Krill's data folder once, or else from its files.");

/// Internal: a key in Krill's folder.
pub struct KrillKey {
    /// Its certificate, in DER.
    pub certificate: Vec<u8>,
    /// Its part in its resource class.
    pub role: KrillRole,
}

/// Internal: RFC 6489 section 2, as Krill keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KrillRole {
    /// The only key of its class.
    Current,
    /// In charge, while another is staged.
    Rolling,
    /// Staged, or waiting to be revoked.
    Other,
}

impl Findings {
    /// Fails for an imported key whose certificate was seen revoked.
    pub(crate) fn check_free(&self, ca: &Ca, key: KeyId) -> Result<()> {
        let barred = self.of_key(ca, key).filter(|finding| finding.is_barred && ca.kind == CaKind::Imported);
        let Some((finding, at)) = barred.and_then(|finding| Some((finding, finding.revoked_at?))) else {
            return Ok(());
        };
        let problem = BARRED.because(format!("{} Nobody accepts what it signs.", key_revoked(at)));
        Err(match finding.news(&ca.name).filter(|(news, _)| news.is(ROLLED)) {
            Some((news, _)) => problem.with_remedy(news.remedy),
            None => problem,
        })
    }

    /// The problems and the warnings about the keys that a CA signs with.
    pub(crate) fn of_signers(&self, ca: &Ca, now: Timestamp) -> (Vec<Problem>, Vec<Problem>) {
        let (mut problems, mut warnings, is_imported) = (Vec::new(), Vec::new(), ca.kind == CaKind::Imported);
        for key in ca.keys().filter(|key| is_imported || ca.signers(now).any(|(signer, _)| signer.id == key.id)) {
            let Some(finding) = self.of_key(ca, key.id) else { continue };
            let lost = finding.lost_of(&finding.certified.resources);
            let is_over = finding.certified.expires < now;
            let revoked = finding.revoked_at.map(key_revoked).map(|it| match is_imported {
                true => BARRED.because(it.message),
                false => ca.telling_whose(key, it),
            });
            match finding.news(&ca.name) {
                Some((news, _)) if news.is(ROLLED) => problems.push(news),
                Some((news, is_urgent)) if is_urgent || is_over && news.is(RECERTIFIED) => {
                    problems.extend(revoked.into_iter().chain([news]));
                }
                news => {
                    problems.extend(revoked.or_else(|| (!lost.is_empty()).then(|| no_longer_holds(&lost))));
                    warnings.extend(news.map(|(news, _)| news));
                }
            }
        }
        problems.dedup();
        warnings.dedup();
        (problems, warnings)
    }
}

impl Finding {
    /// What Krill's folder says, and whether checklists fail because of it.
    pub(crate) fn news(&self, ca: &str) -> Option<(Problem, bool)> {
        let again = |problem: Problem| problem.with_remedy(format!("Run `holdmark ca import {ca} --again`."));
        Some(match &self.followed.as_ref()?.news.as_ref()?.0 {
            News::Rolling => {
                (ROLLING.because("Krill has begun to roll this key, which ends all that it signs."), false)
            }
            News::Replaced | News::Dropped => {
                (again(ROLLED.because("Krill has rolled this key or given it up, which ends all that it signs.")), true)
            }
            News::Recertified(holds) => match self.certified.resources.difference(holds) {
                lost if lost.is_empty() => {
                    (again(RECERTIFIED.because("Krill has a new certificate for this CA.")), false)
                }
                lost => {
                    let message = format!("Krill has a new certificate for this CA, without {}.", lost.summary());
                    (again(RECERTIFIED.because(message)), true)
                }
            },
            News::Unread(why) => (UNREAD.because(format!("A key roll in Krill would go unnoticed here. {why}")), false),
        })
    }

    /// How `found` differs from the import of this key. `imported` tells the keys that are here.
    fn compare(&self, id: KeyId, found: &[KrillKey], imported: impl Fn(KeyId) -> bool) -> Result<Option<News>> {
        let ours = Certificate::decode(&self.certified.der)?;
        let decode = |key: &KrillKey| Ok((Certificate::decode(&key.certificate)?, key.role));
        let all: Vec<(Certificate, KrillRole)> = found.iter().map(decode).collect::<Result<_>>()?;
        let folder = |certificate: &Certificate| certificate.ca_access().map(|access| access.repository.clone());
        let is_older =
            |other: &Certificate| folder(other) == folder(&ours) && other.validity.start < ours.validity.start;
        let in_charge = || all.iter().filter(|(_, role)| *role != KrillRole::Other).map(|(other, _)| other);
        if in_charge().any(is_older) {
            return Ok(Some(News::Unread("Its folder is older than the key that was imported.".into())));
        }
        let Some(index) = all.iter().position(|(other, _)| other.key_id == id) else { return Ok(Some(News::Dropped)) };
        let (theirs, role) = &all[index];
        let holds = theirs.resources.resolve(&self.certified.resources);
        let is_new = found[index].certificate != self.certified.der || in_charge().any(|other| !imported(other.key_id));
        Ok(match role {
            KrillRole::Other => Some(News::Replaced),
            KrillRole::Rolling if holds.contains(&self.certified.resources) => Some(News::Rolling),
            _ => is_new.then_some(News::Recertified(holds)),
        })
    }
}

/// Internal: for the service, which has Krill's folder read.
#[doc(hidden)]
impl Session<'_> {
    /// Notes what has become of each key that came from Krill. `read` gives all keys of one of its CAs.
    pub fn follow_krill(&self, read: impl Fn(&KrillSource) -> Result<Vec<KrillKey>>) -> Result<()> {
        let (findings, now, mut folders) = (self.store.findings(), self.now(), HashMap::new());
        for (id, finding) in &findings.0 {
            let Some(Followed { source, news }) = &finding.followed else { continue };
            let ca = self.store.ca(&finding.ca).ok().flatten().filter(|ca| ca.key(*id).is_some());
            if ca.is_none() && (finding.krill_says(&News::Dropped) || finding.certified.expires < now) {
                continue;
            }
            let imported = |other| ca.as_ref().is_none_or(|ca| ca.key(other).is_some());
            let found = folders.entry(source).or_insert_with(|| read(source)).as_ref().map_err(Problem::clone);
            let latest = match found.and_then(|found| finding.compare(*id, found, imported)) {
                // A folder that is out of reach takes back nothing that it has said.
                Err(_) | Ok(Some(News::Unread(_)))
                    if news.as_ref().is_some_and(|it| !matches!(it.0, News::Unread(_))) =>
                {
                    continue;
                }
                latest => latest.unwrap_or_else(|problem| Some(News::Unread(problem.message))),
            };
            if latest.as_ref() != news.as_ref().map(|(news, _)| news) {
                let followed = Some(Followed { source: source.clone(), news: latest.map(|news| (news, now)) });
                let is_same = |stored: &Finding| stored.certified.der == finding.certified.der;
                self.store.change_finding(*id, |stored| Some(Finding { followed, ..stored.filter(is_same)? }))?;
            }
        }
        Ok(())
    }

    /// Where an imported CA's keys came from.
    pub fn krill_source(&self, name: &str) -> Result<KrillSource> {
        let source = self.store.findings().source_of(&self.load(name)?).cloned();
        source.ok_or_else(|| NOT_FOLLOWED.because(format!("It is not known where Krill keeps the CA {name}.")))
    }

    /// Those of these keys' checklists that have not run out, and yet no longer verify or are about to stop.
    pub fn cut_short(&self, name: &str, keys: &[KeyId]) -> Result<Vec<ListedChecklist>> {
        use ChecklistStatus::{Ended, ResourcesLost, RevocationPending};
        let (ca, findings, records) = (self.load(name)?, self.store.findings(), self.store.sound_checklists()?);
        let own = records.iter().filter(|record| keys.contains(&record.key));
        let listed = own.map(|record| Fate::new(record, Some(&ca), &findings, self.now()).listed());
        Ok(listed.filter(|one| matches!(one.checklist.status, Ended | ResourcesLost | RevocationPending)).collect())
    }
}

impl Session<'_> {
    /// After an import. The keys of the `old` CA that it replaced stay on record, to learn when they end.
    pub(crate) fn start_following(&self, ca: &Ca, old: Option<&Ca>, krill: Option<&KrillSource>) -> Result<()> {
        let followed = || krill.map(|source| Followed { source: source.clone(), news: None });
        for key in old.into_iter().flat_map(Ca::keys).filter(|key| ca.key(key.id).is_none()) {
            let has_successor = ca.keys().any(|new| new.directory == key.directory);
            self.store.change_finding(key.id, |stored| {
                let mut finding = stored.filter(|it| it.is_about(key)).or_else(|| Finding::new(ca, key))?;
                finding.followed = finding.followed.or(followed().filter(|_| has_successor));
                Some(finding)
            })?;
        }
        ca.keys().try_for_each(|key| {
            self.store.change_finding(key.id, |stored| {
                let known = stored.filter(|it| it.is_about(key)).or_else(|| Finding::new(ca, key))?;
                // The same key may be followed for another CA.
                let is_anothers = krill.is_none() && known.ca != ca.name && known.followed.is_some();
                let (ca, followed) = if is_anothers {
                    (known.ca.clone(), known.followed.clone())
                } else {
                    (ca.name.clone(), followed())
                };
                Some(Finding { ca, is_barred: false, followed, ..known })
            })
        })
    }
}
