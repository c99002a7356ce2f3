//! The index and the partitions of an Erik relay.

#![no_main]

use holdmark_objects::KeyId;
use holdmark_objects::erik::{Index, MAX_PARTITION_BYTES, Partition};

libfuzzer_sys::fuzz_target!(|der: &[u8]| {
    let hosts = ["rpki.example", "rpki.ripe.net"];
    let indexes: Vec<_> = hosts.iter().filter_map(|host| Index::decode(der, host).ok()).collect();
    assert!(indexes.len() < 2, "an index is for one host");
    for Index { partitions } in indexes {
        assert!((1..=256).contains(&partitions.len()) && partitions.iter().all(|it| it.size <= MAX_PARTITION_BYTES));
    }
    if let Ok(partition) = Partition::decode(der, hosts[0]) {
        let elsewhere = "rsync://rpki.ripe.net/repository/a.mft".parse().unwrap();
        let key = KeyId([partition.first_byte().unwrap_or_default(); 20]);
        assert_eq!(partition.manifest(key, &elsewhere), None);
    }
});
