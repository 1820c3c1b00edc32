//! Dates and times of day, as exact seconds. Fractions may be finer than a nanosecond, so `chrono`
//! supplies the calendar only.

use super::number::add;
use super::stamp::{Kind, Stamp};
use chrono::format::{Parsed, StrftimeItems};
use chrono::{DateTime, Month, NaiveDate, NaiveTime, Timelike};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// How to read `01/02/2026`.
///
/// ```
/// use mtl_monitor::run::{DateOrder, LogOptions};
///
/// let mut options = LogOptions::default();
/// options.date_order = Some(DateOrder::Dmy); // the first of February
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year
    Dmy,
    /// Month, day, year
    Mdy,
}

/// Reads a date, a time of day or both. `None` says that the text looks like neither.
pub fn read(text: &str, order: &mut Option<DateOrder>) -> Option<Result<Stamp, String>> {
    let malformed = || {
        let text = quoted(text);
        format!(
            "{text} is not a date or a time of day: write it as `2026-01-30T14:06:09.25+01:00`, or pass \
             `--time-format`"
        )
    };
    let mut cursor = Cursor { rest: text };
    let Some(date) = cursor.date() else {
        let (_, after) = text.split_once(':')?;
        if !after.contains([':', '.', ',']) && (Cursor { rest: text }).time_of_day(true).is_some() {
            let text = quoted(text);
            return Some(Err(format!(
                "{text} may start with hours or minutes: write H:MM:SS"
            )));
        }
        let mut cursor = Cursor { rest: text };
        let number = cursor.time_of_day(false).filter(|_| cursor.rest.is_empty());
        let kind = Kind::TimeOfDay;
        return Some(
            number
                .map(|number| Stamp { number, kind })
                .ok_or_else(malformed),
        );
    };
    let Some((year, month, day)) = date.settle(order) else {
        return Some(Err(format!(
            "{} may start with the day or the month: pass `--date-order dmy` or `--date-order mdy`",
            quoted(text)
        )));
    };
    let day = NaiveDate::from_ymd_opt(year as i32, month, day);
    Some(day.and_then(|day| cursor.on(day)).ok_or_else(malformed))
}

/// Reads a date, a time of day or both by the fields of `strftime`.
pub fn read_as(text: &str, format: &str) -> Result<Stamp, String> {
    /// Stands in for a year that is not written. It has a 29th of February.
    const LEAP_YEAR: i64 = 2000;
    // A spreadsheet drops the zeros before `000159`.
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let dropped = match format {
        "%H%M%S" | "%H%M%S%.f" => 6usize.saturating_sub(digits),
        "%H%M%S%3f" => 9usize.saturating_sub(digits),
        _ => 0,
    };
    let read = || {
        let mut fields = Parsed::new();
        let padded = "0".repeat(dropped) + text;
        chrono::format::parse(&mut fields, &padded, StrftimeItems::new(format)).ok()?;
        let has_time = fields.minute().is_some() || fields.hour_mod_12().is_some();
        let time = if has_time {
            fields.to_naive_time().ok()?
        } else {
            NaiveTime::MIN
        };
        let seconds = Decimal::new(time.num_seconds_from_midnight().into(), 0);
        let number = add(seconds, Decimal::new(time.nanosecond().into(), -9))?;
        if fields.day().is_none() && fields.ordinal().is_none() {
            let kind = Kind::TimeOfDay;
            return has_time.then_some(Stamp { number, kind });
        }
        if fields.year().is_none() && fields.year_mod_100().is_none() {
            fields.set_year(LEAP_YEAR).ok()?;
        }
        on_day(fields.to_naive_date().ok()?, number, fields.offset())
    };
    read().ok_or_else(|| {
        let (text, format) = (quoted(text), quoted(format));
        format!("the time {text} does not fit the format {format}")
    })
}

/// The time that is so many seconds into a day, in a zone that is so many seconds ahead of UTC.
pub fn on_day(day: NaiveDate, seconds: Decimal, zone: Option<i32>) -> Option<Stamp> {
    let midnight = day.and_time(NaiveTime::MIN).and_utc().timestamp();
    let midnight = midnight - i64::from(zone.unwrap_or(0));
    Some(Stamp {
        number: add(Decimal::new(midnight.into(), 0), seconds)?,
        kind: Kind::Date(zone),
    })
}

/// Writes seconds as the kind of time that they were read from.
pub fn write(seconds: Decimal, kind: Kind) -> Option<String> {
    let whole = seconds.floor();
    let fraction = add(seconds, Decimal::new(-whole, 0))?.to_string();
    let fraction = fraction.trim_start_matches('0');
    let whole = i64::try_from(whole).ok()?;
    let Kind::Date(zone) = kind else {
        let (hours, minutes) = (whole / 3600, whole / 60 % 60);
        return Some(format!(
            "{hours:02}:{minutes:02}:{:02}{fraction}",
            whole % 60
        ));
    };
    let local = DateTime::from_timestamp(whole + i64::from(zone.unwrap_or(0)), 0)?;
    let zone = zone.and_then(chrono::FixedOffset::east_opt);
    let zone = zone.map(|zone| zone.to_string()).unwrap_or_default();
    Some(format!(
        "{}{fraction}{zone}",
        local.format("%Y-%m-%dT%H:%M:%S")
    ))
}

enum Date {
    YearMonthDay(u32, u32, u32),
    /// A day and a month in either order, and the year.
    Unordered(u32, u32, u32),
}

