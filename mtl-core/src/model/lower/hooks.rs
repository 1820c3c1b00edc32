//! The functions that UPPAAL calls of its own accord, because of their names.

use super::{Access, Lowered, Lowering, Symbol};
use crate::model::language::tree::Function;
use crate::model::semantics::Machine;

/// They run in this order, once all variables have their first values.
const BEFORE_THE_RUN: [&str; 2] = ["__ON_CONSTRUCT__", "__ON_BEGIN__"];
/// They run at every transition. Without them the model would be another.
const AT_EACH_TRANSITION: [&str; 4] = [
    "before_update",
    "after_update",
    "__before_update",
    "__after_update",
];

impl Lowering {
    /// Objects to a function that UPPAAL would call and this reader does not.
    pub(super) fn check_hook(&mut self, function: &Function) -> Lowered<()> {
        let (name, is_global) = (function.head.name.as_str(), self.prefix.is_empty());
        if is_global && AT_EACH_TRANSITION.contains(&name) && function.parameters.is_empty() {
            return Err(self.error(format!(
                "`{name}`, which UPPAAL calls at every transition, is not supported"
            )));
        }
        if !is_global && BEFORE_THE_RUN.contains(&name) {
            let warning = format!("`{name}` is run only if it is declared outside the templates");
            self.warn(function.head.line, &warning);
        }
        Ok(())
    }

    /// Makes what they leave in the variables the initial state.
    pub(super) fn run_hooks(&mut self) -> Lowered<()> {
        for name in BEFORE_THE_RUN {
            match self.scopes.find(name) {
                Some(Symbol::Function(function, _)) => self.place.line = function.head.line,
                Some(Symbol::Unusable(error)) => return Err(error.clone()),
                _ => continue,
            }
            self.initial_values = self.before_running(Access::Writes, |this| {
                let statements = this.call(name, &[])?.effects();
                let mut machine = Machine::new(&this.network, &this.initial_values);
                let ran = machine.enter(&this.locals).run(&statements);
                _ = ran.map_err(|stop| this.error(format!("{stop}, in `{name}`")))?;
                match machine.clocks.iter().any(|it| it.value != 0) {
                    true => {
                        Err(this.error(format!("`{name}` sets a clock, and clocks start at 0")))
                    }
                    false => Ok(machine.variables.into_owned()),
                }
            })?;
        }
        for (variable, &value) in self.network.variables.iter_mut().zip(&self.initial_values) {
            variable.initial = value;
        }
        Ok(())
    }
}
