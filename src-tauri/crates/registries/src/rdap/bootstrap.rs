//! IANA's tables of which registry to ask (RFC 9224).

use holdmark_objects::Resources;
use serde::Deserialize;
use url::Url;

/// One table: for each service, its prefixes or ranges of AS numbers, and its addresses.
#[derive(Deserialize)]
pub(super) struct Bootstrap {
    services: Vec<(Vec<String>, Vec<String>)>,
}

impl Bootstrap {
    pub(super) fn address_for(block: &Resources) -> &'static str {
        match block.prefixes().first() {
            None => "https://data.iana.org/rdap/asn.json",
            Some(prefix) if prefix.addr().is_ipv4() => "https://data.iana.org/rdap/ipv4.json",
            Some(_) => "https://data.iana.org/rdap/ipv6.json",
        }
    }

    pub(super) fn read(json: &[u8]) -> Option<Self> {
        serde_json::from_slice(json).ok()
    }

    /// That of the narrowest entry with all of `block` (section 5.1), over HTTPS.
    pub(super) fn server_for(&self, block: &Resources) -> Option<Url> {
        let mut best: Option<(Resources, &[String])> = None;
        for (entry, addresses) in
            self.services.iter().flat_map(|(entries, all)| entries.iter().map(move |it| (it, all)))
        {
            let entry = if entry.contains('/') { entry.clone() } else { format!("AS{}", entry.replace('-', "-AS")) };
            let held = entry.parse::<Resources>().ok().filter(|held| held.contains(block));
            if let Some(held) = held.filter(|held| best.as_ref().is_none_or(|(wider, _)| wider.contains(held))) {
                best = Some((held, addresses));
            }
        }
        let address = best?.1.iter().find(|address| address.starts_with("https://"))?;
        Url::parse(&format!("{}/", address.trim_end_matches('/'))).ok()
    }
}

#[test]
fn the_narrowest_entry_wins_and_only_https_counts() {
    let table = r#"{"version": "1.0", "services": [
        [["198.51.100.0/24", "64496-64496"], ["http://a.example/", "https://a.example/rdap"]],
        [["198.0.0.0/8", "64497-64510", "2001:db8::/32"], ["https://b.example/"]],
        [["203.0.113.0/24"], ["http://c.example/"]]]}"#;
    let table = Bootstrap::read(table.as_bytes()).unwrap();
    for (block, expected) in [
        ("198.51.100.128/25", Some("https://a.example/rdap/")),
        ("198.51.100.0/23", Some("https://b.example/")),
        ("2001:db8::/48", Some("https://b.example/")),
        ("AS64496", Some("https://a.example/rdap/")),
        ("AS64500", Some("https://b.example/")),
        ("203.0.113.0/24", None),
        ("10.0.0.0/8", None),
    ] {
        assert_eq!(table.server_for(&block.parse().unwrap()).as_ref().map(Url::as_str), expected, "{block}");
    }
}
