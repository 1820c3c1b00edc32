//! Finds the cycles of a component that an accepting run with diverging time can follow.
//!
//! Each edge may *owe* some debts and *pay* others, and a cycle is fair if it pays all that it
//! owes. A clock that is bounded on a cycle must be reset there, or time stops. With that, and a
//! real delay in each lap, the delays can be stretched until time diverges (Herbreteau,
//! Srivathsan and Walukiewicz, "Efficient emptiness check for timed Büchi automata").

use super::graph::{Edge, Graph};
use crate::check::Interner;
use crate::check::budget::Stop;
use crate::check::tableau::Slot;
use crate::model::ClockId;
use crate::rules::UnitId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// An edge between two numbered states.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub edge: Edge,
}

impl Link {
    /// The bytes that one takes, with its share of an examination.
    pub const SIZE: usize = 2 * size_of::<Self>() + 64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Debt {
    Meet(UnitId),
    Accept(usize),
    ResetModelClock(ClockId),
    Vacate(Slot),
    Delay,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Account {
    owes: Vec<Debt>,
    pays: Vec<Debt>,
}

/// Strongly connected links that together pay all that they owe.
pub(super) struct FairComponent<'a> {
    links: Vec<(&'a Link, usize)>,
    accounts: Interner<Account>,
}

impl<'a> FairComponent<'a> {
    /// Finds one among strongly connected links.
    pub fn find(graph: &mut Graph, links: &'a [Link]) -> Result<Option<Self>, Stop> {
        let mut accounts = Interner::default();
        let mut all = Vec::new();
        for link in links {
            graph.meter.work(60)?;
            all.push((link, accounts.insert_full(account(graph, &link.edge)?).0));
        }
        let mut candidates = vec![all];
        while let Some(mut links) = candidates.pop() {
            graph.meter.work(20 * links.len())?;
            let present: FxHashSet<usize> = links.iter().map(|&(_, it)| it).collect();
            let paid: FxHashSet<_> = present.iter().flat_map(|&it| &accounts[it].pays).collect();
            let is_paid = |&&it: &&usize| accounts[it].owes.iter().all(|it| paid.contains(it));
            let fair: FxHashSet<usize> = present.iter().filter(is_paid).copied().collect();
            if fair.len() == present.len() {
                return Ok(Some(Self { links, accounts }));
            }
            // No fair cycle takes a link that owes what none of them pays.
            links.retain(|(_, it)| fair.contains(it));
            candidates.extend(components(&links));
        }
        Ok(None)
    }

    /// Paths along `all` from state 0 into the component, each with a fair cycle from its end.
    /// The nearest come first.
    pub fn lassos(&self, all: &'a [Link]) -> impl Iterator<Item = (Vec<Edge>, Vec<Edge>)> {
        let approach = Paths::from(0, &outgoing(all.iter().map(|it| (it, 0))));
        let inside = outgoing(self.links.iter().copied());
        let starts = approach.order.clone().into_iter();
        let edges = |links: &[Step]| links.iter().map(|(it, _)| it.edge.clone()).collect();
        starts.flat_map(move |start| {
            let firsts = inside.get(&start).map_or(&[][..], Vec::as_slice).iter();
            let mut cycles: Vec<_> = firsts.take(4).map(|&it| self.cycle(it, &inside)).collect();
            cycles.sort_by_key(Vec::len);
            let lasso = |cycle: &Vec<Step>| (edges(&approach.to(start)), edges(cycle));
            cycles.iter().map(lasso).collect::<Vec<_>>()
        })
    }

    /// Goes to the nearest link that pays a debt until none is left, and then home.
    fn cycle(&self, first: Step<'a>, inside: &Outgoing<'a>) -> Vec<Step<'a>> {
        let mut cycle = vec![first];
        loop {
            let accounts = || cycle.iter().map(|&(_, it)| &self.accounts[it]);
            let paid: FxHashSet<_> = accounts().flat_map(|it| &it.pays).collect();
            let owed = accounts().flat_map(|it| &it.owes);
            let debts: FxHashSet<_> = owed.filter(|it| !paid.contains(it)).collect();
            let here = cycle[cycle.len() - 1].0.to;
            if debts.is_empty() && here == first.0.from {
                return cycle;
            }
            let paths = Paths::from(here, inside);
            let pays =
                |&&(_, it): &&Step| self.accounts[it].pays.iter().any(|it| debts.contains(it));
            let mut nearest = paths.order.iter().flat_map(|state| &inside[state]);
            match nearest.find(pays) {
                Some(&step) => cycle.extend(paths.to(step.0.from).into_iter().chain([step])),
                None => cycle.extend(paths.to(first.0.from)),
            }
        }
    }
}

fn account(graph: &Graph, edge: &Edge) -> Result<Account, Stop> {
    if let Some(cycle) = &edge.cycle {
        let mut all = Account::default();
        for edge in &cycle.edges {
            let Account { owes, pays } = account(graph, edge)?;
            all.owes.extend(owes);
            all.pays.extend(pays);
        }
        return Ok(all);
    }
    let passage = graph.passage(edge)?;
    let (source, target) = graph.rests(edge)?;
    let (before, after) = (graph.profile(edge.source), graph.profile(edge.target));
    let names = |live: &[ClockId], own: &[(Slot, _)]| -> Vec<Debt> {
        let model = live.iter().map(|&it| Debt::ResetModelClock(it));
        model
            .chain(own.iter().map(|it| Debt::Vacate(it.0)))
            .collect()
    };
    let old = names(&source.live, &before.clocks);
    let new = names(&target.live, &after.clocks);
    let stays = |at: usize| {
        let mut continued = passage.sources[1..].iter().zip(&new);
        continued.any(|(&source, name)| source == at + 1 && *name == old[at])
    };

    let mut account = Account::default();
    let bounded = passage.before.iter().filter(|it| it.plus != 0);
    account.owes.extend(bounded.map(|it| old[it.plus - 1]));
    (account.pays).extend((0..old.len()).filter(|&at| !stays(at)).map(|at| old[at]));
    (account.owes).extend(before.waiting.iter().map(|&it| Debt::Meet(it)));
    (account.pays).extend(edge.reading.met.iter().map(|&it| Debt::Meet(it)));
    for (set, &accepting) in target.accepting.iter().enumerate() {
        account.add(Debt::Accept(set), accepting);
    }
    // Unless delays are watched, this only rules out cycles on which time is never let pass.
    let may_delay = !graph.watches_delays && !source.urgent;
    account.add(Debt::Delay, edge.delayed || may_delay);
    Ok(account)
}

impl Account {
    /// A debt that every lap has.
    fn add(&mut self, duty: Debt, paid: bool) {
        match paid {
            true => self.pays.push(duty),
            false => self.owes.push(duty),
        }
    }
}

/// A link with the number of its account.
type Step<'a> = (&'a Link, usize);
type Outgoing<'a> = FxHashMap<u32, Vec<Step<'a>>>;

