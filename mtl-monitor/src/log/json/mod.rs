//! JSON: an object for each event, each on a line or all in an array.
//!
//! Keys may differ from object to object. Most objects repeat the keys of the one before, so they
//! are matched with the formula's names only when they change.

mod members;
mod objects;

use super::binding::{Binding, likely_event_column, no_time};
use super::events::Events;
use super::lines::{Lines, text};
use super::names::{declared_by, listed, without_sample};
use super::number::Numbers;
use super::signals::Signals;
use super::stamp::Stamp;
use super::text::{Patterns, Words, without_escapes};
use super::time::{Declared, Times};
use super::{Entry, Error, Next, Options, packed};
use members::{Member, keys_of, scalar};
use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;
use objects::Objects;
use serde_json::value::RawValue;
use std::collections::HashMap;

/// How many lists of keys are remembered.
const MAX_SHAPES: usize = 64;
/// Where `tracing`, defmt and others put the text of a message, the likeliest first.
const MESSAGE_KEYS: [&str; 4] = ["fields.message", "message", "msg", "data"];
/// The device's own time in the output of `defmt-print --json`.
const DEFMT_TIME: &str = "target_timestamp";

pub fn is_comment(line: &str) -> bool {
    line.starts_with("//") || line.starts_with('#')
}

pub fn opens_with(line: &str) -> bool {
    let in_array = line.strip_prefix('[').map(str::trim_start);
    line.starts_with('{') || in_array.is_some_and(|rest| rest.is_empty() || rest.starts_with('{'))
}

pub fn opens_array(bytes: &[u8]) -> bool {
    let inside = bytes.trim_ascii_start().strip_prefix(b"[");
    inside.is_some_and(|rest| rest.trim_ascii_start().starts_with(b"{"))
}

/// The keys of an object, and what they hold.
struct Shape {
    keys: Vec<String>,
    binding: Binding,
    message: Option<usize>,
    /// The field of `tracing` in `info!(event = "req")`.
    event_field: Option<usize>,
}

pub struct Json {
    objects: Objects,
    /// The object that `objects` holds is yet to be read.
    has_first: bool,
    /// The lists of which the formula names elements.
    lists: Vec<String>,
    reader: ObjectReader,
}

/// Gives the signals their values from one object after another.
struct ObjectReader {
    options: Options,
    time_key: Option<String>,
    times: Times,
    shapes: Vec<Shape>,
    events: Option<Events>,
    /// For a logger's output, whose messages are read as the lines of a text log are.
    words: Option<Words>,
    patterns: Patterns,
    /// The key that was given for events, until an object has it.
    awaited_key: Option<String>,
    /// Whether no key was given for events, so that each object's own `event` counts.
    guesses_events: bool,
    /// The signals that have keys of their own, and whether each one's has come.
    keyed: HashMap<usize, bool>,
    objects: u64,
}

impl Json {
    pub fn open(
        lines: &mut Lines,
        signals: &Signals,
        options: &Options,
    ) -> Result<(Self, Declared), Error> {
        let list_of = |name: &String| {
            let (list, _) = without_sample(name).split_once('[')?;
            list.rsplit('.').next().map(str::to_owned)
        };
        let lists: Vec<_> = signals.names().iter().filter_map(list_of).collect();
        let mut objects = Objects::new(lines);
        let (reader, declared) = loop {
            match objects.advance(lines)? {
                Next::Ready(()) => {}
                Next::Drained => {
                    lines.fill()?;
                    continue;
                }
                Next::End => return Err(Error::whole("the log has no JSON object")),
            }
            let (object, mut mended) = (text(&objects.bytes), String::new());
            let placed = |message| Error::at(objects.line, message);
            let members = members::read(&object, &lists, &mut mended).map_err(placed)?;
            // defmt starts with the version of its format.
            if !matches!(&members[..], [(key, _)] if key == "schema_version") {
                break ObjectReader::new(&members, objects.line, signals, options)
                    .map_err(placed)?;
            }
        };
        let json = Self {
            objects,
            has_first: true,
            lists,
            reader,
        };
        Ok((json, declared))
    }

    pub fn next(&mut self, lines: &mut Lines, signals: &mut Signals) -> Result<Next<Entry>, Error> {
        if !std::mem::take(&mut self.has_first) {
            match self.objects.advance(lines)? {
                Next::Ready(()) => {}
                Next::Drained => return Ok(Next::Drained),
                Next::End => return self.reader.end(signals).map(|()| Next::End),
            }
        }
        let (object, mut mended) = (text(&self.objects.bytes), String::new());
        let stamp = members::read(&object, &self.lists, &mut mended)
            .and_then(|members| self.reader.read(&object, &members, signals))
            .map_err(|message| Error::at(self.objects.line, message))?;
        let entry = Entry::new(self.objects.line, stamp, signals.is_event());
        Ok(Next::Ready(entry))
    }

    pub fn warnings(&self, signals: &Signals) -> Vec<String> {
        let ObjectReader { events, words, .. } = &self.reader;
        let mut warnings = self.reader.patterns.warnings(signals);
        warnings.extend(events.iter().flat_map(|it| it.warnings(signals)));
        warnings.extend(words.iter().flat_map(|it| it.warnings(signals)));
        warnings
    }
}

