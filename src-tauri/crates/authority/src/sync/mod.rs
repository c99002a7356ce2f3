//! One sync: ask every server how things stand, make sure no other copy of the CA is at work, then do what is due.
//!
//! A server that fails costs only the steps that need it. Nothing is issued for a repository that did not answer.

mod batches;
pub(crate) mod catch_up;
pub(crate) mod doubt;
mod exchange;
mod parent;
mod point;
pub(crate) mod reports;
pub(crate) mod repository;
pub(crate) mod rollover;
pub(crate) mod standing;
mod terms;
pub(crate) mod twin;

use holdmark_objects::{Action, Fault, PrivateKey, Problem, Result, Timestamp};
use holdmark_protocol::updown;
use repository::Listing;

use crate::model::{Ca, CaKind, Doubt, Entry, HistoryKind};
use crate::time::shown;
use crate::{Session, Transport, store};

pub use point::PointVisibility;
pub use terms::{Change, ChangeKind, SyncOptions, SyncOutcome};

pub(crate) const UNENROLLED: Fault =
    Fault::refused("ca.not-enrolled", "`holdmark ca status` shows the next step.").action(Action::Enrol);

struct Run<'a> {
    session: &'a Session<'a>,
    transport: &'a dyn Transport,
    options: &'a SyncOptions,
    ca: Ca,
    identity_key: PrivateKey,
    /// Signs this run's messages.
    message_key: PrivateKey,
    /// For each repository and each parent, its answer, or `None` if it gave none.
    listings: Vec<Option<Listing>>,
    offers: Vec<Option<Vec<updown::Class>>>,
    outcome: SyncOutcome,
}

