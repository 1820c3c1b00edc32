//! The sides of a comparison.

use crate::decimal::Decimal;

/// A value that is computed from variables. `Name` is how a variable is referred to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term<Name = String> {
    /// `0.95`
    Number(Decimal),
    /// `true`, which counts as 1, or `false`, which counts as 0.
    Bool(bool),
    /// `"Fault"`, or a declared `Fault`.
    Text(String),
    /// `State::Fault`
    Variant(String),
    /// A variable at this event.
    Variable(Name),
    /// A variable at the event before; at the first event, the variable itself.
    Previous(Name),
    /// An operation on one term.
    Unary(Unary, Box<Self>),
    /// An operation on two.
    Binary(Binary, Box<Self>, Box<Self>),
}

/// The operations on one term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// `-a`
    Negate,
    /// `abs(a)`
    Abs,
}

/// The operations on two terms. One that has no result gives NaN, as does any operation on NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a / b`, exactly. No result if `b` is 0.
    Divide,
    /// `a % b` of whole numbers, with the sign of `a`. No result if `b` is 0.
    Remainder,
    /// `a & b` of whole numbers, in two's complement.
    BitAnd,
    /// `a >> b` of whole numbers, rounding down. No result if `b` is negative.
    ShiftRight,
    /// `min(a, b)`
    Min,
    /// `max(a, b)`
    Max,
}

impl Binary {
    /// Those that stand between their operands.
    pub const INFIX: [Self; 7] = [
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Remainder,
        Self::BitAnd,
        Self::ShiftRight,
    ];

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::BitAnd => "&",
            Self::ShiftRight => ">>",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// How tightly it binds, as in Rust; nothing for a function.
    pub(crate) fn power(self) -> Option<u8> {
        match self {
            Self::BitAnd => Some(1),
            Self::ShiftRight => Some(2),
            Self::Add | Self::Subtract => Some(3),
            Self::Multiply | Self::Divide | Self::Remainder => Some(4),
            Self::Min | Self::Max => None,
        }
    }

    /// Whether it takes only whole numbers.
    pub fn needs_integers(self) -> bool {
        matches!(self, Self::Remainder | Self::BitAnd | Self::ShiftRight)
    }
}

/// Whether two texts name the same value of an enum: letter case does not count.
pub fn same_text(left: &str, right: &str) -> bool {
    match left.is_ascii() && right.is_ascii() {
        true => left.eq_ignore_ascii_case(right),
        false => left.to_lowercase() == right.to_lowercase(),
    }
}

impl<Name> Term<Name> {
    /// The value of an enum that it names: `Fault` for `"Fault"` and for `State::Fault`.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Variant(path) => path.rsplit("::").next(),
            _ => None,
        }
    }

    /// The term and all below it, in reading order.
    pub fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            match next {
                Self::Unary(_, operand) => waiting.push(operand),
                Self::Binary(_, left, right) => waiting.extend([&**right, &**left]),
                _ => {}
            }
            Some(next)
        })
    }

    /// How many operators lie on the longest path to a variable or a number.
    pub(crate) fn depth(&self) -> usize {
        match self {
            Self::Unary(_, operand) => operand.depth() + 1,
            Self::Binary(_, left, right) => left.depth().max(right.depth()) + 1,
            _ => 0,
        }
    }

    /// The variable, if the term is just that or its previous value.
    pub fn as_variable(&self) -> Option<&Name> {
        match self {
            Self::Variable(name) | Self::Previous(name) => Some(name),
            _ => None,
        }
    }

    /// Every occurrence of a variable, in reading order.
    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        self.subterms().filter_map(Self::as_variable)
    }

    /// The term with another in place of each variable. `put` is told whether it is in `prev`.
    pub fn substitute<Other>(
        &self,
        put: &mut impl FnMut(&Name, bool) -> Term<Other>,
    ) -> Term<Other> {
        match self {
            Self::Number(number) => Term::Number(*number),
            Self::Bool(value) => Term::Bool(*value),
            Self::Text(text) => Term::Text(text.clone()),
            Self::Variant(path) => Term::Variant(path.clone()),
            Self::Variable(name) => put(name, false),
            Self::Previous(name) => put(name, true),
            Self::Unary(unary, operand) => Term::Unary(*unary, operand.substitute(put).into()),
            Self::Binary(binary, left, right) => {
                let left = left.substitute(put);
                Term::Binary(*binary, left.into(), right.substitute(put).into())
            }
        }
    }

    /// The term with its variables referred to in another way.
    pub fn map<Other>(&self, rename: &mut impl FnMut(&Name) -> Other) -> Term<Other> {
        self.substitute(&mut |name, previous| match previous {
            true => Term::Previous(rename(name)),
            false => Term::Variable(rename(name)),
        })
    }
}
