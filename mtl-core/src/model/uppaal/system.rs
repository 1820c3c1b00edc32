//! Makes the processes that the system definition lists.

use super::template::{add_process, each_combination};
use crate::model::Error;
use crate::model::language::tree::{Declarator, Global, Instance, Template, Term};
use crate::model::lower::{Argument, Lowering};
use std::collections::HashMap;
use std::ops::Range;

/// What a process can be made from.
#[derive(Clone, Copy)]
enum Recipe<'a> {
    Template(&'a Template),
    Instance(&'a Instance),
}

impl<'a> Recipe<'a> {
    fn parameters(self) -> Result<&'a [Declarator], Error> {
        match self {
            Self::Template(template) => {
                Ok(&template.body.as_ref().map_err(Error::clone)?.parameters)
            }
            Self::Instance(instance) => Ok(&instance.parameters),
        }
    }
}

/// An instance refers only to earlier recipes, so there is no cycle.
#[derive(Default)]
struct Recipes<'a> {
    by_name: HashMap<&'a str, Recipe<'a>>,
}

impl<'a> Recipes<'a> {
    fn add(&mut self, name: &'a str, recipe: Recipe<'a>, lowering: &Lowering) -> Result<(), Error> {
        match self.by_name.insert(name, recipe) {
            None => Ok(()),
            Some(_) => Err(lowering.error(format!("`{name}` is declared twice"))),
        }
    }

    fn get(&self, name: &str, lowering: &Lowering) -> Result<Recipe<'a>, Error> {
        let unknown = || lowering.error(format!("there is no template or process named `{name}`"));
        self.by_name.get(name).copied().ok_or_else(unknown)
    }
}

pub(super) fn instantiate(globals: &[Global], lowering: &mut Lowering) -> Result<(), Error> {
    let mut recipes = Recipes::default();
    for global in globals {
        if let Global::Template(template) = global {
            lowering.place.line = template.line;
            recipes.add(&template.name, Recipe::Template(template), lowering)?;
        }
    }
    let (mut channel_levels, mut system) = (None, None);
    for global in globals {
        let repeated = match global {
            Global::Declarations(declarations) => lowering.declare(declarations).map(|()| None)?,
            Global::Template(_) => None,
            Global::Skipped(line, what) => {
                lowering.warn(*line, &format!("{what} has no effect"));
                None
            }
            Global::Instance(instance) => {
                lowering.place.line = instance.line;
                if let Ok(wanted) = recipes.get(&instance.template, lowering)?.parameters() {
                    lowering.check_arity(
                        &instance.template,
                        wanted.len(),
                        instance.arguments.len(),
                    )?;
                }
                recipes.add(&instance.name, Recipe::Instance(instance), lowering)?;
                None
            }
            Global::Priorities(line, levels) => {
                let levels = channel_priorities(levels, lowering)?;
                channel_levels
                    .replace(levels)
                    .map(|_| (*line, "chan priority"))
            }
            Global::System(levels) => system.replace(levels).map(|_| (levels[0][0].1, "system")),
        };
        if let Some((line, what)) = repeated {
            let cause = format!("a model has only one `{what}` line");
            return Err(lowering.place.at_line(line).error(cause));
        }
    }
    let missing = "the model lists no processes: add a line such as `system P, Q;`";
    let levels = system.ok_or_else(|| lowering.network.place.error(missing))?;
    for (priority, level) in (0..).zip(levels) {
        for (name, line) in level {
            lowering.at(*line, |lowering| {
                processes(name, priority, &recipes, lowering)
            })?;
        }
    }
    let network = &mut lowering.network;
    (network.events.iter_mut()).for_each(|it| it.priority = network.default_priority);
    for (channels, level) in channel_levels.into_iter().flatten() {
        (network.events[channels].iter_mut()).for_each(|it| it.priority = level);
    }
    Ok(())
}

/// Sets the default priority, and gives that of each channel named.
fn channel_priorities(
    levels: &[Vec<Option<Term>>],
    lowering: &mut Lowering,
) -> Result<Vec<(Range<usize>, u32)>, Error> {
    let mut named = Vec::new();
    for (level, members) in (0..).zip(levels) {
        for member in members {
            match member {
                Some(term) => named.push((lowering.channels(term)?, level)),
                None => lowering.network.default_priority = level,
            }
        }
    }
    lowering.charge(named.iter().map(|(channels, _)| channels.len()).sum())?;
    Ok(named)
}

/// One process for each combination of the parameters that are left open.
fn processes(
    name: &str,
    priority: u32,
    recipes: &Recipes,
    lowering: &mut Lowering,
) -> Result<(), Error> {
    let recipe = recipes.get(name, lowering)?;
    let ranges = recipe
        .parameters()?
        .iter()
        .map(|it| lowering.free_values(it));
    each_combination(&ranges.collect::<Result<Vec<_>, _>>()?, |values| {
        let listed: Vec<_> = values.iter().map(i32::to_string).collect();
        let name = match values {
            [] => name.to_owned(),
            _ => format!("{name}({})", listed.join(",")),
        };
        lowering.prefix = format!("{name}.");
        let (mut recipe, mut line) = (recipe, lowering.place.line);
        let mut arguments: Vec<_> = values.iter().map(|&it| Argument::Number(it)).collect();
        while let Recipe::Instance(instance) = recipe {
            arguments = lowering.at(line, |it| passed_on(instance, arguments, it))?;
            (recipe, line) = (recipes.get(&instance.template, lowering)?, instance.line);
        }
        if let Recipe::Template(template) = recipe {
            let body = template.body.as_ref().map_err(Error::clone)?;
            lowering.at(line, |lowering| {
                lowering.scoped(|it| add_process(name, priority, body, arguments, it))
            })?;
        }
        Ok(())
    })
}

/// The arguments that an instance gives to its template.
fn passed_on(
    instance: &Instance,
    own: Vec<Argument>,
    lowering: &mut Lowering,
) -> Result<Vec<Argument>, Error> {
    lowering.scoped(|lowering| {
        for (parameter, argument) in instance.parameters.iter().zip(own) {
            lowering.bind(&parameter.name, argument.into())?;
        }
        instance
            .arguments
            .iter()
            .map(|it| lowering.argument(it))
            .collect()
    })
}
