//! The one place where a checklist becomes valid (RFC 9323 sections 5 and 6).

use holdmark_objects::{
    Action, Checklist, Digest, Fault, KeyId, Problem, ProblemKind, Resources, Result, Tal, Timestamp,
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::ca::{BEYOND_ISSUER, EXPIRED};
use crate::search::Found;
use crate::{FileMatch, Listing, Marks, Outcome, Path, Revocation, Search, Sources, Target, check_dates};

const NOT_COVERED: Fault = Fault::refused("require.not-covered", "Ask the sender to sign with these resources too.");
pub(crate) const NO_FILES: Fault = Fault::refused(
    "files.none",
    "Give the signed files, or put them beside the checklist. For a challenge, give --text.",
)
.rule("RFC 9323 section 6")
.action(Action::AddFiles);

/// A file or a challenge that a checklist should vouch for.
pub trait Object {
    /// What messages call it.
    fn label(&self) -> &str;

    /// `None` in the filename-unaware mode.
    fn name(&self) -> Option<&str>;

    /// The SHA-256 of its content.
    fn digest(&self) -> &Digest;

    /// Asked for only after a mismatch, to explain it. It never decides the verdict.
    fn content(&self) -> Option<Vec<u8>> {
        None
    }
}

impl Object for &dyn Object {
    fn label(&self) -> &str {
        (*self).label()
    }

    fn name(&self) -> Option<&str> {
        (*self).name()
    }

    fn digest(&self) -> &Digest {
        (*self).digest()
    }

    fn content(&self) -> Option<Vec<u8>> {
        (*self).content()
    }
}

/// All that [`judge`] is asked.
#[derive(Clone, Copy, Debug)]
pub struct Case<'a, O> {
    checklist: &'a Checklist,
    objects: &'a [O],
    required: Option<&'a Resources>,
    objections: &'a [Problem],
    doubts: &'a [Problem],
    earlier: Option<&'a Path>,
    at: Timestamp,
}

impl<'a, O: Object> Case<'a, O> {
    /// Whether `checklist` vouches for every one of `objects` at this time.
    pub fn new(checklist: &'a Checklist, objects: &'a [O], at: Timestamp) -> Self {
        Self { checklist, objects, required: None, objections: &[], doubts: &[], earlier: None, at }
    }

    /// The checklist must also cover these.
    #[must_use]
    pub fn requiring(self, required: Option<&'a Resources>) -> Self {
        Self { required, ..self }
    }

    /// Faults that the caller has found by rules of its own. Any one of them makes the case invalid.
    #[must_use]
    pub fn objecting(self, objections: &'a [Problem]) -> Self {
        Self { objections, ..self }
    }

    /// What the caller could not check by rules of its own. With any of them, the case is at best undetermined.
    #[must_use]
    pub fn doubting(self, doubts: &'a [Problem]) -> Self {
        Self { doubts, ..self }
    }

    /// The path of an earlier pass. A certificate on it that is now withdrawn is still tested against every CRL read.
    #[must_use]
    pub fn once_valid_by(self, earlier: Option<&'a Path>) -> Self {
        Self { earlier, ..self }
    }
}

/// Handed out by [`judge`] once a path is worth looking for, so that no source is opened before that.
#[derive(Clone, Copy, Debug)]
pub struct Searcher<'a> {
    target: Target<'a>,
    at: Timestamp,
}

/// A search that has really run. Anyone can write a [`Search`], so [`judge`] takes none.
pub struct Searched(Found);

impl Searched {
    /// Lets the caller refuse what was found, by what only it knows. Nothing becomes valid this way.
    #[must_use]
    pub fn unless(mut self, objection: impl FnOnce(&Search) -> Option<Problem>) -> Self {
        if let Some(problem) = objection(&self.0.search) {
            self.0.search.outcome = Outcome::Invalid(vec![problem]);
        }
        self
    }
}

impl Searcher<'_> {
    /// As [`Sources::find_path`], for the checklist that is being judged.
    pub fn find(&self, tals: &[Tal], sources: Sources<'_>) -> Result<Searched> {
        sources.hunt(self.target, tals, self.at).map(Searched)
    }

    /// First tries with only the manifest, the CRL and the next certificate of each point. A valid path that is found
    /// so has a warning. Any other result is that of [`Searcher::find`].
    pub fn find_quickly(&self, tals: &[Tal], sources: Sources<'_>) -> Result<Searched> {
        sources.hunt_quickly(self.target, tals, self.at).map(Searched)
    }
}

