//! The way in: an [`Authority`] lasts as long as the program, and a [`Session`] as long as one action.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;

use holdmark_objects::{Action, Fault, Problem, Result, Timestamp};
use holdmark_vault::Compartment;

use crate::Host;
use crate::model::Ca;
use crate::one_time::SpareKey;
use crate::store::{Lock, ProtectionId, Store};
use crate::time::plus;

pub(crate) const UNKNOWN: Fault =
    Fault::refused("ca.unknown", "`holdmark ca list` shows the CAs there are.").action(Action::SeeCas);
pub(crate) const EXISTS: Fault = Fault::refused("ca.exists", "Choose another name.").action(Action::RenameCa);

/// The CAs' compartment of the vault. Its name is stored with every data folder, so it can never change.
const COMPARTMENT: &str = "master key";

/// The CAs of one data folder. Once unlocked, their keys stay so until this is dropped.
pub struct Authority {
    pub(crate) home: PathBuf,
    pub(crate) keys: Compartment,
    pub(crate) spare_key: SpareKey,
}

/// One connection to the state. Any number may be open, in any number of processes: each change takes its CA's lock.
pub struct Session<'a> {
    pub(crate) authority: &'a Authority,
    pub(crate) host: &'a dyn Host,
    pub(crate) store: Store,
    /// What has failed to open, so that nobody is asked for it twice in one action.
    pub(crate) refused: RefCell<BTreeMap<ProtectionId, Problem>>,
    warnings: RefCell<Vec<Problem>>,
}

impl Authority {
    /// Touches nothing on disk.
    pub fn new(home: PathBuf) -> Self {
        Self { home, keys: Compartment::new(COMPARTMENT), spare_key: SpareKey::default() }
    }

    /// Lets a reader stay out of a data folder that has no CA, since [`Authority::open`] would create the state.
    /// A folder that cannot be read may have one.
    pub fn has_state(&self) -> bool {
        Store::may_exist(&self.home)
    }

    /// Starts making the next one-time key in the background.
    pub fn prepare_key(&self) {
        self.spare_key.prepare();
    }

    /// Creates or migrates the state, and refuses a newer one untouched. No key is unlocked yet.
    pub fn open<'a>(&'a self, host: &'a dyn Host) -> Result<Session<'a>> {
        Ok(self.session(host, Store::open(&self.home)?))
    }

    pub(crate) fn session<'a>(&'a self, host: &'a dyn Host, store: Store) -> Session<'a> {
        Session { authority: self, host, store, refused: RefCell::default(), warnings: RefCell::default() }
    }
}

impl Session<'_> {
    pub(crate) fn now(&self) -> Timestamp {
        plus(self.host.now(), 0)
    }

    /// Internal: what has been learnt about the keys' protection on the way, each once.
    #[doc(hidden)]
    pub fn take_warnings(&self) -> Vec<Problem> {
        self.warnings.take()
    }

    pub(crate) fn warn(&self, warning: Problem) {
        self.warnings.borrow_mut().push(warning);
    }

    /// For reading. To change a CA, [`Session::edit`] it.
    pub(crate) fn load(&self, name: &str) -> Result<Ca> {
        self.store.ca(name)?.ok_or_else(|| UNKNOWN.because(format!("There is no CA named {name}.")))
    }

    pub(crate) fn named_or_all(&self, name: Option<&str>) -> Result<Vec<Ca>> {
        name.map_or_else(|| self.store.cas(), |name| Ok(vec![self.load(name)?]))
    }

    pub(crate) fn lock(&self, name: &str) -> Result<Lock> {
        Lock::wait(&self.authority.home, name, || waiting(self.host))
    }

    pub(crate) fn edit(&self, name: &str) -> Result<(Lock, Ca)> {
        Ok((self.lock(name)?, self.load(name)?))
    }

    /// Takes the lock for a new CA. The name of one that has finished retiring is free again.
    pub(crate) fn claim(&self, name: &str) -> Result<Lock> {
        let lock = self.lock(name)?;
        let taken = self.store.ca(name)?.is_some_and(|ca| !ca.is_finished());
        EXISTS.unless(!taken, &format!("There is already a CA named {name}."))?;
        Ok(lock)
    }
}

pub(crate) fn waiting(host: &dyn Host) -> Result<()> {
    host.progress("Waiting for another Holdmark to finish with this CA", 0, 0)
}
