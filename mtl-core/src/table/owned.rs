//! The tables on the heap, for formulas that are read at run time.

use super::chain::chain_edges;
use super::{Atom, AtomId, Chain, Component, ComponentId, Condition, Conjunct, Edge, Node, Tables};
use crate::data::Signals;
use std::fmt;

/// An owned copy of [`Tables`], field for field.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=5] ack); }
/// let automata = Automata::from(Link::TABLES);
/// assert!(mtl_monitor::DynMonitor::new(&automata, Default::default()).is_ok());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Automata {
    /// The propositions.
    pub atoms: Vec<Atom<String>>,
    /// The circuit, operands first.
    pub nodes: Vec<Node>,
    /// One automaton for each distinct temporal subformula.
    pub components: Vec<Component>,
    /// The edges of all components.
    pub edges: Vec<Edge>,
    /// What a trace must satisfy.
    pub conjuncts: Vec<Conjunct<String>>,
    /// Which names are levels, and their types.
    #[doc(hidden)]
    pub signals: Signals,
}

/// Tables that were changed by hand into a shape that no engine runs.
///
/// ```
/// # use mtl_monitor::table::*;
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=5] ack); }
/// let mut automata = Automata::from(Link::TABLES);
/// automata.edges.clear();
/// assert!(automata.validate().unwrap_err().to_string().contains("not a chain"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MalformedTables(String);

impl fmt::Display for MalformedTables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(cause) = self;
        write!(f, "malformed tables: {cause}")
    }
}

impl std::error::Error for MalformedTables {}

impl Automata {
    /// A component with its edges.
    pub fn chain(&self, component: ComponentId) -> Chain<'_> {
        Chain::new(self.components[component.index()], &self.edges)
    }

    /// The node that a condition reads.
    pub fn node(&self, condition: Condition) -> Node {
        self.nodes[condition.node.index()]
    }

    /// Checks what every engine relies on: operands come first, and each component is a
    /// [`Chain`].
    pub fn validate(&self) -> Result<(), MalformedTables> {
        let malformed = |what: &str, at: usize, cause: &str| {
            Err(MalformedTables(format!("{what} {at} {cause}")))
        };
        if self.nodes.len() <= self.atoms.len() {
            return malformed("node", self.nodes.len(), "is missing");
        }
        if self.conjuncts.len() > usize::from(u16::MAX) {
            return malformed("conjunct", u16::MAX.into(), "is past the limit");
        }
        let mut placed = vec![false; self.components.len()];
        for (at, &node) in self.nodes.iter().enumerate() {
            let earlier = |condition: Condition| condition.node.index() < at;
            let in_order = match node {
                Node::True => at == 0,
                Node::Atom(AtomId(atom)) => at == atom as usize + 1 && at <= self.atoms.len(),
                _ if at <= self.atoms.len() => false,
                Node::And(left, right) => earlier(left) && earlier(right),
                Node::Component(id) => match placed.get_mut(id.index()) {
                    Some(placed @ false) => {
                        *placed = true;
                        if !self.is_chain(id) {
                            return malformed("component", id.index(), "is not a chain");
                        }
                        self.chain(id).operands().all(earlier)
                    }
                    _ => false,
                },
            };
            if !in_order {
                return malformed("node", at, "is out of order");
            }
        }
        if let Some(at) = placed.iter().position(|placed| !placed) {
            return malformed("component", at, "has no node");
        }
        let dangling = |c: &Conjunct<String>| c.condition.node.index() >= self.nodes.len();
        match self.conjuncts.iter().position(dangling) {
            Some(at) => malformed("conjunct", at, "names no node"),
            None => Ok(()),
        }
    }

    fn is_chain(&self, id: ComponentId) -> bool {
        let component = self.components[id.index()];
        let first = component.first_edge.index();
        let Some(edges) = self.edges.get(first..first + component.edge_count as usize) else {
            return false;
        };
        let chain = self.chain(id);
        let steps: Vec<_> = chain.steps().collect();
        let pnueli = chain.stay() == Condition::TRUE && chain.guard().includes_zero();
        (steps.len() == 1 || (steps.len() > 1 && pnueli))
            && !chain.guard().is_empty()
            && edges == chain_edges(chain.direction(), chain.stay(), &steps, chain.guard())
    }
}

impl From<&Tables> for Automata {
    fn from(tables: &Tables) -> Self {
        let atom = |atom: &Atom| Atom {
            name: atom.name.to_owned(),
            comparison: atom.comparison,
        };
        let conjunct = |c: &Conjunct| Conjunct {
            name: c.name.to_owned(),
            condition: c.condition,
        };
        Self {
            atoms: tables.atoms.iter().map(atom).collect(),
            nodes: tables.nodes.to_vec(),
            components: tables.components.to_vec(),
            edges: tables.edges.to_vec(),
            conjuncts: tables.conjuncts.iter().map(conjunct).collect(),
            signals: Signals::read(tables.signals).expect("the macro writes valid signals"),
        }
    }
}
