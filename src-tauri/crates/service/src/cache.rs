//! Shows and clears the cache, and opens it for the actions that read the RPKI.

use holdmark_fetch::stock::Stock;
use holdmark_fetch::{Histories, Learning, Purpose};
use holdmark_objects::Result;
use holdmark_reviews::Store;
use holdmark_validator::Sources;

use crate::{CacheStatus, Job, Service, SourceOptions};

impl Service {
    pub(crate) fn stock(&self) -> Stock<'_> {
        Stock::new(self.home(), self.uplink())
    }

    /// The one memory of revocations. A new one first learns what an earlier release's reviews had seen.
    pub(crate) fn memory(&self, learning: Learning, job: &Job) -> Histories {
        let memory = self.stock().histories(learning);
        if memory.is_new()
            && let Ok(Some(store)) = Store::existing(self.home())
        {
            // What fails here is tried again, and told of, by each check of those reviews.
            self.prove_old_revocations(&store, job).ok();
        }
        memory
    }

    /// For a question that is asked once. `work` runs a second time if the cache turns out to be damaged.
    pub(crate) fn with_source<T>(
        &self,
        options: &SourceOptions,
        purpose: Purpose,
        job: &Job,
        work: impl Fn(Sources<'_>) -> Result<T>,
    ) -> Result<T> {
        self.stock()
            .with_sources(options, purpose, &self.memory(options.learning(), job), job, |sources, _| work(sources))
    }

    /// Creates no cache where there is none, and empties a damaged one.
    pub fn cache_status(&self) -> Result<CacheStatus> {
        self.stock().status()
    }

    /// Keys, CA state, anchors and the memory of revocations are elsewhere, and stay.
    pub fn cache_clear(&self) -> Result<CacheStatus> {
        self.stock().clear()
    }

    /// Clears the cache, and forgets every revocation and manifest that has been read. An older copy can then pass.
    pub fn cache_forget(&self) -> Result<CacheStatus> {
        // Or the next check would learn it again. Reviews that cannot be read are no reason to keep a damaged memory.
        if let Ok(Some(store)) = Store::existing(self.home()) {
            store.prove_old_revocations(|_, _, _| Ok(()))?;
        }
        self.stock().forget()
    }
}
