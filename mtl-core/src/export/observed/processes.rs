//! A model with its own processes.
//!
//! A guard cannot read a location or an event, so the edges keep a flag up to date for each that
//! the scheduler needs.

use super::code::Coder;
use super::comparison;
use super::synchronisation::{self, event_of, process_id};
use super::{Feature, Observed};
use crate::data::Predicate;
use crate::export::net::{Edge, Location, Net};
use crate::export::plain::{Subject, holds_at_zero};
use crate::export::term::{Assignment, IntegerId, Term};
use crate::export::{Error, Format, Source};
use crate::model::limits::MAX_SIZE;
use crate::model::network::{ACCEPTING, LocationId, ProcessId, Variable};
use crate::model::{EventId, Meaning};
use crate::table::Relation;

/// The model's locations and edges, in its own order, with their code translated.
pub(super) struct Translation<'a> {
    model: &'a Subject<'a>,
    locations: Vec<Vec<Location>>,
    /// Where each process starts.
    initial: Vec<usize>,
    edges: Vec<Edge>,
    /// By atom: its term, if it is a comparison.
    comparisons: Vec<Option<Term>>,
}

impl<'a> Translation<'a> {
    pub fn new(model: &'a Subject<'a>, format: Format) -> Result<Self, Feature> {
        if model.is_filled {
            return Err("levels");
        }
        let network = &*model.network;
        let coder = Coder { network, format };
        let mut translation = Self {
            model,
            locations: Vec::new(),
            initial: Vec::new(),
            edges: Vec::new(),
            comparisons: Vec::new(),
        };
        for proposition in &model.propositions {
            (translation.comparisons).push(comparison::term(&proposition.predicate, &coder)?);
        }
        for process in &network.processes {
            let mut locations = Vec::new();
            for location in &process.locations {
                let (invariant, conditions) = coder.tests(&location.invariant)?;
                if !invariant.iter().all(|it| it.upper && holds_at_zero(it)) {
                    return Err("invariants that bound a clock from below, or never hold");
                }
                locations.push(Location {
                    invariant,
                    conditions,
                    urgency: location.urgency,
                    ..Location::named(format!("l_{}", location.name))
                });
            }
            let initial = (0..locations.len()).filter(|&at| process.locations[at].initial);
            let [initial] = initial.collect::<Vec<_>>()[..] else {
                return Err("several initial locations");
            };
            translation.initial.push(initial);
            translation.locations.push(locations);
        }
        let mut size = 0;
        for edge in &network.edges {
            let mut translated = Edge::default();
            (translated.guard, translated.conditions) = coder.tests(&edge.guard)?;
            coder.update(&edge.update, &mut translated)?;
            let terms = translated
                .assignments
                .iter()
                .map(|it| &it.value)
                .chain(&translated.conditions);
            size += terms.flat_map(Term::parts).count();
            if size > MAX_SIZE {
                return Err("more code than a file may hold");
            }
            translation.edges.push(translated);
        }
        synchronisation::check(network, format)?;
        Ok(translation)
    }

    pub fn add(mut self, source: &Source, net: &mut Net) -> Result<Observed, Error> {
        let Subject {
            network,
            propositions,
            ..
        } = self.model;
        self.model.add_clocks(net);
        for variable in &network.variables {
            let name = format!("m_{}", variable.name);
            net.add_variable(Variable { name, ..*variable });
        }
        for (at, process) in network.processes.iter().enumerate() {
            let id = net.add_process(&format!("M_{}", process.name), "a process of the model");
            debug_assert_eq!(id, process_id(ProcessId(at as u32)));
            net.processes[id.index()].initial = self.initial[at];
            for location in std::mem::take(&mut self.locations[at]) {
                net.add_location(id, location)?;
            }
        }
        let mut observed = Observed::default();
        for (at, atom) in source.automata.atoms.iter().enumerate() {
            net.allowance.spend(network.edges.len())?;
            let term = match &propositions[at].predicate {
                Predicate::Truth(name) | Predicate::Rust(name) => {
                    let cleanup = &mut observed.cleanup;
                    Some(self.truth(&format!("p_{atom}"), &name.meaning, cleanup, net))
                }
                Predicate::Compare { .. } => self.comparisons[at].take(),
            };
            observed.atoms.extend(term);
        }
        for (id, process) in (0..).map(ProcessId).zip(&network.processes) {
            let locations = (0..).map(LocationId).zip(&process.locations);
            let accepting = locations.filter(|(_, location)| location.has_label(ACCEPTING));
            let accepting: Vec<_> = accepting.map(|(at, _)| (id, at)).collect();
            if !accepting.is_empty() {
                let name = format!("accepting_{}", process.name);
                observed
                    .accepting
                    .push(self.watch_locations(&name, &accepting, net));
            }
        }
        synchronisation::add(
            network,
            self.edges,
            source.options.format,
            &mut observed,
            net,
        )?;
        Ok(observed)
    }

    /// Whether a name that stands alone holds.
    fn truth(
        &mut self,
        name: &str,
        meaning: &Meaning,
        cleanup: &mut Vec<Assignment>,
        net: &mut Net,
    ) -> Term {
        if meaning.constant.is_some_and(|it| it != 0) {
            return Term::Number(1);
        }
        let mut readings = Vec::new();
        for locations in meaning.locations.chunk_by(|(a, _), (b, _)| a == b) {
            readings.push(self.watch_locations(name, locations, net));
        }
        if !meaning.events.is_empty() {
            let flag = self.watch_events(name, &meaning.events, net);
            cleanup.push(flag.set(0));
            readings.push(Term::Integer(flag));
        }
        let integer = meaning.variable.map(|at| Term::Integer(IntegerId(at)));
        readings.extend(integer.map(|it| it.compare(Relation::Unequal, 0)));
        Term::Any(readings)
    }

    /// Whether a process is in one of these locations, which are its own and ascend.
    fn watch_locations(
        &mut self,
        name: &str,
        set: &[(ProcessId, LocationId)],
        net: &mut Net,
    ) -> Term {
        let (process, _) = set[0];
        let inside = |location| set.binary_search(&(process, location)).is_ok();
        let initial = LocationId(self.initial[process.index()] as u32);
        let flag = net.add_integer(name, 1, inside(initial).into());
        for (edge, translated) in self.model.network.edges.iter().zip(&mut self.edges) {
            if edge.process == process && inside(edge.from) != inside(edge.to) {
                translated
                    .assignments
                    .push(flag.set(inside(edge.to).into()));
            }
        }
        Term::Integer(flag)
    }

    fn watch_events(&mut self, name: &str, events: &[EventId], net: &mut Net) -> IntegerId {
        let flag = net.add_integer(name, 1, 0);
        for (edge, translated) in self.model.network.edges.iter().zip(&mut self.edges) {
            if event_of(edge).is_some_and(|it| events.contains(&it)) {
                translated.assignments.push(flag.set(1));
            }
        }
        flag
    }
}
