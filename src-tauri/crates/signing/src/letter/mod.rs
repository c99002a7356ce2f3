//! Writes a letter of authority as a PDF, and signs it with its prefixes.
//!
//! The CA is chosen first, so that the letter ends when its checklist does. No file appears until it has signed.

pub(crate) mod draft;
mod letterhead;

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use holdmark_authority::{Outlook, Recipient, Session, Signer, expiry_or_default};
use holdmark_formats::letter::{BOLD_FONT, Layout, REGULAR_FONT, Seal};
use holdmark_objects::{Fault, Problem, Result, Timestamp, names_no_paths, names_paths};
use holdmark_system::clock;
use holdmark_system::files::{self, Output};
use holdmark_system::job::Job;
use letterhead::Remembered;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::delivery::Delivery;
use crate::files::make_ready;
use crate::{SignReport, entries};

pub use draft::Draft;
pub use letterhead::Letterhead;

const UNSIGNED: Fault = Fault::refused(
    "letter.unsigned",
    "If APNIC keeps your keys, make an RPKI Signed Checklist (RSC) for this file and these prefixes in MyAPNIC. At \
     another registry, ask whether it signs checklists (RFC 9323). Have the final file signed, with any handwritten \
     signature already in it, and verify the result before you send both. Without a checklist it is an ordinary letter.",
);
const STALE: Fault = Fault::refused("letter.other-checklist", "Do not send it with this letter.");
const NO_ZIP: Fault = Fault::local("letter.unsigned-zip", "Leave out the zip, or have the letter signed here.");

/// What a letter is to say, as typed.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct LetterText {
    /// It is remembered, with the logo, once the letter is written.
    pub letterhead: Letterhead,
    /// Use the last letter's logo, unless a file is given.
    pub remembered_logo: bool,
    /// Who may announce the prefixes.
    pub authorise: String,
    /// The AS that they may be announced from. It is not signed for.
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
    /// Such as `AS64500`.
    pub origin: String,
    /// The end of the authority, and of the checklist.
    #[ts(type = "string")]
    pub expires_at: Timestamp,
    /// Null if it is unsigned. Its warnings are among the letter's.
    pub signed: Option<SignReport>,
    /// Whether a recipient will accept its checklist. Null if it is unsigned.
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

/// A draft, laid out for the CA that will sign it, or for none.
struct Proof {
    layout: Layout,
    expires: Timestamp,
    warnings: Vec<Problem>,
}

impl Proof {
    fn new(draft: &Draft<'_>, signer: Option<&Signer>) -> Result<Self> {
        let (expires, seal) = match signer {
            Some(signer) => (signer.expires(), if signer.is_practice() { Seal::Practice } else { Seal::Signed }),
            None => (expiry_or_default(draft.expires, clock::now())?, Seal::Unsigned),
        };
        let layout = draft.lay_out(expires, seal)?;
        let mut warnings = signer.map_or(Vec::new(), |signer| signer.warnings().to_vec());
        warnings.extend(draft.names_more(&layout));
        Ok(Self { layout, expires, warnings })
    }

    fn report(self, draft: &Draft<'_>, out: &Path, signed: Option<(SignReport, Outlook)>) -> LetterReport {
        let (signed, outlook) = signed.unzip();
        LetterReport {
            letter: out.display().to_string(),
            pages: self.layout.pages.len(),
            prefixes: draft.prefixes.iter().map(ToString::to_string).collect(),
            origin: format!("AS{}", draft.origin),
            expires_at: self.expires,
            signed,
            outlook,
            warnings: self.warnings,
        }
    }
}

impl LastLetter {
    /// Internal: from a data folder, which need not exist.
    #[doc(hidden)]
    pub fn read(home: &Path) -> Result<Self> {
        let remembered = Remembered::read(home)?;
        Ok(Self { has_logo: remembered.logo.is_some(), letterhead: remembered.letterhead })
    }
}

