//! The one evaluator of atoms on the host: values in, truth out.

use super::value::Number;
use super::{Predicate, Signals, Term, Type, Usage, Value, Variable, Variables, same_text};
use crate::decimal::Decimal;
use crate::table::{Atom, Relation};
use std::borrow::Borrow;

impl<Name> Term<Name> {
    /// Its value. `value_of` gives a variable's, and is told whether the previous one is meant.
    pub fn value<V: Borrow<Value>>(&self, value_of: &impl Fn(&Name, bool) -> V) -> Value {
        match (self, self.text()) {
            (_, Some(text)) => text.into(),
            (Self::Variable(name), _) => value_of(name, false).borrow().clone(),
            (Self::Previous(name), _) => value_of(name, true).borrow().clone(),
            _ => self.number(value_of).into_value(),
        }
    }

    fn number<V: Borrow<Value>>(&self, value_of: &impl Fn(&Name, bool) -> V) -> Number {
        match self {
            Self::Number(number) => Number::decimal(*number),
            Self::Bool(value) => Number::Small((*value).into(), 1),
            Self::Text(_) | Self::Variant(_) => Number::NotFinite(f64::NAN),
            Self::Variable(name) => Number::of(value_of(name, false).borrow()),
            Self::Previous(name) => Number::of(value_of(name, true).borrow()),
            Self::Unary(unary, operand) => operand.number(value_of).unary(*unary),
            Self::Binary(binary, left, right) => {
                (left.number(value_of)).binary(*binary, right.number(value_of))
            }
        }
    }

    /// The value, if the term is just a variable or its previous value.
    fn read<V>(&self, value_of: &impl Fn(&Name, bool) -> V) -> Option<V> {
        let previous = matches!(self, Self::Previous(_));
        self.as_variable().map(|name| value_of(name, previous))
    }

    fn text_with<'a>(&'a self, read: Option<&'a Value>) -> Option<&'a str> {
        match read {
            Some(Value::Text(text)) => Some(text),
            _ => self.text(),
        }
    }
}

impl<Name> Predicate<Name> {
    /// Whether it holds. `value_of` gives a variable's value, and is told whether the previous one
    /// is meant.
    pub fn holds<V: Borrow<Value>>(&self, value_of: &impl Fn(&Name, bool) -> V) -> bool {
        match self {
            Self::Truth(name) | Self::Rust(name) => match value_of(name, false).borrow() {
                Value::Decimal(number) => *number != Decimal::ZERO,
                Value::Text(text) => !text.is_empty(),
                other => Number::of(other)
                    .compare(&Number::Small(0, 1))
                    .is_none_or(|it| it.is_ne()),
            },
            Self::Compare {
                left,
                relation,
                right,
            } => relates(left, *relation, right, value_of),
        }
    }
}

fn relates<Name, V: Borrow<Value>>(
    left: &Term<Name>,
    relation: Relation,
    right: &Term<Name>,
    value_of: &impl Fn(&Name, bool) -> V,
) -> bool {
    let read = [left.read(value_of), right.read(value_of)];
    let [left_value, right_value] = read.each_ref().map(|it| it.as_ref().map(V::borrow));
    if let (Some(Value::Decimal(value)), Term::Number(threshold)) = (left_value, right) {
        return relation.accepts(value.cmp(threshold));
    }
    let ordering = match (left.text_with(left_value), right.text_with(right_value)) {
        (Some(left), Some(right)) => same_text(left, right).then_some(std::cmp::Ordering::Equal),
        _ => left.number(value_of).compare(&right.number(value_of)),
    };
    ordering.map_or(relation == Relation::Unequal, |it| relation.accepts(it))
}

