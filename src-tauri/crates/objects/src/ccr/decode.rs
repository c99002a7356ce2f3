//! Tells the layout of a CCR and checks the hash of each state before anything in it is believed.

use super::states::{self, AS0_BESIDE, ORDER};
use super::{Ccr, DecodedCcr, Layout, MAX_CCR_BYTES, State, encode};
use crate::oid::{self, Oid};
use crate::reader::{Reader, TRUNCATED, tag};
use crate::slips::Slips;
use crate::{Fault, Problem, Result, Timestamp, sha256};

pub(super) const CCR: Oid = Oid::new_unwrap("1.2.840.113549.1.9.16.1.54");
const IDENTIFIERS: [(Oid, Layout); 3] = [
    (Oid::new_unwrap("1.3.6.1.4.1.41948.825"), Layout::G1),
    (Oid::new_unwrap("1.3.6.1.4.1.41948.828"), Layout::G2),
    (CCR, Layout::G3),
];

pub(super) const FRESH_COPY: &str =
    "Get the file again; if it is the same, tell whoever runs the validator that wrote it.";
const RULE: &str = "draft-ietf-sidrops-rpki-ccr section 3";
pub(super) const MALFORMED: Fault = Fault::refused("ccr.malformed", FRESH_COPY).rule(RULE);
const NOT_CCR: Fault = Fault::refused("ccr.not-a-ccr", "Check that this is the right file.");
const TOO_LARGE: Fault = Fault::refused("limit.ccr-size", "Check that this is the right file.");
const CUT_OFF: Fault = Fault::refused("ccr.cut-off", "Get the file again, once it has been written to its end.");
const VERSION: Fault = Fault::refused("ccr.version", "Look for a newer Holdmark.").rule(RULE);
const HASH: Fault = Fault::refused("ccr.hash", FRESH_COPY).rule("draft-ietf-sidrops-rpki-ccr section 5.1");
const UNKNOWN_STATE: Fault = Fault::refused("ccr.unknown-state", "A newer Holdmark may be able to read it.");
const OLD_ORDER: Fault = Fault::refused("ccr.old-order", "Compare such files with `ccr diff`, not by their hashes.");
const NOT_CANONICAL: Fault =
    Fault::refused("ccr.not-canonical", "Compare such files with `ccr diff`, not by their hashes.").rule(RULE);

impl Ccr {
    /// Whether a file that starts with `head` says it is a CCR.
    pub fn sniff(head: &[u8]) -> bool {
        Wrappers::default().identify(head).is_some()
    }

    /// Lets a caller refuse a file by the size it claims, before inflating it.
    pub fn check_size(bytes: usize) -> Result<()> {
        TOO_LARGE.unless(bytes <= MAX_CCR_BYTES, "The CCR is larger than the limit of 1 GiB.")
    }

    /// Takes inflated DER in any layout. A refusal names the state that is damaged or cut off.
    pub fn decode(der: &[u8]) -> Result<DecodedCcr> {
        Self::check_size(der.len())?;
        let mut wrappers = Wrappers::default();
        let (layout, outer) = wrappers.identify(der).ok_or_else(|| NOT_CCR.because("This is not a CCR."))?;
        let (mut decoded, mut fields) =
            wrappers.header(layout, outer).map_err(|problem| wrappers.blame("header", problem))?;
        let mut last = "header";
        for state in State::ALL {
            if fields.at(tag::field(state as u8)) {
                last = state.name();
                let body = fields.enter(tag::field(state as u8), last).map_err(|problem| wrappers.blame(last, problem));
                decoded.read_state(state, body?).map_err(|problem| damaged(last, problem))?;
            }
        }
        CUT_OFF.unless(!wrappers.cut_off, &format!("The CCR is cut off after its {last}."))?;
        decoded.skip_unknown(fields, last)?;
        MALFORMED.unless(!wrappers.trailing, "The CCR has other data after its end.")?;
        MALFORMED.unless(!decoded.hashes.is_empty(), "The CCR has none of the five states.")?;
        Ok(decoded)
    }
}

fn damaged(part: &str, problem: Problem) -> Problem {
    let message = format!("The {part} of the CCR is damaged. {problem}");
    let is_own = problem.is_any(&[
        AS0_BESIDE,
        CUT_OFF,
        HASH,
        MALFORMED,
        NOT_CANONICAL,
        NOT_CCR,
        OLD_ORDER,
        ORDER,
        UNKNOWN_STATE,
        VERSION,
    ]);
    if is_own { Problem { message, ..problem } } else { MALFORMED.because(message) }
}

/// The values around the states. They are entered even when cut off, to find the state in which the file ends.
#[derive(Default)]
struct Wrappers {
    cut_off: bool,
    trailing: bool,
}

