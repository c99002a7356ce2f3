//! Internal: the BGP dump at hand, and what the daily refresh has stored beside it.

mod download;
mod excerpt;
pub(crate) mod reading;
pub(crate) mod store;

use std::path::Path;

use holdmark_objects::Result;
use holdmark_routes::bgp::Watch;
use store::Store;

use crate::uplink::Uplink;

pub use download::{BgpStatus, DumpRequest};
pub use reading::LastRead;
pub use store::Turn;

/// The folder `bgp` of one data folder. Nothing is created until something is stored.
pub struct Dumps<'a> {
    store: Store,
    uplink: Uplink,
    last: &'a LastRead,
}

impl<'a> Dumps<'a> {
    /// `last` outlives it, so that the next preview need not read the dump again.
    pub fn new(home: &Path, uplink: Uplink, last: &'a LastRead) -> Self {
        Self { store: Store(home.join("bgp")), uplink, last }
    }

    /// `None` while the daily refresh is off.
    pub fn watch(&self) -> Result<Option<Watch>> {
        Ok(self.store.read()?.watch)
    }

    /// Reads, changes and writes it, while no other process does.
    pub fn change_watch(&self, change: impl FnOnce(&mut Option<Watch>)) -> Result<()> {
        self.store.change(|state| change(&mut state.watch))
    }

    /// `None` while another process is refreshing.
    pub fn try_turn(&self) -> Result<Option<Turn>> {
        self.store.try_turn()
    }
}
