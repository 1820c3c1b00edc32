//! The tables of oscilloscopes, whose first row does not simply name the columns.
//!
//! ```text
//! X,CH1,                  X,CH1,Start,Increment,        CH1V,t0 = -1e-3, tInc = 1e-6,
//! Second,Volt,            Sequence,Volt,-1e-3,1e-6,     0.1,,
//! -1e-3,0.1,              0,0.1,
//!
//! Record Length,2500,,-0.001000,0.1,
//! Source,CH1,,-0.000999,3.3,
//! ```
//!
//! The first three are Rigol's. Tektronix puts its settings beside the data.

use super::cells::texts;
use super::is_value;
use crate::log::Error;
use crate::log::lines::Lines;
use crate::log::names::{Directory, folded, split_bracket, time_likeness};
use crate::log::number::{Mark, Numbers, add};
use crate::log::time::{self, unit_seconds};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// Tektronix's settings take this many rows.
const SETTING_ROWS: usize = 18;

/// The times of evenly spaced samples, in seconds.
#[derive(Clone, Copy)]
pub struct Axis {
    start: Decimal,
    step: Decimal,
}

impl Axis {
    pub fn time_of(self, sample: Decimal) -> Result<Decimal, String> {
        let time = sample
            .checked_mul(self.step)
            .and_then(|it| add(self.start, it));
        time.ok_or_else(|| format!("the time of sample {sample} has more than 38 digits"))
    }
}

/// How a table differs from a plain one.
#[derive(Clone, Default)]
pub struct Layout {
    /// If there is one, the time column numbers the samples, or else the rows do.
    pub axis: Option<Axis>,
    /// Further time columns, each for the channel beside it. They must all agree.
    pub twins: Vec<usize>,
}

/// An oscilloscope's table.
pub struct Scope {
    pub separator: u8,
    pub names: Vec<String>,
    pub layout: Layout,
}

/// `CH1` for `CH1`, `CH 1 (V)`, `CH1V` and `Channel 1`.
pub fn channel(name: &str) -> Option<String> {
    let name = folded(split_bracket(name).map_or(name, |(stem, _)| stem)).replace('_', "");
    let rest = name.strip_prefix("channel").or(name.strip_prefix("ch"))?;
    let digits = rest.trim_end_matches(['v', 'a']);
    digits.parse::<u8>().ok().map(|it| format!("CH{it}"))
}

/// Gives a channel the formula's name for it, if no column has that name.
pub fn respell_channels(names: &mut [String], wanted: &[String]) {
    for name in wanted {
        let Some(own) = channel(name) else { continue };
        let is_free = |it: &String| !wanted.iter().any(|other| folded(other) == folded(it));
        if Directory::of(&*names).find(name, wanted).is_empty() {
            let same = names
                .iter_mut()
                .filter(|it| channel(it).as_ref() == Some(&own));
            same.filter(|it| is_free(it))
                .for_each(|it| it.clone_from(name));
        }
    }
}

/// Reads the line that `lines` gave last as the start of an oscilloscope's table. If it is one,
/// `lines` is left above the row of units, or else above the first row of data.
///
/// A log that `is_sampled` at a known rate needs no time column.
pub fn recognise(
    line: &[u8],
    number: u64,
    lines: &mut Lines,
    wanted: &[String],
    is_sampled: bool,
) -> Result<Option<Scope>, Error> {
    for separator in [b';', b'\t', b','] {
        let Some(mut names) = texts(line, separator).filter(|cells| cells.len() > 1) else {
            continue;
        };
        let mut layout = Layout::default();
        let is_scope = if has_settings_beside(&names) {
            lines.unread();
            (names, layout) = name_by_settings(lines, names.len(), separator, wanted)?;
            true
        } else {
            take_increment(&mut names, &mut layout, lines, separator, number)?
                || take_time_settings(&mut names, &mut layout)
                    .map_err(|it| Error::at(number, it))?
                || !is_sampled && name_time(&mut names, lines, separator, wanted)?
                || take_twins(&mut names, &mut layout)
        };
        if is_scope {
            return Ok(Some(Scope {
                separator,
                names,
                layout,
            }));
        }
    }
    Ok(None)
}

/// The cells of the next line that is not blank, which is left unread.
fn peek(lines: &mut Lines, separator: u8) -> Result<Vec<String>, Error> {
    loop {
        let cells_of = |row| texts(row, separator).filter(|cells| !cells.is_empty());
        if let Some(cells) = lines.ahead().find_map(cells_of) {
            return Ok(cells);
        }
        if !lines.look_further()? {
            return Ok(Vec::new());
        }
    }
}

fn axis(start: &str, step: &str) -> Result<Axis, String> {
    let numbers = |text: &str| Numbers {
        settled: None,
        customary: Some(if text.contains(',') {
            Mark::Comma
        } else {
            Mark::Point
        }),
    };
    let (start, step) = (start.trim(), step.trim());
    let read = numbers(start).read(start.trim_end_matches('s')).ok();
    let start = read.ok_or_else(|| format!("the start {} is no time", quoted(start)))?;
    let read = time::period(step, numbers(step));
    let step =
        read.ok_or_else(|| format!("the increment {} is no length of time", quoted(step)))?;
    Ok(Axis { start, step })
}

