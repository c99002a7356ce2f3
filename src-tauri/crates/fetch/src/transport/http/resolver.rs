//! Puts the address guard between the HTTP client and the system's resolver.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use holdmark_objects::Result;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};

use super::explain;
use crate::lock;
use crate::transport::guard::{self, Reach};

#[derive(Clone)]
pub(super) struct GuardedResolver {
    reach: Reach,
    /// Any other name is the user's own proxy, which may well be local.
    targets: Arc<Mutex<HashSet<String>>>,
}

impl GuardedResolver {
    pub(super) fn new(reach: Reach) -> Self {
        Self { reach, targets: Arc::default() }
    }

    /// Literal addresses and proxied names never reach [`Resolve`], so they are checked here. A name that turns out to
    /// bypass the proxy does reach it, and meets the stricter check for direct connections there.
    pub(super) async fn admit(&self, host: String) -> Result<()> {
        let (name, reach) = (host.clone(), self.reach);
        in_background(move || guard::admit_proxied(&name, reach)).await?;
        // Only now, or a repository that names the user's proxy would bar the way to it.
        lock(&self.targets).insert(host);
        Ok(())
    }
}

impl Resolve for GuardedResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let is_target = lock(&self.targets).contains(name.as_str());
        let reach = if is_target { self.reach } else { Reach::Anywhere };
        let found = in_background(move || guard::resolve(name.as_str(), 0, reach));
        Box::pin(async { Ok(Box::new(found.await?.into_iter()) as Addrs) })
    }
}

/// The system's resolver blocks.
async fn in_background<T: Send + 'static>(look_up: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(look_up).await.map_err(|error| explain(&error))?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_repository_that_names_the_proxy_is_refused_and_the_proxy_still_resolves() {
        let resolver = GuardedResolver::new(Reach::Public);
        assert!(resolver.admit("localhost".into()).await.unwrap_err().is(guard::LOCAL));
        assert!(resolver.resolve("localhost".parse().unwrap()).await.is_ok());
    }

    #[tokio::test]
    async fn an_admitted_name_is_checked_again_when_it_is_reached_directly() {
        let resolver = GuardedResolver::new(Reach::Public);
        resolver.targets.lock().unwrap().insert("localhost".into());
        let error = resolver.resolve("localhost".parse().unwrap()).await.err().unwrap();
        assert!(explain(&*error).is(guard::LOCAL));
    }
}
