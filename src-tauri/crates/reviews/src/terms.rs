//! What a review asks for.

use holdmark_objects::{Fault, Resources, Result, text};
use ipnet::IpNet;

use crate::Challenge;

const MAX_LINE_CHARS: usize = 200;

const NOTHING_REQUIRED: Fault =
    Fault::local("input.resources", "Name the AS numbers or prefixes that must be covered.");
const BAD_PARTY: Fault =
    Fault::local("input.party", "Give your own name as a letter would write it, on one line of up to 200 characters.");

/// Only the challenge ever changes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// As the user wrote it: for ROAs, two /24s are not their /23.
    pub require: String,
    /// What an answer must cover. Never empty.
    pub required: Resources,
    /// The AS that is to announce it.
    pub origin: Option<u32>,
    /// The reviewer's own name, which a letter must have.
    pub party: Option<String>,
    /// What an answer must sign. `None` for a letter that was not asked for.
    pub challenge: Option<Challenge>,
}

impl Terms {
    /// `require` is resources as people write them.
    pub fn new(require: &str, origin: Option<u32>, party: Option<&str>, challenge: Option<Challenge>) -> Result<Self> {
        let required: Resources = require.parse()?;
        NOTHING_REQUIRED.unless(!required.is_empty(), "Nothing is named as required.")?;
        Ok(Self { require: require.into(), required, origin, party: party.map(parse_party).transpose()?, challenge })
    }

    /// Those required, as they were written.
    pub fn prefixes(&self) -> Vec<IpNet> {
        Resources::prefixes_in(&self.require).unwrap_or_default()
    }
}

/// With one space between its words. A name with no letter or digit would be found in any text.
pub fn parse_party(name: &str) -> Result<String> {
    let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
    BAD_PARTY.unless(name.contains(char::is_alphanumeric), "The party's name has no letter or digit.")?;
    one_line(&name, "The party's name", BAD_PARTY)
}

/// `what` begins the message.
pub(crate) fn one_line(line: &str, what: &str, fault: Fault) -> Result<String> {
    let line = line.trim();
    fault.unless(!line.is_empty(), &format!("{what} is empty."))?;
    fault.unless(line.chars().count() <= MAX_LINE_CHARS, &format!("{what} is too long."))?;
    let odd = format!("{what} has a line end, or a control or invisible character.");
    fault.unless(text::printable(line) == line, &odd).map(|()| line.into())
}
