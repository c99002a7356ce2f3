//! `sign` and `practice`.

use std::path::PathBuf;

use holdmark_service::Result;
use holdmark_service::ca::{PracticeRequest, SignAnswer, SignOrder, SignReport, SignRequest};

use super::check::{self, CheckFirst};
use super::{count, rest};
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

const FILES_SHOWN: usize = 20;

#[derive(Debug, clap::Args)]
pub(crate) struct Sign {
    /// Files to sign. A folder means the files directly in it
    #[arg(value_name = "FILE|DIR")]
    files: Vec<PathBuf>,
    /// The AS numbers, prefixes and ranges to sign with, such as "AS64496, 192.0.2.0/24"
    #[arg(long, required = true)]
    resources: Vec<String>,
    /// Where to write the checklist [default: checklist.sig, unless --zip is given]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write a zip with the checklist and its files
    #[arg(long, value_name = "FILE")]
    zip: Option<PathBuf>,
    /// The CA to sign with [default: the one that holds the resources]
    #[arg(long, value_name = "NAME")]
    ca: Option<String>,
    /// How long it stays valid, never past the CA's certificate [default: 90d]
    #[arg(long, value_name = "30d|DATE")]
    expires: Option<String>,
    /// List every file by its content alone
    #[arg(long)]
    nameless: bool,
    /// Add a nameless object; - is standard input
    #[arg(long, value_name = "FILE|-")]
    data: Vec<PathBuf>,
    /// Add a nameless object: these UTF-8 bytes, with no newline added
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Option<String>,
    /// Add the entries of a SHA256SUMS file, without reading the files it names
    #[arg(long, value_name = "SHA256SUMS")]
    sums: Option<PathBuf>,
    /// What `checklist list` calls it; it is not signed
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// List a file under another name, and hand over a copy with that name; may be repeated
    #[arg(long, value_name = "FILE=NAME", value_parser = renaming)]
    rename: Vec<(PathBuf, String)>,
    #[command(flatten)]
    check: CheckFirst,
}

/// A listed name has no `=`, so the last one parts the two.
fn renaming(text: &str) -> Result<(PathBuf, String), &'static str> {
    text.rsplit_once('=').map(|(file, name)| (file.into(), name.into())).ok_or("write it as FILE=NAME")
}

#[derive(Debug, clap::Args)]
pub(crate) struct Practice {
    /// What the CA holds [default: the ranges kept for documentation]
    #[arg(long)]
    resources: Vec<String>,
    /// Write DIR/practice.tal and DIR/mirror/, for other validators
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
}

pub(super) fn sign(arguments: Sign, context: &Context) -> Result<Exit> {
    let Sign { files, resources, out, zip, ca, expires, nameless, data, text, sums, label, rename, check } = arguments;
    let files = holdmark_system::arguments::files(files)?;
    let out = out.or_else(|| zip.is_none().then(|| "checklist.sig".into()));
    let (resources, force) = (resources.join("\n"), context.force);
    let mut order =
        SignOrder::from(SignRequest { files, resources, ca, expires, nameless, data, text, sums, out, zip, force });
    (order.label, order.names) = (label, rename.into_iter().collect());
    context.show(&check.run(|precheck| context.service.sign_checklist(&order, precheck, &context.job))?, describe)?;
    Ok(Exit::Done)
}

fn describe(SignAnswer { report, outlook, .. }: &SignAnswer, page: &mut Page) {
    let SignReport { checklist, files, saved, warnings } = report;
    let signed = format!("Signed {} with the CA {}", count(files.len(), "item"), checklist.ca);
    page.headline(check::tone(checklist, outlook), signed);
    page.field("Resources", &checklist.resources);
    page.field("Serial", &checklist.serial);
    for file in files.iter().take(FILES_SHOWN) {
        match (&file.name, &file.source) {
            (Some(name), _) => page.field("File", name),
            (None, source) => page.field("Nameless", source.as_ref().unwrap_or(&file.sha256)),
        }
    }
    rest(files.len(), FILES_SHOWN, page);
    saved.out.iter().chain(&saved.zip).for_each(|path| page.field("Written to", path));
    copies(&saved.copies, page);
    check::answers(checklist, outlook, page);
    page.findings(&[], warnings);
}

pub(super) fn copies(paths: &[String], page: &mut Page) {
    paths.iter().take(FILES_SHOWN).for_each(|path| page.field("Renamed copy", path));
    rest(paths.len(), FILES_SHOWN, page);
}

pub(super) fn practice(Practice { resources, export }: Practice, context: &Context) -> Result<Exit> {
    let resources = (!resources.is_empty()).then(|| resources.join("\n"));
    let report =
        context.service.practice(&PracticeRequest { resources, export, force: context.force }, &context.job)?;
    context.show(&report, |report, page| {
        page.headline(Tone::Practice, if report.created { "Made the practice CA" } else { "The practice CA is ready" });
        page.field("Resources", &report.ca.resources);
        report.tal.iter().for_each(|path| page.field("TAL", path));
        report.mirror.iter().for_each(|path| page.field("Mirror", path));
        let first = report.ca.resources.to_strings().into_iter().next().unwrap_or_default();
        page.gap();
        page.line("Nobody else trusts it. Try:");
        page.line(format_args!("  holdmark sign FILE --resources {first}"));
        page.line("  holdmark verify checklist.sig FILE --practice");
    })?;
    Ok(Exit::Done)
}
