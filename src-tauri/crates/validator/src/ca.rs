//! A CA whose certificate has a valid path to a trust anchor, and the checks on what it issued (RFC 6487 section 7).

use std::fmt::Display;
use std::sync::Arc;

use holdmark_objects::{
    CaAccess, Certificate, Fault, KeyId, Name, Period, Problem, PublicKey, Resources, Result, Tal, Timestamp, when,
};

/// The most CAs on one path, the trust anchor included. It bounds recursion; real paths have five or fewer.
pub const MAX_DEPTH: usize = 32;

const ASK_ISSUER: &str = "Ask the holder of the resources to have it issued again.";
const PATH_RULE: &str = "RFC 6487 section 7.2";
pub(crate) const NOT_YET_VALID: Fault =
    Fault::refused("certificate.not-yet-valid", "Check this computer's clock, or wait until then.").rule(PATH_RULE);
pub(crate) const EXPIRED: Fault =
    Fault::refused("certificate.expired", "Check this computer's clock; if it is right, ask for a new one.")
        .rule(PATH_RULE);
const WRONG_ISSUER: Fault = Fault::refused("certificate.wrong-issuer", ASK_ISSUER).rule(PATH_RULE);
pub(crate) const BAD_SIGNATURE: Fault =
    Fault::refused("certificate.bad-signature", "Do not rely on it: it is forged or damaged.").rule(PATH_RULE);
pub(crate) const BEYOND_ISSUER: Fault =
    Fault::refused("certificate.beyond-issuer", ASK_ISSUER).rule("RFC 6487 section 7.1");
const NOT_A_CA: Fault = Fault::refused("certificate.not-a-ca", ASK_ISSUER).rule("RFC 6487 section 4.8.1");
pub(crate) const SPELLING: Fault = Fault::slip("certificate.issuer-spelling", "RFC 5280 section 4.1.2.6");
const LOOP: Fault = Fault::refused("certificate.loop", "Tell the operator of the issuing CA.").rule(PATH_RULE);
pub(crate) const TOO_DEEP: Fault =
    Fault::refused("limit.path-depth", "Ask for a CA nearer to the trust anchor to be used.").rule(PATH_RULE);
const WRONG_ANCHOR: Fault =
    Fault::refused("anchor.wrong-certificate", "Check that the TAL is current, and tell its publisher if it is.")
        .rule("RFC 8630 section 3");

/// The keys above a CA, nearest first.
#[derive(Debug)]
struct Lineage {
    key_id: KeyId,
    above: Option<Arc<Lineage>>,
}

/// A CA whose certificate was signed, in date and within its issuer's resources all the way up to some TAL.
///
/// Made only from a TAL, or inside this crate from a valid CA's [`crate::Point`]. The type does not say which TAL or
/// which time, nor that the CA is still unrevoked: use one only within the run that made it.
#[derive(Clone, Debug)]
pub struct ValidCa {
    uri: String,
    name: Name,
    key: PublicKey,
    resources: Resources,
    access: CaAccess,
    validity: Period,
    lineage: Arc<Lineage>,
    /// Of its certificate, each naming it.
    slips: Vec<Problem>,
}

impl ValidCa {
    /// Checks a trust anchor's certificate, found at `uri`.
    pub fn anchor(tal: &Tal, uri: &str, der: &[u8], at: Timestamp) -> Result<Self> {
        let certificate = Certificate::decode(der)?;
        WRONG_ANCHOR.unless(certificate.rsa_key() == Some(&tal.key), "The certificate does not have the TAL's key.")?;
        WRONG_ANCHOR.unless(certificate.issuer.is_none(), "The trust anchor's certificate is not self-signed.")?;
        check_validity(certificate.validity, at)?;
        Self::new(&certificate, uri.to_owned(), certificate.resources.listed(), None)
    }

    fn new(certificate: &Certificate, uri: String, resources: Resources, above: Option<Arc<Lineage>>) -> Result<Self> {
        let found = certificate.rsa_key().zip(certificate.ca_access());
        let (key, access) = found.ok_or_else(|| NOT_A_CA.because("The certificate is not a CA certificate."))?;
        Ok(Self {
            slips: certificate.slips().iter().map(|slip| slip.clone().about(&uri)).collect(),
            uri,
            name: certificate.subject_name.clone(),
            key: key.clone(),
            resources,
            access: access.clone(),
            validity: certificate.validity,
            lineage: Arc::new(Lineage { key_id: certificate.key_id, above }),
        })
    }

