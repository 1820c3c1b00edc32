//! Parses the text inside models: UPPAAL's C-like language, and TChecker's expressions and
//! statements. Both give one [`tree`], which is never deeper than [`MAX_NESTING`].

mod command;
mod declaration;
mod lexer;
mod process;
mod term;
pub(super) mod tree;

use super::limits::MAX_NESTING;
use super::{Error, Place};
use lexer::{Lexer, Placed, Token};
use std::collections::HashSet;

/// Whose grammar a text follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    TChecker,
    Uppaal,
}

type Parsed<T> = Result<T, Error>;

pub(super) struct Parser<'a> {
    dialect: Dialect,
    place: Place,
    /// The last is [`Token::End`].
    tokens: Vec<Placed<'a>>,
    at: usize,
    depth: usize,
    /// The names that the function being read may assign.
    written: HashSet<String>,
    /// Whether the text has a form that only UPPAAL 3 reads.
    pub has_old_syntax: bool,
}

impl<'a> Parser<'a> {
    /// Reads all of a text, which starts at `place`, with one rule of the grammar.
    pub fn parse<T>(
        dialect: Dialect,
        text: &'a str,
        place: &Place,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let mut parser = Self {
            dialect,
            place: place.clone(),
            tokens: Lexer::tokens(dialect, text, place)?,
            at: 0,
            depth: 0,
            written: HashSet::new(),
            has_old_syntax: false,
        };
        let parsed = rule(&mut parser)?;
        match parser.at_end() {
            true => Ok(parsed),
            false => Err(parser.unexpected("an operator or the end")),
        }
    }

    pub fn token_count(&self) -> usize {
        self.tokens.len()
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens
            .get(self.at + ahead)
            .map_or(Token::End, |it| it.token)
    }

    fn line(&self) -> usize {
        self.tokens[self.at].line
    }

    fn at_end(&self) -> bool {
        self.peek(0) == Token::End
    }

    /// Whether a symbol or keyword comes next.
    fn is(&self, word: &str) -> bool {
        matches!(self.peek(0), Token::Word(it) if it == word)
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.is(word);
        self.at += usize::from(found);
        found
    }

    /// Takes a word that is a keyword only here, and otherwise a name.
    fn eat_name(&mut self, name: &str) -> bool {
        let found = self.peek(0) == Token::Name(name);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        match self.eat(word) {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{word}`"))),
        }
    }

    fn name(&mut self) -> Parsed<String> {
        let Token::Name(name) = self.peek(0) else {
            return Err(self.unexpected("a name"));
        };
        self.at += 1;
        Ok(name.into())
    }

    /// One or more items, with a symbol between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items between commas, or none if the text ends or `close` comes.
    fn listed<T>(
        &mut self,
        close: &str,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        match self.is(close) || self.at_end() {
            true => Ok(Vec::new()),
            false => self.separated(",", item),
        }
    }

    fn enclosed<T>(
        &mut self,
        [open, close]: [&str; 2],
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.expect(open)?;
        let parsed = inside(self)?;
        self.expect(close).map(|()| parsed)
    }

    /// The position after the bracket that closes the one at `open`, if there is one.
    fn after_brackets(&self, open: usize) -> Option<usize> {
        let mut depth = 0_usize;
        let inside = self.tokens.get(open..)?.iter().position(|placed| {
            match placed.token {
                Token::Word("(" | "[" | "{") => depth += 1,
                Token::Word(")" | "]" | "}") => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth == 0
        });
        Some(open + inside? + 1).filter(|&after| after < self.tokens.len())
    }

    /// Passes over a bracket and all up to the one that closes it.
    fn skip_brackets(&mut self) -> Parsed<()> {
        let after = self.after_brackets(self.at);
        self.at = after.ok_or_else(|| self.error("this bracket is never closed"))?;
        Ok(())
    }

    /// Runs a rule that may call itself.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.error(too_deep()));
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.place.at_line(self.line()).error(cause)
    }

    fn unexpected(&self, expected: &str) -> Error {
        self.error(match self.peek(0) {
            Token::End => format!("expected {expected}, but the text ends here"),
            Token::Unsupported(feature) => unsupported(feature),
            Token::Number(found) => format!("expected {expected}, found `{found}`"),
            Token::Name(found) | Token::Word(found) => {
                format!("expected {expected}, found `{found}`")
            }
        })
    }
}

pub(super) fn too_deep() -> String {
    format!("this is nested more than the limit of {MAX_NESTING} deep")
}

/// The cause for a feature that lies outside timed automata.
pub(super) fn unsupported(feature: &str) -> String {
    format!("{feature} are not supported: they lie outside timed automata")
}

/// Whether the text is an identifier of UPPAAL's language, keywords aside.
pub(super) fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| lexer::is_in_name(Dialect::Uppaal, c))
}
