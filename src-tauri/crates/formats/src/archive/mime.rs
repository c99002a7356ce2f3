//! Mails as they travel, and as most programs save them (RFC 5322, RFC 2045 and RFC 2046).

use holdmark_objects::Result;
use mailparse::body::Body;
use mailparse::{DispositionType, MailHeaderMap, ParsedMail};

use super::mail::{Folder, MAX_MAIL_BYTES, Mailbag, TOO_LARGE, damaged};

const HEADERS: [&str; 12] = [
    "from",
    "to",
    "date",
    "subject",
    "received",
    "return-path",
    "delivered-to",
    "message-id",
    "mime-version",
    "content-type",
    "dkim-signature",
    "authentication-results",
];
/// What mail programs show as the text. They offer any other kind as a file.
const TEXTS: [&str; 5] = ["text/plain", "text/html", "text/enriched", "text/watch-html", "text/x-amp-html"];
/// A mail of the greatest size has about 3,500,000.
const MAX_LINES: usize = 5_000_000;

/// Whether the text starts with header lines and nothing else, and at least two of them are a mail's.
pub(crate) fn sniff(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(without_preamble(&head[..head.len().min(super::HEAD_BYTES as usize)]));
    // The last line may be cut off.
    let whole_lines = head.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    let mut known = 0;
    for line in whole_lines.take_while(|line| !line.trim().is_empty()).filter(|line| !line.starts_with([' ', '\t'])) {
        match line.split_once(':').filter(|(name, _)| name.bytes().all(|byte| byte.is_ascii_graphic())) {
            Some((name, _)) => known += usize::from(HEADERS.iter().any(|header| header.eq_ignore_ascii_case(name))),
            None => return false,
        }
    }
    known >= 2
}

/// After a byte-order mark, a mailbox's `From ` line or Apple Mail's count of bytes.
fn without_preamble(mail: &[u8]) -> &[u8] {
    let mail = mail.strip_prefix(b"\xef\xbb\xbf").unwrap_or(mail);
    let first = mail.split_inclusive(|byte| *byte == b'\n').next().unwrap_or_default();
    let is_count = !first.trim_ascii().is_empty() && first.trim_ascii().iter().all(u8::is_ascii_digit);
    if first.starts_with(b"From ") || is_count { &mail[first.len()..] } else { mail }
}

pub(super) fn read(mail: &[u8], folder: &Folder, bag: &mut Mailbag) -> Result<()> {
    check_shape(mail)?;
    let mail = mailparse::parse_mail(without_preamble(mail)).map_err(damaged)?;
    add_all(&mail, false, folder, bag)
}

/// `is_related` says that the part belongs to the text before it (RFC 2387).
fn add_all(part: &ParsedMail<'_>, is_related: bool, folder: &Folder, bag: &mut Mailbag) -> Result<()> {
    if part.subparts.is_empty() {
        return add(part, is_related, folder, bag);
    }
    let is_seal = |part: &ParsedMail<'_>| part.ctype.mimetype.ends_with("-signature");
    match (part.ctype.mimetype.as_str(), &part.subparts[..]) {
        // The mail's own S/MIME or OpenPGP signature (RFC 1847) is nothing that the sender attached.
        ("multipart/signed", [signed, seal]) if is_seal(seal) => add_all(signed, false, folder, bag),
        (kind, parts) => parts.iter().try_for_each(|inner| add_all(inner, kind == "multipart/related", folder, bag)),
    }
}

/// Gmail gives every attachment an identifier, so that alone does not put one in the text.
fn is_inline(part: &ParsedMail<'_>, is_related: bool) -> bool {
    let has = |name| part.headers.get_first_header(name).is_some();
    let is_attached = part.get_content_disposition().disposition == DispositionType::Attachment;
    part.ctype.mimetype.starts_with("image/")
        && (has("Content-ID") && (is_related || !is_attached) || has("Content-Disposition") && !is_attached)
}

/// The parser spends memory on every header and part, and reads the mail again for every level of them.
fn check_shape(mail: &[u8]) -> Result<()> {
    let (mut lines, mut boundaries, mut levels) = (0, 0, 0_u64);
    for line in mail.split(|byte| *byte == b'\n') {
        lines += 1;
        boundaries += usize::from(line.starts_with(b"--"));
        levels += u64::from(line.get(..12).is_some_and(|name| name.eq_ignore_ascii_case(b"content-type")));
        TOO_LARGE.unless(lines <= MAX_LINES, "The mail has more lines than the limit of 5,000,000.")?;
    }
    let is_modest = boundaries <= 100_000 && levels.min(255) * mail.len() as u64 <= 64 * MAX_MAIL_BYTES;
    TOO_LARGE.unless(is_modest, "The mail has more parts than the limit for its size.")
}

fn add(part: &ParsedMail<'_>, is_related: bool, folder: &Folder, bag: &mut Mailbag) -> Result<()> {
    bag.spend(part.raw_bytes.len() as u64)?;
    let (disposition, kind) = (part.get_content_disposition(), part.ctype.mimetype.as_str());
    let name = disposition.params.get("filename").or(part.ctype.params.get("name")).map(String::as_str);
    let is_text = TEXTS.contains(&kind) || kind.starts_with("multipart/");
    match name {
        // A forwarded mail is often named after its subject alone.
        _ if kind == "message/rfc822" && !name.is_some_and(|name| name.to_ascii_lowercase().ends_with(".eml")) => {
            bag.add_file(folder, "(forwarded).eml", content(part)?)
        }
        None if is_text && disposition.disposition != DispositionType::Attachment => {
            bag.add_text(folder, part.get_body().map_err(damaged)?);
            Ok(())
        }
        _ if is_inline(part, is_related) => bag.add_inline(folder, name.unwrap_or_default(), content(part)?),
        _ => bag.add_file(folder, name.unwrap_or_default(), content(part)?),
    }
}

/// Lines that are not encoded keep the ends with which the mail was saved.
fn content(part: &ParsedMail<'_>) -> Result<Vec<u8>> {
    let mut bytes = part.get_body_raw().map_err(damaged)?;
    if let Body::QuotedPrintable(body) = part.get_body_encoded() {
        let raw = body.get_raw();
        if !raw.contains(&b'\r') && !raw.windows(3).any(|code| code.eq_ignore_ascii_case(b"=0D")) {
            bytes.retain(|byte| *byte != b'\r');
        }
    }
    Ok(bytes)
}
