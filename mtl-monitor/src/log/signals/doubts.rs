//! What may be wrong with the way that the signals were read, once the whole log is known.

use super::{Kind, Signal, Signals};
use mtl_core::text::quoted;

impl Signals {
    /// The signals that no entry has named or given a value.
    pub fn unseen(&self) -> impl Iterator<Item = usize> {
        let is_unseen = |signal: &Signal| !signal.has_had_value && !signal.was_named;
        (0..self.signals.len()).filter(move |&at| is_unseen(&self.signals[at]))
    }

    /// Fails if a comparison meant nothing in this log.
    pub fn check_at_end(&self) -> Result<(), String> {
        (self.signals.iter()).try_for_each(|signal| signal.cells.check_at_end())
    }

    pub fn warnings(&self) -> Vec<String> {
        let variables = self.signals[..self.variables].iter();
        let doubts = variables.flat_map(|it| {
            let cells = &it.cells;
            [self.doubt(it), cells.doubt.clone(), cells.misspelling()]
        });
        doubts.flatten().collect()
    }

    /// The warning for a column with only empty cells. A pulse may well never happen.
    pub fn emptiness(&self, signal: usize) -> Option<String> {
        let Signal { kind, at_rest, .. } = &self.signals[signal];
        let (name, at_rest) = (quoted(&self.names[signal]), quoted(&at_rest.to_string()));
        (*kind == Kind::Level).then(|| format!("{name} never gets a value, so it is {at_rest}"))
    }

    /// Whether the log treats a level as a pulse, or the other way round.
    fn doubt(&self, signal: &Signal) -> Option<String> {
        let name = quoted(&signal.cells.name);
        let has_values = signal.has_had_value;
        let may_be_level = has_values && (signal.cells.needs_value() || signal.was_cleared);
        match signal.kind {
            Kind::Level if signal.was_named && !has_values => Some(format!(
                "{name} is a level, so it stays true once the log has named it: if it is an \
                 event, make it a pulse with `--pulses` or in the spec"
            )),
            Kind::Level if signal.was_set_again && !may_be_level => Some(format!(
                "{name} is a level, but the log only ever sets it, and leaves it out in between: \
                 if it is an event, make it a pulse with `--pulses` or in the spec"
            )),
            Kind::Level if has_values && signal.started_unmentioned => {
                let at_rest = quoted(&signal.at_rest.to_string());
                (signal.cells.needs_value()).then(|| {
                    format!("{name} has no value at first, and is {at_rest} until it gets one")
                })
            }
            Kind::Unstated if may_be_level && signal.was_unmentioned && self.missing.is_none() => {
                Some(format!(
                    "{name} was taken as 0 where the log gives it no value: pass `--levels` or \
                     `--pulses NAMES` if it keeps its value, or `--missing false` if not"
                ))
            }
            _ => None,
        }
    }
}
