//! Chooses the copy of a point: the current one, the other transport's, or the last good one (RFC 9286 section 6.6).

use holdmark_objects::{Digest, Fault, Manifest, Number, Problem, Result, Timestamp};

use super::{Point, excerpt, fault};
use crate::{Copies, Folder, Freshness, LastGood, Source, ValidCa};

const ELSEWHERE: Fault = fault("manifest.elsewhere", "RFC 9286 section 6.1");
const NOT_NEWER: Fault = fault("manifest.not-newer", "RFC 9286 section 4.2.1");
const EARLIER_COPY: Fault =
    Fault::refused("point.earlier-copy", "Check again later: a newer revocation would not have been seen.")
        .rule("RFC 9286 section 6.6");

/// How much of the manifest's list the caller will look at.
#[derive(Clone, Copy)]
pub(crate) enum Need<'a> {
    All,
    /// The CRL, and this file if it is listed.
    One(Option<&'a str>),
}

impl Point {
    /// Opens the current copy, or else the last good one. `read` must check every listed file, and may use them.
    pub(crate) fn load<T>(
        source: &dyn Source,
        ca: &ValidCa,
        freshness: Freshness,
        at: Timestamp,
        need: Need<'_>,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<(Self, T)> {
        check_same_folder(ca)?;
        let Copies { current, fetch_failure, mut last_good } = source.copies(ca, freshness);
        let at = source.time(at);
        let proved = source
            .keeps_proofs()
            .then(|| last_good.as_mut().map(|last| std::mem::take(&mut last.proved)).unwrap_or_default());
        let previous = last_good.as_ref().map(Position::of);
        let attempt = |folder: Box<dyn Folder>| {
            let excerpt = if let Need::One(name) = need { excerpt::recall(ca, &*folder, name, at) } else { None };
            let point = match excerpt {
                Some(excerpt) => Self::with_manifest(ca, folder, excerpt, at, None)?,
                None => Self::open(ca, folder, at, proved.as_deref())?,
            };
            point.check_rises(previous).map_err(|problem| problem.about(&ca.access().manifest))?;
            read(&point).map(|value| (point, value))
        };
        let retry =
            |problem: Problem| source.other_copy(ca, freshness).and_then(|folder| attempt(folder).ok()).ok_or(problem);
        let ((mut point, value), cause) = match current.and_then(|folder| attempt(folder).or_else(retry)) {
            Ok(loaded) => {
                source.keep(ca, &loaded.0);
                (loaded, fetch_failure)
            }
            Err(problem) => {
                let cause = fetch_failure.unwrap_or(problem);
                let Some(Ok(loaded)) = last_good.map(|last| attempt(last.folder)) else { return Err(cause) };
                (loaded, Some(cause))
            }
        };
        let issued = point.manifest.period.start;
        point.warning =
            cause.map(|cause| EARLIER_COPY.because(format!("An earlier copy, issued on {issued}, was used. {cause}")));
        Ok((point, value))
    }

    fn check_rises(&self, previous: Option<Position>) -> Result<()> {
        let Some(previous) = previous.filter(|previous| previous.digest != self.manifest_digest) else { return Ok(()) };
        let (number, time) = (self.manifest.number, self.manifest.period.start);
        if number > previous.number && time > previous.time {
            return Ok(());
        }
        Err(NOT_NEWER.because(format!(
            "Manifest {number} of {time} does not follow manifest {} of {}, which was seen before.",
            previous.number, previous.time
        )))
    }
}

/// Where a manifest stands in its CA's sequence.
#[derive(Clone, Copy)]
struct Position {
    number: Number,
    time: Timestamp,
    digest: Digest,
}

impl Position {
    fn of(last: &LastGood) -> Self {
        Self { number: last.number, time: last.this_update, digest: last.manifest }
    }
}

fn check_same_folder(ca: &ValidCa) -> Result<()> {
    let access = ca.access();
    let (folder, name) = access.manifest.split();
    if folder != access.repository.as_str() || !name.ends_with(".mft") {
        let message =
            format!("The CA's manifest, {}, is not a .mft file in its folder {}.", access.manifest, access.repository);
        return Err(ELSEWHERE.because(message));
    }
    Manifest::check_name(name)
}
