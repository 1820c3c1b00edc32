//! A parsed text: one bare formula, or the properties of a spec file.

use super::parser::{Parser, with_enough_stack};
use super::{Amount, Error, ErrorKind, Formula, Parameter, Span, Warning, Written};
use crate::data::{Declaration, Predicate, Signals};
use crate::decimal::Decimal;
use crate::table::Atom;
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// Which grammar a text follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// Ours: a formula, or a spec file.
    #[default]
    Mtl,
    /// MightyPPL's: one formula, read strictly, with that tool's precedence.
    Mitl,
}

impl Dialect {
    /// The grammar of the file with this name.
    pub fn of_file(path: impl AsRef<Path>) -> Self {
        match path.as_ref().extension() {
            Some(extension) if extension.eq_ignore_ascii_case("mitl") => Self::Mitl,
            _ => Self::Mtl,
        }
    }
}

/// A requirement as it was written, with definitions and constants put in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Property {
    /// Absent for a bare formula.
    pub name: Option<String>,
    /// The whole declaration.
    pub span: Span,
    /// What it says.
    pub formula: Formula<Written>,
}

/// One bare formula, or the named properties of a spec file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// At least one.
    pub properties: Vec<Property>,
    /// The length of a tick, if the text sets it.
    pub tick: Option<Amount>,
    /// Whether the text asks for the paper's reading of the first event.
    pub strict_start: bool,
    /// Its levels, pulses and types.
    pub signals: Signals,
    /// Its bounds that are not literals.
    pub parameters: Vec<Parameter>,
    pub(super) tick_span: Span,
    pub(super) places: HashMap<Atom<String>, Span>,
    /// Where each variable first occurs.
    pub(super) variables: HashMap<String, Span>,
    /// Where each name is declared.
    pub(super) declared: HashMap<String, Span>,
    pub(super) with_point: HashSet<String>,
    /// The warnings that only the parser can see the cause of.
    pub(super) noted: Vec<Warning>,
}

/// What the names in a text may refer to, besides what it declares.
#[derive(Clone, Copy, Default)]
pub struct Surroundings<'a> {
    /// What the macro calls its sample.
    pub sample: Option<&'a str>,
    /// Gives a model's constants. They are looked up in bounds, ranges, indices and `const`. In a
    /// comparison, such a name stays a variable, for the model to read.
    pub constants: Option<Constants<'a>>,
}

type Constants<'a> = &'a (dyn Fn(&str) -> Option<Decimal> + Sync);

impl Spec {
    /// Parses a formula or a spec file.
    pub fn parse(text: &str, dialect: Dialect) -> Result<Self, Error> {
        Self::parse_in(text, dialect, Surroundings::default())
    }

    /// The same, for a macro with a sample or beside a model.
    pub fn parse_in(text: &str, dialect: Dialect, around: Surroundings) -> Result<Self, Error> {
        let read = |max_nesting, splits_lines| {
            let mut parser = Parser::new(text, dialect)?;
            if splits_lines {
                parser.split_lines();
            }
            parser.max_nesting = max_nesting;
            if let Some(sample) = around.sample {
                parser.spec.signals.set_sample(sample);
            }
            if let Some(constants) = around.constants {
                parser.outer_constants = constants;
            }
            parser.spec()
        };
        with_enough_stack(|max_nesting| match read(max_nesting, false) {
            Err(error) if !error.kind.is_limit() => read(max_nesting, true).or(Err(error)),
            outcome => outcome,
        })
    }

