//! The message that asks a holder for an answer, and reading it back on the holder's side.

use holdmark_objects::{Fault, Resources, Result, parse_asn, text};
use serde::Serialize;
use ts_rs::TS;

use crate::{Challenge, Terms, parse_party};

const MAX_BYTES: usize = 1 << 20;

const BAD_WORDING: Fault =
    Fault::local("review.message", "Keep it short, and leave the line with the challenge as it is.");

/// What a pasted message asks its reader to sign. It is the sender's word, to be shown before anything is signed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[non_exhaustive]
pub struct ReviewRequest {
    /// The text to sign.
    pub challenge: String,
    /// AS numbers, then prefixes. Empty if that line of the message can no longer be read.
    pub resources: Vec<String>,
    /// The AS that would announce them, such as `AS64496`.
    pub origin: Option<String>,
    /// Who asks to be authorised.
    pub party: Option<String>,
}

/// AS numbers, then prefixes. Two /24s are not made their /23, which a letter would then authorise in their place.
pub fn as_written(text: &str) -> Result<Vec<String>> {
    let asns = text.parse::<Resources>()?.to_strings().into_iter().filter(|block| block.starts_with("AS"));
    Ok(asns.chain(Resources::prefixes_in(text)?.iter().map(ToString::to_string)).collect())
}

/// It leaves out the review's name, which is the reviewer's own note.
///
/// Earlier releases read from "Resources:" to "Challenge:", so nothing new may stand between those.
pub(crate) fn write(Terms { require, origin, party, challenge, required, .. }: &Terms) -> String {
    let blocks = as_written(require).unwrap_or_default().join(", ");
    let line =
        |label: &str, value: Option<String>| value.map(|value| format!("{label}: {value}\n")).unwrap_or_default();
    let asn = origin.filter(|_| required.has_addresses()).map(|asn| format!("AS{asn}"));
    let terms = [
        line("Authorise", party.clone()),
        line("Resources", Some(blocks.clone())),
        line("Origin", origin.map(|asn| format!("AS{asn}"))),
        line("Challenge", challenge.map(|it| it.to_string())),
    ];
    let us = party.as_deref().unwrap_or("us");
    let from = asn.as_ref().map(|asn| format!(" from {asn}")).unwrap_or_default();
    let what =
        if required.has_addresses() { format!("to announce these prefixes{from}") } else { "to use them".into() };
    let (with, text) = challenge.map(|it| (" It must have the challenge in it.", format!(" --text {it}"))).unzip();
    let instead = [
        asn.map(|asn| format!("Make a ROA for each prefix with the origin {asn}, in your registry's portal.")),
        challenge
            .map(|_| "Put the challenge into the remarks or public comments of the registry's record for them.".into()),
        Some("Send us the letter unsigned, and tell us when all this is done.".to_owned()),
    ];
    format!(
        "Please show that you control these resources, with a letter of authority that is signed\n\
         with them as an RPKI Signed Checklist (RFC 9323).\n\n{}\n\
         The letter must authorise {us} by name {what}.{}\n\
         If you have not asked {us} for this, do not answer: someone may be posing as you.\n\n\
         In Holdmark, paste this whole message on the Sign screen. Or run this, with your letter's\n\
         file name added:\n\n    \
         holdmark sign --resources \"{blocks}\"{}\n\n\
         Any other signer will do. Send back the .sig file with the files that it signs.\n\n\
         If your registry keeps your RPKI keys and cannot sign checklists, do this instead:\n{}",
        terms.concat(),
        with.unwrap_or_default(),
        text.unwrap_or_default(),
        instead.into_iter().flatten().map(|step| format!("  - {step}\n")).collect::<String>(),
    )
}

/// The reviewer's own wording, or `None` if `text` is empty or the usual message. Fails if it lacks the challenge.
pub fn own_wording(terms: &Terms, text: &str) -> Result<Option<String>> {
    let text = text.replace("\r\n", "\n");
    if text.trim().is_empty() || text.trim() == write(terms).trim() {
        return Ok(None);
    }
    BAD_WORDING.unless(text.len() <= MAX_BYTES, "The message is longer than the limit of 1 MiB.")?;
    let has_challenge = terms.challenge.is_none_or(|own| Challenge::all_in(&text).contains(&own));
    BAD_WORDING.unless(has_challenge, "The message no longer has the review's challenge.").map(|()| Some(text))
}

/// `None` unless the text holds such a message, perhaps quoted, wrapped or among other mail. Of several, the first counts.
pub fn read_review_request(pasted: &str) -> Option<ReviewRequest> {
    // What quoting and markup add can be no part of a resource.
    let pasted = text::plain(pasted).replace(['>', '*', '`', '|'], " ");
    let (before, after) = pasted
        .match_indices("Challenge:")
        .map(|(at, _)| pasted.split_at(at))
        .find(|(before, _)| before.contains("Resources:"))?;
    let challenge = Challenge::all_in(after).into_iter().next()?;
    let (lead, asked) = before.rsplit_once("Resources:")?;
    let (resources, origin) = asked.split_once("Origin:").unwrap_or((asked, ""));
    Some(ReviewRequest {
        challenge: challenge.to_string(),
        resources: as_written(resources).unwrap_or_default(),
        origin: parse_asn(origin.trim()).ok().map(|asn| format!("AS{asn}")),
        party: lead.rsplit_once("Authorise:").and_then(|(_, name)| parse_party(name).ok()),
    })
}

#[test]
fn a_message_is_read_back_after_mail_and_tickets_have_had_their_way() {
    let (challenge, required) =
        (Challenge::new().unwrap(), ["AS64496", "192.0.2.0/24", "192.0.3.0/24", "2001:db8::/48"]);
    let sent = write(&Terms::new(&required.join(" "), Some(64500), Some("Example Net"), Some(challenge)).unwrap());
    let expected = ReviewRequest {
        challenge: challenge.to_string(),
        resources: required.map(String::from).into(),
        origin: Some("AS64500".into()),
        party: Some("Example Net".into()),
    };
    let later = write(&Terms::new("198.51.100.0/24", None, None, Challenge::new().ok()).unwrap());
    for (case, pasted) in [
        ("as sent", sent.clone()),
        ("quoted twice", format!("Human Resources: see below.\r\n> > {}", sent.replace('\n', "\r\n> > "))),
        ("on one line", sent.replace('\n', " ")),
        ("a word to a line", sent.replace(' ', "\n")),
        ("from a web page", sent.replace(' ', "\u{a0}").replace('-', "\u{2011}\u{200b}")),
        ("in bold", sent.replace("Resources:", "**Resources:**").replace("Origin:", "**Origin:**")),
        ("above an older one", sent.clone() + &later),
    ] {
        assert_eq!(read_review_request(&pasted).as_ref(), Some(&expected), "{case}");
    }
    assert_eq!(read_review_request(&later).unwrap().origin, None);
    assert_eq!(read_review_request(&sent.replace("192.0.2.0/24", "192.0.2.0/2x")).unwrap().resources, [""; 0]);
    assert_eq!(read_review_request(&challenge.to_string()), None);
}
