//! Writes a letter as a PDF, signs it with its prefixes, and keeps it in the register.
//!
//! The CAs are chosen first, so that the letter ends when its checklists do. No file appears until they have signed.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use holdmark_authority::{Acceptance, LetterRecord, Outlook, Recipient, Session, Signer, expiry_or_default};
use holdmark_formats::input;
use holdmark_formats::letter::{BOLD_FONT, Layout, REGULAR_FONT, Seal};
use holdmark_objects::{Fault, Number, Problem, Result, Timestamp, sha256};
use holdmark_routes::{NeededRoa, allowed_by_letter, up_to};
use holdmark_system::clock;
use holdmark_system::files::{self, Output};
use holdmark_system::job::Job;

use super::letterhead::{self, Remembered};
use super::{Draft, LetterPreview, LetterReport, LetterRequest, LetterText, NO_ZIP};
use crate::delivery::{Delivery, fellow_of};
use crate::files::make_ready;
use crate::{SignReport, entries};

const UNSIGNED: Fault = Fault::refused(
    "letter.unsigned",
    "If APNIC keeps your keys, make an RPKI Signed Checklist (RSC) for this file and these prefixes in MyAPNIC. At \
     another registry, ask whether it signs checklists (RFC 9323). Have the final file signed, with any handwritten \
     signature already in it, and verify the result before you send both. Without a checklist it is an ordinary letter.",
);
const STALE: Fault = Fault::refused("letter.other-checklist", "Do not send it with this letter.");

/// A draft, laid out for the CAs that will sign it, or for none.
struct Proof {
    layout: Layout,
    expires: Timestamp,
    needed_roas: Vec<NeededRoa>,
    warnings: Vec<Problem>,
}

impl Proof {
    /// Without `cas` there is no ROA to hold it against.
    fn new(draft: &Draft<'_>, signers: &[Signer], cas: Option<&Session<'_>>) -> Result<Self> {
        let (expires, seal) = match signers.first() {
            Some(signer) => (signer.expires(), if signer.is_practice() { Seal::Practice } else { Seal::Signed }),
            None => (expiry_or_default(draft.expires, clock::now())?, Seal::Unsigned),
        };
        let layout = draft.lay_out(expires, seal, signers.len())?;
        let backing = cas.map(|cas| cas.backing(seal == Seal::Practice)).transpose()?.unwrap_or_default();
        let allowed = allowed_by_letter(&draft.listed_prefixes(), &draft.origins);
        let needed_roas = backing.needed(&allowed);
        let mut warnings = Vec::from_iter(NeededRoa::warning(&needed_roas, "the letter"));
        warnings.extend(backing.outlasted(&allowed, expires));
        for warning in signers.iter().flat_map(Signer::warnings).cloned().chain(draft.names_more(&layout)) {
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
        Ok(Self { layout, expires, needed_roas, warnings })
    }

    fn report(
        mut self,
        draft: &Draft<'_>,
        (out, letter): (&Path, LetterRecord),
        signed: Vec<(SignReport, Outlook)>,
    ) -> LetterReport {
        let first = out.with_added_extension("sig");
        let earlier = if signed.is_empty() { first } else { fellow_of(&first, signed.len() + 1) };
        let message = format!("{} is not this letter's checklist.", earlier.display());
        self.warnings.extend(earlier.exists().then(|| STALE.because(message)));
        let (checklists, outlooks): (Vec<_>, Vec<_>) = signed.into_iter().unzip();
        let rank = |it: &Outlook| (it.accepted != Acceptance::No, it.accepted == Acceptance::Yes, !it.ends_early);
        LetterReport {
            letter: out.with_file_name(letter.name).display().to_string(),
            pages: self.layout.pages.len(),
            prefixes: draft.prefixes.iter().map(ToString::to_string).collect(),
            origin: format!("AS{}", draft.origins[0]),
            origins: draft.origins.iter().map(|asn| format!("AS{asn}")).collect(),
            serial: letter.id,
            expires_at: self.expires,
            signed: checklists.first().cloned(),
            checklists,
            needed_roas: self.needed_roas,
            outlook: outlooks.into_iter().min_by_key(rank),
            warnings: self.warnings,
        }
    }
}

/// On one line. `None` if there is nothing.
fn one_line(text: &str) -> Option<String> {
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|line| !line.is_empty())
}

