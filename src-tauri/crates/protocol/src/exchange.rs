//! Internal: the ways in which an exchange fails that both a transport and its caller must tell apart.

use holdmark_objects::Fault;

/// The remedy for whatever a server or the network may mend by itself.
pub const TRY_LATER: &str = "Check the network connection and try again. If it lasts, tell the server's operator.";

/// No answer came, or only part of one.
pub const BROKEN_OFF: Fault = Fault::unreachable("fetch.failed", TRY_LATER);
/// The exchange passed its limit of time.
pub const TOO_SLOW: Fault = Fault::unreachable("limit.repository-time", TRY_LATER);
/// A signed message is past [`MAX_MESSAGE_BYTES`](crate::MAX_MESSAGE_BYTES).
pub const MESSAGE_TOO_LARGE: Fault = Fault::refused("limit.message-size", "Send the changes in smaller parts.");
