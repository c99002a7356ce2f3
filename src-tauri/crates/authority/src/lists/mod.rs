//! Lists that people bring, as they save them. What could be misread is refused, naming its line.

mod names;
mod roa_json;
mod roa_table;
mod roas;
mod sums;

pub use names::portable_name;
pub use roas::{RoaList, RoaRow, UnusableRow, read_roas};
pub use sums::{Sum, read_sums};

/// What a spreadsheet leaves in a cell that it could not compute or show, in the languages most met.
const CELL_ERRORS: [&str; 6] = ["#N/A", "#NV", "#N/D", "#NAME?", "#DIV/0", "###"];

/// A `#` starts a comment, unless it starts a spreadsheet's error such as `#N/A` or `#REF!`: that row was meant.
fn without_comment(line: &str) -> &str {
    let Some(start) = line.find('#') else { return line };
    let (before, rest) = line.split_at(start);
    let end = rest.find([',', ';', '\t', '|']);
    let cell = &rest[..end.unwrap_or(rest.len())];
    let is_cell = !cell.contains(' ') && (end.is_some() || !before.is_empty());
    if is_cell && (cell.ends_with('!') || CELL_ERRORS.iter().any(|error| cell.starts_with(error))) {
        line
    } else {
        before
    }
}
