//! Reads the list inside each state, checking bounds, order and uniqueness (section 3.4 of the draft).

use std::cmp::Reverse;

use super::decode::{FRESH_COPY, MALFORMED};
use super::{Layout, Location, ManifestInstance, RouterKey};
use crate::aspa::read_providers;
use crate::reader::{Reader, tag};
use crate::roa::read_payloads;
use crate::slips::Slips;
use crate::{Fault, KeyId, Number, Payload, Providers, Result, oid};

pub(super) const ORDER: Fault = Fault::refused("ccr.order", FRESH_COPY).rule("draft-ietf-sidrops-rpki-ccr section 3.4");
pub(super) const AS0_BESIDE: Fault =
    Fault::slip("ccr.as0-beside-providers", "draft-ietf-sidrops-rpki-ccr section 3.4.3");
const MIN_MANIFEST_BYTES: u32 = 1000;
pub(super) const URI: u8 = tag::implicit(6);

/// Takes `next` as the new `last`, which it must exceed.
fn ascend<T: Ord>(last: &mut Option<T>, next: T, what: &str) -> Result<()> {
    if last.as_ref().is_some_and(|last| *last >= next) {
        return Err(ORDER.because(format!("Its {what} are not in ascending order, each once.")));
    }
    *last = Some(next);
    Ok(())
}

fn key_id(fields: &mut Reader<'_>) -> Result<KeyId> {
    KeyId::from_bytes(fields.value(tag::OCTET_STRING, "key identifier")?)
}

fn filled<'a>(list: Reader<'a>, what: &str) -> Result<Reader<'a>> {
    if list.is_empty() { Err(MALFORMED.because(format!("A list of {what} is empty."))) } else { Ok(list) }
}

pub(super) fn key_ids(mut list: Reader<'_>, what: &str) -> Result<Vec<KeyId>> {
    let (mut ids, mut last) = (Vec::new(), None);
    while !list.is_empty() {
        let id = key_id(&mut list)?;
        ascend(&mut last, id, what)?;
        ids.push(id);
    }
    Ok(ids)
}

/// G0 and G1 share an identifier; the first entry tells them apart.
pub(super) fn manifests(mut list: Reader<'_>, layout: &mut Layout) -> Result<Vec<ManifestInstance>> {
    let (mut manifests, mut last) = (Vec::new(), None);
    while !list.is_empty() {
        let mut fields = list.sequence("manifest")?;
        let hash = fields.value(tag::OCTET_STRING, "manifest's hash")?.try_into();
        let hash = hash.map_err(|_| MALFORMED.because("A manifest's hash does not have 32 bytes."))?;
        ascend(&mut last, hash, "manifests")?;
        let size = fields.u32("manifest's size")?;
        MALFORMED.unless(size >= MIN_MANIFEST_BYTES, "A manifest's size is below 1,000 bytes.")?;
        let (issuer, number) = (key_id(&mut fields)?, Number::read(&mut fields, "manifest number")?);
        if *layout == Layout::G1 && manifests.is_empty() && !fields.at(tag::GENERALIZED_TIME) {
            *layout = Layout::G0;
        }
        let this_update = (*layout > Layout::G0).then(|| fields.generalized_time("manifest's time")).transpose()?;
        let locations = locations(filled(fields.sequence("locations")?, "locations")?)?;
        let mut subordinates = Vec::new();
        if *layout >= Layout::G2 && !fields.is_empty() {
            subordinates = key_ids(filled(fields.sequence("subordinates")?, "subordinates")?, "subordinates")?;
        }
        fields.end("manifest")?;
        manifests.push(ManifestInstance { hash, size, issuer, number, this_update, locations, subordinates });
    }
    Ok(manifests)
}

fn locations(mut list: Reader<'_>) -> Result<Vec<Location>> {
    let mut locations = Vec::with_capacity(1);
    while !list.is_empty() {
        let mut fields = list.sequence("location")?;
        let method = fields.oid("access method")?;
        let uri = fields.ascii(URI, "location")?.to_owned();
        fields.end("location")?;
        locations.push(Location { uri, other_method: (method != oid::SIGNED_OBJECT).then(|| method.0.into()) });
    }
    Ok(locations)
}

