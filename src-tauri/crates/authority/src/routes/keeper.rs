//! A CA as the keeper of its routes.

use holdmark_objects::{Action, Certificate, Fault, Payload, Problem, Resources, Result, Timestamp};
use holdmark_routes::{Edit, Keeper, Kept, Plan};

use crate::Session;
use crate::model::{Ca, CaKind};

pub(crate) const NO_CA: Fault =
    Fault::refused("route.no-ca", "Make one with `holdmark ca create`, or try `holdmark practice`.")
        .action(Action::GetCa);
pub(crate) const WHICH: Fault = Fault::local("route.which-ca", "Choose one with --ca.").action(Action::ChooseCa);

/// The routes of one CA. A change is only stored: a sync then publishes it.
pub struct CaRoutes<'a> {
    session: &'a Session<'a>,
    name: String,
}

impl Session<'_> {
    /// The CA that some edits are for. Without a name: the only delegated CA, or else the one that can take them; the
    /// practice CA only when there is no other.
    pub fn keeper(&self, name: Option<&str>, edits: &[Edit]) -> Result<CaRoutes<'_>> {
        let mut cas = self.named_or_all(name)?;
        let refusal = cas.iter().find_map(|ca| ca.check_ours().err());
        cas.retain(|ca| ca.check_ours().is_ok());
        if cas.len() > 1 {
            cas.retain(|ca| ca.kind == CaKind::Delegated);
        }
        let (names, now) = (cas.iter().map(|ca| ca.name.as_str()).collect::<Vec<_>>().join(", "), self.now());
        if cas.is_empty() {
            return Err(refusal.unwrap_or_else(|| NO_CA.because("There is no CA to hold routes.")));
        }
        if cas.len() > 1 {
            cas.retain(|ca| !ca.resources(now).is_empty() && ca.kept(now).plan(edits).is_ok());
        }
        match &cas[..] {
            [ca] => Ok(CaRoutes { session: self, name: ca.name.clone() }),
            _ => Err(WHICH.because(format!("It is not clear which CA is meant: {names}."))),
        }
    }
}

impl CaRoutes<'_> {
    /// Internal: the certificate of each key that signs, with what it holds beyond `before`, if that is any address.
    #[doc(hidden)]
    pub fn gains(&self, before: &Resources) -> Result<Vec<(Certificate, Resources)>> {
        let ca = self.session.load(&self.name)?;
        let all =
            ca.signers(self.session.now()).map(|(key, held)| (key, held.resources.difference(before).addresses()));
        all.filter(|(_, gained)| !gained.is_empty()).map(|(key, gained)| Ok((key.certificate()?, gained))).collect()
    }

    /// Internal: remembers those of `published`, which others publish for its new resources, that it does not have.
    #[doc(hidden)]
    pub fn leave_behind(&self, mut published: Vec<Payload>) -> Result<Option<Problem>> {
        let (_lock, mut ca) = self.session.edit(&self.name)?;
        published.retain(|roa| !ca.routes.roas.contains(roa) && !ca.left_behind.contains(roa));
        if published.is_empty() {
            return Ok(None);
        }
        ca.left_behind.append(&mut published);
        let warning = ca.left_behind_warning();
        warning.iter().for_each(|warning| ca.note(self.session.now(), &warning.message));
        self.session.store.save(&mut ca).map(|()| warning)
    }

    /// As it is stored, whatever case it was asked for in.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Keeper for CaRoutes<'_> {
    fn read(&self) -> Result<Kept> {
        let ca = self.session.load(&self.name)?;
        ca.check_ours().map(|()| ca.kept(self.session.now()))
    }

    fn change(&self, edits: &[Edit], approve: &dyn Fn(&Plan) -> Result<()>) -> Result<Plan> {
        let (session, (_lock, mut ca)) = (self.session, self.session.edit(&self.name)?);
        ca.check_ours()?;
        let now = session.now();
        let plan = ca.kept(now).plan(edits)?;
        approve(&plan)?;
        if !plan.is_empty() {
            session.authority.prepare_key();
            session.unlock_to_decide(&ca)?;
            // Only a sync, which has checked the clock and caught up, may forget that a ROA was there.
            ca.routes = plan.after.clone().with_ended(&ca.routes, now);
            ca.left_behind.retain(|roa| !plan.after.roas.contains(roa));
            ca.note(now, format!("Routes, by {}: {}.", session.host.user(), plan.summary()));
            session.store.save(&mut ca)?;
        }
        Ok(plan)
    }
}

impl Ca {
    /// A ROA that has ended is gone, whether or not a sync has noticed.
    pub(crate) fn kept(&self, now: Timestamp) -> Kept {
        let mut routes = self.routes.clone();
        routes.drop_ended(now);
        Kept::new("CA", self.name.clone(), self.entitlement(now), routes)
    }
}
