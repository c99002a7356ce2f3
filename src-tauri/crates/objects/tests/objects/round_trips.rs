//! What the libraries write, our own reader reads back unchanged.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, Ipv6Addr};
use std::sync::LazyLock;

use holdmark_objects::write::{EndEntity, Issuer, trust_anchor};
use holdmark_objects::{
    Aspa, CaAccess, Certificate, Checklist, ChecklistEntry, Claims, Crl, Manifest, Number, Payload, Period, PrivateKey,
    Providers, Resources, Revocation, Roa, RsyncUri, Tal, TalUri, Timestamp,
};
use ipnet::IpNet;
use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;

static CA_KEY: LazyLock<PrivateKey> = LazyLock::new(|| PrivateKey::generate().unwrap());
static OTHER_KEY: LazyLock<PrivateKey> = LazyLock::new(|| PrivateKey::generate().unwrap());

fn uri(name: &str) -> RsyncUri {
    format!("rsync://rpki.example/repo/{name}").parse().unwrap()
}

fn access() -> CaAccess {
    CaAccess {
        repository: uri(""),
        manifest: uri("a.mft"),
        notify: Some("https://rpki.example/n.xml".parse().unwrap()),
    }
}

fn issuer() -> Issuer<'static> {
    let period = Period { start: Timestamp::UNIX_EPOCH, end: Timestamp::MAX };
    let der = trust_anchor(&CA_KEY, 1.into(), period, &Resources::everything(), &access()).unwrap();
    Issuer::new(&CA_KEY, &Certificate::decode(&der).unwrap(), uri("ta.cer"), uri("a.crl")).unwrap()
}

fn end_entity(serial: Number, validity: Period) -> EndEntity {
    EndEntity {
        key: PrivateKey::from_der(OTHER_KEY.expose_pkcs8()).unwrap(),
        serial,
        validity,
        signing_time: validity.start,
    }
}

fn numbers() -> impl Strategy<Value = Number> {
    vec(any::<u8>(), 1..=20).prop_filter_map("fits and is positive", |bytes| {
        Number::from_bytes(&bytes).ok().filter(|number| *number != 0.into())
    })
}

/// From 1970 to 2128, so both kinds of ASN.1 time.
fn times() -> impl Strategy<Value = Timestamp> {
    prop_oneof![0..5_000_000_000_i64, 2_524_607_998..2_524_608_002_i64]
        .prop_map(|second| Timestamp::from_second(second).unwrap())
}

fn periods() -> impl Strategy<Value = Period> {
    (times(), times())
        .prop_filter_map("not empty", |(a, b)| (a != b).then(|| Period { start: a.min(b), end: a.max(b) }))
}

fn prefixes() -> impl Strategy<Value = IpNet> {
    prop_oneof![
        (any::<u32>(), 0..=32_u8)
            .prop_map(|(bits, length)| IpNet::new(Ipv4Addr::from_bits(bits).into(), length).unwrap().trunc()),
        (any::<u128>(), 0..=128_u8)
            .prop_map(|(bits, length)| IpNet::new(Ipv6Addr::from_bits(bits).into(), length).unwrap().trunc()),
    ]
}

/// Cutting prefixes out of prefixes makes ranges of every shape.
fn resources() -> impl Strategy<Value = Resources> {
    let shaped = (crate::arithmetic::sets(), vec((prefixes(), any::<bool>()), 0..8)).prop_map(|((edges, _), steps)| {
        let step = |all: Resources, (prefix, adds)| {
            if adds {
                all.union(&Resources::from_prefix(prefix))
            } else {
                all.difference(&Resources::from_prefix(prefix))
            }
        };
        steps.into_iter().fold(edges, step)
    });
    shaped.prop_filter("not empty", |resources| !resources.is_empty())
}

