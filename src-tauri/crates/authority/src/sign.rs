//! Signs a checklist (RFC 9323 section 2): a new key, and a certificate that holds exactly the chosen resources.

use holdmark_formats::expiry;
use holdmark_objects::write::EndEntity;
use holdmark_objects::{
    Action, Checklist, ChecklistEntry, Claims, Fault, KeyId, Number, Period, Problem, Resources, Result, Timestamp,
};

use crate::Session;
use crate::checklists::ChecklistInfo;
use crate::model::{Ca, CaKind, Choices, Entry, Record};
use crate::outlook::{Fate, IRREVOCABLE, ListedChecklist};
use crate::time::{BACKDATE, DAY, plus, shown};

const DEFAULT_LIFETIME: i64 = 90 * DAY;
/// Proposed for what cannot be revoked: time enough for a provider to act on a letter.
const SHORT_LIFETIME: &str = "14d";

pub(crate) const NO_CA: Fault = Fault::refused(
    "sign.no-ca",
    "Try it out with `holdmark practice`, or get a real CA with `holdmark ca create` or `holdmark ca import`. \
     If your registry keeps your RPKI keys, only it can sign with them: ask there.",
)
.action(Action::GetSigningCa);
const NO_RESOURCES: Fault = Fault::local("sign.no-resources", "Name the AS numbers or prefixes to sign with.");
pub(crate) const NOT_HELD: Fault =
    Fault::refused("sign.not-held", "Sign with resources that `holdmark ca list` shows.")
        .rule("RFC 6487 section 7.1")
        .action(Action::SignForHeld);
const SPLIT: Fault =
    Fault::refused("sign.several-certificates", "Sign one checklist for the resources of each certificate.");
pub(crate) const AMBIGUOUS: Fault = Fault::local("sign.which-ca", "Choose one with --ca.").action(Action::ChooseCa);
const PAST: Fault = Fault::local("sign.expiry-past", "Give a time in the future, or a span such as 30d.");
const SHORTENED: Fault = Fault::refused("sign.expiry-shortened", "Sign again once the CA's certificate is renewed.");
pub(crate) const PRACTICE: Fault =
    Fault::refused("sign.practice", "Check it with `holdmark verify --practice`.").action(Action::OnlyPractise);
pub(crate) const LONG_LIVED: Fault =
    Fault::refused("sign.irrevocable", "Give it no longer than the recipient needs, such as --expires 14d.")
        .action(Action::SignShort);
const SELF_CHECK: Fault = Fault::refused("sign.self-check", "Check this computer's clock and the CA's certificate.");

/// A choice of CA and key, made before the files are read so that a refusal comes at once.
#[derive(Debug)]
pub struct Signer {
    pub(crate) ca: Ca,
    pub(crate) key: KeyId,
    pub(crate) resources: Resources,
    expires: Timestamp,
    pub(crate) warnings: Vec<Problem>,
    /// Whether its key's path has been checked for this very signature.
    pub(crate) is_checked: bool,
    label: Option<String>,
    choices: Option<Choices>,
}

impl Signer {
    /// When the checklist will end.
    pub fn expires(&self) -> Timestamp {
        self.expires
    }

    /// Whether nobody else will trust it.
    pub fn is_practice(&self) -> bool {
        self.ca.kind == CaKind::Practice
    }

    /// Those that signing will give.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// What it signs with.
    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    /// The name of its CA.
    pub fn ca(&self) -> &str {
        &self.ca.name
    }

    /// Internal: what is recorded with the checklist, and is not in it.
    #[doc(hidden)]
    #[must_use]
    pub fn noting(self, label: Option<String>, choices: impl Into<Option<Choices>>) -> Self {
        Self { label, choices: choices.into(), ..self }
    }
}

/// The end that was asked for, which must be in the future, or else the usual one.
pub fn expiry_or_default(asked: Option<Timestamp>, now: Timestamp) -> Result<Timestamp> {
    let wanted = asked.map_or(plus(now, DEFAULT_LIFETIME), |at| plus(at, 0));
    PAST.unless(wanted > now, &format!("It would have expired on {}.", shown(wanted))).map(|()| wanted)
}

/// A checklist that has been checked against its CA and recorded, so that it can be revoked.
#[derive(Debug)]
pub struct Signed {
    /// The whole `.sig` file. Its key has been wiped.
    pub der: Vec<u8>,
    /// As the list of checklists will show it.
    pub checklist: ChecklistInfo,
    /// Why recipients may not be able to verify it, or not for as long as was asked.
    pub warnings: Vec<Problem>,
}

