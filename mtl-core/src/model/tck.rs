//! Reads TChecker's `.tck` format: one declaration on each line, its fields between colons, and
//! attributes in braces, which may span lines.

use super::language::tree::{Command, Term};
use super::language::{Dialect, Parser};
use super::limits::{MAX_CELLS, MAX_NAME};
use super::lower::{EdgeText, Leaf, Lowering, Type};
use super::network::{Location, LocationId, OutOfRange, Party, ProcessId, Urgency};
use super::{Error, EventId, Model, Place};
use std::collections::HashMap;

/// The fields of each declaration.
const FORMS: [&str; 8] = [
    "system:name",
    "process:name",
    "event:name",
    "clock:size:name",
    "int:size:min:max:initial:name",
    "location:process:name",
    "edge:process:source:target:event",
    "sync:process@event:process@event",
];

#[derive(Default)]
struct Declaration<'a> {
    line: usize,
    fields: Vec<&'a str>,
    attributes: Vec<Attribute<'a>>,
}

struct Attribute<'a> {
    key: &'a str,
    value: &'a str,
    /// Where the value starts.
    line: usize,
}

/// Code is lowered once all variables are known.
struct PendingEdge {
    line: usize,
    process: ProcessId,
    ends: [LocationId; 2],
    event: EventId,
    guard: Vec<Term>,
    update: Vec<Command>,
}

struct Reader<'a> {
    lowering: Lowering,
    /// With the lines of their declarations.
    processes: HashMap<&'a str, (ProcessId, usize)>,
    events: HashMap<&'a str, EventId>,
    location_ids: Vec<HashMap<&'a str, LocationId>>,
    locations: Vec<(ProcessId, Location, Vec<Term>)>,
    edges: Vec<PendingEdge>,
}

/// Whether the first line that says anything is this format's `system:name`.
pub(super) fn starts_like_it(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let first = lines.find(|it| !it.is_empty() && !it.starts_with('#'));
    first.is_some_and(|it| it.starts_with("system"))
}

pub(super) fn read(text: &str, file: &Place) -> Result<Model, Error> {
    let lines = text.lines().map(|it| it.split('#').next().unwrap_or(it));
    let text = lines.fold(String::new(), |text, line| text + line + "\n");
    let mut reader = Reader {
        lowering: Lowering::new(Dialect::TChecker, file),
        processes: HashMap::new(),
        events: HashMap::new(),
        location_ids: Vec::new(),
        locations: Vec::new(),
        edges: Vec::new(),
    };
    reader.lowering.network.out_of_range = OutOfRange::Blocks;
    let (mut rest, mut place, mut started) = (text.as_str(), file.at_line(1), false);
    while !rest.is_empty() {
        let declaration = next_declaration(&mut rest, &mut place)?;
        if declaration.fields == [""] && declaration.attributes.is_empty() {
            continue;
        }
        reader.lowering.place.line = declaration.line;
        if started == (declaration.fields[0] == "system") {
            let cause = "a TChecker file starts with `system:name`, and has only one such line";
            return Err(reader.lowering.error(cause));
        }
        started = true;
        reader.declaration(declaration)?;
    }
    reader.finish()
}

/// Takes one line, or several if braces hold them together. `rest` ends with a line break.
fn next_declaration<'a>(rest: &mut &'a str, place: &mut Place) -> Result<Declaration<'a>, Error> {
    let (head, tail) = rest.split_at(rest.find(['\n', '{']).unwrap_or(rest.len()));
    let mut declaration = Declaration {
        line: place.line,
        fields: head.splitn(MAX_CELLS, ':').map(str::trim).collect(),
        attributes: Vec::new(),
    };
    *rest = tail;
    if let Some(inside) = tail.strip_prefix('{') {
        let closed = inside
            .split_once('}')
            .filter(|(inside, _)| !inside.contains('{'));
        let (inside, after) = closed.ok_or_else(|| place.error("this `{` is never closed"))?;
        let mut parts = inside.split(':');
        while let Some(key) = parts.next() {
            place.line += key.matches('\n').count();
            let (key, line) = (key.trim(), place.line);
            match parts.next() {
                Some(value) if is_name(key) && declaration.attributes.len() < MAX_CELLS => {
                    place.line += value.matches('\n').count();
                    declaration.attributes.push(Attribute { key, value, line });
                }
                None if key.is_empty() => {}
                _ => {
                    let cause = "expected attributes as in `{initial: : labels: a, b}`";
                    return Err(place.error(format!("{cause}, found `{key:.60}`")));
                }
            }
        }
        *rest = after;
    }
    let (extra, after) = rest.split_once('\n').unwrap_or((rest, ""));
    if !extra.trim().is_empty() {
        let cause = format!("expected the end of the line, found `{:.60}`", extra.trim());
        return Err(place.error(cause));
    }
    place.line += 1;
    *rest = after;
    Ok(declaration)
}

