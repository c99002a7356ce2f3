//! The letters in the register: to whom, for what and until when, and which of them need writing again.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use holdmark_objects::{Action, Fault, Number, Problem, Resources, Result, Timestamp, text};
use holdmark_routes::{Backing, NeededRoa, allowed_by_letter};
use serde::Serialize;
use ts_rs::TS;

use crate::model::{Ca, CaKind, LetterRecord};
use crate::store::damaged;
use crate::time::{DAY, between, shown};
use crate::{Acceptance, ChecklistInfo, ChecklistStatus, ListedChecklist, Outlook, Session};

/// Time enough for a provider to take a new one.
const NOTICE: i64 = 14 * DAY;
/// For so long after its end, a letter that nobody has renewed may still have been forgotten.
const AFTERMATH: i64 = 30 * DAY;

const RENEW: &str = "Write it again with `holdmark checklist renew`, or acknowledge this if it is to end.";
pub(crate) const ENDING: Fault = Fault::refused("letter.ending", RENEW).action(Action::RenewLetter);
pub(crate) const CUT_SHORT: Fault = Fault::refused("letter.cut-short", RENEW).action(Action::RenewLetter);
const PARTLY: Fault = Fault::refused("letter.partly-revoked", "To withdraw the whole letter, revoke each of them.");

/// What a letter says. It is empty for any other checklist, and for a letter of an earlier release.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct LetterInfo {
    /// Who may announce the prefixes.
    pub authorised: Option<String>,
    /// Such as `AS64500`.
    pub origins: Vec<String>,
    /// As the letter lists them, with any "up to". They may lie under several checklists.
    pub prefixes: Vec<String>,
    /// The holder's or the provider's.
    pub reference: Option<String>,
    /// The serial number of the letter's first checklist, which all of them share here.
    pub letter: Option<String>,
    /// How many checklists the letter has.
    pub parts: usize,
    /// A letter that is not revoked has taken its place.
    pub renewed: bool,
    /// It ends within 14 days or has lately ended, and is not renewed.
    pub needs_renewal: bool,
    /// While it is in force: the ROAs that it lacks, where the holder's own now contradict it.
    pub needed_roas: Vec<NeededRoa>,
}

impl LetterRecord {
    fn info(&self) -> LetterInfo {
        LetterInfo {
            authorised: Some(self.authorised.clone()),
            origins: self.origins.iter().map(|asn| format!("AS{asn}")).collect(),
            prefixes: self.prefixes.clone(),
            reference: self.reference.clone(),
            letter: Some(self.id.clone()),
            parts: self.serials.len(),
            ..LetterInfo::default()
        }
    }

    fn as_unsigned(&self, now: Timestamp) -> ListedChecklist {
        let (title, is_over) = (Self::label(&self.authorised, self.reference.as_deref()), now > self.expires_at);
        let checklist = ChecklistInfo {
            serial: self.id.clone(),
            ca: String::new(),
            practice: false,
            status: if is_over { ChecklistStatus::Expired } else { ChecklistStatus::Active },
            can_revoke: false,
            resources: self.resources.clone(),
            names: vec![self.name.clone()],
            entries: 1,
            signed_at: self.written_at,
            expires_at: self.expires_at,
            revoked_at: None,
        };
        let outlook = Outlook {
            accepted: Acceptance::Unknown,
            verifies: "It has no checklist from here.".into(),
            until: if is_over { "It has ended.".into() } else { format!("Until {}.", shown(self.expires_at)) },
            ends_early: false,
            revocable: "Only by telling its recipient.".into(),
            checked_at: None,
            reasons: Vec::new(),
        };
        let (label, by, ends_at) = (Some(title.clone()), Some(self.by.clone()), self.expires_at);
        ListedChecklist { checklist, label, title, ends_at, outlook, by, letter: self.info(), unsigned: true }
    }
}

/// Practice ROAs count only for a practice letter, and no others do for that.
fn backing<'a>(cas: impl IntoIterator<Item = &'a Ca>, is_practice: bool, now: Timestamp) -> Backing {
    let counts = |ca: &&Ca| (ca.kind == CaKind::Practice) == is_practice && ca.check_ours().is_ok();
    cas.into_iter().filter(counts).map(|ca| ca.kept(now)).collect()
}

