//! Makes one process from a template.

use crate::model::Error;
use crate::model::language::tree::{End, Inert, TemplateBody, TemplateEdge};
use crate::model::lower::{Argument, EdgeText, Lowering, Symbol};
use crate::model::network::{ACCEPTING, LocationId, ProcessId};
use std::ops::RangeInclusive;

/// Visits every combination of one value from each range, the last changing fastest.
pub(super) fn each_combination(
    ranges: &[RangeInclusive<i32>],
    mut visit: impl FnMut(&[i32]) -> Result<(), Error>,
) -> Result<(), Error> {
    if ranges.iter().any(RangeInclusive::is_empty) {
        return Ok(());
    }
    let mut values: Vec<i32> = ranges.iter().map(|it| *it.start()).collect();
    loop {
        visit(&values)?;
        let Some(at) = (0..ranges.len()).rfind(|&at| values[at] < *ranges[at].end()) else {
            return Ok(());
        };
        values[at] += 1;
        (at + 1..ranges.len()).for_each(|later| values[later] = *ranges[later].start());
    }
}

pub(super) fn add_process(
    name: String,
    priority: u32,
    template: &TemplateBody,
    arguments: Vec<Argument>,
    lowering: &mut Lowering,
) -> Result<(), Error> {
    let process = lowering.add_process(name, priority)?;
    for (line, inert) in &template.inert {
        let warning = match inert {
            Inert::ExponentialRate => "exponential rates have no effect: every delay is possible",
            Inert::TestCode => "test code has no effect",
            Inert::Uncontrollable => "an uncontrollable edge is read as an ordinary one",
        };
        lowering.warn(*line, warning);
    }
    for (parameter, argument) in template.parameters.iter().zip(arguments) {
        lowering.receive(parameter, argument)?;
    }
    lowering.declare(&template.declarations)?;
    for (location, invariant) in &template.locations {
        let mut location = location.clone();
        if location.name == ACCEPTING {
            location.labels.push(ACCEPTING.into());
        }
        lowering.add_location(process, location, invariant)?;
    }
    let branches = branches(template, lowering)?;
    for edge in &template.edges {
        if let End::Location(from) = edge.from {
            lowering.place.line = edge.line;
            let mut route = Route {
                process,
                from,
                legs: vec![edge],
            };
            route.complete(&branches, lowering)?;
        }
    }
    Ok(())
}

/// The edges that leave each branchpoint.
fn branches<'a>(
    template: &'a TemplateBody,
    lowering: &mut Lowering,
) -> Result<Vec<Vec<&'a TemplateEdge>>, Error> {
    let mut branches = vec![Vec::new(); template.branchpoints.len()];
    for edge in &template.edges {
        if let End::Branchpoint(point) = edge.from {
            if !edge.guard.is_empty() || edge.synchronisation.is_some() {
                let cause = "an edge from a branchpoint cannot have a guard or a channel";
                return Err(lowering.place.at_line(edge.line).error(cause));
            }
            branches[point].push(edge);
        }
    }
    for (leaving, &line) in branches.iter().zip(&template.branchpoints) {
        if leaving.is_empty() {
            let cause = "probabilistic branches must leave a branchpoint, and none leaves this one";
            return Err(lowering.place.at_line(line).error(cause));
        }
        lowering.warn(
            line,
            "probabilistic branches are read as plain choices: each is possible, whatever its weight",
        );
    }
    Ok(branches)
}

/// An edge from a location, and the branches that follow it. Together they are one transition.
struct Route<'a> {
    process: ProcessId,
    from: LocationId,
    legs: Vec<&'a TemplateEdge>,
}

impl<'a> Route<'a> {
    /// Adds the edges for each way to go on to a location.
    fn complete(
        &mut self,
        branches: &[Vec<&'a TemplateEdge>],
        lowering: &mut Lowering,
    ) -> Result<(), Error> {
        let point = match self.legs[self.legs.len() - 1].to {
            End::Location(to) => return self.add_edges(to, lowering),
            End::Branchpoint(point) => point,
        };
        if self.legs.len() > branches.len() {
            return Err(lowering.error("these probabilistic branches go round in a circle"));
        }
        for &branch in &branches[point] {
            self.legs.push(branch);
            lowering.at(branch.line, |it| self.complete(branches, it))?;
            self.legs.pop();
        }
        Ok(())
    }

    /// One edge for each choice of the selected values.
    fn add_edges(&self, to: LocationId, lowering: &mut Lowering) -> Result<(), Error> {
        let bindings = self.legs.iter().flat_map(|it| &it.select);
        let ranges = bindings.map(|it| lowering.domain(&it.domain));
        let first = self.legs[0];
        each_combination(&ranges.collect::<Result<Vec<_>, _>>()?, |values| {
            lowering.charge(values.len())?;
            // Each leg sees only the names that it selects itself.
            let (own, mut later) = values.split_at(first.select.len());
            let mut afterwards = Vec::new();
            for leg in &self.legs[1..] {
                afterwards.extend(selecting(leg, later, lowering, |it| {
                    it.update(&leg.update)
                })?);
                later = &later[leg.select.len()..];
            }
            let text = EdgeText {
                process: self.process,
                from: self.from,
                to,
                guard: &first.guard,
                event: None,
                synchronisation: first.synchronisation.as_ref(),
                update: &first.update,
            };
            selecting(first, own, lowering, |it| {
                it.add_edge_then(&text, afterwards)
            })
        })
    }
}

/// Lowers something with the edge's selected names bound to the first of the values.
fn selecting<T>(
    edge: &TemplateEdge,
    values: &[i32],
    lowering: &mut Lowering,
    lower: impl FnOnce(&mut Lowering) -> Result<T, Error>,
) -> Result<T, Error> {
    lowering.scoped(|lowering| {
        for (binding, &value) in edge.select.iter().zip(values) {
            lowering.bind(&binding.name, Symbol::Number(value))?;
        }
        lower(lowering)
    })
}
