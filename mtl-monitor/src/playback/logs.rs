//! Writes a witness as CSV or VCD.

use super::Playback;
use crate::log::{EVERY_MARK_IS_AN_EVENT, TICK_COMMENT, add, divide};
use mtl_core::check::Event;
use mtl_core::decimal::Decimal;
use mtl_core::syntax::Amount;
use mtl_core::table::Atom;
use mtl_core::text::quoted;

const TOO_LARGE: &str = "the times are too large or too fine to write";

/// A name of the formula, and the atoms that read it.
struct Column<'a> {
    name: &'a str,
    atoms: Vec<&'a Atom<String>>,
}

impl Column<'_> {
    fn is_number(&self) -> bool {
        self.atoms.iter().any(|atom| atom.comparison.is_some())
    }

    /// A value that gives each atom its truth: the checker's, or one at or beside a constant.
    fn value(&self, event: &Event) -> Result<Decimal, String> {
        let given = event
            .values
            .iter()
            .filter(|(name, _)| name == self.name)
            .map(|&(_, value)| value);
        let variables = event.step.iter().flat_map(|step| &step.variables);
        let modelled = variables
            .filter(|(name, _)| name == self.name)
            .map(|&(_, value)| Decimal::new(value.into(), 0));
        let constants = || {
            self.atoms
                .iter()
                .filter_map(|atom| Some(atom.comparison?.constant))
        };
        let finest = constants().map(Decimal::exponent).fold(0, i16::min);
        let steps = [(0, 0), (1, 0), (-1, 0), (1, finest - 1), (-1, finest - 1)];
        let beside = steps.into_iter().flat_map(|(size, power)| {
            constants().filter_map(move |it| add(it, Decimal::new(size, power)))
        });
        let fits = |&value: &Decimal| {
            self.atoms.iter().all(|&atom| match atom.comparison {
                Some(comparison) => comparison.holds_for(value) == event.atoms.contains(atom),
                None => value == Decimal::new(event.atoms.contains(atom).into(), 0),
            })
        };
        let mut candidates = given
            .chain(modelled)
            .chain([Decimal::ZERO, Decimal::ONE])
            .chain(beside);
        let conflict = || {
            format!(
                "no one value of {} fits all the atoms that read it",
                quoted(self.name)
            )
        };
        candidates.find(fits).ok_or_else(conflict)
    }
}

impl Playback<'_> {
    fn columns(&self) -> Vec<Column<'_>> {
        let mut columns: Vec<Column> = Vec::new();
        for atom in &self.subject.automata.atoms {
            match columns.iter_mut().find(|column| column.name == atom.name) {
                Some(column) => column.atoms.push(atom),
                None => columns.push(Column {
                    name: &atom.name,
                    atoms: vec![atom],
                }),
            }
        }
        columns
    }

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
        let columns = self.columns();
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
                .map(|column| format!(",{}", csv_cell(column.name))),
        );
        let own_unit = self.tick.filter(|_| unit.is_none());
        let times = self
            .decimal_times(own_unit.map_or(Decimal::ONE, |tick| tick.number))
            .ok_or(TOO_LARGE)?;
        for (number, (_, event)) in times.into_iter().zip(&self.events) {
            text += &format!(
                "\n{}",
                Amount {
                    number,
                    unit: own_unit.and_then(|tick| tick.unit)
                }
            );
            for column in &columns {
                text += &format!(",{}", column.value(event)?);
            }
        }
        Ok(text + "\n")
    }

    /// A time mark for each event.
    pub fn vcd(&self) -> Result<String, String> {
        let columns = self.columns();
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
            let kind = if column.is_number() {
                "real 64"
            } else {
                "wire 1"
            };
            text += &format!(
                "$var {kind} {} {} $end\n",
                vcd_code(index),
                vcd_name(column.name)
            );
        }
        text += "$upscope $end\n$enddefinitions $end\n";
        let mut values = vec![None; columns.len()];
        for (time, (_, event)) in times.into_iter().zip(&self.events) {
            text += &format!(
                "#{}\n",
                Decimal::new(time.mantissa(), time.exponent() - power)
            );
            for (index, column) in columns.iter().enumerate() {
                let value = column.value(event)?;
                if values[index].replace(value) != Some(value) {
                    let (before, after) = if column.is_number() {
                        ("r", " ")
                    } else {
                        ("", "")
                    };
                    text += &format!("{before}{value}{after}{}\n", vcd_code(index));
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

fn vcd_code(index: usize) -> String {
    let digits = std::iter::successors(Some(index), |rest| (rest / 26).checked_sub(1));
    digits
        .map(|digit| char::from(b'A' + (digit % 26) as u8))
        .collect()
}
