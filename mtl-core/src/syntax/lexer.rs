//! Splits text into tokens, leaving out white space and comments.

use super::{Amount, Error, ErrorKind, MAX_SIZE, Span};
use crate::decimal::Decimal;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Quoted(String),
    Number(Amount),
    /// What stands between braces.
    Rust(&'a str),
    Symbol(&'static str),
    End,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: &[&str] = &[
    "<->", "<=>", "..=", "..", "::", ">>", "/", "%", "->", "=>", "&&", "||", "<=", ">=", "==",
    "!=", "<", ">", "=", "!", "(", ")", "[", "]", ",", "*", ".", "-", "+", ";", ":", "&", "|", "~",
];

/// Generous for [`MAX_SIZE`], and stops a huge file before it fills memory.
const MAX_TOKENS: usize = 16 * MAX_SIZE;

/// The tokens of `text`, the last being [`Token::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<(Token<'_>, Span)>, Error> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start_matches('\u{feff}');
    let mut end = 0;
    loop {
        rest = rest.trim_start();
        let start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, Span { start: end, end }));
            return Ok(tokens);
        };
        let here = |kind: ErrorKind| {
            kind.at(Span {
                start,
                end: start + word_length(rest).max(first.len_utf8()),
            })
        };
        if tokens.len() == MAX_TOKENS {
            return Err(here(ErrorKind::TooLarge));
        }
        if let (Some((Token::Name(name), span)), '#') = (tokens.last(), first) {
            // As a comment, the sign in `CS#` would silently take the rest of its line away.
            if span.end == start {
                let span = span.to(Span {
                    start,
                    end: start + 1,
                });
                return Err(ErrorKind::SignInName((*name).into()).at(span));
            }
        }
        let follows_property = matches!(tokens.last(), Some((Token::Name("property"), _)));
        let (token, length) = match follows_property.then(|| label(rest)).flatten() {
            Some(name) => (Some(Token::Name(name)), name.len()),
            None => next_token(rest, first).map_err(here)?,
        };
        if let Some(token) = token {
            end = start + length;
            tokens.push((token, Span { start, end }));
        }
        rest = &rest[length..];
    }
}

/// A property's name such as `REQ-12` or `3.2a`, if the `=` or `:` after it shows it to be one.
fn label(rest: &str) -> Option<&str> {
    let end = rest.find(|c: char| !c.is_alphanumeric() && !"_-.".contains(c))?;
    let (name, after) = rest.split_at(end);
    let assigns = match after.trim_start().as_bytes() {
        [b'=', b'=' | b'>', ..] | [b':', b':', ..] => false,
        [sign, ..] => b"=:".contains(sign),
        [] => false,
    };
    (assigns && name.starts_with(char::is_alphanumeric)).then_some(name)
}

/// The token at the start of `rest`, or none for a comment, and its length.
fn next_token(rest: &str, first: char) -> Result<(Option<Token<'_>>, usize), ErrorKind> {
    if first == '#' {
        return Ok((None, line_length(rest)));
    }
    if let Some(length) = comment_length(rest)? {
        return Ok((None, length));
    }
    let (token, length) = match first {
        '"' => quoted(rest)?,
        '{' => {
            let length = braces_length(rest)?;
            (Token::Rust(rest[1..length - 1].trim()), length)
        }
        '0'..='9' => number(rest)?,
        '∞' => (Token::Name("infty"), first.len_utf8()),
        _ if first.is_alphabetic() || first == '_' => {
            let length = word_length(rest);
            (Token::Name(&rest[..length]), length)
        }
        _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            Some(symbol) => (Token::Symbol(symbol), symbol.len()),
            None => return Err(unknown_sign(first)),
        },
    };
    Ok((Some(token), length))
}

/// Formulas are often copied from papers and word processors.
fn unknown_sign(sign: char) -> ErrorKind {
    let ours = match sign {
        '¬' => "!",
        '∧' => "&&",
        '∨' => "||",
        '→' | '⇒' => "->",
        '↔' | '⇔' => "<->",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '□' | '◻' => "G",
        '◇' | '◊' => "F",
        '−' | '–' => "-",
        '“' | '”' | '„' => "\"",
        _ => {
            return ErrorKind::Unexpected {
                expected: "a name, a number or an operator",
                found: Some(sign.into()),
            };
        }
    };
    ErrorKind::Misspelt(sign.into(), ours)
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(text.len())
}

