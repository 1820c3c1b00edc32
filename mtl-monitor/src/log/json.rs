//! JSON Lines: an object for each event. Numbers are read from their text, never as floats.
//!
//! Keys may differ from line to line. Most lines repeat the keys of the one before, so they are
//! matched with the formula's names only when they change.

use super::binding::{Binding, likely_event_column, no_time};
use super::events::Events;
use super::lines::{Lines, text};
use super::names::{declared_by, listed};
use super::number::Numbers;
use super::signals::Signals;
use super::time::{Declared, Stamp, Times};
use super::{Entry, Error, Next, Options, is_filler};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::collections::HashMap;

/// How deeply objects are searched for `outer.inner`.
const MAX_DEPTH: usize = 8;
/// How many lists of keys are remembered.
const MAX_SHAPES: usize = 64;

pub fn is_comment(line: &str) -> bool {
    line.starts_with("//") || line.starts_with('#')
}

pub fn opens_with(line: &str) -> bool {
    let in_array = line.strip_prefix('[').map(str::trim_start);
    line.starts_with('{') || in_array.is_some_and(|rest| rest.is_empty() || rest.starts_with('{'))
}

/// The keys of an object, and what they hold.
struct Shape {
    keys: Vec<String>,
    binding: Binding,
}

pub struct JsonLines {
    options: Options,
    time_key: Option<String>,
    times: Times,
    shapes: Vec<Shape>,
    pub events: Option<Events>,
    /// The key that was given for events, until an object has it.
    awaited_key: Option<String>,
    /// Whether no key was given for events, so that each object's own `event` counts.
    guesses_events: bool,
    /// The signals that have keys of their own, and whether each one's has come.
    keyed: HashMap<usize, bool>,
    objects: u64,
}

impl JsonLines {
    pub fn open(
        lines: &mut Lines,
        signals: &Signals,
        options: &Options,
    ) -> Result<(Self, Declared), Error> {
        let (line, keys) = loop {
            let (line, bytes) = lines
                .wait()?
                .ok_or_else(|| Error::whole("the log has no JSON object"))?;
            let text = text(&bytes);
            if let Some(members) = members(&text).map_err(|message| Error::at(line, message))? {
                break (line, keys_of(&members));
            }
        };
        lines.unread();
        let placed = |message| Error::at(line, message);
        let binding = Binding::new(&keys, signals.names(), options).map_err(placed)?;
        let time_key = binding.time.map(|time| keys[time].clone());
        if time_key.is_none() && (options.rate.is_none() || options.time_column.is_some()) {
            return Err(placed(no_time(&keys, options, "key")));
        }
        let events = binding.events(signals, options).map_err(placed)?;
        let mut keyed: Vec<_> = binding.columns.iter().map(|&(signal, _)| signal).collect();
        keyed.extend(binding.unbound.iter().filter(|_| events.is_none()));
        let declared = time_key.as_ref().map(|key| declared_by(key, line));
        let json = Self {
            options: Options {
                time_column: time_key.clone(),
                event_column: (binding.event_column.map(|at| keys[at].clone()))
                    .or(options.event_column.clone()),
                ..options.clone()
            },
            time_key,
            times: Times {
                numbers: Numbers::WITH_POINT,
                date_order: options.date_order,
            },
            shapes: Vec::new(),
            awaited_key: options.event_column.clone().filter(|_| events.is_some()),
            guesses_events: options.event_column.is_none(),
            events,
            keyed: keyed.into_iter().map(|signal| (signal, false)).collect(),
            objects: 0,
        };
        Ok((json, declared.unwrap_or_default()))
    }

    pub fn next(&mut self, lines: &mut Lines, signals: &mut Signals) -> Result<Next<Entry>, Error> {
        loop {
            let line = match lines.next()? {
                Next::Ready(line) => line,
                Next::Drained => return Ok(Next::Drained),
                Next::End => return self.end(signals),
            };
            let placed = |message| Error::at(line.number, message);
            if let Some(members) = members(&text(line.bytes)).map_err(placed)? {
                return Ok(Next::Ready(Entry {
                    line: line.number,
                    stamp: self.object(&members, signals).map_err(placed)?,
                    is_event: signals.take_event(),
                }));
            }
        }
    }

    /// `--missing` must not hide a misspelt name.
    fn end(&self, signals: &Signals) -> Result<Next<Entry>, Error> {
        if let Some(key) = &self.awaited_key {
            return Err(Error::whole(format!(
                "no object has the key {}",
                quoted(key)
            )));
        }
        let names = signals.names().iter().enumerate();
        let absent: Vec<_> = names
            .filter(|(at, _)| self.keyed.get(at) == Some(&false))
            .collect();
        match absent.is_empty() {
            true => Ok(Next::End),
            false => Err(Error::whole(format!(
                "no object has a key for {}. If a key names events, pass `--event-column NAME`",
                listed(absent.into_iter().map(|(_, name)| name))
            ))),
        }
    }

