//! A CA against a registry in memory, for what a real one will not do on demand: misbehave, and let a year pass.

mod batches;
mod copies;
mod edits;
mod formats;
mod life;
mod parent;
mod registry;
mod repository;
mod time;

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use holdmark_objects::{ChecklistEntry, Crl, Manifest, Payload, PrivateKey, Result, Roa, Timestamp};
use holdmark_routes::Keeper;
use registry::Registry;
use zeroize::Zeroizing;

use crate::{
    Authority, Backup, CaStatus, Host, Purpose, RestoreOptions, RouteEdit, Session, Signed, SyncOptions, SyncOutcome,
};

const NAME: &str = "mine";
/// A Monday, at midnight.
const START: &str = "2027-01-04T00:00:00Z";

thread_local! {
    static KEYS_TAKEN: Cell<usize> = const { Cell::new(0) };
}

/// Each is new to its thread, and so to its test. Making keys would be most of the cost of a simulated life.
pub(crate) fn stock_key() -> Result<PrivateKey> {
    static STOCK: Mutex<Vec<Vec<u8>>> = Mutex::new(Vec::new());
    let (mut stock, index) = (STOCK.lock().unwrap(), KEYS_TAKEN.replace(KEYS_TAKEN.get() + 1));
    if stock.len() == index {
        stock.push(PrivateKey::generate()?.expose_pkcs8().into());
    }
    PrivateKey::from_der(&stock[index])
}

fn restore(authority: &Authority, host: &dyn Host, file: &[u8], options: RestoreOptions) -> Result<()> {
    let backup = Backup::parse(file)?;
    authority.restore(host, (&backup, &backup.key("backup")?), options, |_, _, _| Ok(()))
}

struct Clock(AtomicI64);

impl Host for Clock {
    fn now(&self) -> Timestamp {
        Timestamp::from_second(self.0.load(Relaxed)).unwrap()
    }

    fn wait(&self, time: Duration) -> Result<()> {
        self.0.fetch_add(time.as_secs().cast_signed(), Relaxed);
        Ok(())
    }

    fn progress(&self, _: &str, _: u64, _: u64) -> Result<()> {
        Ok(())
    }

    fn passphrase(&self, _: Purpose) -> Result<Zeroizing<String>> {
        Ok(Zeroizing::new("test".into()))
    }

    fn has_passphrase(&self) -> bool {
        true
    }
}

struct World {
    home: tempfile::TempDir,
    authority: Authority,
    clock: Clock,
    registry: Registry,
}

impl World {
    /// With both responses accepted and one ROA wanted, before the first sync.
    fn enrolling() -> Self {
        let (home, now) = (tempfile::tempdir().unwrap(), START.parse::<Timestamp>().unwrap());
        let authority = Authority::new(home.path().into());
        let mut world = Self { home, authority, clock: Clock(now.as_second().into()), registry: Registry::new(now) };
        world.session().create(NAME, None).unwrap();
        let request = world.session().child_request(NAME).unwrap();
        let (parent, repository) = world.registry.enrol(&request);
        world.session().add_parent(NAME, parent.as_bytes(), false).unwrap();
        world.session().set_repository(NAME, repository.as_bytes(), false).unwrap();
        world.add("192.0.2.0/24");
        world
    }

    fn enrolled() -> Self {
        let world = Self::enrolling();
        assert_eq!(world.sync(), [""; 0]);
        world
    }

    fn session(&self) -> Session<'_> {
        self.authority.open(&self.clock).unwrap()
    }

    fn pass(&self, seconds: i64) {
        self.clock.0.fetch_add(seconds, Relaxed);
    }

    fn sync_with(&self, options: &SyncOptions) -> SyncOutcome {
        self.registry.state().now = self.clock.now();
        self.session().sync(NAME, options, &self.registry).unwrap()
    }

    /// The codes of its problems.
    fn sync(&self) -> Vec<String> {
        self.sync_with(&SyncOptions::default()).problems.iter().map(|problem| problem.code.to_string()).collect()
    }

    fn status(&self) -> CaStatus {
        self.session().status(NAME).unwrap()
    }

    fn add(&self, prefix: &str) {
        let add = vec![Payload::new(64496, prefix.parse().unwrap(), None).unwrap()];
        self.session().change_routes(RouteEdit { add, ..RouteEdit::default() });
    }

    fn sign(&self) -> Signed {
        let session = self.session();
        let signer = session.signer(None, &"AS64496".parse().unwrap(), None).unwrap();
        session.sign(signer, vec![ChecklistEntry { name: None, digest: [1; 32] }]).unwrap()
    }

    fn published<T>(&self, ending: &str, decode: fn(&[u8]) -> Result<T>) -> Vec<T> {
        let state = self.registry.state();
        state.files.iter().filter(|(uri, _)| uri.ends_with(ending)).map(|(_, der)| decode(der).unwrap()).collect()
    }

    fn manifest(&self) -> Manifest {
        let [only] = self.published(".mft", Manifest::decode).try_into().unwrap();
        only
    }

    fn crl(&self) -> Crl {
        let [only] = self.published(".crl", Crl::decode).try_into().unwrap();
        only
    }

    fn roas(&self) -> Vec<Roa> {
        self.published(".roa", Roa::decode)
    }
}

impl Session<'_> {
    fn backup_file(&self, hands_over: bool) -> Result<Vec<u8>> {
        let (mut file, make) = (Vec::new(), if hands_over { Session::hand_over } else { Session::backup });
        let write = |bytes: &[u8]| {
            file.extend(bytes);
            Ok(())
        };
        make(self, NAME, || Ok(Zeroizing::new("backup".into())), write)?;
        Ok(file)
    }

    fn change_routes(&self, edit: impl Into<holdmark_routes::Edit>) {
        self.keeper(Some(NAME), &[]).unwrap().change(&[edit.into()], &|_| Ok(())).unwrap();
    }
}
