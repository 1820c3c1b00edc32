//! The syntax tree.

use crate::table::{Atom, Direction, Interval};

/// A formula. Its intervals are [`Written`](super::Written) when parsed and whole ticks once
/// resolved. A resolved formula has the paper's exact reading: only what is starred is starred.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula<I = Interval> {
    /// `true` or `false`.
    Constant(bool),
    /// A proposition.
    Atom(Atom<String>),
    /// `!a`
    Not(Box<Self>),
    /// `a && b && …`
    And(Vec<Self>),
    /// `a || b || …`
    Or(Vec<Self>),
    /// `a -> b`
    Implies(Box<Self>, Box<Self>),
    /// `a <-> b`
    Iff(Box<Self>, Box<Self>),
    /// A temporal operator with its operands.
    Temporal(Box<Temporal<I>>),
}

/// A temporal operator with its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Temporal<I = Interval> {
    /// Which operator.
    pub operator: Operator,
    /// Whether the present event counts.
    pub starred: bool,
    /// How far away the events that it speaks of are.
    pub interval: I,
    /// As written: one for a prefix operator, two for an infix one, one or more for Pnueli's.
    pub operands: Vec<Formula<I>>,
}

/// How an operator stands with its operands. It says nothing of what it means: each engine matches
/// on the operator itself, so that a new one does not compile until all of them handle it.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Infix,
    Prefix,
    /// A prefix that speaks of the event next to this one.
    Adjacent,
    List,
}

macro_rules! operators {
    ($($name:ident $symbol:literal $direction:ident $form:ident $(, dual of $other:ident)?;)*) => {
        /// The temporal operators.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator {
            $(#[doc = concat!("`", $symbol, "`")] $name,)*
        }

        impl Operator {
            /// Every operator.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// How it is written.
            pub fn symbol(self) -> &'static str {
                match self { $(Self::$name => $symbol,)* }
            }

            /// Whether it looks ahead or back.
            pub fn direction(self) -> Direction {
                match self { $(Self::$name => Direction::$direction,)* }
            }

            fn form(self) -> Form {
                match self { $(Self::$name => Form::$form,)* }
            }

            fn dual_of(self) -> Option<Self> {
                match self { $(Self::$name => None $(.or(Some(Self::$other)))?,)* }
            }
        }
    };
}

operators! {
    Until "U" Future Infix;
    Since "S" Past Infix;
    Release "R" Future Infix, dual of Until;
    Trigger "T" Past Infix, dual of Since;
    Eventually "F" Future Prefix;
    Once "O" Past Prefix;
    Globally "G" Future Prefix, dual of Eventually;
    Historically "H" Past Prefix, dual of Once;
    Next "X" Future Adjacent;
    Previous "Y" Past Adjacent;
    EventuallyN "Fn" Future List;
    OnceN "On" Past List;
    GloballyN "Gn" Future List, dual of EventuallyN;
    HistoricallyN "Hn" Past List, dual of OnceN;
}

impl Operator {
    /// The operator written so.
    pub fn named(symbol: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|operator| operator.symbol() == symbol)
    }

    /// Whether it stands between two operands.
    pub fn is_infix(self) -> bool {
        self.form() == Form::Infix
    }

    /// Whether it takes a list of operands.
    pub fn is_pnueli(self) -> bool {
        self.form() == Form::List
    }

    /// Whether it is `X` or `Y`.
    pub fn is_adjacent(self) -> bool {
        self.form() == Form::Adjacent
    }

    /// Whether it is defined by negating the operands and the result of another.
    pub fn is_dual(self) -> bool {
        self.dual_of().is_some()
    }

    /// The operator that is defined so from this one.
    pub fn dual(self) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|it| it.dual_of() == Some(self))
    }
}

impl<I: PartialEq> Temporal<I> {
    /// What is counted, if this was written as a `count`. See [`Formula::at_least`].
    pub fn counted(&self) -> Option<&Formula<I>> {
        let (Formula::And(first), rest) = self.operands.split_first()? else {
            return None;
        };
        let is_count = (self.operator, self.starred, first.len()) == (Operator::OnceN, true, 1);
        first
            .first()
            .filter(|&counted| is_count && rest.iter().all(|it| it == counted))
    }
}