fn outgoing<'a>(steps: impl Iterator<Item = Step<'a>>) -> Outgoing<'a> {
    let mut outgoing = Outgoing::default();
    steps.for_each(|it| outgoing.entry(it.0.from).or_default().push(it));
    outgoing
}

/// The strongly connected components that have a link.
fn components<'a>(steps: &[Step<'a>]) -> Vec<Vec<Step<'a>>> {
    let ends = steps.iter().map(|(it, _)| (it.from, it.to));
    let mut states = Interner::default();
    let mut number = |state| states.insert_full(state).0 as u32;
    let ends: Vec<_> = ends.map(|(from, to)| (number(from), number(to))).collect();
    let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(&ends);
    let found = petgraph::algo::kosaraju_scc(&graph);
    let mut component_of = vec![0; graph.node_count()];
    for (component, members) in found.iter().enumerate() {
        (members.iter()).for_each(|it| component_of[it.index()] = component);
    }
    let mut components = vec![Vec::new(); found.len()];
    for (&step, (from, to)) in steps.iter().zip(ends) {
        if component_of[from as usize] == component_of[to as usize] {
            components[component_of[from as usize]].push(step);
        }
    }
    components.retain(|it| !it.is_empty());
    components
}

/// The shortest paths from one state.
struct Paths<'a> {
    /// The states that can be reached, nearest first.
    order: Vec<u32>,
    last_step: FxHashMap<u32, Option<Step<'a>>>,
}

impl<'a> Paths<'a> {
    fn from(start: u32, outgoing: &Outgoing<'a>) -> Self {
        let mut paths = Self {
            order: Vec::new(),
            last_step: FxHashMap::from_iter([(start, None)]),
        };
        let mut queue = VecDeque::from([start]);
        while let Some(state) = queue.pop_front() {
            paths.order.push(state);
            for &step in outgoing.get(&state).into_iter().flatten() {
                paths.last_step.entry(step.0.to).or_insert_with(|| {
                    queue.push_back(step.0.to);
                    Some(step)
                });
            }
        }
        paths
    }

    fn to(&self, end: u32) -> Vec<Step<'a>> {
        let earlier = |step: &Step| self.last_step[&step.0.from];
        let mut steps: Vec<_> = std::iter::successors(self.last_step[&end], earlier).collect();
        steps.reverse();
        steps
    }
}
