//! Keeps in the discrete state what plain clocks cannot hold, so that the engines need neither
//! diagonal constraints nor assignments other than `x = 0`. No run is lost or added.
//!
//! - A clock that is set to another value, or copied, is a *carrier* plus an *offset*. The carrier
//!   is a plain clock, which copies share.
//! - The difference of two clocks changes only when one of them is set. The state holds its
//!   *region* among the constants that it is compared with, and a transition that sets one clock
//!   splits on the value of the other.

use super::difference::{Assignment, Difference, assigned};
use super::ranges::{Ranges, Span};
use super::{ClockBounds, Constraint};
use crate::model::code::{ClockTest, Statement, Test};
use crate::model::limits::{MAX_BRANCHING, MAX_CELLS, MAX_DIAGONAL_BOUNDS};
use crate::model::network::{Definition, Variable};
use crate::model::{ClockId, Error, Place};
use std::collections::{BTreeMap, BTreeSet};

/// The hidden cells of a state are a carrier and an offset for each shifted clock, then a region
/// for each diagonal.
#[derive(Clone, Debug, Default)]
pub(super) struct Encoding {
    /// Sorted.
    shifted: Vec<ClockId>,
    /// The shifted clocks that are copied or copied to. They carry each other.
    copied: BTreeSet<ClockId>,
    /// No copied clock is compared with more than this, so larger offsets are all alike.
    copied_ceiling: i64,
    /// Sorted by their clocks.
    diagonals: Vec<Diagonal>,
    /// Bounds that hold in every location.
    floors: Vec<(ClockId, ClockBounds)>,
}

/// `plus - minus`. Region `2i + 1` is `constants[i]`, and the even regions lie between.
#[derive(Clone, Debug)]
struct Diagonal {
    plus: ClockId,
    minus: ClockId,
    /// Sorted, and not empty.
    constants: Vec<i64>,
}

impl Diagonal {
    fn region(&self, difference: i64) -> i32 {
        match self.constants.binary_search(&difference) {
            Ok(at) => 2 * at as i32 + 1,
            Err(at) => 2 * at as i32,
        }
    }

    /// Twice a difference that lies in the region.
    fn doubled_sample(&self, region: i32) -> i64 {
        match region as usize {
            0 => 2 * self.constants[0] - 1,
            region => 2 * self.constants[(region - 1) / 2] + i64::from(region % 2 == 0),
        }
    }

    fn borders(&self, region: usize) -> Vec<Difference> {
        let below = |at: usize, strict| Difference {
            plus: Some(self.plus),
            minus: Some(self.minus),
            bound: self.constants[at],
            strict,
        };
        let open = region % 2 == 0;
        let low = (region > 0).then(|| below((region - 1) / 2, !open).negated());
        let high = (region / 2 < self.constants.len()).then(|| below(region / 2, open));
        low.into_iter().chain(high).collect()
    }
}

/// One way for a transition to go.
#[derive(Clone)]
pub(super) struct Case {
    pub guard: Vec<Constraint>,
    pub resets: Vec<ClockId>,
    pub hidden: Vec<i32>,
}

/// Every comparison of clocks in the network, with its locals and place.
fn clock_tests(network: &Definition) -> impl Iterator<Item = (&ClockTest, &[Variable], &Place)> {
    let locations = network.processes.iter().flat_map(|it| &it.locations);
    let invariants = locations.map(|it| (&it.invariant, &it.locals, &it.place));
    let guards = (network.edges.iter()).map(|it| (&it.guard, &it.locals, &it.place));
    invariants.chain(guards).flat_map(|(tests, locals, place)| {
        let tests = Test::on_clocks(tests).into_iter();
        tests.map(move |test| (test, &locals[..], place))
    })
}

fn clock_ids(numbers: std::ops::Range<usize>) -> impl Iterator<Item = ClockId> {
    numbers.map(|it| ClockId(it as u32))
}

