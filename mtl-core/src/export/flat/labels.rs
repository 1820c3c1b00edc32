//! What an edge asks of an event, as a binary decision diagram.
//!
//! There is a variable for each atom, and one for each unit, which says that the unit is demanded.
//! Demanding more never spoils a label: it is monotone in the variables of units.

use crate::export::net::{Allowance, Net};
use crate::export::{Error, Source, alphabet};
use crate::rules::UnitId;
use crate::table::{AtomId, Condition, Node};
use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet, op_function};

/// The library numbers its variables in 16 bits.
const MAX_VARIABLES: usize = 65_000;
/// A label with more paths than this is shown in part.
const SHOWN_PATHS: usize = 12;

pub(super) struct Labels<'a> {
    source: &'a Source<'a>,
    variables: BddVariableSet,
    /// By node, then by polarity. An atom has only a positive one.
    variable_of: Vec<[Option<BddVariable>; 2]>,
    /// What each variable stands for.
    meanings: Vec<Condition>,
    /// By node, then by polarity.
    conditions: Vec<[Bdd; 2]>,
}

impl<'a> Labels<'a> {
    pub fn new(source: &'a Source<'a>, allowance: &mut Allowance) -> Result<Self, Error> {
        let meanings = leaves(source);
        if meanings.len() > MAX_VARIABLES {
            return Err(allowance.refusal());
        }
        let variables = BddVariableSet::new_anonymous(meanings.len() as u16);
        let mut variable_of = vec![[None; 2]; source.automata.nodes.len()];
        for (it, variable) in meanings.iter().zip(variables.variables()) {
            variable_of[it.node.index()][usize::from(it.negated)] = Some(variable);
        }
        let mut labels = Self {
            source,
            variables,
            variable_of,
            meanings,
            conditions: Vec::new(),
        };
        for (at, &node) in source.automata.nodes.iter().enumerate() {
            let [holds, fails] = labels.variable_of[at].map(|it| match it {
                Some(variable) => labels.variables.mk_var(variable),
                None => labels.variables.mk_false(),
            });
            labels.conditions.push(match node {
                Node::True => [labels.anything(), fails],
                Node::Atom(_) => [holds.clone(), holds.not()],
                Node::Component(_) => [holds, fails],
                Node::And(left, right) => [
                    and(labels.of(left), labels.of(right), allowance)?,
                    or(labels.of(!left), labels.of(!right), allowance)?,
                ],
            });
        }
        Ok(labels)
    }

    pub fn of(&self, condition: Condition) -> &Bdd {
        &self.conditions[condition.node.index()][usize::from(condition.negated)]
    }

    fn anything(&self) -> Bdd {
        self.variables.mk_true()
    }

    /// The events that can happen. A model says that itself, at each transition.
    pub fn consistent(&self, net: &mut Net) -> Result<Bdd, Error> {
        let mut all = self.anything();
        if self.source.model.is_some() {
            return Ok(all);
        }
        let families = alphabet::restrictions(self.source.automata, net)?;
        let allowance = &mut net.allowance;
        for ways in families {
            let mut any = self.variables.mk_false();
            for truths in ways {
                any = or(&any, &self.cube(truths), allowance)?;
            }
            all = and(&all, &any, allowance)?;
        }
        Ok(all)
    }

    /// The events in which these atoms have these values.
    pub fn cube(&self, values: impl IntoIterator<Item = (AtomId, bool)>) -> Bdd {
        let known =
            |(atom, holds): (AtomId, bool)| Some((self.variable_of[atom.index() + 1][0]?, holds));
        let values: Vec<_> = values.into_iter().filter_map(known).collect();
        (self.variables).mk_conjunctive_clause(&BddPartialValuation::from_values(&values))
    }

    /// The units that a demand of the condition can pass on to at its own event.
    pub fn units_in(&self, condition: Condition) -> impl Iterator<Item = UnitId> {
        let support = self.of(condition).support_set().into_iter();
        support.filter_map(|it| self.source.units.of(self.meanings[it.to_index()]))
    }