impl Wrappers {
    fn enter<'a>(&mut self, mut outer: Reader<'a>, tag: u8) -> Result<Reader<'a>> {
        match (outer.rest(), outer.enter(tag, "content")) {
            (_, Ok(inner)) => {
                self.trailing |= !outer.is_empty();
                Ok(inner)
            }
            ([_, length, rest @ ..], Err(problem)) if problem.is(TRUNCATED) => {
                self.cut_off = true;
                Ok(Reader::new(rest.get(usize::from(length.saturating_sub(0x80))..).unwrap_or_default()))
            }
            (_, Err(problem)) => Err(problem),
        }
    }

    fn identify<'a>(&mut self, der: &'a [u8]) -> Option<(Layout, Reader<'a>)> {
        let mut outer = self.enter(Reader::new(der), tag::SEQUENCE).ok()?;
        let found = outer.oid("content type").ok()?;
        IDENTIFIERS.into_iter().find(|(known, _)| found == *known).map(|(_, layout)| (layout, outer))
    }

    /// Also returns the states, unread.
    fn header<'a>(&mut self, mut layout: Layout, outer: Reader<'a>) -> Result<(DecodedCcr, Reader<'a>)> {
        let mut content = self.enter(outer, tag::field(0))?;
        if layout == Layout::G3 && content.at(tag::SEQUENCE) {
            layout = Layout::G5;
        } else {
            content = self.enter(content, tag::OCTET_STRING)?;
        }
        let mut fields = self.enter(content, tag::SEQUENCE)?;
        VERSION.unless(fields.version()? == 0, "Its version is not 0.")?;
        let is_sha256 = if layout == Layout::G5 {
            let algorithm = fields.algorithm()?;
            algorithm.oid == oid::SHA256 && algorithm.parameters.is_empty()
        } else {
            fields.oid("hash algorithm")? == oid::SHA256
        };
        MALFORMED.unless(is_sha256, "Its hash algorithm is not SHA-256 without parameters.")?;
        let ccr = Ccr { produced_at: fields.generalized_time("time of production")?, ..Ccr::default() };
        Ok((DecodedCcr { ccr, layout, hashes: Vec::new(), most_recent_update: None, warnings: Vec::new() }, fields))
    }

    fn blame(&self, part: &str, problem: Problem) -> Problem {
        if self.cut_off {
            CUT_OFF.because(format!("The CCR is cut off in its {part}."))
        } else {
            damaged(part, problem)
        }
    }
}

impl DecodedCcr {
    fn read_state(&mut self, state: State, body: Reader<'_>) -> Result<()> {
        let mut fields = body.last(tag::SEQUENCE, "state")?;
        let hashed = fields.raw(tag::SEQUENCE, "list")?;
        if state == State::Manifests {
            self.most_recent_update = Some(fields.generalized_time("most recent update")?);
        }
        let hash = sha256(hashed);
        HASH.unless(fields.last(tag::OCTET_STRING, "hash")?.rest() == hash, "Its hash does not match its content.")?;
        self.hashes.push((state, hash));

        let list = Reader::sole_sequence(hashed, "list")?;
        let mut slips = Slips::default();
        match state {
            State::Manifests => self.read_manifests(list)?,
            State::Payloads => self.read_payloads(list, hashed.len(), &mut slips)?,
            State::Aspas => self.ccr.aspas = Some(states::aspas(list, &mut slips)?),
            State::Anchors => {
                // The draft wants at least one, but rpki-client writes the state regardless.
                self.warnings.extend(list.is_empty().then(|| NOT_CANONICAL.because("The CCR lists no trust anchor.")));
                self.ccr.anchors = Some(states::key_ids(list, "trust anchors")?);
            }
            State::RouterKeys => self.ccr.router_keys = Some(states::router_keys(list)?),
        }
        self.warnings.extend_from_slice(slips.as_slice());
        Ok(())
    }

    fn read_manifests(&mut self, list: Reader<'_>) -> Result<()> {
        let manifests = states::manifests(list, &mut self.layout)?;
        let stated = self.most_recent_update.unwrap_or(Timestamp::UNIX_EPOCH);
        let latest = encode::most_recent_update(&manifests);
        let message = format!("Its most recent update is given as {stated}, but is {latest}.");
        MALFORMED.unless(stated == latest || self.layout == Layout::G0, &message)?;
        let message = format!("Its most recent update, {stated}, is later than the CCR itself.");
        MALFORMED.unless(stated <= self.ccr.produced_at, &message)?;
        self.ccr.manifests = Some(manifests);
        Ok(())
    }

    fn read_payloads(&mut self, list: Reader<'_>, size: usize, slips: &mut Slips) -> Result<()> {
        let mut payloads = states::payloads(list, slips)?;
        if states::mend_old_order(&mut payloads)? {
            self.layout = self.layout.min(Layout::G4);
            let message =
                "Payloads of one address are listed longest prefix first, as they were until rpki-client 9.7.";
            self.warnings.push(OLD_ORDER.because(message));
        }
        if encode::payloads_size(&payloads) != size {
            self.warnings.push(NOT_CANONICAL.because("A maximum length that equals its prefix's is written out."));
        }
        self.ccr.payloads = Some(payloads);
        Ok(())
    }

    fn skip_unknown(&mut self, mut fields: Reader<'_>, last: &str) -> Result<()> {
        for number in 6..31 {
            if fields.optional(tag::field(number), "unknown state")?.is_some() {
                self.warnings.push(UNKNOWN_STATE.because(format!("The state [{number}] is unknown, and was skipped.")));
            }
        }
        let message = format!("After its {last}, the CCR has a state out of order, or something that is no state.");
        MALFORMED.unless(fields.is_empty(), &message)
    }
}
