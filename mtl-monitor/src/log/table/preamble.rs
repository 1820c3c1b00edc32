//! What instruments say above a table: the separator, the sample rate and the channels' names.

use crate::log::names::{folded, split_bracket};
use crate::log::number::{Mark, Numbers};
use crate::log::time::{self, Declared};

#[derive(Default)]
pub struct Preamble {
    /// From Excel's `sep=;`.
    pub separator: Option<u8>,
    /// The time between rows, and whether it was written without a unit.
    sampling: (Declared, bool),
    /// From Tektronix's `Horizontal Units`.
    pub time_unit: Declared,
    /// From sigrok, which heads each of their columns with `logic` or a unit.
    pub channels: Vec<String>,
    /// From Siglent's `Source` or the `Channel Data` of Rigol's viewer, which head each of their
    /// columns with `Volt` or the like.
    sources: Vec<String>,
}

impl Preamble {
    /// Takes note of a line, and says whether it was understood.
    pub fn read(&mut self, line: &str, number: u64, mark: Option<Mark>) -> bool {
        // A spreadsheet saves a comment as a cell, which may get quotes.
        let line = line.replace('"', "");
        let line = super::uncommented(&line).unwrap_or(&line);
        if let Some(&[separator]) = line.strip_prefix("sep=").map(str::as_bytes) {
            self.separator = Some(separator);
            return true;
        }
        let Some((key, value)) = line.split_once([':', '=', ',', ';', '\t']) else {
            return false;
        };
        let (key, unit) = split_bracket(key.trim()).unwrap_or((key, ""));
        let key: String = key.chars().filter(|c| c.is_alphabetic()).collect();
        let value = value.trim_matches([' ', ':', ',', ';', '\t']);
        let amount = format!("{value}{unit}");
        let numbers = Numbers {
            settled: mark,
            // Between semicolons, `1.000` is more likely a thousand.
            customary: Some(Mark::Point).filter(|_| !line.trim_end_matches(';').contains(';')),
        };
        let sampling = match key.to_lowercase().as_str() {
            "channels" if unit.contains('/') => {
                self.channels = value.split(", ").map(str::to_owned).collect();
                return true;
            }
            "source" | "channeldata" => {
                self.sources = value
                    .split([',', ';', '\t'])
                    .map(|it| it.trim().into())
                    .collect();
                None
            }
            "horizontalunits" | "horizontalunit" => {
                // It is repeated for each channel.
                let unit = value.split([',', ';', '\t']).next().unwrap_or(value);
                self.time_unit = Declared::by_unit(unit, number);
                return true;
            }
            "samplerate" | "samplingrate" | "samplefrequency" | "samplingfrequency"
            | "metasamplerate" => time::rate(&amount, numbers).map(Declared::Rate),
            "sampleinterval" | "samplinginterval" | "sampleperiod" | "samplingperiod" => {
                time::period(&amount, numbers).map(Declared::Period)
            }
            _ => None,
        };
        let is_bare = !amount.ends_with(char::is_alphabetic);
        sampling.map(|it| self.sampling = (it, is_bare)).is_some()
    }

    /// The time between rows. An interval without a unit is in that of the time, or in seconds.
    pub fn sampling(&self) -> Declared {
        match (&self.sampling, &self.time_unit) {
            ((Declared::Period(count), true), Declared::Period(unit)) => count
                .checked_mul(*unit)
                .map_or(Declared::Nothing, Declared::Period),
            ((Declared::Period(_), true), unknown @ Declared::Unknown(..)) => unknown.clone(),
            ((sampling, _), _) => sampling.clone(),
        }
    }

    /// Puts the sources' names in place of `Second,Volt,Volt`, unless the formula says `Volt`.
    pub fn name_sources(&self, names: &mut [String], wanted: &[String]) {
        let is_label = |name: &String| {
            let stem = folded(split_bracket(name).map_or(name, |(stem, _)| stem));
            ["volt", "volts", "voltage", "value"].contains(&stem.as_str())
                && wanted.iter().all(|it| folded(it) != stem && it != name)
        };
        if let [_time, labels @ ..] = names {
            if labels.len() == self.sources.len() && labels.iter().all(is_label) {
                labels.clone_from_slice(&self.sources);
            }
        }
    }

    /// Puts the channels' names in place of sigrok's labels.
    pub fn name_channels(&self, names: &mut [String]) {
        // Beside a channel's own name, `A` is a name too.
        if names.iter().any(|name| self.channels.contains(name)) {
            return;
        }
        let is_label = |name: &&mut String| ["logic", "V", "V DC", "A"].contains(&name.as_str());
        let labels: Vec<_> = names.iter_mut().filter(is_label).collect();
        if labels.len() == self.channels.len() {
            labels
                .into_iter()
                .zip(&self.channels)
                .for_each(|(label, name)| label.clone_from(name));
        }
    }
}
