//! Logs in which a column names what happened at each row.

use super::names::{folded, listed, without_sample};
use super::signals::{Signals, Word};
use mtl_core::text::quoted;
use std::collections::{BTreeSet, HashMap};

/// What may stand between the names of one row's events.
const JOINERS: [char; 4] = ['|', '+', ',', ';'];

/// The propositions that are true where the column names them.
pub struct Events {
    signals: BTreeSet<usize>,
    exact: HashMap<String, usize>,
    loose: HashMap<String, usize>,
    /// The column was taken for its name alone.
    guessed: bool,
    /// The first event, such as `req id=1`, that has a signal's name among other words.
    near_miss: Option<(String, usize)>,
}

impl Events {
    /// Reads these of the signals from the column.
    pub fn new(from_column: &[usize], guessed: bool, signals: &Signals) -> Result<Self, String> {
        let named = || {
            from_column
                .iter()
                .map(|&signal| (&signals.names()[signal], signal))
        };
        if let Some((name, _)) = named().find(|&(_, signal)| signals.needs_number_or_text(signal)) {
            let name = quoted(name);
            return Err(format!("{name} needs a value, but no column has that name"));
        }
        Ok(Self {
            signals: from_column.iter().copied().collect(),
            exact: named()
                .map(|(name, signal)| (name.clone(), signal))
                .collect(),
            loose: named()
                .flat_map(|(name, signal)| {
                    [without_sample(name), name].map(|it| (folded(it), signal))
                })
                .collect(),
            guessed,
            near_miss: None,
        })
    }

    /// Leaves alone a signal that has turned out to have values of its own.
    pub fn release(&mut self, signal: usize) {
        self.signals.remove(&signal);
        self.exact.retain(|_, it| *it != signal);
        self.loose.retain(|_, it| *it != signal);
    }

    /// Reads one name, or several as in `req|ack` or `['req', 'ack']`. `level` is the row's cell in
    /// the [level column](super::binding::Binding::level_column).
    pub fn read(&mut self, cell: &str, level: &str, signals: &mut Signals) -> Result<(), String> {
        let mut named = Vec::new();
        if let Some(signal) = self.find(cell) {
            named.push(signal);
        } else if self.guessed && matches!(cell, "0" | "1") {
            let names = self.signals.iter().map(|&signal| &signals.names()[signal]);
            return Err(format!(
                "there is no column for {}, and the event column holds {cell} instead of a name: \
                 if it does name events, pass `--event-column NAME`",
                listed(names)
            ));
        } else {
            let list = cell
                .strip_prefix(['[', '{'])
                .and_then(|it| it.strip_suffix([']', '}']));
            for item in list.unwrap_or(cell).split(JOINERS) {
                self.read_item(item.trim().trim_matches(['\'', '"']), &mut named);
            }
        }
        let is_low = || level == "0" || Word::of(level) == Some(Word::Truth(false));
        if self.guessed && !named.is_empty() && is_low() {
            return Err(format!(
                "{} is beside {}, so it may be a signal that goes low: give each signal a column, \
                 or pass `--event-column NAME` if each row is an event",
                quoted(cell),
                quoted(level)
            ));
        }
        for signal in named {
            signals.set_named(signal);
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Option<usize> {
        let loose = || self.loose.get(&folded(name));
        self.exact.get(name).or_else(loose).copied()
    }

    /// `no ack` is another event than `ack`, so every word has to be a name.
    fn read_item(&mut self, item: &str, named: &mut Vec<usize>) {
        if let Some(signal) = self.find(item) {
            return named.push(signal);
        }
        let words: Option<Vec<_>> = item.split_whitespace().map(|it| self.find(it)).collect();
        match words {
            Some(signals) => named.extend(signals),
            None if self.near_miss.is_none() => {
                let mut words = item.split(|c: char| !c.is_alphanumeric() && c != '_');
                let signal = words.find_map(|word| self.find(word));
                self.near_miss = signal.map(|signal| (item.to_owned(), signal));
            }
            None => {}
        }
    }

    /// What may have been misspelt, or misread.
    pub fn warnings(&self, signals: &Signals) -> Vec<String> {
        let name = |signal: usize| quoted(&signals.names()[signal]);
        let unseen = signals.unseen().filter(|it| self.signals.contains(it));
        let unseen = unseen.map(|signal| {
            format!(
                "{} is no column, and no row names it as an event",
                name(signal)
            )
        });
        let near_miss = self.near_miss.iter().map(|(item, signal)| {
            format!(
                "{} was read as another event than {}: if it is the same, leave only the name in its \
                 cell, or give it a pattern with `--match`",
                quoted(item),
                name(*signal)
            )
        });
        unseen.chain(near_miss).collect()
    }
}