impl Session<'_> {
    /// Without a name, takes the one CA that holds `resources`; the practice CA only when no other does.
    pub fn signer(&self, name: Option<&str>, resources: &Resources, expires: Option<Timestamp>) -> Result<Signer> {
        let signer = self.choose_signer(name, resources, expires)?;
        self.unlock_signer(&signer).map(|()| signer)
    }

    /// Internal: fails if its key may not sign, or does not open.
    #[doc(hidden)]
    pub fn unlock_signer(&self, signer: &Signer) -> Result<()> {
        self.check_signer_free(signer)?;
        self.unlock_ca(&signer.ca)
    }

    /// Internal: fails for an imported key whose certificate was seen revoked.
    #[doc(hidden)]
    pub fn check_signer_free(&self, signer: &Signer) -> Result<()> {
        self.store.findings().check_free(&signer.ca, signer.key)
    }

    /// Internal: what was chosen when this CA last signed files, or else what is proposed for it.
    #[doc(hidden)]
    pub fn choices(&self, name: &str) -> Result<Choices> {
        let (ca, now) = (self.load(name)?, self.now());
        let is_own = |record: &Record| record.kind == ca.kind && record.ca.eq_ignore_ascii_case(name);
        let last = self.store.sound_checklists()?.into_iter().filter(is_own).find_map(|record| record.choices);
        let mut choices = last.unwrap_or_default();
        if !choices.resources.parse().is_ok_and(|chosen| ca.resources(now).contains(&chosen)) {
            choices.resources.clear();
        }
        if ca.kind == CaKind::Imported {
            let is_short = |span: &String| expiry::parse(span, now).is_ok_and(|end| end <= plus(now, 31 * DAY));
            choices.expires = choices.expires.filter(is_short).or_else(|| Some(SHORT_LIFETIME.into()));
        }
        Ok(choices)
    }

    /// As [`Session::signer`], but the keys stay locked until it signs.
    pub fn choose_signer(
        &self,
        name: Option<&str>,
        resources: &Resources,
        expires: Option<Timestamp>,
    ) -> Result<Signer> {
        NO_RESOURCES.unless(!resources.is_empty(), "No resources were given.")?;
        let now = self.now();
        let wanted = expiry_or_default(expires, now)?;
        let cas = self.named_or_all(name)?;
        let holder = |ca: &Ca| {
            let holding = ca.signers(now).filter(|(_, held)| held.resources.contains(resources));
            holding.map(|(key, held)| (held.expires, key.id)).max()
        };
        let mut able: Vec<_> = cas.iter().filter_map(|ca| Some((ca, holder(ca)?))).collect();
        if able.len() > 1 {
            able.retain(|(ca, _)| ca.kind != CaKind::Practice);
        }
        let findings = self.store.findings();
        let is_free = |(ca, (_, key)): &(&Ca, (Timestamp, KeyId))| findings.check_free(ca, *key).is_ok();
        if able.iter().any(is_free) {
            able.retain(is_free);
        }
        let (ca, (ca_expires, key)) = match able[..] {
            [one] => one,
            [] => return Err(why_not(&cas, resources, now)),
            _ => {
                let names: Vec<&str> = able.iter().map(|(ca, _)| ca.name.as_str()).collect();
                return Err(AMBIGUOUS.because(format!("Several CAs hold these resources: {}.", names.join(", "))));
            }
        };
        let mut warnings = Vec::new();
        if ca.kind == CaKind::Practice {
            warnings.push(PRACTICE.because("Signed with the practice CA: this proves nothing to anyone else."));
        }
        if wanted > ca_expires {
            warnings.push(SHORTENED.because(format!("It ends with the CA's certificate, on {}.", shown(ca_expires))));
        }
        if ca.kind == CaKind::Imported && expires.is_none() {
            let end = shown(wanted.min(ca_expires));
            warnings
                .push(LONG_LIVED.because(format!("It stays valid until {end}, and cannot be revoked. {IRREVOCABLE}")));
        }
        warnings.extend(ca.signing_warnings(key, now));
        if let Some(finding) = findings.of_key(ca, key) {
            warnings.extend(finding.news(&ca.name).map(|(news, _)| news));
            warnings.extend(finding.last.as_ref().and_then(|last| last.failure(resources)));
        }
        let (resources, expires) = (resources.clone(), wanted.min(ca_expires));
        Ok(Signer { ca: ca.clone(), key, resources, expires, warnings, is_checked: false, label: None, choices: None })
    }

    /// Internal: as [`Session::choose_signer`], but with one for each certificate if no real one holds all of
    /// `resources`. They end together.
    #[doc(hidden)]
    pub fn choose_signers(
        &self,
        name: Option<&str>,
        resources: &Resources,
        expires: Option<Timestamp>,
    ) -> Result<Vec<Signer>> {
        let whole = self.choose_signer(name, resources, expires);
        if !whole.as_ref().map_or_else(|problem| problem.is_any(&[SPLIT, NOT_HELD]), Signer::is_practice) {
            return whole.map(|signer| vec![signer]);
        }
        let cas = self.named_or_all(name)?;
        let (mut left, mut parts) = (resources.clone(), Vec::new());
        let real = cas.iter().filter(|ca| ca.kind != CaKind::Practice);
        for (_, held) in real.flat_map(|ca| ca.signers(self.now())) {
            parts.extend(Some(held.resources.intersection(&left)).filter(|part| !part.is_empty()));
            left = left.difference(&held.resources);
        }
        if !left.is_empty() {
            return whole.map(|signer| vec![signer]);
        }
        let signers = parts.iter().map(|part| self.choose_signer(name, part, expires)).collect::<Result<Vec<_>>>()?;
        let expires = signers.iter().map(Signer::expires).min().unwrap_or_default();
        Ok(signers.into_iter().map(|signer| Signer { expires, ..signer }).collect())
    }

    /// The checklist is checked against the CA's certificate, and recorded, before anyone gets it.
    pub fn sign(&self, signer: Signer, entries: Vec<ChecklistEntry>) -> Result<Signed> {
        let (der, listed, warnings) = self.sign_listed(signer, entries)?;
        Ok(Signed { der, checklist: listed.checklist, warnings })
    }

    /// Internal: as [`Session::sign`]. Only a check that was made for this signature counts towards its outlook.
    #[doc(hidden)]
    pub fn sign_listed(
        &self,
        signer: Signer,
        entries: Vec<ChecklistEntry>,
    ) -> Result<(Vec<u8>, ListedChecklist, Vec<Problem>)> {
        let claims = Claims { resources: signer.resources, entries };
        claims.check()?;
        // Reading the files may have taken long enough for the CA to change.
        let (ca, now) = (self.load(&signer.ca.name)?, self.now());
        let findings = self.store.findings();
        findings.check_free(&ca, signer.key)?;
        let found =
            ca.signers(now).find(|(key, held)| key.id == signer.key && held.resources.contains(&claims.resources));
        let (key, _) = found.ok_or_else(|| NOT_HELD.because("The CA changed while the files were being read."))?;
        let (private, certificate) = (self.private_key(&ca, key.id)?, key.certificate()?);
        let validity = Period { start: plus(now, -BACKDATE).max(certificate.validity.start), end: signer.expires };
        SELF_CHECK.unless(validity.contains(now), "The checklist would not be valid now.")?;
        let ee =
            EndEntity { key: self.authority.spare_key.take()?, serial: Number::random()?, validity, signing_time: now };
        let der = key.issuer(&private)?.checklist(ee, &claims)?;

        let checklist = Checklist::decode(&der)?;
        let is_sound = checklist.claims == claims && key.issued(&checklist.envelope.certificate);
        SELF_CHECK.unless(is_sound, "The new checklist does not verify under the CA's certificate.")?;
        let (label, choices, by) = (signer.label, signer.choices, self.host.user());
        let record = Record { label, choices, by: Some(by.clone()), ..Record::new(&ca, key.id, &checklist, &der) };
        self.store.add_checklist(&record, &der)?;
        let fate = Fate::new(&record, Some(&ca), &findings, now).just_signed(signer.is_checked).listed();
        let (title, held, end) = (&fate.title, &record.resources, shown(record.expires_at));
        let signed =
            format!("Signed by {by}: \"{title}\", for {held}, until {end} (serial {}).", record.serial.to_hex());
        self.store.note(&ca.name, Entry::event(now, signed));
        Ok((der, fate, signer.warnings.into_iter().chain(record.too_large()).collect()))
    }
}

fn why_not(cas: &[Ca], resources: &Resources, now: Timestamp) -> Problem {
    if let Some(ca) = cas.iter().find(|ca| ca.resources(now).contains(resources)) {
        let parts: Vec<String> =
            ca.signers(now).map(|(_, held)| held.resources.intersection(resources).summary()).collect();
        return SPLIT.because(format!("{} holds these under separate certificates: {}.", ca.name, parts.join("; ")));
    }
    match cas {
        [] => NO_CA.because("There is no CA to sign with."),
        [ca] if ca.resources(now).is_empty() => NOT_HELD
            .because(format!("The CA {} has no current certificate.", ca.name))
            .with_remedy("`holdmark ca status` says what it needs."),
        [ca] => {
            let (name, held) = (&ca.name, ca.resources(now));
            let lacking = resources.difference(&held).summary();
            NOT_HELD.because(format!("The CA {name} does not hold {lacking}; it holds {}.", held.summary()))
        }
        _ => NOT_HELD.because(format!("No CA holds all of {}.", resources.summary())),
    }
}
