//! Reads logs as people have them: tables, JSON, VCD and a device's own text, from a file or a pipe.
//!
//! Memory does not grow with the log. What could mean two things is refused, with the option that
//! settles it.
//!
//! An entry goes through these stages:
//!
//! 1. A reader for the format finds its time, and gives each of the [`Signals`] a reading.
//! 2. `order` widens a counter that wraps, and marks reboots.
//! 3. With `--clock`, `edges` keeps only the clock's edges.
//! 4. The caller puts the time on a [`Clock`], and asks the signals for the truth of the atoms.

mod binding;
mod calendar;
mod clock;
mod detect;
pub mod dump;
mod edges;
mod events;
mod json;
mod lines;
mod names;
mod number;
mod options;
mod order;
mod packed;
mod signals;
mod stamp;
mod table;
mod text;
mod time;
mod vcd;

pub use calendar::DateOrder;
pub use clock::{Clock, Instant, Ticks};
pub use number::{Mark, add, divide};
pub use options::{Format, Options, parse_period, parse_rate};
pub use signals::{Memory, Missing, Signals};
pub use stamp::Stamp;
pub use time::Declared;
pub use vcd::{EVERY_MARK_IS_AN_EVENT, TICK_COMMENT};

use edges::Edges;
use lines::Lines;
use mtl_core::decimal::Decimal;
use mtl_core::syntax::Amount;
use mtl_core::table::Atom;
use order::Order;
use stamp::Kind;
use std::io::Read;

/// What is to be read from a log.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub atoms: &'a [Atom<String>],
    /// Which names are levels, and their types.
    pub signals: &'a mtl_core::data::Signals,
    /// The name whose value tells the traces in the log apart.
    pub by: Option<&'a str>,
    /// Whether the requirement has a hexadecimal number, so that `0100` in the log may be one too.
    pub writes_hex: bool,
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
    /// The device has rebooted, and this starts a new trace. Only with [`Options::each_run`].
    pub restarts: bool,
}

impl Entry {
    fn new(line: u64, stamp: Stamp, is_event: bool) -> Self {
        Self {
            line,
            stamp,
            is_event,
            restarts: false,
        }
    }
}

#[expect(
    clippy::large_enum_variant,
    reason = "a log has one, and a box would cost a load at each row"
)]
enum Reader {
    Table(table::Table),
    Json(json::Json),
    Vcd(vcd::Vcd),
    Text(text::Text),
}

pub struct Log {
    lines: Lines,
    reader: Reader,
    pub signals: Signals,
    declared: Declared,
    round: Option<u8>,
    order: Option<Order>,
    edges: Option<Edges>,
}

