//! The end of a round, where the scheduler may enter its one accepting location.

use super::Round;
use crate::check::Words;
use crate::export::Error;
use crate::export::net::{Edge, Location, SCHEDULER};
use crate::export::term::{Assignment, Term};
use crate::model::network::{ACCEPTING, LocationId};

impl Round<'_> {
    /// `sets` tells of each acceptance set of the model whether the model is in it.
    pub(super) fn finish(
        &mut self,
        sets: Vec<Term>,
        mut cleanup: Vec<Assignment>,
        wait: LocationId,
    ) -> Result<(), Error> {
        let location = Location {
            accepting: true,
            ..Location::committed(ACCEPTING)
        };
        let accepting = self.net.add_location(SCHEDULER, location)?;
        let mut duties: Vec<_> = self.debts.iter().map(|it| it.equals(0)).collect();
        duties.extend(sets.into_iter().map(|it| it.is(true)));
        cleanup.extend(self.debts.iter().map(|it| it.set(0)));
        let mut accept = match self.source.options.words {
            Words::Finite => Edge {
                conditions: duties,
                ..Edge::default()
            },
            Words::Infinite => {
                self.net
                    .add_edge(SCHEDULER, [accepting, wait], Edge::default())?;
                self.lap(duties)?
            }
        };
        accept.assignments.extend(cleanup.iter().cloned());
        self.net
            .add_edge(SCHEDULER, [self.here, accepting], accept)?;
        let go_on = Edge {
            assignments: cleanup,
            ..Edge::default()
        };
        self.net.add_edge(SCHEDULER, [self.here, wait], go_on)
    }

    /// An edge that can be taken each time that all duties have been done, one after the other,
    /// and time has moved on. So a run that takes it for ever is fair, and is no Zeno run.
    fn lap(&mut self, duties: Vec<Term>) -> Result<Edge, Error> {
        let progress = self.net.add_progress();
        let mut edge = Edge {
            guard: vec![progress],
            resets: vec![progress.clock],
            ..Edge::default()
        };
        if !duties.is_empty() {
            let count = duties.len() as i32;
            let done = self.net.add_integer("duties_done", count, 0);
            let advance = |(at, duty): (i64, Term)| {
                let due = Term::All(vec![done.equals(at), duty]);
                done.becomes(Term::If(
                    [due, Term::Number(at + 1), Term::Integer(done)].into(),
                ))
            };
            self.add_stage(vec![Edge {
                assignments: (0..).zip(duties).map(advance).collect(),
                ..Edge::default()
            }])?;
            edge.conditions.push(done.equals(count.into()));
            edge.assignments.push(done.set(0));
        }
        Ok(edge)
    }
}
