//! Rewrites a formula for traces with gaps.
//!
//! Each subformula has two forms, both without a negation above a temporal operand:
//!
//! - `at`: it holds at this event of the filled trace.
//! - `across`: it holds at every filler of the gap that follows this event.
//!
//! Both may ask for more than they need. That loses no filled trace, because the search can always
//! spell a filler out as an event, and so split a gap or do away with it.

use super::window::*;
use super::{Filling, Precision};
use crate::data::{Predicate, Term, Value};
use crate::syntax::{Formula, Operator, Temporal};
use crate::table::{Atom, Direction, Interval, Limit};

/// How many subformulas may be visited. Each level of nesting multiplies them by about five.
const MAX_VISITS: usize = 20_000;

pub(super) struct Rewriter<'a> {
    filling: Filling<'a>,
    precision: Precision,
    visits: usize,
}

/// A subformula, or its negation.
#[derive(Clone, Copy)]
struct Part<'a> {
    formula: &'a Formula,
    holds: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    At,
    Across,
}

/// `left U right`, or if it is `universal`, `left R right`; or their past forms.
#[derive(Clone, Copy)]
struct Window<'a> {
    direction: Direction,
    universal: bool,
    interval: Interval,
    /// Absent for `F` and `G`.
    left: Option<Part<'a>>,
    right: Part<'a>,
}

impl<'a> Rewriter<'a> {
    pub fn new(filling: Filling<'a>, precision: Precision) -> Self {
        Self {
            filling,
            precision,
            visits: 0,
        }
    }

    /// Nothing if the result would be too large.
    pub fn rewrite(mut self, formula: &Formula) -> Option<Formula> {
        let rewritten = self.at(Part {
            formula,
            holds: true,
        });
        (self.visits <= MAX_VISITS).then_some(rewritten)
    }

    fn at(&mut self, part: Part) -> Formula {
        self.form(Form::At, part)
    }

    fn across(&mut self, part: Part) -> Formula {
        self.form(Form::Across, part)
    }

    fn form(&mut self, form: Form, Part { formula, holds }: Part) -> Formula {
        self.visits += 1;
        if self.visits > MAX_VISITS {
            return FALSE;
        }
        let mut of = |formula, holds| self.form(form, Part { formula, holds });
        let join = |is_all, operands: Vec<_>| if is_all { all(operands) } else { any(operands) };
        match formula {
            Formula::Constant(value) => Formula::Constant(*value == holds),
            Formula::Atom(atom) => {
                let atom = match form {
                    Form::At => formula.clone(),
                    Form::Across => self.in_filler(atom),
                };
                if holds { atom } else { not(atom) }
            }
            Formula::Not(operand) => of(operand, !holds),
            Formula::And(operands) => {
                join(holds, operands.iter().map(|it| of(it, holds)).collect())
            }
            Formula::Or(operands) => {
                join(!holds, operands.iter().map(|it| of(it, holds)).collect())
            }
            Formula::Implies(a, b) => join(!holds, vec![of(a, !holds), of(b, holds)]),
            Formula::Iff(a, b) => any([
                all([of(a, false), of(b, !holds)]),
                all([of(a, true), of(b, holds)]),
            ]),
            Formula::Temporal(temporal) => self.temporal(form, temporal, holds),
        }
    }

    /// An atom in a filler, in terms of the event before: levels have not changed, and pulses rest.
    fn in_filler(&self, atom: &Atom<String>) -> Formula {
        let (predicate, is_level) = (Predicate::of(atom), self.filling.is_level);
        if predicate.variables().all(|it| is_level(it)) && !predicate.reads_previous() {
            return Formula::Atom(atom.clone());
        }
        let Predicate::Compare {
            left,
            relation,
            right,
        } = predicate
        else {
            return FALSE;
        };
        let mut held = |name: &String, _| match is_level(name) {
            true => Term::Variable(name.clone()),
            false => (self.filling.resting)(name),
        };
        let (left, right) = (left.substitute(&mut held), right.substitute(&mut held));
        let is_constant = (left == right && left.as_variable().is_some())
            || left.variables().chain(right.variables()).next().is_none();
        let predicate = Predicate::Compare {
            left,
            relation,
            right,
        };
        match is_constant {
            true => Formula::Constant(predicate.holds(&|_, _| Value::ZERO)),
            false => Formula::Atom(predicate.to_atom()),
        }
    }

