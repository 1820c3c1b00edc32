//! Models written in Rust. The builder only records, so every mistake comes out of
//! [`ModelBuilder::build`], with the line of the call that made it.

use super::language::{Dialect, Parser};
use super::lower::{EdgeText, Lowering};
use super::network::{ACCEPTING, Location, LocationId, ProcessId, Urgency};
use super::{Error, EventId, Model, Place, tck, with_deep_stack};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// A piece of a model, and the call that gave it.
#[derive(Clone, Debug)]
struct Text {
    text: String,
    place: Place,
}

#[track_caller]
fn here(text: impl Into<String>) -> Text {
    let caller = std::panic::Location::caller();
    let place = Place {
        file: Some(caller.file().into()),
        line: caller.line() as usize,
    };
    Text {
        text: text.into(),
        place,
    }
}

/// Builds a [`Model`]. Guards, invariants, updates and declarations are written in UPPAAL's C-like
/// language, and an integer that leaves its range is an error, as it is there.
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    declarations: Vec<Text>,
    processes: Vec<(Text, ProcessBuilder)>,
    syncs: Vec<Text>,
}

/// One process of a [`ModelBuilder`]. A location exists once it is named, and the first one is
/// initial unless others are marked so.
#[derive(Clone, Debug, Default)]
pub struct ProcessBuilder {
    declarations: Vec<Text>,
    locations: Vec<LocationBuilder>,
    ids: HashMap<String, LocationId>,
    edges: Vec<EdgeBuilder>,
}

/// One location of a [`ProcessBuilder`].
#[derive(Clone, Debug)]
pub struct LocationBuilder {
    location: Location,
    invariant: Vec<Text>,
}

/// One edge of a [`ProcessBuilder`].
#[derive(Clone, Debug)]
pub struct EdgeBuilder {
    place: Place,
    ends: [LocationId; 2],
    guard: Vec<Text>,
    update: Vec<Text>,
    events: Vec<Text>,
    synchronisations: Vec<Text>,
}

macro_rules! declarations {
    ($($builder:ident: $scope:literal;)*) => {$(
        impl $builder {
            #[doc = concat!("Declares a clock ", $scope, ".")]
            #[track_caller]
            pub fn clock(&mut self, name: &str) -> &mut Self {
                self.declare(format!("clock {name};"))
            }

            #[doc = concat!("Declares a bounded integer ", $scope, ".")]
            #[track_caller]
            pub fn int(&mut self, name: &str, range: RangeInclusive<i32>, initial: i32) -> &mut Self {
                let (min, max) = range.into_inner();
                self.declare(format!("int[{min}, {max}] {name} = {initial};"))
            }

            #[doc = concat!("Declares constants, arrays, channels, types or functions ", $scope, ",")]
            /// as in `"const int N = 3; broadcast chan reset; bool seen[N];"`.
            #[track_caller]
            pub fn declare(&mut self, declarations: impl Into<String>) -> &mut Self {
                self.declarations.push(here(declarations));
                self
            }
        }
    )*};
}

declarations! {
    ModelBuilder: "that all processes share";
    ProcessBuilder: "of this process alone";
}

impl ModelBuilder {
    /// Adds a process, which `describe` fills in.
    #[track_caller]
    pub fn process(
        &mut self,
        name: impl Into<String>,
        describe: impl FnOnce(&mut ProcessBuilder),
    ) -> &mut Self {
        let mut process = ProcessBuilder::default();
        describe(&mut process);
        self.processes.push((here(name), process));
        self
    }

    /// Makes edges move together, and never alone: `"Sender@send : Wire@take : Probe@see?"`.
    /// Each part names a process and an event of its edges. One with `?` joins in if it can.
    #[track_caller]
    pub fn sync(&mut self, parties: impl Into<String>) -> &mut Self {
        self.syncs.push(here(parties));
        self
    }

