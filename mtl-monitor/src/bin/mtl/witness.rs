//! Witnesses and counterexamples as JSON.

use mtl_core::table::Atom;
use mtl_monitor::check::{Event, Move, Repeat, Step, Witness};
use serde_json::{Value, json};

/// As text, since a tree of values for an hour of heartbeats would take gigabytes.
pub fn json(witness: &Witness) -> String {
    // A name is given as it is, without the quotes that a formula may need.
    let name = |atom: &Atom<String>| {
        if atom.is_comparison() {
            atom.to_string()
        } else {
            atom.name.clone()
        }
    };
    let event = |event: &Event| {
        let mut object = json!({
            "time": witness.ticks(event.time),
            "true": event.atoms.iter().map(name).collect::<Vec<_>>(),
        });
        for (variable, value) in &event.values {
            object["values"][variable] = value.to_string().into();
        }
        for (variable, text) in &event.texts {
            object["values"][variable] = text.as_str().into();
        }
        if let Some(step) = &event.step {
            object["step"] = step_json(step);
        }
        object
    };
    let mut text = String::from(r#"{"events":["#);
    for (at, own) in witness.events.iter().enumerate() {
        text.extend((at > 0).then_some(','));
        text += &event(own).to_string();
    }
    text.push(']');
    if witness.is_filled() {
        text += r#","filled":true"#;
    }
    if let Some(Repeat { from, period, .. }) = witness.repeat {
        let repeat = json!({"from": from, "period": period.map(|it| witness.ticks(it))});
        text += &format!(r#","loop":{repeat}"#);
    }
    text + "}"
}

fn step_json(step: &Step) -> Value {
    let edge = |it: &Move| json!({"process": it.process, "from": it.from, "to": it.to, "event": it.event, "line": it.line});
    let mut object = json!({
        "edges": step.moves.iter().map(edge).collect::<Vec<_>>(),
        "variables": step.variables.iter().cloned().collect::<Value>(),
    });
    if let Some(state) = &step.stuck_in {
        object["stuck_in"] = state.as_str().into();
    }
    object
}
