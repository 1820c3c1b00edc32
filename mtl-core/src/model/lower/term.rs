//! Lowers expressions, bottom up.

use super::clocks::{Alternatives, ClockSum};
use super::scope::Object;
use super::types::{Field, Shape};
use super::{Access, Leaf, Lowered, Lowering, Symbol, fold};
use crate::model::code::{Cell, Expr, Operator, Statement, Store};
use crate::model::language::Dialect;
use crate::model::language::tree::{Binding, Kind, Quantifier, Term};
use crate::table::Relation;

/// What a term turned out to be.
pub(super) enum Value {
    Integer(Expr),
    Object(Object),
    /// Such as `x - y` or `x + 2`.
    Clocks(ClockSum),
    /// A condition on clocks.
    Condition(Alternatives),
    /// Effects without a value.
    Void(Vec<Statement>),
}

impl Value {
    pub fn has_clocks(&self) -> bool {
        match self {
            Self::Clocks(_) => true,
            Self::Object(object) => object.of.leaf() == Some(Leaf::Clock),
            _ => false,
        }
    }

    pub fn description(&self) -> String {
        match self {
            Self::Integer(_) => "an integer value".into(),
            Self::Object(object) => object.of.to_string(),
            Self::Clocks(_) => "an expression with clocks".into(),
            Self::Condition(_) => "a clock constraint".into(),
            Self::Void(_) => "something without a value".into(),
        }
    }
}

impl Lowering {
    pub(super) fn value(&mut self, term: &Term) -> Lowered<Value> {
        self.at(term.line, |this| match &term.kind {
            Kind::Number(number) => Ok(Value::Integer(Expr::Constant(*number))),
            Kind::Name(name) => this.named(name),
            Kind::Index(parts) => this.element(&parts[0], &parts[1]).map(Value::Object),
            Kind::Field(whole, name) => this.field(whole, name).map(Value::Object),
            Kind::Call(name, arguments) => this.call(name, arguments),
            Kind::Assign(assignment) => this.assignment(assignment, true),
            Kind::Sequence(terms) => this.sequence(terms),
            Kind::Quantified(it) => this.quantified(it.quantifier, &it.over, &it.body),
            Kind::Binary(operator, parts) => {
                let (left, right) = (this.value(&parts[0])?, this.value(&parts[1])?);
                this.binary(*operator, left, right)
            }
            Kind::Not(_) | Kind::All(_) | Kind::Any(_) | Kind::If(_) => this.logical(term),
        })
    }

    fn sequence(&mut self, terms: &[Term]) -> Lowered<Value> {
        let (last, earlier) = terms.split_last().expect("a comma stands between terms");
        let mut statements = Vec::new();
        for term in earlier {
            statements.extend(self.effects(term)?);
        }
        Ok(match self.value(last)? {
            Value::Void(own) => Value::Void([statements, own].concat()),
            Value::Object(object) => Value::Object(object.after(statements)),
            value => Value::Integer(fold::after(statements, self.as_integer(value)?)),
        })
    }

    fn logical(&mut self, term: &Term) -> Lowered<Value> {
        let before = self.spent;
        let operands = term.kind.operands().into_iter().map(|it| self.value(it));
        let mut operands = operands.collect::<Lowered<Vec<_>>>()?;
        match term.kind {
            Kind::Not(_) => self.negation(operands.remove(0), before),
            Kind::All(_) => self.conjunction(operands, before),
            Kind::Any(_) => self.disjunction(operands, before),
            _ => {
                let (no, yes) = (operands.remove(2), operands.remove(1));
                let condition = self.as_integer(operands.remove(0))?;
                self.choice(condition, yes, no, before)
            }
        }
    }

    pub(super) fn choice(
        &mut self,
        condition: Expr,
        yes: Value,
        no: Value,
        before: usize,
    ) -> Lowered<Value> {
        let is_condition = |value: &Value| matches!(value, Value::Condition(_));
        if is_condition(&yes) || is_condition(&no) {
            let (holds, fails) = (condition.clone(), fold::not(condition));
            let yes = self.disjunction(vec![Value::Integer(fails), yes], before)?;
            let no = self.disjunction(vec![Value::Integer(holds), no], before)?;
            return self.conjunction(vec![yes, no], before);
        }
        Ok(match (yes, no) {
            (yes @ Value::Void(_), no) | (yes, no @ Value::Void(_)) => {
                Value::Void(vec![Statement::If(condition, yes.effects(), no.effects())])
            }
            (Value::Object(yes), Value::Object(no)) if matches!(condition, Expr::Constant(_)) => {
                Value::Object(if condition == Expr::Constant(0) {
                    no
                } else {
                    yes
                })
            }
            (Value::Object(yes), Value::Object(no)) if !yes.of.is_integer() => {
                Value::Object(self.either(condition, yes, no)?)
            }
            (yes, no) => {
                let (yes, no) = (self.as_integer(yes)?, self.as_integer(no)?);
                Value::Integer(fold::choice(condition, yes, no))
            }
        })
    }

    pub(super) fn integer(&mut self, term: &Term) -> Lowered<Expr> {
        let value = self.value(term)?;
        self.at(term.line, |this| this.as_integer(value))
    }

    pub(super) fn as_integer(&self, value: Value) -> Lowered<Expr> {
        match value {
            Value::Integer(value) => Ok(value),
            Value::Object(it) if it.of.is_integer() => Ok(self.read(it.cell)),
            other => Err(self.error(format!(
                "expected an integer, found {}",
                other.description()
            ))),
        }
    }

