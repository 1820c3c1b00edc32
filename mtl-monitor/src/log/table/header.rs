//! Finds the row that names the columns, below any titles and comments.
//!
//! Every line is tried with every separator. The search ends at the first line that has all that
//! the formula needs, or else at the first row of data, so a pipe is never read far ahead.

use super::cells::{SPACES, texts};
use super::preamble::Preamble;
use super::scopes::{self, Layout};
use super::{is_row_of_values, is_time, is_value, uncommented};
use crate::log::binding::{Binding, no_time};
use crate::log::lines::{Lines, MAX_LINE_BYTES, text};
use crate::log::names::{Likeness, listed, time_likeness};
use crate::log::signals::Signals;
use crate::log::time::Declared;
use crate::log::{Error, Options, is_filler};
use mtl_core::text::quoted;
use std::cmp::Reverse;

/// How many lines may stand above the first row of data.
const MAX_PREAMBLE_LINES: usize = 1000;
/// How many lines are tried as a header to tell a table from a text log.
const MAX_LINES_TRIED: usize = 100;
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
    pub layout: Layout,
    /// Whether a row of units may follow.
    pub may_have_units: bool,
    /// Whether a logic analyser wrote it.
    pub is_from_analyser: bool,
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
    layout: Layout,
}

/// Whether the lines that have arrived hold a header with a row below it. Once a text log's first
/// `message` has come, only a header with all the wanted names counts.
pub fn has_header(
    lines: &Lines,
    message: Option<usize>,
    wanted: &[String],
    options: &Options,
) -> bool {
    let search = Search::new(wanted, options);
    let ahead = lines
        .ahead()
        .enumerate()
        .filter(|(_, line)| !is_filler(&text(line)));
    let ahead: Vec<_> = ahead.take(MAX_LINES_TRIED).collect();
    ahead.iter().enumerate().any(|(at, &(index, line))| {
        let line = text(line);
        let header = search.read(0, uncommented(&line).unwrap_or(&line).as_bytes(), false);
        header.is_some_and(|header| {
            let Ok(binding) = &header.binding else {
                return message.is_none();
            };
            let has_all = binding.unbound.is_empty() && !binding.columns.is_empty()
                || binding.event_column.is_some();
            let is_early = message.is_none_or(|first| index < first);
            let is_likely = match binding.time {
                Some(_) => is_early || header.is_certain() && has_all,
                None => is_early && has_all,
            };
            // A row of units or a rule may stand between them.
            let mut below = ahead[at + 1..].iter().take(3);
            is_likely && below.any(|(_, row)| header.heads(row))
        })
    })
}

impl<'a> Search<'a> {
    fn new(wanted: &'a [String], options: &'a Options) -> Self {
        Self {
            wanted,
            options,
            preamble: Preamble::default(),
            best: None,
            layout: Layout::default(),
        }
    }

    fn candidate(
        &self,
        line: u64,
        separator: u8,
        mut names: Vec<String>,
        commented: bool,
    ) -> Candidate {
        self.preamble.name_channels(&mut names);
        self.preamble.name_sources(&mut names, self.wanted);
        scopes::respell_channels(&mut names, self.wanted);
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

    /// Ends the search if this line starts an oscilloscope's table.
    fn take_scope(&mut self, line: &[u8], number: u64, lines: &mut Lines) -> Result<bool, Error> {
        if self.options.time_column.is_some() {
            return Ok(false);
        }
        let is_sampled =
            self.options.rate.is_some() || self.preamble.sampling() != Declared::Nothing;
        let Some(scope) = scopes::recognise(line, number, lines, self.wanted, is_sampled)? else {
            return Ok(false);
        };
        self.best = Some(self.candidate(number, scope.separator, scope.names, false));
        self.layout = scope.layout;
        lines.bookmark();
        Ok(true)
    }

    /// Takes the names from `--columns`, and stops above the first line with a value.
    fn take_given_names(&mut self, lines: &mut Lines) -> Result<(), Error> {
        let names = &self.options.columns;
        for _ in 0..MAX_PREAMBLE_LINES {
            let Some((number, bytes)) = lines.wait()? else {
                break;
            };
            let line = text(&bytes);
            if self.preamble.read(&line, number, self.options.decimal)
                || uncommented(&line).is_some()
            {
                continue;
            }
            // A comma may be a decimal mark, so it comes after the other signs.
            let fitting = [b';', b'\t', b'|', b',', SPACES].map(|separator| {
                let candidate = self.candidate(number, separator, names.clone(), false);
                let cells = texts(&bytes, separator)?;
                // The last cells of a row may be empty.
                let separators = bytes.iter().filter(|&&byte| byte == separator).count();
                let fits = cells.len() == names.len()
                    || separator != SPACES && separators + 1 == names.len();
                (fits && cells.iter().any(|it| is_value(it) || is_time(it))).then_some(candidate)
            });
            self.best = fitting.into_iter().flatten().next();
            if self.best.is_some() {
                lines.unread();
                lines.bookmark();
                return Ok(());
            }
            if is_row_of_values(&bytes) {
                let message = format!(
                    "the row does not have the {} cell(s) of `--columns`",
                    names.len()
                );
                return Err(Error::at(number, message));
            }
        }
        Err(Error::whole("the log has no row that fits `--columns`"))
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
            if (remark.is_none() || line.starts_with(';'))
                && self.take_scope(&bytes, number, lines)?
            {
                break;
            }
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
    pub fn find(lines: &mut Lines, signals: &Signals, options: &Options) -> Result<Self, Error> {
        let wanted = signals.names();
        let mut search = Search::new(wanted, options);
        match options.columns.is_empty() {
            true => search.run(lines)?,
            false => search.take_given_names(lines)?,
        }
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
        let sampled = sampling != Declared::Nothing || search.layout.axis.is_some();
        if binding.time.is_none() && binding.columns.is_empty() && is_data(&names) {
            return refuse(
                "the log has no header: name its columns, as in `--columns time,req,ack`. If its \
                 lines are messages, pass `--format text`"
                    .into(),
            );
        }
        if binding.time.is_none() && (!sampled || options.time_column.is_some()) {
            return refuse(no_time(&names, options, "column"));
        }
        if !binding.unbound.is_empty() && binding.event_column.is_none() {
            let absent = listed(binding.unbound.iter().map(|&signal| &wanted[signal]));
            let has = listed(&names);
            return refuse(match &options.event_column {
                Some(name) => format!("there is no column {}: the columns are {has}", quoted(name)),
                None if binding.unbound.iter().all(|&it| signals.may_be_text(it)) => format!(
                    "there is no column for {absent}: the columns are {has}. A value of an enum \
                     needs quotes, as in `state == \"Fault\"`, or a declaration"
                ),
                None => format!(
                    "there is no column for {absent}: the columns are {has}. If one of them names \
                     events, pass `--event-column NAME`"
                ),
            });
        }
        // A log with a sample rate needs its times only if it leaves samples out. Saleae and
        // Kingst name no rate: they write the first of these heads, and ScanaStudio the last.
        let is_from_analyser = !search.preamble.channels.is_empty()
            || sampling != Declared::Nothing && binding.time.is_some()
            || ["Time [s]", "Time[s]", "Times"].contains(&names[0].as_str());
        Ok(Self {
            may_have_units: options.columns.is_empty(),
            is_from_analyser,
            layout: search.layout,
            line,
            separator,
            names,
            binding,
            sampling,
            time_unit: search.preamble.time_unit,
        })
    }
}
