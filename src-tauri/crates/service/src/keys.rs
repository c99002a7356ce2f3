//! How the keys are kept, and sealing them anew.

use holdmark_authority::OtherKey;
pub use holdmark_authority::{KeyOwner, KeyProtection, KeysReport};
use holdmark_objects::Result;

use crate::ca::host::NEEDED;
use crate::service::named_file;
use crate::{Job, Service};

/// The variable that names a file whose first line is the next passphrase.
const NEW_PASSPHRASE_FILE: &str = "HOLDMARK_NEW_PASSPHRASE_FILE";

impl Service {
    /// Asks nobody anything, and uses no network.
    pub fn keys_status(&self, job: &Job) -> Result<KeysReport> {
        if !self.authority.has_state() {
            return Ok(KeysReport::empty());
        }
        let others = Vec::from_iter(self.server_if_any()?.as_ref().map(server_key));
        let mut report = self.with_cas(job, |cas| cas.keys_report(&others))?;
        report.warnings.extend(self.own_schedule().key_trouble(job)?);
        Ok(report)
    }

    /// Seals every key that opens, and the proxy's password, under the keyring, or under a new passphrase. Those that do not are problems.
    pub fn keys_protect(&self, under: KeyProtection, job: &Job) -> Result<KeysReport> {
        let mut server = self.server_if_any()?;
        let mut others = Vec::from_iter(server.as_ref().map(server_key));
        let file = named_file(NEW_PASSPHRASE_FILE);
        // The report tells of a weak one.
        let chosen =
            || self.chosen_passphrase(file.as_deref(), "Choose a new passphrase for the keys", &mut Vec::new());
        let remedy = format!("Run this in a terminal, or set {NEW_PASSPHRASE_FILE} to a file that holds it.");
        let mut new = None;
        let passphrase = || {
            let chosen =
                chosen().map_err(|problem| if problem.is(NEEDED) { problem.with_remedy(remedy) } else { problem });
            chosen.inspect(|chosen| new = Some(chosen.clone()))
        };
        let mut problems = self.with_cas(job, |cas| cas.protect_keys(under, passphrase, &mut others))?;
        server.iter_mut().zip(others).try_for_each(|(server, key)| server.set_sealed_key(key.sealed))?;
        problems.extend(self.uplink().protect_password(new.as_ref().map(|new| new.as_str())).err());
        let mut report = self.keys_status(job)?;
        if problems.is_empty() && self.uplink().status().proxy_user.is_some() {
            report.summary += " The proxy's password is sealed anew.";
        }
        report.problems = problems;
        Ok(report)
    }
}

fn server_key(server: &holdmark_server::Store) -> OtherKey {
    let settings = server.settings();
    OtherKey {
        owner: "the publication server".into(),
        id: settings.identity.key().id(),
        sealed: settings.sealed_key.clone(),
    }
}
