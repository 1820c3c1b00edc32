//! The integer expressions that TChecker and UPPAAL have in common.

use crate::table::Relation;

/// A position among the integers of a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct IntegerId(pub usize);

/// An expression whose evaluation cannot fail or change anything. 0 is false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Number(i64),
    Integer(IntegerId),
    /// With the operator's symbol.
    Arithmetic(char, Box<[Term; 2]>),
    Compare(Relation, Box<[Term; 2]>),
    All(Vec<Term>),
    Any(Vec<Term>),
    If(Box<[Term; 3]>),
}

/// `integer = value`
#[derive(Clone, Debug)]
pub(super) struct Assignment {
    pub integer: IntegerId,
    pub value: Term,
}

impl Term {
    /// The term and all that it holds.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Self::Number(_) | Self::Integer(_) => {}
                Self::Arithmetic(_, operands) | Self::Compare(_, operands) => {
                    pending.extend(&**operands)
                }
                Self::All(operands) | Self::Any(operands) => pending.extend(operands),
                Self::If(operands) => pending.extend(&**operands),
            }
            Some(next)
        })
    }

    pub fn compare(self, relation: Relation, number: i64) -> Self {
        Self::Compare(relation, [self, Self::Number(number)].into())
    }

    /// 1 if the term is true, or false, as given. Otherwise 0.
    pub fn is(self, truth: bool) -> Self {
        match (self, truth) {
            (Self::Any(mut only), _) if only.len() == 1 => only.remove(0).is(truth),
            (it @ (Self::Compare(..) | Self::All(_) | Self::Any(_)), true) => it,
            (it, true) => it.compare(Relation::Unequal, 0),
            (it, false) => it.compare(Relation::Equal, 0),
        }
    }
}

impl IntegerId {
    pub fn equals(self, number: i64) -> Term {
        Term::Integer(self).compare(Relation::Equal, number)
    }

    pub fn differs(self, number: i64) -> Term {
        Term::Integer(self).compare(Relation::Unequal, number)
    }

    pub fn set(self, number: i64) -> Assignment {
        self.becomes(Term::Number(number))
    }

    pub fn becomes(self, value: Term) -> Assignment {
        Assignment {
            integer: self,
            value,
        }
    }
}