    fn temporal(&mut self, form: Form, temporal: &Temporal, holds: bool) -> Formula {
        let (operator, starred) = (temporal.operator, temporal.starred);
        let (direction, universal) = (operator.direction(), operator.is_dual() == holds);
        let operands = temporal
            .operands
            .iter()
            .map(|formula| Part { formula, holds });
        let operands: Vec<_> = operands.collect();
        let interval = match self.filling.on_ticks && !operator.is_pnueli() {
            true => whole_ticks(temporal.interval),
            false => Some(temporal.interval),
        };
        let Some(interval) = interval else {
            return Formula::Constant(universal);
        };
        let window = Window {
            direction,
            universal,
            interval,
            left: operator.is_infix().then(|| operands[0]),
            right: operands[operands.len() - 1],
        };
        use Operator::*;
        match operator {
            // The present event is `X*`'s neighbour if the interval allows, and else there is none.
            Next | Previous if starred => match interval.includes_zero() {
                true => self.form(form, window.right),
                false => Formula::Constant(universal),
            },
            Next | Previous => self.adjacent(form, window),
            EventuallyN | OnceN | GloballyN | HistoricallyN => {
                self.chain(form, window, starred, &operands)
            }
            Until | Since | Release | Trigger | Eventually | Once | Globally | Historically => {
                self.window(form, window, starred)
            }
        }
    }

    /// The neighbour is at most a tick away. If a gap lies on that side, it is a filler.
    fn adjacent(&mut self, form: Form, window: Window) -> Formula {
        let (mut interval, operand) = (window.interval, window.right);
        let sees_fillers = !ends_within_tick(interval);
        if starts_beyond_tick(interval) || (form == Form::Across && !sees_fillers) {
            return Formula::Constant(window.universal);
        }
        let (at, across) = (self.at(operand), self.across(operand));
        if form == Form::Across {
            return all([across, window.leading(at)]);
        }
        interval.high = interval.high.filter(|_| !sees_fillers);
        let filler = match sees_fillers && (window.direction == Direction::Future || at != across) {
            true => any_gap(window.direction, across),
            false => TRUE,
        };
        let event = match window.universal {
            true => not(neighbour(window.direction, interval, not(at))),
            false => neighbour(window.direction, interval, at),
        };
        all([event, filler])
    }

    fn window(&mut self, form: Form, window: Window, starred: bool) -> Formula {
        let counts_own = starred && window.interval.includes_zero();
        let strict = match (form, window.universal) {
            // The star stays where it can, since the search knows `G*` best.
            (Form::At, true) if window.left.is_none() => return self.always_at(window, counts_own),
            (Form::At, false) if window.left.is_none() && counts_own => {
                return window.formula(true, None, self.at(window.right));
            }
            (Form::At, true) => self.always_at(window, false),
            (Form::At, false) => self.until_at(window),
            (Form::Across, true) => self.always_across(window),
            (Form::Across, false) => self.until_across(window),
        };
        let left = window
            .left
            .filter(|_| starred)
            .map(|it| self.form(form, it));
        let own = counts_own.then(|| self.form(form, window.right));
        match window.universal {
            true => all(own
                .into_iter()
                .chain([any(left.into_iter().chain([strict]))])),
            false => any(own
                .into_iter()
                .chain([all(left.into_iter().chain([strict]))])),
        }
    }

    /// An event, not a filler, has the right operand, and all before it has the left one.
    fn until_event(&mut self, window: Window) -> Formula {
        let right = self.at(window.right);
        let Some(left) = window.left else {
            return window.formula(false, None, right);
        };
        let (at, across) = (self.at(left), self.across(left));
        let first_gap = any_gap(Direction::Future, across.clone());
        let left = Some(with_gap(Direction::Future, at, across));
        match window.direction {
            Direction::Future => all([first_gap, window.formula(false, left, right)]),
            Direction::Past => window.formula(false, left, all([right, first_gap])),
        }
    }

