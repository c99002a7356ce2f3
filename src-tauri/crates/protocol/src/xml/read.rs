//! A pull reader in bounded memory. quick-xml reads the markup; text is taken from the stream here, piece by piece.

use std::io::{self, BufRead};

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use base64::{DecodeError, Engine};
use holdmark_objects::{Fault, MAX_OBJECT_BYTES, Problem, Result};
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

use super::input::{Metered, TOO_LARGE};
use super::{Element, quoted};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);
const MAX_ATTRIBUTES: usize = 32;
const MAX_DEPTH: usize = 16;
const UNREADABLE: Fault = Fault::unreachable("xml.unreadable", "Try again later.");

/// What sets one protocol's XML apart.
pub(crate) struct Dialect {
    pub(crate) namespace: &'static str,
    pub(crate) malformed: Fault,
    pub(crate) max_bytes: u64,
    pub(crate) max_tag: usize,
}

enum Markup {
    Open(Element),
    Close,
    End,
}

pub(crate) struct Reader<R> {
    xml: NsReader<Metered<R>>,
    dialect: &'static Dialect,
    markup: Vec<u8>,
    digits: Vec<u8>,
    /// The last tag was `<name/>`, whose close has not been reported yet.
    self_closed: bool,
}

impl<R: BufRead> Reader<R> {
    /// Reads up to and including the start tag of the root.
    pub(crate) fn open(input: R, dialect: &'static Dialect) -> Result<(Self, Element)> {
        let xml = NsReader::from_reader(Metered::new(input, dialect));
        let mut reader = Self { xml, dialect, markup: Vec::new(), digits: Vec::new(), self_closed: false };
        let leading = |byte: &u8| byte.is_ascii_whitespace() || "\u{feff}".as_bytes().contains(byte);
        match reader.next(&mut |text| dialect.malformed.unless(text.iter().all(leading), "This is not XML."))? {
            Markup::Open(root) => Ok((reader, root)),
            Markup::Close | Markup::End => Err(dialect.malformed.because("There is no XML in it.")),
        }
    }

    /// The next child of the open element, or `None` once that has closed.
    pub(crate) fn child(&mut self) -> Result<Option<Element>> {
        match self.next_tag()? {
            Markup::Open(element) => Ok(Some(element)),
            Markup::Close => Ok(None),
            Markup::End => Err(self.cut_off()),
        }
    }

    /// Closes the open element, which may have nothing more in it.
    pub(crate) fn close(&mut self) -> Result<()> {
        self.child()?.map_or(Ok(()), |element| Err(element.unexpected()))
    }

    /// Checks that nothing follows the root, which has closed.
    pub(crate) fn finish(&mut self) -> Result<()> {
        let ended = matches!(self.next_tag()?, Markup::End);
        self.dialect.malformed.unless(ended, "There is more XML after the end of the document.")
    }

