//! AES-256-GCM under a random key, or one stretched from a passphrase with Argon2id.

use argon2::{Algorithm, Argon2, Params, Version};
use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use holdmark_objects::{Fault, Result, fill_random};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use crate::encoding;

const FAILED: Fault = Fault::local("keys.cipher", "Try again with more free memory.");
const COST: Fault = Fault::refused("limit.key-stretching", "The file is damaged; use another copy.");
const EMPTY: Fault = Fault::local("passphrase.empty", "Choose a passphrase of several words.");

/// An AES key, which is wiped when dropped and has no `Debug`.
#[derive(Clone)]
pub struct SecretKey(Zeroizing<[u8; 32]>);

/// The inputs of Argon2id, other than the passphrase.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stretching {
    memory_kib: u32,
    passes: u32,
    #[serde(with = "encoding")]
    salt: [u8; 32],
}

impl SecretKey {
    pub(crate) fn random() -> Result<Self> {
        let mut key = Zeroizing::new([0; 32]);
        fill_random(&mut *key)?;
        Ok(Self(key))
    }

    pub(crate) fn from_hex(text: &str) -> Option<Self> {
        let mut key = Zeroizing::new([0; 32]);
        hex::decode_to_slice(text, &mut *key).ok().map(|()| Self(key))
    }

    pub(crate) fn to_hex(&self) -> Zeroizing<String> {
        Zeroizing::new(hex::encode(self.0.as_slice()))
    }

    fn cipher(&self) -> Option<LessSafeKey> {
        UnboundKey::new(&AES_256_GCM, &*self.0).ok().map(LessSafeKey::new)
    }

    /// The nonce, then the ciphertext. `label` is authenticated, so one secret cannot stand in for another.
    pub fn seal(&self, label: &[u8], plain: &[u8]) -> Result<Vec<u8>> {
        let mut nonce = [0; NONCE_LEN];
        fill_random(&mut nonce)?;
        let mut body = Zeroizing::new(Vec::with_capacity(plain.len() + AES_256_GCM.tag_len()));
        body.extend_from_slice(plain);
        let unique = Nonce::assume_unique_for_key(nonce);
        let done =
            self.cipher().and_then(|key| key.seal_in_place_append_tag(unique, Aad::from(label), &mut *body).ok());
        FAILED.unless(done.is_some(), "A secret could not be encrypted.")?;
        Ok([&nonce, body.as_slice()].concat())
    }

    /// `None` if the key is wrong or anything has been changed.
    pub fn open(&self, label: &[u8], sealed: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let (nonce, body) = sealed.split_first_chunk()?;
        let mut body = Zeroizing::new(body.to_vec());
        let nonce = Nonce::assume_unique_for_key(*nonce);
        let length = self.cipher()?.open_in_place(nonce, Aad::from(label), &mut body).ok()?.len();
        body.truncate(length);
        Some(body)
    }
}

impl Stretching {
    /// With a new random salt.
    pub fn new(memory_mib: u32, passes: u32) -> Result<Self> {
        let mut salt = [0; 32];
        fill_random(&mut salt)?;
        Ok(Self { memory_kib: memory_mib << 10, passes, salt })
    }

    /// Refuses an empty passphrase, and settings that a damaged file could use to exhaust the computer.
    pub fn key(&self, passphrase: &str) -> Result<SecretKey> {
        EMPTY.unless(!passphrase.is_empty(), "The passphrase is empty.")?;
        let affordable = self.memory_kib <= 256 << 10 && self.passes <= 16;
        COST.unless(affordable, "Key stretching asks for more than the limit of 256 MiB and 16 passes.")?;
        let params = Params::new(self.memory_kib, self.passes, 1, None);
        let params = params.map_err(|error| COST.because(format!("Key stretching is set wrongly: {error}.")))?;
        // An accent may be typed composed on one system and not on another.
        let passphrase = Zeroizing::new(passphrase.nfc().collect::<String>());
        let mut key = Zeroizing::new([0; 32]);
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into(passphrase.as_bytes(), &self.salt, &mut *key)
            .map_err(|error| FAILED.because(format!("The passphrase could not be stretched: {error}.")))?;
        Ok(SecretKey(key))
    }
}