impl Draft<'_> {
    /// One for each certificate that its prefixes lie under, and none if it is unsigned. Their keys stay locked.
    fn signers(&self, cas: &Session<'_>) -> Result<Vec<Signer>> {
        let choose = |name| cas.choose_signers(name, &self.resources, self.expires);
        match (self.text.unsigned, self.text.ca.as_deref()) {
            (true, _) => Ok(Vec::new()),
            (_, Some(name)) if self.text.may_use_others => choose(Some(name)).or_else(|problem| {
                choose(None).ok().filter(|others| !others.iter().any(Signer::is_practice)).ok_or(problem)
            }),
            (_, name) => choose(name),
        }
    }

    fn listed_prefixes(&self) -> Vec<String> {
        self.prefixes.iter().zip(&self.max_lengths).map(|(&it, &longest)| up_to(it, longest)).collect()
    }

    /// `cas` may be left out only for an unsigned letter.
    pub fn preview(&self, cas: Option<&Session<'_>>) -> Result<LetterPreview> {
        let signers = cas.map_or(Ok(Vec::new()), |cas| self.signers(cas))?;
        cas.iter().try_for_each(|cas| signers.iter().try_for_each(|signer| cas.check_signer_free(signer)))?;
        let Proof { layout, warnings, needed_roas, .. } = Proof::new(self, &signers, cas)?;
        let fonts = [REGULAR_FONT, BOLD_FONT].map(|font| BASE64_STANDARD.encode(font));
        let signers = signers.iter().map(|it| (it.ca().to_owned(), it.resources().to_strings())).collect();
        Ok(LetterPreview {
            layout,
            logo: letterhead::encode(self.logo.as_ref())?,
            fonts,
            signers,
            needed_roas,
            warnings,
        })
    }

    /// Keeps the holder's details for the next letter. Gives a warning if it cannot.
    pub fn remember(&self, home: &Path) -> Option<Problem> {
        let write = |home| Remembered::write(home, &self.letterhead, self.logo.as_ref());
        let kept = self.text.renews.is_none().then(|| files::make_home(home).and_then(write))?;
        kept.err().map(|problem| problem.about("The holder's details were not remembered"))
    }

    /// Puts it into the register, under the name that its checklists list.
    fn keep(
        &self,
        proof: &Proof,
        (name, pdf): (String, &[u8]),
        signed: &[SignedBy],
        cas: &Session<'_>,
    ) -> Result<LetterRecord> {
        let serials: Vec<_> = signed.iter().map(|it| it.1.checklist.serial.clone()).collect();
        let ca = signed.first().map(|it| it.1.checklist.ca.clone());
        let ca = ca.filter(|first| signed.iter().all(|it| it.1.checklist.ca == *first));
        let text = LetterText { ca, remembered_logo: self.logo.is_some(), ..self.text.clone() };
        let letter = LetterRecord {
            id: serials.first().cloned().map_or_else(|| Number::random().map(|id| id.to_hex()), Ok)?,
            serials,
            authorised: one_line(&text.authorise).unwrap_or_default(),
            origins: self.origins.clone(),
            prefixes: self.listed_prefixes(),
            resources: self.resources.clone(),
            reference: one_line(&text.reference),
            name,
            sha256: hex::encode(sha256(pdf)),
            written_at: holdmark_formats::dates::whole_seconds(clock::now()),
            expires_at: proof.expires,
            by: cas.user(),
            renews: text.renews.clone(),
            draft: serde_json::to_value(&text).unwrap_or_default(),
        };
        cas.keep_letter(&letter, pdf).map(|()| letter)
    }
}

/// A checklist's DER, and its entry in the register.
type SignedBy = (Vec<u8>, holdmark_authority::ListedChecklist);

/// A letter with its outputs open.
pub struct Writing<'a> {
    draft: &'a Draft<'a>,
    pdf: Output,
    /// `None` for an unsigned one.
    delivery: Option<Delivery>,
}

impl<'a> Writing<'a> {
    /// Fails on an output that cannot be written.
    pub fn new(LetterRequest { out, zip, force, text, .. }: &LetterRequest, draft: &'a Draft<'a>) -> Result<Self> {
        let (pdf, first) = (Output::create(out, *force)?, out.with_added_extension("sig"));
        NO_ZIP.unless(!text.unsigned || zip.is_none(), "An unsigned letter has no checklist to be zipped with.")?;
        let delivery = (!text.unsigned).then(|| Delivery::new(Some(&first), zip.as_deref(), *force)).transpose()?;
        Ok(Self { draft, pdf, delivery })
    }

    /// Writes the letter and its checklists, or none of them.
    pub fn write(self, cas: &Session<'_>, recipient: Option<&dyn Recipient>, job: &Job) -> Result<LetterReport> {
        let Self { draft, pdf, delivery } = self;
        let ready = draft.signers(cas)?.into_iter().map(|signer| make_ready(signer, cas, recipient));
        let (out, signers) = (&pdf.path().to_owned(), ready.collect::<Result<Vec<_>>>()?);
        let mut proof = Proof::new(draft, &signers, Some(cas))?;
        let bytes = proof.layout.to_pdf(draft.logo.as_ref())?;
        let Some(mut delivery) = delivery else {
            let letter = draft.keep(&proof, (input::file_name(out), &bytes), &[], cas)?;
            proof.warnings.push(UNSIGNED.because("The letter has no checklist yet."));
            return pdf.write(&bytes).map(|()| proof.report(draft, (out, letter), Vec::new()));
        };
        let listed = entries::of_new_file(out, &bytes)?;
        delivery.expect(signers.len())?;
        delivery.add_new_file(Some(pdf), &listed, &bytes, cas, job)?;
        let entries::Listed { files, entries, warnings, .. } = listed;
        let name = files[0].name.clone().unwrap_or_default();
        let send = format!("Send {name} with the checklist. Under another name the letter does not verify.");
        let reword = |it: Problem| if it.is(entries::RENAMED) { it.with_remedy(send.clone()) } else { it };
        proof.warnings.extend(warnings.into_iter().map(reword));

        let [to, reference] = [&draft.text.authorise, &draft.text.reference].map(|text| one_line(text));
        let label = LetterRecord::label(&to.unwrap_or_default(), reference.as_deref());
        let sign = |signer: Signer| cas.sign_listed(signer.noting(Some(label.clone()), None), entries.clone());
        let signed = signers.into_iter().map(|it| sign(it).map(|(der, listed, _)| (der, listed)));
        let signed: Vec<SignedBy> = signed.collect::<Result<_>>()?;
        let letter = draft.keep(&proof, (name, &bytes), &signed, cas)?;
        let all: Vec<_> = signed.iter().map(|(der, listed)| (&der[..], &*listed.checklist.serial)).collect();
        let reports = delivery.finish_all(&all, cas)?.into_iter().zip(signed).map(|(saved, (_, listed))| {
            (
                SignReport { saved, checklist: listed.checklist, files: files.clone(), warnings: Vec::new() },
                listed.outlook,
            )
        });
        Ok(proof.report(draft, (out, letter), reports.collect()))
    }
}
