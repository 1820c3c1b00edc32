//! Lowers assignments and statements.

use super::scope::Object;
use super::term::Value;
use super::{Access, Leaf, Lowered, Lowering, Symbol, Type, fold};
use crate::model::code::{Cell, Expr, Operator, Statement, Store};
use crate::model::language::tree::{Assignment, Binding, Command, Kind, Term};
use crate::table::Relation;

impl Value {
    /// What evaluating it does, when nothing reads the value.
    pub(super) fn effects(self) -> Vec<Statement> {
        match self {
            Self::Void(statements) => statements,
            Self::Integer(Expr::Constant(_)) | Self::Clocks(_) | Self::Condition(_) => Vec::new(),
            Self::Integer(value) => vec![Statement::Evaluate(value)],
            Self::Object(object) => {
                Vec::from_iter(object.cell.offset.map(|it| Statement::Evaluate(*it)))
            }
        }
    }
}

/// An assignment, lowered.
pub(super) struct Assigned {
    pub statements: Vec<Statement>,
    /// Where the term's value lies once they have run.
    pub result: Object,
    /// The number that a clock was set to, if that is constant.
    clock_value: Option<Expr>,
}

impl Lowering {
    /// Statements in a scope of their own.
    pub(super) fn block(&mut self, commands: &[Command]) -> Lowered<Vec<Statement>> {
        self.scoped(|this| {
            let mut statements = Vec::new();
            for command in commands {
                this.at(this.place.line, |this| {
                    this.command(command, &mut statements)
                })?;
            }
            Ok(statements)
        })
    }

    fn branch(&mut self, command: &Command) -> Lowered<Vec<Statement>> {
        match command {
            Command::Block(commands) => self.block(commands),
            single => self.block(std::slice::from_ref(single)),
        }
    }

    fn command(&mut self, command: &Command, out: &mut Vec<Statement>) -> Lowered<()> {
        match command {
            Command::Evaluate(terms) => {
                for term in terms {
                    out.extend(self.at(term.line, |this| this.effects(term))?);
                }
            }
            Command::Declare(declarations) => {
                for declaration in declarations {
                    self.declare_local(declaration, out)?;
                }
            }
            Command::Block(commands) => out.extend(self.block(commands)?),
            Command::If(condition, branches) => {
                let condition = self.integer(condition)?;
                let (yes, no) = (self.branch(&branches[0])?, self.branch(&branches[1])?);
                match condition {
                    Expr::Constant(value) => out.extend(if value != 0 { yes } else { no }),
                    _ => out.push(Statement::If(condition, yes, no)),
                }
            }
            Command::While(condition, body) => {
                out.push(Statement::While(
                    self.integer(condition)?,
                    self.branch(body)?,
                ));
            }
            Command::DoWhile(body, condition) => {
                let body = self.branch(body)?;
                let condition = self.integer(condition)?;
                self.repeat(body, condition, Vec::new(), out)?;
            }
            Command::ForEach(over, body) => self.scoped(|this| this.for_each(over, body, out))?,
            Command::Return(line, value) => {
                self.at(*line, |this| this.give_back(value.as_ref(), out))?;
            }
        }
        Ok(())
    }

    pub(super) fn effects(&mut self, term: &Term) -> Lowered<Vec<Statement>> {
        let value = match &term.kind {
            Kind::Assign(assignment) => self.assignment(assignment, false)?,
            _ => self.value(term)?,
        };
        if let Value::Condition(_) | Value::Clocks(_) = value {
            return Err(self.error("a clock constraint has no effect here: to assign, write `=`"));
        }
        if let Kind::Binary(Operator::Compare(Relation::Equal), _) = term.kind {
            self.warn(
                term.line,
                "this comparison has no effect: to assign, write `=`",
            );
        }
        Ok(value.effects())
    }

    /// Runs the body, and while the condition holds afterwards, the step and the body again.
    fn repeat(
        &mut self,
        mut body: Vec<Statement>,
        condition: Expr,
        step: Vec<Statement>,
        out: &mut Vec<Statement>,
    ) -> Lowered<()> {
        let again = self.local("again", &Leaf::Bool.into())?.cell;
        let set = |value| Statement::Assign(again.clone(), Expr::Constant(value));
        body.push(Statement::If(condition, step, vec![set(0)]));
        out.extend([set(1), Statement::While(Expr::Read(again.clone()), body)]);
        Ok(())
    }

    fn for_each(
        &mut self,
        over: &Binding,
        body: &Command,
        out: &mut Vec<Statement>,
    ) -> Lowered<()> {
        let (min, max) = self.domain(&over.domain)?.into_inner();
        if min > max {
            return Ok(());
        }
        let mut counter = self.local(&over.name, &Leaf::Range(min, max).into())?;
        counter.writable = false;
        let cell = counter.cell.clone();
        self.bind(&over.name, Symbol::Object(counter))?;
        let body = self.branch(body)?;
        let with = |operator, number| {
            fold::binary(operator, Expr::Read(cell.clone()), Expr::Constant(number))
        };
        let step = Statement::Assign(cell.clone(), with(Operator::Add, 1));
        out.push(Statement::Assign(cell.clone(), Expr::Constant(min)));
        self.repeat(
            body,
            with(Operator::Compare(Relation::Less), max),
            vec![step],
            out,
        )
    }

