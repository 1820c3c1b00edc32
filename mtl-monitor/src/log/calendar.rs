//! Dates and times of day, as exact seconds. Fractions may be finer than a nanosecond, so `chrono`
//! supplies the calendar only.

use super::number::add;
use super::time::{Kind, Stamp};
use chrono::{DateTime, Month, NaiveDate, NaiveTime};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// How to read `01/02/2026`.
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
        format!("{text} is not a date or a time of day: write it as `2026-01-30T14:06:09.25+01:00`")
    };
    let mut rest = Cursor(text);
    let Some(date) = rest.date() else {
        let (_, after) = text.split_once(':')?;
        if !after.contains([':', '.', ',']) && Cursor(text).time_of_day(true).is_some() {
            let text = quoted(text);
            return Some(Err(format!(
                "{text} may start with hours or minutes: write H:MM:SS"
            )));
        }
        let mut rest = Cursor(text);
        let number = rest.time_of_day(false).filter(|_| rest.0.is_empty());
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
    Some(day.and_then(|day| rest.on(day)).ok_or_else(malformed))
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

struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn run(&mut self, belongs: fn(&u8) -> bool) -> &'a str {
        let run;
        (run, self.0) = self.0.split_at(self.0.bytes().take_while(belongs).count());
        run
    }

    fn digits(&mut self) -> &'a str {
        self.run(u8::is_ascii_digit)
    }

    fn eat(&mut self, any_of: &str) -> Option<char> {
        let next = self
            .0
            .chars()
            .next()
            .filter(|&next| any_of.contains(next))?;
        self.0 = &self.0[next.len_utf8()..];
        Some(next)
    }

    fn two_digits(&mut self, below: u32) -> Option<u32> {
        let digits = self
            .0
            .get(..2)
            .filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()))?;
        self.0 = &self.0[2..];
        digits.parse().ok().filter(|&number| number < below)
    }

    fn date(&mut self) -> Option<Date> {
        let first = self.digits();
        if first.len() == 8 && self.0.starts_with('T') {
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
        if !self.0.is_empty() {
            self.eat("Tt ,_")?;
            self.0 = self.0.trim_start();
            time = self
                .time_of_day(true)
                .filter(|time| time.floor() <= 86_400)?;
        }
        if !self.0.is_empty() {
            zone = Some(self.zone().filter(|_| self.0.is_empty())?);
        }
        let midnight = day.and_time(NaiveTime::MIN).and_utc().timestamp();
        let midnight = midnight - i64::from(zone.unwrap_or(0));
        Some(Stamp {
            number: add(Decimal::new(midnight.into(), 0), time)?,
            kind: Kind::Date(zone),
        })
    }

    /// Two parts are hours and minutes after a date, and minutes and seconds otherwise.
    fn time_of_day(&mut self, dated: bool) -> Option<Decimal> {
        let first = self.digits();
        let (mut hours, minutes, seconds): (u32, _, _) = if self.eat(":").is_none() {
            let mut packed = Cursor(Some(first).filter(|_| dated && first.len() == 6)?);
            (
                packed.two_digits(25)?,
                packed.two_digits(60)?,
                packed.two_digits(60)?,
            )
        } else {
            let (first, second) = (first.parse().ok()?, self.two_digits(60)?);
            match self.eat(":") {
                Some(_) => (first, second, self.two_digits(60)?),
                None if dated && self.0.starts_with(['.', ',']) => return None,
                None if dated => (first, second, 0),
                None => (0, first, second),
            }
        };
        let fraction = self.eat(".,").map_or("", |_| self.digits());
        self.0 = self.0.trim_start();
        let half = |name: &&str| {
            self.0
                .get(..2)
                .is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        if let Some(afternoon) = ["am", "pm"].iter().position(half) {
            hours = Some(hours).filter(|hours| (1..=12).contains(hours))? % 12;
            hours += 12 * afternoon as u32;
            self.0 = self.0[2..].trim_start();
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
            "Z" | "z" | "UTC" | "GMT" if self.0.is_empty() => return Some(0),
            "" | "UTC" | "GMT" => {}
            _ => return None,
        }
        let sign = if self.eat("+-−")? == '+' { 1 } else { -1 };
        let hours = self.two_digits(24)?;
        self.eat(":");
        let minutes = if self.0.is_empty() {
            0
        } else {
            self.two_digits(60)?
        };
        Some(sign * (hours * 3600 + minutes * 60) as i32)
    }
}
