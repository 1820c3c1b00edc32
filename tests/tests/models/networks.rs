//! Seeded random networks, as data of their own and as text in either format.
//!
//! They share the clocks `x0` to `x2` and the integer `v`, which counts modulo 3.

use crate::xml;
use mtl_core::model::Model;
use mtl_core::table::Relation;
use mtl_tests::Rng;

pub const CLOCKS: usize = 3;
pub const LOCATIONS: [&str; 4] = ["a", "b", "c", "d"];
/// The declarations of the channels, which in TChecker's format are just events.
pub const CHANNELS: [&str; 4] = [
    "chan",
    "broadcast chan",
    "urgent chan",
    "urgent broadcast chan",
];

/// What a network may use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    /// UPPAAL's channels, rather than TChecker's synchronisation vectors.
    pub channels: bool,
    pub strict_bounds: bool,
    pub diagonals: bool,
    pub copies: bool,
    /// Guards on edges that a synchronisation can do without.
    pub optional_guards: bool,
    pub priorities: bool,
}

/// `clock - minus ~ bound`, plus `v` if `variable` is set.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub clock: usize,
    pub minus: Option<usize>,
    pub relation: Relation,
    pub bound: i32,
    pub variable: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// A clock, its source, and what is added.
    Clock(usize, Option<usize>, i32),
    /// `v = (v * a + b) % 3`, which does not commute.
    Variable(i32, i32),
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub comparisons: Vec<Comparison>,
    /// A value that `v` must not have.
    pub unless: Option<i32>,
    pub changes: Vec<Change>,
    /// The channel or event, and whether it sends.
    pub action: Option<(usize, bool)>,
}

#[derive(Clone, Debug)]
pub struct Process {
    /// Each location's invariant and urgency.
    pub locations: Vec<(Vec<Comparison>, &'static str)>,
    pub edges: Vec<Edge>,
    pub priority: u8,
}

#[derive(Clone, Debug)]
pub struct Network {
    pub features: Features,
    pub processes: Vec<Process>,
    /// Parties are a process, an event and whether it is weak.
    pub syncs: Vec<Vec<(usize, usize, bool)>>,
    /// For each channel, and last for edges without one.
    pub priorities: [u8; CHANNELS.len() + 1],
}

impl Features {
    fn comparison(self, rng: &mut Rng, relations: &[Relation]) -> Comparison {
        let clock = rng.usize(..CLOCKS);
        let minus = (self.diagonals && rng.bool()).then(|| (clock + rng.usize(1..CLOCKS)) % CLOCKS);
        let relation = match relations[rng.usize(..relations.len())] {
            Relation::Less if !self.strict_bounds => Relation::AtMost,
            Relation::Greater if !self.strict_bounds => Relation::AtLeast,
            relation => relation,
        };
        Comparison {
            clock,
            minus,
            relation,
            bound: rng.i32(if minus.is_some() { -2..=3 } else { 0..=4 }),
            variable: rng.u8(..6) == 0,
        }
    }

    fn edge(self, rng: &mut Rng) -> Edge {
        use Relation::*;
        let change = |rng: &mut Rng| match rng.u8(..8) {
            0..=2 => Change::Variable(rng.i32(0..3), rng.i32(0..3)),
            3 => Change::Clock(rng.usize(..CLOCKS), None, rng.i32(1..4)),
            4 | 5 if self.copies => Change::Clock(
                rng.usize(..CLOCKS),
                Some(rng.usize(..CLOCKS)),
                rng.i32(0..3),
            ),
            _ => Change::Clock(rng.usize(..CLOCKS), None, 0),
        };
        let comparisons = (0..rng.u8(..3))
            .map(|_| self.comparison(rng, &[Less, AtMost, Equal, AtLeast, Greater]));
        let comparisons = comparisons.collect();
        let from = rng
            .usize(..LOCATIONS.len())
            .min(rng.usize(..LOCATIONS.len()));
        Edge {
            from,
            to: rng.usize(..LOCATIONS.len()),
            comparisons,
            unless: (rng.u8(..4) == 0).then(|| rng.i32(0..3)),
            changes: (0..rng.u8(..4)).map(|_| change(rng)).collect(),
            action: rng
                .bool()
                .then(|| (rng.usize(..CHANNELS.len()).min(rng.usize(..5)), rng.bool())),
        }
    }

