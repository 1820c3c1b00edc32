//! The declarations of a VCD file: its time scale, and which variable each name of the formula is.

use super::{EVERY_MARK_IS_AN_EVENT, TICK_COMMENT, Words};
use crate::log::Error;
use crate::log::lines::{Lines, MAX_LINE_BYTES, text};
use crate::log::names::{Directory, folded, listed};
use crate::log::number::Numbers;
use crate::log::time::{self, Declared};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use std::collections::HashSet;

/// How deeply scopes may nest.
const MAX_SCOPES: usize = 1000;
/// How many variables may fit the formula's names.
const MAX_MATCHES: usize = 100_000;
/// How many bytes of codes are kept, to tell a damaged change from one that is not wanted.
const MAX_CODE_BYTES: usize = 1 << 20;
/// How many other names are kept for a message.
const MAX_LISTED: usize = 1000;

/// Where a signal's values come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub code: Vec<u8>,
    /// One bit of a vector, counted from the right.
    pub bit: Option<usize>,
    /// The width of a Verilog `integer`, whose top bit is its sign.
    pub signed_width: Option<usize>,
    /// A Verilog `event` is true only at the times when it fires.
    pub is_pulse: bool,
}

#[derive(Default)]
pub struct Header {
    pub declared: Declared,
    pub tick: Option<Decimal>,
    pub every_mark: bool,
    /// One for each wanted name.
    pub sources: Vec<Source>,
    /// The code of every variable, unless there are too many to keep.
    pub codes: Option<HashSet<Box<[u8]>>>,
}

/// Only the variables that a name of the formula could mean are kept.
#[derive(Default)]
struct Variables {
    wanted: HashSet<String>,
    /// Each vector of which a bit is wanted, and that bit's index.
    bits: Vec<(String, i64)>,
    scopes: Vec<String>,
    matches: Vec<(String, Source)>,
    by_path: Directory,
    by_ending: Directory,
    names: Vec<String>,
}

impl Header {
    pub fn read(lines: &mut Lines, words: &mut Words, wanted: &[String]) -> Result<Self, Error> {
        let mut header = Self::default();
        let mut variables = Variables::new(wanted);
        let (mut codes, mut code_bytes) = (HashSet::new(), 0);
        loop {
            let (keyword, content) = command(lines, words)?;
            let placed = |message: String| Error::at(words.line, message);
            match (keyword.as_str(), &content[..]) {
                ("$enddefinitions", _) => break,
                ("$timescale", _) => {
                    let scale = content.concat();
                    let unknown = || Declared::Unknown(scale.clone(), words.line);
                    let period = time::period(&scale, Numbers::WITH_POINT);
                    header.declared = period.map_or_else(unknown, Declared::Period);
                }
                ("$comment", _) => {
                    let comment = content.join(" ");
                    header.every_mark |= comment == EVERY_MARK_IS_AN_EVENT;
                    if let Some(tick) = comment.strip_prefix(TICK_COMMENT) {
                        header.tick = time::period(tick, Numbers::WITH_POINT);
                    }
                }
                ("$scope", _) if variables.scopes.len() == MAX_SCOPES => {
                    return Err(placed(format!("scopes nest more than {MAX_SCOPES} deep")));
                }
                ("$scope", _) => variables
                    .scopes
                    .push(content.get(1..).unwrap_or_default().join(" ")),
                ("$upscope", _) => _ = variables.scopes.pop(),
                ("$var", [kind, width, code, name @ ..]) if !name.is_empty() => {
                    variables.declare(kind, width, code, name).map_err(placed)?;
                    if code_bytes <= MAX_CODE_BYTES && codes.insert(code.as_bytes().into()) {
                        code_bytes += code.len();
                    }
                }
                ("$var", _) => {
                    return Err(placed(
                        "`$var` needs a type, a width, a code and a name".into(),
                    ));
                }
                _ => {}
            }
        }
        let source = |name: &String| variables.find(name, wanted).map_err(Error::whole);
        header.sources = wanted.iter().map(source).collect::<Result<_, _>>()?;
        header.codes = (code_bytes <= MAX_CODE_BYTES).then_some(codes);
        Ok(header)
    }
}

