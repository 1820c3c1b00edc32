//! Warnings for formulas that are legal but cannot mean what their author wants.

use super::{Amount, Formula, Operator, Property, Span, Spec, Temporal, Written};
use crate::table::{Atom, Direction};
use std::fmt;

/// A likely mistake, and where it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The likely mistake.
    pub kind: WarningKind,
    /// The operator or interval.
    pub span: Span,
}

/// The kinds of likely mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// A past operator is read at the first event only.
    OutermostPast(Operator),
    /// `req -> F ack`, without a `G` around it.
    FirstEventOnly,
    /// `G req -> F[<=5] ack`.
    PremiseUnderG,
    /// A proposition has the name of an earlier property.
    PropertyAsProposition,
    /// `F(a -> b)`.
    ImplicationUnderF,
    /// `(0, 1)` in a monitor.
    NoTick,
    /// `req & n > 3`.
    BitwiseAnd,
    /// No trace violates the property, perhaps because this operator has a star.
    CannotFail(Option<Operator>),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            WarningKind::OutermostPast(operator) => write!(
                f,
                "an outermost `{}` is read at the first event only, which has no past: write \
                 `G(…)` to check every event",
                operator.symbol()
            ),
            WarningKind::FirstEventOnly => f.write_str(
                "this implication is read at the first event only: put `G(…)` around it to check \
                 every event",
            ),
            WarningKind::PremiseUnderG => f.write_str(
                "this `G` covers only the premise, so any event without it meets the whole \
                 implication: write `G(a -> …)` to check every event",
            ),
            WarningKind::PropertyAsProposition => f.write_str(
                "this is a proposition, not the property of the same name: share a formula with \
                 `def`, or rename the property",
            ),
            WarningKind::ImplicationUnderF => f.write_str(
                "`F(a -> b)` is met by any event without `a`: did you mean `F(a && b)` or \
                 `G(a -> b)`?",
            ),
            WarningKind::BitwiseAnd => f.write_str(
                "this `&` works on bits, before the comparison: write `&&` for \"and\", or put \
                 parentheses around this term",
            ),
            WarningKind::CannotFail(Some(operator)) => write!(
                f,
                "this property cannot fail: the star lets the event that triggers it meet it too; \
                 write `{}` to ask for another event",
                operator.symbol()
            ),
            WarningKind::CannotFail(None) => f.write_str(
                "this property cannot fail: it is true of every trace, so it checks nothing",
            ),
            WarningKind::NoTick => f.write_str(
                "no whole tick lies in this interval, so a monitor never sees an event in it: \
                 close an end, or use a finer tick",
            ),
        }
    }
}

impl Spec {
    /// The warnings that hold in dense time and on ticks alike.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.noted.clone();
        for property in &self.properties {
            outermost_past(&property.formula, &mut warnings);
            warnings.extend(
                property
                    .formula
                    .conjuncts()
                    .into_iter()
                    .filter_map(first_event_only),
            );
            warnings.extend(property.formula.temporals().filter_map(implication_under_f));
            warnings.extend(self.used_as_proposition(property));
        }
        tidy(warnings)
    }

    /// `property ack = G(req -> F ack)` is left alone, and so is any later `ack`.
    fn used_as_proposition(&self, property: &Property) -> Option<Warning> {
        let name = property.name.clone()?;
        let span = self.place_of(&Atom {
            name,
            comparison: None,
        })?;
        let kind = WarningKind::PropertyAsProposition;
        (span.start >= property.span.end).then_some(Warning { kind, span })
    }

    /// The further warnings for a monitor, which counts whole ticks.
    pub fn tick_warnings(&self, tick: Option<Amount>) -> Vec<Warning> {
        let ticks = |bound: Amount| bound.ticks(self.tick.or(tick)).ok();
        let no_tick = |temporal: &Temporal<Written>| {
            let Written {
                low, high, span, ..
            } = temporal.interval;
            let width = ticks(high?.bound)?.checked_sub(ticks(low.bound)?)?;
            (low.open && high?.open && width == 1).then_some(Warning {
                kind: WarningKind::NoTick,
                span,
            })
        };
        let temporals = self
            .properties
            .iter()
            .flat_map(|property| property.formula.temporals());
        tidy(temporals.filter_map(no_tick).collect())
    }
}

fn tidy(mut warnings: Vec<Warning>) -> Vec<Warning> {
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup();
    warnings
}

fn at_operator(temporal: &Temporal<Written>, kind: WarningKind) -> Warning {
    Warning {
        kind,
        span: temporal.interval.operator_span,
    }
}

fn outermost_past(formula: &Formula<Written>, warnings: &mut Vec<Warning>) {
    match formula {
        Formula::Temporal(it) if it.operator.direction() == Direction::Past => {
            warnings.push(at_operator(it, WarningKind::OutermostPast(it.operator)));
        }
        Formula::Temporal(_) => {}
        _ => formula
            .operands()
            .into_iter()
            .for_each(|operand| outermost_past(operand, warnings)),
    }
}

/// `init -> G safe` is left alone: it may well be meant.
fn first_event_only(conjunct: &Formula<Written>) -> Option<Warning> {
    let Formula::Implies(premise, conclusion) = conjunct else {
        return None;
    };
    let response = conclusion.temporals().next()?;
    let awaited = matches!(response.operator, Operator::Eventually | Operator::Next);
    let (true, Some(first)) = (awaited, premise.temporals().next()) else {
        return awaited.then(|| at_operator(response, WarningKind::FirstEventOnly));
    };
    // `G safe -> F done` is a common way to write an assumption, but not with a deadline.
    let is_trigger = first.operator == Operator::Globally
        && first.interval.high.is_none()
        && matches!(first.operands[..], [Formula::Atom(_)])
        && matches!(**premise, Formula::Temporal(_));
    (is_trigger && response.interval.high.is_some())
        .then(|| at_operator(first, WarningKind::PremiseUnderG))
}

fn implication_under_f(temporal: &Temporal<Written>) -> Option<Warning> {
    let implication = matches!(temporal.operands[..], [Formula::Implies(..)]);
    (implication && temporal.operator == Operator::Eventually)
        .then(|| at_operator(temporal, WarningKind::ImplicationUnderF))
}
