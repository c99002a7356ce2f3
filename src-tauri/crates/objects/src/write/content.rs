//! The contents of checklists, manifests, ROAs and ASPAs.

use std::collections::BTreeMap;

use der::asn1::{BitString, GeneralizedTime, Ia5String, OctetString, Uint};
use der::{Encode, Sequence};
use x509_cert::spki::AlgorithmIdentifierOwned;

use super::pkix::{generalized_time, sha256_algorithm};
use super::resources::{self, AddressFamily, AsIdentifiers};
use crate::oid::{self, Oid};
use crate::resources::Family;
use crate::{CertifiedResources, ChecklistEntry, Claims, Digest, Manifest, Number, Payload, Period, Providers, Result};

#[derive(Sequence)]
struct ChecklistContent {
    resources: ResourceBlock,
    algorithm: AlgorithmIdentifierOwned,
    entries: Vec<FileNameAndHash>,
}

#[derive(Sequence)]
struct ResourceBlock {
    #[asn1(context_specific = "0", optional = "true")]
    asns: Option<AsIdentifiers>,
    #[asn1(context_specific = "1", optional = "true")]
    addresses: Option<Vec<AddressFamily>>,
}

#[derive(Sequence)]
struct FileNameAndHash {
    name: Option<Ia5String>,
    hash: OctetString,
}

pub(super) fn checklist(claims: &Claims) -> Result<Vec<u8>> {
    claims.check()?;
    let listed = CertifiedResources::from(&claims.resources);
    let entry = |entry: &ChecklistEntry| {
        let name = entry.name.as_ref().map(Ia5String::new).transpose()?;
        Ok(FileNameAndHash { name, hash: OctetString::new(entry.digest)? })
    };
    let content = ChecklistContent {
        resources: ResourceBlock { asns: resources::asns(&listed), addresses: resources::addresses(&listed)? },
        algorithm: sha256_algorithm(),
        entries: claims.entries.iter().map(entry).collect::<Result<_>>()?,
    };
    Ok(content.to_der()?)
}

#[derive(Sequence)]
struct ManifestContent {
    number: Uint,
    this_update: GeneralizedTime,
    next_update: GeneralizedTime,
    algorithm: Oid,
    files: Vec<FileAndHash>,
}

#[derive(Sequence)]
struct FileAndHash {
    name: Ia5String,
    hash: BitString,
}

pub(super) fn manifest(number: Number, period: Period, files: &BTreeMap<String, Digest>) -> Result<Vec<u8>> {
    let entry = |(name, digest): (&String, &Digest)| {
        Manifest::check_name(name)?;
        Ok(FileAndHash { name: Ia5String::new(name)?, hash: BitString::from_bytes(digest)? })
    };
    let content = ManifestContent {
        number: Uint::new(number.as_bytes())?,
        this_update: generalized_time(period.start)?,
        next_update: generalized_time(period.end)?,
        algorithm: oid::SHA256,
        files: files.iter().map(entry).collect::<Result<_>>()?,
    };
    Ok(content.to_der()?)
}

#[derive(Sequence)]
struct RoaContent {
    asn: u32,
    families: Vec<RoaFamily>,
}

#[derive(Sequence)]
struct RoaFamily {
    afi: OctetString,
    addresses: Vec<RoaAddress>,
}

#[derive(Sequence)]
struct RoaAddress {
    prefix: BitString,
    max_length: Option<u8>,
}

pub(super) fn roa(payload: Payload) -> Result<Vec<u8>> {
    let Payload { asn, prefix, max_length } =
        Payload::new(payload.asn, payload.prefix, Some(payload.max_length.into()))?;
    let max_length = Some(max_length).filter(|length| *length != prefix.prefix_len());
    let addresses = vec![RoaAddress { prefix: resources::prefix(prefix)?, max_length }];
    let afi = OctetString::new(Family::of(prefix.addr()).0.afi())?;
    Ok(RoaContent { asn, families: vec![RoaFamily { afi, addresses }] }.to_der()?)
}

#[derive(Sequence)]
struct AspaContent {
    #[asn1(context_specific = "0")]
    version: u8,
    customer: u32,
    providers: Vec<u32>,
}

pub(super) fn aspa(content: &Providers) -> Result<Vec<u8>> {
    let Providers { customer, providers } = Providers::new(content.customer, content.providers.clone())?;
    Ok(AspaContent { version: 1, customer, providers }.to_der()?)
}
