//! Zones as difference-bound matrices.
//!
//! Entry `(i, j)` bounds `clock i - clock j`, and clock 0 is always 0. Every zone here is not
//! empty, and is closed: each entry is as tight as the others allow.

mod backward;

pub(crate) use backward::Hull;

use crate::table::Limit;

/// The largest constant. Sums along any path through a matrix stay far from overflow.
pub(crate) const MAX_CONSTANT: u64 = 1 << 50;

/// `< c` or `<= c`, ordered by how much it allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound(i64);

impl Bound {
    pub const NONE: Self = Self(i64::MAX / 2);
    pub const ZERO: Self = Self::new(0, false);

    pub const fn new(constant: i64, strict: bool) -> Self {
        Self(2 * constant + !strict as i64)
    }

    pub fn constant(self) -> i64 {
        self.0 >> 1
    }

    pub fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    /// The sum of two bounds, neither of which is `NONE`.
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0 - ((self.0 | other.0) & 1))
    }
}

/// `clock plus - clock minus` lies within `bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    pub plus: usize,
    pub minus: usize,
    pub bound: Bound,
}

impl Constraint {
    pub fn below(clock: usize, limit: Limit) -> Self {
        Self {
            plus: clock,
            minus: 0,
            bound: Bound::new(limit.bound as i64, limit.open),
        }
    }

    pub fn above(clock: usize, limit: Limit) -> Self {
        Self {
            plus: 0,
            minus: clock,
            bound: Bound::new(-(limit.bound as i64), limit.open),
        }
    }
}

/// The largest constants that a clock is compared with from here on, from below and from above.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Horizon {
    lower: i64,
    upper: i64,
}

impl Horizon {
    /// That of clock 0.
    pub const ZERO: Self = Self { lower: 0, upper: 0 };
    const NEVER: i64 = -1;

    pub fn new(lower: Option<u64>, upper: Option<u64>) -> Self {
        let constant = |it: Option<u64>| it.map_or(Self::NEVER, |it| it as i64);
        Self {
            lower: constant(lower),
            upper: constant(upper),
        }
    }

    /// The largest constant that a guard waits for; negative if there is none.
    pub fn lower(self) -> i64 {
        self.lower
    }

    pub fn largest(self) -> i64 {
        self.lower.max(self.upper)
    }
}

/// A zone that is being worked on. A stored one is just its [`entries`](Self::entries).
#[derive(Clone, Debug, Default)]
pub(crate) struct Zone {
    /// The number of clocks, with clock 0.
    size: usize,
    entries: Vec<Bound>,
}

impl Zone {
    /// All clocks are 0.
    pub fn origin(size: usize) -> Self {
        Self {
            size,
            entries: vec![Bound::ZERO; size * size],
        }
    }

    /// The clocks have any values.
    pub fn universe(size: usize) -> Self {
        let mut zone = Self::origin(size);
        for (at, entry) in zone.entries.iter_mut().enumerate().skip(size) {
            if at / size != at % size {
                *entry = Bound::NONE;
            }
        }
        zone
    }

    pub fn entries(&self) -> &[Bound] {
        &self.entries
    }

    pub fn load(&mut self, entries: &[Bound], size: usize) {
        self.size = size;
        self.entries.clear();
        self.entries.extend_from_slice(entries);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.load(&other.entries, other.size);
    }

    /// Becomes `from` with its clocks rearranged: clock `n` continues `sources[n]`. So source 0
    /// resets a clock, and a clock that is no source is dropped.
    pub fn gather(&mut self, from: &Self, sources: &[usize]) {
        self.size = sources.len();
        self.entries.clear();
        for &source in sources {
            let row = &from.entries[source * from.size..][..from.size];
            self.entries.extend(sources.iter().map(|&it| row[it]));
        }
    }

    pub fn admits(&self, constraint: Constraint) -> bool {
        admits(&self.entries, self.size, constraint)
    }

    /// Intersects with a constraint. If that leaves nothing, it returns false and does nothing.
    #[must_use]
    pub fn constrain(&mut self, constraint: Constraint) -> bool {
        let (Constraint { plus, minus, bound }, size) = (constraint, self.size);
        if bound >= self.entries[plus * size + minus] {
            return true;
        }
        if !self.admits(constraint) {
            return false;
        }
        // A shorter path takes the new edge once. Row `minus` and column `plus` cannot gain.
        for row in 0..size {
            let to_plus = self.entries[row * size + plus];
            if to_plus != Bound::NONE && to_plus.plus(bound) < self.entries[row * size + minus] {
                self.relax(row, to_plus.plus(bound), minus);
            }
        }
        true
    }

    /// Intersects with all the constraints. After `false`, the zone is of no use.
    #[must_use]
    pub fn constrain_all(&mut self, all: impl IntoIterator<Item = Constraint>) -> bool {
        all.into_iter().all(|it| self.constrain(it))
    }

