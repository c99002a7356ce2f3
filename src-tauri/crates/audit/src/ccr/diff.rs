//! Compares two CCRs by content, whatever their layouts.

use std::path::Path;

use holdmark_objects::ccr::{Ccr, State};
use holdmark_objects::{Fault, Payload, Problem, Providers, Result};
use holdmark_system::job::Job;
use serde::Serialize;
use ts_rs::TS;

use super::summary::{count, open};
use super::{Bounded, CcrSummary, DEFAULT_LIMIT, ManifestChanges, RouterKeyInfo, paired};

const NOT_COMPARED: Fault = Fault::refused("ccr.not-compared", "Only what both files record can be compared.");

/// From A to B. A state is null unless both files record it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CcrDiff {
    /// The result in one line, for people.
    pub headline: String,
    /// No difference, and no state that only one of them records.
    pub identical: bool,
    /// The first file in brief.
    pub a: CcrSummary,
    /// The second file in brief.
    pub b: CcrSummary,
    /// Whole counts, however the lists are cut.
    pub tallies: Vec<StateTally>,
    /// Null, like each list below, unless both files record that state.
    pub manifests: Option<ManifestChanges>,
    /// A changed maximum length is one gone and one added.
    pub payloads: Option<Changes<Payload>>,
    /// Customers in only one of the files.
    pub aspas: Option<Changes<Providers>>,
    /// Customers in both files, with other providers.
    pub changed_aspas: Option<Bounded<ProvidersChange>>,
    /// By key identifier.
    pub anchors: Option<Changes<String>>,
    /// Of BGPsec certificates.
    pub router_keys: Option<Changes<RouterKeyInfo>>,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// The differences in one state that both files record.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StateTally {
    /// Which list, by its stable name.
    pub state: State,
    /// Such as "ROA payloads".
    pub label: &'static str,
    /// Only in the second file.
    pub added: usize,
    /// Only in the first.
    pub gone: usize,
    /// In both, but not alike.
    pub changed: usize,
    /// Alike in both.
    pub same: usize,
}

/// The items that only one of two files has.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Changes<T> {
    /// Only in the second.
    pub added: Bounded<T>,
    /// Only in the first.
    pub gone: Bounded<T>,
}

/// How one customer's ASPA differs.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ProvidersChange {
    /// It has an ASPA in both files.
    pub customer: u32,
    /// Providers only in the second.
    pub added: Vec<u32>,
    /// Providers only in the first.
    pub gone: Vec<u32>,
}

impl<T> Changes<T> {
    fn between<'a, S, K: Ord>(
        (a, b): (&'a [S], &'a [S]),
        key: impl Fn(&'a S) -> K,
        limit: usize,
        show: impl Fn(&'a S) -> T,
    ) -> Self {
        let (mut added, mut gone) = (Vec::new(), Vec::new());
        for pair in paired(a, b, key) {
            match pair {
                (None, Some(item)) => added.push(item),
                (Some(item), None) => gone.push(item),
                _ => {}
            }
        }
        Self { added: Bounded::of(added, limit, &show), gone: Bounded::of(gone, limit, &show) }
    }

    /// Each item, with "added" or "gone".
    pub(super) fn each(&self) -> impl Iterator<Item = (&'static str, &T)> {
        self.added.items.iter().map(|item| ("added", item)).chain(self.gone.items.iter().map(|item| ("gone", item)))
    }

    fn counts(&self) -> [usize; 3] {
        [self.added.count, self.gone.count, 0]
    }
}

fn both<'a, T>(a: &'a Option<Vec<T>>, b: &'a Option<Vec<T>>) -> Option<(&'a [T], &'a [T])> {
    a.as_deref().zip(b.as_deref())
}

fn changed_aspas((a, b): (&[Providers], &[Providers]), limit: usize) -> Bounded<ProvidersChange> {
    let changed = paired(a, b, |aspa| aspa.customer).filter_map(|(a, b)| a.zip(b)).filter(|(a, b)| a != b);
    Bounded::of(changed, limit, |(a, b)| {
        let Changes { added, gone } = Changes::between((&a.providers, &b.providers), |asn| asn, usize::MAX, |asn| *asn);
        ProvidersChange { customer: a.customer, added: added.items, gone: gone.items }
    })
}

