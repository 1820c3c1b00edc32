//! Value change dumps. Each time in the file is one event, with the values after its changes.
//!
//! Not the `vcd` crate's job here: that waits for input by itself, has no length limit, and
//! refuses the names with spaces that logic analysers write.

mod header;
mod value;
mod variables;

use super::lines::{Lines, text};
use super::number::Numbers;
use super::signals::Signals;
use super::stamp::Stamp;
use super::time::Declared;
use super::{Entry, Error, Next};
use header::Header;
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use std::collections::HashSet;
use std::ops::Range;
use value::{Value, Wire, level};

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
    /// The wires of one signal after those of another.
    wires: Vec<Wire>,
    /// Where each signal's wires are.
    spans: Vec<Range<usize>>,
    /// The places of the wires, in the order of their codes.
    by_code: Vec<usize>,
    codes: Option<HashSet<Box<[u8]>>>,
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
        signals: &mut Signals,
        live: bool,
    ) -> Result<(Self, Declared), Error> {
        let mut words = Words::default();
        let header = Header::read(lines, &mut words, signals.names())?;
        let (mut wires, mut spans) = (Vec::new(), Vec::new());
        for (signal, sources) in header.sources.into_iter().enumerate() {
            if sources.iter().any(|source| source.is_pulse) {
                signals.make_pulse(signal);
            }
            spans.push(wires.len()..wires.len() + sources.len());
            wires.extend(sources.into_iter().map(|source| Wire {
                source,
                value: Value::Unset,
                line: 0,
                is_fresh: false,
            }));
        }
        let mut by_code: Vec<_> = (0..wires.len()).collect();
        by_code.sort_by_key(|&at| &wires[at].source.code);
        let vcd = Self {
            tick: header.tick,
            every_mark: header.every_mark,
            wires,
            spans,
            by_code,
            codes: header.codes,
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
                Next::Ready(Entry::new(line, Stamp::count(time), false))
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
        let code_of = |at: usize| &self.wires[at].source.code[..];
        let first = self.by_code.partition_point(|&at| code_of(at) < code);
        let rest = &self.by_code[first..];
        let changed = &rest[..rest.iter().take_while(|&&at| code_of(at) == code).count()];
        if changed.is_empty() && self.codes.as_ref().is_some_and(|all| !all.contains(code)) {
            return Err(format!(
                "no `$var` declares the code {}",
                quoted(&text(code))
            ));
        }
        for &at in changed {
            let wire = &mut self.wires[at];
            (wire.line, wire.is_fresh) = (line, true);
            wire.value = value::read(value, &wire.source).ok_or_else(|| {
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
        for (signal, span) in self.spans.iter().enumerate() {
            let wires = &mut self.wires[span.clone()];
            // A pulse is true only where it is reported. But a clock samples a wire as it stands.
            let is_pulse =
                wires[0].source.is_pulse || signals.is_pulse(signal) && !signals.has_clock();
            let is_fresh = wires.iter().any(|wire| wire.is_fresh);
            match (is_pulse && !is_fresh, wires[0].source.is_pulse) {
                (true, true) => signals
                    .set_number(signal, Decimal::ZERO)
                    .map_err(Error::whole)?,
                (true, false) => signals.set_unmentioned(signal),
                (false, _) => value::report(wires, signal, signals).map_err(|(line, cause)| {
                    Error::at(if line == 0 { mark.line } else { line }, cause)
                })?,
            }
            wires.iter_mut().for_each(|wire| wire.is_fresh = false);
        }
        Ok(Entry::new(
            mark.line,
            Stamp::count(mark.time),
            signals.is_event(),
        ))
    }

    /// The signals that are Verilog events.
    pub fn pulses(&self) -> impl Iterator<Item = usize> {
        (0..self.spans.len()).filter(|&signal| self.wires[self.spans[signal].start].source.is_pulse)
    }
}