/// Gives each letter's checklists its details, and puts the unsigned ones among them.
pub(crate) fn join(
    mut all: Vec<ListedChecklist>,
    letters: &[LetterRecord],
    cas: &[Ca],
    now: Timestamp,
) -> Vec<ListedChecklist> {
    let by_serial: HashMap<_, _> = letters.iter().flat_map(|it| it.serials.iter().map(move |one| (one, it))).collect();
    for listed in &mut all {
        listed.letter = by_serial.get(&listed.checklist.serial).map(|letter| letter.info()).unwrap_or_default();
    }
    for letter in letters.iter().filter(|letter| letter.serials.is_empty()) {
        let place = all.iter().position(|other| other.checklist.signed_at < letter.written_at);
        all.insert(place.unwrap_or(all.len()), letter.as_unsigned(now));
    }
    let revoked = all.iter().filter(|listed| listed.checklist.revoked_at.is_some());
    let revoked: HashSet<String> = revoked.filter_map(|listed| listed.letter.letter.clone()).collect();
    // One that was begun as a renewal may have been rewritten for somebody else.
    let by_id: HashMap<_, _> = letters.iter().map(|it| (&it.id, it)).collect();
    let is_alike = |new: &LetterRecord, old: &LetterRecord| {
        new.authorised.to_lowercase() == old.authorised.to_lowercase()
            && !new.resources.intersection(&old.resources).is_empty()
    };
    let renewals = letters.iter().filter(|it| !revoked.contains(&it.id));
    let replaced = renewals.filter_map(|new| by_id.get(new.renews.as_ref()?).filter(|old| is_alike(new, old)));
    let renewed: HashSet<_> = replaced.map(|old| &old.id).collect();
    let backings = [OnceCell::new(), OnceCell::new()];
    for listed in &mut all {
        listed.letter.renewed = listed.letter.letter.as_ref().is_some_and(|id| renewed.contains(id));
        listed.letter.needs_renewal = listed.renewal(now).is_some();
        let (ChecklistInfo { status, practice, .. }, id) = (&listed.checklist, listed.letter.letter.as_ref());
        if let Some(letter) =
            id.and_then(|id| by_id.get(id)).filter(|_| *status == ChecklistStatus::Active && !listed.letter.renewed)
        {
            let backing = backings[usize::from(*practice)].get_or_init(|| backing(cas, *practice, now));
            listed.letter.needed_roas = backing.needed(&allowed_by_letter(&letter.prefixes, &letter.origins));
        }
    }
    all
}

impl ListedChecklist {
    /// Internal: a warning for each letter among `all` that the holder's own ROAs contradict.
    #[doc(hidden)]
    pub fn contradictions(all: &[Self]) -> Vec<Problem> {
        let mut seen = HashSet::new();
        let warning = |Self { letter, checklist, .. }: &Self| {
            let which = if checklist.practice { "the practice letter" } else { "the letter" };
            NeededRoa::warning(&letter.needed_roas, &format!("{which} to {}", letter.authorised.as_ref()?))
        };
        all.iter().filter_map(warning).filter(|warning| seen.insert(warning.message.clone())).collect()
    }

    /// Internal: why its letter should be written again, if it should.
    #[doc(hidden)]
    pub fn renewal(&self, now: Timestamp) -> Option<Problem> {
        let (Self { checklist, letter, .. }, left) = (self, between(now, self.ends_at));
        let is_cut = matches!(checklist.status, ChecklistStatus::ResourcesLost | ChecklistStatus::Ended);
        let is_due = (is_cut || left <= NOTICE) && between(checklist.expires_at, now) <= AFTERMATH;
        let to = letter.authorised.as_ref().filter(|_| is_due && !letter.renewed && checklist.revoked_at.is_none())?;
        let (prefixes, reference) = (text::some_of(&letter.prefixes), letter.reference.as_ref());
        let which =
            format!("The letter to {to}{} for {prefixes}", reference.map(|it| format!(" ({it})")).unwrap_or_default());
        Some(match checklist.status {
            _ if is_cut => CUT_SHORT
                .because(format!("{which} no longer verifies.{}", self.outlook.verifies.trim_start_matches("No."))),
            ChecklistStatus::Expired => ENDING.because(format!("{which} ended on {}.", shown(checklist.expires_at))),
            _ if self.ends_at < checklist.expires_at => {
                CUT_SHORT.because(format!("{which} is about to end with the CA's key or certificate."))
            }
            _ => ENDING.because(format!("{which} ends on {}.", shown(self.ends_at))),
        })
    }
}

