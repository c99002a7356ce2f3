//! `letter`.

use std::path::PathBuf;

use holdmark_service::ca::{LetterReport, LetterRequest, LetterText};
use holdmark_service::{Result, dates};

use super::check::{self, CheckFirst};
use super::count;
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

#[derive(Debug, clap::Args)]
pub(crate) struct Letter {
    /// Who holds the prefixes [default: the last letter's holder, with its other details and its logo]
    #[arg(long, value_name = "TEXT")]
    holder: Option<String>,
    /// Who may announce them
    #[arg(long, visible_alias = "authorize", value_name = "TEXT")]
    authorise: String,
    /// The AS that they may be announced from; it is not signed for
    #[arg(long, value_name = "ASN")]
    origin: String,
    /// The prefixes to list and to sign with, such as "192.0.2.0/24, 2001:db8::/32"
    #[arg(long, required = true, value_name = "PREFIXES")]
    resources: Vec<String>,
    /// Where to write the letter; its checklist goes to FILE.pdf.sig
    #[arg(long, short, value_name = "FILE.pdf")]
    out: PathBuf,
    /// The name of the person who signs
    #[arg(long, value_name = "TEXT")]
    signer: Option<String>,
    /// That person's position
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Where questions go, such as a mail address and a telephone number
    #[arg(long, value_name = "TEXT")]
    contact: Option<String>,
    /// A line of the holder's address; may be repeated
    #[arg(long, value_name = "TEXT")]
    address: Vec<String>,
    /// A PNG or JPEG picture for the letterhead
    #[arg(long, value_name = "FILE")]
    logo: Option<PathBuf>,
    /// A reviewer's challenge, to print in the letter
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    challenge: Option<String>,
    /// The CA to sign with [default: the one that holds the prefixes]
    #[arg(long, value_name = "NAME")]
    ca: Option<String>,
    /// When the letter and its checklist end, never past the CA's certificate [default: 90d]
    #[arg(long, value_name = "30d|DATE")]
    expires: Option<String>,
    /// Also write a zip with the letter and its checklist
    #[arg(long, value_name = "FILE")]
    zip: Option<PathBuf>,
    /// Write the letter alone, for your registry to sign
    #[arg(long, conflicts_with_all = ["ca", "zip", "check"])]
    unsigned: bool,
    #[command(flatten)]
    check: CheckFirst,
}

pub(super) fn run(given: Letter, context: &Context) -> Result<Exit> {
    let mut text = LetterText::default();
    // Another holder's signer or logo must not slip into a letter, so they are taken only with the holder.
    if given.holder.is_none() {
        (text.letterhead, text.remembered_logo) = (context.service.last_letter()?.letterhead, true);
    }
    let head = &mut text.letterhead;
    for (field, value) in [
        (&mut head.holder, given.holder),
        (&mut head.address, (!given.address.is_empty()).then(|| given.address.join("\n"))),
        (&mut head.signer, given.signer),
        (&mut head.title, given.title),
        (&mut head.contact, given.contact),
        (&mut text.challenge, given.challenge),
    ] {
        value.into_iter().for_each(|value| *field = value);
    }
    (text.authorise, text.origin, text.resources) = (given.authorise, given.origin, given.resources.join("\n"));
    (text.ca, text.expires, text.unsigned) = (given.ca, given.expires, given.unsigned);
    let request = LetterRequest { text, logo: given.logo, out: given.out, zip: given.zip, force: context.force };
    context
        .show(&given.check.run(|precheck| context.service.write_letter(&request, precheck, &context.job))?, describe)?;
    Ok(Exit::Done)
}

fn describe(report: &LetterReport, page: &mut Page) {
    let wrote = format!("Wrote a letter of {}", count(report.pages, "page"));
    let signed = report.signed.as_ref().map(|signed| &signed.checklist).zip(report.outlook.as_ref());
    match signed {
        Some((checklist, outlook)) => {
            page.headline(
                check::tone(checklist, outlook),
                format_args!("{wrote}, and signed it with the CA {}", checklist.ca),
            );
            page.field("Signed with", checklist.resources.summary());
        }
        None => page.headline(Tone::Plain, format_args!("{wrote}, unsigned")),
    }
    page.field("Origin", &report.origin);
    page.field("Valid until", dates::show(report.expires_at));
    page.field("Letter", &report.letter);
    if let Some(signed) = &report.signed {
        signed.saved.out.iter().for_each(|path| page.field("Checklist", path));
        signed.saved.zip.iter().for_each(|path| page.field("Zip of both", path));
        page.field("Serial", &signed.checklist.serial);
    }
    signed.into_iter().for_each(|(checklist, outlook)| check::answers(checklist, outlook, page));
    page.findings(&[], &report.warnings);
}
