//! Edits as people type them.

use holdmark_objects::{
    Fault, Payload, Problem, Providers, Resources, Result, Timestamp, names_no_paths, names_paths, parse_asn,
    parse_prefix, text,
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Edit, RoaMatch, RouteEdit, StatedTerms};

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
    /// For the ROAs that it adds. Null keeps the note that one has, and empty text takes it away.
    pub note: Option<String>,
    /// The same for their end: a span such as `7d`, a date, or `never`.
    pub until: Option<String>,
}

/// A field of a form for routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RouteField {
    /// Of a ROA.
    Prefix,
    /// A ROA's origin.
    Asn,
    /// Of a ROA.
    MaxLength,
    /// Of a ROA.
    Note,
    /// Of a ROA.
    Until,
    /// Of an ASPA.
    Customer,
    /// Of an ASPA.
    Providers,
}

/// What a form for routes says, before the edit is tried.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct FieldCheck {
    /// The first field that cannot be read, and why.
    pub flaw: Option<(RouteField, Problem)>,
    /// The end as a time, so that a span does not move between the preview and the change.
    #[ts(type = "string | null")]
    pub until: Option<Timestamp>,
}

/// Reads a span or a date, which must lie in the future.
type ReadEnd<'a> = &'a dyn Fn(&str) -> Result<Timestamp>;

impl EditText {
    /// Refuses whatever could be read in two ways.
    pub fn parse(&self, end: ReadEnd<'_>) -> Result<Edit> {
        let routes = RouteEdit {
            add: self.add.iter().map(RoaInput::payload).collect::<Result<_>>()?,
            keep_others: self.keep_others,
            remove: self.remove.iter().map(RoaInput::parse).collect::<Result<_>>()?,
            set_aspas: self.set_aspas.iter().map(AspaInput::parse).collect::<Result<_>>()?,
            remove_aspas: self.remove_aspas.iter().map(|asn| parse_asn(asn)).collect::<Result<_>>()?,
        };
        let stated = StatedTerms { note: self.stated_note()?, until: self.stated_end(end)? };
        Ok(Edit { terms: routes.add.iter().map(|roa| (*roa, stated.clone())).collect(), ..routes.into() })
    }

    /// Says in which field [`EditText::parse`] would fail.
    pub fn check(&self, end: ReadEnd<'_>) -> FieldCheck {
        let until = self.stated_end(end);
        let aspas = self.set_aspas.iter().filter_map(|aspa| {
            let is_customer = parse_asn(&sides(&aspa.customer, &aspa.providers, "ASPA").0).is_err();
            Some((if is_customer { RouteField::Customer } else { RouteField::Providers }, aspa.parse().err()?))
        });
        let flaw = self.add.iter().filter_map(RoaInput::flaw).chain(aspas).next();
        let flaw = flaw.or_else(|| Some((RouteField::Note, self.stated_note().err()?)));
        let flaw = flaw.or_else(|| Some((RouteField::Until, until.clone().err()?)));
        FieldCheck { flaw, until: until.ok().flatten().flatten() }
    }

    fn stated_note(&self) -> Result<Option<Option<String>>> {
        self.note.as_deref().map(StatedTerms::note).transpose()
    }

    fn stated_end(&self, end: ReadEnd<'_>) -> Result<Option<Option<Timestamp>>> {
        let is_some = |text: &&str| !text.is_empty() && !text.eq_ignore_ascii_case("never");
        self.until.as_deref().map(|text| Some(text.trim()).filter(is_some).map(end).transpose()).transpose()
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
    fn payload(&self) -> Result<Payload> {
        self.parse().and_then(|roa| Payload::new(roa.asn, roa.prefix, roa.max_length.map(Into::into)))
    }

    /// Tries the fields one more at a time.
    fn flaw(&self) -> Option<(RouteField, Problem)> {
        let whole = self.payload().err()?;
        let with = |asn: &str| Self { asn: asn.into(), prefix: self.prefix.clone(), ..Self::default() }.payload().err();
        let prefix = with("AS1").map(|problem| (RouteField::Prefix, problem));
        prefix.or_else(|| Some((RouteField::Asn, with(&self.asn)?))).or(Some((RouteField::MaxLength, whole)))
    }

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
    /// Internal: for the readers of lists.
    #[doc(hidden)]
    pub fn parse(&self) -> Result<Providers> {
        let (customer, providers) = sides(&self.customer, &self.providers, "ASPA");
        Providers::new(parse_asn(&customer)?, parse_asns(&providers)?)
    }
}

/// AS numbers, separated in any way, in the order typed.
pub fn parse_asns(typed: &str) -> Result<Vec<u32>> {
    let all = text::plain(typed).to_uppercase().replace("ASN ", "AS").replace("AS ", "AS");
    // Reading it as resources first refuses what could be one number or two, such as AS64,500.
    all.parse::<Resources>()?;
    all.split(|c: char| c.is_whitespace() || ",;|".contains(c)).filter(|word| !word.is_empty()).map(parse_asn).collect()
}

names_paths! { EditText { add, keep_others, remove, set_aspas, remove_aspas, note, until } }

names_no_paths!(RoaInput, AspaInput);