/// Proof of a pass: a valid path, at least one object, every object as signed, and all that was required.
///
/// Only [`judge`] makes one:
///
/// ```compile_fail,E0451
/// fn forge(real: holdmark_validator::ValidChecklist) -> holdmark_validator::ValidChecklist {
///     holdmark_validator::ValidChecklist { objects: 1, ..real }
/// }
/// ```
///
/// It does not say who signed, nor how much its trust anchor is worth.
#[derive(Debug)]
pub struct ValidChecklist {
    resources: Resources,
    objects: usize,
    path: Path,
    marks: Marks,
    anchor: KeyId,
    at: Timestamp,
}

impl ValidChecklist {
    /// What the signer is shown to control: the checklist's own list, which may be less than its certificate's.
    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    /// How many objects it vouches for here. Never zero.
    pub fn objects(&self) -> usize {
        self.objects
    }

    /// From the trust anchor down to the issuer.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// For testing this pass against every CRL that is read later, with a [`crate::Lookout`].
    pub fn marks(&self) -> &Marks {
        &self.marks
    }

    /// The key of the trust anchor that vouches.
    pub fn anchor(&self) -> KeyId {
        self.anchor
    }

    /// When it held. It says nothing of any other time.
    pub fn at(&self) -> Timestamp {
        self.at
    }
}

/// The answer. A failure has at least one problem, the most telling first.
#[derive(Debug)]
pub enum Ruling {
    /// The path, every object and all that was required hold.
    Valid(ValidChecklist),
    /// Something is shown to be wrong, whatever else could not be checked.
    Invalid(Vec<Problem>),
    /// Nothing is shown to be wrong, but the check could not be finished.
    Undetermined(Vec<Problem>),
}

impl Ruling {
    /// As a word, which proves nothing.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Valid(_) => Verdict::Valid,
            Self::Invalid(_) => Verdict::Invalid,
            Self::Undetermined(_) => Verdict::Undetermined,
        }
    }

    /// A pass has none.
    pub fn problems(&self) -> &[Problem] {
        match self {
            Self::Valid(_) => &[],
            Self::Invalid(problems) | Self::Undetermined(problems) => problems,
        }
    }
}

/// The [`Ruling`] as a word. Only that type proves a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Exit code 0. Read `practice` and `test_bed` too.
    Valid,
    /// Exit code 1: something is shown to be wrong.
    Invalid,
    /// Exit code 3: neither a pass nor a failure.
    Undetermined,
}

/// Why a checklist is invalid that may once have been valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// By its issuer, which is for good.
    Revoked(Revocation),
    /// A CA certificate on its path is. That CA can be certified again.
    CaRevoked(Revocation),
    /// It has expired, or a certificate on its path has.
    Expired,
    /// Its issuer, or a CA above, does not hold all the resources.
    BeyondIssuer,
}

impl Cause {
    fn of(problem: &Problem) -> Option<Self> {
        problem.is(EXPIRED).then_some(Self::Expired).or(problem.is(BEYOND_ISSUER).then_some(Self::BeyondIssuer))
    }
}

/// A ruling with what was found on the way to it.
#[non_exhaustive]
pub struct Judgement {
    /// The verdict and its reasons.
    pub ruling: Ruling,
    /// One for each object, in their order.
    pub matches: Vec<FileMatch>,
    /// What was required but is not on the checklist.
    pub missing: Resources,
    /// `None` if the checklist failed before a path was looked for.
    pub search: Option<Search>,
    /// Set for those faults of the path that have a type.
    pub cause: Option<Cause>,
    /// The ruling on the checklist and its objects alone: as if nothing were required, objected or doubted.
    pub signature: Ruling,
}

impl Judgement {
    /// For something that was refused before it could be judged, such as a checklist that does not decode.
    pub fn refused(problem: Problem) -> Self {
        let (ruling, signature) = (Ruling::Invalid(vec![problem.clone()]), Ruling::Invalid(vec![problem]));
        Self { ruling, signature, matches: Vec::new(), missing: Resources::default(), search: None, cause: None }
    }

