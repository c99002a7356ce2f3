//! Makes one ROA from named fields, whichever format they came in, and accounts for every one of them.

use std::net::{IpAddr, Ipv4Addr};

use holdmark_objects::{Fault, Payload, Result, parse_asn, parse_prefix};
use holdmark_routes::StatedTerms;

use super::Meaning;
use super::words::{
    NO, YES, fold, has_address, is_marked_asn, is_one_of, marks_as_removed, number, scientific, stated_lengths,
};

pub(super) const UNUSABLE: Fault =
    Fault::refused("roa-list.row", "Give each ROA as AS number, prefix and maximum length: AS64496,192.0.2.0/24,24.");
pub(super) const ASSIGN: &str = "Add a header that names the columns, or say what each one holds with --columns.";
pub(super) const NOT_WANTED: &str = "Take the row out of the list. An import only adds; `holdmark roa remove` removes.";

/// Actions and states under which a ROA is wanted.
const KEPT: &str = "add added a create created new keep kept unchanged existing current active activated enabled live ok \
    success publish published pending waiting waitingforresources issued inuse used unused toobroad redundant agregar anadir alta crear nuevo \
    mantener activo activa vigente publicado adicionar criar novo manter ativo ativa ajouter creer nouveau garder actif \
    publie hinzufugen anlegen neu behalten aktiv veroffentlicht";
/// What lists of ROAs and lists of announcements both say of a row.
const VALID: &str = "valid valido valide gultig";
/// Names under which a "no" describes the prefix and leaves its ROA wanted.
const TRAITS: &str = "ipv4 ipv6 isipv4 isipv6 anycast announced whois";

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) name: &'a str,
    pub(super) meaning: Meaning,
    pub(super) value: &'a str,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Route {
    pub(super) payload: Payload,
    /// If not, a maximum length that is stated elsewhere may have been meant for this ROA.
    pub(super) states_max: bool,
    pub(super) terms: StatedTerms,
}

/// The text of a ROA's own parts. Each but the first two may be empty.
#[derive(Clone, Copy, Default)]
pub(super) struct Parts<'a> {
    pub(super) asn: &'a str,
    /// May carry the maximum length, as in `192.0.2.0/24-26`.
    pub(super) prefix: &'a str,
    pub(super) length: &'a str,
    pub(super) max_length: &'a str,
    pub(super) end: &'a str,
}

impl Route {
    pub(super) fn from_fields(fields: &[Field<'_>]) -> Result<Self> {
        let has_max_field = fields.iter().any(|field| field.meaning == Meaning::MaxLength);
        // In what `roa list` writes, a note is only ever a note.
        let is_own = ["ca", "state"].iter().all(|own| fields.iter().any(|field| field.name.eq_ignore_ascii_case(own)));
        for field in fields.iter().filter(|field| !is_own || field.meaning != Meaning::Remark) {
            field.check_wanted()?;
            let is_unclear = field.meaning == Meaning::Status && !has_max_field && is_one_of(VALID, &fold(field.value));
            field.refuse_if(
                is_unclear,
                "is what a list of announcements says, and no column has a maximum length",
                ASSIGN,
            )?;
        }
        let route = Parts {
            asn: sole(fields, Meaning::Asn)?,
            prefix: sole(fields, Meaning::Prefix)?,
            length: sole(fields, Meaning::Length)?,
            max_length: sole(fields, Meaning::MaxLength)?,
            end: sole(fields, Meaning::End)?,
        }
        .route()?;
        for field in fields {
            if field.meaning == Meaning::Unknown {
                field.check_harmless(&route)?;
            }
            let is_explained = field.meaning == Meaning::Unknown && has_max_field && number(field.value).is_some();
            if matches!(field.meaning, Meaning::Unknown | Meaning::Remark) && !is_explained {
                field.refuse_if(
                    route.could_take(field.value),
                    "may be a maximum length",
                    "If it is, name it Max Length. If not, say so with --columns.",
                )?;
            }
        }
        Ok(Self { terms: terms(fields)?, ..route })
    }

    /// Whether `length` would make this ROA allow more, had it been meant as its maximum.
    pub(super) fn is_open_to(&self, length: u32) -> bool {
        let Payload { prefix, max_length, .. } = self.payload;
        !self.states_max && (u32::from(max_length) + 1..=prefix.max_prefix_len().into()).contains(&length)
    }

    fn could_take(&self, text: &str) -> bool {
        !self.states_max && stated_lengths(text).into_iter().any(|length| self.is_open_to(length))
    }

    /// A comment on the same line changes nothing, unless it plainly means to.
    pub(super) fn with_comment(mut self, comment: &str) -> Result<Self> {
        let field = Field { name: "comment", meaning: Meaning::Remark, value: comment.trim() };
        field.check_wanted()?;
        // A `#` may also start a cell, and then hides the cells after it.
        let mut pieces = field.value.split([',', ';', '\t', '|']).chain([field.value]);
        field.refuse_if(
            pieces.any(|piece| self.could_take(piece)),
            "may be a maximum length",
            "Put it in the row, or take it out.",
        )?;
        if self.terms.note.as_ref().is_none_or(Option::is_none) && !field.value.is_empty() {
            self.terms.note = Some(note(field.value)?);
        }
        Ok(self)
    }
}

impl Field<'_> {
    fn refuse_if(&self, holds: bool, why: &str, remedy: &'static str) -> Result<()> {
        if !holds {
            return Ok(());
        }
        let place =
            if self.name.is_empty() { "a column without a heading".into() } else { format!("\"{:.40}\"", self.name) };
        Err(UNUSABLE.because(format!("\"{:.40}\" in {place} {why}.", self.value)).with_remedy(remedy))
    }

