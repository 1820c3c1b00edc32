//! Logs with a row for each event: CSV, TSV and their kin.
//!
//! A row is read, is blank or a comment, or is an error. None is dropped for being malformed.

mod cells;
mod header;
mod preamble;
mod scopes;
mod units;

pub use header::has_header;

use super::events::Events;
use super::lines::{Line, Lines, MAX_LINE_BYTES, text, too_long};
use super::names::{folded, split_bracket};
use super::number::{BadNumber, Mark, Numbers};
use super::signals::{Signals, Word};
use super::stamp::{Kind, Stamp};
use super::text::Patterns;
use super::time::{Declared, Times};
use super::{DateOrder, Entry, Error, Next, Options, calendar, is_filler, packed};
use cells::{Broken, Cells, SPACES, closes_quote, texts};
use header::Header;
use mtl_core::decimal::Decimal;
use scopes::Layout;

/// How many rows are searched for a number that shows the decimal mark.
const ROWS_AHEAD: usize = 1000;

pub struct Table {
    separator: u8,
    width: usize,
    /// Without one, rows are counted.
    time_column: Option<usize>,
    /// For times of day, the column with their dates.
    date_column: Option<usize>,
    times: Times,
    /// Each signal that has a column, with that column.
    columns: Vec<(usize, usize, Numbers)>,
    layout: Layout,
    /// Whether a logic analyser wrote it, with a row for each change.
    pub records_changes: bool,
    patterns: Patterns,
    events: Option<Events>,
    event_column: Option<usize>,
    level_column: Option<usize>,
    cells: Cells,
    /// The first line and the text of a row whose quote is still open.
    open_row: Option<(u64, Vec<u8>)>,
    rows: u64,
}

impl Table {
    pub fn open(
        lines: &mut Lines,
        signals: &mut Signals,
        options: &Options,
    ) -> Result<(Self, Declared), Error> {
        let header = Header::find(lines, signals, options)?;
        let Header {
            line,
            separator,
            ref names,
            ref binding,
            ..
        } = header;
        let mut declared = units::of_time(lines, &header, signals)?;
        let split = |row| texts(row, separator);
        let ahead: Vec<_> = lines
            .ahead()
            .filter(|row| !row.starts_with(b"#"))
            .take(ROWS_AHEAD)
            .filter_map(split)
            .collect();
        let cells_of = |column: usize| ahead.iter().filter_map(move |row| row.get(column));
        let shown_in_file = ahead.iter().flatten().find_map(|cell| Mark::shown_by(cell));
        let numbers = |column: usize| Numbers {
            settled: options
                .decimal
                .or_else(|| cells_of(column).find_map(|cell| Mark::shown_by(cell))),
            customary: shown_in_file.or(Some(if separator == b';' {
                Mark::Comma
            } else {
                Mark::Point
            })),
        };
        let date_column =
            (0..names.len()).find(|&at| Some(at) != binding.time && is_date(&names[at]));
        let mut times = Times::new(binding.time.map(numbers).unwrap_or_default(), options);
        match (binding.time, &declared) {
            (_, Declared::Unknown(..)) if times.has_format() => declared = Declared::Nothing,
            (None, _) | (_, Declared::Period(_)) => {}
            _ if options.time_format.is_some() || options.rate.is_some() => {}
            (Some(time), _) => {
                let cells = cells_of(time).map(String::as_str).filter(|it| is_time(it));
                // A column of any name may hold the dates.
                let is_day = |cell: &&String| {
                    let read = calendar::read(cell, &mut Some(DateOrder::Dmy));
                    !cell.contains(':') && read.is_some()
                };
                let date = match date_column {
                    Some(date) => cells_of(date).next(),
                    None => ahead.first().and_then(|row| row.iter().find(is_day)),
                };
                packed::refuse(
                    &names[time],
                    &cells.collect::<Vec<_>>(),
                    date.map(String::as_str),
                )
                .map_err(|message| Error::at(lines.place().0, message))?;
            }
        }
        let has_bits =
            |&(_, column): &(_, usize)| cells_of(column).all(|it| it == "0" || it == "1");
        for date in date_column
            .into_iter()
            .chain(binding.time)
            .flat_map(cells_of)
        {
            calendar::read(date, &mut times.date_order);
        }
        let table = Self {
            separator,
            width: names.len(),
            time_column: binding.time,
            date_column,
            times,
            layout: header.layout.clone(),
            records_changes: header.is_from_analyser && binding.columns.iter().any(has_bits),
            patterns: Patterns::new(signals, options).map_err(Error::whole)?,
            columns: binding
                .columns
                .iter()
                .map(|&(signal, column)| (signal, column, numbers(column)))
                .collect(),
            events: binding
                .events(signals, options)
                .map_err(|message| Error::at(line, message))?,
            event_column: binding.event_column,
            level_column: binding.level_column,
            cells: Cells::default(),
            open_row: None,
            rows: 0,
        };
        Ok((table, declared))
    }

