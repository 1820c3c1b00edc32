//! Definitions, their parameters, and the variables of quantifiers.

use super::path::UNKNOWN;
use super::term::{Operand, Wanted};
use super::{Parsed, Parser};
use crate::syntax::lexer::Token;
use crate::syntax::{Error, ErrorKind, Formula, Span};
use crate::table::Atom;
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

/// A named formula or term, with parameters.
pub(super) struct Definition<'a> {
    parameters: Vec<&'a str>,
    /// Its tokens.
    body: Range<usize>,
    /// The body, if it is a formula with no parameters. That need not be read again.
    formula: Option<Parsed>,
}

impl Definition<'_> {
    /// A body sees only the definitions before it.
    pub fn is_known_at(&self, token: usize) -> bool {
        self.body.end <= token
    }
}

/// The parameters and quantified variables that are in reach.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    /// The innermost is last.
    pub locals: Vec<(&'a str, Local<'a>)>,
    /// The outermost use of a definition that led here.
    pub call: Option<Span>,
}

#[derive(Clone)]
pub(super) enum Local<'a> {
    /// A body is first read with no arguments, to find its end and its mistakes.
    Unknown,
    Index(i128),
    Argument(Rc<Argument<'a>>),
}

pub(super) struct Argument<'a> {
    tokens: Range<usize>,
    /// What the names in those tokens mean.
    scope: Rc<Scope<'a>>,
    call: Span,
    was_read: Cell<bool>,
}