    /// Refuses a row that the list itself says is no ROA, or is not wanted.
    fn check_wanted(&self) -> Result<()> {
        if self.meaning.is_part() || matches!(self.meaning, Meaning::Until | Meaning::Unrelated | Meaning::Ignored) {
            return Ok(());
        }
        let word = fold(self.value);
        let is_blank = matches!(self.value.trim(), "" | "null");
        // Krill's states of a ROA all start so.
        let is_kept = is_one_of(KEPT, &word) || is_one_of(YES, &word) && word != "x" || self.value.starts_with("roa_");
        match self.meaning {
            Meaning::Observed => {
                self.refuse_if(true, "shows that this is an announcement, not a ROA", "Export the ROAs instead.")
            }
            Meaning::Status => {
                let passes = is_blank || is_kept || is_one_of(VALID, &word) || self.value == "+";
                self.refuse_if(!passes, "does not say that this is a ROA to keep", NOT_WANTED)
            }
            Meaning::Enabled => {
                let is_date = self.value.len() >= 8 && self.value.starts_with(|c: char| c.is_ascii_digit());
                let passes = is_kept || is_date || is_one_of(YES, &word) || matches!(self.value, "✓" | "✔");
                self.refuse_if(!passes, "does not say yes", NOT_WANTED)
            }
            Meaning::Disabled => self.refuse_if(
                !is_blank && !is_one_of(NO, &word) && !matches!(self.value, "0" | "-"),
                "marks the row as removed",
                NOT_WANTED,
            ),
            _ => self.refuse_if(marks_as_removed(self.value), "marks the row as removed", NOT_WANTED),
        }
    }

    /// For a field of unknown meaning.
    fn check_harmless(&self, route: &Route) -> Result<()> {
        let Payload { asn, prefix, .. } = route.payload;
        let is_switch = is_one_of(NO, &fold(self.value)) && !is_one_of(TRAITS, &fold(self.name));
        self.refuse_if(is_switch, "may switch the row off", ASSIGN)?;
        self.refuse_if(
            is_marked_asn(self.value) && parse_asn(self.value).is_ok_and(|other| other != asn),
            "may be the origin",
            ASSIGN,
        )?;
        self.refuse_if(has_address(self.value) && parse_prefix(self.value) != Ok(prefix), "may be the prefix", ASSIGN)
    }
}

