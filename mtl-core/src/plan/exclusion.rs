//! Proves that two conditions never hold at one event, as `ack` and `!ack && ok` do not.

use super::circuit::Circuit;
use crate::data::{Predicate, Term, same_text};
use crate::decimal::Decimal;
use crate::table::{Condition, Node, Relation};
use std::cmp::Ordering;

/// The search gives up, with no proof, after looking at this many conditions.
const MAX_STEPS: usize = 2000;
/// Every whole number below this is a float of its own, even an `f32`.
const EXACT_AS_FLOAT: i128 = 1 << 24;

impl Circuit<'_> {
    /// Whether it is certain that the two never hold together. Components count as unknowns.
    pub fn exclude_each_other(&self, left: Condition, right: Condition) -> bool {
        // Each branch has conditions that are still to be met, and the leaves that it has assumed.
        let mut branches = vec![(vec![left, right], Vec::new())];
        for _ in 0..MAX_STEPS {
            let Some((mut wanted, mut assumed)) = branches.pop() else {
                return true;
            };
            let Some(next) = wanted.pop() else {
                return false;
            };
            match self.node(next.node) {
                Node::And(left, right) if next.negated => {
                    branches.push(([&wanted[..], &[!left]].concat(), assumed.clone()));
                    wanted.push(!right);
                }
                Node::And(left, right) => wanted.extend([left, right]),
                _ if next == Condition::FALSE => continue,
                _ if assumed.iter().any(|&leaf| self.contradict(leaf, next)) => continue,
                _ => assumed.push(next),
            }
            branches.push((wanted, assumed));
        }
        false
    }

    fn contradict(&self, left: Condition, right: Condition) -> bool {
        let comparisons = self.comparison(left).zip(self.comparison(right));
        left == !right || comparisons.is_some_and(|(left, right)| left.contradicts(&right))
    }

    fn comparison(&self, leaf: Condition) -> Option<Comparison> {
        match Predicate::of(self.atom(leaf.node)?) {
            Predicate::Compare {
                left: Term::Variable(variable),
                relation,
                right: value,
            } => Some(Comparison {
                variable,
                relation,
                value,
                negated: leaf.negated,
            }),
            _ => None,
        }
    }
}

/// A variable compared with something, or the negation of that.
struct Comparison {
    variable: String,
    relation: Relation,
    value: Term,
    negated: bool,
}

impl Comparison {
    fn contradicts(&self, other: &Self) -> bool {
        let (Some(between), true) = (
            order(&self.value, &other.value),
            self.variable == other.variable,
        ) else {
            return false;
        };
        use Ordering::{Equal, Greater, Less};
        // How the variable can order against the two values: beyond both, at one, or between.
        let opposite = between.reverse();
        let places = [
            (Less, Less),
            (Greater, Greater),
            (Equal, between),
            (opposite, Equal),
            (opposite, between),
        ];
        let both_on_nan = self.holds_for_nan() && other.holds_for_nan();
        !both_on_nan
            && !places
                .into_iter()
                .any(|(own, others)| self.holds(own) && other.holds(others))
    }

    fn holds(&self, ordering: Ordering) -> bool {
        self.relation.accepts(ordering) != self.negated
    }

    fn holds_for_nan(&self) -> bool {
        (self.relation == Relation::Unequal) != self.negated
    }
}

/// How two constants order, if they do so for variables of every type. Words are only compared
/// for equality, so any order will do for different ones.
fn order(left: &Term, right: &Term) -> Option<Ordering> {
    let is_exact = |number: Decimal| {
        let whole = number.floor();
        whole.abs() < EXACT_AS_FLOAT && number.aligned(Decimal::ONE) == Some((whole, 1))
    };
    match (left, right) {
        (Term::Number(left), Term::Number(right)) => {
            (left == right || (is_exact(*left) && is_exact(*right))).then(|| left.cmp(right))
        }
        _ => Some(match same_text(left.text()?, right.text()?) {
            true => Ordering::Equal,
            false => Ordering::Less,
        }),
    }
}
