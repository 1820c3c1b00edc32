//! Says which of a log's named columns holds the time, and which each signal.

use super::Options;
use super::events::Events;
use super::names::{Directory, find_time, folded, listed};
use super::signals::Signals;
use super::text::is_matched;
use mtl_core::text::quoted;

/// What was found of a formula's names among the columns.
pub struct Binding {
    pub time: Option<usize>,
    /// Each signal that has a column, with that column.
    pub columns: Vec<(usize, usize)>,
    /// The signals that have none, and no pattern either.
    pub unbound: Vec<usize>,
    /// The column that names events, if the unbound signals come from one.
    pub event_column: Option<usize>,
    /// A column such as `state`, which may say whether the named signal rose or fell.
    pub level_column: Option<usize>,
}

impl Binding {
    /// Fails where two columns fit one name.
    pub fn new(names: &[String], wanted: &[String], options: &Options) -> Result<Self, String> {
        let directory = Directory::of(names);
        let time = find_time(names, options.time_column.as_deref(), wanted)?;
        let (mut columns, mut unbound) = (Vec::new(), Vec::new());
        for (signal, name) in wanted.iter().enumerate() {
            match directory.find(name, wanted)[..] {
                _ if is_matched(name, options) => {}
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
        let is_free = |found: usize| columns.iter().all(|&(_, column)| column != found);
        let event_column = match &options.event_column {
            Some(name) => directory.find(name, &[]).first().copied(),
            None => likely_event_column(names, columns.is_empty()).filter(|&found| is_free(found)),
        };
        let event_column = event_column.filter(|_| !unbound.is_empty());
        let level_column =
            first_of(names, &["state", "level", "active"]).filter(|&found| is_free(found));
        Ok(Self {
            time,
            columns,
            unbound,
            event_column,
            level_column,
        })
    }

    /// The reader of the event column.
    pub fn events(&self, signals: &Signals, options: &Options) -> Result<Option<Events>, String> {
        let guessed = options.event_column.is_none();
        let is_needed = !self.unbound.is_empty() && (self.event_column.is_some() || !guessed);
        is_needed
            .then(|| Events::new(&self.unbound, guessed, signals))
            .transpose()
    }
}

/// A missing column must not pass for an event that never happens, so the vaguer names count only
/// when no signal has a column. Beside a `value`, a name does not say that its signal is true.
pub fn likely_event_column(names: &[String], alone: bool) -> Option<usize> {
    let vague = ["name", "action", "label", "type", "message", "msg"];
    // A logger's record has its fields beside the message.
    let is_record = first_of(names, &["level"])
        .and(first_of(names, &["target"]))
        .is_some();
    let alone = alone || is_record;
    first_of(names, &["event", "events", "eventname", "true"])
        .or_else(|| first_of(names, &vague).filter(|_| alone))
        .filter(|_| first_of(names, &["value", "val"]).is_none())
}

/// The column with the earliest of these names.
fn first_of(names: &[String], likely: &[&str]) -> Option<usize> {
    let rank = |name: &String| {
        let name = folded(name).replace('_', "");
        likely.iter().position(|it| *it == name)
    };
    let ranked = names
        .iter()
        .zip(0..)
        .filter_map(|(name, at)| Some((rank(name)?, at)));
    ranked.min().map(|(_, at)| at)
}

/// The message for a log without a time.
pub fn no_time(names: &[String], options: &Options, kind: &str) -> String {
    let has = listed(names);
    let text = match kind {
        "column" => ". A text log needs a time in each line, and perhaps `--time-pattern`",
        _ => "",
    };
    match &options.time_column {
        Some(name) => format!("there is no {kind} {}: the {kind}s are {has}", quoted(name)),
        None => format!(
            "there is no `time` {kind} among {has}: choose one with `--time-column NAME`, or pass \
             the sample rate, as in `--rate 1MHz`{text}"
        ),
    }
}
