//! The leaves of a formula: constants, names and Rust expressions.

use super::path::UNKNOWN;
use super::term::{FUNCTIONS, Wanted};
use super::{Parsed, Parser, with_enough_stack};
use crate::data::{Binary, Predicate, Term, Unary};
use crate::syntax::lexer::Token;
use crate::syntax::{Dialect, Error, ErrorKind, Formula, Operator, Span};
use crate::table::Atom;

/// Whether a name reads back as itself without quotes.
pub(in crate::syntax) fn is_plain_name(name: &str, compared: bool) -> bool {
    let Ok(mut parser) = Parser::new(name, Dialect::Mtl) else {
        return false;
    };
    let read = match parser.peek(0) {
        Token::Rust(_) if !compared => parser.rust().ok().map(|atom| atom.name),
        Token::Name(_) if !is_reserved(name) && !parser.at_statement() => {
            parser.variable().ok().filter(|_| parser.has_only_paths())
        }
        _ => None,
    };
    let indexed_operator = parser
        .tokens
        .iter()
        .all(|(token, _)| *token != Token::Symbol("."))
        && matches!(parser.tokens[0].0, Token::Name(first) if is_reserved(first));
    read.is_some_and(|read| read == name) && !indexed_operator
}

pub(super) fn is_reserved(name: &str) -> bool {
    Operator::named(name).is_some() || ["true", "false"].contains(&name)
}

/// Reads back what [`Predicate`] prints.
pub(crate) fn read_comparison(text: &str) -> Option<Predicate> {
    let read = with_enough_stack(|max_nesting| {
        let mut parser = Parser::new(text, Dialect::Mtl)?;
        parser.max_nesting = max_nesting;
        parser.whole_comparison()
    });
    read.ok()?
}

/// What Rust code states, if it surely means what the same text does outside braces: it compares
/// fields, sums and products of them, or a field with a value of an enum.
pub(crate) fn read_rust(code: &str) -> Option<Predicate> {
    let mut parser = Parser::of_rust(code)?;
    let predicate = parser.whole_comparison().ok()??;
    let is_same_in_rust = |term: &Term| match term {
        Term::Number(_) | Term::Unary(Unary::Negate, _) => true,
        Term::Variable(name) => name.contains('.') && is_plain_name(name, true),
        // `Limits::MAX` may well be equal to `Limits::TOP`.
        Term::Variant(_) => term
            .text()
            .is_some_and(|it| it.contains(char::is_lowercase)),
        Term::Binary(binary, ..) => {
            [Binary::Add, Binary::Subtract, Binary::Multiply].contains(binary)
        }
        Term::Bool(_) | Term::Text(_) | Term::Previous(_) | Term::Unary(Unary::Abs, _) => false,
    };
    // Constants are worked out before they could be seen here, and Rust's `7 / 2` is 3.
    let divides = code.contains(['/', '%', '&']) || code.contains(">>");
    let has_field = predicate.variables().next().is_some();
    (has_field && !divides && predicate.terms().all(is_same_in_rust)).then_some(predicate)
}

/// The atom that a Rust expression amounts to, as in `{s.temp > 90}` or `{s.fan_on}`.
fn transparent(expression: &str) -> Option<Atom<String>> {
    let mut parser = Parser::of_rust(expression).filter(Parser::has_only_paths)?;
    let is_number_first = parser.is_amount(0);
    let first = parser.simple_side(is_number_first)?;
    let predicate = match (parser.relation(0), first) {
        (None, Term::Variable(name)) if name.contains('.') => Predicate::Truth(name),
        (None, _) => return None,
        (Some(relation), left) => {
            parser.skip(1);
            let right = parser.simple_side(!is_number_first)?;
            Predicate::Compare {
                left,
                relation,
                right,
            }
        }
    };
    (*parser.peek(0) == Token::End).then(|| predicate.to_atom())
}

impl<'a> Parser<'a> {
    /// A parser of Rust code that has no token which means something else here.
    fn of_rust(code: &'a str) -> Option<Self> {
        let parser = Parser::new(code, Dialect::Mtl).ok()?;
        let foreign = |(token, _): &(Token, _)| matches!(token, Token::Quoted(_) | Token::Rust(_));
        (!parser.tokens.iter().any(foreign) && !code.contains('#')).then_some(parser)
    }

    /// Whether all that stands in brackets is literal numbers.
    fn has_only_paths(&self) -> bool {
        let mut tokens = self.tokens.iter().zip(&self.layout);
        tokens.all(|((token, _), layout)| {
            !layout.in_brackets
                || matches!(
                    token,
                    Token::Number(_) | Token::Symbol("-" | "," | ")" | "]")
                )
        })
    }

    /// Just a number with its sign, or just a variable.
    fn simple_side(&mut self, is_number: bool) -> Option<Term> {
        if !is_number {
            return self.variable().ok().map(Term::Variable);
        }
        let negative = !self.eat("+") && self.eat("-");
        let Token::Number(amount) = *self.peek(0) else {
            return None;
        };
        self.skip(1);
        let number = if negative {
            amount.number.negated()
        } else {
            amount.number
        };
        amount.unit.is_none().then_some(Term::Number(number))
    }

