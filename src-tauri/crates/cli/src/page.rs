//! Lays a report out for a terminal. All text passes through here, so none of it can carry control characters.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};
use holdmark_service::{Problem, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    Good,
    Bad,
    Warning,
    /// Whatever rests on the practice trust anchor.
    Practice,
}

impl Tone {
    fn paint(self, text: impl Display) -> String {
        let colour = match self {
            Self::Plain => None,
            Self::Good => Some(AnsiColor::Green),
            Self::Bad => Some(AnsiColor::Red),
            Self::Warning => Some(AnsiColor::Yellow),
            Self::Practice => Some(AnsiColor::Magenta),
        };
        let style = Style::new().bold().fg_color(colour.map(Into::into));
        format!("{style}{}{style:#}", safe(text))
    }
}

fn safe(text: impl Display) -> String {
    printable(&text.to_string())
}

#[derive(Debug, Default)]
pub(crate) struct Page(String);

impl Page {
    pub(crate) fn text(&self) -> &str {
        &self.0
    }

    fn push(&mut self, line: &str) {
        self.0.push_str(line.trim_end());
        self.0.push('\n');
    }

    pub(crate) fn line(&mut self, text: impl Display) {
        self.push(&safe(text));
    }

    /// Text of several lines, such as XML.
    pub(crate) fn lines(&mut self, text: &str) {
        text.lines().for_each(|line| self.line(line));
    }

    /// One empty line between two parts.
    pub(crate) fn gap(&mut self) {
        if !self.0.is_empty() && !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
    }

    pub(crate) fn headline(&mut self, tone: Tone, text: impl Display) {
        self.push(&tone.paint(text));
    }

    pub(crate) fn field(&mut self, label: &str, value: impl Display) {
        self.push(&format!("  {:<14} {}", safe(label), safe(value)));
    }

    /// A field whose label is a coloured status.
    pub(crate) fn status(&mut self, tone: Tone, label: &str, value: impl Display) {
        self.push(&format!("  {} {}", tone.paint(format_args!("{label:<14}")), safe(value)));
    }

    pub(crate) fn table<const N: usize>(&mut self, header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) {
        let rows: Vec<[String; N]> = rows.into_iter().map(|row| row.map(safe)).collect();
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(header[column].len(), usize::max);
        // One very long cell must not push every other row off the screen.
        let widths: [usize; N] = std::array::from_fn(|column| width(column).min(80));
        let join = |row: [&str; N]| {
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:<width$}  ")).collect::<String>()
        };
        self.headline(Tone::Plain, join(header).trim_end());
        for row in &rows {
            self.push(&join(row.each_ref().map(String::as_str)));
        }
    }

    pub(crate) fn problem(&mut self, problem: &Problem) {
        self.explain(Tone::Bad, "error:", problem);
    }

    pub(crate) fn warning(&mut self, warning: &Problem) {
        self.explain(Tone::Warning, "warning:", warning);
    }

    pub(crate) fn findings(&mut self, problems: &[Problem], warnings: &[Problem]) {
        problems.iter().for_each(|problem| self.problem(problem));
        warnings.iter().for_each(|warning| self.warning(warning));
    }

    pub(crate) fn explain(&mut self, tone: Tone, label: &str, problem: &Problem) {
        self.gap();
        self.push(&format!("{} {}", tone.paint(label), safe(&problem.message)));
        self.line(format_args!("  {}", problem.remedy));
        let rule = problem.rule.as_ref().map(|rule| format!("; {rule}")).unwrap_or_default();
        let dim = Style::new().dimmed();
        self.push(&format!("  {dim}({}{}){dim:#}", safe(&problem.code), safe(rule)));
    }
}