    /// The ruling as a word.
    pub fn verdict(&self) -> Verdict {
        self.ruling.verdict()
    }

    /// Those of the ruling. A pass has none.
    pub fn problems(&self) -> &[Problem] {
        self.ruling.problems()
    }
}

/// Decides a case from its arguments alone.
///
/// `find` chooses the trust anchors and the source. It is not called for a checklist that is out of date. If it
/// refuses, the checklist is invalid; any other failure of it, or a cancelled search, is the `Err` of this function.
pub fn judge<O: Object>(case: Case<'_, O>, find: impl FnOnce(Searcher<'_>) -> Result<Searched>) -> Result<Judgement> {
    let Case { checklist, objects, required, objections, doubts, earlier, at } = case;
    let (matches, of_objects) = match_objects(checklist, objects);
    let missing = required.map(|required| required.difference(&checklist.claims.resources)).unwrap_or_default();
    let not_covered = || NOT_COVERED.because(format!("The checklist does not cover {}.", missing.summary()));
    let faults = [&of_objects, (!missing.is_empty()).then(not_covered).as_slice(), objections].concat();
    let searcher = Searcher { target: Target::checklist(checklist).once_at(earlier), at };
    let (ruling, signature, search, cause) = match check_dates(checklist, at).and_then(|()| find(searcher)) {
        Ok(Searched(Found { search, revoked })) => {
            let first = if let Outcome::Invalid(problems) = &search.outcome { problems.first() } else { None };
            let cause = revoked.or_else(|| Cause::of(first?));
            (rule(&case, &search, faults, doubts), rule(&case, &search, of_objects, &[]), Some(search), cause)
        }
        Err(problem) if problem.kind == ProblemKind::Refused && !problem.is_cancelled() => {
            let refuse = |faults| Ruling::Invalid([faults, vec![problem.clone()]].concat());
            (refuse(faults), refuse(of_objects), None, Cause::of(&problem))
        }
        Err(problem) => return Err(problem),
    };
    Ok(Judgement { ruling, matches, missing, search, cause, signature })
}

/// This needs no path: a file that differs is a fault whether or not the repositories can be reached.
fn match_objects(checklist: &Checklist, objects: &[impl Object]) -> (Vec<FileMatch>, Vec<Problem>) {
    let listing = Listing::new(&checklist.claims);
    let matches: Vec<_> = objects.iter().map(|object| listing.find(object.name(), object.digest())).collect();
    let pairs = objects.iter().zip(&matches);
    let faults = pairs.filter_map(|(object, found)| listing.problem(*found, object.label(), || object.content()));
    let faults = faults.collect();
    (matches, faults)
}

/// `faults` are those of the objects, of what was required, and the objections.
fn rule<O>(case: &Case<'_, O>, search: &Search, faults: Vec<Problem>, doubts: &[Problem]) -> Ruling {
    match (&search.outcome, faults.is_empty()) {
        (Outcome::Invalid(problems), _) => Ruling::Invalid([problems.clone(), faults].concat()),
        (Outcome::Undetermined(problems), false) => Ruling::Invalid([faults, problems.clone()].concat()),
        (Outcome::Undetermined(problems), true) => Ruling::Undetermined([problems, doubts].concat()),
        (Outcome::Valid, false) => Ruling::Invalid(faults),
        (Outcome::Valid, true) if case.objects.is_empty() => Ruling::Undetermined(vec![
            NO_FILES.because("The checklist is valid, but none of its files was there to check."),
        ]),
        (Outcome::Valid, true) if !doubts.is_empty() => Ruling::Undetermined(doubts.to_vec()),
        (Outcome::Valid, true) => Ruling::Valid(ValidChecklist {
            resources: case.checklist.claims.resources.clone(),
            objects: case.objects.len(),
            path: Path::of(&search.path),
            marks: Marks::of(&case.checklist.envelope.certificate, &Path::of(&search.path)),
            anchor: search.path.first().and_then(|link| link.ca.as_ref()).map_or(KeyId([0; 20]), |ca| ca.key().id()),
            at: case.at,
        }),
    }
}
