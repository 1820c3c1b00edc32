//! The names of variables: `req`, `"Channel 2"`, `s.cell[i + 1]`, `P(1).cs`.

use super::Parser;
use super::term::Wanted;
use crate::data::Term;
use crate::syntax::lexer::Token;
use crate::syntax::{Error, Span};

/// The name of whatever depends on a parameter whose argument is not known. No text can spell it.
pub(super) const UNKNOWN: &str = "?\0";

/// How much of a name counts as one token of work.
const NAME_BYTES_PER_TOKEN: usize = 16;

impl Parser<'_> {
    /// A quoted name, or a path without its spaces and with the values of its indices.
    pub(super) fn variable(&mut self) -> Result<String, Error> {
        let start = self.span();
        let name = match self.peek(0).clone() {
            Token::Quoted(name) => {
                self.skip(1);
                name
            }
            Token::Name(name) if self.constant(name).is_some() => {
                return Err(self.unexpected("a variable, not a constant or a definition"));
            }
            Token::Name(root) => self.path(root)?,
            _ => return Err(self.unexpected("a formula")),
        };
        self.note_variable(&name, self.since(start))?;
        Ok(name)
    }

    pub(super) fn note_variable(&mut self, name: &str, span: Span) -> Result<(), Error> {
        // Definitions that pass on `x.a` to each other could double a name each time.
        self.work += name.len() / NAME_BYTES_PER_TOKEN;
        if !self.spec.variables.contains_key(name) {
            self.spec.variables.insert(name.into(), span);
        }
        self.grow(0)
    }

    fn path(&mut self, root: &str) -> Result<String, Error> {
        let end = self.at + self.path_length(0);
        let mut path = (self.local_root(root, self.span())?).unwrap_or_else(|| root.into());
        self.skip(1);
        while self.at < end {
            if self.eat(".") {
                path.extend([".", self.span().of(self.text)]);
                self.skip(1);
            } else if self.eat("[") {
                path += &format!("[{}]", self.index()?);
                self.expect("]", "`]`")?;
            } else {
                path += &format!("({})", self.list(Self::index)?.join(","));
            }
        }
        Ok(if path.contains('\0') {
            UNKNOWN.into()
        } else {
            path
        })
    }

    /// A number, or the name of a constant that only Rust or a model knows.
    fn index(&mut self) -> Result<String, Error> {
        let start = self.span();
        if matches!(self.peek(0), Token::Number(_)) && self.ends_index(1) {
            self.skip(1);
            return Ok(start.of(self.text).into());
        }
        let index = self.term(Wanted::Index)?;
        match (index.amount(), index.term) {
            (Some(amount), _) => Ok(amount.to_string()),
            (_, Term::Variable(name)) if name == UNKNOWN || is_word(&name) => Ok(name),
            _ => Err(self.unexpected_at(self.since(start), "a constant as the index")),
        }
    }

    fn ends_index(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Token::Symbol("," | ")" | "]"))
    }

    /// How many tokens the path takes whose first name is this far ahead.
    pub(super) fn path_length(&self, ahead: usize) -> usize {
        let mut end = ahead + 1;
        loop {
            end += self.indices(end);
            let field = matches!(self.peek(end + 1), Token::Name(_) | Token::Number(_));
            if !self.is(end, ".") || !field {
                return end - ahead;
            }
            end += 2;
        }
    }

    /// How many tokens the indices `[0][1]` or `(1, 2)` take, starting this far ahead.
    pub(super) fn indices(&self, ahead: usize) -> usize {
        let (mut end, mut sure_end) = (ahead, ahead);
        while let Some(after) = self.after_group(end) {
            let is_square = self.is(end, "[");
            if after == end + 2 || (is_square && self.is_interval(end, after)) {
                break;
            }
            // `Z(2, 3) p` is a misspelt operator: parentheses need a dot after them, or else
            // an index before them and just numbers in them.
            let is_numbers = || self.is_amount(end + 1) && self.ends_index(end + 2);
            if sure_end == end && (is_square || (end > ahead && is_numbers())) {
                sure_end = after;
            }
            end = after;
        }
        (if self.is(end, ".") { end } else { sure_end }) - ahead
    }

    /// Tells `[0, 5]` and `[<=5]` from an index. The brackets are the first and the last token.
    fn is_interval(&self, start: usize, end: usize) -> bool {
        let mut at = start + 1;
        while at < end - 1 && !matches!(self.peek(at), Token::Symbol("," | "=")) {
            if self.relation(at).is_some() {
                break;
            }
            at = self.after_group(at).unwrap_or(at + 1);
        }
        at < end - 1
    }
}

pub(super) fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}
