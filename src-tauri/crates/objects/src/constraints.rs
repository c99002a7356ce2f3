//! Internal: what a trust anchor may vouch for, in the form of rpki-client's `.constraints` files.
//!
//! Every registry's anchor certifies all resources, so nothing in the RPKI itself keeps one off another's space.

use crate::{Fault, Problem, Resources, Result};

const UNREADABLE: Fault = Fault::local(
    "anchor.constraints",
    "Write \"allow\" or \"deny\" on each line, then one prefix, AS number or range such as 64496 - 64511.",
);
const OUTSIDE: Fault = Fault::refused(
    "anchor.outside-constraints",
    "Do not rely on it for these resources until the registry that keeps them confirms it.",
);

/// The default constrains nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraints {
    allowed: Resources,
    denied: Resources,
}

impl Constraints {
    /// Fails as wrong usage, naming the line.
    pub fn parse(text: &str) -> Result<Self> {
        let (mut allowed, mut denied) = (Resources::default(), Resources::default());
        for (number, line) in (1..).zip(text.lines()) {
            let rule = line.split('#').next().unwrap_or_default().trim();
            let unreadable = || UNREADABLE.because(format!("Line {number}, \"{rule:.80}\", is no constraint."));
            let (list, value) = match rule.split_once(char::is_whitespace) {
                Some(("allow", value)) => (&mut allowed, value),
                Some(("deny", value)) => (&mut denied, value),
                _ if rule.is_empty() => continue,
                _ => return Err(unreadable()),
            };
            *list = list.union(&block(value).ok_or_else(unreadable)?);
        }
        Ok(Self { allowed, denied })
    }

    /// All that is `allowed` but not `denied`.
    pub fn new(allowed: Resources, denied: Resources) -> Self {
        Self { allowed, denied }
    }

    /// As [`Constraints::parse`] reads it. Empty for the default.
    pub fn encode(&self) -> String {
        let lines = |verb: &str, all: &Resources| -> String {
            all.to_strings().iter().map(|it| format!("{verb} {}\n", it.replace("AS", "").replace('-', " - "))).collect()
        };
        lines("allow", &self.allowed) + &lines("deny", &self.denied)
    }

    /// The part of `resources` that is denied, or that is not allowed although something of its kind is.
    pub fn outside(&self, resources: &Resources) -> Resources {
        let beyond = resources.difference(&self.allowed);
        let kinds = [(self.allowed.has_addresses(), beyond.addresses()), (self.allowed.has_asns(), beyond.asns())];
        let limited = kinds.iter().filter(|(is_limited, _)| *is_limited);
        limited.fold(resources.intersection(&self.denied), |all, (_, more)| all.union(more))
    }

    /// The warning for `what`, such as "The checklist", if some of its `resources` lie outside.
    pub fn warning(&self, anchor: &str, what: &str, resources: &Resources) -> Option<Problem> {
        let outside = Some(self.outside(resources)).filter(|outside| !outside.is_empty())?.summary();
        Some(OUTSIDE.because(format!("{what} is for {outside}, which the trust anchor {anchor} may not vouch for.")))
    }
}

/// Bare numbers are AS numbers.
fn block(value: &str) -> Option<Resources> {
    let end = |end: &str| if end.bytes().all(|byte| byte.is_ascii_digit()) { format!("AS{end}") } else { end.into() };
    let ends: Vec<String> = value.split('-').map(|it| end(it.trim())).collect();
    let is_one = ends.len() <= 2 && !ends.iter().any(|end| end.contains([' ', '\t', ',']));
    ends.join("-").parse().ok().filter(|found: &Resources| is_one && !found.is_empty())
}

#[test]
fn only_kinds_with_an_allow_line_are_limited_and_any_deny_counts() {
    for (rules, held, outside) in [
        ("", "AS1 10.0.0.0/8", ""),
        ("allow 2001:db8::/32 # IPv6", "AS1 2001:db8::/48 192.0.2.0/24", "192.0.2.0/24"),
        ("allow\t1 - 10\r\n", "AS10-AS11 192.0.2.0/24", "AS11"),
        ("allow 0.0.0.0/0\ndeny 10.0.0.0 - 10.0.0.255\ndeny 0", "10.0.0.0/23 AS0", "AS0, 10.0.0.0/24"),
    ] {
        let constraints = Constraints::parse(rules).unwrap();
        assert_eq!(constraints.outside(&held.parse().unwrap()).to_string(), outside, "{rules}");
        assert_eq!(Constraints::parse(&constraints.encode()), Ok(constraints));
    }
    for rules in ["permit 1", "allow", "deny 10.0.0.0/33", "allow 1 2", "deny 5 -", "deny 9 - 5"] {
        assert_eq!(Constraints::parse(rules).unwrap_err().code, "anchor.constraints", "{rules}");
    }
}
