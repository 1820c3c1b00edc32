//! Writes a claim, and a model if there is one, as plain timed automata for other tools.
//!
//! The automata have an accepting run just when the claim is satisfiable or, with a model,
//! violated; a question that they cannot ask is refused. `component` unrolls the checker's instance
//! rules. The events come from a model, through `plain` or `observed`, or else from the `alphabet`.
//! `compflat` and `flat` each build a `net` from these, and `write` prints it.

mod alphabet;
mod compflat;
mod component;
mod error;
mod flat;
mod fold;
mod names;
mod net;
mod observed;
mod output;
mod plain;
mod term;
mod write;

pub use error::Error;
pub use output::{Export, Size};

use crate::check::{Claim, Words, levels};
use crate::model::Model;
use crate::rules::Units;
use crate::syntax::Formula;
use crate::table::{Automata, Condition, Node};
use plain::Subject;
use std::borrow::Cow;

/// The kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// TChecker's.
    Tck,
    /// UPPAAL's, which LTSmin reads too.
    Xml,
    /// Graphviz's, for people.
    Dot,
}

/// How the automata are divided into processes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// One process for each component. The back end builds the product.
    #[default]
    Compflat,
    /// One product automaton, which includes the model.
    Flat,
}

/// The settings of [`export`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The kind of file.
    pub format: Format,
    /// Which traces are accepted.
    pub words: Words,
    /// Compflat by default.
    pub layout: Layout,
    /// How many locations and edges, together, may be built. 500,000 by default.
    pub size_limit: usize,
}

impl Options {
    /// The defaults, for this format and these traces.
    pub fn new(format: Format, words: Words) -> Self {
        Self {
            format,
            words,
            layout: Layout::default(),
            size_limit: 500_000,
        }
    }
}

/// Timed automata that accept the traces that satisfy the claim or, given a model, its behaviours
/// that violate the claim.
pub fn export(claim: &Claim, model: Option<&Model>, options: &Options) -> Result<Export, Error> {
    let is_filled = claim.automata().signals.is_filled();
    let sought = match model {
        Some(_) => Cow::Owned(claim.negated()),
        // A report may come at any tick and say anything. So the filled traces are just those in
        // which each event comes with the one before, or one tick later.
        None if is_filled => {
            let on_each_tick = Formula::And(vec![levels::no_fraction(), levels::no_gap()]);
            Cow::Owned(claim.and(&claim.with_formula(&on_each_tick)))
        }
        None => Cow::Borrowed(claim),
    };
    let source = Source::new(sought.automata(), model, options)?;
    let mut net = match options.layout {
        Layout::Compflat => compflat::build(&source)?,
        Layout::Flat => flat::build(&source)?,
    };
    net.check_constants()?;
    if options.format == Format::Tck {
        fold::fold_large_processes(&mut net);
    }
    if is_filled {
        net.notes.push(
            "with levels the automata take a step at every tick, so use the longest tick that you can"
                .into(),
        );
    }
    let heading = write::Heading::new(claim, model.is_some(), options);
    Ok(Export::new(net, &heading, options))
}

/// What is exported.
struct Source<'a> {
    automata: &'a Automata,
    /// What must hold at the first event.
    roots: Vec<Condition>,
    units: Units,
    /// Whether a component lies at or below each node.
    temporal: Vec<bool>,
    model: Option<Subject<'a>>,
    options: &'a Options,
}

impl<'a> Source<'a> {
    fn new(
        automata: &'a Automata,
        model: Option<&'a Model>,
        options: &'a Options,
    ) -> Result<Self, Error> {
        let roots: Vec<_> = automata.conjuncts.iter().map(|it| it.condition).collect();
        let mut temporal = Vec::new();
        for &node in &automata.nodes {
            temporal.push(match node {
                Node::True | Node::Atom(_) => false,
                Node::And(left, right) => {
                    temporal[left.node.index()] || temporal[right.node.index()]
                }
                Node::Component(_) => true,
            });
        }
        let source = Self {
            automata,
            units: Units::new(automata, &roots, options.words),
            roots,
            temporal,
            model: model.map(|it| Subject::new(it, automata)).transpose()?,
            options,
        };
        for (_, unit) in source.units.iter() {
            component::check_bounds(unit, automata)?;
        }
        Ok(source)
    }

    fn is_temporal(&self, condition: Condition) -> bool {
        self.temporal[condition.node.index()]
    }
}
