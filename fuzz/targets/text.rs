//! What people type, paste and save: resources, dates, addresses, TALs, SHA256SUMS, ROA lists and letters.

#![no_main]

use holdmark_formats::{portable_name, roas, sums};
use holdmark_objects::{HttpsUri, KeyId, Number, Resources, RsyncUri, Tal, parse_asn, parse_prefix, text};
use holdmark_protocol::setup::{Handle, ServiceUri};
use holdmark_service::dates;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(tal) = Tal::decode(bytes) {
        assert_eq!(Tal::decode(tal.encode().as_bytes()).map(|again| again.encode()), Ok(tal.encode()));
    }
    _ = (sums::read(bytes), roas::read(bytes), text::unarmour(bytes, "KEY"));

    let text = &text::decode(bytes);
    assert!(!text::printable(text).contains(char::is_control));
    if let Ok(resources) = text.parse::<Resources>() {
        assert_eq!(resources.to_string().parse(), Ok(resources));
    }
    for found in holdmark_formats::mentions::Mentions::of(text) {
        assert!(found.has_addresses() && !found.has_asns() && found.to_strings().len() == 1);
    }
    if let Ok(uri) = text.parse::<RsyncUri>() {
        assert!(uri.relative().split('/').all(|part| part != "..") && !uri.host_and_port().0.starts_with('-'));
    }
    assert!(holdmark_objects::ChecklistEntry::is_portable(&portable_name(text)));
    _ = (parse_asn(text), parse_prefix(text), Number::from_hex(text), text.parse::<KeyId>());
    _ = (text.parse::<HttpsUri>().map(|uri| uri.host_and_port().1), text.parse::<ServiceUri>(), text.parse::<Handle>());
    _ = [dates::parse_time(text), dates::parse_end(text)].map(|time| time.map(dates::show));
});
