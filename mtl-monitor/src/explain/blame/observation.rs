//! Says what was seen of a part without temporal operators: its values at an event, and for how
//! long a level had them.

use super::{Blame, MAX_VALUES};
use crate::explain::history::Point;
use crate::explain::{Part, Test};
use mtl_core::data::{Predicate, Term};
use mtl_core::syntax::Formula;
use mtl_core::table::Atom;
use mtl_core::text::{quoted, shortened};
use std::ops::Range;

/// The events in a row over which a part keeps its value.
pub struct Stretch {
    pub events: Range<Point>,
    /// As in "`en` was false for 5ms, from line 2 (time 0) until line 7 (time 5ms)".
    pub text: String,
}

impl Blame<'_> {
    /// Absent for a part that has no atoms, or has a temporal operator.
    pub(super) fn observation(&self, part: Part, at: Point) -> Option<String> {
        let values = self.values_at(part, at)?;
        Some(match self.stretch(part, at) {
            Some(stretch) if stretch.text.starts_with(&values) => stretch.text,
            Some(stretch) => format!("{values}; {}", stretch.text),
            None => values,
        })
    }

    fn values_at(&self, part: Part, at: Point) -> Option<String> {
        let mut told = Vec::new();
        for atom in part.formula.atoms() {
            let holds = self.probe.history.atoms(at.row)[self.probe.subject.place(atom)?];
            let truth = || vec![format!("{} was {holds}", quoted(&atom.to_string()))];
            for value in self.numbers_of(atom, at).unwrap_or_else(truth) {
                if !told.contains(&value) && told.len() < MAX_VALUES {
                    told.push(value);
                }
            }
        }
        (!told.is_empty() && !part.is_temporal()).then(|| told.join(", "))
    }

    /// The value of each variable in a comparison, if all are known.
    fn numbers_of(&self, atom: &Atom<String>, at: Point) -> Option<Vec<String>> {
        let (_, values) = self.values.filter(|&(known_at, _)| known_at == at)?;
        let told = |term: &Term| {
            let name = match term {
                Term::Previous(name) => format!("prev({name})"),
                _ => term.as_variable()?.clone(),
            };
            let value = values.get(&name).map(|it| shortened(&it.to_string(), 60));
            Some(value.map(|value| format!("{} was {value}", quoted(&name))))
        };
        let all: Option<Vec<_>> = Predicate::of(atom).terms().filter_map(told).collect();
        all.filter(|it| !it.is_empty())
    }

    /// The stretch around an event, if the part reads a level.
    pub(super) fn stretch(&self, part: Part, at: Point) -> Option<Stretch> {
        let (subject, history) = (self.probe.subject, self.probe.history);
        let reads_level = part.formula.atoms().any(|it| subject.reads_level(it));
        if !(subject.is_filled && reads_level && self.probe.is_whole(at, at)) {
            return None;
        }
        if let Formula::Not(_) = part.formula {
            return self.stretch(part.operands()[0], at);
        }
        let test = Test::of(part.formula, subject)?;
        let value = test.holds(history.atoms(at.row));
        let differs = |&row: &usize| test.holds(history.atoms(row)) != value;
        let first = (0..at.row).rfind(differs).map_or(0, |row| row + 1);
        let start = (history.row(first)).max(history.first_from(self.probe.faithful_from));
        let change = (at.row..history.rows.len()).find(differs);
        let end = change.map_or(history.end(), |row| history.row(row));
        let (name, from) = (part.text(true), self.place(start));
        let text = match change {
            Some(_) => {
                let (length, until) = (self.scale.length(end.time - start.time), self.place(end));
                format!("{name} was {value} for {length}, from {from} until {until}")
            }
            None if history.next(start) == end => format!("{name} was {value} at {from}"),
            None => {
                let last = self.place(self.hindsight.newest());
                format!("{name} was {value} from {from} to at least {last}")
            }
        };
        Some(Stretch {
            events: start..end,
            text,
        })
    }
}
