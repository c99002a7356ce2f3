//! One test binary for the crate's public face.

#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers of tests may fail as tests do")]

mod envelope;
mod publication;
mod rrdp;
mod setup;
mod support;
mod updown;
