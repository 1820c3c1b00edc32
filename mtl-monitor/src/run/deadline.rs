//! Finds the deadlines in a requirement, and for each the answer that came closest to missing it.
//!
//! In `G(req -> F[2, 10] ack)`, each `req` waits for the first `ack` that is at least 2 later. One
//! `ack` may answer many requests, and the oldest of them has waited longest.

use super::conditions::{Builder, ConditionId, Conditions};
use crate::explain::{Moment, Part, Subject, looks_ahead};
use crate::log::Instant;
use mtl_core::syntax::{Formula, Operator, Temporal};
use std::collections::VecDeque;
use std::rc::Rc;

/// Events in a row that have the same conditions.
#[derive(Clone, Copy)]
pub enum Events {
    One { time: Instant, line: Option<u64> },
    Fillers { first: Instant, last: Instant },
}

/// Events at each instant from one to another. `line` is that of the first.
#[derive(Clone, Copy)]
struct Span {
    first: Instant,
    last: Instant,
    line: Option<u64>,
}

/// Which events can trigger a deadline.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    First,
    AfterFirst,
    All,
    None,
}

/// What a deadline asks.
pub struct Terms {
    property: usize,
    pub trigger: ConditionId,
    pub answer: ConditionId,
    pub answer_text: String,
    /// Whether the trigger's own event can answer it.
    is_starred: bool,
    /// The least wait that counts, and the bound on it.
    earliest: Instant,
    pub limit: Instant,
}

#[derive(Clone, Copy)]
pub struct Wait {
    pub length: Instant,
    pub trigger: Moment,
    pub answer: Moment,
}

#[derive(Clone)]
pub struct Deadline {
    pub terms: Rc<Terms>,
    scope: Scope,
    /// The triggers that have no answer yet, the oldest first.
    waiting: VecDeque<Span>,
    pub longest: Option<Wait>,
}

/// The bounded `F` and `U` that a property needs met, whose operands do not look ahead.
pub fn find(subject: &Subject, builder: &mut Builder) -> Vec<Deadline> {
    let mut finder = Finder {
        subject,
        builder,
        property: 0,
        found: Vec::new(),
    };
    for property in 0..subject.properties() {
        finder.property = property;
        finder.visit(subject.property(property), true, Scope::First, Vec::new());
    }
    finder.found
}

struct Finder<'a, 'b> {
    subject: &'a Subject,
    builder: &'a mut Builder<'b>,
    property: usize,
    found: Vec<Deadline>,
}

impl Finder<'_, '_> {
    /// The part must have the `wanted` value at each event of the scope that meets the premises.
    fn visit(&mut self, part: Part, wanted: bool, scope: Scope, mut premises: Vec<Formula>) {
        let operands = part.operands();
        let all = || operands.iter().map(|&it| (it, wanted)).collect();
        let (demands, each_needed): (Vec<(Part, bool)>, _) = match part.formula {
            Formula::Not(_) => return self.visit(operands[0], !wanted, scope, premises),
            Formula::Temporal(it) => return self.temporal(it, &operands, wanted, scope, premises),
            Formula::And(_) => (all(), wanted),
            Formula::Or(_) => (all(), !wanted),
            Formula::Implies(..) => (vec![(operands[0], !wanted), (operands[1], wanted)], !wanted),
            Formula::Constant(_) | Formula::Atom(_) | Formula::Iff(..) => return,
        };
        let (ahead, present): (Vec<_>, Vec<_>) =
            (demands.into_iter()).partition(|(operand, _)| looks_ahead(operand.formula));
        if !each_needed {
            // One alternative is needed only where all the others fail, which must be known.
            if ahead.len() != 1 {
                return;
            }
            premises.extend(present.iter().map(|(operand, wanted)| match wanted {
                true => !operand.formula.clone(),
                false => operand.formula.clone(),
            }));
        }
        for (operand, wanted) in ahead {
            self.visit(operand, wanted, scope, premises.clone());
        }
    }

