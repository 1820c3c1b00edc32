//! The times in a log, read exactly: counts, amounts with a unit, and dates.

use super::Options;
use super::calendar::{self, DateOrder};
use super::lines::text;
use super::number::{self, Numbers};
use super::stamp::{Kind, Stamp};
use mtl_core::decimal::Decimal;
use mtl_core::syntax::TimeUnit;
use mtl_core::text::quoted;

/// What a log says that its counts are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Declared {
    #[default]
    Nothing,
    /// Each is this many seconds.
    Period(Decimal),
    /// This many make a second.
    Rate(Decimal),
    /// A unit that we do not know, and its line.
    Unknown(String, u64),
}

impl Declared {
    /// What the unit written on this line declares.
    pub fn by_unit(unit: &str, line: u64) -> Self {
        let counted = ["", "-", "tick", "sample", "cycle", "count", "step"];
        match unit_seconds(unit) {
            Some(seconds) => Self::Period(seconds),
            None if counted.contains(&unit.to_lowercase().trim_end_matches('s')) => Self::Nothing,
            None => Self::Unknown(unit.to_owned(), line),
        }
    }
}

/// The length in seconds of a unit, by any of its names.
pub fn unit_seconds(name: &str) -> Option<Decimal> {
    let name = name.to_lowercase();
    let singular = name.strip_suffix('s').filter(|rest| rest.len() > 2);
    let symbol = match singular.unwrap_or(&name) {
        "fs" | "femtosecond" => return Some(Decimal::new(1, -15)),
        "d" | "day" => return Some(Decimal::new(86_400, 0)),
        "psec" | "picosecond" => "ps",
        "nsec" | "nano" | "nanosecond" => "ns",
        "usec" | "µsec" | "μsec" | "micro" | "microsecond" => "us",
        "msec" | "milli" | "millisecond" => "ms",
        "sec" | "second" => "s",
        "minute" => "min",
        "hr" | "hour" => "h",
        _ => singular.filter(|it| *it == "min").unwrap_or(&name),
    };
    TimeUnit::named(symbol).map(TimeUnit::seconds)
}

/// A number and the letters after it.
fn split_unit(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &text[number.len()..])
}

/// The seconds in `10 ns`, or in a number without a unit, if that is more than 0.
pub fn period(text: &str, mut numbers: Numbers) -> Option<Decimal> {
    let (number, unit) = split_unit(text);
    let unit = unit_seconds(if unit.is_empty() { "s" } else { unit })?;
    let seconds = numbers.read(number).ok()?.checked_mul(unit)?;
    (seconds > Decimal::ZERO).then_some(seconds)
}

/// The hertz in `625 kHz` or `2 MSa/s`, or in a number without a unit, if that is more than 0.
pub fn rate(text: &str, mut numbers: Numbers) -> Option<Decimal> {
    let (number, unit) = split_unit(text.strip_suffix("/s").unwrap_or(text));
    let lower = unit.to_ascii_lowercase();
    let mut names = ["hz", "samples", "sps", "sa", "s", ""].iter();
    let prefix = names.find_map(|name| lower.strip_suffix(name))?;
    let power = match &unit[..prefix.len()] {
        "" => 0,
        "k" | "K" => 3,
        "M" => 6,
        "G" => 9,
        _ => return None,
    };
    let hertz = numbers
        .read(number)
        .ok()?
        .checked_mul(Decimal::new(1, power))?;
    (hertz > Decimal::ZERO).then_some(hertz)
}

/// Reads the times of one column.
#[derive(Clone, Debug, Default)]
pub struct Times {
    pub numbers: Numbers,
    /// The order in `01/02/2026`, once it is known.
    pub date_order: Option<DateOrder>,
    /// The fields of a date or a time of day, if the user gave them.
    format: Option<String>,
    /// Whether the user said that they are counts in hexadecimal.
    are_hex: bool,
}

impl Times {
    pub fn new(numbers: Numbers, options: &Options) -> Self {
        Self {
            numbers,
            date_order: options.date_order,
            format: options.time_format.clone().filter(|it| it.contains('%')),
            are_hex: options.time_format.as_deref() == Some("hex"),
        }
    }

