//! Propositions: names, and comparisons of a name with a number.

use crate::decimal::Decimal;
use core::cmp::Ordering;

/// A proposition.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(temp > 90 -> fan); }
/// let [hot, fan] = Link::TABLES.atoms else { panic!() };
/// assert_eq!((hot.name, fan.name, fan.comparison), ("temp", "fan", None));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom<Text = &'static str> {
    /// `req`, `Channel 2`, `P(1).cs`, `list[0]`, or a Rust expression with its braces. For a
    /// comparison such as `a > b + 1`, it is a NUL character and then that text.
    pub name: Text,
    /// Present when the name is a number that is compared with a constant.
    pub comparison: Option<Comparison>,
}

/// What an atom is in the fillers after a report, as far as its truth in the report tells.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InFillers {
    /// As in the report: it reads only levels.
    Held,
    /// The same after every report.
    Constant(bool),
    /// It depends on the values of its variables.
    Computed,
}

impl InFillers {
    /// Turns the atoms of a report into those of its fillers. Nothing, if one needs values.
    #[inline(always)]
    pub fn apply(all: &[Self], atoms: &mut [bool]) -> Option<()> {
        for (atom, in_fillers) in atoms.iter_mut().zip(all) {
            match *in_fillers {
                Self::Held => {}
                Self::Constant(value) => *atom = value,
                Self::Computed => return None,
            }
        }
        Some(())
    }
}

/// The `> 90` of `temp > 90`.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(temp > 90 -> fan); }
/// let hot = Link::TABLES.atoms[0].comparison.unwrap();
/// assert!(hot.holds_for("90.5".parse().unwrap()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Comparison {
    /// How the variable relates to the constant.
    pub relation: Relation,
    /// The right-hand side.
    pub constant: Decimal,
}

impl Comparison {
    /// Whether the comparison holds when the variable has this value.
    pub fn holds_for(&self, value: Decimal) -> bool {
        self.relation.accepts(value.cmp(&self.constant))
    }
}

/// A comparison operator.
///
/// ```
/// # use mtl_monitor::table::*;
/// assert!(Relation::AtMost.accepts(3.cmp(&4)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `==`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

impl Relation {
    /// Every relation.
    pub const ALL: [Self; 6] = [
        Self::Less,
        Self::AtMost,
        Self::Equal,
        Self::Unequal,
        Self::AtLeast,
        Self::Greater,
    ];

    /// Whether the relation holds of a left side that orders so against the right side.
    #[inline]
    pub const fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::AtLeast => ordering.is_ge(),
            Self::Greater => ordering.is_gt(),
        }
    }

    /// The relation with its sides swapped.
    #[doc(hidden)]
    pub const fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
            Self::Equal | Self::Unequal => self,
        }
    }

    /// Whether it is `==` or `!=`.
    #[doc(hidden)]
    pub const fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal)
    }

    /// The operator as it is written.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        }
    }
}