    /// For a certificate that has passed every check on what this CA issued.
    pub(crate) fn child(&self, certificate: &Certificate, uri: String) -> Result<Self> {
        let loops = self.keys().any(|key_id| key_id == certificate.key_id);
        LOOP.unless(!loops, "The certificate is for a key that stands above it in its own path.")?;
        TOO_DEEP.unless(self.depth() < MAX_DEPTH, "The path is longer than the limit of 32 CAs.")?;
        let resources = certificate.resources.resolve(&self.resources);
        let mut child = Self::new(certificate, uri, resources, Some(self.lineage.clone()))?;
        child.slips.extend(self.misspelling(&certificate.issuer_name).map(|slip| slip.about(&child.uri)));
        Ok(child)
    }

    pub(crate) fn slips(&self) -> &[Problem] {
        &self.slips
    }

    /// All slips of something that this CA issued: its `own`, and how it spells `issuer`. Each names the `object`.
    pub(crate) fn slips_in(&self, own: &[Problem], issuer: &Name, object: impl Display) -> Vec<Problem> {
        own.iter().cloned().chain(self.misspelling(issuer)).map(|slip| slip.about(&object)).collect()
    }

    fn misspelling(&self, issuer: &Name) -> Option<Problem> {
        let message = "It names its issuer in another case, spacing or string type than the issuer's certificate does.";
        (*issuer != self.name && issuer.matches(&self.name)).then(|| SPELLING.because(message))
    }

    fn keys(&self) -> impl Iterator<Item = KeyId> {
        std::iter::successors(Some(&self.lineage), |link| link.above.as_ref()).map(|link| link.key_id)
    }

    pub(crate) fn issuer(&self) -> Option<KeyId> {
        self.keys().nth(1)
    }

    /// The key at the top of its path.
    pub fn anchor_key(&self) -> KeyId {
        self.keys().last().unwrap_or(self.lineage.key_id)
    }

    /// 1 for a trust anchor.
    pub fn depth(&self) -> usize {
        self.keys().count()
    }

    /// The checks on an issued certificate that need neither the signature nor the CRL.
    pub(crate) fn check_issued(&self, certificate: &Certificate, at: Timestamp) -> Result<()> {
        let named = certificate.issuer.as_ref().is_some_and(|issuer| issuer.key_id == self.key.id());
        WRONG_ISSUER.unless(named, "The certificate names another key as its issuer.")?;
        if !certificate.issuer_name.matches(&self.name) {
            let (have, want) = (&certificate.issuer_name, &self.name);
            return Err(
                WRONG_ISSUER.because(format!("The certificate names its issuer {have}, but that CA is {want}."))
            );
        }
        check_validity(certificate.validity, at)?;
        if !certificate.resources.is_within(&self.resources) {
            let beyond = certificate.resources.listed().difference(&self.resources).summary();
            return Err(
                BEYOND_ISSUER.because(format!("The certificate lists {beyond}, which its issuer does not hold."))
            );
        }
        Ok(())
    }

    /// Where the certificate was found.
    pub fn uri(&self) -> &str {
        &self.uri
    }

    pub(crate) fn name(&self) -> &Name {
        &self.name
    }

    /// The key that everything it issues must be signed with.
    pub fn key(&self) -> &PublicKey {
        &self.key
    }

    /// With what it inherits filled in.
    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    /// Where it publishes. Only addresses from here, or from a TAL, may be contacted.
    pub fn access(&self) -> &CaAccess {
        &self.access
    }

    /// Of its own certificate alone: one above it may end sooner.
    pub fn validity(&self) -> Period {
        self.validity
    }
}

pub(crate) fn check_validity(validity: Period, at: Timestamp) -> Result<()> {
    if validity.is_future(at) {
        return Err(
            NOT_YET_VALID.because(format!("The certificate is not valid until {}.", when::show(validity.start)))
        );
    }
    if validity.is_past(at) {
        return Err(EXPIRED.because(format!("The certificate expired on {}.", when::show(validity.end))));
    }
    Ok(())
}
