//! Finds a log's format from its first lines.

use super::lines::{self, Lines};
use super::{Error, Format, Options, is_filler, json, table, text, vcd};

/// Skips blank lines, and waits for the first line that is no comment.
pub fn await_content(lines: &mut Lines) -> Result<(), Error> {
    // An array may be a single line of any length.
    if json::opens_array(lines.unread_bytes()) {
        return Ok(());
    }
    loop {
        let Some((_, bytes)) = lines.wait()? else {
            return Err(Error::whole("the log is empty"));
        };
        if !is_filler(&lines::text(&bytes)) {
            lines.unread();
            break;
        }
    }
    while lines.ahead().all(|line| is_remark(&lines::text(line))) && lines.look_further()? {}
    Ok(())
}

fn is_remark(line: &str) -> bool {
    is_filler(line) || json::is_comment(line) || line.starts_with("META ")
}

pub fn format(lines: &mut Lines, wanted: &[String], options: &Options) -> Result<Format, Error> {
    if let Some(chosen) = options.format {
        return Ok(chosen);
    }
    let first = lines.ahead().map(lines::text).find(|line| !is_remark(line));
    Ok(match first.as_deref().unwrap_or_default() {
        _ if options.time_pattern.is_some() => Format::Text,
        _ if json::opens_array(lines.unread_bytes()) => Format::Jsonl,
        line if vcd::opens_with(line) => Format::Vcd,
        line if json::opens_with(line) => Format::Jsonl,
        _ if options.asks_for_table() => Format::Csv,
        _ => table_or_text(lines, wanted, options)?,
    })
}

impl Options {
    fn asks_for_table(&self) -> bool {
        !self.columns.is_empty() || self.time_column.is_some() || self.event_column.is_some()
    }
}

/// Both may start with any noise, and `0.5 INFO req` may be a row or a message. So a header
/// decides. A pipe is read only until its first row or message.
fn table_or_text(lines: &mut Lines, wanted: &[String], options: &Options) -> Result<Format, Error> {
    let has_patterns = !options.matches.is_empty();
    loop {
        let message = text::first_message(lines, has_patterns, options);
        let has_rows = message.is_none() && lines.ahead().any(table::is_row_of_values);
        if has_rows && !has_patterns || table::has_header(lines, message, wanted, options) {
            return Ok(Format::Csv);
        }
        if message.is_some() {
            return Ok(Format::Text);
        }
        if has_rows || !lines.look_further()? {
            return Ok(if has_patterns {
                Format::Text
            } else {
                Format::Csv
            });
        }
    }
}
