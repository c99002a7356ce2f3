//! Imports the key of a CA that another program runs.

mod key_file;
pub(crate) mod krill;
pub(crate) mod place;

use std::path::PathBuf;

use holdmark_authority::{ImportedKey, KrillSource};
use holdmark_formats::input;
use holdmark_objects::paths::{NamesPaths, Paths};
use holdmark_objects::{Action, Fault, Problem, Result, RsyncUri};
use key_file::Holds;
use krill::KrillCa;
use place::Place;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use zeroize::Zeroizing;

use crate::Lookup;

const UNRECOGNISED: Fault =
    Fault::refused("import.unrecognised", "Give Krill's data folder, a PKCS #12 file, or a key and its certificate.");
pub(crate) const SIGN_ONLY: Fault =
    Fault::refused("ca.sign-only", "Prefer a short expiry when you sign.").action(Action::SignOnly);

/// Where the key and its certificate are.
#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "from", rename_all = "kebab-case")]
pub enum ImportSource {
    /// In PEM, DER or PKCS #12.
    Files {
        /// The CA's private key.
        key: PathBuf,
        /// The CA certificate for that key. It may be the same file.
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

/// What some dropped files and folders offer for an import.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct ImportOffer {
    /// Krill's data folder.
    pub folder: Option<PathBuf>,
    /// The CAs in it.
    pub cas: Vec<KrillCa>,
    /// A file with a private key.
    pub key: Option<PathBuf>,
    /// A file with a certificate, which may be the same.
    pub cert: Option<PathBuf>,
}

impl ImportOffer {
    /// Internal: fails on anything that is none of these. No passphrase is asked for.
    #[doc(hidden)]
    pub fn of(paths: &[PathBuf]) -> Result<Self> {
        let mut offer = Self::default();
        for path in paths {
            if path.is_dir() {
                (offer.cas, offer.folder) = (krill::list(path)?, Some(path.clone()));
                continue;
            }
            let other =
                || UNRECOGNISED.because(format!("{} is neither a key nor a resource certificate.", path.display()));
            let holds = key_file::holds(path)?.ok_or_else(other)?;
            if holds != Holds::Certificate {
                offer.key = Some(path.clone());
            }
            if holds == Holds::Certificate || holds == Holds::Both && offer.cert.is_none() {
                offer.cert = Some(path.clone());
            }
        }
        Ok(offer)
    }
}

/// Internal: keys that have been read, and are yet to be stored.
pub struct Import {
    /// One for each resource class.
    pub keys: Vec<ImportedKey>,
    /// Where they can be followed.
    pub krill: Option<KrillSource>,
    /// For the user.
    pub warnings: Vec<Problem>,
}

/// Internal: for the service, which stores the keys.
#[doc(hidden)]
impl ImportSource {
    /// `name` chooses among Krill's CAs, and `ask` gives an encrypted key's passphrase.
    pub fn read(&self, name: &str, lookup: &Lookup<'_>, ask: impl Fn() -> Result<Zeroizing<String>>) -> Result<Import> {
        let mut warnings = Vec::new();
        let (keys, krill) = match self {
            Self::Krill { folder, ca } => {
                let source = krill::choose(folder, ca.as_deref(), name)?;
                (krill::read(&source)?, Some(source))
            }
            Self::Files { key, cert, cert_uri, crl_uri, passphrase_file } => {
                let parse = |uri: &Option<String>| uri.as_deref().map(|uri| uri.trim().parse::<RsyncUri>()).transpose();
                let given = [parse(cert_uri)?, parse(crl_uri)?];
                let passphrase = || passphrase_file.as_deref().map_or_else(&ask, input::read_passphrase);
                let (key, certificate, der) = key_file::read_pair(key, cert, &passphrase)?;
                let usual = Place::usual(&certificate).map_err(|problem| problem.about(cert.display()))?;
                let Place { certificate_uri, crl_uri, resources } =
                    usual.settled(&certificate, given, lookup, &mut warnings)?;
                (vec![ImportedKey { key, certificate: der, certificate_uri, crl_uri, inherited: resources }], None)
            }
        };
        let why = "Another program owns this CA's CRL and manifest, so Holdmark never publishes or revokes for it.";
        warnings.push(SIGN_ONLY.because(format!("The key is sign-only. {why}")));
        Ok(Import { keys, krill, warnings })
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
