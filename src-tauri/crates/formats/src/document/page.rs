//! Collects what one page draws, and notices what could be words but is not text, or is text but is not seen.

use hayro::vello_cpu::Pixmap;
use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::kurbo::{Affine, BezPath, PathEl, Rect, Shape};
use hayro_interpret::pattern::Pattern;
use hayro_interpret::{BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, Paint, SoftMask};

use super::Gap;
use super::glyphs::{EM, Lines, Placed};

/// A logo and a signature together take less of a page than this.
const PICTURE_SHARE: f64 = 0.06;
/// A few lines of text that was turned into outlines have more curves than this.
const OUTLINE_CURVES: usize = 2000;
/// In points. Nobody reads smaller text.
const LEAST_SIZE: f64 = 3.5;
/// Of 255, between the lightest and the darkest pixel of a glyph.
const LEAST_CONTRAST: u8 = 24;
/// No glyph fills this much of its place, so there its colour is that of the paper.
const MOST_INK: f64 = 0.7;
const UNKNOWN: char = char::REPLACEMENT_CHARACTER;

#[derive(Clone, Copy)]
enum Ink {
    Colour([u8; 4]),
    Pattern,
    /// The glyph has a drawing of its own, whose size is not known.
    Own,
}

/// In points from the top left corner of the page.
#[derive(Default)]
pub(super) struct Drawing {
    seen: Vec<(Placed, Ink)>,
    unseen: Vec<Placed>,
    picture_area: f64,
    curves: usize,
    /// Whether a pattern or a mask draws text.
    has_inner_text: bool,
    /// Set if this is itself a pattern or a mask, within which no other is looked into.
    is_inner: bool,
}

impl Drawing {
    /// Whether there is more on the page than its text can tell.
    pub(super) fn is_picture(&self, page: Rect) -> bool {
        let is_drawn_only = self.seen.iter().all(|(glyph, _)| glyph.text.trim().is_empty())
            && (self.picture_area > 0.0 || self.curves > 0);
        is_drawn_only || self.picture_area > page.area() * PICTURE_SHARE || self.curves > OUTLINE_CURVES
    }

    /// Whether some text could be lost on white paper.
    pub(super) fn has_pale_text(&self) -> bool {
        self.seen.iter().any(|(_, ink)| matches!(ink, Ink::Colour(colour) if colour[..3].iter().all(|it| *it > 200)))
    }

    /// Sets aside the glyphs that leave no mark on `pixels`, which are the page at `scale`.
    pub(super) fn compare(&mut self, pixels: &Pixmap, scale: f64) {
        let (width, height) = (usize::from(pixels.width()), usize::from(pixels.height()));
        let is_blank = |(glyph, ink): &mut (Placed, Ink)| {
            let area = glyph.area().scale_from_origin(scale).round();
            let (columns, rows) =
                (area.x0 as usize..width.min(area.x1 as usize), area.y0 as usize..height.min(area.y1 as usize));
            let (mut least, mut most) = ([u8::MAX; 3], [0; 3]);
            let all = rows.flat_map(|row| columns.clone().map(move |column| pixels.data()[row * width + column]));
            let shows = all.clone().any(|pixel| {
                [pixel.r, pixel.g, pixel.b].into_iter().enumerate().any(|(channel, value)| {
                    (least[channel], most[channel]) = (least[channel].min(value), most[channel].max(value));
                    most[channel] - least[channel] >= LEAST_CONTRAST
                })
            });
            let is_paper = |[r, g, b, _]: [u8; 4]| {
                let differences = all.clone().map(|it| it.r.abs_diff(r).max(it.g.abs_diff(g)).max(it.b.abs_diff(b)));
                differences.filter(|it| *it < LEAST_CONTRAST).count() as f64 > MOST_INK * all.clone().count() as f64
            };
            glyph.tells()
                && match *ink {
                    Ink::Colour(colour) => !shows || is_paper(colour),
                    Ink::Pattern => !shows,
                    Ink::Own => false,
                }
        };
        self.unseen.extend(self.seen.extract_if(.., is_blank).map(|(glyph, _)| glyph));
    }

