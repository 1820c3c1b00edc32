//! States that release 0.1.0 saved. Users have stored such values: if one of these tests fails,
//! write a migration and leave the files alone.
//!
//! Each line of `saved-1.jsonl` has the argument of an `mtl!` and some of its states. With each
//! state come the calls `before` it, and `then` further calls with what the release answered.
//! A call is `TIME:BITS` for an event with a bit for each atom, `TIME` for `advance`, or `end`.

// Some of the formulas are suspicious ones.
#![allow(deprecated)]

use mtl_core::plan::{Format, Holder, Plan, Room};
use mtl_core::syntax::{Dialect, Settings, Spec};
use mtl_monitor::{Error, Monitor, Options, Verdict, mtl};
use mtl_tests::{own, table};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

/// Where today's monitor uses a freedom that the release's manual gave it.
struct Leeway {
    /// It keeps two times in place of a queue, so triggers that waited together count as one.
    merges_triggers: bool,
    /// Its ring may leave a violation that is not due to a later call, and then asks for one.
    is_paced: bool,
}

/// Any monitor, so that the test is compiled once.
trait Stored {
    fn open_json(&mut self, words: &Value);
    fn open_postcard(&mut self, bytes: &[u8]);
    fn save(&self) -> Value;
    fn leeway(&self) -> Leeway;
    /// Gives the answer, the deadline, the count of violations and the latest of them.
    fn call(&mut self, call: &str) -> String;
}

impl<M: Monitor + Serialize + DeserializeOwned> Stored for M {
    fn open_json(&mut self, words: &Value) {
        *self = M::deserialize(words).unwrap_or_else(|error| panic!("{}: {error}", M::FORMULA));
    }

    fn open_postcard(&mut self, bytes: &[u8]) {
        *self = postcard::from_bytes(bytes).expect(M::FORMULA);
    }

    fn save(&self) -> Value {
        serde_json::to_value(self).unwrap()
    }

    fn leeway(&self) -> Leeway {
        let pieces = Plan::new(&M::TABLES.into(), Options::default()).memory();
        let has = |fits: fn(Holder) -> bool| pieces.iter().any(|piece| fits(piece.holder));
        Leeway {
            merges_triggers: has(
                |holder| matches!(holder, Holder::Component(_, store) if matches!(store.room, Room::Two { .. })),
            ),
            is_paced: has(|holder| matches!(holder, Holder::Ring(..))),
        }
    }

    fn call(&mut self, call: &str) -> String {
        let answer = make_call(self, call);
        let answer = answer.map_or_else(|error| format!("{error:?}"), |it| format!("{it:?}"));
        let deadline = (self.next_deadline()).map_or("-".into(), |time| time.to_string());
        let latest = self.violation().map_or(String::new(), |it| {
            format!(" {} {} {}", it.conjunct, it.triggered, it.found)
        });
        format!("{answer} {deadline} {}{latest}", self.violations())
    }
}

pub fn make_call(monitor: &mut impl Monitor, call: &str) -> Result<Verdict, Error> {
    match call.split_once(':') {
        Some((time, bits)) => {
            monitor.step_atoms(time.parse().unwrap(), |atom| &bits[atom..=atom] == "1")
        }
        None if call == "end" => monitor.finish(),
        None => monitor.advance(call.parse().unwrap()),
    }
}

fn stored(monitor: impl Stored + 'static) -> Box<dyn Stored> {
    Box::new(monitor)
}

fn assert_goes_on_as_recorded(monitor: &mut dyn Stored, state: &Value, name: &Value) {
    let (leeway, mut has_lagged) = (monitor.leeway(), false);
    for line in state["then"].as_array().unwrap() {
        let (call, recorded) = line.as_str().unwrap().split_once(' ').unwrap();
        // A later release may have the room that this one lacked.
        if recorded.starts_with("Overflow") && state["kind"] != "overflowed" {
            return;
        }
        let answered = monitor.call(call);
        let [mut answered, mut recorded] =
            [&*answered, recorded].map(|it| Vec::from_iter(it.split(' ')));
        let time = call.split(':').next().unwrap().parse::<u64>();
        let next_tick = time.ok().and_then(|time| time.checked_add(1));
        if leeway.is_paced && next_tick.is_some_and(|tick| answered[1] == tick.to_string()) {
            has_lagged |= answered != recorded;
            assert!(
                [recorded[0], "Pending"].contains(&answered[0]),
                "{name} at {call}"
            );
            continue;
        }
        let compared = match recorded[0] {
            "Violated" if leeway.merges_triggers => 1,
            // All but the time at which the latest violation was found.
            _ if has_lagged => 5,
            _ => usize::MAX,
        };
        answered.truncate(compared);
        recorded.truncate(compared);
        assert_eq!(answered, recorded, "{name} at {call} in {state}");
    }
}

#[test]
fn every_recorded_state_opens_and_goes_on_as_it_did() {
    let monitors = include!(concat!(env!("OUT_DIR"), "/saved.rs"));
    let cases = std::fs::read_to_string(own("saved-1.jsonl")).unwrap();
    assert_eq!(monitors.len(), cases.lines().count());
    for (mut monitor, line) in monitors.into_iter().zip(cases.lines()) {
        let case: Value = serde_json::from_str(line).unwrap();
        for state in case["states"].as_array().unwrap() {
            let hex = state["postcard"].as_str().unwrap();
            let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
            monitor.open_postcard(&Vec::from_iter((0..hex.len()).step_by(2).map(byte)));
            let saved_again = monitor.save();
            assert_goes_on_as_recorded(&mut *monitor, state, &case["monitor"]);
            for words in [&state["json"], &saved_again] {
                monitor.open_json(words);
                assert_goes_on_as_recorded(&mut *monitor, state, &case["monitor"]);
            }
        }
    }
}

/// A change to the printer, the translator or the planner can refuse stored states too.
#[test]
fn random_formulas_keep_their_fingerprints() {
    for row in table(&own("fingerprints-1.tsv")) {
        let spec = Spec::parse(&row["formula"], Dialect::Mtl).unwrap();
        let requirement = spec.resolve(Settings::default()).unwrap();
        let options = Options::default().capacity(row["capacity"].parse().unwrap());
        let plan = Plan::new(&requirement.translate(), options);
        let fingerprint = plan.fingerprint(&requirement.formula().to_string(), None, Format::One);
        assert_eq!(fingerprint.to_string(), row["fingerprint"], "{row:?}");
    }
}
