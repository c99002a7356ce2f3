//! `holdmark ccr`.

use std::path::PathBuf;

use holdmark_service::ccr::{
    Bounded, CcrComparing, CcrComparison, CcrFindReport, CcrFindRequest, CcrMatches, CcrSearch, CcrSummary, Changes,
    Holding, LostPayload, ManifestChange, ManifestChanges, ManifestInfo, Providers, ProvidersChange, RepositoryChanges,
    StateTally,
};
use holdmark_service::{Result, dates};

use crate::context::{Context, Exit};
use crate::page::{Page, Tone};
use crate::verify::SourceArguments;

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
        /// Only these prefixes and AS numbers, or manifests with this in their address
        #[arg(long, value_name = "TEXT")]
        filter: Option<String>,
        /// Write every difference as a table
        #[arg(long, value_name = "OUT.csv")]
        save: Option<PathBuf>,
        #[command(flatten)]
        limit: Limit,
        #[command(flatten)]
        source: SourceArguments,
    },
    /// Show what FILE has for some prefixes and AS numbers, or the manifests with TEXT in their address
    Search {
        file: PathBuf,
        text: String,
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
        Action::Diff { a, b, filter, save, limit, source } => {
            let mut request = CcrComparing::default();
            (request.a, request.b, request.limit, request.filter) = (a, b, or_default(limit), filter);
            (request.source, request.save, request.force) = (source.into(), save, context.force);
            context.show(&service.compare_ccrs(&request, job)?, describe_diff)?;
        }
        Action::Search { file, text, limit } => {
            let mut request = CcrSearch::default();
            (request.file, request.text, request.limit) = (file, text, or_default(limit));
            context.show(&service.search_ccr(&request, job)?, describe_matches)?;
        }
        Action::Find { file, ca, limit } => {
            let request = CcrFindRequest { file, ca, limit: or_default(limit) };
            context.show(&service.find_in_ccr(&request, job)?, describe_found)?;
        }
    }
    Ok(Exit::Done)
}

fn describe_diff(CcrComparison { diff, repositories, .. }: &CcrComparison, page: &mut Page) {
    page.headline(if diff.identical { Tone::Good } else { Tone::Plain }, &diff.headline);
    page.field("A", file(&diff.a));
    page.field("B", file(&diff.b));
    page.gap();
    let row = |it: &StateTally| {
        let [added, gone, changed, same] = [it.added, it.gone, it.changed, it.same].map(|count| count.to_string());
        [it.label.to_owned(), added, gone, changed, same]
    };
    page.table(["From A to B", "Added", "Gone", "Changed", "Same"], diff.tallies.iter().map(row));
    describe_repositories(repositories, page);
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

fn describe_repositories(repositories: &[RepositoryChanges], page: &mut Page) {
    if repositories.is_empty() {
        return;
    }
    page.gap();
    let row = |it: &RepositoryChanges| {
        let [added, gone, changed, lost] =
            [it.added, it.gone, it.changed, it.lost_payloads.count].map(|n| n.to_string());
        [it.host.clone(), added, gone, changed, lost]
    };
    page.table(["Manifests at", "Added", "Gone", "Changed", "Payloads lost with them"], repositories.iter().map(row));
    for RepositoryChanges { host, lost_payloads, .. } in repositories {
        list(page, &format!("Payloads likely lost with manifests at {host}"), lost_payloads, |lost| {
            let LostPayload { payload, manifest, certified, .. } = lost;
            let why = if *certified { "its CA holds the prefix" } else { "nothing else has changed" };
            format!("{payload}  {} ({why})", manifest.as_deref().unwrap_or("one of several"))
        });
    }
}

fn describe_matches(CcrMatches { ccr, payloads, aspas, manifests, router_keys, .. }: &CcrMatches, page: &mut Page) {
    let counts = [
        payloads.as_ref().map(|it| it.count),
        aspas.as_ref().map(|it| it.count),
        manifests.as_ref().map(|it| it.count),
        router_keys.as_ref().map(|it| it.count),
    ];
    page.headline(Tone::Plain, format_args!("Matches: {}", counts.into_iter().flatten().sum::<usize>()));
    page.field("CCR", file(ccr));
    payloads.iter().for_each(|all| list(page, "ROA payloads", all, ToString::to_string));
    aspas.iter().for_each(|all| list(page, "ASPAs", all, aspa));
    manifests
        .iter()
        .for_each(|all| list(page, "Manifests", all, |it| format!("{}  number {}", it.locations.join(" "), it.number)));
    router_keys.iter().for_each(|all| list(page, "Router keys", all, |key| format!("AS{} {}", key.asn, key.key_id)));
    page.findings(&[], &ccr.warnings);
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

pub(crate) fn aspa(aspa: &Providers) -> String {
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