    fn process(self, rng: &mut Rng) -> Process {
        let mut location = |at: usize| {
            let bound = self.comparison(rng, &[Relation::Less, Relation::AtMost]);
            let invariant = (rng.u8(..3) == 0).then_some(Comparison {
                bound: bound.bound.max(0) + 1,
                ..bound
            });
            let urgency = match rng.u8(..12) {
                0 if at > 0 => "urgent",
                1 if at > 0 => "committed",
                _ => "",
            };
            (Vec::from_iter(invariant), urgency)
        };
        Process {
            locations: (0..LOCATIONS.len()).map(&mut location).collect(),
            edges: (0..rng.u8(4..9)).map(|_| self.edge(rng)).collect(),
            priority: if self.priorities { rng.u8(..2) } else { 0 },
        }
    }

    pub fn sample(self, rng: &mut Rng) -> Network {
        let mut processes: Vec<_> = (0..rng.u8(2..4)).map(|_| self.process(rng)).collect();
        processes.sort_by_key(|it| it.priority);
        let mut syncs = Vec::new();
        for event in (0..CHANNELS.len()).filter(|_| !self.channels) {
            let mut parties: Vec<_> = (0..processes.len())
                .map(|process| {
                    (
                        process,
                        (event + rng.usize(..4) / 3) % CHANNELS.len(),
                        rng.u8(..3) == 0,
                    )
                })
                .collect();
            rng.shuffle(&mut parties);
            parties.truncate(rng.usize(2..4));
            let sorted = |parties: &Vec<_>| {
                std::collections::BTreeSet::from_iter(
                    parties
                        .iter()
                        .map(|&(p, e, _): &(usize, usize, bool)| (p, e)),
                )
            };
            if syncs.iter().all(|it| sorted(it) != sorted(&parties)) {
                syncs.push(parties);
            }
        }
        for (at, process) in processes.iter_mut().enumerate() {
            for edge in &mut process.edges {
                let Some((event, sends)) = edge.action else {
                    continue;
                };
                let kind = if self.channels { CHANNELS[event] } else { "" };
                let weak = syncs.iter().flatten().any(|it| *it == (at, event, true));
                let optional = weak || (kind.contains("broadcast") && !sends);
                if kind.contains("urgent") || (optional && !self.optional_guards) {
                    edge.comparisons.clear();
                    edge.unless = edge.unless.filter(|_| !weak);
                }
            }
        }
        Network {
            features: self,
            processes,
            syncs,
            priorities: std::array::from_fn(|_| if self.priorities { rng.u8(..2) } else { 0 }),
        }
    }
}

fn conjunction(comparisons: &[Comparison], unless: Option<i32>, extra: &str) -> String {
    let shown = comparisons.iter().map(|it| {
        let minus = it.minus.map(|it| format!(" - x{it}")).unwrap_or_default();
        let variable = if it.variable { " + v" } else { "" };
        format!(
            "x{}{minus} {} {}{variable}",
            it.clock,
            it.relation.symbol(),
            it.bound
        )
    });
    let mut all: Vec<_> = shown.chain(unless.map(|it| format!("v != {it}"))).collect();
    all.extend((!extra.is_empty()).then(|| extra.to_owned()));
    all.join(" && ")
}

fn update(changes: &[Change], separator: &str) -> String {
    let shown = changes.iter().map(|change| match change {
        Change::Clock(clock, None, value) => format!("x{clock} = {value}"),
        Change::Clock(clock, Some(source), value) => format!("x{clock} = {value} + x{source}"),
        Change::Variable(a, b) => format!("v = (v * {a} + {b}) % 3"),
    });
    shown.collect::<Vec<_>>().join(separator)
}

/// The names between `,` and `<`, by rising priority.
fn by_priority(mut names: Vec<(u8, String)>) -> String {
    names.sort_by_key(|it| it.0);
    let level =
        |same: &[(u8, String)]| Vec::from_iter(same.iter().map(|it| it.1.as_str())).join(", ");
    Vec::from_iter(names.chunk_by(|a, b| a.0 == b.0).map(level)).join(" < ")
}

/// What to add to a network so that a search through whole ticks is exact.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    /// When time stops, read on the clock `now`.
    pub horizon: Option<i32>,
    /// Whether edges are taken only at whole ticks.
    pub on_ticks: bool,
}

impl Network {
    /// The model, with time free to pass.
    pub fn model(&self) -> Model {
        let text = self.text(Pace::default());
        let model = match self.features.channels {
            true => Model::from_uppaal(&text),
            false => Model::from_tck(&text),
        };
        model.unwrap_or_else(|error| panic!("{error}\n{text}"))
    }

