//! Takes out the `meta` variables that nothing depends on.
//!
//! UPPAAL keeps `meta` variables outside the state, so a model may count its steps in one for
//! ever. Here they are part of the state, and such a counter would never let a search end. If a
//! variable is read only to assign others like it, the runs are the same without those
//! assignments, but for their errors.

use super::code::{Cell, Expr, Statement, Store, Test};
use super::network::{Action, Definition, Edge};

/// The definition without the assignments to such variables, if it has any. `read` are the
/// variables that the formula reads.
pub(super) fn without_unread(definition: &Definition, read: &[usize]) -> Option<Definition> {
    let mut unread = vec![false; definition.variables.len()];
    definition.meta.iter().for_each(|&at| unread[at] = true);
    read.iter().for_each(|&at| unread[at] = false);
    // Whatever is left in the code is needed, so its assignments must stay in the next round.
    while unread.contains(&true) {
        let (mut pruned, mut still_unread) = (definition.clone(), unread.clone());
        for location in pruned.processes.iter_mut().flat_map(|it| &mut it.locations) {
            let no_locals = vec![false; location.locals.len()];
            Pruning::new(&unread, &mut still_unread, no_locals).tests(&mut location.invariant);
        }
        for edge in &mut pruned.edges {
            *edge = pruned_edge(edge, &unread, &mut still_unread);
        }
        if still_unread == unread {
            (pruned.untracked).extend((0..unread.len()).filter(|&at| unread[at]));
            pruned.untracked.sort_unstable();
            pruned.meta.retain(|&at| !unread[at]);
            return Some(pruned);
        }
        unread = still_unread;
    }
    None
}

/// A value passes through locals on its way into a function and out of it. Those that carry an
/// unread variable's value go the same way as the variables, in rounds of their own.
fn pruned_edge(edge: &Edge, unread: &[bool], still_unread: &mut [bool]) -> Edge {
    let mut pruning = Pruning::new(unread, still_unread, vec![false; edge.locals.len()]);
    while pruning.add_carriers(edge) {}
    loop {
        let mut pruned = edge.clone();
        pruning.still_unread_locals = pruning.unread_locals.clone();
        pruning.tests(&mut pruned.guard);
        if let Action::Send(channel) | Action::Receive(channel) = &mut pruned.action {
            pruning.cell(channel);
        }
        pruning.statements(&mut pruned.update);
        if pruning.still_unread_locals == pruning.unread_locals {
            return pruned;
        }
        pruning.unread_locals = pruning.still_unread_locals.clone();
    }
}

/// One round on one edge or location. Assignments to what is unread go, and whatever the rest of
/// the code reads is struck from what is still unread.
struct Pruning<'a> {
    unread: &'a [bool],
    still_unread: &'a mut [bool],
    unread_locals: Vec<bool>,
    still_unread_locals: Vec<bool>,
}

impl<'a> Pruning<'a> {
    fn new(unread: &'a [bool], still_unread: &'a mut [bool], locals: Vec<bool>) -> Self {
        Self {
            unread,
            still_unread,
            unread_locals: locals.clone(),
            still_unread_locals: locals,
        }
    }

    /// Takes for unread the locals that are given an unread value, and tells whether any is new.
    /// One with a single value is an `assert`, which is there for its error.
    fn add_carriers(&mut self, edge: &Edge) -> bool {
        let mut found_more = false;
        let mut visit = |statement: &Statement| match statement {
            Statement::Assign(cell, value) if cell.store == Store::Local && self.carries(value) => {
                for at in cell
                    .candidates()
                    .filter(|&at| edge.locals[at].min < edge.locals[at].max)
                {
                    found_more |= !std::mem::replace(&mut self.unread_locals[at], true);
                }
            }
            _ => {}
        };
        edge.update.iter().for_each(|it| it.walk(&mut visit));
        found_more
    }