    pub(super) fn read(&self, cell: Cell) -> Expr {
        match (cell.store, &cell.offset) {
            (Store::Constant, None) => {
                Expr::Constant(self.network.constants[cell.first as usize].initial)
            }
            _ => Expr::Read(cell),
        }
    }

    pub(super) fn object(&mut self, term: &Term) -> Lowered<Object> {
        match self.reference(term)? {
            Value::Object(object) => Ok(object),
            other => Err(self.place.at_line(term.line).error(match term.root() {
                Some(name) => format!("`{name}` is a constant, where a variable is needed"),
                None => format!("expected a variable, found {}", other.description()),
            })),
        }
    }

    fn named(&mut self, name: &str) -> Lowered<Value> {
        match self.symbol(name)? {
            Symbol::Number(number) => Ok(Value::Integer(Expr::Constant(number))),
            Symbol::Object(object) if self.is_accessible(&object.cell) => Ok(Value::Object(object)),
            Symbol::Object(_) => {
                Err(self.error(format!("`{name}` is no constant, and one is needed here")))
            }
            Symbol::Unusable(error) => Err(error),
            Symbol::Type(_) => Err(self.error(format!("`{name}` is a type, not a value"))),
            Symbol::Function(..) => {
                Err(self.error(format!("`{name}` is a function: write `{name}()`")))
            }
        }
    }

    /// The offset of a named cell is pinned in a local, if it has one.
    fn is_accessible(&self, cell: &Cell) -> bool {
        let Access::Constants(first_local) = self.access else {
            return true;
        };
        let pinned_outside =
            matches!(cell.offset.as_deref(), Some(Expr::Read(local)) if !self.is_accessible(local));
        let own = cell.store == Store::Local && cell.first as usize >= first_local;
        (cell.store == Store::Constant || own) && !pinned_outside
    }

    fn element(&mut self, whole: &Term, index: &Term) -> Lowered<Object> {
        let name = whole.root().map_or("the array", String::as_str);
        let array = self.object(whole)?;
        let (of, indices) = match &*array.of.shape {
            Shape::Array(element, indices) => (element.clone(), indices.clone()),
            // There, a single variable is an array of one.
            Shape::Leaf(_) if self.dialect == Dialect::TChecker => (array.of.clone(), 0..=0),
            _ => {
                return Err(self.error(format!(
                    "this part of `{name}` is {}, and has no elements",
                    array.of
                )));
            }
        };
        let (first, last) = indices.into_inner();
        self.charge_name(name)?;
        let index = self.integer(index)?;
        if !matches!(index, Expr::Constant(_)) {
            // The analyses look at every element that the index may pick.
            self.charge(array.of.size as usize / 32)?;
        }
        let index = fold::within(index, (first, last), || format!("the index into `{name}`"));
        let position = fold::binary(Operator::Subtract, index, Expr::Constant(first));
        let distance = fold::binary(Operator::Multiply, position, Expr::Constant(of.size as i32));
        Ok(Object {
            cell: fold::moved(array.cell, distance, array.of.size - of.size),
            of,
            writable: array.writable,
        })
    }

    fn field(&mut self, whole: &Term, name: &str) -> Lowered<Object> {
        let whole = self.object(whole)?;
        let mut distance = 0;
        if let Shape::Struct(fields) = &*whole.of.shape {
            self.charge(fields.len() / 64)?;
            for Field { name: field, of } in fields {
                if field == name {
                    return Ok(Object {
                        of: of.clone(),
                        cell: fold::nth(&whole.cell, distance),
                        writable: whole.writable,
                    });
                }
                distance += of.size;
            }
        }
        Err(self.error(format!("this is {} with no field `{name}`", whole.of)))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Lowered<Value> {
        if left.has_clocks() || right.has_clocks() {
            return self.clock_operation(operator, left, right);
        }
        match (operator, left, right) {
            (
                Operator::Compare(relation @ (Relation::Equal | Relation::Unequal)),
                Value::Object(left),
                Value::Object(right),
            ) if left.of.leaf().is_none() => {
                let equal = self.equal(left, right)?;
                let negate = relation == Relation::Unequal;
                Ok(Value::Integer(if negate {
                    fold::not(equal)
                } else {
                    equal
                }))
            }
            (_, left, right) => {
                let (left, right) = (self.as_integer(left)?, self.as_integer(right)?);
                Ok(Value::Integer(fold::binary(operator, left, right)))
            }
        }
    }

    /// Whether two arrays or structs agree in every cell.
    fn equal(&mut self, left: Object, right: Object) -> Lowered<Expr> {
        let (of, mut pins) = (left.of.clone(), Vec::new());
        let left = self.integers(&of, Value::Object(left), &mut pins)?;
        let right = self.integers(&of, Value::Object(right), &mut pins)?;
        let same = |(a, b)| fold::binary(Operator::Compare(Relation::Equal), a, b);
        let pairs = left.into_iter().zip(right);
        Ok(fold::after(pins, fold::all(pairs.map(same).collect())))
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        over: &Binding,
        body: &Term,
    ) -> Lowered<Value> {
        let (before, mut operands) = (self.spent, Vec::new());
        for number in self.domain(&over.domain)? {
            operands.push(self.scoped(|this| {
                this.bind(&over.name, Symbol::Number(number))?;
                this.value(body)
            })?);
        }
        match quantifier {
            Quantifier::Forall => self.conjunction(operands, before),
            Quantifier::Exists => self.disjunction(operands, before),
            Quantifier::Sum => Ok(Value::Integer(fold::sum(self.as_integers(operands)?))),
        }
    }

    pub(super) fn as_integers(&self, values: Vec<Value>) -> Lowered<Vec<Expr>> {
        values.into_iter().map(|it| self.as_integer(it)).collect()
    }
}
