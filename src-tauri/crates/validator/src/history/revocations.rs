//! The revocations that one key has signed, on any of its CRLs.

use holdmark_objects::{Certificate, Crl, Fault, KeyId, Number, Problem, Timestamp, when};
use serde::{Deserialize, Serialize};

use super::{Digits, time};

const REVOKED: Fault =
    Fault::refused("certificate.revoked", "Do not rely on it. Ask the holder of the resources for a new one.")
        .rule("RFC 6487 section 7.2");

/// An entry of a CRL whose signature has been checked under a CA with a valid path. Only the validator makes one:
///
/// ```compile_fail,E0451
/// fn forge(certificate: &holdmark_objects::Certificate) -> holdmark_validator::Revocation {
///     holdmark_validator::Revocation { issuer: certificate.key_id, serial: certificate.serial, at: Default::default() }
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revocation {
    issuer: KeyId,
    serial: Number,
    at: Timestamp,
}

impl Revocation {
    /// The signature of `crl` must have been checked.
    pub(crate) fn on(crl: &Crl, serial: Number) -> Option<Self> {
        crl.revoked_at(serial).map(|at| Self { issuer: crl.issuer_key_id, serial, at })
    }

    /// The key that signed the CRL.
    pub fn issuer(&self) -> KeyId {
        self.issuer
    }

    /// Of the certificate that is revoked.
    pub fn serial(&self) -> Number {
        self.serial
    }

    /// By the CA's clock.
    pub fn at(&self) -> Timestamp {
        self.at
    }

    /// For one that the CRL in use lists.
    pub(crate) fn listed(&self) -> Problem {
        REVOKED.because(format!("The certificate was revoked on {}.", when::show(self.at)))
    }

    /// How to tell of one that no copy at hand lists.
    pub fn remembered(&self) -> Problem {
        REVOKED.because(format!(
            "The certificate was revoked on {}. Its issuer said so on a CRL that it signed, and that holds whatever \
             else its repository serves or lacks.",
            when::show(self.at)
        ))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) serial: Digits,
    /// The earliest date given.
    pub(super) at: i64,
    /// The date of the last CRL to list it.
    pub(super) listed: i64,
}

impl Entry {
    pub(super) fn all_on(crl: &Crl) -> Vec<Self> {
        let listed = crl.period.start.as_second();
        crl.revoked()
            .iter()
            .map(|entry| Self { serial: entry.serial.into(), at: entry.at.as_second(), listed })
            .collect()
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Revocations {
    /// Sorted. A serial number is there twice if it was used, and revoked, again.
    pub(super) entries: Vec<Entry>,
    /// The date of the latest CRL. An entry that was last listed before has left it.
    pub(super) latest: i64,
}

impl Revocations {
    pub(super) fn with_serial(&self, serial: Digits) -> impl Iterator<Item = &Entry> {
        let first = self.entries.partition_point(|entry| entry.serial < serial);
        self.entries[first..].iter().take_while(move |entry| entry.serial == serial)
    }

    /// A CA that is restored from a backup uses serial numbers again, for certificates that it has never revoked.
    pub(super) fn find(&self, serial: Digits, begins: i64) -> Option<&Entry> {
        self.with_serial(serial).find(|entry| entry.listed >= self.latest || begins <= entry.listed)
    }

    pub(super) fn of(&self, certificate: &Certificate) -> Option<Revocation> {
        self.of_parts(certificate.issuer.as_ref()?.key_id, certificate.serial, certificate.validity.start.as_second())
    }

    pub(super) fn of_parts(&self, issuer: KeyId, serial: Number, begins: i64) -> Option<Revocation> {
        self.find(serial.into(), begins).map(|entry| Revocation { issuer, serial, at: time(entry.at) })
    }

    /// Adds the entries of one CRL, and keeps the newest `max_lapsed` of those that it lacks.
    pub(super) fn add(&mut self, listed: &[Entry], issued: Option<i64>, max_lapsed: usize) {
        let is_listed = |old: &Entry| listed.binary_search_by_key(&old.serial, |new| new.serial).is_ok();
        let (mut all, mut lapsed): (Vec<Entry>, Vec<Entry>) = self.entries.iter().partition(|old| is_listed(old));
        lapsed.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.at));
        all.extend(lapsed.into_iter().take(max_lapsed).chain(listed.iter().copied()));
        all.sort_unstable();
        all.dedup_by(|later, kept| {
            let is_same = later.serial == kept.serial && (later.at <= kept.listed || kept.listed >= self.latest);
            if is_same {
                kept.listed = kept.listed.max(later.listed);
            }
            is_same
        });
        self.entries = all;
        self.latest = self.latest.max(issued.unwrap_or_default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each CRL is its date and its entries, as serial number and date.
    fn after(crls: &[(i64, &[(u64, i64)])]) -> Revocations {
        let mut known = Revocations::default();
        for (listed, entries) in crls {
            let entry =
                |(serial, at): &(u64, i64)| Entry { serial: Number::from(*serial).into(), at: *at, listed: *listed };
            known.add(&entries.iter().map(entry).collect::<Vec<_>>(), Some(*listed), 100);
        }
        known
    }

    fn revoked_at(known: &Revocations, serial: u64, begins: i64) -> Option<i64> {
        known.find(Number::from(serial).into(), begins).map(|entry| entry.at)
    }

    #[test]
    fn an_entry_that_has_left_touches_only_what_began_by_its_last_crl_in_either_order() {
        for known in [after(&[(20, &[(7, 15)]), (30, &[])]), after(&[(30, &[]), (20, &[(7, 15)])])] {
            assert_eq!((revoked_at(&known, 7, 20), revoked_at(&known, 7, 21)), (Some(15), None));
        }
    }

    #[test]
    fn an_entry_that_is_still_listed_touches_a_certificate_that_has_yet_to_begin() {
        assert_eq!(revoked_at(&after(&[(20, &[(7, 15)])]), 7, 99), Some(15));
    }

    #[test]
    fn a_serial_that_is_revoked_again_has_a_date_for_each_certificate() {
        let known = after(&[(20, &[(7, 15)]), (30, &[]), (50, &[(7, 45)])]);
        assert_eq!((revoked_at(&known, 7, 10), revoked_at(&known, 7, 35)), (Some(15), Some(45)));
    }

    #[test]
    fn a_date_that_moves_with_each_crl_is_one_entry_with_the_first() {
        let known = after(&[(20, &[(7, 20)]), (30, &[(7, 30)]), (40, &[(7, 40)])]);
        assert_eq!((known.entries.len(), revoked_at(&known, 7, 10)), (1, Some(20)));
    }
}
