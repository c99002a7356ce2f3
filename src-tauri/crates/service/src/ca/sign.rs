//! Signs files and letters.

use holdmark_authority::{ChecklistRef, Choices, Recipient, Session};
use holdmark_objects::{Number, Result, text};
use holdmark_signing::{
    Draft, LastLetter, LetterPreview, LetterReport, LetterRequest, LetterText, SaveAnswer, SaveRequest, SignAnswer,
    SignOrder, SignPlan, Signing, Writing,
};

use super::CaRequest;
use crate::{Job, Service, SourceOptions};

/// What is found out about the signing key before it signs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Precheck<'a> {
    /// Nothing, so that nothing can make the signature wait. [`Service::checklist_check`] can follow it.
    None,
    /// What Krill's folder says of an imported key. No network is used.
    Local,
    /// Also its path, as a recipient would find that in these sources. If it is invalid, nothing is signed.
    Path(&'a SourceOptions),
}

impl Service {
    /// Makes the next one-time key in the background, so that the next [`Service::sign_checklist`] need not wait for it.
    pub fn prepare_signing(&self) {
        self.authority.prepare_key();
    }

    /// What was chosen when this CA last signed files, or else what is proposed for it.
    pub fn sign_choices(&self, request: &CaRequest, job: &Job) -> Result<Choices> {
        self.with_cas(job, |cas| cas.choices(&request.name))
    }

    /// The names that would change, and the addresses that the files name. It needs no resources and no key.
    pub fn sign_plan(&self, order: &SignOrder, job: &Job) -> Result<SignPlan> {
        self.with_cas(job, |cas| SignPlan::of(order, cas, |paths| holdmark_verify::addresses_in(paths, job), job))
    }

    /// Records the checklist before anything is written, so that it can always be revoked.
    pub fn sign_checklist(&self, order: &SignOrder, precheck: Precheck<'_>, job: &Job) -> Result<SignAnswer> {
        let signing = Signing::new(order)?;
        self.with_signers(precheck, job, |cas, recipient| signing.sign(cas, recipient, job))
    }

    fn with_signers<T>(
        &self,
        precheck: Precheck<'_>,
        job: &Job,
        sign: impl FnOnce(&Session<'_>, Option<&dyn Recipient>) -> Result<T>,
    ) -> Result<T> {
        let lookup =
            if let Precheck::Path(source) = precheck { Some(self.lookup(source, job).for_now()?) } else { None };
        self.prepare_signing();
        self.with_cas(job, |cas| {
            if !matches!(precheck, Precheck::None) {
                super::import::follow(cas);
            }
            sign(cas, lookup.as_ref().map(|lookup| lookup as _))
        })
    }

    /// Writes a recorded checklist to a file with the copies of its renamed files, or to a zip with its files.
    pub fn checklist_hand_over(&self, request: &SaveRequest, job: &Job) -> Result<SaveAnswer> {
        self.with_cas(job, |cas| request.save(cas, job))
    }

    /// A recorded checklist as text for a ticket or a web form. Verifying takes it as it is.
    pub fn checklist_text(&self, serial: &str, job: &Job) -> Result<String> {
        let serial = ChecklistRef::Serial(Number::from_hex(serial)?);
        Ok(text::armour(&self.with_cas(job, |cas| cas.checklist(serial))?.1, "RPKI SIGNED CHECKLIST"))
    }

    /// The holder's details from the last letter that was written here.
    pub fn last_letter(&self) -> Result<LastLetter> {
        LastLetter::read(self.home())
    }

    /// Makes the checks of [`Service::write_letter`] that need no key and no output, and writes nothing.
    pub fn letter_preview(&self, request: &LetterRequest, job: &Job) -> Result<LetterPreview> {
        let draft = Draft::new(request, self.home())?;
        match request.text.unsigned && !self.authority.has_state() {
            true => draft.preview(None),
            false => self.with_cas(job, |cas| draft.preview(Some(cas))),
        }
    }

    /// What was typed for the letter with that serial number. Writing it renews that letter.
    pub fn letter_again(&self, serial: &str, job: &Job) -> Result<LetterText> {
        self.with_cas(job, |cas| LetterText::again(serial, cas, self.home()))
    }

    /// Writes the letter and its checklists, or none, and keeps it in the register. An unsigned one has nothing to check.
    pub fn write_letter(&self, request: &LetterRequest, precheck: Precheck<'_>, job: &Job) -> Result<LetterReport> {
        let draft = Draft::new(request, self.home())?;
        let (writing, precheck) =
            (Writing::new(request, &draft)?, if request.text.unsigned { Precheck::None } else { precheck });
        let mut report = self.with_signers(precheck, job, |cas, recipient| writing.write(cas, recipient, job))?;
        report.warnings.extend(draft.remember(self.home()));
        Ok(report)
    }
}
