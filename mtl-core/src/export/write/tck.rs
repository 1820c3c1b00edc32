//! TChecker's format.

use super::code::{Dialect, Printer};
use super::{Heading, add_line, one_line};
use crate::export::net::{Action, Net, Process};
use crate::model::network::{ACCEPTING, Party, Urgency, Variable};

/// The event of edges that move alone.
const ALONE: &str = "tau";

pub(in crate::export) fn tck(net: &Net, heading: &Heading) -> String {
    let mut text = format!("# labels: {ACCEPTING}\n");
    heading
        .lines
        .iter()
        .for_each(|it| add_line!(text, "# {it}"));
    add_line!(text, "system:mtl\n\nevent:{ALONE}");
    (net.events.iter()).for_each(|it| add_line!(text, "event:{}", it.name));
    (net.clocks.iter()).for_each(|it| add_line!(text, "clock:1:{it}"));
    for Variable {
        name,
        min,
        max,
        initial,
    } in &net.integers
    {
        add_line!(text, "int:1:{min}:{max}:{initial}:{name}");
    }
    (net.processes.iter()).for_each(|it| process(net, it, &mut text));
    if !net.vectors.is_empty() {
        add_line!(text);
    }
    for parties in &net.vectors {
        let party = |it: &Party| {
            let (process, event) = (
                &net.processes[it.process.index()],
                &net.events[it.event.index()],
            );
            format!(
                ":{}@{}{}",
                process.name,
                event.name,
                if it.weak { "?" } else { "" }
            )
        };
        add_line!(text, "sync{}", String::from_iter(parties.iter().map(party)));
    }
    text
}

fn process(net: &Net, process: &Process, text: &mut String) {
    let dialect = Dialect::TChecker;
    let (code, name) = (Printer { net, dialect }, &process.name);
    add_line!(text);
    (process.note.lines()).for_each(|it| add_line!(text, "# {}", one_line(it)));
    add_line!(text, "process:{name}");
    for (at, location) in process.locations.iter().enumerate() {
        let flag = |key: &str, set: bool| set.then(|| format!("{key}:"));
        let attributes = [
            flag("initial", at == process.initial),
            flag("urgent", location.urgency == Urgency::Urgent),
            flag("committed", location.urgency == Urgency::Committed),
            valued(
                "invariant",
                &code.guard(&location.invariant, &location.conditions),
            ),
            valued("labels", if location.accepting { ACCEPTING } else { "" }),
        ];
        add_line!(
            text,
            "location:{name}:{}{}",
            location.name,
            ending(&attributes, &location.note)
        );
    }
    for (from, to, edge) in &process.edges {
        let [from, to] = [from, to].map(|it| &process.locations[it.index()].name);
        let event = match edge.action {
            Action::Alone => ALONE,
            Action::InVector(event) => &net.events[event.index()].name,
            Action::Send(_) | Action::Receive(_) => unreachable!("TChecker has no channels"),
        };
        let update = Vec::from_iter(code.assignments(edge).chain(code.resets(edge)));
        let attributes = [
            valued("provided", &code.guard(&edge.guard, &edge.conditions)),
            valued("do", &update.join("; ")),
        ];
        add_line!(
            text,
            "edge:{name}:{from}:{to}:{event}{}",
            ending(&attributes, &edge.note)
        );
    }
}

fn valued(key: &str, value: &str) -> Option<String> {
    (!value.is_empty()).then(|| format!("{key}: {value}"))
}

fn ending(attributes: &[Option<String>], note: &str) -> String {
    let attributes: Vec<_> = attributes.iter().flatten().map(String::as_str).collect();
    let mut text = format!("{{{}}}", attributes.join(" : "));
    if !note.is_empty() {
        text += &format!(" # {}", one_line(note));
    }
    text
}
