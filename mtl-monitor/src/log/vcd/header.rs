//! The declarations of a VCD file: its time scale, and its variables.

use super::variables::{Source, Variables};
use super::{EVERY_MARK_IS_AN_EVENT, TICK_COMMENT, Words};
use crate::log::Error;
use crate::log::lines::{Lines, MAX_LINE_BYTES, text};
use crate::log::number::Numbers;
use crate::log::time::{self, Declared};
use mtl_core::decimal::Decimal;
use std::collections::HashSet;

/// How deeply scopes may nest.
const MAX_SCOPES: usize = 1000;
/// How many bytes of codes are kept, to tell a damaged change from one that is not wanted.
const MAX_CODE_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Header {
    pub declared: Declared,
    pub tick: Option<Decimal>,
    pub every_mark: bool,
    /// Those of each wanted name, from its most significant bits on.
    pub sources: Vec<Vec<Source>>,
    /// The code of every variable, unless there are too many to keep.
    pub codes: Option<HashSet<Box<[u8]>>>,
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
                ("$version", _) => {
                    let simulators = ["ModelSim", "Questa", "Riviera", "Aldec"];
                    let is_one = |word: &String| simulators.iter().any(|it| word.starts_with(it));
                    variables.lists_bits_from_left = content.iter().any(is_one);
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
