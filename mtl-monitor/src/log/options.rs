//! What the user can say about a log.

use super::calendar::DateOrder;
use super::number::{Mark, Numbers};
use super::signals::Missing;
use super::time;
use chrono::format::StrftimeItems;
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// How to read a log. Each field is an option of `mtl run`, and the default finds out what it can.
///
/// ```
/// use mtl_monitor::run::LogOptions;
///
/// let mut options = LogOptions::default();
/// options.matches.push(("ack".into(), "got reply".into()));
/// options.each_run = true;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The log's format, if it is not to be found from its content.
    pub format: Option<Format>,
    /// The names of the columns, for a table that has no header.
    pub columns: Vec<String>,
    /// The column that holds the time.
    pub time_column: Option<String>,
    /// The column that names each row's event.
    pub event_column: Option<String>,
    /// Names, each with a regular expression. The name is true in the lines that match, or takes
    /// the value of the first group.
    pub matches: Vec<(String, String)>,
    /// A regular expression whose first group is the time of a line.
    pub time_pattern: Option<String>,
    /// How times are written: `count`, `hex`, `delta`, or fields as for `strftime`, such as `%H%M%S`.
    pub time_format: Option<String>,
    /// The sample rate in hertz, of a log without times or of a column that counts samples.
    pub rate: Option<Decimal>,
    /// The signal whose rising edges are the events. With a `!` before it, its falling edges.
    pub clock: Option<String>,
    /// The count at which the log's time starts again from 0.
    pub wrap: Option<Decimal>,
    /// Whether a time that goes back starts a new trace, as after a reboot.
    pub each_run: bool,
    /// What an empty cell, an absent key, NaN, or x or z in a VCD file means.
    pub missing: Option<Missing>,
    /// The decimal mark, where the numbers do not show it.
    pub decimal: Option<Mark>,
    /// Names, each with the radix of its numbers: 2, 8, 10 or 16.
    pub radixes: Vec<(String, u32)>,
    /// Names, each with the unit to which its numbers are converted.
    pub units: Vec<(String, String)>,
    /// The decimal places to which each time is rounded, to drop the noise of floating point.
    pub round: Option<u8>,
    /// The order in dates such as 01/02/2026.
    pub date_order: Option<DateOrder>,
}

impl Options {
    /// Fails for what would otherwise be ignored.
    pub(super) fn check(&self) -> Result<(), String> {
        match self.time_format.as_deref() {
            None | Some("count" | "hex" | "delta") => Ok(()),
            Some(fields) if fields.contains('%') && StrftimeItems::new(fields).parse().is_ok() => {
                Ok(())
            }
            Some(other) => Err(format!(
                "the time format {} is none of `count`, `hex`, `delta` and fields such as `%H%M%S`",
                quoted(other)
            )),
        }
    }
}

/// The kinds of log.
///
/// ```
/// use mtl_monitor::run::{Format, LogOptions};
///
/// let mut options = LogOptions::default();
/// options.format = Some(Format::Text); // `12 req` is a message, not a row
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Rows of cells, with commas, semicolons, tabs, bars or spaces between them.
    Csv,
    /// JSON objects: one on each line, or an array of them.
    Jsonl,
    /// A value change dump.
    Vcd,
    /// Lines with a time and a message, as firmware prints them.
    Text,
    /// The [dump](crate::recorder::Dump) of a flight recorder, alone or among other lines.
    Dump,
}

/// Reads a rate such as `625kHz`, in hertz.
pub fn parse_rate(text: &str) -> Result<Decimal, &'static str> {
    time::rate(text, Numbers::WITH_POINT).ok_or("write a positive rate, such as `625kHz`")
}

/// Reads the period of a counter: `2^32`, or a number.
pub fn parse_period(text: &str) -> Result<Decimal, &'static str> {
    let period = match text.strip_prefix("2^") {
        Some(bits) => (bits.parse().ok())
            .and_then(|bits| 2i128.checked_pow(bits))
            .map(|count| Decimal::new(count, 0)),
        None => { Numbers::WITH_POINT }.read(text).ok(),
    };
    (period.filter(|&period| period > Decimal::ZERO))
        .ok_or("write the count at which the time starts again, such as `2^32` or `86400`")
}
