//! The formulas that monitors are measured on, each with a trace that meets it.
//!
//! The families are those of Ulus's Timescales benchmark, with non-strict operators. Their traces
//! are our own: episodes of random length, at one event for each tick.

use fastrand::Rng;
use std::process::Command;

/// The propositions. An event is a byte, in which bit `n` is the `n`th of these.
pub const ATOMS: [&str; 4] = ["p", "q", "r", "s"];
const P: u8 = 1;
const Q: u8 = 2;
const R: u8 = 4;
const S: u8 = 8;

/// A formula, and how to make its trace.
pub struct Workload {
    /// The family.
    pub family: String,
    /// The formula, in which `G` is outermost.
    pub formula: String,
    /// The lower and the upper bound.
    pub bounds: (usize, usize),
    /// Whether the propositions are levels, so that the trace may be reported on change.
    pub levels: bool,
    /// Timescales is in discrete time, which its monitors are told.
    min_gap: u64,
    episode: Episode,
}

type Episode = fn(&mut Script);

const SCALES: [(usize, usize); 3] = [(3, 10), (30, 100), (300, 1000)];

/// Name, formula and episode. `A` and `B` stand for the bounds.
const SIMPLE: [(&str, &str, Episode); 4] = [
    ("bounded response", "p -> F[0, B] s", |it| it.respond(1)),
    ("punctual response", "p -> F[=HALF] s", Script::echo),
    ("past window", "s -> O[A, B] p", |it| it.respond(it.low)),
    ("busy window", "s -> O[3, B] p", Script::busy),
];

/// Name, future form, past form and episode. `OPEN` and `CLOSE` are the two ends of an episode.
const TIMESCALES: [(&str, &str, &str, Episode); 10] = [
    (
        "AbsentAQ",
        "q -> G*[0, B] !p",
        "O*[0, B] q -> !p S* q",
        |it| it.after_q(0),
    ),
    (
        "AbsentBR",
        "F*[0, B] r -> !p U* r",
        "r -> H*[0, B] !p",
        |it| it.before_r(0),
    ),
    (
        "AbsentBQR",
        "OPEN -> !p U*[A, B] r",
        "CLOSE -> !p S*[A, B] q",
        |it| it.between(0),
    ),
    (
        "AlwaysAQ",
        "q -> G*[0, B] p",
        "O*[0, B] q -> p S* q",
        |it| it.after_q(P),
    ),
    (
        "AlwaysBR",
        "F*[0, B] r -> p U* r",
        "r -> H*[0, B] p",
        |it| it.before_r(P),
    ),
    (
        "AlwaysBQR",
        "OPEN -> p U*[A, B] r",
        "CLOSE -> p S*[A, B] q",
        |it| it.between(P),
    ),
    ("RecurGLB", "F*[0, B] p", "O*[0, B] p", Script::recur),
    (
        "RecurBQR",
        "OPEN -> F*[0, B](p || r) U* r",
        "CLOSE -> O*[0, B](p || q) S* q",
        |it| it.framed(Script::recur),
    ),
    ("RespondGLB", "p -> F*[A, B] s", "ANSWERED", |it| {
        it.respond(it.low)
    }),
    (
        "RespondBQR",
        "OPEN -> (p -> !r U*[A, B] (s && !r)) U* r",
        "CLOSE -> (ANSWERED) S* q",
        |it| it.framed(|it| it.respond(it.low)),
    ),
];

/// Every family at every scale, and then bounded response and Timescales again with levels.
pub fn workloads() -> Vec<Workload> {
    let with_levels = with_pulses()
        .filter(|it| it.min_gap > 0 || it.family == SIMPLE[0].0)
        .map(|workload| Workload {
            family: format!("{}, levels", workload.family),
            levels: true,
            ..workload
        });
    with_pulses().chain(with_levels).collect()
}

