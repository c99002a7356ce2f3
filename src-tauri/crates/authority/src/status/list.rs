//! Several CAs together.

use holdmark_objects::Problem;
use holdmark_vault::KeyProtection;
use serde::Serialize;
use ts_rs::TS;

use super::CaStatus;
use crate::model::CaKind;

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

impl CaList {
    /// Internal: gathers their problems.
    #[doc(hidden)]
    pub fn of(cas: Vec<CaStatus>, key_protection: Option<KeyProtection>) -> Self {
        let named = cas.iter().flat_map(|ca| ca.problems.iter().map(|problem| problem.clone().about(&ca.name)));
        let problems: Vec<Problem> = named.collect();
        Self { cas, needs_attention: !problems.is_empty(), problems, key_protection }
    }

    /// Internal: the names of those whose ROAs can reach BGP.
    #[doc(hidden)]
    pub fn publishing(&self) -> impl Iterator<Item = &str> {
        let publishes = |ca: &&CaStatus| ca.kind != CaKind::Imported && !ca.resources.is_empty() && !ca.retired;
        self.cas.iter().filter(publishes).map(|ca| ca.name.as_str())
    }
}