proptest! {
    #![proptest_config(crate::seeded(40))]

    #[test]
    fn checklists(resources in resources(), named in btree_map("[a-zA-Z0-9._-]{1,20}", any::<[u8; 32]>(), 1..5), nameless in btree_set(any::<[u8; 32]>(), 0..3), serial in numbers(), period in periods()) {
        let named = named.into_iter().map(|(name, digest)| ChecklistEntry { name: Some(name), digest });
        let entries = named.chain(nameless.into_iter().map(|digest| ChecklistEntry { name: None, digest })).collect();
        let claims = Claims { resources, entries };
        let read = Checklist::decode(&issuer().checklist(end_entity(serial, period), &claims).unwrap()).unwrap();
        let certificate = read.envelope.certificate;
        prop_assert_eq!((certificate.serial, certificate.validity, read.envelope.signing_time), (serial, period, period.start));
        prop_assert_eq!(&certificate.resources.listed(), &claims.resources);
        prop_assert_eq!(read.claims, claims);
        prop_assert!(certificate.is_signed_by(&CA_KEY.public().verifier()));
        prop_assert!(!certificate.is_signed_by(&OTHER_KEY.public().verifier()));
    }

    #[test]
    fn ca_certificates(resources in resources(), serial in numbers(), period in periods()) {
        let der = issuer().ca_certificate(OTHER_KEY.public(), serial, period, &(&resources).into(), &access()).unwrap();
        let read = Certificate::decode(&der).unwrap();
        prop_assert_eq!((read.resources.listed(), read.serial, read.validity), (resources, serial, period));
        prop_assert_eq!((read.ca_access().cloned(), read.rsa_key()), (Some(access()), Some(OTHER_KEY.public())));
    }

    #[test]
    fn manifests(mut files in btree_map("[a-zA-Z0-9_-]{1,20}\\.(roa|cer|asa)", any::<[u8; 32]>(), 0..9), number in numbers(), period in periods()) {
        files.insert("a.crl".into(), [7; 32]);
        let read = Manifest::decode(&issuer().manifest(end_entity(1.into(), period), &uri("a.mft"), number, &files).unwrap()).unwrap();
        prop_assert_eq!((read.number, read.period, read.crl()), (number, period, ("a.crl", &[7; 32])));
        prop_assert_eq!(read.files().map(|(name, digest)| (name.to_owned(), *digest)).collect::<BTreeMap<_, _>>(), files);
        prop_assert_eq!(read.envelope.check_signature(), Ok(()));
    }

    #[test]
    fn crls(revoked in btree_map(numbers(), times(), 0..9), number in numbers(), period in periods()) {
        let revoked: Vec<_> = revoked.into_iter().map(|(serial, at)| Revocation { serial, at }).collect();
        let read = Crl::decode(&issuer().crl(number, period, &revoked).unwrap()).unwrap();
        prop_assert_eq!((read.number, read.period, read.revoked()), (number, period, revoked.as_slice()));
        prop_assert!(revoked.iter().all(|entry| read.revoked_at(entry.serial) == Some(entry.at)));
    }

    #[test]
    fn roas_and_aspas(asn in 1..=u32::MAX, prefix in prefixes(), more in 0..9_u8, providers in vec(1..=u32::MAX, 1..9), period in periods()) {
        let payload = Payload::new(asn, prefix, Some((prefix.prefix_len() + more).min(prefix.max_prefix_len()).into())).unwrap();
        let roa = issuer().roa(end_entity(1.into(), period), &uri("a.roa"), payload).unwrap();
        prop_assert_eq!(Roa::decode(&roa).unwrap().payloads, [payload]);
        let providers = Providers::new(asn, providers).unwrap();
        let aspa = issuer().aspa(end_entity(1.into(), period), &uri("a.asa"), &providers).unwrap();
        prop_assert_eq!(Aspa::decode(&aspa).unwrap().content, providers);
    }

    #[test]
    fn numbers_count_and_print(value in any::<u64>()) {
        let number = Number::from(value / 2);
        prop_assert_eq!(number.next().unwrap().to_string(), (value / 2 + 1).to_string());
        prop_assert_eq!(Number::from_hex(&number.to_hex()), Ok(number));
    }
}

#[test]
fn the_largest_number_has_no_successor() {
    let largest = Number::from_hex(&format!("7f{}", "ff".repeat(19))).unwrap();
    assert_eq!(largest.to_string(), "730750818665451459101842416358141509827966271487");
    assert_eq!(largest.next().unwrap_err().code, "encoding.number-too-long");
    assert_eq!(Number::from(0).to_string(), "0");
}

#[test]
fn tals() {
    let uris = vec![TalUri::Https("https://rpki.example/ta.cer".parse().unwrap()), TalUri::Rsync(uri("ta.cer"))];
    let tal = Tal { uris, key: CA_KEY.public().clone() };
    assert_eq!(Tal::decode(tal.encode().as_bytes()), Ok(tal));
}
