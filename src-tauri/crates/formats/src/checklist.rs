//! Tells a checklist by its content, in DER, base64 or PEM, and says what a file is that is none.

use holdmark_objects::{Action, ContentType, Fault, Result, text};

use crate::archive::{COMPOUND_FILE, HEAD_BYTES, Kind};

/// An object of 32 MiB, as base64 with line ends.
pub const MAX_ARMOURED_BYTES: u64 = 46 << 20;

/// The refusal of an OpenPGP signature, whose name ends in `.sig` too.
pub const OPENPGP: Fault = Fault::refused("checklist.openpgp", "Check it with GnuPG, or ask for an RPKI checklist.");
/// The refusal of anything else that does not even start like a checklist.
pub const UNRECOGNISED: Fault =
    Fault::refused("checklist.unrecognised", "Give the checklist too; its name usually ends in .sig.")
        .action(Action::ChooseChecklist);
/// The refusal of a file that is too large to be one.
pub const TOO_LARGE: Fault =
    Fault::refused("limit.object-size", "Give the checklist too; its name usually ends in .sig.");

/// How other files start that are sent along with a checklist, or mistaken for one.
const OTHER_FILES: [(&[u8], &str); 10] = [
    (b"%PDF-", "a PDF document"),
    (COMPOUND_FILE, "an Office document"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"\x1f\x8b", "a gzip file"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!", "a RAR archive"),
    (b"-----BEGIN SSH SIGNATURE", "an SSH signature"),
    (b"untrusted comment:", "a signify or minisign signature"),
    (b"<!DOCTYPE html", "a web page"),
];

/// Whether a file that starts with `head` says that it is a checklist. A zip or a mail with one inside does not.
pub fn sniff(head: &[u8]) -> bool {
    let is_checklist =
        |der: &[u8]| matches!(ContentType::sniff(der), Some(ContentType::Checklist | ContentType::DraftChecklist));
    let in_base64 = |text: &str| {
        let digits = text.chars().filter(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '/'));
        text::base64(&digits.take(160).collect::<String>()).is_some_and(|der| is_checklist(&der))
    };
    let is_armoured = || {
        let text = text::decode(head);
        text.match_indices("MI").take(1000).any(|(start, _)| in_base64(&text[start..]))
    };
    Kind::of(head).is_none() && (is_checklist(head) || is_armoured())
}

/// Lets a caller refuse a file before reading it.
pub fn check_size(bytes: u64) -> Result<()> {
    TOO_LARGE.unless(bytes <= MAX_ARMOURED_BYTES, "The file is larger than the limit of 32 MiB for a checklist.")
}

/// The DER inside any armour. It is not decoded, and may yet be another kind of object.
pub fn unwrap(bytes: Vec<u8>) -> Result<Vec<u8>> {
    check_size(bytes.len() as u64)?;
    OPENPGP.unless(!is_openpgp(&bytes), "This is an OpenPGP signature, not an RPKI checklist.")?;
    match text::unarmour(&bytes, "").unwrap_or(bytes) {
        der if der.first() == Some(&0x30) => Ok(der),
        empty if empty.is_empty() => Err(UNRECOGNISED.because("The file is empty.")),
        other => Err(UNRECOGNISED.because(match OTHER_FILES.iter().find(|(start, _)| other.starts_with(start)) {
            Some((_, noun)) => format!("This is {noun}, not a checklist."),
            None => "This is not a checklist in DER, base64 or PEM, nor a zip or a mail with one.".into(),
        })),
    }
}

/// Armoured, or a signature packet in the old or the new format (RFC 9580 section 4.2).
pub fn is_openpgp(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD_BYTES as usize)];
    match bytes {
        [0x88 | 0xc2, _, 3..=6, ..] | [0x89 | 0xc2, _, _, 3..=6, ..] | [0x8a, _, _, _, _, 3..=6, ..] => true,
        [0x30, ..] => false,
        // A checklist may be pasted into a message that is signed with OpenPGP.
        _ => text::decode(head).contains("-----BEGIN PGP ") && !sniff(head),
    }
}
