//! Downloads one file that the user asked for.

use std::io::{Read, Write};
use std::time::Instant;

use holdmark_objects::{HttpsUri, Result};
use holdmark_system::files::{Output, unwritable};

use super::{Http, TOTAL_LIMIT, Validators, problem_of};
use crate::Job;

impl Http {
    /// Streams the file into `out`, which the caller checks and finishes. `None` if it has not changed since `known`.
    pub fn download(
        &self,
        uri: &HttpsUri,
        known: &Validators,
        limit: u64,
        out: &mut Output,
        job: &Job,
    ) -> Result<Option<Validators>> {
        let Some(mut download) = self.get(uri.as_str(), known, limit, Instant::now() + TOTAL_LIMIT, job)? else {
            return Ok(None);
        };
        let mut buffer = vec![0; 64 << 10];
        loop {
            match download.body.read(&mut buffer).map_err(problem_of)? {
                0 => return Ok(Some(download.validators)),
                count => out.file().write_all(&buffer[..count]).map_err(|error| unwritable(out.path(), &error))?,
            }
        }
    }
}
