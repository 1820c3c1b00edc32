//! The regular expressions of `--match` and `--time-pattern`.
//!
//! The `regex` crate never backtracks: a search takes time in proportion to the line and to the
//! compiled pattern, and the size of both is limited.

use crate::log::Options;
use crate::log::lines::text;
use crate::log::names::without_sample;
use crate::log::number::Numbers;
use crate::log::signals::Signals;
use mtl_core::text::{printable, quoted};
use regex::bytes::{CaptureLocations, Regex, RegexBuilder};
use std::ops::Range;

/// The limit of a compiled pattern.
const MAX_PATTERN_BYTES: usize = 256 << 10;

pub struct Pattern {
    regex: Regex,
    groups: CaptureLocations,
}

/// Where a pattern matched.
struct Found {
    whole: Range<usize>,
    /// The first group that took part.
    group: Option<Range<usize>>,
}

impl Pattern {
    pub fn new(pattern: &str) -> Result<Self, String> {
        let build = |unicode| {
            (RegexBuilder::new(pattern).unicode(unicode))
                .size_limit(MAX_PATTERN_BYTES)
                .build()
        };
        // With Unicode, a single `\w` takes a fifth of the limit.
        let built = match build(true) {
            Err(too_big @ regex::Error::CompiledTooBig(_)) => build(false).or(Err(too_big)),
            built => built,
        };
        let regex = built.map_err(|error| {
            let cause = match error {
                regex::Error::CompiledTooBig(_) => format!(
                    "it takes more than the limit of {} KiB: use fewer or shorter repeats",
                    MAX_PATTERN_BYTES >> 10
                ),
                _ => printable(
                    error
                        .to_string()
                        .rsplit("error: ")
                        .next()
                        .unwrap_or_default(),
                ),
            };
            format!("the pattern {} is refused: {cause}", quoted(pattern))
        })?;
        Ok(Self {
            groups: regex.capture_locations(),
            regex,
        })
    }

    fn has_groups(&self) -> bool {
        self.groups.len() > 1
    }

    /// The first group, or else all that matches.
    pub fn time_in<'a>(&mut self, line: &'a [u8]) -> Option<&'a [u8]> {
        let found = self.find(line)?;
        Some(line[found.group.unwrap_or(found.whole)].trim_ascii())
    }

    fn find(&mut self, line: &[u8]) -> Option<Found> {
        let whole = self.regex.captures_read(&mut self.groups, line)?.range();
        let group = (1..self.groups.len()).find_map(|group| self.groups.get(group));
        let group = group.map(|(start, end)| start..end);
        Some(Found { whole, group })
    }
}

/// Whether a `--match` is about this name of the formula.
pub fn is_matched(name: &str, options: &Options) -> bool {
    options.matches.iter().any(|(it, _)| is_same(it, name))
}

fn is_same(option: &str, name: &str) -> bool {
    option == name || option == without_sample(name)
}

/// The signals that patterns give.
pub struct Patterns {
    /// Each signal with one of its patterns, in the order of the options.
    patterns: Vec<(usize, Pattern)>,
    /// The names in options that the formula does not have.
    unused: Vec<String>,
    numbers: Numbers,
}

impl Patterns {
    pub fn new(signals: &Signals, options: &Options) -> Result<Self, String> {
        let (mut patterns, mut unused) = (Vec::new(), Vec::new());
        for (name, written) in &options.matches {
            let names = signals.names().iter().enumerate();
            let named: Vec<_> = names.filter(|(_, it)| is_same(name, it)).collect();
            if named.is_empty() {
                Pattern::new(written)?;
                unused.push(name.clone());
            }
            for (signal, _) in named {
                let pattern = Pattern::new(written)?;
                if signals.needs_number_or_text(signal) && !pattern.has_groups() {
                    return Err(format!(
                        "{} needs a value, so its pattern needs a group, as in `T=(\\S+)`",
                        quoted(name)
                    ));
                }
                patterns.push((signal, pattern));
            }
        }
        Ok(Self {
            patterns,
            unused,
            numbers: Numbers::in_text(options.decimal),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    pub fn matches_any(&self, line: &[u8]) -> bool {
        (self.patterns.iter()).any(|(_, pattern)| pattern.regex.is_match(line))
    }

    /// Sets the signals whose patterns match, and says whether there were any.
    #[inline]
    pub fn read(&mut self, line: &[u8], signals: &mut Signals) -> Result<bool, String> {
        match self.is_empty() {
            true => Ok(false),
            false if line.is_ascii() => self.read_utf8(line, signals),
            false => self.read_utf8(text(line).as_bytes(), signals),
        }
    }

    fn read_utf8(&mut self, line: &[u8], signals: &mut Signals) -> Result<bool, String> {
        let mut any = false;
        for (signal, pattern) in &mut self.patterns {
            // Finding the groups is slower, and most lines do not match.
            if !pattern.regex.is_match(line) {
                continue;
            }
            any = true;
            let found = pattern.has_groups().then(|| pattern.find(line)).flatten();
            match found.and_then(|found| found.group) {
                Some(group) => (signals.set_cell(*signal, &line[group], &mut self.numbers))
                    .map_err(|cause| explain(cause, signals.needs_value(*signal)))?,
                None if signals.needs_number_or_text(*signal) => {}
                None => signals.set_named(*signal),
            }
        }
        Ok(any)
    }

    /// What may have been misspelt.
    pub fn warnings(&self, signals: &Signals) -> Vec<String> {
        let has_pattern = |signal: &usize| self.patterns.iter().any(|(it, _)| it == signal);
        let unseen = signals.unseen().filter(has_pattern).map(|signal| {
            let name = quoted(&signals.names()[signal]);
            format!("no line matches the pattern of {name}")
        });
        let unused = self.unused.iter().map(|name| {
            format!(
                "`--match` gives {}, but the formula has no such name",
                quoted(name)
            )
        });
        unseen.chain(unused).collect()
    }
}

fn explain(cause: String, needs_value: bool) -> String {
    match needs_value {
        true => cause,
        false => format!("{cause}. A group that is no value is written `(?:…)`"),
    }
}
