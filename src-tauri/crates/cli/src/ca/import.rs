//! `ca import`.

use std::path::PathBuf;

use holdmark_service::Result;
use holdmark_service::ca::{CaRequest, ImportRequest, ImportSource};

use super::{checklist, status};
use crate::context::Context;
use crate::page::Tone;
use crate::verify::SourceArguments;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    name: String,
    /// The CA's private key: PEM or DER, PKCS #1, #8 or #12, encrypted or not
    #[arg(long, value_name = "FILE", required_unless_present_any = ["krill", "again"])]
    key: Option<PathBuf>,
    /// The CA's certificate, as PEM or DER [default: the one in the key's file]
    #[arg(long, value_name = "FILE", requires = "key")]
    cert: Option<PathBuf>,
    /// Where the certificate is published [default: looked up in the RPKI]
    #[arg(long, value_name = "URI")]
    cert_uri: Option<String>,
    /// Where the CA's CRL is published [default: looked up in the RPKI]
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
    /// Import what Krill's folder has now, for a CA that came from there
    #[arg(long, conflicts_with_all = ["key", "cert", "cert_uri", "crl_uri", "key_passphrase_file", "krill"])]
    again: bool,
    #[command(flatten, next_help_heading = "Looking it up")]
    lookup: SourceArguments,
}

pub(super) fn run(arguments: Arguments, context: &Context) -> Result<()> {
    let Arguments { name, key, cert, cert_uri, crl_uri, key_passphrase_file, krill, krill_ca, again, lookup } =
        arguments;
    let (Context { service, job, .. }, key) = (context, key.unwrap_or_default());
    let cert = cert.unwrap_or_else(|| key.clone());
    let source = match krill {
        Some(folder) => ImportSource::Krill { folder, ca: krill_ca },
        None => ImportSource::Files { key, cert, cert_uri, crl_uri, passphrase_file: key_passphrase_file },
    };
    let answer = match again {
        true => service.ca_import_again(&CaRequest { name }, job),
        false => {
            service.ca_import_key(&ImportRequest { name, source, lookup: lookup.into(), force: context.force }, job)
        }
    };
    context.show(&answer?, |answer, page| {
        status::report(&answer.report, service, page);
        if !answer.ended.is_empty() {
            page.gap();
            page.headline(
                Tone::Warning,
                "These checklists have ended, or are about to. Sign again what is still needed:",
            );
            checklist::table(&answer.ended, page);
        }
    })
}
