//! Lists that people bring, as they save them. What could be misread is refused, naming its line.

mod names;
mod sums;

pub use names::portable_name;
pub use sums::{Sum, read_sums};
