//! Gives declared names their cells and first values.

use super::scope::Object;
use super::types::Shape;
use super::{Access, Leaf, Lowered, Lowering, Symbol, Type, fold};
use crate::model::code::{Cell, Expr, Statement, Store};
use crate::model::language::tree::{Declaration, Declarator, Initialiser, Term};
use crate::model::language::{Dialect, Parser};
use crate::model::limits::{MAX_CELLS, MAX_CLOCKS};
use crate::model::network::{Event, Variable};
use crate::model::semantics::Machine;
use crate::model::{EventId, Place};
use std::collections::HashMap;

/// What UPPAAL declares before any model, with functions for its `assert` and `**`.
const BUILT_INS: &str = "
    const int INT8_MIN = -128, INT8_MAX = 127, UINT8_MAX = 255;
    const int INT16_MIN = -32768, INT16_MAX = 32767, UINT16_MAX = 65535;
    const int INT32_MIN = -2147483648, INT32_MAX = 2147483647;
    typedef int[INT8_MIN, INT8_MAX] int8_t;
    typedef int[0, UINT8_MAX] uint8_t;
    typedef int[INT16_MIN, INT16_MAX] int16_t;
    typedef int[0, UINT16_MAX] uint16_t;
    typedef int[INT32_MIN, INT32_MAX] int32_t;
    int32_t abs(int32_t value) { return value >? -value; }
    void assert(bool holds) { int[1, 1] assertion = holds; }
    int32_t $power(int32_t base, int[0, INT32_MAX] exponent) {
        int32_t power = 1;
        for (; exponent > 0; exponent--) power *= base;
        return power;
    }";

impl Lowering {
    pub(super) fn declare_built_ins(&mut self) {
        Parser::parse(
            Dialect::Uppaal,
            BUILT_INS,
            &Place::default(),
            Parser::declarations,
        )
        .and_then(|declarations| self.declare(&declarations))
        .expect("the built-in declarations are right");
        // Their uses are folded, and they are no names of the model.
        self.network.constants.clear();
    }

    /// Declares names of the model or of a process.
    pub fn declare(&mut self, declarations: &[Declaration]) -> Lowered<()> {
        declarations.iter().try_for_each(|declaration| {
            self.declare_with(declaration, |this, declarator, of, initialiser| {
                let constant = declarator.element.constant;
                if of.is_meta && !constant && of.store == Store::Variable {
                    let first = this.network.variables.len();
                    this.network.meta.extend(first..first + of.size as usize);
                }
                let Some(initialiser) = initialiser else {
                    return this.allocate(&declarator.name, of, constant, &[]);
                };
                let access = if constant {
                    Access::Constants(0)
                } else {
                    Access::Reads
                };
                let values = this.before_running(access, |this| {
                    let mut first = Vec::new();
                    let values = this.initialiser(of, initialiser, &mut first)?;
                    this.evaluate(&first, values)
                })?;
                this.allocate(&declarator.name, of, constant, &values)
            })
        })
    }

    /// Declares a name inside code, which gets its value each time that `out` runs.
    pub(super) fn declare_local(
        &mut self,
        text: &Declaration,
        out: &mut Vec<Statement>,
    ) -> Lowered<()> {
        self.declare_with(text, |this, declarator, of, initialiser| {
            let mut values = Vec::new();
            match initialiser {
                Some(initialiser) => values = this.initialiser(of, initialiser, out)?,
                None => of.each_cell("", &mut |_, leaf| {
                    values.push(Expr::Constant(leaf.default_value()));
                    Ok(())
                })?,
            }
            let writable = !declarator.element.constant;
            let symbol = this.local_or_number(&declarator.name, of, values, writable, out)?;
            this.bind(&declarator.name, symbol)
        })
    }

    fn declare_with(
        &mut self,
        declaration: &Declaration,
        variable: impl FnOnce(&mut Self, &Declarator, &Type, Option<&Initialiser>) -> Lowered<()>,
    ) -> Lowered<()> {
        match declaration {
            Declaration::Function(function) => self.at(function.head.line, |this| {
                let symbol = Symbol::Function(function.clone(), this.scopes.view());
                this.bind(&function.head.name, symbol)?;
                this.note_hook(function)
            }),
            Declaration::Unusable(name, error) if self.is_hook(name) => Err(error.clone()),
            Declaration::Unusable(name, error) => self.bind(name, Symbol::Unusable(error.clone())),
            Declaration::Typedef(declarator) => self.at(declarator.line, |this| {
                let of = this.declared_type(declarator)?;
                this.bind(&declarator.name, Symbol::Type(of))
            }),
            Declaration::Variable(declarator, initialiser) => self.at(declarator.line, |this| {
                if declarator.element.constant && initialiser.is_none() {
                    return Err(
                        this.error(format!("the constant `{}` needs a value", declarator.name))
                    );
                }
                let of = this.declared_type(declarator)?;
                variable(this, declarator, &of, initialiser.as_ref())
            }),
        }
    }