fn is_name(text: &str) -> bool {
    text.len() <= MAX_NAME
        && text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && (text.chars()).all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '.')
}

/// The labels in a list such as `a, b`.
pub(super) fn labels(list: &str, place: &Place) -> Result<Vec<String>, Error> {
    let listed = list.split(',').map(str::trim).filter(|it| !it.is_empty());
    let checked = |label: &str| match label.contains(|c: char| c.is_whitespace() || c.is_control())
    {
        true => Err(place.error(format!(
            "`{label:.60}` is no label: put commas between labels"
        ))),
        false => Ok(label.to_owned()),
    };
    let labels = listed
        .take(MAX_CELLS + 1)
        .map(checked)
        .collect::<Result<Vec<_>, _>>()?;
    match labels.len() {
        0..=MAX_CELLS => Ok(labels),
        _ => Err(place.error(format!(
            "this has more than the limit of {MAX_CELLS} labels"
        ))),
    }
}

/// A synchronisation of parties written `process@event`, or `process@event?` if weak.
pub(super) fn sync(
    texts: &[&str],
    place: &Place,
    resolve: impl Fn(&str, &str) -> Result<(ProcessId, EventId), Error>,
) -> Result<Vec<Party>, Error> {
    let mut parties: Vec<Party> = Vec::new();
    for text in texts {
        let malformed = || place.error(format!("expected `process@event`, found `{text:.60}`"));
        let (name, event) = text.split_once('@').ok_or_else(malformed)?;
        let weak = event.trim().strip_suffix('?');
        let (process, event) = resolve(name.trim(), weak.unwrap_or(event).trim())?;
        if parties.iter().any(|it| it.process == process) {
            return Err(place.error(format!("`{name}` takes part twice in one synchronisation")));
        }
        parties.push(Party {
            process,
            event,
            weak: weak.is_some(),
        });
    }
    Ok(parties)
}

impl<'a> Reader<'a> {
    fn declaration(&mut self, declaration: Declaration<'a>) -> Result<(), Error> {
        let Declaration {
            line,
            fields,
            mut attributes,
        } = declaration;
        self.lowering.charge(fields.len() + attributes.len())?;
        match fields[..] {
            ["system", _] => {}
            ["process", name] => {
                let id = self.lowering.add_process(self.name(name)?.into(), 0)?;
                self.processes.insert(name, (id, line));
                self.location_ids.push(HashMap::new());
            }
            ["event", name] => {
                let id = self.lowering.add_event(self.name(name)?)?;
                if self.events.insert(name, id).is_some() {
                    return Err(self
                        .lowering
                        .error(format!("the event `{name}` is declared twice")));
                }
            }
            ["clock", size, name] => self.variable(name, size, Leaf::Clock.into(), None)?,
            ["int", size, min, max, initial, name] => {
                let of = self.lowering.range(self.number(min)?, self.number(max)?)?;
                self.variable(name, size, of, Some(self.number(initial)?))?;
            }
            ["location", process, name] => self.location(process, name, &mut attributes)?,
            ["edge", process, from, to, event] => {
                let process = self.process(process)?;
                let edge = PendingEdge {
                    line,
                    process,
                    ends: [
                        self.location_id(process, from)?,
                        self.location_id(process, to)?,
                    ],
                    event: self.event(event)?,
                    guard: self.code(&mut attributes, "provided", Parser::condition)?,
                    update: self.code(&mut attributes, "do", Parser::update)?,
                };
                self.edges.push(edge);
            }
            ["sync", _, ..] => {
                let resolve =
                    |process: &str, event: &str| Ok((self.process(process)?, self.event(event)?));
                let parties = sync(&fields[1..], &self.lowering.place, resolve)?;
                self.lowering.network.syncs.push(parties);
            }
            _ => {
                let word = fields[0];
                let form = FORMS.iter().find(|it| it.split(':').next() == Some(word));
                return Err(self.lowering.error(match form {
                    Some(form) => format!("expected `{form}`"),
                    None => format!(
                        "unknown declaration `{word:.60}`: expected process, event, clock, int, \
                         location, edge or sync"
                    ),
                }));
            }
        }
        for Attribute { key, line, .. } in attributes {
            let warning = format!("the attribute `{key}` has no effect on this {}", fields[0]);
            self.lowering.warn(line, &warning);
        }
        Ok(())
    }

