//! A precedence-climbing parser. This file is its cursor; each other file reads one construct.
//!
//! Definitions, their arguments and the bodies of quantifiers are not copied: the cursor goes back
//! and reads their tokens again, so each is read as whatever its place needs. In
//! `def late(x, t) = F[>t] x`, the argument for `t` is read as a bound and that for `x` as a
//! formula.
//!
//! No formula that it returns is deeper than [`MAX_NESTING`], so later stages may recurse.

mod atom;
mod comparison;
mod constant;
mod declaration;
mod definition;
mod formula;
mod interval;
mod parameter;
mod path;
mod statement;
mod sugar;
mod term;

pub(super) use atom::is_plain_name;
pub(crate) use atom::{read_comparison, read_rust};

use super::lexer::{Token, tokenize};
use super::{Dialect, Error, ErrorKind, Formula, MAX_NESTING, MAX_SIZE, Span, Spec, Written};
use crate::decimal::Decimal;
use definition::{Definition, Scope};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use term::Operand;

type Parsed = Formula<Written>;

/// How many tokens may be read, counting each time that one is read again.
const MAX_WORK: usize = 40 * MAX_SIZE;

/// How deep a parser goes on its caller's stack. Without optimisation a level takes up to 20 KiB,
/// and a spawned thread has only 2 MiB.
const NESTING_ON_ANY_STACK: usize = 40;
/// Enough for [`MAX_NESTING`], several times over.
const LARGE_STACK_BYTES: usize = 16 << 20;

/// Reads with a limit on nesting that suits any stack, and if that is too little, again on a thread
/// whose stack suits the full limit.
pub(super) fn with_enough_stack<T: Send>(
    read: impl Fn(usize) -> Result<T, Error> + Sync,
) -> Result<T, Error> {
    let shallow = read(NESTING_ON_ANY_STACK);
    if !matches!(&shallow, Err(error) if error.kind == ErrorKind::TooDeep) {
        return shallow;
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(LARGE_STACK_BYTES);
        match thread.spawn_scoped(scope, || read(MAX_NESTING)) {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            // This platform has no threads.
            Err(_) => read(MAX_NESTING),
        }
    })
}

pub(super) struct Parser<'a> {
    text: &'a str,
    dialect: Dialect,
    tokens: Vec<(Token<'a>, Span)>,
    layout: Vec<Layout>,
    at: usize,
    nesting: usize,
    pub(super) max_nesting: usize,
    size: usize,
    work: usize,
    /// What has been read so far.
    pub(super) spec: Spec,
    /// The constants of a model.
    pub(super) outer_constants: &'a dyn Fn(&str) -> Option<Decimal>,
    /// Each with the token from which on it is known.
    constants: HashMap<&'a str, (Operand, usize)>,
    definitions: HashMap<&'a str, Rc<Definition<'a>>>,
    property_names: HashSet<String>,
    scope: Rc<Scope<'a>>,
    /// Whether a `def`, `const` or `tick` is being read, which a bare formula may follow.
    in_preamble: bool,
}

/// Where a token stands among lines and brackets.
#[derive(Clone, Copy)]
struct Layout {
    starts_line: bool,
    in_brackets: bool,
    /// For an opening bracket, the token that closes it. `(2, 3]` is a pair too.
    closed_at: Option<usize>,
}