    pub fn in_text(options: &Options) -> Self {
        Self::new(Numbers::in_text(options.decimal), options)
    }

    pub fn has_format(&self) -> bool {
        self.format.is_some()
    }

    #[inline(always)]
    pub fn read(&mut self, bytes: &[u8]) -> Result<Stamp, String> {
        match self.numbers.read_plain(bytes) {
            Some(number) if self.format.is_none() && !self.are_hex => Ok(Stamp::count(number)),
            _ => self.read_text(&text(bytes)),
        }
    }

    /// Reads a time, and the date beside it if it is a time of day. A format may cover both.
    pub fn read_beside_date(&mut self, time: &[u8], date: &[u8]) -> Result<Stamp, String> {
        let Some(format) = &self.format else {
            return match self.read(time)? {
                Stamp {
                    kind: Kind::TimeOfDay,
                    ..
                } => self.read_text(&format!("{} {}", text(date), text(time))),
                stamp => Ok(stamp),
            };
        };
        let (time, date) = (&*text(time), &*text(date));
        let both = |refusal| {
            // A spreadsheet drops the zeros before `000159`.
            let packed = format.ends_with(" %H%M%S").then(|| format!("{time:0>6}"));
            let joined = format!("{date} {}", packed.as_deref().unwrap_or(time));
            calendar::read_as(&joined, format).or(Err(refusal))
        };
        let alone = calendar::read_as(time, format).or_else(both)?;
        if alone.kind != Kind::TimeOfDay {
            return Ok(alone);
        }
        let day = calendar::read(date, &mut self.date_order).unwrap_or_else(|| {
            Err(format!(
                "{} is no date: put its fields in `--time-format` too, as in `%y%m%d %H%M%S`",
                quoted(date)
            ))
        })?;
        let number = number::add(day.number, alone.number).ok_or("the time has too many digits")?;
        Ok(Stamp { number, ..day })
    }

    pub fn read_text(&mut self, text: &str) -> Result<Stamp, String> {
        if text.is_empty() {
            return Err("the time is empty".into());
        }
        if let Some(format) = &self.format {
            return calendar::read_as(text, format);
        }
        if self.are_hex {
            let count = u64::from_str_radix(text.trim_start_matches("0x"), 16);
            let count = count.map_err(|_| format!("{} is no hexadecimal time", quoted(text)))?;
            return Ok(Stamp::count(Decimal::new(count.into(), 0)));
        }
        if let Some(number) = number::prefixed(text) {
            return Ok(Stamp::count(number));
        }
        if let Some(read) = calendar::read(text, &mut self.date_order) {
            return read;
        }
        let expected = "a time (a number of at most 38 digits, `1.5 ms` or an ISO 8601 date)";
        let (digits, unit) = split_unit(text);
        let mut read = |digits| {
            self.numbers
                .read(digits)
                .map_err(|it| it.describe(text, expected))
        };
        let inexact = || format!("{} cannot be held as an exact decimal number", quoted(text));
        let number = match digits.split_once('/') {
            Some((above, below)) => {
                number::divide(read(above)?, read(below)?).ok_or_else(inexact)?
            }
            None => read(digits)?,
        };
        if unit.is_empty() {
            return Ok(Stamp::count(number));
        }
        let unit = unit_seconds(unit).ok_or_else(|| {
            format!(
                "the time {} has the unknown unit {}: use ns, us, ms, s, min or h, or leave it \
                 out and pass `--tick`",
                quoted(text),
                quoted(unit)
            )
        })?;
        Ok(Stamp {
            number: number.checked_mul(unit).ok_or_else(inexact)?,
            kind: Kind::Seconds,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use mtl_tests::{Rng, seeded};

    fn read(text: &str) -> Result<Stamp, String> {
        Times::default().read(text.as_bytes())
    }

    fn pick<'a>(rng: &mut Rng, from: &[&'a str]) -> &'a str {
        from[rng.usize(..from.len())]
    }