    /// Text that is not seen counts only on a scan, where it is what a program has recognised in the picture.
    pub(super) fn finish(self, page: Rect) -> (Lines, Option<Gap>) {
        let (is_picture, has_unseen) = (self.is_picture(page), self.unseen.iter().any(Placed::tells));
        let seen = self.seen.into_iter().map(|(glyph, _)| glyph);
        let lines = Lines::of(&seen.chain(self.unseen.into_iter().filter(|_| is_picture)).collect::<Vec<_>>());
        // One unknown glyph by itself is a bullet.
        let counts = |c: char| c == UNKNOWN || c.is_ascii_digit();
        let mut pairs = lines.text.chars().zip(lines.text.chars().skip(1));
        let gaps = [
            (is_picture, Gap::Picture),
            (pairs.any(|(a, b)| counts(a) && counts(b) && (a == UNKNOWN || b == UNKNOWN)), Gap::Font),
            (has_unseen || self.has_inner_text || lines.is_overprinted, Gap::Hidden),
        ];
        (lines, gaps.into_iter().find_map(|(holds, gap)| holds.then_some(gap)))
    }

    fn add(&mut self, glyph: &Glyph<'_>, place: Affine, paint: Option<Ink>) {
        let known = |c: char| if c.is_control() && !c.is_whitespace() || is_private(c) { UNKNOWN } else { c };
        let text = match glyph.as_unicode() {
            Some(BfString::Char(c)) => known(c).into(),
            Some(BfString::String(text)) => text.chars().map(known).collect(),
            None => UNKNOWN.into(),
        };
        let (width, ink) = match glyph {
            Glyph::Outline(glyph) => (glyph.advance_width(), paint),
            Glyph::Type3(glyph) => (glyph.advance_width(), paint.and(Some(Ink::Own))),
        };
        let glyph = Placed { text, place, width: width.map_or(EM / 2.0, f64::from) };
        match ink.filter(|ink| matches!(ink, Ink::Own) || glyph.size() >= LEAST_SIZE) {
            Some(ink) => self.seen.push((glyph, ink)),
            None => self.unseen.push(glyph),
        }
    }

    /// Notes what `draw` would show through an `area` of the page.
    fn look_into(&mut self, area: f64, draw: impl FnOnce(&mut Self)) {
        if self.is_inner {
            self.has_inner_text = true;
            return;
        }
        let mut inner = Self { is_inner: true, ..Self::default() };
        draw(&mut inner);
        self.has_inner_text |= inner.has_inner_text || !inner.seen.is_empty();
        self.picture_area += inner.picture_area.min(area);
        self.curves += inner.curves;
    }

    fn look_through(&mut self, mask: Option<&SoftMask<'_>>, area: f64) {
        mask.into_iter().for_each(|mask| self.look_into(area, |inner| mask.interpret(inner)));
    }
}

fn is_private(c: char) -> bool {
    matches!(c, '\u{e000}'..='\u{f8ff}')
}

impl<'a> Device<'a> for Drawing {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        let ink = if let Paint::Color(it) = &props.paint { Ink::Colour(it.to_rgba().to_rgba8()) } else { Ink::Pattern };
        let is_clear = matches!(ink, Ink::Colour([.., opacity]) if opacity < LEAST_CONTRAST);
        let paint = (!is_clear && !matches!(mode, DrawMode::Invisible)).then_some(ink);
        run.glyphs().iter().for_each(|glyph| self.add(glyph, props.transform * glyph.transform(), paint));
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let area = props.transform.determinant().abs() * f64::from(image.width()) * f64::from(image.height());
        self.picture_area += area;
        self.look_through(props.soft_mask.as_ref(), 0.0);
    }

    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, _: &DrawMode) {
        self.curves += path.iter().filter(|part| matches!(part, PathEl::CurveTo(..) | PathEl::QuadTo(..))).count();
        let area = props.transform.transform_rect_bbox(path.bounding_box()).area();
        self.look_through(props.soft_mask.as_ref(), area);
        if let Paint::Pattern(pattern) = &props.paint
            && let Pattern::Tiling(tiles) = &**pattern
        {
            self.look_into(area, |inner| _ = tiles.interpret(inner, tiles.matrix, false));
        }
    }

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn push_transparency_group(&mut self, _: f32, mask: Option<SoftMask<'a>>, _: BlendMode) {
        self.look_through(mask.as_ref(), f64::MAX);
    }

    fn pop_clip(&mut self) {}

    fn pop_transparency_group(&mut self) {}
}
