//! Certificates, CRLs, every signed object, and keys.

#![no_main]

use holdmark_objects::{
    Aspa, Certificate, Checklist, ContentType, Crl, Envelope, Fault, Manifest, PrivateKey, PublicKey, Resources, Roa,
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut der = input.to_vec();
    holdmark_fuzz::signed_object(&mut der);
    if let Ok(certificate) = Certificate::decode(&der) {
        let held = certificate.resources.listed();
        assert_eq!(held.to_strings().join("\n").parse::<Resources>().as_ref(), Ok(&held));
        assert!(Resources::everything().difference(&held).intersection(&held).is_empty());
        assert!(!certificate.subject_name.to_string().is_empty());
    }
    if let Ok(crl) = Crl::decode(&der) {
        assert!(crl.revoked().iter().all(|entry| crl.revoked_at(entry.serial).is_some()));
    }
    if let Some(Ok((envelope, _))) = ContentType::sniff(&der).map(|kind| Envelope::decode(&der, kind)) {
        _ = envelope.check_signature();
    }
    _ = (Checklist::decode(&der), Manifest::decode(&der), Roa::decode(&der), Aspa::decode(&der));
    _ = PublicKey::from_spki(&der).map(|key| key.verifies(b"", &der));
    _ = PrivateKey::import(&der, || Err(Fault::local("fuzz", "").because("")));
});
