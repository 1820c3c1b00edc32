//! Splits a model's text into tokens, and marks what lies outside timed automata.

use super::{Dialect, Parsed};
use crate::model::Place;
use crate::model::limits::{MAX_NAME, MAX_SIZE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    /// A keyword or a symbol.
    Word(&'a str),
    Number(u32),
    /// A sign of this feature, which is an error only if the code that holds it is used.
    Unsupported(&'static str),
    End,
}

pub(super) struct Placed<'a> {
    pub token: Token<'a>,
    pub line: usize,
}

const TCHECKER_KEYWORDS: &str = "if then else end while do local nop";
const UPPAAL_KEYWORDS: &str = "int bool clock chan void scalar struct const meta urgent broadcast \
    typedef if else while do for return true false and or not imply forall exists system";

/// Longest first.
const TCHECKER_SYMBOLS: &str = "&& == != <= >= = ( ) [ ] ; + - * / % ! < >";
const UPPAAL_SYMBOLS: &str = "-u-> <<= >>= && || == != <= >= =< => << >> <? >? ** ++ -- -> := += -= \
    *= /= %= &= |= ^= = ( ) [ ] { } ; , . : ? + - * / % ! < > & | ^";

const REFUSED_WORDS: [(&str, &str); 3] = [
    ("double", "floating-point variables (`double`)"),
    ("hybrid", "hybrid clocks"),
    ("dynamic", "dynamic templates"),
];

pub(super) fn is_in_name(dialect: Dialect, c: char) -> bool {
    let extra = if dialect == Dialect::TChecker {
        '.'
    } else {
        '#'
    };
    c.is_ascii_alphanumeric() || ['_', '$', extra].contains(&c)
}

pub(super) struct Lexer<'a> {
    dialect: Dialect,
    rest: &'a str,
    line: usize,
}

impl<'a> Lexer<'a> {
    pub fn tokens(dialect: Dialect, text: &'a str, at: &Place) -> Parsed<Vec<Placed<'a>>> {
        let mut lexer = Self {
            dialect,
            rest: text,
            line: at.line,
        };
        let mut tokens = Vec::new();
        while tokens.len() < MAX_SIZE {
            // The end belongs to the line of the last token, where something is missing.
            let last_line = lexer.line;
            let token = lexer.token();
            match token.map_err(|cause| at.at_line(lexer.line).error(cause))? {
                Token::End => {
                    tokens.push(Placed {
                        token: Token::End,
                        line: last_line,
                    });
                    return Ok(tokens);
                }
                token => tokens.push(Placed {
                    token,
                    line: lexer.line,
                }),
            }
        }
        Err(at.error(format!(
            "the text has more than the limit of {MAX_SIZE} tokens"
        )))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += taken.bytes().filter(|&it| it == b'\n').count();
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn skip_blanks(&mut self) -> Result<(), String> {
        loop {
            self.take_while(char::is_whitespace);
            match (self.dialect, self.rest.as_bytes()) {
                (Dialect::Uppaal, [b'/', b'/', ..]) => self.take_while(|c| c != '\n'),
                (Dialect::Uppaal, [b'/', b'*', ..]) => {
                    let end = self.rest[2..].find("*/");
                    self.take(end.ok_or("this comment is never closed")? + 4)
                }
                // It continues a line, and line ends mean nothing here.
                (Dialect::Uppaal, [b'\\', b'\n' | b' ' | b'\t', ..]) => self.take(2),
                _ => return Ok(()),
            };
        }
    }

    fn at_fraction_or_exponent(&self) -> bool {
        let exponent = self.rest.strip_prefix(['e', 'E']);
        let digits = exponent.map(|it| it.strip_prefix(['+', '-']).unwrap_or(it));
        self.rest.starts_with('.')
            || digits.is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()))
    }

    fn token(&mut self) -> Result<Token<'a>, String> {
        self.skip_blanks()?;
        let dialect = self.dialect;
        let (keywords, symbols) = match dialect {
            Dialect::TChecker => (TCHECKER_KEYWORDS, TCHECKER_SYMBOLS),
            Dialect::Uppaal => (UPPAAL_KEYWORDS, UPPAAL_SYMBOLS),
        };
        let Some(first) = self.rest.chars().next() else {
            return Ok(Token::End);
        };
        if first.is_ascii_digit() {
            let digits = self.take_while(|c| c.is_ascii_digit());
            if self.at_fraction_or_exponent() {
                self.take_while(|c| c == '.' || c.is_ascii_alphanumeric());
                return Ok(Token::Unsupported("floating-point numbers"));
            }
            let number = digits
                .parse()
                .map_err(|_| "a number does not fit in 32 bits")?;
            return Ok(Token::Number(number));
        }
        if first.is_ascii_alphabetic() || first == '_' || first == '$' {
            let word = self.take_while(|c| is_in_name(dialect, c));
            let refused = REFUSED_WORDS.iter().find(|&&(refused, _)| refused == word);
            return match refused {
                Some((_, feature)) if dialect == Dialect::Uppaal => Ok(Token::Unsupported(feature)),
                _ if word.len() > MAX_NAME => Err(format!(
                    "a name is longer than the limit of {MAX_NAME} characters"
                )),
                _ if keywords.split(' ').any(|it| it == word) => Ok(Token::Word(word)),
                _ => Ok(Token::Name(word)),
            };
        }
        match symbols.split(' ').find(|it| self.rest.starts_with(it)) {
            Some(symbol) => Ok(Token::Word(self.take(symbol.len()))),
            None if first == '\'' => {
                self.take(1);
                Ok(Token::Unsupported("stopwatches and clock rates (`x'`)"))
            }
            None if first == '"' => {
                let inside = self.rest[1..].find('"');
                self.take(inside.map_or(1, |length| length + 2));
                Ok(Token::Unsupported("strings and imported functions"))
            }
            None => Err(format!("unexpected character `{first}`")),
        }
    }
}
