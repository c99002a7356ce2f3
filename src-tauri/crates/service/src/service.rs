//! What every action needs: the data folder, the network settings and a way to ask for a passphrase.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use holdmark_audit::validate::Validation;
use holdmark_authority::{Authority, BackupKey};
use holdmark_fetch::NetworkSettings;
use holdmark_fetch::dumps::LastRead;
use holdmark_fetch::uplink::{self, Asker, Relay};
use holdmark_formats::input;
use holdmark_objects::{Fault, Result};
use holdmark_system::files;
use holdmark_vault::Compartment;
use zeroize::Zeroizing;

const NO_HOME: Fault = Fault::local("home.unknown", "Name a folder with --home or HOLDMARK_HOME.");

/// What every action of a [`Service`] shares.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Else `HOLDMARK_HOME`, else the platform's data folder.
    pub home: Option<PathBuf>,
    /// Let repositories and servers be at loopback and private addresses.
    pub allow_local: bool,
    /// A PEM file of certificates to trust beside the system's.
    pub https_root: Option<PathBuf>,
}

/// A question for the user, where there is no keyring or a file has a passphrase of its own.
#[derive(Clone, Debug)]
pub struct PassphraseRequest {
    /// Such as "Passphrase for the keys".
    pub prompt: String,
    /// Whether it is being chosen, and so should be typed twice.
    pub is_new: bool,
}

/// Returns `None` where nobody can be asked.
type Prompt = dyn Fn(&PassphraseRequest) -> Result<Option<Zeroizing<String>>> + Send + Sync;

/// Cheap to make and to clone. Nothing is created on disk until an action needs it.
#[derive(Clone)]
pub struct Service {
    home: PathBuf,
    pub(crate) options: Options,
    pub(crate) network: NetworkSettings,
    /// The one that `--relay` names.
    pub(crate) relay: Option<Relay>,
    pub(crate) asker: Option<Asker>,
    /// Stays open once the proxy's password has been needed.
    pub(crate) proxy_secrets: Arc<Compartment>,
    prompt: Arc<Prompt>,
    /// Whether an action may ask for a passphrase, or let the keyring ask.
    pub(crate) is_attended: bool,
    /// What outlives one action, such as unlocked and prepared keys.
    pub(crate) authority: Arc<Authority>,
    pub(crate) validation: Arc<Mutex<Option<Arc<Validation>>>>,
    pub(crate) last_dump: Arc<LastRead>,
    /// Of the backup that was last previewed, so that restoring it does not ask again.
    pub(crate) previewed: Arc<Mutex<Option<BackupKey>>>,
    pub(crate) max_object_bytes: u64,
    user: Option<String>,
}

impl Service {
    /// Reads `https_root` and nothing else.
    pub fn new(options: Options) -> Result<Self> {
        let home = options.home.clone().or_else(|| named_file("HOLDMARK_HOME")).or_else(files::usual_home);
        let home = home.ok_or_else(|| NO_HOME.because("This user has no data folder."))?;
        let https_roots = options.https_root.as_deref().map(|path| input::read(path, input::TEXT_LIMIT)).transpose()?;
        let network = NetworkSettings { allow_local: options.allow_local, https_roots };
        network.check()?;
        Ok(Self {
            authority: Arc::new(Authority::new(home.clone())),
            home,
            options,
            network,
            relay: None,
            asker: None,
            proxy_secrets: Arc::new(uplink::compartment()),
            prompt: Arc::new(|_| Ok(None)),
            is_attended: true,
            validation: Arc::default(),
            last_dump: Arc::default(),
            previewed: Arc::default(),
            max_object_bytes: holdmark_server::DEFAULT_MAX_OBJECT_BYTES,
            user: None,
        })
    }

    /// Sets how to ask for a passphrase. `None` from it means that nobody can be asked, which is the default.
    #[must_use]
    pub fn with_prompt(
        self,
        prompt: impl Fn(&PassphraseRequest) -> Result<Option<Zeroizing<String>>> + Send + Sync + 'static,
    ) -> Self {
        Self { prompt: Arc::new(prompt), ..self }
    }

    /// Never asks for a passphrase, and never lets the keyring ask. Keys that are unlocked already stay so.
    #[must_use]
    pub fn unattended(self) -> Self {
        Self { is_attended: false, ..self }
    }

    /// The same data folder and session, with or without local addresses.
    #[must_use]
    pub fn with_allow_local(mut self, allow_local: bool) -> Self {
        (self.options.allow_local, self.network.allow_local) = (allow_local, allow_local);
        self
    }

    /// Sets the largest object that [`Service::run_server`] takes from a publisher.
    #[must_use]
    pub fn with_max_object_bytes(self, max_object_bytes: u64) -> Self {
        Self { max_object_bytes, ..self }
    }

    /// Sets whom a review's history names for decisions, notes and deletions. `None` is the system's user.
    #[must_use]
    pub fn with_user(self, user: Option<String>) -> Self {
        Self { user, ..self }
    }

    /// Whom a review's history names. Nothing checks it.
    pub fn user(&self) -> String {
        self.user.clone().unwrap_or_else(holdmark_system::programs::user_name)
    }

    /// The data folder. It may not exist yet.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// Creates the data folder, for its owner alone.
    pub(crate) fn make_home(&self) -> Result<&Path> {
        files::make_home(&self.home)
    }

    /// The first line of the file, or else what the user types.
    pub(crate) fn passphrase(
        &self,
        file: Option<&Path>,
        request: &PassphraseRequest,
    ) -> Result<Option<Zeroizing<String>>> {
        match file {
            Some(path) => input::read_passphrase(path).map(Some),
            None if self.is_attended => (self.prompt)(request),
            None => Ok(None),
        }
    }
}

/// The path in a variable that is set and not empty.
pub(crate) fn named_file(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|path| !path.is_empty()).map(PathBuf::from)
}
