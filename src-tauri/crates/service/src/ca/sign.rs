//! Signs files and letters.

use holdmark_authority::ChecklistRef;
use holdmark_objects::{Number, Result};
use holdmark_signing::{
    Draft, LastLetter, LetterPreview, LetterReport, LetterRequest, SaveRequest, Saved, SignReport, SignRequest,
    Signing, Writing,
};

use crate::{Job, Service};

impl Service {
    /// Makes the next one-time key in the background, so that the next [`Service::sign`] need not wait for it.
    pub fn prepare_signing(&self) {
        self.authority.prepare_key();
    }

    /// Records the checklist before anything is written, so that it can always be revoked.
    pub fn sign(&self, request: &SignRequest, job: &Job) -> Result<SignReport> {
        let signing = Signing::new(request)?;
        self.prepare_signing();
        self.with_cas(job, |cas| signing.sign(cas, job))
    }

    /// Writes a recorded checklist to a file, or to a zip with its files.
    pub fn checklist_save(&self, request: &SaveRequest, job: &Job) -> Result<Saved> {
        let serial = ChecklistRef::Serial(Number::from_hex(&request.serial)?);
        request.save(&self.with_cas(job, |cas| cas.checklist(serial))?.1, job)
    }

    /// The holder's details from the last letter that was written here.
    pub fn last_letter(&self) -> Result<LastLetter> {
        LastLetter::read(self.home())
    }

    /// Makes the checks of [`Service::letter`] that need no key and no output, and writes nothing.
    pub fn letter_preview(&self, request: &LetterRequest, job: &Job) -> Result<LetterPreview> {
        let draft = Draft::new(request, self.home())?;
        let signer = (!request.text.unsigned).then(|| self.with_cas(job, |cas| draft.signer(cas))).transpose()?;
        draft.preview(signer.as_ref())
    }

    /// Writes the letter and its checklist, or neither.
    pub fn letter(&self, request: &LetterRequest, job: &Job) -> Result<LetterReport> {
        let draft = Draft::new(request, self.home())?;
        let mut report = if request.text.unsigned {
            draft.write_unsigned(request)?
        } else {
            let writing = Writing::new(request, &draft)?;
            self.prepare_signing();
            self.with_cas(job, |cas| writing.sign(cas))?
        };
        report.warnings.extend(draft.remember(self.home()));
        Ok(report)
    }
}
