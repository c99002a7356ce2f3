//! CCRs of every layout. One that is read without a warning as G5 must be written as the same bytes.

#![no_main]

use holdmark_objects::ccr::{Ccr, Layout};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    _ = Ccr::decode(input);
    let mut der = input.to_vec();
    holdmark_fuzz::ccr(&mut der);
    let Ok(mut decoded) = Ccr::decode(&der) else { return };
    let read = decoded.ccr.clone();
    let written = decoded.ccr.encode();
    assert_eq!(decoded.ccr, read, "what is read is canonical");
    if decoded.layout == Layout::G5 && decoded.warnings.is_empty() {
        assert_eq!(written, Ok(der));
    }
});
