//! One process for each unit, and a scheduler that lets them read each event in turn.
//!
//! Time passes only between rounds: within one, the scheduler's locations are committed. A round
//! visits the nodes from the last to the first, so by a node's turn every demand on it has been
//! made. Between rounds no demand is open and no proposition has a value.

mod acceptance;
mod demands;

use super::component::{Component, HoldingId};
use super::net::{Action, Edge, Location, Net, SCHEDULER};
use super::observed::{self, Observed};
use super::term::{Assignment, IntegerId};
use super::{Error, Format, Source};
use crate::check::Words;
use crate::model::network::{LocationId, Party, ProcessId};
use crate::rules::{Turn, UnitId};
use crate::table::Condition;
use demands::Demands;

pub(super) fn build(source: &Source) -> Result<Net, Error> {
    let mut net = Net::new(source.options);
    net.add_process("Scheduler", "lets the components read each event in turn");
    let observed = match &source.model {
        Some(model) => observed::add(model, source, &mut net)?,
        None => Observed::default(),
    };
    let start = net.add_location(SCHEDULER, Location::named("start"))?;
    let first = net.add_location(SCHEDULER, Location::committed("first"))?;
    let wait = net.add_location(SCHEDULER, Location::named("wait"))?;
    let here = net.add_location(SCHEDULER, Location::committed("reading"))?;
    net.add_edge(SCHEDULER, [start, first], observed.event.clone())?;
    net.add_edge(SCHEDULER, [wait, here], observed.event)?;
    let mut round = Round {
        source,
        demands: Demands::new(source, observed.atoms, &mut net),
        net,
        here,
        debts: Vec::new(),
    };
    if let Some(edge) = round.demands.edge(&source.roots, &mut round.net)? {
        round.net.add_edge(SCHEDULER, [first, here], edge)?;
    }
    while let Some((condition, flag)) = round.demands.next_open() {
        match source.units.of(condition) {
            Some(unit) => round.add_unit(unit, flag)?,
            None => round.add_disjunction(condition, flag)?,
        }
    }
    for edges in round.demands.families(&mut round.net)? {
        round.add_stage(edges)?;
    }
    let cleanup = [round.demands.cleanup(), observed.cleanup].concat();
    round.finish(observed.accepting, cleanup, wait)?;
    Ok(round.net)
}

struct Round<'a> {
    source: &'a Source<'a>,
    net: Net,
    demands: Demands<'a>,
    /// Where the scheduler is after the stages so far.
    here: LocationId,
    /// A flag for each unit that can keep a run from accepting. It is set while the unit does.
    debts: Vec<IntegerId>,
}

impl Round<'_> {
    /// The scheduler takes one of the edges.
    fn add_stage(&mut self, edges: Vec<Edge>) -> Result<(), Error> {
        let next = (self.net).add_location(SCHEDULER, Location::committed("reading"))?;
        for edge in edges {
            self.net.add_edge(SCHEDULER, [self.here, next], edge)?;
        }
        self.here = next;
        Ok(())
    }

    fn add_disjunction(&mut self, condition: Condition, flag: IntegerId) -> Result<(), Error> {
        let mut edges = vec![when(flag, false, Edge::default())];
        for alternative in self.demands.alternatives(condition) {
            let edge = self.demands.edge(&alternative, &mut self.net)?;
            edges.extend(edge.map(|it| when(flag, true, it)));
        }
        self.add_stage(edges)
    }

    fn add_unit(&mut self, id: UnitId, flag: IntegerId) -> Result<(), Error> {
        let mut component = Component::new(self.source, id);
        let name = format!("C{}", component.number);
        let process = self.net.add_automaton(&name, component.text());
        let action = self.add_turn(process)?;
        let debt = self.add_debt(&component);
        let mut from = HoldingId::EMPTY;
        while (from.0 as usize) < component.len() {
            let location = Location {
                invariant: component.invariant(from),
                ..Location::named(format!("holds{}", component.instance_count(from)))
            };
            self.net.add_location(process, location)?;
            for demanded in [false, true] {
                let turn = Turn {
                    demanded,
                    needed_later: true,
                };
                for step in component.steps(from, turn, &mut self.net)?.iter() {
                    let Some(edge) = self.demands.edge(&step.demands, &mut self.net)? else {
                        continue;
                    };
                    let owes = match self.source.options.words {
                        Words::Finite => step.target != HoldingId::EMPTY,
                        Words::Infinite => step.postpones,
                    };
                    let mut edge = when(flag, demanded, edge);
                    edge.assignments
                        .extend(debt.filter(|_| owes).map(|it| it.set(1)));
                    (edge.guard, edge.resets) = (step.guard.clone(), step.resets.clone());
                    edge.action = action;
                    edge.note = self.step_note(demanded, &step.demands);
                    let ends = [from, step.target].map(|it| LocationId(it.0));
                    self.net.add_edge(process, ends, edge)?;
                }
            }
            from.0 += 1;
        }
        Ok(())
    }

    fn step_note(&self, demanded: bool, demands: &[Condition]) -> String {
        let prefix = if demanded { "demanded: " } else { "" };
        prefix.to_owned() + &self.source.automata.text_of(demands)
    }

    /// Adds the stage in which a process moves, and gives the action of its edges.
    fn add_turn(&mut self, process: ProcessId) -> Result<Action, Error> {
        let name = format!("turn_{}", self.net.processes[process.index()].name);
        let event = self.net.add_event(&name);
        let [action, answer] = match self.source.options.format {
            Format::Tck => {
                let party = |process| Party {
                    process,
                    event,
                    weak: false,
                };
                self.net
                    .vectors
                    .push(vec![party(SCHEDULER), party(process)]);
                [Action::InVector(event); 2]
            }
            Format::Xml | Format::Dot => [Action::Send(event), Action::Receive(event)],
        };
        self.add_stage(vec![Edge {
            action,
            ..Edge::default()
        }])?;
        Ok(answer)
    }

    fn add_debt(&mut self, component: &Component) -> Option<IntegerId> {
        let matters = match self.source.options.words {
            Words::Finite => component.unit.obliges(),
            Words::Infinite => component.needs_fairness(),
        };
        let name = format!("owes_C{}", component.number);
        let debt = matters.then(|| self.net.add_integer(&name, 1, 0));
        self.debts.extend(debt);
        debt
    }
}

/// The edge, for when a demand was or was not made. It takes the demand back.
fn when(flag: IntegerId, demanded: bool, mut edge: Edge) -> Edge {
    edge.conditions.insert(0, flag.equals(demanded.into()));
    let taken: Option<Assignment> = demanded.then(|| flag.set(0));
    edge.assignments.extend(taken);
    edge
}
