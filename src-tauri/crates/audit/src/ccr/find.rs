//! Looks for one of our CAs in another validator's CCR.

use std::path::Path;

use holdmark_objects::ccr::{Location, ManifestInstance};
use holdmark_objects::{
    Action, Fault, Manifest, Payload, Problem, Providers, Result, RsyncUri, Timestamp, sha256, when,
};
use holdmark_system::job::Job;
use serde::Serialize;
use ts_rs::TS;

use super::manifests::{Succession, uri};
use super::summary::open;
use super::{Bounded, CcrSummary, DEFAULT_LIMIT, ManifestInfo};

pub(crate) const NOTHING: Fault =
    Fault::refused("ccr.nothing-published", "`holdmark ca status` shows what the CA still needs.")
        .action(Action::SeeNeeds);
const NOT_RECORDED: Fault = Fault::refused("ccr.not-compared", "Ask for a CCR with all of its states.");
const TOO_EARLY: Fault = Fault::refused("ccr.too-early", "Get a later CCR from that validator.");
pub(crate) const OTHER_SIGNER: Fault = Fault::refused(
    "ccr.foreign-manifest",
    "Check that no other copy of this CA is running. If it was restored from a backup, run `holdmark ca sync`.",
)
.action(Action::StopOtherCopy);

type Issued<'a> = (&'a [(RsyncUri, Vec<u8>)], &'a [Payload], &'a [Providers]);

/// Our own objects beside what a validator recorded.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CcrFindReport {
    /// The result in one line, for people.
    pub headline: String,
    /// The validator holds every current manifest of the CA, and lacks none of its payloads and ASPAs.
    pub current: bool,
    /// The name of the CA that was looked for.
    pub ca: String,
    /// Its date shows whether it could have seen the latest change.
    pub ccr: CcrSummary,
    /// One for each key that the CA publishes under.
    pub manifests: Vec<HeldManifest>,
    /// How many the CA has.
    pub payloads: usize,
    /// Null if the CCR does not record them.
    pub missing_payloads: Option<Bounded<Payload>>,
    /// How many the CA has.
    pub aspas: usize,
    /// Null if the CCR does not record them.
    pub missing_aspas: Option<Bounded<Providers>>,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Holding {
    /// The very file that the CA last issued.
    Current,
    /// The CCR has no manifests at all, so it says nothing.
    NotRecorded,
    /// An earlier manifest: the validator had not fetched the last change.
    Behind,
    /// It has manifests, but none of this key.
    Absent,
    /// The validator has a later manifest than the CA knows of.
    Ahead,
    /// Another file, which is neither earlier nor later. Another copy of the CA may be running.
    Conflicting,
}

/// One of our manifests beside the validator's.
#[derive(Clone, Debug, Serialize, TS)]
pub struct HeldManifest {
    /// How the validator's stands to ours.
    pub status: Holding,
    /// Such as "is 2 manifests and 3 hours behind".
    pub summary: String,
    /// The last that the CA issued under this key.
    pub ours: ManifestInfo,
    /// The nearest that the validator has under that key.
    pub theirs: Option<ManifestInfo>,
    /// Set only if it is behind, and the numbers can be subtracted.
    pub manifests_behind: Option<u64>,
    /// Between the two manifests' dates, if the CCR gives one.
    pub seconds_behind: Option<i64>,
}

