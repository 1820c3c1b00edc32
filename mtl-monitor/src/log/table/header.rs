//! Finds the row that names the columns, below any titles and comments.
//!
//! Every line is tried with every separator. The search ends at the first line that has all that
//! the formula needs, or else at the first row of data, so a pipe is never read far ahead.

use super::cells::{SPACES, texts};
use super::preamble::Preamble;
use super::{is_time, is_value, uncommented};
use crate::log::binding::{Binding, no_time};
use crate::log::lines::{Lines, MAX_LINE_BYTES, text};
use crate::log::names::{Likeness, listed, time_likeness};
use crate::log::time::Declared;
use crate::log::{Error, Options, is_filler};
use mtl_core::text::quoted;
use std::cmp::Reverse;

/// How many lines may stand above the first row of data.
const MAX_PREAMBLE_LINES: usize = 1000;
const SEPARATORS: [u8; 5] = [b',', b';', b'\t', b'|', SPACES];

pub struct Header {
    pub line: u64,
    pub separator: u8,
    pub names: Vec<String>,
    pub binding: Binding,
    /// The time between rows, by `--rate` or the lines above.
    pub sampling: Declared,
    /// The unit of time that the lines above give.
    pub time_unit: Declared,
}

/// How likely a line is to be the header: the names found in it, whether it is no comment, whether
/// it has a table's separator, and how plainly it names the time.
type Score = (usize, bool, bool, Option<Reverse<Likeness>>);

/// A line that may be the header.
struct Candidate {
    line: u64,
    separator: u8,
    names: Vec<String>,
    binding: Result<Binding, String>,
    commented: bool,
}

impl Candidate {
    fn score(&self, wanted: usize) -> Score {
        let found = self.binding.as_ref().map_or(wanted.max(1), |it| {
            let events = usize::from(it.event_column.is_some());
            it.columns.len() + usize::from(it.time.is_some()) + events
        });
        let is_table = self.names.len() > 1 && self.separator != SPACES;
        let likeness = self
            .names
            .iter()
            .filter_map(|name| time_likeness(name))
            .min();
        (found, !self.commented, is_table, likeness.map(Reverse))
    }

    /// `Time,12:00:00` is a remark, and a title may well have the words `time` and `req`.
    fn is_certain(&self) -> bool {
        let Ok(Binding {
            time: Some(time),
            columns,
            unbound,
            event_column,
            ..
        }) = &self.binding
        else {
            return false;
        };
        let remark = columns.is_empty() && self.names.get(time + 1).is_some_and(|it| is_time(it));
        let prose = self.commented || self.separator == SPACES;
        (unbound.is_empty() || event_column.is_some()) && !remark && !prose
    }

    /// Whether this line is a row of data below the candidate.
    fn heads(&self, line: &[u8]) -> bool {
        let cells = texts(line, self.separator).unwrap_or_default();
        let fits = cells.len() == self.names.len();
        match self.binding.as_ref().ok().and_then(|binding| binding.time) {
            Some(time) => fits && cells.get(time).is_some_and(|cell| is_time(cell)),
            None => fits && is_data(&cells),
        }
    }
}

fn is_data(cells: &[String]) -> bool {
    cells
        .first()
        .is_some_and(|cell| is_value(cell) || is_time(cell))
}

struct Search<'a> {
    wanted: &'a [String],
    options: &'a Options,
    preamble: Preamble,
    best: Option<Candidate>,
}

