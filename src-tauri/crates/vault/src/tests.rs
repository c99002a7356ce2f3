use std::cell::RefCell;
use std::collections::HashMap;

use holdmark_objects::{Problem, Result};
use holdmark_system::keyring::{Dialogs, MISSING, NO_ENTRY};
use zeroize::Zeroizing;

use crate::{Compartment, KeyProtection, Protection, Purpose, Shelf, Warden};

#[derive(Default)]
struct Stored(RefCell<Option<String>>);

impl Shelf for Stored {
    fn protection(&self) -> Result<Option<Protection>> {
        Ok(self.0.borrow().as_deref().map(|json| serde_json::from_str(json).unwrap()))
    }

    fn settle(&self, protection: &Protection) -> Result<()> {
        self.0.borrow_mut().get_or_insert(serde_json::to_string(protection).unwrap());
        Ok(())
    }
}

/// A user with a passphrase, or else with a keyring. It notes all that it is asked for.
#[derive(Default)]
struct User {
    passphrase: Option<&'static str>,
    keyring: RefCell<HashMap<String, String>>,
    asked: RefCell<Vec<String>>,
}

impl User {
    fn typing(passphrase: &'static str) -> Self {
        Self { passphrase: Some(passphrase), ..Self::default() }
    }
}

impl Warden for User {
    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>> {
        self.asked.borrow_mut().push(format!("{purpose:?}"));
        self.passphrase.map(|words| Zeroizing::new(words.into())).ok_or_else(Problem::cancelled)
    }

    fn has_passphrase(&self) -> bool {
        false
    }

    fn is_attended(&self) -> bool {
        true
    }

    fn store(&self, account: &str, secret: Zeroizing<String>) -> Result<()> {
        MISSING.unless(self.passphrase.is_none(), "")?;
        self.keyring.borrow_mut().insert(account.into(), secret.to_string());
        Ok(())
    }

    fn load(&self, account: &str, _: Dialogs) -> Result<Zeroizing<String>> {
        self.asked.borrow_mut().push(account.into());
        self.keyring.borrow().get(account).cloned().map(Zeroizing::new).ok_or_else(|| NO_ENTRY.because(""))
    }
}

fn code(compartment: &'static str, shelf: &Stored, user: &User) -> Option<String> {
    Compartment::new(compartment).unlock(shelf, user).err().map(|problem| problem.code.into())
}

#[test]
fn opening_one_compartment_neither_asks_for_nor_opens_another() {
    let (user, keys, proxy) = (User::default(), Stored::default(), Stored::default());
    let sealed = Compartment::new("master key").unlock(&keys, &user).unwrap().seal(b"a", b"a CA's key").unwrap();
    let password = Compartment::new("proxy").unlock(&proxy, &user).unwrap().seal(b"a", b"secret").unwrap();
    assert_eq!(keys.protection().unwrap().unwrap().kind(), KeyProtection::Keyring);

    user.asked.take();
    let key = Compartment::new("proxy").unlock(&proxy, &user).unwrap();
    assert!(matches!(&user.asked.take()[..], [only] if only.starts_with("proxy-")));
    assert_eq!(*key.open(b"a", &password).unwrap(), b"secret");
    assert!(key.open(b"a", &sealed).is_none());
    assert_eq!(code("proxy", &keys, &user).unwrap(), "keyring.no-entry", "the record of another");
}

#[test]
fn one_passphrase_for_two_compartments_gives_two_keys_and_is_asked_for_each() {
    let (user, shelves) = (User::typing("several words"), [Stored::default(), Stored::default()]);
    let [keys, proxy] = ["master key", "proxy"].map(Compartment::new);
    let sealed = keys.unlock(&shelves[0], &user).unwrap().seal(b"a", b"a CA's key").unwrap();
    assert!(proxy.unlock(&shelves[1], &user).unwrap().open(b"a", &sealed).is_none());
    assert!(keys.unlock(&shelves[0], &user).unwrap().open(b"a", &sealed).is_some());
    assert_eq!(user.asked.take(), ["Protect", "Protect"], "an open one is not asked for again");

    assert_eq!(code("master key", &shelves[0], &user), None);
    assert_eq!(user.asked.take(), ["Unlock"]);
    assert_eq!(code("master key", &shelves[0], &User::typing("other words")).unwrap(), "passphrase.wrong");
}

#[test]
fn a_process_that_loses_the_race_for_the_first_key_takes_the_winners() {
    struct Raced<'a>(&'a Stored, &'a User);
    impl Shelf for Raced<'_> {
        fn protection(&self) -> Result<Option<Protection>> {
            self.0.protection()
        }

        fn settle(&self, protection: &Protection) -> Result<()> {
            Compartment::new("proxy").unlock(self.0, self.1)?;
            self.0.settle(protection)
        }
    }
    let (user, shelf) = (User::default(), Stored::default());
    let sealed = Compartment::new("proxy").unlock(&Raced(&shelf, &user), &user).unwrap().seal(b"", b"x").unwrap();
    assert_eq!(user.keyring.borrow().len(), 2);
    assert!(Compartment::new("proxy").unlock(&shelf, &user).unwrap().open(b"", &sealed).is_some());
}

#[test]
fn a_secret_opens_only_whole_and_under_its_label() {
    let key = Compartment::new("proxy").unlock(&Stored::default(), &User::default()).unwrap();
    let sealed = key.seal(b"one", b"secret").unwrap();
    assert!(key.open(b"two", &sealed).is_none());
    for index in 0..sealed.len() {
        let mut changed = sealed.clone();
        changed[index] ^= 1;
        assert!(key.open(b"one", &changed).is_none() && key.open(b"one", &sealed[..index]).is_none(), "{index}");
    }
}
