//! A monitor for a formula that is read at run time: the same runtime, on growable storage.

mod any;
mod judge;
mod parse;
mod properties;
mod stage;
mod storage;
mod values;

use crate::runtime::{
    Calibration, Engine, Filler, Frame, Initial, Input, Reading, SideBySide, Status, Time,
};
use crate::{Error, Verdict, Violation};
use judge::Builder;
use mtl_core::data::{Signals, Variables};
use mtl_core::plan::op::Filling;
use mtl_core::plan::{Options, Plan};
use mtl_core::table::{Atom, Automata, Component, Edge, InFillers, MalformedTables};
pub use parse::{DynBuilder, ParseError, ParseErrorKind};
use properties::{DynMember, DynShared};
use std::sync::Arc;
use values::Held;

/// A monitor for a formula that is read at run time: `parse` it, or give options through
/// [`builder`](Self::builder). Its calls are those of a monitor made by
/// [`mtl!`](crate::mtl); those about single properties are in [`AnyMonitor`](crate::any::AnyMonitor).
///
/// Queues grow as needed. Only with a [`capacity`](Options::capacity) do they have the sizes
/// that the macro would give them.
///
/// ```
/// use mtl_monitor::{DynMonitor, Verdict};
///
/// let mut monitor: DynMonitor = "G(req -> F[<=5] ack)".parse()?;
/// assert_eq!(monitor.atoms(), ["req", "ack"]);
/// monitor.step(0, &[true, false])?;
/// assert_eq!(monitor.advance(6)?, Verdict::Violated);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct DynMonitor<T: Time = u64> {
    engine: Engine<Root<T>, T>,
    filler: Filler<Vec<u8>>,
    initial: Arc<Root<T>>,
    program: Arc<Program>,
    values: Vec<bool>,
    /// Made by the first `step_values`.
    held: Option<Box<Held<T>>>,
    paced: bool,
}

type Root<T> = SideBySide<Vec<DynShared<T>>, Vec<DynMember<T>>, Vec<Status>>;

struct Program {
    atoms: Vec<Atom<String>>,
    written_atoms: Vec<String>,
    signals: Signals,
    variables: Variables,
    /// Empty unless the trace is filled.
    in_fillers: Vec<InFillers>,
    conjuncts: Vec<String>,
    components: Vec<Component>,
    edges: Vec<Edge>,
    scale: u64,
    slots: usize,
    filling: Option<Filling>,
}

impl Program {
    #[inline]
    fn frame<'a>(&'a self, values: &'a mut [bool]) -> Frame<'a> {
        Frame {
            components: &self.components,
            edges: &self.edges,
            calibration: Calibration::NONE,
            scale: self.scale,
            slots: self.slots,
            values,
            paced: false,
            filled: self.filling.is_some(),
            gap: false,
            steady: Frame::FOR_EVER,
        }
    }

    fn filler(&self) -> Filler<Vec<u8>> {
        Filler::new(vec![0; self.atoms.len().div_ceil(4)])
    }
}

/// What a monitor has found of one conjunct.
///
/// ```
/// use mtl_monitor::{DynMonitor, Verdict};
///
/// let mut monitor: DynMonitor = "G !fault && F ready".parse()?;
/// monitor.step_values(0, [("fault", true)])?;
/// assert_eq!(monitor.report(0).violations, 1);
/// assert_eq!(monitor.report(1).verdict, Verdict::Pending);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report<T = u64> {
    /// Its own verdict.
    pub verdict: Verdict,
    /// How many violations it had.
    pub violations: u64,
    /// The latest of them.
    pub latest: Option<Violation<T>>,
    /// Whether a queue that it needs was full. It has read nothing since.
    pub overflowed: bool,
}

impl DynMonitor {
    /// A monitor that counts ticks.
    pub fn new(automata: &Automata, options: Options) -> Result<Self, MalformedTables> {
        automata
            .validate()
            .map(|()| Self::build(automata, options, 1))
    }
}

impl DynMonitor<u128> {
    /// A monitor for times that are finer than the bounds: one tick of the tables is `scale`
    /// units of the times that it is given. A filled trace has an event at each of those units.
    ///
    /// It is meant for logs, so each call does all that it can, however long that takes.
    pub fn scaled(
        automata: &Automata,
        options: Options,
        scale: u64,
    ) -> Result<Self, MalformedTables> {
        automata.validate().map(|()| Self {
            paced: false,
            ..Self::build(automata, options, scale.max(1))
        })
    }
}

impl<T: Time> DynMonitor<T> {
    fn build(automata: &Automata, options: Options, scale: u64) -> Self {
        let plan = Plan::new(automata, options);
        let builder = Builder {
            capacity: options.capacity,
            whole_ticks: scale == 1,
            filled: plan.filling.is_some(),
        };
        let stages = builder.stages(&plan.stages).into_iter().zip(&plan.readers);
        let judges = plan.conjuncts.iter().map(|judge| builder.judge(judge));
        let initial = SideBySide {
            stages: (stages.map(|(stage, readers)| DynShared::new(stage, readers))).collect(),
            members: judges.map(DynMember::new).collect(),
            statuses: vec![Status::INITIAL; plan.conjuncts.len()],
        };
        let mut signals = automata.signals.clone();
        if options.levels && !signals.is_filled() {
            signals.make_others_levels();
        }
        let variables = Variables::of(&automata.atoms, &signals);
        let filled_atoms = (0..automata.atoms.len()).filter(|_| signals.is_filled());
        let program = Program {
            in_fillers: filled_atoms.map(|at| variables.in_fillers(at)).collect(),
            signals,
            variables,
            atoms: automata.atoms.clone(),
            written_atoms: automata.atoms.iter().map(ToString::to_string).collect(),
            conjuncts: (automata.conjuncts.iter().map(|it| it.name.clone())).collect(),
            components: automata.components.clone(),
            edges: automata.edges.clone(),
            scale,
            slots: plan.slots,
            // The caller says what the fillers hold, so the tables cannot tell.
            filling: (plan.filling).map(|filling| Filling {
                first_differs: true,
                ..filling
            }),
        };
        let values = vec![false; plan.slots * plan.layers()];
        Self {
            engine: Engine::new(initial.clone()),
            filler: program.filler(),
            initial: initial.into(),
            program: program.into(),
            held: None,
            paced: true,
            values,
        }
    }

