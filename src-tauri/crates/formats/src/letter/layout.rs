//! Sets text, rules and a table on A4 pages. Measures are in points, from the top left corner.

use holdmark_objects::Result;
use serde::Serialize;
use ts_rs::TS;

use super::font::{self, Face};

const PAPER: (f32, f32) = (595.0, 842.0);
pub(super) const MARGIN: f32 = 66.0;
/// Between the margins.
pub(super) const WIDTH: f32 = PAPER.0 - 2.0 * MARGIN;
const TOP: f32 = 54.0;
const BOTTOM: f32 = PAPER.1 - 60.0;
/// From one line to the next, in sizes.
const LEADING: f32 = 1.42;
const LOGO: (f32, f32) = (150.0, 52.0);
const SMALLEST_SIZE: f32 = 5.0;
const LABEL: f32 = 132.0;
const CELL_GAP: f32 = 18.0;
/// A longer table is set in as many columns as fit.
const SHORT_TABLE: usize = 8;

/// A letter, ready to be drawn.
#[derive(Clone, Debug, Serialize, TS)]
#[ts(rename = "LetterLayout")]
#[non_exhaustive]
pub struct Layout {
    /// In points, and the same for every page.
    pub width: f32,
    /// In points, and the same for every page.
    pub height: f32,
    /// At least one.
    pub pages: Vec<Page>,
    /// Its place on the first page.
    pub logo: Option<Area>,
}

/// All that is on one page but the logo.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[ts(rename = "LetterPage")]
#[non_exhaustive]
pub struct Page {
    /// In the order of reading.
    pub texts: Vec<Text>,
    /// Filled in grey.
    pub rules: Vec<Area>,
}

/// A place on the page, in points from its top left corner.
#[derive(Clone, Copy, Debug, Serialize, TS)]
#[ts(rename = "LetterArea")]
#[non_exhaustive]
pub struct Area {
    /// Of its left edge.
    pub x: f32,
    /// Of its top edge.
    pub y: f32,
    /// Counted to the right from its left edge.
    pub width: f32,
    /// Counted downwards from its top edge.
    pub height: f32,
}

/// One line, or one cell.
#[derive(Clone, Debug, Serialize, TS)]
#[ts(rename = "LetterLine")]
#[non_exhaustive]
pub struct Text {
    /// Where it starts.
    pub x: f32,
    /// Of its baseline.
    pub y: f32,
    /// The font has every character of it.
    pub text: String,
    /// Of the font, in points.
    pub size: f32,
    /// Chooses between the two fonts that the PDF embeds.
    pub bold: bool,
    /// For labels and small print. All else is black.
    pub grey: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) size: f32,
    pub(super) bold: bool,
    pub(super) grey: bool,
}

impl Style {
    fn height(self) -> f32 {
        self.size * LEADING
    }
}

/// Pages that are being filled from the top down.
pub(super) struct Sheet {
    faces: [Face; 2],
    full: Vec<Page>,
    page: Page,
    logo: Option<Area>,
    /// The top of the next line.
    y: f32,
}

impl Sheet {
    pub(super) fn new(faces: [Face; 2]) -> Self {
        Self { faces, full: Vec::new(), page: Page::default(), logo: None, y: TOP }
    }

    /// Numbers the pages, if there are several.
    pub(super) fn finish(mut self, style: Style) -> Layout {
        self.turn_page();
        let count = self.full.len();
        for index in (0..count).filter(|_| count > 1) {
            let text = format!("Page {} of {count}", index + 1);
            let number = line(MARGIN + WIDTH - self.width(&text, style), BOTTOM + style.height(), text, style);
            self.full[index].texts.push(number);
        }
        Layout { width: PAPER.0, height: PAPER.1, pages: self.full, logo: self.logo }
    }

    /// At the right margin, as large as its place allows.
    pub(super) fn place_logo(&mut self, aspect: f32) -> Area {
        let width = LOGO.0.min(LOGO.1 * aspect);
        *self.logo.insert(Area { x: MARGIN + WIDTH - width, y: TOP, width, height: width / aspect })
    }

    pub(super) fn skip(&mut self, height: f32) {
        self.y += height;
    }

    pub(super) fn go_below(&mut self, y: f32) {
        self.y = self.y.max(y);
    }

    pub(super) fn rule(&mut self, width: f32) {
        self.rule_from(MARGIN, width);
    }

    fn rule_from(&mut self, x: f32, width: f32) {
        self.page.rules.push(Area { x, y: self.y, width, height: 0.5 });
    }

    /// Empty text takes no line.
    pub(super) fn paragraph(&mut self, text: &str, style: Style, space_after: f32) {
        self.wrapped(text, style, WIDTH);
        self.skip(space_after);
    }

    pub(super) fn wrapped(&mut self, text: &str, style: Style, width: f32) {
        self.wrapped_at(MARGIN, text, style, width);
    }