impl HeldManifest {
    fn new(ours: &ManifestInstance, held: Option<&[ManifestInstance]>) -> Self {
        let of_our_key = held.unwrap_or_default().iter().filter(|theirs| theirs.issuer == ours.issuer);
        let theirs = of_our_key.max_by_key(|it| (it.hash == ours.hash, uri(it) == uri(ours), it.number));
        let status = match theirs.map(|theirs| Succession::between(ours, theirs)) {
            None if held.is_none() => Holding::NotRecorded,
            None => Holding::Absent,
            Some(Succession::Same) => Holding::Current,
            Some(Succession::Older) => Holding::Behind,
            Some(Succession::Newer) => Holding::Ahead,
            Some(Succession::Conflicting) => Holding::Conflicting,
        };
        let older = theirs.filter(|_| status == Holding::Behind);
        let manifests_behind = older.and_then(|older| ours.number.to_u64()?.checked_sub(older.number.to_u64()?));
        let seconds_behind =
            older.and_then(|older| Some(ours.this_update?.as_second() - older.this_update?.as_second()));
        let summary = match status {
            Holding::Current => "holds the current manifest".into(),
            Holding::NotRecorded => "has recorded no manifests".into(),
            Holding::Behind => {
                let count = manifests_behind.map(|count| counted(count as usize, "manifest"));
                let lag: Vec<String> = count.into_iter().chain(seconds_behind.map(when::show_span)).collect();
                format!("is {} behind", lag.join(" and ")).replace("  ", " ")
            }
            Holding::Absent => "holds no manifest of this key".into(),
            Holding::Ahead => "holds a later manifest than the CA's own".into(),
            Holding::Conflicting => "holds another manifest with the same number".into(),
        };
        Self { status, summary, ours: ours.into(), theirs: theirs.map(Into::into), manifests_behind, seconds_behind }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a validator that had fetched this manifest would record.
fn instance((uri, der): &(RsyncUri, Vec<u8>)) -> Result<ManifestInstance> {
    let manifest = Manifest::decode(der)?;
    let certificate = manifest.envelope.certificate;
    Ok(ManifestInstance {
        hash: sha256(der),
        size: der.len() as u32,
        issuer: certificate.issuer.map_or(certificate.key_id, |issuer| issuer.key_id),
        number: manifest.number,
        this_update: Some(manifest.period.start),
        locations: vec![Location::signed_object(uri.as_str())],
        subordinates: Vec::new(),
    })
}

/// A validator merges all ASPAs of a customer, so it may hold more providers than ours names, and then no AS0.
fn holds_aspa(held: &[Providers], ours: &Providers) -> bool {
    let theirs = held.binary_search_by_key(&ours.customer, |aspa| aspa.customer).map(|index| &held[index].providers);
    theirs.is_ok_and(|theirs| {
        ours.providers.iter().all(|provider| *provider == 0 || theirs.binary_search(provider).is_ok())
    })
}

/// Looks in `file` for what the CA named `ca` has issued: its manifests with their addresses, its payloads and its ASPAs.
pub fn find(
    file: &Path,
    ca: String,
    (manifests, our_payloads, our_aspas): Issued<'_>,
    limit: Option<usize>,
    job: &Job,
) -> Result<CcrFindReport> {
    let our_manifests = manifests.iter().map(instance).collect::<Result<Vec<_>>>()?;
    NOTHING.unless(!our_manifests.is_empty(), &format!("{ca} has no manifest yet to look for."))?;

    let (ccr, theirs) = open(file, job)?;
    let limit = limit.unwrap_or(DEFAULT_LIMIT);
    let mut report = CcrFindReport {
        headline: String::new(),
        current: false,
        ca,
        manifests: our_manifests.iter().map(|ours| HeldManifest::new(ours, theirs.manifests.as_deref())).collect(),
        payloads: our_payloads.len(),
        missing_payloads: theirs.payloads.map(|held| {
            Bounded::of(our_payloads.iter().filter(|ours| held.binary_search(ours).is_err()), limit, Payload::clone)
        }),
        aspas: our_aspas.len(),
        missing_aspas: theirs
            .aspas
            .map(|held| Bounded::of(our_aspas.iter().filter(|ours| !holds_aspa(&held, ours)), limit, Providers::clone)),
        warnings: ccr.warnings.clone(),
        ccr,
    };
    report.conclude(our_manifests.iter().filter_map(|manifest| manifest.this_update).max().unwrap_or_default());
    Ok(report)
}

impl CcrFindReport {
    fn conclude(&mut self, issued: Timestamp) {
        let Some(worst) = self.manifests.iter().max_by_key(|manifest| manifest.status) else { return };
        self.current = worst.status == Holding::Current;
        self.headline = format!("For {}, that validator {}", self.ca, worst.summary);
        for (noun, ours, missing) in [
            ("payload", self.payloads, self.missing_payloads.as_ref().map(|missing| missing.count)),
            ("ASPA", self.aspas, self.missing_aspas.as_ref().map(|missing| missing.count)),
        ] {
            match missing {
                _ if ours == 0 => continue,
                Some(0) => self.headline += &format!("; it has {ours} of {}", counted(ours, noun)),
                Some(missing) => self.headline += &format!("; it lacks {missing} of {}", counted(ours, noun)),
                None => self.warnings.push(NOT_RECORDED.because(format!("The CCR records no {noun}s."))),
            }
            self.current &= missing.is_none_or(|missing| missing == 0);
        }
        self.headline.push('.');
        if worst.status >= Holding::Ahead {
            self.warnings.push(OTHER_SIGNER.because("The CCR has a manifest of this key that this CA does not know."));
        } else if worst.status != Holding::Current && self.ccr.produced_at < issued {
            let (made, issued) = (when::show(self.ccr.produced_at), when::show(issued));
            let message = format!("The CCR is from {made}, before the current manifest was issued ({issued}).");
            self.warnings.push(TOO_EARLY.because(message));
        }
    }
}
