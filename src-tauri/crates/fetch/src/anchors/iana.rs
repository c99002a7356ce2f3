//! What IANA's tables settle about the five registries, as of the allocation of 2410::/12 in November 2024.
//!
//! IPv4 space and AS numbers are transferred between registries, so any of them may vouch for what is not reserved.

use holdmark_objects::constraints::Constraints;

/// The IPv6 Global Unicast Address Assignments.
const IPV6: [(&str, &str); 5] = [
    (
        "ripe",
        "2001:600::/23 2001:800::/22 2001:1400::/22 2001:1a00::/23 2001:1c00::/22 2001:2000::/19 2001:4000::/23 \
         2001:4600::/23 2001:4a00::/23 2001:4c00::/23 2001:5000::/20 2003::/18 2a00::/12 2a10::/12",
    ),
    ("arin", "2001:400::/23 2001:1800::/23 2001:4800::/23 2600::/12 2610::/23 2620::/23 2630::/12"),
    (
        "apnic",
        "2001:200::/23 2001:c00::/23 2001:e00::/23 2001:4400::/23 2001:8000::/19 2001:a000::/20 2001:b000::/20 \
         2400::/12 2410::/12",
    ),
    ("lacnic", "2001:1200::/23 2800::/12"),
    ("afrinic", "2001:4200::/23 2c00::/12"),
];

/// The special-purpose registries' blocks that nobody holds, multicast, and reserved and private AS numbers.
const RESERVED: &str = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 \
    192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 2001:db8::/32 \
    AS0 AS23456 AS64496-AS131071 AS4200000000-AS4294967295";

/// Those of the built-in anchor with this name.
pub(super) fn of(registry: &str) -> Option<Constraints> {
    let (_, own) = IPV6.iter().find(|(name, _)| *name == registry)?;
    Some(Constraints::new(format!("0.0.0.0/0 {own}").parse().ok()?, RESERVED.parse().ok()?))
}