    /// As [`constrain_all`](Self::constrain_all), for upper bounds of single clocks. A shorter
    /// path takes just one of them, so one pass over the matrix serves them all.
    #[must_use]
    pub fn constrain_ceilings(&mut self, all: impl IntoIterator<Item = Constraint>) -> bool {
        let (size, mut changed) = (self.size, false);
        for Constraint { plus, bound, .. } in all {
            if bound >= self.entries[plus * size] {
                continue;
            }
            if self.entries[plus].plus(bound) < Bound::ZERO {
                return false;
            }
            changed = true;
            for row in self.entries.chunks_exact_mut(size) {
                if row[plus] != Bound::NONE {
                    row[0] = row[plus].plus(bound).min(row[0]);
                }
            }
        }
        for row in (1..size).filter(|_| changed) {
            let ceiling = self.entries[row * size];
            if ceiling != Bound::NONE {
                self.relax(row, ceiling, 0);
            }
        }
        true
    }

    /// Lets any time pass.
    pub fn elapse(&mut self) {
        for row in 1..self.size {
            self.entries[row * self.size] = Bound::NONE;
        }
    }

    /// Lets any time pass for some clocks, while the others stand still.
    pub fn advance(&mut self, runs: impl Fn(usize) -> bool) {
        for row in (1..self.size).filter(|&it| runs(it)) {
            for column in (0..self.size).filter(|&it| !runs(it)) {
                self.entries[row * self.size + column] = Bound::NONE;
            }
        }
    }

    /// Forgets what no later guard can tell (Extra+ LU, of Behrmann, Bouyer, Larsen and Pelánek).
    /// Each valuation that it adds is simulated by an old one, and only finitely many zones result.
    pub fn extrapolate(&mut self, horizons: &[Horizon]) {
        let (floors, rows) = self.entries.split_at_mut(self.size);
        let beyond = |floor: Bound, constant: i64| floor < Bound::new(-constant, false);
        let mut changed = false;
        for (i, row) in (1..).zip(rows.chunks_exact_mut(self.size)) {
            let lower = horizons[i].lower;
            let whole_row = beyond(floors[i], lower);
            for (j, entry) in row.iter_mut().enumerate() {
                let forget = whole_row
                    || *entry > Bound::new(lower, false)
                    || beyond(floors[j], horizons[j].upper);
                if forget && i != j && *entry != Bound::NONE {
                    (*entry, changed) = (Bound::NONE, true);
                }
            }
        }
        for (floor, horizon) in floors.iter_mut().zip(horizons) {
            let weakest = Bound::new(-horizon.upper, true).min(Bound::ZERO);
            changed |= *floor < weakest;
            *floor = weakest.max(*floor);
        }
        if changed {
            self.close();
        }
    }

    fn close(&mut self) {
        for via in 0..self.size {
            for row in (0..self.size).filter(|&row| row != via) {
                let to_via = self.entries[row * self.size + via];
                if to_via != Bound::NONE {
                    self.relax(row, to_via, via);
                }
            }
        }
    }

    /// Shortens `row` by the paths that go to `via`, another clock, within `to_via`.
    #[inline]
    fn relax(&mut self, row: usize, to_via: Bound, via: usize) {
        let size = self.size;
        let (before, after) = self.entries.split_at_mut(row.max(via) * size);
        let (earlier, later) = (
            &mut before[row.min(via) * size..][..size],
            &mut after[..size],
        );
        let (row, via) = if row < via {
            (earlier, later)
        } else {
            (later, earlier)
        };
        for (entry, &onward) in row.iter_mut().zip(via.iter()) {
            if onward != Bound::NONE {
                *entry = to_via.plus(onward).min(*entry);
            }
        }
    }
}

/// Whether a stored zone of `size` clocks meets a constraint.
pub(crate) fn admits(zone: &[Bound], size: usize, constraint: Constraint) -> bool {
    let back = zone[constraint.minus * size + constraint.plus];
    back == Bound::NONE || back.plus(constraint.bound) >= Bound::ZERO
}

/// The upper bound of a clock in a stored zone.
pub(crate) fn ceiling(zone: &[Bound], clock: usize) -> Option<i64> {
    let bound = zone[clock * zone.len().isqrt()];
    (bound != Bound::NONE).then(|| bound.constant())
}

/// How many upper bounds a stored zone has on clocks and their differences.
pub(crate) fn tightness(zone: &[Bound]) -> usize {
    let size = zone.len().isqrt();
    zone[size..].iter().filter(|&&it| it != Bound::NONE).count() + 1 - size
}

/// Whether every valuation of `small` is LU-simulated by one of `large`, which can then follow
/// each of its runs (the aLU test of Herbreteau, Srivathsan and Walukiewicz).
pub(crate) fn simulates(large: &[Bound], small: &[Bound], horizons: &[Horizon]) -> bool {
    let size = horizons.len();
    let floors = &small[..size];
    let rows = large.chunks_exact(size).zip(small.chunks_exact(size));
    for ((large, small), y) in rows.zip(horizons) {
        if y.lower == Horizon::NEVER {
            continue;
        }
        let past_lower = Bound::new(-y.lower, true);
        for (((&large, &small), &floor), x) in large.iter().zip(small).zip(floors).zip(horizons) {
            if large < small
                && floor >= Bound::new(-x.upper, false)
                && large.plus(past_lower) < floor
            {
                return false;
            }
        }
    }
    true
}
