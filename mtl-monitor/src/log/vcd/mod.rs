//! Value change dumps. Each time in the file is one event, with the values after its changes.
//!
//! Not the `vcd` crate's job here: that waits for input by itself, has no length limit, and
//! refuses the names with spaces that logic analysers write.

mod header;

use super::lines::{Lines, text};
use super::number::Numbers;
use super::signals::{Signals, Word};
use super::time::{Declared, Stamp};
use super::{Entry, Error, Next};
use header::{Header, Source};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use std::collections::HashSet;
use std::ops::Range;

/// The comment by which a witness keeps apart events that share a time.
pub const EVERY_MARK_IS_AN_EVENT: &str = "mtl: every time mark is an event";
/// The start of the comment by which a witness gives the unit of bounds that have none.
pub const TICK_COMMENT: &str = "mtl: tick = ";

pub fn opens_with(line: &str) -> bool {
    let keywords = [
        "$date",
        "$version",
        "$timescale",
        "$comment",
        "$scope",
        "$var",
        "$enddefinitions",
    ];
    line.split_whitespace()
        .next()
        .is_some_and(|word| keywords.contains(&word))
}

/// The words of a file, whatever its lines.
#[derive(Default)]
struct Words {
    line: u64,
    bytes: Vec<u8>,
    word: Range<usize>,
}

impl Words {
    /// Moves to the next word, if it has arrived.
    #[inline]
    fn advance(&mut self, lines: &mut Lines) -> Result<Next<()>, Error> {
        loop {
            let rest = self.bytes[self.word.end..].trim_ascii_start();
            if !rest.is_empty() {
                let start = self.bytes.len() - rest.len();
                self.word = start
                    ..start
                        + rest
                            .iter()
                            .take_while(|it| !it.is_ascii_whitespace())
                            .count();
                return Ok(Next::Ready(()));
            }
            let line = match lines.next()? {
                Next::Ready(line) => line,
                Next::Drained => return Ok(Next::Drained),
                Next::End => return Ok(Next::End),
            };
            (self.line, self.word) = (line.number, 0..0);
            self.bytes.clear();
            self.bytes.extend_from_slice(line.bytes);
        }
    }

    fn word(&self) -> &[u8] {
        &self.bytes[self.word.clone()]
    }

