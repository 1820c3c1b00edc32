//! What names mean. A function sees only what was declared before it, so none calls itself.

use super::{Lowered, Lowering, Type};
use crate::model::Error;
use crate::model::code::Cell;
use crate::model::language::tree::Function;
use crate::model::language::unsupported;
use std::collections::HashMap;
use std::rc::Rc;

/// The most used of UPPAAL's functions on `double`.
const FLOATING_POINT: &str = "random fint fabs fmod fmin fmax sqrt pow exp ln ceil floor sin cos";

/// Something in a store: `of.size` cells in a row.
#[derive(Clone, Debug)]
pub(in crate::model) struct Object {
    pub of: Type,
    /// The first of them.
    pub cell: Cell,
    pub writable: bool,
}

#[derive(Clone, Debug)]
pub(in crate::model) enum Symbol {
    Number(i32),
    Object(Object),
    Type(Type),
    /// With the names that its body sees.
    Function(Rc<Function>, View),
    /// It needs an unsupported feature, as the error says.
    Unusable(Error),
}

/// The first `count` names of a scope, and what that scope sees.
#[derive(Clone, Copy, Debug)]
pub(in crate::model) struct View {
    scope: usize,
    count: usize,
}

#[derive(Default)]
struct Scope {
    /// With the order of their declaration.
    names: HashMap<String, (usize, Symbol)>,
    outer: Option<View>,
}

/// The first scope is that of the built-in names.
pub(super) struct Scopes {
    stack: Vec<Scope>,
}

impl Default for Scopes {
    fn default() -> Self {
        Self {
            stack: vec![Scope::default()],
        }
    }
}

impl Scopes {
    /// All that is visible now.
    pub fn view(&self) -> View {
        let scope = self.stack.len() - 1;
        let count = self.stack[scope].names.len();
        View { scope, count }
    }

    pub fn enter(&mut self, outer: View) {
        self.stack.push(Scope {
            names: HashMap::new(),
            outer: Some(outer),
        });
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        let mut views = std::iter::successors(Some(self.view()), |it| self.stack[it.scope].outer);
        views.find_map(|view| {
            let (order, symbol) = self.stack[view.scope].names.get(name)?;
            (*order < view.count).then_some(symbol)
        })
    }
}

impl Lowering {
    /// Gives a name a meaning in the innermost scope.
    pub fn bind(&mut self, name: &str, symbol: Symbol) -> Lowered<()> {
        let View { scope, count } = self.scopes.view();
        match self.scopes.stack[scope]
            .names
            .insert(name.into(), (count, symbol))
        {
            None => Ok(()),
            Some(_) => Err(self.error(format!("`{name}` is declared twice"))),
        }
    }

    pub(super) fn symbol(&self, name: &str) -> Lowered<Symbol> {
        match self.scopes.find(name) {
            Some(Symbol::Unusable(error)) => Err(error.clone()),
            Some(symbol) => Ok(symbol.clone()),
            None if FLOATING_POINT.split(' ').any(|it| it == name)
                || name.starts_with("random_") =>
            {
                Err(self.error(unsupported(&format!("floating-point functions (`{name}`)"))))
            }
            None => Err(self.error(format!("`{name}` is not declared before this"))),
        }
    }

    /// Lowers something in a scope of its own.
    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.scoped_in(self.scopes.view(), lower)
    }

    pub(super) fn scoped_in<T>(
        &mut self,
        outer: View,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        self.scopes.enter(outer);
        let lowered = lower(self);
        self.scopes.stack.pop();
        lowered
    }
}