impl ObjectReader {
    /// A reader for the log whose first object has these members.
    fn new(
        members: &[Member],
        line: u64,
        signals: &Signals,
        given: &Options,
    ) -> Result<(Self, Declared), String> {
        let keys = keys_of(members);
        let has = |key: &str| keys.iter().any(|it| it == key);
        let is_tracing = has("level") && keys.iter().any(|key| key.starts_with("fields."));
        let is_logger = (is_tracing || has("fields.message") || has(DEFMT_TIME))
            && given.event_column.is_none();
        let mut options = given.clone();
        if has(DEFMT_TIME) {
            options.time_column.get_or_insert_with(|| DEFMT_TIME.into());
        }
        let binding = Binding::new(&keys, signals.names(), &options)?;
        let time_key = binding.time.map(|time| keys[time].clone());
        if time_key.is_none() && (options.rate.is_none() || options.time_column.is_some()) {
            return Err(no_time(&keys, &options, "key"));
        }
        let mut declared = time_key.as_ref().map(|key| declared_by(key, line));
        if let Some(time) = binding.time {
            let first = scalar(members[time].1);
            let date = members
                .iter()
                .find(|(key, _)| key.eq_ignore_ascii_case("date"));
            let date = date.filter(|it| it.0 != keys[time]).map(|it| scalar(it.1));
            match declared {
                _ if keys[time] == DEFMT_TIME && first.contains('.') => {
                    declared = Some(Declared::Period(Decimal::ONE));
                }
                Some(Declared::Period(_)) => {}
                _ if options.time_format.is_some() => {}
                _ => packed::refuse(&keys[time], &[&first], date.as_deref())?,
            }
        }
        // A name that needs a value may get its key in a later object.
        let (mut keyed, named): (Vec<_>, Vec<_>) =
            (binding.unbound.iter()).partition(|&&it| signals.needs_number_or_text(it));
        let is_guessed = options.event_column.is_none();
        let has_events = !named.is_empty() && (binding.event_column.is_some() || !is_guessed);
        let events = has_events.then(|| Events::new(&named, is_guessed, signals));
        let events = events.filter(|_| !is_logger).transpose()?;
        keyed.extend(named.iter().filter(|_| events.is_none()));
        keyed.extend(binding.columns.iter().map(|&(signal, _)| signal));
        let words = is_logger.then(|| {
            let in_messages = std::mem::take(&mut keyed);
            Words::new(in_messages, signals, Numbers::WITH_POINT)
        });
        let reader = Self {
            times: Times::new(Numbers::WITH_POINT, &options),
            shapes: Vec::new(),
            words,
            patterns: Patterns::new(signals, &options)?,
            awaited_key: options.event_column.clone().filter(|_| events.is_some()),
            guesses_events: is_guessed,
            events,
            keyed: keyed.into_iter().map(|signal| (signal, false)).collect(),
            objects: 0,
            options: Options {
                time_column: time_key.clone(),
                event_column: (binding.event_column.map(|at| keys[at].clone()))
                    .or(options.event_column),
                ..options
            },
            time_key,
        };
        Ok((reader, declared.unwrap_or_default()))
    }

    /// `--missing` must not hide a misspelt name.
    fn end(&self, signals: &Signals) -> Result<(), Error> {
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
            true => Ok(()),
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
                for (signal, _) in binding.columns.iter().filter(|_| self.words.is_none()) {
                    self.keyed.insert(*signal, true);
                    if let Some(events) = &mut self.events {
                        events.release(*signal);
                    }
                }
                let place_of = |key: &&str| keys.iter().position(|it| it == key);
                let message = binding
                    .event_column
                    .or(MESSAGE_KEYS.iter().find_map(place_of));
                let event_field = place_of(&"fields.event");
                self.shapes.truncate(MAX_SHAPES - 1);
                self.shapes.push(Shape {
                    keys,
                    binding,
                    message,
                    event_field,
                });
                self.shapes.len() - 1
            }
        };
        self.shapes[..=at].rotate_right(1);
        Ok(())
    }

    fn read(
        &mut self,
        object: &str,
        members: &[Member],
        signals: &mut Signals,
    ) -> Result<Stamp, String> {
        self.recognise(members, signals)?;
        let Shape {
            keys,
            binding,
            message,
            event_field,
        } = &self.shapes[0];
        let value = |at: usize| scalar(members[at].1);
        let stamp = match (&self.time_key, binding.time) {
            (None, _) => Stamp::count(Decimal::new(self.objects.into(), 0)),
            (Some(_), Some(at)) => {
                let date = keys.iter().position(|it| it.eq_ignore_ascii_case("date"));
                match date.filter(|&date| date != at && self.times.has_format()) {
                    Some(date) => (self.times)
                        .read_beside_date(value(at).as_bytes(), value(date).as_bytes())?,
                    None => self.times.read(value(at).as_bytes())?,
                }
            }
            (Some(key), None) => return Err(format!("the object has no key {}", quoted(key))),
        };
        self.objects += 1;
        signals.start_mentions();
        if let (Some(events), Some(at)) = (&mut self.events, binding.event_column) {
            let level = binding.level_column.map(value).unwrap_or_default();
            let list = serde_json::from_str::<Vec<&RawValue>>(members[at].1.get());
            for name in list.unwrap_or_else(|_| vec![members[at].1]) {
                events.read(&scalar(name), &level, signals)?;
            }
        }
        if let Some(words) = &mut self.words {
            for &at in message.iter().chain(event_field) {
                let (message, mut plain) = (value(at), Vec::new());
                words.read(without_escapes(message.as_bytes(), &mut plain), signals)?;
            }
        }
        if !self.patterns.is_empty() {
            let message = message.map_or(object.into(), value);
            self.patterns.read(message.as_bytes(), signals)?;
        }
        for &(signal, at) in &binding.columns {
            signals.set_cell(signal, value(at).as_bytes(), &mut { Numbers::WITH_POINT })?;
        }
        for &signal in (binding.unbound.iter()).filter(|it| self.keyed.contains_key(it)) {
            signals.set_absent(signal, || format!("is not among the keys {}", listed(keys)))?;
        }
        signals.end_mentions();
        Ok(stamp)
    }
}
