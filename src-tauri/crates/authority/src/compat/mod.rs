//! Released names that have been superseded. Each goes on working through what replaced it.

#[deprecated(note = "use `holdmark_formats::{roas, sums}`")]
#[doc(hidden)]
pub mod lists;

use holdmark_objects::{Problem, Resources, Result};
use holdmark_routes::{Keeper, Kept, RouteChanges, RouteEdit};

use crate::{AspaInfo, Backup, CaStatus, RestoreOptions, RoaInfo, RouteList, Session};

impl Session<'_> {
    #[deprecated(note = "use `Service::ca_bring_back` with a dry run")]
    #[doc(hidden)]
    pub fn examine_backup(&self, backup: &Backup<'_>, passphrase: &str) -> Result<CaStatus> {
        self.status_of(&backup.open(&backup.key(passphrase)?)?.1.ca)
    }

    #[deprecated(note = "use `Service::ca_bring_back`")]
    #[doc(hidden)]
    pub fn restore(&self, backup: &Backup<'_>, passphrase: &str) -> Result<String> {
        Ok(self.restore_opened(backup.open(&backup.key(passphrase)?)?, RestoreOptions::default(), false)?.0)
    }

    #[deprecated(note = "use `Session::route_table`")]
    #[doc(hidden)]
    pub fn routes(&self, name: Option<&str>) -> Result<(Vec<RoaInfo>, Vec<AspaInfo>)> {
        self.route_table(name).map(RouteList::from).map(|list| (list.roas, list.aspas))
    }

    #[deprecated(note = "use `Session::keeper`")]
    #[doc(hidden)]
    pub fn route_ca(&self, name: Option<&str>, edit: &RouteEdit) -> Result<(String, Resources)> {
        self.keeper(name, &[edit.clone().into()])?.read().map(|Kept { name, held, .. }| (name, held))
    }

    #[deprecated(note = "use `Session::keeper`")]
    #[doc(hidden)]
    pub fn edit_routes(&self, name: &str, edit: &RouteEdit, dry_run: bool) -> Result<(RouteChanges, Vec<Problem>)> {
        let edits = &[edit.clone().into()];
        let keeper = self.keeper(Some(name), edits)?;
        let plan = if dry_run { keeper.read()?.plan(edits) } else { keeper.change(edits, &|_| Ok(())) }?;
        let warnings = plan.warnings();
        Ok((plan.changes, warnings))
    }
}
