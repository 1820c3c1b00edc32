//! Finds the unit of a table's times: in the header, in a row of units, or in a sample rate.

use super::cells::texts;
use super::header::Header;
use super::{is_rule, is_time, is_value, uncommented};
use crate::log::lines::{Lines, text};
use crate::log::names::{declared_by, folded, split_bracket};
use crate::log::signals::{Signals, Word};
use crate::log::time::Declared;
use crate::log::{Error, is_filler};
use mtl_core::decimal::Decimal;

/// Leaves `lines` above the first row of data, and tells the signals of their own units.
pub fn of_time(
    lines: &mut Lines,
    header: &Header,
    signals: &mut Signals,
) -> Result<Declared, Error> {
    let (below, remarks) = take_row(lines, header)?;
    for &(signal, column) in &header.binding.columns {
        signals.describe(signal, &header.names[column]);
        let remark = remarks.get(column).map_or("", String::as_str);
        signals.describe_cells(
            signal,
            split_bracket(remark).map_or(remark, |(_, unit)| unit),
        );
    }
    if header.layout.axis.is_some() {
        return Ok(Declared::Period(Decimal::ONE));
    }
    let Some(time) = header.binding.time else {
        return Ok(header.sampling.clone());
    };
    let name = &header.names[time];
    match (declared_by(name, header.line), below) {
        (Declared::Period(above), Declared::Period(below)) if above != below => Err(Error::at(
            header.line,
            "the header and the row below it give the time different units",
        )),
        (Declared::Nothing, Declared::Nothing) if folded(name).contains("sample") => {
            Ok(header.sampling.clone())
        }
        (Declared::Nothing, Declared::Nothing) => Ok(header.time_unit.clone()),
        (Declared::Nothing, below) => Ok(below),
        (above, _) => Ok(above),
    }
}

/// What the row of units says of the time, and its cells.
fn take_row(lines: &mut Lines, header: &Header) -> Result<(Declared, Vec<String>), Error> {
    while let Some((number, bytes)) = lines.wait()? {
        let line = text(&bytes);
        let is_comment = uncommented(&line).is_some() && !bytes.contains(&header.separator);
        if is_filler(&line) || is_rule(&line) || is_comment && header.names.len() > 1 {
            continue;
        }
        let is_row = bytes.contains(&header.separator) || header.names.len() == 1;
        let may_be_units = is_row && uncommented(&line).is_none() && header.may_have_units;
        let cells = texts(&bytes, header.separator).filter(|_| may_be_units);
        let declared = cells.and_then(|mut cells| {
            // Vivado's logic analyser gives each column's radix here.
            if let Some(radix) = cells.first()?.strip_prefix("Radix - ") {
                cells[0] = radix.into();
                return Some((Declared::Nothing, cells));
            }
            Some((read_row(&cells, number, header)?, cells))
        });
        if declared.is_none() {
            lines.unread();
        }
        return Ok(declared.unwrap_or_default());
    }
    Ok(Default::default())
}

/// What a row of units says of the time. A malformed row of data must not pass for one.
fn read_row(cells: &[String], line: u64, header: &Header) -> Option<Declared> {
    if cells.is_empty() || cells.iter().any(|cell| is_value(cell) || is_time(cell)) {
        return None;
    }
    // `H` and `N` are units too, but not in every column that is read.
    let read = header
        .binding
        .columns
        .iter()
        .filter_map(|&(_, column)| cells.get(column));
    let mut read = read
        .filter(|cell| !matches!(cell.as_str(), "" | "-"))
        .peekable();
    let has_values = read.peek().is_some() && read.all(|cell| Word::of(cell).is_some());
    let time = header.binding.time;
    let cell = time
        .and_then(|time| cells.get(time))
        .map_or("", String::as_str);
    let declared = Declared::by_unit(split_bracket(cell).map_or(cell, |(_, unit)| unit), line);
    // Where the time has no unit, only other columns can tell, and names of events cannot.
    let is_known = match cell {
        "" | "-" => time.is_some() && header.binding.event_column.is_none() && !has_values,
        _ => !matches!(declared, Declared::Unknown(..)),
    };
    let is_unit = |(column, cell): (usize, &String)| {
        let common = ["", "-", "v", "mv", "volt", "volts", "logic", "bool"];
        Some(column) == time
            || split_bracket(cell).is_some()
            || common.contains(&&*cell.to_lowercase())
    };
    (is_known || cells.iter().enumerate().all(is_unit)).then_some(declared)
}
