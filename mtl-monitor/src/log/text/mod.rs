//! A device's own log. Each line that has a time is an event, and the others are skipped.

mod can;
mod dialect;
mod patterns;
mod uptime;
mod wording;
mod words;

pub use dialect::without_escapes;
pub use patterns::{Patterns, is_matched};
pub use words::Words;

use super::lines::{Line, Lines, text};
use super::number::Numbers;
use super::signals::Signals;
use super::stamp::{Kind, Stamp};
use super::time::{Declared, Times};
use super::{Entry, Error, Next, Options, packed};
use can::{Field, Frame};
use dialect::{Dialect, Remark, Timed, is_esp_startup};
use mtl_core::decimal::Decimal;
use mtl_core::text::{counted, quoted};
use patterns::Pattern;
use std::cmp::Reverse;

/// How the time is found in a line.
enum Layout {
    Known(Dialect),
    Pattern(Pattern),
}

pub struct Text {
    layout: Layout,
    times: Times,
    words: Words,
    patterns: Patterns,
    /// The signals that are fields of a CAN frame.
    fields: Vec<(usize, Field)>,
    /// ESP-IDF gives times of day, and counts only until its clock runs.
    skips_counts: bool,
    each_run: bool,
    /// Room for a line without its colour codes.
    plain: Vec<u8>,
    has_begun: bool,
    /// The line of a reset that no event has followed yet.
    reset: Option<u64>,
    /// Whether the latest event mentions none of the formula's names.
    pub is_idle: bool,
    /// Lines that are not blank, and were no events.
    pub skipped: u64,
    /// The first line that has no time but would have mattered, and the first that tells of a loss.
    untimed: Option<(u64, String)>,
    loss: Option<(u64, String)>,
    /// The first line that mattered and holds a second message.
    joined: Option<(u64, String)>,
    /// The time of the latest event, and of the latest that was not idle.
    latest: Decimal,
    mattered_at: Option<Decimal>,
    /// A greeting that no event has followed yet, and the first after which time went on.
    greeting: Option<u64>,
    hidden_reboot: Option<u64>,
}

/// The time in a line of this dialect.
fn time_in(line: &[u8], dialect: Dialect, mut times: Times) -> Option<(Vec<u8>, Stamp)> {
    let mut plain = Vec::new();
    let time = dialect.split(without_escapes(line, &mut plain))?.time;
    Some((time.to_vec(), uptime::read(time, &mut times).ok()?))
}

/// The dialect of the lines that have arrived, and the index of the first line in it.
///
/// Bare numbers count only if the log `is_text` for certain.
fn recognise(lines: &Lines, is_text: bool, options: &Options) -> Option<(Dialect, usize)> {
    let dialects = Dialect::ALL.into_iter();
    let dialects = dialects.filter(|&it| is_text || it != Dialect::Numbered);
    let times = Times::in_text(options);
    let tallies = dialects.filter_map(|dialect| {
        let fits = |(_, line): &(_, &[u8])| time_in(line, dialect, times.clone()).is_some();
        let mut fitting = lines.ahead().enumerate().filter(fits);
        Some((dialect, fitting.next()?.0, 1 + fitting.count()))
    });
    let tallies: Vec<_> = tallies.collect();
    // A terminal's time may stand before the device's own, which is the better one. But one
    // message that quotes another logger does not decide.
    let (_, _, most) = tallies.iter().min_by_key(|(_, _, count)| Reverse(*count))?;
    let is_common = |dialect: Dialect, count: usize| match dialect {
        Dialect::Defmt | Dialect::Stamped => count * 4 >= most * 3,
        _ => count * 4 >= *most,
    };
    let (dialect, first, _) = tallies
        .iter()
        .find(|(it, _, count)| is_common(*it, *count))?;
    Some((*dialect, *first))
}

/// The index of the first message among the lines that have arrived.
pub fn first_message(lines: &Lines, is_text: bool, options: &Options) -> Option<usize> {
    recognise(lines, is_text, options).map(|(_, first)| first)
}

/// What a dialect's numbers count, by its first time. A whole number may count anything.
fn unit_of(dialect: Dialect, time: &[u8]) -> Declared {
    let places = time.iter().rev().position(|&it| it == b'.');
    match (dialect, places) {
        _ if time.contains(&b':') || !time.last().is_some_and(u8::is_ascii_digit) => {
            Declared::Nothing
        }
        (Dialect::EspIdf, _) => Declared::Period(Decimal::new(1, -3)),
        (Dialect::Zephyr | Dialect::Candump, Some(_))
        | (Dialect::Defmt, Some(3 | 6 | 9))
        | (Dialect::Stamped, Some(6)) => Declared::Period(Decimal::ONE),
        _ => Declared::Nothing,
    }
}

