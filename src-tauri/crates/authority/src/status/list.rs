//! Several CAs together.

use holdmark_objects::Problem;
use holdmark_vault::KeyProtection;
use serde::Serialize;
use ts_rs::TS;

use super::CaStatus;
use super::entry::CaEntry;

/// The CAs from stored state alone, so that monitoring can ask often.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct CaList {
    /// Of every kind, retired ones too.
    pub cas: Vec<CaStatus>,
    /// Exactly if there are `problems`. Warnings alone do not set it.
    pub needs_attention: bool,
    /// Those of every CA, each naming its CA.
    pub problems: Vec<Problem>,
    /// `None` until a key has been stored.
    pub key_protection: Option<KeyProtection>,
}

/// A [`CaList`] of [`CaEntry`]s.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct CaEntries {
    /// Of every kind, retired ones too.
    pub cas: Vec<CaEntry>,
    /// Exactly if there are `problems`. Warnings alone do not set it.
    pub needs_attention: bool,
    /// Those of every CA, each naming its CA.
    pub problems: Vec<Problem>,
    /// `None` until a key has been stored.
    pub key_protection: Option<KeyProtection>,
}

impl CaEntries {
    /// Internal: gathers their problems.
    #[doc(hidden)]
    pub fn of(cas: Vec<CaEntry>, key_protection: Option<KeyProtection>) -> Self {
        let statuses = cas.iter().map(|ca| &ca.status);
        let named = statuses.flat_map(|ca| ca.problems.iter().map(|problem| problem.clone().about(&ca.name)));
        let problems: Vec<Problem> = named.collect();
        Self { cas, needs_attention: !problems.is_empty(), problems, key_protection }
    }

    /// Internal: the names of those whose ROAs can reach BGP, or could until lately.
    #[doc(hidden)]
    pub fn publishing(&self) -> impl Iterator<Item = &str> {
        self.cas.iter().filter(|ca| ca.is_publishing()).map(|ca| ca.status.name.as_str())
    }
}

impl From<CaEntries> for CaList {
    fn from(CaEntries { cas, needs_attention, problems, key_protection }: CaEntries) -> Self {
        Self { cas: cas.into_iter().map(|ca| ca.status).collect(), needs_attention, problems, key_protection }
    }
}
