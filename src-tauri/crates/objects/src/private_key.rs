//! RSA private keys. `rsa` generates and converts them; aws-lc signs, in constant time.

use std::fmt;

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use der::Decode;
use pkcs8::{DecodePrivateKey, EncodePrivateKey, EncodePublicKey, EncryptedPrivateKeyInfoRef};

use rsa::pkcs1::DecodeRsaPrivateKey;
use zeroize::Zeroizing;

use crate::crypto::NO_RANDOMNESS;
use crate::{Action, Fault, Problem, PublicKey, Result, text};

const UNREADABLE: Fault =
    Fault::refused("key.unreadable", "Give an RSA private key as PKCS #1 or PKCS #8, in PEM or DER.");
const OLD_ENCRYPTION: Fault = Fault::refused(
    "key.old-encryption",
    "Convert it with `openssl pkcs8 -topk8 -v2 aes-256-cbc -in OLD -out NEW` and import the new file.",
);
pub(crate) const WRONG_PASSPHRASE: Fault =
    Fault::refused("key.wrong-passphrase", "Give the passphrase that this key file was encrypted with.")
        .action(Action::RetypePassphrase);

/// Wiped when dropped, and never shown: `Debug` prints only the key identifier.
pub struct PrivateKey {
    pair: RsaKeyPair,
    pkcs8: Zeroizing<Vec<u8>>,
    public: PublicKey,
}

impl PrivateKey {
    /// Makes a 2048-bit key, which takes about a tenth of a second.
    pub fn generate() -> Result<Self> {
        let key = rsa::PrivateKey::new(&mut getrandom::SysRng, 2048);
        Self::from_rsa(&key.map_err(|error| NO_RANDOMNESS.because(format!("No key could be made: {error}.")))?)
    }

    /// Reads PKCS #1 or PKCS #8, as PEM or DER. `passphrase` is called only for an encrypted key.
    pub fn import(bytes: &[u8], passphrase: impl FnOnce() -> Result<Zeroizing<String>>) -> Result<Self> {
        let old_style = bytes.windows(9).any(|window| window == b"DEK-Info:");
        OLD_ENCRYPTION.unless(!old_style, "The key uses OpenSSL's old MD5-based encryption.")?;
        let der = Zeroizing::new(text::unarmour(bytes, "PRIVATE KEY").unwrap_or_else(|| bytes.to_vec()));
        let Ok(encrypted) = EncryptedPrivateKeyInfoRef::from_der(&der) else { return Self::from_der(&der) };
        let plain = encrypted.decrypt(passphrase()?.as_bytes());
        Self::from_der(plain.map_err(|_| WRONG_PASSPHRASE.because("The passphrase does not open the key."))?.as_bytes())
    }

    /// Reads unencrypted PKCS #8 or PKCS #1.
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let key = rsa::PrivateKey::from_pkcs8_der(der).or_else(|_| rsa::PrivateKey::from_pkcs1_der(der));
        Self::from_rsa(&key.map_err(unreadable)?)
    }

    fn from_rsa(key: &rsa::PrivateKey) -> Result<Self> {
        let pkcs8 = key.to_pkcs8_der().map_err(unreadable)?.to_bytes();
        let spki = key.to_public_key().to_public_key_der().map_err(unreadable)?;
        let pair = RsaKeyPair::from_pkcs8(&pkcs8).map_err(unreadable)?;
        Ok(Self { pair, pkcs8, public: PublicKey::from_spki(spki.as_bytes())? })
    }

    /// The unencrypted PKCS #8 form, for sealing.
    pub fn expose_pkcs8(&self) -> &[u8] {
        &self.pkcs8
    }

    /// The half that may be shown and stored.
    pub fn public(&self) -> &PublicKey {
        &self.public
    }

    /// PKCS #1 v1.5 over the SHA-256 of `message`, which is given whole.
    pub fn sign(&self, message: &[u8]) -> Result<Vec<u8>> {
        let mut signature = vec![0; self.pair.public_modulus_len()];
        self.pair.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut signature).map_err(unreadable)?;
        Ok(signature)
    }
}

/// Drops the library's error, which could quote key material.
fn unreadable<E>(_: E) -> Problem {
    UNREADABLE.because("This is not a usable RSA private key.")
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PrivateKey({})", self.public.id())
    }
}
