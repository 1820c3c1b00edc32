//! Reads the clock constraints and the model's transitions off a path of the zone graph.

use super::graph::{Edge, Graph, invariant};
use crate::check::budget::Stop;
use crate::check::driver::automaton::constraint;
use crate::check::driver::system::Rest;
use crate::check::witness::{Passage, Sketch};
use crate::check::zone::Constraint;
use crate::table::Limit;

impl<'a> Graph<'a> {
    /// The run along these edges, which loops back to edge `repeat_from` if that is given.
    pub fn sketch(&mut self, edges: &[Edge], repeat_from: Option<usize>) -> Result<Sketch, Stop> {
        let mut sketch = Sketch {
            repeat_from,
            ..Sketch::default()
        };
        for edge in edges {
            self.meter.work(200)?;
            sketch.passages.push(self.passage(edge)?);
            sketch.atoms.push(edge.reading.atoms.clone());
            (sketch.transitions).extend(
                self.system
                    .transition(edge.source.state, edge.jump as usize)?,
            );
        }
        Ok(sketch)
    }

    /// The model's rests before and after an edge.
    pub fn rests(&self, edge: &Edge) -> Result<(&'a Rest, &'a Rest), Stop> {
        Ok((
            self.system.rest(edge.source.state)?,
            self.system.rest(edge.target.state)?,
        ))
    }

    /// What an edge does with the clocks.
    pub fn passage(&self, edge: &Edge) -> Result<Passage, Stop> {
        let (source, target) = self.rests(edge)?;
        let jump = self.system.jump(edge.source.state, edge.jump as usize)?;
        let (offset, profile) = (source.live.len(), self.profile(edge.source));
        let delay = Constraint::above(1 + offset + profile.clocks.len(), Limit::open(0));
        let mut passage = Passage {
            urgent: source.urgent,
            before: invariant(source, profile).collect(),
            sources: Vec::new(),
            after: invariant(target, self.profile(edge.target)).collect(),
        };
        passage.before.extend(&jump.label.guard);
        (passage.before).extend(edge.reading.guards.iter().map(|&it| constraint(it, offset)));
        passage.before.extend(edge.delayed.then_some(delay));
        self.find_sources(source, jump, &edge.reading, target, &mut passage.sources);
        Ok(passage)
    }
}
