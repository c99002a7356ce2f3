//! A CA against a registry in memory, for what a real one will not do on demand: misbehave, and let a year pass.

mod batches;
mod formats;
mod parent;
mod registry;
mod repository;
mod time;

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use holdmark_objects::{ChecklistEntry, Crl, Manifest, Payload, Result, Roa, Timestamp};
use holdmark_routes::Keeper;
use registry::Registry;
use zeroize::Zeroizing;

use crate::{Authority, CaStatus, Host, Purpose, RouteEdit, Session, Signed, SyncOptions, SyncOutcome};

const NAME: &str = "mine";
/// A Monday, at midnight.
const START: &str = "2027-01-04T00:00:00Z";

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
    fn change_routes(&self, edit: RouteEdit) {
        self.keeper(Some(NAME), &[]).unwrap().change(&[edit]).unwrap();
    }
}
