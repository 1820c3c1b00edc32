//! What an atom states about variables.
//!
//! An [`Atom`] has room for a name and a comparison with a number. Any other comparison is kept
//! in the name, as [`MARK`] and then its text. So it goes wherever atoms go, also into a monitor's
//! constant tables, and two equal comparisons are one atom.

use super::{Signals, Term, Type, same_text};
use crate::syntax;
use crate::table::{Atom, Comparison, Relation};

/// No name can start with this, even in quotes.
const MARK: char = '\0';

/// The meaning of an atom. `Name` is how a variable is referred to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate<Name = String> {
    /// The variable is true, or not 0.
    Truth(Name),
    /// Two terms relate so. With NaN, only `!=` holds; texts are only equal or unequal.
    Compare {
        /// The left side.
        left: Term<Name>,
        /// The operator.
        relation: Relation,
        /// The right side.
        right: Term<Name>,
    },
    /// A Rust expression with its braces. On the host it is a Boolean variable of that name.
    Rust(Name),
}

impl<Text: AsRef<str>> Atom<Text> {
    /// Whether it is a comparison of any kind, rather than a name or a Rust expression.
    #[doc(hidden)]
    pub fn is_comparison(&self) -> bool {
        self.comparison.is_some() || self.comparison_text().is_some_and(|it| it.contains(' '))
    }

    /// The text of a comparison that is more than a name and a number.
    #[doc(hidden)]
    pub fn comparison_text(&self) -> Option<&str> {
        self.name.as_ref().strip_prefix(MARK)
    }
}

impl Atom<String> {
    /// An atom that is only ever printed, and prints as this word with no quotes.
    pub(crate) fn placeholder(word: &str) -> Self {
        Self {
            name: format!("{MARK}{word}"),
            comparison: None,
        }
    }
}

impl Predicate {
    /// What this atom states. It may parse text, so keep the result.
    pub fn of(atom: &Atom<impl AsRef<str>>) -> Self {
        let name = atom.name.as_ref();
        if let Some(Comparison { relation, constant }) = atom.comparison {
            return Self::Compare {
                left: Term::Variable(name.into()),
                relation,
                right: Term::Number(constant),
            };
        }
        let braced = name.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
        let read = match (atom.comparison_text(), braced) {
            (Some(text), _) => syntax::read_comparison(text),
            (_, Some(code)) => syntax::read_rust(code).or_else(|| Some(Self::Rust(name.into()))),
            (None, None) => None,
        };
        read.unwrap_or_else(|| Self::Truth(name.into()))
    }

    /// For `state == Fault` that was read without declarations, the same with `Fault` as a value of
    /// the enum. Absent if the declarations make no side such a value.
    pub fn with_enum_value(mut self, signals: &Signals) -> Option<Self> {
        let is_value_of = |term: &Term, other: &Term| {
            let ty = other.as_variable().and_then(|name| signals.type_of(name));
            match (term, ty) {
                (Term::Variable(name), Some(Type::Enum { values, .. })) => {
                    signals.type_of(name).is_none() && values.iter().any(|it| same_text(it, name))
                }
                _ => false,
            }
        };
        let Self::Compare { left, right, .. } = &mut self else {
            return None;
        };
        let value = match (is_value_of(left, right), is_value_of(right, left)) {
            (true, _) => left,
            (_, true) => right,
            _ => return None,
        };
        *value = Term::Text(value.as_variable()?.clone());
        Some(self)
    }

    /// The atom that states this.
    pub fn to_atom(&self) -> Atom<String> {
        let simple = |name: &String, relation, constant| Atom {
            name: name.clone(),
            comparison: Some(Comparison { relation, constant }),
        };
        let name = match self {
            Self::Truth(name) | Self::Rust(name) => name.clone(),
            Self::Compare {
                left,
                relation,
                right,
            } => match (left, right) {
                (Term::Variable(name), &Term::Number(it)) => return simple(name, *relation, it),
                (&Term::Number(it), Term::Variable(name)) => {
                    return simple(name, relation.mirrored(), it);
                }
                _ => format!("{MARK}{self}"),
            },
        };
        Atom {
            name,
            comparison: None,
        }
    }
}

impl<Name> Predicate<Name> {
    /// Both sides of a comparison, and all terms below them.
    pub fn terms(&self) -> impl Iterator<Item = &Term<Name>> {
        let sides = match self {
            Self::Compare { left, right, .. } => Some([left, right]),
            Self::Truth(_) | Self::Rust(_) => None,
        };
        sides.into_iter().flatten().flat_map(Term::subterms)
    }

    /// Every occurrence of a variable, in reading order.
    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        let alone = match self {
            Self::Truth(name) | Self::Rust(name) => Some(name),
            Self::Compare { .. } => None,
        };
        (alone.into_iter()).chain(self.terms().filter_map(Term::as_variable))
    }

    /// Whether it has a `prev`.
    pub fn reads_previous(&self) -> bool {
        self.terms().any(|it| matches!(it, Term::Previous(_)))
    }

    /// The predicate with its variables referred to in another way.
    pub fn map<Other>(&self, rename: &mut impl FnMut(&Name) -> Other) -> Predicate<Other> {
        match self {
            Self::Truth(name) => Predicate::Truth(rename(name)),
            Self::Rust(name) => Predicate::Rust(rename(name)),
            Self::Compare {
                left,
                relation,
                right,
            } => Predicate::Compare {
                left: left.map(rename),
                relation: *relation,
                right: right.map(rename),
            },
        }
    }
}