impl<'a> Parser<'a> {
    pub(super) fn definition(&mut self) -> Result<(), Error> {
        let span = self.span();
        let name = self.fresh_name()?;
        let parameters = match self.is(0, "(") {
            true => self.list(Self::name)?,
            false => Vec::new(),
        };
        let mut sorted = parameters.clone();
        sorted.sort_unstable();
        if let Some(twice) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(ErrorKind::NameTaken(twice[0].into()).at(self.since(span)));
        }
        self.equals()?;
        let start = self.at;
        let scope = Scope {
            locals: parameters.iter().map(|&it| (it, Local::Unknown)).collect(),
            call: None,
        };
        let formula = self.in_scope(scope.into(), |parser| {
            parser.formula_or_term(|parser| parser.at_statement_end())
        })?;
        if self.spec.variables.contains_key(name) {
            return Err(ErrorKind::NameTaken(name.into()).at(span));
        }
        let definition = Definition {
            formula: formula.filter(|_| parameters.is_empty()),
            parameters,
            body: start..self.at,
        };
        self.definitions.insert(name, definition.into());
        Ok(())
    }

    /// A formula, or nothing for a term after which `ends` holds.
    fn formula_or_term(&mut self, ends: impl Fn(&Self) -> bool) -> Result<Option<Parsed>, Error> {
        self.either(
            |parser| parser.formula().map(Some),
            |parser| {
                parser.term(Wanted::Any)?;
                match ends(parser) {
                    true => Ok(None),
                    false => Err(parser.unexpected("an operator, or the end of the term")),
                }
            },
        )
    }

    pub(super) fn in_scope<T>(
        &mut self,
        scope: Rc<Scope<'a>>,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        // Looking a name up goes through them all.
        self.work += scope.locals.len();
        let outer = std::mem::replace(&mut self.scope, scope);
        let read = read(self);
        self.scope = outer;
        read
    }

    /// Reads earlier tokens, and comes back. Gives nothing if `read` left some of them.
    fn reread<T>(
        &mut self,
        tokens: &Range<usize>,
        scope: Rc<Scope<'a>>,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Result<T, Span>, Error> {
        let back = std::mem::replace(&mut self.at, tokens.start);
        // Only a definition's tokens come before the end of a definition's body.
        let is_body = !self.layout[tokens.start].in_brackets;
        let outer = self.in_preamble;
        self.in_preamble |= is_body;
        let read = self.in_scope(scope, read);
        let (whole, stop) = (self.at == tokens.end, self.span());
        (self.at, self.in_preamble) = (back, outer);
        read.map(|it| if whole { Ok(it) } else { Err(stop) })
    }

    pub(super) fn local(&self, name: &str) -> Option<&Local<'a>> {
        let mut locals = self.scope.locals.iter();
        locals.rfind(|it| it.0 == name).map(|it| &it.1)
    }

    /// The definition that the next token uses.
    pub(super) fn next_definition(&self) -> Option<Rc<Definition<'a>>> {
        let Token::Name(name) = *self.peek(0) else {
            return None;
        };
        let definition = self.definitions.get(name)?;
        (definition.is_known_at(self.at) && self.local(name).is_none() && !self.is(1, "."))
            .then(|| definition.clone())
    }

    pub(super) fn call_as_formula(&mut self, definition: &Definition<'a>) -> Result<Parsed, Error> {
        let formula = self.call(definition, "a formula", |parser| {
            match &definition.formula {
                Some(formula) => {
                    parser.at = definition.body.end;
                    parser.copy(formula)
                }
                None => parser.formula(),
            }
        })?;
        self.shallow(formula)
    }

    pub(super) fn call_as_term(
        &mut self,
        definition: &Definition<'a>,
        wanted: Wanted,
    ) -> Result<Operand, Error> {
        let expected = "a variable or a number, not a formula";
        self.call(definition, expected, |parser| parser.term(wanted))
    }

    /// Reads a definition's name and arguments, and then its body with `read`.
    fn call<T>(
        &mut self,
        definition: &Definition<'a>,
        expected: &'static str,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let start = self.span();
        self.skip(1);
        let arguments = match self.is(0, "(") {
            true => self.list(Self::skip_argument)?,
            false => Vec::new(),
        };
        let (call, count) = (self.since(start), definition.parameters.len());
        if arguments.len() != count {
            return Err(ErrorKind::WrongArguments(start.of(self.text).into(), count).at(call));
        }
        let argument = |tokens| Argument {
            tokens,
            scope: self.scope.clone(),
            call,
            was_read: Cell::new(false),
        };
        let arguments: Vec<_> = arguments.into_iter().map(argument).map(Rc::new).collect();
        let locals = arguments.iter().cloned().map(Local::Argument);
        let scope = Scope {
            locals: definition.parameters.iter().copied().zip(locals).collect(),
            call: self.scope.call.or(Some(call)),
        };
        let body = self.reread(&definition.body, scope.into(), read)?;
        for unused in arguments.iter().filter(|it| !it.was_read.get()) {
            let end = unused.tokens.end;
            let read = self.read_argument(unused, |it| it.formula_or_term(|it| it.at == end))?;
            read.map_err(|stop| self.unexpected_at(stop, "`,` or `)`"))?;
        }
        body.map_err(|_| self.unexpected_at(call, expected))
    }

    fn skip_argument(&mut self) -> Result<Range<usize>, Error> {
        let start = self.at;
        while !matches!(self.peek(0), Token::Symbol("," | ")" | "]") | Token::End) {
            // A group counts as one token of work.
            self.at += self.after_group(0).unwrap_or(1) - 1;
            self.skip(1);
        }
        match self.at == start {
            true => Err(self.unexpected("a formula")),
            false => Ok(start..self.at),
        }
    }

    fn read_argument<T>(
        &mut self,
        argument: &Argument<'a>,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<Result<T, Span>, Error> {
        argument.was_read.set(true);
        self.reread(&argument.tokens, argument.scope.clone(), read)
    }

    /// What the local name at this place stands for, as a formula.
    pub(super) fn local_formula(&mut self, local: Local<'a>, span: Span) -> Result<Parsed, Error> {
        match local {
            Local::Unknown => Ok(Formula::name(UNKNOWN)),
            Local::Index(_) => Err(self.unexpected_at(span, "a formula, not a number")),
            Local::Argument(argument) => {
                let read = self.read_argument(&argument, Self::formula)?;
                read.map_err(|stop| self.unexpected_at(stop, "`,` or `)`"))
            }
        }
    }

    /// The same, as a term.
    pub(super) fn local_term(
        &mut self,
        local: Local<'a>,
        span: Span,
        wanted: Wanted,
    ) -> Result<Operand, Error> {
        match local {
            Local::Unknown => Ok(Operand::unknown(span)),
            Local::Index(index) => Ok(Operand::whole(index, span)),
            Local::Argument(argument) => {
                let read = self.read_argument(&argument, |parser| parser.term(wanted))?;
                read.map_err(|_| not_a_variable(span.of(self.text), argument.call))
            }
        }
    }

    /// The same, as the start of a path such as `x.busy` or `x[0]`.
    pub(super) fn local_root(&mut self, name: &str, span: Span) -> Result<Option<String>, Error> {
        let Some(local) = self.local(name).cloned() else {
            return Ok(None);
        };
        let call = match &local {
            Local::Argument(argument) => argument.call,
            Local::Unknown | Local::Index(_) => span,
        };
        match self.local_formula(local, span)? {
            Formula::Atom(
                atom @ Atom {
                    comparison: None, ..
                },
            ) if atom.comparison_text().is_none() && !atom.name.starts_with('{') => {
                Ok(Some(atom.name))
            }
            _ => Err(not_a_variable(name, call)),
        }
    }
}

fn not_a_variable(parameter: &str, call: Span) -> Error {
    ErrorKind::NotAVariable(parameter.into()).at(call)
}
