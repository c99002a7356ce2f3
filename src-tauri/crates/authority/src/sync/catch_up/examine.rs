//! Reads what is published for one resource class, and changes nothing.

use std::collections::BTreeMap;

use holdmark_objects::{Certificate, Digest, Resources, Result, RsyncUri};
use holdmark_protocol::updown;
use holdmark_routes::Routes;

use super::{Findings, UNREAD};
use crate::model::{Class, Content, Key};
use crate::sync::Run;
use crate::sync::parent::unknown_keys;
use crate::sync::point::Point;
use crate::sync::standing::{Standing, rivals};

/// Whether the CA may go on without a point that cannot be read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Vital,
    Optional,
}

impl Need {
    /// A point whose manifest the repository lists is known to exist.
    fn of(listed: Option<Digest>) -> Self {
        if listed.is_some() { Self::Vital } else { Self::Optional }
    }
}

/// One class, while its points are being read.
struct Examination<'a> {
    run: &'a Run<'a>,
    class: &'a Class,
    offer: Option<&'a updown::Class>,
    found: Findings,
    /// For each directory, what this copy had there and what is there now, under whichever key.
    routes: BTreeMap<String, (Vec<Content>, Vec<Content>)>,
    /// Whether any point differs from what this copy knows.
    has_changed: bool,
    /// Whether this CA has ever published for the class, under a key that is here or one that is not.
    was_ours: bool,
}

impl Run<'_> {
    pub(super) fn examine(&self, class: &Class) -> Result<Findings> {
        let (offer, was_ours) = (self.offer_for(class), certified(class).next().is_some());
        let (found, routes) = (Findings::default(), BTreeMap::new());
        let mut examination = Examination { run: self, class, offer, found, routes, has_changed: false, was_ours };
        certified(class).try_for_each(|key| examination.read_own(key))?;
        examination.read_others()?;
        Ok(examination.conclude())
    }

    /// `None` if there is no point signed with that key, or the CA may go on without it.
    fn read_point(&self, certificate: &Certificate, listed: Option<Digest>, need: Need) -> Result<Option<Point>> {
        let read =
            self.await_point(certificate, listed).and_then(|files| match Point::signed_manifest(certificate, &files) {
                Ok(_) => Point::read(certificate, files).map(Some),
                Err(_) => Ok(None),
            });
        read.or_else(|problem| match problem {
            _ if problem.is_cancelled() => Err(problem),
            _ if self.is_forced() || need == Need::Optional => Ok(None),
            _ => Err(UNREAD.because(format!("What was published without this copy cannot be read yet. {problem}"))),
        })
    }
}

