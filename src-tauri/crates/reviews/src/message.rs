//! The message that asks a holder for an answer, and reading it back on the holder's side.

use holdmark_objects::{Resources, Result, parse_asn, text};
use serde::Serialize;
use ts_rs::TS;

use crate::Challenge;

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
}

/// AS numbers, then prefixes. Two /24s are not made their /23, which a letter would then authorise in their place.
pub fn as_written(text: &str) -> Result<Vec<String>> {
    let asns = text.parse::<Resources>()?.to_strings().into_iter().filter(|block| block.starts_with("AS"));
    Ok(asns.chain(Resources::prefixes_in(text)?.iter().map(ToString::to_string)).collect())
}

/// It leaves out the review's name, which is the reviewer's own note.
pub(crate) fn write(require: &str, origin: Option<u32>, challenge: &Challenge) -> String {
    let required = as_written(require).unwrap_or_default().join(", ");
    let origin = origin.map(|asn| format!("Origin: AS{asn}\n")).unwrap_or_default();
    format!(
        "Please show that you control these resources, by signing the challenge below with them\n\
         as an RPKI Signed Checklist (RFC 9323).\n\n\
         Resources: {required}\n{origin}Challenge: {challenge}\n\n\
         In Holdmark, paste this whole message on the Sign screen. Or run:\n\n    \
         holdmark sign --resources \"{required}\" --text {challenge}\n\n\
         Any other signer will do, and the challenge may also be a text file, or be printed in a\n\
         signed letter of authority. Send back the .sig file with the files that it signs.\n"
    )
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
    let asked = before.rsplit_once("Resources:")?.1;
    let (resources, origin) = asked.split_once("Origin:").unwrap_or((asked, ""));
    Some(ReviewRequest {
        challenge: challenge.to_string(),
        resources: as_written(resources).unwrap_or_default(),
        origin: parse_asn(origin.trim()).ok().map(|asn| format!("AS{asn}")),
    })
}

#[test]
fn a_message_is_read_back_after_mail_and_tickets_have_had_their_way() {
    let (challenge, required) =
        (Challenge::new().unwrap(), ["AS64496", "192.0.2.0/24", "192.0.3.0/24", "2001:db8::/48"]);
    let sent = write(&required.join(" "), Some(64500), &challenge);
    let expected = ReviewRequest {
        challenge: challenge.to_string(),
        resources: required.map(String::from).into(),
        origin: Some("AS64500".into()),
    };
    let later = write("198.51.100.0/24", None, &Challenge::new().unwrap());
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
