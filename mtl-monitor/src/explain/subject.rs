//! The requirement that is monitored, and ways to evaluate its parts on the same events.

use crate::log::Instant;
use crate::{DynMonitor, Options};
use mtl_core::data::Predicate;
use mtl_core::syntax::{Formula, Requirement, Spec, Written};
use mtl_core::table::{Atom, Automata, Direction};
use mtl_core::text::quoted;
use std::collections::HashMap;

pub struct Subject {
    pub requirement: Requirement,
    pub automata: Automata,
    /// Each conjunct with the bounds that the user wrote.
    written: Vec<Formula<Written>>,
    places: HashMap<Atom<String>, usize>,
    /// The instants in a tick of the tables.
    pub scale: u64,
    /// Whether each instant between two events has a filler, with the atoms of the earlier one.
    pub is_filled: bool,
}

impl Subject {
    pub fn new(spec: &Spec, requirement: Requirement, scale: u64) -> Self {
        let automata = requirement.translate();
        let written = spec.conjuncts().into_iter();
        Self {
            is_filled: requirement.signals.is_filled(),
            requirement,
            places: automata.atoms.iter().cloned().zip(0..).collect(),
            automata,
            written: written.map(|(_, formula)| formula.clone()).collect(),
            scale,
        }
    }

    /// How many conjuncts there are.
    pub fn properties(&self) -> usize {
        self.written.len()
    }

    pub fn name(&self, conjunct: usize) -> &str {
        &self.requirement.conjuncts[conjunct].0
    }

    pub fn property(&self, conjunct: usize) -> Part<'_> {
        Part {
            formula: &self.requirement.conjuncts[conjunct].1,
            written: &self.written[conjunct],
        }
    }

    /// Where an atom is among those of the tables.
    pub fn place(&self, atom: &Atom<String>) -> Option<usize> {
        self.places.get(atom).copied()
    }

    /// The places of the atoms that a conjunct reads.
    pub fn places_in(&self, conjunct: usize) -> impl Iterator<Item = usize> {
        let atoms = self.requirement.conjuncts[conjunct].1.atoms();
        atoms.filter_map(|atom| self.place(atom))
    }

    /// The instants in a bound.
    pub fn length(&self, ticks: u64) -> Instant {
        Instant::from(ticks) * Instant::from(self.scale)
    }

    /// The variables that an atom reads.
    pub fn variables(&self, atom: &Atom<String>) -> Vec<String> {
        Predicate::of(atom).variables().cloned().collect()
    }

    pub fn reads_level(&self, atom: &Atom<String>) -> bool {
        let signals = &self.requirement.signals;
        self.variables(atom).iter().any(|it| signals.is_level(it))
    }

    /// A monitor of these tables for the same kind of trace.
    pub fn monitor(&self, automata: &Automata, options: Options) -> DynMonitor<Instant> {
        let options = match self.is_filled {
            true => options.levels(),
            false => options,
        };
        DynMonitor::scaled(automata, options, self.scale)
            .expect("the translator's tables are valid")
    }
}

pub fn looks_ahead(formula: &Formula) -> bool {
    let mut operators = formula.temporals().map(|it| it.operator);
    operators.any(|it| it.direction() == Direction::Future)
}

/// A subformula in ticks, and as the user wrote it.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub formula: &'a Formula,
    pub written: &'a Formula<Written>,
}

impl Part<'_> {
    pub fn operands(self) -> Vec<Self> {
        let formulas = self.formula.operands().into_iter();
        let both = formulas.zip(self.written.operands());
        both.map(|(formula, written)| Self { formula, written })
            .collect()
    }

    pub fn conjuncts(self) -> Vec<Self> {
        match self.formula {
            Formula::And(_) => (self.operands().into_iter())
                .flat_map(Self::conjuncts)
                .collect(),
            _ => vec![self],
        }
    }

    pub fn is_temporal(self) -> bool {
        self.formula.temporals().next().is_some()
    }

    /// Its text, negated unless it is `wanted`.
    pub fn text(self, wanted: bool) -> String {
        quoted(&match (self.written, wanted) {
            (written, true) => written.to_string(),
            (Formula::Not(operand), false) => operand.to_string(),
            (written, false) => (!written.clone()).to_string(),
        })
    }
}

