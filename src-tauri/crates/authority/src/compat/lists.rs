//! The readers of lists, from before they were [`holdmark_formats`]'s.

pub use holdmark_formats::portable_name;
use holdmark_formats::roas;
pub use holdmark_formats::roas::{RoaRow, UnusableRow};
pub use holdmark_formats::sums::{Sum, read as read_sums};
use holdmark_objects::Result;
use serde::Serialize;
use ts_rs::TS;

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct RoaList {
    pub rows: Vec<RoaRow>,
    pub unusable: Vec<UnusableRow>,
    pub skipped: Vec<String>,
}

impl From<roas::RoaList> for RoaList {
    fn from(roas::RoaList { rows, unusable, skipped, .. }: roas::RoaList) -> Self {
        Self { rows, unusable, skipped }
    }
}

pub fn read_roas(bytes: &[u8]) -> Result<RoaList> {
    roas::read(bytes).map(RoaList::from)
}
