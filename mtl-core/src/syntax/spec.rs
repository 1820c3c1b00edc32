//! A parsed text: one bare formula, or the properties of a spec file.

use super::parser::Parser;
use super::{Amount, Error, Formula, Span, Written};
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
    pub(super) tick_span: Span,
    pub(super) places: HashMap<Atom<String>, Span>,
    pub(super) with_point: HashSet<String>,
}

impl Spec {
    /// Parses a formula or a spec file.
    pub fn parse(text: &str, dialect: Dialect) -> Result<Self, Error> {
        Parser::new(text, dialect)?.spec()
    }

    pub(super) fn empty(strict_start: bool) -> Self {
        let (properties, places, with_point) = Default::default();
        Self {
            properties,
            tick: None,
            strict_start,
            tick_span: Span::default(),
            places,
            with_point,
        }
    }

    /// Where an atom first occurs, or the use of a definition that first makes it.
    pub fn place_of(&self, atom: &Atom<String>) -> Option<Span> {
        self.places.get(atom).copied()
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
