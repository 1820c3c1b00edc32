//! Turns parsed text into a [`Definition`]: resolves names, checks types, flattens arrays and
//! structs, folds constants and inlines calls. All front ends build their network here.
//!
//! Everything that is made is charged to one budget, so no text expands past [`MAX_SIZE`].

mod call;
mod clocks;
mod command;
mod declare;
mod fold;
mod hooks;
mod reference;
mod scope;
mod term;
mod types;

pub(super) use call::Argument;
pub(super) use scope::Symbol;
pub(super) use types::{Leaf, Type};

use super::code::{Expr, Statement, Store, Test};
use super::language::tree::{Command, Synchronisation, Term};
use super::language::{Dialect, Parser, too_deep};
use super::limits::{MAX_NESTING, MAX_PROCESSES, MAX_SIZE};
use super::network::{
    Action, Definition, Edge, Location, LocationId, Process, ProcessId, Variable,
};
use super::{EdgeId, Error, EventId, Model, Network, Place};
use call::Outcome;
use hooks::Hook;
use scope::Scopes;

type Lowered<T> = Result<T, Error>;

/// What the code being lowered may touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Access {
    /// Constants, and the locals from this number on.
    Constants(usize),
    /// It may read the state.
    Reads,
    /// It may change the state.
    Writes,
}

pub(super) struct Lowering {
    pub network: Definition,
    /// The file and line being lowered.
    pub place: Place,
    /// What goes before the names that are declared now: `P(1).` inside a process.
    pub prefix: String,
    dialect: Dialect,
    /// Whether some text was in the syntax of UPPAAL 3, whose templates take variables by reference.
    has_old_syntax: bool,
    scopes: Scopes,
    access: Access,
    /// Those of the edge or location being lowered.
    locals: Vec<Variable>,
    /// The first values of the network's variables.
    initial_values: Vec<i32>,
    /// Where `return` puts its value, inside a function.
    outcome: Option<Outcome>,
    hooks: Vec<Hook>,
    spent: usize,
    depth: usize,
    warnings: Vec<String>,
}

/// An edge as it was written.
pub(super) struct EdgeText<'a> {
    pub process: ProcessId,
    pub from: LocationId,
    pub to: LocationId,
    pub guard: &'a [Term],
    pub event: Option<EventId>,
    pub synchronisation: Option<&'a Synchronisation>,
    pub update: &'a [Command],
}

impl Lowering {
    pub fn new(dialect: Dialect, place: &Place) -> Self {
        let mut lowering = Self {
            network: Definition::default(),
            place: place.clone(),
            prefix: String::new(),
            dialect,
            has_old_syntax: false,
            scopes: Scopes::default(),
            access: Access::Reads,
            locals: Vec::new(),
            initial_values: Vec::new(),
            outcome: None,
            hooks: Vec::new(),
            spent: 0,
            depth: 0,
            warnings: Vec::new(),
        };
        lowering.network.place = place.at_line(0);
        if dialect == Dialect::Uppaal {
            lowering.declare_built_ins();
        }
        lowering.scopes.enter(lowering.scopes.view());
        lowering
    }

    pub fn finish(mut self) -> Lowered<Model> {
        self.run_hooks()?;
        Ok(Model {
            network: Network::new(self.network)?.into(),
            warnings: self.warnings,
            file: None,
        })
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.place.error(cause)
    }

    /// Parses a text of this model that starts at `line`, and charges for its tree.
    pub fn parse<'a, T>(
        &mut self,
        text: &'a str,
        line: usize,
        rule: impl FnOnce(&mut Parser<'a>) -> Lowered<T>,
    ) -> Lowered<T> {
        let place = self.place.at_line(line);
        Parser::parse(self.dialect, text, &place, |parser| {
            self.at(line, |this| this.charge(parser.token_count() / 2))?;
            let parsed = rule(parser)?;
            self.has_old_syntax |= parser.has_old_syntax;
            Ok(parsed)
        })
    }

    /// Warns of each thing at its first place only.
    pub fn warn(&mut self, line: usize, warning: &str) {
        const MAX_WARNINGS: usize = 100;
        let is_new = || !self.warnings.iter().any(|it| it.ends_with(warning));
        if self.warnings.len() < MAX_WARNINGS && is_new() {
            let placed = self.place.at_line(line).error(warning);
            self.warnings.push(placed.to_string());
        }
    }

    pub fn charge(&mut self, size: usize) -> Lowered<()> {
        self.spent = self.spent.saturating_add(size);
        match self.spent {
            0..=MAX_SIZE => Ok(()),
            _ => Err(self.error(format!(
                "the model expands to more than the limit of {MAX_SIZE} operators, edges and \
                 locations"
            ))),
        }
    }

    /// Charges for something that stores a name.
    fn charge_name(&mut self, name: &str) -> Lowered<()> {
        self.charge(1 + name.len() / 16)
    }

