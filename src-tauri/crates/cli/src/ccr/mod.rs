//! `holdmark ccr`.

use std::path::PathBuf;

use holdmark_service::ccr::{
    Bounded, CcrDiff, CcrDiffRequest, CcrFindReport, CcrFindRequest, CcrSummary, Changes, Holding, ManifestChange,
    ManifestChanges, ManifestInfo, Providers, ProvidersChange, StateTally,
};
use holdmark_service::{Result, dates};

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};

/// Flattened into the top level.
#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Compare records of what validators saw (canonical cache representations)
    #[command(subcommand)]
    Ccr(Action),
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Action {
    /// Show what changed from A to B. Either may be gzipped, and of any layout
    Diff {
        a: PathBuf,
        b: PathBuf,
        #[command(flatten)]
        limit: Limit,
    },
    /// Tell whether the validator that wrote FILE holds a CA's current manifest and payloads
    Find {
        file: PathBuf,
        /// The CA to look for; needed if there are several
        #[arg(long, value_name = "NAME")]
        ca: Option<String>,
        #[command(flatten)]
        limit: Limit,
    },
}

#[derive(Debug, clap::Args)]
pub(crate) struct Limit {
    /// List at most N items of each kind [default: 20, or all with --json]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

pub(crate) fn run(Command::Ccr(action): Command, context: &Context) -> Result<Exit> {
    let Context { service, job, json, .. } = context;
    let or_default = |Limit { limit }| limit.or(Some(if *json { usize::MAX } else { 20 }));
    match action {
        Action::Diff { a, b, limit } => {
            context
                .show(&service.diff_ccrs(&CcrDiffRequest { a, b, limit: or_default(limit) }, job)?, describe_diff)?;
        }
        Action::Find { file, ca, limit } => {
            let request = CcrFindRequest { file, ca, limit: or_default(limit) };
            context.show(&service.find_in_ccr(&request, job)?, describe_found)?;
        }
    }
    Ok(Exit::Done)
}

fn describe_diff(diff: &CcrDiff, page: &mut Page) {
    page.headline(if diff.identical { Tone::Good } else { Tone::Plain }, &diff.headline);
    page.field("A", file(&diff.a));
    page.field("B", file(&diff.b));
    page.gap();
    let row = |it: &StateTally| {
        let [added, gone, changed, same] = [it.added, it.gone, it.changed, it.same].map(|count| count.to_string());
        [it.label.to_owned(), added, gone, changed, same]
    };
    page.table(["From A to B", "Added", "Gone", "Changed", "Same"], diff.tallies.iter().map(row));
    if let Some(manifests) = &diff.manifests {
        describe_manifests(manifests, page);
    }
    changes(page, "ROA payloads", &diff.payloads, ToString::to_string);
    changes(page, "ASPAs", &diff.aspas, aspa);
    if let Some(changed) = &diff.changed_aspas {
        list(page, "ASPAs changed", changed, |ProvidersChange { customer, added, gone }| {
            let marked = added.iter().map(|asn| format!("+AS{asn}")).chain(gone.iter().map(|asn| format!("-AS{asn}")));
            format!("AS{customer}: {}", marked.collect::<Vec<_>>().join(", "))
        });
    }
    changes(page, "Trust anchors", &diff.anchors, String::clone);
    changes(page, "Router keys", &diff.router_keys, |key| format!("AS{} {}", key.asn, key.key_id));
    page.findings(&[], &diff.warnings);
}

fn describe_manifests(manifests: &ManifestChanges, page: &mut Page) {
    let one = |it: &ManifestInfo| format!("{}  number {}", it.locations.join(" "), it.number);
    let two = |ManifestChange { a, b }: &ManifestChange| format!("{}, was {}", one(b), a.number);
    list(page, "Manifests added", &manifests.added, one);
    list(page, "Manifests gone", &manifests.gone, one);
    list(page, "Manifests newer in B", &manifests.newer, two);
    list(page, "Manifests older in B", &manifests.older, two);
    list(page, "Manifests that differ under one number", &manifests.conflicting, |it| one(&it.b));
    list(page, "Manifests with other valid child CAs", &manifests.other_subordinates, |ManifestChange { a, b }| {
        format!("{}, {} children, was {}", one(b), b.subordinates.len(), a.subordinates.len())
    });
}

fn describe_found(report: &CcrFindReport, page: &mut Page) {
    page.headline(if report.current { Tone::Good } else { Tone::Warning }, &report.headline);
    page.field("CCR", file(&report.ccr));
    let issue = |it: &ManifestInfo| {
        format!("number {}{}", it.number, it.this_update.map(|at| format!(", {}", dates::show(at))).unwrap_or_default())
    };
    for manifest in &report.manifests {
        page.gap();
        page.field("Manifest", manifest.ours.locations.join(" "));
        page.field("Ours", issue(&manifest.ours));
        let tone = if manifest.status == Holding::Current { Tone::Good } else { Tone::Warning };
        page.status(tone, "Theirs", manifest.theirs.as_ref().map_or("none".into(), issue));
    }
    if let Some(missing) = &report.missing_payloads {
        list(page, "ROA payloads that it lacks", missing, ToString::to_string);
    }
    if let Some(missing) = &report.missing_aspas {
        list(page, "ASPAs that it lacks", missing, aspa);
    }
    page.findings(&[], &report.warnings);
}

fn file(ccr: &CcrSummary) -> String {
    format!("{}, made {}, layout {:?}", ccr.file, dates::show(ccr.produced_at), ccr.layout)
}

fn aspa(aspa: &Providers) -> String {
    let providers: Vec<String> = aspa.providers.iter().map(|asn| format!("AS{asn}")).collect();
    format!("AS{}: {}", aspa.customer, providers.join(", "))
}

fn changes<T>(page: &mut Page, label: &str, changes: &Option<Changes<T>>, show: impl Fn(&T) -> String) {
    if let Some(Changes { added, gone }) = changes {
        list(page, &format!("{label} added"), added, &show);
        list(page, &format!("{label} gone"), gone, &show);
    }
}

fn list<T>(page: &mut Page, title: &str, list: &Bounded<T>, show: impl Fn(&T) -> String) {
    if list.items.is_empty() {
        return;
    }
    page.gap();
    page.headline(Tone::Plain, title);
    list.items.iter().for_each(|item| page.line(format_args!("  {}", show(item))));
    if list.count > list.items.len() {
        page.line(format_args!("  and {} more; raise --limit to see them", list.count - list.items.len()));
    }
}