fn layout(text: &str, tokens: &[(Token, Span)]) -> Vec<Layout> {
    let (mut all, mut open, mut end) = (Vec::<Layout>::new(), Vec::new(), None);
    for (at, (token, span)) in tokens.iter().enumerate() {
        all.push(Layout {
            starts_line: end.is_some_and(|end| text[end..span.start].contains('\n')),
            in_brackets: !open.is_empty(),
            closed_at: None,
        });
        end = Some(span.end);
        match token {
            Token::Symbol("(" | "[") => open.push(at),
            Token::Symbol(")" | "]") => open.pop().into_iter().for_each(|opening| {
                all[opening].closed_at = Some(at);
            }),
            _ => {}
        }
    }
    all
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, dialect: Dialect) -> Result<Self, Error> {
        let tokens = tokenize(text)?;
        Ok(Self {
            text,
            dialect,
            layout: layout(text, &tokens),
            tokens,
            at: 0,
            nesting: 0,
            max_nesting: NESTING_ON_ANY_STACK,
            size: 0,
            work: 0,
            spec: Spec::empty(dialect == Dialect::Mitl),
            outer_constants: &|_| None,
            constants: HashMap::new(),
            definitions: HashMap::new(),
            property_names: HashSet::new(),
            scope: Rc::default(),
            in_preamble: false,
        })
    }

    /// A bare formula may follow a `const` or a `def` on the same line, as in `const N = 3 -5 < x`.
    /// Its first sign or parenthesis then looks like more of a term. After this call, none does.
    pub(super) fn split_lines(&mut self) {
        for ((token, _), layout) in self.tokens.iter().zip(&mut self.layout) {
            let could_start = matches!(token, Token::Symbol("+" | "-" | "("));
            layout.starts_line |= could_start && !layout.in_brackets;
        }
    }

    fn peek(&self, ahead: usize) -> &Token<'a> {
        self.tokens
            .get(self.at + ahead)
            .map_or(&Token::End, |(token, _)| token)
    }

    fn is(&self, ahead: usize, symbol: &str) -> bool {
        matches!(self.peek(ahead), Token::Symbol(found) if *found == symbol)
    }

    /// The place of the next token.
    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the last token that was read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    /// Whether a line ends before the token this far ahead.
    fn starts_line(&self, ahead: usize) -> bool {
        (self.layout.get(self.at + ahead)).is_some_and(|it| it.starts_line)
    }

    /// Whether the bare formula of a spec file could start with the token this far ahead.
    fn may_start_bare_formula(&self, ahead: usize) -> bool {
        let layout = self.layout.get(self.at + ahead);
        self.in_preamble && layout.is_some_and(|it| it.starts_line && !it.in_brackets)
    }

    /// How far ahead the token after the closing bracket is, if a bracket opens this far ahead.
    fn after_group(&self, ahead: usize) -> Option<usize> {
        Some(self.layout.get(self.at + ahead)?.closed_at? + 1 - self.at)
    }

    fn skip(&mut self, tokens: usize) {
        self.work += tokens;
        self.at = (self.at + tokens).min(self.tokens.len() - 1);
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.is(0, symbol);
        self.skip(found.into());
        found
    }

    fn expect(&mut self, symbol: &str, expected: &'static str) -> Result<(), Error> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    fn unexpected(&self, expected: &'static str) -> Error {
        match self.peek(0) {
            Token::End => {
                let found = None;
                ErrorKind::Unexpected { expected, found }.at(self.span())
            }
            _ => self.unexpected_at(self.span(), expected),
        }
    }

    fn unexpected_at(&self, span: Span, expected: &'static str) -> Error {
        let found = Some(span.of(self.text).to_owned());
        ErrorKind::Unexpected { expected, found }.at(span)
    }

    /// Counts nodes of the syntax tree against [`MAX_SIZE`].
    fn grow(&mut self, nodes: usize) -> Result<(), Error> {
        self.size = self.size.saturating_add(nodes);
        if self.size > MAX_SIZE || self.work > MAX_WORK {
            Err(ErrorKind::TooLarge.at(self.span()))
        } else {
            Ok(())
        }
    }

    /// Another copy of a formula, counted against [`MAX_SIZE`].
    fn copy(&mut self, formula: &Parsed) -> Result<Parsed, Error> {
        self.grow(formula.subformulas().count())?;
        Ok(formula.clone())
    }

    /// Reads something one level deeper. Every recursion passes through here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.nesting > self.max_nesting {
            return Err(ErrorKind::TooDeep.at(self.span()));
        }
        self.grow(0)?;
        self.nesting += 1;
        let read = read(self);
        self.nesting -= 1;
        read
    }

    /// Refuses a formula that grew too deep without the parser recursing.
    fn shallow(&self, formula: Parsed) -> Result<Parsed, Error> {
        match self.nesting + formula.depth() > MAX_NESTING {
            true => Err(ErrorKind::TooDeep.at(self.span())),
            false => Ok(formula),
        }
    }

    /// Reads in the first way, or else in the second. If both fail, the one that got further is
    /// likelier to be what was meant.
    fn either<T>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Result<T, Error>,
        second: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let start = self.at;
        let error = match first(self) {
            Err(error) if !error.kind.is_limit() => error,
            outcome => return outcome,
        };
        let reached = std::mem::replace(&mut self.at, start);
        second(self).map_err(|other| match self.at > reached || other.kind.is_limit() {
            true => other,
            false => {
                self.at = reached;
                error
            }
        })
    }

    /// Reads `(first, second, …)`.
    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        self.expect("(", "a list in parentheses")?;
        let mut items = vec![item(self)?];
        while self.eat(",") && !self.is(0, ")") {
            items.push(item(self)?);
        }
        self.expect(")", "`,` or `)`")?;
        Ok(items)
    }
}
