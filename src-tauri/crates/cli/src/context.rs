//! What every command is given, and how its report reaches the user.

use std::io::{self, IsTerminal, Write};

use holdmark_service::{Fault, Job, Options, Problem, ProblemKind, Result, Service};
use serde::Serialize;

use crate::network;
use crate::page::Page;
use crate::terminal::{self, ProgressLine};

const NO_OUTPUT: Fault = Fault::local("file.unwritable", "Check where the output is sent, and the free space there.");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    Refused = 1,
    Usage = 2,
    Undetermined = 3,
}

impl From<&Problem> for Exit {
    fn from(problem: &Problem) -> Self {
        match problem.kind {
            ProblemKind::Refused => Self::Refused,
            ProblemKind::Local => Self::Usage,
            ProblemKind::Unreachable => Self::Undetermined,
        }
    }
}

pub(crate) struct Context {
    pub(crate) service: Service,
    pub(crate) job: Job,
    pub(crate) json: bool,
    pub(crate) force: bool,
    progress: ProgressLine,
}

impl Context {
    pub(crate) fn new(options: Options, relay: Option<&str>, json: bool, force: bool) -> Result<Self> {
        let progress = ProgressLine::default();
        let (for_job, for_prompt) = (progress.clone(), progress.clone());
        let service = Service::new(options)?.with_relay(relay)?;
        let mut service = service.with_prompt(move |request| for_prompt.paused(|| terminal::ask_passphrase(request)));
        // A script that reads the output has nobody to answer.
        if can_ask(json) && io::stdout().is_terminal() {
            let progress = progress.clone();
            service = service.with_snapshot_prompt(move |question| Ok(progress.paused(|| network::ask(question))));
        }
        Ok(Self { service, job: Job::new(move |update| for_job.show(&update)), json, force, progress })
    }

    /// Prints `report` as JSON, or as `describe` lays it out.
    pub(crate) fn show<T: Serialize>(&self, report: &T, describe: impl FnOnce(&T, &mut Page)) -> Result<()> {
        self.progress.clear();
        if self.json {
            return print_json(report);
        }
        let mut page = Page::default();
        describe(report, &mut page);
        written(anstream::stdout().write_all(page.text().as_bytes()))
    }

    /// Prints on stderr, beside a document that goes to stdout.
    pub(crate) fn aside(&self, describe: impl FnOnce(&mut Page)) {
        self.progress.clear();
        print_aside(describe);
    }

    /// Whether a person is there to answer.
    pub(crate) fn can_ask(&self) -> bool {
        can_ask(self.json)
    }

    /// Shows what is about to happen, and fails unless the user agrees.
    pub(crate) fn confirm(&self, describe: impl FnOnce(&mut Page)) -> Result<()> {
        self.aside(describe);
        let mut answer = String::new();
        match write!(io::stderr(), "\nGo ahead? [y/N] ").and_then(|()| io::stdin().read_line(&mut answer)) {
            Ok(_) if matches!(answer.trim(), "y" | "Y" | "yes") => Ok(()),
            _ => Err(Problem { message: "Nothing was changed.".into(), ..Problem::cancelled() }),
        }
    }
}

fn can_ask(json: bool) -> bool {
    !json && io::stdin().is_terminal() && io::stderr().is_terminal()
}

impl Drop for Context {
    fn drop(&mut self) {
        self.progress.clear();
    }
}

pub(crate) fn report_failure(problem: &Problem, json: bool) -> Exit {
    if !json || print_json(&serde_json::json!({ "problems": [problem] })).is_err() {
        print_aside(|page| page.problem(problem));
    }
    problem.into()
}

fn print_aside(describe: impl FnOnce(&mut Page)) {
    let mut page = Page::default();
    describe(&mut page);
    // With stderr gone there is nobody left to tell.
    anstream::stderr().write_all(page.text().as_bytes()).ok();
}

fn print_json(report: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(report)
        .map_err(|error| NO_OUTPUT.because(format!("The report has no JSON form: {error}.")))?;
    // JSON escapes only the first 32 control characters; a terminal obeys more.
    let mut safe = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        match c {
            '\u{7f}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                safe += &format!("\\u{:04x}", u32::from(c))
            }
            _ if holdmark_system::programs::OUTPUT_MUST_BE_ASCII && !c.is_ascii() => {
                c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| safe += &format!("\\u{unit:04x}"));
            }
            _ => safe.push(c),
        }
    }
    safe.push('\n');
    written(io::stdout().write_all(safe.as_bytes()))
}

/// A reader that has seen enough, such as `head`, is no failure.
pub(crate) fn written(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(NO_OUTPUT.because(format!("The output cannot be written: {error}.")))
        }
        _ => Ok(()),
    }
}
