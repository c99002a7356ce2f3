//! How long any one repository may take, whatever the transport.

use std::time::{Duration, Instant};

use holdmark_objects::{Fault, Result};
pub(crate) use holdmark_protocol::exchange::{TOO_SLOW, TRY_LATER};

pub(crate) const CONNECT_LIMIT: Duration = Duration::from_secs(10);
pub(crate) const SILENCE_LIMIT: Duration = Duration::from_secs(60);
pub(crate) const TOTAL_LIMIT: Duration = Duration::from_secs(30 * 60);

pub(crate) const TOO_LARGE: Fault = Fault::unreachable("limit.download-size", "Tell the server's operator.");

/// `deadline` is [`TOTAL_LIMIT`] after the first contact.
pub(crate) fn check_deadline(deadline: Instant) -> Result<()> {
    TOO_SLOW.unless(Instant::now() < deadline, "The transfer took longer than the limit of 30 minutes.")
}