    #[test]
    fn reads_each_form_exactly() {
        for (text, number, kind) in [
            ("18446744073709551615", "18446744073709551615", Kind::Count),
            ("3/2", "1.5", Kind::Count),
            ("4.860 530 ms", "0.00486053", Kind::Seconds),
            ("2 Minutes", "120", Kind::Seconds),
            ("5µs", "5e-6", Kind::Seconds),
            ("01:02:03,25", "3723.25", Kind::TimeOfDay),
            ("1:02:03 PM", "46923", Kind::TimeOfDay),
            ("12:00:01 am", "1", Kind::TimeOfDay),
            ("02:03.5", "123.5", Kind::TimeOfDay),
            ("1970-01-02", "86400", Kind::Date(None)),
            ("1969-12-31T23:59:59.75Z", "-0.25", Kind::Date(Some(0))),
            (
                "2000-03-01 01:30+01:30",
                "951868800",
                Kind::Date(Some(5400)),
            ),
            ("20000229T230000-0100", "951868800", Kind::Date(Some(-3600))),
            ("01.03.2000 00:00:00", "951868800", Kind::Date(None)),
            ("1 Mar 2000 00:00:00 UTC", "951868800", Kind::Date(Some(0))),
            ("2/29/2000 12:00:00 AM", "951782400", Kind::Date(None)),
            (
                "1970-01-01T00:00:00.000000000001Z",
                "1e-12",
                Kind::Date(Some(0)),
            ),
        ] {
            let number = number.parse().unwrap();
            assert_eq!(read(text), Ok(Stamp { number, kind }), "{text}");
        }
    }

    #[test]
    fn a_refusal_names_its_cause() {
        for (text, cause) in [
            ("5 m", "unknown unit `m`"),
            ("1/3", "exact"),
            ("1/0", "exact"),
            ("NaN", "not a time"),
            ("01/02/2026 10:00:00", "--date-order"),
            ("2026-02-30T00:00:00", "not a date"),
            ("2026-02-03T00:61:00", "not a date"),
            ("2026-02-03T00:00:00 CET", "not a date"),
            ("10:30", "hours or minutes"),
        ] {
            let message = read(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn any_spelling_of_a_number_gives_that_number() {
        seeded(5000, |rng| {
            let whole = (rng.u64(..) >> rng.u32(..64)).to_string();
            let fraction: String = (0..rng.usize(..12)).map(|_| rng.digit(10)).collect();
            let (sign, mark) = (pick(rng, &["", "-", "+"]), pick(rng, &[".", ","]));
            let power = pick(rng, &["", "", "e3", "E-06", "e+00"]);
            let spacer = pick(rng, &["", "", " ", "\u{a0}", "'"]);
            let mut grouped = whole.clone();
            for at in (1..whole.len())
                .rev()
                .filter(|at| (whole.len() - at) % 3 == 0)
            {
                grouped.insert_str(at, spacer);
            }
            let (unit, shift) = [("", 0), ("s", 0), (" ms", -3), ("µs", -6)][rng.usize(..4)];
            let text = format!("{sign}{grouped}{mark}{fraction}{power}{unit}");
            let value: Decimal = format!("{sign}{whole}.{fraction}{power}").parse().unwrap();
            let mut times = Times::default();
            times.read_text(&format!("0{mark}5")).unwrap();
            let number = times.read(text.as_bytes()).map(|stamp| stamp.number);
            assert_eq!(
                number.ok(),
                value.checked_mul(Decimal::new(1, shift)),
                "{text}"
            );
        });
    }

    /// Whatever is accepted among pieces of times must not depend on the quick path.
    #[test]
    fn random_text_never_panics() {
        let pieces: Vec<_> =
            "0|1|12|007|2026|99999999999999999999|.|,|:|-|+|/| |T|Z|e|E-4000|e4000|\
                              ms|h|µ|−|0x|PM|Jan|2026-01-30|31/12/2026|23:59:59|+00:00|\0|é"
                .split('|')
                .collect();
        seeded(50_000, |rng| {
            let text: String = (0..rng.usize(..8)).map(|_| pick(rng, &pieces)).collect();
            if let Some(quick) = Numbers::WITH_POINT.read_plain(text.as_bytes()) {
                assert_eq!(text.parse(), Ok(quick), "{text}");
            }
            if let Err(message) = read(&text) {
                assert!(!message.contains(char::is_control), "{message:?}");
            }
            _ = (
                rate(&text, Numbers::default()),
                period(&text, Numbers::default()),
            );
        });
    }
}
