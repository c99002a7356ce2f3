//! Whether a manifest may follow those seen before (RFC 9286 section 4.2.1, RFC 9981 section 2).

use holdmark_objects::{Digest, Fault, Manifest, Problem, Result, RsyncUri, Timestamp, when};
use serde::{Deserialize, Serialize};

use super::listed::Listed;
use super::{Digits, History, time};
use crate::LastGood;
use crate::point::fault;

const NOT_NEWER: Fault = fault("manifest.not-newer", "RFC 9286 section 4.2.1");
const RESTARTED: Fault = Fault::refused(
    "manifest.went-back",
    "The CA was probably restored from a backup. If much rests on this, ask its operator whether revocations were lost.",
)
.rule("RFC 9286 section 4.2.1");
const RENAMED: Fault = Fault::refused(
    "manifest.renamed",
    "A CA does this to start its numbers afresh. If it happens again and again, tell its operator.",
)
.rule("RFC 9981 section 2");

/// Where a manifest stands in its CA's sequence. Positions sort by date, then by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Position {
    pub(super) this_update: i64,
    pub(super) number: Digits,
    pub(super) digest: Digest,
}

impl Position {
    pub(crate) fn of(manifest: &Manifest<()>, digest: Digest) -> Self {
        Self { this_update: manifest.period.start.as_second(), number: manifest.number.into(), digest }
    }

    pub(super) fn follows(&self, earlier: &Self) -> bool {
        self.number > earlier.number && self.this_update > earlier.this_update
    }

    pub(super) fn is_later_than(&self, other: &Self) -> bool {
        (self.this_update, self.number) > (other.this_update, other.number)
    }

    /// Whether it is dated after `at`, and its CA has since put that right with the `next`.
    pub(super) fn was_misdated(&self, next: &Self, at: Timestamp) -> bool {
        self.this_update > at.as_second() && next.number > self.number
    }

    fn not_after(&self, seen: &Self) -> String {
        format!("The CA's {self} does not follow {seen}, which was seen before.")
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "manifest {} of {}", self.number, when::show_exactly(time(self.this_update)))
    }
}

/// Why a manifest was taken although it does not continue its sequence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Break {
    /// The one that it does not follow had expired.
    WentBack(Position),
    /// From this file name.
    Renamed(String),
}

/// A manifest that an answer has rested on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Taken {
    pub(super) position: Position,
    /// The earliest end of the manifest, its certificate and its CRL.
    pub(super) until: i64,
    pub(super) gap: Option<Break>,
}

/// Which of the manifests taken before a copy has to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bar {
    /// The last one: for what a repository serves.
    Last,
    /// The last whose point was whole: for the copy that stands in when a later point is not.
    LastWhole,
}

/// The manifests at one address.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Sequence {
    pub(super) uri: String,
    /// The latest that the key signed, whether or not its point was whole.
    pub(super) seen: Position,
    /// What `seen` lists: a [`Listed`] for each certificate.
    pub(super) certificates: Vec<Listed>,
    /// The last whose point passed every check.
    pub(super) whole: Option<Taken>,
    /// One taken since by a quick check, which does not look for the other files.
    pub(super) glimpsed: Option<Taken>,
}

impl Sequence {
    pub(super) fn taken(&self, bar: Bar) -> Option<&Taken> {
        self.glimpsed.as_ref().filter(|_| bar == Bar::Last).or(self.whole.as_ref())
    }

    fn file_name(&self) -> &str {
        self.uri.rsplit('/').next().unwrap_or_default()
    }
}

/// How a manifest that may be taken relates to those seen before.
#[derive(Clone, Debug, Default)]
pub(crate) struct Standing {
    pub(super) gap: Option<Break>,
    /// A later manifest exists, so this one cannot show that something is absent.
    later: Option<Position>,
}

