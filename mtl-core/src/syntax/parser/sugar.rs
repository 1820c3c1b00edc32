//! Words that stand for longer formulas: edges, `held`, `count`, `W` and the quantifiers.
//!
//! None is reserved. Each is read as such only where a name would be a mistake.

use super::atom::is_reserved;
use super::comparison::negated_unless_equal;
use super::definition::Local;
use super::term::{Operand, Wanted, previous};
use super::{Parsed, Parser};
use crate::syntax::lexer::Token;
use crate::syntax::{Error, ErrorKind, Formula, MAX_COUNT, MAX_SIZE, Operator, Span, Written};
use crate::table::Relation;

/// `count[<=1s](tx)`, before it is compared.
pub(super) struct Count {
    window: Written,
    counted: Parsed,
}

/// `Y formula`
fn just_before(formula: Parsed, span: Span) -> Parsed {
    Formula::temporal(Operator::Previous, false, Written::any(span), vec![formula])
}

impl<'a> Parser<'a> {
    /// The word that is this far ahead, unless the text has given it a meaning of its own.
    fn free_word(&self, ahead: usize) -> Option<&'a str> {
        let Token::Name(word) = *self.peek(ahead) else {
            return None;
        };
        let is_defined = (self.definitions.get(word)).is_some_and(|it| it.is_known_at(self.at));
        (!is_defined).then_some(word)
    }

    /// Whether a formula such as `rose(x)` comes next.
    pub(super) fn is_sugar(&self) -> bool {
        let word = self.free_word(0);
        matches!(word, Some("rose" | "fell" | "changed" | "stable" | "held")) && self.is_call(0)
    }

    /// Whether `prev(…)` comes next.
    pub(super) fn is_previous(&self) -> bool {
        self.free_word(0) == Some("prev") && self.is_call(0)
    }

    pub(super) fn sugar(&mut self) -> Result<Parsed, Error> {
        let (first, span) = (self.at, self.span());
        let word = span.of(self.text);
        self.skip(2);
        let formula = match word {
            "rose" | "fell" => {
                let operand = self.last_operand()?;
                self.edge(operand, word == "rose", span)?
            }
            "held" => self.held(span)?,
            _ => self.either(
                |parser| parser.of_previous_term(word, first),
                |parser| parser.of_previous_formula(word, span),
            )?,
        };
        self.shallow(formula)
    }

    fn last_operand(&mut self) -> Result<Parsed, Error> {
        let operand = self.formula()?;
        self.expect(")", "`)`")?;
        Ok(operand)
    }

    fn edge(&mut self, operand: Parsed, rises: bool, span: Span) -> Result<Parsed, Error> {
        let (high, low) = (self.copy(&operand)?, !operand);
        let (now, before) = if rises { (high, low) } else { (low, high) };
        Ok(Formula::And(vec![now, just_before(before, span)]))
    }

    /// `x && x S[>=t] x`
    fn held(&mut self, span: Span) -> Result<Parsed, Error> {
        let operand = self.formula()?;
        self.expect(",", "`,` and a time, as in `held(x, 100ms)`")?;
        let mut interval = Written::any(span);
        let bound = self.bound()?;
        self.set_ends(&mut interval, Some((bound, false)), None)?;
        self.expect(")", "`)`")?;
        let operands = vec![self.copy(&operand)?, self.copy(&operand)?];
        let since = Formula::temporal(Operator::Since, false, interval, operands);
        Ok(Formula::And(vec![operand, since]))
    }

    /// `prev`, `changed` or `stable` of a term.
    fn of_previous_term(&mut self, word: &str, first: usize) -> Result<Parsed, Error> {
        let now = self.term(Wanted::Any)?;
        self.expect(")", "`)`")?;
        let (before, place) = (previous(now.clone())?, self.place(first));
        match word {
            "prev" => self.truth(before, place),
            "changed" => self.compare(now, Relation::Unequal, before, place),
            _ => self.compare(now, Relation::Equal, before, place),
        }
    }

    /// The same of a formula. At the first event, where no `Y` holds, nothing has changed.
    fn of_previous_formula(&mut self, word: &str, span: Span) -> Result<Parsed, Error> {
        let now = self.last_operand()?;
        let copy = self.copy(&now)?;
        if word == "prev" {
            let is_first = !just_before(Formula::Constant(true), span);
            let at_first = Formula::And(vec![is_first, copy]);
            return Ok(Formula::Or(vec![just_before(now, span), at_first]));
        }
        let edges = vec![self.edge(now, true, span)?, self.edge(copy, false, span)?];
        let changed = Formula::Or(edges);
        Ok(if word == "changed" { changed } else { !changed })
    }

    /// Whether `count[…](…)` or `count(…)` is this far ahead.
    pub(super) fn is_count(&self, ahead: usize) -> bool {
        self.free_word(ahead) == Some("count") && self.after_count(ahead).is_some()
    }

    pub(super) fn after_count(&self, ahead: usize) -> Option<usize> {
        let first = self.after_group(ahead + 1)?;
        let has_window = self.is(first, "(") && !self.starts_line(first);
        let end = if has_window {
            self.after_group(first)?
        } else {
            first
        };
        let is_path = self.path_length(ahead) >= end - ahead;
        (!is_path && (has_window || self.is_call(ahead))).then_some(end)
    }

    pub(super) fn count(&mut self) -> Result<Count, Error> {
        let span = self.span();
        self.skip(1);
        let window = self.interval(span, true)?;
        self.expect("(", "what to count, in parentheses")?;
        let counted = self.last_operand()?;
        Ok(Count { window, counted })
    }

    /// The formula that a count relates so to a constant.
    pub(super) fn counted(
        &mut self,
        count: &Count,
        relation: Relation,
        limit: &Operand,
    ) -> Result<Parsed, Error> {
        let number = match limit.amount() {
            Some(amount) if amount.unit.is_none() => amount.number,
            _ if limit.is_unknown() => return Ok(Formula::Constant(true)),
            _ => return Err(self.unexpected_at(limit.span, "a constant to compare the count with")),
        };
        if number.floor() > MAX_COUNT as i128 {
            return Err(ErrorKind::CountTooLarge.at(limit.span));
        }
        let above = number.floor() + 1;
        let reached = above - i128::from(number.is_whole());
        let mut at_least = |times: i128| {
            let times = times.max(0) as usize;
            self.grow(times * count.counted.subformulas().count())?;
            Ok(Formula::at_least(
                times,
                count.window.clone(),
                &count.counted,
            ))
        };
        Ok(match relation {
            Relation::AtLeast => at_least(reached)?,
            Relation::Greater => at_least(above)?,
            Relation::Less => !at_least(reached)?,
            Relation::AtMost => !at_least(above)?,
            Relation::Equal | Relation::Unequal => {
                let exactly = Formula::And(vec![at_least(reached)?, !at_least(above)?]);
                negated_unless_equal(exactly, relation)
            }
        })
    }

    /// Whether the token this far ahead, which follows a formula, is the operator `W`.
    pub(super) fn is_weak_until(&self, ahead: usize) -> bool {
        let is_name = self.may_start_bare_formula(ahead)
            && (self.free_word(ahead).is_none() || self.path_length(ahead) > 1);
        *self.peek(ahead) == Token::Name("W")
            && (self.starts_operand(ahead + 1) || self.is_amount(ahead + 1))
            && !is_name
    }

    /// `a U b || G a`
    pub(super) fn weak_until(
        &mut self,
        starred: bool,
        interval: Written,
        [left, right]: [Parsed; 2],
    ) -> Result<Parsed, Error> {
        let operands = vec![self.copy(&left)?];
        let always = Formula::temporal(Operator::Globally, starred, interval.clone(), operands);
        let until = Formula::temporal(Operator::Until, starred, interval, vec![left, right]);
        Ok(Formula::Or(vec![until, always]))
    }

    pub(super) fn is_quantifier(&self) -> bool {
        matches!(self.peek(0), Token::Name("forall" | "exists"))
            && matches!(self.peek(1), Token::Name(name) if !is_reserved(name))
            && *self.peek(2) == Token::Name("in")
            // A signal called `forall` may end the statement before `property in = …`.
            && !(self.is(3, "=") || self.is(3, ":"))
    }

    /// `forall i in 0..12: f`, as the conjunction of `f` for each `i`.
    pub(super) fn quantifier(&mut self) -> Result<Parsed, Error> {
        let for_all = *self.peek(0) == Token::Name("forall");
        self.skip(1);
        let name = self.name()?;
        self.skip(1);
        let mut indices: Vec<_> = self.range()?.map(Local::Index).collect();
        self.expect(":", "`:` and a formula")?;
        // With no index, the body is still read, to find its end and its mistakes.
        let is_empty = indices.is_empty();
        indices.extend(is_empty.then_some(Local::Unknown));
        let (body, mut instances) = (self.at, Vec::new());
        for index in indices {
            let mut scope = (*self.scope).clone();
            scope.locals.push((name, index));
            self.at = body;
            instances.push(self.in_scope(scope.into(), Self::formula)?);
        }
        self.shallow(match instances.len() {
            _ if is_empty => Formula::Constant(for_all),
            1 => instances.swap_remove(0),
            _ if for_all => Formula::And(instances),
            _ => Formula::Or(instances),
        })
    }

    /// `0..12` or `1..=8`. It is empty if an end depends on an unknown argument.
    fn range(&mut self) -> Result<std::ops::Range<i128>, Error> {
        let span = self.span();
        let start = self.whole()?;
        let inclusive = self.eat("..=");
        if !inclusive {
            self.expect("..", "`..` or `..=`")?;
        }
        let (start, end) = start.zip(self.whole()?).unwrap_or((1, 0));
        let end = end.saturating_add(inclusive.into());
        match end.saturating_sub(start) > MAX_SIZE as i128 {
            true => Err(ErrorKind::TooLarge.at(self.since(span))),
            false => Ok(start..end),
        }
    }
}
