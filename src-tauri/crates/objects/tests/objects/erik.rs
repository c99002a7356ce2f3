use holdmark_objects::erik::{Index, Partition};
use holdmark_objects::{KeyId, RsyncUri, sha256};
use proptest::prelude::*;

const SHA256: &[u8] = b"\x30\x0b\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01";
const TIME: &[u8] = b"\x18\x0f20270101000000Z";

fn value(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    let length = match u16::try_from(body.len()).unwrap().to_be_bytes() {
        [0, low @ ..0x80] => vec![low],
        [0, low] => vec![0x81, low],
        [high, low] => vec![0x82, high, low],
    };
    [vec![tag], length, body].concat()
}

fn wrapped(kind: u8, fields: &[&[u8]]) -> Vec<u8> {
    value(0x30, &[b"\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01", &[kind], &value(0xa0, &[&value(0x30, fields)])])
}

fn index(host: &str, digests: &[[u8; 32]]) -> Vec<u8> {
    let named: Vec<_> = digests.iter().flat_map(|it| value(0x30, &[&value(4, &[it]), b"\x02\x01\x7f"])).collect();
    wrapped(55, &[&value(0x16, &[host.as_bytes()]), TIME, SHA256, &value(0x30, &[&named])])
}

/// Each manifest by its issuer's first byte, its number and its address. Its hash is that number throughout.
fn partition(manifests: &[(u8, u8, String)]) -> Vec<u8> {
    let one = |(key, number, uri): &(u8, u8, String)| {
        let location = value(0x30, &[b"\x06\x08\x2b\x06\x01\x05\x05\x07\x30\x0b", &value(0x86, &[uri.as_bytes()])]);
        let (digest, key) = (value(4, &[&[*number; 32]]), value(4, &[&[*key; 20]]));
        value(0x30, &[&digest, b"\x02\x02\x08\x00", &key, &[2, 1, *number], TIME, &value(0x30, &[&location])])
    };
    wrapped(56, &[TIME, SHA256, &value(0x30, &[&manifests.iter().flat_map(one).collect::<Vec<_>>()])])
}

fn address(name: u8) -> String {
    format!("rsync://rpki.example/repo/{name}.mft")
}

#[test]
fn only_the_very_host_is_in_scope() {
    for (uri, is_in) in [
        ("rsync://RPKI.example:873/repo/a.mft", true),
        ("rsync://rpki.example./repo/a b.mft", true),
        ("rsync://a.rpki.example/repo/a.mft", false),
        ("rsync://rpki.example.net/repo/a.mft", false),
        ("rsync://rpki.example:1@other.example/a.mft", false),
        ("rsync://other.example/rpki.example/a.mft", false),
        ("rpki.example/repo/a.mft", false),
    ] {
        let refusal = Partition::decode(&partition(&[(1, 1, address(1)), (1, 1, uri.into())]), "rpki.example").err();
        assert_eq!(refusal.map(|problem| problem.code), (!is_in).then_some("relay.other-host".into()), "{uri}");
    }
    for (scope, is_in) in [("RPKI.example", true), ("rpki.example.", false), ("example", false)] {
        assert_eq!(Index::decode(&index(scope, &[[0; 32]]), "rpki.example").is_ok(), is_in, "{scope}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_drafts_own_examples_are_read() {
    let read = |name| std::fs::read(format!("{}/../../../../shared/samples/erik/{name}", env!("CARGO_MANIFEST_DIR")));
    let (index, der) =
        (Index::decode(&read("index.der").unwrap(), "rpki.ripe.net").unwrap(), read("partition.der").unwrap());
    assert_eq!((index.partitions.len(), index.partitions[127].digest), (256, sha256(&der)));
    assert_eq!(Partition::decode(&der, "rpki.ripe.net").unwrap().first_byte(), Some(127));
    assert!(Partition::decode(&der, "ripe.net").is_err() && Index::decode(&der, "rpki.ripe.net").is_err());
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn an_index_has_from_one_to_256_partitions_in_its_own_order(digests in prop::collection::vec(any::<[u8; 32]>(), 0..300)) {
        let read = Index::decode(&index("a.example", &digests), "a.example").ok();
        let read = read.map(|index| index.partitions.iter().map(|named| named.digest).collect::<Vec<_>>());
        prop_assert_eq!(read, (1..=256).contains(&digests.len()).then_some(digests));
    }

    #[test]
    fn the_manifest_found_is_the_latest_of_that_key_at_that_address(
        listed in prop::collection::vec((0..3u8, 0..128u8, 0..3u8), 1..20),
    ) {
        let manifests: Vec<_> = listed.iter().map(|(key, number, name)| (*key, *number, address(*name))).collect();
        let found = Partition::decode(&partition(&manifests), "rpki.example").unwrap();
        let found = found.manifest(KeyId([1; 20]), &address(2).parse::<RsyncUri>().unwrap());
        let latest = listed.iter().filter(|(key, _, name)| (*key, *name) == (1, 2)).map(|(_, number, _)| *number).max();
        prop_assert_eq!(found.map(|named| named.digest), latest.map(|number| [number; 32]));
    }

    #[test]
    fn a_cut_or_lengthened_list_is_refused_and_a_changed_one_does_no_harm(place: prop::sample::Index, byte: u8) {
        let reads = |der: &[u8]| Index::decode(der, "rpki.example").is_ok() || Partition::decode(der, "rpki.example").is_ok();
        for mut der in [index("rpki.example", &[[1; 32], [2; 32]]), partition(&[(1, 1, address(1))])] {
            let place = place.index(der.len());
            prop_assert!(reads(&der) && !reads(&der[..place]) && !reads(&[&der[..], &[byte]].concat()));
            der[place] = byte;
            prop_assert!(Index::decode(&der, "rpki.example").is_err() || Partition::decode(&der, "rpki.example").is_err());
        }
    }
}
