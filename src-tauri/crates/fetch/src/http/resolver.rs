//! Puts the address guard between the HTTP client and the system's resolver.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

use holdmark_objects::Result;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};

use super::explain;
use crate::guard;

#[derive(Clone)]
pub(super) struct GuardedResolver {
    allow_local: bool,
    /// Any other name is the user's own proxy, which may well be local.
    targets: Arc<Mutex<HashSet<String>>>,
}

impl GuardedResolver {
    pub(super) fn new(allow_local: bool) -> Self {
        Self { allow_local, targets: Arc::default() }
    }

    async fn look_up(host: String, allow_local: bool) -> Result<Vec<std::net::SocketAddr>> {
        tokio::task::spawn_blocking(move || guard::resolve(&host, 0, allow_local))
            .await
            .map_err(|error| explain(&error))?
    }

    /// Literal addresses and proxied names never reach [`Resolve`], so they are checked here.
    pub(super) async fn admit(&self, host: String) -> Result<()> {
        self.targets.lock().unwrap_or_else(PoisonError::into_inner).insert(host.clone());
        match Self::look_up(host, self.allow_local).await {
            Err(problem) if problem.is(guard::LOCAL) => Err(problem),
            _ => Ok(()),
        }
    }
}

impl Resolve for GuardedResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let is_target = self.targets.lock().unwrap_or_else(PoisonError::into_inner).contains(name.as_str());
        let found = Self::look_up(name.as_str().to_owned(), self.allow_local || !is_target);
        Box::pin(async { Ok(Box::new(found.await?.into_iter()) as Addrs) })
    }
}