    fn temporal(
        &mut self,
        temporal: &Temporal,
        operands: &[Part],
        wanted: bool,
        scope: Scope,
        mut premises: Vec<Formula>,
    ) {
        use Operator::{Eventually, Globally, Release, Until};
        let (operator, interval) = (temporal.operator, temporal.interval);
        let Some(&last) = operands.last() else { return };
        let is_outermost = scope == Scope::First && premises.is_empty();
        match (operator, wanted, interval.high) {
            (Globally, true, _) | (Eventually, false, _) if is_outermost && interval.is_any() => {
                let scope = match temporal.starred {
                    true => Scope::All,
                    false => Scope::AfterFirst,
                };
                self.visit(last, wanted, scope, premises);
            }
            (Eventually | Until, true, Some(high)) | (Globally | Release, false, Some(high))
                if !looks_ahead(last.formula) && !interval.is_punctual() =>
            {
                let trigger = match premises.len() {
                    1 => premises.remove(0),
                    _ => Formula::And(premises),
                };
                let answer = match wanted {
                    true => last.formula.clone(),
                    false => !last.formula.clone(),
                };
                let low = self.subject.length(interval.low.bound);
                let terms = Terms {
                    property: self.property,
                    trigger: self.builder.present(&trigger),
                    answer: self.builder.present(&answer),
                    answer_text: last.text(wanted),
                    is_starred: temporal.starred,
                    earliest: low + Instant::from(interval.low.open),
                    limit: self.subject.length(high.bound),
                };
                self.found.push(Deadline {
                    terms: terms.into(),
                    scope,
                    waiting: VecDeque::new(),
                    longest: None,
                });
            }
            _ => {}
        }
    }
}

impl Deadline {
    pub fn property(&self) -> usize {
        self.terms.property
    }

    #[inline]
    pub fn read(&mut self, events: Events, conditions: &Conditions) {
        let is_in_scope = matches!(self.scope, Scope::First | Scope::All);
        match self.scope {
            Scope::First => self.scope = Scope::None,
            Scope::AfterFirst => self.scope = Scope::All,
            Scope::All | Scope::None => {}
        }
        let is_trigger = is_in_scope && conditions.holds(self.terms.trigger);
        let is_answer = conditions.holds(self.terms.answer);
        if is_trigger || (is_answer && !self.waiting.is_empty()) {
            self.take(events, is_trigger, is_answer);
        }
    }

    fn take(&mut self, events: Events, is_trigger: bool, is_answer: bool) {
        let (earliest, is_strict) = (self.terms.earliest, !self.terms.is_starred);
        let (first, last, line) = match events {
            Events::One { time, line } => (time, time, line),
            Events::Fillers { first, last } => (first, last, None),
        };
        let span = Span { first, last, line };
        if (self.waiting.front()).is_some_and(|oldest| first - oldest.first > self.terms.limit) {
            // The property is violated, so its margins will not be shown.
            self.waiting.clear();
            self.scope = Scope::None;
            return;
        }
        // Without a star, an event answers only the triggers before it.
        let answers_first = is_strict && first == last;
        if is_answer && answers_first {
            self.answer(span, earliest);
        }
        // With no lower bound, the answer to an older trigger is also the answer to this one.
        let is_covered = earliest == 0 && !is_answer && !self.waiting.is_empty();
        if is_trigger && !is_covered {
            match self.waiting.back_mut() {
                Some(newest) if first - newest.last <= 1 && line.is_none() => newest.last = last,
                _ => self.waiting.push_back(span),
            }
        }
        if is_answer && !answers_first {
            self.answer(span, earliest.max(is_strict.into()));
        }
    }

    /// Lets each event of the span answer the triggers that are at least `earliest` before it.
    fn answer(&mut self, span: Span, earliest: Instant) {
        let (Some(&oldest), Some(newest)) = (self.waiting.front(), span.last.checked_sub(earliest))
        else {
            return;
        };
        if oldest.first > newest {
            return;
        }
        let answered = span.first.max(oldest.first + earliest);
        let length = answered - oldest.first;
        if self.longest.is_none_or(|longest| length > longest.length) {
            let moment = |time, line| Moment {
                time,
                line,
                index: 0,
            };
            self.longest = Some(Wait {
                length,
                trigger: moment(oldest.first, oldest.line),
                answer: moment(answered, span.line),
            });
        }
        while self.waiting.front().is_some_and(|it| it.last <= newest) {
            self.waiting.pop_front();
        }
        if let Some(rest) = self.waiting.front_mut().filter(|it| it.first <= newest) {
            (rest.first, rest.line) = (newest + 1, None);
        }
    }
}
