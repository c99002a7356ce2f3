//! Reads what was typed into a letter's form, and lays the letter out.

use std::path::Path;

use holdmark_formats::letter::{Layout, Letter, Logo, Particulars, Seal};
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
const UP_TO: Fault = Fault::local("letter.up-to", "Give one length for IPv4 and one for IPv6, such as 24,48.");
const TOO_MANY: Fault = Fault::refused("limit.letter-prefixes", "Write several letters.");
const NAMES_MORE: Fault = Fault::refused("letter.names-more", "Add it to the prefixes, or take it out of the text.");

/// All of a letter but what depends on the CA.
pub struct Draft<'a> {
    pub(super) text: &'a LetterText,
    pub(super) letterhead: Letterhead,
    pub(super) logo: Option<Logo>,
    /// At least one, each once.
    pub(super) origins: Vec<u32>,
    /// As they were given, since two /24s are not announced as one /23.
    pub(super) prefixes: Vec<IpNet>,
    /// For each prefix, the longest within it that may be announced.
    pub(super) max_lengths: Vec<u8>,
    pub(super) resources: Resources,
    pub(super) expires: Option<Timestamp>,
}

impl<'a> Draft<'a> {
    /// Refuses a letter that would say nothing. `home` has the last letter's logo.
    pub fn new(LetterRequest { text, logo, .. }: &'a LetterRequest, home: &Path) -> Result<Self> {
        let (resources, prefixes) = (text.resources.parse()?, Resources::prefixes_in(&text.resources)?);
        let origins =
            origins(&text.origin).map_err(|problem| problem.with_remedy("Write each origin as in AS64500."))?;
        NO_HOLDER.unless(!text.letterhead.holder.trim().is_empty(), "The letter names no holder.")?;
        INCOMPLETE.unless(!text.authorise.trim().is_empty(), "The letter authorises nobody.")?;
        INCOMPLETE.unless(!prefixes.is_empty(), "The letter names no prefix.")?;
        INCOMPLETE.unless(!origins.contains(&0), "AS0 announces nothing.")?;
        let too_many = format!("The letter would list {} prefixes, and the limit is 10,000.", prefixes.len());
        TOO_MANY.unless(prefixes.len() <= MAX_PREFIXES, &too_many)?;
        let expires = text.expires.as_deref().map(|text| expiry::parse(text, clock::now())).transpose()?;
        let logo = match logo {
            Some(path) => Some(Logo::read(&input::read(path, MAX_LOGO_BYTES)?)?),
            None if text.remembered_logo => Remembered::read(home)?.logo()?,
            None => None,
        };
        let max_lengths = max_lengths(&text.up_to, &prefixes)?;
        Ok(Self { text, letterhead: text.letterhead.clone(), logo, origins, prefixes, max_lengths, resources, expires })
    }

    pub(super) fn lay_out(&self, expires: Timestamp, seal: Seal, checklists: usize) -> Result<Layout> {
        let Letterhead { holder, address, signer, title, contact } = &self.letterhead;
        let asns = self.resources.difference(&Resources::from_prefixes(self.prefixes.iter().copied())).to_string();
        let letter = Letter {
            holder,
            address,
            logo: self.logo.as_ref(),
            date: jiff::Zoned::now().date(),
            authorised: &self.text.authorise,
            origin: self.origins[0],
            prefixes: &self.prefixes,
            asns: &asns,
            expires,
            contact,
            challenge: &self.text.challenge,
            signer,
            title,
            seal,
        };
        let mut more = Particulars::default();
        (more.other_origins, more.max_lengths) = (&self.origins[1..], &self.max_lengths);
        (more.reference, more.has_several_checklists) = (&self.text.reference, checklists > 1);
        letter.lay_out_with(&more)
    }

    /// What a recipient would be warned of: a prefix in the address, say, that is not among those signed for.
    pub(super) fn names_more(&self, layout: &Layout) -> Option<Problem> {
        let lines: Vec<_> = layout.pages.iter().flat_map(|page| &page.texts).map(|line| line.text.as_str()).collect();
        let found = Mentions::of(&lines.join("\n")).find(|found| !self.resources.contains(found))?;
        Some(NAMES_MORE.because(format!("The letter also names {found}, which recipients will see as not covered.")))
    }
}

/// In the order typed.
fn origins(typed: &str) -> Result<Vec<u32>> {
    if let Ok(only) = parse_asn(typed) {
        return Ok(vec![only]);
    }
    let mut all = holdmark_routes::parse_asns(typed)?;
    let mut seen = std::collections::HashSet::new();
    all.retain(|asn| seen.insert(*asn));
    INCOMPLETE.unless(!all.is_empty(), "The letter names no origin.").map(|()| all)
}

/// `typed` is empty, `24`, `24,48`, or `48` for IPv6 alone. A prefix that is longer already stays as it is.
fn max_lengths(typed: &str, prefixes: &[IpNet]) -> Result<Vec<u8>> {
    let words = typed.split([',', ' ', '/']).filter(|word| !word.is_empty());
    let lengths: Option<Vec<u8>> = words.map(|word| word.parse().ok()).collect();
    let has_v4 = prefixes.iter().any(|prefix| prefix.addr().is_ipv4());
    let (v4, v6) = match lengths.as_deref() {
        Some([]) => (None, None),
        Some(&[v4 @ ..=32]) if has_v4 => (Some(v4), None),
        Some(&[v6 @ ..=128]) if prefixes.iter().any(|prefix| prefix.addr().is_ipv6()) => (None, Some(v6)),
        Some(&[v4 @ ..=32, v6 @ ..=128]) => (Some(v4), Some(v6)),
        _ => return Err(UP_TO.because(format!("\"{typed:.40}\" is no length for these prefixes."))),
    };
    for (longest, is_v4) in [(v4, true), (v6, false)] {
        let shortest = prefixes.iter().filter(|it| it.addr().is_ipv4() == is_v4).min_by_key(|it| it.prefix_len());
        if let Some((longest, prefix)) = longest.zip(shortest).filter(|(longest, it)| *longest < it.prefix_len()) {
            return Err(UP_TO.because(format!("/{longest} is shorter than {prefix} itself.")));
        }
    }
    Ok(prefixes.iter().map(|it| if it.addr().is_ipv4() { v4 } else { v6 }.unwrap_or(0).max(it.prefix_len())).collect())
}