impl Session<'_> {
    /// The CAs that a sync may have work for. One that is damaged is among them, so that its sync says so.
    pub fn syncable(&self) -> Result<Vec<String>> {
        let has_work = |ca: &Ca| ca.kind == CaKind::Delegated && !ca.is_finished();
        let cas = self.store.each_ca()?.into_iter().filter(|(_, ca)| ca.as_ref().map_or(true, has_work));
        Ok(cas.map(|(name, _)| name).collect())
    }

    /// Internal: one CA's trouble keeps no other from its sync. It is an `Err` only if none could run.
    #[doc(hidden)]
    pub fn sync_each(
        &self,
        names: &[String],
        options: &SyncOptions,
        transport: &dyn Transport,
    ) -> Result<Vec<SyncOutcome>> {
        let results: Vec<_> = names.iter().map(|name| self.sync(name, options, transport)).collect();
        let is_cancelled = results.iter().any(|result| result.as_ref().is_err_and(Problem::is_cancelled));
        if is_cancelled || results.iter().all(Result::is_err) {
            return results.into_iter().collect();
        }
        let failed =
            |name: &String, problem| SyncOutcome { ca: name.clone(), problems: vec![problem], ..Default::default() };
        Ok(names.iter().zip(results).map(|(name, result)| result.unwrap_or_else(|it| failed(name, it))).collect())
    }

    /// What servers did wrong is in the outcome. `Err` means that the sync could not run here, which is recorded
    /// as by [`Session::record_failure`].
    pub fn sync(&self, name: &str, options: &SyncOptions, transport: &dyn Transport) -> Result<SyncOutcome> {
        let (_lock, ca) = self.edit(name)?;
        self.sync_locked(ca, options, transport).inspect_err(|problem| {
            if !options.dry_run && !problem.is_cancelled() {
                // If the state itself is the trouble this fails too, and the caller has the cause either way.
                self.record_locked(name, problem).ok();
            }
        })
    }

    /// Puts a sync that could not run into a delegated CA's history, and into its status until one does.
    ///
    /// No server was asked, so this starts no back-off: a program that cannot unlock the keys must not keep one that
    /// can from trying.
    pub fn record_failure(&self, name: &str, problem: &Problem) -> Result<()> {
        let _lock = self.lock(name)?;
        self.record_locked(name, problem)
    }

    fn record_locked(&self, name: &str, problem: &Problem) -> Result<()> {
        let mut ca = self.load(name)?;
        if ca.kind != CaKind::Delegated {
            return Ok(());
        }
        let entry = Entry::event(self.now(), format!("A sync could not run. {problem}"));
        ca.unsaved.history.push(Entry { kind: HistoryKind::Problem, ..entry });
        ca.schedule.problems.retain(|old| !old.is_like(problem));
        let message = format!("The last sync could not run. {problem}");
        ca.schedule.problems.insert(0, Problem { message, ..problem.clone() });
        self.store.save(&mut ca)
    }

    fn sync_locked(&self, mut ca: Ca, options: &SyncOptions, transport: &dyn Transport) -> Result<SyncOutcome> {
        let mut outcome = SyncOutcome { ca: ca.name.clone(), ..SyncOutcome::default() };
        if ca.kind == CaKind::Practice {
            if !options.dry_run && self.renew_practice(&mut ca, None)? {
                outcome.changes.push(Change {
                    kind: ChangeKind::Update,
                    what: "Renewed the practice tree".into(),
                    uri: None,
                });
            }
            return Ok(outcome);
        }
        let Some(identity) = ca.identity.as_ref().map(|identity| identity.key).filter(|_| !ca.is_finished()) else {
            return if ca.retired.is_some() { Ok(outcome) } else { ca.check_ours().map(|()| outcome) };
        };
        if !ca.has_servers() && !ca.repositories.iter().any(|repository| repository.pending) {
            let lacks = if ca.repositories.is_empty() { "repository" } else { "parent" };
            outcome.warnings.push(UNENROLLED.because(format!("Nothing is published yet: the CA has no {lacks}.")));
            return Ok(outcome);
        }
        if let Some(stop) = ca.stopped().filter(|stop| stop.sighting.is_some() && !options.take_over) {
            return Ok(SyncOutcome { problems: vec![stop.problem()], ..outcome });
        }
        self.collect_revocations(&mut ca)?;
        let now = self.now();
        let is_soon = ca.schedule.attempted <= Some(now) && Some(now) < ca.next_sync();
        if options.routine && is_soon && (ca.schedule.failures > 0 || !(ca.is_pending(now) || ca.has_key_work())) {
            return Ok(SyncOutcome { skipped: true, ..outcome });
        }
        self.authority.prepare_key();
        let identity_key = self.private_key(&ca, identity)?;
        let message_key = self.authority.spare_key.take()?;
        if !options.dry_run
            && ca.classes.iter().any(|class| class.keys.iter().any(|key| ca.plan(class, key, now).is_some()))
        {
            self.authority.prepare_key();
        }
        let (listings, offers, stale_since) =
            (Vec::new(), Vec::new(), ca.stale_since(now).filter(|_| ca.stop.is_none()));
        let mut run =
            Run { session: self, transport, options, ca, identity_key, message_key, listings, offers, outcome };
        let result = run.steps();
        run.tolerate(result)?;
        run.note_recovery(stale_since);
        run.finish()
    }
}

