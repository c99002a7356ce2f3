//! Writes DER straight into one buffer: a tree of `der` values would cost an allocation for each payload.

use std::io::Write;
use std::net::IpAddr;

use jiff::tz::Offset;

use super::states::URI;
use super::{ManifestInstance, RouterKey, State};
use crate::reader::tag;
use crate::resources::Family;
use crate::{KeyId, Payload, Providers, Timestamp, oid, sha256};

pub(super) struct Der(pub(super) Vec<u8>);

impl Der {
    pub(super) fn nest(&mut self, tag: u8, content: impl FnOnce(&mut Self)) {
        self.0.extend_from_slice(&[tag, 0]);
        let start = self.0.len();
        content(self);
        let length = self.0.len() - start;
        if length < 0x80 {
            self.0[start - 1] = length as u8;
        } else {
            let digits = &length.to_be_bytes()[length.leading_zeros() as usize / 8..];
            self.0[start - 1] = 0x80 | digits.len() as u8;
            self.0.splice(start..start, digits.iter().copied());
        }
    }

    pub(super) fn sequence(&mut self, content: impl FnOnce(&mut Self)) {
        self.nest(tag::SEQUENCE, content);
    }

    pub(super) fn value(&mut self, tag: u8, bytes: &[u8]) {
        self.nest(tag, |der| der.0.extend_from_slice(bytes));
    }

    /// From big-endian digits without leading zeros.
    fn unsigned(&mut self, digits: &[u8]) {
        self.nest(tag::INTEGER, |der| {
            der.0.extend(digits.first().is_none_or(|first| *first >= 0x80).then_some(0));
            der.0.extend_from_slice(digits);
        });
    }

    fn u32(&mut self, number: u32) {
        self.unsigned(&number.to_be_bytes()[number.leading_zeros() as usize / 8..]);
    }

    pub(super) fn time(&mut self, at: Timestamp) {
        let at = Offset::UTC.to_datetime(at);
        self.nest(tag::GENERALIZED_TIME, |der| _ = write!(der.0, "{}", at.strftime("%Y%m%d%H%M%SZ")));
    }

    pub(super) fn state(&mut self, state: State, latest: Option<Timestamp>, list: impl FnOnce(&mut Self)) {
        self.nest(tag::field(state as u8), |der| {
            der.sequence(|der| {
                let start = der.0.len();
                der.sequence(list);
                let hash = sha256(&der.0[start..]);
                latest.into_iter().for_each(|latest| der.time(latest));
                der.value(tag::OCTET_STRING, &hash);
            });
        });
    }

    pub(super) fn key_ids(&mut self, ids: &[KeyId]) {
        ids.iter().for_each(|id| self.value(tag::OCTET_STRING, &id.0));
    }

    pub(super) fn manifest(&mut self, manifest: &ManifestInstance) {
        self.sequence(|der| {
            der.value(tag::OCTET_STRING, &manifest.hash);
            der.u32(manifest.size);
            der.key_ids(&[manifest.issuer]);
            der.unsigned(manifest.number.as_bytes());
            manifest.this_update.into_iter().for_each(|at| der.time(at));
            der.sequence(|der| {
                for location in &manifest.locations {
                    der.sequence(|der| {
                        der.value(tag::OID, location.other_method.as_deref().unwrap_or(oid::SIGNED_OBJECT.as_bytes()));
                        der.value(URI, location.uri.as_bytes());
                    });
                }
            });
            if !manifest.subordinates.is_empty() {
                der.sequence(|der| der.key_ids(&manifest.subordinates));
            }
        });
    }

    pub(super) fn payloads(&mut self, payloads: &[Payload]) {
        let family = |payload: &Payload| Family::of(payload.prefix.addr()).0;
        for set in payloads.chunk_by(|a, b| a.asn == b.asn) {
            self.sequence(|der| {
                der.u32(set[0].asn);
                der.sequence(|der| {
                    for same in set.chunk_by(|a, b| family(a) == family(b)) {
                        der.sequence(|der| {
                            der.value(tag::OCTET_STRING, &family(&same[0]).afi());
                            der.sequence(|der| same.iter().for_each(|payload| der.address(payload)));
                        });
                    }
                });
            });
        }
    }

    fn address(&mut self, payload: &Payload) {
        let length = payload.prefix.prefix_len();
        let size = length.div_ceil(8);
        self.sequence(|der| {
            der.0.extend_from_slice(&[tag::BIT_STRING, size + 1, size * 8 - length]);
            match payload.prefix.network() {
                IpAddr::V4(address) => der.0.extend_from_slice(&address.octets()[..size.into()]),
                IpAddr::V6(address) => der.0.extend_from_slice(&address.octets()[..size.into()]),
            }
            if payload.max_length != length {
                der.u32(payload.max_length.into());
            }
        });
    }

    pub(super) fn aspa(&mut self, aspa: &Providers) {
        self.sequence(|der| {
            der.u32(aspa.customer);
            der.sequence(|der| aspa.providers.iter().for_each(|provider| der.u32(*provider)));
        });
    }

    /// All of one AS.
    pub(super) fn router_keys(&mut self, set: &[RouterKey]) {
        self.sequence(|der| {
            der.u32(set[0].asn);
            der.sequence(|der| {
                for key in set {
                    der.sequence(|der| {
                        der.key_ids(&[key.id]);
                        der.0.extend_from_slice(&key.spki);
                    });
                }
            });
        });
    }
}
