//! `holdmark server`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use holdmark_service::keys::KeyProtection;
use holdmark_service::server::{
    AddPublisherRequest, DEFAULT_MAX_OBJECT_BYTES, PublisherInfo, RunRequest, RunningServer, ServerReport,
};
use holdmark_service::{Problem, Result, dates, printable};

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

/// Flattened into the top level.
#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Host a repository of your own: publication (RFC 8181), RRDP and a tree for rsync
    #[command(subcommand)]
    Server(Action),
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Action {
    /// Set the server up. Both addresses go into certificates, so they cannot be changed later
    Init {
        /// Where rsyncd will serve the objects, such as rsync://rpki.example.net/repo/
        #[arg(long, value_name = "URI")]
        rsync_base: String,
        /// Where the world reaches this server, such as https://rpki.example.net/
        #[arg(long, value_name = "URL")]
        https_base: String,
    },
    /// Read a publisher request and print the repository response. Add it again to change its quota
    AddPublisher {
        /// The publisher request, or - for standard input
        file: PathBuf,
        /// Give it this name, not the one it asks for
        #[arg(long)]
        name: Option<String>,
        /// How many objects it may publish [default: 100000]
        #[arg(long, value_name = "N")]
        max_objects: Option<u32>,
        /// How many MiB they may take [default: 512]
        #[arg(long, value_name = "N")]
        max_mib: Option<u32>,
    },
    /// Remove a publisher and withdraw all of its objects
    RemovePublisher { name: String },
    /// Show the server and its publishers
    List,
    /// Serve until interrupted; the log goes to stderr
    Run {
        /// The address and port, such as 127.0.0.1:8443
        #[arg(long, value_name = "ADDR")]
        listen: String,
        /// The TLS certificate chain. Without it, plain HTTP is served, for a proxy in front
        #[arg(long, value_name = "PEM", requires = "tls_key")]
        tls_cert: Option<PathBuf>,
        /// The key of the TLS certificate
        #[arg(long, value_name = "PEM", requires = "tls_cert")]
        tls_key: Option<PathBuf>,
        /// Keep a tree for rsyncd at DIR/current
        #[arg(long, value_name = "DIR")]
        rsync_dir: Option<PathBuf>,
        /// Keep the RRDP files here, where another web server can read them
        #[arg(long, value_name = "DIR")]
        rrdp_dir: Option<PathBuf>,
        /// Refuse larger objects, since a validator that meets one refuses the whole repository
        #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_OBJECT_BYTES, value_parser = clap::value_parser!(u64).range(1..))]
        max_object_bytes: u64,
    },
}

#[derive(serde::Serialize)]
struct Warned {
    #[serde(flatten)]
    server: ServerReport,
    warnings: Vec<Problem>,
}

pub(crate) fn run(Command::Server(action): Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    match action {
        Action::Init { rsync_base, https_base } => {
            let (server, keys) = (service.init_server(&rsync_base, &https_base, job)?, service.keys_status(job)?);
            context.show(&Warned { server, warnings: keys.warnings }, |report, page| {
                describe_server(report, page);
                if keys.owners.last().is_some_and(|owner| owner.protection == Some(KeyProtection::Keyring)) {
                    page.gap();
                    page.line(
                        "Its key is under this computer's keyring, so a copy of the data folder starts nowhere else.",
                    );
                    page.line("`holdmark keys protect passphrase` changes that.");
                }
            })?;
        }
        Action::AddPublisher { file, name, max_objects, max_mib } => {
            let request = AddPublisherRequest { file, name, max_objects, max_mib, force: context.force };
            let added = service.add_publisher(&request)?;
            context.show(&added, |added, page| page.lines(&added.xml))?;
            if !context.json {
                let PublisherInfo { name, sia_base, .. } = &added.publisher;
                context.aside(|page| {
                    page.line(format_args!("{name} may publish below {sia_base}. Give it the response."));
                    page.findings(&[], &added.warnings);
                });
            }
        }
        Action::RemovePublisher { name } => context.show(&service.remove_publisher(&name)?, |removed, page| {
            page.line(format_args!("Removed {}. Objects withdrawn: {}.", removed.name, removed.objects));
            page.line("They leave the public files within a minute if the server is running, else when it starts.");
        })?,
        Action::List => context.show(
            &Warned { server: service.list_publishers()?, warnings: service.server_warnings()? },
            describe_server,
        )?,
        Action::Run { listen, tls_cert, tls_key, rsync_dir, rrdp_dir, max_object_bytes } => {
            let request = RunRequest { listen, tls: tls_cert.zip(tls_key), rrdp_dir, rsync_dir };
            let service = service.clone().with_max_object_bytes(max_object_bytes);
            service.run_server(&request, job, Arc::new(log), |running| context.show(running, describe_running))?;
        }
    }
    Ok(Exit::Done)
}

/// A log that cannot be written must not stop the server.
fn log(line: &str) {
    std::io::stderr().write_all(format!("{:.0} {}\n", dates::now(), printable(line)).as_bytes()).ok();
}

fn describe_server(Warned { server, warnings }: &Warned, page: &mut Page) {
    describe_publishers(server, page);
    page.findings(&[], warnings);
}

fn describe_publishers(server: &ServerReport, page: &mut Page) {
    page.headline(Tone::Plain, "Publication server");
    page.field("rsync", &server.rsync_base);
    page.field("RRDP", &server.notification);
    page.field("Identity key", &server.key_id);
    page.gap();
    if server.publishers.is_empty() {
        return page.line("No publishers yet. Add one with `holdmark server add-publisher REQUEST.xml`.");
    }
    let row = |it: &PublisherInfo| {
        [
            it.name.clone(),
            format!("{} of {}", it.objects, it.max_objects),
            format!("{:.1} of {}", it.bytes as f64 / f64::from(1 << 20), it.max_bytes >> 20),
            it.last_change.map_or("never".into(), dates::show),
            it.sia_base.clone(),
        ]
    };
    page.table(["Publisher", "Objects", "MiB", "Last change", "Directory"], server.publishers.iter().map(row));
}

fn describe_running(running: &RunningServer, page: &mut Page) {
    let how = if running.tls { "with TLS" } else { "without TLS, for a proxy" };
    page.headline(Tone::Good, format_args!("Listening on {}, {how}", running.address));
    page.field("RRDP", &running.notification);
    page.field("RRDP files", &running.rrdp_dir);
    page.field(
        "rsync tree",
        running.rsync_dir.as_deref().unwrap_or("none; validators that fall back on rsync need --rsync-dir"),
    );
}
