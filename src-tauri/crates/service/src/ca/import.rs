//! Imports the key of a CA that another program runs.

use holdmark_objects::Result;
use holdmark_signing::{ImportSource, Lookup};
use serde::Deserialize;
use ts_rs::TS;

use super::CaReport;
use super::host::Ask;
use crate::{Job, Service, SourceOptions};

/// Imports another program's CA key, for signing checklists only.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct ImportRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Only read, never changed.
    pub source: ImportSource,
    /// Where to look for addresses that are not given.
    #[serde(default)]
    #[ts(as = "Option<SourceOptions>", optional)]
    pub lookup: SourceOptions,
    /// Replace an imported CA of this name that has other keys.
    #[serde(default)]
    pub force: bool,
}

impl Service {
    /// The other program keeps the CRL and the manifest, so such a CA never publishes or revokes here.
    pub fn ca_import(
        &self,
        ImportRequest { name, source, lookup, force }: &ImportRequest,
        job: &Job,
    ) -> Result<CaReport> {
        let memory = || self.memory(lookup.learning(), job);
        let ask = || self.required_passphrase(Ask::Known("Passphrase of the key file"), "The key file is encrypted.");
        let (keys, warnings) = source.read(name, &Lookup::new(self.stock(), lookup, &memory, job), ask)?;
        self.with_cas(job, |cas| {
            cas.import(name, keys, *force)?;
            Ok(CaReport { ca: cas.status(name)?, warnings: [warnings, cas.take_warnings()].concat() })
        })
    }
}
