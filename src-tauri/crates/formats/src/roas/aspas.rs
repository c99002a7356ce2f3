//! The ASPAs in a list of ROAs: lines such as `ASPA AS64496 => AS64500`, or JSON's `aspas`.

use holdmark_objects::{Providers, Result};
use holdmark_routes::AspaInput;

use super::ledger::Ledger;
use super::tree::Node;
use super::words::{fold, has_address};
use crate::comments::split_comment;

/// One entry, whether or not it can be used.
#[derive(Clone, Debug)]
pub(super) struct AspaRow {
    /// The line; in JSON, the count of the entry.
    pub(super) row: usize,
    pub(super) text: String,
    pub(super) read: Result<Providers>,
}

fn push(row: usize, customer: &str, providers: &str, ledger: &mut Ledger) {
    let read = AspaInput { customer: customer.into(), providers: providers.into() }.parse();
    ledger.aspas().push(AspaRow { row, text: format!("{:.120}", format!("{customer} => {providers}")), read });
}

/// Takes the lines that start with `ASPA` out of the text. The others keep their numbers.
pub(super) fn take_lines(text: String, ledger: &mut Ledger) -> String {
    if !text.contains("ASPA ") {
        return text;
    }
    let keep = |(row, line): (usize, &str)| {
        let aspa = split_comment(line).0.trim_start().strip_prefix("ASPA ").filter(|rest| !has_address(rest));
        let Some((customer, providers)) = aspa.and_then(|rest| rest.split_once("=>")) else {
            return format!("{line}\n");
        };
        push(row, customer.trim(), providers.trim(), ledger);
        "\n".into()
    };
    (1..).zip(text.lines()).map(keep).collect()
}

/// As `roa list`, Krill and validators write them. An entry of another shape cannot be used.
pub(super) fn take_list(entries: &[Node<'_>], ledger: &mut Ledger) {
    ledger.aspas();
    for (row, entry) in (1..).zip(entries) {
        let members = if let Node::Object(members) = entry { &members[..] } else { &[] };
        let value = |start: &str| {
            let found = members.iter().filter(|(key, _)| fold(key).starts_with(start));
            found.map(|(_, node)| flat(node)).collect::<Vec<_>>().join(" ")
        };
        push(row, &value("customer"), &value("provider"), ledger);
    }
}

fn flat(node: &Node<'_>) -> String {
    match node {
        Node::Value(text) => text.to_string(),
        Node::List(items) => items.iter().map(flat).collect::<Vec<_>>().join(" "),
        Node::Object(_) => "{…}".into(),
    }
}
