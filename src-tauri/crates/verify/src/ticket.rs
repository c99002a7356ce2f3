//! A verification as it goes into a ticket: the question, the checks and the path.

use holdmark_formats::letter::report::Report;
use holdmark_objects::text::some_of;
use holdmark_objects::when::{show, show_exactly};
use holdmark_objects::{Problem, Result};
use holdmark_reviews::CheckState;

use crate::{PathLink, VerifyAnswer};

/// Of files and of warnings. A ticket is no place for a hundred thousand.
const MAX_ROWS: usize = 40;

fn rows<const N: usize>(all: [(&str, Option<String>); N]) -> Vec<(String, String)> {
    all.into_iter().filter_map(|(label, value)| Some((label.to_owned(), value?))).collect()
}

fn first_of(all: impl ExactSizeIterator<Item = (String, String)>) -> Vec<(String, String)> {
    let more = all.len().checked_sub(MAX_ROWS).filter(|more| *more > 0);
    all.take(MAX_ROWS).chain(more.map(|more| ("Not shown".into(), format!("{more} more")))).collect()
}

fn link_row(link: &PathLink) -> (String, String) {
    let parts = [
        link.resources.clone(),
        link.key_id.as_ref().map(|key| format!("key {key}")),
        link.expires.map(|end| format!("until {}", end.strftime("%F"))),
        link.problem.as_ref().map(|problem| format!("FAILS: {}", problem.message)),
    ];
    (link.label.clone(), parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
}

impl VerifyAnswer {
    /// The outcome and its reason, in a sentence or two.
    pub fn outcome_line(&self) -> String {
        let word = match self.outcome {
            _ if !self.has_checklist => "Nothing was checked",
            CheckState::No => "No",
            _ if self.report.practice => "Practice only",
            CheckState::Unknown => "Not known",
            CheckState::Yes => "Yes",
        };
        format!("{word}. {}", self.reason)
    }

    /// Plain text that names none of this computer's folders.
    pub fn to_summary(&self) -> String {
        self.ticket(false).to_text()
    }

    /// The same with the path, as a PDF. It is not signed.
    pub fn to_pdf(&self) -> Result<Vec<u8>> {
        self.ticket(true).to_pdf()
    }

    fn ticket(&self, has_path: bool) -> Report {
        let Self { report, checks, others, .. } = self;
        let asked = self.question.clone().unwrap_or_default();
        let question = rows([
            ("Must cover", Some(asked.require.map_or("nothing was named".into(), |all| all.replace(' ', ", ")))),
            ("Origin", asked.origin),
            ("Letter must name", asked.party),
            ("Challenge", asked.challenge),
        ]);
        let own_name = report.checklist.rsplit(['/', '\\']).next().unwrap_or_default();
        let facts = rows([
            ("File", Some(some_of([own_name].into_iter().chain(others.iter().map(|other| other.checklist.as_str()))))),
            ("Verdict", Some(report.headline.clone())),
            (
                if report.resources_validated { "Resources" } else { "Claimed resources" },
                Some(report.resources.join(", ")).filter(|all| !all.is_empty()),
            ),
            ("Serial number", report.serial.clone()),
            ("Expires", report.expires.map(show)),
            ("Checked at", Some(show_exactly(report.checked_at))),
        ]);
        let checks =
            checks.iter().map(|(name, it)| (format!("{}: {}", name.label(), it.state.word()), it.message.clone()));
        let files =
            report.files.iter().map(|it| (it.name.clone(), format!("{}, SHA-256 {}", it.status.words(), it.digest)));
        let finding = |label: &'static str| move |it: &Problem| (label.to_owned(), it.message.clone());
        let findings =
            report.problems.iter().map(finding("Problem")).chain(report.warnings.iter().map(finding("Warning")));
        let path = report.path.iter().chain(others.iter().flat_map(|other| &other.path)).filter(|_| has_path);
        Report {
            title: "Checklist verification".into(),
            headline: self.outcome_line(),
            sections: vec![
                ("Question", question),
                ("Checks", checks.collect()),
                ("Checklist", facts),
                ("Files", first_of(files)),
                ("Problems and warnings", first_of(findings.collect::<Vec<_>>().into_iter())),
                ("Path", path.map(link_row).collect()),
            ],
            small_print: format!(
                "Checked with Holdmark {}. This report is not signed. A checklist shows control of resources, not \
                 identity, and reading the letter for names and prefixes is only an aid.",
                env!("CARGO_PKG_VERSION")
            ),
        }
    }
}
