//! Set arithmetic on ranges of numbers, shared by AS numbers and both address families.

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Range {
    pub(crate) first: u128,
    pub(crate) last: u128,
}

impl Range {
    pub(crate) fn single(value: u128) -> Self {
        Self { first: value, last: value }
    }

    /// The length of the prefix that equals this range, if there is one.
    pub(crate) fn prefix_length(self, width: u32) -> Option<u32> {
        let host = self.first ^ self.last;
        (host & host.wrapping_add(1) == 0 && self.first & host == 0).then(|| width - host.count_ones())
    }

    /// Whether a gap lies between this range and a later one.
    pub(crate) fn is_apart_before(self, later: Self) -> bool {
        self.last.saturating_add(1) < later.first
    }
}

/// Ascending, with a gap between neighbours. Shared, since any number of certificates may inherit one long list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Ranges(std::sync::Arc<[Range]>);

impl Ranges {
    pub(crate) fn merged(mut ranges: Vec<Range>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = !kept.is_apart_before(*next);
            if joins {
                kept.last = kept.last.max(next.last);
            }
            joins
        });
        if ranges.is_empty() { Self::default() } else { Self(ranges.into()) }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Range> {
        self.0.iter().copied()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The ranges that end at or after `value`.
    fn from(&self, value: u128) -> &[Range] {
        &self.0[self.0.partition_point(|range| range.last < value)..]
    }

    pub(crate) fn covers(&self, range: Range) -> bool {
        self.from(range.first).first().is_some_and(|held| held.first <= range.first && range.last <= held.last)
    }

    pub(crate) fn overlaps(&self, range: Range) -> bool {
        self.from(range.first).first().is_some_and(|held| held.first <= range.last)
    }

    pub(crate) fn contains(&self, other: &Self) -> bool {
        other.iter().all(|range| self.covers(range))
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        Self::merged(self.iter().chain(other.iter()).collect())
    }

    pub(crate) fn difference(&self, other: &Self) -> Self {
        let mut left = Vec::new();
        for range in self.iter() {
            let mut next = Some(range.first);
            for cut in other.from(range.first).iter().take_while(|cut| cut.first <= range.last) {
                left.extend(next.filter(|first| *first < cut.first).map(|first| Range { first, last: cut.first - 1 }));
                next = cut.last.checked_add(1);
            }
            left.extend(next.filter(|first| *first <= range.last).map(|first| Range { first, last: range.last }));
        }
        Self(left.into())
    }
}