impl<I> Formula<I> {
    /// The proposition with this name.
    pub fn name(name: impl Into<String>) -> Self {
        Self::Atom(Atom {
            name: name.into(),
            comparison: None,
        })
    }

    /// A temporal formula.
    pub fn temporal(operator: Operator, starred: bool, interval: I, operands: Vec<Self>) -> Self {
        Self::Temporal(Box::new(Temporal {
            operator,
            starred,
            interval,
            operands,
        }))
    }

    /// `count[window](counted) >= times`, which is `On*[window](counted, counted, …)`.
    ///
    /// The first operand is a conjunction of one, which no other text reads as. It tells the
    /// printer how the formula was written.
    pub fn at_least(times: usize, window: I, counted: &Self) -> Self
    where
        I: Clone,
    {
        let mut operands = vec![counted.clone(); times];
        match operands.first_mut() {
            Some(first) => *first = Self::And(vec![counted.clone()]),
            None => return Self::Constant(true),
        }
        Self::temporal(Operator::OnceN, true, window, operands)
    }

    /// The direct subformulas, left to right.
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Atom(_) => Vec::new(),
            Self::Not(operand) => vec![operand],
            Self::Implies(left, right) | Self::Iff(left, right) => vec![left, right],
            Self::And(operands) | Self::Or(operands) => operands.iter().collect(),
            Self::Temporal(temporal) => temporal.operands.iter().collect(),
        }
    }

    /// The direct subformulas, to change.
    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Constant(_) | Self::Atom(_) => Vec::new(),
            Self::Not(operand) => vec![operand],
            Self::Implies(left, right) | Self::Iff(left, right) => vec![left, right],
            Self::And(operands) | Self::Or(operands) => operands.iter_mut().collect(),
            Self::Temporal(temporal) => temporal.operands.iter_mut().collect(),
        }
    }

    /// The formula and all below it, in reading order.
    pub fn subformulas(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.operands().into_iter().rev());
            Some(next)
        })
    }

    /// Every occurrence of a proposition, in reading order.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom<String>> {
        self.subformulas().filter_map(|formula| match formula {
            Self::Atom(atom) => Some(atom),
            _ => None,
        })
    }

    /// Every occurrence of a temporal operator, in reading order.
    pub fn temporals(&self) -> impl Iterator<Item = &Temporal<I>> {
        self.subformulas().filter_map(|formula| match formula {
            Self::Temporal(temporal) => Some(&**temporal),
            _ => None,
        })
    }

    /// The operands of the outer conjunction, however it is bracketed.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// How many operators lie on the longest path to an atom.
    pub fn depth(&self) -> usize {
        self.operands()
            .into_iter()
            .map(|operand| operand.depth() + 1)
            .max()
            .unwrap_or(0)
    }

    /// The same formula with other intervals.
    pub fn map_intervals<J>(&self, map: &mut impl FnMut(&Temporal<I>) -> J) -> Formula<J> {
        let mut boxed = |operand: &Self| Box::new(operand.map_intervals(map));
        match self {
            Self::Constant(value) => Formula::Constant(*value),
            Self::Atom(atom) => Formula::Atom(atom.clone()),
            Self::Not(operand) => Formula::Not(boxed(operand)),
            Self::Implies(left, right) => Formula::Implies(boxed(left), boxed(right)),
            Self::Iff(left, right) => Formula::Iff(boxed(left), boxed(right)),
            Self::And(all) => Formula::And(all.iter().map(|f| f.map_intervals(map)).collect()),
            Self::Or(any) => Formula::Or(any.iter().map(|f| f.map_intervals(map)).collect()),
            Self::Temporal(temporal) => {
                let interval = map(temporal);
                let operands = temporal
                    .operands
                    .iter()
                    .map(|f| f.map_intervals(map))
                    .collect();
                Formula::temporal(temporal.operator, temporal.starred, interval, operands)
            }
        }
    }

    /// Stars every outermost temporal operator but `X` and `Y`, so that the first event counts.
    pub fn star_outermost(&mut self) {
        match self {
            Self::Temporal(temporal) => temporal.starred |= !temporal.operator.is_adjacent(),
            _ => self
                .operands_mut()
                .into_iter()
                .for_each(Self::star_outermost),
        }
    }
}

impl<I> std::ops::Not for Formula<I> {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}