impl Log {
    /// Reads up to the first event. A `live` log may make its reader wait for the next one.
    pub fn open(
        input: Box<dyn Read>,
        live: bool,
        wanted: &Wanted,
        options: &Options,
    ) -> Result<Self, Error> {
        options.check().map_err(Error::whole)?;
        let mut lines = Lines::new(input)?;
        detect::await_content(&mut lines)?;
        let mut signals =
            Signals::new(wanted, lines.unread_bytes(), options).map_err(Error::whole)?;
        let (reader, declared) = match detect::format(&mut lines, signals.names(), options)? {
            Format::Csv => {
                let (table, declared) = table::Table::open(&mut lines, &mut signals, options)?;
                (Reader::Table(table), declared)
            }
            Format::Jsonl => {
                let (json, declared) = json::Json::open(&mut lines, &signals, options)?;
                (Reader::Json(json), declared)
            }
            Format::Vcd if !options.matches.is_empty() => {
                return Err(Error::whole("a VCD file has no messages for `--match`"));
            }
            Format::Vcd => {
                let (vcd, declared) = vcd::Vcd::open(&mut lines, &mut signals, live)?;
                (Reader::Vcd(vcd), declared)
            }
            Format::Dump => return Err(Error::whole("a dump is replayed, not read as a log")),
            Format::Text => {
                let (text, declared) = text::Text::open(&mut lines, &signals, options)?;
                (Reader::Text(text), declared)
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
        let order = Order::new(options);
        Ok(Self {
            order: (order.is_asked_for() || matches!(reader, Reader::Text(_))).then_some(order),
            edges: options.clock.as_deref().map(Edges::new),
            lines,
            reader,
            signals,
            declared,
            round: options.round,
        })
    }

    /// A fresh scale for this log's times and these bounds. Ask for it before the first entry.
    pub fn clock(&mut self, mut ticks: Ticks, bounds: &[Amount]) -> Result<Clock, Error> {
        let has_bounds = |with_unit: bool| {
            (bounds.iter()).any(|it| it.number != Decimal::ZERO && it.unit.is_some() == with_unit)
        };
        match (&mut self.edges, &self.reader) {
            (Some(_), _) if !has_bounds(true) => {
                return Clock::new(Declared::Nothing, Ticks::default(), bounds);
            }
            (Some(edges), _) => {
                (edges.counts_cycles, edges.needs_period) = (false, has_bounds(false));
                if edges.needs_period {
                    ticks.of_bounds = Some(self.seconds_per_cycle(ticks)?);
                }
            }
            (None, Reader::Vcd(vcd)) => ticks.of_bounds = ticks.of_bounds.or(vcd.tick),
            (None, _) => {}
        }
        Clock::new(self.declared.clone(), ticks, bounds)
    }

    /// Reads ahead to the second edge of `--clock`.
    fn seconds_per_cycle(&mut self, ticks: Ticks) -> Result<Decimal, Error> {
        let period = loop {
            if let Some(period) = self.edges.as_ref().and_then(|edges| edges.period) {
                break Some(period);
            }
            match (self.next_sampled()?, &mut self.edges) {
                (Next::Ready(edge), Some(edges)) if edge.is_event => {
                    edges.put_back(edge, &mut self.signals);
                }
                (Next::Ready(_), _) => {}
                (Next::Drained, _) => self.fill()?,
                (Next::End, _) => break None,
            }
        };
        let seconds = period.and_then(|period| match (period.kind, &self.declared) {
            (Kind::Count, Declared::Rate(hertz)) => divide(period.number, *hertz),
            (Kind::Count, Declared::Period(unit)) => period.number.checked_mul(*unit),
            (Kind::Count, _) => period.number.checked_mul(ticks.of_log?),
            _ => Some(period.number),
        });
        seconds.filter(|&it| it > Decimal::ZERO).ok_or_else(|| {
            Error::whole(
                "the log does not show how long a cycle of the clock is, so bounds in cycles and \
                 bounds in time cannot be mixed: give all of them a unit, or none",
            )
        })
    }

    /// The next entry, if it has arrived.
    #[inline]
    pub fn next(&mut self) -> Result<Next<Entry>, Error> {
        let Some(edges) = &mut self.edges else {
            return self.next_in_order();
        };
        match edges.take_early(&mut self.signals) {
            Some(edge) => Ok(Next::Ready(edge)),
            None => self.next_sampled(),
        }
    }

    fn next_sampled(&mut self) -> Result<Next<Entry>, Error> {
        loop {
            match (self.next_in_order()?, &mut self.edges) {
                (Next::Ready(entry), Some(edges)) => {
                    let line = entry.line;
                    let sampled = edges.sample(entry, &mut self.signals);
                    if let Some(entry) = sampled.map_err(|cause| Error::at(line, cause))? {
                        return Ok(Next::Ready(entry));
                    }
                }
                (Next::End, Some(edges)) if !edges.has_had_edge => {
                    return Err(Error::whole(edges.never_ticks()));
                }
                (next, _) => return Ok(next),
            }
        }
    }

    #[inline]
    fn next_in_order(&mut self) -> Result<Next<Entry>, Error> {
        loop {
            let (lines, signals) = (&mut self.lines, &mut self.signals);
            let mut next = match &mut self.reader {
                Reader::Table(table) => table.next(lines, signals),
                Reader::Json(json) => json.next(lines, signals),
                Reader::Vcd(vcd) => vcd.next(lines, signals),
                Reader::Text(text) => text.next(lines, signals),
            };
            match &mut next {
                Ok(Next::Ready(entry)) => {
                    if let Some(places) = self.round {
                        entry.stamp.number = number::round(entry.stamp.number, places);
                    }
                    if self.order.is_some() && !self.place(entry)? {
                        continue;
                    }
                }
                Ok(Next::End) => self.signals.check_at_end().map_err(Error::whole)?,
                _ => {}
            }
            return next;
        }
    }

    /// Puts an entry in order, and says whether to keep it.
    fn place(&mut self, entry: &mut Entry) -> Result<bool, Error> {
        let is_idle = matches!(&self.reader, Reader::Text(text) if text.is_idle);
        let placed = (self.order.as_mut()).map_or(Ok(true), |order| order.place(entry, is_idle));
        if let (Ok(false), Reader::Text(text)) = (&placed, &mut self.reader) {
            text.skipped += 1;
        }
        placed.map_err(|cause| Error::at(entry.line, cause))
    }

    /// Waits for more input.
    pub fn fill(&mut self) -> Result<(), Error> {
        self.lines.fill()
    }

    pub fn bytes_read(&self) -> u64 {
        self.lines.bytes_read()
    }

    /// Whether the log has an entry for each change of signals that keep their values, as those
    /// of simulators and logic analysers do.
    pub fn records_changes(&self) -> bool {
        match &self.reader {
            _ if self.edges.is_some() => false,
            Reader::Table(table) => table.records_changes,
            Reader::Vcd(_) => true,
            Reader::Json(_) | Reader::Text(_) => false,
        }
    }

    /// The names that the log itself declares as pulses.
    pub fn pulses(&self) -> Vec<String> {
        match &self.reader {
            Reader::Vcd(vcd) => self.names_of(vcd.pulses()),
            _ => Vec::new(),
        }
    }

    /// The names that no entry so far has mentioned.
    pub fn unseen(&self) -> Vec<String> {
        self.names_of(self.signals.unseen())
    }

    fn names_of(&self, signals: impl Iterator<Item = usize>) -> Vec<String> {
        signals.map(|it| self.signals.names()[it].clone()).collect()
    }

    /// What may have been misspelt or misread, once the whole log is read.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = match &self.reader {
            Reader::Table(table) => table.warnings(&self.signals),
            Reader::Json(json) => json.warnings(&self.signals),
            Reader::Vcd(_) => Vec::new(),
            Reader::Text(text) => text.warnings(&self.signals),
        };
        warnings.extend(self.signals.warnings());
        warnings
    }

    /// What was left out, as it should be.
    pub fn notes(&self) -> Vec<String> {
        match &self.reader {
            Reader::Text(text) => text.note().into_iter().collect(),
            _ => Vec::new(),
        }
    }
}

/// Blank lines, and the fence around text that was copied from Markdown.
fn is_filler(line: &str) -> bool {
    line.is_empty() || line.starts_with("```")
}

#[cfg(test)]
mod tests;
