//! What was found under one trust anchor.

use std::collections::{BTreeMap, HashSet};

use holdmark_objects::{Digest, KeyId, Number, Payload, Problem, Providers, Resources, RsyncUri, Timestamp};
use serde::Serialize;
use ts_rs::TS;

use super::product::Product;
use crate::{Point, ValidCa};

/// From a valid BGPsec router certificate (RFC 8209).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RouterKey {
    /// The AS that the key may sign for.
    pub asn: u32,
    /// The certificate's subject key identifier.
    pub key_id: KeyId,
    /// The P-256 key, as a DER SubjectPublicKeyInfo.
    pub spki: Vec<u8>,
}

/// A manifest that was accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ManifestSeen {
    /// Of the whole file. A tree's manifests are sorted by it, as in a CCR.
    pub digest: Digest,
    /// Of that file, in bytes.
    pub size: usize,
    /// The key of the CA.
    pub issuer: KeyId,
    /// Comparable only among manifests of one key and name.
    pub number: Number,
    /// By the CA's clock.
    pub this_update: Timestamp,
    /// From the CA's certificate.
    pub uri: RsyncUri,
    /// The keys of its valid child CAs, sorted.
    pub children: Vec<KeyId>,
}

impl ManifestSeen {
    /// `children` may be in any order, and repeat.
    pub fn new(ca: &ValidCa, point: &Point, mut children: Vec<KeyId>) -> Self {
        children.sort_unstable();
        children.dedup();
        Self {
            digest: point.manifest_digest,
            size: point.manifest_size,
            issuer: ca.key().id(),
            number: point.manifest.number,
            this_update: point.manifest.period.start,
            uri: ca.access().manifest.clone(),
            children,
        }
    }
}

/// How much a finding costs, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum FindingKind {
    /// Nothing at or below that point counts.
    FailedPoint,
    /// One object is invalid. The rest of its point counts.
    BadObject,
    /// The point has failed, but its last good copy is still current and was used whole.
    EarlierCopy,
}

/// Something wrong in a tree. Each address has at most one of each code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Whether a whole point or one object was lost, or an earlier copy stood in.
    pub kind: FindingKind,
    /// Of the object or, for a point, of its manifest.
    pub uri: String,
    /// A key of [`Tree::repositories`].
    pub repository: String,
    /// The first check that failed.
    pub problem: Problem,
}

/// Valid objects by type, and what failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, TS)]
pub struct Counts {
    /// Of CAs, the trust anchor's included.
    pub certificates: usize,
    /// Each with its CRL.
    pub manifests: usize,
    /// Files, each of which may have many payloads.
    pub roas: usize,
    /// Files, before those of one customer are merged.
    pub aspas: usize,
    /// The valid ones, which are for BGPsec.
    pub router_certificates: usize,
    /// Not those for which an earlier copy stood in.
    pub failed_points: usize,
    /// Each counted once, however often its point was entered.
    pub bad_objects: usize,
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self {
            certificates: a.certificates + b.certificates,
            manifests: a.manifests + b.manifests,
            roas: a.roas + b.roas,
            aspas: a.aspas + b.aspas,
            router_certificates: a.router_certificates + b.router_certificates,
            failed_points: a.failed_points + b.failed_points,
            bad_objects: a.bad_objects + b.bad_objects,
        })
    }
}

/// A CA whose point a narrow walk went to.
#[derive(Debug)]
pub(crate) struct Entered(pub(crate) ValidCa);

impl PartialEq for Entered {
    fn eq(&self, other: &Self) -> bool {
        self.0.uri() == other.0.uri()
    }
}

impl Eq for Entered {}

/// Every list is sorted and has no duplicates.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Tree {
    /// `None` if the trust anchor's certificate failed.
    pub key_id: Option<KeyId>,
    /// Why the trust anchor's certificate or its own point failed.
    pub failure: Option<Problem>,
    /// Of all valid ROAs.
    pub payloads: Vec<Payload>,
    /// A customer may appear more than once, with different providers.
    pub aspas: Vec<Providers>,
    /// Of all valid router certificates.
    pub router_keys: Vec<RouterKey>,
    /// Those in use, earlier copies included.
    pub manifests: Vec<ManifestSeen>,
    /// Failed points first.
    pub findings: Vec<Finding>,
    /// What failed nothing but should be known, such as a manifest's new name or a wrong clock, which comes first.
    pub warnings: Vec<Problem>,
    /// By RRDP notification address or, without one, by rsync host.
    pub repositories: BTreeMap<String, Counts>,
    /// What each CA holds whose point could not be read, and so may have more ROAs. A failed anchor may hold anything.
    /// Also what a revoked object held in an earlier copy, since it may have been replaced.
    pub unknown: Vec<Resources>,
    /// When the oldest point was fetched that is not known to be current.
    pub stored_since: Option<Timestamp>,
    /// In no order.
    pub(crate) entered: Vec<Entered>,
    /// In a narrow walk, what each CA holds whose point is an earlier copy, or was fetched over ten minutes ago.
    pub(crate) old: Vec<Resources>,
    /// In a narrow walk, what each CA holds whose point came through a relay, which may have withheld a newer ROA.
    pub(crate) relayed: Vec<Resources>,
    /// The first relay that a point came through.
    pub(crate) relay: Option<String>,
    /// Of every object. In the end they become one warning for each kind.
    slips: Vec<Problem>,
    reported: HashSet<(String, String)>,
}

