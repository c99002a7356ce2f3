//! The `holdmark` command line: it parses arguments, calls the service once and prints the report.

mod bgp;
mod ca;
mod ccr;
mod context;
mod inspect;
mod keys;
mod lookup;
mod manual;
mod mentions;
mod network;
mod page;
mod review;
mod server;
mod settings;
mod status;
mod terminal;
mod validate;
mod verify;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use context::{Context, Exit};
use holdmark_service::{Fault, Job, Options, Result};

/// A validation makes tens of millions of small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const USAGE: Fault = Fault::local("usage", "Run the command with --help to see how it is used.");

/// Sign and verify RPKI Signed Checklists, and run a small RPKI CA.
#[derive(Debug, Parser)]
#[command(
    name = "holdmark",
    version,
    max_term_width = 110,
    after_help = "\
Try it:
  holdmark practice
  holdmark sign letter.pdf --resources AS64496
  holdmark verify checklist.sig --practice

Exit codes: 0 done or valid; 1 refused or invalid; 2 wrong usage or a local file;
3 undetermined, or a server could not be reached."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON document; progress goes to stderr
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    /// The data folder, for keys, state and the cache [env: HOLDMARK_HOME]
    #[arg(long, global = true, value_name = "DIR", help_heading = "Global options")]
    home: Option<PathBuf>,
    /// Allow servers on loopback, link-local and private addresses
    #[arg(long, global = true, help_heading = "Global options")]
    allow_local: bool,
    /// Also trust these root certificates for HTTPS
    #[arg(long, global = true, value_name = "PEM", help_heading = "Global options")]
    https_root: Option<PathBuf>,
    /// Replace output files that already exist
    #[arg(long, global = true, help_heading = "Global options")]
    force: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Check a checklist and the files that it signs
    Verify(verify::Arguments),
    /// Ask a holder for proof with a fresh challenge, keep checking the answers, and decide
    Review(review::Arguments),
    /// Show which CA holds a prefix or an AS number, and its ROAs and ASPAs
    Lookup(lookup::Arguments),
    /// Say whether your network is all right: CAs, announcements, letters, reviews and the schedule
    Status(status::Arguments),
    #[command(flatten)]
    Ca(ca::Command),
    /// Show or change what guards the keys: the system's keyring, or a passphrase
    #[command(subcommand)]
    Keys(keys::Command),
    /// Show what ROAs do to your real announcements, and suggest the ROAs that fit them
    Bgp(bgp::Arguments),
    /// Say what a file is, and check its form
    Inspect(inspect::Arguments),
    /// Validate the whole RPKI, and write its payloads or a CCR
    Validate(validate::Arguments),
    /// List, add or remove trust anchors
    #[command(subcommand)]
    Anchor(settings::AnchorCommand),
    /// Set a proxy or a relay, and test what gets through a firewall
    #[command(subcommand)]
    Network(network::Command),
    /// Show or empty the cache of repository objects
    #[command(subcommand)]
    Cache(settings::CacheCommand),
    #[command(flatten)]
    Ccr(ccr::Command),
    #[command(flatten)]
    Server(server::Command),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages, for packaging
    #[command(hide = true)]
    ManPages { folder: PathBuf },
}

fn main() -> ExitCode {
    if let Some(code) = holdmark_service::verify::act_as_pdf_reader() {
        return code;
    }
    let parse = |matches| Ok((Arguments::from_arg_matches(&matches)?, network::RelayFlag::of(&matches)));
    let exit = match Arguments::command().try_get_matches().and_then(parse) {
        Ok((arguments, relay)) => {
            let json = arguments.json;
            run(arguments, relay.as_deref()).unwrap_or_else(|problem| context::report_failure(&problem, json))
        }
        Err(error) if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") => {
            let text = error.to_string();
            let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            context::report_failure(&USAGE.because(message.split_whitespace().collect::<Vec<_>>().join(" ")), true)
        }
        Err(error) => error.exit(),
    };
    ExitCode::from(exit as u8)
}

fn run(arguments: Arguments, relay: Option<&str>) -> Result<Exit> {
    let Arguments { command, json, home, allow_local, https_root, force } = arguments;
    let options = Options { home, allow_local, https_root };
    if matches!(&command, Command::Ca(command) if command.is_scheduled_sync()) {
        let job = Job::default();
        terminal::cancel_on_interrupt(&job);
        return holdmark_service::ca::run_scheduled_sync(&options, &job).map(|()| Exit::Done);
    }
    let context = Context::new(options, relay, json, force)?;
    // The server handles signals itself, to finish what it has begun.
    if !matches!(command, Command::Server(_)) {
        terminal::cancel_on_interrupt(&context.job);
    }
    match command {
        Command::Verify(arguments) => verify::run(arguments, &context),
        Command::Review(arguments) => review::run(arguments, &context),
        Command::Lookup(arguments) => lookup::run(arguments, &context),
        Command::Status(arguments) => status::run(arguments, &context),
        Command::Keys(command) => keys::run(&command, &context),
        Command::Bgp(arguments) => bgp::run(arguments, &context),
        Command::Inspect(arguments) => inspect::run(&arguments, &context),
        Command::Validate(arguments) => validate::run(arguments, &context),
        Command::Anchor(command) => settings::anchor(command, &context),
        Command::Network(command) => network::run(command, &context),
        Command::Cache(command) => settings::cache(&command, &context),
        Command::Completions { shell } => manual::completions(Arguments::command(), shell),
        Command::ManPages { folder } => manual::man_pages(Arguments::command(), &folder),
        Command::Ca(command) => ca::run(command, &context),
        Command::Ccr(command) => ccr::run(command, &context),
        Command::Server(command) => server::run(command, &context),
    }
}