impl Run<'_> {
    fn steps(&mut self) -> Result<()> {
        for index in 0..self.ca.repositories.len() {
            let listing = self.list_repository(index);
            let listing = self.tolerate_repository(index, listing)?;
            self.listings.push(listing);
        }
        for index in 0..self.ca.parents.len() {
            let offer = self.list_parent(index);
            let offer = self.tolerate(offer)?;
            self.offers.push(offer);
        }
        for parent in 0..self.ca.parents.len() {
            self.take_offers(parent)?;
        }
        if self.ca.restored.is_some() || self.options.take_over {
            self.catch_up()?;
        } else {
            self.check_manifests()?;
            self.check_not_stopped()?;
        }
        self.check_standing()?;
        self.drop_unknown_manifests();
        self.request_certificates()?;
        self.switch_keys();
        self.publish()?;
        // An urgent roll is staged by the step above.
        if self.switch_keys() {
            self.publish()?;
        }
        if self.revoke_keys()? && !self.options.dry_run {
            self.publish()?;
        }
        Ok(())
    }

    /// Notes a server's failure and carries on.
    fn tolerate<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(problem) if ends_run(&problem) => Err(problem),
            Err(problem) => {
                self.fail(problem);
                Ok(None)
            }
        }
    }

    fn check_not_stopped(&self) -> Result<()> {
        self.ca.stop.as_ref().map_or(Ok(()), |stop| Err(stop.problem()))
    }

    fn fail(&mut self, problem: Problem) {
        if !self.outcome.problems.contains(&problem) {
            self.outcome.problems.push(problem);
        }
    }

    fn warn(&mut self, warning: Problem) {
        if !self.outcome.warnings.contains(&warning) {
            self.outcome.warnings.push(warning);
        }
    }

    /// Reports a change, and writes it into the history.
    fn record(&mut self, kind: ChangeKind, what: String) {
        self.ca.note(self.session.now(), format!("{what}."));
        self.outcome.changes.push(Change { kind, what, uri: None });
    }

    fn commit(&mut self) -> Result<()> {
        if self.options.dry_run { Ok(()) } else { self.session.store.save(&mut self.ca) }
    }

    /// So that an outage can be read in the history once the status no longer shows it.
    fn note_recovery(&mut self, stale_since: Option<Timestamp>) {
        let (now, works) = (self.session.now(), self.outcome.problems.is_empty());
        let lapse = stale_since.filter(|_| self.ca.stale_since(now).is_none()).map(|since| {
            format!(
                "An outage has ended: the manifest was stale from {} until now, so validators ignored this CA.",
                shown(since)
            )
        });
        let failing = self.ca.schedule.failing_since.take_if(|_| works);
        let failing = failing.map(|since| format!("Syncs work again. They had failed since {}.", shown(since)));
        for message in lapse.into_iter().chain(failing) {
            self.ca.schedule.recovered = Some(now);
            self.ca.note(now, message);
        }
        if !works {
            self.ca.schedule.failing_since.get_or_insert(now);
        }
    }

    fn finish(mut self) -> Result<SyncOutcome> {
        let now = self.session.now();
        self.forget_repositories();
        self.ca.forget_parents();
        // With its keys revoked, nothing that it signed is valid.
        self.ca.doubt = self.ca.doubt.filter(|_| self.ca.retired.is_none() || !self.ca.classes.is_empty());
        let (schedule, outcome) = (&mut self.ca.schedule, &self.outcome);
        let is_new = |problem: &&Problem| !schedule.problems.iter().any(|old| old.is_like(problem));
        let entry =
            |problem: &Problem| Entry { kind: HistoryKind::Problem, ..Entry::event(now, problem.message.clone()) };
        self.ca.unsaved.history.extend(outcome.problems.iter().filter(is_new).map(entry));
        (schedule.problems, schedule.warnings) = (outcome.problems.clone(), outcome.warnings.clone());
        schedule.attempted = Some(now);
        if outcome.problems.is_empty() {
            (schedule.succeeded, schedule.failures) = (Some(now), 0);
        } else {
            schedule.failures = schedule.failures.saturating_add(1);
        }
        self.commit()?;
        self.outcome.warnings.extend(self.session.open_losses(&self.ca).into_iter().map(|loss| loss.problem));
        self.outcome.warnings.extend(self.ca.doubt.map(Doubt::problem).into_iter().chain(self.ca.strangers()));
        Ok(self.outcome)
    }
}

/// Trouble with our own state, or a cancel.
fn ends_run(problem: &Problem) -> bool {
    store::is_failing(problem) || problem.is_cancelled()
}
