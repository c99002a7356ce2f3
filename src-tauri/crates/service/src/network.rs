//! The way out of this computer's network: the proxy, a relay, and a test of both.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use holdmark_fetch::uplink::{Asker, Uplink};
pub use holdmark_fetch::uplink::{
    ConnectionTest, NetworkChange, NetworkStatus, Password, Probe, ProbeKind, RelayUse, SnapshotAnswer,
    SnapshotQuestion,
};
use holdmark_objects::Result;
use holdmark_schedule::PASSPHRASE_FILE;
use holdmark_vault::{Purpose, Warden};
use serde::Deserialize;
use ts_rs::TS;
use zeroize::Zeroizing;

use crate::ca::host::Ask;
use crate::service::named_file;
use crate::{Job, PassphraseRequest, Service};

/// The variable that names a file whose first line is the proxy's password.
pub const PASSWORD_FILE: &str = "HOLDMARK_PROXY_PASSWORD_FILE";

/// Whose servers to try.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ConnectionRequest {
    /// These replace the trust anchors.
    pub tals: Vec<PathBuf>,
}

/// With whether it has asked before, and so was given a wrong passphrase.
struct ProxyWarden(Service, AtomicBool);

impl Warden for ProxyWarden {
    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>> {
        match purpose {
            Purpose::Protect => self.0.chosen_passphrase(
                named_file(PASSPHRASE_FILE).as_deref(),
                "There is no system keyring, so choose a passphrase for the proxy's password (that of your keys, if any)",
                &mut Vec::new(),
            ),
            Purpose::Unlock => self.0.required_passphrase(
                Ask::Known(match self.1.swap(true, Relaxed) {
                    true => "That passphrase is wrong. Type the one that guards the proxy's password",
                    false => "Passphrase that guards the proxy's password",
                }),
                "It needs its passphrase.",
            ),
        }
    }

    fn has_passphrase(&self) -> bool {
        named_file(PASSPHRASE_FILE).is_some()
    }

    fn is_attended(&self) -> bool {
        self.0.is_attended
    }
}

impl Service {
    /// With an address, every point is taken from that Erik relay and from nowhere else. A sync never uses one.
    pub fn with_relay(mut self, address: Option<&str>) -> Result<Self> {
        self.relay = address.map(str::parse).transpose()?;
        Ok(self)
    }

    /// Sets how to ask before a large snapshot. What is answered holds for this service and its clones, so set it anew
    /// for each action. By default nobody is asked, and a snapshot is fetched whenever it is needed.
    #[must_use]
    pub fn with_snapshot_prompt(
        mut self,
        ask: impl Fn(&SnapshotQuestion) -> Result<SnapshotAnswer> + Send + Sync + 'static,
    ) -> Self {
        self.asker = Some(Asker::new(ask));
        self
    }

    pub(crate) fn uplink(&self) -> Uplink {
        let uplink = Uplink::from(&self.network).at_home(
            self.home(),
            Arc::clone(&self.proxy_secrets),
            ProxyWarden(self.clone(), AtomicBool::default()),
        );
        uplink.through(self.relay.clone()).asking(self.asker.clone().filter(|_| self.is_attended))
    }

    /// Asks nobody anything, and uses no network.
    pub fn network_status(&self) -> NetworkStatus {
        let mut status = self.uplink().status();
        status.warnings.extend(self.own_schedule().proxy_trouble());
        status
    }

    /// A password is sealed in the vault, apart from the keys.
    pub fn network_change(&self, change: &NetworkChange) -> Result<NetworkStatus> {
        self.uplink().change(change).map(|()| self.network_status())
    }

    /// From the file in [`PASSWORD_FILE`], or else typed. `None` if nobody can be asked.
    pub fn proxy_password(&self, user: &str) -> Result<Option<Password>> {
        let request = PassphraseRequest { prompt: format!("Password of {user} at the proxy"), is_new: false };
        Ok(self.passphrase(named_file(PASSWORD_FILE).as_deref(), &request)?.map(Password))
    }

    /// What does not get through is in the report.
    pub fn network_test(&self, request: &ConnectionRequest, job: &Job) -> Result<ConnectionTest> {
        self.stock().test_connection(&request.tals, job)
    }
}
