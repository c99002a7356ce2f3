//! Asks a proxy for a tunnel, with HTTP's CONNECT (RFC 9110 section 9.3.6) or SOCKS 5 (RFC 1928 and 1929).

use std::net::{IpAddr, SocketAddr};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use holdmark_objects::{Action, Fault, Problem, Result};
use holdmark_system::proxy::is_scripted;

use super::{Origin, Proxy, of_setting, place, unread_setup};
use crate::Task;
use crate::transport::guard::{self, Reach};
use crate::transport::limits::TOO_SLOW;
use crate::transport::rsync::{Limits, Socket, Wire, shown};

const MAX_REPLY_BYTES: usize = 16 << 10;

pub(crate) const UNREACHABLE: Fault = of_setting(
    "proxy.unreachable",
    "Check the proxy's address (`holdmark network status` shows it), and that you are on its network.",
);
pub(crate) const LOGIN: Fault =
    of_setting("proxy.login", "Give the right user and password with `holdmark network proxy URL --user NAME`.");
pub(crate) const REFUSED: Fault = Fault::unreachable(
    "proxy.refused",
    "Ask the proxy's owner to allow it. `holdmark network test` words the request.",
)
.action(Action::TestConnection);
const LOGIN_METHOD: Fault = Fault::unreachable(
    "proxy.login-method",
    "Ask the proxy's owner for a login by password (Basic), or run a local helper such as Px or Cntlm and name that.",
);
const NO_ROUTE: Fault =
    Fault::unreachable("proxy.no-route", "Try again later: the server behind the proxy may be down.");

impl Proxy {
    /// Connects, and once this has returned the socket leads to `host`.
    pub(crate) fn open(&self, (host, port): (&str, u16), reach: Reach, limits: Limits, task: Task) -> Result<Socket> {
        let (name, own) = (host.to_owned(), (self.host.clone(), self.port));
        // The user's own proxy may well be local.
        let resolve =
            move || guard::admit_proxied(&name, reach).and_then(|()| guard::resolve(&own.0, own.1, Reach::Anywhere));
        let opened = Socket::connect(resolve, limits, task).map_err(|problem| match problem {
            _ if problem.is_cancelled() || problem.is(guard::LOCAL) => problem,
            _ if problem.is(guard::UNKNOWN_HOST) => self.trouble(UNREACHABLE, "has a name that cannot be resolved"),
            _ => self.trouble(UNREACHABLE, "does not take connections"),
        });
        let tunnel = |mut socket: Socket| {
            let asked = match self.is_socks() {
                true => self.ask_socks(&mut socket, (host, port), reach),
                false => self.ask_http(&mut socket, &place(host, port)),
            };
            asked.map(|()| socket).map_err(|problem| match problem.is(TOO_SLOW) {
                true => self.silence(&place(host, port), limits.to_answer.as_secs()),
                false => problem,
            })
        };
        opened.and_then(tunnel).map_err(|problem| self.blame(problem))
    }

    /// Whether [`Proxy::open`] speaks its protocol.
    pub(crate) fn can_open(&self) -> bool {
        self.scheme == "http" || self.is_socks()
    }

    /// `what` goes on from "The proxy".
    pub(crate) fn trouble(&self, fault: Fault, what: &str) -> Problem {
        let problem = fault.because(format!("The proxy {self} {what}."));
        // A script goes before the system's fixed proxy, which may then be long gone.
        let is_left_over = problem.is(UNREACHABLE) && self.origin == Origin::System && is_scripted();
        match is_left_over.then(unread_setup).flatten() {
            Some(remedy) => problem.with_remedy(remedy),
            None => problem,
        }
    }

    /// Either the proxy or the server behind it is silent.
    pub(crate) fn silence(&self, target: &str, seconds: u64) -> Problem {
        let problem =
            self.trouble(TOO_SLOW, &format!("did not lead to {target} within the limit of {seconds} seconds"));
        problem.with_remedy("Check the proxy's address, and ask its owner whether it allows this server.")
    }

    /// For a proxy that has answered 407, or SOCKS' equivalent.
    pub(crate) fn wants_login(&self) -> Problem {
        let status = if self.is_socks() { "" } else { " (407)" };
        match &self.login {
            Some((user, _)) => self.trouble(LOGIN, &format!("does not accept the password of {user}{status}")),
            None => self.trouble(LOGIN, &format!("wants a user name and a password{status}")),
        }
    }

