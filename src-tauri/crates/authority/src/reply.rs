//! What a parent's or a repository's HTTP status means.

use holdmark_objects::{Fault, Result, text};

const BUSY: Fault =
    Fault::unreachable("server.unavailable", "Try again later. What has been decided waits for the next sync.");
pub(crate) const TIMED_OUT: Fault = Fault::unreachable(
    "server.timed-out",
    "Try again on a faster line. What has been decided waits for the next sync, which sends it in smaller parts.",
);
pub(crate) const TOO_LARGE: Fault = Fault::refused(
    "server.too-large",
    "Not even the smallest batch fits. Ask the operator of the server, or of the proxy before it, to take larger requests.",
);
const REFUSED: Fault = Fault::refused(
    "server.refused",
    "Check that the server still knows this CA, and that its response XML is the current one.",
);
/// Krill 0.16 does not answer 413, but 400 with this label.
const KRILL_TOO_LARGE: &str = "api-post-body-exceeds-limit";

/// Internal: the body that a [`Transport`](crate::Transport) is to return, or its problem.
pub fn read_reply(uri: &str, status: u16, body: Vec<u8>) -> Result<Vec<u8>> {
    // Some servers send a signed refusal with an error status, and it says more than the status does.
    if status == 200 || holdmark_protocol::Sealed::decode(&body).is_ok() {
        return Ok(body);
    }
    let (fault, meaning) = match status {
        413 => (TOO_LARGE, "finds the request too large"),
        400 if String::from_utf8_lossy(&body).contains(KRILL_TOO_LARGE) => (TOO_LARGE, "finds the request too large"),
        429 => (BUSY, "asks for fewer requests"),
        408 => (TIMED_OUT, "gave up waiting for the request"),
        500.. => (BUSY, "is not working at the moment"),
        _ => (REFUSED, "refused the request"),
    };
    Err(fault.because(format!("{uri} {meaning} (HTTP {}).{}", status, gist(&body))))
}

/// The first words of an error page, without its markup.
fn gist(body: &[u8]) -> String {
    let page = String::from_utf8_lossy(&body[..body.len().min(8192)]);
    // Krill's errors are JSON.
    let json = serde_json::from_str::<serde_json::Value>(&page).unwrap_or_default();
    let page = json["msg"].as_str().unwrap_or(&page);
    let mut pieces = page.split('<');
    let (start, tagged) = (pieces.next(), pieces.filter_map(|piece| piece.split_once('>')));
    let shown = tagged.filter(|(tag, _)| !tag.starts_with("style") && !tag.starts_with("script")).map(|(_, text)| text);
    match start.into_iter().chain(shown).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ") {
        words if words.is_empty() => words,
        words => format!(" It says: {:.200}", text::printable(&words)),
    }
}