    /// Whether something unread goes into the value.
    fn carries(&self, expr: &Expr) -> bool {
        let any = |operands: &[Expr]| operands.iter().any(|it| self.carries(it));
        match expr {
            Expr::Constant(_) => false,
            Expr::Read(cell) => {
                self.is_unread(cell) || cell.offset.iter().any(|it| self.carries(it))
            }
            Expr::Binary(_, operands) => any(&**operands),
            Expr::If(operands) => any(&**operands),
            Expr::All(operands) | Expr::Any(operands) => any(operands),
            Expr::Within { value, .. } | Expr::After(_, value) => self.carries(value),
        }
    }

    fn tests(&mut self, tests: &mut [Test]) {
        for test in tests {
            match test {
                Test::Data(condition) => self.expr(condition),
                Test::Clock(test) => {
                    self.cell(&mut test.clock);
                    test.minus.iter_mut().for_each(|it| self.cell(it));
                    self.expr(&mut test.bound);
                }
                Test::When(condition, tests) => {
                    self.expr(condition);
                    self.tests(tests);
                }
            }
        }
    }

    fn statements(&mut self, statements: &mut Vec<Statement>) {
        for mut statement in std::mem::take(statements) {
            match &mut statement {
                Statement::Assign(cell, value) if self.is_unread(cell) => {
                    for part in cell.offset.as_deref_mut().into_iter().chain([value]) {
                        self.keep_effects(part, statements);
                    }
                    continue;
                }
                Statement::Assign(cell, value) => {
                    self.cell(cell);
                    self.expr(value);
                }
                Statement::SetClock {
                    clock,
                    source,
                    value,
                } => {
                    self.cell(clock);
                    source.iter_mut().for_each(|it| self.cell(it));
                    self.expr(value);
                }
                Statement::Evaluate(value) if self.carries(value) => {
                    self.keep_effects(value, statements);
                    continue;
                }
                Statement::Evaluate(value) => self.expr(value),
                Statement::If(condition, yes, no) => {
                    self.statements(yes);
                    self.statements(no);
                    if yes.is_empty() && no.is_empty() {
                        self.keep_effects(condition, statements);
                        continue;
                    }
                    self.expr(condition);
                }
                Statement::While(condition, body) => {
                    self.expr(condition);
                    self.statements(body);
                }
                Statement::Body(body) => {
                    self.statements(body);
                    if body.is_empty() {
                        continue;
                    }
                }
                Statement::Return => {}
            }
            statements.push(statement);
        }
    }

    /// Adds what is left to do of an expression whose value is no longer needed.
    fn keep_effects(&mut self, expr: &mut Expr, out: &mut Vec<Statement>) {
        match expr {
            _ if expr.is_pure() => {}
            Expr::Binary(_, operands) => {
                (operands.iter_mut()).for_each(|it| self.keep_effects(it, out));
            }
            Expr::Within { value, .. } => self.keep_effects(value, out),
            Expr::After(statements, value) => {
                self.statements(statements);
                out.append(statements);
                self.keep_effects(value, out);
            }
            _ => {
                self.expr(expr);
                out.push(Statement::Evaluate(expr.clone()));
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Constant(_) => {}
            Expr::Read(cell) => self.cell(cell),
            Expr::Binary(_, operands) => operands.iter_mut().for_each(|it| self.expr(it)),
            Expr::If(operands) => operands.iter_mut().for_each(|it| self.expr(it)),
            Expr::All(operands) | Expr::Any(operands) => {
                operands.iter_mut().for_each(|it| self.expr(it));
            }
            Expr::Within { value, .. } => self.expr(value),
            Expr::After(statements, value) => {
                self.statements(statements);
                self.expr(value);
            }
        }
    }

    /// Notes a cell that stays in the code.
    fn cell(&mut self, cell: &mut Cell) {
        match cell.store {
            Store::Variable => self.still_unread[cell.candidates()].fill(false),
            Store::Local => self.still_unread_locals[cell.candidates()].fill(false),
            Store::Constant | Store::Clock | Store::Channel => {}
        }
        cell.offset.iter_mut().for_each(|it| self.expr(it));
    }

    fn is_unread(&self, cell: &Cell) -> bool {
        match cell.store {
            Store::Variable => !self.unread[cell.candidates()].contains(&false),
            Store::Local => !self.unread_locals[cell.candidates()].contains(&false),
            Store::Constant | Store::Clock | Store::Channel => false,
        }
    }
}
