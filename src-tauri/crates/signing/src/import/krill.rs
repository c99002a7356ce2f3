//! Reads a CA's current keys and certificates from a Krill data folder, without changing it.

use std::path::{Path, PathBuf};

use holdmark_authority::ImportedKey;
use holdmark_formats::input;
use holdmark_objects::{Action, Certificate, Fault, PrivateKey, Resources, Result, RsyncUri, text};
use serde_json::Value;
use zeroize::Zeroizing;

pub(crate) const LAYOUT: Fault = Fault::refused(
    "import.not-krill",
    "Give Krill's data folder, which has `keys` and `ca_objects` in it, or use --key and --cert.",
)
.action(Action::ChooseKrillFolder);
pub(crate) const WHICH: Fault =
    Fault::local("import.which-ca", "Use one of these as the name, or choose it with --krill-ca.")
        .action(Action::ChooseKrillCa);
const NO_KEY: Fault = Fault::refused("import.no-key", "A key in a hardware module cannot be imported.");

/// One key for each resource class. Krill's CA is `chosen`, or else the one called `name`, or else the only one.
pub(super) fn read(folder: &Path, chosen: Option<&str>, name: &str) -> Result<Vec<ImportedKey>> {
    folder.read_dir().map_err(|error| input::unreadable(folder, &error))?;
    let data = [folder.to_owned(), folder.join("data")].into_iter().find(|data| data.join("ca_objects").is_dir());
    let data = data.ok_or_else(|| LAYOUT.because(format!("{} is not a Krill data folder.", folder.display())))?;
    let path = choose(input::files_in(&data.join("ca_objects"))?, chosen, name)?;
    let unknown = || LAYOUT.because(format!("{} is not laid out as Krill 0.16 writes it.", path.display()));
    let objects: Value = serde_json::from_slice(&input::read(&path, 1 << 30)?).map_err(|_| unknown())?;
    let mut keys = Vec::new();
    for class in objects["classes"].as_object().ok_or_else(unknown)?.values() {
        let set = &class["keys"]["current_set"];
        let field = |object: &str, name: &str| set[object][name].as_str().ok_or_else(unknown);
        let der = text::base64(field("signing_cert", "base64")?).ok_or_else(unknown)?;
        let directory: RsyncUri = field("signing_cert", "ca_repository")?.parse()?;
        keys.push(ImportedKey {
            key: read_key(&data.join("keys").join(Certificate::decode(&der)?.key_id.to_string()))?,
            certificate: der,
            certificate_uri: field("signing_cert", "uri")?.parse()?,
            crl_uri: directory.join(field("crl", "name")?)?,
            inherited: Resources::default(),
        });
    }
    let uncertified = NO_KEY.because("Krill's CA has no certificate yet.").with_remedy("Enrol it in Krill first.");
    if keys.is_empty() { Err(uncertified) } else { Ok(keys) }
}

fn choose(mut files: Vec<PathBuf>, chosen: Option<&str>, name: &str) -> Result<PathBuf> {
    files.retain(|path| path.extension() == Some("json".as_ref()));
    LAYOUT.unless(!files.is_empty(), "This Krill has no CA.")?;
    let names: Vec<_> = files.iter().map(|path| path.file_stem().unwrap_or_default().to_string_lossy()).collect();
    let only = (chosen.is_none() && files.len() == 1).then_some(0);
    let index = names.iter().position(|found| found == chosen.unwrap_or(name)).or(only);
    let index = index.ok_or_else(|| WHICH.because(format!("This Krill has the CAs {}.", names.join(", "))))?;
    Ok(files[index].clone())
}

/// A JSON string of base64, or in older versions plain PEM.
fn read_key(path: &Path) -> Result<PrivateKey> {
    if path.try_exists().is_ok_and(|exists| !exists) {
        return Err(NO_KEY.because(format!("Krill's key {} is not there.", path.display())));
    }
    let bytes = Zeroizing::new(input::read(path, input::TEXT_LIMIT)?);
    let quoted = serde_json::from_slice::<String>(&bytes).ok().map(Zeroizing::new);
    let key = quoted.as_ref().map_or(bytes.as_slice(), |text| text.as_bytes());
    PrivateKey::import(key, || Err(NO_KEY.because("The key is encrypted.")))
        .map_err(|problem| problem.about(path.display()))
}