    #[inline]
    pub fn next(&mut self, lines: &mut Lines, signals: &mut Signals) -> Result<Next<Entry>, Error> {
        loop {
            let line = match lines.next()? {
                Next::Ready(line) => line,
                Next::Drained => return Ok(Next::Drained),
                Next::End => {
                    let unclosed = |&(line, _): &_| Err(Error::at(line, "a quote is never closed"));
                    return self.open_row.as_ref().map_or(Ok(Next::End), unclosed);
                }
            };
            let entry = match self.open_row.take() {
                None => self.row(line, signals)?,
                Some(open_row) => self.continue_row(open_row, line.bytes, signals)?,
            };
            if let Some(entry) = entry {
                return Ok(Next::Ready(entry));
            }
        }
    }

    #[cold]
    fn continue_row(
        &mut self,
        (number, mut row): (u64, Vec<u8>),
        more: &[u8],
        signals: &mut Signals,
    ) -> Result<Option<Entry>, Error> {
        row.push(b'\n');
        row.extend_from_slice(more);
        if row.len() > MAX_LINE_BYTES {
            let message = format!("a quote is not closed, or {}", too_long(number).message);
            return Err(Error::at(number, message));
        }
        if closes_quote(more) {
            return self.row(
                Line {
                    number,
                    bytes: &row,
                },
                signals,
            );
        }
        self.open_row = Some((number, row));
        Ok(None)
    }

    #[inline]
    fn row(&mut self, line: Line, signals: &mut Signals) -> Result<Option<Entry>, Error> {
        if !line.bytes.first().is_some_and(u8::is_ascii_digit) && self.is_remark(line)? {
            return Ok(None);
        }
        let stamp = match self.cells.split(line.bytes, self.separator) {
            Ok(()) => self.read_cells(line.bytes, signals),
            Err(Broken::TextAfterQuote) => Err("text follows a closing quote".into()),
            Err(Broken::OpenQuote) => {
                self.open_row = Some((line.number, line.bytes.to_vec()));
                return Ok(None);
            }
        };
        let stamp = stamp.map_err(|message| Error::at(line.number, message))?;
        Ok(Some(Entry::new(line.number, stamp, signals.is_event())))
    }

    /// Whether a line is blank, a rule or a comment.
    fn is_remark(&self, Line { number, bytes }: Line) -> Result<bool, Error> {
        if let [b'a'..=b'z' | b'A'..=b'Z', ..] | [b'+' | b'-', b'0'..=b'9', ..] = bytes {
            return Ok(false);
        }
        let line = text(bytes);
        let is_blank =
            |c: char| c == char::from(self.separator) || c == '\u{1a}' || c.is_whitespace();
        let is_empty = line.split(is_blank).all(|cell| matches!(cell, "" | "\"\""));
        if is_empty || is_filler(&line) || is_rule(&line) {
            return Ok(true);
        }
        let Some(remark) = uncommented(&line).filter(|_| bytes[0] != self.separator) else {
            return Ok(false);
        };
        // `#N/A,1,0` and `#12,5.0,1` are rows. `# 5.0,1,0` and `#5.0,1,0` were commented out.
        let cells = texts(bytes, self.separator).unwrap_or_default();
        let spaced = line[..line.len() - remark.len()].ends_with(char::is_whitespace);
        let struck_out =
            || cells[0].get(1..).is_some_and(is_time) && self.time_column.unwrap_or(0) == 0;
        // Where the first column is free text, `# 1 of 3,5.0,1,0` may be either.
        let time = self
            .time_column
            .filter(|&at| at > 0)
            .and_then(|at| cells.get(at));
        let is_whole = cells.len() == self.width && time.is_some_and(|it| is_time(it));
        let is_text = || uncommented(&cells[0]).is_some_and(|it| !it.is_empty() && !is_value(it));
        if spaced && is_whole && is_text() {
            let message =
                "this may be a comment or a row: delete it, or put its first cell in quotes";
            return Err(Error::at(number, message));
        }
        Ok(spaced || cells.len() != self.width || struck_out())
    }

