//! UPPAAL's format, with no functions, arrays or template parameters, for LTSmin's sake.

use super::code::{Dialect, Printer};
use super::{Heading, add_line, one_line};
use crate::check::Words;
use crate::export::net::{Action, Edge, Location, Net, Process};
use crate::model::network::{ACCEPTING, Urgency, Variable};

/// The integer that is 1 in an accepting location. LTSmin's formulas read integers.
const ACCEPTED: &str = "accepted";
/// The distance between two locations in UPPAAL's editor.
const SPACING: usize = 300;

/// The query whose answer tells whether there is an accepting run. For infinite traces it is
/// violated by one. That also asks to leave the accepting locations again and again, as LTSmin
/// may take a deadlock for a run that stays for ever.
pub(in crate::export) fn query(words: Words) -> String {
    match words {
        Words::Finite => format!("E<> {ACCEPTED} == 1"),
        Words::Infinite => format!("!(([]<>({ACCEPTED} == 1)) && ([]<>({ACCEPTED} == 0)))"),
    }
}

pub(in crate::export) fn xml(net: &Net, heading: &Heading, words: Words) -> String {
    let mut text = String::from(concat!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n",
        "<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' ",
        "'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>\n<nta>\n",
    ));
    add_line!(
        text,
        "<declaration>\n{}</declaration>",
        escaped(&declarations(net, heading, words))
    );
    let mut first_id = 0;
    for process in &net.processes {
        template(net, process, first_id, &mut text);
        first_id += process.locations.len();
    }
    let names: Vec<_> = net.processes.iter().map(|it| it.name.as_str()).collect();
    add_line!(text, "<system>system {};</system>", names.join(", "));
    if words == Words::Finite {
        let formula = escaped(&query(words));
        add_line!(
            text,
            "<queries><query><formula>{formula}</formula><comment/></query></queries>"
        );
    }
    text + "</nta>\n"
}

fn declarations(net: &Net, heading: &Heading, words: Words) -> String {
    let mut text = String::new();
    heading
        .lines
        .iter()
        .for_each(|it| add_line!(text, "// {it}"));
    add_line!(text, "// Query: {}", query(words));
    add_line!(text, "int[0, 1] {ACCEPTED} = 0;");
    (net.clocks.iter()).for_each(|it| add_line!(text, "clock {it};"));
    for Variable {
        name,
        min,
        max,
        initial,
    } in &net.integers
    {
        add_line!(text, "int[{min}, {max}] {name} = {initial};");
    }
    for channel in &net.events {
        let urgent = if channel.urgent { "urgent " } else { "" };
        let broadcast = if channel.broadcast { "broadcast " } else { "" };
        add_line!(text, "{urgent}{broadcast}chan {};", channel.name);
    }
    text
}

fn template(net: &Net, process: &Process, first_id: usize, text: &mut String) {
    let dialect = Dialect::Uppaal;
    let code = Printer { net, dialect };
    add_line!(text, "<template>\n<name>{}</name>", process.name);
    let notes = process
        .note
        .lines()
        .map(|it| format!("// {}\n", one_line(it)));
    add_line!(
        text,
        "<declaration>{}</declaration>",
        escaped(&String::from_iter(notes))
    );
    let columns = process.locations.len().isqrt() + 1;
    for (at, it) in process.locations.iter().enumerate() {
        let (id, x, y) = (
            first_id + at,
            at % columns * SPACING,
            at / columns * SPACING,
        );
        add_line!(
            text,
            "<location id=\"id{id}\" x=\"{x}\" y=\"{y}\">{}</location>",
            location(code, it)
        );
    }
    add_line!(text, "<init ref=\"id{}\"/>", first_id + process.initial);
    for (from, to, edge) in &process.edges {
        let [source, target] = [from, to].map(|it| first_id + it.index());
        let [before, after] = [from, to].map(|it| process.locations[it.index()].accepting);
        let labels = transition(code, edge, (before != after).then_some(after));
        let ends = format!("<source ref=\"id{source}\"/><target ref=\"id{target}\"/>");
        add_line!(text, "<transition>{ends}{labels}</transition>");
    }
    add_line!(text, "</template>");
}

fn location(code: Printer, location: &Location) -> String {
    let labels = location.accepting.then(|| format!("labels: {ACCEPTING}"));
    let note = (!location.note.is_empty()).then(|| format!("state: {}", one_line(&location.note)));
    let comments: Vec<_> = labels.into_iter().chain(note).collect();
    format!("<name>{}</name>", location.name)
        + &label(
            "invariant",
            &code.guard(&location.invariant, &location.conditions),
        )
        + &label("comments", &comments.join("\n"))
        + match location.urgency {
            Urgency::Normal => "",
            Urgency::Urgent => "<urgent/>",
            Urgency::Committed => "<committed/>",
        }
}

/// `accepted` is given if the edge changes it.
fn transition(code: Printer, edge: &Edge, accepted: Option<bool>) -> String {
    let channel = |id: crate::model::EventId| &code.net.events[id.index()].name;
    let synchronisation = match edge.action {
        Action::Alone => String::new(),
        Action::Send(id) => format!("{}!", channel(id)),
        Action::Receive(id) => format!("{}?", channel(id)),
        Action::InVector(_) => unreachable!("UPPAAL has no vectors"),
    };
    let accepted = accepted.map(|it| format!("{ACCEPTED} = {}", u8::from(it)));
    let update = code
        .assignments(edge)
        .chain(code.resets(edge))
        .chain(accepted);
    label("guard", &code.guard(&edge.guard, &edge.conditions))
        + &label("synchronisation", &synchronisation)
        + &label("assignment", &Vec::from_iter(update).join(", "))
        + &label("comments", &one_line(&edge.note))
}

fn label(kind: &str, content: &str) -> String {
    match content {
        "" => String::new(),
        _ => format!("<label kind=\"{kind}\">{}</label>", escaped(content)),
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
