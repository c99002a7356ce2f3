//! Reads RIPE RIS's dumps of the routing table: an origin, a prefix and a number of peers on each line.
//!
//! ```
//! use holdmark_formats::bgp::Table;
//!
//! let mut table = Table::default();
//! let dump = table.read(&b"% A comment\n64496\t192.0.2.0/24\t300\n{64500,64501}\t2001:db8::/32\t7\n"[..], &|_| Ok(()))?;
//! assert_eq!((dump.ipv4_rows, dump.ipv6_rows), (1, 1));
//! assert_eq!(table.select(|_, origin| origin.is_none())[0].origin.to_string(), "{AS64500,AS64501}");
//! # Ok::<(), holdmark_objects::Problem>(())
//! ```

mod line;
mod table;

use std::io::{self, Read};
use std::sync::mpsc::{SyncSender, sync_channel};

use holdmark_objects::{Fault, Problem, Result, Timestamp};
use holdmark_routes::bgp::Source;
pub use holdmark_routes::{Announcement, Origin};
use line::Line;
pub use table::Table;

use crate::{gzip, input};

/// Of one dump, after inflating.
pub const MAX_DUMP_BYTES: u64 = 1 << 30;
/// Also the limit of one line.
const BLOCK_BYTES: usize = 128 << 10;

// They are local, so that exit code 1 keeps meaning an invalid announcement.
const NO_DUMP: Fault = Fault::local(
    "bgp.not-a-dump",
    "Give a RIS whois dump, plain or gzipped: an origin, a prefix and a number of peers on each line.",
);
const CUT_OFF: Fault = Fault::local("bgp.cut-off", "Download the dump again.");
const TOO_LARGE: Fault = Fault::local("limit.bgp-dump", "Check that this is the right file.");

/// What one dump held.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dump {
    /// From its comment, if it has one that says so.
    pub made_at: Option<Timestamp>,
    /// Duplicates count each time.
    pub ipv4_rows: u64,
    /// Counted in the same way.
    pub ipv6_rows: u64,
    /// Lines that are neither a row nor a comment. There are never more of them than rows.
    pub skipped: u64,
    /// The number of the first of those, from 1.
    pub first_skipped: Option<u64>,
    /// Whether the last line has no end, so that its number of peers may be cut short.
    pub is_unfinished: bool,
    lines: u64,
}

impl Dump {
    /// Of both families.
    pub fn rows(&self) -> u64 {
        self.ipv4_rows + self.ipv6_rows
    }

    /// Internal: what a comparison needs to know of it.
    #[doc(hidden)]
    pub fn as_source(&self, name: String) -> Source {
        let mut source = Source::default();
        (source.name, source.made_at, source.is_unfinished) = (name, self.made_at, self.is_unfinished);
        (source.ipv4_rows, source.ipv6_rows) = (self.ipv4_rows, self.ipv6_rows);
        source.skipped = self.first_skipped.map(|line| (self.skipped, line));
        source
    }

    fn take_block(&mut self, block: &[u8], table: &mut Table) -> Result<()> {
        let mut rest = block;
        self.is_unfinished = !block.ends_with(b"\n");
        while !rest.is_empty() {
            self.lines += 1;
            match line::next(&mut rest) {
                Line::Row(prefix, origin, peers) => {
                    *(if prefix.addr().is_ipv4() { &mut self.ipv4_rows } else { &mut self.ipv6_rows }) += 1;
                    table.insert(prefix, origin, peers);
                }
                Line::Comment(text) => self.made_at = self.made_at.or_else(|| line::time_made(text)),
                Line::Other if rest.is_empty() && self.is_unfinished && self.rows() > 0 => {
                    return Err(CUT_OFF.because(format!("The dump breaks off in line {}.", self.lines)));
                }
                Line::Other => {
                    self.skipped += 1;
                    self.first_skipped.get_or_insert(self.lines);
                }
            }
        }
        Ok(())
    }

    fn checked(self) -> Result<Self> {
        match self.first_skipped {
            Some(line) if self.skipped > self.rows() => {
                Err(NO_DUMP.because(format!("Most lines are no announcements, line {line} for one.")))
            }
            _ if self.rows() == 0 => Err(CUT_OFF.because("The dump holds no announcement.")),
            _ => Ok(self),
        }
    }
}

impl Table {
    /// Adds one dump, plain or gzipped. After an `Err` the table holds part of it, and must not be used.
    ///
    /// `progress` is given the inflated bytes of each step, and ends the work by failing.
    pub fn read(&mut self, mut file: impl Read, progress: &dyn Fn(u64) -> Result<()>) -> Result<Dump> {
        let mut head = Vec::new();
        file.by_ref().take(2).read_to_end(&mut head).map_err(broken)?;
        let text = gzip::inflating(&head, head.as_slice().chain(file));
        let (blocks, received) = sync_channel::<Vec<u8>>(8);
        // Inflating and parsing take about as long as each other.
        std::thread::scope(|scope| {
            let parser = scope.spawn(move || {
                let mut dump = Dump::default();
                received.iter().try_for_each(|block| dump.take_block(&block, self)).map(|()| dump)
            });
            let sent = send_blocks(text, blocks, progress);
            let dump = parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            sent.and(dump)?.checked()
        })
    }
}

/// Every block but the last ends with a whole line.
fn send_blocks(mut text: impl Read, blocks: SyncSender<Vec<u8>>, progress: &dyn Fn(u64) -> Result<()>) -> Result<()> {
    let (mut block, mut total, mut is_utf16) = (Vec::new(), 0, false);
    loop {
        block.reserve(BLOCK_BYTES);
        let count = text.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut block).map_err(broken)?;
        if total == 0 {
            let marks = [&b"\xff\xfe"[..], b"\xfe\xff", b"\xef\xbb\xbf"];
            let length = marks.iter().find(|mark| block.starts_with(mark)).map_or(0, |mark| mark.len());
            is_utf16 = block.drain(..length).count() == 2;
        }
        // As PowerShell saves it. Rows are ASCII, so each has a zero beside it.
        if is_utf16 {
            block.retain(|byte| *byte != 0);
        }
        total += count as u64;
        TOO_LARGE.unless(total <= MAX_DUMP_BYTES, "The dump is larger than the limit of 1 GiB after inflating.")?;
        progress(count as u64)?;
        let whole = block.iter().rposition(|byte| *byte == b'\n').map_or(0, |end| end + 1);
        TOO_LARGE.unless(block.len() - whole <= BLOCK_BYTES, "A line is longer than the limit of 128 KiB.")?;
        let rest = if count == 0 { Vec::new() } else { block.split_off(whole) };
        let has_failed = !block.is_empty() && blocks.send(block).is_err();
        if has_failed || count == 0 {
            return Ok(());
        }
        block = rest;
    }
}

fn broken(error: io::Error) -> Problem {
    CUT_OFF.because(format!("The dump cannot be read to its end: {}.", input::cause(&error)))
}
