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
    links: Vec<Entry<'a>>,
    accounts: Interner<Account>,
}

impl<'a> FairComponent<'a> {
    /// Finds one among strongly connected links.
    pub fn find(graph: &mut Graph, links: &'a [Link]) -> Result<Option<Self>, Stop> {
        let mut accounts = Interner::default();
        let mut all = Vec::new();
        for link in links {
            graph.meter.work(60)?;
            let (account, _) = accounts.insert_full(account(graph, &link.edge)?);
            all.push(Entry { link, account });
        }
        let mut candidates = vec![all];
        while let Some(mut links) = candidates.pop() {
            graph.meter.work(20 * links.len())?;
            let present: FxHashSet<usize> = links.iter().map(|it| it.account).collect();
            let paid: FxHashSet<_> = present.iter().flat_map(|&it| &accounts[it].pays).collect();
            let is_paid = |&&it: &&usize| accounts[it].owes.iter().all(|it| paid.contains(it));
            let fair: FxHashSet<usize> = present.iter().filter(is_paid).copied().collect();
            if fair.len() == present.len() {
                return Ok(Some(Self { links, accounts }));
            }
            // No fair cycle takes a link that owes what none of them pays.
            links.retain(|it| fair.contains(&it.account));
            candidates.extend(components(&links));
        }
        Ok(None)
    }

    /// Paths along `all` from state 0 into the component, each with a fair cycle from its end.
    /// The nearest come first.
    pub fn lassos(&self, all: &'a [Link]) -> impl Iterator<Item = (Vec<Edge>, Vec<Edge>)> {
        let approach = Paths::from(
            0,
            &outgoing(all.iter().map(|link| Entry { link, account: 0 })),
        );
        let inside = outgoing(self.links.iter().copied());
        let starts = approach.order.clone().into_iter();
        let edges = |links: &[Entry]| links.iter().map(|it| it.link.edge.clone()).collect();
        starts.flat_map(move |start| {
            let firsts = inside.get(&start).map_or(&[][..], Vec::as_slice).iter();
            let mut cycles: Vec<_> = firsts.take(4).map(|&it| self.cycle(it, &inside)).collect();
            cycles.sort_by_key(Vec::len);
            let lasso = |cycle: &Vec<Entry>| (edges(&approach.to(start)), edges(cycle));
            cycles.iter().map(lasso).collect::<Vec<_>>()
        })
    }

    /// Goes to the nearest link that pays a debt until none is left, and then home.
    fn cycle(&self, first: Entry<'a>, inside: &Outgoing<'a>) -> Vec<Entry<'a>> {
        let mut cycle = vec![first];
        loop {
            let accounts = || cycle.iter().map(|it| &self.accounts[it.account]);
            let paid: FxHashSet<_> = accounts().flat_map(|it| &it.pays).collect();
            let owed = accounts().flat_map(|it| &it.owes);
            let debts: FxHashSet<_> = owed.filter(|it| !paid.contains(it)).collect();
            let here = cycle[cycle.len() - 1].link.to;
            if debts.is_empty() && here == first.link.from {
                return cycle;
            }
            let paths = Paths::from(here, inside);
            let pays = |entry: &&Entry| {
                self.accounts[entry.account]
                    .pays
                    .iter()
                    .any(|it| debts.contains(it))
            };
            let mut nearest = paths.order.iter().flat_map(|state| &inside[state]);
            match nearest.find(pays) {
                Some(&entry) => cycle.extend(paths.to(entry.link.from).into_iter().chain([entry])),
                None => cycle.extend(paths.to(first.link.from)),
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
            .chain(own.iter().map(|&(slot, _)| Debt::Vacate(slot)))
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
    fn add(&mut self, debt: Debt, paid: bool) {
        match paid {
            true => self.pays.push(debt),
            false => self.owes.push(debt),
        }
    }
}

/// A link with the number of its account.
#[derive(Clone, Copy)]
struct Entry<'a> {
    link: &'a Link,
    account: usize,
}

type Outgoing<'a> = FxHashMap<u32, Vec<Entry<'a>>>;

fn outgoing<'a>(entries: impl Iterator<Item = Entry<'a>>) -> Outgoing<'a> {
    let mut outgoing = Outgoing::default();
    entries.for_each(|it| outgoing.entry(it.link.from).or_default().push(it));
    outgoing
}

/// The strongly connected components that have a link.
fn components<'a>(entries: &[Entry<'a>]) -> Vec<Vec<Entry<'a>>> {
    let ends = entries.iter().map(|it| (it.link.from, it.link.to));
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
    for (&entry, (from, to)) in entries.iter().zip(ends) {
        if component_of[from as usize] == component_of[to as usize] {
            components[component_of[from as usize]].push(entry);
        }
    }
    components.retain(|it| !it.is_empty());
    components
}

/// The shortest paths from one state.
struct Paths<'a> {
    /// The states that can be reached, nearest first.
    order: Vec<u32>,
    last_entry: FxHashMap<u32, Option<Entry<'a>>>,
}

impl<'a> Paths<'a> {
    fn from(start: u32, outgoing: &Outgoing<'a>) -> Self {
        let mut paths = Self {
            order: Vec::new(),
            last_entry: FxHashMap::from_iter([(start, None)]),
        };
        let mut queue = VecDeque::from([start]);
        while let Some(state) = queue.pop_front() {
            paths.order.push(state);
            for &entry in outgoing.get(&state).into_iter().flatten() {
                paths.last_entry.entry(entry.link.to).or_insert_with(|| {
                    queue.push_back(entry.link.to);
                    Some(entry)
                });
            }
        }
        paths
    }

    fn to(&self, end: u32) -> Vec<Entry<'a>> {
        let earlier = |entry: &Entry| self.last_entry[&entry.link.from];
        let mut entries: Vec<_> = std::iter::successors(self.last_entry[&end], earlier).collect();
        entries.reverse();
        entries
    }
}
