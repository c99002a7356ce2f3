//! The text on a PDF's pages and in its annotations.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro::vello_cpu::Pixmap;
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::{PixmapSettings, RenderCache, RenderSettings};
use hayro_interpret::hayro_syntax::object::{Array, Dict, Object, Stream};
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::hayro_syntax::{Filter, LoadPdfError, Pdf};
use hayro_interpret::kurbo::Rect;
use hayro_interpret::util::TransformExt;
use hayro_interpret::{Context, InterpreterCache, InterpreterSettings, InterpreterWarning, interpret_page};

use super::glyphs::Lines;
use super::page::Drawing;
use super::{Gap, MAX_BYTES, Reading};
use crate::mentions::{Mentions, is_disguised};
use crate::text;

/// The longer side, in pixels, of the picture in which hidden text is looked for.
const PROOF_PIXELS: f64 = 1200.0;
/// Drawing takes far longer than reading, so of a longer document only these and those with a prefix or pale text are drawn.
const PROOF_PAGES: usize = 10;

/// Takes any time and memory that the file asks for, and may panic: give a stranger's file a process of its own.
pub fn read(bytes: Vec<u8>) -> Reading {
    let is_whole = bytes.windows(5).rev().take(4096).any(|bytes| bytes == b"%%EOF");
    let pdf = match open(bytes) {
        Ok(pdf) => pdf,
        Err(gap) => return gap.into(),
    };
    let mut reading =
        Reading { text: String::new(), gap: if is_whole { document_gap(&pdf) } else { Some(Gap::Broken) } };
    let (reader, is_redrawn) = (Reader::new(), redraws_fields(&pdf));
    for (index, page) in pdf.pages().iter().enumerate() {
        let (Lines { text, .. }, gap) = reader.lines(page, index);
        let font = reader.lacks_font.load(Ordering::Relaxed).then_some(Gap::Font);
        reading.gap = reading.gap.or_else(|| page_gap(page, &text, is_redrawn)).or(font).or(gap);
        reading.text.push_str(&text);
        reading.text.push('\n');
        if reading.text.len() > MAX_BYTES {
            return Gap::TooLarge.into();
        }
    }
    if reading.text.chars().all(|c| c.is_whitespace() || c == char::REPLACEMENT_CHARACTER) {
        // Nobody signs empty pages, so something on them was missed.
        return reading.gap.unwrap_or(Gap::Broken).into();
    }
    Reading { gap: reading.gap.or_else(|| is_disguised(&reading.text).then_some(Gap::Disguised)), ..reading }
}

pub(super) fn open(bytes: Vec<u8>) -> Result<Pdf, Gap> {
    Pdf::new(bytes).map_err(|error| match error {
        LoadPdfError::Decryption(_) => Gap::Encrypted,
        LoadPdfError::Invalid => Gap::Broken,
    })
}

/// Reads and draws the pages of one document, which share their fonts.
pub(super) struct Reader<'a> {
    for_text: InterpreterCache<'a>,
    for_pixels: RenderCache<'a>,
    settings: InterpreterSettings,
    lacks_font: Arc<AtomicBool>,
}

impl<'a> Reader<'a> {
    pub(super) fn new() -> Self {
        let lacks_font = Arc::new(AtomicBool::new(false));
        let noted = lacks_font.clone();
        let settings = InterpreterSettings {
            warning_sink: Arc::new(move |warning| {
                noted.fetch_or(matches!(warning, InterpreterWarning::UnsupportedFont), Ordering::Relaxed);
            }),
            ..InterpreterSettings::default()
        };
        Self { for_text: InterpreterCache::new(), for_pixels: RenderCache::new(), settings, lacks_font }
    }

    /// The text that is seen on the page at `index`.
    pub(super) fn lines(&self, page: &'a Page<'a>, index: usize) -> (Lines, Option<Gap>) {
        let (width, height) = page.render_dimensions();
        let (area, turn) = (Rect::new(0.0, 0.0, width.into(), height.into()), page.initial_transform(true).to_kurbo());
        let collect = || {
            let mut context = Context::new(turn, area, &self.for_text, page.xref(), self.settings.clone());
            let mut drawing = Drawing::default();
            interpret_page(page, &mut context, &mut drawing);
            drawing
        };
        let mut drawing = collect();
        let has_prefix = || Mentions::of(&collect().finish(area).0.text).next().is_some();
        if !drawing.is_picture(area) && (index < PROOF_PAGES || drawing.has_pale_text() || has_prefix()) {
            let (pixels, scale) = self.pixels(page, PROOF_PIXELS);
            drawing.compare(&pixels, scale);
        }
        drawing.finish(area)
    }

    /// The page with this many pixels on its longer side, and how many that makes to a point.
    pub(super) fn pixels(&self, page: &'a Page<'a>, side: f64) -> (Pixmap, f64) {
        let (width, height) = page.render_dimensions();
        let scale = side / f64::from(width.max(height));
        let size = PixmapSettings { x_scale: scale as f32, y_scale: scale as f32, bg_color: WHITE };
        let style = RenderSettings { hinting: false, ..RenderSettings::default() };
        (hayro::render(page, &self.for_pixels, &self.settings, &style, &size), scale)
    }
}

