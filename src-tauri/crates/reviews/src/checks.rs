//! The reviewer's question, "may I act on this?", as a table of checks. `valid` answers only the RFC's.

use std::collections::BTreeMap;

use holdmark_objects::text::some_of;
use holdmark_routes::OriginState;
use holdmark_routes::bgp::OriginRoute;
use holdmark_validator::Verdict;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The answer of one check, or of all together. The worst is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum CheckState {
    /// Shown to hold, on current data.
    Yes,
    /// Neither shown nor refuted.
    Unknown,
    /// Shown not to hold.
    No,
}

impl CheckState {
    /// As in JSON.
    pub fn word(self) -> &'static str {
        match self {
            Self::Yes => "yes",
            Self::Unknown => "unknown",
            Self::No => "no",
        }
    }
}

impl From<Verdict> for CheckState {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Valid => Self::Yes,
            Verdict::Undetermined => Self::Unknown,
            Verdict::Invalid => Self::No,
        }
    }
}

/// What a check asks, in the order in which they are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckName {
    /// Does the checklist validate, and do its files match?
    Signature,
    /// May its trust anchor vouch for its resources?
    Anchor,
    /// Does it sign the review's challenge?
    Challenge,
    /// Would a revocation have been seen?
    Current,
    /// Does it cover all that is required?
    Covers,
    /// Is everything signed that came with it?
    Documents,
    /// Do the signed documents name what was asked, and no prefix beyond the checklist?
    Letter,
    /// Do ROAs let the origin announce what is required?
    Routes,
}

impl CheckName {
    /// For the first column of a table.
    pub fn label(self) -> &'static str {
        match self {
            Self::Signature => "Signature",
            Self::Anchor => "Anchor",
            Self::Challenge => "Challenge",
            Self::Current => "Current",
            Self::Covers => "Covers",
            Self::Documents => "Documents",
            Self::Letter => "Letter",
            Self::Routes => "Routes",
        }
    }
}

/// One row of the table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Check {
    /// Only this may be decided from.
    pub state: CheckState,
    /// Whole sentences that name the prefix or the file, and so are foreign text.
    pub message: String,
    /// For `current`: the Erik relay that the data came through, which may be behind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub relay: Option<String>,
}

/// Internal: for the crate that makes the checks.
#[doc(hidden)]
impl Check {
    /// Internal: old data cannot show that no ROA allows a route.
    #[must_use]
    pub fn by_data(self, is_current: bool) -> Self {
        match self.state {
            CheckState::No if !is_current => Self::new(CheckState::Unknown, format!("By old data: {}", self.message)),
            _ => self,
        }
    }

    pub fn new(state: CheckState, message: impl Into<String>) -> Self {
        Self { state, message: message.into(), relay: None }
    }

    /// Internal: a yes to `current`. `fetched` is a sentence without its end.
    #[doc(hidden)]
    pub fn of_current_data(fetched: &str, relay: Option<&str>) -> Self {
        let by = relay.map(|relay| format!(" through the relay {relay}")).unwrap_or_default();
        Self { relay: relay.map(str::to_owned), ..Self::new(CheckState::Yes, format!("{fetched}{by}.")) }
    }

    /// As a row of a table.
    pub fn cells(&self, name: CheckName) -> [String; 3] {
        [name.label().into(), self.state.word().into(), self.message.clone()]
    }

    /// An invalid route is a no, whatever else could not be looked up.
    pub fn of_routes(routes: &[OriginRoute], origin: u32) -> Self {
        let having = |is| OriginRoute::prefixes_that(routes, is);
        if let Some(invalid) = having(OriginState::is_invalid) {
            let allowed = routes.iter().find(|route| route.state.is_invalid()).map(|route| some_of(&route.roas));
            let allowed = allowed.unwrap_or_default();
            Self::new(CheckState::No, format!("ROAs do not let AS{origin} announce {invalid}. They allow {allowed}."))
        } else if let Some(open) = having(|state| state == OriginState::Undetermined) {
            Self::new(CheckState::Unknown, format!("The ROAs for {open} could not be looked up."))
        } else if let Some(bare) = having(|state| state == OriginState::NotFound) {
            Self::new(CheckState::Unknown, format!("There is no ROA for {bare}."))
        } else if let Some(all) = having(|_| true) {
            Self::new(CheckState::Yes, format!("ROAs let AS{origin} announce {all}."))
        } else {
            Self::new(CheckState::Unknown, format!("No prefix is named for AS{origin} to announce."))
        }
    }
}

/// The checks that apply. One that is left out has no bearing on the outcome.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
pub struct Checks(BTreeMap<CheckName, Check>);

impl Checks {
    /// Internal: what a yes leaves open if `party` was to be named, and no letter is signed.
    #[doc(hidden)]
    pub fn lacks_letter(&self, party: Option<&str>) -> Option<String> {
        let party = party.filter(|_| self.outcome() == CheckState::Yes && self.get(CheckName::Letter).is_none())?;
        Some(format!("No letter is signed, so nothing names {party}."))
    }

    /// The worst of them, and unknown if there is none.
    pub fn outcome(&self) -> CheckState {
        self.0.values().map(|check| check.state).max().unwrap_or(CheckState::Unknown)
    }

    /// The outcome in the words of the check that decides it.
    pub fn reason(&self) -> String {
        let (outcome, worst) = (self.outcome(), |name| self.get(name).filter(|it| it.state == self.outcome()));
        // What was never asked says less than what was found.
        let is_telling = |(name, _): &(CheckName, _)| *name != CheckName::Covers || outcome == CheckState::No;
        let mut all = self.iter().filter(is_telling).filter_map(|(name, _)| worst(name));
        let check = if outcome == CheckState::Yes { None } else { all.next() };
        check.or_else(|| worst(CheckName::Covers)).map(|check| check.message.clone()).unwrap_or_default()
    }

    /// `None` if it is left out.
    pub fn get(&self, name: CheckName) -> Option<&Check> {
        self.0.get(&name)
    }

    /// In the order of [`CheckName`].
    pub fn iter(&self) -> impl Iterator<Item = (CheckName, &Check)> {
        self.0.iter().map(|(name, check)| (*name, check))
    }

    /// Internal: `None` leaves it out.
    #[doc(hidden)]
    pub fn set(&mut self, name: CheckName, check: impl Into<Option<Check>>) {
        match check.into() {
            Some(check) => self.0.insert(name, check),
            None => self.0.remove(&name),
        };
    }

    /// Internal: takes `check` unless the one that is there is at least as bad.
    #[doc(hidden)]
    pub fn worsen(&mut self, name: CheckName, check: Check) {
        let badness = |check: &Check| (check.state, check.relay.is_some());
        if self.get(name).is_none_or(|own| badness(own) < badness(&check)) {
            self.set(name, check);
        }
    }
}
