//! The shape that every component has, read off its edges.
//!
//! With `k` waiting locations, a component has `2k + 1` edges, in this order:
//!
//! ```text
//!                     stay             stay
//!                      ↺                ↺
//!  0 ──────────────▶  1  ──▶  …  ──▶  k  ──────────────▶  k + 1
//!       reset                              guard
//! ```
//!
//! The forward edge at the component's own event, the first of a future component and the last
//! of a past one, has no condition. The other `k` are its *steps*. So `a U[I] b` and `a S[I] b`
//! have the one step `b` and stay while `a`. A Pnueli operator has a step for each operand, stays
//! unconditionally, and has a guard that includes 0.

use super::{Component, Condition, Direction, Edge, Interval};

/// A component with its edges.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=5] ack); }
/// let chain = Chain::new(Link::TABLES.components[0], Link::TABLES.edges);
/// assert_eq!((chain.length(), chain.stay()), (1, Condition::TRUE));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Chain<'a> {
    component: Component,
    edges: &'a [Edge],
}

impl<'a> Chain<'a> {
    /// Views a component, given the edges of all components. Nothing here panics on tables of
    /// another shape: `Automata::validate` refuses those.
    #[inline(always)]
    pub const fn new(component: Component, edges: &'a [Edge]) -> Self {
        Self { component, edges }
    }

    /// Whether it looks ahead or back.
    #[inline(always)]
    pub const fn direction(&self) -> Direction {
        self.component.direction
    }

    /// Whether the component's own event counts.
    #[inline(always)]
    pub const fn starred(&self) -> bool {
        self.component.starred
    }

    /// The number of steps, and of waiting locations.
    #[inline(always)]
    pub const fn length(&self) -> usize {
        self.component.edge_count as usize / 2
    }

    /// The condition of a step. Steps count from 0 in the order of time, so step 0 of
    /// `On(a, b)` is `b`.
    #[inline(always)]
    pub const fn step(&self, step: usize) -> Condition {
        match self.component.direction {
            Direction::Future => self.condition(step.wrapping_mul(2).wrapping_add(2)),
            Direction::Past => self.condition(step.wrapping_mul(2)),
        }
    }

    /// What must hold at each event that an instance waits through.
    #[inline(always)]
    pub const fn stay(&self) -> Condition {
        self.condition(1)
    }

    /// Where the clock must be when a run accepts.
    #[inline(always)]
    pub const fn guard(&self) -> Interval {
        match self.edge(2 * self.length()) {
            Some(edge) => edge.guard,
            None => Interval::ANY,
        }
    }

    /// The steps, in the order of time.
    pub fn steps(self) -> impl DoubleEndedIterator<Item = Condition> + 'a {
        (0..self.length()).map(move |step| self.step(step))
    }

    /// Every condition that the component reads.
    pub fn operands(self) -> impl Iterator<Item = Condition> + 'a {
        self.steps().chain([self.stay()])
    }

    #[inline(always)]
    const fn condition(&self, edge: usize) -> Condition {
        match self.edge(edge) {
            Some(edge) => edge.condition,
            None => Condition::FALSE,
        }
    }

    #[inline(always)]
    const fn edge(&self, edge: usize) -> Option<&'a Edge> {
        let at = self.component.first_edge.index().wrapping_add(edge);
        if at < self.edges.len() {
            Some(&self.edges[at])
        } else {
            None
        }
    }
}

/// The edges of the component with these steps, given in the order of time.
#[cfg(feature = "syntax")]
pub(crate) fn chain_edges(
    direction: Direction,
    stay: Condition,
    steps: &[Condition],
    guard: Interval,
) -> Vec<Edge> {
    use super::LocationId;

    let forward = match direction {
        Direction::Future => [&[Condition::TRUE], steps].concat(),
        Direction::Past => [steps, &[Condition::TRUE]].concat(),
    };
    let mut edges = Vec::new();
    for (location, condition) in (0..).zip(forward) {
        let (from, to) = (LocationId(location), LocationId(location + 1));
        if location > 0 {
            edges.push(Edge {
                from,
                to: from,
                condition: stay,
                guard: Interval::ANY,
                reset: false,
            });
        }
        let guard = if from.index() == steps.len() {
            guard
        } else {
            Interval::ANY
        };
        edges.push(Edge {
            from,
            to,
            condition,
            guard,
            reset: location == 0,
        });
    }
    edges
}
