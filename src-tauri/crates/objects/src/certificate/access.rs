//! The addresses in a certificate: SIA, AIA and the CRL pointer (RFC 6487 sections 4.8.6 to 4.8.8).

use crate::oid::{self, RawOid};
use crate::reader::{Reader, tag};
use crate::slips::Slips;
use crate::uri::has_scheme;
use crate::{Fault, HttpsUri, KeyId, Result, RsyncUri};

const URI: u8 = tag::implicit(6);
pub(crate) const EXTRA: Fault = Fault::slip("certificate.extra-location", "RFC 6487 sections 4.8.6 to 4.8.8");

/// Where a CA publishes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CaAccess {
    /// The folder that it publishes in, with its last slash.
    pub repository: RsyncUri,
    /// Decoding does not check that it lies in `repository`; the validator does.
    pub manifest: RsyncUri,
    /// The RRDP notification file.
    pub notify: Option<HttpsUri>,
}

/// What a certificate claims about its issuer. The addresses stay text, so that nothing can connect to them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IssuerLinks {
    /// What the issuer is searched by.
    pub key_id: KeyId,
    /// Only a hint of where to look first: it may be wrong or out of date.
    pub certificate_uri: String,
    /// Never fetched: revocation is read from the CRL on the issuer's manifest.
    pub crl_uri: String,
}

/// The next GeneralName. One that is no usable URI is passed over: the caller insists on the URI that it needs.
fn read_uri<'a>(names: &mut Reader<'a>, slips: &mut Slips) -> Result<Option<&'a str>> {
    let (kind, name) = names.any("location")?;
    let is_plain = name.iter().fold(true, |plain, byte| plain & byte.is_ascii_graphic());
    let uri = std::str::from_utf8(name).ok().filter(|_| kind == URI && is_plain);
    if uri.is_none() {
        slips.note(EXTRA, "The certificate has an extra location that is not a URI in plain ASCII. It was ignored.");
    }
    Ok(uri)
}

/// Each access method with its URI, which is empty where the location is none.
fn read_descriptions<'a>(value: Reader<'a>, slips: &mut Slips) -> Result<Vec<(RawOid<'a>, &'a str)>> {
    let mut list = value.last(tag::SEQUENCE, "list of locations")?;
    let mut descriptions = Vec::new();
    while !list.is_empty() {
        let mut fields = list.sequence("location")?;
        descriptions.push((fields.oid("access method")?, read_uri(&mut fields, slips)?.unwrap_or_default()));
        fields.end("location")?;
    }
    Ok(descriptions)
}

/// Without a usable one, the point is still there by rsync.
fn first_notify(descriptions: &[(RawOid<'_>, &str)], slips: &mut Slips) -> Option<HttpsUri> {
    descriptions.iter().filter(|(method, _)| *method == oid::RPKI_NOTIFY).find_map(|(_, uri)| {
        uri.parse()
            .inspect_err(|_| slips.note(EXTRA, "The certificate's RRDP address is not HTTPS. It was ignored."))
            .ok()
    })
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

pub(super) fn read_ca_access(value: Reader<'_>, fault: Fault, slips: &mut Slips) -> Result<CaAccess> {
    let all = read_descriptions(value, slips)?;
    let names_object = all.iter().any(|(method, _)| *method == oid::SIGNED_OBJECT);
    fault.unless(!names_object, "A CA certificate must not point to a signed object.")?;
    Ok(CaAccess {
        repository: first_rsync(&all, oid::CA_REPOSITORY, "its repository", fault)?
            .parse::<RsyncUri>()?
            .into_directory(),
        manifest: first_rsync(&all, oid::RPKI_MANIFEST, "its manifest", fault)?.parse()?,
        notify: first_notify(&all, slips),
    })
}

pub(super) fn read_object_uri(value: Reader<'_>, fault: Fault, slips: &mut Slips) -> Result<RsyncUri> {
    let all = read_descriptions(value, slips)?;
    // One registry has put rpkiNotify here for years, and every validator lets it.
    let allowed = all.iter().all(|(method, _)| *method == oid::SIGNED_OBJECT || *method == oid::RPKI_NOTIFY);
    fault.unless(allowed, "An end-entity certificate may point only to its signed object.")?;
    first_rsync(&all, oid::SIGNED_OBJECT, "its signed object", fault)?.parse()
}

pub(super) fn read_issuer_uri(value: Reader<'_>, fault: Fault, slips: &mut Slips) -> Result<String> {
    let all = read_descriptions(value, slips)?;
    let allowed = all.iter().all(|(method, _)| *method == oid::CA_ISSUERS);
    fault.unless(allowed, "The authority information access may point only to the issuer's certificate.")?;
    first_rsync(&all, oid::CA_ISSUERS, "its issuer", fault).map(str::to_owned)
}

pub(super) fn read_crl_uri(value: Reader<'_>, fault: Fault, slips: &mut Slips) -> Result<String> {
    let mut points = value.last(tag::SEQUENCE, "list of CRL distribution points")?;
    let mut point = points.sequence("CRL distribution point")?;
    fault.unless(points.is_empty(), "The certificate has more than one CRL distribution point.")?;
    let name = point.optional(tag::field(0), "CRL distribution point")?;
    let name = name.filter(|name| point.is_empty() && name.at(tag::field(0)));
    let name =
        name.ok_or_else(|| fault.because("The CRL distribution point must have a full name and nothing else."))?;
    let (mut names, mut found) = (name.last(tag::field(0), "CRL distribution point")?, None);
    while !names.is_empty() {
        found = found.or(read_uri(&mut names, slips)?.filter(|uri| has_scheme(uri, "rsync://")));
    }
    found.map(str::to_owned).ok_or_else(|| fault.because("The certificate has no rsync address for its CRL."))
}
