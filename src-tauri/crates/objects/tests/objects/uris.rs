//! No address that parses can leave its folder or pass for an option of rsync.

use holdmark_objects::{HttpsUri, RsyncUri};

#[test]
fn dangerous_rsync_addresses_are_refused() {
    for rest in [
        "",
        "host",
        "host/",
        "/repo/a",
        "-e/repo/a",
        "../repo/a",
        "user@host/repo/a",
        "host:x/repo/a",
        "host:99999/repo/a",
        "[zz]/repo/a",
        "host/repo/../a",
        "host/repo/./a",
        "host/repo//a",
        "host/repo/...",
        "host/repo/a\\b",
        "host/repo/*",
        "host/repo/a b",
        "host/repo/a\nb",
        "host/repo/é",
    ] {
        assert_eq!(format!("rsync://{rest}").parse::<RsyncUri>().unwrap_err().code, "uri.rsync", "{rest:?}");
    }
}

#[test]
fn only_scheme_and_host_lose_their_case() {
    let uri: RsyncUri = "RSYNC://RPKI.Example:8873/Repo/A.roa".parse().unwrap();
    assert_eq!(
        (uri.host_and_port(), uri.split()),
        (("rpki.example", 8873), ("rsync://rpki.example:8873/Repo/", "A.roa"))
    );
    assert_eq!("rsync://[2001:db8::1]/repo/".parse::<RsyncUri>().unwrap().host_and_port(), ("2001:db8::1", 873));
    assert_eq!("https://RPKI.example/N.xml".parse::<HttpsUri>().unwrap().host_and_port(), ("rpki.example", 443));
    assert!("https://rpki.example@other.example/".parse::<HttpsUri>().is_err());
}
