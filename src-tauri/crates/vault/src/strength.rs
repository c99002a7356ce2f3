//! Tells a passphrase that anyone with a copy of the file would soon guess.

use std::collections::HashSet;

use holdmark_objects::{Action, Fault, Problem, Result};

pub(crate) const WEAK: Fault =
    Fault::refused("passphrase.weak", "Choose one of at least 12 characters, such as four unrelated words.")
        .action(Action::RetypePassphrase);

/// Why a passphrase will not do, if it is short, or long only through repeats and runs such as `1234`.
pub(crate) fn weakness(passphrase: &str) -> Option<Problem> {
    let all: Vec<u32> = passphrase.to_lowercase().chars().map(u32::from).collect();
    let leaps = all.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) > 1).count();
    let is_weak = all.len() < 12 || leaps < 8 || all.iter().collect::<HashSet<_>>().len() < 6;
    is_weak.then(|| WEAK.because("The passphrase is too easy to guess: it needs 12 or more varied characters."))
}

/// A weak one is refused while someone is there to type another. From a file it is only a warning.
pub fn check_new(passphrase: &str, is_typed: bool) -> Result<Option<Problem>> {
    weakness(passphrase).map(|weak| if is_typed { Err(weak) } else { Ok(weak) }).transpose()
}

#[test]
fn short_and_monotonous_passphrases_are_weak() {
    for weak in ["a", "Tr0ub4dor&3", "password1234", "123456789012345", "aaaaaaaaaaaaaaaa", "azazazazazazazaz"] {
        assert!(weakness(weak).is_some(), "{weak}");
    }
    for strong in ["correct horse battery staple", "x7#Kq2!mZ9$w", "мой длинный пароль"] {
        assert_eq!(weakness(strong), None, "{strong}");
    }
}