    /// Makes a level of every name but these pulses, as the options `levels` and `pulses` do. The
    /// text may say the same, but nothing else.
    pub fn set_levels(&mut self, pulses: &[impl AsRef<str>]) -> Result<(), Error> {
        let mut asked = Signals::default();
        asked.set_sample(self.signals.sample().unwrap_or("s"));
        asked.make_others_levels();
        let conflict = |conflict| ErrorKind::Contradicts(conflict).at(Span::default());
        for name in pulses {
            let name = self.signals.variable(name.as_ref());
            asked
                .declare(name, Declaration::untyped(false))
                .map_err(conflict)?;
        }
        for (name, declaration) in self.signals.declarations() {
            if declaration.is_level != asked.is_level(name) {
                let span = self.declared.get(name).copied().unwrap_or_default();
                return Err(ErrorKind::LevelsDisagree(name.into()).at(span));
            }
        }
        // Naming each level lets a requirement that is checked beside this one disagree.
        for name in self.used_variables() {
            if asked
                .declaration(&name)
                .or(self.signals.declaration(&name))
                .is_none()
            {
                let name = self.signals.variable(&name);
                asked
                    .declare(name, Declaration::untyped(true))
                    .map_err(conflict)?;
            }
        }
        self.signals = self.signals.merged(&asked).map_err(conflict)?;
        Ok(())
    }

    /// The names that [`set_levels`](Self::set_levels) was given, but that no property reads. A
    /// misspelt one leaves its signal a level.
    pub fn unused_pulses(&self) -> Vec<&str> {
        let variables = self.used_variables();
        let declarations = variables
            .iter()
            .filter_map(|it| self.signals.declaration(it));
        let used: HashSet<_> = declarations.map(|(name, _)| name).collect();
        let all = self.signals.declarations().map(|(name, _)| name);
        all.filter(|&name| !used.contains(name) && !self.declared.contains_key(name))
            .collect()
    }

    /// The variables of the properties, but for Rust expressions.
    fn used_variables(&self) -> Vec<String> {
        let atoms = self.properties.iter().flat_map(|it| it.formula.atoms());
        let mut names = Vec::new();
        for atom in atoms.collect::<std::collections::BTreeSet<_>>() {
            names.extend(Predicate::of(atom).variables().cloned());
        }
        names.retain(|name| !name.starts_with('{'));
        names
    }

    pub(super) fn empty(strict_start: bool) -> Self {
        Self {
            properties: Vec::new(),
            signals: Signals::default(),
            parameters: Vec::new(),
            tick: None,
            strict_start,
            tick_span: Span::default(),
            places: HashMap::new(),
            variables: HashMap::new(),
            declared: HashMap::new(),
            with_point: HashSet::new(),
            noted: Vec::new(),
        }
    }

    /// Where an atom first occurs, or the use of a definition that first makes it.
    pub fn place_of(&self, atom: &Atom<String>) -> Option<Span> {
        self.places.get(atom).copied()
    }

    /// Where a variable first occurs.
    pub fn place_of_variable(&self, name: &str) -> Option<Span> {
        self.variables.get(name).copied()
    }

    /// Where a name is declared, if the text declares it.
    pub fn place_of_declaration(&self, name: &str) -> Option<Span> {
        self.declared.get(name).copied()
    }

    /// Whether a variable is compared with a number that was written with a decimal point.
    pub fn has_point(&self, variable: &str) -> bool {
        self.with_point.contains(variable)
    }

    /// The bounds of all intervals.
    pub fn bounds(&self) -> impl Iterator<Item = Amount> {
        let temporals = self
            .properties
            .iter()
            .flat_map(|property| property.formula.temporals());
        temporals
            .flat_map(|it| [Some(it.interval.low), it.interval.high])
            .flatten()
            .map(|it| it.bound)
    }

    /// What a violation can name: each named property, or each conjunct of a bare formula.
    pub fn conjuncts(&self) -> Vec<(String, &Formula<Written>)> {
        let mut conjuncts = Vec::new();
        for property in &self.properties {
            match &property.name {
                Some(name) => conjuncts.push((name.clone(), &property.formula)),
                None => conjuncts.extend(
                    property
                        .formula
                        .conjuncts()
                        .into_iter()
                        .map(|it| (it.to_string(), it)),
                ),
            }
        }
        conjuncts
    }
}
