//! The addresses in a certificate: SIA, AIA and the CRL pointer (RFC 6487 sections 4.8.6 to 4.8.8).

use crate::oid::{self, RawOid};
use crate::reader::{Reader, tag};
use crate::uri::has_scheme;
use crate::{Fault, HttpsUri, KeyId, Result, RsyncUri};

const URI: u8 = tag::implicit(6);

/// Where a CA publishes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CaAccess {
    /// A directory.
    pub repository: RsyncUri,
    pub manifest: RsyncUri,
    /// The RRDP notification file.
    pub notify: Option<HttpsUri>,
}

/// What a certificate claims about its issuer. The addresses stay text, so that nothing can connect to them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IssuerLinks {
    pub key_id: KeyId,
    pub certificate_uri: String,
    pub crl_uri: String,
}

fn read_uri<'a>(names: &mut Reader<'a>, fault: Fault) -> Result<&'a str> {
    fault.unless(names.at(URI), "A location in the certificate is not a URI.")?;
    let uri = names.ascii(URI, "URI")?;
    let plain = uri.bytes().fold(true, |plain, byte| plain & byte.is_ascii_graphic());
    fault.unless(plain, "A URI in the certificate has spaces or control characters.")?;
    Ok(uri)
}

fn read_descriptions(value: Reader<'_>, fault: Fault) -> Result<Vec<(RawOid<'_>, &str)>> {
    let mut list = value.last(tag::SEQUENCE, "list of locations")?;
    let mut descriptions = Vec::new();
    while !list.is_empty() {
        let mut fields = list.sequence("location")?;
        descriptions.push((fields.oid("access method")?, read_uri(&mut fields, fault)?));
        fields.end("location")?;
    }
    Ok(descriptions)
}

fn first_rsync<'a>(
    descriptions: &[(RawOid<'_>, &'a str)],
    method: oid::Oid,
    what: &str,
    fault: Fault,
) -> Result<&'a str> {
    let found = descriptions.iter().find(|(found, uri)| *found == method && has_scheme(uri, "rsync://"));
    found.map(|(_, uri)| *uri).ok_or_else(|| fault.because(format!("The certificate has no rsync address for {what}.")))
}

pub(super) fn read_ca_access(value: Reader<'_>, fault: Fault) -> Result<CaAccess> {
    let all = read_descriptions(value, fault)?;
    let names_object = all.iter().any(|(method, _)| *method == oid::SIGNED_OBJECT);
    fault.unless(!names_object, "A CA certificate must not point to a signed object.")?;
    Ok(CaAccess {
        repository: first_rsync(&all, oid::CA_REPOSITORY, "its repository", fault)?
            .parse::<RsyncUri>()?
            .into_directory(),
        manifest: first_rsync(&all, oid::RPKI_MANIFEST, "its manifest", fault)?.parse()?,
        notify: all.iter().find(|(method, _)| *method == oid::RPKI_NOTIFY).map(|(_, uri)| uri.parse()).transpose()?,
    })
}

pub(super) fn read_object_uri(value: Reader<'_>, fault: Fault) -> Result<RsyncUri> {
    let all = read_descriptions(value, fault)?;
    // One registry has put rpkiNotify here for years, and every validator lets it.
    let allowed = all.iter().all(|(method, _)| *method == oid::SIGNED_OBJECT || *method == oid::RPKI_NOTIFY);
    fault.unless(allowed, "An end-entity certificate may point only to its signed object.")?;
    first_rsync(&all, oid::SIGNED_OBJECT, "its signed object", fault)?.parse()
}

pub(super) fn read_issuer_uri(value: Reader<'_>, fault: Fault) -> Result<String> {
    let all = read_descriptions(value, fault)?;
    let allowed = all.iter().all(|(method, _)| *method == oid::CA_ISSUERS);
    fault.unless(allowed, "The authority information access may point only to the issuer's certificate.")?;
    first_rsync(&all, oid::CA_ISSUERS, "its issuer", fault).map(str::to_owned)
}

pub(super) fn read_crl_uri(value: Reader<'_>, fault: Fault) -> Result<String> {
    let mut points = value.last(tag::SEQUENCE, "list of CRL distribution points")?;
    let mut point = points.sequence("CRL distribution point")?;
    fault.unless(points.is_empty(), "The certificate has more than one CRL distribution point.")?;
    let name = point.optional(tag::field(0), "CRL distribution point")?;
    let name = name.filter(|name| point.is_empty() && name.at(tag::field(0)));
    let name =
        name.ok_or_else(|| fault.because("The CRL distribution point must have a full name and nothing else."))?;
    let (mut names, mut found) = (name.last(tag::field(0), "CRL distribution point")?, None);
    while !names.is_empty() {
        found = found.or(Some(read_uri(&mut names, fault)?).filter(|uri| has_scheme(uri, "rsync://")));
    }
    found.map(str::to_owned).ok_or_else(|| fault.because("The certificate has no rsync address for its CRL."))
}
