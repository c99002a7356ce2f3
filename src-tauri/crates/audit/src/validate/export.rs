//! A validation as a CCR, and as the usual CSV of payloads.

use std::io::{self, BufWriter, Write};

use holdmark_formats::csv;
use holdmark_objects::Result;
use holdmark_objects::ccr::{Ccr, ManifestInstance, RouterKey};
use holdmark_system::files::{self, Output};

use super::Validation;

/// All five states, even when empty, as rpki-client writes them.
pub(super) fn ccr(validation: &Validation) -> Ccr {
    let trees = || validation.trees.iter().map(|(_, tree)| tree);
    let router =
        |key: &holdmark_validator::RouterKey| RouterKey { asn: key.asn, id: key.key_id, spki: key.spki.clone() };
    Ccr {
        produced_at: validation.at,
        manifests: Some(trees().flat_map(|tree| &tree.manifests).map(ManifestInstance::from).collect()),
        payloads: Some(trees().map(|tree| tree.payloads.as_slice()).collect::<Vec<_>>().concat()),
        aspas: Some(trees().flat_map(|tree| tree.aspas.iter().cloned()).collect()),
        anchors: Some(trees().filter_map(|tree| tree.key_id).collect()),
        router_keys: Some(trees().flat_map(|tree| &tree.router_keys).map(router).collect()),
    }
}

pub(super) fn write_vrps(validation: &Validation, mut output: Output) -> Result<()> {
    write_rows(validation, BufWriter::with_capacity(1 << 18, output.file()))
        .map_err(|error| files::unwritable(output.path(), &error))?;
    output.finish()
}

fn write_rows(validation: &Validation, mut file: impl Write) -> io::Result<()> {
    writeln!(file, "ASN,IP Prefix,Max Length,Trust Anchor")?;
    for (anchor, tree) in &validation.trees {
        // The name is the only text, so it alone is quoted, once.
        let cell = csv::cell(&anchor.name) + "\n";
        for payload in &tree.payloads {
            write!(file, "AS{},{},{},", payload.asn, payload.prefix, payload.max_length)?;
            file.write_all(cell.as_bytes())?;
        }
    }
    file.flush()
}
