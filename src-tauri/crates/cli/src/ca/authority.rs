//! The `ca` commands.

use std::path::PathBuf;

use holdmark_service::Result;
use holdmark_service::ca::{CaReport, CaRequest, ImportRequest, ImportSource};

use super::status;
use crate::context::{Context, Exit};
use crate::page::Page;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// List the CAs
    List,
    /// Import the key of a CA that another program runs, for signing only
    Import(Import),
    /// Show the next deadline, and exit with 1 if anything needs attention
    Status { name: Option<String> },
    /// Show what a CA has done
    Log { name: String },
}

#[derive(Debug, clap::Args)]
pub(crate) struct Import {
    name: String,
    /// The CA's private key: PEM or DER, PKCS #1 or PKCS #8, encrypted or not
    #[arg(long, value_name = "FILE", requires = "cert", required_unless_present = "krill")]
    key: Option<PathBuf>,
    /// The CA's certificate, as PEM or DER
    #[arg(long, value_name = "FILE", requires = "key")]
    cert: Option<PathBuf>,
    /// Where the certificate is published
    #[arg(long, value_name = "URI")]
    cert_uri: Option<String>,
    /// Where the CA's CRL is published
    #[arg(long, value_name = "URI")]
    crl_uri: Option<String>,
    /// The passphrase of an encrypted key, if it is not the one in HOLDMARK_PASSPHRASE_FILE
    #[arg(long, value_name = "FILE")]
    key_passphrase_file: Option<PathBuf>,
    /// Krill's data folder, which is only read
    #[arg(long, value_name = "DATA_DIR", conflicts_with_all = ["key", "cert", "cert_uri", "crl_uri", "key_passphrase_file"])]
    krill: Option<PathBuf>,
    /// Which of Krill's CAs [default: the one called NAME, or the only one]
    #[arg(long, value_name = "HANDLE", requires = "krill")]
    krill_ca: Option<String>,
}

pub(super) fn run(command: Command, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    match command {
        Command::List => context.show(&service.ca_list(job)?, status::list)?,
        Command::Import(import) => context.show(&service.ca_import(&import.request(context.force), job)?, describe)?,
        Command::Status { name } => {
            let list = name.map_or_else(|| service.ca_list(job), |name| service.ca_status(&CaRequest { name }, job))?;
            context.show(&list, status::statuses)?;
            return Ok(if list.needs_attention { Exit::Refused } else { Exit::Done });
        }
        Command::Log { name } => context
            .show(&service.ca_log(&CaRequest { name }, job)?, |history, page| status::log(&history.entries, page))?,
    }
    Ok(Exit::Done)
}

impl Import {
    fn request(self, force: bool) -> ImportRequest {
        let Self { name, key, cert, cert_uri, crl_uri, key_passphrase_file: passphrase_file, krill, krill_ca } = self;
        let (key, cert) = (key.unwrap_or_default(), cert.unwrap_or_default());
        let source = match krill {
            Some(folder) => ImportSource::Krill { folder, ca: krill_ca },
            None => ImportSource::Files { key, cert, cert_uri, crl_uri, passphrase_file },
        };
        ImportRequest { name, source, force }
    }
}

fn describe(report: &CaReport, page: &mut Page) {
    status::status(&report.ca, page);
    page.findings(&[], &report.warnings);
}
