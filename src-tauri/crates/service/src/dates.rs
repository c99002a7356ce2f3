//! Dates as people write them, and as we show them.

use holdmark_formats::dates;
use holdmark_objects::{Result, Timestamp, when};

/// The time now, in the whole seconds that RPKI objects have.
pub fn now() -> Timestamp {
    holdmark_system::clock::now()
}

/// A time without a zone is UTC, and a date alone is the start of that day.
pub fn parse_time(input: &str) -> Result<Timestamp> {
    dates::parse_time(input)
}

/// As [`parse_time`], but a date alone is the last second of that day.
pub fn parse_end(input: &str) -> Result<Timestamp> {
    dates::parse_end(input)
}

/// `2027-03-31 12:00 UTC`.
pub fn show(time: Timestamp) -> String {
    when::show(time)
}

/// `40 seconds`, `3 hours`, `12 days`.
pub fn show_span(seconds: i64) -> String {
    when::show_span(seconds)
}