    /// Lowers one piece of the text, which lies at `line` and may hold others.
    pub fn at<T>(
        &mut self,
        line: usize,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let outer = std::mem::replace(&mut self.place.line, line);
        self.charge(1)?;
        if self.depth == MAX_NESTING {
            return Err(self.error(too_deep()));
        }
        self.depth += 1;
        let lowered = lower(self)?;
        self.depth -= 1;
        self.place.line = outer;
        Ok(lowered)
    }

    pub fn add_process(&mut self, name: String, priority: u32) -> Lowered<ProcessId> {
        let processes = &mut self.network.processes;
        if processes.iter().any(|it| it.name == name) {
            return Err(self.error(format!("there are two processes named `{name}`")));
        }
        if processes.len() == MAX_PROCESSES {
            let cause = format!("the model has more than the limit of {MAX_PROCESSES} processes");
            return Err(self.error(cause));
        }
        processes.push(Process {
            name,
            locations: Vec::new(),
            priority,
        });
        Ok(ProcessId(processes.len() as u32 - 1))
    }

    pub fn add_location(
        &mut self,
        process: ProcessId,
        mut location: Location,
        invariant: &[Term],
    ) -> Lowered<()> {
        self.place = location.place.clone();
        for name in location.labels.iter().chain([&location.name]) {
            self.charge_name(name)?;
        }
        let mut alternatives = self.condition(invariant)?;
        if alternatives.len() > 1 {
            self.place.line = invariant[0].line;
            return Err(self.error("an invariant cannot be a disjunction of clock constraints"));
        }
        let never = || vec![Test::Data(Expr::Constant(0))];
        location.invariant = alternatives.pop().unwrap_or_else(never);
        location.locals = std::mem::take(&mut self.locals);
        self.network.processes[process.index()]
            .locations
            .push(location);
        Ok(())
    }

    /// Adds one edge for each alternative of the guard, so none if that is always false.
    pub fn add_edge(&mut self, text: &EdgeText) -> Lowered<()> {
        self.add_edge_then(text, Vec::new())
    }

    /// As [`Self::add_edge`], with statements from [`Self::update`] that run after the edge's own.
    pub fn add_edge_then(&mut self, text: &EdgeText, afterwards: Vec<Statement>) -> Lowered<()> {
        let before = self.spent;
        self.charge(2)?;
        let alternatives = self.condition(text.guard)?;
        let action = match text.synchronisation {
            Some(it) => self.at(it.channel.line, |this| this.action(it, &alternatives))?,
            None => text.event.map_or(Action::Silent, Action::Event),
        };
        let mut update = self.update(text.update)?;
        update.extend(afterwards);
        self.charge_copies(before, alternatives.len())?;
        let locals = std::mem::take(&mut self.locals);
        for guard in alternatives {
            let id = EdgeId(self.network.edges.len() as u32);
            let process = &mut self.network.processes[text.process.index()];
            process.locations[text.from.index()].outgoing.push(id);
            self.network.edges.push(Edge {
                place: self.place.clone(),
                process: text.process,
                from: text.from,
                to: text.to,
                guard,
                action: action.clone(),
                update: update.clone(),
                locals: locals.clone(),
            });
        }
        Ok(())
    }

    /// Code that may change the state, for the next edge that is added.
    pub fn update(&mut self, commands: &[Command]) -> Lowered<Vec<Statement>> {
        self.access = Access::Writes;
        let update = self.block(commands)?;
        self.access = Access::Reads;
        Ok(update)
    }

    /// Charges for holding `count` times all that was made since the budget stood at `before`.
    fn charge_copies(&mut self, before: usize, count: usize) -> Lowered<()> {
        self.charge((self.spent - before).saturating_mul(count.saturating_sub(1)))
    }

    fn action(&mut self, text: &Synchronisation, guard: &[Vec<Test>]) -> Lowered<Action> {
        let channel = self.object(&text.channel)?;
        if channel.cell.store != Store::Channel || channel.of.leaf().is_none() {
            return Err(self.error(format!("expected a channel, found {}", channel.of)));
        }
        let timed = guard.iter().any(|it| !Test::on_clocks(it).is_empty());
        if timed && self.network.events[channel.cell.first as usize].urgent {
            return Err(self.error("an edge with an urgent channel cannot have a clock guard"));
        }
        Ok(match text.sends {
            true => Action::Send(channel.cell),
            false => Action::Receive(channel.cell),
        })
    }

    /// The channels that a term names: one, or a whole array.
    pub fn channels(&mut self, term: &Term) -> Lowered<std::ops::Range<usize>> {
        let object = self.object(term)?;
        let first = object.cell.first as usize;
        match (object.cell.store, object.cell.offset) {
            (Store::Channel, None) => Ok(first..first + object.of.size as usize),
            _ => Err(self
                .place
                .at_line(term.line)
                .error("expected a fixed channel")),
        }
    }
}
