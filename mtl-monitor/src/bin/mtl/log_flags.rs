//! The options that say how to read a log. The doc comments are the text of `--help`.

use clap::{Args, ValueEnum};
use mtl_core::decimal::Decimal;
use mtl_monitor::log;

#[derive(Args)]
#[command(next_help_heading = "Reading the log")]
#[group(id = "log")]
pub struct LogFlags {
    /// The log's format [default: found from its content]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The column that holds the time
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// The column that names each row's event
    #[arg(long, value_name = "NAME")]
    event_column: Option<String>,
    /// The sample rate of a log without times, or of a column that counts samples, such as 1MHz
    #[arg(long, value_parser = log::parse_rate)]
    rate: Option<Decimal>,
    /// What an empty cell, an absent key, NaN, or x or z in a VCD file means
    #[arg(long, value_enum, value_name = "MEANING")]
    missing: Option<Missing>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_enum, value_name = "MARK")]
    decimal: Option<Mark>,
    /// Round each time to this many decimal places, to drop the noise of floating point
    #[arg(long, value_name = "PLACES", value_parser = clap::value_parser!(u8).range(..=38))]
    round: Option<u8>,
    /// The order in dates such as 01/02/2026
    #[arg(long, value_enum, value_name = "ORDER")]
    date_order: Option<DateOrder>,
}

impl LogFlags {
    pub fn options(&self) -> log::Options {
        let mut options = log::Options::default();
        options.format = self.format.map(Into::into);
        options.time_column = self.time_column.clone();
        options.event_column = self.event_column.clone();
        options.rate = self.rate;
        options.missing = self.missing.map(Into::into);
        options.decimal = self.decimal.map(Into::into);
        options.round = self.round;
        options.date_order = self.date_order.map(Into::into);
        options
    }
}

/// Declares a flag's values, which stand for the variants of the same names in `log`.
macro_rules! values {
    ($(enum $name:ident { $($(#[$help:meta])* $variant:ident,)* })*) => {$(
        #[derive(Clone, Copy, ValueEnum)]
        enum $name { $($(#[$help])* $variant,)* }

        impl From<$name> for log::$name {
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
        /// One JSON object on each line
        Jsonl,
        /// A value change dump
        Vcd,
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
