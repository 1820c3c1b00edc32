//! The ways in which loggers write a time, beside those that tables have too.

use crate::log::calendar;
use crate::log::lines::text;
use crate::log::stamp::{Kind, Stamp};
use crate::log::time::Times;
use chrono::NaiveDate;
use mtl_core::decimal::Decimal;

/// Reads the time of a line.
#[inline]
pub fn read(time: &[u8], times: &mut Times) -> Result<Stamp, String> {
    if times.has_format() {
        return times.read(time);
    }
    if let Some(number) = clock_face(time) {
        let kind = Kind::TimeOfDay;
        return Ok(Stamp { number, kind });
    }
    if let Some(stamp) = iso_date(time) {
        return Ok(stamp);
    }
    if !time.contains(&b':') {
        return times.read(time);
    }
    let mut date = text(time).into_owned();
    // ESP-IDF leaves out the century, and Zephyr puts a comma before the microseconds.
    if matches!(time, [_, _, b'-', _, _, b'-', _, _, b' ', ..]) {
        date.insert_str(0, "20");
    }
    if let [.., b'.', _, _, _, b',', _, _, _] = time {
        date.retain(|c| c != ',');
    }
    times.read_text(&date)
}

/// Reads the common `2026-01-30T14:06:09.197Z` quickly, and leaves the other forms.
fn iso_date(time: &[u8]) -> Option<Stamp> {
    let (date, rest) = time.split_at_checked("2026-01-30T".len())?;
    let [y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, b'T' | b' '] = *date else {
        return None;
    };
    let (face, zone) = rest
        .strip_suffix(b"Z")
        .map_or((rest, None), |face| (face, Some(0)));
    let [year, month, day] = [&[y1, y2, y3, y4][..], &[m1, m2], &[d1, d2]].map(number);
    let day = NaiveDate::from_ymd_opt(year? as i32, month? as u32, day? as u32)?;
    let is_within_day = matches!(
        face,
        [b'0' | b'1', _, b':', _, _, b':', _, _, ..]
            | [b'2', b'0'..=b'3', b':', _, _, b':', _, _, ..]
    );
    let seconds = clock_face(face).filter(|_| is_within_day && face.get(8) != Some(&b':'))?;
    calendar::on_day(day, seconds, zone)
}

/// At most nine digits, which cannot overflow even as days with nine decimal places.
#[inline]
fn number(digits: &[u8]) -> Option<u64> {
    let add = |sum: u64, digit: &u8| {
        digit
            .is_ascii_digit()
            .then(|| sum * 10 + u64::from(digit - b'0'))
    };
    (1..=9)
        .contains(&digits.len())
        .then(|| digits.iter().try_fold(0, add))?
}

/// The seconds in `01:02:03.456`, in Zephyr's `01:02:03.456,789` and in defmt's `4:01:02:03`,
/// which starts with days. Hours have no limit, since they count from the device's start.
fn clock_face(time: &[u8]) -> Option<Decimal> {
    let mark = time.iter().position(|it| matches!(it, b'.' | b','));
    let (whole, fraction) = time.split_at(mark.unwrap_or(time.len()));
    let [head @ .., b':', m1, m2, b':', s1, s2] = whole else {
        return None;
    };
    let sixtieths = |digits: [u8; 2]| number(&digits).filter(|&it| it < 60);
    let hours = match head {
        [days @ .., b':', h1, h2] => number(days)? * 24 + number(&[*h1, *h2])?,
        hours => number(hours)?,
    };
    let seconds = (hours * 60 + sixtieths([*m1, *m2])?) * 60 + sixtieths([*s1, *s2])?;
    let (fraction, places) = match fraction {
        [] => (0, 0),
        [b'.', a, b, c, b',', d, e, f] => (number(&[*a, *b, *c, *d, *e, *f])?, 6),
        [_, digits @ ..] => (number(digits)?, digits.len() as u32),
    };
    let mantissa = i128::from(seconds) * i128::from(10u32.pow(places)) + i128::from(fraction);
    Some(Decimal::new(mantissa, -(places as i16)))
}
