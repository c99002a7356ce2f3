//! What a comparison with BGP found, for the window and the command line.

use holdmark_objects::{Problem, Timestamp};
use ipnet::IpNet;
use serde::Serialize;
use ts_rs::TS;

use super::{NamedRoa, OriginRoute};
use crate::OriginState;

/// An announcement and its state.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct AnnouncementRow {
    /// Its keys stand beside `peers` in JSON.
    #[serde(flatten)]
    pub route: OriginRoute,
    /// How many of the collectors' peers saw it.
    pub peers: u16,
}

/// What a ROA does for the announcements. The first that fits counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum RoaState {
    /// Another ROA allows all that it does.
    Redundant,
    /// It makes no announcement valid. Never for AS0.
    Unused,
    /// It allows a prefix that its AS does not announce (RFC 9319). Never for AS0.
    TooBroad,
    /// All that it allows is announced.
    Used,
}

impl RoaState {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Redundant => "redundant",
            Self::Unused => "unused",
            Self::TooBroad => "too-broad",
            Self::Used => "used",
        }
    }
}

/// A ROA and its state.
#[derive(Clone, Debug, Serialize, TS)]
#[ts(rename = "BgpRoaRow")]
#[non_exhaustive]
pub struct RoaRow {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub roa: NamedRoa,
    /// By all announcements within its prefix, also those outside the resources asked for.
    pub state: RoaState,
    /// How many it makes valid.
    pub announcements: usize,
}

/// Why a change is put forward.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum SuggestionKind {
    /// The holder's own announcement is not valid.
    Add,
    /// A ROA is too broad, and exact ones would do.
    Replace,
    /// A ROA is redundant.
    Remove,
    /// A question: the origin is neither held nor authorised, so it may be a hijack.
    UnknownOrigin,
    /// A question: a ROA is unused, but may be a standby.
    Unused,
}

/// One change, whose parts belong together. Nothing is ever applied unasked.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Suggestion {
    /// Says whether it is a change to make or a question.
    pub kind: SuggestionKind,
    /// To be published before, or with, the removal.
    pub add: Vec<NamedRoa>,
    /// At most one.
    pub remove: Vec<NamedRoa>,
    /// One or two sentences, which may name a hijack as a possibility.
    pub reason: String,
}

/// One dump that was read.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct DumpInfo {
    /// The file or the address that it came from.
    pub source: String,
    /// As its comment says.
    #[ts(type = "string | null")]
    pub made_at: Option<Timestamp>,
    /// Since `made_at`, by this computer's clock, and never negative.
    pub age_seconds: Option<i64>,
    /// Whoever they belong to.
    pub rows: u64,
}

/// Announcements and ROAs, each judged by the other.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct BgpReport {
    /// How things stand, in a few words.
    pub headline: String,
    /// The CA whose own ROAs were taken, or null for those of the validated RPKI.
    pub ca: Option<String>,
    /// The ROAs are practice ones, and do nothing to real routes.
    pub practice: bool,
    /// Those asked for, or held by the CA.
    pub resources: Vec<String>,
    /// By prefix, then origin.
    pub announcements: Vec<AnnouncementRow>,
    /// By prefix, maximum length and AS.
    pub roas: Vec<RoaRow>,
    /// Together they give the least set of ROAs for the holder's announcements (RFC 9319).
    pub suggestions: Vec<Suggestion>,
    /// Changes that only the holder can judge, or that would break a route. They are never saved with the suggestions.
    pub questions: Vec<Suggestion>,
    /// The floor that was applied.
    pub min_peers: u16,
    /// The announcements below it.
    pub left_out: usize,
    /// In the order read.
    pub dumps: Vec<DumpInfo>,
    /// None of them changes the exit code.
    pub warnings: Vec<Problem>,
    /// False if the world is not known to see the CA's ROAs as they are here. The first warnings say why.
    pub in_effect: bool,
    /// Where the suggested additions were written.
    pub saved: Option<String>,
    /// The addresses at issue, as the fewest prefixes.
    #[serde(skip)]
    pub(super) blocks: Vec<IpNet>,
}

impl BgpReport {
    /// How many announcements have a state that `is` accepts.
    pub fn count(&self, is: impl Fn(OriginState) -> bool) -> usize {
        self.announcements.iter().filter(|row| is(row.route.state)).count()
    }
}