    #[inline]
    fn read_cells(&mut self, row: &[u8], signals: &mut Signals) -> Result<Stamp, String> {
        let cells = &self.cells.0;
        if cells.len() != self.width {
            self.check_width()?;
        }
        let cell = |column: usize| &row[cells[column].clone()];
        let mut stamp = match (self.time_column, self.date_column) {
            (Some(time), Some(date)) => self.times.read_beside_date(cell(time), cell(date))?,
            (Some(time), None) => self.times.read(cell(time))?,
            (None, _) => Stamp::count(Decimal::new(self.rows.into(), 0)),
        };
        if let Some(axis) = self.layout.axis {
            (stamp.number, stamp.kind) = (axis.time_of(stamp.number)?, Kind::Seconds);
        }
        for &twin in &self.layout.twins {
            if self.times.read(cell(twin))? != stamp {
                return Err(
                    "the channels have different times: save each in a file of its own".into(),
                );
            }
        }
        let has_mentions = self.events.is_some() || !self.patterns.is_empty();
        if has_mentions {
            signals.start_mentions();
            self.patterns.read(row, signals)?;
        }
        for (signal, column, numbers) in &mut self.columns {
            signals.set_cell(*signal, cell(*column), numbers)?;
        }
        if let (Some(column), Some(events)) = (self.event_column, &mut self.events) {
            let level = self.level_column.map(|column| text(cell(column)));
            events.read(&text(cell(column)), &level.unwrap_or_default(), signals)?;
        }
        if has_mentions {
            signals.end_mentions();
        }
        self.rows += 1;
        Ok(stamp)
    }

    pub fn warnings(&self, signals: &Signals) -> Vec<String> {
        let mut warnings = self.patterns.warnings(signals);
        let has_column = |signal: &usize| self.columns.iter().any(|(it, ..)| it == signal);
        warnings.extend(
            signals
                .unseen()
                .filter(has_column)
                .filter(|_| self.rows > 0)
                .filter_map(|it| signals.emptiness(it)),
        );
        warnings.extend(self.events.iter().flat_map(|it| it.warnings(signals)));
        warnings
    }

    /// Only empty cells may follow the last column.
    fn check_width(&self) -> Result<(), String> {
        let (cells, width) = (&self.cells.0, self.width);
        if cells
            .get(width..)
            .is_some_and(|extra| extra.iter().all(|cell| cell.is_empty()))
        {
            return Ok(());
        }
        let remedy = match self.separator {
            b',' | SPACES if cells.len() > width => {
                ": put quotes around a cell that holds the separator"
            }
            _ => "",
        };
        Err(format!(
            "the row has {} cell(s), but the header has {width}{remedy}",
            cells.len()
        ))
    }
}

/// The text of a comment.
fn uncommented(line: &str) -> Option<&str> {
    let rest = line
        .strip_prefix("//")
        .or_else(|| line.strip_prefix(['#', ';', '%']))?;
    Some(rest.trim_start())
}

/// Whether a line is drawn across a table, as `+-----+---+` is. `--,--,--` has missing values.
fn is_rule(line: &str) -> bool {
    let is_drawn = line.contains("---") || line.contains("--") && !line.contains([',', ';', '\t']);
    is_drawn && line.chars().all(|c| "-=+|:,; \t".contains(c))
}

/// Whether a cell is a number or a truth value, in any convention.
fn is_value(cell: &str) -> bool {
    let is_word = cell.len() > 1 && Word::of(cell).is_some_and(|it| it != Word::Missing);
    is_word || Numbers::default().read(cell) != Err(BadNumber::Malformed)
}

/// Whether a line is nothing but numbers and truth values.
pub fn is_row_of_values(line: &[u8]) -> bool {
    let line = text(line);
    let mut cells = line
        .split([',', ';', '\t', '|', ' '])
        .filter(|it| !it.is_empty())
        .peekable();
    cells.peek().is_some() && cells.all(is_value)
}

/// Whether a column has the dates of the times beside it.
fn is_date(name: &str) -> bool {
    let stem = folded(split_bracket(name).map_or(name, |(stem, _)| stem));
    ["date", "datum", "utc_date", "date_utc"].contains(&stem.as_str())
}

/// Whether a cell is meant as a time, even if it is a malformed one.
fn is_time(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['+', '-', '−', '.']);
    digits.starts_with(|c: char| c.is_ascii_digit())
}
