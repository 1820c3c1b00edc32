//! A model with its own processes.
//!
//! A guard cannot read a location or an event, so the edges keep a flag up to date for each that
//! the scheduler needs.

use super::code::Coder;
use super::synchronisation::{self, event_of, process_id};
use super::{Feature, Observed};
use crate::decimal::Decimal;
use crate::export::net::{Edge, IntegerId, Location, Net};
use crate::export::plain::{Subject, holds_at_zero};
use crate::export::term::{Assignment, Term};
use crate::export::{Error, Format, Source};
use crate::model::limits::MAX_SIZE;
use crate::model::network::{ACCEPTING, LocationId, ProcessId, Variable};
use crate::model::{EventId, Proposition};
use crate::table::{Comparison, Relation};
use std::cmp::Ordering;

/// The model's locations and edges, in its own order, with their code translated.
pub(super) struct Translation<'a> {
    model: &'a Subject<'a>,
    locations: Vec<Vec<Location>>,
    /// Where each process starts.
    initial: Vec<usize>,
    edges: Vec<Edge>,
}

impl<'a> Translation<'a> {
    pub fn new(model: &'a Subject<'a>, format: Format) -> Result<Self, Feature> {
        let network = model.network;
        let coder = Coder { network, format };
        let mut translation = Self {
            model,
            locations: Vec::new(),
            initial: Vec::new(),
            edges: Vec::new(),
        };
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
                .map(|it| &it.1)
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
        for (atom, proposition) in source.automata.atoms.iter().zip(propositions) {
            net.allowance.spend(network.edges.len())?;
            let term = self.atom(
                &format!("p_{atom}"),
                proposition,
                &mut observed.cleanup,
                net,
            );
            observed.atoms.push(term);
        }
        for (id, process) in (0..).map(ProcessId).zip(&network.processes) {
            let locations = (0..).map(LocationId).zip(&process.locations);
            let accepting = locations.filter(|it| it.1.has_label(ACCEPTING));
            let accepting: Vec<_> = accepting.map(|it| (id, it.0)).collect();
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

    fn atom(
        &mut self,
        name: &str,
        proposition: &Proposition,
        cleanup: &mut Vec<Assignment>,
        net: &mut Net,
    ) -> Term {
        if proposition.always {
            return Term::Number(1);
        }
        let mut readings = Vec::new();
        for locations in proposition.locations.chunk_by(|a, b| a.0 == b.0) {
            readings.push(self.watch_locations(name, locations, net));
        }
        if !proposition.events.is_empty() {
            let flag = self.watch_events(name, &proposition.events, net);
            cleanup.push(flag.set(0));
            readings.push(Term::Integer(flag));
        }
        let variables = proposition.variables.iter();
        readings.extend(variables.map(|&at| passes(IntegerId(at), proposition.comparison)));
        Term::Any(readings)
    }

    /// Whether a process is in one of these locations, which are its own and ascend.
    fn watch_locations(
        &mut self,
        name: &str,
        set: &[(ProcessId, LocationId)],
        net: &mut Net,
    ) -> Term {
        let process = set[0].0;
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

/// A comparison of an integer with a constant that need not be whole.
fn passes(integer: IntegerId, Comparison { relation, constant }: Comparison) -> Term {
    // The least integer that is not below the constant, or one past the range.
    let (mut low, mut high) = (i64::from(i32::MIN), i64::from(i32::MAX) + 1);
    let order = |number: i64| Decimal::new(number.into(), 0).cmp(&constant);
    while low < high {
        let middle = (low + high).div_euclid(2);
        (low, high) = match order(middle) {
            Ordering::Less => (middle + 1, high),
            _ => (low, middle),
        };
    }
    let [below, above] = [Ordering::Less, Ordering::Greater].map(|it| relation.accepts(it));
    let compared = |relation| Term::Integer(integer).compare(relation, low);
    match order(low) {
        _ if low > i32::MAX.into() => Term::Number(below.into()),
        Ordering::Equal => compared(relation),
        _ if below == above || low == i32::MIN.into() => Term::Number(above.into()),
        _ => compared(if below {
            Relation::Less
        } else {
            Relation::AtLeast
        }),
    }
}
