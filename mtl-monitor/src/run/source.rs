//! Reads a run's requirement from a text, a file or a monitor type.

use super::{Error, Levels, Run};
use crate::Tick;
use crate::check::tick_amount;
use mtl_core::source;
use mtl_core::syntax::{self, Amount, Dialect, Formula, Span, Spec};
use mtl_core::table::{Atom, Automata, Tables};
use mtl_core::text::quoted;
use std::collections::HashSet;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub enum Origin {
    Text(String),
    File(PathBuf),
    Monitor {
        tables: &'static Tables,
        formula: &'static str,
        tick: Option<Tick>,
    },
    /// With its text.
    Parsed(Box<Spec>, String),
}

#[derive(Clone)]
pub struct Source {
    pub spec: Spec,
    pub text: Text,
    /// The tick that was given beside the text.
    pub tick: Option<Amount>,
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub struct Text {
    pub content: String,
    path: Option<PathBuf>,
}

impl Source {
    pub fn of(run: &Run) -> Result<Self, Error> {
        let text = Text::of(&run.origin)?;
        let parse = || {
            let dialect = text.path.as_ref().map(Dialect::of_file);
            Spec::parse(&text.content, dialect.unwrap_or_default())
                .map_err(|mistake| text.error(vec![mistake]))
        };
        let mut warnings = Vec::new();
        let mut spec = match &run.origin {
            Origin::Parsed(spec, _) => (**spec).clone(),
            Origin::Monitor { tables, tick, .. } => as_monitored(parse()?, tables, *tick),
            Origin::Text(_) | Origin::File(_) => {
                let spec = parse()?;
                let placed = |it: syntax::Warning| format!("{}: {it}", text.place(it.span));
                let doubts = [spec.warnings(), spec.unfailing()].concat();
                warnings.extend(doubts.into_iter().map(placed));
                spec
            }
        };
        match &run.levels {
            Levels::AllBut(pulses) => {
                spec.set_levels(pulses).map_err(|it| text.error(vec![it]))?;
                let unused = |name| format!("no property reads the pulse {}", quoted(name));
                warnings.extend(spec.unused_pulses().into_iter().map(unused));
            }
            Levels::None if spec.signals.is_filled() => {
                let cause = "the requirement has levels: leave out `--no-levels`";
                return Err(Error::new(cause));
            }
            Levels::None | Levels::Unstated => {}
        }
        let read_tick = |text: &String| {
            let tick = text.parse().and_then(Amount::as_tick);
            tick.map_err(|cause| Error::new(format!("the tick `{text}`: {cause}")))
        };
        let tick = run.tick.as_ref().map(read_tick).transpose()?;
        if matches!(run.origin, Origin::Monitor { .. }) && !run.calibrations.is_empty() {
            let cause = "a monitor type tells only its defaults: calibrate its spec file instead";
            return Err(Error::new(cause));
        }
        for (name, value) in &run.calibrations {
            calibrate(&mut spec, tick, name, value)
                .map_err(|cause| Error::new(format!("calibrating {}: {cause}", quoted(name))))?;
        }
        Ok(Self {
            spec,
            text,
            tick,
            warnings,
        })
    }

    /// The atoms in reading order, which is that of the tables.
    pub fn atoms(&self) -> Vec<Atom<String>> {
        let mut seen = HashSet::new();
        let all = (self.spec.properties.iter()).flat_map(|property| property.formula.atoms());
        all.filter(|&atom| seen.insert(atom)).cloned().collect()
    }
}

/// The `tick` lets a value with a unit be compared with a range that has none.
fn calibrate(spec: &mut Spec, tick: Option<Amount>, name: &str, value: &str) -> Result<(), String> {
    let value = value.parse::<Amount>().map_err(|it| it.to_string())?;
    spec.tick = spec.tick.or(tick);
    spec.calibrate(name, value).map_err(|it| it.to_string())
}

/// Gives a monitor's parsed formula the rest of what the macro knew.
fn as_monitored(mut spec: Spec, tables: &Tables, tick: Option<Tick>) -> Spec {
    spec.strict_start = true;
    spec.tick = tick.map(tick_amount);
    spec.signals = Automata::from(tables).signals;
    let whole = spec.properties[0].clone();
    let formulas = match &whole.formula {
        formula if tables.conjuncts.len() == 1 => vec![formula],
        Formula::And(operands) if operands.len() == tables.conjuncts.len() => {
            operands.iter().collect()
        }
        formula => formula.conjuncts(),
    };
    if formulas.len() == tables.conjuncts.len() {
        spec.properties.clear();
        for (formula, conjunct) in formulas.into_iter().zip(tables.conjuncts) {
            let mut property = whole.clone();
            property.name = Some(conjunct.name.into());
            property.formula = formula.clone();
            spec.properties.push(property);
        }
    }
    spec
}

impl Text {
    fn of(origin: &Origin) -> Result<Self, Error> {
        let (content, path) = match origin {
            Origin::Text(text) | Origin::Parsed(_, text) => (text.clone(), None),
            Origin::Monitor { formula, .. } => (formula.to_string(), None),
            Origin::File(path) => {
                let unreadable = |cause| Error::new(format!("{}: {cause}", path.display()));
                (source::read(path).map_err(unreadable)?, Some(path.clone()))
            }
        };
        Ok(Self { content, path })
    }

    fn place(&self, span: Span) -> String {
        let position = span.position(&self.content);
        match &self.path {
            Some(path) => format!("{}:{position}", path.display()),
            None => format!("the requirement, at {position}"),
        }
    }

    pub fn error(&self, mistakes: Vec<syntax::Error>) -> Error {
        Error::in_requirement(self.place(mistakes[0].span), mistakes)
    }
}