    /// The propositions as they are written, in the order that [`step`](Self::step) takes them.
    pub fn atoms(&self) -> &[String] {
        &self.program.written_atoms
    }

    /// Reads one event, given as the truth of its atoms. Levels then hold as after
    /// [`Monitor::step_atoms`](crate::Monitor::step_atoms).
    ///
    /// # Panics
    ///
    /// Unless there is one value for each of the [`atoms`](Self::atoms).
    #[inline]
    pub fn step(&mut self, time: T, atoms: &[bool]) -> Result<Verdict, Error> {
        let in_fillers = &self.program.in_fillers;
        if in_fillers.iter().all(|&it| it == InFillers::Held) {
            return self.step_with_fillers(time, atoms, atoms, atoms);
        }
        let mut fillers = atoms.to_vec();
        InFillers::apply(in_fillers, &mut fillers).ok_or(Error::NeedsValues)?;
        self.step_with_fillers(time, atoms, &fillers, &fillers)
    }

    /// Reads a report, and says what the atoms are in the first filler after it and in the later
    /// ones. Those differ only where an atom reads the previous value of a pulse.
    ///
    /// # Panics
    ///
    /// Unless each list has one value for each of the [`atoms`](Self::atoms).
    #[doc(hidden)]
    #[inline]
    pub fn step_with_fillers(
        &mut self,
        time: T,
        report: &[bool],
        first: &[bool],
        later: &[bool],
    ) -> Result<Verdict, Error> {
        let lengths = [report, first, later].map(<[bool]>::len);
        assert_eq!(
            lengths,
            [self.program.atoms.len(); 3],
            "one value for each atom"
        );
        self.feed(
            Input::Event(time),
            Reading {
                report,
                first,
                later,
            },
        )
    }

    /// Promises that no report earlier than `now` will come.
    pub fn advance(&mut self, now: T) -> Result<Verdict, Error> {
        self.feed(Input::Quiet(now), Reading::NONE)
    }

    #[inline]
    fn feed(&mut self, input: Input<T>, reading: Reading) -> Result<Verdict, Error> {
        let frame = Frame {
            paced: self.paced,
            ..self.program.frame(&mut self.values)
        };
        let op = &((), ());
        match self.program.filling {
            Some(filling) => {
                (self.engine).feed((op, &mut self.filler, filling), frame, input, reading)
            }
            None => self.engine.feed((op, &mut (), ()), frame, input, reading),
        }
    }

    /// The earliest time at which [`advance`](Self::advance) could find a violation. On a filled
    /// trace it advances a few copies of the monitor to find out.
    pub fn next_deadline(&self) -> Option<T> {
        let guess = |engine: &Engine<Root<T>, T>| {
            engine.next_deadline(&((), ()), self.program.frame(&mut []))
        };
        if self.program.filling.is_none() {
            return guess(&self.engine);
        }
        self.engine.next_deadline_filled(guess, |now| {
            let mut copy = self.clone();
            _ = copy.advance(now);
            copy.engine
        })
    }

    /// Ends the trace, and gives its verdict.
    pub fn finish(&mut self) -> Result<Verdict, Error> {
        self.engine
            .finish(&((), ()), self.program.frame(&mut self.values))
    }

    /// The verdict so far.
    pub fn verdict(&self) -> Result<Verdict, Error> {
        self.engine.verdict()
    }

    /// The latest violation.
    pub fn violation(&self) -> Option<Violation<T>> {
        self.engine.violation()
    }

    /// How many violations there were. The count wraps.
    pub fn violations(&self) -> u32 {
        self.engine.violations()
    }

    /// What has been found of the conjunct with this index.
    ///
    /// # Panics
    ///
    /// If the tables have no such conjunct.
    pub fn report(&self, conjunct: usize) -> Report<T> {
        let member = &self.engine.judge.members[conjunct];
        let status = self.engine.status(conjunct);
        let before_overflow = member
            .latest
            .map_or(Verdict::Pending, |_| Verdict::Violated);
        Report {
            verdict: status.unwrap_or(before_overflow),
            violations: member.violations,
            latest: member.latest.map(|it| Violation { conjunct, ..it }),
            overflowed: status.is_err(),
        }
    }

    /// Starts again.
    pub fn reset(&mut self) {
        self.engine = Engine::new(Root::clone(&self.initial));
        self.filler = self.program.filler();
        self.held = None;
    }
}

impl<T: Time> std::fmt::Debug for DynMonitor<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.engine.describe("DynMonitor", f)
    }
}
