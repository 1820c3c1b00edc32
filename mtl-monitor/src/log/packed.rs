//! Dates and times of day that are written as bare digits, and so pass for counts.
//!
//! From `095959` to `100001` is two seconds, not 4,042. Nothing proves which is meant, so they are
//! refused with the format that reads them.

use super::names::folded;
use chrono::format::{Parsed, StrftimeItems, parse};
use mtl_core::text::quoted;

/// Whether all the cells are so many digits, perhaps with a fraction, and are valid in the format.
fn all_fit(cells: &[&str], length: usize, format: &str) -> bool {
    let fits = |cell: &&str| {
        let whole = cell.split(['.', ',']).next().unwrap_or_default();
        // A spreadsheet drops the first zero of `095959`.
        let is_short = format.starts_with("%H") && whole.len() + 1 == length;
        let digits = if is_short {
            format!("0{whole}")
        } else {
            whole.into()
        };
        let mut parsed = Parsed::new();
        digits.len() == length
            && digits.bytes().all(|byte| byte.is_ascii_digit())
            && parse(&mut parsed, &digits, StrftimeItems::new(format)).is_ok()
            && (!format.starts_with("%Y") || matches!(&digits[..2], "19" | "20"))
    };
    !cells.is_empty() && cells.iter().all(fits)
}

/// Whether the times step from just below 60 to just above the next hundred, as `135958` and
/// `140001` do. A count in steps of ten does that too.
fn passes_a_minute(times: &[&str]) -> bool {
    let whole = |time: &&str| time.split(['.', ',']).next()?.parse::<u32>().ok();
    let times: Vec<_> = times.iter().filter_map(whole).collect();
    let leaps = |pair: &[u32]| {
        let is_next_minute = [1, 41].contains(&(pair[1] / 100).wrapping_sub(pair[0] / 100));
        is_next_minute && pair[0] % 100 >= 50 && pair[1] % 100 < 10
    };
    times.iter().all(|it| (100_000..240_000).contains(it))
        && times.iter().any(|it| it % 10 != 0)
        && times.windows(2).any(leaps)
}

/// Nobody pads a number that has an exponent, so `000001E5` is no 100,000.
fn refuse_hexadecimal(times: &[&str]) -> Result<(), String> {
    let is_padded_hex = |time: &&&str| {
        matches!(time.as_bytes(), [b'0', b'0'..=b'9', ..])
            && time.bytes().all(|byte| byte.is_ascii_hexdigit())
            && time.contains(['e', 'E'])
    };
    match times.iter().find(is_padded_hex) {
        Some(time) => Err(format!(
            "the time {} may be hexadecimal: pass `--time-format hex`, or `--time-format count`",
            quoted(time)
        )),
        None => Ok(()),
    }
}

/// Judges the first `times` of the column `name`, and the first `date` beside them.
pub fn refuse(name: &str, times: &[&str], date: Option<&str>) -> Result<(), String> {
    let Some(first) = times.first() else {
        return Ok(());
    };
    refuse_hexadecimal(times)?;
    let name = folded(name);
    let is_padded = first.starts_with('0');
    // A padded count starts near 0, so its first two digits are zeros too.
    let may_be_of_day = date.is_some()
        || ["utc", "hhmm"].iter().any(|it| name.contains(it))
        || is_padded && !first.starts_with("00")
        || passes_a_minute(times);
    let forms = [
        (6, "%H%M%S", may_be_of_day),
        (9, "%H%M%S%3f", may_be_of_day),
        (4, "%H%M", date.is_some() && is_padded && first.len() == 4),
        (8, "%Y%m%d", name.contains("date")),
        (6, "%y%m%d", name.contains("date")),
        (12, "%Y%m%d%H%M", true),
        (12, "%y%m%d%H%M%S", true),
        (14, "%Y%m%d%H%M%S", true),
        (17, "%Y%m%d%H%M%S%3f", true),
    ];
    let mut likely = forms.iter().filter(|(_, _, is_likely)| *is_likely);
    let Some((_, format, _)) = likely.find(|(length, format, _)| all_fit(times, *length, format))
    else {
        return Ok(());
    };
    let fraction = if first.contains('.') { "%.f" } else { "" };
    let (day, order) = match date.filter(|_| format.starts_with("%H")) {
        Some(date) if all_fit(&[date], 8, "%Y%m%d") => ("%Y%m%d ", ""),
        Some(date) if date.len() == 6 => ("%y%m%d ", " with the date's fields in their order"),
        _ => ("", ""),
    };
    Err(format!(
        "the time {} may be a date or a time of day without its separators: pass `--time-format \
         '{day}{format}{fraction}'`{order}, or `--time-format count`",
        quoted(first)
    ))
}
