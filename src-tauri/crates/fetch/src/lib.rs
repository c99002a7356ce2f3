//! The sources of objects: repositories over RRDP and rsync through the cache, a mirror on disk, and memory.

mod cache;
mod disk;
mod guard;
mod http;
mod job;
mod local;
mod network;
mod rrdp;
mod rsync;
mod spool;

pub use cache::{Cache, CachedRepository};
pub use http::{Http, NetworkSettings, Reply};
pub use job::{Job, Progress, Task, Unit};
pub use local::{Files, Local, Memory, Mirror};
pub use network::{Network, Purpose};
