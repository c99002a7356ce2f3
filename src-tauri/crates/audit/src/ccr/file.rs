//! CCR files, plain or gzipped.

use std::io::Read;
use std::path::Path;

use holdmark_formats::gzip::{self, inflated_head, inflating};
use holdmark_formats::input;
use holdmark_objects::ccr::{Ccr, DecodedCcr};
use holdmark_objects::{Fault, Result};
use holdmark_system::files::{self, Output};
use holdmark_system::job::{Job, Unit};

const GZIP: Fault = Fault::refused("ccr.gzip", "Get the file again.").rule("RFC 1952 section 2.3");
const HEAD: u64 = 4096;
const STEP: u64 = 4 << 20;

/// Whether a file that starts with `head` is a CCR, gzipped or not.
pub(crate) fn sniff(head: &[u8]) -> bool {
    Ccr::sniff(&inflated_head(head))
}

/// The size that the file's first value claims, which lets one that is too large be refused unread.
fn claimed_size(der: &[u8]) -> usize {
    match der {
        [_, count @ 0x81..=0x88, rest @ ..] => {
            let digits = rest.iter().take(usize::from(count - 0x80));
            let header = 2 + digits.len();
            digits.fold(0, |size: usize, digit| size.saturating_mul(256) | usize::from(*digit)).saturating_add(header)
        }
        _ => 2 + 0x7f,
    }
}

pub(crate) fn load(path: &Path, job: &Job) -> Result<DecodedCcr> {
    read(path, input::open(path)?, job)
}

/// `path` only names the input in messages.
pub(crate) fn read(path: &Path, mut file: impl Read, job: &Job) -> Result<DecodedCcr> {
    let mut head = Vec::new();
    file.by_ref().take(HEAD).read_to_end(&mut head).map_err(|error| input::unreadable(path, &error))?;
    let start = inflated_head(&head);
    let claimed = if Ccr::sniff(&start) { claimed_size(&start) } else { 0 };
    Ccr::check_size(claimed)?;

    // What follows the claimed end is wrong whatever it is, so a little of it is enough.
    let mut stream = inflating(&head, head.chain(file)).take(claimed as u64 + 64);
    let task = job.task(format!("Reading {}", input::file_name(path)), Unit::Bytes, Some(claimed as u64));
    let mut der = Vec::new();
    let broken = loop {
        match stream.by_ref().take(STEP).read_to_end(&mut der) {
            Ok(0) => break None,
            Ok(count) => task.advance(count as u64)?,
            Err(error) if error.raw_os_error().is_some() => return Err(input::unreadable(path, &error)),
            Err(error) => break Some(GZIP.because(format!("The compression is damaged or cut off: {error}."))),
        }
    };
    // What could be inflated tells which state is wrong.
    match (Ccr::decode(&der), broken) {
        (decoded, Some(broken)) if decoded.is_ok() || !Ccr::sniff(&der) => Err(broken),
        (decoded, _) => decoded,
    }
}

/// In layout G5, gzipped if the name ends in `.gz`.
pub(crate) fn save(ccr: &mut Ccr, mut output: Output) -> Result<()> {
    let der = ccr.encode()?;
    if !output.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        return output.write(&der);
    }
    gzip::write(&der, output.file()).map_err(|error| files::unwritable(output.path(), &error))?;
    output.finish()
}