/// `X,CH1,Start,Increment`, whose last two names stand above settings, not above columns.
fn take_increment(
    names: &mut Vec<String>,
    layout: &mut Layout,
    lines: &mut Lines,
    separator: u8,
    number: u64,
) -> Result<bool, Error> {
    let width = names.len() - 2;
    if width == 0 || folded(&names[width]) != "start" || folded(&names[width + 1]) != "increment" {
        return Ok(false);
    }
    let below = peek(lines, separator)?;
    if below.len() != names.len() || is_value(&below[0]) {
        return Ok(false);
    }
    names.truncate(width);
    if unit_seconds(&below[0]).is_some() {
        names[0] = format!("time ({})", below[0]);
    } else {
        let read = axis(&below[width], &below[width + 1]);
        layout.axis = Some(read.map_err(|cause| Error::at(number + 1, cause))?);
        if folded(&below[0]) == "sequence" {
            names[0] = "time".into();
        }
    }
    while let Some((_, line)) = lines.wait()? {
        if texts(&line, separator).as_ref() == Some(&below) {
            break;
        }
    }
    Ok(true)
}

/// `CH1V,t0 = -1e-3, tInc = 1e-6`, which may also have a column of times.
fn take_time_settings(names: &mut Vec<String>, layout: &mut Layout) -> Result<bool, String> {
    let setting = |cell: &str, key: &str| {
        let (name, value) = cell.split_once('=')?;
        (folded(name) == key).then(|| value.to_owned())
    };
    let [columns @ .., start, step] = &names[..] else {
        return Ok(false);
    };
    let (Some(start), Some(step)) = (setting(start, "t0"), setting(step, "tinc")) else {
        return Ok(false);
    };
    if columns.iter().all(|name| time_likeness(name).is_none()) {
        layout.axis = Some(axis(&start, &step)?);
    }
    names.truncate(names.len() - 2);
    Ok(true)
}

/// `X,CH1` and `,CH1`, whose first column is the time.
fn name_time(
    names: &mut [String],
    lines: &mut Lines,
    separator: u8,
    wanted: &[String],
) -> Result<bool, Error> {
    let is_nameless = matches!(names[0].as_str(), "X" | "x" | "");
    if !is_nameless
        || names
            .iter()
            .any(|it| time_likeness(it).is_some() || is_value(it))
    {
        return Ok(false);
    }
    let below = peek(lines, separator)?;
    // If the formula says `Volt`, the row of units is its header.
    if wanted
        .iter()
        .any(|it| below.contains(it) && !names.contains(it))
    {
        return Ok(false);
    }
    let has_unit = below.first().is_some_and(|it| unit_seconds(it).is_some());
    let is_channel = |name: &String| channel(name).is_some();
    if has_unit && below.len() == names.len() && !below.iter().any(|it| is_value(it)) {
        names[0] = "time".into();
    } else if !names[0].is_empty() && names[1..].iter().all(is_channel) {
        let has_volts = names[1..].iter().all(|name| split_bracket(name).is_some());
        names[0] = if has_volts { "time (s)" } else { "time" }.into();
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// `TIME,CH1,,TIME,CH2`.
fn take_twins(names: &mut [String], layout: &mut Layout) -> bool {
    let is_twin = |&at: &usize| names[at] == names[0] && names[at - 1].is_empty();
    if time_likeness(&names[0]).is_some() {
        layout.twins = (1..names.len()).filter(is_twin).collect();
    }
    layout.twins.iter().for_each(|&twin| names[twin].clear());
    !layout.twins.is_empty()
}

/// The first column of each channel's five: a setting, its value and unit, the time, the sample.
fn groups(first_row: &[String]) -> impl Iterator<Item = usize> {
    let starts = |&at: &usize| match &first_row[at..] {
        [setting, _, unit, time, sample, ..] => {
            folded(setting) == "record_length"
                && !is_value(unit)
                && is_value(time)
                && is_value(sample)
        }
        _ => false,
    };
    (0..first_row.len()).filter(starts)
}

fn has_settings_beside(cells: &[String]) -> bool {
    groups(cells).next() == Some(0)
}

fn name_by_settings(
    lines: &mut Lines,
    width: usize,
    separator: u8,
    wanted: &[String],
) -> Result<(Vec<String>, Layout), Error> {
    let rows = |lines: &Lines| -> Vec<_> {
        let rows = lines.ahead().filter_map(|row| texts(row, separator));
        rows.filter(|it| !it.is_empty())
            .take(SETTING_ROWS)
            .collect()
    };
    while rows(lines).len() < SETTING_ROWS && lines.look_further()? {}
    let rows = rows(lines);
    let setting = |group: usize, name: &str| {
        let is_it = |row: &&Vec<String>| row.get(group).is_some_and(|it| folded(it) == name);
        rows.iter().find(is_it)?.get(group + 1).cloned()
    };
    let groups: Vec<_> = groups(&rows[0]).collect();
    // Some models do not say which channel they saved.
    let nameless = match (&groups[..], wanted.iter().find(|it| channel(it).is_some())) {
        ([_], Some(name)) => name,
        _ => "value",
    };
    let mut names = vec![String::new(); width];
    for &group in &groups {
        names[group + 4] = setting(group, "source").unwrap_or_else(|| nameless.into());
    }
    let unit = setting(0, "horizontal_units").unwrap_or_else(|| "s".into());
    names[3] = format!("time ({unit})");
    let twins = groups[1..].iter().map(|group| group + 3).collect();
    Ok((names, Layout { axis: None, twins }))
}
