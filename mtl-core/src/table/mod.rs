//! Component timed automata as plain tables: what `mtl!` emits, and all that the monitor, the
//! checker and the export read.
//!
//! A Boolean circuit of [`Node`]s joins atoms and [`Component`]s. Every node has a truth value at
//! every event, and refers only to earlier nodes. A trace satisfies the tables when all their
//! conjuncts hold at its first event.

mod atom;
mod chain;
mod interval;
#[cfg(feature = "syntax")]
mod owned;

pub use atom::{Atom, Comparison, InFillers, Relation};
pub use chain::Chain;
#[cfg(feature = "syntax")]
pub(crate) use chain::chain_edges;
pub use interval::{Interval, Limit};
#[cfg(feature = "syntax")]
pub use owned::{Automata, MalformedTables};

macro_rules! index {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The position in its table.
            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
#[cfg(feature = "check")]
pub(crate) use index;

index! {
    /// A position in [`Tables::atoms`].
    AtomId;
    /// A position in [`Tables::nodes`].
    NodeId;
    /// A position in [`Tables::components`].
    ComponentId;
    /// A position in [`Tables::edges`].
    EdgeId;
    /// A location of one component.
    LocationId;
}

/// A node of the circuit, or its negation.
///
/// ```
/// # use mtl_monitor::table::*;
/// assert_eq!(!Condition::holds(3), Condition::fails(3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Condition {
    /// The node that is read.
    pub node: NodeId,
    /// Whether the condition holds when the node does not.
    pub negated: bool,
}

impl Condition {
    /// Holds at every event: node 0 is always [`Node::True`].
    pub const TRUE: Self = Self::holds(0);
    /// Holds at no event.
    pub const FALSE: Self = Self::fails(0);

    /// The node holds.
    pub const fn holds(node: u32) -> Self {
        Self {
            node: NodeId(node),
            negated: false,
        }
    }

    /// The node does not hold.
    pub const fn fails(node: u32) -> Self {
        Self {
            node: NodeId(node),
            negated: true,
        }
    }

    /// The conjunction with `other`, if that needs no gate.
    pub fn and_folded(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::FALSE, _) | (_, Self::FALSE) => Some(Self::FALSE),
            (Self::TRUE, only) | (only, Self::TRUE) => Some(only),
            _ if self.node != other.node => None,
            _ => Some(if self == other { self } else { Self::FALSE }),
        }
    }

    /// The condition, negated if `negate` is set.
    pub const fn negate_if(self, negate: bool) -> Self {
        Self {
            node: self.node,
            negated: self.negated != negate,
        }
    }
}

impl core::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

/// A gate or an input of the circuit.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = a && b || c; }
/// assert_eq!(Link::TABLES.nodes[1], Node::Atom(AtomId(0)));
/// assert_eq!(Link::TABLES.nodes[4], Node::And(Condition::holds(1), Condition::holds(2)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// Node 0.
    True,
    /// A proposition. Atom `n` is node `n + 1`.
    Atom(AtomId),
    /// Both conditions hold.
    And(Condition, Condition),
    /// The component holds.
    Component(ComponentId),
}

/// Which end of an accepting run is the event at which a component holds.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(ack -> O req); }
/// assert_eq!(Link::TABLES.components[0].direction, Direction::Past);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The first: `U`, `Fn` and what derives from them.
    Future,
    /// The last: `S`, `On` and what derives from them.
    Past,
}

/// A one-clock timed automaton for one temporal subformula. A run of it, an *instance*, takes
/// one edge at each event, from location 0 to the last location. [`Chain`] gives its shape.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=5] ack); }
/// let [eventually, always] = Link::TABLES.components else { panic!() };
/// assert!(always.starred && !eventually.starred);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Component {
    /// Where a run makes the component hold.
    pub direction: Direction,
    /// Whether the edge at that end of the run reads the same event as the edge beside it.
    pub starred: bool,
    /// The first of its edges, which are consecutive.
    pub first_edge: EdgeId,
    /// How many edges it has.
    pub edge_count: u32,
}

/// A transition of a component.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=5] ack); }
/// let [start, wait, accept] = &Link::TABLES.edges[..3] else { panic!() };
/// assert!(start.reset && wait.from == wait.to);
/// assert_eq!(accept.guard, Interval::closed(0, 5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// The source location.
    pub from: LocationId,
    /// The target location.
    pub to: LocationId,
    /// What must hold at the event.
    pub condition: Condition,
    /// Where the clock must be, open or closed as written.
    pub guard: Interval,
    /// Whether the clock starts from 0.
    pub reset: bool,
}

/// One operand of the outer conjunction, or one property of a spec file.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = "property safe = G !fault"; }
/// assert_eq!(Link::TABLES.conjuncts[0].name, "safe");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Conjunct<Text = &'static str> {
    /// The property's name, or the formula's text.
    pub name: Text,
    /// What must hold at the first event.
    pub condition: Condition,
}

/// The automata of one requirement, as constants.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=5] ack); }
/// assert_eq!((Link::TABLES.atoms.len(), Link::TABLES.components.len()), (2, 2));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tables {
    /// The propositions.
    pub atoms: &'static [Atom],
    /// The circuit, operands first.
    pub nodes: &'static [Node],
    /// One automaton for each distinct temporal subformula.
    pub components: &'static [Component],
    /// The edges of all components.
    pub edges: &'static [Edge],
    /// What a trace must satisfy.
    pub conjuncts: &'static [Conjunct],
    /// Which names are levels, and their types, as `Signals` prints them.
    signals: &'static str,
}

impl Tables {
    /// For the macro.
    #[doc(hidden)]
    pub const fn new(
        atoms: &'static [Atom],
        nodes: &'static [Node],
        components: &'static [Component],
        edges: &'static [Edge],
        conjuncts: &'static [Conjunct],
        signals: &'static str,
    ) -> Self {
        Self {
            atoms,
            nodes,
            components,
            edges,
            conjuncts,
            signals,
        }
    }
}
