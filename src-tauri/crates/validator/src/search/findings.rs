//! Weighs the ends of all paths tried into one outcome.

use holdmark_objects::{Fault, KeyId, Problem};

use super::{Link, Outcome, Search, Target};

const NO_ISSUER: Fault = Fault::refused(
    "path.no-issuer",
    "Ask the sender to sign again with a CA that is published under one of your trust anchors.",
)
.rule("RFC 6487 section 7.2");
const NOT_IN_EVIDENCE: Fault =
    Fault::refused("path.not-in-evidence", "Verify without --offline, to search the repositories themselves.");

pub fn no_path_to(key: KeyId) -> Problem {
    NO_ISSUER.because(format!("No valid path leads from a trust anchor to the CA key {key}."))
}

/// How much the end of a path says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// A CA holds the resources, but the issuer is not below it.
    Nowhere,
    /// A certificate that could have led to the issuer is invalid.
    BadBranch,
    /// The issuer's certificate is invalid, or does not fit the target.
    BadIssuer,
    FailedPoint,
    /// The issuer's key revoked the target, or never signed it.
    Final,
    Valid,
}

pub(super) struct Ending {
    pub(super) rank: Rank,
    pub(super) anchor: usize,
    pub(super) path: Vec<Link>,
    pub(super) problem: Option<Problem>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) best: Option<Ending>,
    /// Every reason why the search was not complete.
    pub(super) failures: Vec<Problem>,
    pub(super) anchor_warnings: Vec<(usize, Problem)>,
    pub(super) saw_part_only: bool,
    pub(super) tried: usize,
}

impl Findings {
    pub(super) fn rank(&self) -> Option<Rank> {
        self.best.as_ref().map(|ending| ending.rank)
    }

    pub(super) fn would_take(&self, rank: Rank, length: usize) -> bool {
        self.best.as_ref().is_none_or(|best| (rank, length) > (best.rank, best.path.len()))
    }

    pub(super) fn absorb(&mut self, other: Self) {
        if let Some(ending) = other.best.filter(|ending| self.would_take(ending.rank, ending.path.len())) {
            self.best = Some(ending);
        }
        self.failures.extend(other.failures);
        self.anchor_warnings.extend(other.anchor_warnings);
        self.saw_part_only |= other.saw_part_only;
        self.tried = other.tried;
    }

    pub(super) fn conclude(mut self, target: Target<'_>) -> Search {
        let rank = self.rank().unwrap_or(Rank::Nowhere);
        let (anchor, path, problem) =
            self.best.map_or((None, Vec::new(), None), |end| (Some(end.anchor), end.path, end.problem));
        self.failures.dedup();
        self.failures.truncate(20);
        let outcome = match rank {
            Rank::Valid => Outcome::Valid,
            Rank::Final => Outcome::Invalid(problem.into_iter().collect()),
            _ if !self.failures.is_empty() => Outcome::Undetermined(self.failures),
            Rank::BadIssuer => Outcome::Invalid(problem.into_iter().collect()),
            Rank::Nowhere if self.saw_part_only => Outcome::Undetermined(vec![
                NOT_IN_EVIDENCE.because("The zip does not hold the certificate of the issuer."),
            ]),
            _ => Outcome::Invalid(problem.into_iter().chain([no_path_to(target.key)]).collect()),
        };
        let of_anchor =
            self.anchor_warnings.into_iter().filter(|(index, _)| Some(*index) == anchor).map(|(_, warning)| warning);
        let of_points = path.iter().filter_map(|link| link.point.as_ref()?.warning.clone());
        let warnings = of_anchor.chain(of_points).collect();
        let anchor = anchor.filter(|_| !path.is_empty());
        Search { outcome, anchor, path, warnings }
    }
}
