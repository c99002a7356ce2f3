//! ROAs in JSON, wherever they are nested: every program lays them out differently.

use holdmark_objects::{Payload, Result};
use serde_json::{Map, Value};

use super::roa_table::has_address;
use super::roas::{Field, RoaList, UNREADABLE, UNUSABLE, krill_line, payload};

/// Lists of other things, and of ROAs that are not wanted.
const OTHER_PARTS: [&str; 8] = ["aspa", "provider", "bgpsec", "routerkey", "filter", "removed", "deleted", "withdrawn"];

pub(super) fn read(text: &str) -> Result<RoaList> {
    let mut list = RoaList::default();
    // Several documents in a row are JSON Lines.
    for document in serde_json::Deserializer::from_str(text).into_iter::<Value>() {
        walk(&document.map_err(|error| UNREADABLE.because(format!("The JSON is malformed: {error}.")))?, "", &mut list);
    }
    Ok(list)
}

fn scalar(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        Value::Number(number) => number.to_string().trim_end_matches(".0").into(),
        other => other.to_string(),
    }
}

fn field(object: &Map<String, Value>, wanted: Field) -> Option<String> {
    object.iter().find(|(name, _)| Field::named(name) == Some(wanted)).map(|(_, value)| scalar(value))
}

/// `asn` is that of an enclosing object, for layouts with several prefixes in a ROA. The parser limits the depth.
fn walk(value: &Value, asn: &str, list: &mut RoaList) {
    let row = list.rows.len() + list.unusable.len() + 1;
    match value {
        Value::Array(items) => items.iter().for_each(|item| walk(item, asn, list)),
        Value::Object(object) => {
            let own = field(object, Field::Asn);
            let asn = own.as_deref().unwrap_or(asn);
            if let Some(prefix) = field(object, Field::Prefix) {
                return list.push(row, || value.to_string(), entry(object, asn, &prefix));
            }
            for (name, inner) in object.iter().filter(|(name, _)| *name != "metadata") {
                if !OTHER_PARTS.iter().any(|part| name.to_lowercase().replace('_', "").contains(part)) {
                    walk(inner, asn, list);
                } else if inner.as_array().is_none_or(|items| !items.is_empty()) {
                    list.skip(&format!("\"{name}\""));
                }
            }
        }
        Value::String(text) if has_address(text) => {
            let unplaced = || Err(UNUSABLE.because("This address is not under a key such as \"prefix\"."));
            list.push(row, || text.clone(), krill_line(text).unwrap_or_else(unplaced));
        }
        _ => {}
    }
}

fn entry(object: &Map<String, Value>, asn: &str, prefix: &str) -> Result<Payload> {
    let max_length = field(object, Field::MaxLength);
    let found =
        payload(asn, prefix, &field(object, Field::Length).unwrap_or_default(), max_length.as_deref().unwrap_or(""))?;
    let others = object.iter().filter(|(name, _)| max_length.is_none() && Field::named(name).is_none());
    super::roa_table::check_no_other_length(found, others.map(|(name, value)| (name.as_str(), scalar(value))))
}