    /// The model, or its first mistake.
    #[track_caller]
    pub fn build(&self) -> Result<Model, Error> {
        let place = here("").place;
        with_deep_stack(&place, || self.lower(&place))
    }

    fn lower(&self, place: &Place) -> Result<Model, Error> {
        let mut lowering = Lowering::new(Dialect::Uppaal, place);
        declare(&self.declarations, &mut lowering)?;
        let mut events = HashMap::new();
        for (Text { text: name, place }, process) in &self.processes {
            (lowering.place, lowering.prefix) = (place.clone(), format!("{name}."));
            let id = lowering.add_process(name.clone(), 0)?;
            lowering.scoped(|it| process.lower(id, &mut events, it))?;
        }
        for Text {
            text: parties,
            place,
        } in &self.syncs
        {
            let resolve = |name: &str, event: &str| {
                let mut processes = (0..).map(ProcessId).zip(&self.processes);
                let (id, (_, process)) = (processes.find(|(_, (own, _))| own.text == name))
                    .ok_or_else(|| place.error(format!("there is no process named `{name}`")))?;
                let mut own = process.edges.iter().flat_map(|it| &it.events);
                match own.any(|it| it.text == event) {
                    true => Ok((id, events[event])),
                    false => {
                        Err(place.error(format!("no edge of `{name}` has the event `{event}`")))
                    }
                }
            };
            let parties: Vec<_> = parties.split(':').collect();
            lowering
                .network
                .syncs
                .push(tck::sync(&parties, place, resolve)?);
        }
        lowering.finish()
    }
}

fn parse<'a, T: IntoIterator>(
    texts: &'a [Text],
    rule: fn(&mut Parser<'a>) -> Result<T, Error>,
) -> Result<Vec<T::Item>, Error> {
    let mut items = Vec::new();
    for Text { text, place } in texts {
        items.extend(Parser::parse(Dialect::Uppaal, text, place, rule)?);
    }
    Ok(items)
}

fn declare(texts: &[Text], lowering: &mut Lowering) -> Result<(), Error> {
    for text in texts {
        lowering.place = text.place.clone();
        lowering.declare(&parse(std::slice::from_ref(text), Parser::declarations)?)?;
    }
    Ok(())
}

impl ProcessBuilder {
    /// The location with this name. A formula calls it `Process.name`.
    #[track_caller]
    pub fn location(&mut self, name: &str) -> &mut LocationBuilder {
        let id = self.location_id(here(name));
        &mut self.locations[id.index()]
    }

    fn location_id(&mut self, Text { text: name, place }: Text) -> LocationId {
        *self.ids.entry(name.clone()).or_insert_with(|| {
            self.locations.push(LocationBuilder {
                location: Location {
                    name,
                    place,
                    ..Location::default()
                },
                invariant: Vec::new(),
            });
            LocationId(self.locations.len() as u32 - 1)
        })
    }

    /// Adds an edge between two locations.
    #[track_caller]
    pub fn edge(&mut self, from: &str, to: &str) -> &mut EdgeBuilder {
        let ends = [self.location_id(here(from)), self.location_id(here(to))];
        let at = self.edges.len();
        self.edges.push(EdgeBuilder {
            place: here("").place,
            ends,
            guard: Vec::new(),
            update: Vec::new(),
            events: Vec::new(),
            synchronisations: Vec::new(),
        });
        &mut self.edges[at]
    }

