//! Logs in which a column names what happened at each row.

use super::names::{folded, listed};
use super::signals::Signals;
use crate::terminal::quoted;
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

    /// Reads one name, or several as in `req|ack`.
    pub fn read(&mut self, cell: &str, signals: &mut Signals) -> Result<(), String> {
        let find = |name: &str| {
            self.exact
                .get(name)
                .or_else(|| self.loose.get(&folded(name)))
                .copied()
        };
        let mut mark = |signal: usize| {
            self.seen.insert(signal, true);
            signals.set_bit(signal, true);
        };
        if let Some(signal) = find(cell) {
            mark(signal);
        } else if cell.contains(JOINERS) {
            cell.split(JOINERS)
                .filter_map(|name| find(name.trim()))
                .for_each(mark);
        } else if cell.contains(' ') && cell.split_whitespace().all(|name| find(name).is_some()) {
            // `no ack` is another event than `ack`, so every word has to be a name.
            cell.split_whitespace().filter_map(find).for_each(mark);
        } else if self.guessed && matches!(cell, "0" | "1") {
            let names = self.seen.keys().map(|&signal| &signals.names()[signal]);
            return Err(format!(
                "there is no column for {}, and the event column holds {cell} instead of a name: \
                 if it does name events, pass `--event-column NAME`",
                listed(names)
            ));
        }
        Ok(())
    }

    /// The signals that no row has named, which may be misspelt.
    pub fn unseen(&self) -> impl Iterator<Item = usize> {
        self.seen
            .iter()
            .filter(|(_, seen)| !**seen)
            .map(|(&signal, _)| signal)
    }
}
