//! Who holds a prefix or an AS, and what is published for it, with no run over the whole RPKI.

use holdmark_audit::lookup::Lookup;
use holdmark_fetch::{Purpose, anchors};
use holdmark_objects::{Resources, Result};
use holdmark_registries::{Rdap, blocks_of};
use serde::Deserialize;
use ts_rs::TS;

use crate::{Job, Service, SourceOptions, Unit};

pub use holdmark_audit::lookup::LookupReport;
pub use holdmark_registries::RegistryRecord;
pub use holdmark_validator::lookup::Holder;

/// Whether and where the registry is asked. By default it is not.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct Asking {
    /// Ask by RDAP, which tells the registry what is asked.
    pub registration: bool,
    /// The server's base address. Else the one that IANA's tables give.
    pub rdap: Option<String>,
}

/// Asks about some resources.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct LookupRequest {
    /// AS numbers, addresses and prefixes, as people write them.
    pub resources: String,
    /// Also say whether ROAs let this AS announce the prefixes.
    pub origin: Option<String>,
    /// Also say who the registry says holds them.
    pub asking: Asking,
    /// Which trust anchors count, and where objects come from.
    pub source: SourceOptions,
    /// Fetch each point whatever the age of the cache's copy.
    pub fresh: bool,
}

impl Service {
    /// Failed points, and a registry that does not answer, are in the report.
    pub fn look_up(&self, request: &LookupRequest, job: &Job) -> Result<LookupReport> {
        let LookupRequest { resources, origin, asking, source, fresh } = request;
        let (question, rdap) = (Lookup::new(resources, origin.as_deref())?, self.rdap(asking, source)?);
        let blocks = rdap.as_ref().map(|_| blocks_of(resources)).transpose()?;
        let (anchors, at) = (self.stock().anchors().named_or_usual(&source.tals)?, source.time()?);
        anchors::check_any(&anchors).and_then(|()| source.check_mirror())?;
        let (task, memory) = (job.task("Looking it up", Unit::Items, None), self.memory(source.learning(), job));
        // The walk asks the source whether it was cancelled.
        let progress = |files: usize| drop(task.advance(files as u64));
        let mut report = self.stock().with_sources(source, Purpose::Path, &memory, job, |sources, network| {
            network.filter(|_| *fresh).inspect(|network| network.fetch_afresh());
            question.run(sources, &anchors, (at, source.at.is_none()), &progress)
        })?;
        match rdap.zip(blocks).map(|(rdap, blocks)| records(&rdap, &blocks, job)).transpose() {
            Ok(records) => report.registration = records,
            Err(problem) => report.problems.push(job.check().map(|()| problem)?),
        }
        Ok(report)
    }

    /// `None` unless the registry is to be asked.
    pub(crate) fn rdap(&self, Asking { registration, rdap }: &Asking, source: &SourceOptions) -> Result<Option<Rdap>> {
        registration
            .then(|| Rdap::new(&self.uplink(), rdap.as_deref(), source.offline || source.mirror.is_some()))
            .transpose()
    }
}

/// Each record once. A block that the registry has none for gives none.
pub(crate) fn records(rdap: &Rdap, blocks: &[Resources], job: &Job) -> Result<Vec<RegistryRecord>> {
    let (task, mut all) = (job.task("Asking the registry", Unit::Items, Some(blocks.len() as u64)), Vec::new());
    for block in blocks {
        task.advance(1)?;
        let is_new = |new: &RegistryRecord| {
            !all.iter().any(|it: &RegistryRecord| it.resources == new.resources && it.handle == new.handle)
        };
        let found = rdap.record(block, job)?.filter(is_new);
        all.extend(found);
    }
    Ok(all)
}