    fn initialiser(
        &mut self,
        of: &Type,
        text: &Initialiser,
        out: &mut Vec<Statement>,
    ) -> Lowered<Vec<Expr>> {
        match text {
            Initialiser::One(term) if of.store != Store::Variable => {
                if of.leaf() == Some(Leaf::Clock) && self.constant(term)? == 0 {
                    return Ok(vec![Expr::Constant(0)]);
                }
                Err(self.error("only integers can be given a first value: clocks start at 0"))
            }
            Initialiser::One(term) => {
                let value = self.value(term)?;
                self.integers(of, value, out)
            }
            Initialiser::List(line, items) => self.at(*line, |this| {
                let parts: Vec<&Type> = match &*of.shape {
                    Shape::Leaf(_) => {
                        return Err(this.error(format!("expected {of}, found a list")));
                    }
                    Shape::Array(element, _) => vec![element; (of.size / element.size) as usize],
                    Shape::Struct(fields) => fields.iter().map(|it| &it.of).collect(),
                };
                if parts.len() != items.len() {
                    let (wanted, given) = (parts.len(), items.len());
                    return Err(this.error(format!("expected {wanted} value(s), found {given}")));
                }
                let mut values = Vec::new();
                for (part, item) in parts.into_iter().zip(this.in_field_order(of, items)?) {
                    values.extend(this.initialiser(part, item, out)?);
                }
                Ok(values)
            }),
        }
    }

