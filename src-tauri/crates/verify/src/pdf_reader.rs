//! Reads or draws a PDF in a second process of this program, where no file can crash, hang or exhaust the verifier.
//!
//! The child gets the bytes on its standard input, and never a path.

use std::io::{self, Read};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use holdmark_formats::document::picture::{self, Picture};
use holdmark_formats::document::{Gap, MAX_BYTES, Reading, pdf};
use holdmark_objects::Result;
use holdmark_system::job::Job;
use holdmark_system::process::{self, Overrun};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// For one file.
pub(crate) const MAX_TIME: Duration = Duration::from_secs(5);
const MAX_MEMORY: usize = 256 << 20;
/// A page's number after it has that page drawn.
const ARGUMENT: &str = "--as-pdf-reader";

/// Whether this program would know what the argument means. Any other must not be started again.
static IS_READER: AtomicBool = AtomicBool::new(false);

/// Call it first in `main`, and end with the code if there is one: this process was started to read a PDF.
///
/// In a program that never calls it, every signed PDF is reported as not read.
pub fn act_as_pdf_reader() -> Option<ExitCode> {
    IS_READER.store(true, Ordering::Relaxed);
    std::env::args_os().nth(1).filter(|first| first == ARGUMENT)?;
    Some(match std::env::args_os().nth(2).and_then(|page| page.to_str()?.parse().ok()) {
        Some(page) => serve(move |bytes| picture::draw(bytes, page)),
        None => serve(|bytes| Ok(pdf::read(bytes))),
    })
}

fn serve<T: Serialize + Send + 'static>(work: impl FnOnce(Vec<u8>) -> Result<T, Gap> + Send + 'static) -> ExitCode {
    let work = || {
        let mut bytes = Vec::new();
        io::stdin().take(MAX_BYTES as u64).read_to_end(&mut bytes).map_or(Err(Gap::NoReader), |_| work(bytes))
    };
    // It keeps the time too, in case the verifier is killed.
    let answer = process::confined(MAX_MEMORY, MAX_TIME, work).unwrap_or_else(|overrun| match overrun {
        Overrun::Memory => Err(Gap::TooMuchMemory),
        Overrun::Time => Err(Gap::TooSlow),
        Overrun::Failed => Err(Gap::Broken),
    });
    serde_json::to_writer(io::BufWriter::new(io::stdout()), &answer).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// Fails only if the job is cancelled.
pub(crate) fn read(bytes: Vec<u8>, deadline: Instant, job: &Job) -> Result<Reading> {
    Ok(ask(bytes, None, deadline, job)?.unwrap_or_else(Reading::from))
}

/// Also takes a PNG or a JPEG. `page` counts from zero. Fails only if the job is cancelled.
pub(crate) fn draw(bytes: Vec<u8>, page: usize, job: &Job) -> Result<Result<Picture, Gap>> {
    ask(bytes, Some(page), Instant::now() + MAX_TIME, job)
}

fn ask<T: DeserializeOwned>(
    bytes: Vec<u8>,
    page: Option<usize>,
    deadline: Instant,
    job: &Job,
) -> Result<Result<T, Gap>> {
    let Some(program) = process::own_program().filter(|_| IS_READER.load(Ordering::Relaxed)) else {
        return Ok(Err(Gap::NoReader));
    };
    let (mut command, goes_on) = (process::command(program), || Instant::now() < deadline && job.check().is_ok());
    let answer = process::answer_while(command.arg(ARGUMENT).args(page.map(|page| page.to_string())), bytes, goes_on);
    job.check()?;
    Ok(match answer {
        Ok(Some(output)) => serde_json::from_slice(&output.stdout).unwrap_or(Err(Gap::Broken)),
        Ok(None) => Err(Gap::TooSlow),
        Err(_) => Err(Gap::NoReader),
    })
}
