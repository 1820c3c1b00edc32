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
        let mut sketch = Sketch::default();
        let (stem, lasso) = edges.split_at(repeat_from.unwrap_or(edges.len()));
        self.extend(&mut sketch, stem)?;
        sketch.repeat_from = repeat_from.map(|_| sketch.passages.len());
        self.extend(&mut sketch, lasso)?;
        Ok(sketch)
    }

    fn extend(&mut self, sketch: &mut Sketch, edges: &[Edge]) -> Result<(), Stop> {
        for edge in edges {
            self.meter.work(200)?;
            if let Some(cycle) = &edge.cycle {
                let (at, start) = (sketch.cycles.len(), sketch.passages.len());
                self.extend(sketch, &cycle.edges)?;
                sketch.cycles.insert(at, start..sketch.passages.len());
                continue;
            }
            sketch.passages.push(self.passage(edge)?);
            sketch.atoms.push(edge.reading.atoms.clone());
            let transition = (self.system).transition(edge.source.state, edge.jump as usize)?;
            sketch.transitions.extend(transition);
        }
        Ok(())
    }

    /// For each clock after an edge, the clock before it that it continues, or 0.
    pub fn sources_of(&self, edge: &Edge) -> Result<Vec<usize>, Stop> {
        if let Some(cycle) = &edge.cycle {
            return Ok(cycle.sources.clone());
        }
        let ((source, target), mut sources) = (self.rests(edge)?, Vec::new());
        let jump = self.system.jump(edge.source.state, edge.jump as usize)?;
        self.find_sources(source, jump, &edge.reading, target, &mut sources);
        Ok(sources)
    }

    /// The model's rests before and after an edge.
    pub fn rests(&self, edge: &Edge) -> Result<(&'a Rest, &'a Rest), Stop> {
        Ok((
            self.system.rest(edge.source.state)?,
            self.system.rest(edge.target.state)?,
        ))
    }

    /// What an edge for one event does with the clocks.
    pub fn passage(&self, edge: &Edge) -> Result<Passage, Stop> {
        let (source, target) = self.rests(edge)?;
        let jump = self.system.jump(edge.source.state, edge.jump as usize)?;
        let (offset, profile) = (source.live.len(), self.profile(edge.source));
        let delay = Constraint::above(1 + offset + profile.clocks.len(), Limit::open(0));
        let mut passage = Passage {
            urgent: source.urgent,
            before: invariant(source, profile).collect(),
            sources: self.sources_of(edge)?,
            after: invariant(target, self.profile(edge.target)).collect(),
        };
        passage.before.extend(&jump.label.guard);
        (passage.before).extend(edge.reading.guards.iter().map(|&it| constraint(it, offset)));
        passage.before.extend(edge.delayed.then_some(delay));
        Ok(passage)
    }
}