    /// Its text, in the format that has its features.
    pub fn text(&self, pace: Pace) -> String {
        let ticks = (0..=pace.horizon.unwrap_or(0)).filter(|_| pace.on_ticks);
        let mut guards: Vec<_> = ticks.map(|it| format!("now == {it}")).collect();
        guards.extend(guards.is_empty().then(String::new));
        let horizon = pace
            .horizon
            .map(|it| format!("now <= {it}"))
            .unwrap_or_default();
        match self.features.channels {
            true => self.xml(&guards, &horizon),
            false => self.tck(&guards, &horizon),
        }
    }

    fn tck(&self, guards: &[String], horizon: &str) -> String {
        let mut lines = vec!["system:random\nevent:tau\nint:1:0:2:0:v\nclock:1:now".to_owned()];
        lines.extend((0..CLOCKS).map(|it| format!("clock:1:x{it}")));
        lines.extend((0..CHANNELS.len()).map(|it| format!("event:e{it}")));
        let braces = |attributes: &[(&str, String)], flags: &[&str]| {
            let valued = attributes
                .iter()
                .filter(|it| !it.1.is_empty())
                .map(|(key, value)| format!("{key}: {value}"));
            let flags = flags
                .iter()
                .filter(|it| !it.is_empty())
                .map(|it| format!("{it}:"));
            format!("{{{}}}", Vec::from_iter(flags.chain(valued)).join(" : "))
        };
        for (at, process) in self.processes.iter().enumerate() {
            lines.push(format!("process:P{at}"));
            for (name, (invariant, urgency)) in LOCATIONS.iter().zip(&process.locations) {
                let invariant = [("invariant", conjunction(invariant, None, horizon))];
                let flags = [if *name == "a" { "initial" } else { "" }, urgency];
                lines.push(format!(
                    "location:P{at}:{name}{}",
                    braces(&invariant, &flags)
                ));
            }
            for (edge, extra) in process
                .edges
                .iter()
                .flat_map(|it| guards.iter().map(move |extra| (it, extra)))
            {
                let (from, to) = (LOCATIONS[edge.from], LOCATIONS[edge.to]);
                let event = edge.action.map_or("tau".into(), |it| format!("e{}", it.0));
                let guard = conjunction(&edge.comparisons, edge.unless, extra);
                let code = [("provided", guard), ("do", update(&edge.changes, "; "))];
                lines.push(format!(
                    "edge:P{at}:{from}:{to}:{event}{}",
                    braces(&code, &[])
                ));
            }
        }
        for parties in &self.syncs {
            let party = |&(process, event, weak)| {
                format!(":P{process}@e{event}{}", if weak { "?" } else { "" })
            };
            lines.push(format!(
                "sync{}",
                String::from_iter(parties.iter().map(party))
            ));
        }
        lines.join("\n") + "\n"
    }

    fn xml(&self, guards: &[String], horizon: &str) -> String {
        let mut declarations = "clock now, x0, x1, x2; int[0, 2] v;".to_owned();
        declarations.extend(
            (0..)
                .zip(CHANNELS)
                .map(|(at, kind)| format!("\n{kind} e{at};")),
        );
        let channels = (0..CHANNELS.len())
            .map(|it| format!("e{it}"))
            .chain(["default".into()]);
        declarations += &format!(
            "\nchan priority {};",
            by_priority(self.priorities.into_iter().zip(channels).collect())
        );
        let mut templates = Vec::new();
        for (at, process) in self.processes.iter().enumerate() {
            let location = |(name, (invariant, urgency)): (&str, &(Vec<_>, &str))| {
                xml::location(name, &conjunction(invariant, None, horizon), urgency)
            };
            let mut parts: Vec<_> = LOCATIONS
                .into_iter()
                .zip(&process.locations)
                .map(location)
                .collect();
            for edge in &process.edges {
                let action = edge
                    .action
                    .map(|(it, sends)| format!("e{it}{}", if sends { '!' } else { '?' }));
                let extra = if guards.len() > 1 {
                    format!("({})", guards.join(" || "))
                } else {
                    String::new()
                };
                let guard = conjunction(&edge.comparisons, edge.unless, &extra);
                let labels = [
                    "",
                    &guard,
                    &action.unwrap_or_default(),
                    &update(&edge.changes, ", "),
                ];
                parts.push(xml::edge(LOCATIONS[edge.from], LOCATIONS[edge.to], labels));
            }
            templates.push(xml::template(&format!("P{at}"), "", "", &parts));
        }
        let names = (0..)
            .zip(&self.processes)
            .map(|(at, it)| (it.priority, format!("P{at}")));
        xml::document(
            &declarations,
            &templates,
            &format!("system {};", by_priority(names.collect())),
        )
    }
}
