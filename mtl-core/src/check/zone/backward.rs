//! The operations on zones that the backward fixpoint needs.

use super::{Bound, Constraint, MAX_CONSTANT, Zone};

impl Zone {
    /// The number of clocks, with clock 0.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The constraints that describe it.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint> + '_ {
        let all = self
            .entries
            .iter()
            .enumerate()
            .map(|(at, &bound)| Constraint {
                plus: at / self.size,
                minus: at % self.size,
                bound,
            });
        all.filter(|it| it.plus != it.minus && it.bound != Bound::NONE)
    }

    /// The largest constant that describes it.
    pub fn largest_constant(&self) -> u64 {
        let constants = self
            .constraints()
            .map(|it| it.bound.constant().unsigned_abs());
        constants.max().unwrap_or(0)
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.entries
            .iter()
            .zip(&other.entries)
            .all(|(own, other)| own >= other)
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let mut zone = other
            .constraints()
            .all(|it| self.admits(it))
            .then(|| self.clone())?;
        zone.constrain_all(other.constraints()).then_some(zone)
    }

    /// Adds all that leads into it by waiting.
    pub fn rewind(&mut self) {
        for clock in 1..self.size {
            let column = (1..self.size).map(|row| self.entries[row * self.size + clock]);
            self.entries[clock] = column.min().unwrap_or(Bound::ZERO);
        }
    }

    /// Keeps what [`gather`](Self::gather) takes into `after`. After `false`, it is of no use.
    #[must_use]
    pub fn constrain_before(&mut self, after: &Self, sources: &[usize]) -> bool {
        after.constraints().all(|it| {
            let (plus, minus) = (sources[it.plus], sources[it.minus]);
            self.constrain(Constraint { plus, minus, ..it })
        })
    }

    /// With one more clock, the last, which has any value.
    pub fn with_free_clock(&self) -> Self {
        let mut entries = Vec::with_capacity((self.size + 1).pow(2));
        for row in self.entries.chunks_exact(self.size) {
            entries.extend_from_slice(row);
            entries.push(row[0]);
        }
        entries.extend(std::iter::repeat_n(Bound::NONE, self.size).chain([Bound::ZERO]));
        let size = self.size + 1;
        Self { size, entries }
    }

    /// The valuations of the other clocks at which the last one meets a constraint.
    pub fn without_last_clock(mut self, constraint: Constraint) -> Option<Self> {
        let (mut rest, others) = (Self::default(), Vec::from_iter(0..self.size - 1));
        self.constrain(constraint)
            .then(|| rest.gather(&self, &others))?;
        Some(rest)
    }

    /// Becomes the least zone that also holds the other.
    pub fn join(&mut self, other: &Self) {
        for (own, &other) in self.entries.iter_mut().zip(&other.entries) {
            *own = other.max(*own);
        }
    }

    /// Splits off what lies outside another zone, in disjoint pieces.
    pub fn subtract(mut self, other: &Self, mut piece: impl FnMut(Self)) {
        for it in other.constraints() {
            let outside = Constraint {
                plus: it.minus,
                minus: it.plus,
                bound: Bound::new(-it.bound.constant(), !it.bound.is_strict()),
            };
            if self.admits(outside) {
                let mut part = self.clone();
                _ = part.constrain(outside);
                piece(part);
                if !self.constrain(it) {
                    return;
                }
            }
        }
    }
}

/// A zone that only grows, and only finitely often. Its entries are not closed, since closing them
/// could undo a widening.
#[derive(Debug)]
pub(crate) struct Hull {
    bounds: Zone,
    growths: u8,
}

impl Hull {
    /// How often it grows by no more than it has to.
    const EXACT_GROWTHS: u8 = 3;

    pub fn new(mut bounds: Zone) -> Self {
        bounds.entries.iter_mut().for_each(|it| *it = it.in_range());
        Self { bounds, growths: 0 }
    }

    /// Takes in a zone, and tells whether it had to grow.
    pub fn absorb(&mut self, zone: &Zone) -> bool {
        if self.bounds.includes(zone) {
            return false;
        }
        self.growths = self.growths.saturating_add(1);
        for (own, &other) in self.bounds.entries.iter_mut().zip(&zone.entries) {
            match other > *own {
                true if self.growths <= Self::EXACT_GROWTHS => *own = other.in_range(),
                true => *own = other.sign(),
                false => {}
            }
        }
        true
    }

    pub fn zone(&self) -> Zone {
        let mut zone = self.bounds.clone();
        zone.close();
        zone
    }
}

impl Bound {
    /// No more than the order of two clocks.
    fn sign(self) -> Self {
        match self <= Self::ZERO {
            true => self.max(Self::new(0, true)),
            false => Self::NONE,
        }
    }

    /// Sums along a long path could otherwise overflow.
    fn in_range(self) -> Self {
        match self.constant().unsigned_abs() > MAX_CONSTANT {
            true => self.sign(),
            false => self,
        }
    }
}
