//! What a formula's atoms mean in a model.

use super::names::Meaning;
use super::{Error, EventId, Network, State, Transition, meta};
use crate::data::{Predicate, Term, Value, same_text};
use crate::decimal::Decimal;
use crate::table::Atom;
use std::borrow::Cow;

/// An atom, resolved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proposition {
    /// A name alone holds if any of its meanings does. In a comparison, a name is its integer if
    /// it has one, and otherwise 1 or 0.
    pub predicate: Predicate<Operand>,
    process_count: usize,
}

/// A name in a [`Proposition`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operand {
    /// What it stands for.
    pub meaning: Meaning,
    /// Its position in [`Transition::previous`], if the network remembers it.
    remembered: Option<usize>,
}

impl Proposition {
    /// Whether the atom holds at the event that this transition is. If it has a `prev`, the
    /// network must be one that is [observing](Network::observing) it.
    pub fn holds(&self, transition: &Transition) -> bool {
        let Ok(target) = &transition.target else {
            return false;
        };
        self.holds_in(target, &transition.events, |operand| {
            let at = operand.remembered.expect("the network observes the atom");
            Some(*transition.previous.get(at)?)
        })
    }

    /// Whether it holds of a state that no event has led to. There is no saying if that depends
    /// on the event.
    pub fn holds_initially(&self, state: &State) -> Option<bool> {
        let holds = self.holds_in(state, &[], |_| None);
        let mut operands = self.predicate.variables();
        let is_certain = operands.all(|it| it.meaning.events.is_empty())
            || (holds && matches!(self.predicate, Predicate::Truth(_)));
        is_certain.then_some(holds)
    }

    /// `previous` gives nothing at the first event.
    fn holds_in(
        &self,
        state: &State,
        events: &[EventId],
        previous: impl Fn(&Operand) -> Option<i32>,
    ) -> bool {
        let cells @ (locations, _) = state.cells.split_at(self.process_count);
        match &self.predicate {
            Predicate::Truth(it) | Predicate::Rust(it) => {
                it.meaning.is_flagged(locations, events) || it.meaning.value(cells, events) != 0
            }
            compare => compare.holds(&|operand: &Operand, is_previous| {
                let before = is_previous.then(|| previous(operand)).flatten();
                Value::from(before.unwrap_or_else(|| operand.meaning.value(cells, events)))
            }),
        }
    }
}

impl Network {
    /// The meaning of an atom. A name that the model lacks is an error.
    pub fn proposition(&self, atom: &Atom<String>) -> Result<Proposition, Error> {
        let written = match Predicate::of(atom) {
            Predicate::Compare {
                left,
                relation,
                right,
            } => Predicate::Compare {
                left: self.numeric(left)?,
                relation,
                right: self.numeric(right)?,
            },
            name => name,
        };
        for name in written.variables() {
            if !self.meaning(name)?.is_integer() && atom.comparison.is_some() {
                return Err(self.place.error(format!(
                    "`{name}` is no integer variable, so it cannot be compared with a number"
                )));
            }
        }
        let predicate = written.map(&mut |name| {
            let meaning = self.meaning(name).unwrap_or_default();
            Operand {
                remembered: self.remembered().iter().position(|it| *it == meaning),
                meaning,
            }
        });
        Ok(Proposition {
            predicate,
            process_count: self.processes.len(),
        })
    }

    /// A model has no enums, but constants in their place: `"Fault"` and `State::Fault` stand for
    /// the constant `Fault`, in any letter case.
    fn numeric(&self, side: Term) -> Result<Term, Error> {
        let Some(text) = side.text() else {
            return Ok(side);
        };
        let alike = self.constants.iter().filter(|it| same_text(&it.name, text));
        let alike: Vec<_> = alike.map(|it| it.initial).collect();
        match (self.constant(text), &alike[..]) {
            (Some(value), _) | (None, &[value]) => Ok(Term::Number(Decimal::new(value.into(), 0))),
            _ => Err(self.place.error(format!(
                "a model has only integers, and none of its constants is named `{text}`"
            ))),
        }
    }

    /// The network as these atoms need it: it remembers what their `prev` reads, and has no
    /// `meta` variable that neither they nor the model depend on.
    pub fn observing(&self, atoms: &[Atom<String>]) -> Result<Cow<'_, Self>, Error> {
        let (mut read, mut remembered) = (Vec::new(), Vec::new());
        for atom in atoms {
            let predicate = self.proposition(atom)?.predicate;
            read.extend(predicate.variables().filter_map(|it| it.meaning.variable));
            for term in predicate.terms() {
                match term {
                    Term::Previous(it) if !remembered.contains(&it.meaning) => {
                        remembered.push(it.meaning.clone());
                    }
                    _ => {}
                }
            }
        }
        let mut network = match meta::without_unread(self, &read) {
            Some(definition) => Cow::Owned(self.redefined(definition)?),
            None => Cow::Borrowed(self),
        };
        if !remembered.is_empty() {
            network.to_mut().remember(remembered);
        }
        Ok(network)
    }
}
