//! One event of a trace, as clauses.
//!
//! Between two events, a run's state is a set of *burdens*: an open obligation, a ban that is in
//! force, or a past operand that has not been seen. The clauses only ever say "this burden before
//! the event implies that" and "this implies that burden after it". So a state can do all that one
//! with more burdens can, and whatever is learnt about a few burdens holds for every state that
//! has them.

use super::solver::{Literal, Solver};
use crate::check::driver::split::always_body;
use crate::check::zone::Constraint;
use crate::table::{AtomId, Automata, Condition, Node};

/// A position in [`Encoding::burdens`].
pub(super) type BurdenId = usize;

pub(super) struct Burden {
    pub before: Literal,
    pub after: Literal,
    /// Whether a run starts with it.
    pub initial: bool,
    /// If it is an obligation, what says that it is met at this event, or was not open.
    pub released: Option<Literal>,
}

/// A loop in which `owed` ever holds must have an event at which `paid` does.
pub(super) struct Debt {
    pub owed: Literal,
    pub paid: Literal,
}

/// Unless it is `kept`, a clock takes the value of clock `source`. They are numbered as in a zone.
pub(super) struct Clock {
    pub kept: Literal,
    pub source: usize,
}

/// The clauses, over variables of their own. Each use of them makes an [`EncodedEvent`].
#[derive(Default)]
pub(super) struct Encoding {
    /// Without the constant.
    variable_count: usize,
    clauses: Vec<Vec<Literal>>,
    /// Burden 0 is held before the first event alone.
    pub burdens: Vec<Burden>,
    pub debts: Vec<Debt>,
    /// From clock 1.
    pub clocks: Vec<Clock>,
    /// What each of these literals claims of the clocks. No clause checks that.
    pub guards: Vec<(Literal, Constraint)>,
    pub atoms: Vec<(AtomId, Literal)>,
}

/// The solver's literal for each variable of the encoding.
pub(super) struct EncodedEvent {
    literals: Vec<Literal>,
}

impl EncodedEvent {
    pub fn of(&self, literal: Literal) -> Literal {
        self.literals[literal.variable()].negate_if(literal.is_negated())
    }

    pub fn solution(&self, solver: &Solver) -> Solution {
        let values = self.literals.iter().map(|&it| solver.holds(it));
        Solution {
            values: values.collect(),
        }
    }
}

/// A value for each variable of the encoding: one event of a run.
pub(super) struct Solution {
    values: Vec<bool>,
}

impl Solution {
    pub fn holds(&self, literal: Literal) -> bool {
        self.values[literal.variable()] != literal.is_negated()
    }
}

impl Encoding {
    /// The events of the traces whose first event meets the roots.
    pub fn new(automata: &Automata, roots: &[Condition]) -> Self {
        let mut encoder = Encoder::new(automata, roots);
        let (invariants, others): (Vec<Condition>, Vec<Condition>) = roots
            .iter()
            .partition(|&&it| always_body(automata, it).is_some());
        // A root `G* x` holds at every event, so it needs no burden.
        for &root in &invariants {
            encoder.literals[root.node.index()] = [Some(Literal::FALSE), Some(Literal::TRUE)];
        }
        let bodies = invariants
            .iter()
            .filter_map(|&it| always_body(automata, it));
        encoder.undefined = bodies.map(|it| (Literal::TRUE, it)).collect();
        // That a trace has a first event is an obligation, which that event meets.
        let first = encoder.variable();
        encoder.encoding.burdens.push(Burden {
            before: first,
            after: Literal::FALSE,
            initial: true,
            released: Some(Literal::TRUE),
        });
        (encoder.undefined).extend(others.into_iter().map(|it| (first, it)));
        while let Some((literal, condition)) = encoder.undefined.pop() {
            encoder.define(literal, condition);
        }
        encoder.finish()
    }

    /// About the work of making a copy.
    pub fn size(&self) -> usize {
        10 * (self.variable_count + self.clauses.len())
    }

    pub fn is_timed(&self) -> bool {
        !self.clocks.is_empty()
    }

    /// Gives a solver the clauses, with these literals for the burdens before the event.
    pub fn copy<'a>(
        &self,
        before: &[Literal],
        solver: &mut Solver<'a>,
        variable: fn(&mut Solver<'a>) -> Literal,
    ) -> EncodedEvent {
        let mut given = vec![None; 1 + self.variable_count];
        given[Literal::TRUE.variable()] = Some(Literal::TRUE);
        for (burden, &literal) in self.burdens.iter().zip(before) {
            given[burden.before.variable()] = Some(literal);
        }
        let literals = given
            .into_iter()
            .map(|it| it.unwrap_or_else(|| variable(solver)));
        let copy = EncodedEvent {
            literals: literals.collect(),
        };
        for clause in &self.clauses {
            solver.add(clause.iter().map(|&it| copy.of(it)));
        }
        copy
    }
}

