//! Describes certificates, CRLs, signed objects and TALs.

use holdmark_objects::{
    Aspa, Certificate, Checklist, ContentType, Crl, Envelope, Manifest, Result, Roa, Role, Tal, text,
};
use serde_json::json;

use super::Description;

/// `None` if the bytes do not even resemble one of these.
pub(super) fn describe(bytes: &[u8]) -> Option<Description> {
    let unarmoured = text::unarmour(bytes, "");
    let der = unarmoured.as_deref().unwrap_or(bytes);
    if der.first() != Some(&0x30) {
        let start = text::decode(&bytes[..bytes.len().min(1 << 16)]).to_ascii_lowercase();
        let is_tal = start
            .lines()
            .any(|line| ["rsync://", "https://", "http://"].iter().any(|scheme| line.trim().starts_with(scheme)));
        return is_tal.then(|| described("tal", Tal::decode(bytes), tal));
    }
    Some(match ContentType::sniff(der) {
        Some(ContentType::Checklist | ContentType::DraftChecklist) => checklist(der),
        Some(ContentType::Manifest) => described("manifest", Manifest::decode(der), manifest),
        Some(ContentType::Roa) => described("roa", Roa::decode(der), |page, roa| {
            envelope(page.with("payloads", &roa.payloads), &roa.envelope)
        }),
        Some(ContentType::Aspa) => described("aspa", Aspa::decode(der), |page, aspa| {
            envelope(
                page.with("customer", aspa.content.customer).with("providers", &aspa.content.providers),
                &aspa.envelope,
            )
        }),
        Some(kind @ ContentType::Ghostbusters) => {
            described("ghostbusters", Envelope::decode(der, kind), |page, (signed, card)| {
                envelope(page.with("vcard", String::from_utf8_lossy(card).lines().collect::<Vec<_>>()), signed)
            })
        }
        Some(ContentType::Xml) => return None,
        // The first field of the signed part: a certificate's version is tagged, a CRL's is not.
        None => match first_field(der) {
            Some(0xa0) => described("certificate", Certificate::decode(der), certificate),
            Some(0x02 | 0x30) => described("crl", Crl::decode(der), crl),
            _ => described("unknown", Checklist::decode(der), |page, _| page),
        },
    })
}

fn first_field(der: &[u8]) -> Option<u8> {
    fn inside(value: &[u8]) -> Option<&[u8]> {
        let [0x30, length, rest @ ..] = value else { return None };
        rest.get(usize::from(length.saturating_sub(0x80))..)
    }
    inside(inside(der)?)?.first().copied()
}

fn described<T>(kind: &str, decoded: Result<T>, fill: impl FnOnce(Description, &T) -> Description) -> Description {
    match decoded {
        Ok(object) => fill(Description::new(kind), &object),
        Err(problem) => Description::new(kind).failed(problem),
    }
}

pub(super) fn checklist(der: &[u8]) -> Description {
    described("checklist", Checklist::decode(der), |page, checklist| {
        let entries = checklist
            .claims
            .entries
            .iter()
            .map(|entry| json!({ "digest": hex::encode(entry.digest), "name": entry.name }));
        envelope(
            page.with("resources", &checklist.claims.resources).with("entries", entries.collect::<Vec<_>>()),
            &checklist.envelope,
        )
    })
}

fn manifest(page: Description, manifest: &Manifest) -> Description {
    let files: Vec<_> =
        manifest.files().map(|(name, digest)| json!({ "digest": hex::encode(digest), "name": name })).collect();
    let page = page
        .with("number", manifest.number.to_string())
        .with("this_update", manifest.period.start)
        .with("next_update", manifest.period.end);
    envelope(page.with("files", files), &manifest.envelope)
}

fn envelope(mut page: Description, signed: &Envelope) -> Description {
    page.problems.extend(signed.check_signature().err());
    page.warnings.extend_from_slice(signed.slips());
    page.with("signing_time", signed.signing_time)
        .with("certificate", certificate(Description::new(""), &signed.certificate).details)
}

fn certificate(mut page: Description, certificate: &Certificate) -> Description {
    page.warnings.extend_from_slice(certificate.slips());
    let (issuer, access) = (certificate.issuer.as_ref(), certificate.ca_access());
    let (role, object) = match &certificate.role {
        Role::Ca(_) if issuer.is_none() => ("trust-anchor", None),
        Role::Ca(_) => ("ca", None),
        Role::EndEntity(object) => ("end-entity", object.as_ref()),
        Role::Router { .. } => ("router", None),
    };
    page.with("role", role)
        .with("serial", certificate.serial.to_hex())
        .with("subject", certificate.subject_name.to_string())
        .with("key_id", certificate.key_id.to_string())
        .with("not_before", certificate.validity.start)
        .with("not_after", certificate.validity.end)
        .with("resources", certificate.resources.listed())
        .with("inherits", Some(certificate.resources.inherited()).filter(|kinds| !kinds.is_empty()))
        .with("issuer", certificate.issuer_name.to_string())
        .with("issuer_key_id", issuer.map(|issuer| issuer.key_id.to_string()))
        .with("issuer_uri", issuer.map(|issuer| &issuer.certificate_uri))
        .with("crl_uri", issuer.map(|issuer| &issuer.crl_uri))
        .with("object_uri", object.map(ToString::to_string))
        .with("repository", access.map(|access| access.repository.as_str()))
        .with("manifest", access.map(|access| access.manifest.as_str()))
        .with("notify", access.and_then(|access| Some(access.notify.as_ref()?.as_str())))
}

fn crl(mut page: Description, crl: &Crl) -> Description {
    page.warnings.extend_from_slice(crl.slips());
    let revoked = crl.revoked().iter().map(|entry| json!({ "serial": entry.serial.to_hex(), "revoked_at": entry.at }));
    page.with("issuer", crl.issuer_name.to_string())
        .with("issuer_key_id", crl.issuer_key_id.to_string())
        .with("number", crl.number.to_string())
        .with("this_update", crl.period.start)
        .with("next_update", crl.period.end)
        .with("revoked", revoked.collect::<Vec<_>>())
}

fn tal(page: Description, tal: &Tal) -> Description {
    page.with("uris", tal.uris.iter().map(|uri| uri.as_str()).collect::<Vec<_>>())
        .with("key_id", tal.key.id().to_string())
}
