//! What signing some files would come to, for a form to show before anything is signed.

use std::path::PathBuf;

use holdmark_authority::{CaKind, CaStatus, Session};
use holdmark_objects::{Fault, Problem, Resources, Result, sha256};
use holdmark_system::job::Job;
use serde::Serialize;
use ts_rs::TS;

use crate::inputs::Inputs;
use crate::{SignOrder, entries};

const NOT_HELD: Fault = Fault::refused(
    "letter.not-held",
    "A recipient is warned that the checklist does not cover them. Mend the letter, or have their holder sign too.",
);

/// A file that cannot be listed under its own name.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Renaming {
    /// Its path, by which [`SignOrder::names`] can choose another name.
    pub source: String,
    /// The name that it gets.
    pub name: String,
}

/// Nothing has been hashed for it but earlier copies, and no key has been opened.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct SignPlan {
    /// In the order of the files.
    pub renamed: Vec<Renaming>,
    /// The CA to sign with: the one that was asked for, unless only another holds what the files name.
    pub ca: Option<String>,
    /// The addresses that are written in the files, as far as that CA holds them.
    #[ts(type = "Array<string>")]
    pub named: Resources,
    /// All that are written in them and that the order's resources, if it has any, do not cover.
    #[ts(type = "Array<string>")]
    pub uncovered: Resources,
    /// What is left out, and what is named but not held.
    pub warnings: Vec<Problem>,
}

impl SignPlan {
    /// Internal: `read` gives the addresses that are written in some files.
    #[doc(hidden)]
    pub fn of(
        order: &SignOrder,
        cas: &Session<'_>,
        read: impl FnOnce(&[PathBuf]) -> Result<Resources>,
        job: &Job,
    ) -> Result<Self> {
        let mut inputs = Inputs::gather(&order.request, &order.names)?;
        inputs.leave_out_own(cas, job)?;
        // Each file stands for content of its own.
        let items = inputs.items(inputs.paths().map(|path| sha256(path.as_os_str().as_encoded_bytes())));
        let renaming = |(item, name): (&entries::Item, Option<String>)| {
            let name = name.filter(|name| item.own.as_ref() != Some(name) || item.chosen.is_some())?;
            Some(Renaming { source: item.path.as_ref()?.display().to_string(), name })
        };
        let renamed = items.iter().zip(entries::listed_names(&items)?).filter_map(renaming).collect();
        let (written, statuses) = (read(&inputs.paths().cloned().collect::<Vec<_>>())?, cas.statuses()?);
        let ca = holder(&statuses, order.request.ca.as_deref(), &written);
        let named = ca.map(|ca| written.intersection(&ca.resources)).unwrap_or_default();
        let (beyond, mut warnings) = (written.difference(&named), inputs.warnings);
        let message = format!("The files name {}, which this CA does not hold.", beyond.summary());
        warnings.extend((!beyond.is_empty()).then(|| NOT_HELD.because(message)));
        let uncovered = written.difference(&order.request.resources.parse().unwrap_or_default());
        Ok(Self { renamed, ca: ca.map(|ca| ca.name.clone()), named, uncovered, warnings })
    }
}

/// Nobody is ever led to the practice CA, or away from it.
fn holder<'a>(all: &'a [CaStatus], asked: Option<&str>, written: &Resources) -> Option<&'a CaStatus> {
    let holds_some = |ca: &&CaStatus| !ca.retired && !ca.resources.intersection(written).is_empty();
    let asked = all.iter().find(|ca| Some(&*ca.name) == asked);
    let others: Vec<_> = all.iter().filter(holds_some).filter(|ca| ca.kind != CaKind::Practice).collect();
    match (asked, &others[..]) {
        (Some(asked), _) if holds_some(&asked) || asked.kind == CaKind::Practice => Some(asked),
        (_, [only]) => Some(only),
        _ => asked,
    }
}
