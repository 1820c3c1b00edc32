//! Writes a witness as CSV or VCD.

use super::Playback;
use super::columns::Column;
use crate::log::{EVERY_MARK_IS_AN_EVENT, TICK_COMMENT, divide};
use mtl_core::data::Value;
use mtl_core::decimal::Decimal;
use mtl_core::syntax::Amount;

const TOO_LARGE: &str = "the times are too large or too fine to write";

impl Playback<'_> {
    /// The times as decimal numbers of ticks, multiplied by `unit`.
    ///
    /// Thirds and their like have no decimal form, so their fractions are cut. Whether two times
    /// differ by less than a whole bound depends only on their whole parts and on the order of
    /// their fractions, and enough digits are kept for that order to stay.
    fn decimal_times(&self, unit: Decimal) -> Option<Vec<Decimal>> {
        let denominator = self.witness.denominator;
        let whole = |number: u128| Some(Decimal::new(number.try_into().ok()?, 0));
        let places = denominator.ilog10() + 2;
        let is_decimal = divide(Decimal::ONE, whole(denominator)?).is_some();
        let time = |&(time, _): &(u128, _)| {
            let ticks = match is_decimal {
                true => divide(whole(time)?, whole(denominator)?)?,
                false => {
                    let cut = time.checked_mul(10u128.checked_pow(places)?)? / denominator;
                    Decimal::new(cut.try_into().ok()?, -(places as i16))
                }
            };
            ticks.checked_mul(unit)
        };
        self.events.iter().map(time).collect()
    }

    /// A row for each event.
    pub fn csv(&self) -> Result<String, String> {
        let columns = self.columns()?;
        let is_free = |name: &&str| columns.iter().all(|it| !it.name.eq_ignore_ascii_case(name));
        let mut text = ["time", "timestamp", "elapsed"]
            .into_iter()
            .find(is_free)
            .unwrap_or("t")
            .to_owned();
        // Bounds without a unit count the column's, so only a tick of 1 can be named there.
        let unit = self
            .tick
            .filter(|tick| tick.number == Decimal::ONE)
            .and_then(|tick| tick.unit);
        text.extend(unit.map(|unit| format!(" ({})", unit.symbol())));
        text.extend(
            columns
                .iter()
                .map(|column| format!(",{}", csv_cell(&column.name))),
        );
        let own_unit = self.tick.filter(|_| unit.is_none());
        let times = self
            .decimal_times(own_unit.map_or(Decimal::ONE, |tick| tick.number))
            .ok_or(TOO_LARGE)?;
        for (event, number) in times.into_iter().enumerate() {
            text += &format!(
                "\n{}",
                Amount {
                    number,
                    unit: own_unit.and_then(|tick| tick.unit)
                }
            );
            for column in &columns {
                text += &match &column.values[event] {
                    Value::Text(cell) => format!(",{}", csv_cell(cell)),
                    number => format!(",{number}"),
                };
            }
        }
        Ok(text + "\n")
    }

    /// A time mark for each event.
    pub fn vcd(&self) -> Result<String, String> {
        let columns = self.columns()?;
        // A VCD file needs a unit, so a tick of unknown length is a second.
        let tick = self.tick.and_then(Amount::seconds).unwrap_or(Decimal::ONE);
        let times = self.decimal_times(tick).ok_or(TOO_LARGE)?;
        let power = times
            .iter()
            .map(|time| time.exponent())
            .fold(tick.exponent().min(0), i16::min);
        let units = ["s", "ms", "us", "ns", "ps", "fs"];
        let unit = units
            .get(power.unsigned_abs().div_ceil(3) as usize)
            .ok_or(TOO_LARGE)?;
        let mut text = format!(
            "$version mtl $end\n$comment {TICK_COMMENT}{tick}s $end\n$comment {EVERY_MARK_IS_AN_EVENT} $end\n\
             $timescale {} {unit} $end\n$scope module witness $end\n",
            10u32.pow(power.rem_euclid(3) as u32)
        );
        for (index, column) in columns.iter().enumerate() {
            let kind = match column.is_bit {
                true => "wire 1",
                false if column.has_texts() => "string 1",
                false => "real 64",
            };
            text += &format!(
                "$var {kind} {} {} $end\n",
                vcd_code(index),
                vcd_name(&column.name)
            );
        }
        text += "$upscope $end\n$enddefinitions $end\n";
        for (event, time) in times.into_iter().enumerate() {
            text += &format!(
                "#{}\n",
                Decimal::new(time.mantissa(), time.exponent() - power)
            );
            for (index, column) in columns.iter().enumerate() {
                // A pulse is reported by being written, even if the last report said the same.
                let is_new = event == 0 || column.values[event - 1] != column.values[event];
                if is_new || column.is_pulse {
                    text += &format!("{}{}\n", vcd_value(column, event), vcd_code(index));
                }
            }
        }
        Ok(text)
    }
}

/// A name on one line, which a spreadsheet does not take for a formula.
fn csv_cell(name: &str) -> String {
    let name = name.replace(char::is_control, "_");
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    match name.contains([',', ';', '"', ' ', '|']) {
        true => format!("\"{guard}{}\"", name.replace('"', "\"\"")),
        false => format!("{guard}{name}"),
    }
}

/// A name as one word, which is no keyword.
fn vcd_name(name: &str) -> String {
    let escape = if name.is_empty() || name.starts_with(['$', '\\']) {
        "\\"
    } else {
        ""
    };
    format!(
        "{escape}{}",
        name.replace(|c: char| c.is_whitespace() || c.is_control(), "_")
    )
}

/// What stands before the code in a change.
fn vcd_value(column: &Column, event: usize) -> String {
    let escaped = |byte: u8| match byte.is_ascii_graphic() && byte != b'\\' {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    match &column.values[event] {
        Value::Text(text) => format!("s{} ", text.bytes().map(escaped).collect::<String>()),
        bit if column.is_bit => bit.to_string(),
        number => format!("r{number} "),
    }
}

fn vcd_code(index: usize) -> String {
    let digits = std::iter::successors(Some(index), |rest| (rest / 26).checked_sub(1));
    digits
        .map(|digit| char::from(b'A' + (digit % 26) as u8))
        .collect()
}
