//! Imports the key of a CA that another program runs.

pub(crate) mod krill;
pub(crate) mod place;

use std::path::{Path, PathBuf};

use holdmark_authority::ImportedKey;
use holdmark_formats::input;
use holdmark_objects::paths::{NamesPaths, Paths};
use holdmark_objects::{Action, Certificate, Fault, PrivateKey, Problem, Result, RsyncUri, text};
pub use place::Lookup;
use place::Place;
use serde::Deserialize;
use ts_rs::TS;
use zeroize::Zeroizing;

pub(crate) const SIGN_ONLY: Fault =
    Fault::refused("ca.sign-only", "Prefer a short expiry when you sign.").action(Action::SignOnly);

/// Where the key and its certificate are.
#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "from", rename_all = "kebab-case")]
pub enum ImportSource {
    /// As separate files, in PEM or DER.
    Files {
        /// The CA's private key.
        key: PathBuf,
        /// The CA certificate for that key.
        cert: PathBuf,
        /// Where that certificate is published. Else it is looked up in the RPKI.
        cert_uri: Option<String>,
        /// Where the CA's CRL is published. Else it is looked up too.
        crl_uri: Option<String>,
        /// For an encrypted key, in place of asking.
        passphrase_file: Option<PathBuf>,
    },
    /// In Krill's own storage, which also has the addresses.
    Krill {
        /// Krill's data folder.
        folder: PathBuf,
        /// Needed only if Krill has several CAs and none has the name given.
        ca: Option<String>,
    },
}

/// Internal: for the service, which stores the keys.
#[doc(hidden)]
impl ImportSource {
    /// The keys, and the warnings. `name` chooses among Krill's CAs, and `ask` gives an encrypted key's passphrase.
    pub fn read(
        &self,
        name: &str,
        lookup: &Lookup<'_>,
        ask: impl FnOnce() -> Result<Zeroizing<String>>,
    ) -> Result<(Vec<ImportedKey>, Vec<Problem>)> {
        let mut warnings = Vec::new();
        let keys = match self {
            Self::Krill { folder, ca } => krill::read(folder, ca.as_deref(), name)?,
            Self::Files { key, cert, cert_uri, crl_uri, passphrase_file } => {
                let parse = |uri: &Option<String>| uri.as_deref().map(|uri| uri.trim().parse::<RsyncUri>()).transpose();
                let given = [parse(cert_uri)?, parse(crl_uri)?];
                let (der, certificate) = read_certificate(cert)?;
                let key = read_key(key, || passphrase_file.as_deref().map_or_else(ask, input::read_passphrase))?;
                let usual = Place::usual(&certificate).map_err(|problem| problem.about(cert.display()))?;
                let Place { certificate_uri, crl_uri, resources } =
                    usual.settled(&certificate, given, lookup, &mut warnings)?;
                vec![ImportedKey { key, certificate: der, certificate_uri, crl_uri, inherited: resources }]
            }
        };
        let why = "Another program owns this CA's CRL and manifest, so Holdmark never publishes or revokes for it.";
        warnings.push(SIGN_ONLY.because(format!("The key is sign-only. {why}")));
        Ok((keys, warnings))
    }
}

impl NamesPaths for ImportSource {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        match self {
            Self::Files { key, cert, passphrase_file, cert_uri: _, crl_uri: _ } => {
                paths.read.extend([&*key, cert].into_iter().chain(&*passphrase_file).map(PathBuf::as_path));
            }
            Self::Krill { folder, ca: _ } => folder.add_paths(paths),
        }
    }
}

fn read_key(path: &Path, passphrase: impl FnOnce() -> Result<Zeroizing<String>>) -> Result<PrivateKey> {
    let bytes = Zeroizing::new(input::read(path, input::TEXT_LIMIT)?);
    PrivateKey::import(&bytes, passphrase).map_err(|problem| problem.about(path.display()))
}

fn read_certificate(path: &Path) -> Result<(Vec<u8>, Certificate)> {
    let bytes = input::read(path, holdmark_objects::MAX_OBJECT_BYTES as u64)?;
    let der = text::unarmour(&bytes, "CERTIFICATE").unwrap_or(bytes);
    let about = |problem: Problem| problem.about(path.display()).with_remedy("Give the CA's own resource certificate.");
    Certificate::decode(&der).map(|certificate| (der, certificate)).map_err(about)
}
