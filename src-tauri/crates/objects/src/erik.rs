//! Internal: the index and the partitions of an Erik relay (draft-ietf-sidrops-rpki-erik-protocol-07 section 3).
//!
//! Neither is signed. They only say which hash to ask for, and are refused if they leave the host that was asked about.

use crate::reader::{Reader, tag};
use crate::{Digest, Fault, KeyId, Result, RsyncUri, Timestamp, oid};

/// Of an index. A full one has 10 KB.
pub const MAX_INDEX_BYTES: usize = 64 << 10;
/// Of one partition. RIPE NCC's have up to 23 KB.
pub const MAX_PARTITION_BYTES: usize = 4 << 20;
/// Of all the partitions of one host: six times the manifests of the whole RPKI.
const MAX_ALL_PARTITIONS_BYTES: usize = 64 << 20;
const MAX_PARTITIONS: usize = 256;
const MAX_LOCATIONS: usize = 16;

const OTHER_RELAY: &str = "Try another relay, or none, and tell this one's operator.";
const PROFILE: Fault =
    Fault::refused("relay.bad-list", OTHER_RELAY).rule("draft-ietf-sidrops-rpki-erik-protocol section 3");
const SCOPE: Fault =
    Fault::refused("relay.other-host", OTHER_RELAY).rule("draft-ietf-sidrops-rpki-erik-protocol section 4");

/// A file that a relay serves by its hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Named {
    /// Its SHA-256.
    pub digest: Digest,
    /// In bytes, as claimed.
    pub size: usize,
}

/// The partitions of one host.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    /// In the relay's order. The draft sorts them by hash, and its own example by their first byte.
    pub partitions: Vec<Named>,
}

/// The manifests whose issuers' key identifiers start with one byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition(Vec<Listed>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Listed {
    file: Named,
    issuer: Vec<u8>,
    /// The date, then the number by its length and digits.
    rank: (Timestamp, usize, Vec<u8>),
    locations: Vec<String>,
}

impl Index {
    /// `host` is the one that was asked for.
    pub fn decode(der: &[u8], host: &str) -> Result<Self> {
        PROFILE.unless(der.len() <= MAX_INDEX_BYTES, "The index is larger than the limit of 64 KiB.")?;
        let mut fields = content(der, oid::ERIK_INDEX, "index")?;
        let scope = fields.ascii(tag::IA5_STRING, "scope")?;
        SCOPE.unless(!scope.ends_with('.') && is_host(scope, host), "The index is for another host.")?;
        let (mut list, mut partitions) = (list(fields, "partition list")?, Vec::new());
        while !list.is_empty() {
            PROFILE.unless(partitions.len() < MAX_PARTITIONS, "The index lists more than 256 partitions.")?;
            let mut fields = list.sequence("partition")?;
            partitions.push(named(&mut fields)?);
            fields.end("partition")?;
        }
        let sizes = || partitions.iter().map(|partition| partition.size);
        PROFILE.unless(
            sizes().all(|size| size <= MAX_PARTITION_BYTES) && sizes().sum::<usize>() <= MAX_ALL_PARTITIONS_BYTES,
            "The partitions are larger than the limit of 4 MiB each, or 64 MiB in all.",
        )?;
        Ok(Self { partitions })
    }
}

impl Partition {
    /// `host` is that of its index.
    pub fn decode(der: &[u8], host: &str) -> Result<Self> {
        PROFILE.unless(der.len() <= MAX_PARTITION_BYTES, "The partition is larger than the limit of 4 MiB.")?;
        let mut list = list(content(der, oid::ERIK_PARTITION, "partition")?, "manifest list")?;
        let mut all = Vec::new();
        while !list.is_empty() {
            all.push(Listed::read(list.sequence("manifest")?, host)?);
        }
        Ok(Self(all))
    }

    /// The latest manifest that is said to be this key's, at this address.
    pub fn manifest(&self, key: KeyId, uri: &RsyncUri) -> Option<Named> {
        let is_there = |location: &String| location.parse().is_ok_and(|location: RsyncUri| location == *uri);
        let fitting = self.0.iter().filter(|listed| listed.issuer == key.0 && listed.locations.iter().any(is_there));
        fitting.max_by_key(|listed| &listed.rank).map(|listed| listed.file)
    }

    /// `None` if its entries disagree, as they should not.
    pub fn first_byte(&self) -> Option<u8> {
        let first = self.0.first()?.issuer.first();
        first.copied().filter(|_| self.0.iter().all(|listed| listed.issuer.first() == first))
    }
}

impl Listed {
    fn read(mut fields: Reader<'_>, host: &str) -> Result<Self> {
        let (file, issuer) = (named(&mut fields)?, fields.value(tag::OCTET_STRING, "key identifier")?.to_vec());
        let number = fields.unsigned("manifest number")?;
        let rank = (fields.generalized_time("thisUpdate")?, number.len(), number.to_vec());
        let (mut list, mut locations) = (fields.last(tag::SEQUENCE, "locations")?, Vec::new());
        while !list.is_empty() {
            let mut access = list.sequence("location")?;
            if access.oid("access method")? == oid::SIGNED_OBJECT {
                PROFILE.unless(locations.len() < MAX_LOCATIONS, "A manifest has more than 16 locations.")?;
                let uri = access.ascii(tag::implicit(6), "location")?;
                SCOPE.unless(is_host(host_of(uri), host), "The partition lists a manifest of another host.")?;
                locations.push(uri.to_owned());
                access.end("location")?;
            }
        }
        Ok(Self { file, issuer, rank, locations })
    }
}

/// The fields that follow the version.
fn content<'a>(der: &'a [u8], kind: oid::Oid, what: &str) -> Result<Reader<'a>> {
    let mut outer = Reader::sole_sequence(der, what)?;
    PROFILE.unless(outer.oid("content type")? == kind, &format!("This is not an Erik {what}."))?;
    let mut fields = outer.last(tag::field(0), what)?.last(tag::SEQUENCE, what)?;
    PROFILE.unless(fields.version()? == 0, &format!("The {what} is of a later version of the protocol."))?;
    Ok(fields)
}

/// The time, the algorithm and the list with which both end.
fn list<'a>(mut fields: Reader<'a>, what: &str) -> Result<Reader<'a>> {
    fields.generalized_time("time")?;
    PROFILE.unless(fields.algorithm()?.is(oid::SHA256), "The hashes are not SHA-256.")?;
    let list = fields.last(tag::SEQUENCE, what)?;
    PROFILE.unless(!list.is_empty(), &format!("The {what} is empty.")).map(|()| list)
}

fn named(fields: &mut Reader<'_>) -> Result<Named> {
    let digest = fields.value(tag::OCTET_STRING, "hash")?.try_into();
    let digest = digest.map_err(|_| PROFILE.because("A hash does not have 32 bytes."))?;
    Ok(Named { digest, size: fields.u32("size")? as usize })
}

/// Not by [`RsyncUri`], since one CA's odd path must not fail its neighbours.
fn host_of(uri: &str) -> &str {
    let authority = uri.split_once("://").unwrap_or_default().1.split('/').next().unwrap_or_default();
    let is_port = |(_, port): &(&str, &str)| port.bytes().all(|byte| byte.is_ascii_digit());
    authority.rsplit_once(':').filter(is_port).map_or(authority, |(host, _)| host).trim_matches(['[', ']'])
}

fn is_host(found: &str, host: &str) -> bool {
    found.trim_end_matches('.').eq_ignore_ascii_case(host.trim_end_matches('.'))
}