/// The next keyword, and the words up to its `$end`.
fn command(lines: &mut Lines, words: &mut Words) -> Result<(String, Vec<String>), Error> {
    let (mut keyword, mut content, mut length) = (None, Vec::new(), 0);
    loop {
        let Some(word) = words.wait(lines)?.map(|word| text(word).into_owned()) else {
            return Err(Error::at(
                words.line,
                "the file ends before `$enddefinitions $end`",
            ));
        };
        length += word.len() + 1;
        match keyword {
            _ if length > MAX_LINE_BYTES => {
                return Err(Error::at(words.line, "an `$end` is missing"));
            }
            Some(keyword) if word == "$end" => return Ok((keyword, content)),
            Some(_) => content.push(word),
            None if word.starts_with('$') => keyword = Some(word),
            None => {}
        }
    }
}

/// `data[7:0]` as `data` and `7:0`.
fn split_index(name: &str) -> Option<(&str, &str)> {
    name.strip_suffix(']')?.rsplit_once('[')
}

impl Variables {
    fn new(wanted: &[String]) -> Self {
        let bit = |name: &String| {
            let (vector, index) = split_index(name)?;
            Some((folded(vector.rsplit('.').next()?), index.parse().ok()?))
        };
        Self {
            wanted: wanted.iter().map(|name| folded(name)).collect(),
            bits: wanted.iter().filter_map(bit).collect(),
            ..Self::default()
        }
    }

    fn declare(
        &mut self,
        kind: &str,
        width: &str,
        code: &str,
        words: &[String],
    ) -> Result<(), String> {
        let width: usize = width
            .parse()
            .map_err(|_| format!("{} is not a width", quoted(width)))?;
        let written = words.join(" ").replace(" [", "[");
        let written = written.strip_prefix('\\').unwrap_or(&written);
        let range = split_index(written).and_then(|(name, range)| {
            let (left, right) = range.split_once(':')?;
            Some((name, left.parse::<i64>().ok()?, right.parse::<i64>().ok()?))
        });
        let (name, left, right) = range.unwrap_or((written, (width as i64).saturating_sub(1), 0));
        let whole = Source {
            code: code.into(),
            bit: None,
            signed_width: matches!(kind, "integer" | "int" | "shortint" | "longint" | "byte")
                .then_some(width),
            is_pulse: kind == "event",
        };
        let key = folded(name);
        let in_range =
            |index: i64| width > 1 && (left.min(right)..=left.max(right)).contains(&index);
        let bits = self
            .bits
            .iter()
            .filter(|(vector, index)| *vector == key && in_range(*index));
        for index in bits.map(|&(_, index)| index).collect::<Vec<_>>() {
            let bit = Some(index.abs_diff(right) as usize);
            self.offer(
                &format!("{name}[{index}]"),
                Source {
                    bit,
                    signed_width: None,
                    ..whole.clone()
                },
            );
        }
        self.offer(name, whole);
        if self.names.len() < MAX_LISTED {
            self.names.push(name.to_owned());
        }
        match self.matches.len() > MAX_MATCHES {
            true => Err(format!(
                "more than {MAX_MATCHES} variables fit the formula's names"
            )),
            false => Ok(()),
        }
    }

    /// A variable answers to its name with any number of its innermost scopes before it.
    fn offer(&mut self, name: &str, source: Source) {
        let longest = self.wanted.iter().map(String::len).max().unwrap_or(0);
        let (mut path, mut scopes) = (name.to_owned(), self.scopes.iter().rev());
        let mut fits = false;
        loop {
            let (key, outer) = (folded(&path), scopes.next());
            if self.wanted.contains(&key) {
                let directory = if outer.is_some() {
                    &mut self.by_ending
                } else {
                    &mut self.by_path
                };
                directory.add(&path, self.matches.len());
                fits = true;
            }
            match outer {
                Some(scope) if key.len() < longest => path = format!("{scope}.{path}"),
                _ => break,
            }
        }
        if fits {
            let scopes: String = self
                .scopes
                .iter()
                .map(|scope| format!("{scope}."))
                .collect();
            self.matches.push((scopes + name, source));
        }
    }

    fn find(&self, name: &str, wanted: &[String]) -> Result<Source, String> {
        let mut found = self.by_path.find(name, wanted);
        if found.is_empty() {
            found = self.by_ending.find(name, wanted);
        }
        let found: Vec<_> = found.into_iter().map(|at| &self.matches[at]).collect();
        let name = quoted(name);
        match found.first() {
            // One net has the same code in every scope that it passes through.
            Some((_, source)) if found.iter().all(|(_, other)| other == source) => {
                Ok(source.clone())
            }
            Some(_) => Err(format!(
                "{name} may be any of {}: write it with its scope",
                listed(found.iter().map(|(path, _)| path))
            )),
            None => Err(format!(
                "there is no variable {name}: the variables are {}",
                listed(&self.names)
            )),
        }
    }
}