/// Makes the clauses. A condition's literal means that it is demanded: the clauses make sure of it
/// if the literal is true, and say nothing if it is false.
pub(super) struct Encoder<'a> {
    pub automata: &'a Automata,
    pub encoding: Encoding,
    /// By node: how often it is read, and whether a component lies at or below it.
    readers: Vec<u32>,
    temporal: Vec<bool>,
    /// By node, then by polarity.
    literals: Vec<[Option<Literal>; 2]>,
    /// By node, then by polarity: the burden after the event, of an untimed unit with one step.
    pub plain_burdens: Vec<[Option<Literal>; 2]>,
    /// The literals that must still be made to imply a condition.
    undefined: Vec<(Literal, Condition)>,
}

impl<'a> Encoder<'a> {
    fn new(automata: &'a Automata, roots: &[Condition]) -> Self {
        let count = automata.nodes.len();
        let (mut readers, mut temporal) = (vec![0; count], Vec::<bool>::new());
        roots.iter().for_each(|it| readers[it.node.index()] += 1);
        for &node in &automata.nodes {
            let operands = automata.operands(node);
            operands.iter().for_each(|it| readers[it.node.index()] += 1);
            let below = operands.iter().any(|it| temporal[it.node.index()]);
            temporal.push(below || matches!(node, Node::Component(_)));
        }
        let mut literals = vec![[None; 2]; count];
        literals[0] = [Some(Literal::TRUE), Some(Literal::FALSE)];
        Self {
            automata,
            encoding: Encoding::default(),
            readers,
            temporal,
            literals,
            plain_burdens: vec![[None; 2]; count],
            undefined: Vec::new(),
        }
    }

    pub fn variable(&mut self) -> Literal {
        self.encoding.variable_count += 1;
        Literal::positive(self.encoding.variable_count)
    }

    pub fn clause(&mut self, literals: &[Literal]) {
        if !literals.contains(&Literal::TRUE) {
            let open = literals.iter().filter(|&&it| it != Literal::FALSE);
            self.encoding.clauses.push(open.copied().collect());
        }
    }

    /// The literal that demands a condition.
    pub fn demand(&mut self, condition: Condition) -> Literal {
        let (at, polarity) = (condition.node.index(), usize::from(condition.negated));
        if let Some(known) = self.literals[at][polarity] {
            return known;
        }
        // Demanding a proposition, or its negation, leaves no burden, so one variable serves both.
        let opposite = self.literals[at][1 - polarity].filter(|_| !self.temporal[at]);
        let literal = match (opposite, self.automata.node(condition)) {
            (Some(opposite), _) => !opposite,
            (None, Node::Atom(id)) => {
                let holds = self.variable();
                self.encoding.atoms.push((id, holds));
                holds.negate_if(condition.negated)
            }
            (None, _) => self.variable(),
        };
        if !matches!(self.automata.node(condition), Node::Atom(_)) {
            self.undefined.push((literal, condition));
        }
        *self.literals[at][polarity].insert(literal)
    }

    fn define(&mut self, literal: Literal, condition: Condition) {
        let own = self.literals[condition.node.index()][usize::from(condition.negated)];
        match self.automata.node(condition) {
            Node::And(..) if own.is_none_or(|it| it == literal) => {
                for conjunct in self.conjuncts(condition, true) {
                    let disjuncts = self.conjuncts(!conjunct, conjunct == condition);
                    let mut clause = vec![!literal];
                    clause.extend(disjuncts.into_iter().map(|it| self.demand(!it)));
                    self.clause(&clause);
                }
            }
            Node::Component(id) if own == Some(literal) => {
                self.unit(condition, self.automata.chain(id), literal);
            }
            _ => {
                let own = self.demand(condition);
                self.clause(&[!literal, own]);
            }
        }
    }

    /// The operands of a conjunction, through the gates that nothing else reads, which then need
    /// no variable. With `open`, the first gate is looked into anyway.
    fn conjuncts(&self, condition: Condition, open: bool) -> Vec<Condition> {
        let (mut pending, mut found) = (vec![condition], Vec::new());
        while let Some(next) = pending.pop() {
            let private = self.readers[next.node.index()] == 1 || (open && next == condition);
            match self.automata.node(next) {
                Node::And(left, right) if private && !next.negated => pending.extend([left, right]),
                _ => found.push(next),
            }
        }
        found
    }

    /// No trace needs a condition together with its negation, at one event or as burdens. Saying
    /// so spares the solver finding it out.
    fn finish(mut self) -> Encoding {
        let temporal = self
            .literals
            .iter()
            .zip(&self.temporal)
            .filter(|(_, it)| **it);
        let pairs = temporal.map(|(pair, _)| pair).chain(&self.plain_burdens);
        for pair in pairs.copied().collect::<Vec<_>>() {
            if let [Some(holds), Some(fails)] = pair {
                self.clause(&[!holds, !fails]);
            }
        }
        self.encoding
    }
}
