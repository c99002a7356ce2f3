//! Sign-only CAs: a key and certificate that another program runs.

use holdmark_objects::write::Issuer;
use holdmark_objects::{Certificate, Fault, KeyId, PrivateKey, Resources, Result, RsyncUri};

use crate::Session;
use crate::keys::Usual;
use crate::model::{Ca, CaKind, Certified, Class, Key, KrillSource, Stage};
use crate::time::shown;

const EXPIRED: Fault = Fault::refused("import.expired", "Import the CA's current certificate.");
const INHERITS: Fault = Fault::refused("import.inherits", "Ask the parent for a certificate that lists its resources.");

/// A CA key with its certificate, and the two addresses that everything it signs must name.
#[derive(Debug)]
pub struct ImportedKey {
    /// Sealed under the master key on import. It must be the certificate's.
    pub key: PrivateKey,
    /// DER. It must be current, but its path is not validated here.
    pub certificate: Vec<u8>,
    /// Where its parent publishes it: the AIA of what it signs.
    pub certificate_uri: RsyncUri,
    /// Where the other program publishes its CRL. Some validators refuse a checklist that has it wrong.
    pub crl_uri: RsyncUri,
    /// What the certificate holds through "inherit", if that is known.
    pub inherited: Resources,
}

impl Session<'_> {
    /// Importing the same keys again brings their certificates up to date. Other keys replace them only with `force`.
    pub fn import(&self, name: &str, keys: Vec<ImportedKey>, force: bool) -> Result<()> {
        self.import_from(name, keys, None, force).map(drop)
    }

    /// Internal: as [`Session::import`], but the keys are followed in `krill`, and need no `force` to replace those
    /// that came from there. Gives the keys that the CA had before.
    #[doc(hidden)]
    pub fn import_from(
        &self,
        name: &str,
        keys: Vec<ImportedKey>,
        krill: Option<&KrillSource>,
        force: bool,
    ) -> Result<Vec<KeyId>> {
        let (mut ca, now) = (Ca::new(name, CaKind::Imported)?, self.now());
        for (index, imported) in keys.iter().enumerate() {
            let certificate = Certificate::decode(&imported.certificate)?;
            Issuer::new(&imported.key, &certificate, imported.certificate_uri.clone(), imported.crl_uri.clone())?;
            let ended = format!("The certificate expired on {}.", shown(certificate.validity.end));
            EXPIRED.unless(!certificate.validity.is_past(now), &ended)?;
            let mut certified = Certified::new(imported.certificate.clone(), imported.certificate_uri.clone())?;
            certified.resources = certificate.resources.resolve(&imported.inherited);
            let unknown = "The certificate inherits all its resources, and its issuer was not found.";
            INHERITS.unless(!certified.resources.is_empty(), unknown)?;
            let directory = certificate.ca_access().map_or(&imported.crl_uri, |access| &access.repository);
            let mut key = Key::new(certificate.key_id, Stage::Current, directory.clone())?;
            (key.crl_uri, key.certified) = (imported.crl_uri.clone(), Some(certified));
            ca.classes.push(Class { name: index.to_string(), keys: vec![key], ..Class::default() });
        }
        let findings = self.store.findings();
        let replaces = |old: &Ca| {
            let is_next = krill.is_some_and(|krill| findings.source_of(old) == Some(krill)) && !is_older(&ca, old);
            old.kind == CaKind::Imported && (force || is_next || old.keys().all(|key| ca.key(key.id).is_some()))
        };
        let claim = || {
            let lock = self.lock(name)?;
            if self.store.ca(name)?.is_some_and(|old| replaces(&old)) {
                return Ok(lock);
            }
            drop(lock);
            self.claim(name)
        };
        drop(claim()?);
        let protection = self.protection_for_new(CaKind::Imported, Usual::Needed)?;
        let _lock = claim()?;
        ca.unsaved.protection = Some(protection);
        for imported in &keys {
            self.keep_key(&mut ca, &imported.key)?;
        }
        ca.note(now, format!("Imported a sign-only key for {}.", ca.resources(now).summary()));
        let old = self.store.ca(name)?.filter(|old| old.kind == CaKind::Imported);
        let before: Vec<KeyId> = old.iter().flat_map(Ca::keys).map(|key| key.id).collect();
        self.store.save_brought(&mut ca, &[], &before, false)?;
        self.start_following(&ca, old.as_ref(), krill).map(|()| before)
    }
}

/// Whether `new` comes from an earlier state of the program that runs the CA, such as a backup.
fn is_older(new: &Ca, old: &Ca) -> bool {
    let start = |key: &Key| key.certificate().ok().map(|certificate| certificate.validity.start);
    new.keys().any(|key| old.keys().any(|other| other.directory == key.directory && start(key) < start(other)))
}
