//! An outcome for scripts. Times are strings, since they are exact.

use super::closest_call::ClosestCall;
use super::text::verdict_word;
use super::timeline::Timeline;
use super::track::Track;
use super::{Outcome, Property};
use crate::explain::{Account, Found, Moment, Reason, Window};
use crate::log::Instant;
use mtl_core::table::Limit;
use serde_json::{Value, json};

impl Outcome {
    /// The object that `mtl run --json` prints.
    pub fn json(&self) -> String {
        let violations = self.explanations.iter().flat_map(|it| &it.json);
        let mut object = json!({
            "verdict": verdict_word(self.verdict()),
            "events": self.events,
            "time_unit": self.counts_seconds.then_some("s"),
            "properties": self.properties.iter().map(property).collect::<Vec<_>>(),
            "violations": violations.collect::<Vec<_>>(),
            "untested": self.untested(),
            "warnings": self.warnings,
        });
        if let Some(reason) = &self.overflow {
            object["reason"] = reason.as_str().into();
        }
        if let Some(step) = &self.fill_step {
            object["filled_every"] = step.as_str().into();
        }
        json_line(object)
    }
}

/// An object on one line, with its `verdict` first.
pub fn json_line(mut object: Value) -> String {
    let verdict = object.as_object_mut().and_then(|it| it.remove("verdict"));
    let rest = object.to_string();
    match (verdict, &rest[1..]) {
        (Some(verdict), "}") => format!("{{\"verdict\":{verdict}}}\n"),
        (Some(verdict), members) => format!("{{\"verdict\":{verdict},{members}\n"),
        (None, _) => rest + "\n",
    }
}

fn property(property: &Property) -> Value {
    let calls = property.closest_calls.iter().filter_map(ClosestCall::json);
    json!({
        "name": property.name,
        "verdict": verdict_word(property.verdict),
        "violations": property.violations,
        "triggers": property.triggers(),
        "triggers_exact": property.triggers.map(|count| count.is_exact),
        "open_since": property.open.as_ref().map(|open| &open.time),
        "closest_calls": calls.collect::<Vec<_>>(),
    })
}

pub(super) fn moment(moment: Moment, timeline: &Timeline) -> Value {
    json!({"line": moment.line, "time": timeline.number(moment.time)})
}

pub(super) fn violation(
    name: &str,
    track: &Track,
    account: &Account,
    timeline: &Timeline,
) -> Value {
    let end = |end: Limit<Instant>| json!({"time": timeline.number(end.bound), "open": end.open});
    let window = |window: Window| json!({"from": window.from.map(end), "to": window.to.map(end)});
    let reason = |reason: &Reason| {
        json!({
            "expected": reason.expected,
            "window": reason.window.map(window),
            "instead": reason.instead,
            "event": reason.culprit.map(|culprit| moment(culprit, timeline)),
        })
    };
    let line = account.trigger.and_then(|trigger| trigger.line);
    let mut object = json!({
        "property": name,
        "triggered": {"line": line, "time": timeline.number(account.triggered)},
        "found": match account.found {
            Found::At(found) => moment(found, timeline),
            Found::AtEnd => Value::Null,
        },
        "reasons": account.reasons.iter().map(reason).collect::<Vec<_>>(),
    });
    if let Some(key) = &track.key {
        object["key"] = key.as_str().into();
    }
    object
}
