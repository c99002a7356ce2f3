//! One object that may be checked against a checklist, wherever its bytes are.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use holdmark_formats::archive::{Archive, Kind};
use holdmark_formats::{document, hashing, input, is_system_file};
use holdmark_objects::{Digest, Result};
use holdmark_system::files;
use holdmark_system::job::Task;
use holdmark_validator::{FileStatus, Listing, Object};
use tempfile::NamedTempFile;

/// Larger files are not read just to give a hint.
pub(crate) const HINT_BYTES: u64 = 16 << 20;

#[derive(Clone)]
pub(crate) enum Origin {
    File(PathBuf),
    Member(Arc<Archive>, usize),
    Text(String),
    /// Standard input or a pipe, kept so that it can be read again for the evidence.
    Kept(Arc<NamedTempFile>),
}

impl Origin {
    /// `None` for what can be read only once.
    fn size(&self) -> Option<u64> {
        match self {
            Self::File(path) => {
                path.metadata().ok().filter(|found| found.is_file() && !input::is_stdin(path)).map(|found| found.len())
            }
            Self::Member(archive, member) => Some(archive.members()[*member].size),
            Self::Text(text) => Some(text.len() as u64),
            Self::Kept(file) => Some(file.path().metadata().ok()?.len()),
        }
    }

    fn stream<T>(&self, read: impl FnOnce(&mut dyn Read, &Path) -> Result<T>) -> Result<T> {
        match self {
            Self::File(path) => read(&mut input::open(path)?, path),
            Self::Member(archive, member) => archive.stream(*member, |stream| read(stream, archive.path())),
            Self::Text(text) => read(&mut text.as_bytes(), Path::new("The text")),
            Self::Kept(file) => read(&mut input::open(file.path())?, file.path()),
        }
    }
}

/// When an object counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// The user gave it, or its name is listed.
    Checked,
    /// Found with others, and checked only if it matches a nameless entry.
    IfNameless,
    /// Found with others, and not listed.
    Unsigned,
}

/// Whether an object's name takes part in its check (RFC 9323 section 6).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Named,
    Nameless,
}

pub(crate) struct Supplied {
    pub(crate) label: String,
    /// `None` in the filename-unaware mode.
    pub(crate) name: Option<String>,
    pub(crate) digest: Digest,
    origin: Origin,
    /// The start of a stream that can be read only once, to see what it says.
    start: Option<Vec<u8>>,
    pub(crate) role: Role,
}

impl Supplied {
    pub(crate) fn new(label: &str, mode: Mode, origin: Origin, role: Role) -> Self {
        Self {
            label: label.to_owned(),
            name: (mode == Mode::Named).then(|| label.to_owned()),
            digest: Digest::default(),
            origin,
            start: None,
            role,
        }
    }

    /// Whether it is checked under a name that the user gave, in place of its own.
    pub(crate) fn other_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|name| *name != self.own_name())
    }

    /// Its label without the folder that it has in an archive.
    pub(crate) fn own_name(&self) -> &str {
        self.label.rsplit('/').next().unwrap_or_default()
    }

    /// If its content is listed under another name, has it checked under that. It must have been hashed.
    pub(crate) fn take_listed_name(&mut self, listing: &Listing<'_>) {
        let found = listing.find(self.name.as_deref(), &self.digest);
        let is_unnamed = found.status == FileStatus::ListedByName && self.role == Role::IfNameless;
        if let Some(entry) = found.entry.filter(|_| found.status == FileStatus::Renamed || is_unnamed) {
            (self.name, self.role) = (listing.entries()[entry].name.clone(), Role::Checked);
        }
    }

    /// Whether it is a picture within the text of a mail.
    pub(crate) fn is_inline(&self) -> bool {
        matches!(&self.origin, Origin::Member(archive, member) if archive.members()[*member].is_inline)
    }

    /// Whether Finder or Explorer made it for itself. They attach nothing to a mail, and write no documents.
    pub(crate) fn is_litter(&self) -> bool {
        let is_attached = matches!(&self.origin, Origin::Member(archive, member)
            if archive.kind() == Kind::Mail && archive.containers_of(&archive.members()[*member]).next().is_none());
        let is_document = |head: &[u8]| {
            document::is_pdf_or_zip(head)
                || [&b"<"[..], b"{\\rtf"].iter().any(|it| head.trim_ascii_start().starts_with(it))
        };
        is_system_file(&self.label) && !is_attached && !is_document(&self.head())
    }

    /// Enough to tell its kind. Empty if it cannot be read.
    fn head(&self) -> Vec<u8> {
        let mut head = Vec::new();
        self.read_again(|stream| stream.take(document::HEAD_BYTES as u64).read_to_end(&mut head)).ok();
        head
    }

    /// Whether it is a member of a zip or a mail.
    pub(crate) fn is_packed(&self) -> bool {
        matches!(self.origin, Origin::Member(..))
    }

    /// Whether it was found among other files, and counts only for its content.
    pub(crate) fn is_found_nameless(&self) -> bool {
        self.role == Role::IfNameless
    }

    pub(crate) fn size(&self) -> Option<u64> {
        self.origin.size()
    }

    pub(crate) fn location(&self) -> Option<String> {
        if let Origin::File(path) = &self.origin { Some(path.display().to_string()) } else { None }
    }

    /// Hands the content to `sink`, and returns its digest.
    pub(crate) fn copy(&self, buffer: &mut [u8], task: &Task, sink: impl FnMut(&[u8]) -> Result<()>) -> Result<Digest> {
        self.origin.stream(|mut stream, path| hashing::copy_hashed(&mut stream, path, buffer, task, sink))
    }

    /// Sets the digest.
    pub(crate) fn hash(&mut self, buffer: &mut [u8], task: &Task) -> Result<()> {
        let mut start = self.size().is_none().then(Vec::new);
        self.digest = self.copy(buffer, task, |piece| {
            start.iter_mut().filter(|start| start.len() <= document::MAX_BYTES).for_each(|start| start.extend(piece));
            Ok(())
        })?;
        self.start = start;
        Ok(())
    }

    /// What `read` gets need not be what was hashed.
    pub(crate) fn read_again<T>(&self, read: impl FnOnce(&mut dyn Read) -> T) -> Result<T> {
        match self.start.as_deref() {
            Some(mut start) => Ok(read(&mut start)),
            None => self.origin.stream(|stream, _| Ok(read(stream))),
        }
    }

    pub(crate) fn keep_if_fleeting(&mut self) -> Result<()> {
        if self.size().is_none() {
            let failed = |error: io::Error| files::unwritable(&std::env::temp_dir(), &error);
            let mut file = NamedTempFile::new().map_err(failed)?;
            self.origin.stream(|stream, _| io::copy(stream, &mut file).map_err(failed))?;
            self.origin = Origin::Kept(Arc::new(file));
        }
        Ok(())
    }
}

impl Object for Supplied {
    fn label(&self) -> &str {
        &self.label
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn digest(&self) -> &Digest {
        &self.digest
    }

    fn content(&self) -> Option<Vec<u8>> {
        self.size().filter(|size| *size <= HINT_BYTES)?;
        let mut content = Vec::new();
        self.origin
            .stream(|stream, path| stream.read_to_end(&mut content).map_err(|error| input::unreadable(path, &error)))
            .ok()?;
        Some(content)
    }
}