    fn lower<'a>(
        &'a self,
        process: ProcessId,
        events: &mut HashMap<&'a str, EventId>,
        lowering: &mut Lowering,
    ) -> Result<(), Error> {
        if self.locations.is_empty() {
            return Err(lowering.error("this process has no location"));
        }
        declare(&self.declarations, lowering)?;
        let marked = self.locations.iter().any(|it| it.location.initial);
        let mut entered = vec![false; self.locations.len()];
        (self.edges.iter()).for_each(|it| entered[it.ends[1].index()] = true);
        for (
            at,
            LocationBuilder {
                location,
                invariant,
            },
        ) in self.locations.iter().enumerate()
        {
            let initial = location.initial || (!marked && at == 0);
            let own = Location {
                initial,
                ..location.clone()
            };
            lowering.add_location(process, own, &parse(invariant, Parser::condition)?)?;
            // Naming a location makes it, so this is how a misspelt name shows.
            if !initial && !entered[at] {
                let warning = format!("no edge leads to `{}{}`", lowering.prefix, location.name);
                lowering.warn(location.place.line, &warning);
            }
        }
        (self.edges.iter()).try_for_each(|edge| edge.lower(process, events, lowering))
    }
}

impl LocationBuilder {
    /// Lets the process start here.
    pub fn initial(&mut self) -> &mut Self {
        self.location.initial = true;
        self
    }

    /// Adds a condition that holds for as long as the process stays, such as `"x <= 5"`.
    #[track_caller]
    pub fn invariant(&mut self, condition: impl Into<String>) -> &mut Self {
        self.invariant.push(here(condition));
        self
    }

    /// Adds a proposition that holds at every event that leaves the process here.
    pub fn label(&mut self, label: impl Into<String>) -> &mut Self {
        self.location.labels.push(label.into());
        self
    }

    /// Counts only runs in which the process ends in an accepting location, or visits one for ever.
    pub fn accepting(&mut self) -> &mut Self {
        self.label(ACCEPTING)
    }

    /// Lets no time pass here.
    pub fn urgent(&mut self) -> &mut Self {
        self.location.urgency = self.location.urgency.max(Urgency::Urgent);
        self
    }

    /// Lets no time pass here, and makes the next transition leave a committed location.
    pub fn committed(&mut self) -> &mut Self {
        self.location.urgency = Urgency::Committed;
        self
    }
}

impl EdgeBuilder {
    /// Adds a condition for taking the edge, such as `"x >= 2 && id == 0"`.
    #[track_caller]
    pub fn guard(&mut self, condition: impl Into<String>) -> &mut Self {
        self.guard.push(here(condition));
        self
    }

    /// Adds what the edge does, such as `"x = 0, count++"`.
    #[track_caller]
    pub fn update(&mut self, statements: impl Into<String>) -> &mut Self {
        self.update.push(here(statements));
        self
    }

    /// Names the edge's event: a proposition that holds when the edge is taken.
    #[track_caller]
    pub fn event(&mut self, name: impl Into<String>) -> &mut Self {
        self.events.push(here(name));
        self
    }

    /// Sends on a declared channel, whose name is then the edge's event.
    #[track_caller]
    pub fn send(&mut self, channel: &str) -> &mut Self {
        self.synchronisations.push(here(format!("{channel}!")));
        self
    }

    /// Receives on a declared channel.
    #[track_caller]
    pub fn receive(&mut self, channel: &str) -> &mut Self {
        self.synchronisations.push(here(format!("{channel}?")));
        self
    }

    fn lower<'a>(
        &'a self,
        process: ProcessId,
        events: &mut HashMap<&'a str, EventId>,
        lowering: &mut Lowering,
    ) -> Result<(), Error> {
        lowering.place = self.place.clone();
        if self.events.len() + self.synchronisations.len() > 1 {
            return Err(lowering.error("an edge has at most one event or channel"));
        }
        let event = self.events.first().map(|it| it.text.as_str());
        if let Some(name) = event.filter(|it| !events.contains_key(it)) {
            events.insert(name, lowering.add_event(name)?);
        }
        lowering.add_edge(&EdgeText {
            process,
            from: self.ends[0],
            to: self.ends[1],
            guard: &parse(&self.guard, Parser::condition)?,
            event: event.map(|it| events[it]),
            synchronisation: parse(&self.synchronisations, Parser::synchronisation)?.first(),
            update: &parse(&self.update, Parser::update)?,
        })
    }
}
