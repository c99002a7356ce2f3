//! A TAL with its name, and what can be told from it: whose it is, and whether it proves anything.

use std::path::Path;
use std::sync::LazyLock;

use holdmark_formats::input;
use holdmark_objects::constraints::Constraints;
use holdmark_objects::{Result, Tal, text};
use holdmark_validator::published::Voucher;

use super::iana;

const BUILT_IN: [(&str, &[u8]); 5] = [
    ("ripe", include_bytes!("../../tals/ripe.tal")),
    ("arin", include_bytes!("../../tals/arin.tal")),
    ("apnic", include_bytes!("../../tals/apnic.tal")),
    ("lacnic", include_bytes!("../../tals/lacnic.tal")),
    ("afrinic", include_bytes!("../../tals/afrinic.tal")),
];
/// In the order of [`BUILT_IN`].
const REGISTRIES: [&str; 5] = ["RIPE NCC", "ARIN", "APNIC", "LACNIC", "AFRINIC"];
/// Parts of host names that the registries' and NLnet Labs' test beds use.
const TEST_BED_WORDS: [&str; 7] = ["testbed", "ote", "pilot", "localcert", "test", "staging", "beta"];
/// National registries publish on hosts of their own, under these anchors.
const NATIONAL: [(&str, &str); 10] = [
    (".br", "lacnic"),
    (".mx", "lacnic"),
    (".jp", "apnic"),
    (".cn", "apnic"),
    (".tw", "apnic"),
    (".id", "apnic"),
    (".idnic.net", "apnic"),
    (".in", "apnic"),
    (".kr", "apnic"),
    (".vn", "apnic"),
];
pub(super) const CONSTRAINTS: &str = "constraints";
const PRACTICE_ROOT: &str = "rsync://practice.holdmark.invalid/";

/// A trust anchor as the user knows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedTal {
    /// That of its file, which proves nothing: see [`NamedTal::registry`].
    pub name: String,
    /// Where its certificate is, and the key that it must have.
    pub tal: Tal,
    /// From the file beside its TAL or, for a registry's without one, from IANA's tables.
    pub constraints: Constraints,
}

/// Whether an address lies under any installation's practice anchor.
pub fn is_practice_uri(uri: &str) -> bool {
    uri.starts_with(PRACTICE_ROOT)
}

fn host_of(uri: &str) -> &str {
    uri.split('/').nth(2).unwrap_or_default()
}

impl NamedTal {
    /// For one that is in no file: the practice anchor, or one that a review has kept.
    pub fn new(name: String, tal: Tal) -> Self {
        let known = built_in().find(|known| known.tal.key == tal.key);
        Self { name, tal, constraints: known.map(|known| known.constraints).unwrap_or_default() }
    }

    /// Named after its file.
    pub(super) fn read(path: &Path) -> Result<Self> {
        let tal =
            Tal::decode(&input::read(path, input::TEXT_LIMIT)?).map_err(|problem| problem.about(path.display()))?;
        Self::new(path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), tal)
            .constrained_by(&path.with_extension(CONSTRAINTS))
    }

    /// A file that is there replaces its constraints.
    pub(super) fn constrained_by(self, path: &Path) -> Result<Self> {
        if !input::is_there(path)? {
            return Ok(self);
        }
        let constraints = Constraints::parse(&text::decode(&input::read(path, input::TEXT_LIMIT)?));
        Ok(Self { constraints: constraints.map_err(|problem| problem.about(path.display()))?, ..self })
    }

    /// For a question about ROAs.
    pub fn voucher(&self) -> Voucher {
        Voucher { name: self.name.clone(), tal: self.tal.clone(), constraints: self.constraints.clone() }
    }

    /// Anyone can make such an anchor, for any resources.
    pub fn is_practice(&self) -> bool {
        self.tal.uris.iter().any(|uri| is_practice_uri(uri.as_str()))
    }

    /// Told by the key alone: anyone can name a file `ripe.tal`.
    pub fn registry(&self) -> Option<&'static str> {
        built_in().zip(REGISTRIES).find(|(known, _)| known.tal.key == self.tal.key).map(|(_, name)| name)
    }

    /// Told by its hosts. Anyone can get any resources under one.
    pub fn is_test_bed(&self) -> bool {
        let mut words = self.tal.uris.iter().flat_map(|uri| host_of(uri.as_str()).split(['.', '-', ':']));
        words.any(|word| TEST_BED_WORDS.contains(&word))
    }

    /// Higher where `hint`, an issuer's claimed address, looks more like this anchor's.
    fn likeness(&self, hint: &str) -> (usize, usize) {
        let host = &host_of(hint).to_ascii_lowercase();
        let is_under =
            |ending: &str| host.split(':').next().unwrap_or_default().trim_end_matches('.').ends_with(ending);
        let is_national = NATIONAL.iter().any(|(ending, name)| is_under(ending) && *name == self.name);
        let of_uri = |uri: &str| {
            let labels = host.rsplit('.').zip(host_of(uri).rsplit('.')).take_while(|(a, b)| a == b).count();
            // A national registry counts as much as a shared domain, and so for more than a shared `.net`.
            (
                labels.max(2 * usize::from(is_national)),
                hint.bytes().zip(uri.bytes()).take_while(|(a, b)| a == b).count(),
            )
        };
        self.tal.uris.iter().map(|uri| of_uri(uri.as_str())).max().unwrap_or_default()
    }
}

