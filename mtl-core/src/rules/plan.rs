//! Finds the units that a condition needs, and gives each its rule and its bound.

use super::{Rule, Unit};
use crate::table::{Automata, Chain, Condition, Direction, Node};

/// Past this many demands, a unit counts as demanded without bound.
const MAX_DEMANDS: u32 = 1 << 10;

/// Which traces a question is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Words {
    /// Traces with a last event.
    Finite,
    /// Traces that go on for ever, with time growing without bound.
    #[default]
    Infinite,
}

/// A position in [`Units`]. A unit comes before those that it may demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct UnitId(pub u32);

/// The units that can be demanded when some conditions must hold at the first event.
#[derive(Clone, Debug)]
pub(crate) struct Units {
    units: Vec<Unit>,
    /// By node, then by polarity.
    ids: Vec<[Option<UnitId>; 2]>,
}

impl Units {
    pub fn new(automata: &Automata, roots: &[Condition], words: Words) -> Self {
        // At how many events each condition is needed at most; `None` if there is no bound.
        let mut demands = vec![[Some(0); 2]; automata.nodes.len()];
        let add = |demands: &mut [[Option<u32>; 2]], to: Condition, more: Option<u32>| {
            let count = &mut demands[to.node.index()][usize::from(to.negated)];
            let sum = count.zip(more).map(|(a, b)| a + b);
            *count = sum.filter(|&it| it <= MAX_DEMANDS);
        };
        for &root in roots {
            add(&mut demands, root, Some(1));
        }
        let mut all = Self {
            units: Vec::new(),
            ids: vec![[None; 2]; automata.nodes.len()],
        };
        for (at, &node) in automata.nodes.iter().enumerate().rev() {
            for negated in [false, true] {
                let count = demands[at][usize::from(negated)];
                match node {
                    _ if count == Some(0) => {}
                    Node::True | Node::Atom(_) => {}
                    Node::And(left, right) => {
                        add(&mut demands, left.negate_if(negated), count);
                        add(&mut demands, right.negate_if(negated), count);
                    }
                    Node::Component(id) => {
                        let chain = automata.chain(id);
                        // An instance takes each step once and waits any number of times. To
                        // refute one takes one failure to wait, and any number of failed steps.
                        let step_once = !negated || chain.stay() == Condition::FALSE;
                        for step in chain.steps() {
                            let count = count.filter(|_| step_once);
                            add(&mut demands, step.negate_if(negated), count);
                        }
                        let stay = chain.stay().negate_if(negated);
                        add(&mut demands, stay, count.filter(|_| negated));

                        let condition = Condition::holds(at as u32).negate_if(negated);
                        all.ids[at][usize::from(negated)] = Some(UnitId(all.units.len() as u32));
                        all.units.push(unit(chain, condition, count, words));
                    }
                }
            }
        }
        all
    }

    /// The unit that makes sure of a condition.
    pub fn of(&self, condition: Condition) -> Option<UnitId> {
        self.ids[condition.node.index()][usize::from(condition.negated)]
    }

    pub fn iter(&self) -> impl Iterator<Item = (UnitId, &Unit)> {
        (0..).map(UnitId).zip(&self.units)
    }
}

impl std::ops::Index<UnitId> for Units {
    type Output = Unit;

    fn index(&self, id: UnitId) -> &Unit {
        &self.units[id.0 as usize]
    }
}

fn unit(chain: Chain, condition: Condition, demands: Option<u32>, words: Words) -> Unit {
    let interval = chain.guard();
    let future = chain.direction() == Direction::Future;
    let obliges = future && !condition.negated;
    let adjacent = chain.stay() == Condition::FALSE;
    let guesses = demands.is_some_and(|it| it == 1 || interval.is_punctual());
    let rule = match interval.high {
        _ if interval.includes_zero() => Rule::Stages,
        None if obliges => Rule::Newest,
        None => Rule::Oldest,
        Some(_) if obliges => Rule::Batches,
        Some(_) if future || adjacent || !guesses => Rule::Windows,
        Some(_) if condition.negated => Rule::GuessedGaps,
        Some(_) => Rule::GuessedStarts,
    };
    let windows = interval.high.filter(|_| !interval.is_punctual());
    let windows = windows.map(|it| it.bound.div_ceil(it.bound - interval.low.bound));
    let by_rule = match rule {
        _ if adjacent => Some(1),
        Rule::Stages => Some(chain.length() as u64),
        Rule::Oldest => Some(1),
        Rule::Newest => Some(1 + u64::from(words == Words::Infinite)),
        Rule::Batches => windows.map(|it| it.saturating_mul(2)),
        Rule::Windows => windows,
        Rule::GuessedStarts => demands.map(u64::from),
        Rule::GuessedGaps => demands.map(|it| 2 * u64::from(it)),
    };
    let by_demands = demands.filter(|_| future).map(u64::from);
    Unit {
        condition,
        direction: chain.direction(),
        starred: chain.starred(),
        stay: chain.stay(),
        steps: chain.steps().collect(),
        interval,
        rule,
        demands,
        bound: by_rule.into_iter().chain(by_demands).min(),
    }
}