/// Internal: for the writer of letters.
#[doc(hidden)]
impl Session<'_> {
    /// Whom the history and the register name.
    pub fn user(&self) -> String {
        self.host.user()
    }

    /// The ROAs of the CAs that publish from here.
    pub fn backing(&self, is_practice: bool) -> Result<Backing> {
        Ok(backing(self.store.each_ca()?.iter().filter_map(|(_, ca)| ca.as_ref().ok()), is_practice, self.now()))
    }

    /// Its checklists, if it has any, are recorded already.
    pub fn keep_letter(&self, letter: &LetterRecord, pdf: &[u8]) -> Result<()> {
        self.store.add_letter(letter, pdf)
    }

    /// By its own number or that of any of its checklists, in hexadecimal.
    pub fn letter(&self, serial: &str) -> Result<Option<LetterRecord>> {
        let serial = Number::from_hex(serial)?.to_hex();
        Ok(self.store.letters()?.into_iter().find(|it| it.id == serial || it.serials.contains(&serial)))
    }

    /// For a revocation: the other checklists of the same letter that are not revoked.
    pub fn fellows_left(&self, serial: &str) -> Result<Option<Problem>> {
        let others = self.letter(serial)?.map(|letter| letter.serials).unwrap_or_default();
        let left = self.store.sound_checklists()?.into_iter().filter(|record| record.revoked_at.is_none());
        let left = left.filter(|record| record.serial.to_hex() != serial && others.contains(&record.serial.to_hex()));
        let left = text::some_of(
            left.map(|record| format!("{} (serial {})", record.resources.summary(), record.serial.to_hex())),
        );
        Ok((!left.is_empty())
            .then(|| PARTLY.because(format!("The letter has other checklists, which stay valid: {left}."))))
    }

    /// Byte for byte as it was handed out.
    pub fn letter_pdf(&self, letter: &LetterRecord) -> Result<Vec<u8>> {
        self.store.letter_pdf(letter)
    }

    /// Fails if the record of any letter is damaged.
    pub fn check_letters(&self) -> Result<()> {
        let is_whole = self.store.each_letter()?.iter().all(Option::is_some);
        is_whole.then_some(()).ok_or_else(|| damaged("the record of a letter is not as it was saved"))
    }

    /// The serial numbers of the entries of the register that have every word of `wanted`, or share some of the
    /// resources that it names.
    pub fn search_register(&self, wanted: &str) -> Result<Vec<String>> {
        let (resources, wanted) = (wanted.parse::<Resources>().unwrap_or_default(), wanted.to_lowercase());
        let fits = |words: String, held: &Resources| {
            let words = format!("{words} {held}").to_lowercase();
            wanted.split_whitespace().all(|word| words.contains(word)) || !held.intersection(&resources).is_empty()
        };
        let mut found = Vec::new();
        for record in self.store.sound_checklists()? {
            let (serial, label) = (record.serial.to_hex(), record.label.unwrap_or_default());
            let words = format!("{serial} {} {label} {}", record.ca, record.names.join(" "));
            found.extend(fits(words, &record.resources).then_some(serial));
        }
        for letter in self.store.letters()? {
            let (label, info) = (LetterRecord::label(&letter.authorised, letter.reference.as_deref()), letter.info());
            let kind = if letter.serials.is_empty() { "unsigned" } else { "" }.to_owned();
            let words =
                [&[letter.id.clone(), label, letter.name, kind][..], &info.origins, &info.prefixes].concat().join(" ");
            if fits(words, &letter.resources) {
                found.extend(letter.serials.into_iter().chain([letter.id]));
            }
        }
        Ok(found)
    }
}
