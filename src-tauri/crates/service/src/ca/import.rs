//! Imports the key of a CA that another program runs.

use std::path::PathBuf;

use holdmark_authority::{KrillSource, Session};
use holdmark_objects::Result;
use holdmark_signing::{Import, ImportOffer, ImportSource, krill_keys};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::host::Ask;
use super::{CaReport, CaRequest, ListedChecklist};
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

/// An imported CA, and what has become of the checklists of the one that it replaced.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ImportAnswer {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub report: CaReport,
    /// Those that have not run out, and yet no longer verify or are about to stop. They must be signed again.
    pub ended: Vec<ListedChecklist>,
}

/// Reads what Krill's folders say of the keys that came from them. Failing to note that must not stop anything else.
pub(crate) fn follow(cas: &Session<'_>) {
    cas.follow_krill(krill_keys).ok();
}

impl Service {
    /// Tells Krill's folder, a key and a certificate apart, and lists Krill's CAs. No key is opened.
    pub fn ca_import_offer(&self, paths: &[PathBuf]) -> Result<ImportOffer> {
        ImportOffer::of(paths)
    }

    /// The other program keeps the CRL and the manifest, so such a CA never publishes or revokes here.
    pub fn ca_import_key(&self, request: &ImportRequest, job: &Job) -> Result<ImportAnswer> {
        let ImportRequest { name, source, lookup, force } = request;
        let ask = || self.required_passphrase(Ask::Known("Passphrase of the key file"), "The key file is encrypted.");
        let Import { keys, krill, warnings } = source.read(name, &self.lookup(lookup, job), ask)?;
        self.with_cas(job, |cas| {
            let before = cas.import_from(name, keys, krill.as_ref(), *force)?;
            follow(cas);
            let report = CaReport { ca: cas.status(name)?, warnings: [warnings, cas.take_warnings()].concat() };
            Ok(ImportAnswer { report, ended: cas.cut_short(name, &before)? })
        })
    }

    /// Imports what Krill's folder has now, for a CA that came from there.
    pub fn ca_import_again(&self, CaRequest { name }: &CaRequest, job: &Job) -> Result<ImportAnswer> {
        let KrillSource { folder, handle } = self.with_cas(job, |cas| cas.krill_source(name))?;
        let source = ImportSource::Krill { folder, ca: Some(handle) };
        self.ca_import_key(
            &ImportRequest { name: name.clone(), source, lookup: SourceOptions::default(), force: false },
            job,
        )
    }
}
