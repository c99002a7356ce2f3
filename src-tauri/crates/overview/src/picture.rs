//! Gathers the findings. Whatever cannot be read is one of them.

use std::collections::HashSet;
use std::path::Path;

use holdmark_authority::{CaEntry, CaKind, ChecklistStatus, Holdings, ListedChecklist};
use holdmark_objects::{Action, Fault, Problem, Result, Timestamp, when};
use holdmark_reviews::{ReviewList, ReviewState};

use crate::announcements::OVERDUE_SECONDS;
use crate::ledger::UNKNOWN;
use crate::{Acknowledged, Acknowledgement, CaLine, Finding, Ledger, Status, SubjectKind};

/// More notifications than this at once are told as one.
const MAX_ALERTS: usize = 3;

pub(crate) const REVIEW: Fault =
    Fault::refused("review.needs-attention", "`holdmark review show NAME` says more.").action(Action::SeeReview);
pub(crate) const UNCHECKED: Fault =
    Fault::refused("ca.not-checked", "Run `holdmark ca check NAME`.").action(Action::CheckCa);
pub(crate) const NO_SCHEDULE: Fault =
    Fault::refused("schedule.off", "Run `holdmark schedule on`.").action(Action::StartSchedule);

/// A [`Status`] in the making.
pub struct Picture<'a> {
    home: &'a Path,
    pub(crate) now: Timestamp,
    pub(crate) status: Status,
    pub(crate) cas: Vec<CaEntry>,
    /// Nothing has failed to be read, so a finding that is absent has ended.
    is_whole: bool,
}

impl<'a> Picture<'a> {
    /// With the CAs and the letters of a data folder.
    pub fn new(home: &'a Path, holdings: Result<Holdings>, now: Timestamp) -> Self {
        let mut this = Self { home, now, status: Status::default(), cas: Vec::new(), is_whole: true };
        let Holdings { cas, checklists, damage } = this.read(holdings).unwrap_or_default();
        cas.iter().for_each(|ca| this.add_ca(ca));
        let is_told = |damage: &Problem| cas.iter().any(|ca| ca.status.problems.iter().any(|it| it.is_like(damage)));
        this.is_whole &= damage.is_none() && cas.iter().all(|ca| ca.kept.is_some() || ca.status.problems.is_empty());
        this.read(damage.filter(|damage| !is_told(damage)).map_or(Ok(()), Err));
        this.add_letters(&checklists);
        let kinds = cas.iter().filter(|ca| !ca.status.retired).map(|ca| ca.status.kind == CaKind::Practice);
        let all: Vec<bool> = kinds.chain(checklists.iter().filter(|it| it.unsigned).map(|_| false)).collect();
        (this.status.set_up, this.status.practice) = (!all.is_empty(), !all.is_empty() && !all.contains(&false));
        Self { cas, ..this }
    }

    pub(crate) fn read<T>(&mut self, result: Result<T>) -> Option<T> {
        let unreadable = |problem| self.add(Finding::new(SubjectKind::Store, "", problem).alarm_if(true));
        result.map_err(unreadable).inspect_err(|()| self.is_whole = false).ok()
    }

    pub(crate) fn add(&mut self, finding: Finding) {
        self.status.findings.push(finding);
    }

    fn add_ca(&mut self, entry: &CaEntry) {
        let (ca, is_practice) = (&entry.status, entry.status.kind == CaKind::Practice);
        for problem in ca.problems.iter().chain(&entry.concerns) {
            let alert = CaEntry::is_loss(problem).then_some("A parent has taken resources away");
            let mut finding = Finding::of_ca(&ca.name, problem).alarm_if(CaEntry::is_alarm(problem));
            // The same words after a sync that worked are another failure.
            if entry.until_synced.contains(problem) {
                finding = finding.of_facts(&format!("{:?} {}", ca.synced_at, problem.message));
            }
            self.add(Finding { alert, ..finding.practice_if(is_practice) });
        }
        self.status.warnings.extend(entry.remarks().map(|warning| warning.clone().about(&ca.name)));
        let is_recent = |at: Timestamp| self.now.as_second() - at.as_second() <= OVERDUE_SECONDS;
        if entry.is_publishing() && !is_practice && !entry.checked_at.is_some_and(is_recent) {
            let since = entry.checked_at.map(|at| format!(" since {}", when::show(at))).unwrap_or_default();
            let unchecked = format!("It has not been validated from its trust anchor down{since}.");
            let unchecked = UNCHECKED.because(unchecked).about(&ca.name);
            self.status.warnings.push(unchecked.with_remedy(format!("Run `holdmark ca check {}`.", ca.name)));
        }
        self.status.cas.push(CaLine {
            name: ca.name.clone(),
            kind: ca.kind,
            headline: ca.headline.clone(),
            needs_attention: ca.needs_attention,
            roas: entry.roas_in_force(),
            deadline: ca.deadline,
            synced_at: ca.synced_at,
            checked_at: entry.checked_at,
            backup_outdated: entry.backup_outdated,
        });
    }

    fn add_letters(&mut self, checklists: &[ListedChecklist]) {
        let (mut all, mut out) = (HashSet::new(), HashSet::new());
        for listed in checklists {
            let Some(id) = &listed.letter.letter else { continue };
            all.insert(id);
            out.extend((listed.checklist.status != ChecklistStatus::Active).then_some(id));
            let Some(problem) = listed.renewal(self.now) else { continue };
            let is_cut = matches!(listed.checklist.status, ChecklistStatus::ResourcesLost | ChecklistStatus::Ended);
            // Whoever lets a letter end need not be told again when it has.
            let finding = Finding::new(SubjectKind::Letter, id, problem).of_facts(&is_cut.to_string()).alarm_if(is_cut);
            let alert = Some("A letter needs renewing");
            self.add(Finding { alert, ..finding.practice_if(listed.checklist.practice) });
        }
        self.status.warnings.extend(ListedChecklist::contradictions(checklists));
        self.status.letters = all.len() - out.len();
    }

