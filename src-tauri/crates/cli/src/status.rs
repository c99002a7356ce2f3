//! `status`.

use std::io::Write;

use holdmark_service::status::{AcknowledgeRequest, Acknowledged, Severity, Status};
use holdmark_service::{Result, dates};

use crate::USAGE;
use crate::context::{Context, Exit, written};
use crate::page::{Page, Tone};

#[derive(Debug, clap::Args)]
#[command(after_help = "It uses no network. Exit codes: 1 if there is a finding that nobody has acknowledged.")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print Prometheus's text format, and exit 0
    #[arg(long)]
    prometheus: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Put a finding to rest until its facts change
    Acknowledge {
        /// As `holdmark status` shows it
        id: String,
        /// Why, for whoever looks later
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        note: Option<String>,
        /// Bring an acknowledged finding back
        #[arg(long, conflicts_with = "note")]
        undo: bool,
    },
}

pub(crate) fn run(Arguments { command, prometheus }: Arguments, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    USAGE.unless(!prometheus || !context.json && command.is_none(), "--prometheus goes with nothing else.")?;
    if let Some(Command::Acknowledge { id, note, undo }) = command {
        let mut request = AcknowledgeRequest::default();
        (request.id, request.note, request.undo) = (id, note.unwrap_or_default(), undo);
        return context.show(&service.acknowledge(&request, job)?, describe).map(|()| Exit::Done);
    }
    let status = service.status(job)?;
    if prometheus {
        return written(std::io::stdout().write_all(status.to_prometheus().as_bytes())).map(|()| Exit::Done);
    }
    context.show(&status, describe)?;
    Ok(if status.findings.is_empty() { Exit::Done } else { Exit::Refused })
}

fn tone(severity: Severity) -> Tone {
    if severity == Severity::Alarm { Tone::Bad } else { Tone::Warning }
}

fn describe(status: &Status, page: &mut Page) {
    let calm = if status.practice {
        Tone::Practice
    } else if status.set_up {
        Tone::Good
    } else {
        Tone::Plain
    };
    page.headline(status.findings.first().map_or(calm, |worst| tone(worst.severity)), &status.headline);
    if !status.set_up {
        page.line("  With your keys at your registry:  holdmark bgp watch --resources PREFIXES");
        page.line("  With a CA of your own:            holdmark ca create NAME, or holdmark ca import");
        page.line("  To try it out:                    holdmark practice");
    }
    status.cas.iter().for_each(|ca| page.field(&ca.name, &ca.headline));
    if let Some(bgp) = &status.announcements {
        let states = [
            (bgp.valid, "valid"),
            (bgp.invalid, "invalid"),
            (bgp.not_found, "without a ROA"),
            (bgp.undetermined, "undetermined"),
        ];
        let states = states.iter().filter(|(count, _)| *count > 0).map(|(count, state)| format!("{count} {state}"));
        let states = states.reduce(|all, one| format!("{all}, {one}")).unwrap_or_else(|| "none".into());
        page.field(
            "Announcements",
            format_args!("{states}{}", bgp.as_of.map(|at| format!(", as of {}", dates::show(at))).unwrap_or_default()),
        );
    }
    for finding in &status.findings {
        page.explain(tone(finding.severity), &format!("{}:", finding.id), &finding.problem);
    }
    if let Some(first) = status.findings.first() {
        page.gap();
        page.line(format_args!("To put one to rest: holdmark status acknowledge {} --note TEXT", first.id));
    }
    for Acknowledged { finding, acknowledgement: it, .. } in &status.acknowledged {
        page.gap();
        page.line(format_args!("{}: {}", finding.id, finding.problem));
        let note = it.note.as_ref().map(|note| format!(": {note}")).unwrap_or_default();
        page.line(format_args!("  Acknowledged by {} on {}{note}", it.by, dates::show(it.at)));
    }
    page.findings(&[], &status.warnings);
}