fn repository_of(ca: &ValidCa) -> &str {
    let (access, rsync) = (ca.access(), &ca.access().repository);
    access
        .notify
        .as_ref()
        .map_or(&rsync.as_str()[..rsync.as_str().len() - rsync.path().len()], |notify| notify.as_str())
}

impl Tree {
    pub(super) fn counts_of(&mut self, ca: &ValidCa) -> &mut Counts {
        self.repositories.entry(repository_of(ca).to_owned()).or_default()
    }

    pub(super) fn add_finding(&mut self, ca: &ValidCa, kind: FindingKind, uri: String, problem: Problem) {
        // A point that is entered again says the same again.
        if !self.reported.insert((uri.clone(), problem.code.to_string())) {
            return;
        }
        match kind {
            FindingKind::FailedPoint => self.counts_of(ca).failed_points += 1,
            FindingKind::BadObject => self.counts_of(ca).bad_objects += 1,
            FindingKind::EarlierCopy => {}
        }
        self.findings.push(Finding { kind, uri, repository: repository_of(ca).to_owned(), problem });
    }

    /// Returns the child CAs.
    #[expect(clippy::vec_box, reason = "each is freed as soon as it has been entered")]
    pub(super) fn add_point(&mut self, ca: &ValidCa, point: &Point, products: Vec<Product>) -> Vec<Box<ValidCa>> {
        let (mut counts, mut children) = (Counts { manifests: 1, ..Counts::default() }, Vec::new());
        for (index, product) in products.into_iter().enumerate() {
            match product.without_slips(&mut self.slips) {
                Product::Ca(child) => children.push(child),
                Product::Router(key) => {
                    counts.router_certificates += 1;
                    self.router_keys.push(*key);
                }
                Product::Roa(payloads) => {
                    counts.roas += 1;
                    self.payloads.extend(payloads);
                }
                Product::Aspa(providers) => {
                    counts.aspas += 1;
                    self.aspas.push(providers);
                }
                Product::Struck(struck) => {
                    let (problem, held) = *struck;
                    self.unknown.extend((!point.is_current()).then_some(held));
                    self.add_finding(ca, FindingKind::BadObject, point.uri_of(ca, index), problem);
                }
                Product::Other | Product::Slipped(_) => {}
                Product::Bad(problem) => {
                    self.add_finding(ca, FindingKind::BadObject, point.uri_of(ca, index), *problem)
                }
            }
        }
        if let Some(warning) = &point.warning {
            self.add_finding(ca, FindingKind::EarlierCopy, ca.access().manifest.to_string(), warning.clone());
        }
        self.stored_since =
            self.stored_since.into_iter().chain(point.fetched_at().filter(|_| !point.is_current())).min();
        self.warnings.extend(point.alerts.iter().cloned());
        self.slips.extend(ca.slips().iter().chain(point.slips()).cloned());
        counts.certificates = children.len();
        let total = self.counts_of(ca);
        *total = [*total, counts].into_iter().sum();
        self.manifests.push(ManifestSeen::new(ca, point, children.iter().map(|child| child.key().id()).collect()));
        children
    }

    pub(super) fn sorted(mut self) -> Self {
        fn tidy<T: Ord>(list: &mut Vec<T>) {
            list.sort_unstable();
            list.dedup();
            list.shrink_to_fit();
        }
        tidy(&mut self.payloads);
        tidy(&mut self.aspas);
        tidy(&mut self.router_keys);
        self.unknown.sort_by_cached_key(Resources::to_strings);
        self.unknown.dedup();
        self.manifests.sort_unstable_by_key(|manifest| manifest.digest);
        // A key that is certified twice may have other valid children each time.
        self.manifests.dedup_by(|again, kept| {
            if again.digest == kept.digest {
                kept.children.append(&mut again.children);
                tidy(&mut kept.children);
            }
            again.digest == kept.digest
        });
        self.warnings.sort_by(|a, b| a.message.cmp(&b.message));
        self.warnings.dedup();
        self.warnings.extend(summarised(std::mem::take(&mut self.slips)));
        self.findings.sort_by(|a, b| (a.kind, &a.uri, &a.problem.message).cmp(&(b.kind, &b.uri, &b.problem.message)));
        self
    }
}

/// One warning for each kind of slip, since thousands of CAs may run the software that makes it.
fn summarised(mut slips: Vec<Problem>) -> Vec<Problem> {
    slips.sort_by(|a, b| (&a.code, &a.message).cmp(&(&b.code, &b.message)));
    slips.dedup();
    let summary = |kind: &[Problem]| match kind.len() - 1 {
        0 => kind[0].clone(),
        more => Problem {
            message: format!("{} Other objects with such a slip: {more}.", kind[0].message),
            ..kind[0].clone()
        },
    };
    slips.chunk_by(Problem::is_like).map(summary).collect()
}
