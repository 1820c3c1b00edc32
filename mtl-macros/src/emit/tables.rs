//! Writes the tables as a constant. Users' names appear only as escaped string literals.

use crate::parameters::Parameters;
use mtl_core::table::{
    Atom, Automata, Comparison, Component, Condition, Conjunct, Edge, Interval, Limit, Node,
};

pub fn write(automata: &Automata, parameters: &Parameters) -> String {
    let Automata {
        atoms,
        nodes,
        components,
        edges,
        conjuncts,
        signals,
        ..
    } = automata;
    format!(
        "&Tables::new({}, {}, {}, {}, {}, {:?})",
        list(atoms, atom),
        list(nodes, node),
        list(components, component),
        list(edges, |it| edge(it, parameters)),
        list(conjuncts, conjunct),
        signals.to_string(),
    )
}

pub fn list<Item>(items: &[Item], write: impl Fn(&Item) -> String) -> String {
    format!(
        "&[{}]",
        items.iter().map(write).collect::<Vec<_>>().join(", ")
    )
}

pub fn condition(condition: &Condition) -> String {
    let sign = if condition.negated { "fails" } else { "holds" };
    format!("Condition::{sign}({})", condition.node.0)
}

fn option<Item>(item: Option<Item>, write: impl Fn(Item) -> String) -> String {
    let variant = item.map_or("None".into(), |item| format!("Some({})", write(item)));
    format!("::core::option::Option::{variant}")
}

fn atom(Atom { name, comparison }: &Atom<String>) -> String {
    let comparison = option(*comparison, |Comparison { relation, constant }| {
        let constant = format!(
            "Decimal::new({}, {})",
            constant.mantissa(),
            constant.exponent()
        );
        format!("Comparison {{ relation: Relation::{relation:?}, constant: {constant} }}")
    });
    format!("Atom {{ name: {name:?}, comparison: {comparison} }}")
}

fn node(node: &Node) -> String {
    match node {
        Node::And(left, right) => format!("Node::And({}, {})", condition(left), condition(right)),
        Node::True | Node::Atom(_) | Node::Component(_) => format!("Node::{node:?}"),
    }
}

fn component(
    Component {
        direction,
        starred,
        first_edge,
        edge_count,
    }: &Component,
) -> String {
    format!(
        "Component {{ direction: Direction::{direction:?}, starred: {starred}, \
         first_edge: {first_edge:?}, edge_count: {edge_count} }}"
    )
}

fn edge(
    Edge {
        from,
        to,
        condition: it,
        guard,
        reset,
    }: &Edge,
    parameters: &Parameters,
) -> String {
    let (it, guard) = (condition(it), interval(guard, parameters));
    format!(
        "Edge {{ from: {from:?}, to: {to:?}, condition: {it}, guard: {guard}, reset: {reset} }}"
    )
}

fn interval(interval: &Interval, parameters: &Parameters) -> String {
    let limit = |Limit { bound, open }: Limit| {
        let bound = parameters.in_code(bound);
        format!("Limit::{}({bound})", if open { "open" } else { "closed" })
    };
    match interval.is_any() {
        true => "Interval::ANY".into(),
        false => format!(
            "Interval {{ low: {}, high: {} }}",
            limit(interval.low),
            option(interval.high, limit)
        ),
    }
}

fn conjunct(
    Conjunct {
        name,
        condition: it,
    }: &Conjunct<String>,
) -> String {
    format!(
        "Conjunct {{ name: {name:?}, condition: {} }}",
        condition(it)
    )
}