    fn ask_http(&self, wire: &mut impl Wire, target: &str) -> Result<()> {
        let login = self.login.as_ref().map(|(user, password)| STANDARD.encode(format!("{user}:{}", **password)));
        let login = login.map(|login| format!("Proxy-Authorization: Basic {login}\r\n")).unwrap_or_default();
        wire.send(format!("CONNECT {target} HTTP/1.0\r\nHost: {target}\r\n{login}\r\n").as_bytes());
        // A byte at a time, since the server's greeting follows at once.
        let mut head = Vec::new();
        while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
            head.extend(self.read::<1>(wire)?);
            if head.len() > MAX_REPLY_BYTES || !b"HTTP/".starts_with(&head[..head.len().min(5)]) {
                return Err(self.trouble(UNREACHABLE, "does not answer as a web proxy does"));
            }
        }
        let lines: Vec<_> = head.split(|byte| *byte == b'\n').map(shown).collect();
        let status = lines[0].split_once(' ').unwrap_or_default().1;
        let is_challenge = |(name, _): &(&str, &str)| name.eq_ignore_ascii_case("proxy-authenticate");
        let challenges = lines.iter().filter_map(|line| line.split_once(':')).filter(is_challenge);
        let offered: Vec<_> = challenges.map(|(_, challenge)| challenge.trim()).collect();
        match status.as_bytes() {
            [b'2', ..] => Ok(()),
            [b'4', b'0', b'7', ..] => Err(match offered.first().and_then(|first| first.split([' ', ',']).next()) {
                Some(method) if !offered.join(",").to_ascii_lowercase().contains("basic") => {
                    self.trouble(LOGIN_METHOD, &format!("wants a login by {method} (407), which Holdmark cannot give"))
                }
                _ => self.wants_login(),
            }),
            [b'5', ..] => Err(self.trouble(NO_ROUTE, &format!("could not reach {target}: \"{status}\""))),
            _ => Err(self.trouble(REFUSED, &format!("does not allow {target}: \"{status}\""))),
        }
    }

    fn ask_socks(&self, wire: &mut impl Wire, (host, port): (&str, u16), reach: Reach) -> Result<()> {
        let counted = |text: &str| [&[text.len().min(255) as u8], &text.as_bytes()[..text.len().min(255)]].concat();
        wire.send(if self.login.is_some() { &[5, 2, 0, 2] } else { &[5, 1, 0] });
        match (self.read(wire)?, &self.login) {
            ([5, 0], _) => {}
            ([5, 2], Some((user, password))) => {
                wire.send(&[vec![1], counted(user), counted(password)].concat());
                if self.read::<2>(wire)?[1] != 0 {
                    return Err(self.wants_login());
                }
            }
            ([5, _], None) => return Err(self.wants_login()),
            ([5, _], _) => return Err(self.trouble(LOGIN_METHOD, "wants another kind of login than a password")),
            _ => return Err(self.trouble(UNREACHABLE, "does not answer as a SOCKS 5 proxy does")),
        }
        let address = match self.scheme == "socks5" {
            true => guard::resolve(host, port, reach)?.iter().map(SocketAddr::ip).min(),
            false => host.parse().ok(),
        };
        let target = match address {
            Some(IpAddr::V4(address)) => [&[1][..], &address.octets()].concat(),
            Some(IpAddr::V6(address)) => [&[4][..], &address.octets()].concat(),
            None => [vec![3], counted(host)].concat(),
        };
        wire.send(&[&[5, 1, 0][..], &target, &port.to_be_bytes()].concat());
        let rest = match self.read(wire)? {
            [5, 0, _, 1] => 4,
            [5, 0, _, 4] => 16,
            [5, 0, _, _] => self.read::<1>(wire)?[0].into(),
            [_, 2, ..] => return Err(self.trouble(REFUSED, &format!("does not allow {}", place(host, port)))),
            _ => return Err(self.trouble(NO_ROUTE, &format!("could not reach {}", place(host, port)))),
        };
        // The address that it has bound, and the port.
        (0..rest + 2usize).try_for_each(|_| self.read::<1>(wire).map(drop))
    }

    fn read<const N: usize>(&self, wire: &mut impl Wire) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        for byte in bytes.chunks_mut(1) {
            match wire.receive(byte) {
                Ok(1) => {}
                Err(problem) if problem.is_cancelled() || problem.is(TOO_SLOW) => return Err(problem),
                _ => return Err(self.trouble(UNREACHABLE, "hung up")),
            }
        }
        Ok(bytes)
    }
}