fn with_pulses() -> impl Iterator<Item = Workload> {
    let simple = SIMPLE.map(|(name, body, episode)| (name.to_owned(), body, 0, episode));
    let timescales = TIMESCALES
        .into_iter()
        .flat_map(|(name, future, past, episode)| {
            [
                (format!("{name} future"), future, 1, episode),
                (format!("{name} past"), past, 1, episode),
            ]
        });
    let at_each_scale = |(family, body, min_gap, episode): (String, &str, u64, Episode)| {
        SCALES.map(|bounds @ (low, high)| {
            let body = body
                .replace("OPEN", "q && !r && F* r")
                .replace("CLOSE", "r && !q && O* q")
                .replace("ANSWERED", "(s -> O*[A, B] p) && !(!s S*[>=B] p)")
                .replace("HALF", &(high / 2).to_string())
                .replace('A', &low.to_string())
                .replace('B', &high.to_string());
            Workload {
                family: family.clone(),
                formula: format!("G({body})"),
                bounds,
                levels: false,
                min_gap,
                episode,
            }
        })
    };
    simple.into_iter().chain(timescales).flat_map(at_each_scale)
}

impl Workload {
    /// The Rust for its monitor, whose sample is an event's byte.
    pub fn declaration(&self, name: &str) -> String {
        let definition = |(bit, atom)| format!("def {atom} = {{event & {} != 0}};", 1 << bit);
        let definitions: String = ATOMS.iter().enumerate().map(definition).collect();
        let (spec, min_gap) = (definitions + &self.formula, self.min_gap);
        let levels = if self.levels { ", levels" } else { "" };
        let options = format!("min_gap = {min_gap}{levels}");
        format!("mtl_monitor::mtl! {{ pub struct {name}(event: u8) = {spec:?}, {options}; }}")
    }

    /// Whether its family or its formula contains each of these words.
    pub fn is_among(&self, wanted: &[String]) -> bool {
        (wanted.iter()).all(|word| self.family.contains(word) || self.formula.contains(word))
    }

    /// This many events that do not violate the formula.
    pub fn trace(&self, length: usize) -> Vec<u8> {
        let (low, high) = self.bounds;
        let mut script = Script {
            events: Vec::new(),
            rng: Rng::with_seed(1),
            low,
            high,
        };
        while script.events.len() < length {
            (self.episode)(&mut script);
        }
        script.events.truncate(length);
        script.events
    }
}

struct Script {
    events: Vec<u8>,
    rng: Rng,
    low: usize,
    high: usize,
}

impl Script {
    fn hold(&mut self, event: u8, ticks: usize) {
        self.events.extend(std::iter::repeat_n(event, ticks));
    }

    /// Holds `event` so that the next one comes `least` to `high` ticks after the last one.
    fn wait(&mut self, event: u8, least: usize) {
        let ticks = self.rng.usize(least..=self.high);
        self.hold(event, ticks - 1);
    }

    fn noise(&mut self) {
        self.events
            .extend((0..self.high).map(|_| self.rng.u8(..=P)));
    }

    fn after_q(&mut self, p: u8) {
        self.hold(Q | p, 1);
        self.hold(p, self.high);
        self.noise();
    }

    fn before_r(&mut self, p: u8) {
        self.noise();
        self.hold(p, self.high);
        self.hold(R | p, 1);
    }

    fn between(&mut self, p: u8) {
        self.hold(Q | p, 1);
        self.wait(p, self.low);
        self.hold(R | p, 1);
        self.noise();
    }

    fn recur(&mut self) {
        self.hold(P, 1);
        self.wait(0, 1);
    }

    fn respond(&mut self, least: usize) {
        self.hold(P, 1);
        self.wait(0, least);
        self.hold(S, 1);
        self.wait(0, 1);
    }

    /// A few requests, each answered after exactly half the upper bound.
    fn echo(&mut self) {
        let (start, delay) = (self.events.len(), self.high / 2);
        self.hold(0, 2 * delay);
        for _ in 0..3 {
            let at = start + self.rng.usize(..delay);
            self.events[at] |= P;
            self.events[at + delay] |= S;
        }
    }

    /// A request in one tick of eight, each answered 5 ticks later.
    fn busy(&mut self) {
        let start = self.events.len();
        self.hold(0, 1005);
        for at in start..start + 1000 {
            if self.rng.u8(..8) == 0 {
                self.events[at] |= P;
                self.events[at + 5] |= S;
            }
        }
    }

    fn framed(&mut self, inner: Episode) {
        self.hold(Q, 1);
        (0..self.rng.usize(1..=3)).for_each(|_| inner(self));
        self.hold(R, 1);
        self.wait(0, 1);
    }
}

/// What a command prints.
///
/// # Panics
///
/// If it fails.
pub fn output(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let [printed, errors] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(
        output.status.success(),
        "{command:?} failed:\n{printed}{errors}"
    );
    printed.into_owned()
}
