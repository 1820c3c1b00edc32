//! The functions that UPPAAL calls of its own accord, because of their names.

use super::{Access, Lowered, Lowering};
use crate::model::Place;
use crate::model::code::Statement;
use crate::model::language::tree::Function;
use crate::model::network::Variable;
use crate::model::semantics::Machine;

const ON_CONSTRUCT: &str = "__ON_CONSTRUCT__";
const ON_BEGIN: &str = "__ON_BEGIN__";
/// They run at every transition. Without them the model would be another.
const AT_EACH_TRANSITION: [&str; 4] = [
    "before_update",
    "after_update",
    "__before_update",
    "__after_update",
];

/// When a hook runs. All variables have their first values before the first does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Moment {
    ProcessConstructed,
    SystemConstructed,
    SystemBegins,
    ProcessBegins,
}

/// A call that is made before the run.
pub(super) struct Hook {
    moment: Moment,
    name: String,
    place: Place,
    statements: Vec<Statement>,
    locals: Vec<Variable>,
}

impl Lowering {
    fn moment_of(&self, name: &str) -> Option<Moment> {
        match (name, self.prefix.is_empty()) {
            (ON_CONSTRUCT, false) => Some(Moment::ProcessConstructed),
            (ON_CONSTRUCT, true) => Some(Moment::SystemConstructed),
            (ON_BEGIN, true) => Some(Moment::SystemBegins),
            (ON_BEGIN, false) => Some(Moment::ProcessBegins),
            _ => None,
        }
    }

    /// Whether a function of this name is used though nothing calls it.
    pub(super) fn is_hook(&self, name: &str) -> bool {
        self.moment_of(name).is_some()
    }

    /// Takes note of a function that was just declared, if UPPAAL would call it.
    pub(super) fn note_hook(&mut self, function: &Function) -> Lowered<()> {
        let (name, is_global) = (function.head.name.as_str(), self.prefix.is_empty());
        if is_global && AT_EACH_TRANSITION.contains(&name) && function.parameters.is_empty() {
            return Err(self.error(format!(
                "`{name}`, which UPPAAL calls at every transition, is not supported"
            )));
        }
        let Some(moment) = self.moment_of(name) else {
            return Ok(());
        };
        let hook = self.before_running(Access::Writes, |this| {
            Ok(Hook {
                moment,
                name: format!("{}{name}", this.prefix),
                place: this.place.clone(),
                statements: this.call(name, &[])?.effects(),
                locals: this.locals.clone(),
            })
        })?;
        self.hooks.push(hook);
        Ok(())
    }

    /// Makes what the hooks leave in the variables the initial state.
    pub(super) fn run_hooks(&mut self) -> Lowered<()> {
        let mut hooks = std::mem::take(&mut self.hooks);
        hooks.sort_by_key(|it| it.moment);
        for hook in hooks {
            let name = hook.name;
            self.place = hook.place;
            let mut machine = Machine::new(&self.network, &self.initial_values);
            let ran = machine.enter(&hook.locals).run(&hook.statements);
            _ = ran.map_err(|stop| self.error(format!("{stop}, in `{name}`")))?;
            if machine.clocks.iter().any(|it| it.value != 0) {
                return Err(self.error(format!("`{name}` sets a clock, and clocks start at 0")));
            }
            let work = (machine.statements_run + self.initial_values.len() / 64) / 8;
            self.initial_values = machine.variables.into_owned();
            self.charge(work)?;
        }
        for (variable, &value) in self.network.variables.iter_mut().zip(&self.initial_values) {
            variable.initial = value;
        }
        Ok(())
    }
}