impl Variable {
    /// Whether this is one of its values. Without a type, only a text for a number is none.
    pub fn takes(&self, value: &Value) -> bool {
        match (&self.ty, value) {
            (Some(Type::Enum { values, .. }), Value::Text(text)) => {
                values.iter().any(|it| same_text(it, text))
            }
            (Some(Type::Enum { .. }), _) => false,
            (_, Value::Text(_)) => matches!(self.usage, Usage::Any | Usage::Text),
            (ty, _) => ty.as_ref().and_then(Type::range).is_none_or(|range| {
                matches!(value, Value::Decimal(number) if number.aligned(Decimal::ONE)
                    .is_some_and(|(whole, below)| below == 1 && range.contains(&whole)))
            }),
        }
    }
}

/// Turns a stream of values into the truth of atoms. It holds levels and previous values.
///
/// For each report: if fillers come before it, take their atoms from [`fillers`](Self::fillers)
/// and call [`fill`](Self::fill). Then [`set`](Self::set) what is reported, and call
/// [`report`](Self::report).
#[derive(Clone, Debug)]
pub struct Evaluator {
    atoms: Variables,
    initial: Vec<Value>,
    /// For the next event: levels as they stand, pulses as they are unless it reports them.
    values: Vec<Value>,
    /// At the latest event, for the variables that have a `prev`.
    previous: Vec<Value>,
    has_begun: bool,
}

/// The truth of the atoms in the fillers that follow an event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fillers {
    /// In the first. Its previous event is a report.
    pub first: Vec<bool>,
    /// In all the others.
    pub later: Vec<bool>,
}

impl From<Variables> for Evaluator {
    fn from(atoms: Variables) -> Self {
        let initial = atoms
            .variables
            .iter()
            .map(|it| Value::initial(it.ty.as_ref()));
        let initial: Vec<_> = initial.collect();
        Self {
            atoms,
            values: initial.clone(),
            previous: initial.clone(),
            initial,
            has_begun: false,
        }
    }
}

impl Evaluator {
    /// An evaluator of these atoms, before the first event.
    pub fn new(atoms: &[Atom<String>], signals: &Signals) -> Self {
        Variables::of(atoms, signals).into()
    }

    /// The variables that the atoms read.
    pub fn variables(&self) -> &[Variable] {
        &self.atoms.variables
    }

    /// Each atom, over the indices of the [`variables`](Self::variables).
    pub fn predicates(&self) -> &[Predicate<usize>] {
        &self.atoms.predicates
    }

    /// What each variable will be at the next event, unless it is set.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// Gives a variable its value at the next event.
    pub fn set(&mut self, variable: usize, value: Value) {
        self.values[variable] = value;
    }

    /// Writes the truth of each atom at the next event, and moves on past it.
    pub fn report(&mut self, atoms: &mut [bool]) {
        for (truth, predicate) in atoms.iter_mut().zip(&self.atoms.predicates) {
            *truth = self.holds(predicate, self.has_begun);
        }
        self.fill();
        for (at, variable) in self.atoms.variables.iter().enumerate() {
            if !variable.is_level {
                self.values[at].clone_from(&self.initial[at]);
            }
        }
        self.has_begun = true;
    }

    /// The atoms of the fillers that would follow the latest event.
    pub fn fillers(&self) -> Fillers {
        let atoms = |with_previous| {
            let predicates = self.atoms.predicates.iter();
            predicates.map(|it| self.holds(it, with_previous)).collect()
        };
        Fillers {
            first: atoms(self.has_begun),
            later: atoms(false),
        }
    }

    /// Moves on past one or more fillers. Call it before the next report's values are set.
    pub fn fill(&mut self) {
        for (at, variable) in self.atoms.variables.iter().enumerate() {
            if variable.has_previous {
                self.previous[at].clone_from(&self.values[at]);
            }
        }
    }

    /// Goes back to before the first event.
    pub fn reset(&mut self) {
        self.values.clone_from(&self.initial);
        self.has_begun = false;
    }

    /// Without the previous values, `prev(x)` is `x`.
    fn holds(&self, predicate: &Predicate<usize>, with_previous: bool) -> bool {
        predicate.holds(&|&at, previous| match previous && with_previous {
            true => &self.previous[at],
            false => &self.values[at],
        })
    }
}
