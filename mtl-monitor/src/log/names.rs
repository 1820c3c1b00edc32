//! Finds a formula's names, and the time, among the names in a log.

use super::time::{Declared, unit_seconds};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

/// A name with its case, accents and spaces written one way. Other signs stay: `CS#` is not `CS`.
pub fn folded(name: &str) -> String {
    // An apostrophe tells a spreadsheet that `=a` is text.
    let name = name.trim_start_matches('\'').to_lowercase();
    let words = name.split(|c: char| c.is_whitespace() || c.is_control() || c == '_');
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.is_ascii() {
        joined
    } else {
        joined.nfc().collect()
    }
}

/// `Time (s)` and `temp [°C]` without their units, and the units. `data[3]` has none.
pub fn split_bracket(name: &str) -> Option<(&str, &str)> {
    let inner = name.strip_suffix([')', ']'])?;
    let (stem, unit) = inner.rsplit_once(['(', '['])?;
    let is_index = !unit.is_empty() && unit.chars().all(|c| c.is_ascii_digit() || c == ':');
    (!is_index).then(|| (stem.trim_end_matches([' ', '_']), unit.trim()))
}

/// `temp` for `s.temp`, as a spec that also serves firmware may write it.
pub fn without_sample(name: &str) -> &str {
    name.strip_prefix("s.").unwrap_or(name)
}

/// The names of a log's columns, keys or variables, each with a number.
#[derive(Default)]
pub struct Directory {
    /// By exact name, by folded name, and by folded name without its unit or range of bits.
    indexes: [HashMap<String, Vec<usize>>; 3],
}

impl Directory {
    pub fn of<'a>(names: impl IntoIterator<Item = &'a String>) -> Self {
        let mut directory = Self::default();
        for (number, name) in names.into_iter().enumerate() {
            directory.add(name, number);
        }
        directory
    }

    pub fn add(&mut self, name: &str, number: usize) {
        let ranged = name
            .rsplit_once('[')
            .filter(|(_, range)| range.contains(':'));
        let stem = split_bracket(name).or(ranged).map(|(stem, _)| folded(stem));
        let keys = [Some(name.to_owned()), Some(folded(name)), stem];
        for (index, key) in self.indexes.iter_mut().zip(keys) {
            let numbers = key.map(|key| index.entry(key).or_default());
            if let Some(numbers) = numbers.filter(|numbers| numbers.last() != Some(&number)) {
                numbers.push(number);
            }
        }
    }

    /// The closest matches of a name. If it has none, `s.temp` finds `temp`, `cell[3]` finds `cell3`
    /// or `cell_3`, and `temp` finds the `fields.temp` and `span.temp` of `tracing`.
    pub fn find(&self, name: &str, wanted: &[String]) -> Vec<usize> {
        let field = without_sample(name);
        let element = field.strip_suffix(']').and_then(|it| it.rsplit_once('['));
        let numbered = |joiner| element.map(|(list, index)| format!("{list}{joiner}{index}"));
        let inner = ["fields", "span"].map(|outer| Some(format!("{outer}.{field}")));
        let others = [Some(field.into()), numbered(""), numbered("_")]
            .into_iter()
            .chain(inner);
        let spellings = std::iter::once(name.into()).chain(others.flatten());
        let mut found = spellings.map(|it: String| self.find_spelt(&it, wanted));
        found.find(|it| !it.is_empty()).unwrap_or_default()
    }

    /// What another of the `wanted` names spells exactly is taken, since `a` and `A` are two
    /// propositions.
    fn find_spelt(&self, name: &str, wanted: &[String]) -> Vec<usize> {
        let [exact, loose @ ..] = &self.indexes;
        if let Some(numbers) = exact.get(name) {
            return numbers.clone();
        }
        let key = folded(name);
        let Some(numbers) = loose.iter().find_map(|index| index.get(&key)) else {
            return Vec::new();
        };
        let taken = |number| {
            wanted
                .iter()
                .filter_map(|it| exact.get(it))
                .any(|it| it.contains(number))
        };
        numbers
            .iter()
            .filter(|number| !taken(number))
            .copied()
            .collect()
    }
}

/// How surely a name is that of the time, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Time,
    Synonym,
    Possible,
}

fn stem_likeness(stem: &str) -> Option<Likeness> {
    let letters: String = stem.chars().filter(|c| c.is_alphanumeric()).collect();
    match letters.to_lowercase().as_str() {
        "time" => Some(Likeness::Time),
        "times" | "timestamp" | "datetime" | "xaxis" | "elapsed" | "elapsedtime" | "uptime"
        | "zeit" | "temps" | "tiempo" => Some(Likeness::Synonym),
        "t" | "ts" | "tick" | "ticks" | "date" | "sample" | "samples" | "sampleinbuffer" => {
            Some(Likeness::Possible)
        }
        _ => None,
    }
}

