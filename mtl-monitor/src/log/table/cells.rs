//! Cuts a row into cells.
//!
//! Not the `csv` crate's job here: the separator is found late, rows have a length limit, a quote
//! may follow a space, and a stray quote must be an error instead of swallowing rows.

use crate::log::lines::text;
use std::ops::Range;

/// Stands for any run of spaces and tabs.
pub const SPACES: u8 = b' ';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Broken {
    /// The row goes on in the next line.
    OpenQuote,
    TextAfterQuote,
}

/// The places of a row's cells, without their quotes and the space around them.
#[derive(Default)]
pub struct Cells(pub Vec<Range<usize>>);

impl Cells {
    #[inline]
    pub fn split(&mut self, row: &[u8], separator: u8) -> Result<(), Broken> {
        self.0.clear();
        let mut start = 0;
        for (at, &byte) in row.iter().enumerate() {
            if byte == separator && separator != SPACES {
                self.0.push(start..at);
                start = at + 1;
            } else if byte <= b'"' {
                return self.split_with_care(row, separator, start);
            }
        }
        self.0.push(start..row.len());
        Ok(())
    }

    /// Goes on from the first cell that may have spaces or quotes.
    fn split_with_care(&mut self, row: &[u8], separator: u8, mut at: usize) -> Result<(), Broken> {
        let is_padding = |byte: u8| byte == b' ' || (byte == b'\t' && separator != b'\t');
        let separates = |byte: u8| byte == separator || (separator == SPACES && byte == b'\t');
        let skip_padding =
            |from: usize| from + row[from..].iter().take_while(|&&it| is_padding(it)).count();

        loop {
            let start = skip_padding(at);
            if row.get(start) == Some(&b'"') {
                let close = closing_quote(row, start + 1).ok_or(Broken::OpenQuote)?;
                self.0.push(start + 1..close);
                at = if separator == SPACES {
                    close + 1
                } else {
                    skip_padding(close + 1)
                };
                if at < row.len() && !separates(row[at]) {
                    return Err(Broken::TextAfterQuote);
                }
            } else {
                at = start
                    + row[start..]
                        .iter()
                        .take_while(|&&byte| !separates(byte))
                        .count();
                self.0
                    .push(start..start + row[start..at].trim_ascii_end().len());
            }
            if at == row.len() {
                return Ok(());
            }
            at += 1;
        }
    }
}

fn closing_quote(row: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let quote = from + memchr::memchr(b'"', &row[from..])?;
        if row.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// Whether a line that starts inside quotes leaves them.
pub fn closes_quote(line: &[u8]) -> bool {
    closing_quote(line, 0).is_some()
}

/// The text of each cell, without the empty ones at the end.
pub fn texts(row: &[u8], separator: u8) -> Option<Vec<String>> {
    let mut cells = Cells::default();
    cells.split(row, separator).ok()?;
    let unescaped = |cell: Range<usize>| text(&row[cell]).replace("\"\"", "\"");
    let mut texts: Vec<_> = cells.0.into_iter().map(unescaped).collect();
    texts.truncate(
        texts
            .iter()
            .rposition(|it| !it.is_empty())
            .map_or(0, |last| last + 1),
    );
    Some(texts)
}
