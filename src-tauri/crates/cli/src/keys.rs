//! `holdmark keys`.

use holdmark_service::Result;
use holdmark_service::keys::{KeyOwner, KeyProtection, KeysReport};

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Say what guards each CA's keys, and exit with 1 if any do not open
    Status,
    /// Seal all keys again. A new passphrase is asked for, or read from the file in HOLDMARK_NEW_PASSPHRASE_FILE
    Protect { under: Under },
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Under {
    /// The system's keyring, which opens when you log in
    Keyring,
    /// A new passphrase
    Passphrase,
}

pub(crate) fn run(command: &Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    let report = match command {
        Command::Status => service.keys_status(job),
        Command::Protect { under: Under::Keyring } => service.keys_protect(KeyProtection::Keyring, job),
        Command::Protect { under: Under::Passphrase } => service.keys_protect(KeyProtection::Passphrase, job),
    }?;
    context.show(&report, describe)?;
    Ok(if report.problems.is_empty() { Exit::Done } else { Exit::Refused })
}

fn describe(report: &KeysReport, page: &mut Page) {
    let tone = match &report.owners[..] {
        _ if !report.problems.is_empty() => Tone::Bad,
        owners if owners.is_empty() || owners.iter().any(|owner| owner.opens.is_none()) => Tone::Plain,
        _ if !report.warnings.is_empty() => Tone::Warning,
        _ => Tone::Good,
    };
    page.headline(tone, &report.summary);
    let row = |owner: &KeyOwner| {
        let under = match owner.protection {
            Some(KeyProtection::Keyring) => "keyring",
            Some(KeyProtection::Passphrase) => "passphrase",
            None => "not known",
        };
        let opens = owner.opens.map_or("not tried", |opens| if opens { "yes" } else { "no" });
        [owner.name.clone(), under.into(), opens.into()]
    };
    if !report.owners.is_empty() {
        page.table(["Keys of", "Under", "Open"], report.owners.iter().map(row));
    }
    page.findings(&report.problems, &report.warnings);
}
