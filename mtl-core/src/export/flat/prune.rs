//! Finds the states of the product from which edges lead to acceptance. No accepting run visits
//! any other, whatever the clocks say.

use super::product::{Duty, Product};
use crate::check::Words;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed};
use std::collections::BTreeMap;

pub(super) struct Outlook {
    /// By state.
    pub can_accept: Vec<bool>,
    /// The strongly connected component of each state.
    pub component: Vec<usize>,
    /// For each component in which an infinite run can be fair, the duties that some of its links
    /// neglect.
    pub duties: Vec<Option<Vec<Duty>>>,
}

impl Outlook {
    pub fn new(product: &Product, words: Words) -> Self {
        let count = product.links.len();
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
        for (&from, links) in nodes.iter().zip(&product.links) {
            graph.extend_with_edges(links.iter().map(|it| (from, nodes[it.target])));
        }
        let mut outlook = Self {
            can_accept: vec![false; count],
            component: vec![0; count],
            duties: vec![None],
        };
        if words == Words::Infinite {
            let components = petgraph::algo::kosaraju_scc(&graph);
            for (id, members) in components.iter().enumerate() {
                (members.iter()).for_each(|it| outlook.component[it.index()] = id);
            }
            outlook.duties = (components.iter())
                .map(|it| outlook.duties_in(product, it))
                .collect();
        }
        let is_goal = |it: &NodeIndex| match words {
            Words::Finite => product.may_end(it.index()),
            Words::Infinite => outlook.duties[outlook.component[it.index()]].is_some(),
        };
        let mut search = Dfs::empty(&graph);
        search.stack.extend(nodes.into_iter().filter(is_goal));
        while let Some(node) = search.next(Reversed(&graph)) {
            outlook.can_accept[node.index()] = true;
        }
        outlook
    }

    fn duties_in(&self, product: &Product, members: &[NodeIndex]) -> Option<Vec<Duty>> {
        let own = self.component[members[0].index()];
        let links = members.iter().flat_map(|it| &product.links[it.index()]);
        let (mut inner, mut neglected) = (0, BTreeMap::new());
        for link in links.filter(|it| self.component[it.target] == own) {
            inner += 1;
            (link.neglects.iter()).for_each(|&it| *neglected.entry(it).or_insert(0) += 1);
        }
        let is_fair = inner > 0 && neglected.values().all(|&by| by < inner);
        is_fair.then(|| neglected.into_keys().collect())
    }
}
