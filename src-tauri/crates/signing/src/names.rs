//! The names that entries are listed under (RFC 9323 section 4.4.1).

use std::collections::{HashMap, HashSet};

use holdmark_formats::portable_name;
use holdmark_objects::{Action, ChecklistEntry, Digest, Fault, Problem, Result};
use holdmark_system::names;

/// No common file system keeps a longer one.
const MAX_NAME_BYTES: usize = 255;

pub(crate) const SAME_NAME: Fault =
    Fault::refused("checklist.duplicate-name", "Rename one of the files, or sign them with --nameless.")
        .rule("RFC 9323 section 4.4.1")
        .action(Action::RenameEntry);
pub(crate) const BAD_NAME: Fault =
    Fault::local("sign.bad-name", "Choose a name of its own, of letters, digits, '.', '_' and '-'.")
        .rule("RFC 9323 section 4.4.1");
const UNSTORABLE: Fault = Fault::refused(
    "sign.name-not-storable",
    "Rename it and sign again, or hand over a zip, which is checked without being unpacked.",
);

/// Hands out names that differ from all others in more than case, at the same cost for each.
#[derive(Default)]
pub(crate) struct FreeNames {
    taken: HashSet<String>,
    /// For each name that was wanted, the last number that was tried.
    counts: HashMap<String, u32>,
}

impl FreeNames {
    /// Says whether it was free.
    pub(crate) fn reserve(&mut self, name: &str) -> bool {
        self.taken.insert(names::folded(name))
    }

    /// `wanted`, or else the next free one of `name-2.ext`, `name-3.ext` and so on.
    pub(crate) fn claim(&mut self, wanted: &str) -> String {
        let (stem, extension) = wanted.split_at(wanted.rfind('.').filter(|dot| *dot > 0).unwrap_or(wanted.len()));
        let (count, mut name) = (self.counts.entry(names::folded(wanted)).or_insert(1), wanted.to_owned());
        while !self.taken.insert(names::folded(&name)) {
            *count += 1;
            name = format!("{stem}-{count}{extension}");
        }
        name
    }
}

/// A file or a sum that is to be listed by name.
#[derive(Clone, Copy)]
pub(crate) struct Named<'a> {
    pub(crate) own: &'a str,
    /// By the user, in place of its own.
    pub(crate) chosen: Option<&'a str>,
    /// Equal for two that may share a name.
    pub(crate) content: Digest,
}

/// The listed name of each. Those that can stay do, then come the user's choices, and the rest are made up.
pub(crate) fn assign(all: &[Named<'_>]) -> Result<Vec<String>> {
    let (mut free, mut contents) = (FreeNames::default(), HashMap::new());
    for Named { own, content, .. } in all.iter().filter(|named| named.chosen.is_none()) {
        if *contents.entry(*own).or_insert(content) != content {
            return Err(SAME_NAME.because(format!("Two different files are both named {own}.")));
        }
        free.reserve(own);
    }
    for Named { own, chosen, content } in all {
        let Some(chosen) = *chosen else { continue };
        check_chosen(chosen).map_err(|problem| problem.about(own))?;
        let is_own = free.reserve(chosen) || contents.get(chosen) == Some(&content);
        BAD_NAME.unless(is_own, &format!("{own} cannot be listed as {chosen}, since another file is."))?;
        contents.insert(chosen, content);
    }
    let mut made = HashMap::new();
    let name = |named: &Named<'_>| match named.chosen {
        Some(chosen) => chosen.to_owned(),
        None if ChecklistEntry::is_portable(named.own) => named.own.to_owned(),
        None => match names::storable(&portable_name(named.own)) {
            wanted if contents.get(&*wanted) == Some(&&named.content) => wanted,
            wanted => made.entry((wanted.clone(), named.content)).or_insert_with(|| free.claim(&wanted)).clone(),
        },
    };
    Ok(all.iter().map(name).collect())
}

/// A copy will be made under it, so it must also do as a file's name anywhere.
fn check_chosen(name: &str) -> Result<()> {
    let is_usable = ChecklistEntry::is_portable(name) && name.len() <= MAX_NAME_BYTES && name.contains(|c| c != '.');
    BAD_NAME.unless(is_usable, &format!("\"{name:.80}\" cannot be listed as a name."))?;
    let flaw = names::flaw_on_windows(name);
    flaw.map_or(Ok(()), |flaw| Err(BAD_NAME.because(format!("Windows cannot keep {name}, because {flaw}."))))
}

/// Names that are legal in a checklist, but under which a recipient on Windows or a Mac cannot save the files.
pub(crate) fn unstorable(entries: &[ChecklistEntry]) -> impl Iterator<Item = Problem> {
    let mut first_with = HashMap::new();
    entries.iter().filter_map(|entry| entry.name.as_ref()).filter_map(move |name| {
        let twin = *first_with.entry(names::folded(name)).or_insert(name);
        let message = match names::flaw_on_windows(name) {
            Some(flaw) => Some(format!("Windows cannot keep a file named {name}, because {flaw}.")),
            None => (twin != name).then(|| format!("On Windows and macOS, {twin} and {name} are one file.")),
        };
        message.map(|message| UNSTORABLE.because(message))
    })
}
