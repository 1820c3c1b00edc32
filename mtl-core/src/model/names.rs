//! What a formula's names mean in a model.

use super::network::{Definition, LocationId, ProcessId};
use super::{Error, EventId};

/// All that one name stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meaning {
    /// The locations with this name or label, in ascending order.
    pub locations: Vec<(ProcessId, LocationId)>,
    /// Events or channels.
    pub events: Vec<EventId>,
    /// A position in [`Definition::variables`].
    pub variable: Option<usize>,
    /// The value of a constant.
    pub constant: Option<i32>,
}

impl Meaning {
    /// Whether it has a number for a value, rather than just being true or false.
    pub fn is_integer(&self) -> bool {
        self.variable.is_some() || self.constant.is_some()
    }

    /// Whether one of its locations is among those of the processes, or one of its events occurs.
    pub(super) fn is_flagged(&self, locations: &[i32], events: &[EventId]) -> bool {
        (self.locations.iter()).any(|(process, at)| locations[process.index()] == at.0 as i32)
            || self.events.iter().any(|it| events.contains(it))
    }

    /// Its integer if it has one, and otherwise 1 or 0.
    pub(super) fn value(
        &self,
        (locations, variables): (&[i32], &[i32]),
        events: &[EventId],
    ) -> i32 {
        let integer = self.variable.map(|at| variables[at]).or(self.constant);
        integer.unwrap_or_else(|| self.is_flagged(locations, events).into())
    }
}

impl Definition {
    /// What a name stands for. One that the model lacks is an error.
    pub fn meaning(&self, name: &str) -> Result<Meaning, Error> {
        let meaning = Meaning {
            locations: self.locations_named(name),
            events: self.events_named(name),
            variable: self.variables.iter().position(|it| it.name == name),
            constant: self.constant(name),
        };
        match meaning == Meaning::default() {
            true => Err(self.place.error(self.unknown(name))),
            false => Ok(meaning),
        }
    }

    /// The value of the constant with this name.
    pub fn constant(&self, name: &str) -> Option<i32> {
        let constant = self.constants.iter().find(|it| it.name == name);
        constant.map(|it| it.initial)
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
        names.extend(self.constants.iter().map(|it| it.name.clone()));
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
