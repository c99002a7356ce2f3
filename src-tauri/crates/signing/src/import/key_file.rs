//! Reads a key and its certificate from files: PEM, DER or PKCS #12.

use std::path::Path;

use holdmark_formats::input;
use holdmark_objects::{Action, Certificate, Fault, MAX_OBJECT_BYTES, PrivateKey, Problem, Result, text};
use p12_keystore::Pkcs12Archive;
use p12_keystore::error::Error;
use zeroize::Zeroizing;

const NO_CERTIFICATE: Fault = Fault::refused("import.no-certificate", "Give the CA's own resource certificate too.");
const UNREADABLE: Fault = Fault::refused("key.unreadable", "Export the key again, as PKCS #12 or as PEM.");
const WRONG_PASSPHRASE: Fault =
    Fault::refused("key.wrong-passphrase", "Give the passphrase that this key file was encrypted with.")
        .action(Action::RetypePassphrase);

/// What a file holds, by its look alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holds {
    Key,
    Certificate,
    Both,
}

/// A key with its certificate, and that in DER.
pub(super) type Pair = (PrivateKey, Certificate, Vec<u8>);
type Ask<'a> = &'a dyn Fn() -> Result<Zeroizing<String>>;

/// A SEQUENCE that begins with version 3 (RFC 7292 section 4). No key and no certificate does.
fn is_pkcs12(bytes: &[u8]) -> bool {
    let [0x30, length, rest @ ..] = bytes else { return false };
    rest.get(usize::from(length.saturating_sub(0x80))..).is_some_and(|content| content.starts_with(&[2, 1, 3]))
}

fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    input::read(path, MAX_OBJECT_BYTES as u64).map(Zeroizing::new)
}

fn certificate_in(bytes: &[u8]) -> Vec<u8> {
    text::unarmour(bytes, "CERTIFICATE").unwrap_or_else(|| bytes.to_vec())
}

/// `None` for any other file. No passphrase is asked for.
pub(super) fn holds(path: &Path) -> Result<Option<Holds>> {
    let bytes = read(path)?;
    let is_certificate = Certificate::decode(&certificate_in(&bytes)).is_ok();
    let key = PrivateKey::import(&bytes, || Err(Problem::cancelled()));
    Ok(match (key.is_ok() || key.is_err_and(|problem| problem.is_cancelled()), is_certificate) {
        _ if is_pkcs12(&bytes) => Some(Holds::Both),
        (true, true) => Some(Holds::Both),
        (true, false) => Some(Holds::Key),
        (false, is_certificate) => is_certificate.then_some(Holds::Certificate),
    })
}

/// The two paths may be one. `ask` gives the passphrase of whatever is encrypted.
pub(super) fn read_pair(key_path: &Path, certificate_path: &Path, ask: Ask<'_>) -> Result<Pair> {
    let about =
        |path: &Path, problem: Problem| if problem.is_cancelled() { problem } else { problem.about(path.display()) };
    let (bytes, is_one) = (read(key_path)?, key_path == certificate_path);
    let bundle =
        is_pkcs12(&bytes).then(|| open(&bytes, ask)).transpose().map_err(|problem| about(key_path, problem))?;
    let keys: Result<Vec<PrivateKey>> = match &bundle {
        Some(bundle) => bundle.keys.iter().map(|bag| PrivateKey::from_der(bag.key.as_der())).collect(),
        None => PrivateKey::import(&bytes, ask).map(|key| vec![key]),
    };
    let mut keys = keys.map_err(|problem| about(key_path, problem))?;
    UNREADABLE.unless(!keys.is_empty(), &format!("{} has no private key in it.", key_path.display()))?;

    let bytes = if is_one { bytes } else { read(certificate_path)? };
    let bundle = match bundle.filter(|_| is_one) {
        None if is_pkcs12(&bytes) => Some(open(&bytes, ask).map_err(|problem| about(certificate_path, problem))?),
        bundle => bundle,
    };
    let lacking =
        || NO_CERTIFICATE.because(format!("{} has no resource certificate for the key.", certificate_path.display()));
    let Some(bundle) = bundle else {
        let der = certificate_in(&bytes);
        let certificate = Certificate::decode(&der).map_err(|problem| match is_one {
            true => lacking(),
            false => about(certificate_path, problem).with_remedy("Give the CA's own resource certificate."),
        })?;
        return Ok((keys.swap_remove(0), certificate, der));
    };
    let pair = |der: &[u8]| {
        let certificate = Certificate::decode(der).ok()?;
        let index = keys.iter().position(|key| key.public().id() == certificate.key_id)?;
        Some((index, certificate, der.to_vec()))
    };
    let pairs = bundle.certs.iter().filter_map(|bag| pair(bag.cert.as_der()));
    let (index, certificate, der) = pairs.max_by_key(|(_, found, _)| found.validity.start).ok_or_else(lacking)?;
    Ok((keys.swap_remove(index), certificate, der))
}

/// Many have no passphrase, so none is asked for until that has failed.
fn open(bytes: &[u8], ask: Ask<'_>) -> Result<Pkcs12Archive> {
    let is_locked = |error: &Error| matches!(error, Error::MacError(_) | Error::UnpadError | Error::Pkcs5Error(_));
    let opened = match Pkcs12Archive::from_pkcs12(bytes, "") {
        Err(error) if is_locked(&error) => Pkcs12Archive::from_pkcs12(bytes, &ask()?),
        opened => opened,
    };
    opened.map_err(|error| match is_locked(&error) {
        true => WRONG_PASSPHRASE.because("The passphrase does not open this PKCS #12 file."),
        false => {
            UNREADABLE.because("This PKCS #12 file is damaged, or is encrypted in a way that Holdmark does not read.")
        }
    })
}