impl Text {
    pub fn open(
        lines: &mut Lines,
        signals: &Signals,
        options: &Options,
    ) -> Result<(Self, Declared), Error> {
        let patterns = Patterns::new(signals, options).map_err(Error::whole)?;
        let times = Times::in_text(options);
        let (mut skipped, mut stamps, mut declared) = (0, Vec::new(), Declared::Nothing);
        let layout = match &options.time_pattern {
            Some(pattern) => {
                let mut pattern = Pattern::new(pattern).map_err(Error::whole)?;
                let time_in = |line| Some(text(pattern.time_in(line)?).into_owned());
                refuse_packed(lines.ahead().filter_map(time_in).collect(), options)?;
                Layout::Pattern(pattern)
            }
            None => {
                let dialect = await_dialect(lines, options, &mut skipped)?;
                let time_in = |line| time_in(line, dialect, times.clone());
                let found: Vec<_> = lines.ahead().filter_map(time_in).collect();
                let last_form = found.iter().max_by_key(|(_, it)| it.kind != Kind::Count);
                declared = last_form.map_or(declared, |(time, _)| unit_of(dialect, time));
                if dialect == Dialect::Candump && options.time_format.is_none() {
                    refuse_deltas(&found)?;
                }
                if matches!(dialect, Dialect::Stamped | Dialect::Numbered) {
                    let times = found.iter().map(|(time, _)| text(time).into_owned());
                    refuse_packed(times.collect(), options)?;
                }
                stamps.extend(found.iter().map(|(_, stamp)| *stamp));
                Layout::Known(dialect)
            }
        };
        let is = |dialect| matches!(layout, Layout::Known(it) if it == dialect);
        let (mut fields, mut as_words) = (Vec::new(), Vec::new());
        for (signal, name) in signals.names().iter().enumerate() {
            match Field::named(name).filter(|_| is(Dialect::Candump)) {
                _ if is_matched(name, options) => {}
                Some(field) => fields.push((signal, field)),
                None => as_words.push(signal),
            }
        }
        let numbers = Numbers::in_text(options.decimal);
        let text = Self {
            skips_counts: is(Dialect::EspIdf) && stamps.iter().any(|it| it.kind != Kind::Count),
            layout,
            times,
            words: Words::new(as_words, signals, numbers),
            patterns,
            fields,
            each_run: options.each_run,
            plain: Vec::new(),
            has_begun: false,
            reset: None,
            is_idle: false,
            skipped,
            untimed: None,
            loss: None,
            joined: None,
            latest: Decimal::ZERO,
            mattered_at: None,
            greeting: None,
            hidden_reboot: None,
        };
        Ok((text, declared))
    }

    #[inline]
    pub fn next(&mut self, lines: &mut Lines, signals: &mut Signals) -> Result<Next<Entry>, Error> {
        let mut plain = std::mem::take(&mut self.plain);
        let next = loop {
            let Line { number, bytes } = match lines.next()? {
                Next::Ready(line) => line,
                Next::Drained => break Next::Drained,
                Next::End if self.has_begun => break Next::End,
                Next::End => return Err(no_times()),
            };
            let line = without_escapes(bytes, &mut plain);
            let entry = self.line(number, line, signals);
            if let Some(entry) = entry.map_err(|message| Error::at(number, message))? {
                break Next::Ready(entry);
            }
        };
        self.plain = plain;
        Ok(next)
    }

    #[inline]
    fn line(
        &mut self,
        number: u64,
        line: &[u8],
        signals: &mut Signals,
    ) -> Result<Option<Entry>, String> {
        let Some((stamp, message)) = self.split(line)? else {
            self.skip(number, line);
            return Ok(None);
        };
        let is_esp_idf = matches!(self.layout, Layout::Known(Dialect::EspIdf));
        if is_esp_idf && is_esp_startup(message) && !self.is_of_interest(line, message) {
            self.skipped += 1;
            return Ok(None);
        }
        signals.start_mentions();
        let mentions = self.words.read(message, signals)? | self.patterns.read(line, signals)?;
        self.is_idle = !mentions && self.fields.is_empty();
        if let Some(frame) = (!self.fields.is_empty())
            .then(|| Frame::read(message))
            .flatten()
        {
            frame.report(&self.fields, signals)?;
        }
        signals.end_mentions();
        let mut entry = Entry::new(number, stamp, signals.is_event());
        // After a short run, the next one's times need not be any lower.
        if let Some(reset) = self.reset.take().filter(|_| stamp.kind == Kind::Count) {
            if !self.each_run {
                return Err(format!(
                    "the device rebooted at line {reset}, so its time restarts: pass \
                     `--each-run` to check each run apart"
                ));
            }
            entry.restarts = true;
        }
        self.has_begun = true;
        self.watch_for_reboot(stamp.number);
        if mentions && self.joined.is_none() && self.has_second_message(message) {
            self.joined = Some((number, quoted(&text(line))));
        }
        Ok(Some(entry))
    }

    /// Zephyr greets only after its drivers' first messages, and a boot loader greets too. So a
    /// greeting is no proof of a reboot, and draws only a warning.
    #[inline]
    fn watch_for_reboot(&mut self, time: Decimal) {
        if let Some(greeting) = self.greeting.take() {
            let least = self.latest.min(time);
            if self.mattered_at.is_some_and(|earlier| earlier <= least) {
                self.hidden_reboot.get_or_insert(greeting);
            }
        }
        self.latest = time;
        if !self.is_idle {
            self.mattered_at = Some(time);
        }
    }

