//! Internal: pages that are saved for people to read: no script, and nothing to load.

use std::fmt::Display;

use holdmark_objects::{escape, text};

const HEAD: &str = r#"<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: #1c2128; background: #fff }
h1 { border-left: 6px solid; padding-left: .75rem } h2 { font-size: 1.1rem; margin-top: 2rem }
.valid { color: #146c36 } .invalid { color: #b3261e } .undetermined { color: #855400 } .practice { color: #6941a5 }
table { border-collapse: collapse; width: 100% } th { text-align: left; white-space: nowrap }
th, td { border-bottom: 1px solid #d8dde3; padding: .35rem .75rem .35rem 0; vertical-align: top } td { overflow-wrap: anywhere }
</style>
"#;

/// Every piece of text enters the page through here.
pub fn element(tag: &str, content: impl Display) -> String {
    let escaped = escape::xml_attribute(&text::printable(&content.to_string()));
    format!("<{tag}>{escaped}</{}>", tag.split(' ').next().unwrap_or(tag))
}

/// Nothing at all if there are no rows.
pub fn table<const N: usize>(title: &str, header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: String = rows.map(|row| format!("<tr>{}</tr>\n", row.map(|cell| element("td", cell)).concat())).collect();
    if rows.is_empty() {
        return rows;
    }
    format!(
        "{}<table><tr>{}</tr>\n{rows}</table>\n",
        element("h2", title),
        header.map(|cell| element("th", cell)).concat()
    )
}

/// A row for each label that has a value.
pub fn facts<const N: usize>(facts: [(&str, Option<String>); N]) -> String {
    let row =
        |(label, value): (_, Option<_>)| Some(format!("<tr>{}{}</tr>\n", element("th", label), element("td", value?)));
    format!("<table>{}</table>\n", facts.into_iter().filter_map(row).collect::<String>())
}

/// `parts` come from the other functions here.
pub fn page(title: &str, parts: &[String]) -> String {
    format!("{HEAD}{}\n{}\n</html>\n", element("title", title), parts.concat())
}
