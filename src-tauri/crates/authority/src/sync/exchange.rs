//! One signed request and its checked reply (RFC 6492 section 3.1, RFC 8181 section 2).

use holdmark_objects::{Fault, Problem, Result, Timestamp};
use holdmark_protocol::{Identity, Sealed, publication, seal, updown};

use super::Run;
use crate::model::{Entry, HistoryKind, Peer};
use crate::time::{BACKDATE, between, plus};

const CLOCK: Fault = Fault::refused("clock.skew", "Set this computer's clock, then sync again.");

#[derive(Clone, Copy)]
pub(super) enum Server {
    Parent(usize),
    Repository(usize),
}

impl Run<'_> {
    fn peer(&mut self, server: Server) -> &mut Peer {
        match server {
            Server::Parent(index) => &mut self.ca.parents[index].peer,
            Server::Repository(index) => &mut self.ca.repositories[index].peer,
        }
    }

    /// Returns the reply's XML. `summary` is the line for the history.
    pub(super) fn exchange(
        &mut self,
        server: Server,
        xml: &str,
        kind: HistoryKind,
        summary: String,
    ) -> Result<Vec<u8>> {
        let (peer, now) = (self.peer(server).clone(), self.session.now());
        self.session.host.progress(&summary, 0, 0)?;
        let ahead = self.clock_ahead(&peer, now);
        // One signing time from the future could lock us out, so a fast clock gives way to the server's.
        let at = plus(now, -BACKDATE - ahead.max(0));
        let at = peer.last_sent.filter(|last| *last <= plus(now, BACKDATE)).map_or(at, |last| at.max(last));
        let request = seal(xml, &self.identity_key, &self.message_key, at)?;
        self.peer(server).last_sent = Some(at);
        let media_type = if matches!(server, Server::Parent(_)) { updown::MEDIA_TYPE } else { publication::MEDIA_TYPE };
        let reply = self.transport.post(&peer.service_uri, media_type, &request);
        let checked =
            reply.as_ref().map_err(Problem::clone).and_then(|reply| self.check_reply(server, &peer, reply, ahead));
        let message = format!("{summary}{}", if checked.is_ok() { "." } else { ": no usable reply." });
        self.ca.unsaved.history.push(Entry { at: now, kind, message, request: Some(request), reply: reply.ok() });
        checked.map_err(|problem| match ahead {
            0 => problem,
            _ if problem.is(CLOCK) || problem.is_cancelled() => problem,
            _ => CLOCK.because(format!("{} {problem}", skew(ahead, &peer))),
        })
    }

    /// By how many seconds our clock is ahead of the server's unsigned one; 0 if they are close or it does not say.
    fn clock_ahead(&self, peer: &Peer, now: Timestamp) -> i64 {
        if peer.last_received.is_some_and(|last| between(last, now).abs() <= BACKDATE) {
            return 0;
        }
        let ahead =
            self.transport.server_time(&peer.service_uri).map_or(0, |theirs| between(theirs, self.session.now()));
        if ahead.abs() > BACKDATE { ahead } else { 0 }
    }

    fn check_reply(&mut self, server: Server, peer: &Peer, reply: &[u8], ahead: i64) -> Result<Vec<u8>> {
        let (identity, now) = (Identity::from_der(&peer.certificate)?, self.session.now());
        // A time that both clocks have since gone back from would otherwise shut the server out until it came round.
        let previous = peer.last_received.filter(|last| *last <= plus(now, 3 * BACKDATE));
        let verified = Sealed::decode(reply).and_then(|sealed| sealed.verify(&identity, now, previous));
        let verified = verified.map_err(|problem| problem.about(format_args!("The reply of {}", peer.service_uri)))?;
        // What a fast clock signs is not valid yet for anyone else. A server may back-date as we do.
        let age = between(verified.signing_time, now);
        CLOCK.unless(age <= if ahead > 0 { BACKDATE } else { 3 * BACKDATE }, &skew(age, peer))?;
        self.peer(server).last_received = Some(verified.signing_time);
        verified.warnings.into_iter().for_each(|warning| self.warn(warning));
        Ok(verified.xml)
    }
}

fn skew(ahead: i64, peer: &Peer) -> String {
    let (minutes, side) = ((ahead.abs() + 30) / 60, if ahead > 0 { "ahead of" } else { "behind" });
    let distance = jiff::SignedDuration::from_mins(minutes);
    format!("This computer's clock is {distance:#} {side} that of {}.", peer.service_uri)
}
