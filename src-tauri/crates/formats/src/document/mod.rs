//! The text of a document that someone has signed, and what kept any of it from being read.

mod glyphs;
mod page;
pub mod pdf;
#[doc(hidden)]
pub mod picture;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{archive, mentions, text};

/// A larger file is not read.
pub const MAX_BYTES: usize = 32 << 20;
/// How much of a file [`Kind::of`] needs.
pub const HEAD_BYTES: usize = 4096;

/// What can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// In any encoding that [`text::decode`] reads.
    Text,
    /// See [`pdf::read`] before reading one.
    Pdf,
}

impl Kind {
    /// Told by content, never by name. RTF and PostScript look like text, but break their words up with commands.
    pub fn of(head: &[u8]) -> Option<Self> {
        // Viewers look this far for the header.
        if head.trim_ascii_start().windows(5).take(1020).any(|bytes| bytes == b"%PDF-") {
            return Some(Self::Pdf);
        }
        let text = text::decode(head);
        let controls = text.bytes().filter(|byte| matches!(byte, 0..=8 | 14..=26 | 28..=31)).count();
        (controls * 50 <= text.len() && !text.starts_with("{\\rtf") && !text.starts_with("%!PS")).then_some(Self::Text)
    }
}

/// Internal: whether a file that starts with `head` is a PDF or an Office file, whatever it is called.
#[doc(hidden)]
pub fn is_pdf_or_zip(head: &[u8]) -> bool {
    Kind::of(&head[..head.len().min(HEAD_BYTES)]) == Some(Kind::Pdf) || archive::is_zip(head)
}

/// Internal: whether a person could open and read a file that is of no [`Kind`]. Other data is no document.
#[doc(hidden)]
pub fn is_for_people(name: &str, head: &[u8]) -> bool {
    const STARTS: [&[u8]; 11] = [
        b"BM",
        b"RIFF",
        b"\x89PNG",
        b"\xff\xd8\xff",
        b"GIF8",
        b"II*\0",
        b"MM\0*",
        b"PK",
        archive::COMPOUND_FILE,
        b"{\\rtf",
        b"%!PS",
    ];
    const ENDINGS: &str = "pdf txt md csv htm html eml msg rtf doc docx odt xls xlsx ods pages xps png jpg jpeg gif bmp tif tiff heic heif avif jp2 jxl webp";
    let ending = name.rsplit_once('.').unwrap_or_default().1;
    STARTS.iter().any(|start| head.starts_with(start)) || ENDINGS.split(' ').any(|it| it.eq_ignore_ascii_case(ending))
}

/// Internal: a file of [`Kind::Text`]. It has a gap if the program that opens it would show something else.
#[doc(hidden)]
pub fn read_text(bytes: &[u8]) -> Reading {
    let text = text::decode(bytes);
    let follows =
        |sign: &str, next: fn(&str) -> bool| text.match_indices(sign).any(|(at, _)| next(&text[at + sign.len()..]));
    let is_tag = |rest: &str| {
        let name = rest.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let is_known = ["html", "body", "br", "p", "div", "img", "svg"].iter().any(|it| it.eq_ignore_ascii_case(name));
        is_known && rest[name.len()..].starts_with(['>', ' ', '/']) || rest.starts_with("!--")
    };
    let is_coded = |line: &str| line.get(..26).is_some_and(|it| it.eq_ignore_ascii_case("content-transfer-encoding:"));
    let gap = if follows("</", |rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
        || follows("<", is_tag)
        || follows("&#", |rest| rest.starts_with(|c: char| c.is_ascii_hexdigit() || "xX".contains(c)))
    {
        Some(Gap::Markup)
    } else if text.contains("%PDF-")
        || text.contains("endobj")
        || archive::mime::sniff(bytes)
        || text.lines().any(is_coded)
    {
        Some(Gap::Encoded)
    } else {
        mentions::is_disguised(&text).then_some(Gap::Disguised)
    };
    Reading { text, gap }
}

/// Why all or part of a file was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Gap {
    /// Neither text nor PDF.
    OtherFormat,
    /// Past [`MAX_BYTES`], itself or its text.
    TooLarge,
    /// Past the time that one file may take.
    TooSlow,
    /// Past the memory that one file may take.
    TooMuchMemory,
    /// Past what all the files of a checklist may take together.
    TooMany,
    /// It needs a password.
    Encrypted,
    /// Cut short, or not understood.
    Broken,
    /// A picture that could hold words, or a page with no text.
    Picture,
    /// Glyphs that stand for no known character.
    Font,
    /// A form, a note or an attachment, whose content is not on its pages.
    NotOnPages,
    /// Its bytes are no longer the ones that matched.
    Changed,
    /// The process that reads PDF files could not be started.
    NoReader,
    /// Text of a PDF that is not seen, is drawn over other text, or is part of a pattern or a mask.
    Hidden,
    /// HTML or XML, which a viewer would show otherwise.
    Markup,
    /// A mail or a PDF within what seems to be text.
    Encoded,
    /// Characters that look like an address and are none, or that turn text round.
    Disguised,
}

/// A clause, to follow "not read:".
impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OtherFormat => "it is neither plain text nor a PDF",
            Self::TooLarge => "it is larger than the limit of 32 MiB",
            Self::TooSlow => "reading it takes longer than the limit of 5 seconds",
            Self::TooMuchMemory => "reading it takes more memory than the limit of 256 MiB",
            Self::TooMany => "the checklist's files hold more than is read in one check",
            Self::Encrypted => "it is encrypted",
            Self::Broken => "it is a damaged PDF",
            Self::Picture => "it has a scan or a picture, whose words cannot be read",
            Self::Font => "a font in it does not say which characters it draws",
            Self::NotOnPages => "it has form fields, notes or attachments that are not drawn on its pages",
            Self::Changed => "it changed or vanished during the check",
            Self::NoReader => "the PDF reader could not be started",
            Self::Hidden => "its pages have text that is hidden, overprinted or part of a pattern",
            Self::Markup => "it is HTML or XML, which a viewer may show differently",
            Self::Encoded => "it holds a mail or a PDF, whose content is encoded",
            Self::Disguised => "it has characters that only look like an address, or that reorder its text",
        })
    }
}

/// With a gap, the text is empty or only a part.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reading {
    /// Lines end in `\n`, and the cells of a PDF's table are parted by tabs.
    pub text: String,
    /// The first one met.
    pub gap: Option<Gap>,
}

impl From<Gap> for Reading {
    fn from(gap: Gap) -> Self {
        Self { text: String::new(), gap: Some(gap) }
    }
}
