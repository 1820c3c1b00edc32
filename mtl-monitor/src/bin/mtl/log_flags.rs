//! The options that say how to read a log. The doc comments are the text of `--help`.

use clap::{Args, ValueEnum};
use mtl_core::decimal::Decimal;
use mtl_monitor::__command::{parse_period, parse_rate};
use mtl_monitor::run::{self, LogOptions};
use std::str::FromStr;

#[derive(Args)]
#[command(next_help_heading = "Reading the log")]
#[group(id = "log")]
pub struct LogFlags {
    /// The log's format [default: found from its content]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The names of the columns, for a table without a header
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column that holds the time
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// The column that names each row's event
    #[arg(long, value_name = "NAME")]
    event_column: Option<String>,
    /// NAME is true in the lines that match, or takes the value of the first group
    #[arg(long = "match", value_name = "NAME=REGEX", value_parser = parse_named::<String>)]
    matches: Vec<(String, String)>,
    /// Where the time is in a text log's lines: the first group
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    time_pattern: Option<String>,
    /// How times are written: count, hex, delta, or fields such as %H%M%S
    #[arg(long, value_name = "FORMAT")]
    time_format: Option<String>,
    /// The sample rate of a log without times, or of a column that counts samples, such as 1MHz
    #[arg(long, value_parser = parse_rate)]
    rate: Option<Decimal>,
    /// Sample on the rising edges of NAME, or the falling ones of !NAME; bounds without a unit count cycles
    #[arg(long, value_name = "NAME")]
    clock: Option<String>,
    /// The time is a counter that starts again at this count, such as 2^32
    #[arg(long, value_name = "PERIOD", value_parser = parse_period)]
    wrap: Option<Decimal>,
    /// Where the time goes back, the device rebooted: check each run apart
    #[arg(long)]
    each_run: bool,
    /// What an empty cell, an absent key, NaN, or x or z in a VCD file means
    #[arg(long, value_enum, value_name = "MEANING")]
    missing: Option<Missing>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_enum, value_name = "MARK")]
    decimal: Option<Mark>,
    /// The radix of a name's numbers, such as id=16
    #[arg(long, value_name = "NAME=RADIX", value_parser = parse_named::<u32>)]
    radix: Vec<(String, u32)>,
    /// Convert a name's numbers to this unit, such as vbus=V
    #[arg(long, value_name = "NAME=UNIT", value_parser = parse_named::<String>)]
    unit: Vec<(String, String)>,
    /// Round each time to this many decimal places, to drop the noise of floating point
    #[arg(long, value_name = "PLACES", value_parser = clap::value_parser!(u8).range(..=38))]
    round: Option<u8>,
    /// The order in dates such as 01/02/2026
    #[arg(long, value_enum, value_name = "ORDER")]
    date_order: Option<DateOrder>,
}

impl LogFlags {
    pub fn options(&self) -> LogOptions {
        let mut options = LogOptions::default();
        options.format = self.format.map(Into::into);
        options.time_column = self.time_column.clone();
        options.event_column = self.event_column.clone();
        options.columns = self.columns.iter().map(|it| it.trim().into()).collect();
        options.matches = self.matches.clone();
        options.time_pattern = self.time_pattern.clone();
        options.time_format = self.time_format.clone();
        options.clock = self.clock.clone();
        options.wrap = self.wrap;
        options.each_run = self.each_run;
        options.radixes = self.radix.clone();
        options.units = self.unit.clone();
        options.rate = self.rate;
        options.missing = self.missing.map(Into::into);
        options.decimal = self.decimal.map(Into::into);
        options.round = self.round;
        options.date_order = self.date_order.map(Into::into);
        options
    }
}

/// Reads `NAME=VALUE`.
pub fn parse_named<Value: FromStr>(text: &str) -> Result<(String, Value), &'static str> {
    let named = text
        .split_once('=')
        .filter(|(name, _)| !name.trim().is_empty());
    let read = named.and_then(|(name, value)| Some((name.trim().into(), value.parse().ok()?)));
    read.ok_or("write a name, `=` and its value")
}

/// Declares a flag's values, which stand for the variants of the same names in `run`.
macro_rules! values {
    ($(enum $name:ident { $($(#[$help:meta])* $variant:ident,)* })*) => {$(
        #[derive(Clone, Copy, ValueEnum)]
        enum $name { $($(#[$help])* $variant,)* }

        impl From<$name> for run::$name {
            fn from(value: $name) -> Self {
                match value { $($name::$variant => Self::$variant,)* }
            }
        }
    )*};
}

values! {
    enum Format {
        /// Rows of cells, with commas, semicolons, tabs, bars or spaces between them
        #[value(alias = "tsv")]
        Csv,
        /// JSON objects: one on each line, or an array of them
        #[value(alias = "json")]
        Jsonl,
        /// A value change dump
        Vcd,
        /// Lines with a time and a message, as firmware prints them
        Text,
        /// The dump of a flight recorder, alone or among other lines
        Dump,
    }
    enum Missing {
        /// The signal keeps its last value, which is 0 at first
        Hold,
        /// It is 0
        #[value(alias = "0", alias = "zero")]
        False,
        /// It is 1
        #[value(alias = "1", alias = "one")]
        True,
        /// The row is no event
        Skip,
    }
    enum Mark {
        /// 1,234.5
        Point,
        /// 1.234,5
        Comma,
    }
    enum DateOrder {
        /// Day, month, year
        Dmy,
        /// Month, day, year
        Mdy,
    }
}
