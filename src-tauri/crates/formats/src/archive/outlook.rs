//! Outlook's `.msg`: a compound file with a storage for each attachment (MS-OXMSG section 2.2).

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use cfb::CompoundFile;
use holdmark_objects::{Result, text};

use super::mail::{Folder, Mailbag, damaged};

const PROPERTIES: &str = "__properties_version1.0";
const ATTACHMENT: &str = "__attach_version1.0_";
/// Properties by their identifier (MS-OXPROPS), some with their type.
const BODY: &str = "1000";
const NAMES: [&str; 3] = ["3707", "3704", "3001"];
const CONTENT_ID: &str = "3712";
const HIDDEN: u32 = 0x7ffe_000b;
const FLAGS: u32 = 0x3714_0003;
const IN_BODY: u8 = 4;
const CONTENT: &str = "37010102";
const EMBEDDED_MAIL: &str = "3701000D";

/// `false` if the compound file is no mail.
pub(super) fn read(bytes: &[u8], folder: &Folder, bag: &mut Mailbag) -> Result<bool> {
    let mut reader = Reader { file: CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?, bag };
    let is_mail = reader.file.is_stream(PROPERTIES);
    if is_mail {
        reader.mail(Path::new("/"), folder)?;
    }
    Ok(is_mail)
}

struct Reader<'a> {
    file: CompoundFile<Cursor<&'a [u8]>>,
    bag: &'a mut Mailbag,
}

fn property(storage: &Path, tag: &str) -> PathBuf {
    storage.join(format!("__substg1.0_{tag}"))
}

impl Reader<'_> {
    fn mail(&mut self, storage: &Path, folder: &Folder) -> Result<()> {
        if let Some(body) = self.string(storage, BODY)? {
            self.bag.add_text(folder, body);
        }
        let entries = self.file.read_storage(storage).map_err(damaged)?;
        let attachments = entries.filter(|entry| entry.is_storage() && entry.name().starts_with(ATTACHMENT));
        let attachments: Vec<PathBuf> = attachments.map(|entry| entry.path().to_owned()).collect();
        attachments.iter().try_for_each(|attachment| self.attachment(attachment, folder))
    }

    /// One that is only a link or an embedded picture has neither bytes nor a mail, and is left out.
    fn attachment(&mut self, storage: &Path, folder: &Folder) -> Result<()> {
        let embedded = property(storage, EMBEDDED_MAIL);
        if self.file.is_stream(embedded.join(PROPERTIES)) {
            let inside = self.bag.add_folder(folder, "(forwarded).msg")?;
            return self.mail(&embedded, &inside);
        }
        let Some(content) = self.bytes(storage, CONTENT)? else { return Ok(()) };
        let mut names = NAMES.iter().filter_map(|name| self.string(storage, name).transpose());
        let name = names.find(|name| !name.as_ref().is_ok_and(String::is_empty)).transpose()?;
        let add = if self.is_inline(storage)? { Mailbag::add_inline } else { Mailbag::add_file };
        add(self.bag, folder, &name.unwrap_or_default(), content)
    }

    /// By its flags or, if it has none, by having an identifier for the text to name.
    fn is_inline(&mut self, storage: &Path) -> Result<bool> {
        let mut table = Vec::new();
        if let Ok(stream) = self.file.open_stream(storage.join(PROPERTIES)) {
            stream.take(1 << 16).read_to_end(&mut table).map_err(damaged)?;
        }
        // A header of 8 bytes, then for each property its tag, its flags and its value (MS-OXMSG section 2.4).
        let entries = table.get(8..).unwrap_or_default().as_chunks::<16>().0;
        let value = |tag: u32| entries.iter().find(|entry| entry[..4] == tag.to_le_bytes()).map(|entry| entry[8]);
        Ok(match (value(HIDDEN), value(FLAGS)) {
            (None, None) => self.string(storage, CONTENT_ID)?.is_some(),
            (hidden, flags) => hidden.is_some_and(|it| it != 0) || flags.is_some_and(|it| it & IN_BODY != 0),
        })
    }

    /// In UTF-16, or else in the sender's code page.
    fn string(&mut self, storage: &Path, id: &str) -> Result<Option<String>> {
        let wide = self.bytes(storage, &format!("{id}001F"))?.map(|bytes| [b"\xff\xfe", &bytes[..]].concat());
        let bytes = if wide.is_some() { wide } else { self.bytes(storage, &format!("{id}001E"))? };
        Ok(bytes.map(|bytes| text::decode(&bytes).trim_end_matches('\0').to_owned()))
    }

    fn bytes(&mut self, storage: &Path, tag: &str) -> Result<Option<Vec<u8>>> {
        let path = property(storage, tag);
        if !self.file.is_stream(&path) {
            return Ok(None);
        }
        let (mut stream, mut bytes) = (self.file.open_stream(&path).map_err(damaged)?, Vec::new());
        // Streams can share their sectors, so together they may be far larger than the file.
        self.bag.spend(stream.len())?;
        stream.read_to_end(&mut bytes).map_err(damaged)?;
        Ok(Some(bytes))
    }
}
