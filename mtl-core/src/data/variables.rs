//! The variables that some atoms read, and what their use says of those that have no type.

use super::{Predicate, Signals, Term, Type, same_text};
use crate::decimal::Decimal;
use crate::table::{Atom, InFillers, Relation};
use std::cmp::Ordering;
use std::collections::HashMap;

/// What kind of value a variable has, by its type or else by its use. A later kind overrides an
/// earlier one: in `n && n > 3`, `n` is a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// It is only tested for equality with others like it, as in `changed(x)`.
    Any,
    /// It is a proposition, or is compared with `true` or `false`.
    Flag,
    /// It is ordered, compared with a number or computed with.
    Number,
    /// It is compared with a text or a value of an enum.
    Text,
}

/// A variable that an atom reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// As it is first written.
    pub name: String,
    /// Whether it keeps its value in fillers.
    pub is_level: bool,
    /// Its declared type.
    pub ty: Option<Type>,
    /// What kind of value it has.
    pub usage: Usage,
    /// Whether an atom reads its previous value.
    pub has_previous: bool,
}

/// Some atoms, as predicates over numbered variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variables {
    /// In reading order.
    pub variables: Vec<Variable>,
    /// One for each atom.
    pub predicates: Vec<Predicate<usize>>,
}

impl Variables {
    /// The variables of these atoms, as the checker sees them. `s.temp` and `temp` are one.
    ///
    /// A Rust expression is a proposition: its arithmetic may wrap, and its types may have an order
    /// of their own, so that nothing follows from its text.
    pub fn of(atoms: &[Atom<String>], signals: &Signals) -> Self {
        let read = |atom: &Atom<String>| match atom.name.starts_with('{') && !atom.is_comparison() {
            true => Predicate::Rust(atom.name.clone()),
            false => Predicate::of(atom),
        };
        Self::keyed(atoms.iter().map(read), signals, |it| signals.variable(it))
    }

    /// The same for a log or a macro, where `s.temp` and `temp` may be two, and where a simple Rust
    /// expression is computed from its fields.
    pub fn as_written(atoms: &[Atom<String>], signals: &Signals) -> Self {
        Self::keyed(atoms.iter().map(Predicate::of), signals, |name| name)
    }

    fn keyed(
        predicates: impl Iterator<Item = Predicate>,
        signals: &Signals,
        key: impl Fn(&str) -> &str,
    ) -> Self {
        let (mut variables, mut indices) = (Vec::new(), HashMap::new());
        let mut index_of = |name: &String| {
            *indices.entry(key(name).to_owned()).or_insert_with(|| {
                variables.push(Variable::new(name, signals));
                variables.len() - 1
            })
        };
        let predicates = predicates.map(|it| it.map(&mut index_of)).collect();
        let mut all = Self {
            variables,
            predicates,
        };
        all.infer_usage();
        all
    }

    /// What the atom with this index is in the fillers after a report. A variable is taken to
    /// equal itself, as all but NaN does.
    pub fn in_fillers(&self, atom: usize) -> InFillers {
        let predicate = &self.predicates[atom];
        let reads_pulse = (predicate.variables()).any(|&at| !self.variables[at].is_level);
        if !reads_pulse && !predicate.reads_previous() {
            return InFillers::Held;
        }
        let Predicate::Compare {
            left,
            relation,
            right,
        } = predicate
        else {
            return InFillers::Constant(false);
        };
        let at_rest = |at: usize, text| match &self.variables[at].ty {
            Some(Type::Enum { values, .. }) => same_text(&values[0], text),
            _ => false,
        };
        InFillers::Constant(match (left, right, right.text()) {
            (Term::Variable(_), Term::Number(number), _) => {
                relation.accepts(Decimal::ZERO.cmp(number))
            }
            (Term::Variable(_), Term::Bool(value), _) => relation.accepts(false.cmp(value)),
            (&Term::Variable(at), _, Some(text)) => {
                at_rest(at, text) == (*relation == Relation::Equal)
            }
            _ if !reads_pulse
                && left
                    .as_variable()
                    .is_some_and(|it| Some(it) == right.as_variable()) =>
            {
                relation.accepts(Ordering::Equal)
            }
            _ => return InFillers::Computed,
        })
    }

    fn infer_usage(&mut self) {
        let mut equals = vec![Vec::new(); self.variables.len()];
        for predicate in &self.predicates {
            let usage = usage_in(predicate);
            for &at in predicate.variables() {
                self.variables[at].note(usage);
            }
            for term in predicate.terms() {
                if let &Term::Previous(at) = term {
                    self.variables[at].has_previous = true;
                }
            }
            if let (Usage::Any, &[&a, &b]) = (usage, &predicate.variables().collect::<Vec<_>>()[..])
            {
                equals[a].push(b);
                equals[b].push(a);
            }
        }
        // In `a == b`, each is what the other is.
        let mut waiting: Vec<usize> = (0..self.variables.len()).collect();
        while let Some(at) = waiting.pop() {
            let usage = self.variables[at].usage;
            waiting.extend((equals[at].iter()).filter(|&&other| self.variables[other].note(usage)));
        }
    }
}

/// What a predicate says of all its variables.
fn usage_in(predicate: &Predicate<usize>) -> Usage {
    let of_side = |side: &Term<usize>| match side {
        Term::Variable(_) | Term::Previous(_) => Usage::Any,
        Term::Bool(_) => Usage::Flag,
        Term::Number(_) | Term::Unary(..) | Term::Binary(..) => Usage::Number,
        Term::Text(_) | Term::Variant(_) => Usage::Text,
    };
    match predicate {
        Predicate::Truth(_) | Predicate::Rust(_) => Usage::Flag,
        Predicate::Compare {
            left,
            relation: Relation::Equal | Relation::Unequal,
            right,
        } => of_side(left).max(of_side(right)),
        Predicate::Compare { .. } => Usage::Number,
    }
}

impl Variable {
    fn new(name: &str, signals: &Signals) -> Self {
        let ty = signals.type_of(name).cloned();
        let usage = match ty {
            None => Usage::Any,
            Some(Type::Bool) => Usage::Flag,
            Some(Type::Integer { .. } | Type::Float { .. }) => Usage::Number,
            Some(Type::Enum { .. }) => Usage::Text,
        };
        Self {
            name: name.into(),
            is_level: signals.is_level(name),
            ty,
            usage,
            has_previous: false,
        }
    }

    /// Takes in one use, and says whether that was news.
    fn note(&mut self, usage: Usage) -> bool {
        let is_news = self.ty.is_none() && usage > self.usage;
        if is_news {
            self.usage = usage;
        }
        is_news
    }
}