impl Draft<'_> {
    /// The CA that would sign it. Its keys stay locked.
    pub fn signer(&self, cas: &Session<'_>) -> Result<Signer> {
        cas.choose_signer(self.text.ca.as_deref(), &self.resources, self.expires)
    }

    /// Without a signer, as an unsigned letter.
    pub fn preview(&self, signer: Option<&Signer>) -> Result<LetterPreview> {
        let Proof { layout, warnings, .. } = Proof::new(self, signer)?;
        let fonts = [REGULAR_FONT, BOLD_FONT].map(|font| BASE64_STANDARD.encode(font));
        Ok(LetterPreview { layout, logo: letterhead::encode(self.logo.as_ref())?, fonts, warnings })
    }

    /// Writes the PDF alone, and says how to have it signed elsewhere.
    pub fn write_unsigned(&self, request: &LetterRequest) -> Result<LetterReport> {
        let pdf = Output::create(&request.out, request.force)?;
        NO_ZIP.unless(request.zip.is_none(), "An unsigned letter has no checklist to be zipped with.")?;
        let mut proof = Proof::new(self, None)?;
        pdf.write(&proof.layout.to_pdf(self.logo.as_ref())?)?;
        proof.warnings.push(UNSIGNED.because("The letter has no checklist yet."));
        let earlier = request.out.with_added_extension("sig");
        let message = format!("{} is not this letter's checklist.", earlier.display());
        proof.warnings.extend(earlier.exists().then(|| STALE.because(message)));
        Ok(proof.report(self, &request.out, None))
    }

    /// Keeps the holder's details for the next letter. Gives a warning if it cannot.
    pub fn remember(&self, home: &Path) -> Option<Problem> {
        let kept =
            files::make_home(home).and_then(|home| Remembered::write(home, &self.letterhead, self.logo.as_ref()));
        kept.err().map(|problem| problem.about("The holder's details were not remembered"))
    }
}

/// A letter that is to be signed, with its outputs open.
pub struct Writing<'a> {
    draft: &'a Draft<'a>,
    pdf: Output,
    delivery: Delivery,
}

impl<'a> Writing<'a> {
    /// Fails on an output that cannot be written.
    pub fn new(LetterRequest { out, zip, force, .. }: &LetterRequest, draft: &'a Draft<'a>) -> Result<Self> {
        let pdf = Output::create(out, *force)?;
        Ok(Self {
            draft,
            pdf,
            delivery: Delivery::new(Some(&out.with_added_extension("sig")), zip.as_deref(), *force)?,
        })
    }

    /// Writes the letter and its checklist, or neither.
    pub fn sign(self, cas: &Session<'_>, recipient: Option<&dyn Recipient>, job: &Job) -> Result<LetterReport> {
        let Self { draft, pdf, mut delivery } = self;
        let (out, signer) = (&pdf.path().to_owned(), make_ready(draft.signer(cas)?, cas, recipient)?);
        let mut proof = Proof::new(draft, Some(&signer))?;
        let bytes = proof.layout.to_pdf(draft.logo.as_ref())?;
        let listed = entries::of_new_file(out, &bytes)?;
        delivery.add_new_file(pdf, &listed, &bytes, cas, job)?;
        let entries::Listed { files, entries, warnings, .. } = listed;
        let name = files[0].name.clone().unwrap_or_default();
        let send = format!("Send {name} with the checklist. Under another name the letter does not verify.");
        let reword = |it: Problem| if it.is(entries::RENAMED) { it.with_remedy(send.clone()) } else { it };
        proof.warnings.extend(warnings.into_iter().map(reword));
        let (der, listed, _) = cas.sign_listed(signer, entries)?;
        let saved = delivery.finish(&der, &listed.checklist.serial, cas)?;
        let signed = SignReport { saved, checklist: listed.checklist, files, warnings: Vec::new() };
        Ok(proof.report(draft, &out.with_file_name(name), Some((signed, listed.outlook))))
    }
}

names_paths! { LetterRequest { text, logo; writes out, zip if force } }

names_no_paths!(LetterText);
