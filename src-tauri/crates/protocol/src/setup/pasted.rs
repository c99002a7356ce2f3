//! Finds set-up XML in whatever it was saved or pasted with: any encoding, a covering letter, a quoted reply.

use holdmark_objects::{Fault, Result, text};

use super::{MALFORMED, MAX_SETUP_BYTES, PRE_STANDARD};

const TOO_LARGE: Fault = Fault::refused("limit.setup-size", "Check that this is the right file.");
const STRAY: Fault = Fault::refused("setup.stray-character", "Delete that character, or download the file again.");
const OBSOLETE: Fault =
    Fault::refused("setup.pre-standard", "Ask whoever sent it for the same in the format of RFC 8183.")
        .rule("RFC 8183 section 5.2");

const ROOTS: [&str; 6] =
    ["child_request", "parent_response", "publisher_request", "repository_response", "authorization", "error"];
const MAX_DOCUMENTS: usize = 16;

/// Each document in `bytes`, as clean XML. There is at least one.
pub(super) fn documents(bytes: &[u8]) -> Result<Vec<String>> {
    TOO_LARGE.unless(bytes.len() <= MAX_SETUP_BYTES, "Set-up XML may not be larger than the limit of 1 MiB.")?;
    let mut pasted = text::decode(bytes);
    if pasted.replace("=\n", "").contains("version=3D") {
        pasted = unquote_printable(&pasted);
    }
    let (mut found, mut from) = (Vec::new(), 0);
    while let Some((start, name)) = next_root(&pasted, from) {
        TOO_LARGE.unless(found.len() < MAX_DOCUMENTS, "There are more than 16 set-up documents in it.")?;
        from = end_of(&pasted, start, name);
        check_visible(&pasted, start, from)?;
        let margin = pasted[..start].rsplit('\n').next().unwrap_or_default();
        let depth = margin.chars().take_while(|c| *c == '>' || c.is_whitespace()).filter(|c| *c == '>').count();
        found.push(pasted[start..from].lines().map(|line| clean(line, depth)).collect::<Vec<_>>().join("\n"));
    }
    if found.is_empty() {
        let obsolete = pasted.contains(PRE_STANDARD) || pasted.contains("identity ") && pasted.contains("bpki_ta>");
        OBSOLETE.unless(!obsolete, "This is set-up XML in the myrpki format, from before RFC 8183.")?;
        return Err(MALFORMED.because("There is no set-up XML in it: no request and no response of RFC 8183."));
    }
    Ok(found)
}

/// Where the next root element starts, and its name with any prefix.
fn next_root(pasted: &str, mut from: usize) -> Option<(usize, &str)> {
    loop {
        let start = from + pasted[from..].find('<')?;
        from = start + 1;
        if pasted[from..].starts_with("!--") {
            from += pasted[from..].find("-->")?;
            continue;
        }
        let name = pasted[from..].split(|c: char| c.is_whitespace() || "<>/".contains(c)).next()?;
        // A letter may mention <parent_response>; a real one has attributes.
        let has_attributes =
            pasted[from..].split(['<', '>']).next()?.contains('=') || pasted[from + name.len()..].starts_with('\n');
        if has_attributes && ROOTS.contains(&name.rsplit(':').next()?) {
            return Some((start, name));
        }
    }
}

/// The end of the text if the element is never closed, which the XML reader then reports.
fn end_of(pasted: &str, start: usize, name: &str) -> usize {
    let rest = &pasted[start..];
    let closed = rest.find(&format!("</{name}")).and_then(|at| Some(at + rest[at..].find('>')? + 1));
    let empty = || rest.find("/>").filter(|at| !rest[1..*at].contains('<')).map(|at| at + 2);
    start + closed.or_else(empty).unwrap_or(rest.len())
}

fn check_visible(pasted: &str, start: usize, end: usize) -> Result<()> {
    let Some((at, stray)) = pasted[start..end].char_indices().find(|(_, c)| text::is_invisible(*c)) else {
        return Ok(());
    };
    let before = &pasted[..start + at];
    let (line, column) = (before.split('\n').count(), before.chars().rev().take_while(|c| *c != '\n').count() + 1);
    let code = u32::from(stray);
    Err(STRAY.because(format!("Line {line}, column {column} has the invisible character U+{code:04X}.")))
}

/// Takes off `depth` marks of quoting, and undoes a word processor's quotes and spaces.
fn clean(line: &str, depth: usize) -> String {
    let line = (0..depth).fold(line, |line, _| line.trim_start().strip_prefix('>').unwrap_or(line));
    text::plain(line).replace(['“', '”', '„', '«', '»'], "\"").replace(['‘', '’'], "'")
}

/// Undoes the encoding of a saved e-mail (RFC 2045 section 6.7).
fn unquote_printable(mail: &str) -> String {
    let joined = mail.replace("=\n", "");
    let mut parts = joined.split('=');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.split_at_checked(2).and_then(|(digits, rest)| Some((hex::decode(digits).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend(byte.iter().chain(rest.as_bytes())),
            None => bytes.extend(b"=".iter().chain(part.as_bytes())),
        }
    }
    text::decode(&bytes)
}
