//! Private keys: sealed in the state under one master key, or made for one signature and never stored.

mod cipher;
mod keyring;
mod one_time;
mod vault;

pub(crate) use cipher::{SecretKey, Stretching};
pub(crate) use one_time::SpareKey;
pub use vault::KeyProtection;
