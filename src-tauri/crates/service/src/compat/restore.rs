//! Restoring, from before it could replace a CA or say what it would do.

use std::path::PathBuf;

use serde::Deserialize;
use ts_rs::TS;

use crate::ca::{Restoration, RestoreReport};
use crate::{Job, Result, Service};

#[deprecated(note = "use `Restoration`")]
#[doc(hidden)]
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RestoreRequest {
    pub file: PathBuf,
    pub passphrase_file: Option<PathBuf>,
    pub dry_run: bool,
}

impl Service {
    #[deprecated(note = "use `Service::ca_bring_back`")]
    #[doc(hidden)]
    pub fn ca_restore(&self, request: &RestoreRequest, job: &Job) -> Result<RestoreReport> {
        let RestoreRequest { file, passphrase_file, dry_run } = request.clone();
        Ok(self.ca_bring_back(&Restoration { file, passphrase_file, dry_run, ..Restoration::default() }, job)?.restored)
    }
}