    fn wait(&mut self, lines: &mut Lines) -> Result<Option<&[u8]>, Error> {
        loop {
            match self.advance(lines)? {
                Next::Ready(()) => return Ok(Some(self.word())),
                Next::Drained => lines.fill()?,
                Next::End => return Ok(None),
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Value {
    Unset,
    /// `x`, `z` or their like, and the line that set it.
    Unknown(u8, u64),
    Known(Decimal, u64),
}

/// What the next word is.
#[derive(Clone, Copy, PartialEq)]
enum Expect {
    Change,
    /// The code of a vector, real or string, whose value came before it.
    Code,
    CommentEnd,
}

/// A time mark.
#[derive(Clone, Copy)]
struct Mark {
    time: Decimal,
    line: u64,
    /// Changes came before any mark, so they are at time 0.
    implied: bool,
}

pub struct Vcd {
    pub tick: Option<Decimal>,
    every_mark: bool,
    /// Each signal with its source, in the order of their codes.
    sources: Vec<(usize, Source)>,
    codes: Option<HashSet<Box<[u8]>>>,
    values: Vec<Value>,
    words: Words,
    expect: Expect,
    /// The value that waits for its code.
    written: Vec<u8>,
    /// The time whose changes are being read.
    mark: Option<Mark>,
    live: bool,
    announced: bool,
}

impl Vcd {
    pub fn open(
        lines: &mut Lines,
        signals: &Signals,
        live: bool,
    ) -> Result<(Self, Declared), Error> {
        let mut words = Words::default();
        let header = Header::read(lines, &mut words, signals.names())?;
        let at_rest = |it: &Source| {
            if it.is_pulse {
                Value::Known(Decimal::ZERO, 0)
            } else {
                Value::Unset
            }
        };
        let values = header.sources.iter().map(at_rest).collect();
        let mut sources: Vec<_> = header.sources.into_iter().enumerate().collect();
        sources.sort_by(|(_, a), (_, b)| a.code.cmp(&b.code));
        let vcd = Self {
            tick: header.tick,
            every_mark: header.every_mark,
            sources,
            codes: header.codes,
            values,
            words,
            expect: Expect::Change,
            written: Vec::new(),
            mark: None,
            live,
            announced: false,
        };
        Ok((vcd, header.declared))
    }

    pub fn next(&mut self, lines: &mut Lines, signals: &mut Signals) -> Result<Next<Entry>, Error> {
        loop {
            let complete = match self.words.advance(lines)? {
                Next::Ready(()) => self
                    .read_word()
                    .map_err(|it| Error::at(self.words.line, it))?,
                Next::Drained => return Ok(self.announce()),
                Next::End if self.expect != Expect::Change => {
                    return Err(Error::at(
                        self.words.line,
                        "the file ends inside a comment or a change",
                    ));
                }
                Next::End if self.mark.is_none() => return Ok(Next::End),
                Next::End => self.mark.take(),
            };
            if let Some(mark) = complete {
                return self.event(mark, signals).map(Next::Ready);
            }
        }
    }

    /// An event is complete only at the next mark, but its time may already miss a deadline.
    fn announce(&mut self) -> Next<Entry> {
        match self.mark {
            Some(Mark { time, line, .. }) if self.live && !self.announced => {
                self.announced = true;
                Next::Ready(Entry {
                    line,
                    stamp: Stamp::count(time),
                    is_event: false,
                })
            }
            _ => Next::Drained,
        }
    }

    /// Gives the mark whose changes this word ends.
    fn read_word(&mut self) -> Result<Option<Mark>, String> {
        let (word, line) = (self.words.word(), self.words.line);
        let (value, code) = match (self.expect, word) {
            (Expect::CommentEnd, _) => {
                self.expect = if word == b"$end" {
                    Expect::Change
                } else {
                    Expect::CommentEnd
                };
                return Ok(None);
            }
            (Expect::Code, _) => (&self.written[..], word),
            (_, [b'#', digits @ ..]) => {
                let time = Numbers::WITH_POINT
                    .read_plain(digits)
                    .or_else(|| text(digits).parse().ok());
                let time = time.ok_or_else(|| format!("{} is not a time", quoted(&text(word))))?;
                return Ok(self.start(Mark {
                    time,
                    line,
                    implied: false,
                }));
            }
            (_, b"$dumpvars" | b"$dumpall" | b"$dumpon" | b"$dumpoff" | b"$end" | b"```") => {
                return Ok(None);
            }
            (_, [b'$', ..]) => {
                self.expect = Expect::CommentEnd;
                return Ok(None);
            }
            (_, [b'b' | b'B' | b'r' | b'R' | b's' | b'S', ..]) => {
                word.clone_into(&mut self.written);
                self.expect = Expect::Code;
                return Ok(None);
            }
            (_, [bit, _, ..]) if level(*bit).is_some() => word.split_at(1),
            _ => {
                return Err(format!(
                    "{} is not a time or a value change",
                    quoted(&text(word))
                ));
            }
        };
        self.expect = Expect::Change;
        self.mark.get_or_insert(Mark {
            time: Decimal::ZERO,
            line,
            implied: true,
        });
        let first = self
            .sources
            .partition_point(|(_, source)| source.code[..] < *code);
        let is_wanted = self
            .sources
            .get(first)
            .is_some_and(|(_, it)| it.code == code);
        if !is_wanted && self.codes.as_ref().is_some_and(|all| !all.contains(code)) {
            return Err(format!(
                "no `$var` declares the code {}",
                quoted(&text(code))
            ));
        }
        for (signal, source) in self.sources[first..]
            .iter()
            .take_while(|(_, it)| it.code == code)
        {
            self.values[*signal] = read_value(value, source, line).ok_or_else(|| {
                format!(
                    "{} is not a bit, a vector below 2^127 or a number",
                    quoted(&text(value))
                )
            })?;
        }
        Ok(None)
    }

    fn start(&mut self, mark: Mark) -> Option<Mark> {
        match self.mark {
            Some(open) if open.time == mark.time && open.implied => self.mark = Some(mark),
            Some(open) if open.time == mark.time && !self.every_mark => {}
            _ => {
                self.announced = false;
                return self.mark.replace(mark);
            }
        }
        None
    }

    fn event(&mut self, mark: Mark, signals: &mut Signals) -> Result<Entry, Error> {
        for (signal, source) in &self.sources {
            let (set, line) = match self.values[*signal] {
                Value::Known(number, line) => (signals.set_number(*signal, number), line),
                Value::Unknown(state, line) => (
                    signals.set_missing(*signal, || format!("is {}", quoted(&text(&[state])))),
                    line,
                ),
                Value::Unset => (
                    signals.set_missing(*signal, || "has no value yet".into()),
                    mark.line,
                ),
            };
            set.map_err(|message| Error::at(line, message))?;
            if source.is_pulse {
                self.values[*signal] = Value::Known(Decimal::ZERO, line);
            }
        }
        Ok(Entry {
            line: mark.line,
            stamp: Stamp::count(mark.time),
            is_event: signals.take_event(),
        })
    }
}

/// A Verilog or VHDL level: its bit, if it has one.
fn level(symbol: u8) -> Option<Option<bool>> {
    match symbol.to_ascii_lowercase() {
        b'0' | b'l' => Some(Some(false)),
        b'1' | b'h' => Some(Some(true)),
        b'x' | b'z' | b'u' | b'w' | b'-' => Some(None),
        _ => None,
    }
}

fn read_value(written: &[u8], source: &Source, line: u64) -> Option<Value> {
    let mut bits = match written {
        [b'b' | b'B', bits @ ..] => bits,
        [b'r' | b'R' | b's' | b'S', number @ ..] => {
            let number = text(number);
            return match Word::of(&number) {
                Some(Word::Missing) => Some(Value::Unknown(b'x', line)),
                Some(Word::Number(number)) => Some(Value::Known(number, line)),
                None => Some(Value::Known(number.parse().ok()?, line)),
            };
        }
        bit => bit,
    };
    let leftmost = level(*bits.first()?)?;
    if let Some(bit) = source.bit {
        // A short vector is padded on the left with zeros, or with its unknown level.
        bits = match bits.len().checked_sub(bit.saturating_add(1)) {
            Some(at) => &bits[at..=at],
            None if leftmost.is_some() => b"0",
            None => &bits[..1],
        };
    }
    let negative =
        leftmost == Some(true) && source.signed_width == Some(bits.len()) && bits.len() > 1;
    let mut number = -i128::from(negative);
    for &symbol in bits {
        match level(symbol)? {
            Some(bit) => number = number.checked_mul(2)?.checked_add(bit.into())?,
            None => return Some(Value::Unknown(symbol, line)),
        }
    }
    Some(Value::Known(Decimal::new(number, 0), line))
}
