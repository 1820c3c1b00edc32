//! Adds a model to a compflat net, so that each of its transitions starts a round of the scheduler.
//!
//! The model keeps its processes if the format can say all that they do. Otherwise it is unfolded
//! into one process, with a location for each discrete state.

mod code;
mod comparison;
mod processes;
mod synchronisation;

use super::net::{Action, Edge, Location, Net, SCHEDULER};
use super::plain::{Plain, StateId, Subject};
use super::term::{Assignment, Term};
use super::{Error, Format, Source};
use crate::model::EventId;
use crate::model::network::{LocationId, Party, ProcessId};

/// What the scheduler sees of a model. By default there is none, and events come at will.
#[derive(Default)]
pub(super) struct Observed {
    /// The scheduler's edge that starts a round.
    pub event: Edge,
    /// Whether each atom holds, during a round.
    pub atoms: Vec<Term>,
    /// Whether the model is in each of its acceptance sets, during a round.
    pub accepting: Vec<Term>,
    /// What ends a round.
    pub cleanup: Vec<Assignment>,
}

/// Something that a model uses and a format lacks, such as "priorities".
type Feature = &'static str;

pub(super) fn add(model: &Subject, source: &Source, net: &mut Net) -> Result<Observed, Error> {
    match processes::Translation::new(model, source.options.format) {
        Ok(translation) => translation.add(source, net),
        Err(feature) => {
            net.notes.push(format!(
                "the model uses {feature}, so it is unfolded into one process"
            ));
            unfold(model, source, net)
        }
    }
}

/// Adds the event on which the scheduler starts a round, and gives the scheduler's edge.
fn add_signal(format: Format, net: &mut Net) -> (EventId, Edge) {
    let signal = net.add_event("observe");
    let action = match format {
        Format::Tck => Action::InVector(signal),
        Format::Xml | Format::Dot => Action::Receive(signal),
    };
    let edge = Edge {
        action,
        ..Edge::default()
    };
    (signal, edge)
}

fn strong(process: ProcessId, event: EventId) -> Party {
    Party {
        process,
        event,
        weak: false,
    }
}

fn unfold(model: &Subject, source: &Source, net: &mut Net) -> Result<Observed, Error> {
    let mut plain = Plain::new(model, net);
    let process = net.add_automaton("Model", "the model, unfolded");
    let (signal, event) = add_signal(source.options.format, net);
    let action = match event.action {
        Action::InVector(_) => {
            (net.vectors).push(vec![strong(process, signal), strong(SCHEDULER, signal)]);
            event.action
        }
        _ => Action::Send(signal),
    };
    let atoms = source.automata.atoms.iter().map(|it| format!("p_{it}"));
    let sets = (1..=model.network.acceptance_sets()).map(|it| format!("in_set{it}"));
    let flags: Vec<_> = atoms
        .chain(sets)
        .map(|it| net.add_integer(&it, 1, 0))
        .collect();

    let start = net.add_location(process, Location::committed("start"))?;
    let location_of = |state: StateId| LocationId(state.0 + 1);
    for state in plain.initial_states()? {
        net.add_edge(process, [start, location_of(state)], Edge::default())?;
    }
    let mut from = StateId(0);
    while (from.0 as usize) < plain.len() {
        let name = format!("s{}", from.0);
        net.add_location(
            process,
            Location {
                name,
                ..plain.location(from)?
            },
        )?;
        for jump in plain.jumps(from, net)?.iter() {
            let values = jump
                .letter
                .iter()
                .copied()
                .chain(plain.acceptance(jump.target));
            let raised = flags.iter().zip(values).filter(|&(_, holds)| holds);
            let edge = Edge {
                guard: jump.guard.clone(),
                action,
                assignments: raised.map(|(flag, _)| flag.set(1)).collect(),
                resets: jump.resets.clone(),
                ..Edge::default()
            };
            net.add_edge(process, [from, jump.target].map(location_of), edge)?;
        }
        from.0 += 1;
    }
    let mut atoms: Vec<_> = flags.iter().map(|&it| Term::Integer(it)).collect();
    Ok(Observed {
        event,
        accepting: atoms.split_off(model.propositions.len()),
        atoms,
        cleanup: flags.iter().map(|it| it.set(0)).collect(),
    })
}