/// Lost pages and drawings, which the parser skips without a word, and what a viewer shows beside the pages.
fn document_gap(pdf: &Pdf) -> Option<Gap> {
    let Some(root) = pdf.xref().get::<Dict<'_>>(pdf.xref().root_id()) else { return Some(Gap::Broken) };
    let has = |outer: &str, key: &str| root.get::<Dict<'_>>(outer).is_some_and(|found| found.contains_key(key));
    let count = root.get::<Dict<'_>>("Pages").and_then(|pages| pages.get::<usize>("Count"));
    let is_form = |stream: &Stream<'_>| stream.dict().contains_key("BBox");
    let mut forms = pdf.objects().into_iter().filter_map(Object::into_stream).filter(is_form);
    if count.is_none_or(|count| count > pdf.pages().len()) || !forms.all(|form| inflates(&form)) {
        return Some(Gap::Broken);
    }
    let has_files = has("Names", "EmbeddedFiles") || root.contains_key("Collection");
    (has("AcroForm", "XFA") || has_files).then_some(Gap::NotOnPages)
}

/// Whether a viewer draws the fields anew from their values, which may differ from the drawings in the file.
fn redraws_fields(pdf: &Pdf) -> bool {
    let form = pdf.xref().get::<Dict<'_>>(pdf.xref().root_id()).and_then(|root| root.get::<Dict<'_>>("AcroForm"));
    form.is_some_and(|form| form.get("NeedAppearances") == Some(true))
}

/// Lost content, and fields, notes or attachments whose text only a viewer would show.
fn page_gap(page: &Page<'_>, drawn: &str, is_redrawn: bool) -> Option<Gap> {
    let (raw, is_sound) = (page.raw(), |stream: Option<Stream<'_>>| stream.is_some_and(|stream| inflates(&stream)));
    let is_sound = match raw.get::<Array<'_>>("Contents") {
        Some(parts) => parts.iter::<Stream<'_>>().filter(inflates).count() == parts.raw_iter().count(),
        None => !raw.contains_key("Contents") || is_sound(raw.get("Contents")),
    };
    let is_undrawn = |note: Dict<'_>| {
        let is_text = |key| matches!(note.get(key), Some(Object::String(text)) if !text.as_bytes().is_empty());
        let is = |kind: &[u8]| matches!(note.get("Subtype"), Some(Object::Name(name)) if &*name == kind);
        let is_drawn = note.get::<Dict<'_>>("AP").is_some_and(|drawings| drawings.contains_key("N"));
        // A comment or a button's caption, which a viewer may show.
        let says_more = |within: Option<&Dict<'_>>, key| {
            let found = within.and_then(|within| within.get(key));
            matches!(found, Some(Object::String(it)) if names_more(&text::decode(it.as_bytes()), drawn))
        };
        value_of(&note).is_some_and(|value| is_redrawn || !is_drawn || names_more(&value, drawn))
            || is(b"FreeText") && !is_drawn
            || is(b"Text") && is_text("Contents")
            || is(b"FileAttachment")
            || says_more(Some(&note), "Contents")
            || says_more(note.get("MK").as_ref(), "CA")
    };
    let has_undrawn = raw.get::<Array<'_>>("Annots").is_some_and(|notes| notes.iter().any(is_undrawn));
    if is_sound { has_undrawn.then_some(Gap::NotOnPages) } else { Some(Gap::Broken) }
}

/// A field's value, which it may inherit from its parents (ISO 32000 section 12.7.4.1). `None` for a box to tick.
fn value_of(field: &Dict<'_>) -> Option<String> {
    let mut family = std::iter::successors(Some(field.clone()), |field| field.get("Parent")).take(32);
    let bytes = |value: Object<'_>| match value {
        Object::String(text) => text.as_bytes().to_vec(),
        Object::Stream(text) => text.decoded().unwrap_or_default().to_vec(),
        _ => Vec::new(),
    };
    let value = match family.find_map(|field| field.get::<Object<'_>>("V"))? {
        Object::Array(choices) => choices.iter::<Object<'_>>().map(|it| text::decode(&bytes(it)) + "\n").collect(),
        value => text::decode(&bytes(value)),
    };
    Some(value).filter(|value: &String| !value.trim().is_empty())
}

/// A viewer shows a field's value in place of its drawing as soon as it is clicked.
fn names_more(value: &str, drawn: &str) -> bool {
    Mentions::of(value).any(|named| !Mentions::of(drawn).any(|found| found == named))
}

/// The parser takes what it can from a damaged stream, and calls that success.
fn inflates(stream: &Stream<'_>) -> bool {
    if stream.filters().first() != Some(&Filter::FlateDecode) {
        return stream.decoded().is_ok();
    }
    std::io::copy(&mut flate2::bufread::ZlibDecoder::new(&*stream.raw_data()), &mut std::io::sink()).is_ok()
}
