//! Internal: a short report for a ticket, as plain text or set like a letter.

use holdmark_objects::{Result, text};

use super::font::Face;
use super::layout::{Sheet, WIDTH};
use super::{BODY, CELL, NAME, PARAGRAPH, SMALL, STRONG, TITLE};

/// Every part of it may be foreign text.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// What it is a report of.
    pub title: String,
    /// The answer, in a sentence.
    pub headline: String,
    /// Each has a heading, and rows of a label and its text. One without rows is left out.
    pub sections: Vec<(&'static str, Vec<(String, String)>)>,
    /// What the answer does not mean.
    pub small_print: String,
}

impl Report {
    fn filled(&self) -> impl Iterator<Item = &(&'static str, Vec<(String, String)>)> {
        self.sections.iter().filter(|(_, rows)| !rows.is_empty())
    }

    /// One line for each row, whatever it holds.
    pub fn to_text(&self) -> String {
        let mut lines = vec![self.headline.clone()];
        for (heading, rows) in self.filled() {
            lines.extend([String::new(), (*heading).to_owned()]);
            lines.extend(rows.iter().map(|(label, value)| format!("- {label}: {value}")));
        }
        lines.extend([String::new(), self.small_print.clone()]);
        lines.iter().map(|line| text::printable(line) + "\n").collect()
    }

    /// A character that the font lacks is written as its code.
    pub fn to_pdf(&self) -> Result<Vec<u8>> {
        let faces = Face::both()?;
        let known = |c: char| {
            if faces.iter().all(|face| face.glyph(c).is_some()) { c.into() } else { c.escape_unicode().to_string() }
        };
        let safe = |foreign: &str| text::printable(foreign).chars().map(known).collect::<String>();
        let mut sheet = Sheet::new(Face::both()?);
        sheet.paragraph(&safe(&self.title), NAME, PARAGRAPH);
        sheet.paragraph(&safe(&self.headline), TITLE, 2.0);
        sheet.paragraph(&safe(&self.small_print), SMALL, PARAGRAPH);
        for (heading, rows) in self.filled() {
            sheet.paragraph(heading, STRONG, 2.0);
            sheet.rule(WIDTH);
            sheet.skip(4.0);
            rows.iter().for_each(|(label, value)| sheet.labelled(&safe(label), &safe(value), CELL));
            sheet.skip(BODY.size);
        }
        sheet.finish(SMALL).to_titled_pdf(&self.title, None)
    }
}
