//! No change of one byte to a valid checklist verifies.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use holdmark_objects::write::{EndEntity, Issuer, trust_anchor};
use holdmark_objects::{
    CaAccess, Certificate, Checklist, ChecklistEntry, Claims, Digest, Period, PrivateKey, Resources, Result, RsyncUri,
    Tal, TalUri, Timestamp, sha256,
};
use holdmark_validator::source::{Objects, Provenance};
use holdmark_validator::{Anchor, Copies, Folder, Freshness, Outcome, Sources, Target, ValidCa, check_dates};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const NOW: Timestamp = Timestamp::constant(1_800_000_000, 0);
/// The last arc of the signer's `rsaEncryption`, counted from the end: NULL and the signature follow it.
const ALGORITHM_FROM_END: usize = 1 + 2 + 4 + 256;

#[derive(Clone)]
struct Files(HashMap<&'static str, Vec<u8>>);

impl Folder for Files {
    fn read(&self, name: &str, _: Option<&Digest>) -> Result<Option<Vec<u8>>> {
        Ok(self.0.get(name).cloned())
    }
}

impl Objects for Files {
    fn provenance(&self) -> Provenance {
        Provenance::Given
    }

    fn is_anchor_current(&self, _: &Tal) -> bool {
        true
    }

    fn anchor(&self, tal: &Tal, _: Freshness, at: Timestamp) -> Result<Anchor> {
        let der = self.0["ta.cer"].clone();
        Ok(Anchor { ca: ValidCa::anchor(tal, "", &der, at)?, der, warning: None })
    }

    fn copies(&self, _: &ValidCa, _: Freshness) -> Copies {
        Copies { current: Ok(Box::new(self.clone())), fetch_failure: None, last_good: None }
    }
}

static WORLD: LazyLock<(Tal, Files, Vec<u8>)> = LazyLock::new(|| {
    let uri = |name| format!("rsync://rpki.example/repo/{name}").parse::<RsyncUri>().unwrap();
    let validity = Period { start: Timestamp::constant(1_700_000_000, 0), end: Timestamp::constant(1_900_000_000, 0) };
    let one_time = |serial: u64| EndEntity {
        key: PrivateKey::generate().unwrap(),
        serial: serial.into(),
        validity,
        signing_time: NOW,
    };
    let (key, access) =
        (PrivateKey::generate().unwrap(), CaAccess { repository: uri(""), manifest: uri("a.mft"), notify: None });
    let anchor = trust_anchor(&key, 1.into(), validity, &Resources::everything(), &access).unwrap();
    let issuer = Issuer::new(&key, &Certificate::decode(&anchor).unwrap(), uri("ta.cer"), uri("a.crl")).unwrap();
    let crl = issuer.crl(1.into(), validity, &[]).unwrap();
    let manifest = issuer
        .manifest(one_time(2), &uri("a.mft"), 1.into(), &BTreeMap::from([("a.crl".into(), sha256(&crl))]))
        .unwrap();
    let entries = [Some("letter.txt".to_owned()), None].map(|name| ChecklistEntry { name, digest: sha256(b"letter") });
    let claims =
        Claims { resources: "AS64496 192.0.2.5-192.0.2.77 2001:db8::/32".parse().unwrap(), entries: entries.into() };
    let checklist = issuer.checklist(one_time(3), &claims).unwrap();
    let files = Files(HashMap::from([("ta.cer", anchor), ("a.crl", crl), ("a.mft", manifest)]));
    (Tal { uris: vec![TalUri::Rsync(uri("ta.cer"))], key: key.public().clone() }, files, checklist)
});

fn verifies(der: &[u8]) -> bool {
    let (tal, files, _) = &*WORLD;
    let Ok(checklist) = Checklist::decode(der) else { return false };
    let search = Sources::new(files).find_path(Target::checklist(&checklist), std::slice::from_ref(tal), NOW).unwrap();
    check_dates(&checklist, NOW).is_ok() && search.outcome == Outcome::Valid
}

fn changed(at: usize, mask: u8) -> Vec<u8> {
    let mut der = WORLD.2.clone();
    der[at] ^= mask;
    der
}

#[test]
fn no_flipped_bit_and_no_lost_or_added_byte_verifies() {
    let der = &WORLD.2;
    assert!(verifies(der));
    for at in 0..der.len() {
        assert!((0..8).all(|bit| !verifies(&changed(at, 1 << bit))), "byte {at}");
        assert!(!verifies(&[&der[..at], &der[at + 1..]].concat()), "without byte {at}");
        assert!(!verifies(&[&der[..=at], &[0], &der[at + 1..]].concat()), "with a byte after {at}");
    }
}

/// RFC 7935 section 2 makes verifiers accept either name for the algorithm, and that field is not signed.
#[test]
fn the_one_exception_renames_the_same_algorithm() {
    let at = WORLD.2.len() - ALGORITHM_FROM_END;
    let accepted: Vec<u8> =
        (1..=255).filter(|mask| verifies(&changed(at, *mask))).map(|mask| WORLD.2[at] ^ mask).collect();
    assert_eq!((WORLD.2[at], accepted), (1, vec![11]));
}

proptest! {
    #![proptest_config(Config { cases: 10_000, rng_seed: RngSeed::Fixed(9323), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_other_change_of_one_byte_verifies(at in 0..WORLD.2.len(), mask in 1..=255_u8) {
        prop_assume!(at != WORLD.2.len() - ALGORITHM_FROM_END);
        prop_assert!(!verifies(&changed(at, mask)));
    }
}
