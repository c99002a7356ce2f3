//! The certificates that a pass rested on, in a form that can be kept.

use crate::Link;

/// One CA certificate, and where it was published.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathCertificate {
    /// Where it was found.
    pub uri: String,
    /// The bytes that were published. They are kept, since a revoked certificate is withdrawn.
    pub der: Vec<u8>,
}

impl PathCertificate {
    /// For one that has been kept.
    pub fn new(uri: String, der: Vec<u8>) -> Self {
        Self { uri, der }
    }
}

/// CA certificates from a trust anchor down.
///
/// Anyone can collect one, so it proves nothing. Given to [`crate::Case::once_valid_by`], each certificate is checked
/// against its parent's key before that parent's CRLs are searched for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path(Vec<PathCertificate>);

impl Path {
    pub(crate) fn of(links: &[Link]) -> Self {
        links.iter().map(|link| PathCertificate::new(link.uri.clone(), link.der.clone())).collect()
    }

    /// The trust anchor's first.
    pub fn certificates(&self) -> &[PathCertificate] {
        &self.0
    }
}

impl FromIterator<PathCertificate> for Path {
    fn from_iter<I: IntoIterator<Item = PathCertificate>>(certificates: I) -> Self {
        Self(certificates.into_iter().collect())
    }
}