impl Encoding {
    pub fn new(network: &Definition, ranges: &Ranges) -> Result<Self, Error> {
        let mut encoding = Self::default();
        let largest_set = encoding.find_assignments(network, ranges);
        let is_shifted = |it: &ClockId| largest_set[it.index()] > 0 || encoding.copied.contains(it);
        encoding.shifted = clock_ids(0..largest_set.len()).filter(is_shifted).collect();
        encoding.find_diagonals(network, ranges)?;
        for (test, locals, place) in clock_tests(network) {
            if clock_ids(test.clock.candidates()).any(|it| encoding.copied.contains(&it)) {
                let most = ranges.span(&test.bound, locals).most;
                encoding.copied_ceiling = encoding.copied_ceiling.max(most);
                if most >= i32::MAX.into() {
                    let cause = "a clock that is copied must be compared with less than 2147483647";
                    return Err(place.error(cause));
                }
            }
        }
        // A copy is never less than its source, so the largest constant of all serves each.
        let ceiling = ClockBounds::both(encoding.copied_ceiling);
        (encoding.floors).extend(encoding.copied.iter().map(|&it| (it, ceiling)));
        for &Diagonal {
            plus,
            minus,
            ref constants,
        } in &encoding.diagonals
        {
            let (least, most) = (constants[0], constants[constants.len() - 1]);
            let first = most + largest_set[minus.index()];
            let second = largest_set[plus.index()] - least;
            if first.max(second) > i32::MAX.into() {
                let cause =
                    "the model has a diagonal constraint whose bounds do not fit in 32 bits";
                return Err(network.place.error(cause));
            }
            encoding.floors.push((plus, ClockBounds::both(first)));
            encoding.floors.push((minus, ClockBounds::both(second)));
        }
        Ok(encoding)
    }

    /// Notes the copied clocks, and gives the largest number that each clock is set to.
    fn find_assignments(&mut self, network: &Definition, ranges: &Ranges) -> Vec<i64> {
        let mut largest = vec![0; network.clocks.len()];
        for edge in &network.edges {
            let mut visit = |statement: &Statement| {
                if let Statement::SetClock {
                    clock,
                    source,
                    value,
                } = statement
                {
                    let most = ranges.span(value, &edge.locals).most;
                    (largest[clock.candidates()].iter_mut()).for_each(|it| *it = most.max(*it));
                    if let Some(source) = source {
                        self.copied.extend(clock_ids(clock.candidates()));
                        self.copied.extend(clock_ids(source.candidates()));
                    }
                }
            };
            edge.update.iter().for_each(|it| it.walk(&mut visit));
        }
        largest
    }

    fn find_diagonals(&mut self, network: &Definition, ranges: &Ranges) -> Result<(), Error> {
        let mut found = BTreeMap::<_, BTreeSet<i64>>::new();
        let mut total = 0;
        for (test, locals, place) in clock_tests(network) {
            let Some(minus) = &test.minus else { continue };
            let Span { least, most } = ranges.span(&test.bound, locals);
            let pairs = clock_ids(test.clock.candidates())
                .flat_map(|x| clock_ids(minus.candidates()).map(move |y| (x, y)));
            for (x, y) in pairs.filter(|(x, y)| x != y) {
                let refuse = |why: &str| {
                    let [x, y] = [x, y].map(|it| &network.clocks[it.index()]);
                    let what = format!("the diagonal constraint on `{x} - {y}` is not supported");
                    Err(place.error(format!("{what}: {why}")))
                };
                if self.copied.contains(&x) || self.copied.contains(&y) {
                    return refuse("one of these clocks is copied, or set from another");
                }
                let constants = found.entry((x.min(y), x.max(y))).or_default();
                let values = (least..=most).take(MAX_DIAGONAL_BOUNDS + 1);
                total -= constants.len();
                constants.extend(values.map(|it| if x < y { it } else { -it }));
                total += constants.len();
                if constants.len() > MAX_DIAGONAL_BOUNDS {
                    return refuse(&format!(
                        "it can be compared with more than the limit of {MAX_DIAGONAL_BOUNDS} \
                         values; narrow the ranges of the variables in its bound"
                    ));
                }
                if total > MAX_CELLS {
                    return refuse(&format!("the model has more than {MAX_CELLS} of them"));
                }
            }
        }
        self.diagonals.extend(
            found
                .into_iter()
                .map(|((plus, minus), constants)| Diagonal {
                    plus,
                    minus,
                    constants: constants.into_iter().collect(),
                }),
        );
        Ok(())
    }

    pub fn initial(&self) -> impl Iterator<Item = i32> {
        let shifts = self.shifted.iter().flat_map(|clock| [clock.0 as i32, 0]);
        shifts.chain(self.diagonals.iter().map(|it| it.region(0)))
    }

    /// The carrier and the offset of a clock.
    fn carried(&self, hidden: &[i32], clock: ClockId) -> (ClockId, i64) {
        match self.shifted.binary_search(&clock) {
            Ok(at) => (ClockId(hidden[2 * at] as u32), hidden[2 * at + 1].into()),
            Err(_) => (clock, 0),
        }
    }

