//! The part of the dump at hand that lies within a holder's addresses. Reading the whole takes a second, and `status`
//! is asked every minute. The file is a cache: without it, the dump is read again.

use holdmark_objects::{Resources, Result};
use holdmark_routes::Announcement;
use holdmark_routes::bgp::Seen;
use holdmark_system::files::{Existing, Output};
use holdmark_system::job::Job;
use serde::{Deserialize, Serialize};

use super::Dumps;
use super::store::KeptDump;

#[derive(Serialize, Deserialize)]
struct Excerpt {
    of: Vec<KeptDump>,
    addresses: Resources,
    seen: Seen<Vec<Announcement>>,
}

impl Dumps<'_> {
    /// At least all that is announced within `addresses`. `None` without a dump. It uses no network.
    pub fn within(&self, addresses: &Resources, job: &Job) -> Result<Option<Seen<Vec<Announcement>>>> {
        let (of, path) = (self.store.read()?.dumps, self.store.excerpt_path());
        let stored = std::fs::read(&path).ok().and_then(|json| serde_json::from_slice::<Excerpt>(&json).ok());
        if let Some(stored) = stored.filter(|it| it.of == of && it.addresses.contains(addresses)) {
            return Ok(Some(stored.seen));
        }
        let Some(whole) = self.at_hand(job)? else { return Ok(None) };
        let mut seen = Seen::default();
        (seen.table, seen.dumps) = (whole.table.select(|it, _| addresses.contains_prefix(it)), whole.dumps.clone());
        let excerpt = Excerpt { of, addresses: addresses.clone(), seen };
        if let Ok(json) = serde_json::to_vec(&excerpt) {
            Output::create(&path, Existing::Replace).and_then(|output| output.write(&json)).ok();
        }
        Ok(Some(excerpt.seen))
    }
}
