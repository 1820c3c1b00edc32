//! Terms that stand for a variable without naming it: `c ? a : b`, `++i` and `a = b`, as in C++.

use super::scope::Object;
use super::term::Value;
use super::types::Shape;
use super::{Leaf, Lowered, Lowering, Type, fold};
use crate::model::code::{Cell, Expr, Operator, Statement};
use crate::model::language::tree::{Kind, Term};

impl Lowering {
    /// A term that may be assigned or passed by reference.
    pub(super) fn reference(&mut self, term: &Term) -> Lowered<Value> {
        match &term.kind {
            Kind::Assign(text) if !text.postfix => self.at(term.line, |this| {
                let assigned = this.assign(text, true)?;
                Ok(Value::Object(assigned.result.after(assigned.statements)))
            }),
            _ => self.value(term),
        }
    }

    /// Lowers a use of `c ? a : b` as `c ? use(a) : use(b)`, which also serves when one is a local
    /// and the other part of the state.
    pub(super) fn for_both_branches(
        &mut self,
        [condition, yes, no]: &[Term; 3],
        mut lower: impl FnMut(&mut Self, &Term) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let (before, condition) = (self.spent, self.integer(condition)?);
        let yes = self.at(yes.line, |this| lower(this, yes))?;
        let no = self.at(no.line, |this| lower(this, no))?;
        self.choice(condition, yes, no, before)
    }

    /// `condition ? yes : no` for arrays, structs, clocks and channels.
    pub(super) fn either(&mut self, condition: Expr, yes: Object, no: Object) -> Lowered<Object> {
        if !yes.of.fits(&no.of) || channel_kind(&yes.of) != channel_kind(&no.of) {
            return Err(self.error(format!(
                "the two sides of `?:` must have the same type, but are {} and {} of another",
                yes.of, no.of
            )));
        }
        if yes.cell.store != no.cell.store {
            return self.copy_of_either(condition, yes, no);
        }
        // The cells between the two count as candidates, which only makes the analyses cautious.
        let first = yes.cell.first.min(no.cell.first);
        let end = yes.cell.candidates().end.max(no.cell.candidates().end);
        let count = end as u32 - first;
        self.charge(count as usize / 32)?;
        let offset = |cell: Cell| {
            let own = cell.offset.map_or(Expr::Constant(0), |it| *it);
            fold::binary(
                Operator::Add,
                own,
                Expr::Constant((cell.first - first) as i32),
            )
        };
        Ok(Object {
            writable: yes.writable && no.writable,
            of: yes.of,
            cell: Cell {
                store: yes.cell.store,
                first,
                count,
                offset: Some(fold::choice(condition, offset(yes.cell), offset(no.cell)).into()),
            },
        })
    }

    /// No one cell reaches into two stores, such as the constants and the variables.
    fn copy_of_either(&mut self, condition: Expr, yes: Object, no: Object) -> Lowered<Object> {
        let copy = self.local("copy", &yes.of)?;
        // It only carries the values, which are checked where they end up.
        for local in &mut self.locals[copy.cell.first as usize..] {
            (local.min, local.max) = (i32::MIN, i32::MAX);
        }
        let (mut if_yes, mut if_no) = (Vec::new(), Vec::new());
        self.store(copy.clone(), Value::Object(yes), &mut if_yes)?;
        self.store(copy.clone(), Value::Object(no), &mut if_no)?;
        Ok(Object {
            writable: false,
            ..copy.after(vec![Statement::If(condition, if_yes, if_no)])
        })
    }
}

impl Object {
    /// The same object, but finding its address first runs the statements.
    pub(super) fn after(mut self, statements: Vec<Statement>) -> Self {
        if !statements.is_empty() {
            let offset = self.cell.offset.map_or(Expr::Constant(0), |it| *it);
            self.cell.offset = Some(fold::after(statements, offset).into());
        }
        self
    }
}

/// Whether a channel, or an array of them, is urgent and broadcast.
fn channel_kind(of: &Type) -> Option<Leaf> {
    match &*of.shape {
        Shape::Leaf(leaf @ Leaf::Channel { .. }) => Some(*leaf),
        Shape::Array(element, _) => channel_kind(element),
        Shape::Leaf(_) | Shape::Struct(_) => None,
    }
}
