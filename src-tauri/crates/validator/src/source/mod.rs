//! What the validator needs from outside, one trait for each job. [`Sources`] joins them.
//!
//! Objects are checked whatever their source. All else is believed: that files were intact, that signatures held, that
//! a copy is current, what was revoked, and an anchor that has been checked. So these traits must be implemented by our
//! own code, over storage that only the user can write.

pub(crate) mod copies;

use holdmark_objects::{CaAccess, Digest, KeyId, Manifest, Problem, Result, Tal, Timestamp};

use crate::{Anchor, Copies, Folder, Freshness, Lesson, Point, Skew, ValidCa, Wanted};

/// Who chose the copies that a source gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Provenance {
    /// The repositories served them, now or earlier. A manifest must follow those that were taken before.
    Repositories,
    /// The user named them, as with a mirror or an evidence zip. They may be of any age, and cost nothing to read.
    Given,
}

/// Gives the validator its objects.
pub trait Objects: Sync {
    /// The same for all that it gives.
    fn provenance(&self) -> Provenance;

    /// The certificate for a TAL, checked with [`ValidCa::anchor`].
    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor>;

    /// As [`Folder::is_current`], for what [`Objects::anchor`] gave.
    fn is_anchor_current(&self, tal: &Tal) -> bool;

    /// Takes a validated CA, so that no address from an unvalidated object is ever contacted.
    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies;

    /// The manifest, the CRL and what is `wanted`, where that is cheaper than [`Objects::copies`], which is asked
    /// otherwise. This copy must never be given as a whole point.
    fn part(&self, _ca: &ValidCa, _wanted: Wanted<'_>, _freshness: Freshness) -> Option<Box<dyn Folder>> {
        None
    }

    /// Asked when the current copy has failed. Another transport may have a better one.
    fn other_copy(&self, _ca: &ValidCa, _freshness: Freshness) -> Option<Box<dyn Folder>> {
        None
    }

    /// The copies at hand that came from the repository itself. A relay's may be older than these, read or not.
    fn direct_copies(&self, _ca: &ValidCa) -> Vec<Box<dyn Folder>> {
        Vec::new()
    }

    /// Fails once the user has cancelled.
    fn check_cancelled(&self) -> Result<()> {
        Ok(())
    }
}

/// Says what kind of time the validator was given.
pub trait Clock: Sync {
    /// The time at which to judge what was just fetched. After a long fetch, a new manifest must not seem premature.
    fn time(&self, started: Timestamp) -> Timestamp;

    /// Whether the time is the clock's. If the user named it, a remembered revocation counts only from its date.
    fn is_time_now(&self) -> bool;

    /// Asked only once dates do not fit, so it may cost a request.
    fn skew(&self) -> Skew;
}

/// Lets the validator spend the network well.
pub trait Fetcher: Sync {
    /// Told when whatever is fetched from now on will probably be out of date too, and is worth no large download.
    fn avoid_snapshots(&self);

    /// Told when that held for one search alone.
    fn allow_snapshots(&self) {}

    /// Names the server that [`Objects::copies`] would wait for, so that other work can go on meanwhile.
    fn waits_for(&self, ca: &ValidCa) -> Option<String>;

    /// Whether anything given so far was fetched before this run, and could be fetched again.
    fn could_be_fresher(&self) -> bool;

    /// Told before a search, so that it can fetch ahead. Gives the place of the TAL to try first.
    fn set_out(&self, _journey: &Journey<'_>) -> usize {
        0
    }

    /// Told when the likeliest anchor has had no path, so that the `others` can be fetched side by side.
    fn widen(&self, _others: &[&Tal], _at: Timestamp) {}

    /// Told after a search which CAs led to its key, from the anchor down. Empty if none did.
    fn arrive(&self, _journey: &Journey<'_>, _path: &[&ValidCa]) {}

    /// Why the point was not fetched whole, if the user would rather have [`Objects::part`] than pay for that.
    fn too_wide(&self, _ca: &ValidCa) -> Option<Problem> {
        None
    }

    /// Told when that part has failed too. The point is then no longer too wide, but one that a relay has not given.
    fn part_failed(&self, _ca: &ValidCa, _why: &Problem) {}

    /// Whether a relay was asked for this point in this run, whatever came of it.
    fn has_asked_relay(&self, _ca: &ValidCa) -> bool {
        false
    }

    /// Told when a relay has left the answer open. Says whether it will now try the repositories first, which it does
    /// unasked only if the answer `is_owed`.
    fn insist(&self, _is_owed: bool) -> bool {
        false
    }

    /// Told when the question that it insisted for is over. The next may be content with the relay.
    fn relent(&self) {}

    /// How many of the points that it has given from a relay it has since fetched from their repositories.
    fn overtaken(&self) -> usize {
        0
    }

    /// What kept this run from the repositories, if it lies on the user's side.
    fn obstacle(&self) -> Option<Problem> {
        None
    }

    /// What the user should know of how the data was fetched. Each is given once.
    fn take_notices(&self) -> Vec<Problem> {
        Vec::new()
    }
}

/// One search for a CA key.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Journey<'a> {
    /// The likeliest first.
    pub tals: &'a [Tal],
    /// The key that is sought.
    pub key: KeyId,
    /// Where its certificate is claimed to be. It is never a place to connect to.
    pub hint: &'a str,
    /// Whether [`Objects::part`] is asked before [`Objects::copies`].
    pub is_quick: bool,
    /// When it is judged.
    pub at: Timestamp,
}