    /// Puts each item at the field that it names, or else after the item before it. There are as
    /// many items as fields or elements.
    fn in_field_order<'a>(
        &self,
        of: &Type,
        items: &'a [(Option<String>, Initialiser)],
    ) -> Lowered<Vec<&'a Initialiser>> {
        let positions: HashMap<_, _> = match &*of.shape {
            Shape::Struct(fields) => fields.iter().map(|it| &it.name).zip(0..).collect(),
            Shape::Leaf(_) | Shape::Array(..) => HashMap::new(),
        };
        let (mut ordered, mut next) = (vec![None; items.len()], 0);
        for (name, item) in items {
            if let Some(name) = name {
                let unknown = || self.error(format!("this is {of} with no field `{name}`"));
                next = *positions.get(name).ok_or_else(unknown)?;
            }
            match ordered.get_mut(next) {
                Some(free @ None) => *free = Some(item),
                Some(_) => return Err(self.error("a field is given two values")),
                None => return Err(self.error("a value follows that of the last field")),
            }
            next += 1;
        }
        Ok(ordered.into_iter().flatten().collect())
    }

    /// Adds a variable, constant, clock or channel. Cells beyond `values` get their default.
    pub fn allocate(
        &mut self,
        name: &str,
        of: &Type,
        constant: bool,
        values: &[i32],
    ) -> Lowered<()> {
        let store = if constant { Store::Constant } else { of.store };
        let (first, limit, what) = match store {
            Store::Clock => (self.network.clocks.len(), MAX_CLOCKS, "clocks"),
            Store::Channel => (self.network.events.len(), MAX_CELLS, "channels"),
            Store::Constant => (self.network.constants.len(), MAX_CELLS, "constants"),
            _ => (self.network.variables.len(), MAX_CELLS, "integers"),
        };
        if first + of.size as usize > limit {
            return Err(self.error(format!(
                "the model has more than the limit of {limit} {what}"
            )));
        }
        let mut given = values.iter().copied();
        of.each_cell(&format!("{}{name}", self.prefix), &mut |name, leaf| {
            self.charge_name(name)?;
            let initial = given.next().unwrap_or(leaf.default_value());
            match leaf {
                Leaf::Clock => self.network.clocks.push(name.into()),
                Leaf::Channel { urgent, broadcast } => self.network.events.push(Event {
                    name: name.into(),
                    urgent,
                    broadcast,
                    priority: 0,
                }),
                _ if constant => self
                    .network
                    .constants
                    .push(self.variable(name, leaf, initial)?),
                _ => {
                    self.network
                        .variables
                        .push(self.variable(name, leaf, initial)?);
                    self.initial_values.push(initial);
                }
            }
            Ok(())
        })?;
        let object = || Object {
            of: of.clone(),
            cell: Cell::fixed(store, first as u32),
            writable: !constant && store != Store::Channel,
        };
        match (of.leaf(), values) {
            (Some(_), &[number]) if constant => self.bind(name, Symbol::Number(number)),
            _ => self.bind(name, Symbol::Object(object())),
        }
    }

    fn variable(&self, name: &str, leaf: Leaf, initial: i32) -> Lowered<Variable> {
        match leaf.range() {
            Some((min, max)) if (min..=max).contains(&initial) => Ok(Variable {
                name: name.into(),
                min,
                max,
                initial,
            }),
            Some((min, max)) if min > max => Err(self.error(format!(
                "`{name}` can have no value: the range {min} to {max} is empty"
            ))),
            Some((min, max)) => Err(self.error(format!(
                "`{name}` would start at {initial}, out of its range {min} to {max}"
            ))),
            None => Err(self.error(format!("`{name}` must be an integer here"))),
        }
    }

    /// Adds a name for transitions.
    pub fn add_event(&mut self, name: &str) -> Lowered<EventId> {
        self.charge_name(name)?;
        self.network.events.push(Event {
            name: name.into(),
            ..Event::default()
        });
        Ok(EventId(self.network.events.len() as u32 - 1))
    }

    /// Scratch cells for the edge or location being lowered.
    pub(super) fn local(&mut self, name: &str, of: &Type) -> Lowered<Object> {
        let cell = Cell::fixed(Store::Local, self.locals.len() as u32);
        of.each_cell(name, &mut |name, leaf| {
            self.charge_name(name)?;
            self.locals
                .push(self.variable(name, leaf, leaf.default_value())?);
            Ok(())
        })?;
        Ok(Object {
            of: of.clone(),
            cell,
            writable: true,
        })
    }

    /// A local that `out` gives these values, or just a number if it never changes.
    pub(super) fn local_or_number(
        &mut self,
        name: &str,
        of: &Type,
        values: Vec<Expr>,
        writable: bool,
        out: &mut Vec<Statement>,
    ) -> Lowered<Symbol> {
        let range = of.leaf().and_then(Leaf::range).filter(|_| !writable);
        match (range, &values[..]) {
            (Some((min, max)), &[Expr::Constant(number)]) if (min..=max).contains(&number) => {
                Ok(Symbol::Number(number))
            }
            _ => {
                let local = self.local(name, of)?;
                let assign = |(at, value)| Statement::Assign(fold::nth(&local.cell, at), value);
                out.extend((0..).zip(values).map(assign));
                Ok(Symbol::Object(Object { writable, ..local }))
            }
        }
    }

    /// The value of a term that reads no variable.
    pub(super) fn constant(&mut self, term: &Term) -> Lowered<i32> {
        self.before_running(Access::Constants(self.locals.len()), |this| {
            let value = this.integer(term)?;
            Ok(this.at(term.line, |this| this.evaluate(&[], vec![value]))?[0])
        })
    }

    /// Lowers code that runs at once and is then dropped, with its locals.
    pub(super) fn before_running<T>(
        &mut self,
        access: Access,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let (outer, local_count) = (
            std::mem::replace(&mut self.access, access),
            self.locals.len(),
        );
        let lowered = lower(self);
        self.access = outer;
        self.locals.truncate(local_count);
        lowered
    }

    /// The values of the expressions in the initial state, after the statements have run.
    pub(super) fn evaluate(&mut self, first: &[Statement], values: Vec<Expr>) -> Lowered<Vec<i32>> {
        if let ([], &[Expr::Constant(number)]) = (first, &values[..]) {
            return Ok(vec![number]);
        }
        let mut machine = Machine::new(&self.network, &self.initial_values);
        let numbers = (machine.enter(&self.locals).run(first))
            .and_then(|_| values.iter().map(|it| machine.value(it)).collect());
        let work = (machine.statements_run + self.locals.len()) / 8;
        self.charge(work)?;
        numbers.map_err(|stop| self.error(stop.to_string()))
    }
}
