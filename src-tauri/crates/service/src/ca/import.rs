//! Imports the key of a CA that another program runs.

use std::path::{Path, PathBuf};

use holdmark_authority::ImportedKey;
use holdmark_objects::{Certificate, Fault, PrivateKey, Problem, Resources, Result, RsyncUri, text};
use serde::Deserialize;
use ts_rs::TS;
use zeroize::Zeroizing;

use super::{CaReport, krill};
use crate::{Job, Service, input, service};

const NOT_CA: Fault = Fault::refused("import.not-a-ca", "Give the CA's own resource certificate.");
const GUESSED: Fault = Fault::refused(
    "import.address-guessed",
    "Some validators need it to be right. If it is not, import again with --cert-uri and --crl-uri.",
);
const SIGN_ONLY: Fault = Fault::refused("ca.sign-only", "Prefer a short expiry when you sign.");

#[derive(Clone, Debug, Deserialize, TS)]
#[ts(export)]
pub struct ImportRequest {
    pub name: String,
    pub source: ImportSource,
    /// Replace an imported CA of this name that has other keys.
    #[serde(default)]
    pub force: bool,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "from", rename_all = "kebab-case")]
pub enum ImportSource {
    Files {
        key: PathBuf,
        cert: PathBuf,
        cert_uri: Option<String>,
        crl_uri: Option<String>,
        /// For an encrypted key, in place of asking.
        passphrase_file: Option<PathBuf>,
    },
    Krill {
        folder: PathBuf,
        /// Needed only if Krill has several CAs and none has the name given.
        ca: Option<String>,
    },
}

impl Service {
    pub fn ca_import(&self, request: &ImportRequest, job: &Job) -> Result<CaReport> {
        let mut warnings = Vec::new();
        let keys = match &request.source {
            ImportSource::Krill { folder, ca } => krill::read(folder, ca.as_deref(), &request.name)?,
            ImportSource::Files { key, cert, cert_uri, crl_uri, passphrase_file } => {
                let parse = |uri: &Option<String>| uri.as_deref().map(|uri| uri.trim().parse()).transpose();
                let (cert_uri, crl_uri) = (parse(cert_uri)?, parse(crl_uri)?);
                let (der, certificate) = read_certificate(cert)?;
                let key = self.read_key(key, passphrase_file.as_deref())?;
                let (guessed_cert, guessed_crl) =
                    usual_addresses(&certificate).map_err(|problem| problem.about(cert.display()))?;
                let mut choose = |given: Option<RsyncUri>, guess: RsyncUri, what: &str| {
                    given.unwrap_or_else(|| {
                        warnings.push(GUESSED.because(format!("The {what} is assumed to be published at {guess}.")));
                        guess
                    })
                };
                let certificate_uri = choose(cert_uri, guessed_cert, "certificate");
                let crl_uri = choose(crl_uri, guessed_crl, "CRL");
                vec![ImportedKey { key, certificate: der, certificate_uri, crl_uri, inherited: Resources::default() }]
            }
        };
        let why = "Another program owns this CA's CRL and manifest, so Holdmark never publishes or revokes for it.";
        warnings.push(SIGN_ONLY.because(format!("The key is sign-only. {why}")));
        self.with_cas(job, |cas| {
            cas.import(&request.name, keys, request.force)?;
            Ok(CaReport { ca: cas.status(&request.name)?, warnings })
        })
    }

    fn read_key(&self, path: &Path, passphrase_file: Option<&Path>) -> Result<PrivateKey> {
        let bytes = Zeroizing::new(input::read(path, input::TEXT_LIMIT)?);
        let ask = || self.required_passphrase("Passphrase of the key file", false, "The key file is encrypted.");
        PrivateKey::import(&bytes, || passphrase_file.map_or_else(ask, service::read_passphrase))
            .map_err(|problem| problem.about(path.display()))
    }
}

fn read_certificate(path: &Path) -> Result<(Vec<u8>, Certificate)> {
    let bytes = input::read(path, holdmark_objects::MAX_OBJECT_BYTES as u64)?;
    let der = text::unarmour(&bytes, "CERTIFICATE").unwrap_or(bytes);
    let about = |problem: Problem| problem.about(path.display()).with_remedy("Give the CA's own resource certificate.");
    Certificate::decode(&der).map(|certificate| (der, certificate)).map_err(about)
}

/// Where RFC 6481 section 2.2 would have the certificate and the CRL: each named after the key, like the manifest.
fn usual_addresses(certificate: &Certificate) -> Result<(RsyncUri, RsyncUri)> {
    let access = certificate.ca_access().ok_or_else(|| NOT_CA.because("This is not a CA certificate."))?;
    let stem = access.manifest.split().1.trim_end_matches(".mft");
    let issuer_crl = certificate.issuer.as_ref().and_then(|links| links.crl_uri.parse::<RsyncUri>().ok());
    let folder = issuer_crl.as_ref().map_or(access.repository.as_str(), |crl| crl.split().0);
    Ok((format!("{folder}{stem}.cer").parse()?, access.repository.join(&format!("{stem}.crl"))?))
}
