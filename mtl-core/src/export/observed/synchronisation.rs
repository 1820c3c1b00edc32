//! Writes a model's synchronisations in the format's own way, and joins the scheduler to each
//! transition, so that the model moves once before each round and never during one.

use super::code::fixed;
use super::{Feature, Observed, add_signal, strong};
use crate::export::net::{Action, Edge, Location, Net, SCHEDULER};
use crate::export::{Error, Format};
use crate::model::network::{self, Party, ProcessId};
use crate::model::{EventId, Network};
use std::collections::{BTreeMap, BTreeSet};

/// The model's processes follow the scheduler.
pub(super) fn process_id(own: ProcessId) -> ProcessId {
    ProcessId(SCHEDULER.0 + 1 + own.0)
}

/// The event or channel of an edge that has passed [`check`].
pub(super) fn event_of(edge: &network::Edge) -> Option<EventId> {
    match &edge.action {
        network::Action::Silent => None,
        network::Action::Event(event) => Some(*event),
        network::Action::Send(cell) | network::Action::Receive(cell) => Some(EventId(cell.first)),
    }
}

pub(super) fn check(network: &Network, format: Format) -> Result<(), Feature> {
    if network.has_priorities() {
        return Err("priorities");
    }
    for edge in &network.edges {
        if let network::Action::Send(cell) | network::Action::Receive(cell) = &edge.action {
            let channel = &network.events[fixed(cell)? as usize];
            if format == Format::Tck && channel.urgent {
                return Err("urgent channels");
            }
        }
        if format == Format::Tck && network.is_optional(edge) && !edge.guard.is_empty() {
            return Err("guards on edges that a synchronisation can do without");
        }
    }
    for parties in &network.syncs {
        let weak = parties.iter().filter(|it| it.weak).count();
        match format {
            // With the scheduler as a party, it would fire even if no process of the model did.
            Format::Tck if weak == parties.len() => return Err("wholly weak synchronisations"),
            Format::Xml | Format::Dot if weak > 0 || parties.len() > 2 => {
                return Err("weak synchronisations, or those of more than two processes");
            }
            _ => {}
        }
    }
    Ok(())
}

/// Adds the edges, which stand for the model's, one for one.
pub(super) fn add(
    network: &Network,
    edges: Vec<Edge>,
    format: Format,
    observed: &mut Observed,
    net: &mut Net,
) -> Result<(), Error> {
    let signal;
    (signal, observed.event) = add_signal(format, net);
    match format {
        Format::Tck => add_with_vectors(network, edges, signal, net),
        Format::Xml | Format::Dot => add_with_channels(network, edges, signal, observed, net),
    }
}

/// What an edge of the model synchronises on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Silent,
    Event(EventId),
    Send(EventId),
    Receive(EventId),
}

impl Role {
    fn of(edge: &network::Edge) -> Self {
        match (&edge.action, event_of(edge)) {
            (_, None) => Self::Silent,
            (network::Action::Send(_), Some(channel)) => Self::Send(channel),
            (network::Action::Receive(_), Some(channel)) => Self::Receive(channel),
            (_, Some(event)) => Self::Event(event),
        }
    }

    fn name(self, network: &Network) -> String {
        let name = |event: EventId| &network.events[event.index()].name;
        match self {
            Self::Silent => "silent".into(),
            Self::Event(event) => format!("e_{}", name(event)),
            Self::Send(channel) => format!("send_{}", name(channel)),
            Self::Receive(channel) => format!("receive_{}", name(channel)),
        }
    }
}

#[derive(Clone, Copy)]
struct Member {
    process: ProcessId,
    role: Role,
    /// Whether the others go on without it.
    weak: bool,
}

/// Every way in which processes can move together, or one alone.
fn teams(network: &Network, net: &mut Net) -> Result<Vec<Vec<Member>>, Error> {
    let member = |it: &Party| Member {
        process: it.process,
        role: Role::Event(it.event),
        weak: it.weak,
    };
    let listed = network
        .syncs
        .iter()
        .map(|it| it.iter().map(member).collect());
    let mut teams: Vec<Vec<Member>> = listed.collect();
    let synchronised: BTreeSet<_> = teams
        .iter()
        .flatten()
        .map(|it| (it.role, it.process))
        .collect();
    let offers: BTreeSet<_> = network
        .edges
        .iter()
        .map(|it| (Role::of(it), it.process))
        .collect();
    for &(role, process) in offers.difference(&synchronised) {
        let own = Member {
            process,
            role,
            weak: false,
        };
        match role {
            Role::Silent | Role::Event(_) => teams.push(vec![own]),
            Role::Receive(_) => {}
            Role::Send(channel) => {
                let (role, broadcast) = (
                    Role::Receive(channel),
                    network.events[channel.index()].broadcast,
                );
                let receivers = offers.range((role, ProcessId(0))..=(role, ProcessId(u32::MAX)));
                net.allowance.spend(8 * receivers.clone().count())?;
                let others =
                    receivers
                        .filter(|&&(_, other)| other != process)
                        .map(|&(role, process)| Member {
                            process,
                            role,
                            weak: broadcast,
                        });
                match broadcast {
                    true => teams.push([own].into_iter().chain(others).collect()),
                    false => teams.extend(others.map(|it| vec![own, it])),
                }
            }
        }
    }
    Ok(teams)
}