impl Search<'_> {
    fn candidate(
        &self,
        line: u64,
        separator: u8,
        mut names: Vec<String>,
        commented: bool,
    ) -> Candidate {
        self.preamble.name_channels(&mut names);
        let binding = Binding::new(&names, self.wanted, self.options);
        Candidate {
            line,
            separator,
            names,
            binding,
            commented,
        }
    }

    /// The likeliest way to read a line as a header.
    fn read(&self, line: u64, bytes: &[u8], commented: bool) -> Option<Candidate> {
        let allowed = self
            .preamble
            .separator
            .as_ref()
            .map_or(&SEPARATORS[..], std::slice::from_ref);
        let split =
            |&separator| Some(self.candidate(line, separator, texts(bytes, separator)?, commented));
        let candidates = allowed
            .iter()
            .rev()
            .filter_map(split)
            .filter(|it| !it.names.is_empty());
        candidates.max_by_key(|it| self.score(it))
    }

    fn score(&self, candidate: &Candidate) -> Score {
        candidate.score(self.wanted.len())
    }

    /// Leaves a bookmark below the best candidate, so that no line there is lost to the search.
    fn run(&mut self, lines: &mut Lines) -> Result<(), Error> {
        let mut length = 0;
        for _ in 0..MAX_PREAMBLE_LINES {
            let Some((number, bytes)) = lines.wait()?.filter(|_| length <= MAX_LINE_BYTES) else {
                break;
            };
            length += bytes.len();
            let line = text(&bytes);
            let remark = uncommented(&line);
            let had_channels = !self.preamble.channels.is_empty();
            if self.preamble.read(&line, number, self.options.decimal) {
                if !had_channels && !self.preamble.channels.is_empty() {
                    self.best =
                        Some(self.candidate(number, b',', self.preamble.channels.clone(), true));
                }
                if self.best.as_ref().is_some_and(|best| best.commented) {
                    lines.bookmark();
                }
                continue;
            }
            // `#` and `;` may also be the name of a first column, or end a nameless one.
            let whole = self.read(number, &bytes, false).filter(|it| {
                remark.is_none() || (it.separator != SPACES && it.names[0].len() <= 1)
            });
            let candidate = whole.or_else(|| self.read(number, remark?.as_bytes(), true));
            let Some(candidate) = candidate.filter(|_| !is_filler(&line)) else {
                continue;
            };
            let (score, is_certain) = (self.score(&candidate), candidate.is_certain());
            let best_score = self
                .best
                .as_ref()
                .map(|best| self.score(best))
                .unwrap_or_default();
            // A row of an event log may well have one of the formula's names.
            let may_be_data =
                !candidate.commented && !is_certain && (best_score.0 > 0 || score.0 == 0);
            if may_be_data && self.best.as_ref().is_some_and(|best| best.heads(&bytes)) {
                break;
            }
            if is_certain || score >= best_score {
                self.best = Some(candidate);
                lines.bookmark();
            }
            if is_certain {
                break;
            }
        }
        Ok(())
    }
}

impl Header {
    pub fn find(lines: &mut Lines, wanted: &[String], options: &Options) -> Result<Self, Error> {
        let mut search = Search {
            wanted,
            options,
            preamble: Preamble::default(),
            best: None,
        };
        search.run(lines)?;
        lines.rewind();
        let Some(Candidate {
            line,
            separator,
            names,
            binding,
            ..
        }) = search.best
        else {
            return Err(Error::whole(
                "no line names the columns, as `time,req,ack` would",
            ));
        };
        let refuse = |message| Err(Error::at(line, message));
        let binding = binding.map_err(|message| Error::at(line, message))?;
        let sampling = options
            .rate
            .map_or(search.preamble.sampling(), Declared::Rate);
        let sampled = sampling != Declared::Nothing;
        if binding.time.is_none() && binding.columns.is_empty() && is_data(&names) {
            return refuse("the log has no header: add a first line that names the columns, such as `time,req,ack`".into());
        }
        if binding.time.is_none() && (!sampled || options.time_column.is_some()) {
            return refuse(no_time(&names, options, "column"));
        }
        if !binding.unbound.is_empty() && binding.event_column.is_none() {
            let absent = listed(binding.unbound.iter().map(|&signal| &wanted[signal]));
            let has = listed(&names);
            return refuse(match &options.event_column {
                Some(name) => format!("there is no column {}: the columns are {has}", quoted(name)),
                None => format!(
                    "there is no column for {absent}: the columns are {has}. If one of them names \
                     events, pass `--event-column NAME`"
                ),
            });
        }
        Ok(Self {
            line,
            separator,
            names,
            binding,
            sampling,
            time_unit: search.preamble.time_unit,
        })
    }
}
