//! Zips and saved mails, both as a flat list of files. Nothing is unpacked, so no name in them can reach the disk.
//!
//! Of a mail only the attachments and the text are read. Its headers prove nothing, and are never handed out.

mod mail;
pub(crate) mod mime;
mod outlook;
mod zip;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use holdmark_objects::{Fault, Result, text};
pub use mail::MAX_MAIL_BYTES;
use mail::{Bytes, Mailbag};

pub(crate) use self::zip::check_entry_count;
use self::zip::{Zip, damaged};
use crate::input;

/// How the files of older Office programs start, and Outlook's saved mails.
pub(crate) const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
/// Enough of a file for [`Kind::of`].
pub const HEAD_BYTES: u64 = 4096;

const PIPED: Fault = Fault::local("zip.piped", "Save it as a file, and give that.");

/// What holds the files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Its members are streamed from the disk.
    Zip,
    /// `.eml`, or Outlook's `.msg`. Its members are in memory.
    Mail,
}

impl Kind {
    /// Judged by the start of a file alone. Any old Office document passes for a mail until it is opened.
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            _ if is_zip(head) => Some(Self::Zip),
            _ if head.starts_with(COMPOUND_FILE) || mime::sniff(head) => Some(Self::Mail),
            _ => None,
        }
    }

    /// `None` also for a pipe, whose start would be used up by looking.
    pub fn of_file(path: &Path) -> Result<Option<Self>> {
        Ok(if path.is_file() && !input::is_stdin(path) { Self::of(&input::read_head(path, HEAD_BYTES)?) } else { None })
    }

    /// For the middle of a sentence.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Zip => "zip",
            Self::Mail => "mail",
        }
    }
}

/// Whether a file that starts with `head` is a zip, empty or not.
pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// For input that is no regular file. A zip's index is at its end.
pub fn refuse_piped(head: &[u8]) -> Result<()> {
    PIPED.unless(!is_zip(head), "A zip cannot be read from a pipe.")
}

/// What a member is to the one who received it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nature {
    /// A file of a zip, or an attachment.
    File,
    /// The text of a mail, in UTF-8. It has no name of its own.
    Text,
    /// A mail or a zip that is attached to a mail. What it holds is listed too, in a folder with its path.
    Container,
}

enum Place {
    Memory(Bytes),
    /// The zip, and the entry in it.
    Zip(usize, usize),
}

/// A file in an archive.
pub struct Member {
    place: Place,
    /// Unique, with forward slashes. It is foreign text, and may well lead out of a folder: never open it.
    pub path: String,
    /// After inflating. A stream that exceeds it fails.
    pub size: u64,
    /// In a zip, always a file.
    pub nature: Nature,
    /// A picture that a mail shows within its text, such as a logo.
    pub is_inline: bool,
}

impl Member {
    /// The folder, with its slash unless it is the top, and the name.
    pub fn split(&self) -> (&str, &str) {
        self.path.split_at(self.path.rfind('/').map_or(0, |slash| slash + 1))
    }
}

/// An archive that is within the limits, and in which no file can hide another.
pub struct Archive {
    path: PathBuf,
    kind: Kind,
    zips: Vec<Zip>,
    members: Vec<Member>,
}

impl Archive {
    /// `None` if the file is neither a zip nor a mail, or is no regular file.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        match Kind::of_file(path)? {
            None => Ok(None),
            Some(Kind::Mail) => {
                mail::check_size(path.metadata().map_or(0, |found| found.len()))?;
                Self::from_mail(input::read(path, MAX_MAIL_BYTES)?, path)
            }
            Some(Kind::Zip) => {
                let file = File::open(path).map_err(|error| input::unreadable(path, &error))?;
                let (zip, entries) = Zip::open(Box::new(BufReader::new(file)), path)?;
                let members = entries.into_iter().map(|entry| entry.into_member("", 0)).collect();
                Ok(Some(Self::new(path, Kind::Zip, vec![zip], members)))
            }
        }
    }

    /// For a mail that has been read already, as from a pipe. `None` if it is an Office document after all.
    pub fn from_mail(bytes: Vec<u8>, path: &Path) -> Result<Option<Self>> {
        Ok(Mailbag::unpack(bytes)?.map(|Mailbag { zips, members, .. }| Self::new(path, Kind::Mail, zips, members)))
    }

    fn new(path: &Path, kind: Kind, zips: Vec<Zip>, mut members: Vec<Member>) -> Self {
        members.sort_by(|a, b| a.path.cmp(&b.path));
        Self { path: path.to_owned(), kind, zips, members }
    }

    /// Where the archive itself is, for messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Of the whole. A mail may hold zips.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Sorted by path, without folders. The other methods name a member by its place here.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// Its place in [`Archive::members`].
    pub fn find(&self, path: &str) -> Option<usize> {
        self.members.binary_search_by(|member| member.path.as_str().cmp(path)).ok()
    }

    /// The attached mails and zips that a member lies in, outermost first.
    pub fn containers_of<'a>(&'a self, member: &'a Member) -> impl Iterator<Item = &'a Member> {
        let ends = member.path.match_indices('/').take(if self.kind == Kind::Mail { 32 } else { 0 });
        let found = ends.filter_map(|(end, _)| self.find(&member.path[..end])).map(|index| &self.members[index]);
        found.filter(|outer| outer.nature == Nature::Container)
    }

    /// A failed read carries a [`holdmark_objects::Problem`].
    pub fn stream<T>(&self, member: usize, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        let Member { place, size, .. } = &self.members[member];
        match place {
            Place::Memory(bytes) => read(&mut bytes.as_ref()),
            Place::Zip(zip, entry) => self.zips[*zip].stream(*entry, *size, read),
        }
    }

    /// At most the first `count` bytes.
    pub fn read_head(&self, member: usize, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stream(member, |stream| {
            stream.take(count).read_to_end(&mut bytes).map_err(|error| error.downcast().unwrap_or_else(damaged))
        })?;
        Ok(bytes)
    }

    /// The text of every small file that `is_wanted`, run together; if there is none, the same of a mail's own texts.
    pub fn texts(&self, is_wanted: impl Fn(&[u8]) -> bool) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        for nature in [Nature::File, Nature::Text] {
            let is_small = |(_, member): &(usize, &Member)| member.nature == nature && member.size <= input::TEXT_LIMIT;
            for (index, _) in self.members.iter().enumerate().filter(is_small) {
                let content = self.read_head(index, input::TEXT_LIMIT)?;
                // One byte past the limit is enough to have it refused.
                if all.len() as u64 <= input::TEXT_LIMIT && is_wanted(&content) {
                    all.extend(text::decode(&content).bytes().chain(*b"\n"));
                }
            }
            if !all.is_empty() {
                break;
            }
        }
        Ok(all)
    }
}

/// A document of at most 1 MiB: the file itself or, if that is a mail or a zip, its [`Archive::texts`].
pub fn read_document(path: &Path, is_wanted: impl Fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    if let Some(archive) = Archive::open(path)? {
        return archive.texts(is_wanted);
    }
    match input::read(path, input::TEXT_LIMIT)? {
        piped if mime::sniff(&piped) => {
            Archive::from_mail(piped, path)?.map_or(Ok(Vec::new()), |mail| mail.texts(is_wanted))
        }
        plain => Ok(plain),
    }
}

impl zip::Entry {
    fn into_member(self, folder: &str, zip: usize) -> Member {
        Member {
            place: Place::Zip(zip, self.index),
            path: [folder, &self.path].concat(),
            size: self.size,
            nature: Nature::File,
            is_inline: false,
        }
    }
}
