//! `roa` and `aspa`.

use std::collections::HashMap;
use std::path::PathBuf;

use holdmark_service::Result;
use holdmark_service::ca::{
    AspaInfo, AspaInput, EditText, Harm, ListColumn, ListReading, ListedRoa, Providers, RoaCopyRequest, RoaInfo,
    RoaInput, RoaRow, RouteChangeRequest, RouteEditReport, RouteImportReport, RouteImportRequest, RouteListRequest,
    RouteOutcome, RouteTable, TermsChange, UnusableRow,
};
use serde::Serialize;

use super::{count, exit_for, rest};
use crate::USAGE;
use crate::context::{Context, Exit};
use crate::page::{Page, Tone};
use crate::verify::SourceArguments;

const ROWS_SHOWN: usize = 200;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments<C: clap::Subcommand> {
    #[command(subcommand)]
    command: C,
    /// The CA, if there are several
    #[arg(long, global = true, value_name = "NAME")]
    ca: Option<String>,
    /// Show what would change, and change nothing
    #[arg(long, global = true)]
    dry_run: bool,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Roa {
    /// List the ROAs
    List {
        /// Print CSV, which `roa import` and `roa apply` read again
        #[arg(long)]
        csv: bool,
    },
    /// Authorise an AS to announce a prefix, in place of any ROA for the same two
    Add {
        #[command(flatten)]
        route: Route,
        /// Why it is there, for yourself; "" takes the note away
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        note: Option<String>,
        /// When it ends, even if Holdmark never runs again; "never" takes the end away
        #[arg(long, value_name = "7d|DATE")]
        until: Option<String>,
    },
    /// Remove the ROA for an AS and a prefix
    Remove(Route),
    /// Add every ROA in a table, a workbook, JSON, XML, RPSL or a router's configuration, or none
    Import {
        #[command(flatten)]
        list: List,
        /// Import the other rows although some cannot be used
        #[arg(long)]
        skip_unusable: bool,
    },
    /// Make the ROAs exactly those of a list, as one change; ASPAs too, if it has a section of them
    Apply {
        #[command(flatten)]
        list: List,
        /// Change nothing, and exit 1 if they differ
        #[arg(long)]
        check: bool,
        /// Go on although an announcement in the dump at hand turns invalid or loses its ROA
        #[arg(long)]
        accept_harm: bool,
    },
    /// Add the ROAs and ASPAs that are published now for your resources, such as your hosted ones
    Copy {
        /// [default: what the CA holds]
        #[arg(long)]
        resources: Vec<String>,
        #[command(flatten)]
        source: SourceArguments,
    },
}

#[derive(Debug, clap::Args)]
pub(crate) struct List {
    /// The list; - is standard input
    file: PathBuf,
    /// What each column holds, in order: asn, prefix, length, max-length, ignore or auto
    #[arg(long, value_name = "A,B,...", allow_hyphen_values = true)]
    columns: Option<String>,
    /// The sheet of a workbook, by name or number, if several hold prefixes
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl List {
    fn into_request(self, ca: Option<String>, dry_run: bool) -> RouteImportRequest {
        let mut request = RouteImportRequest::default();
        (request.ca, request.file, request.dry_run) = (ca, Some(self.file), dry_run);
        (request.columns, request.sheet) = (self.columns.unwrap_or_default(), self.sheet);
        request
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct Route {
    /// The AS number, or the whole ROA as it is printed: '192.0.2.0/24-26 => AS64496'
    asn: String,
    #[arg(num_args = 1..=2)]
    prefix: Vec<String>,
    /// The longest prefix within it that may be announced
    #[arg(long, value_name = "N")]
    max_length: Option<String>,
}

impl Route {
    fn into_input(self) -> Result<RoaInput> {
        let has_arrow = self.prefix.iter().chain([&self.asn]).any(|word| word.contains("=>"));
        USAGE.unless(self.prefix.len() == 1 || has_arrow, "Give one AS number and one prefix.")?;
        Ok(RoaInput { asn: self.asn, prefix: self.prefix.join(" "), max_length: self.max_length.unwrap_or_default() })
    }
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Aspa {
    /// List the ASPAs
    List,
    /// Name all the providers of an AS; AS0 alone says that it has none
    Set {
        /// The AS number, or the whole ASPA as it is printed: 'AS64496 => AS64500, AS64501'
        customer: String,
        #[arg(value_name = "PROVIDER")]
        providers: Vec<String>,
    },
    /// Remove the ASPA of an AS
    Remove { customer: String },
}

pub(super) fn roa(Arguments { command, ca, dry_run }: Arguments<Roa>, context: &Context) -> Result<Exit> {
    let Context { service, job, .. } = context;
    let mut edit = EditText::default();
    match command {
        Roa::List { csv } => {
            context.show(&service.route_table(&RouteListRequest { ca }, job)?, |table, page| match csv {
                true => page.lines(&table.roas_as_csv()),
                false => describe_roas(table, page),
            })?;
            return Ok(Exit::Done);
        }
        Roa::Add { route, note, until } => (edit.add, edit.note, edit.until) = (vec![route.into_input()?], note, until),
        Roa::Remove(route) => edit.remove.push(route.into_input()?),
        Roa::Copy { resources, source } => {
            let request = RoaCopyRequest { ca, resources: resources.join("\n"), source: source.into(), dry_run };
            return finish(&service.route_copy(&request, job)?, context);
        }
        Roa::Import { list, skip_unusable } => {
            let mut request = list.into_request(ca, dry_run);
            request.skip_unusable = skip_unusable;
            return import(&request, context).map(|outcome| exit_for(&outcome.publication.problems));
        }
        Roa::Apply { list, check, accept_harm } => {
            let mut request = list.into_request(ca, dry_run || check);
            (request.whole, request.accept_harm) = (true, accept_harm);
            let outcome = import(&request, context)?;
            return Ok(if check && !outcome.is_empty() {
                Exit::Refused
            } else {
                exit_for(&outcome.publication.problems)
            });
        }
    }
    change(ca, edit, dry_run, context)
}

fn describe_roas(table: &RouteTable, page: &mut Page) {
    let short = |ListedRoa { roa: RoaInfo { ca, payload: roa, state }, .. }: &ListedRoa| {
        [format!("AS{}", roa.asn), roa.prefix.to_string(), roa.max_length.to_string(), state.name().into(), ca.clone()]
    };
    // No cell is empty, so that `roa apply` can tell the columns.
    let long = |listed: &ListedRoa| {
        let ([a, b, c, d, e], terms) = (short(listed), listed.terms.clone());
        let [until, note] = [terms.until.map(|end| end.to_string()), terms.note].map(|it| it.unwrap_or("-".into()));
        [a, b, c, d, e, until, note]
    };
    match &table.roas[..] {
        [] => page.line("There are no ROAs."),
        roas if table.has_terms() => {
            page.table(["ASN", "Prefix", "Max length", "State", "CA", "Until", "Note"], roas.iter().map(long))
        }
        roas => page.table(["ASN", "Prefix", "Max length", "State", "CA"], roas.iter().map(short)),
    }
}

fn import(request: &RouteImportRequest, context: &Context) -> Result<RouteOutcome> {
    let RouteImportReport { list, outcome, .. } = context.service.route_import(request, &context.job)?;
    let ListReading { rows, unusable, skipped, format, format_words, sheet, sheets, columns, .. } = &list;
    let report = Printed::from(&outcome);
    let printed = PrintedImport { rows, unusable, skipped, report, format, format_words, sheet, sheets, columns };
    context.show(&printed, |_, page| describe_import(&list, &outcome, page)).map(|()| outcome)
}

/// What `--json` prints of a change.
#[derive(Serialize)]
struct Printed {
    #[serde(flatten)]
    report: RouteEditReport,
    terms: Vec<TermsChange>,
}

impl From<&RouteOutcome> for Printed {
    fn from(outcome: &RouteOutcome) -> Self {
        Self { report: outcome.clone().into(), terms: outcome.terms.clone() }
    }
}

/// What `roa import --json` prints.
#[derive(Serialize)]
struct PrintedImport<'a> {
    rows: &'a [RoaRow],
    unusable: &'a [UnusableRow],
    skipped: &'a [String],
    #[serde(flatten)]
    report: Printed,
    format: &'a str,
    format_words: &'a str,
    sheet: &'a Option<String>,
    sheets: &'a [String],
    columns: &'a [ListColumn],
}

pub(super) fn aspa(Arguments { command, ca, dry_run }: Arguments<Aspa>, context: &Context) -> Result<Exit> {
    let mut edit = EditText::default();
    match command {
        Aspa::List => {
            let row = |AspaInfo { ca, content, state }: &AspaInfo| {
                [format!("AS{}", content.customer), providers(content), state.name().into(), ca.clone()]
            };
            let list = context.service.route_table(&RouteListRequest { ca }, &context.job)?;
            context.show(&list, |list, page| match &list.aspas[..] {
                [] => page.line("There are no ASPAs."),
                aspas => page.table(["Customer", "Providers", "State", "CA"], aspas.iter().map(row)),
            })?;
            return Ok(Exit::Done);
        }
        Aspa::Set { customer, providers } => {
            USAGE.unless(!providers.is_empty() || customer.contains("=>"), "No provider is given.")?;
            edit.set_aspas.push(AspaInput { customer, providers: providers.join("\n") })
        }
        Aspa::Remove { customer } => edit.remove_aspas.push(customer),
    }
    change(ca, edit, dry_run, context)
}

fn change(ca: Option<String>, edit: EditText, dry_run: bool, context: &Context) -> Result<Exit> {
    let mut request = RouteChangeRequest::default();
    (request.ca, request.edits, request.dry_run) = (ca, vec![edit], dry_run);
    finish(&context.service.route_change(&request, &context.job)?, context)
}

fn providers(aspa: &Providers) -> String {
    aspa.providers.iter().map(|asn| format!("AS{asn}")).collect::<Vec<_>>().join(", ")
}

fn finish(outcome: &RouteOutcome, context: &Context) -> Result<Exit> {
    context.show(&Printed::from(outcome), |_, page| describe(outcome, page))?;
    Ok(exit_for(&outcome.publication.problems))
}

fn describe(RouteOutcome { applied, changes, terms, bgp, publication, .. }: &RouteOutcome, page: &mut Page) {
    let aspa = |aspa: &Providers| format!("ASPA AS{} => {}", aspa.customer, providers(aspa));
    let removed = changes.removed.iter().map(|roa| format!("ROA {roa}")).chain(changes.aspas_removed.iter().map(aspa));
    let words: HashMap<_, _> = terms.iter().map(|it| (it.payload, format!(", {}", it.words))).collect();
    let with_terms = |roa| format!("ROA {roa}{}", words.get(roa).map_or("", |words| words));
    let kept = terms.iter().filter(|it| it.was.is_some()).map(|it| (Tone::Plain, "change", with_terms(&it.payload)));
    let added = changes.added.iter().map(with_terms).chain(changes.aspas_set.iter().map(aspa));
    let lines: Vec<_> = removed
        .map(|line| (Tone::Warning, "remove", line))
        .chain(added.map(|line| (Tone::Plain, "add", line)))
        .chain(kept)
        .collect();
    let (tone, state) = match count(lines.len(), "change") {
        _ if lines.is_empty() => (Tone::Plain, "nothing changes".into()),
        changes if !applied => (Tone::Warning, format!("{changes}, not made")),
        changes if publication.pending => (Tone::Warning, format!("{changes}, queued: stored but not published yet")),
        changes => (Tone::Good, format!("made {changes}")),
    };
    page.headline(tone, format_args!("{}: {state}", changes.ca));
    let shown = if *applied { ROWS_SHOWN } else { lines.len() };
    lines.iter().take(shown).for_each(|(tone, verb, line)| page.status(*tone, verb, line));
    rest(lines.len(), shown, page);
    describe_harms(&bgp.harms, page);
    page.findings(&publication.problems, &[&bgp.doubts[..], &publication.warnings].concat());
}

/// One line for each announcement, and each remedy once.
fn describe_harms(harms: &[Harm], page: &mut Page) {
    for kind in harms.chunk_by(|a, b| a.kind == b.kind) {
        page.gap();
        let message = format!("In BGP, this change affects {}.", count(kind.len(), "announcement"));
        page.warning(&kind[0].kind.fault().because(message));
        kind.iter().for_each(|harm| page.line(format_args!("    {}", harm.message)));
    }
}

fn describe_reading(report: &ListReading, page: &mut Page) {
    let sheet = report.sheet.as_ref().map(|sheet| format!(", sheet \"{sheet}\"")).unwrap_or_default();
    page.line(format_args!("Read as {}{sheet}.", report.format_words));
    for column in &report.columns {
        let label = column.number.map_or("key".into(), |number| format!("column {number}"));
        let shown = if column.heading.is_empty() { &column.sample } else { &column.heading };
        page.field(&label, format_args!("{:<12} {shown}", column.meaning));
    }
    page.gap();
}

fn describe_import(list: &ListReading, outcome: &RouteOutcome, page: &mut Page) {
    describe_reading(list, page);
    page.line(format_args!("Understood {}; {} cannot be used.", count(list.rows.len(), "row"), list.unusable.len()));
    list.skipped.iter().for_each(|text| page.field("passed over", text));
    let mut remedies = std::collections::HashSet::new();
    for row in list.unusable.iter().take(ROWS_SHOWN) {
        page.status(Tone::Bad, &format!("row {}", row.row), format_args!("{}  ({})", row.problem, row.text));
        if remedies.insert(&row.problem.remedy) {
            page.field("", &row.problem.remedy);
        }
    }
    rest(list.unusable.len(), ROWS_SHOWN, page);
    page.gap();
    describe(outcome, page);
}
