//! What is kept of each letter that was written here, signed or not.

use holdmark_objects::{Resources, Timestamp};
use serde::{Deserialize, Serialize};

/// Internal: it never changes once it is stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LetterRecord {
    /// The serial number of its first checklist, or a random one if it is unsigned.
    pub id: String,
    /// Of its checklists, in hexadecimal.
    pub serials: Vec<String>,
    /// Who may announce the prefixes.
    pub authorised: String,
    /// From which AS numbers.
    pub origins: Vec<u32>,
    /// As it lists them, with any "up to".
    pub prefixes: Vec<String>,
    /// The same, with the holder's own AS numbers.
    pub resources: Resources,
    /// The holder's or the provider's.
    pub reference: Option<String>,
    /// The name that its checklists list it under.
    pub name: String,
    /// Of the PDF, in hexadecimal.
    pub sha256: String,
    /// By this computer's clock.
    pub written_at: Timestamp,
    /// As it says.
    pub expires_at: Timestamp,
    /// The user's name.
    pub by: String,
    /// The `id` of the letter whose place it takes.
    pub renews: Option<String>,
    /// What was typed, for writing it again. Only its writer reads this.
    pub draft: serde_json::Value,
}

impl LetterRecord {
    /// What lists call it.
    pub fn label(authorised: &str, reference: Option<&str>) -> String {
        format!("Letter to {authorised}{}", reference.map(|text| format!(" ({text})")).unwrap_or_default())
    }
}
