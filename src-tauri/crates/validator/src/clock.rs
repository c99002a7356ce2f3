//! Tells a wrong local clock from a CA that has stopped publishing. Both make manifests look out of date.

use holdmark_objects::{Action, Fault, Problem, when};

use crate::ca::{EXPIRED, NOT_YET_VALID};
use crate::point::{CRL_EARLY, CRL_STALE, MANIFEST_EARLY, MANIFEST_STALE};
use crate::source::Clock;

/// CAs back-date by about this much, so a smaller difference explains nothing.
const TOLERANCE_SECONDS: i64 = 300;

const SET_CLOCK: &str = "Set this computer's date, time and time zone, then check again.";
pub(crate) const WRONG: Fault = Fault::refused("clock.wrong", SET_CLOCK).action(Action::CheckAgain);
pub(crate) const DOUBTFUL: Fault =
    Fault::refused("clock.doubtful", "Check this computer's date, time and time zone first.")
        .action(Action::CheckAgain);

/// How the local clock compares with the `Date` headers of the trust anchors' servers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Skew {
    /// The source uses no network, or the user named the time.
    NotAsked,
    /// No server gave its time. A very wrong clock causes that too, since it fails their TLS certificates.
    Unknown,
    /// The local clock is this many seconds ahead of every server that answered, or behind if negative.
    Seconds(i64),
}

/// Which way a clock would have to be wrong to cause a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Drift {
    Ahead,
    Behind,
}

impl Drift {
    /// `None` for a problem that has nothing to do with dates.
    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        let is_any = |faults: [Fault; 3]| faults.into_iter().any(|fault| problem.is(fault));
        let ahead = is_any([MANIFEST_STALE, CRL_STALE, EXPIRED]).then_some(Self::Ahead);
        ahead.or(is_any([MANIFEST_EARLY, CRL_EARLY, NOT_YET_VALID]).then_some(Self::Behind))
    }

    /// Says that the clock is wrong, if the servers agree that it is wrong this way.
    pub(crate) fn confirmed(self, clock: &dyn Clock) -> Option<Problem> {
        let Skew::Seconds(seconds) = clock.skew() else { return None };
        let (is_confirmed, way, effect) = match self {
            Self::Ahead => (seconds > TOLERANCE_SECONDS, "ahead of", "expired"),
            Self::Behind => (seconds < -TOLERANCE_SECONDS, "behind", "not yet valid"),
        };
        is_confirmed.then(|| {
            WRONG.because(format!(
                "This computer's clock is wrong: it is {} {way} the registry's servers, so current data looks {effect}.",
                when::show_span(seconds)
            ))
        })
    }

    /// For a drift that a trust anchor's own certificate or manifest shows. Those hardly ever lapse.
    pub(crate) fn at_anchor(self, clock: &dyn Clock) -> Option<Problem> {
        let looks = match self {
            Self::Ahead => "has expired",
            Self::Behind => "is not yet valid",
        };
        let doubt = || {
            DOUBTFUL.because(format!(
                "This computer's clock may be wrong: by it, even the trust anchor's own data {looks}."
            ))
        };
        self.confirmed(clock).or_else(|| (clock.skew() == Skew::Unknown).then(doubt))
    }
}

/// Says so if what is signed here would not be valid yet for anyone else.
pub(crate) fn signs_ahead(clock: &dyn Clock) -> Option<Problem> {
    let Skew::Seconds(seconds @ TOLERANCE_SECONDS..) = clock.skew() else { return None };
    Some(WRONG.because(format!(
        "This computer's clock is {} ahead of the registry's servers. What it signs is not valid for that long.",
        when::show_span(seconds)
    )))
}

/// Internal: whether something has only run out, and so may have been good at an earlier time.
pub fn is_lapse(problem: &Problem) -> bool {
    problem.is_any(&[crate::ca::EXPIRED, crate::point::MANIFEST_STALE, crate::point::CRL_STALE])
}

/// Whether a problem blames the local clock, and so should be told before all others.
pub fn blames_clock(problem: &Problem) -> bool {
    problem.is(WRONG) || problem.is(DOUBTFUL)
}