/// A formula without temporal operators, which one event's atoms decide.
#[derive(Clone)]
pub enum Test {
    /// The atom in this place has this value.
    Literal(usize, bool),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    Same(Box<[Test; 2]>),
}

impl Test {
    /// Absent if the formula has a temporal operator.
    pub fn of(formula: &Formula, subject: &Subject) -> Option<Self> {
        let of = |operand: &Formula| Self::of(operand, subject);
        Some(match formula {
            Formula::Constant(true) => Self::All(Vec::new()),
            Formula::Constant(false) => Self::Any(Vec::new()),
            Formula::Atom(atom) => Self::Literal(subject.place(atom)?, true),
            Formula::Not(operand) => of(operand)?.negated(),
            Formula::And(all) => Self::All(all.iter().map(of).collect::<Option<_>>()?),
            Formula::Or(any) => Self::Any(any.iter().map(of).collect::<Option<_>>()?),
            Formula::Implies(left, right) => Self::Any(vec![of(left)?.negated(), of(right)?]),
            Formula::Iff(left, right) => Self::Same([of(left)?, of(right)?].into()),
            Formula::Temporal(_) => return None,
        })
    }

    fn negated(self) -> Self {
        match self {
            Self::Literal(place, value) => Self::Literal(place, !value),
            other => Self::Not(other.into()),
        }
    }

    /// Most tests are literals, and a log asks at every row. So those are spared the recursion.
    #[inline(always)]
    pub fn holds(&self, atoms: &[bool]) -> bool {
        match *self {
            Self::Literal(place, value) => atoms[place] == value,
            _ => self.evaluate(atoms),
        }
    }

    fn evaluate(&self, atoms: &[bool]) -> bool {
        match self {
            Self::Literal(place, value) => atoms[*place] == *value,
            Self::Not(operand) => !operand.holds(atoms),
            Self::All(all) => all.iter().all(|it| it.holds(atoms)),
            Self::Any(any) => any.iter().any(|it| it.holds(atoms)),
            Self::Same(pair) => pair[0].holds(atoms) == pair[1].holds(atoms),
        }
    }
}

/// A monitor for other formulas, which takes events with the subject's atoms.
#[derive(Clone)]
pub struct Follower {
    pub monitor: DynMonitor<Instant>,
    /// Where each of its atoms is among the subject's.
    places: Vec<Option<usize>>,
    atoms: Vec<bool>,
}

impl Follower {
    /// Each formula is one conjunct of the monitor.
    pub fn new(subject: &Subject, formulas: Vec<Formula>, options: Options) -> Self {
        let mut requirement = Requirement::from(&Formula::Constant(true));
        requirement.conjuncts = formulas.into_iter().map(|it| (String::new(), it)).collect();
        let automata = requirement.translate();
        Self {
            monitor: subject.monitor(&automata, options),
            places: automata.atoms.iter().map(|it| subject.place(it)).collect(),
            atoms: vec![false; automata.atoms.len()],
        }
    }

    /// An atom that the subject lacks has the value `foreign`. Says whether there was room.
    #[inline]
    pub fn step(&mut self, time: Instant, atoms: &[bool], foreign: bool) -> bool {
        for (own, place) in self.atoms.iter_mut().zip(&self.places) {
            *own = place.map_or(foreign, |it| atoms[it]);
        }
        step_holding(&mut self.monitor, time, &self.atoms)
    }
}

/// Gives a monitor an event, and says whether there was room. The fillers after it repeat its
/// atoms, pulses too: a filler that differs from the event before it is given as an event.
#[inline]
pub fn step_holding(monitor: &mut DynMonitor<Instant>, time: Instant, atoms: &[bool]) -> bool {
    monitor.step_with_fillers(time, atoms, atoms, atoms).is_ok()
}