impl Standing {
    /// The alert, which lasts for as long as this manifest is the one in use.
    pub(crate) fn alert(&self, position: &Position, uri: &RsyncUri) -> Option<Problem> {
        let problem = match self.gap.as_ref()? {
            Break::WentBack(seen) => {
                RESTARTED.because(format!("{} It was taken since that one has expired.", position.not_after(seen)))
            }
            Break::Renamed(from) => RENAMED.because(format!(
                "The CA's manifest was named {from} before, so its number and date were not compared."
            )),
        };
        Some(problem.about(uri))
    }

    /// Why this copy is known to be old.
    pub(crate) fn overtaken(&self, position: &Position, uri: &RsyncUri) -> Option<Problem> {
        Some(NOT_NEWER.because(position.not_after(self.later.as_ref()?)).about(uri))
    }
}

impl History {
    pub(super) fn sequence(&self, uri: &str) -> Option<&Sequence> {
        self.sequences.iter().find(|sequence| sequence.uri == uri)
    }

    /// For a source that keeps last good copies but no history. It does not say when they expire.
    pub(crate) fn from_last_good(uri: &RsyncUri, last: &LastGood) -> Self {
        let (this_update, number) = (last.this_update.as_second(), last.number.into());
        let seen = Position { this_update, number, digest: last.manifest };
        let whole = Some(Taken { position: seen, until: i64::MAX, gap: None });
        let sequence = Sequence { uri: uri.to_string(), seen, certificates: Vec::new(), whole, glimpsed: None };
        Self { sequences: vec![sequence], ..Self::default() }
    }

    /// Fails if the manifest does not follow the one taken before, and that is still current.
    pub(crate) fn standing(&self, uri: &RsyncUri, position: &Position, bar: Bar, at: Timestamp) -> Result<Standing> {
        let gap = match self.sequence(uri.as_str()).and_then(|own| own.taken(bar)) {
            None => self.last_under_another_name(uri).map(|(name, _)| Break::Renamed(name.to_owned())),
            Some(taken) if taken.position == *position => taken.gap.clone(),
            Some(taken) if position.follows(&taken.position) => None,
            Some(taken) => Some(self.excuse(uri, position, taken, at)?),
        };
        Ok(Standing { gap, ..self.standing_apart(uri, position, at, false) })
    }

    /// For a copy that the user gave, which may be of any age. If `at` was named, nothing after it has happened yet.
    pub(crate) fn standing_apart(
        &self,
        uri: &RsyncUri,
        position: &Position,
        at: Timestamp,
        is_named: bool,
    ) -> Standing {
        let seen = self.sequence(uri.as_str()).map(|own| own.seen).filter(|seen| seen.is_later_than(position));
        let counts =
            |seen: &Position| !(is_named && seen.this_update > at.as_second() || seen.was_misdated(position, at));
        Standing { gap: None, later: seen.filter(counts) }
    }

    /// Whether a manifest of this date, or a later one, has been seen.
    pub(crate) fn has_reached(&self, uri: &RsyncUri, this_update: Timestamp) -> bool {
        self.sequence(uri.as_str()).is_some_and(|own| own.seen.this_update >= this_update.as_second())
    }

    fn excuse(&self, uri: &RsyncUri, position: &Position, taken: &Taken, at: Timestamp) -> Result<Break> {
        let between = taken.position.this_update + 1..position.this_update;
        match self.last_under_another_name(uri) {
            // The CA has gone back to a name that it used before.
            Some((name, other)) if between.contains(&other.this_update) => Ok(Break::Renamed(name.to_owned())),
            _ if taken.until < at.as_second() => Ok(Break::WentBack(taken.position)),
            _ => Err(NOT_NEWER.because(position.not_after(&taken.position)).about(uri)),
        }
    }

    fn last_under_another_name(&self, uri: &RsyncUri) -> Option<(&str, &Position)> {
        let others = self.sequences.iter().filter(|other| other.file_name() != uri.split().1);
        let taken = others.filter_map(|other| Some((other.file_name(), &other.taken(Bar::Last)?.position)));
        taken.max_by_key(|(_, taken)| **taken)
    }
}
