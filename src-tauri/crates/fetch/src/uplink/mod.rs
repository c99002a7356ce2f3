//! Internal: the way out of this computer's network: its proxy, any relay, and whom to ask before a large download.

mod checkup;
pub(crate) mod preferences;
mod question;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use checkup::{ConnectionTest, Probe, ProbeKind};
use holdmark_objects::{Problem, Result};
use holdmark_vault::{Compartment, Warden};
use preferences::Preferences;
pub use preferences::{NetworkChange, NetworkStatus, Password, RelayUse};
pub use question::{Asker, SnapshotAnswer, SnapshotQuestion};

use crate::NetworkSettings;
pub use crate::transport::erik::Relay;
use crate::transport::guard::Reach;
use crate::transport::proxy::Proxies;

/// The compartment of the proxy's password. It opens no key.
pub fn compartment() -> Compartment {
    Compartment::new("proxy")
}

/// A data folder's `network.json`, and the way to the password in it.
#[derive(Clone)]
struct Home {
    folder: PathBuf,
    compartment: Arc<Compartment>,
    warden: Arc<dyn Warden + Send + Sync>,
}

/// Lives for one action. Nothing is read, and no password opened, until a connection needs it.
#[derive(Clone)]
pub struct Uplink {
    pub(crate) settings: NetworkSettings,
    home: Option<Home>,
    /// The one that every point is to come from, whatever the settings say.
    relay: Option<Relay>,
    has_relays: bool,
    pub(crate) asker: Option<Asker>,
    proxies: Arc<OnceLock<Result<Arc<Proxies>>>>,
}

/// With the environment's proxy, and no relay.
impl From<&NetworkSettings> for Uplink {
    fn from(settings: &NetworkSettings) -> Self {
        Self {
            settings: settings.clone(),
            home: None,
            relay: None,
            has_relays: true,
            asker: None,
            proxies: Arc::default(),
        }
    }
}

impl Uplink {
    /// Follows the settings in this data folder. `compartment` outlives it, so that the warden is asked only once.
    #[must_use]
    pub fn at_home(
        self,
        folder: &Path,
        compartment: Arc<Compartment>,
        warden: impl Warden + Send + Sync + 'static,
    ) -> Self {
        Self { home: Some(Home { folder: folder.into(), compartment, warden: Arc::new(warden) }), ..self }
    }

    /// With a relay, takes every point from it and from nowhere else.
    #[must_use]
    pub fn through(self, relay: Option<Relay>) -> Self {
        Self { relay, ..self }
    }

    /// For a CA that is about to act on what it reads, which a relay may be too far behind for.
    #[must_use]
    pub fn without_relays(self) -> Self {
        Self { has_relays: false, ..self }
    }

    /// Without an asker, a snapshot is fetched whenever it is needed.
    #[must_use]
    pub fn asking(self, asker: Option<Asker>) -> Self {
        Self { asker, ..self }
    }

    pub(crate) fn reach(&self) -> Reach {
        if self.settings.allow_local { Reach::Anywhere } else { Reach::Public }
    }

    fn preferences(&self) -> Result<Preferences> {
        self.home.as_ref().map_or_else(|| Ok(Preferences::default()), |home| Preferences::read(&home.folder))
    }

    /// Fails if the settings cannot be read: going round a proxy is not ours to decide.
    pub(crate) fn proxies(&self) -> Result<&Arc<Proxies>> {
        let open = || {
            let own = self.home.as_ref().map(|home| self.preferences()?.open_proxy(home)).transpose()?;
            Ok(Arc::new(Proxies::new(own.flatten())))
        };
        self.proxies.get_or_init(open).as_ref().map_err(Clone::clone)
    }

    /// What a proxy, or its settings, has done to stop a connection so far.
    pub(crate) fn proxy_trouble(&self) -> Option<Problem> {
        self.proxies.get()?.as_ref().map_or_else(|problem| Some(problem.clone()), |proxies| proxies.turns.trouble())
    }

    /// What the user has said about relays.
    pub(crate) fn relaying(&self) -> Relaying {
        let Preferences { relay, relay_use, .. } = self.preferences().unwrap_or_default();
        match (&self.relay, relay.and_then(|relay| relay.parse().ok()), relay_use) {
            _ if !self.has_relays => Relaying::Never,
            (Some(named), ..) => Relaying::Named(named.clone()),
            (_, Some(relay), RelayUse::Always) => Relaying::Always(relay),
            (_, Some(relay), RelayUse::WhenBlocked) => Relaying::WhenBlocked(relay),
            (.., RelayUse::Never) => Relaying::Never,
            (_, relay, _) => Relaying::Undecided(relay),
        }
    }
}

/// When points come through a relay.
#[derive(Clone)]
pub(crate) enum Relaying {
    /// All do, for this action.
    Named(Relay),
    /// All do, and a verification may be a quick one.
    Always(Relay),
    /// Those of a verification do where rsync does not get through, and it may be a quick one.
    WhenBlocked(Relay),
    /// None does, until the user has been asked. With the relay to offer.
    Undecided(Option<Relay>),
    Never,
}

impl Relaying {
    /// Whether no point is fetched from its own repository.
    pub(crate) fn is_alone(&self) -> bool {
        matches!(self, Self::Named(_) | Self::Always(_))
    }
}
