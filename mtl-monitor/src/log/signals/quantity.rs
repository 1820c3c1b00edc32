//! Numbers with a unit, such as `45 %` and `900mV`.
//!
//! A formula's numbers have no unit, so they mean something only while a column keeps to one. A
//! cell in another unit is converted only when the user or the header says which one counts.

use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// The units that may follow a prefix.
const PREFIXED: [&str; 28] = [
    "V", "A", "W", "Ω", "\u{2126}", "ohm", "Ohm", "Hz", "s", "m", "g", "Pa", "bar", "N", "Nm", "J",
    "Wh", "Ah", "B", "bit", "bps", "F", "H", "T", "l", "L", "Vpp", "Vrms",
];
const UNPREFIXED: [&str; 27] = [
    "%", "%RH", "°", "°C", "°F", "℃", "C", "K", "degC", "degF", "deg", "rad", "dB", "dBm", "rpm",
    "RPM", "psi", "ppm", "lux", "lx", "m/s", "m/s2", "m/s²", "km/h", "mph", "min", "bytes",
];
const PREFIXES: [(&str, i16); 11] = [
    ("p", -12),
    ("n", -9),
    ("u", -6),
    ("µ", -6),
    ("μ", -6),
    ("m", -3),
    ("c", -2),
    ("h", 2),
    ("k", 3),
    ("M", 6),
    ("G", 9),
];

/// A unit without its prefix, and the power of ten that the prefix stands for.
fn without_prefix(unit: &str) -> Option<(&str, i16)> {
    if PREFIXED.contains(&unit) || UNPREFIXED.contains(&unit) {
        return Some((unit, 0));
    }
    PREFIXES.iter().find_map(|&(prefix, power)| {
        let base = unit.strip_prefix(prefix)?;
        PREFIXED.contains(&base).then_some((base, power))
    })
}

pub fn is_unit(text: &str) -> bool {
    without_prefix(text).is_some()
}

/// The unit of one column.
#[derive(Clone, Debug, Default)]
pub struct Units {
    /// From `--unit` or the header. Other cells are converted to it.
    pub stated: Option<String>,
    /// That of the first cell that had one.
    first: Option<String>,
    /// Whether a number other than 0 came without a unit.
    pub had_bare_number: bool,
}

impl Units {
    /// The number and the unit in a cell, if it ends in one.
    pub fn split<'a>(&self, cell: &'a str) -> Option<(&'a str, &'a str)> {
        let starts = cell.char_indices().skip(1).map(|(at, _)| cell.split_at(at));
        let mut splits = starts.map(|(number, unit)| (number.trim_end(), unit));
        splits.find(|(number, unit)| {
            number.ends_with(|c: char| c.is_ascii_digit() || c == '.')
                && (self.stated.as_deref() == Some(unit) || is_unit(unit))
        })
    }

    /// Whether a number without a unit needs a second look.
    pub fn is_needed(&self) -> bool {
        self.first.is_some() && self.stated.is_none()
    }

    /// The number in the column's unit. `unit` is empty if the cell has none.
    pub fn convert(&mut self, number: Decimal, unit: &str, name: &str) -> Result<Decimal, String> {
        if let Some(stated) = &self.stated {
            if unit.is_empty() || unit == stated {
                return Ok(number);
            }
            let converted = match (without_prefix(unit), without_prefix(stated)) {
                (Some((base, from)), Some((same, to))) if base == same => {
                    number.checked_mul(Decimal::new(1, from - to))
                }
                _ => None,
            };
            let (unit, stated) = (quoted(unit), quoted(stated));
            return converted.ok_or_else(|| format!("{unit} cannot be converted to {stated}"));
        }
        self.had_bare_number |= unit.is_empty() && number != Decimal::ZERO;
        if !unit.is_empty() {
            self.first.get_or_insert_with(|| unit.to_owned());
        }
        let Some(first) = self.first.as_deref() else {
            return Ok(number);
        };
        let other = match unit {
            _ if self.had_bare_number => "no unit".into(),
            _ if unit == first || number == Decimal::ZERO => return Ok(number),
            _ => quoted(unit),
        };
        let base = without_prefix(first).map_or(first, |(base, _)| base);
        Err(format!(
            "the numbers have both {} and {other}: say which unit the formula means, as in {}",
            quoted(first),
            quoted(&format!("--unit {name}={base}"))
        ))
    }
}
