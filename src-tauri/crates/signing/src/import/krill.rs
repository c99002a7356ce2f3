//! Reads a CA's keys and certificates from a Krill data folder, without changing it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use holdmark_authority::{ImportedKey, KrillKey, KrillRole, KrillSource};
use holdmark_formats::input;
use holdmark_objects::{Action, Certificate, Fault, PrivateKey, Resources, Result, RsyncUri, text};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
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

/// One of the CAs in Krill's folder.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct KrillCa {
    /// Its name there.
    pub handle: String,
    /// Empty if it has no certificate yet, or cannot be read.
    #[ts(type = "Array<string>")]
    pub resources: Resources,
}

/// What is needed of `ca_objects/HANDLE.json`. The rest, which has every ROA, is passed over.
#[derive(Deserialize)]
struct Objects {
    classes: BTreeMap<String, Class>,
}

#[derive(Deserialize)]
struct Class {
    keys: Sets,
}

#[derive(Deserialize)]
struct Sets {
    current_set: Set,
    staging_set: Option<Set>,
    old_set: Option<Set>,
}

#[derive(Deserialize)]
struct Set {
    signing_cert: SigningCertificate,
    crl: Crl,
}

#[derive(Deserialize)]
struct SigningCertificate {
    base64: String,
    uri: String,
    ca_repository: String,
}

#[derive(Deserialize)]
struct Crl {
    name: String,
}

impl Set {
    fn certificate(&self) -> Result<Vec<u8>> {
        text::base64(&self.signing_cert.base64)
            .ok_or_else(|| LAYOUT.because("A certificate in Krill's folder is damaged."))
    }
}

fn classes(KrillSource { folder, handle }: &KrillSource) -> Result<impl Iterator<Item = Sets> + use<>> {
    let path = folder.join("ca_objects").join(format!("{handle}.json"));
    let unknown = |_| LAYOUT.because(format!("{} is not laid out as Krill 0.16 writes it.", path.display()));
    let objects: Objects = serde_json::from_slice(&input::read(&path, 1 << 30)?).map_err(unknown)?;
    Ok(objects.classes.into_values().map(|class| class.keys))
}

/// Every CA in the data folder, which may also be the `data` in `folder`.
fn sources(folder: &Path) -> Result<Vec<KrillSource>> {
    folder.read_dir().map_err(|error| input::unreadable(folder, &error))?;
    let data = [folder.to_owned(), folder.join("data")].into_iter().find(|data| data.join("ca_objects").is_dir());
    let data = data.ok_or_else(|| LAYOUT.because(format!("{} is not a Krill data folder.", folder.display())))?;
    let folder = std::path::absolute(&data).map_err(|error| input::unreadable(&data, &error))?;
    let source = |path: PathBuf| {
        let handle = input::file_name(&path).strip_suffix(".json")?.to_owned();
        Some(KrillSource { folder: folder.components().collect(), handle })
    };
    let all: Vec<_> = input::files_in(&data.join("ca_objects"))?.into_iter().filter_map(source).collect();
    LAYOUT.unless(!all.is_empty(), "This Krill has no CA.").map(|()| all)
}

/// Krill's CA is `chosen`, or else the one called `name`, or else the only one.
pub(super) fn choose(folder: &Path, chosen: Option<&str>, name: &str) -> Result<KrillSource> {
    let all = sources(folder)?;
    let only = all.first().filter(|_| chosen.is_none() && all.len() == 1);
    let names: Vec<&str> = all.iter().map(|source| &*source.handle).collect();
    let found = all.iter().find(|source| source.handle == chosen.unwrap_or(name)).or(only);
    found.cloned().ok_or_else(|| WHICH.because(format!("This Krill has the CAs {}.", names.join(", "))))
}

pub(super) fn list(folder: &Path) -> Result<Vec<KrillCa>> {
    let held = |source: &KrillSource| {
        classes(source)?.try_fold(Resources::default(), |all, sets| -> Result<_> {
            Ok(all.union(&Certificate::decode(&sets.current_set.certificate()?)?.resources.listed()))
        })
    };
    let ca = |source: KrillSource| KrillCa { resources: held(&source).unwrap_or_default(), handle: source.handle };
    Ok(sources(folder)?.into_iter().map(ca).collect())
}

/// The certificate of each of a CA's keys. No private key is read.
pub fn krill_keys(source: &KrillSource) -> Result<Vec<KrillKey>> {
    let of_class = |Sets { current_set, staging_set, old_set }| {
        let role = if staging_set.is_some() { KrillRole::Rolling } else { KrillRole::Current };
        [(current_set, role)]
            .into_iter()
            .chain(staging_set.into_iter().chain(old_set).map(|set| (set, KrillRole::Other)))
    };
    classes(source)?
        .flat_map(of_class)
        .map(|(set, role)| Ok(KrillKey { certificate: set.certificate()?, role }))
        .collect()
}

/// The key in charge of each resource class.
pub(super) fn read(source: &KrillSource) -> Result<Vec<ImportedKey>> {
    let import = |Sets { current_set: set, .. }| {
        let (certificate, directory): (_, RsyncUri) = (set.certificate()?, set.signing_cert.ca_repository.parse()?);
        Ok(ImportedKey {
            key: read_key(&source.folder.join("keys").join(Certificate::decode(&certificate)?.key_id.to_string()))?,
            certificate,
            certificate_uri: set.signing_cert.uri.parse()?,
            crl_uri: directory.join(&set.crl.name)?,
            inherited: Resources::default(),
        })
    };
    let keys: Vec<_> = classes(source)?.map(import).collect::<Result<_>>()?;
    let uncertified = NO_KEY.because("Krill's CA has no certificate.").with_remedy("Enrol it in Krill first.");
    if keys.is_empty() { Err(uncertified) } else { Ok(keys) }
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