/// Every transition becomes a vector with the scheduler as its last party.
fn add_with_vectors(
    network: &Network,
    edges: Vec<Edge>,
    signal: EventId,
    net: &mut Net,
) -> Result<(), Error> {
    let (mut events, mut in_team) = (BTreeMap::new(), BTreeSet::new());
    for team in teams(network, net)? {
        let mut parties = Vec::new();
        for Member {
            process,
            role,
            weak,
        } in team
        {
            in_team.insert((process, role));
            parties.push(Party {
                process: process_id(process),
                event: *events
                    .entry(role)
                    .or_insert_with(|| net.add_event(&role.name(network))),
                weak,
            });
        }
        parties.push(strong(SCHEDULER, signal));
        net.vectors.push(parties);
    }
    for (own, mut edge) in network.edges.iter().zip(edges) {
        // One with no partner never moves, but in no vector it would move alone.
        if in_team.contains(&(own.process, Role::of(own))) {
            edge.action = Action::InVector(events[&Role::of(own)]);
            net.add_edge(process_id(own.process), [own.from, own.to], edge)?;
        }
    }
    Ok(())
}

/// An edge has only one channel. So one that sends stops over in a committed location, and tells
/// the scheduler from there. From then until the round ends, `busy` holds the model still.
fn add_with_channels(
    network: &Network,
    edges: Vec<Edge>,
    signal: EventId,
    observed: &mut Observed,
    net: &mut Net,
) -> Result<(), Error> {
    let busy = net.add_integer("busy", 1, 0);
    observed.event.assignments.push(busy.set(1));
    observed.cleanup.push(busy.set(0));
    let mut actions = Channels::new(network, net);
    for (own, edge) in network.edges.iter().zip(edges) {
        let process = process_id(own.process);
        for action in actions.of(own, net) {
            let (mut edge, mut to) = (
                Edge {
                    action,
                    ..edge.clone()
                },
                own.to,
            );
            if !matches!(action, Action::Receive(_)) {
                edge.conditions.insert(0, busy.equals(0));
            }
            match action {
                Action::Alone => edge.action = Action::Send(signal),
                Action::Send(_) => {
                    edge.assignments.push(busy.set(1));
                    to = net.add_location(process, Location::committed("sent"))?;
                    let tell = Edge {
                        action: Action::Send(signal),
                        ..Edge::default()
                    };
                    net.add_edge(process, [to, own.to], tell)?;
                }
                _ => {}
            }
            net.add_edge(process, [own.from, to], edge)?;
        }
    }
    Ok(())
}

/// The model's own channels, and one for each of its vectors.
struct Channels<'a> {
    network: &'a Network,
    own: BTreeMap<EventId, EventId>,
    for_vectors: BTreeMap<(ProcessId, EventId), Vec<Action>>,
}

impl<'a> Channels<'a> {
    fn new(network: &'a Network, net: &mut Net) -> Self {
        let mut for_vectors = BTreeMap::<_, Vec<_>>::new();
        for parties in &network.syncs {
            let actions = match &parties[..] {
                [first, _] => {
                    let channel = net.add_event(&Role::Event(first.event).name(network));
                    [Action::Send(channel), Action::Receive(channel)]
                }
                _ => [Action::Alone; 2],
            };
            for (party, action) in parties.iter().zip(actions) {
                let all = for_vectors.entry((party.process, party.event));
                all.or_default().push(action);
            }
        }
        Self {
            network,
            own: BTreeMap::new(),
            for_vectors,
        }
    }

    /// The edge needs a copy for each of these.
    fn of(&mut self, edge: &network::Edge, net: &mut Net) -> Vec<Action> {
        match Role::of(edge) {
            Role::Silent => vec![Action::Alone],
            Role::Event(event) => {
                let listed = self.for_vectors.get(&(edge.process, event));
                listed.map_or(vec![Action::Alone], Vec::clone)
            }
            Role::Send(channel) => vec![Action::Send(self.channel(channel, net))],
            Role::Receive(channel) => vec![Action::Receive(self.channel(channel, net))],
        }
    }

    fn channel(&mut self, own: EventId, net: &mut Net) -> EventId {
        *self.own.entry(own).or_insert_with(|| {
            let id = net.add_event(&Role::Event(own).name(self.network));
            let (added, own) = (
                &mut net.events[id.index()],
                &self.network.events[own.index()],
            );
            (added.urgent, added.broadcast) = (own.urgent, own.broadcast);
            id
        })
    }
}
