//! Inlines calls, and passes arguments to templates.

use super::scope::Object;
use super::term::Value;
use super::{Access, Leaf, Lowered, Lowering, Symbol, Type, fold};
use crate::model::code::{Expr, Statement, Store};
use crate::model::language::tree::{Base, Command, Declarator, Function, Kind, Term};

/// Where a function's `return` puts its value.
#[derive(Clone)]
pub(super) enum Outcome {
    Void,
    Into(Object),
}

/// What a template is given: a number, or a fixed object.
pub(in crate::model) enum Argument {
    Number(i32),
    Object(Object),
}

impl From<Argument> for Symbol {
    fn from(argument: Argument) -> Self {
        match argument {
            Argument::Number(number) => Self::Number(number),
            Argument::Object(object) => Self::Object(object),
        }
    }
}

impl Lowering {
    pub fn check_arity(&self, name: &str, wanted: usize, given: usize) -> Lowered<()> {
        match wanted == given {
            true => Ok(()),
            false => Err(self.error(format!("`{name}` takes {wanted} argument(s), not {given}"))),
        }
    }

    pub(super) fn call(&mut self, name: &str, arguments: &[Term]) -> Lowered<Value> {
        let Symbol::Function(function, view) = self.symbol(name)? else {
            return Err(self.error(format!("`{name}` is no function")));
        };
        self.check_arity(name, function.parameters.len(), arguments.len())?;
        let parameters = || function.parameters.iter().zip(arguments);
        for (at, (parameter, argument)) in parameters().enumerate() {
            if let (true, Kind::If(parts)) = (parameter.reference, &argument.kind) {
                return self.for_both_branches(parts, |this, branch| {
                    let mut arguments = arguments.to_vec();
                    arguments[at] = branch.clone();
                    this.call(name, &arguments)
                });
            }
        }
        let arguments = parameters().map(|(parameter, argument)| match parameter.reference {
            true => self.reference(argument),
            false => self.value(argument),
        });
        let arguments = arguments.collect::<Lowered<Vec<_>>>()?;
        self.scoped_in(view, |this| {
            let mut out = Vec::new();
            for (parameter, argument) in function.parameters.iter().zip(arguments) {
                let changes = function.written.contains(&parameter.name);
                let symbol = this.pass(parameter, argument, changes, &mut out)?;
                this.bind(&parameter.name, symbol)?;
            }
            let caller = this.outcome.take();
            let value = this.body(&function, out);
            this.outcome = caller;
            value
        })
    }

    fn pass(
        &mut self,
        parameter: &Declarator,
        argument: Value,
        changes: bool,
        out: &mut Vec<Statement>,
    ) -> Lowered<Symbol> {
        let of = self.declared_type(parameter)?;
        let argument = match self.by_reference(parameter, &of, argument)? {
            Ok(mut object) => {
                object.cell = self.pinned(object.cell, out)?;
                return Ok(Symbol::Object(object));
            }
            Err(value) => value,
        };
        let values = self.integers(&of, argument, out)?;
        let writable = !parameter.element.constant;
        self.local_or_number(&parameter.name, &of, values, writable && changes, out)
    }

    /// The object that a reference parameter stands for, or else the argument again.
    fn by_reference(
        &self,
        parameter: &Declarator,
        of: &Type,
        argument: Value,
    ) -> Lowered<Result<Object, Value>> {
        let (name, constant) = (&parameter.name, parameter.element.constant);
        match argument {
            _ if !parameter.reference && of.store != Store::Variable => Err(self.error(format!(
                "the parameter `{name}` must be a reference: write `&{name}`"
            ))),
            Value::Object(object) if parameter.reference && object.of.fits(of) => Ok(Ok(Object {
                of: of.clone(),
                cell: object.cell,
                writable: object.writable && !constant,
            })),
            other if parameter.reference && !constant => Err(self.error(format!(
                "the reference `{name}` needs a variable that is {of} of its type, but is given {}",
                other.description()
            ))),
            other => Ok(Err(other)),
        }
    }