    /// `list` has those that need attention.
    pub fn add_reviews(&mut self, list: Result<ReviewList>) {
        let Some(list) = self.read(list) else { return };
        for review in &list.reviews {
            let why = review.attention.as_ref().unwrap_or(&review.reason);
            let problem = REVIEW.because(format!("The review {}: {why}", review.name));
            let problem = problem.with_remedy(format!("`holdmark review show {:?}` says more.", review.name));
            let finding = Finding::new(SubjectKind::Review, &review.name, problem);
            self.add(finding.alarm_if(review.state == ReviewState::Invalid).practice_if(review.practice));
        }
        self.status.reviews = list.open;
        list.problems.into_iter().for_each(|damage| _ = self.read::<()>(Err(damage)));
    }

    /// `troubles` is `None` while it is off.
    pub fn add_schedule(&mut self, troubles: Option<Vec<Problem>>) {
        self.status.schedule = troubles.is_some();
        if troubles.is_none() && self.cas.iter().any(|ca| ca.is_publishing() && ca.status.kind == CaKind::Delegated) {
            let message = "The schedule is off, so the CAs stay valid only if Holdmark runs every few days.";
            self.status.warnings.push(NO_SCHEDULE.because(message));
        }
        troubles.into_iter().flatten().for_each(|trouble| self.add(Finding::new(SubjectKind::Schedule, "", trouble)));
    }

    /// The names of the CAs whose paths should be validated again.
    pub fn due_checks(&self) -> Vec<String> {
        self.cas.iter().filter(|ca| ca.is_check_due && ca.is_publishing()).map(|ca| ca.status.name.clone()).collect()
    }

    /// Each once, the worst first.
    fn sorted(&mut self) -> Vec<Finding> {
        let (mut all, mut seen) = (std::mem::take(&mut self.status.findings), HashSet::new());
        all.sort_by_key(|finding| (finding.practice, finding.severity, finding.subject.kind));
        all.retain(|finding| seen.insert(finding.id.clone()));
        all
    }

    /// Sets the acknowledged findings apart. What has ended is forgotten, so that it is news if it comes back.
    pub fn finish(mut self) -> Status {
        let ledger = Ledger::read(self.home);
        let (ledger, all) = (self.read(ledger).unwrap_or_default(), self.sorted());
        let ids: HashSet<_> = all.iter().map(|finding| &finding.id).collect();
        let ended: Vec<_> = ledger.acknowledged.keys().chain(&ledger.told).filter(|id| !ids.contains(id)).collect();
        if self.is_whole && !ended.is_empty() {
            let forget = |stored: &mut Ledger| {
                stored.acknowledged.retain(|id, _| !ended.contains(&id));
                stored.told.retain(|id| !ended.contains(&id));
            };
            // Whoever may only read still gets the answer.
            Ledger::change(self.home, forget).ok();
        }
        let mut status = self.status;
        for finding in all {
            match ledger.acknowledged.get(&finding.id).cloned() {
                Some(acknowledgement) => status.acknowledged.push(Acknowledged { finding, acknowledgement }),
                None => status.findings.push(finding),
            }
        }
        let worst = status.findings.first().map(|finding| finding.problem.message.clone());
        Status { headline: worst.unwrap_or_else(|| status.calm_headline()), ..status }
    }

    /// Offers `tell` a title and a body for what has a notification and has not had it. It says whether that arrived.
    pub fn tell(mut self, tell: &dyn Fn(&str, &str) -> bool) -> Result<()> {
        let mut owed = self.sorted();
        owed.retain(|finding| finding.alert.is_some());
        let ledger = if owed.is_empty() { Ledger::default() } else { Ledger::read(self.home)? };
        owed.retain(|finding| !ledger.has(&finding.id) && !ledger.told.contains(&finding.id));
        let mut told = Vec::new();
        for alike in owed.chunk_by(|a, b| a.alert == b.alert) {
            let size = if alike.len() > MAX_ALERTS { alike.len() } else { 1 };
            for (first, others) in alike.chunks(size).filter_map(<[_]>::split_first) {
                let more =
                    if others.is_empty() { String::new() } else { format!(" Overview has {} more.", others.len()) };
                if tell(first.alert.unwrap_or_default(), &format!("{}{more}", first.problem)) {
                    told.extend([first].into_iter().chain(others).map(|finding| finding.id.clone()));
                }
            }
        }
        if told.is_empty() { Ok(()) } else { Ledger::change(self.home, |ledger| ledger.told.extend(told)) }
    }
}

impl Status {
    /// Puts one of its findings to rest, or with no `by` brings an acknowledged one back.
    pub fn acknowledge(&self, home: &Path, id: &str, (by, note): (Option<String>, &str), now: Timestamp) -> Result<()> {
        let id = id.trim().to_lowercase();
        let mut known = self.findings.iter().chain(self.acknowledged.iter().map(|it| &it.finding));
        let gone = format!("There is no finding \"{id:.40}\". It may have ended, or its facts may have changed.");
        UNKNOWN.unless(known.any(|finding| finding.id == id), &gone)?;
        let note = Some(note.trim().to_owned()).filter(|note| !note.is_empty());
        Ledger::change(home, |ledger| match by {
            Some(by) => _ = ledger.acknowledged.insert(id, Acknowledgement { by, at: now, note }),
            None => _ = ledger.acknowledged.remove(&id),
        })
    }
}