    /// `text` in a column beside its `label`, or below one that is too long for that.
    pub(super) fn labelled(&mut self, label: &str, text: &str, style: Style) {
        let bold = Style { bold: true, ..style };
        self.wrapped(label, bold, WIDTH);
        if self.width(label, bold) < LABEL - CELL_GAP / 2.0 && !text.trim().is_empty() {
            self.skip(-bold.height());
        }
        self.wrapped_at(MARGIN + LABEL, text, style, WIDTH - LABEL);
        self.skip(2.0);
    }

    fn wrapped_at(&mut self, x: f32, text: &str, style: Style, width: f32) {
        let text = font::tidy(text);
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let (text, after) = rest.split_at(self.line_end(rest, style, width));
            self.make_room(style.height());
            self.page.texts.push(line(x, self.y, text.to_owned(), style));
            self.skip(style.height());
            rest = after.trim_start();
        }
    }

    /// At the last space that fits or, in a word longer than the line, at the last character.
    fn line_end(&self, text: &str, style: Style, width: f32) -> usize {
        let (face, mut used) = (&self.faces[usize::from(style.bold)], 0.0);
        let overflows = |(at, c): &(usize, char)| {
            used += face.width(*c) * style.size / 1000.0;
            used > width && *at > 0
        };
        match text.char_indices().find(overflows) {
            None => text.len(),
            Some((at, ' ')) => at,
            Some((at, _)) => text[..at].rfind(' ').unwrap_or(at),
        }
    }

    /// `style`, made as small as `text` needs to stay on one line.
    pub(super) fn fitting(&self, field: &str, text: &str, style: Style) -> Result<Style> {
        let size = style.size * WIDTH / (self.width(&font::tidy(text), style) + 1.0).max(WIDTH);
        font::TOO_LONG.unless(size >= SMALLEST_SIZE, &format!("{field} does not fit on one line of the letter."))?;
        Ok(Style { size, ..style })
    }

    /// Sets a part again on a new page, if it would be split over two.
    pub(super) fn keep_together(&mut self, set: impl Fn(&mut Self)) {
        let (pages, page) = (self.full.len(), self.page.clone());
        set(self);
        if self.full.len() > pages {
            self.full.truncate(pages);
            self.page = page;
            self.turn_page();
            set(self);
        }
    }

    /// Runs down each column and then across, with the heads over every column of every page.
    pub(super) fn table(&mut self, heads: [&str; 2], mut rows: &[[String; 2]], style: Style) {
        let head = Style { size: style.size - 1.0, bold: true, ..style };
        let widest = |cell: usize| {
            rows.iter().map(|row| self.width(&row[cell], style)).fold(self.width(heads[cell], head), f32::max)
        };
        let (first, second) = (widest(0), widest(1));
        let fit = ((WIDTH + CELL_GAP) / (first + second + 2.0 * CELL_GAP)) as usize;
        let columns = fit.min(rows.len().div_ceil(SHORT_TABLE)).max(1);
        let step = (WIDTH + CELL_GAP) / columns as f32;
        // Side by side, a prefix must stand nearer to its own origin than to its neighbour's.
        let width = first + second + if columns == 1 { 2.0 * CELL_GAP } else { CELL_GAP / 2.0 };
        while !rows.is_empty() {
            self.make_room(4.0 * style.height());
            let (top, room) = (self.y, ((BOTTOM - self.y) / style.height()) as usize - 2);
            let (here, rest) = rows.split_at(rows.len().min(room * columns));
            let mut bottom = top;
            for (index, column) in here.chunks(here.len().div_ceil(columns)).enumerate() {
                let x = MARGIN + step * index as f32;
                self.y = top;
                self.row([x, x + width - second], heads.map(String::from), head);
                self.skip(2.0);
                self.rule_from(x, width);
                self.skip(3.0);
                column.iter().for_each(|row| self.row([x, x + width - second], row.clone(), style));
                bottom = bottom.max(self.y);
            }
            (self.y, rows) = (bottom, rest);
        }
    }

    fn row(&mut self, starts: [f32; 2], cells: [String; 2], style: Style) {
        self.page.texts.extend(starts.into_iter().zip(cells).map(|(x, text)| line(x, self.y, text, style)));
        self.skip(style.height());
    }

    fn width(&self, text: &str, style: Style) -> f32 {
        text.chars().map(|c| self.faces[usize::from(style.bold)].width(c)).sum::<f32>() * style.size / 1000.0
    }

    fn make_room(&mut self, height: f32) {
        if self.y + height > BOTTOM {
            self.turn_page();
        }
    }

    fn turn_page(&mut self) {
        self.full.push(std::mem::take(&mut self.page));
        self.y = TOP;
    }
}

fn line(x: f32, top: f32, text: String, Style { size, bold, grey }: Style) -> Text {
    Text { x, y: top + size * 1.08, text, size, bold, grey }
}
