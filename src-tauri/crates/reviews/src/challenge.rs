//! The random text that ties an answer to one review, and how it is recognised.

use std::fmt;
use std::str::FromStr;

use holdmark_objects::{Result, fill_random};

const PREFIX: &str = "holdmark";

/// 256 random bits, written as `holdmark-` and 64 hexadecimal digits: one word that no shell or ticket system alters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Challenge([u8; 32]);

impl Challenge {
    /// One that no earlier checklist can have signed.
    pub fn new() -> Result<Self> {
        let mut bytes = [0; 32];
        fill_random(&mut bytes).map(|()| Self(bytes))
    }

    /// Enough to tell it from all others here.
    pub(crate) fn short(&self) -> String {
        hex::encode(&self.0[..10])
    }

    /// What a file that holds nothing else may contain, as editors and shells save it.
    pub fn contents(&self) -> impl Iterator<Item = String> {
        ["", "\u{feff}"].into_iter().flat_map(move |mark| {
            ["", " ", "\n", " \n", "\n\n", "\r\n", " \r\n"].map(|end| format!("{mark}{self}{end}"))
        })
    }

    /// Only letters and digits count, since a letter or a mail may break the line, hyphenate it or quote it.
    pub fn all_in(text: &str) -> Vec<Self> {
        let bare: String = text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
        let digits = bare.match_indices(PREFIX).filter_map(|(at, _)| bare[at + PREFIX.len()..].get(..64));
        digits.filter_map(|digits| hex::FromHex::from_hex(digits).ok()).map(Self).collect()
    }
}

impl fmt::Display for Challenge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PREFIX}-{}", hex::encode(self.0))
    }
}

impl FromStr for Challenge {
    type Err = hex::FromHexError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        hex::FromHex::from_hex(text.trim_start_matches(PREFIX).trim_start_matches('-')).map(Self)
    }
}

#[test]
fn it_is_found_however_it_is_broken_but_never_in_part() {
    let challenge = Challenge([0xa7; 32]);
    let text = challenge.to_string();
    assert_eq!(text.parse(), Ok(challenge));
    for at in 0..text.len() {
        let (head, tail) = text.split_at(at);
        assert_eq!(Challenge::all_in(&format!("Holdmark: {head}-\r\n> {}. Bye", tail.to_uppercase())), [challenge]);
        let lacking_one = format!("{head}{}", &tail[1..]);
        assert_eq!(Challenge::all_in(&lacking_one).is_empty(), !tail.starts_with('-'), "{lacking_one}");
    }
}
