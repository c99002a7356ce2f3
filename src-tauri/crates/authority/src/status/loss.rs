//! Resources that a parent has taken away. That is an alarm until they return, or the user acknowledges it.

use holdmark_objects::{Action, Fault, Problem, Resources};

use crate::Session;
use crate::model::{Ca, Class, Key};
use crate::time::shown;

pub(crate) const GONE: Fault = Fault::refused(
    "ca.resources-gone",
    "Ask the registry why: the routes are kept, and published again when the resources return. If they are gone for \
     good, remove their ROAs and acknowledge this with `holdmark status`.",
)
.action(Action::SettleLoss);

pub(crate) struct Loss {
    pub resources: Resources,
    pub problem: Problem,
}

impl Class {
    fn certified(&self) -> Option<&Resources> {
        Some(&self.current()?.certified.as_ref()?.resources)
    }
}

impl Ca {
    /// Adds to the revocation of a key which of several parents that was, and what it ends.
    pub(crate) fn telling_whose(&self, key: &Key, revoked: Problem) -> Problem {
        let class = self.classes.iter().find(|class| class.keys.iter().any(|it| it.id == key.id));
        let Some((class, held)) = class.zip(key.certified.as_ref()) else { return revoked };
        let (parent, held) = (&class.parent, held.resources.summary());
        let message = format!("{} No ROA or checklist counts for what {parent} certified: {held}.", revoked.message);
        Problem { message, ..revoked }
            .with_remedy("Ask the registry why. A sync gets a new certificate once it offers one.")
    }

    /// One for each class. What has only moved to another class or parent is not lost.
    pub(crate) fn losses(&self) -> Vec<Loss> {
        let listed = self.classes.iter().filter(|class| class.missing_since.is_none()).filter_map(Class::certified);
        let held = listed.fold(Resources::default(), |all, one| all.union(one));
        let is_wanted = |class: &&Class| self.parents.iter().any(|it| it.name == class.parent && !it.leaving);
        let loss = |class: &Class| {
            let missing = class.missing_since.zip(class.certified()).map(|(since, held)| (held.clone(), since));
            let all = class.taken.iter().cloned().chain(missing);
            let (taken, since) = all.reduce(|(some, at), (more, since)| (some.union(&more), at.max(since)))?;
            let resources = Some(taken.difference(&held)).filter(|lost| !lost.is_empty())?;
            let (parent, since) = (&class.parent, shown(since));
            let message = format!(
                "The parent {parent} no longer certifies {resources}, since {since}. No ROA or checklist counts there."
            );
            Some(Loss { resources, problem: GONE.because(message) })
        };
        let is_ours_to_tell = self.retired.is_none() && self.stopped().is_none();
        self.classes.iter().filter(is_wanted).filter(|_| is_ours_to_tell).filter_map(loss).collect()
    }
}

impl Session<'_> {
    /// Internal: all that the CA's certificates hold or have lost. Nothing, if it cannot be read.
    #[doc(hidden)]
    pub fn ever_held(&self, name: &str) -> Resources {
        let classes = self.load(name).map(|ca| ca.classes).unwrap_or_default();
        let of_class = |class: &Class| {
            class.taken.clone().unwrap_or_default().0.union(class.certified().unwrap_or(&Resources::default()))
        };
        classes.iter().fold(Resources::default(), |all, class| all.union(&of_class(class)))
    }

    /// Those that nobody has acknowledged.
    pub(crate) fn open_losses(&self, ca: &Ca) -> Vec<Loss> {
        ca.losses().into_iter().filter(|loss| !self.host.is_acknowledged(&ca.name, &loss.problem)).collect()
    }
}
