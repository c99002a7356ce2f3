//! The ways of getting bytes from a server, all under one address guard and one set of limits.
//!
//! A transport knows nothing of CAs or verdicts. It brings a repository in the cache up to date, or says why not.

pub(crate) mod erik;
pub(crate) mod guard;
pub(crate) mod http;
pub(crate) mod limits;
pub(crate) mod proxy;
pub(crate) mod rrdp;
pub(crate) mod rsync;
mod shelf;
mod spool;

use std::io::Read;
use std::time::Instant;

use holdmark_objects::{MAX_OBJECT_BYTES, Result, TalUri};

use crate::uplink::Uplink;
use crate::{Cache, Job};

/// One of each, for one run.
pub(crate) struct Clients {
    pub(crate) uplink: Uplink,
    pub(crate) http: http::Http,
    pub(crate) rsync: rsync::Rsync,
    pub(crate) erik: erik::Erik,
}

impl Clients {
    pub(crate) fn new(uplink: &Uplink, cache: &Cache) -> Self {
        let (http, rsync) = (http::Http::over(uplink), rsync::Rsync::new(uplink, cache));
        Self { uplink: uplink.clone(), http, rsync, erik: erik::Erik::default() }
    }

    /// One file that a TAL names. It is not stored.
    pub(crate) fn download(&self, uri: &TalUri, job: &Job) -> Result<Vec<u8>> {
        if let TalUri::Rsync(uri) = uri {
            return self.rsync.fetch_file(uri, job);
        }
        let mut der = Vec::new();
        let body =
            self.http.get_whole(uri.as_str(), MAX_OBJECT_BYTES as u64, Instant::now() + limits::TOTAL_LIMIT, job);
        body.and_then(|mut body| body.read_to_end(&mut der).map_err(http::problem_of))
            .map_err(|problem| problem.about(uri))?;
        Ok(der)
    }
}