fn line_length(text: &str) -> usize {
    text.find(['\n', '\r']).unwrap_or(text.len())
}

fn comment_length(text: &str) -> Result<Option<usize>, ErrorKind> {
    match text.strip_prefix("/*") {
        Some(body) => Ok(Some(
            body.find("*/").ok_or(ErrorKind::Unclosed("comment"))? + 4,
        )),
        None => Ok(text.starts_with("//").then(|| line_length(text))),
    }
}

fn number(text: &str) -> Result<(Token<'_>, usize), ErrorKind> {
    for (prefix, radix) in [("0x", 16), ("0b", 2)] {
        if let Some(digits) = text[..word_length(text)].strip_prefix(prefix) {
            let value = i128::from_str_radix(&digits.replace('_', ""), radix)
                .map_err(|_| ErrorKind::BadNumber(format!("{prefix}{digits}")))?;
            let amount = Amount {
                number: Decimal::new(value, 0),
                unit: None,
            };
            return Ok((Token::Number(amount), prefix.len() + digits.len()));
        }
    }
    let digits_from = |at: usize| {
        at + text[at..]
            .bytes()
            .take_while(|b| b.is_ascii_digit() || *b == b'_')
            .count()
    };
    let mut end = digits_from(0);
    for markers in [&["."][..], &["e", "E", "e-", "E-", "e+", "E+"]] {
        let continues = |marker: &&&str| {
            let after = text[end..].strip_prefix(**marker);
            after.is_some_and(|after| after.starts_with(|c: char| c.is_ascii_digit()))
        };
        if let Some(marker) = markers.iter().find(continues) {
            end = digits_from(end + marker.len());
        }
    }
    let length = end + word_length(&text[end..]);
    Ok((
        Token::Number(Amount::from_parts(&text[..end], &text[end..length])?),
        length,
    ))
}

/// A name in quotes. `\"`, `\\` and `\u{…}` are escapes; any other backslash stands for itself.
fn quoted(text: &str) -> Result<(Token<'_>, usize), ErrorKind> {
    let mut name = String::new();
    let mut at = 1;
    loop {
        let rest = &text[at..];
        let (character, length) = match rest.chars().next() {
            None | Some('\n' | '\0') => return Err(ErrorKind::Unclosed("quoted name")),
            Some('"') => return Ok((Token::Quoted(name), at + 1)),
            Some(other) => escape(rest).unwrap_or((other, other.len_utf8())),
        };
        name.push(character);
        at += length;
    }
}

fn escape(text: &str) -> Option<(char, usize)> {
    let escaped = text.strip_prefix('\\')?;
    if let Some(plain @ ('"' | '\\')) = escaped.chars().next() {
        return Some((plain, 2));
    }
    let code = escaped.strip_prefix("u{")?;
    let digits = code.bytes().take(7).position(|byte| byte == b'}')?;
    let character = char::from_u32(u32::from_str_radix(&code[..digits], 16).ok()?)?;
    (character != '\0').then_some((character, digits + 4))
}

/// The length of a Rust block. Braces in its strings, characters and comments do not count.
fn braces_length(text: &str) -> Result<usize, ErrorKind> {
    let unclosed = ErrorKind::Unclosed("Rust expression");
    let (mut depth, mut at) = (0usize, 0);
    loop {
        let rest = &text[at..];
        let first = rest.chars().next().ok_or(unclosed.clone())?;
        at += match first {
            '"' => string_length(&text[..at], rest).ok_or(unclosed.clone())?,
            '\'' if matches!(rest.as_bytes(), [_, b'\\', _, b'\'', ..]) => 4,
            '\'' if matches!(rest.as_bytes(), [_, _, b'\'', ..]) => 3,
            '/' => comment_length(rest)?.unwrap_or(1),
            _ => first.len_utf8(),
        };
        match first {
            '{' => depth += 1,
            '}' if depth == 1 => return Ok(at),
            '}' => depth -= 1,
            _ => {}
        }
    }
}

/// The length of the string literal that starts `text`, which is raw if `before` says so.
fn string_length(before: &str, text: &str) -> Option<usize> {
    let prefix = before.trim_end_matches('#');
    if prefix.ends_with('r') {
        let close = format!("\"{}", &before[prefix.len()..]);
        return Some(1 + text[1..].find(&close)? + close.len());
    }
    let mut escaped = true;
    let closes = |byte: u8| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    Some(text.bytes().position(closes)? + 1)
}
