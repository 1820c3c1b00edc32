//! Logs in which a column names what happened at each row.

use super::names::{folded, listed};
use super::signals::{Signals, Word};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use std::collections::{BTreeMap, HashMap};

/// What may stand between the names of one row's events.
const JOINERS: [char; 4] = ['|', '+', ',', ';'];

/// The propositions that are true where the column names them.
pub struct Events {
    /// Each one's signal, and whether a row has named it.
    seen: BTreeMap<usize, bool>,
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
        if let Some((name, _)) = named().find(|&(_, signal)| signals.is_compared(signal)) {
            let name = quoted(name);
            return Err(format!(
                "{name} is compared with a number, but no column has that name"
            ));
        }
        Ok(Self {
            seen: from_column.iter().map(|&signal| (signal, false)).collect(),
            exact: named()
                .map(|(name, signal)| (name.clone(), signal))
                .collect(),
            loose: named()
                .map(|(name, signal)| (folded(name), signal))
                .collect(),
            guessed,
            near_miss: None,
        })
    }

    /// Leaves alone a signal that has turned out to have values of its own.
    pub fn release(&mut self, signal: usize) {
        self.seen.remove(&signal);
        self.exact.retain(|_, it| *it != signal);
        self.loose.retain(|_, it| *it != signal);
    }

    /// Starts a row, in which nothing has happened yet.
    pub fn clear(&self, signals: &mut Signals) {
        for &signal in self.seen.keys() {
            signals.set_bit(signal, false);
        }
    }

    /// Reads one name, or several as in `req|ack` or `['req', 'ack']`. `level` is the row's cell in
    /// the [level column](super::binding::Binding::level_column).
    pub fn read(&mut self, cell: &str, level: &str, signals: &mut Signals) -> Result<(), String> {
        let mut named = Vec::new();
        if let Some(signal) = self.find(cell) {
            named.push(signal);
        } else if self.guessed && matches!(cell, "0" | "1") {
            let names = self.seen.keys().map(|&signal| &signals.names()[signal]);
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
        let is_low =
            || level == "0" || matches!(Word::of(level), Some(Word::Number(Decimal::ZERO)));
        if self.guessed && !named.is_empty() && is_low() {
            return Err(format!(
                "{} is beside {}, so it may be a signal that goes low: give each signal a column, \
                 or pass `--event-column NAME` if each row is an event",
                quoted(cell),
                quoted(level)
            ));
        }
        for signal in named {
            self.seen.insert(signal, true);
            signals.set_bit(signal, true);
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
        let unseen = self.seen.iter().filter(|(_, seen)| !**seen);
        let unseen = unseen.map(|(&signal, _)| {
            format!(
                "{} is no column, and no row names it as an event",
                name(signal)
            )
        });
        let near_miss = self.near_miss.iter().map(|(item, signal)| {
            format!(
                "{} was read as another event than {}: if it is the same, leave only the name in its cell",
                quoted(item),
                name(*signal)
            )
        });
        unseen.chain(near_miss).collect()
    }
}