/// A field that is there and empty says that there is no note, or no end. A name is a note only if nothing else is.
fn terms(fields: &[Field<'_>]) -> Result<StatedTerms> {
    let remarks = fields.iter().filter(|it| it.meaning == Meaning::Remark && Meaning::of(it.name) == Meaning::Remark);
    let remark = remarks.min_by_key(|it| (it.value.is_empty(), fold(it.name).ends_with("name")));
    let end = |text: &str| match text {
        "" | "-" | "never" => Ok(None),
        _ => crate::dates::parse_end(text).map(Some),
    };
    let has_end = fields.iter().any(|field| field.meaning == Meaning::Until);
    Ok(StatedTerms {
        note: remark.map(|field| note(field.value)).transpose()?,
        until: has_end.then(|| end(sole(fields, Meaning::Until)?)).transpose()?,
    })
}

/// A long description must not cost its ROA.
fn note(text: &str) -> Result<Option<String>> {
    StatedTerms::note(text).or_else(|_| StatedTerms::note(&format!("{text:.60}…")))
}

/// The one value that the fields with this meaning give.
fn sole<'a>(fields: &[Field<'a>], meaning: Meaning) -> Result<&'a str> {
    let mut filled = fields.iter().filter(|field| field.meaning == meaning && !field.value.is_empty());
    let Some(first) = filled.next() else { return Ok("") };
    match filled.find(|other| other.value != first.value) {
        None => Ok(first.value),
        Some(other) => Err(UNUSABLE
            .because(format!("{:.40} and {:.40} give different values for one thing.", first.name, other.name))
            .with_remedy(ASSIGN)),
    }
}

impl Parts<'_> {
    pub(super) fn route(self) -> Result<Route> {
        let [asn, prefix, length, max_length, end] = [self.asn, self.prefix, self.length, self.max_length, self.end]
            .map(|part| part.trim().trim_start_matches('\''));
        UNUSABLE.unless(!asn.is_empty(), "There is no AS number.")?;
        UNUSABLE.unless(!prefix.is_empty(), "There is no prefix.")?;
        UNUSABLE.unless(asn.len().max(prefix.len()).max(end.len()) <= 200, "A cell is far too long for its column.")?;
        let spelt_out = scientific(asn).map(|number| number.to_string());
        let asn = spelt_out.as_deref().unwrap_or(asn);
        if asn.contains('.') && asn.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(UNUSABLE.because(format!("{asn} could be a formatted number or, in asdot, AS{asn}.")));
        }
        let (prefix, attached) =
            prefix.split_once('-').filter(|(start, _)| start.contains('/')).unwrap_or((prefix, ""));
        let prefix = whole_prefix(prefix, length, end)?;
        let (attached, apart) = (optional_length(attached)?, optional_length(max_length)?);
        UNUSABLE
            .unless(attached.zip(apart).is_none_or(|(one, other)| one == other), "There are two maximum lengths.")?;
        let max_length = attached.or(apart);
        let payload = Payload::new(parse_asn(asn)?, prefix, max_length)?;
        Ok(Route { payload, states_max: max_length.is_some(), terms: StatedTerms::default() })
    }
}

/// Whatever is given of address, length and last address must describe one prefix.
fn whole_prefix(start: &str, length: &str, end: &str) -> Result<ipnet::IpNet> {
    let (length, end) = (optional_length(length)?, Some(end).filter(|end| !end.is_empty()).map(address).transpose()?);
    let prefix = match (length, end) {
        _ if start.contains('/') => parse_prefix(start)?,
        (Some(length), _) => parse_prefix(&format!("{start}/{length}"))?,
        (None, Some(end)) => {
            let first = address(start)?;
            let mut candidates = (0..=128).filter_map(|length| ipnet::IpNet::new(first, length).ok());
            let exact = candidates.find(|prefix| prefix.network() == first && prefix.broadcast() == end);
            exact.ok_or_else(|| UNUSABLE.because(format!("{first} to {end} is not one prefix.")))?
        }
        (None, None) => parse_prefix(start)?,
    };
    if let Some(length) = length.filter(|length| *length != u32::from(prefix.prefix_len())) {
        return Err(UNUSABLE.because(format!(
            "The length {length} is not that of {prefix}; if it is the maximum, name it Max Length."
        )));
    }
    match end.filter(|end| *end != prefix.broadcast()) {
        Some(end) => Err(UNUSABLE.because(format!("{prefix} does not end at {end}."))),
        None => Ok(prefix),
    }
}

fn address(text: &str) -> Result<IpAddr> {
    parse_prefix(&format!("{text}/{}", if text.contains(':') { 128 } else { 32 })).map(|host| host.addr())
}

fn optional_length(cell: &str) -> Result<Option<u32>> {
    if matches!(cell.trim(), "" | "-" | "null") {
        return Ok(None);
    }
    let mask = || cell.parse::<Ipv4Addr>().ok().and_then(|mask| ipnet::ipv4_mask_to_prefix(mask).ok()).map(u32::from);
    number(cell)
        .or_else(mask)
        .map(Some)
        .ok_or_else(|| UNUSABLE.because(format!("\"{cell:.40}\" is not a prefix length.")))
}
