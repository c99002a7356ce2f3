//! Puts the glyphs of a page into the order in which a person reads them.
//!
//! That is the order in which they are drawn, which keeps the lines of a table's cell together, except that glyphs
//! which touch on the page are one word whenever they were drawn.

use hayro_interpret::kurbo::{Affine, Point, Rect, Vec2};

/// Glyphs are measured in thousandths of their size.
pub(super) const EM: f64 = 1000.0;
/// Marks a space that was not drawn, but left between two glyphs.
const LEFT_OPEN: char = '\0';

/// One glyph on a page.
pub(super) struct Placed {
    /// What it stands for: several characters for a ligature.
    pub(super) text: String,
    /// From its own space to the page's.
    pub(super) place: Affine,
    pub(super) width: f64,
}

/// Where a glyph lies, measured along and across its own line.
#[derive(Clone, Copy)]
struct Position {
    index: usize,
    degrees: i32,
    along: f64,
    across: f64,
    advance: f64,
    size: f64,
}

impl Placed {
    /// What it could put ink on.
    pub(super) fn area(&self) -> Rect {
        self.place.transform_rect_bbox(Rect::new(0.0, -0.2 * EM, self.width, 0.8 * EM))
    }

    /// Of its font, on the page.
    pub(super) fn size(&self) -> f64 {
        let [_, _, c, d, ..] = self.place.as_coeffs();
        c.hypot(d) * EM
    }

    pub(super) fn is_word_part(&self) -> bool {
        self.text.chars().any(char::is_alphanumeric)
    }

    /// Whether it could join or part a word or a number. An underscore may lie below its own area.
    pub(super) fn tells(&self) -> bool {
        self.is_word_part() || self.text.chars().any(|c| c.is_ascii_punctuation() && c != '_')
    }

    /// Whether the two are seen as parts of one number, whatever spaces were drawn between them.
    fn runs_into(&self, next: &Self) -> bool {
        let is_part = |glyph: &Self| glyph.text.chars().all(|c| c.is_ascii_hexdigit() || ".:/".contains(c));
        is_part(self) && is_part(next) && self.separator(next).is_none()
    }

    fn position(&self, index: usize) -> Position {
        let [a, b, _, _, x, y] = self.place.as_coeffs();
        let degrees = (b.atan2(a).to_degrees() / 5.0).round() as i32 * 5 % 360;
        let (forward, origin) = (Vec2::from_angle(f64::from(degrees).to_radians()), Vec2::new(x, y));
        let (along, across) = (forward.dot(origin), forward.cross(origin));
        Position { index, degrees, along, across, advance: a.hypot(b) * self.width, size: self.size() }
    }

    /// What lies between this glyph and the `next`. A raised footnote mark is set apart from its number.
    fn separator(&self, next: &Self) -> Option<char> {
        let Point { x, y } = self.place.inverse() * next.place * Point::ZERO;
        match ((x - self.width) / EM, y.abs() / EM) {
            (ahead, aside) if aside > 0.7 || ahead < -1.5 => Some('\n'),
            (1.0.., _) => Some('\t'),
            (ahead, aside) => (ahead > 0.17 || aside > 0.2).then_some(LEFT_OPEN),
        }
    }
}

/// The text of some glyphs.
#[derive(Default)]
pub(super) struct Lines {
    pub(super) text: String,
    /// One for each character. White space that was not drawn has an empty one.
    pub(super) areas: Vec<Rect>,
    /// Two different letters or digits are in one place.
    pub(super) is_overprinted: bool,
}

impl Lines {
    pub(super) fn of(glyphs: &[Placed]) -> Self {
        let (mut lines, mut chars) = (Self::default(), Vec::new());
        let mut last: Option<&Placed> = None;
        let (mut last_inked, mut length): (Option<&Placed>, _) = (None, 0);
        for glyph in lines.order(glyphs).into_iter().map(|index| &glyphs[index]) {
            let is_inked = !glyph.text.trim().is_empty();
            if is_inked && last_inked.is_some_and(|inked| inked.runs_into(glyph)) {
                chars.truncate(length);
                last = last_inked;
            }
            chars.extend(last.replace(glyph).and_then(|last| last.separator(glyph)).map(|c| (c, Rect::ZERO)));
            chars.extend(glyph.text.chars().map(|c| (c, glyph.area())));
            if is_inked {
                (last_inked, length) = (Some(glyph), chars.len());
            }
        }
        let words: Vec<_> = chars.split(|(c, _)| *c == LEFT_OPEN).collect();
        for (at, word) in words.iter().enumerate() {
            // Where four glyphs in a row stand apart, they are the spaced letters of one word.
            let near = &words[at.saturating_sub(4)..words.len().min(at + 4)];
            let is_apart = at > 0 && !near.windows(4).any(|four| four.iter().all(|word| word.len() < 2));
            for (c, area) in is_apart.then_some(&(' ', Rect::ZERO)).into_iter().chain(*word) {
                lines.text.push(*c);
                lines.areas.push(*area);
            }
        }
        lines
    }

    /// Without the second of a glyph that is drawn twice, as for bold or outlined text.
    fn order(&mut self, glyphs: &[Placed]) -> Vec<usize> {
        let mut all: Vec<_> = glyphs.iter().enumerate().map(|(index, glyph)| glyph.position(index)).collect();
        all.sort_by(|a, b| a.degrees.cmp(&b.degrees).then(a.across.total_cmp(&b.across)));
        let (mut runs, mut rest) = (Vec::<Vec<usize>>::new(), all.as_mut_slice());
        while let Some(&first) = rest.first() {
            let is_on_line = |it: &&Position| {
                it.degrees == first.degrees && it.across - first.across <= 0.45 * it.size.min(first.size)
            };
            let count = rest.iter().take_while(is_on_line).count().max(1);
            let (line, later) = rest.split_at_mut(count);
            line.sort_by(|a, b| a.along.total_cmp(&b.along).then(a.index.cmp(&b.index)));
            self.add_runs(line, glyphs, &mut runs);
            rest = later;
        }
        runs.sort_by_cached_key(|run| run.iter().copied().min());
        runs.concat()
    }

    /// A run is glyphs with less than a wide space between them.
    fn add_runs(&mut self, line: &[Position], glyphs: &[Placed], runs: &mut Vec<Vec<usize>>) {
        let mut last: Option<&Position> = None;
        for next in line {
            let glyph = &glyphs[next.index];
            if let Some(under) = last.filter(|it| next.along - it.along < 0.4 * it.advance).map(|it| &glyphs[it.index])
            {
                if under.text == glyph.text {
                    continue;
                }
                self.is_overprinted |= under.is_word_part() && glyph.is_word_part();
            }
            let touches = last.is_some_and(|it| next.along - it.along - it.advance < 0.4 * it.size.max(next.size));
            match runs.last_mut().filter(|_| touches) {
                Some(run) => run.push(next.index),
                None => runs.push(vec![next.index]),
            }
            last = Some(next);
        }
    }
}
