//! Writes a layout as a PDF, with the part of each font that it uses.

use std::collections::BTreeSet;
use std::io::Read;

use holdmark_objects::{Result, sha256};
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;

use super::font::{DAMAGED, Face};
use super::{Area, Layout, Logo, Page};

const FONTS: [Name<'_>; 2] = [Name(b"Regular"), Name(b"Bold")];
const LOGO: Name<'_> = Name(b"Logo");
const IDENTITY: SystemInfo<'_> = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
const GREY_TEXT: f32 = 0.33;
const GREY_RULE: f32 = 0.6;

/// The characters that are set in one face, in order. Each is drawn by its place here, counted from one.
///
/// Codes stand for characters and not for glyphs, since two characters that share a glyph must still be copied apart.
struct Used(Vec<char>);

impl Used {
    fn encode(&self, text: &str) -> Vec<u8> {
        text.chars().flat_map(|c| (self.0.partition_point(|used| *used <= c) as u16).to_be_bytes()).collect()
    }
}

struct Writer {
    pdf: Pdf,
    next: Ref,
}

impl Layout {
    /// `logo` is the one that it was laid out with.
    pub fn to_pdf(&self, logo: Option<&Logo>) -> Result<Vec<u8>> {
        self.to_titled_pdf("Letter of Authority", logo)
    }

    pub(super) fn to_titled_pdf(&self, title: &str, logo: Option<&Logo>) -> Result<Vec<u8>> {
        let mut out = Writer { pdf: Pdf::new(), next: Ref::new(1) };
        let (catalog, tree, info) = (out.next.bump(), out.next.bump(), out.next.bump());
        let used = [false, true].map(|bold| {
            let texts = self.pages.iter().flat_map(|page| &page.texts).filter(|text| text.bold == bold);
            Used(texts.flat_map(|text| text.text.chars()).collect::<BTreeSet<_>>().into_iter().collect())
        });
        let [regular, bold] = Face::both()?;
        let fonts = [out.font(&regular, &used[0])?, out.font(&bold, &used[1])?];
        let mut logo = logo.map(|logo| out.picture(logo)).zip(self.logo);
        let mut pages = Vec::new();
        for page in &self.pages {
            let (id, logo) = (out.next.bump(), logo.take());
            let content = out.stream(&self.draw(page, logo.map(|(_, area)| area), &used));
            let mut page = out.pdf.page(id);
            page.parent(tree).media_box(Rect::new(0.0, 0.0, self.width, self.height)).contents(content);
            let mut resources = page.resources();
            resources.fonts().pairs(FONTS.into_iter().zip(fonts));
            resources.x_objects().pairs(logo.map(|(picture, _)| (LOGO, picture)));
            pages.push(id);
        }
        out.pdf.pages(tree).count(pages.len() as i32).kids(pages);
        out.pdf.catalog(catalog).pages(tree).lang(TextStr("en"));
        out.pdf.document_info(info).title(TextStr(title)).producer(TextStr("Holdmark"));
        Ok(out.pdf.finish())
    }

    fn draw(&self, page: &Page, logo: Option<Area>, used: &[Used; 2]) -> Vec<u8> {
        let mut content = Content::new();
        if let Some(Area { x, y, width, height }) = logo {
            content.save_state().transform([width, 0.0, 0.0, height, x, self.height - y - height]);
            content.x_object(LOGO).restore_state();
        }
        for Area { x, y, width, height } in &page.rules {
            content.set_fill_gray(GREY_RULE).rect(*x, self.height - y - height, *width, *height).fill_nonzero();
        }
        for text in &page.texts {
            let face = usize::from(text.bold);
            content
                .set_fill_gray(if text.grey { GREY_TEXT } else { 0.0 })
                .begin_text()
                .set_font(FONTS[face], text.size);
            content.next_line(text.x, self.height - text.y).show(Str(&used[face].encode(&text.text))).end_text();
        }
        content.finish().into_vec()
    }
}

impl Writer {
    fn stream(&mut self, bytes: &[u8]) -> Ref {
        let id = self.next.bump();
        self.pdf.stream(id, &deflate(bytes)).filter(Filter::FlateDecode);
        id
    }

    fn picture(&mut self, Logo(pixels): &Logo) -> Ref {
        let (id, packed) = (self.next.bump(), deflate(pixels));
        let mut picture = self.pdf.image_xobject(id, &packed);
        picture.width(pixels.width() as i32).height(pixels.height() as i32).bits_per_component(8);
        picture.filter(Filter::FlateDecode);
        picture.color_space().device_rgb();
        id
    }

    fn font(&mut self, face: &Face, Used(characters): &Used) -> Result<Ref> {
        let (mut kept, mut to_unicode) = (GlyphRemapper::new(), UnicodeCmap::new(Name(b"Custom"), IDENTITY));
        let mut to_glyph = vec![0, 0];
        for (code, c) in (1u16..).zip(characters) {
            to_glyph.extend(kept.remap(face.glyph(*c).unwrap_or_default()).to_be_bytes());
            to_unicode.pair(code, *c);
        }
        let subset = subsetter::subset(face.file, 0, &kept);
        let subset = subset.map_err(|error| DAMAGED.because(format!("The font is damaged: {error}.")))?;
        // The six capitals that tell one subset from another.
        let tag: String = sha256(&subset)[..6].iter().map(|byte| char::from(b'A' + byte % 26)).collect();
        let name = format!("{tag}+{}", face.name);
        let name = Name(name.as_bytes());
        let (to_glyph, to_unicode) = (self.stream(&to_glyph), self.stream(&to_unicode.finish()));
        let (font, glyphs, descriptor) = (self.next.bump(), self.next.bump(), self.descriptor(face, name, &subset));

        let mut outer = self.pdf.type0_font(font);
        outer.base_font(name).encoding_predefined(Name(b"Identity-H")).descendant_font(glyphs).to_unicode(to_unicode);
        outer.finish();
        let mut inner = self.pdf.cid_font(glyphs);
        inner.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        inner.cid_to_gid_map_stream(to_glyph).widths().consecutive(1, characters.iter().map(|c| face.width(*c)));
        Ok(font)
    }

    fn descriptor(&mut self, Face { metrics, .. }: &Face, name: Name<'_>, subset: &[u8]) -> Ref {
        let (id, file, bounds) = (self.next.bump(), self.next.bump(), metrics.bounds.unwrap_or_default());
        self.pdf.stream(file, &deflate(subset)).filter(Filter::FlateDecode).pair(Name(b"Length1"), subset.len() as i32);
        let mut descriptor = self.pdf.font_descriptor(id);
        descriptor.name(name).flags(FontFlags::SYMBOLIC).italic_angle(0.0).stem_v(80.0).font_file2(file);
        descriptor.bbox(Rect::new(bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max));
        descriptor
            .ascent(metrics.ascent)
            .descent(metrics.descent)
            .cap_height(metrics.cap_height.unwrap_or(metrics.ascent));
        id
    }
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    // From memory to memory, which cannot fail.
    flate2::bufread::ZlibEncoder::new(bytes, flate2::Compression::default()).read_to_end(&mut packed).ok();
    packed
}
