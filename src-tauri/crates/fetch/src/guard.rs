//! Keeps a repository's address from pointing into the user's own network.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use holdmark_objects::{Fault, Result};

pub(crate) const LOCAL: Fault = Fault::unreachable(
    "fetch.local-address",
    "If this is a server of your own, allow local addresses (--allow-local).",
);
const UNKNOWN_HOST: Fault = Fault::unreachable("fetch.unknown-host", "Check the network connection and try again.");

/// Connect to these addresses, not to the name, which could resolve differently the next time.
pub(crate) fn resolve(host: &str, port: u16, allow_local: bool) -> Result<Vec<SocketAddr>> {
    let found = (host, port).to_socket_addrs();
    let addresses: Vec<_> =
        found.map_err(|_| UNKNOWN_HOST.because(format!("The name {host} cannot be resolved.")))?.collect();
    match addresses.iter().find(|address| !allow_local && is_local(address.ip())) {
        Some(local) => Err(LOCAL.because(format!("{host} is the local or private address {}.", local.ip()))),
        None => Ok(addresses),
    }
}

/// Everything that is not a public unicast address.
fn is_local(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(v4) => is_local_v4(v4),
        IpAddr::V6(v6) => is_local_v6(v6),
    }
}

fn is_local_v4(address: Ipv4Addr) -> bool {
    let special =
        matches!(address.octets(), [0 | 224..=255, ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]);
    special || address.is_loopback() || address.is_private() || address.is_link_local()
}

fn is_local_v6(address: Ipv6Addr) -> bool {
    let embedded = |high: u16, low: u16| is_local_v4(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)));
    match address.segments() {
        // NAT64 and 6to4 lead to the IPv4 address inside them.
        [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => embedded(high, low),
        // Teredo.
        [0x2001, 0, ..] => true,
        [first, ..] => first & 0xe000 != 0x2000,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_unicast_addresses_pass() {
        let local = "0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.0 100.127.255.255 127.8.9.1 169.254.0.1 172.16.0.0 172.31.255.255 \
            192.0.0.8 192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::7f00:1 ::ffff:10.0.0.1 64:ff9b::a00:1 \
            64:ff9b:1::1 2001::1 2002:7f00:1:: fc00::1 fd12::1 fe80::1 fec0::1 ff02::1";
        let public = "9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 192.0.2.1 \
            223.255.255.255 ::ffff:192.0.2.1 64:ff9b::c000:201 2001:db8::1 2002:c000:201::";
        for (list, expected) in [(local, true), (public, false)] {
            for address in list.split_whitespace() {
                assert_eq!(is_local(address.parse().unwrap()), expected, "{address}");
            }
        }
    }

    #[test]
    fn loopback_is_refused_in_every_spelling_unless_allowed() {
        for host in ["localhost", "127.0.0.1", "127.1", "2130706433", "0x7f.1", "::1"] {
            assert!(resolve(host, 873, false).unwrap_err().is(LOCAL), "{host}");
            assert!(resolve(host, 873, true).unwrap().iter().all(|found| found.ip().is_loopback()), "{host}");
        }
    }
}