impl<'a> Journey<'a> {
    /// What a quick search needs of one CA's point. The hint is anyone's text, so it names a file only if a manifest could.
    pub fn wanted(&self, key: KeyId, access: &CaAccess) -> Wanted<'a> {
        let hinted = self.hint.strip_prefix(access.repository.as_str());
        match hinted.filter(|name| name.ends_with(".cer") && Manifest::check_name(name).is_ok()) {
            _ if key == self.key => Wanted::NoCertificate,
            Some(name) => Wanted::Certificate(name),
            None => Wanted::AnyCertificate,
        }
    }
}

/// Keeps good copies, to spare work and to fall back on. Losing them loses nothing that was learnt.
pub trait Keeper: Sync {
    /// Whether [`Point::proofs`] will be kept.
    fn keeps_proofs(&self) -> bool;

    /// Asks it to keep them from now on, whatever it was opened for.
    fn expect_proofs(&self) {}

    /// Told when the current copy has passed every check.
    fn keep(&self, ca: &ValidCa, point: &Point);
}

/// Keeps what each CA key has signed: its revocations, and how far its manifests have come.
pub trait Memory: Sync {
    /// What [`Lesson::apply`] last gave for this key, or nothing.
    fn history(&self, key: &Digest) -> Vec<u8>;

    /// Told of each new manifest and CRL that a key has signed, whether or not their point passed.
    fn learn(&self, lesson: Lesson);

    /// Called before each result: stores what has been learnt, or gives a warning that it could not.
    ///
    /// Fails if a history could not be read since the last call. The result may then lack a revocation, and is dropped.
    fn settle(&self) -> Result<Option<Problem>>;
}

/// All that one run of the validator reads from and writes to.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub(crate) objects: &'a dyn Objects,
    pub(crate) clock: &'a dyn Clock,
    pub(crate) fetcher: &'a dyn Fetcher,
    pub(crate) keeper: Option<&'a dyn Keeper>,
    pub(crate) memory: Option<&'a dyn Memory>,
    /// Within [`Sources::in_one_run`], which gives the fetcher's notices itself.
    pub(crate) is_shared: bool,
}

impl<'a> Sources<'a> {
    /// Objects alone: the time is taken as now, and nothing is fetched, kept or remembered.
    pub fn new(objects: &'a dyn Objects) -> Self {
        Self { objects, clock: &Still { is_now: true }, fetcher: &Idle, keeper: None, memory: None, is_shared: false }
    }

    /// For a time that the user named.
    #[must_use]
    pub fn at_named_time(self) -> Self {
        self.with_clock(&Still { is_now: false })
    }

    /// For a run that may take long, or can ask servers for their time.
    #[must_use]
    pub fn with_clock(self, clock: &'a dyn Clock) -> Self {
        Self { clock, ..self }
    }

    /// For objects that come over a network.
    #[must_use]
    pub fn with_fetcher(self, fetcher: &'a dyn Fetcher) -> Self {
        Self { fetcher, ..self }
    }

    /// For objects that come through a cache.
    #[must_use]
    pub fn with_keeper(self, keeper: &'a dyn Keeper) -> Self {
        Self { keeper: Some(keeper), ..self }
    }

    /// Without one, a revocation counts only in the point where it is read.
    #[must_use]
    pub fn with_memory(self, memory: &'a dyn Memory) -> Self {
        Self { memory: Some(memory), ..self }
    }

    /// Internal: asks `again` what a relay has left open, with the repositories first. `None` if the fetcher will not,
    /// as [`Fetcher::insist`] tells.
    #[doc(hidden)]
    pub fn insisting<T>(&self, is_owed: bool, again: impl FnOnce() -> T) -> Option<T> {
        self.fetcher.insist(is_owed).then(again).inspect(|_| self.fetcher.relent())
    }

    /// Internal: has several searches share this source, so that a snapshot which one needs counts for the others.
    ///
    /// `work` may run more than once. So the warnings about how the data was fetched come beside its result.
    #[doc(hidden)]
    pub fn in_one_run<T>(self, work: impl Fn(Self) -> Result<T>) -> Result<(T, Vec<Problem>)> {
        Ok((self.on_newest(|| work(Self { is_shared: true, ..self }))?, self.take_notices()))
    }

    pub(crate) fn take_notices(&self) -> Vec<Problem> {
        if self.is_shared { Vec::new() } else { self.fetcher.take_notices() }
    }

    /// Does `work` until it has used no relay's copy that it then overtook. A snapshot that one point needs also has
    /// those that a relay gave before.
    pub(crate) fn on_newest<T>(&self, work: impl Fn() -> Result<T>) -> Result<T> {
        loop {
            let before = self.fetcher.overtaken();
            let done = work()?;
            if self.fetcher.overtaken() == before {
                return Ok(done);
            }
        }
    }

    pub(crate) fn is_given(&self) -> bool {
        self.objects.provenance() == Provenance::Given
    }

    /// Fails if what has been found must not be used, and else may give a warning to go with it.
    pub(crate) fn settle(&self) -> Result<Option<Problem>> {
        let warning = self.memory.map_or(Ok(None), Memory::settle);
        self.objects.check_cancelled().and(warning)
    }

    /// `at`, if the user named it.
    pub(crate) fn named_time(&self, at: Timestamp) -> Option<Timestamp> {
        (!self.clock.is_time_now()).then_some(at)
    }
}

/// A time that stays as it was given.
struct Still {
    is_now: bool,
}

impl Clock for Still {
    fn time(&self, started: Timestamp) -> Timestamp {
        started
    }

    fn is_time_now(&self) -> bool {
        self.is_now
    }

    fn skew(&self) -> Skew {
        Skew::NotAsked
    }
}

/// Has nothing to fetch.
struct Idle;

impl Fetcher for Idle {
    fn avoid_snapshots(&self) {}

    fn waits_for(&self, _: &ValidCa) -> Option<String> {
        None
    }

    fn could_be_fresher(&self) -> bool {
        false
    }
}
