//! The BER of signed messages and identity certificates, and the frame of a backup.

#![no_main]

use std::sync::LazyLock;

use holdmark_objects::Timestamp;
use holdmark_protocol::{Identity, Sealed};

/// Some of the seeds are signed under it, which opens the checks of the path.
static SENDER: LazyLock<Identity> = LazyLock::new(|| {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/samples/updown/bpki/lacnic-id.der");
    Identity::from_der(&std::fs::read(path).unwrap()).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(identity) = Identity::from_der(bytes) {
        _ = (Identity::sniff(bytes), identity.issuer(), identity.warnings(Timestamp::MAX));
    }
    if let Ok(sealed) = Sealed::decode(bytes) {
        let at = sealed.claimed_signing_time();
        assert!(!sealed.claimed_issuer().contains(char::is_control));
        _ = sealed.verify(&SENDER, at, Some(at));
    }
    _ = holdmark_authority::Backup::parse(bytes);
});
