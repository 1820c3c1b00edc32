//! One product automaton, whose edges are the events of a trace.
//!
//! For infinite traces a location also counts the duties that have been done in turn. With all
//! done, and if time has moved on, an edge may enter an accepting copy of its target and start the
//! count again. So a run that accepts for ever is fair, and is no Zeno run.

mod join;
mod labels;
mod product;
mod prune;

use super::net::{Edge, Location, Net, progress};
use super::{Error, Source};
use crate::model::Constraint;
use crate::model::network::{LocationId, ProcessId};
use indexmap::IndexSet;
use product::{Link, Product};
use prune::Outlook;
use rustc_hash::FxBuildHasher;

/// A state of the product, with the count of duties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Stage {
    state: usize,
    duties_done: usize,
    /// It completes a lap of an infinite run.
    accepting: bool,
}

impl Stage {
    fn entering(state: usize) -> Self {
        Self {
            state,
            ..Self::default()
        }
    }
}

pub(super) fn build(source: &Source) -> Result<Net, Error> {
    let mut net = Net::new(source.options);
    let product = Product::explore(source, &mut net)?;
    let outlook = Outlook::new(&product, source.options.words);
    let has_laps = outlook.duties.iter().any(Option::is_some);
    let largest = largest_constant(&product)?;
    let mut builder = Builder {
        process: net.add_automaton("Product", product.legend()),
        progress: has_laps.then(|| progress(net.add_clock("lap_time"), largest)),
        product: &product,
        outlook,
        stages: IndexSet::default(),
        net,
    };
    builder.add_stages()?;
    builder.add_start()?;
    Ok(builder.net)
}

fn largest_constant(product: &Product) -> Result<u32, Error> {
    let mut largest = 0;
    for (state, links) in product.links.iter().enumerate() {
        let invariant = product.location(state)?.invariant;
        let all = invariant
            .iter()
            .chain(links.iter().flat_map(|it| &it.guard));
        largest = all.map(|it| it.constant).fold(largest, u32::max);
    }
    Ok(largest)
}

struct Builder<'a> {
    product: &'a Product<'a>,
    outlook: Outlook,
    net: Net,
    process: ProcessId,
    progress: Option<Constraint>,
    /// One for each location.
    stages: IndexSet<Stage, FxBuildHasher>,
}

impl Builder<'_> {
    fn initial_states(&self) -> Vec<usize> {
        let all = 0..self.product.initial_count;
        all.filter(|&it| self.outlook.can_accept[it]).collect()
    }

    fn add_stages(&mut self) -> Result<(), Error> {
        self.stages = self
            .initial_states()
            .into_iter()
            .map(Stage::entering)
            .collect();
        let mut text = self.product.label_texts();
        let mut next = 0;
        while let Some(&stage) = self.stages.get_index(next) {
            let mut location = self.product.location(stage.state)?;
            location.name = format!("s{next}");
            location.accepting |= stage.accepting;
            let from = self.net.add_location(self.process, location)?;
            for link in &self.product.links[stage.state] {
                if self.outlook.can_accept[link.target] {
                    let edge = Edge {
                        note: text(link),
                        guard: link.guard.clone(),
                        resets: link.resets.clone(),
                        ..Edge::default()
                    };
                    self.add_link(from, stage, link, edge)?;
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn add_link(
        &mut self,
        from: LocationId,
        stage: Stage,
        link: &Link,
        mut edge: Edge,
    ) -> Result<(), Error> {
        let mut target = Stage::entering(link.target);
        let component = self.outlook.component[link.target];
        let Some((duties, progress)) = self.outlook.duties[component].as_ref().zip(self.progress)
        else {
            return self.add_edge(from, target, edge);
        };
        if self.outlook.component[stage.state] != component {
            // This way the clock's value does not matter anywhere before.
            edge.resets.push(progress.clock);
            return self.add_edge(from, target, edge);
        }
        let due = duties[stage.duties_done..].iter();
        target.duties_done =
            stage.duties_done + due.take_while(|it| !link.neglects.contains(it)).count();
        if target.duties_done == duties.len() {
            let mut lap = edge.clone();
            lap.guard.push(progress);
            lap.resets.push(progress.clock);
            let accepting = Stage {
                accepting: true,
                ..Stage::entering(link.target)
            };
            self.add_edge(from, accepting, lap)?;
        }
        self.add_edge(from, target, edge)
    }

    fn add_edge(&mut self, from: LocationId, to: Stage, edge: Edge) -> Result<(), Error> {
        let to = LocationId(self.stages.insert_full(to).0 as u32);
        self.net.add_edge(self.process, [from, to], edge)
    }

    /// UPPAAL wants just one initial location, and TChecker some location with the label.
    fn add_start(&mut self) -> Result<(), Error> {
        let count = self.initial_states().len() as u32;
        if count != 1 {
            let start = (self.net).add_location(self.process, Location::committed("start"))?;
            self.net.processes[self.process.index()].initial = start.index();
            for to in (0..count).map(LocationId) {
                self.net
                    .add_edge(self.process, [start, to], Edge::default())?;
            }
        }
        if count == 0 {
            let never = Location {
                accepting: true,
                ..Location::named("unreachable")
            };
            self.net.add_location(self.process, never)?;
        }
        Ok(())
    }
}
