//! Mends the digests in a mutated input, so that the fuzzer gets past them to the parsers behind.

use std::ops::Range;

use holdmark_objects::sha256;

/// Where the content of the DER value at `at` lies.
fn content(der: &[u8], at: usize) -> Option<Range<usize>> {
    let first = usize::from(*der.get(at + 1)?);
    let digits = der.get(at + 2..at + 2 + first.saturating_sub(0x80).min(4))?;
    let length = if first < 0x80 { first } else { digits.iter().fold(0, |all, digit| all << 8 | usize::from(*digit)) };
    let start = at + 2 + digits.len();
    (start + length <= der.len()).then_some(start..start + length)
}

fn after(der: &[u8], pattern: &[u8]) -> Option<usize> {
    der.windows(pattern.len()).position(|window| window == pattern).map(|at| at + pattern.len())
}

/// Sets the message digest of a signed object to that of its content.
pub fn signed_object(der: &mut [u8]) -> Option<()> {
    let content_type = after(der, b"\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01")? + 1;
    let digest = sha256(&der[content(der, content(der, content_type)?.start)?]);
    let at = after(der, b"\xf7\x0d\x01\x09\x04\x31\x22\x04\x20")?;
    der.get_mut(at..at + 32)?.copy_from_slice(&digest);
    Some(())
}

/// Sets the hash of each state of a CCR to that of its list.
pub fn ccr(der: &mut [u8]) -> Option<()> {
    let mut at = after(der, b"\x18\x0f")? + 15;
    loop {
        let state = content(der, at)?;
        let list = content(der, state.start)?.start;
        let digest = sha256(&der[list..content(der, list)?.end]);
        der[state.end.checked_sub(32)?..state.end].copy_from_slice(&digest);
        at = state.end;
    }
}
