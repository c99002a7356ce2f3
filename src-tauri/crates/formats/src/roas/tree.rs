//! ROAs in JSON or XML, wherever they are nested: every program lays them out differently.

use std::borrow::Cow;
use std::collections::HashMap;

use holdmark_objects::Result;

use super::ledger::Ledger;
use super::route::{Field, Route, UNUSABLE};
use super::words::{fold, has_address, is_former, is_removal, number, split};
use super::{Meaning, aspas, line};
use crate::table::TOO_LARGE;

/// The whole RPKI, as validators write it, is about five million.
const MAX_VALUES: usize = 6_000_000;
/// Of one entry, with those of the objects around it.
const MAX_FIELDS: usize = 256;

/// Parts of the names of lists that hold other things than wanted ROAs.
const OTHER_LISTS: &str = "aspa provider bgp routerkey filter remove delete withdraw announce prefixlist nonfunc \
    suggest notfound invalid stale disallow redundant notheld permissive";

/// Keys keep their order and their repeats, so that a repeated one cannot hide the other.
pub(super) enum Node<'a> {
    /// Empty for `null`.
    Value(Cow<'a, str>),
    List(Box<[Node<'a>]>),
    Object(Box<[(Cow<'a, str>, Node<'a>)]>),
}

/// A document's values are counted before any memory is spent on them.
pub(super) fn check_count(values: usize) -> Result<()> {
    TOO_LARGE.unless(values <= MAX_VALUES, "The list has more values than the limit of 6,000,000, or half that in XML.")
}

impl Node<'_> {
    fn has_address(&self) -> bool {
        match self {
            Self::Value(text) => has_address(text),
            Self::List(items) => items.iter().any(Self::has_address),
            Self::Object(members) => members.iter().any(|(key, inner)| has_address(key) || inner.has_address()),
        }
    }

    fn is_empty(&self) -> bool {
        match self {
            Self::Value(text) => text.is_empty(),
            Self::List(items) => items.is_empty(),
            Self::Object(members) => members.is_empty(),
        }
    }
}

pub(super) fn read(documents: &[Node<'_>], ledger: &mut Ledger) -> Result<()> {
    let mut walk = Walk { ledger, meanings: HashMap::new() };
    documents.iter().try_for_each(|document| walk.node("", document, &[]))
}

struct Walk<'a> {
    ledger: &'a mut Ledger,
    meanings: HashMap<&'a str, Meaning>,
}

impl<'a> Walk<'a> {
    fn meaning(&mut self, key: &'a str) -> Meaning {
        if self.meanings.len() > 10_000 {
            self.meanings.clear();
        }
        *self.meanings.entry(key).or_insert_with(|| Meaning::of(key))
    }

    /// `around` is what the enclosing objects say. The parsers limit the depth.
    fn node(&mut self, key: &'a str, node: &'a Node<'a>, around: &[Field<'a>]) -> Result<()> {
        match node {
            Node::List(items) => items.iter().try_for_each(|item| self.node(key, item, around)),
            Node::Object(members) => self.object(members, around),
            Node::Value(text) if !has_address(text) => Ok(()),
            Node::Value(value) if self.meaning(key) == Meaning::Prefix && !value.contains("=>") => {
                self.entry(&[around, &[Field { name: key, meaning: Meaning::Prefix, value }]].concat(), None)
            }
            Node::Value(text) => {
                let is_alone = around.iter().all(|field| !field.meaning.is_part());
                let placed = UNUSABLE
                    .unless(is_alone && text.contains("=>"), "This address is not under a key such as \"prefix\".");
                self.ledger.push(self.ledger.next_entry(), text, placed.and_then(|()| line::read(text)))
            }
        }
    }

    fn object(&mut self, members: &'a [(Cow<'a, str>, Node<'a>)], around: &[Field<'a>]) -> Result<()> {
        let (mut own, mut inner) = (Vec::new(), Vec::new());
        for (key, node) in members {
            let meaning = self.meaning(key);
            if let ("aspas", Node::List(entries)) = (&**key, node) {
                aspas::take_list(entries, self.ledger);
            }
            match node {
                _ if has_address(key) => {
                    self.ledger.push(
                        self.ledger.next_entry(),
                        key,
                        Err(UNUSABLE.because("This address is a key, not a value.")),
                    )?;
                }
                Node::Value(value) => own.push(Field { name: key, meaning, value: value.trim() }),
                _ if meaning == Meaning::Observed => own.push(Field { name: key, meaning, value: "…" }),
                _ if key == "metadata" || node.is_empty() => {}
                _ => inner.push((&**key, node)),
            }
            TOO_LARGE
                .unless(own.len() + around.len() <= MAX_FIELDS, "An entry has more keys than the limit of 256.")?;
        }
        let is_entry = own.iter().any(|field| field.meaning == Meaning::Prefix && !field.value.is_empty());
        // What Krill and Routinator list inside a ROA only repeats it, or names announcements.
        inner.retain(|(key, _)| !is_entry || self.meaning(key) != Meaning::Unrelated);
        inner.retain(|(key, _)| {
            !is_other_list(key) || {
                self.ledger.skip(&format!("\"{key}\""));
                false
            }
        });
        let (holders, aside): (Vec<_>, Vec<_>) = inner.into_iter().partition(|(_, node)| node.has_address());
        for (key, node) in aside {
            self.gather_aside(key, node, &mut own);
        }
        // A nearer AS or maximum length overrules one further out.
        let is_overruled = |outer: &&Field<'a>| {
            outer.meaning.is_part() && own.iter().any(|field| field.meaning == outer.meaning && !field.value.is_empty())
        };
        let mut fields: Vec<_> = around.iter().filter(|outer| !is_overruled(outer)).copied().collect();
        if is_entry {
            fields.extend(own);
            return self.entry(&fields, holders.first().map(|(key, _)| *key));
        }
        for field in own {
            match field.meaning {
                Meaning::Unknown if has_address(field.value) => self.unplaced(field)?,
                // An enclosing object's own flags and remarks are about the document.
                Meaning::Unknown
                    if number(field.value).is_none()
                        && field.value.starts_with(char::is_alphabetic)
                        && field.value.len() <= 5 => {}
                _ => fields.push(field),
            }
        }
        holders.into_iter().try_for_each(|(key, node)| self.node(key, node, &fields))
    }

    /// An object without an address, such as `"defaults": {…}`, cannot give a ROA a part, but may well mean to.
    fn gather_aside(&mut self, key: &'a str, node: &'a Node<'a>, fields: &mut Vec<Field<'a>>) {
        match node {
            Node::List(items) => items.iter().for_each(|item| self.gather_aside(key, item, fields)),
            Node::Object(members) if self.meaning(key) == Meaning::MaxLength => {
                members.iter().for_each(|(_, inner)| self.gather_aside(key, inner, fields));
            }
            Node::Object(members) => members.iter().for_each(|(key, inner)| self.gather_aside(key, inner, fields)),
            Node::Value(value) => {
                let meaning = match self.meaning(key) {
                    Meaning::MaxLength | Meaning::Unknown | Meaning::Remark => Meaning::Remark,
                    flag @ (Meaning::Enabled | Meaning::Disabled) => flag,
                    _ => return,
                };
                if fields.len() < 2 * MAX_FIELDS {
                    fields.push(Field { name: key, meaning, value });
                }
            }
        }
    }

    fn unplaced(&mut self, Field { name, value, .. }: Field<'a>) -> Result<()> {
        let read = if value.contains("=>") {
            line::read(value)
        } else {
            Err(UNUSABLE.because(format!("This address is under \"{name:.40}\", not under a key such as \"prefix\".")))
        };
        self.ledger.push(self.ledger.next_entry(), value, read)
    }

    /// `holder` is the key of something inside the entry that has addresses of its own.
    fn entry(&mut self, fields: &[Field<'a>], holder: Option<&str>) -> Result<()> {
        let row = self.ledger.next_entry();
        if row <= 1000 {
            fields.iter().for_each(|field| self.ledger.column(None, field.name, field.meaning, field.value));
        }
        let read = match holder {
            Some(key) => Err(UNUSABLE.because(format!("The entry has further addresses under \"{key:.40}\"."))),
            None => Route::from_fields(fields),
        };
        if read.is_ok() {
            return self.ledger.push(row, "", read);
        }
        let shown = fields
            .iter()
            .filter(|field| field.meaning.is_part())
            .map(|field| format!("{:.20}: {:.50}", field.name, field.value));
        let text = shown.collect::<Vec<_>>().join(", ");
        if fields.iter().any(|field| field.meaning == Meaning::Status && field.value.starts_with("announcement_")) {
            self.ledger.skip(&format!("an announcement, {text}"));
            return Ok(());
        }
        self.ledger.push(row, &text, read)
    }
}

fn is_other_list(key: &str) -> bool {
    let name = fold(key);
    OTHER_LISTS.split(' ').any(|part| name.contains(part)) || split(key).any(|word| is_removal(&word)) || is_former(key)
}
