//! Reads logs as people have them: CSV and its kin, JSON Lines and VCD, from a file or a pipe.
//!
//! Memory does not grow with the log. What could mean two things is refused, with the option that
//! settles it.

mod binding;
mod calendar;
mod clock;
mod events;
mod json;
mod lines;
mod names;
mod number;
mod signals;
mod table;
mod time;
mod vcd;

pub use calendar::DateOrder;
pub use clock::{Clock, Instant, Ticks};
pub use number::{Mark, add, divide};
pub use signals::{Missing, Signals};
pub use time::{Declared, Stamp};
pub use vcd::{EVERY_MARK_IS_AN_EVENT, TICK_COMMENT};

use lines::Lines;
use mtl_core::decimal::Decimal;
use mtl_core::table::Atom;
use std::io::Read;

/// How to read a log.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The log's format [default: found from its content]
    pub format: Option<Format>,
    /// The column that holds the time
    pub time_column: Option<String>,
    /// The column that names each row's event
    pub event_column: Option<String>,
    /// The sample rate of a log without times, or of a column that counts samples, such as 1MHz
    pub rate: Option<Decimal>,
    /// What an empty cell, an absent key, NaN, or x or z in a VCD file means
    pub missing: Option<signals::Missing>,
    /// The decimal mark, where the numbers do not show it
    pub decimal: Option<number::Mark>,
    /// Round each time to this many decimal places, to drop the noise of floating point
    pub round: Option<u8>,
    /// The order in dates such as 01/02/2026
    pub date_order: Option<calendar::DateOrder>,
}

/// Reads a rate such as `625kHz`, in hertz.
pub fn parse_rate(text: &str) -> Result<Decimal, &'static str> {
    time::rate(text, number::Numbers::WITH_POINT).ok_or("write a positive rate, such as `625kHz`")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Rows of cells, with commas, semicolons, tabs, bars or spaces between them
    Csv,
    /// One JSON object on each line
    Jsonl,
    /// A value change dump
    Vcd,
}

/// What is wrong with a log, and where.
#[derive(Debug)]
pub struct Error {
    pub line: Option<u64>,
    pub message: String,
}

impl Error {
    pub fn at(line: u64, message: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            message: message.into(),
        }
    }

    pub fn whole(message: impl Into<String>) -> Self {
        Self {
            line: None,
            message: message.into(),
        }
    }
}

/// The answer of a reader that does not wait.
pub enum Next<T> {
    Ready(T),
    /// All that has arrived is read.
    Drained,
    End,
}

/// A time in the log. For an event, the [`Signals`] have its values.
pub struct Entry {
    pub line: u64,
    pub stamp: Stamp,
    /// Otherwise it only says that no earlier event will come.
    pub is_event: bool,
}

enum Reader {
    Table(table::Table),
    Json(json::JsonLines),
    Vcd(vcd::Vcd),
}

pub struct Log {
    lines: Lines,
    reader: Reader,
    pub signals: Signals,
    pub declared: Declared,
    round: Option<u8>,
}

impl Log {
    /// Reads up to the first event. A `live` log may make its reader wait for the next one.
    pub fn open(
        input: Box<dyn Read>,
        live: bool,
        atoms: &[Atom<String>],
        options: &Options,
    ) -> Result<Self, Error> {
        let mut lines = Lines::new(input)?;
        let signals = Signals::new(atoms, options.missing);
        let (reader, declared) = match detect(&mut lines, options.format)? {
            Format::Csv => {
                let (table, declared) = table::Table::open(&mut lines, &signals, options)?;
                (Reader::Table(table), declared)
            }
            Format::Jsonl => {
                let (json, declared) = json::JsonLines::open(&mut lines, &signals, options)?;
                (Reader::Json(json), declared)
            }
            Format::Vcd => {
                let (vcd, declared) = vcd::Vcd::open(&mut lines, &signals, live)?;
                (Reader::Vcd(vcd), declared)
            }
        };
        let declared = match (options.rate, declared) {
            (Some(_), Declared::Period(_)) => {
                return Err(Error::whole(
                    "the log gives the unit of its times: leave out `--rate`",
                ));
            }
            (rate, declared) => rate.map_or(declared, Declared::Rate),
        };
        Ok(Self {
            lines,
            reader,
            signals,
            declared,
            round: options.round,
        })
    }

    /// The next entry, if it has arrived.
    #[inline]
    #[expect(clippy::should_implement_trait)]
    pub fn next(&mut self) -> Result<Next<Entry>, Error> {
        let mut next = match &mut self.reader {
            Reader::Table(table) => table.next(&mut self.lines, &mut self.signals),
            Reader::Json(json) => json.next(&mut self.lines, &mut self.signals),
            Reader::Vcd(vcd) => vcd.next(&mut self.lines, &mut self.signals),
        };
        if let (Some(places), Ok(Next::Ready(entry))) = (self.round, &mut next) {
            entry.stamp.number = number::round(entry.stamp.number, places);
        }
        next
    }

