//! Gets RPKI objects for the validator: from repositories over RRDP, rsync or a relay through a cache, from a mirror on disk,
//! or from memory.
//!
//! Each gives the validator its [`Objects`](holdmark_validator::source::Objects). [`Network`] is the one that fetches,
//! through its [`Cache`]; [`Local`] reads a [`Mirror`], [`Memory`] or any other [`Files`]. What their CAs have revoked
//! is remembered for all of them in [`Histories`].
//!
//! Nothing that is fetched is believed here:
//! the validator checks it. [`Http`] carries a CA's protocol messages under the same address guard and limits, and a
//! [`Job`] lets any of this show progress and be cancelled.
//!
//! Without settings a [`Network`] is offline, and an empty cache then has nothing to give:
//!
//! ```
//! use holdmark_fetch::{Cache, Job, Network, Purpose};
//! use holdmark_objects::{PrivateKey, Tal, TalUri, Timestamp};
//! use holdmark_validator::{Freshness, source::Objects};
//!
//! let key = PrivateKey::generate()?.public().clone();
//! let tal = Tal { uris: vec![TalUri::Rsync("rsync://rpki.example/repo/ta.cer".parse()?)], key };
//! let network = Network::new(Cache::temporary()?, None, Purpose::Path, &Job::default());
//!
//! let problem = network.anchor(&tal, Freshness::Recent, Timestamp::now()).unwrap_err();
//! assert_eq!(problem.code, "cache.missing");
//! network.finish()?;
//! # Ok::<(), holdmark_objects::Problem>(())
//! ```

#![deny(missing_docs)]

#[doc(hidden)]
pub mod anchors;
mod cache;
mod compat;
mod disk;
#[doc(hidden)]
pub mod dumps;
mod histories;
mod local;
mod network;
#[doc(hidden)]
pub mod stock;
mod transport;
#[doc(hidden)]
pub mod uplink;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use cache::{Cache, CachedRepository};
pub use histories::{Histories, Learning};
pub use holdmark_system::job::{Job, Progress, Task, Unit};
pub use local::{Files, Local, Memory, Mirror};
pub use network::{Network, Purpose};
pub use transport::http::{Http, NetworkSettings, Reply, Validators};

/// Internal: each of this crate's faults that has an action.
#[doc(hidden)]
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[
    anchors::EXISTS,
    anchors::NO_ANCHORS,
    anchors::PRACTICE,
    anchors::UNKNOWN,
    cache::UNUSABLE,
    dumps::reading::NONE,
    dumps::store::DAMAGED,
    histories::file::DAMAGED,
    network::NOT_CACHED,
    network::anchor::CUT_OFF,
    network::consent::BLOCKED,
    network::consent::DECLINED,
    network::plan::SPARED,
    transport::erik::ALTERED,
    transport::erik::TOO_WIDE,
    transport::erik::WITHHELD,
    transport::guard::LOCAL,
    transport::http::UNTRUSTED,
    transport::proxy::LOGIN,
    transport::proxy::REFUSED,
    transport::proxy::UNREACHABLE,
    uplink::preferences::DAMAGED,
    uplink::preferences::LOCKED,
];

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives each of a few `items` a thread, since they wait for servers. The first runs on this one.
fn side_by_side<T: Sync, R: Send>(items: &[T], run: impl Fn(&T) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let others: Vec<_> = items.iter().skip(1).map(|item| scope.spawn(|| run(item))).collect();
        let first = items.first().map(&run);
        let join = |other: std::thread::ScopedJoinHandle<'_, R>| {
            other.join().unwrap_or_else(|it| std::panic::resume_unwind(it))
        };
        first.into_iter().chain(others.into_iter().map(join)).collect()
    })
}
