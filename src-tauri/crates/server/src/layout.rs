//! Which address belongs to whom. Everything that confines a publisher is here.

use holdmark_objects::{Fault, HttpsUri, Result, RsyncUri, sha256};
use holdmark_protocol::setup::{Handle, ServiceUri};

use crate::harm::harm;

const BASE: Fault = Fault::local(
    "server.base",
    "Give directories such as rsync://rpki.example.net/repo/ and https://rpki.example.net/.",
);

pub(crate) const SERVICE_PATH: &str = "rfc8181/";
pub(crate) const RRDP_PATH: &str = "rrdp/";
pub(crate) const NOTIFICATION: &str = "notification.xml";

/// Keeps the listing of a full quota within one message.
const MAX_URI: usize = 512;
const MAX_BASE: usize = 160;
const MAX_NAME: usize = 255;
const MAX_DEPTH: usize = 8;

/// The public addresses of the server. Both end in a slash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bases {
    rsync: RsyncUri,
    https: HttpsUri,
}

impl Bases {
    /// Adds a missing last slash. Refuses paths with escapes or dot segments, so that no address has two spellings.
    pub fn new(rsync: &str, https: &str) -> Result<Self> {
        let usage = |problem: holdmark_objects::Problem| BASE.because(problem.message);
        let rsync = rsync.trim().parse::<RsyncUri>().map_err(usage)?.into_directory();
        let https: HttpsUri = format!("{}/", https.trim().trim_end_matches('/')).parse().map_err(usage)?;
        let bases = Self { rsync, https };
        for (base, path) in [(bases.rsync.as_str(), bases.rsync.path()), (bases.https.as_str(), bases.https_path())] {
            let plain = base.len() <= MAX_BASE && path.split_terminator('/').all(is_plain_name);
            BASE.unless(plain, &format!("{base} is too long, or its path is not a plain directory."))?;
        }
        Ok(bases)
    }

    /// For a new server only: one that has such an address already must still open.
    pub(crate) fn check_harmless(&self) -> Result<()> {
        let paths = [self.rsync.path(), self.https_path()];
        paths.into_iter().find_map(|path| harm(path, 0, 0)).map_or(Ok(()), |why| Err(BASE.because(why)))
    }

    /// Each publisher gets a directory directly below it.
    pub fn rsync(&self) -> &RsyncUri {
        &self.rsync
    }

    /// Below it are `rfc8181/` for publishers and `rrdp/` for relying parties.
    pub fn https(&self) -> &HttpsUri {
        &self.https
    }

    /// The RRDP address that publishers put into their certificates, so it can never change.
    pub fn notification(&self) -> Result<HttpsUri> {
        self.rrdp_file(NOTIFICATION)
    }

    /// Without its first slash.
    pub(crate) fn https_path(&self) -> &str {
        self.https.as_str().splitn(4, '/').nth(3).unwrap_or_default()
    }

    pub(crate) fn rrdp_file(&self, name: &str) -> Result<HttpsUri> {
        format!("{}{RRDP_PATH}{name}", self.https).parse()
    }

    pub(crate) fn service(&self, directory: &str) -> Result<ServiceUri> {
        format!("{}{SERVICE_PATH}{directory}/", self.https).parse()
    }

    pub(crate) fn sia_base(&self, directory: &str) -> Result<RsyncUri> {
        Ok(self.rsync.join(directory)?.into_directory())
    }
}

/// Names for a publisher's directory, best first. A handle may hold slashes, and differ from another only in case.
pub(crate) fn directories_for(handle: &Handle) -> impl Iterator<Item = String> {
    let handle = handle.as_str();
    let stem: String = handle.replace('/', "_").chars().take(64).collect();
    // No handle has a dot, so the second name is nobody's first.
    let unique = format!("{stem}.{}", hex::encode(&sha256(handle.as_bytes())[..8]));
    (stem == handle).then_some(stem).into_iter().chain([unique])
}

/// The one spelling under which an object is stored, if `uri` is a plain file below `sia_base`.
pub(crate) fn confine(uri: &str, sia_base: &RsyncUri) -> Result<RsyncUri, String> {
    let uri: RsyncUri = uri.parse().map_err(|problem: holdmark_objects::Problem| problem.message)?;
    let below = uri.as_str().strip_prefix(sia_base.as_str());
    let below = below.ok_or_else(|| format!("This publisher may publish only below {sia_base}."))?;
    if !below.split('/').all(is_plain_name) {
        return Err(format!("Names may have up to {MAX_NAME} letters, digits and the characters - _ . ~ + = , @."));
    }
    if uri.as_str().len() > MAX_URI || below.split('/').count() > MAX_DEPTH {
        return Err(format!("An address may have {MAX_URI} characters and {MAX_DEPTH} levels below {sia_base}."));
    }
    Ok(uri)
}

/// Without `%`, no two spellings mean one file to any reader.
pub(crate) fn is_plain_name(name: &str) -> bool {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.~+=,@".contains(&byte);
    name.len() <= MAX_NAME && name.bytes().all(allowed) && name.bytes().any(|byte| byte != b'.')
}

/// The bounds, as text, of everything below a directory: `0` follows `/`.
pub(crate) fn range_below(directory: &str) -> [String; 2] {
    let stem = directory.trim_end_matches('/');
    [format!("{stem}/"), format!("{stem}0")]
}