fn label(state: State) -> &'static str {
    match state {
        State::Manifests => "Manifests",
        State::Payloads => "ROA payloads",
        State::Aspas => "ASPAs",
        State::Anchors => "Trust anchors",
        State::RouterKeys => "Router keys",
    }
}

/// A file in brief, and its lists.
pub(super) type Opened = (CcrSummary, Ccr);

/// With every check, and without an AS0 beside real providers: one validator drops that, and another keeps it.
pub(super) fn open_both(a: &Path, b: &Path, job: &Job) -> Result<[Opened; 2]> {
    let (a, b) = rayon::join(|| open(a, job), || open(b, job));
    let mut both = [a?, b?];
    both.iter_mut().flat_map(|(_, ccr)| &mut ccr.aspas).for_each(|aspas| *aspas = Providers::merged(&*aspas));
    Ok(both)
}

pub(super) fn between([(about_a, a), (about_b, b)]: &[Opened; 2], limit: Option<usize>) -> CcrDiff {
    let limit = limit.unwrap_or(DEFAULT_LIMIT);
    let older = about_a.layout.min(about_b.layout);
    let mut diff = CcrDiff {
        headline: String::new(),
        identical: false,
        tallies: Vec::new(),
        manifests: both(&a.manifests, &b.manifests).map(|(a, b)| ManifestChanges::between(a, b, older, limit)),
        payloads: both(&a.payloads, &b.payloads).map(|ab| Changes::between(ab, |it| it, limit, Payload::clone)),
        aspas: both(&a.aspas, &b.aspas).map(|ab| Changes::between(ab, |it| it.customer, limit, Providers::clone)),
        changed_aspas: both(&a.aspas, &b.aspas).map(|ab| changed_aspas(ab, limit)),
        anchors: both(&a.anchors, &b.anchors).map(|ab| Changes::between(ab, |it| it, limit, ToString::to_string)),
        router_keys: both(&a.router_keys, &b.router_keys).map(|ab| Changes::between(ab, |it| it, limit, Into::into)),
        warnings: [&about_a.warnings[..], &about_b.warnings].concat(),
        a: about_a.clone(),
        b: about_b.clone(),
    };
    let mut is_partial = false;
    for state in State::ALL {
        match (diff.counts(state), count(a, state), count(b, state)) {
            (Some([added, gone, changed]), Some(in_a), _) => {
                let same = in_a - gone - changed;
                diff.tallies.push(StateTally { state, label: label(state), added, gone, changed, same });
            }
            (_, None, None) => {}
            (_, in_a, _) => {
                is_partial = true;
                let only = if in_a.is_some() { &diff.a.file } else { &diff.b.file };
                diff.warnings.push(NOT_COMPARED.because(format!("Only {only} has the {}.", state.name())));
            }
        }
    }
    let differences: usize = diff.tallies.iter().map(|tally| tally.added + tally.gone + tally.changed).sum();
    diff.identical = differences == 0 && !is_partial;
    diff.headline = match differences {
        0 if diff.tallies.is_empty() => "The two CCRs have no state in common to compare.".into(),
        0 if is_partial => "The two CCRs agree in the states that both record.".into(),
        0 => "The two CCRs have the same content.".into(),
        1 => "The two CCRs have 1 difference.".into(),
        _ => format!("The two CCRs have {differences} differences."),
    };
    diff
}

impl CcrDiff {
    /// Added, gone and changed.
    fn counts(&self, state: State) -> Option<[usize; 3]> {
        match state {
            State::Manifests => self.manifests.as_ref().map(|it| [it.added.count, it.gone.count, it.changed()]),
            State::Payloads => self.payloads.as_ref().map(Changes::counts),
            State::Aspas => {
                let (aspas, changed) = self.aspas.as_ref().zip(self.changed_aspas.as_ref())?;
                Some([aspas.added.count, aspas.gone.count, changed.count])
            }
            State::Anchors => self.anchors.as_ref().map(Changes::counts),
            State::RouterKeys => self.router_keys.as_ref().map(Changes::counts),
        }
    }
}
