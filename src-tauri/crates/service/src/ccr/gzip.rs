//! Reads a file that may be gzipped, telling that by its content.

use std::io::Read;

use flate2::read::MultiGzDecoder;

/// The start of what a file that starts with `head` holds.
pub(crate) fn inflated_head(head: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    // The head ends in the middle of the stream, so an error is expected.
    inflating(head, head).take(4096).read_to_end(&mut bytes).ok();
    bytes
}

/// `file` is the whole file, from its first byte.
pub(crate) fn inflating<'a>(head: &[u8], file: impl Read + 'a) -> Box<dyn Read + 'a> {
    if head.starts_with(&[0x1f, 0x8b]) { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) }
}
