//! Signs files: choose the CA, hash while the one-time key is made, sign, record, and only then hand over.

use holdmark_authority::{ChecklistInfo, ChecklistRef, ChecklistStatus, Choices, Recipient, Renamed, Session, Signer};
use holdmark_formats::{expiry, input};
use holdmark_objects::{Checklist, ChecklistEntry, Fault, Number, Problem, Resources, Result, Timestamp};
use holdmark_system::clock;
use holdmark_system::job::Job;

use crate::delivery::Delivery;
use crate::entries::{self, Listed, first_few};
use crate::inputs::Inputs;
use crate::{SaveAnswer, SaveRequest, SignAnswer, SignOrder, SignReport, copies};

const FIRST_WORDS_CHARS: usize = 48;
const MAX_LABEL_CHARS: usize = 200;

const NOT_ACTIVE: Fault = Fault::refused("save.not-active", "Keep it as a record. For a recipient, sign again.");
const NO_PDF: Fault = Fault::refused("save.not-a-letter", "Give it a name that ends in .sig.");
const NO_ZIP: Fault = Fault::refused("save.not-a-zip", "Give it a name that ends in .sig, and send its files with it.");

/// A request that has been checked, with its outputs open. Nothing has been read or signed.
pub struct Signing<'a> {
    order: &'a SignOrder,
    resources: Resources,
    expires: Option<Timestamp>,
    inputs: Inputs,
    delivery: Delivery,
}

/// Has any `recipient` look at the signer's path, and then opens its key.
pub(crate) fn make_ready(signer: Signer, cas: &Session<'_>, recipient: Option<&dyn Recipient>) -> Result<Signer> {
    let signer = match recipient {
        Some(recipient) => cas.check_signer(signer, recipient)?,
        None => signer,
    };
    cas.unlock_signer(&signer).map(|()| signer)
}

impl<'a> Signing<'a> {
    /// Fails on wrong usage, and on an output that cannot be written.
    pub fn new(order: &'a SignOrder) -> Result<Self> {
        let request = &order.request;
        Ok(Self {
            order,
            resources: request.resources.parse()?,
            expires: request.expires.as_deref().map(|text| expiry::parse(text, clock::now())).transpose()?,
            inputs: Inputs::gather(request, &order.names)?,
            delivery: Delivery::new(request.out.as_deref(), request.zip.as_deref(), request.force)?,
        })
    }

    /// Records the checklist before anything is written, so that it can always be revoked.
    pub fn sign(self, cas: &Session<'_>, recipient: Option<&dyn Recipient>, job: &Job) -> Result<SignAnswer> {
        let Self { order, resources, expires, mut inputs, mut delivery } = self;
        let signer = make_ready(cas.choose_signer(order.request.ca.as_deref(), &resources, expires)?, cas, recipient)?;
        inputs.leave_out_own(cas, job)?;
        let first_file = inputs.paths().find(|path| !input::is_stdin(path)).map(|path| input::file_name(path));
        let Listed { files, entries, renamed, mut warnings } = inputs.hash(job)?;
        let label = order.label(&entries, &renamed, first_file);
        delivery.add_files(&files, renamed, cas, job)?;
        let signer = signer.noting(label, order.choices());
        let (der, listed, of_signer) = cas.sign_listed(signer, entries)?;
        warnings.extend(of_signer.into_iter().chain(delivery.left_out(&files)));
        let saved = delivery.finish(&der, &listed.checklist.serial, cas)?;
        let report = SignReport { saved, checklist: listed.checklist, files, warnings };
        Ok(SignAnswer { report, label: listed.label, ends_at: listed.ends_at, outlook: listed.outlook })
    }
}

impl SignOrder {
    /// A checklist that lists no name, or only `file.pdf`, could otherwise not be told from the next.
    fn label(&self, entries: &[ChecklistEntry], renamed: &[Renamed], first_file: Option<String>) -> Option<String> {
        let stand_in = || {
            if let ([only], [_]) = (renamed, entries) {
                return first_words(&only.original, MAX_LABEL_CHARS);
            }
            let words = self.request.text.as_deref().and_then(|text| first_words(text, FIRST_WORDS_CHARS));
            words.or(first_file).filter(|_| entries.iter().all(|entry| entry.name.is_none()))
        };
        self.label.as_deref().and_then(|label| first_words(label, MAX_LABEL_CHARS)).or_else(stand_in)
    }

    fn choices(&self) -> Choices {
        let is_span = |text: &String| text.trim().parse::<jiff::Span>().is_ok();
        let mut choices = Choices::default();
        choices.resources = self.request.resources.replace('\n', ", ");
        (choices.expires, choices.nameless) = (self.request.expires.clone().filter(is_span), self.request.nameless);
        choices
    }
}

/// On one line. `None` if there are none.
fn first_words(text: &str, limit: usize) -> Option<String> {
    let line = text.split_whitespace().take(limit).collect::<Vec<_>>().join(" ");
    let cut = line.char_indices().nth(limit).map(|(end, _)| format!("{}…", line[..end].trim_end()));
    Some(cut.unwrap_or(line)).filter(|line| !line.is_empty())
}

pub(crate) fn not_active(checklist: &ChecklistInfo) -> Option<Problem> {
    let message = format!("The status of this checklist is \"{}\".", checklist.status.name());
    (checklist.status != ChecklistStatus::Active).then(|| NOT_ACTIVE.because(message))
}

impl SaveRequest {
    /// Internal: writes out the checklist of its serial number. Every file must be on it, and unchanged. Given none,
    /// it hands over those that were renamed, as far as they can still be found. A letter comes with its PDF, in a zip or
    /// if `out` ends in `.pdf`.
    #[doc(hidden)]
    pub fn save(&self, cas: &Session<'_>, job: &Job) -> Result<SaveAnswer> {
        let is_pdf =
            self.out.as_ref().and_then(|out| out.extension()).is_some_and(|end| end.eq_ignore_ascii_case("pdf"));
        match cas.letter(&self.serial)? {
            Some(letter) if is_pdf || self.out.is_none() || letter.serials.is_empty() => {
                return self.save_letter(&letter, cas, job);
            }
            _ => {}
        }
        let (info, der) = cas.checklist(ChecklistRef::Serial(Number::from_hex(&self.serial)?))?;
        entries::check_listed(&self.files, &Checklist::decode(&der)?.claims.entries)?;
        let mut delivery = Delivery::new(self.out.as_deref(), self.zip.as_deref(), self.force)?;
        let (renamed, mut warnings) = (cas.renamed_in(&info.serial)?, Vec::new());
        if self.files.is_empty() {
            for file in renamed {
                let copied =
                    copies::find_content(&file, job).and_then(|path| delivery.add_copy(file.clone(), &path, cas, job));
                job.check()?;
                warnings.extend(copied.err().map(|cause| copies::missing(&file, &cause)));
            }
        } else {
            delivery.add_files(&self.files, renamed, cas, job)?;
        }
        let mut warnings = first_few(warnings);
        warnings.splice(0..0, not_active(&info));
        warnings
            .extend(is_pdf.then(|| NO_PDF.because("Only the checklist is kept here, so that is what the file holds.")));
        if let Some(out) =
            self.out.as_ref().filter(|out| out.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip")))
        {
            warnings.push(NO_ZIP.because(format!("{} is the checklist alone, and no zip.", out.display())));
        }
        Ok(SaveAnswer { saved: delivery.finish(&der, &info.serial, cas)?, letter: None, more: Vec::new(), warnings })
    }
}
