//! Meters the input, because quick-xml would buffer a tag or comment of any size.

use std::io::{self, BufRead, Read};

use holdmark_objects::Fault;

pub(crate) const TOO_LARGE: Fault =
    Fault::refused("xml.too-large", "No real peer sends this much. Check where it came from.");

pub(super) struct Metered<R> {
    input: R,
    /// What the whole document may still take.
    left: u64,
    /// What the piece of markup being read may still take.
    pub(super) allowance: usize,
    limits: &'static super::Dialect,
}

impl<R> Metered<R> {
    pub(super) fn new(input: R, limits: &'static super::Dialect) -> Self {
        Self { input, left: limits.max_bytes, allowance: usize::MAX, limits }
    }
}

impl<R: BufRead> BufRead for Metered<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let available = self.input.fill_buf()?;
        let room = usize::try_from(self.left).unwrap_or(usize::MAX).min(self.allowance);
        if room == 0 && !available.is_empty() {
            let message = match self.left {
                0 => format!("The XML is larger than the limit of {} MiB.", self.limits.max_bytes >> 20),
                _ => format!("One XML tag or comment is larger than the limit of {} KiB.", self.limits.max_tag >> 10),
            };
            return Err(io::Error::other(TOO_LARGE.because(message)));
        }
        Ok(&available[..available.len().min(room)])
    }

    fn consume(&mut self, count: usize) {
        self.left = self.left.saturating_sub(count as u64);
        self.allowance = self.allowance.saturating_sub(count);
        self.input.consume(count);
    }
}

impl<R: BufRead> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// So many bytes, none of which is ever touched.
    struct Filler(u64);

    impl Read for Filler {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::Unsupported.into())
        }
    }

    impl BufRead for Filler {
        fn fill_buf(&mut self) -> io::Result<&[u8]> {
            Ok(&[b' '; 1 << 16][..self.0.min(1 << 16) as usize])
        }

        fn consume(&mut self, count: usize) {
            self.0 -= count as u64;
        }
    }

    fn drain(size: u64) -> io::Result<()> {
        let mut input = Metered::new(Filler(size), &crate::rrdp::RRDP);
        while let count @ 1.. = input.fill_buf()?.len() {
            input.allowance = usize::MAX;
            input.consume(count);
        }
        Ok(())
    }

    #[test]
    fn an_rrdp_file_may_have_8_gibibytes_and_no_more() {
        drain(8 << 30).unwrap();
        assert!(drain((8 << 30) + 1).unwrap_err().to_string().contains("limit of 8192 MiB"));
    }
}