    fn whole_comparison(&mut self) -> Result<Option<Predicate>, Error> {
        let left = self.term(Wanted::Any)?;
        let Some(relation) = self.relation(0) else {
            return Ok(None);
        };
        self.skip(1);
        let mut right = self.term(Wanted::Any)?;
        if relation.is_equality() {
            self.read_as_text(&mut right, &left, true);
        }
        let is_whole = *self.peek(0) == Token::End && left.unit.or(right.unit).is_none();
        Ok(is_whole.then_some(Predicate::Compare {
            left: left.term,
            relation,
            right: right.term,
        }))
    }

    pub(super) fn leaf(&mut self) -> Result<Parsed, Error> {
        let (first, start) = (self.at, self.span());
        if let Some(definition) = self.next_definition() {
            return self.call_as_formula(&definition);
        }
        if self.is_sugar() || self.is_previous() {
            return self.sugar();
        }
        let atom = match *self.peek(0) {
            Token::Name(word @ ("true" | "false")) if !self.is(1, ".") => {
                self.skip(1);
                return Ok(Formula::Constant(word == "true"));
            }
            Token::Symbol("~") => return Err(ErrorKind::Misspelt("~".into(), "!").at(start)),
            Token::Name(name)
                if self.is_count(0) || (FUNCTIONS.contains(&name) && self.is_call(0)) =>
            {
                let advice = "this is a number: compare it, as in `> 0`";
                return Err(ErrorKind::Misuse(advice).at(start));
            }
            Token::Name(name) if self.path_length(0) == 1 && self.local(name).is_some() => {
                let local = self.local(name).cloned().expect("just seen");
                let formula = self.local_formula(local, start)?;
                self.skip(1);
                return Ok(formula);
            }
            Token::Rust(_) => self.rust()?,
            _ => Atom {
                name: self.variable()?,
                comparison: None,
            },
        };
        if atom.comparison.is_none() && self.used_as_operator(&atom.name) {
            return Err(match atom.name.as_str() {
                "not" => ErrorKind::Misspelt(atom.name, "!").at(self.since(start)),
                _ if atom.name.contains('.') && self.is(0, "(") => {
                    self.unexpected("an operator (put a Rust expression in braces)")
                }
                _ if self.at > first + 1 => {
                    self.unexpected("an operator such as `&&`, `->` or `U`")
                }
                _ => ErrorKind::UnknownOperator(start.of(self.text).into()).at(start),
            });
        }
        Ok(self.placed(atom, self.place(first)))
    }

    /// The atom as a formula. Notes where it first occurs.
    pub(super) fn placed(&mut self, atom: Atom<String>, place: Span) -> Parsed {
        if !self.spec.places.contains_key(&atom) {
            self.spec.places.insert(atom.clone(), place);
        }
        Formula::Atom(atom)
    }

    /// The place of what was read since this token. What a definition makes of its arguments is
    /// placed where the definition is used.
    pub(super) fn place(&self, first: usize) -> Span {
        let call = self.scope.call.filter(|_| self.mentions_local(first));
        call.unwrap_or(self.since(self.tokens[first].1))
    }

    /// Whether a parameter or a quantified variable was read since this token.
    pub(super) fn mentions_local(&self, first: usize) -> bool {
        let mut tokens = self.tokens[first..self.at].iter();
        tokens.any(|(token, _)| matches!(token, Token::Name(name) if self.local(name).is_some()))
    }

    /// Whether the name just read is the unknown operator in `Z p` or `Z[0, 5] p`. In `p Z q`
    /// it is not, nor at the end of a line, where it is likelier that an operator is missing.
    fn used_as_operator(&self, name: &str) -> bool {
        let unknown_infix = matches!(self.peek(0), Token::Name(next) if !is_reserved(next))
            && (self.starts_operand(1) || self.is_weak_until(0))
            && name != "not";
        self.starts_operand(0) && !self.at_statement() && !unknown_infix && !self.starts_line(0)
    }

    /// The Rust expression that comes next, as a proposition.
    fn rust(&mut self) -> Result<Atom<String>, Error> {
        let span = self.span();
        let Token::Rust(expression) = *self.peek(0) else {
            return Err(self.unexpected("a Rust expression in braces"));
        };
        if expression.is_empty() {
            return Err(self.unexpected("a Rust expression between the braces"));
        }
        self.work += expression.len() / 4;
        let mut atom = transparent(expression).unwrap_or_else(|| Atom {
            name: format!("{{{expression}}}"),
            comparison: None,
        });
        let root_length = atom.name.find(['.', '[', '(']).unwrap_or(atom.name.len());
        if let Some(root) = self.local_root(&atom.name[..root_length], span)? {
            match root == UNKNOWN {
                true => atom.name = root,
                false => atom.name.replace_range(..root_length, &root),
            }
        }
        self.note_variable(&atom.name, span)?;
        self.skip(1);
        Ok(atom)
    }

    /// The Rust expression that comes next, as the name of a variable in a term.
    pub(super) fn rust_value(&mut self) -> Result<String, Error> {
        let span = self.span();
        match self.rust()? {
            Atom {
                name,
                comparison: None,
            } => Ok(name),
            _ => Err(self.unexpected_at(span, "a number or a variable")),
        }
    }
}
