//! Seeded random formulas and traces, small enough that bounds and gaps often meet exactly.

use fastrand::Rng;
use mtl_core::reference::{Event, Loop, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::{Atom, Interval, Limit};

/// Runs `case` with each of the first `count` seeds. `MTL_CASES` sets another count, and
/// `MTL_SEED` another first seed.
pub fn seeded(count: u64, mut case: impl FnMut(&mut Rng)) {
    struct Running(u64);
    impl Drop for Running {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("repeat with MTL_SEED={} MTL_CASES=1", self.0);
            }
        }
    }
    let number = |name| {
        std::env::var(name)
            .ok()
            .map(|it| it.parse::<u64>().expect(name))
    };
    let first = number("MTL_SEED").unwrap_or(0);
    for seed in first..first + number("MTL_CASES").unwrap_or(count) {
        let _running = Running(seed);
        case(&mut Rng::with_seed(seed));
    }
}

/// A family of formulas.
#[derive(Clone, Debug)]
pub struct Formulas {
    /// The propositions.
    pub atoms: &'static [&'static str],
    /// The temporal operators.
    pub operators: &'static [Operator],
    /// How deeply operators nest at most.
    pub depth: usize,
    /// The largest bound.
    pub max_bound: u64,
    /// Whether an interval may be a single point.
    pub punctual: bool,
    /// Whether an interval may have no end.
    pub unbounded: bool,
}

impl Default for Formulas {
    fn default() -> Self {
        Self {
            atoms: &["p", "q", "r"],
            operators: Operator::ALL,
            depth: 3,
            max_bound: 5,
            punctual: true,
            unbounded: true,
        }
    }
}

impl Formulas {
    /// One of the family.
    pub fn sample(&self, rng: &mut Rng) -> Formula {
        self.formula(rng, self.depth)
    }

    fn formula(&self, rng: &mut Rng, depth: usize) -> Formula {
        if depth == 0 || rng.u8(..10) == 0 {
            return self.leaf(rng);
        }
        let operand = |rng: &mut Rng| self.formula(rng, depth - 1);
        match rng.u8(..if self.operators.is_empty() { 8 } else { 20 }) {
            0 => !operand(rng),
            1..=3 => Formula::And(vec![operand(rng), operand(rng)]),
            4 | 5 => Formula::Or(vec![operand(rng), operand(rng)]),
            6 => Formula::Implies(operand(rng).into(), operand(rng).into()),
            7 => Formula::Iff(operand(rng).into(), operand(rng).into()),
            _ => {
                let operator = self.operators[rng.usize(..self.operators.len())];
                let count = match operator.is_pnueli() {
                    true => rng.usize(1..=3),
                    false => 1 + usize::from(operator.is_infix()),
                };
                let interval = self.interval(rng, operator.is_pnueli());
                let operands = (0..count).map(|_| operand(rng)).collect();
                Formula::temporal(operator, rng.u8(..3) == 0, interval, operands)
            }
        }
    }

    fn leaf(&self, rng: &mut Rng) -> Formula {
        let atom = Formula::name(self.atoms[rng.usize(..self.atoms.len())]);
        match rng.u8(..20) {
            0 => Formula::Constant(rng.bool()),
            1..=5 => !atom,
            _ => atom,
        }
    }

    /// An interval that is not empty in dense time.
    pub fn interval(&self, rng: &mut Rng, from_zero: bool) -> Interval {
        loop {
            let limit = |rng: &mut Rng| Limit {
                bound: rng.u64(..=self.max_bound),
                open: rng.u8(..4) == 0,
            };
            let mut low = limit(rng);
            if from_zero || rng.bool() {
                low = Limit {
                    bound: 0,
                    open: rng.u8(..8) == 0,
                };
            }
            let high = (!self.unbounded || rng.u8(..3) > 0).then(|| limit(rng));
            let interval = Interval { low, high };
            if !interval.is_empty() && (self.punctual || !interval.is_punctual()) {
                return interval;
            }
        }
    }
}

/// A family of traces.
#[derive(Clone, Debug)]
pub struct Traces {
    /// The propositions.
    pub atoms: &'static [&'static str],
    /// The most events.
    pub max_events: usize,
    /// The least time between events, in units of `1 / denominator` ticks.
    pub min_gap: u128,
    /// The most time between events, in the same units.
    pub max_gap: u128,
    /// How many units make a tick.
    pub denominator: u128,
}

impl Default for Traces {
    fn default() -> Self {
        Self {
            atoms: Formulas::default().atoms,
            max_events: 12,
            min_gap: 0,
            max_gap: 3,
            denominator: 1,
        }
    }
}

impl Traces {
    /// A finite trace. Each has its own pace and its own odds for each proposition, so that long
    /// runs and bursts occur.
    pub fn finite(&self, rng: &mut Rng) -> Trace {
        let odds: Vec<u8> = self.atoms.iter().map(|_| rng.u8(1..10)).collect();
        let max_gap = rng.u128(self.min_gap.max(1).min(self.max_gap)..=self.max_gap);
        let mut time = 0;
        let events = (0..rng.usize(1..=self.max_events)).map(|_| {
            time += rng.u128(self.min_gap..=max_gap);
            let names = self
                .atoms
                .iter()
                .zip(&odds)
                .filter(|(_, odds)| rng.u8(..10) < **odds);
            let atoms = names.map(|(name, _)| Atom {
                name: (*name).to_owned(),
                comparison: None,
            });
            Event {
                time,
                atoms: atoms.collect(),
            }
        });
        Trace {
            events: events.collect(),
            denominator: self.denominator,
            repeat: None,
        }
    }

    /// An infinite trace whose last events repeat.
    pub fn lasso(&self, rng: &mut Rng) -> Trace {
        let trace = self.finite(rng);
        let from = rng.usize(..trace.events.len());
        let lap = trace.events[trace.events.len() - 1].time - trace.events[from].time;
        let period = (lap + rng.u128(self.min_gap..=self.max_gap)).max(1);
        Trace {
            repeat: Some(Loop { from, period }),
            ..trace
        }
    }
}