    pub(super) fn assignment(&mut self, text: &Assignment, used: bool) -> Lowered<Value> {
        if let Kind::If(parts) = &text.target.kind {
            return self.for_both_branches(parts, |this, target| {
                let mut text = text.clone();
                text.target = target.clone();
                this.assignment(&text, used)
            });
        }
        let Assigned {
            statements,
            result,
            clock_value,
        } = self.assign(text, used)?;
        Ok(match clock_value {
            Some(number) if used => Value::Integer(fold::after(statements, number)),
            _ if !used || result.of.store != Store::Variable => Value::Void(statements),
            _ if result.of.is_integer() => {
                Value::Integer(fold::after(statements, self.read(result.cell)))
            }
            _ => Value::Object(result.after(statements)),
        })
    }

    pub(super) fn assign(&mut self, text: &Assignment, used: bool) -> Lowered<Assigned> {
        let mut target = self.object(&text.target)?;
        let name = text.target.root().map_or("this", String::as_str);
        if !target.writable {
            return Err(self.error(format!("`{name}` cannot be assigned")));
        }
        if target.cell.store != Store::Local && self.access != Access::Writes {
            return Err(self.error(format!(
                "only an update may assign `{name}`: to compare, write `==`"
            )));
        }
        let mut value = self.value(&text.value)?;
        let mut out = Vec::new();
        let pure_target = (target.cell.offset.as_deref()).is_none_or(Expr::is_pure);
        if used || (text.operator.is_some() && !pure_target) {
            target.cell = self.pinned(target.cell, &mut out)?;
        }
        let mut result = target.clone();
        if used && text.postfix && target.of.store == Store::Variable {
            result = self.local(name, &Leaf::Range(i32::MIN, i32::MAX).into())?;
            self.store(result.clone(), Value::Object(target.clone()), &mut out)?;
        }
        if let Some(operator) = text.operator {
            value = self.binary(operator, Value::Object(target.clone()), value)?;
        }
        // `x = y = 0` sets both to 0, which needs no copy.
        let set_to = match (&value, target.of.leaf()) {
            (Value::Integer(Expr::After(_, last)), Some(Leaf::Clock)) => Some((**last).clone()),
            (Value::Integer(number), Some(Leaf::Clock)) => Some(number.clone()),
            _ => None,
        };
        self.store(target, value, &mut out)?;
        Ok(Assigned {
            statements: out,
            result,
            clock_value: set_to.filter(|it| matches!(it, Expr::Constant(_))),
        })
    }

    /// The same cell, with its offset evaluated once and for all by `out`.
    pub(super) fn pinned(&mut self, mut cell: Cell, out: &mut Vec<Statement>) -> Lowered<Cell> {
        if let Some(offset) = cell.offset.take() {
            let range = Leaf::Range(0, cell.count as i32 - 1);
            let local = self.local("offset", &range.into())?.cell;
            out.push(Statement::Assign(local.clone(), *offset));
            cell.offset = Some(Expr::Read(local).into());
        }
        Ok(cell)
    }

    /// Copies a value into an object.
    pub(super) fn store(
        &mut self,
        target: Object,
        value: Value,
        out: &mut Vec<Statement>,
    ) -> Lowered<()> {
        match target.of.leaf() {
            Some(Leaf::Clock) => {
                let (source, value) = self.clock_value(value)?;
                out.push(Statement::SetClock {
                    clock: target.cell,
                    source,
                    value,
                });
            }
            Some(_) => {
                let value = self.integers(&target.of, value, out)?.remove(0);
                out.push(Statement::Assign(target.cell, value));
            }
            None => {
                let first = self.pinned(target.cell, out)?;
                for (at, value) in (0..).zip(self.integers(&target.of, value, out)?) {
                    out.push(Statement::Assign(fold::nth(&first, at), value));
                }
            }
        }
        Ok(())
    }

    /// The cells of a value of this type, to be read once `out` has run.
    pub(super) fn integers(
        &mut self,
        of: &Type,
        value: Value,
        out: &mut Vec<Statement>,
    ) -> Lowered<Vec<Expr>> {
        if of.store != Store::Variable {
            return Err(self.error(format!(
                "{of} cannot be copied or compared: only integers can"
            )));
        }
        match (of.leaf(), value) {
            (Some(Leaf::Bool), value) => Ok(vec![fold::truth(self.as_integer(value)?)]),
            (Some(_), value) => Ok(vec![self.as_integer(value)?]),
            (None, Value::Object(source)) if source.of.fits(of) => {
                self.charge(2 * of.size as usize)?;
                let first = self.pinned(source.cell, out)?;
                Ok((0..of.size)
                    .map(|at| self.read(fold::nth(&first, at)))
                    .collect())
            }
            (None, other) => Err(self.error(format!(
                "expected {of} of the same type, found {}",
                other.description()
            ))),
        }
    }
}