    /// The choices after the first keep a long gap from needing an event in each window.
    fn until_at(&mut self, window: Window) -> Formula {
        let by_event = self.until_event(window);
        let by_filler = match window.interval {
            it if it.high.is_none() || ends_within_tick(it) => FALSE,
            it if starts_beyond_tick(it) => self.all_along(Form::At, window),
            _ => some_gap(window.direction, self.across(window.right)),
        };
        any([by_event, by_filler])
    }

    fn until_across(&mut self, window: Window) -> Formula {
        let Interval { low, high } = window.interval;
        if ends_within_tick(window.interval) {
            return FALSE;
        }
        let waits = window.left.map_or(TRUE, |it| self.across(it));
        // An event that is in time for the farthest filler is in time for all.
        if !starts_beyond_tick(window.interval) {
            let by_neighbour = [
                self.across(window.right),
                window.leading(self.at(window.right)),
            ];
            return any([
                all(by_neighbour),
                all([waits, window.trailing(self.until_event(window))]),
            ]);
        }
        // One that is late enough for the nearest filler is late enough for all.
        let stays = window.left.map_or(TRUE, |it| self.at(it));
        let late_enough = window.leading(all([stays, self.until_event(window)]));
        let Some(width) = high.map(|it| it.bound - low.bound) else {
            return all([waits, late_enough]);
        };
        let by_event = match (self.precision, width / 2) {
            (_, 0) => FALSE,
            (Precision::Ends, _) => all([
                window.trailing(self.until_event(window)),
                late_enough,
                gap_within(width + 1),
            ]),
            // One event serves a whole gap if the gap and the window share the width.
            (_, half) => {
                let mut narrow = window;
                narrow.interval.low.bound += half;
                all([
                    window.trailing(self.until_event(narrow)),
                    gap_within(half + 1),
                ])
            }
        };
        any([all([waits, by_event]), self.all_along(Form::Across, window)])
    }

    /// For `F[l, u] b`: `b` holds from here to `u`, and the trace goes on until `l`.
    fn all_along(&mut self, form: Form, window: Window) -> Formula {
        if window.left.is_some() || !self.has_tick(window.interval) {
            return FALSE;
        }
        let always = Window {
            universal: true,
            interval: from_zero(window.interval),
            ..window
        };
        let goes_on = self.goes_on(window);
        let goes_on = if form == Form::At {
            goes_on
        } else {
            window.leading(goes_on)
        };
        all([self.window(form, always, false), goes_on])
    }

    /// Every event in the window has the right operand, and so has every gap that reaches into it.
    fn always_at(&mut self, window: Window, starred: bool) -> Formula {
        let left = window.left.map(|it| self.at(it));
        let (at, interval) = (self.at(window.right), window.interval);
        let across = if ends_within_tick(interval) {
            TRUE
        } else {
            self.across(window.right)
        };
        if across == TRUE {
            return window.formula(starred, left, at);
        }
        let (outward, inward) = match window.direction {
            Direction::Future => (Direction::Future, Direction::Past),
            Direction::Past => (Direction::Past, Direction::Future),
        };
        // With no far end, each such gap lies on the near side of an event in the window.
        let is_near = interval.includes_zero();
        if interval.high.is_none() && !(is_near && outward == Direction::Future) {
            return window.formula(starred, left, with_gap(inward, at, across));
        }
        let body = match left.clone() {
            Some(released) => all([at, any([released, any_gap(outward, across.clone())])]),
            None => with_gap(outward, at, across.clone()),
        };
        if is_near {
            let own = if starred {
                TRUE
            } else {
                any_gap(outward, across)
            };
            return all([own, window.formula(starred, left, body)]);
        }
        // A gap could swallow the whole window, so one of its ticks is spelled out.
        let some = Window {
            universal: false,
            ..window
        };
        let has_event = match self.has_tick(interval) {
            true => any([some.formula(false, None, TRUE), not(self.goes_on(window))]),
            false => TRUE,
        };
        let within = window.formula(false, left, all([body, any_gap(inward, across)]));
        let interval = from_zero(interval);
        any([
            all([within, has_event]),
            self.always_at(Window { interval, ..window }, false),
        ])
    }