    /// A serial line that loses a line break joins two messages.
    #[inline]
    fn has_second_message(&self, message: &[u8]) -> bool {
        match self.layout {
            Layout::Known(dialect @ (Dialect::Zephyr | Dialect::EspIdf)) => {
                dialect.split(message).is_some()
            }
            _ => false,
        }
    }

    /// The time of a line, and its message.
    #[inline]
    fn split<'a>(&mut self, line: &'a [u8]) -> Result<Option<(Stamp, &'a [u8])>, String> {
        match &mut self.layout {
            // A serial line garbles some bytes, and such a line is as good as one without a time.
            Layout::Known(dialect) => {
                Ok(dialect.split(line).and_then(|Timed { time, message }| {
                    let stamp = uptime::read(time, &mut self.times).ok()?;
                    (!self.skips_counts || stamp.kind != Kind::Count).then_some((stamp, message))
                }))
            }
            Layout::Pattern(pattern) => {
                let Some(time) = pattern.time_in(line) else {
                    return Ok(None);
                };
                Ok(Some((uptime::read(time, &mut self.times)?, line)))
            }
        }
    }

    fn is_of_interest(&self, line: &[u8], message: &[u8]) -> bool {
        self.words.has_any(message) || self.patterns.matches_any(line)
    }

    fn skip(&mut self, number: u64, line: &[u8]) {
        if line.trim_ascii().is_empty() {
            return;
        }
        self.skipped += 1;
        let kept = || Some((number, quoted(&text(line))));
        match Remark::of(line) {
            Remark::Loss if self.loss.is_none() => self.loss = kept(),
            Remark::Reset if self.has_begun => {
                let counts_uptime = matches!(self.layout, Layout::Known(Dialect::EspIdf));
                self.reset = self.reset.or(counts_uptime.then_some(number));
            }
            Remark::Greeting => self.greeting = Some(number),
            Remark::Other if self.untimed.is_none() && self.is_of_interest(line, line) => {
                self.untimed = kept();
            }
            _ => {}
        }
    }

    pub fn warnings(&self, signals: &Signals) -> Vec<String> {
        let untimed = self.untimed.iter().map(|(number, line)| {
            format!("line {number} was skipped, since it has no time, but it may matter: {line}")
        });
        let loss = self.loss.iter().map(|(number, line)| {
            format!("line {number} says that the log is not complete: {line}")
        });
        let mut warnings = self.words.warnings(signals);
        warnings.extend(self.patterns.warnings(signals));
        warnings.extend(untimed.chain(loss));
        warnings.extend(self.joined.iter().map(|(number, line)| {
            format!("line {number} has two messages, and both were read at the first time: {line}")
        }));
        warnings.extend(self.hidden_reboot.map(|number| {
            format!(
                "the device may have rebooted at line {number}, though its time goes on: if it \
                 did, split the log there"
            )
        }));
        warnings
    }

    pub fn note(&self) -> Option<String> {
        let lines = counted(self.skipped, "line");
        (self.skipped > 0).then(|| format!("skipped {lines} with no time, or with no usable one"))
    }
}

/// Reads on until a line shows the dialect. Lines are kept for as long as there is room.
fn await_dialect(
    lines: &mut Lines,
    options: &Options,
    skipped: &mut u64,
) -> Result<Dialect, Error> {
    loop {
        if let Some((dialect, _)) = recognise(lines, true, options) {
            return Ok(dialect);
        }
        if lines.look_further()? {
            continue;
        }
        loop {
            let (_, line) = lines.wait()?.ok_or_else(no_times)?;
            let has_time = |&it: &Dialect| time_in(&line, it, Times::in_text(options)).is_some();
            if Dialect::ALL.iter().any(has_time) {
                break lines.unread();
            }
            *skipped += u64::from(!line.trim_ascii().is_empty());
        }
    }
}

fn no_times() -> Error {
    Error::whole(
        "no line has a time: turn on the logger's timestamps, or say where they are, as in \
         `--time-pattern 't=(\\d+)'`",
    )
}

fn refuse_packed(times: Vec<String>, options: &Options) -> Result<(), Error> {
    let times: Vec<_> = times.iter().map(String::as_str).collect();
    match options.time_format.is_some() || options.rate.is_some() {
        true => Ok(()),
        false => packed::refuse("", &times, None).map_err(Error::whole),
    }
}

/// `candump -td` looks like `candump -tz`, but its times do not rise.
fn refuse_deltas(times: &[(Vec<u8>, Stamp)]) -> Result<(), Error> {
    let starts_at_zero = times
        .first()
        .is_some_and(|(_, it)| it.number == Decimal::ZERO);
    let stalls = times
        .windows(2)
        .filter(|it| it[1].1.number <= it[0].1.number);
    match starts_at_zero && stalls.count() * 4 >= times.len().max(1) {
        true => Err(Error::whole(
            "the times may be those between frames, as `candump -td` writes them: pass \
             `--time-format delta`, or else `--time-format count`",
        )),
        false => Ok(()),
    }
}
