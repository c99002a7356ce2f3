//! Private keys: sealed in the state by the vault, or made for one signature and never stored.

mod one_time;
mod sealed;

pub(crate) use one_time::SpareKey;
pub(crate) use sealed::COMPARTMENT;
