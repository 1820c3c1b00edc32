//! Takes out the `meta` variables that nothing depends on.
//!
//! UPPAAL keeps `meta` variables outside the state, so a model may count its steps in one for
//! ever. Here they are part of the state, and such a counter would never let a search end. If a
//! variable is read only to assign others like it, the runs are the same without those
//! assignments, but for their errors.

use super::code::{Cell, Expr, Statement, Store, Test};
use super::network::{Action, Definition};

/// The definition without the assignments to such variables, if it has any. `read` are the
/// variables that the formula reads.
pub(super) fn without_unread(definition: &Definition, read: &[usize]) -> Option<Definition> {
    let mut unread = vec![false; definition.variables.len()];
    definition.meta.iter().for_each(|&at| unread[at] = true);
    read.iter().for_each(|&at| unread[at] = false);
    // Whatever is left in the code is needed, so its assignments must stay in the next round.
    while unread.contains(&true) {
        let mut pruning = Pruning {
            unread: &unread,
            still_unread: unread.clone(),
        };
        let mut pruned = definition.clone();
        pruning.definition(&mut pruned);
        if pruning.still_unread == unread {
            (pruned.untracked).extend((0..unread.len()).filter(|&at| unread[at]));
            pruned.untracked.sort_unstable();
            pruned.meta.retain(|&at| !unread[at]);
            return Some(pruned);
        }
        unread = pruning.still_unread;
    }
    None
}

/// One round. Both lists are by variable.
struct Pruning<'a> {
    unread: &'a [bool],
    still_unread: Vec<bool>,
}

impl Pruning<'_> {
    fn definition(&mut self, definition: &mut Definition) {
        for process in &mut definition.processes {
            (process.locations.iter_mut()).for_each(|it| self.tests(&mut it.invariant));
        }
        for edge in &mut definition.edges {
            self.tests(&mut edge.guard);
            if let Action::Send(channel) | Action::Receive(channel) = &mut edge.action {
                self.cell(channel);
            }
            self.statements(&mut edge.update);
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
        if cell.store == Store::Variable {
            self.still_unread[cell.candidates()].fill(false);
        }
        cell.offset.iter_mut().for_each(|it| self.expr(it));
    }

    fn is_unread(&self, cell: &Cell) -> bool {
        cell.store == Store::Variable && !self.unread[cell.candidates()].contains(&false)
    }
}