    /// Brings the shape of this object to the front.
    fn recognise(&mut self, members: &[Member], signals: &Signals) -> Result<(), String> {
        let fits = |shape: &Shape| shape.keys.iter().eq(members.iter().map(|(key, _)| key));
        let at = match self.shapes.iter().position(fits) {
            Some(at) => at,
            None => {
                let keys = keys_of(members);
                let mut binding = Binding::new(&keys, signals.names(), &self.options)?;
                // The first object may be a greeting, with only a vague key such as `msg`.
                let own = likely_event_column(&keys, false).filter(|_| self.guesses_events);
                binding.event_column = own.or(binding.event_column);
                self.awaited_key.take_if(|_| binding.event_column.is_some());
                for (signal, _) in &binding.columns {
                    self.keyed.insert(*signal, true);
                    if let Some(events) = &mut self.events {
                        events.release(*signal);
                    }
                }
                self.shapes.truncate(MAX_SHAPES - 1);
                self.shapes.push(Shape { keys, binding });
                self.shapes.len() - 1
            }
        };
        self.shapes[..=at].rotate_right(1);
        Ok(())
    }

    fn object(&mut self, members: &[Member], signals: &mut Signals) -> Result<Stamp, String> {
        self.recognise(members, signals)?;
        let Shape { keys, binding } = &self.shapes[0];
        let value = |at: usize| scalar(members[at].1);
        let stamp = match (&self.time_key, binding.time) {
            (None, _) => Stamp::count(Decimal::new(self.objects.into(), 0)),
            (Some(_), Some(at)) => self.times.read(value(at).as_bytes())?,
            (Some(key), None) => return Err(format!("the object has no key {}", quoted(key))),
        };
        self.objects += 1;
        if let Some(events) = &mut self.events {
            let level = binding.level_column.map(value).unwrap_or_default();
            events.clear(signals);
            if let Some(at) = binding.event_column {
                let list = serde_json::from_str::<Vec<&RawValue>>(members[at].1.get());
                for name in list.unwrap_or_else(|_| vec![members[at].1]) {
                    events.read(&scalar(name), &level, signals)?;
                }
            }
        }
        for &(signal, at) in &binding.columns {
            signals.set_cell(signal, value(at).as_bytes(), &mut { Numbers::WITH_POINT })?;
        }
        for &signal in binding
            .unbound
            .iter()
            .filter(|it| self.keyed.contains_key(it))
        {
            signals.set_missing(signal, || format!("is not among the keys {}", listed(keys)))?;
        }
        Ok(stamp)
    }
}

type Member<'a> = (Cow<'a, str>, &'a RawValue);

fn keys_of(members: &[Member]) -> Vec<String> {
    members.iter().map(|(key, _)| key.to_string()).collect()
}

/// The content of a string, or the text of any other value.
fn scalar(value: &RawValue) -> Cow<'_, str> {
    let raw = value.get();
    match raw
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(plain) if !plain.contains('\\') => plain.into(),
        Some(plain) => serde_json::from_str::<String>(raw).map_or(plain.into(), Cow::Owned),
        None => raw.into(),
    }
}

/// The members of the object on a line, with those of inner objects under dotted keys.
fn members(line: &str) -> Result<Option<Vec<Member<'_>>>, String> {
    // An array with an object on each line differs from JSON Lines by these signs only.
    let object = line
        .strip_prefix('[')
        .unwrap_or(line)
        .trim_end_matches([',', ']']);
    if is_filler(object) || is_comment(object) {
        return Ok(None);
    }
    let Object(mut members) = serde_json::from_str(object).map_err(|error| {
        let cause = error.to_string().replace(" line 1 column", " column");
        let remedy = match error.is_eof() || line.starts_with('[') {
            true => ". Each line must hold one whole object: `jq -c '.[]'` unpacks an array",
            false => "",
        };
        format!(
            "this is not a JSON object: {}{remedy}",
            mtl_core::text::printable(&cause)
        )
    })?;
    let is_object = |value: &RawValue| value.get().starts_with('{');
    for _ in 0..MAX_DEPTH {
        if !members.iter().any(|(_, value)| is_object(value)) {
            break;
        }
        for (key, value) in std::mem::take(&mut members) {
            match is_object(value).then(|| serde_json::from_str(value.get())) {
                Some(Ok(Object(inner))) => {
                    let dotted = |(name, value)| (format!("{key:.MAX_KEY$}.{name}").into(), value);
                    members.extend(inner.into_iter().map(dotted));
                }
                _ => members.push((key, value)),
            }
        }
    }
    Ok(Some(members))
}

/// An outer key is repeated for each inner one, so a long one is cut.
const MAX_KEY: usize = 256;

/// Keeps the order of the keys, and any that come twice.
struct Object<'a>(Vec<Member<'a>>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::with_capacity(8)))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry()? {
            self.0.push((scalar(key), value));
        }
        Ok(self)
    }
}