impl Examination<'_> {
    fn read_own(&mut self, key: &Key) -> Result<()> {
        let has_ended = match self.run.standing(self.class, key) {
            Standing::Listed | Standing::Lost => false,
            Standing::Unconfirmed => key.custody.ended,
            Standing::Undecided | Standing::Ended(_) => true,
        };
        if has_ended {
            self.found.ended.push(key.id);
            return Ok(());
        }
        let point = self.newer_point(key)?;
        let (had, has) = self.routes_in(&key.directory);
        let own: Vec<Content> = key.files.values().map(|file| file.content.clone()).collect();
        has.extend(point.as_ref().map_or(&own, |point| &point.routes).iter().cloned());
        had.extend(own);
        self.has_changed |= point.is_some();
        self.found.files.extend(point.iter().flat_map(Point::products));
        self.found.newer.extend(point.map(|point| (key.id, point)));
        Ok(())
    }

    /// The key's point, if another copy has published it since. Notes a key whose last manifest cannot be found.
    fn newer_point(&mut self, key: &Key) -> Result<Option<Point>> {
        let listed = self.run.published_manifest(key);
        if listed.is_some_and(|digest| key.knows_manifest(&digest)) {
            return Ok(None);
        }
        let point = self.run.read_point(&key.certificate()?, listed, Need::of(listed))?;
        if listed.is_none() || point.is_none() {
            self.found.unseen.push(key.id);
        }
        Ok(point.filter(|point| !key.knows_manifest(&point.digest()) && !key.has_forgotten(point.manifest.number)))
    }

    /// The keys that the parent has certified for us but that are not here. With no live key of ours, they are all
    /// that is left of the CA.
    fn read_others(&mut self) -> Result<()> {
        let has_live_key = certified(self.class).any(|key| !self.found.ended.contains(&key.id));
        let others = self.offer.map(|offer| unknown_keys(self.class, offer)).unwrap_or_default();
        let has_rival = self.offer.is_some_and(|offer| !rivals(self.class, offer).is_empty());
        if !has_live_key && !self.found.ended.is_empty() && !has_rival && !self.run.is_released(self.class) {
            self.found.halts = true;
            return Ok(());
        }
        let need = if has_live_key { Need::Optional } else { Need::Vital };
        others.iter().try_for_each(|other| self.read_other(other, need))
    }

    fn read_other(&mut self, other: &Certificate, need_if_unlisted: Need) -> Result<()> {
        let Some(access) = other.ca_access() else { return Ok(()) };
        let mut listings = self.run.listings.iter().flatten();
        let listed = listings.find_map(|listing| listing.get(access.manifest.as_str())?.hash.digest());
        let need = if listed.is_some() { Need::Vital } else { need_if_unlisted };
        let Some(point) = self.run.read_point(other, listed, need)? else {
            self.found.is_blind |= need_if_unlisted == Need::Vital && Key::is_our_kind_of_directory(&access.repository);
            return Ok(());
        };
        // Its routes have the file names that ours would have, so it has taken over.
        let ousted = certified(self.class).filter(|key| key.directory == access.repository && !point.routes.is_empty());
        self.found.ended.extend(ousted.map(|key| key.id));
        if Key::is_our_kind_of_directory(&access.repository) && !point.routes.is_empty() {
            self.found.rivals.push(other.key_id.to_string());
            self.found.files.extend(point.products());
        }
        self.routes_in(&access.repository).1.extend(point.routes);
        self.has_changed = true;
        self.was_ours |= Key::is_our_kind_of_directory(&access.repository);
        Ok(())
    }

    fn conclude(self) -> Findings {
        if !self.has_changed {
            return self.found;
        }
        let routes = |contents: &[Content]| contents.iter().filter_map(Content::route).collect::<Routes>();
        let mut all: Routes = self.routes.values().flat_map(|(_, has)| has).filter_map(Content::route).collect();
        // During a move, one repository may have taken a removal while the other was down.
        for (had, has) in self.routes.values().map(|(had, has)| (routes(had), routes(has))) {
            for removed in had.iter().filter(|route| !has.contains(route)) {
                all.remove(&removed);
            }
        }
        Findings { covered: self.covered(), routes: Some(all), ..self.found }
    }

    fn routes_in(&mut self, directory: &RsyncUri) -> &mut (Vec<Content>, Vec<Content>) {
        self.routes.entry(directory.to_string()).or_default()
    }

    /// The resources whose routes the points that were read would have shown.
    fn covered(&self) -> Resources {
        // What another program published before this CA enrolled says nothing about routes added only here.
        if !self.was_ours {
            return Resources::default();
        }
        // While the class is not offered, a point stays as it was under the last certificate.
        let offered = self.offer.map_or_else(Resources::everything, |offer| offer.resources.clone());
        let moved_on = self.class.keys.iter().filter(|key| self.found.newer.iter().any(|(id, _)| *id == key.id));
        let held = moved_on.filter_map(|key| key.certified.as_ref());
        held.fold(offered, |covered, held| covered.intersection(&held.resources))
    }
}

fn certified(class: &Class) -> impl Iterator<Item = &Key> {
    class.keys.iter().filter(|key| key.certified.is_some())
}