    fn body(&mut self, function: &Function, mut out: Vec<Statement>) -> Lowered<Value> {
        let name = &function.head.name;
        if let Base::Void = function.head.element.base {
            self.outcome = Some(Outcome::Void);
            out.push(Statement::Body(self.block(&function.body)?));
            return Ok(Value::Void(out));
        }
        let of = self.declared_type(&function.head)?;
        let range = of.leaf().and_then(Leaf::range);
        if let (Some(range), [Command::Return(_, Some(term))]) = (range, &function.body[..]) {
            self.charge_name(name)?;
            let value = Value::Integer(self.integer(term)?);
            let value = self.integers(&of, value, &mut out)?.remove(0);
            let value = fold::within(value, range, || format!("the result of `{name}`"));
            return Ok(Value::Integer(fold::after(out, value)));
        }
        if !function.body.iter().any(Command::always_returns) {
            let cause = format!("`{name}` can reach its end without returning a value");
            return Err(self.place.at_line(function.head.line).error(cause));
        }
        let mut result = self.local(&format!("{name}()"), &of)?;
        self.outcome = Some(Outcome::Into(result.clone()));
        out.push(Statement::Body(self.block(&function.body)?));
        if range.is_some() {
            return Ok(Value::Integer(fold::after(out, Expr::Read(result.cell))));
        }
        result.writable = false;
        Ok(Value::Object(result.after(out)))
    }

    pub(super) fn give_back(
        &mut self,
        value: Option<&Term>,
        out: &mut Vec<Statement>,
    ) -> Lowered<()> {
        match (self.outcome.clone(), value) {
            (None, _) => return Err(self.error("`return` is outside a function")),
            (Some(Outcome::Void), Some(_)) => {
                return Err(self.error("a `void` function returns no value"));
            }
            (Some(Outcome::Into(_)), None) => return Err(self.error("this `return` needs a value")),
            (Some(Outcome::Void), None) => {}
            (Some(Outcome::Into(result)), Some(term)) => {
                let value = self.value(term)?;
                self.store(result, value, out)?;
            }
        }
        out.push(Statement::Return);
        Ok(())
    }

    /// An argument for a template, as it is before the model runs.
    pub fn argument(&mut self, term: &Term) -> Lowered<Argument> {
        self.before_running(Access::Reads, |this| {
            Ok(match this.value(term)? {
                Value::Object(mut object) if object.cell.store != Store::Local => {
                    if let Some(offset) = object.cell.offset.take() {
                        let distance = this.evaluate(&[], vec![*offset])?[0];
                        object.cell.first += distance as u32;
                        object.cell.count = 1;
                    }
                    Argument::Object(object)
                }
                other => {
                    let value = this.as_integer(other)?;
                    Argument::Number(this.evaluate(&[], vec![value])?[0])
                }
            })
        })
    }

    /// Declares a template's parameter. One that is passed by value belongs to the process.
    pub fn receive(&mut self, parameter: &Declarator, argument: Argument) -> Lowered<()> {
        let of = self.declared_type(parameter)?;
        let argument = match argument {
            Argument::Number(number) => Value::Integer(Expr::Constant(number)),
            Argument::Object(object) => Value::Object(object),
        };
        let is_variable =
            matches!(&argument, Value::Object(it) if it.cell.store != Store::Constant);
        let parameter = &Declarator {
            reference: parameter.reference || (self.has_old_syntax && is_variable),
            ..parameter.clone()
        };
        match self.by_reference(parameter, &of, argument)? {
            Ok(object) => self.bind(&parameter.name, Symbol::Object(object)),
            Err(value) => {
                let values = self.integers(&of, value, &mut Vec::new())?;
                let values = self.evaluate(&[], values)?;
                self.allocate(&parameter.name, &of, parameter.element.constant, &values)
            }
        }
    }
}
