//! A letter from the register: saved again as it was, or written anew.

use std::path::Path;

use holdmark_authority::{ChecklistRef, LetterRecord, Session};
use holdmark_objects::{Fault, Number, Result};
use holdmark_system::files::Output;
use holdmark_system::job::Job;

use super::letterhead::Remembered;
use super::{LetterText, NO_ZIP};
use crate::delivery::Delivery;
use crate::files::not_active;
use crate::{SaveAnswer, SaveRequest, Saved, entries};

const NO_LETTER: Fault =
    Fault::refused("letter.not-kept", "Write a new letter, or sign the files again. Only letters can be renewed.");
const OTHER_NAME: Fault =
    Fault::refused("letter.other-name", "Under another name the letter does not verify. Rename it.");
const INCOMPLETE: Fault = Fault::refused("letter.checklist-missing", "Restore the backup of the CA that signed it.");

impl LetterText {
    /// Internal: what was typed for the letter with that serial number, for the usual time from now.
    ///
    /// Its challenge is left out, since that answered one request. A CA that has gone is chosen afresh.
    #[doc(hidden)]
    pub fn again(serial: &str, cas: &Session<'_>, home: &Path) -> Result<Self> {
        let Some(letter) = cas.letter(serial)? else {
            cas.checklist(ChecklistRef::Serial(Number::from_hex(serial)?))?;
            return Err(
                NO_LETTER.because("That checklist is not a letter's, or an earlier release wrote it and kept no text.")
            );
        };
        let unreadable = |error| NO_LETTER.because(format!("The letter's text cannot be read: {error}."));
        let text: Self = serde_json::from_value(letter.draft).map_err(unreadable)?;
        let has_same_holder = Remembered::read(home).is_ok_and(|last| last.letterhead.holder == text.letterhead.holder);
        Ok(Self {
            remembered_logo: text.remembered_logo && has_same_holder,
            ca: text.ca.filter(|name| cas.status(name).is_ok_and(|ca| !ca.retired)),
            challenge: String::new(),
            expires: None,
            renews: Some(letter.id),
            ..text
        })
    }
}

impl SaveRequest {
    /// `out` is for the PDF, and its checklists go beside it.
    pub(crate) fn save_letter(&self, letter: &LetterRecord, cas: &Session<'_>, job: &Job) -> Result<SaveAnswer> {
        let (pdf, path) = (cas.letter_pdf(letter)?, self.out.as_ref().map(|out| out.display().to_string()));
        let output = self.out.as_deref().map(|out| Output::create(out, self.force)).transpose()?;
        let mut answer = SaveAnswer { saved: Saved::default(), letter: path, more: Vec::new(), warnings: Vec::new() };
        if letter.serials.is_empty() {
            NO_ZIP.unless(self.zip.is_none(), "An unsigned letter has no checklist to be zipped with.")?;
            return output.map(|output| output.write(&pdf)).transpose().map(|_| answer);
        }
        let mut found = Vec::new();
        for serial in &letter.serials {
            match cas.checklist(ChecklistRef::Serial(Number::from_hex(serial)?)) {
                Ok(checklist) => found.push(checklist),
                Err(cause) => {
                    answer.warnings.push(INCOMPLETE.because(format!("One of its checklists is left out. {cause}")))
                }
            }
        }
        let first = self.out.as_ref().map(|out| out.with_added_extension("sig"));
        let mut delivery = Delivery::new(first.as_deref(), self.zip.as_deref(), self.force)?;
        delivery.expect(found.len())?;
        delivery.add_new_file(output, &entries::of_new_file(Path::new(&letter.name), &pdf)?, &pdf, cas, job)?;
        answer.warnings.extend(found.iter().filter_map(|(checklist, _)| not_active(checklist)));
        if self.out.as_ref().is_some_and(|out| out.file_name() != Some(letter.name.as_ref())) {
            answer.warnings.push(OTHER_NAME.because(format!("Its checklist lists it as {}.", letter.name)));
        }
        let all: Vec<_> = found.iter().map(|(checklist, der)| (&der[..], &*checklist.serial)).collect();
        let mut saved = delivery.finish_all(&all, cas)?.into_iter();
        answer.saved = saved.next().unwrap_or_default();
        Ok(SaveAnswer { more: saved.filter_map(|saved| saved.out).collect(), ..answer })
    }
}
