//! The extensions of a resource certificate (RFC 6487 section 4.8).

use der::asn1::Ia5String;
use x509_cert::ext::Extension;
use x509_cert::ext::pkix::certpolicy::PolicyInformation;
use x509_cert::ext::pkix::crl::dp::DistributionPoint;
use x509_cert::ext::pkix::name::{DistributionPointName, GeneralName};
use x509_cert::ext::pkix::{AccessDescription, BasicConstraints, KeyUsage, KeyUsages};

use super::pkix::extension;
use super::resources;
use crate::oid::{self, Oid};
use crate::{CaAccess, CertifiedResources, Result, RsyncUri};

fn uri(text: &str) -> Result<GeneralName> {
    Ok(GeneralName::UniformResourceIdentifier(Ia5String::new(text)?))
}

fn location(access_method: Oid, text: &str) -> Result<AccessDescription> {
    Ok(AccessDescription { access_method, access_location: uri(text)? })
}

pub(super) fn of_ca(access: &CaAccess) -> Result<Vec<Extension>> {
    let mut locations = vec![
        location(oid::CA_REPOSITORY, access.repository.as_str())?,
        location(oid::RPKI_MANIFEST, access.manifest.as_str())?,
    ];
    if let Some(notify) = &access.notify {
        locations.push(location(oid::RPKI_NOTIFY, notify.as_str())?);
    }
    Ok(vec![
        extension(oid::BASIC_CONSTRAINTS, true, &BasicConstraints { ca: true, path_len_constraint: None })?,
        extension(oid::KEY_USAGE, true, &KeyUsage(KeyUsages::KeyCertSign | KeyUsages::CRLSign))?,
        extension(oid::SUBJECT_ACCESS, false, &locations)?,
    ])
}

pub(super) fn of_end_entity(published_at: Option<&RsyncUri>) -> Result<Vec<Extension>> {
    let mut all = vec![extension(oid::KEY_USAGE, true, &KeyUsage(KeyUsages::DigitalSignature.into()))?];
    if let Some(uri) = published_at {
        all.push(extension(oid::SUBJECT_ACCESS, false, &vec![location(oid::SIGNED_OBJECT, uri.as_str())?])?);
    }
    Ok(all)
}

pub(super) fn of_issuer(certificate: &RsyncUri, crl: &RsyncUri) -> Result<Vec<Extension>> {
    let distribution_point = Some(DistributionPointName::FullName(vec![uri(crl.as_str())?]));
    let point = DistributionPoint { distribution_point, reasons: None, crl_issuer: None };
    Ok(vec![
        extension(oid::CRL_POINTS, false, &vec![point])?,
        extension(oid::AUTHORITY_ACCESS, false, &vec![location(oid::CA_ISSUERS, certificate.as_str())?])?,
    ])
}

pub(super) fn of_resources(held: &CertifiedResources) -> Result<Vec<Extension>> {
    let policy = PolicyInformation { policy_identifier: oid::RPKI_POLICY, policy_qualifiers: None };
    let mut all = vec![extension(oid::POLICIES, true, &vec![policy])?];
    if let Some(addresses) = resources::addresses(held)? {
        all.push(extension(oid::IP_RESOURCES, true, &addresses)?);
    }
    if let Some(asns) = resources::asns(held) {
        all.push(extension(oid::AS_RESOURCES, true, &asns)?);
    }
    Ok(all)
}
