//! Tells a file by its content, and makes every check that needs no issuer and no clock.

use std::path::Path;

pub use holdmark_audit::inspect::{Description, Inspection};

#[expect(deprecated, reason = "a released name")]
pub use crate::compat::message;
use crate::{Result, Service};

impl Service {
    /// A file that fails is still a report; `Err` means that it could not be read.
    pub fn inspect(&self, path: &Path) -> Result<Inspection> {
        holdmark_audit::inspect::inspect(path, holdmark_verify::checklist_in)
    }
}
