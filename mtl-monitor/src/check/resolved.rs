//! A requirement once it is read: the checker's claim, and where each property stands.

use super::{Error, ErrorKind, Model, Place};
use mtl_core::check::Claim;
use mtl_core::data::{Conflict, Declaration};
use mtl_core::decimal::Decimal;
use mtl_core::source;
use mtl_core::syntax::{self, Amount, Dialect, Formula, Settings, Span, Spec, Surroundings};
use mtl_core::table::{Automata, Tables};
use std::path::Path;

/// The options that a text is read with.
#[derive(Clone, Default)]
pub(super) struct Reading {
    pub strict_start: bool,
    /// Present if every other name is a level.
    pub pulses: Option<Vec<String>>,
    /// Calibration values by name. A later one overrides an earlier one.
    pub calibrated: Vec<(String, Amount)>,
}

/// The values that a calibration value may be given.
#[derive(Clone)]
pub(super) struct Range {
    pub name: String,
    pub least: Amount,
    pub most: Amount,
}

/// A parsed text.
pub(super) struct Source<'a> {
    text: String,
    path: Option<&'a Path>,
    pub spec: Spec,
}

impl<'a> Source<'a> {
    pub fn read(path: &'a Path, model: Option<&Model>) -> Result<Self, Error> {
        let unreadable = |cause| {
            let error = Error::new(
                ErrorKind::Unreadable,
                format!("{}: {cause}", path.display()),
            );
            error.at(Place::of_file(path))
        };
        Self::new(source::read(path).map_err(unreadable)?, Some(path), model)
    }

    pub fn new(text: String, path: Option<&'a Path>, model: Option<&Model>) -> Result<Self, Error> {
        let constant = |name: &str| Some(Decimal::new(model?.network().constant(name)?.into(), 0));
        let mut around = Surroundings::default();
        if model.is_some() {
            around.constants = Some(&constant);
        }
        match Spec::parse_in(
            &text,
            path.map(Dialect::of_file).unwrap_or_default(),
            around,
        ) {
            Ok(spec) => Ok(Self { text, path, spec }),
            Err(error) => Err(mistake(&text, path, &error)),
        }
    }

    pub fn resolve(mut self, tick: Option<Amount>, reading: &Reading) -> Result<Resolved, Error> {
        if let Some(pulses) = &reading.pulses {
            let agreed = self.spec.set_levels(pulses);
            agreed.map_err(|error| mistake(&self.text, self.path, &error))?;
        }
        let ranges = Vec::from_iter(self.spec.calibrations().map(|(name, it)| Range {
            name: name.into(),
            least: it.min,
            most: it.max,
        }));
        // A value in ticks compares with a range in time only if the spec knows the tick.
        self.spec.tick = self.spec.tick.or(tick);
        for (name, value) in &reading.calibrated {
            if ranges.iter().any(|it| it.name == *name) {
                let allowed = self.spec.calibrate(name, *value);
                allowed.map_err(|error| mistake(&self.text, self.path, &error))?;
            }
        }
        let strict_start = reading.strict_start;
        let requirement = self.spec.resolve(Settings { tick, strict_start });
        let requirement = requirement.map_err(|all| mistake(&self.text, self.path, &all[0]))?;
        let mut places = Vec::new();
        for property in &self.spec.properties {
            let place = place(&self.text, self.path, property.span);
            let count = match property.name {
                Some(_) => 1,
                None => property.formula.conjuncts().len(),
            };
            places.extend(std::iter::repeat_n(Some(place), count));
        }
        Ok(Resolved {
            claim: Claim::from(&requirement),
            places,
            ranges,
        })
    }
}

fn place(text: &str, path: Option<&Path>, span: Span) -> Place {
    let position = span.position(text);
    Place {
        file: path.map(Path::to_owned),
        line: Some(position.line),
        column: Some(position.column),
    }
}

fn mistake(text: &str, path: Option<&Path>, error: &syntax::Error) -> Error {
    let position = error.span.position(text);
    let at = match path {
        Some(path) => format!("{}:{position}", path.display()),
        None if text.trim().contains('\n') => format!("line {position} of the requirement"),
        None => format!("column {} of `{:.200}`", position.column, text.trim_end()),
    };
    Error::new(ErrorKind::Syntax, format!("{at}: {error}")).at(place(text, path, error.span))
}