impl Date {
    fn settle(self, order: &mut Option<DateOrder>) -> Option<(u32, u32, u32)> {
        let (first, second, year) = match self {
            Self::YearMonthDay(year, month, day) => return Some((year, month, day)),
            Self::Unordered(first, second, year) => (first, second, year),
        };
        let shown = (first > 12).then_some(DateOrder::Dmy);
        *order = order.or(shown).or((second > 12).then_some(DateOrder::Mdy));
        match order {
            Some(DateOrder::Dmy) => Some((year, second, first)),
            Some(DateOrder::Mdy) => Some((year, first, second)),
            None => (first == second).then_some((year, first, first)),
        }
    }
}

struct Cursor<'a> {
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    fn run(&mut self, belongs: fn(&u8) -> bool) -> &'a str {
        let run;
        (run, self.rest) = self
            .rest
            .split_at(self.rest.bytes().take_while(belongs).count());
        run
    }

    fn digits(&mut self) -> &'a str {
        self.run(u8::is_ascii_digit)
    }

    fn eat(&mut self, any_of: &str) -> Option<char> {
        let next = self
            .rest
            .chars()
            .next()
            .filter(|&next| any_of.contains(next))?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn two_digits(&mut self, below: u32) -> Option<u32> {
        let digits = self
            .rest
            .get(..2)
            .filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()))?;
        self.rest = &self.rest[2..];
        digits.parse().ok().filter(|&number| number < below)
    }

    fn date(&mut self) -> Option<Date> {
        let first = self.digits();
        if first.len() == 8 && self.rest.starts_with('T') {
            let all: u32 = first.parse().ok()?;
            return Some(Date::YearMonthDay(all / 10_000, all / 100 % 100, all % 100));
        }
        let separator = self.eat("-/. ")?;
        let named = self.run(u8::is_ascii_alphabetic);
        let second = match named.parse::<Month>() {
            Ok(month) => month.number_from_month(),
            Err(_) if !named.is_empty() || separator == ' ' => return None,
            Err(_) => Some(self.digits())
                .filter(|it| it.len() <= 2)?
                .parse()
                .ok()?,
        };
        self.eat("-/. ").filter(|&again| again == separator)?;
        let third = self.digits();
        let (a, c) = (first.parse().ok()?, third.parse().ok()?);
        match (first.len(), third.len()) {
            (4, 1..=2) => Some(Date::YearMonthDay(a, second, c)),
            (1..=2, 4) if separator == '.' || !named.is_empty() => {
                Some(Date::YearMonthDay(c, second, a))
            }
            (1..=2, 4) => Some(Date::Unordered(a, second, c)),
            _ => None,
        }
    }

    /// The rest of a date: the time and the zone.
    fn on(&mut self, day: NaiveDate) -> Option<Stamp> {
        let (mut time, mut zone) = (Decimal::ZERO, None);
        if !self.rest.is_empty() {
            self.eat("Tt ,_")?;
            self.rest = self.rest.trim_start();
            time = self
                .time_of_day(true)
                .filter(|time| time.floor() <= 86_400)?;
        }
        if !self.rest.is_empty() {
            zone = Some(self.zone().filter(|_| self.rest.is_empty())?);
        }
        on_day(day, time, zone)
    }

    /// Two parts are hours and minutes after a date, and minutes and seconds otherwise.
    fn time_of_day(&mut self, dated: bool) -> Option<Decimal> {
        let first = self.digits();
        let (mut hours, minutes, seconds): (u32, _, _) = if self.eat(":").is_none() {
            let mut packed = Cursor {
                rest: Some(first).filter(|_| dated && first.len() == 6)?,
            };
            (
                packed.two_digits(25)?,
                packed.two_digits(60)?,
                packed.two_digits(60)?,
            )
        } else {
            let (first, second) = (first.parse().ok()?, self.two_digits(60)?);
            match self.eat(":") {
                Some(_) => (first, second, self.two_digits(60)?),
                None if dated && self.rest.starts_with(['.', ',']) => return None,
                None if dated => (first, second, 0),
                None => (0, first, second),
            }
        };
        let fraction = self.eat(".,").map_or("", |_| self.digits());
        self.rest = self.rest.trim_start();
        let half = |name: &&str| {
            self.rest
                .get(..2)
                .is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        if let Some(afternoon) = ["am", "pm"].iter().position(half) {
            hours = Some(hours).filter(|hours| (1..=12).contains(hours))? % 12;
            hours += 12 * afternoon as u32;
            self.rest = self.rest[2..].trim_start();
        }
        let whole = (i128::from(hours) * 60 + i128::from(minutes)) * 60 + i128::from(seconds);
        let places = u32::try_from(fraction.len())
            .ok()
            .filter(|&places| places <= 24)?;
        let mantissa = whole * 10i128.pow(places) + fraction.parse().unwrap_or(0);
        Some(Decimal::new(mantissa, -(places as i16)))
    }

    fn zone(&mut self) -> Option<i32> {
        match self.run(u8::is_ascii_alphabetic) {
            "Z" | "z" | "UTC" | "GMT" if self.rest.is_empty() => return Some(0),
            "" | "UTC" | "GMT" => {}
            _ => return None,
        }
        let sign = if self.eat("+-−")? == '+' { 1 } else { -1 };
        let hours = self.two_digits(24)?;
        self.eat(":");
        let minutes = if self.rest.is_empty() {
            0
        } else {
            self.two_digits(60)?
        };
        Some(sign * (hours * 3600 + minutes * 60) as i32)
    }
}