    fn always_across(&mut self, window: Window) -> Formula {
        let Interval { low, high } = window.interval;
        if ends_within_tick(window.interval) {
            return TRUE;
        }
        let released = window.left.map_or(FALSE, |it| self.at(it));
        // The gap itself, and the window of the event that it leads to, cover the fillers' windows.
        let interval = from_zero(window.interval);
        let near = self.always_at(Window { interval, ..window }, false);
        let onward = all([self.at(window.right), any([released.clone(), near])]);
        let all_along = all([self.across(window.right), window.leading(onward)]);
        if window.interval.includes_zero() {
            return all_along;
        }
        // So do the windows of its two ends, if they leave no hole.
        let first = window.trailing(self.always_at(window, false));
        match high.map(|it| it.bound - low.bound) {
            None => first,
            Some(0) => all_along,
            Some(width) => {
                let last = window.leading(any([released, self.always_at(window, false)]));
                any([all([first, last, gap_within(width + 1)]), all_along])
            }
        }
    }

    /// Pnueli's operators. Events take the steps that are wanted, and no filler may take one that
    /// is not, unless some step is never taken at all.
    fn chain(&mut self, form: Form, window: Window, starred: bool, steps: &[Part]) -> Formula {
        let operator = match window.universal {
            true => pick(
                window.direction,
                Operator::GloballyN,
                Operator::HistoricallyN,
            ),
            false => pick(window.direction, Operator::EventuallyN, Operator::OnceN),
        };
        let operands = steps.iter().map(|&it| self.at(it)).collect();
        if !window.universal {
            let by_events = Formula::temporal(
                operator,
                starred && form == Form::At,
                window.interval,
                operands,
            );
            return if form == Form::At {
                by_events
            } else {
                window.trailing(by_events)
            };
        }
        let is_idle = all(steps.iter().map(|&it| self.across(it)).collect::<Vec<_>>());
        let near = Window {
            interval: from_zero(window.interval),
            ..window
        };
        let idle_gaps = match any_gap(window.direction, is_idle.clone()) {
            it if it == TRUE || ends_within_tick(window.interval) => TRUE,
            it => near.formula(true, None, it),
        };
        let mut ways = vec![match form {
            Form::At => all([
                Formula::temporal(operator, starred, window.interval, operands),
                idle_gaps.clone(),
            ]),
            Form::Across => {
                let onward = Formula::temporal(operator, true, near.interval, operands);
                all([is_idle, window.leading(all([onward, idle_gaps.clone()]))])
            }
        }];
        if idle_gaps != TRUE && steps.iter().any(|it| it.formula != steps[0].formula) {
            ways.extend(
                steps
                    .iter()
                    .map(|&right| self.window(form, Window { right, ..near }, starred)),
            );
        }
        any(ways)
    }

    /// Whether a window is sure to hold a whole tick, wherever its event lies.
    fn has_tick(&self, Interval { low, high }: Interval) -> bool {
        let is_wide = |high: Limit| high.bound - low.bound > u64::from(low.open && high.open);
        self.filling.on_ticks || high.is_none_or(is_wide)
    }

    /// The trace reaches as far as the start of the window.
    fn goes_on(&self, window: Window) -> Formula {
        if self.filling.is_infinite && window.direction == Direction::Future {
            return TRUE;
        }
        let mut some = window;
        (some.universal, some.interval.high) = (false, None);
        some.formula(false, None, TRUE)
    }
}

impl Window<'_> {
    fn formula(self, starred: bool, left: Option<Formula>, right: Formula) -> Formula {
        use Operator::*;
        let operator = match (self.universal, left.is_some()) {
            (false, false) => pick(self.direction, Eventually, Once),
            (false, true) => pick(self.direction, Until, Since),
            (true, false) => pick(self.direction, Globally, Historically),
            (true, true) => pick(self.direction, Release, Trigger),
        };
        let operands = left.into_iter().chain([right]).collect();
        Formula::temporal(operator, starred, self.interval, operands)
    }

    /// At the event before a gap: the operand holds at the end that the operator looks towards.
    fn leading(self, operand: Formula) -> Formula {
        match self.direction {
            Direction::Future => after_gap(operand),
            Direction::Past => operand,
        }
    }

    /// The same for the other end.
    fn trailing(self, operand: Formula) -> Formula {
        match self.direction {
            Direction::Future => operand,
            Direction::Past => after_gap(operand),
        }
    }
}