    fn variable(
        &mut self,
        name: &str,
        size: &str,
        of: Type,
        initial: Option<i32>,
    ) -> Result<(), Error> {
        let size = self.number(size)?;
        let of = match size {
            1 => of,
            _ => self.lowering.array(of, 0..=size.saturating_sub(1))?,
        };
        let values = initial.map_or(Vec::new(), |it| vec![it; size as usize]);
        self.lowering
            .allocate(self.name(name)?, &of, false, &values)
    }

    fn location(
        &mut self,
        process: &str,
        name: &'a str,
        attributes: &mut Vec<Attribute<'a>>,
    ) -> Result<(), Error> {
        let process = self.process(process)?;
        let mut location = Location {
            name: self.name(name)?.into(),
            place: self.lowering.place.clone(),
            initial: self.flag(attributes, "initial"),
            ..Location::default()
        };
        for (key, urgency) in [
            ("urgent", Urgency::Urgent),
            ("committed", Urgency::Committed),
        ] {
            if self.flag(attributes, key) {
                location.urgency = urgency;
            }
        }
        for list in take(attributes, "labels") {
            location.labels.extend(labels(list.value, &location.place)?);
        }
        let ids = &mut self.location_ids[process.index()];
        if ids.insert(name, LocationId(ids.len() as u32)).is_some() {
            return Err(self
                .lowering
                .error(format!("the location `{name}` is declared twice")));
        }
        let invariant = self.code(attributes, "invariant", Parser::condition)?;
        self.locations.push((process, location, invariant));
        Ok(())
    }

    fn flag(&mut self, attributes: &mut Vec<Attribute<'a>>, key: &str) -> bool {
        let found = take(attributes, key);
        if let Some(valued) = found.iter().find(|it| !it.value.trim().is_empty()) {
            let warning = format!("`{key}` is set whatever follows it, so its value has no effect");
            self.lowering.warn(valued.line, &warning);
        }
        !found.is_empty()
    }

    /// The code of all attributes with this key, in order.
    fn code<T: IntoIterator>(
        &mut self,
        attributes: &mut Vec<Attribute<'a>>,
        key: &str,
        rule: fn(&mut Parser<'a>) -> Result<T, Error>,
    ) -> Result<Vec<T::Item>, Error> {
        let mut code = Vec::new();
        for Attribute { value, line, .. } in take(attributes, key) {
            code.extend(self.lowering.parse(value, line, rule)?);
        }
        Ok(code)
    }

    fn finish(mut self) -> Result<Model, Error> {
        let lowering = &mut self.lowering;
        for (process, location, invariant) in self.locations {
            lowering.add_location(process, location, &invariant)?;
        }
        for process in &lowering.network.processes {
            if !process.locations.iter().any(|it| it.initial) {
                let (_, line) = self.processes[process.name.as_str()];
                let place = lowering.place.at_line(line);
                let cause = "has no initial location: give one the attribute `{initial:}`";
                return Err(place.error(format!("`{}` {cause}", process.name)));
            }
        }
        for edge in self.edges {
            lowering.place.line = edge.line;
            lowering.add_edge(&EdgeText {
                process: edge.process,
                from: edge.ends[0],
                to: edge.ends[1],
                guard: &edge.guard,
                event: Some(edge.event),
                synchronisation: None,
                update: &edge.update,
            })?;
        }
        self.lowering.finish()
    }

    fn name<'t>(&self, text: &'t str) -> Result<&'t str, Error> {
        is_name(text).then_some(text).ok_or_else(|| {
            self.lowering.error(format!(
                "`{text:.60}` is no name: use at most {MAX_NAME} letters, digits, `_` and `.`"
            ))
        })
    }

    fn number(&self, text: &str) -> Result<i32, Error> {
        let bad = |_| {
            self.lowering
                .error(format!("`{text:.60}` is no 32-bit integer"))
        };
        text.parse().map_err(bad)
    }

    fn undeclared(&self, what: &str, name: &str) -> Error {
        (self.lowering).error(format!(
            "the {what} `{name:.60}` is not declared before this"
        ))
    }

    fn process(&self, name: &str) -> Result<ProcessId, Error> {
        let found = self.processes.get(name).map(|&(id, _)| id);
        found.ok_or_else(|| self.undeclared("process", name))
    }

    fn event(&self, name: &str) -> Result<EventId, Error> {
        let found = self.events.get(name).copied();
        found.ok_or_else(|| self.undeclared("event", name))
    }

    fn location_id(&self, process: ProcessId, name: &str) -> Result<LocationId, Error> {
        let found = self.location_ids[process.index()].get(name).copied();
        found.ok_or_else(|| self.undeclared("location", name))
    }
}

/// Removes the attributes with this key.
fn take<'a>(attributes: &mut Vec<Attribute<'a>>, key: &str) -> Vec<Attribute<'a>> {
    let (taken, left) = attributes.drain(..).partition(|it| it.key == key);
    *attributes = left;
    taken
}
