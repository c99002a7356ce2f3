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
    /// The AS numbers that they may be announced from; they are not signed for
    #[arg(long, required = true, num_args = 1.., value_name = "ASN")]
    origin: Vec<String>,
    /// Also allow more specific prefixes, up to this length for IPv4 and for IPv6
    #[arg(long, value_name = "N[,N6]")]
    up_to: Option<String>,
    /// Yours or the provider's, such as a ticket's number
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    reference: Option<String>,
    /// The prefixes to list and to sign with, such as "192.0.2.0/24, 2001:db8::/32"
    #[arg(long, required = true, value_name = "PREFIXES")]
    resources: Vec<String>,
    /// Where to write the letter; its checklist goes to FILE.pdf.sig, and a second to FILE.pdf.2.sig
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
    /// The CA to sign with [default: each one that holds some of the prefixes]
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
        (&mut text.up_to, given.up_to),
        (&mut text.reference, given.reference),
    ] {
        value.into_iter().for_each(|value| *field = value);
    }
    (text.authorise, text.origin, text.resources) =
        (given.authorise, given.origin.join(" "), given.resources.join("\n"));
    (text.ca, text.expires, text.unsigned) = (given.ca, given.expires, given.unsigned);
    let request = LetterRequest { text, logo: given.logo, out: given.out, zip: given.zip, force: context.force };
    write(&request, given.check, context)
}

#[derive(Debug, clap::Args)]
pub(crate) struct Renew {
    /// As `holdmark checklist list` shows it
    serial: String,
    /// Where to write the letter; its checklist goes to FILE.sig
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// When it ends, never past the CA's certificate [default: 90d]
    #[arg(long, value_name = "30d|DATE")]
    expires: Option<String>,
    /// Also write a zip with the letter and its checklist
    #[arg(long, value_name = "FILE")]
    zip: Option<PathBuf>,
    #[command(flatten)]
    check: CheckFirst,
}

pub(super) fn renew(Renew { serial, out, expires, zip, check }: Renew, context: &Context) -> Result<Exit> {
    let mut text = context.service.letter_again(&serial, &context.job)?;
    text.expires = expires;
    write(&LetterRequest { text, logo: None, out, zip, force: context.force }, check, context)
}

fn write(request: &LetterRequest, check: CheckFirst, context: &Context) -> Result<Exit> {
    let report = check.run(|precheck| context.service.write_letter(request, precheck, &context.job))?;
    context.show(&report, describe).map(|()| Exit::Done)
}

fn describe(report: &LetterReport, page: &mut Page) {
    let wrote = format!("Wrote a letter of {}", count(report.pages, "page"));
    let signed = report.signed.as_ref().map(|signed| &signed.checklist).zip(report.outlook.as_ref());
    match signed {
        Some((checklist, outlook)) => {
            let mut cas: Vec<_> = report.checklists.iter().map(|it| it.checklist.ca.as_str()).collect();
            cas.dedup();
            let tone =
                Some(check::tone(checklist, outlook)).filter(|it| *it != Tone::Good || report.needed_roas.is_empty());
            page.headline(
                tone.unwrap_or(Tone::Warning),
                format_args!("{wrote}, and signed it with the CA {}", cas.join(" and the CA ")),
            );
        }
        None => page.headline(Tone::Plain, format_args!("{wrote}, unsigned")),
    }
    page.field("Origin", report.origins.join(", "));
    page.field("Valid until", dates::show(report.expires_at));
    page.field("Letter", &report.letter);
    for signed in &report.checklists {
        signed.saved.out.iter().for_each(|path| page.field("Checklist", path));
        page.field("Signed with", signed.checklist.resources.summary());
        page.field("Serial", &signed.checklist.serial);
    }
    match &report.signed {
        Some(first) => first.saved.zip.iter().for_each(|path| page.field("Zip of all", path)),
        None => page.field("Kept as", &report.serial),
    }
    signed.into_iter().for_each(|(checklist, outlook)| check::answers(checklist, outlook, page));
    page.findings(&[], &report.warnings);
}