    /// Waits for more input.
    pub fn fill(&mut self) -> Result<(), Error> {
        self.lines.fill()
    }

    pub fn bytes_read(&self) -> u64 {
        self.lines.bytes_read()
    }

    /// The seconds in a bound without a unit, if the log says so.
    pub fn tick(&self) -> Option<Decimal> {
        match &self.reader {
            Reader::Vcd(vcd) => vcd.tick,
            _ => None,
        }
    }

    /// What may be wrong with the names in an event column, once all of them are read.
    pub fn warnings(&self) -> Vec<String> {
        let events = match &self.reader {
            Reader::Table(table) => &table.events,
            Reader::Json(json) => &json.events,
            Reader::Vcd(_) => &None,
        };
        let warnings = events.as_ref().map(|it| it.warnings(&self.signals));
        warnings.unwrap_or_default()
    }
}

/// Blank lines, and the fence around text that was copied from Markdown.
fn is_filler(line: &str) -> bool {
    line.is_empty() || line.starts_with("```")
}

/// Skips to the first line with content, and finds the format from it and those behind it.
fn detect(lines: &mut Lines, chosen: Option<Format>) -> Result<Format, Error> {
    loop {
        let Some((_, bytes)) = lines.wait()? else {
            return Err(Error::whole("the log is empty"));
        };
        if !is_filler(&lines::text(&bytes)) {
            lines.unread();
            break;
        }
    }
    let is_remark =
        |line: &str| is_filler(line) || json::is_comment(line) || line.starts_with("META ");
    while lines.ahead().all(|line| is_remark(&lines::text(line))) && lines.look_further()? {}
    let first = lines.ahead().map(lines::text).find(|line| !is_remark(line));
    let found = match first.as_deref().unwrap_or_default() {
        line if vcd::opens_with(line) => Format::Vcd,
        line if json::opens_with(line) => Format::Jsonl,
        _ => Format::Csv,
    };
    Ok(chosen.unwrap_or(found))
}

#[cfg(test)]
mod tests {
    use super::*;
    use mtl_core::syntax::Formula;
    use mtl_tests::seeded;

    const LOGS: [&str; 5] = [
        "Title\n# Samplerate: 24 MHz\nTime (s);p;\"v\"\ns;-;V\n-1,5;high;1 234,5\n2e3;0;\"-inf\"\n",
        "; Channels (2/8): p, v\n; Samplerate: 625 kHz\nlogic,logic\n1,0\n0,1\n",
        "Date,Time,event,v\n30/01/2026,14:06:09.25,p|q,1\n31/01/2026,2:00:00 PM,q,0x1f\n",
        "{\"t\": \"2026-01-30T14:06:09+01:00\", \"p\": true, \"v\": 1.5, \"o\": {\"a\": [1]}}\n",
        "$timescale 10 ns $end $scope module m $end $var wire 1 ! p $end\n\
         $var integer 4 # v [3:0] $end $upscope $end $enddefinitions $end\n\
         $dumpvars 1! b1010 # $end\n#5 0! $comment c $end\n#7 r1.5 #\n",
    ];

    /// Reads a log to its end, and prints each time.
    fn read(bytes: Vec<u8>) -> Result<usize, Error> {
        let formula: Formula = "p && v > 1".parse().unwrap();
        let atoms: Vec<_> = formula.atoms().cloned().collect();
        let mut log = Log::open(
            Box::new(std::io::Cursor::new(bytes)),
            true,
            &atoms,
            &Options::default(),
        )?;
        let mut clock = Clock::new(log.declared.clone(), Ticks::default(), &[])?;
        let mut times = Vec::new();
        loop {
            match log.next()? {
                Next::Ready(entry) => {
                    let instant = clock.read(entry.stamp).map_err(Error::whole)?;
                    times.push(clock.time(instant));
                }
                Next::Drained => log.fill()?,
                Next::End => return Ok(times.len()),
            }
        }
    }

    #[test]
    fn a_damaged_log_is_read_or_refused() {
        let pieces: Vec<_> =
            "\" , ; \n \r \t # $end [ ] { } : - e4000 e-4000 99999999999999999999 \0 é x"
                .split(' ')
                .chain([" ", ""])
                .collect();
        assert!(LOGS.iter().all(|&log| read(log.into()).unwrap() > 0));
        seeded(4000, |rng| {
            let mut bytes = Vec::from(LOGS[rng.usize(..LOGS.len())]);
            for _ in 0..rng.usize(1..4) {
                let start = rng.usize(..bytes.len());
                let end = bytes.len().min(start + rng.usize(..4));
                match rng.u8(..8) {
                    0 => bytes[start] = rng.u8(..),
                    1 => bytes.truncate(start + 16),
                    _ => drop(bytes.splice(start..end, pieces[rng.usize(..pieces.len())].bytes())),
                }
            }
            if let Err(error) = read(bytes) {
                assert!(!error.message.contains(char::is_control), "{error:?}");
            }
        });
    }
}