/// Puts first the anchors that `hint`, an issuer's claimed address, looks like. It only orders the work.
pub fn sort_by_likeness(anchors: &mut [NamedTal], hint: &str) {
    anchors.sort_by_cached_key(|anchor| std::cmp::Reverse(anchor.likeness(hint)));
}

/// Internal: whether `hint` is at the site of the first of these, which are sorted for it, and more so than at any other's.
#[doc(hidden)]
pub fn is_first_clear(anchors: &[NamedTal], hint: &str) -> bool {
    matches!(anchors, [first, second, ..] if first.likeness(hint).0 > 0 && first.likeness(hint) > second.likeness(hint))
}

/// Those whose ROAs count, and whether they are test beds. Anyone can have any ROA in one, so it counts only where
/// nothing else does.
pub fn for_roas(anchors: &[NamedTal]) -> (Vec<Voucher>, bool) {
    let is_test_bed = anchors.iter().all(NamedTal::is_test_bed);
    (anchors.iter().filter(|anchor| anchor.is_test_bed() == is_test_bed).map(NamedTal::voucher).collect(), is_test_bed)
}

/// The TALs alone, in the same order.
pub fn tals<'a>(anchors: impl IntoIterator<Item = &'a NamedTal>) -> Vec<Tal> {
    anchors.into_iter().map(|anchor| anchor.tal.clone()).collect()
}

pub(super) fn built_in() -> impl Iterator<Item = NamedTal> {
    static ALL: LazyLock<Vec<NamedTal>> = LazyLock::new(|| {
        let anchor = |(name, text): &(&str, &[u8])| {
            Some(NamedTal { name: (*name).to_owned(), tal: Tal::decode(text).ok()?, constraints: iana::of(name)? })
        };
        BUILT_IN.iter().filter_map(anchor).collect()
    });
    ALL.iter().cloned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_registry_is_known_by_its_key_whatever_the_file_is_called() {
        for anchor in built_in() {
            let renamed = NamedTal::new("ripe".into(), anchor.tal);
            assert!(renamed.registry().unwrap().to_lowercase().starts_with(&anchor.name));
        }
    }

    #[test]
    fn each_registry_may_vouch_for_its_own_ipv6_space_and_none_for_private_space() {
        let vouching = |resources: &str| {
            let fits = |anchor: &NamedTal| anchor.constraints.outside(&resources.parse().unwrap()).is_empty();
            built_in().filter(fits).map(|anchor| anchor.name).collect::<Vec<_>>().join(" ")
        };
        for (resources, expected) in [
            ("2a00:1450::/32 2001:67c::/32", "ripe"),
            ("2620:fe::/48", "arin"),
            ("2410::/32", "apnic"),
            ("2800:3f0::/32", "lacnic"),
            ("2c0f:f000::/32", "afrinic"),
            ("193.0.0.0/21 AS3333 AS400000", "ripe arin apnic lacnic afrinic"),
            ("10.1.0.0/16", ""),
            ("2001:db8::/48", ""),
            ("fc00::/48", ""),
            ("AS64512", ""),
        ] {
            assert_eq!(vouching(resources), expected, "{resources}");
        }
    }

    #[test]
    fn the_likeliest_anchor_is_the_one_whose_host_the_issuer_shares() {
        for (hint, expected) in [
            ("rsync://rpki.ripe.net/repository/DEFAULT/a.cer", "ripe"),
            ("rsync://rpki.arin.net/repository/arin-rpki-ta/a/b.cer", "arin"),
            ("rsync://rpki.apnic.net/member_repository/a.cer", "apnic"),
            ("rsync://rpki.afrinic.net/repository/a.cer", "afrinic"),
            ("rsync://repository.lacnic.net/rpki/lacnic/a.cer", "lacnic"),
            ("rsync://rpki-repo.registro.br/repo/a.cer", "lacnic"),
            ("rsync://repo-rpki.idnic.net/repo/a.cer", "apnic"),
            ("rsync://rpki-repository.nic.ad.jp/ap/a.cer", "apnic"),
            ("rsync://RPKICA.TWNIC.TW:873/rpki/a.cer", "apnic"),
        ] {
            assert_eq!(built_in().max_by_key(|anchor| anchor.likeness(hint)).unwrap().name, expected);
        }
    }
}
