//! `holdmark network`, `--relay`, and the question before a large snapshot.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ArgMatches, FromArgMatches};
use holdmark_service::network::{
    ConnectionRequest, ConnectionTest, NetworkChange, NetworkStatus, ProbeKind, RelayUse, SnapshotAnswer,
    SnapshotQuestion,
};
use holdmark_service::{Result, printable};
use indicatif::HumanBytes;

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

/// It holds for the whole run, so `main` reads it, whichever command has it.
#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub(crate) struct RelayFlag {
    /// Take every publication point from this Erik relay, which then learns what is asked
    #[arg(long, value_name = "URL")]
    relay: Option<String>,
}

impl RelayFlag {
    pub(crate) fn of(matches: &ArgMatches) -> Option<String> {
        let own = matches.try_contains_id("relay").is_ok().then(|| Self::from_arg_matches(matches).ok()?.relay);
        own.flatten().or_else(|| Self::of(matches.subcommand()?.1))
    }
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Show the proxy and the relay that are set
    Status,
    /// Try the registries' servers, and say what to ask the firewall's owner for; exit with 3 if one is not reached
    Test {
        /// Use this trust anchor in place of the usual ones; may be repeated
        #[arg(long, value_name = "FILE")]
        tal: Vec<PathBuf>,
        #[command(flatten)]
        _relay: RelayFlag,
    },
    /// Use this proxy, in place of the one in HTTPS_PROXY or the system's
    Proxy {
        /// http://HOST:PORT or socks5://HOST:PORT
        #[arg(value_name = "URL|off")]
        address: String,
        /// The password is asked for, or read from the file in HOLDMARK_PROXY_PASSWORD_FILE
        #[arg(long, value_name = "NAME")]
        user: Option<String>,
    },
    /// Where rsync is blocked, make quick checks through this Erik relay, which then learns what is asked
    Relay {
        /// With `off`, snapshots are downloaded instead. With `ask`, you are asked when it next matters
        #[arg(value_name = "URL|off|ask")]
        address: String,
        /// Take every publication point from it, blocked or not
        #[arg(long)]
        always: bool,
    },
}

pub(crate) fn run(command: Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    let status = match command {
        Command::Test { tal, .. } => {
            let mut request = ConnectionRequest::default();
            request.tals = tal;
            let test = service.network_test(&request, job)?;
            return context
                .show(&test, describe_test)
                .map(|()| if test.all_through { Exit::Done } else { Exit::Undetermined });
        }
        Command::Status => service.network_status(),
        Command::Proxy { address, user } => {
            let address = Some(address).filter(|address| address != "off");
            let password = user.as_deref().filter(|_| address.is_some()).map(|user| service.proxy_password(user));
            service.network_change(&NetworkChange::Proxy {
                password: password.transpose()?.flatten(),
                address,
                user,
            })?
        }
        Command::Relay { address, always } => service.network_change(&match &*address {
            "off" | "ask" if always => return Err(crate::USAGE.because("--always needs the address of a relay.")),
            "off" => NetworkChange::Relay { address: None, when: RelayUse::Never },
            "ask" => NetworkChange::Relay { address: service.network_status().relay, when: RelayUse::Ask },
            _ => NetworkChange::Relay {
                address: Some(address),
                when: if always { RelayUse::Always } else { RelayUse::WhenBlocked },
            },
        })?,
    };
    context.show(&status, describe).map(|()| status.problems.first().map_or(Exit::Done, Exit::from))
}

fn describe(status: &NetworkStatus, page: &mut Page) {
    if status.problems.is_empty() {
        let login = status.proxy_user.as_ref().map(|user| format!(", as {user}")).unwrap_or_default();
        page.field("Proxy", format_args!("{}{login}", status.proxy_in_use.as_deref().unwrap_or("none")));
        let relay = status.relay.as_deref().unwrap_or_default();
        page.field(
            "Relay",
            match status.relay_use {
                RelayUse::Always => format!("{relay}, for every publication point"),
                RelayUse::WhenBlocked => format!("{relay}, for a quick check where rsync is blocked"),
                RelayUse::Never => "none: where rsync is blocked, a snapshot is downloaded".into(),
                _ => "none yet: where rsync is blocked you are asked, and a script downloads the snapshot".into(),
            },
        );
    }
    page.findings(&status.problems, &status.warnings);
}

fn describe_test(test: &ConnectionTest, page: &mut Page) {
    let tone = if test.all_through {
        Tone::Good
    } else if test.can_verify {
        Tone::Warning
    } else {
        Tone::Bad
    };
    page.headline(tone, &test.headline);
    page.line(&test.summary);
    page.gap();
    page.field("Proxy", test.proxy.as_deref().unwrap_or("none"));
    for probe in &test.probes {
        let kind = match probe.kind {
            ProbeKind::Rsync => "rsync",
            ProbeKind::Relay => "relay",
            _ => "HTTPS",
        };
        let (tone, word) = if probe.problem.is_some() { (Tone::Bad, "no") } else { (Tone::Good, "yes") };
        page.status(tone, &format!("{kind} {word:<3}"), &probe.server);
    }
    page.findings(&test.problems, &[]);
    if let Some(request) = &test.request {
        page.gap();
        page.line("To send to the firewall's owner:");
        page.gap();
        page.lines(request);
    }
}

/// Asks on the terminal. An empty line declines.
pub(crate) fn ask(question: &SnapshotQuestion) -> SnapshotAnswer {
    let read = |prompt: &str| {
        let mut line = String::new();
        write!(io::stderr(), "{prompt}").and_then(|()| io::stdin().read_line(&mut line)).ok();
        line.trim().to_owned()
    };
    let size = question.bytes.map_or("over 10 MiB".into(), |bytes| HumanBytes(bytes).to_string());
    let message =
        printable(&question.refusal.as_ref().map_or(question.message.clone(), |it| format!("{it} {}", it.remedy)));
    let choices = match question.offers_relay {
        true => format!(
            "  s  Download the snapshot: {size}, and again whenever you have not checked for some hours\n  \
             r  Make a quick check through a relay: about 2 MiB. Relays are experimental, and learn what you check\n  \
             n  Neither, for now\nThe choice of s or r is remembered; `holdmark network relay` changes it. [s/r/N] "
        ),
        false => format!(
            "  s  Download it: {size}\n  a  Download it, and any others that are needed\n  n  Do without\n[s/a/N] "
        ),
    };
    match (&*read(&format!("\n{message}\n{choices}")).to_lowercase(), question.offers_relay) {
        ("s" | "snapshot", _) => SnapshotAnswer::Download,
        ("a" | "all", false) => SnapshotAnswer::DownloadAll,
        ("r" | "relay", true) => {
            let known = question.relay.clone().filter(|_| question.refusal.is_none());
            let typed = read(&format!(
                "The relay's address{}: ",
                known.as_ref().map(|it| format!(" [{it}]")).unwrap_or_default()
            ));
            Some(typed)
                .filter(|typed| !typed.is_empty())
                .or(known)
                .map_or(SnapshotAnswer::Decline, SnapshotAnswer::Relay)
        }
        ("" | "n" | "no", _) => SnapshotAnswer::Decline,
        _ => ask(question),
    }
}
