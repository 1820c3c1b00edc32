//! Says which of a log's named columns holds the time, and which each signal.

use super::Options;
use super::events::Events;
use super::names::{Directory, find_time, folded, listed};
use super::signals::Signals;
use crate::terminal::quoted;

/// What was found of a formula's names among the columns.
pub struct Binding {
    pub time: Option<usize>,
    /// Each signal that has a column, with that column.
    pub columns: Vec<(usize, usize)>,
    /// The signals that have none.
    pub unbound: Vec<usize>,
    /// The column that names events, if the unbound signals come from one.
    pub event_column: Option<usize>,
}

impl Binding {
    /// Fails where two columns fit one name.
    pub fn new(names: &[String], wanted: &[String], options: &Options) -> Result<Self, String> {
        let directory = Directory::of(names);
        let time = find_time(names, options.time_column.as_deref(), wanted)?;
        let (mut columns, mut unbound) = (Vec::new(), Vec::new());
        for (signal, name) in wanted.iter().enumerate() {
            match directory.find(name, wanted)[..] {
                [] => unbound.push(signal),
                [column] => columns.push((signal, column)),
                ref several => {
                    let several = listed(several.iter().map(|&column| &names[column]));
                    let name = quoted(name);
                    return Err(format!(
                        "{name} may be any of the columns {several}: rename one"
                    ));
                }
            }
        }
        let event_column = match &options.event_column {
            Some(name) => directory.find(name, &[]).first().copied(),
            None => likely_event_column(names, columns.is_empty())
                .filter(|&found| columns.iter().all(|&(_, column)| column != found)),
        };
        let event_column = event_column.filter(|_| !unbound.is_empty());
        Ok(Self {
            time,
            columns,
            unbound,
            event_column,
        })
    }

    /// The reader of the event column.
    pub fn events(
        &self,
        signals: &Signals,
        options: &Options,
    ) -> Result<Option<(usize, Events)>, String> {
        let guessed = options.event_column.is_none();
        let events = |column| Ok((column, Events::new(&self.unbound, guessed, signals)?));
        self.event_column.map(events).transpose()
    }
}

/// A missing column must not pass for an event that never happens, so the vaguer names count only
/// when no signal has a column. Beside a `value`, a name does not say that its signal is true.
fn likely_event_column(names: &[String], alone: bool) -> Option<usize> {
    let names: Vec<_> = names
        .iter()
        .map(|name| folded(name).replace('_', ""))
        .collect();
    let first_of = |likely: &[&str]| {
        likely
            .iter()
            .find_map(|it| names.iter().position(|name| name == it))
    };
    let vague =
        || first_of(&["name", "action", "label", "type", "message", "msg"]).filter(|_| alone);
    let found = first_of(&["event", "events", "eventname", "true"]).or_else(vague);
    found.filter(|_| first_of(&["value", "val"]).is_none())
}

/// The message for a log without a time.
pub fn no_time(names: &[String], options: &Options, kind: &str) -> String {
    let has = listed(names);
    match &options.time_column {
        Some(name) => format!("there is no {kind} {}: the {kind}s are {has}", quoted(name)),
        None => format!(
            "there is no `time` {kind} among {has}: choose one with `--time-column NAME`, or pass \
             the sample rate, as in `--rate 1MHz`"
        ),
    }
}
