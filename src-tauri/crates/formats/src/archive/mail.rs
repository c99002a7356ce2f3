//! Lays out what a mail holds as files in folders, with the mails and zips that are attached to it opened too.

use std::collections::HashSet;
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use holdmark_objects::{Fault, Problem, Result};

use super::zip::{Zip, check_ratio, few_enough};
use super::{COMPOUND_FILE, Member, Nature, Place, is_zip, mime, outlook};
use crate::document::is_pdf_or_zip;

/// Of the file as it was saved.
pub const MAX_MAIL_BYTES: u64 = 256 << 20;
/// Of mails within mails.
const MAX_DEPTH: usize = 10;
const MAX_PARTS: usize = 10_000;
const PICTURES: [&str; 7] = ["png", "jpg", "jpeg", "gif", "bmp", "webp", "svg"];

const SAVE: &str = "Save its attachments with your mail program, and give those.";
const DAMAGED: Fault = Fault::refused("mail.damaged", SAVE);
pub(super) const TOO_LARGE: Fault = Fault::refused("limit.mail-size", SAVE);

pub(super) fn check_size(bytes: u64) -> Result<()> {
    TOO_LARGE.unless(bytes <= MAX_MAIL_BYTES, "The mail is larger than the limit of 256 MiB.")
}

pub(super) fn damaged(error: impl std::fmt::Display) -> Problem {
    DAMAGED.because(format!("The mail cannot be read: {:.200}.", error.to_string()))
}

/// Shared between an attached zip and its reader, and never copied.
#[derive(Clone)]
pub(super) struct Bytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// Where a mail's parts go.
#[derive(Clone, Default)]
pub(super) struct Folder {
    /// With its slash, unless it is the top.
    path: String,
    depth: usize,
}

#[derive(Default)]
pub(super) struct Mailbag {
    pub(super) members: Vec<Member>,
    pub(super) zips: Vec<Zip>,
    taken: HashSet<String>,
    /// Of all parts in memory, at every depth.
    bytes: u64,
}

impl Mailbag {
    /// `None` for a compound file that is no mail.
    pub(super) fn unpack(mail: Vec<u8>) -> Result<Option<Self>> {
        check_size(mail.len() as u64)?;
        let mut bag = Self::default();
        if !bag.read_mail(&mail, &Folder::default())? {
            return Ok(None);
        }
        // Each zip is within the limits by itself, but there may be many.
        let zipped = bag.members.iter().filter(|member| matches!(member.place, Place::Zip(..)));
        check_ratio(zipped.fold(0, |total: u64, member| total.saturating_add(member.size)), mail.len() as u64)?;
        Ok(Some(bag))
    }

    fn read_mail(&mut self, mail: &[u8], folder: &Folder) -> Result<bool> {
        if mail.starts_with(COMPOUND_FILE) {
            outlook::read(mail, folder, self)
        } else {
            mime::read(mail, folder, self).map(|()| true)
        }
    }

    /// Counts a part before it is decoded.
    pub(super) fn spend(&mut self, bytes: u64) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        TOO_LARGE.unless(
            self.bytes <= 2 * MAX_MAIL_BYTES,
            "With the mails forwarded in it, the mail is larger than the limit of 512 MiB.",
        )?;
        TOO_LARGE.unless(self.taken.len() < MAX_PARTS, "The mail has more parts than the limit of 10,000.")
    }

    pub(super) fn add_text(&mut self, folder: &Folder, text: String) {
        let path = self.claim(folder, "(text of the mail)");
        self.push(path, text.into_bytes(), Nature::Text);
    }

    /// An attachment is opened only if its name says what it is: an Office document is a zip too.
    pub(super) fn add_file(&mut self, folder: &Folder, name: &str, content: Vec<u8>) -> Result<()> {
        let path = self.claim(folder, name);
        let extension = path.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
        let (index, bytes) = (self.members.len(), self.push(path.clone(), content, Nature::File));
        let is_container = match (&*extension, bytes.as_ref()) {
            ("zip", content) if is_zip(content) => self.open_zip(&path, bytes.clone())?,
            ("eml" | "msg", content) if content.starts_with(COMPOUND_FILE) || mime::sniff(content) => {
                self.read_mail(content, &folder.inside(&path)?)?
            }
            _ => false,
        };
        if is_container {
            self.members[index].nature = Nature::Container;
        }
        Ok(())
    }

    /// For a part that claims to be a picture in the text. A mail program shows any other kind of file as attached.
    pub(super) fn add_inline(&mut self, folder: &Folder, name: &str, content: Vec<u8>) -> Result<()> {
        let ending = name.rsplit_once('.').map(|(_, ending)| ending.to_ascii_lowercase());
        let is_picture = ending.is_none_or(|ending| PICTURES.contains(&&*ending)) && !is_pdf_or_zip(&content);
        let index = self.members.len();
        self.add_file(folder, name, content).map(|()| self.members[index].is_inline = is_picture)
    }

    /// For a forwarded mail that has no bytes of its own.
    pub(super) fn add_folder(&mut self, folder: &Folder, name: &str) -> Result<Folder> {
        self.spend(0)?;
        folder.inside(&self.claim(folder, name))
    }

    fn open_zip(&mut self, path: &str, bytes: Bytes) -> Result<bool> {
        let (zip, entries) =
            Zip::open(Box::new(Cursor::new(bytes)), Path::new(path)).map_err(|problem| problem.about(path))?;
        let (folder, number) = (format!("{path}/"), self.zips.len());
        self.members.extend(entries.into_iter().map(|entry| entry.into_member(&folder, number)));
        self.zips.push(zip);
        few_enough(self.members.len() as u64).map(|()| true)
    }

    fn push(&mut self, path: String, content: Vec<u8>, nature: Nature) -> Bytes {
        let bytes = Bytes(Arc::new(content));
        self.members.push(Member {
            place: Place::Memory(bytes.clone()),
            path,
            size: bytes.0.len() as u64,
            nature,
            is_inline: false,
        });
        bytes
    }

    /// Mail programs save an attachment under the last part of its name. A second of one name gets a folder.
    fn claim(&mut self, folder: &Folder, name: &str) -> String {
        let name = name.rsplit(['/', '\\']).map(str::trim).find(|part| !part.is_empty()).unwrap_or("(attachment)");
        let first = format!("{}{name:.255}", folder.path);
        // No attachment can claim the other path, since names have no slash, nor be opened under it, for lack of a dot.
        let path = if self.taken.contains(&first) {
            format!("{}(part {})/{name:.255}", folder.path, self.taken.len() + 1)
        } else {
            first
        };
        self.taken.insert(path.clone());
        path
    }
}

impl Folder {
    fn inside(&self, path: &str) -> Result<Self> {
        TOO_LARGE
            .unless(self.depth < MAX_DEPTH, "Mails are forwarded within each other deeper than the limit of 10.")?;
        Ok(Self { path: format!("{path}/"), depth: self.depth + 1 })
    }
}
