//! Seeded properties and edge cases of the object profiles. The rules themselves are tested from outside.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

mod arithmetic;
mod erik;
mod round_trips;
mod typed_resources;
mod uris;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(9323), failure_persistence: None, ..Config::default() }
}