/// Whether a name is that of a unit and of nothing else. `s`, `h` and `ns` may well be signals.
fn is_only_a_unit(name: &str) -> bool {
    let short = [
        "ms", "us", "µs", "μs", "sec", "secs", "msec", "usec", "nsec",
    ];
    unit_seconds(name).is_some() && (name.len() > 4 || short.contains(&&*name.to_lowercase()))
}

/// A name without its unit, and the unit: `Time (s)`, `time/ms`, `time_us`, `timeMs`, `millis`.
fn split_time_unit(name: &str) -> (&str, &str) {
    let apart = || {
        name.rsplit_once(['_', ' ', '-', '.'])
            .filter(|it| unit_seconds(it.1).is_some())
    };
    let joined = || {
        let mut splits = name
            .char_indices()
            .take(16)
            .map(|(at, _)| name.split_at(at));
        let stands_alone = |stem: &str, unit: &str| stem.is_empty() && is_only_a_unit(unit);
        splits.find(|&(stem, unit)| {
            let after_stem = stem_likeness(stem).is_some() && unit.len() > 1;
            (after_stem || stands_alone(stem, unit)) && unit_seconds(unit).is_some()
        })
    };
    let divided = || {
        name.split_once('/')
            .filter(|_| stem_likeness(name).is_none())
    };
    let split = split_bracket(name)
        .or_else(divided)
        .or_else(apart)
        .or_else(joined);
    split.map_or((name, ""), |(stem, unit)| {
        (
            stem.trim_end_matches(" in").trim(),
            unit.trim().trim_start_matches("in "),
        )
    })
}

pub fn time_likeness(name: &str) -> Option<Likeness> {
    match split_time_unit(name) {
        ("", unit) => unit_seconds(unit).map(|_| Likeness::Possible),
        (stem, _) => stem_likeness(stem),
    }
}

/// What the name of a time column, on this line, says of its unit.
pub fn declared_by(name: &str, line: u64) -> Declared {
    let (stem, unit) = split_time_unit(name);
    // `time_10_ms` may count tens of milliseconds.
    let factor = stem.rsplit_once([' ', '_', '-']).map(|(_, last)| last);
    match factor
        .filter(|it| !unit.is_empty() && split_bracket(name).is_none() && it.parse::<u64>().is_ok())
    {
        Some(factor) => Declared::Unknown(format!("{factor} {unit}"), line),
        None => Declared::by_unit(unit, line),
    }
}

/// The time among these names: the `chosen` one, or else the likeliest that is no proposition.
pub fn find_time(
    names: &[String],
    chosen: Option<&str>,
    wanted: &[String],
) -> Result<Option<usize>, String> {
    let found = match chosen {
        Some(name) => Directory::of(names).find(name, &[]),
        None => {
            let rank = |name: &String| {
                let likeness = time_likeness(name)?;
                let is_signal = wanted.iter().any(|it| folded(it) == folded(name));
                (!is_signal || likeness != Likeness::Possible).then_some((is_signal, likeness))
            };
            let ranks: Vec<_> = names.iter().map(rank).collect();
            let best = ranks.iter().flatten().min().copied();
            (0..names.len())
                .filter(|&at| best.is_some() && ranks[at] == best)
                .collect()
        }
    };
    match found[..] {
        [] => Ok(None),
        [only] => match names
            .get(only + 1)
            .filter(|it| chosen.is_none() && is_fraction(it, wanted))
        {
            None => Ok(Some(only)),
            Some(next) => Err(format!(
                "the time may be split between {} and {}: join them in one column, or choose one \
                 with `--time-column NAME`",
                quoted(&names[only]),
                quoted(next)
            )),
        },
        _ => Err(format!(
            "the time may be any of {}: choose one with `--time-column NAME`",
            listed(found.iter().map(|&at| &names[at]))
        )),
    }
}

/// Whether a column beside the time may hold its part below a second.
fn is_fraction(name: &str, wanted: &[String]) -> bool {
    let name = folded(name);
    unit_seconds(&name).is_some_and(|unit| unit < Decimal::ONE)
        && is_only_a_unit(&name)
        && wanted.iter().all(|it| folded(it) != name)
}

/// The first few names, for a message.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 16;
    let mut names = names.into_iter();
    let shown: Vec<_> = names
        .by_ref()
        .take(SHOWN)
        .map(|name| quoted(name))
        .collect();
    match names.count() {
        0 if shown.is_empty() => "none".into(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