fn mismatch(conflict: Conflict) -> Error {
    Error::new(ErrorKind::Mismatch, conflict)
}

/// A requirement as the checker takes it.
pub(super) struct Resolved {
    pub claim: Claim,
    /// For each conjunct, its place if it came from a text.
    pub places: Vec<Option<Place>>,
    /// Of the calibration values that were not given.
    pub ranges: Vec<Range>,
}

impl Resolved {
    fn unplaced(claim: Claim) -> Self {
        let places = vec![None; claim.conjuncts().len()];
        Self {
            claim,
            places,
            ranges: Vec::new(),
        }
    }

    pub fn negated(self) -> Self {
        Self {
            ranges: self.ranges,
            ..Self::unplaced(self.claim.negated())
        }
    }

    /// Notes that a calibration value was given.
    pub fn fixing(mut self, name: &str) -> Result<Self, Error> {
        if !self.ranges.iter().any(|it| it.name == name) {
            let message = format!("no text has a `calibration {name}` that is still to be given");
            return Err(Error::new(ErrorKind::Syntax, message));
        }
        self.ranges.retain(|it| it.name != name);
        Ok(self)
    }

    pub fn of_tables(tables: &Tables, formula: &str, reading: &Reading) -> Result<Self, Error> {
        let formula = formula.parse::<Formula>();
        let formula = formula.map_err(|cause| Error::new(ErrorKind::Syntax, cause))?;
        let mut automata = Automata::from(tables);
        if let Some(pulses) = &reading.pulses {
            let signals = &mut automata.signals;
            signals.make_others_levels();
            for name in pulses {
                let name = signals.variable(name);
                (signals.declare(name, Declaration::untyped(false))).map_err(mismatch)?;
            }
        }
        let claim = Claim::from_tables(automata, &formula);
        claim.map(Self::unplaced).map_err(Error::of_search)
    }

    /// The two, each with what the other says of its names.
    pub fn agreeing(first: Self, second: Self) -> Result<[Self; 2], Error> {
        let signals = first.claim.signals().merged(second.claim.signals());
        let signals = signals.map_err(mismatch)?;
        Ok([first, second].map(|it| Self {
            claim: it.claim.with_signals(&signals),
            ..it
        }))
    }

    pub fn and(self, other: Self) -> Result<Self, Error> {
        let [first, mut second] = Self::agreeing(self, other)?;
        (second.ranges).retain(|own| first.ranges.iter().all(|it| it.name != own.name));
        Ok(Self {
            claim: first.claim.and(&second.claim),
            places: [first.places, second.places].concat(),
            ranges: [first.ranges, second.ranges].concat(),
        })
    }

    /// The indices of the properties with these names.
    pub fn named(&self, names: &[String]) -> Result<Vec<usize>, Error> {
        let known: Vec<&str> = self.claim.conjuncts().map(|(name, _)| name).collect();
        let refuse = |message: &str| Err(Error::new(ErrorKind::NoSuchProperty, message));
        if let Some(name) = names.iter().find(|it| !known.contains(&it.as_str())) {
            let known = known.join("`, `");
            return refuse(&format!(
                "no property is named `{name}`: there are `{known}`"
            ));
        }
        if names.is_empty() {
            return refuse("name at least one property");
        }
        let is_named = |&at: &usize| names.iter().any(|it| it == known[at]);
        Ok((0..known.len()).filter(is_named).collect())
    }

    /// The claim of just these properties.
    pub fn select(&self, properties: &[usize]) -> Claim {
        self.claim.select(|at| properties.contains(&at))
    }

    pub fn only(self, names: &[String]) -> Result<Self, Error> {
        let kept = self.named(names)?;
        Ok(Self {
            claim: self.select(&kept),
            places: kept.iter().map(|&at| self.places[at].clone()).collect(),
            ranges: self.ranges,
        })
    }

    pub fn names_of(&self, properties: &[usize]) -> Vec<String> {
        let conjuncts = &self.claim.automata().conjuncts;
        let name = |&at: &usize| conjuncts[at].name.clone();
        properties.iter().map(name).collect()
    }

    /// The names of its properties, for a message.
    pub fn names(&self) -> String {
        let names = self.claim.conjuncts().map(|(name, _)| format!("`{name}`"));
        names.collect::<Vec<_>>().join(" with ")
    }
}
