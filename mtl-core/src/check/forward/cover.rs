//! The zones of one place, indexed by the question "does one of them simulate this one?".
//!
//! It is a k-d tree over the matrices' entries. Each branch keeps the convex hull of the zones
//! below it: what the hull does not simulate, none of them does.

use crate::check::budget::{Meter, heap_size};
use crate::check::zone::{Bound, Horizon, simulates};
use std::sync::Arc;

/// A leaf is split when it has this many zones.
const LEAF_SIZE: usize = 16;

pub(super) struct Member<Tag> {
    zone: Arc<[Bound]>,
    tag: Tag,
}

pub(super) enum Cover<Tag> {
    Leaf(Vec<Member<Tag>>),
    Fork(Box<Fork<Tag>>),
}

pub(super) struct Fork<Tag> {
    /// A zone goes to the second branch if this entry of it is above the threshold.
    entry: usize,
    threshold: Bound,
    /// Each with its hull.
    branches: [(Vec<Bound>, Cover<Tag>); 2],
}

impl<Tag> Default for Cover<Tag> {
    fn default() -> Self {
        Self::Leaf(Vec::new())
    }
}

/// A zone to look for, and how many comparisons that has taken.
pub(super) struct Probe<'a> {
    pub zone: &'a [Bound],
    pub horizons: &'a [Horizon],
    pub comparisons: usize,
}

impl<'a> Probe<'a> {
    pub fn new(zone: &'a [Bound], horizons: &'a [Horizon]) -> Self {
        Self {
            zone,
            horizons,
            comparisons: 0,
        }
    }

    fn is_simulated_by(&mut self, large: &[Bound]) -> bool {
        self.comparisons += 1;
        simulates(large, self.zone, self.horizons)
    }

    pub fn work(&self) -> usize {
        self.comparisons * (1 + self.horizons.len() / 4)
    }
}

impl<Tag> Cover<Tag> {
    /// Whether a member that counts simulates the zone.
    pub fn covers(&self, probe: &mut Probe, counts: &impl Fn(&Tag) -> bool) -> bool {
        match self {
            Self::Leaf(members) => members
                .iter()
                .rev()
                .any(|it| counts(&it.tag) && probe.is_simulated_by(&it.zone)),
            Self::Fork(fork) => {
                let own = fork.side(probe.zone);
                [own, 1 - own].into_iter().any(|side| {
                    let (hull, branch) = &fork.branches[side];
                    probe.is_simulated_by(hull) && branch.covers(probe, counts)
                })
            }
        }
    }

    /// Whether [`insert`](Self::insert) has evicted every member that another simulates.
    pub fn is_minimal(&self) -> bool {
        matches!(self, Self::Leaf(_))
    }

    /// Adds a zone, and evicts those beside it that it simulates.
    pub fn insert(
        &mut self,
        zone: Arc<[Bound]>,
        tag: Tag,
        horizons: &[Horizon],
        meter: &mut Meter,
        mut evicted: impl FnMut(Tag),
    ) {
        let mut branch = self;
        let members = loop {
            match branch {
                Self::Leaf(members) => break members,
                Self::Fork(fork) => {
                    let (hull, next) = &mut fork.branches[fork.side(&zone)];
                    widen(hull, &zone);
                    branch = next;
                }
            }
        };
        let size = heap_size(&zone) + 2 * size_of::<Member<Tag>>();
        for at in (0..members.len()).rev() {
            if simulates(&zone, &members[at].zone, horizons) {
                evicted(members.remove(at).tag);
                meter.free(size);
            }
        }
        if members.is_empty() {
            members.reserve_exact(1);
        }
        members.push(Member { zone, tag });
        meter.allocate(size);
        if members.len() >= LEAF_SIZE {
            meter.allocate(2 * size + size_of::<Fork<Tag>>());
            *branch = Self::Fork(Box::new(Fork::new(std::mem::take(members))));
        }
    }
}

impl<Tag> Fork<Tag> {
    /// Splits at the entry that parts the zones most evenly. No two of them are equal.
    fn new(members: Vec<Member<Tag>>) -> Self {
        let (count, size) = (members.len(), members[0].zone.len());
        let mut values = Vec::new();
        let (mut smaller_half, mut best) = (0, (0, Bound::NONE));
        for entry in 0..size {
            values.clear();
            values.extend(members.iter().map(|it| it.zone[entry]));
            values.sort_unstable();
            for below in (1..count).filter(|&at| values[at - 1] < values[at]) {
                if below.min(count - below) > smaller_half {
                    smaller_half = below.min(count - below);
                    best = (entry, values[below - 1]);
                }
            }
            if 3 * smaller_half >= count {
                break;
            }
        }
        let (entry, threshold) = best;
        let (low, high) = members
            .into_iter()
            .partition(|it| it.zone[entry] <= threshold);
        let branch = |members: Vec<Member<Tag>>| {
            let mut hull = members[0].zone.to_vec();
            members.iter().for_each(|it| widen(&mut hull, &it.zone));
            (hull, Cover::Leaf(members))
        };
        Self {
            entry,
            threshold,
            branches: [branch(low), branch(high)],
        }
    }

    fn side(&self, zone: &[Bound]) -> usize {
        usize::from(zone[self.entry] > self.threshold)
    }
}

fn widen(hull: &mut [Bound], zone: &[Bound]) {
    for (outer, &inner) in hull.iter_mut().zip(zone) {
        *outer = inner.max(*outer);
    }
}
