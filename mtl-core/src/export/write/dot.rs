//! Graphviz's format: one box for each process.

use super::code::{Dialect, Printer};
use super::{Heading, add_line, one_line};
use crate::export::net::{Action, Edge, Net, Process};
use crate::model::EventId;
use crate::model::network::Urgency;
use std::collections::BTreeMap;

/// How many lines a label shows. Graphviz refuses very long strings.
const MAX_LINES: usize = 12;

pub(in crate::export) fn dot(net: &Net, heading: &Heading) -> String {
    let mut text = String::from("digraph mtl {\n  rankdir=LR;\n  labelloc=t;\n");
    add_line!(text, "  label={};", label(heading.lines.iter().cloned()));
    add_line!(text, "  node [shape=box, style=rounded];");
    for (number, process) in net.processes.iter().enumerate() {
        cluster(net, process, number, &mut text);
    }
    text + "}\n"
}

fn cluster(net: &Net, process: &Process, number: usize, text: &mut String) {
    let dialect = Dialect::Uppaal;
    let code = Printer { net, dialect };
    add_line!(text, "  subgraph cluster_{number} {{");
    let title = [process.name.as_str()]
        .into_iter()
        .chain(process.note.lines());
    add_line!(text, "    label={};", label(title.map(str::to_owned)));
    add_line!(text, "    start{number} [shape=point];");
    add_line!(text, "    start{number} -> n{number}_{};", process.initial);
    for (at, location) in process.locations.iter().enumerate() {
        let invariant = code.guard(&location.invariant, &location.conditions);
        let label = label([location.name.clone(), location.note.clone(), invariant]);
        let border = if location.accepting {
            ", peripheries=2"
        } else {
            ""
        };
        let style = match location.urgency {
            Urgency::Normal => "",
            Urgency::Urgent | Urgency::Committed => ", style=\"rounded,dashed\"",
        };
        add_line!(text, "    n{number}_{at} [label={label}{border}{style}];");
    }
    // Parallel edges share an arrow, with a line for each, or their labels would overlap.
    let mut arrows = BTreeMap::<_, Vec<_>>::new();
    for (from, to, edge) in &process.edges {
        arrows
            .entry((from.0, to.0))
            .or_default()
            .push(edge_line(code, edge));
    }
    for ((from, to), lines) in arrows {
        for label in lines.chunks(MAX_LINES).map(|it| label(it.to_vec())) {
            add_line!(
                text,
                "    n{number}_{from} -> n{number}_{to} [label={label}];"
            );
        }
    }
    add_line!(text, "  }}");
}

/// `condition / update`.
fn edge_line(code: Printer, edge: &Edge) -> String {
    let name = |id: EventId| &code.net.events[id.index()].name;
    let (mut before, mut after) = (Vec::new(), Vec::new());
    if edge.note.is_empty() {
        before.push(code.guard(&edge.guard, &edge.conditions));
        before.push(match edge.action {
            Action::Alone => String::new(),
            Action::InVector(id) => name(id).clone(),
            Action::Send(id) => format!("{}!", name(id)),
            Action::Receive(id) => format!("{}?", name(id)),
        });
        after.extend(code.assignments(edge));
    } else {
        before.extend([edge.note.clone(), code.guard(&edge.guard, &[])]);
    }
    after.extend(code.resets(edge));
    before.retain(|it| !it.is_empty());
    before.extend(before.is_empty().then(|| "true".into()));
    let slash = if after.is_empty() { "" } else { " / " };
    before.join("; ") + slash + &after.join(", ")
}

/// A quoted string with the lines that are not empty. Graphviz reads entities in it.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escaped = |line: &str| {
        let line = one_line(line).replace('\\', "\\\\").replace('"', "\\\"");
        line.replace('&', "&amp;")
    };
    let mut lines = lines.into_iter().filter(|it| !it.is_empty());
    let mut shown: Vec<_> = lines
        .by_ref()
        .take(MAX_LINES)
        .map(|it| escaped(&it))
        .collect();
    shown.extend(lines.next().map(|_| "...".into()));
    // In pieces, each of which stays below the limit.
    format!("\"{}\"", shown.join("\\n\" + \""))
}
