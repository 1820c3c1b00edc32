//! What a formula's atoms mean in a model.

use super::{Error, EventId, Network, Transition};
use crate::decimal::Decimal;
use crate::table::{Atom, Comparison, Relation};

use super::network::{LocationId, ProcessId};

/// An atom, resolved. It holds at a transition if any of its readings does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proposition {
    /// Locations, one of which a process is in after the transition.
    pub locations: Vec<(ProcessId, LocationId)>,
    /// Events, one of which the transition has.
    pub events: Vec<EventId>,
    /// Positions in [`Network::variables`], one of which passes `comparison` afterwards.
    pub variables: Vec<usize>,
    /// `!= 0` for a bare name.
    pub comparison: Comparison,
    /// Whether it is true of a constant, and so at every transition.
    pub always: bool,
    process_count: usize,
}

impl Proposition {
    /// Whether the atom holds at the event that this transition is.
    pub fn holds(&self, transition: &Transition) -> bool {
        let Ok(target) = &transition.target else {
            return false;
        };
        let value = |&variable: &usize| target.0[self.process_count + variable];
        self.always
            || (self.locations.iter()).any(|&(process, at)| target.location(process) == at)
            || self.events.iter().any(|it| transition.events.contains(it))
            || self.variables.iter().map(value).any(|it| self.passes(it))
    }

    fn passes(&self, value: i32) -> bool {
        self.comparison.holds_for(Decimal::new(value.into(), 0))
    }
}

impl Network {
    /// The meaning of an atom. A name that the model lacks is an error.
    pub fn proposition(&self, atom: &Atom<String>) -> Result<Proposition, Error> {
        let name = atom.name.as_str();
        let variables = 0..self.variables.len();
        let mut found = Proposition {
            locations: Vec::new(),
            events: Vec::new(),
            variables: variables
                .filter(|&it| self.variables[it].name == name)
                .collect(),
            comparison: atom.comparison.unwrap_or(Comparison {
                relation: Relation::Unequal,
                constant: Decimal::ZERO,
            }),
            always: false,
            process_count: self.processes.len(),
        };
        let constant = self.constants.iter().find(|it| it.name == name);
        found.always = constant.is_some_and(|it| found.passes(it.initial));
        let is_integer = constant.is_some() || !found.variables.is_empty();
        let (locations, events) = (self.locations_named(name), self.events_named(name));
        let is_flag = !locations.is_empty() || !events.is_empty();
        if atom.comparison.is_none() {
            (found.locations, found.events) = (locations, events);
        }
        match (is_integer, is_flag) {
            (true, _) => Ok(found),
            (false, true) if atom.comparison.is_none() => Ok(found),
            (false, true) => Err(self.place.error(format!(
                "`{name}` is no integer variable, so it cannot be compared with a number"
            ))),
            (false, false) => Err(self.place.error(self.unknown(name))),
        }
    }

    fn locations_named(&self, name: &str) -> Vec<(ProcessId, LocationId)> {
        let mut found = Vec::new();
        for (id, process) in (0..).zip(&self.processes) {
            let own = name
                .strip_prefix(&process.name)
                .and_then(|rest| rest.strip_prefix('.'));
            for (at, location) in (0..).zip(&process.locations) {
                if location.has_label(name) || own == Some(&location.name) {
                    found.push((ProcessId(id), LocationId(at)));
                }
            }
        }
        found
    }

    /// An array of channels stands for any of its elements.
    fn events_named(&self, name: &str) -> Vec<EventId> {
        let events = (0..).map(EventId).zip(&self.events);
        events
            .filter(|(_, event)| event.name == name || is_part_of(&event.name, name))
            .map(|(id, _)| id)
            .collect()
    }

    fn unknown(&self, name: &str) -> String {
        if (self.clocks.iter()).any(|it| it == name || is_part_of(it, name)) {
            return format!(
                "`{name}` is a clock, and a formula reads only labels, locations, integers and \
                 events: say it with an interval, as in `O[<=5] start`"
            );
        }
        let mut names: Vec<String> = Vec::new();
        names.extend(self.variables.iter().map(|it| it.name.clone()));
        names.extend(self.events.iter().map(|it| it.name.clone()));
        for process in &self.processes {
            for location in &process.locations {
                names.extend(location.labels.iter().cloned());
                names.push(format!("{}.{}", process.name, location.name));
            }
        }
        let hint = match closest(name, &names) {
            Some(close) => format!(": did you mean `{close}`?"),
            None => String::new(),
        };
        format!("the model has no label, location, variable or event named `{name}`{hint}")
    }
}

fn is_part_of(element: &str, array: &str) -> bool {
    (element.strip_prefix(array)).is_some_and(|rest| rest.starts_with('['))
}

/// The known name that a mistaken one most likely meant.
fn closest<'a>(name: &str, known: &'a [String]) -> Option<&'a String> {
    let qualified = format!(".{name}");
    let extends = |it: &&String| it.ends_with(&qualified) || is_part_of(it, name);
    let distance = |it: &String| strsim::osa_distance(&it.to_lowercase(), &name.to_lowercase());
    let misspelt = || {
        (known.iter())
            .filter(|it| it.len().abs_diff(name.len()) <= 3 && name.len() <= 100)
            .min_by_key(|it| distance(it))
            .filter(|it| distance(it) <= name.len().div_ceil(3))
    };
    known.iter().find(extends).or_else(misspelt)
}
