//! Reads a PDF in a second process of this program, where no file can crash, hang or exhaust the verifier.
//!
//! The child gets the bytes on its standard input, and never a path.

use std::io::{self, Read};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use holdmark_formats::document::{Gap, MAX_BYTES, Reading, pdf};
use holdmark_objects::Result;
use holdmark_system::job::Job;
use holdmark_system::process::{self, Overrun};

/// For one file.
pub(crate) const MAX_TIME: Duration = Duration::from_secs(5);
const MAX_MEMORY: usize = 256 << 20;
const ARGUMENT: &str = "--as-pdf-reader";

/// Whether this program would know what the argument means. Any other must not be started again.
static IS_READER: AtomicBool = AtomicBool::new(false);

/// Call it first in `main`, and end with the code if there is one: this process was started to read a PDF.
///
/// In a program that never calls it, every signed PDF is reported as not read.
pub fn act_as_pdf_reader() -> Option<ExitCode> {
    IS_READER.store(true, Ordering::Relaxed);
    std::env::args_os().nth(1).filter(|first| first == ARGUMENT)?;
    let work = || {
        let mut bytes = Vec::new();
        io::stdin().take(MAX_BYTES as u64).read_to_end(&mut bytes).map_or(Gap::NoReader.into(), |_| pdf::read(bytes))
    };
    // It keeps the time too, in case the verifier is killed.
    let reading = process::confined(MAX_MEMORY, MAX_TIME, work).unwrap_or_else(|overrun| match overrun {
        Overrun::Memory => Gap::TooMuchMemory.into(),
        Overrun::Time => Gap::TooSlow.into(),
        Overrun::Failed => Gap::Broken.into(),
    });
    Some(
        serde_json::to_writer(io::BufWriter::new(io::stdout()), &reading)
            .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS),
    )
}

/// Fails only if the job is cancelled.
pub(crate) fn read(bytes: Vec<u8>, deadline: Instant, job: &Job) -> Result<Reading> {
    let Some(program) = process::own_program().filter(|_| IS_READER.load(Ordering::Relaxed)) else {
        return Ok(Gap::NoReader.into());
    };
    let goes_on = || Instant::now() < deadline && job.check().is_ok();
    let answer = process::answer_while(process::command(program).arg(ARGUMENT), bytes, goes_on);
    job.check()?;
    Ok(match answer {
        Ok(Some(output)) => serde_json::from_slice(&output.stdout).unwrap_or_else(|_| Gap::Broken.into()),
        Ok(None) => Gap::TooSlow.into(),
        Err(_) => Gap::NoReader.into(),
    })
}
