//! Letters of authority: what is asked for, and what is reported.

mod again;
pub(crate) mod draft;
mod letterhead;
mod writing;

use std::path::{Path, PathBuf};

use holdmark_authority::Outlook;
use holdmark_formats::letter::Layout;
use holdmark_objects::{Fault, Problem, Result, Timestamp, names_no_paths, names_paths};
use holdmark_routes::NeededRoa;
use letterhead::Remembered;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::SignReport;

pub use draft::Draft;
pub use letterhead::Letterhead;
pub use writing::Writing;

const NO_ZIP: Fault = Fault::local("letter.unsigned-zip", "Leave out the zip, or have the letter signed here.");

/// What a letter is to say, as typed. Its JSON is kept in the register.
#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct LetterText {
    /// It is remembered, with the logo, once the letter is written.
    pub letterhead: Letterhead,
    /// Use the last letter's logo, unless a file is given.
    pub remembered_logo: bool,
    /// Who may announce the prefixes.
    pub authorise: String,
    /// The AS numbers that they may be announced from. They are not signed for.
    pub origin: String,
    /// The prefixes, and any AS numbers of the holder's own that are to be signed for too.
    pub resources: String,
    /// A reviewer's. Empty for none.
    pub challenge: String,
    /// Else the one CA that holds the resources.
    pub ca: Option<String>,
    /// A span such as `30d`, or a date.
    pub expires: Option<String>,
    /// Write the PDF alone, with no CA.
    pub unsigned: bool,
    /// The longest prefixes that may be announced, such as `24` or `24,48`. Empty for the listed ones alone.
    pub up_to: String,
    /// The holder's or the provider's, such as a ticket's number.
    pub reference: String,
    /// If `ca` does not hold all of the resources, choose as if none were named.
    pub may_use_others: bool,
    /// The serial number of the letter whose place it takes. The letterhead is then not remembered.
    pub renews: Option<String>,
}

/// A letter, and where it goes.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct LetterRequest {
    /// All but the paths.
    pub text: LetterText,
    /// A PNG or JPEG file.
    pub logo: Option<PathBuf>,
    /// For the PDF. The checklist goes beside it, with `.sig` added to the name.
    pub out: PathBuf,
    /// For the two together, as well.
    pub zip: Option<PathBuf>,
    /// Replace output files that exist.
    pub force: bool,
}

/// A letter that has been written.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct LetterReport {
    /// The path of the PDF to send. That is a copy, if a checklist cannot list the name that was asked for.
    pub letter: String,
    /// A long list of prefixes runs over several.
    pub pages: usize,
    /// As it lists them.
    pub prefixes: Vec<String>,
    /// The first of `origins`.
    pub origin: String,
    /// Such as `AS64500`.
    pub origins: Vec<String>,
    /// What the register lists it under, also if it is unsigned.
    pub serial: String,
    /// The end of the authority, and of the checklist.
    #[ts(type = "string")]
    pub expires_at: Timestamp,
    /// The first of `checklists`. Null if it is unsigned.
    pub signed: Option<SignReport>,
    /// One for each certificate that its prefixes lie under. Their warnings are among the letter's.
    pub checklists: Vec<SignReport>,
    /// Those without which the holder's own ROAs contradict it.
    pub needed_roas: Vec<NeededRoa>,
    /// Whether a recipient will accept its checklists: the worst of them. Null if it is unsigned.
    pub outlook: Option<Outlook>,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// A letter as it would be written now.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct LetterPreview {
    /// The same that the PDF is made from.
    pub layout: Layout,
    /// A PNG file, in base64.
    pub logo: Option<String>,
    /// The regular and the bold TrueType file, in base64.
    pub fonts: [String; 2],
    /// For each checklist, the CA and the resources that it signs with.
    pub signers: Vec<(String, Vec<String>)>,
    /// Those without which the holder's own ROAs contradict it.
    pub needed_roas: Vec<NeededRoa>,
    /// Those that writing it would give.
    pub warnings: Vec<Problem>,
}

/// What the last letter leaves for the next.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct LastLetter {
    /// Empty before the first.
    pub letterhead: Letterhead,
    /// Whether [`LetterText::remembered_logo`] would add one.
    pub has_logo: bool,
}

impl LastLetter {
    /// Internal: from a data folder, which need not exist.
    #[doc(hidden)]
    pub fn read(home: &Path) -> Result<Self> {
        let remembered = Remembered::read(home)?;
        Ok(Self { has_logo: remembered.logo.is_some(), letterhead: remembered.letterhead })
    }
}

names_paths! { LetterRequest { text, logo; writes out, zip if force } }

names_no_paths!(LetterText);
