//! Reads what was typed into a letter's form, and lays the letter out.

use std::path::Path;

use holdmark_formats::letter::{Layout, Letter, Logo, Seal};
use holdmark_formats::mentions::Mentions;
use holdmark_formats::{expiry, input};
use holdmark_objects::{Action, Fault, Problem, Resources, Result, Timestamp, parse_asn};
use holdmark_system::clock;
use ipnet::IpNet;

use super::letterhead::{Letterhead, Remembered};
use super::{LetterRequest, LetterText};

const MAX_PREFIXES: usize = 10_000;
const MAX_LOGO_BYTES: u64 = 16 << 20;

pub(crate) const NO_HOLDER: Fault =
    Fault::local("letter.no-holder", "Name the holder of the prefixes with --holder.").action(Action::NameHolder);
const INCOMPLETE: Fault =
    Fault::local("letter.incomplete", "A letter says who may announce which prefixes, and from which AS.");
const TOO_MANY: Fault = Fault::refused("limit.letter-prefixes", "Write several letters.");
const NAMES_MORE: Fault = Fault::refused("letter.names-more", "Add it to the prefixes, or take it out of the text.");

/// All of a letter but what depends on the CA.
pub struct Draft<'a> {
    pub(super) text: &'a LetterText,
    pub(super) letterhead: Letterhead,
    pub(super) logo: Option<Logo>,
    pub(super) origin: u32,
    /// As they were given, since two /24s are not announced as one /23.
    pub(super) prefixes: Vec<IpNet>,
    pub(super) resources: Resources,
    pub(super) expires: Option<Timestamp>,
}

impl<'a> Draft<'a> {
    /// Refuses a letter that would say nothing. `home` has the last letter's logo.
    pub fn new(LetterRequest { text, logo, .. }: &'a LetterRequest, home: &Path) -> Result<Self> {
        let (resources, prefixes) = (text.resources.parse()?, Resources::prefixes_in(&text.resources)?);
        let origin =
            parse_asn(&text.origin).map_err(|problem| problem.with_remedy("Write the origin as in AS64500."))?;
        NO_HOLDER.unless(!text.letterhead.holder.trim().is_empty(), "The letter names no holder.")?;
        INCOMPLETE.unless(!text.authorise.trim().is_empty(), "The letter authorises nobody.")?;
        INCOMPLETE.unless(!prefixes.is_empty(), "The letter names no prefix.")?;
        INCOMPLETE.unless(origin != 0, "AS0 announces nothing.")?;
        let too_many = format!("The letter would list {} prefixes, and the limit is 10,000.", prefixes.len());
        TOO_MANY.unless(prefixes.len() <= MAX_PREFIXES, &too_many)?;
        let expires = text.expires.as_deref().map(|text| expiry::parse(text, clock::now())).transpose()?;
        let logo = match logo {
            Some(path) => Some(Logo::read(&input::read(path, MAX_LOGO_BYTES)?)?),
            None if text.remembered_logo => Remembered::read(home)?.logo()?,
            None => None,
        };
        Ok(Self { text, letterhead: text.letterhead.clone(), logo, origin, prefixes, resources, expires })
    }

    pub(super) fn lay_out(&self, expires: Timestamp, seal: Seal) -> Result<Layout> {
        let Letterhead { holder, address, signer, title, contact } = &self.letterhead;
        let asns = self.resources.difference(&Resources::from_prefixes(self.prefixes.iter().copied())).to_string();
        let letter = Letter {
            holder,
            address,
            logo: self.logo.as_ref(),
            date: jiff::Zoned::now().date(),
            authorised: &self.text.authorise,
            origin: self.origin,
            prefixes: &self.prefixes,
            asns: &asns,
            expires,
            contact,
            challenge: &self.text.challenge,
            signer,
            title,
            seal,
        };
        letter.lay_out()
    }

    /// What a recipient would be warned of: a prefix in the address, say, that is not among those signed for.
    pub(super) fn names_more(&self, layout: &Layout) -> Option<Problem> {
        let lines: Vec<_> = layout.pages.iter().flat_map(|page| &page.texts).map(|line| line.text.as_str()).collect();
        let found = Mentions::of(&lines.join("\n")).find(|found| !self.resources.contains(found))?;
        Some(NAMES_MORE.because(format!("The letter also names {found}, which recipients will see as not covered.")))
    }
}
