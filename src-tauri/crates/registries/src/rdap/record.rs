//! A registry's record of an address block or of AS numbers (RFC 9083 sections 5.4 and 5.5).

use holdmark_objects::Resources;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

/// What a registry says, unsigned. All of its text is foreign.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct RegistryRecord {
    /// All that the record is for, which may be more or less than was asked.
    #[ts(type = "Array<string>")]
    pub resources: Resources,
    /// The registry's identifier for it.
    pub handle: Option<String>,
    /// The network's or the AS's own name.
    pub name: Option<String>,
    /// Such as "ASSIGNED PA", in the registry's words.
    pub kind: Option<String>,
    /// The names of its registrants.
    pub holders: Vec<String>,
    /// The record's own. Those of its contacts are left out, since others can edit them, and so are the server's notices.
    pub remarks: Vec<String>,
    /// The host that gave the answer.
    pub server: String,
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

impl RegistryRecord {
    /// `None` unless it says which resources it is for.
    pub(super) fn read(json: &[u8], server: &str) -> Option<Self> {
        let record: Value = serde_json::from_slice(json).ok()?;
        let text = |key: &str| record[key].as_str().map(str::to_owned);
        let range = match record["objectClassName"].as_str()? {
            // Some servers give each end with a length.
            "ip network" => {
                let [first, last] = ["startAddress", "endAddress"]
                    .map(|key| text(key)?.split('/').next()?.parse::<std::net::IpAddr>().ok());
                format!("{}-{}", first?, last?)
            }
            "autnum" => format!("AS{}-AS{}", record["startAutnum"].as_u64()?, record["endAutnum"].as_u64()?),
            _ => return None,
        };
        let is_registrant = |entity: &&Value| list(&entity["roles"]).iter().any(|role| role == "registrant");
        let lines = list(&record["remarks"]).iter().flat_map(|remark| list(&remark["description"]));
        Some(Self {
            resources: range.parse().ok()?,
            handle: text("handle"),
            name: text("name"),
            kind: text("type"),
            holders: list(&record["entities"]).iter().filter(is_registrant).filter_map(name_of).collect(),
            remarks: lines.filter_map(Value::as_str).map(str::to_owned).collect(),
            server: server.to_owned(),
        })
    }

    /// Such as "EXAMPLE-NET at rdap.example".
    pub fn label(&self) -> String {
        format!(
            "{:.80} at {}",
            self.name.as_deref().or(self.handle.as_deref()).unwrap_or("without a name"),
            self.server
        )
    }
}

/// From its jCard (RFC 7095), or else its handle.
fn name_of(entity: &Value) -> Option<String> {
    let full = list(&entity["vcardArray"][1]).iter().find(|property| property[0] == "fn").and_then(|it| it[3].as_str());
    full.filter(|name| !name.is_empty()).or(entity["handle"].as_str()).map(str::to_owned)
}
