use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn found(text: &str) -> String {
    Mentions::of(text).map(|found| found.to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_prefix_is_found_however_it_is_written() {
    for text in [
        "We hold 192.0.2.0/24.",
        "(192.0.2.0/24), and no more",
        "prefix:192.0.2.0/24;",
        "**192.0.2.0/24**",
        "前缀192.0.2.0/24。",
        "１９２．０．２．０／２４",
        "192.0.2.0\u{a0}/\u{200b}24",
        "192.0.2.0 / 24",
        "192.000.002.000/24",
        "192.0.02.0/24",
        "192.0.2/24",
        "192.0.2.77/24",
        "192.0.2.0/24-26",
        "192.0.2.0/24^+",
        "192.0.2.0/24AS64496",
        "Release 192.0.2.0/24 to us",
        "Example B.V. 192.0.2.0/24",
        "Prefix......192.0.2.0/24",
        "{\"prefix\": \"192.0.2.0\\/24\"}",
        "192.0.2.0/255.255.255.0",
        "network 192.0.2.0 mask 255.255.255.0",
        "192.0.2.0 (subnet mask: 255.255.255.0)",
        "permit 192.0.2.0 0.0.0.255",
        "| 192.0.2.0 | /24 | AS64496 |",
        "192.0.2.0\t24\tAS64496",
        "\"192.0.2.0\",\"24\"",
        "192.0.2.0/\n24",
        "192.0.2.0\n  /24",
        "192.0.2.0/2\n4",
        "> 192.0.\n> 2.0/24",
        "route:192.\n0.2.0/24",
        "19=\n2.0.2.0/24",
        "See section 3.\n192.0.2.0/24\n2 more follow",
        "192.0.2.0 – 192.0.2.255.",
        "192.000.002.000—192.000.002.255",
        "from 192.0.2.0 to\n192.0.2.255",
        "192.0.2.0\n- 192.0.2.255",
        "192.0.2.0-192.0.\n2.255",
        "192.0.2.0..192.0.2.255",
        "192.0.2.0-255",
        "between 192.0.2.0 and 192.0.2.255.",
        "192.0.2.0 (/24)",
        "192.0.2.0\t192.0.2.255",
        "le trafic vers 192.0.2.0/24",
        "version 192.0.2.0/24",
        "19\u{3164}2.0.\u{e0041}2\u{2024}0/\u{1d7ee}4",
        "gateway 192.0.1.1 - 192.0.2.0/24",
    ] {
        assert_eq!(found(text), "192.0.2.0/24", "{text:?}");
    }
    for text in [
        "2001:db8:1000::/36.",
        "2001:0DB8:1000:0000:0000:0000:0000:0000/36",
        "IPv6:2001:db8:1000::/36",
        "route6:2001:db8:1000::/36",
        "[2001:db8:1000::1/36]",
        "2001:db8:1000/36",
        "[2001:db8:1000::]/36",
        "2001:db8:\n1000::/36",
        "2001:\ndb8:1000::/36",
        "2001:db8:10\n00::/36",
        "2001:db8:1000:\n:/36",
        "In 2026:\n2001:db8:1000::/36",
        "2001:db8:1000:: – 2001:db8:1fff:ffff:ffff:ffff:ffff:ffff",
    ] {
        assert_eq!(found(text), "2001:db8:1000::/36", "{text:?}");
    }
}

#[test]
fn lists_and_ranges_are_told_apart() {
    for (text, expected) in [
        ("192.0.2.5–192.0.2.77", "192.0.2.5-192.0.2.77"),
        ("198.51.100.5 - 203.0.113.9", "198.51.100.5-203.0.113.9"),
        ("192.0.2.10-20", "192.0.2.10-192.0.2.20"),
        ("5.9.10.16 - 5.9.10.31", "5.9.10.16/28"),
        ("inetnum: 198.18/15", "198.18.0.0/15"),
        ("0.0.0.0/0 and ::/0, fc00::/7", "0.0.0.0/0 ::/0 fc00::/7"),
        ("192.0.2.0/25,192.0.2.128/25", "192.0.2.0/25 192.0.2.128/25"),
        ("192.0.2.0/24/198.51.100.0/24", "192.0.2.0/24 198.51.100.0/24"),
        ("192.0.2.0/24 - 198.51.100.0/24", "192.0.2.0/24 198.51.100.0/24"),
        ("- 198.18.0.0/24\n- 198.18.9.0/24", "198.18.0.0/24 198.18.9.0/24"),
        ("198.18.0.0/24 through 198.18.7.0/24", "198.18.0.0/24 198.18.0.0/21"),
        ("2001:db8::/48\n2001:db8:1::/48", "2001:db8::/48 2001:db8:1::/48"),
    ] {
        assert_eq!(found(text), expected, "{text:?}");
    }
}

#[test]
fn other_numbers_are_no_prefixes() {
    for text in [
        "24/12/2026, 12/24, 2026/12/24, 24.12.2026, 24.12.26/27, 10.11.20/22, 01.02.2026-03.04.2026",
        "1.2.26 - 3.4.26 at 10:30-11:45, 12:30:45/50, 2026:12/32, 24/7",
        "+31 20 535 4444, +1.212.555.0100/01, 01.23.45.67.89, 01.23.45.67/24, 044.123.45.67/28",
        "Tel. 41.44.123.45/28, +41.44.123.45/28, fax: 212.55.12/24, phone 33.12.34.56-59",
        "v1.2.3.4/24, version 10.0.0.0/8, 1.2.3.4/5, 2.4.1.7/12, firmware 12.2.0.1/16, 10.0.19041.1/2",
        "from 4.2.1.0 to 4.3.0.1, 1.2.3.4-1.2.3.9, 10.2.0.1-3, Chrome/120.0.0.0 Safari/537.36",
        "1.3.6.1.5.5.7/24, 192.0.2.0/33, 192.0.2.256/24, 192.0.2.0/2026, 2001:db8::/129, 99.50/15",
        "http://192.0.2.1/24, 192.0.2.1, 2001:db8::1, 192.0.2.1:8080, AS64496-AS64511",
        "from 192.0.2.1 to 203.0.113.9, 192.0.2.9 - 192.0.2.1, 192.0.2.8,29",
        "192.0.2.0 and 192.0.2.255, between 192.0.2.1 and 203.0.113.9, software 12.4.1.0 - 12.4.3.2",
        "Servers:\n- 192.0.2.1\n- 192.0.2.9",
        "00:1a:2b:3c:4d:5e/48, std::/32, ab:cd:ef:01:23:45:67:89/64",
        "192.0.2.0\n\n/24",
    ] {
        assert_eq!(found(text), "", "{text:?}");
    }
}

#[test]
fn what_only_looks_like_an_address_is_noticed() {
    for text in [
        "\u{202e}42/0.311.0.302",
        "0/24\u{200f}.113\u{200f}.0\u{200f}.203",
        "2O3.0.113.0/24",
        "203.O.ll3.0/24",
        "203.0.1x13.0/24",
        "203.0.113.0/2\u{2074}",
        "203.0.113.0/2x4",
        "20\u{417}.0.113.0/24",
        "203\u{b7}0\u{b7}113\u{b7}0/24",
        "203\u{3002}0.113.0/24",
        "203.0.113.0\u{29f8}24",
        "\u{662}\u{660}\u{663}.\u{660}.\u{661}.\u{660}/\u{662}\u{664}",
        "2001:db8:1\u{430}::/48",
        "2OO1:db8::/32",
        "2001\u{2236}db8\u{2236}\u{2236}/32",
    ] {
        assert!(is_disguised(&format!("We hold {text} too.")), "{text:?}");
    }
    for text in [
        "192.0.2.0/24, (192.0.2.0/25) v1.2.3.4/5 route6:2001:db8::/32 AS64496:2001:db8::/32 «192.0.2.0/24»",
        "前缀192.0.2.0/24。2027年，第1段2001:db8::/32 192.0.2.0/24，198.51.100.0/24 192.0.2.0/24¹ •192.0.2.0/24",
        "https://www.rfc-editor.org/rfc/rfc9323 https://portal.example.co.uk/login 24/12/2026 1•2•3•4•5 and/or",
        "\u{5d0}\u{5d1} \u{200f}192.0.2.0/24\u{200f}. Société—192.0.2.0/24 192.0.2.0/25/192.0.2.128/25",
    ] {
        assert!(!is_disguised(text), "{text:?}");
    }
}

#[test]
fn an_as_number_needs_its_label_and_a_name_its_whole_words() {
    for (text, expected) in [
        ("from AS64500.", true),
        ("(as64500)", true),
        ("ASN: 64500", true),
        ("AS number is\n64500", true),
        ("Autonomous System No. 64500", true),
        ("AS0.64500", true),
        ("Prefix\tOrigin AS\n192.0.2.0/24\t64500\n", true),
        ("such as 64500, in 64500 Anytown, Texas 64500", false),
        ("AS645001 AS164500 AS64500x Atlas64500", false),
        ("AS64501, ticket 64500", false),
    ] {
        assert_eq!(Mentions::of(text).asns().contains(&64500), expected, "{text:?}");
    }
    for text in ["Autonomous System Number (ASN): 64500", "ASN(s): 64500", "ASNs 1, 2 and 64500", "AS64500/AS1"] {
        assert!(Mentions::of(text).asns().contains(&64500), "{text:?}");
    }
    for (name, text, expected) in [
        ("Example Net", "We let EXAMPLE\n  net, and", true),
        ("ExampleNet B.V.", "to Exam-\nple Net B. V. only", true),
        ("Société Straße", "SOCIE\u{301}TE\u{301} STRASSE", true),
        ("示例网络", "授权示例网络公司", true),
        ("Example Net", "Example Networks", false),
        ("Example Net", "Counterexample Net", false),
        ("Cafe", "Cafe\u{301}", false),
        (" ", "anything", false),
    ] {
        assert_eq!(Mentions::of(text).has_name(name), expected, "{name:?} in {text:?}");
    }
}

#[test]
fn marks_lie_on_the_characters_as_they_were_written() {
    let text = "> Café\u{200b} Net: １９２.0.\n> 2.0/24 from AS64500\r\n";
    let chars: Vec<char> = text.chars().collect();
    let marked = marks::find(text, Some("café net")).into_iter().map(|(at, _)| String::from_iter(&chars[at]));
    assert_eq!(marked.collect::<Vec<_>>(), ["Café\u{200b} Net", "１９２.0.\n> 2.0/24", "AS64500"]);
}

#[test]
fn a_search_ends_when_it_is_told_to() {
    let (text, found) = ("192.0.2.0/24 ".repeat(9000), std::cell::Cell::new(0));
    Mentions::of_while(&text, &|| found.get() < 10).for_each(|_| found.set(found.get() + 1));
    assert_eq!(found.get(), 10);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_network_is_found_wherever_its_line_breaks(bits: u128, length in 16..=32u8, is_v4: bool, cut in 1..40usize) {
        let address = if is_v4 { IpAddr::from((bits as u32).to_be_bytes()) } else { (bits >> 3 | 1 << 125).to_be_bytes().into() };
        let network = IpNet::new(address, if is_v4 { length } else { length * 2 }).unwrap().trunc().to_string();
        let (start, end) = network.split_at(cut.min(network.len()));
        // What is left of these is a whole address by itself.
        prop_assume!(if is_v4 { start.contains('.') } else { cut > 5 || !end.starts_with(['2', '3']) });
        prop_assert_eq!(found(&format!("We hold {start}\n{end}, and say so.")), network);
    }

    #[test]
    fn no_text_panics(text in "([0-9a-f]{1,4}|[.:/ \n\t=>é–·-]|to|255|AS){0,40}") {
        is_disguised(&text);
        prop_assert!(marks::find(&text, Some("é 2")).iter().all(|(at, _)| at.end <= text.chars().count()));
        prop_assert!(Mentions::of(&text).all(|found| found.has_addresses() && !found.has_asns()));
    }
}