    /// What is left of a label if a unit is not demanded, and if it is.
    ///
    /// A demand only adds obligations, so it is not made at an event that meets the label with no
    /// demand at all.
    pub fn split(
        &self,
        label: &Bdd,
        unit: Condition,
        allowance: &mut Allowance,
    ) -> Result<[Bdd; 2], Error> {
        allowance.spend(label.size())?;
        let variable = |it: Condition| self.variable_of[it.node.index()][usize::from(it.negated)];
        let Some(own) = variable(unit).filter(|it| label.support_set_contains(it)) else {
            return Ok([label.clone(), self.variables.mk_false()]);
        };
        let is_unit = |it: &BddVariable| self.source.is_temporal(self.meanings[it.to_index()]);
        let units = label.support_set().into_iter().filter(is_unit);
        let free = label.restrict(&units.map(|it| (it, false)).collect::<Vec<_>>());
        // A subformula and its negation are never both true.
        let opposite = variable(!unit).map(|it| (it, false));
        let demanded = label.restrict(&Vec::from_iter(opposite.into_iter().chain([(own, true)])));
        Ok([
            label.var_restrict(own, false),
            and(&demanded, &free.not(), allowance)?,
        ])
    }

    /// The text of a label that has no unit left in it.
    pub fn text(&self, label: &Bdd) -> String {
        let mut paths: Vec<_> = label.sat_clauses().take(SHOWN_PATHS + 1).collect();
        let is_whole = paths.len() <= SHOWN_PATHS;
        if is_whole && paths.len() > 1 {
            paths = label.to_optimized_dnf();
        }
        let literal = |(variable, holds): (BddVariable, bool)| {
            self.meanings[variable.to_index()].negate_if(!holds)
        };
        let cube = |path: &BddPartialValuation| {
            let literals: Vec<_> = path.to_values().into_iter().map(literal).collect();
            self.source.automata.text_of(&literals)
        };
        let cubes: Vec<_> = paths.iter().take(SHOWN_PATHS).map(cube).collect();
        cubes.join(" || ") + if is_whole { "" } else { " || …" }
    }
}

pub(super) fn and(left: &Bdd, right: &Bdd, allowance: &mut Allowance) -> Result<Bdd, Error> {
    let result = Bdd::binary_op_with_limit(allowance.limit(), left, right, op_function::and);
    charged(result, left.size() + right.size(), allowance)
}

pub(super) fn or(left: &Bdd, right: &Bdd, allowance: &mut Allowance) -> Result<Bdd, Error> {
    let result = Bdd::binary_op_with_limit(allowance.limit(), left, right, op_function::or);
    charged(result, left.size() + right.size(), allowance)
}

fn charged(result: Option<Bdd>, read: usize, allowance: &mut Allowance) -> Result<Bdd, Error> {
    let result = result.ok_or_else(|| allowance.refusal())?;
    allowance.spend(read + result.size())?;
    Ok(result)
}

/// The atoms and units, in reading order. That keeps related ones close, and so diagrams small.
fn leaves(source: &Source) -> Vec<Condition> {
    let automata = source.automata;
    let mut seen = vec![false; automata.nodes.len()];
    let (mut pending, mut leaves) = (
        Vec::from_iter(source.roots.iter().rev().copied()),
        Vec::new(),
    );
    while let Some(condition) = pending.pop() {
        let positive = Condition::holds(condition.node.0);
        match automata.node(condition) {
            _ if std::mem::replace(&mut seen[condition.node.index()], true) => {}
            Node::True => {}
            Node::Atom(_) => leaves.push(positive),
            Node::And(left, right) => pending.extend([right, left]),
            Node::Component(id) => {
                let polarities = [positive, !positive].into_iter();
                leaves.extend(polarities.filter(|&it| source.units.of(it).is_some()));
                pending.extend(automata.chain(id).operands());
            }
        }
    }
    leaves
}
