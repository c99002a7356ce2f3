//! Lists that people bring, as they save them. What could be misread is refused, naming its line.

mod names;
mod roa_json;
mod roa_table;
mod roas;
mod sums;

pub use names::portable_name;
pub use roas::{RoaList, RoaRow, UnusableRow, read_roas};
pub use sums::{Sum, read_sums};