/// In the order found, which [`mend_old_order`] checks.
pub(super) fn payloads(mut list: Reader<'_>, slips: &mut Slips) -> Result<Vec<Payload>> {
    let (mut payloads, mut last) = (Vec::new(), None);
    while !list.is_empty() {
        let mut fields = list.sequence("payload set")?;
        let asn = fields.u32("AS number")?;
        ascend(&mut last, asn, "AS numbers")?;
        read_payloads(fields.last(tag::SEQUENCE, "payload set")?, asn, &mut payloads, slips)?;
    }
    Ok(payloads)
}

/// Refuses any order but today's and the one used up to G4. Returns whether it was the latter.
pub(super) fn mend_old_order(payloads: &mut [Payload]) -> Result<bool> {
    let Some(misplaced) = payloads.windows(2).find(|pair| pair[0] >= pair[1]).map(|pair| pair[1]) else {
        return Ok(false);
    };
    let old = |payload: &Payload| (payload.asn, payload.prefix.addr(), Reverse(payload.prefix.prefix_len()));
    // The old drafts do not say which way the maximum lengths of one prefix run.
    let is_old = payloads.is_sorted_by(|a, b| (old(a), Reverse(a.max_length)) < (old(b), Reverse(b.max_length)))
        || payloads.is_sorted_by(|a, b| (old(a), a.max_length) < (old(b), b.max_length));
    ORDER.unless(is_old, &format!("Its payloads are not in ascending order, each once; see {misplaced}."))?;
    let same_address = |a: &Payload, b: &Payload| (a.asn, a.prefix.addr()) == (b.asn, b.prefix.addr());
    payloads.chunk_by_mut(same_address).for_each(<[Payload]>::sort_unstable);
    Ok(true)
}

pub(super) fn aspas(mut list: Reader<'_>, slips: &mut Slips) -> Result<Vec<Providers>> {
    let (mut aspas, mut last) = (Vec::new(), None);
    while !list.is_empty() {
        let mut fields = list.sequence("ASPA")?;
        let customer = fields.u32("customer")?;
        ascend(&mut last, customer, "customers")?;
        let providers = read_providers(filled(fields.last(tag::SEQUENCE, "ASPA")?, "providers")?)?;
        // Merged ASPAs may pass the limit that `Providers::new` sets for one.
        MALFORMED.unless(customer != 0, "AS0 is listed as a customer.")?;
        MALFORMED.unless(!providers.contains(&customer), "A customer is listed as its own provider.")?;
        // What a validator gets when it merges an AS0 ASPA with another.
        if let [0, _, ..] = providers[..] {
            slips.note(AS0_BESIDE, format!("AS0 is listed beside other providers of AS{customer}."));
        }
        aspas.push(Providers { customer, providers });
    }
    Ok(aspas)
}

pub(super) fn router_keys(mut list: Reader<'_>) -> Result<Vec<RouterKey>> {
    let (mut keys, mut last_asn) = (Vec::new(), None);
    while !list.is_empty() {
        let mut fields = list.sequence("router key set")?;
        let asn = fields.u32("AS number")?;
        ascend(&mut last_asn, asn, "AS numbers")?;
        let (mut set, mut last_id) = (filled(fields.last(tag::SEQUENCE, "router key set")?, "router keys")?, None);
        while !set.is_empty() {
            let mut key = set.sequence("router key")?;
            let id = key_id(&mut key)?;
            ascend(&mut last_id, id, "keys")?;
            let mut spki = Reader::sole_sequence(key.rest(), "router key")?;
            spki.algorithm()?;
            spki.whole_bits("router key")?;
            spki.end("router key")?;
            keys.push(RouterKey { asn, id, spki: key.rest().to_vec() });
        }
    }
    Ok(keys)
}