    /// Passes over whatever the open element holds, and closes it.
    pub(crate) fn skip(&mut self) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.next(&mut |_| Ok(()))? {
                Markup::Open(_) => depth += 1,
                Markup::Close => depth -= 1,
                Markup::End => return Err(self.cut_off()),
            }
            TOO_LARGE.unless(depth <= MAX_DEPTH, "The XML is nested more than 16 deep.")?;
        }
        Ok(())
    }

    /// The text of the open element, which it closes.
    pub(crate) fn text(&mut self) -> Result<String> {
        let mut bytes = Vec::new();
        self.content(&mut |text| {
            bytes.extend_from_slice(text);
            Ok(())
        })?;
        Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
    }

    pub(crate) fn base64(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.base64_into(&mut bytes).map(|()| bytes)
    }

    /// Decodes the content of the open element into `bytes`, and closes it.
    pub(crate) fn base64_into(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        let too_large =
            || TOO_LARGE.because(format!("An object is larger than the limit of {} MiB.", MAX_OBJECT_BYTES >> 20));
        let mut digits = std::mem::take(&mut self.digits);
        digits.clear();
        self.content(&mut |text| {
            append_without_spaces(text, &mut digits);
            if digits.len() > MAX_OBJECT_BYTES.div_ceil(3) * 4 { Err(too_large()) } else { Ok(()) }
        })?;
        bytes.clear();
        BASE64.decode_vec(&digits, bytes).map_err(|error| self.bad_base64(&digits, &error))?;
        self.digits = digits;
        if bytes.len() > MAX_OBJECT_BYTES { Err(too_large()) } else { Ok(()) }
    }

    fn content(&mut self, text: &mut impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        match self.next(text)? {
            Markup::Close => Ok(()),
            Markup::Open(element) => Err(element.unexpected()),
            Markup::End => Err(self.cut_off()),
        }
    }

    fn next_tag(&mut self) -> Result<Markup> {
        let malformed = self.dialect.malformed;
        self.next(&mut |text| match text.trim_ascii() {
            [] => Ok(()),
            stray => {
                let stray = quoted(&String::from_utf8_lossy(stray));
                Err(malformed.because(format!("The text \"{stray}\" stands where only XML tags may.")))
            }
        })
    }

    /// Hands text to `text` until a tag or the end comes.
    fn next(&mut self, text: &mut impl FnMut(&[u8]) -> Result<()>) -> Result<Markup> {
        if std::mem::take(&mut self.self_closed) {
            return Ok(Markup::Close);
        }
        let dialect = self.dialect;
        loop {
            self.xml.get_mut().allowance = usize::MAX;
            self.stream_text(text)?;
            self.xml.get_mut().allowance = dialect.max_tag;
            self.markup.clear();
            let event = self.xml.read_event_into(&mut self.markup).map_err(|error| problem(dialect, &error))?;
            self.self_closed = matches!(event, Event::Empty(_));
            match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let namespace = self.xml.resolver().resolve_element(tag.name()).0;
                    return element(dialect, &namespace, &tag).map(Markup::Open);
                }
                Event::End(_) => return Ok(Markup::Close),
                Event::Eof => return Ok(Markup::End),
                Event::Text(piece) => text(piece.as_bytes())?,
                Event::CData(piece) => text(piece.as_bytes())?,
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    let resolved = quick_xml::escape::unescape(&reference);
                    text(resolved.map_err(|error| problem(dialect, &error.into()))?.as_bytes())?;
                }
                Event::DocType(_) => {
                    return Err(dialect.malformed.because("It has a DOCTYPE, as web pages do; this XML may not."));
                }
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            }
        }
    }

    fn stream_text(&mut self, text: &mut impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let stream = self.xml.get_mut();
        loop {
            let available = match stream.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other.map_err(|error| unreadable(&error))?,
            };
            let count = memchr::memchr2(b'<', b'&', available).unwrap_or(available.len());
            if count == 0 {
                return Ok(());
            }
            text(&available[..count])?;
            stream.consume(count);
        }
    }

    fn cut_off(&self) -> Problem {
        self.dialect.malformed.because("The XML is cut off before its last closing tag.")
    }

    fn bad_base64(&self, digits: &[u8], error: &DecodeError) -> Problem {
        let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
        let Some(at) = digits.iter().position(|byte| !is_digit(byte)) else {
            return self.dialect.malformed.because(format!("The base64 has lost or gained characters. {error}"));
        };
        let stray = String::from_utf8_lossy(&digits[at..digits.len().min(at + 4)]).chars().next().unwrap_or_default();
        self.dialect.malformed.because(format!(
            "The base64 has the stray character \"{}\" (U+{:04X}) at position {}, after \"{}\".",
            quoted(&stray.to_string()),
            u32::from(stray),
            at + 1,
            String::from_utf8_lossy(&digits[at.saturating_sub(12)..at]),
        ))
    }
}

/// Works line by line, which lets the common case be a plain copy.
fn append_without_spaces(text: &[u8], digits: &mut Vec<u8>) {
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text).chain([text.len()]) {
        let line = text[start..end].trim_ascii();
        if line.iter().fold(false, |found, byte| found | (*byte <= b' ')) {
            digits.extend(line.iter().filter(|byte| !byte.is_ascii_whitespace()));
        } else {
            digits.extend_from_slice(line);
        }
        start = end;
    }
}

fn element(dialect: &Dialect, namespace: &ResolveResult<'_>, tag: &BytesStart<'_>) -> Result<Element> {
    let name = tag.local_name().into_inner().to_owned();
    let found = if let ResolveResult::Bound(namespace) = namespace { namespace.into_inner() } else { "" };
    // NIC.br leaves out the last slash.
    if found.trim_end_matches('/') != dialect.namespace.trim_end_matches('/') {
        let (name, found, wanted) = (quoted(&name), quoted(found), dialect.namespace);
        return Err(dialect.malformed.because(format!("<{name}> has the namespace \"{found}\", not {wanted}.")));
    }
    let mut attributes = Vec::new();
    for (index, attribute) in tag.attributes().enumerate() {
        TOO_LARGE.unless(index < MAX_ATTRIBUTES, "One XML tag has more than 32 attributes.")?;
        let attribute = attribute.map_err(|error| problem(dialect, &error.into()))?;
        if attribute.key.as_namespace_binding().is_none() {
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| problem(dialect, &error))?;
            attributes.push((attribute.key.local_name().into_inner().to_owned(), value.into_owned()));
        }
    }
    Ok(Element { name, attributes, malformed: dialect.malformed })
}

fn problem(dialect: &Dialect, error: &quick_xml::Error) -> Problem {
    match error {
        quick_xml::Error::Io(error) => unreadable(error),
        other => dialect.malformed.because(format!("The XML is not well-formed: {}.", quoted(&other.to_string()))),
    }
}

/// A stream that fails with a `Problem` keeps it.
fn unreadable(error: &io::Error) -> Problem {
    let carried = error.get_ref().and_then(|inner| inner.downcast_ref::<Problem>()).cloned();
    carried.unwrap_or_else(|| UNREADABLE.because(format!("The XML could not be read to its end: {error}.")))
}