    /// The tests as constraints on carriers, unless no clock values meet them.
    pub fn plain(&self, hidden: &[i32], tests: &[Difference]) -> Option<Vec<Constraint>> {
        let mut constraints = Vec::with_capacity(tests.len());
        for test in tests {
            let (clock, upper, constant) = match (test.plus, test.minus) {
                (Some(clock), None) => (clock, true, test.bound),
                (None, Some(clock)) => (clock, false, -test.bound),
                (Some(x), Some(y)) if x != y => {
                    let doubled = self.doubled_difference(hidden, x, y);
                    test.allows(doubled.into(), 2).then_some(())?;
                    continue;
                }
                _ => {
                    test.allows(0, 1).then_some(())?;
                    continue;
                }
            };
            let (clock, offset) = self.carried(hidden, clock);
            let constant = constant - offset;
            let all_above = constant < 0 || (constant == 0 && upper == test.strict);
            match all_above {
                true if upper => return None,
                true => {}
                false => Constraint {
                    clock,
                    upper,
                    constant: constant as u32,
                    strict: test.strict,
                }
                .add_to(&mut constraints)?,
            }
        }
        Some(constraints)
    }

    fn doubled_difference(&self, hidden: &[i32], x: ClockId, y: ClockId) -> i64 {
        let pair = (x.min(y), x.max(y));
        let at = self
            .diagonals
            .partition_point(|it| (it.plus, it.minus) < pair);
        let sample = self.diagonals[at].doubled_sample(hidden[2 * self.shifted.len() + at]);
        if x < y { sample } else { -sample }
    }

    /// Turns the bounds of the model's clocks into those of the carriers.
    pub fn bounds(&self, hidden: &[i32], mut bounds: Vec<ClockBounds>) -> Vec<ClockBounds> {
        (self.floors.iter()).for_each(|(clock, floor)| bounds[clock.index()].raise(*floor));
        let taken = (self.shifted.iter()).map(|it| std::mem::take(&mut bounds[it.index()]));
        for (own, &clock) in taken.collect::<Vec<_>>().into_iter().zip(&self.shifted) {
            let (carrier, offset) = self.carried(hidden, clock);
            let lowered = |bound: Option<u32>| bound?.checked_sub(offset as u32);
            bounds[carrier.index()].raise(ClockBounds {
                lower: lowered(own.lower),
                upper: lowered(own.upper),
            });
        }
        bounds
    }

    /// The ways in which a transition with this guard and these assignments can go, unless they
    /// are more than the limit.
    pub fn after(
        &self,
        hidden: &[i32],
        assignments: &[Assignment],
        guard: Vec<Constraint>,
    ) -> Option<Vec<Case>> {
        let mut cases = vec![self.reassigned(hidden, assignments, guard)];
        for (diagonal, cell) in self.diagonals.iter().zip(2 * self.shifted.len()..) {
            let (x, y) = (diagonal.plus, diagonal.minus);
            if !assignments.iter().any(|it| it.clock == x || it.clock == y) {
                continue;
            }
            let mut split = Vec::new();
            for region in 0..=2 * diagonal.constants.len() {
                let borders = diagonal.borders(region).into_iter();
                let borders: Vec<_> = borders.map(|it| it.before(assignments)).collect();
                let Some(extra) = self.plain(hidden, &borders) else {
                    continue;
                };
                for case in &cases {
                    let mut case = case.clone();
                    case.hidden[cell] = region as i32;
                    let possible = extra.iter().try_for_each(|it| it.add_to(&mut case.guard));
                    split.extend(possible.map(|()| case));
                }
                if split.len() * hidden.len().div_ceil(64) > MAX_BRANCHING {
                    return None;
                }
            }
            cases = split;
        }
        Some(cases)
    }

    fn reassigned(&self, hidden: &[i32], all: &[Assignment], guard: Vec<Constraint>) -> Case {
        let mut case = Case {
            guard,
            resets: Vec::new(),
            hidden: hidden.to_vec(),
        };
        let carrier_kept = |&clock: &ClockId| {
            let source = assigned(all, Some(clock)).0?;
            Some(self.carried(hidden, source).0)
        };
        let busy: Vec<ClockId> = self.copied.iter().filter_map(carrier_kept).collect();
        for assignment in all {
            let clock = assignment.clock;
            let copied = self.copied.contains(&clock);
            let (carrier, offset) = match assignment.source {
                Some(source) => self.carried(hidden, source),
                None => {
                    // This clock keeps no carrier busy, so one of the copied clocks is free.
                    let free = self.copied.iter().find(|it| copied && !busy.contains(it));
                    let carrier = free.copied().unwrap_or(clock);
                    if !case.resets.contains(&carrier) {
                        case.resets.push(carrier);
                    }
                    (carrier, 0)
                }
            };
            if let Ok(at) = self.shifted.binary_search(&clock) {
                let most = if copied {
                    self.copied_ceiling + 1
                } else {
                    i64::MAX
                };
                case.hidden[2 * at] = carrier.0 as i32;
                case.hidden[2 * at + 1] = (offset + assignment.value).min(most) as i32;
            }
        }
        case
    }
}
