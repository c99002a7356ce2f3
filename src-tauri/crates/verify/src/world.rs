//! What a verification needs from the program around it.

use holdmark_fetch::stock::Stock;
use holdmark_objects::{Result, RsyncUri, Tal};
use holdmark_system::job::Job;

/// A TAL, and the objects under it.
type PracticeTree = (Tal, Vec<(RsyncUri, Vec<u8>)>);

/// The installation in which a verification runs.
pub trait World {
    /// Its anchors, its cache and its way to the repositories.
    fn stock(&self) -> Stock<'_>;

    /// Its practice TAL and every object under it, if it has a practice CA. This may unlock that CA, to renew it.
    fn practice(&self, job: &Job) -> Result<Option<PracticeTree>>;
}
