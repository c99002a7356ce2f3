//! Edits as people type them.

use holdmark_objects::{
    Fault, Payload, Providers, Resources, Result, names_no_paths, names_paths, parse_asn, parse_prefix, text,
};
use serde::Deserialize;
use ts_rs::TS;

use crate::{RoaMatch, RouteEdit};

const MAX_LENGTH: Fault = Fault::local("input.max-length", "Give one maximum length, such as 24.");

/// A ROA as the user typed it. A whole line that we printed may stand in its first two fields.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RoaInput {
    /// The origin, with or without `AS`.
    pub asn: String,
    /// Refused if it has host bits.
    pub prefix: String,
    /// If empty: the prefix's own length when adding, and any when removing.
    pub max_length: String,
}

/// An ASPA as the user typed it.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct AspaInput {
    /// An AS number that the CA holds.
    pub customer: String,
    /// AS numbers, separated in any way.
    pub providers: String,
}

/// A [`RouteEdit`] as the user typed it: first the removals, then the additions.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct EditText {
    /// Each replaces any ROA for the same AS and prefix, unless `keep_others` is set.
    pub add: Vec<RoaInput>,
    /// For additions that must take nothing away, as a suggestion's.
    pub keep_others: bool,
    /// Each must be there.
    pub remove: Vec<RoaInput>,
    /// Each replaces the customer's whole list of providers.
    pub set_aspas: Vec<AspaInput>,
    /// The customers, each of which must have one.
    pub remove_aspas: Vec<String>,
}

impl EditText {
    /// Refuses whatever could be read in two ways.
    pub fn parse(&self) -> Result<RouteEdit> {
        let payload = |roa: RoaMatch| Payload::new(roa.asn, roa.prefix, roa.max_length.map(Into::into));
        Ok(RouteEdit {
            add: self.add.iter().map(|roa| payload(roa.parse()?)).collect::<Result<_>>()?,
            keep_others: self.keep_others,
            remove: self.remove.iter().map(RoaInput::parse).collect::<Result<_>>()?,
            set_aspas: self.set_aspas.iter().map(AspaInput::parse).collect::<Result<_>>()?,
            remove_aspas: self.remove_aspas.iter().map(|asn| parse_asn(asn)).collect::<Result<_>>()?,
        })
    }
}

/// Two fields as typed, or what stands around the arrow if a line that we printed was put into them: `ROA a => b`.
fn sides(first: &str, second: &str, noun: &str) -> (String, String) {
    match format!("{first} {second}").split_once("=>") {
        Some((left, right)) => (left.trim().trim_start_matches(noun).trim().to_owned(), right.trim().to_owned()),
        None => (first.to_owned(), second.to_owned()),
    }
}

impl RoaInput {
    /// The prefix may carry the maximum length, as Krill writes it.
    fn parse(&self) -> Result<RoaMatch> {
        let (one, other) = sides(&self.asn, &self.prefix, "ROA");
        // Routers and Krill put the prefix first, and no AS number has a slash.
        let (asn, prefix) = if one.contains('/') { (&other, &one) } else { (&one, &other) };
        let (prefix, apart) = (text::plain(prefix), text::plain(&self.max_length));
        let (prefix, attached) =
            prefix.split_once('-').filter(|(start, _)| start.contains('/')).unwrap_or((&prefix, ""));
        let length = |text: &str| {
            let digits = Some(text.trim().trim_start_matches('/')).filter(|digits| !digits.is_empty());
            digits
                .map(str::parse::<u8>)
                .transpose()
                .map_err(|_| MAX_LENGTH.because(format!("\"{text}\" is not a prefix length.")))
        };
        let (attached, apart) = (length(attached)?, length(&apart)?);
        MAX_LENGTH
            .unless(attached.zip(apart).is_none_or(|(one, other)| one == other), "There are two maximum lengths.")?;
        Ok(RoaMatch { asn: parse_asn(asn)?, prefix: parse_prefix(prefix)?, max_length: attached.or(apart) })
    }
}

impl AspaInput {
    fn parse(&self) -> Result<Providers> {
        let (customer, providers) = sides(&self.customer, &self.providers, "ASPA");
        let providers = text::plain(&providers).to_uppercase().replace("ASN ", "AS").replace("AS ", "AS");
        // Reading it as resources first refuses what could be one number or two, such as AS64,500.
        providers.parse::<Resources>()?;
        let words = providers.split(|c: char| c.is_whitespace() || ",;|".contains(c)).filter(|word| !word.is_empty());
        Providers::new(parse_asn(&customer)?, words.map(parse_asn).collect::<Result<_>>()?)
    }
}

names_paths! { EditText { add, keep_others, remove, set_aspas, remove_aspas } }

names_no_paths!(RoaInput, AspaInput);
