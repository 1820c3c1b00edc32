//! Logs that hold several traces: one for each key, or for each start of the device.

use crate::command::{RESPONSE, csv, run};
use mtl_core::reference::{self, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Interval;
use mtl_monitor::run::Run;
use mtl_tests::{Formulas, Traces, seeded};

const LOG: &str = "time,id,req,ack\n0,7,1,0\n1,8,1,0\n3,8,0,1\n20,7,0,1\n";

#[test]
fn a_violation_names_its_key() {
    assert_eq!(run(RESPONSE, LOG, &[]).verdict(), "pending");
    run(RESPONSE, LOG, &["--by", "id"]).says(&["for `id` `7`: triggered at line 2", "15 too late"]);
    let object = run(RESPONSE, LOG, &["--by", "id", "--json"]).json();
    assert_eq!(object["violations"][0]["key"], "7");
    assert_eq!(object["properties"][0]["triggers"], 2);
}

#[test]
fn time_passes_for_a_key_that_has_no_more_rows() {
    let log = "time,id,req,ack\n0,7,1,0\n9,8,0,0\n";
    run(RESPONSE, log, &["--by", "id"]).says(&["violated", "found at line 3"]);
    let held = "G(req -> G[<=8] req) && G !held(req, 9)";
    let log = "time,id,req\n0,7,1\n9,8,0\n";
    run(held, log, &["--by", "id", "--levels"]).says(&["triggered at time 9", "1 violation"]);
}

#[test]
fn a_key_that_has_not_come_yet_keeps_the_verdict_open() {
    let verdict = |options| run("F ack", LOG, options).verdict().to_owned();
    assert_eq!(verdict(&["--by", "id"]), "pending");
    assert_eq!(verdict(&["--by", "id", "--fin"]), "satisfied");
}

#[test]
fn rows_without_a_key_are_not_dropped_in_silence() {
    let printed = run(RESPONSE, format!("{LOG}21,,1,0\n"), &["--by", "id"]);
    assert!(printed.err.contains("1 event without `id`"), "{printed:?}");
    run(RESPONSE, LOG, &["--by", "handle"]).is_refused(&["handle"]);
}

#[test]
fn each_key_has_its_own_previous_values() {
    let log = "time,id,n\n0,a,1\n1,b,50\n2,a,2\n3,b,51\n";
    let printed = run("G(n - prev(n) <= 1)", log, &["--by", "id", "--fin"]);
    assert_eq!(printed.verdict(), "satisfied");
}

#[test]
fn keys_agree_with_the_reference_evaluator_on_each_keys_rows() {
    let traces = Traces {
        max_events: 30,
        ..Traces::default()
    };
    seeded(600, |rng| {
        // With only bounded operators, idle keys are forgotten.
        let formulas = Formulas {
            unbounded: rng.bool(),
            depth: 2,
            ..Formulas::default()
        };
        let body = Formula::Implies(Formula::name("p").into(), formulas.sample(rng).into());
        let formula = Formula::temporal(Operator::Globally, true, Interval::ANY, vec![body]);
        let trace = traces.finite(rng);
        let keys: Vec<_> = trace.events.iter().map(|_| rng.u8(..12)).collect();
        let cells = ["id".into()]
            .into_iter()
            .chain(keys.iter().map(u8::to_string));
        let table = csv(&trace, traces.atoms);
        let rows = table.lines().zip(cells);
        let log: String = rows.map(|(row, key)| format!("{row},{key}\n")).collect();
        let holds = keys.iter().all(|key| {
            let own = trace.events.iter().zip(&keys).filter(|(_, it)| *it == key);
            let own = Trace::finite(own.map(|(event, _)| event.clone()).collect());
            reference::holds(&formula, &own).unwrap()
        });
        // A violation that waits to be explained would keep its key.
        let checked = Run::new(formula.to_string()).by("id").show(0).complete();
        let outcome = checked.check_bytes(&log).unwrap();
        assert_eq!(outcome.passed(), holds, "{formula}\n{log}");
    });
}

#[test]
fn each_run_of_a_device_is_a_trace_of_its_own() {
    let log = "time,req,ack\n100,1,0\n102,0,1\n110,1,0\n0,0,1\n1,1,0\n5,0,1\n";
    run(RESPONSE, log, &["--each-run"]).says(&[
        "pending",
        "still open, triggered at line 4",
        "after 4 of 5, line 7",
        "6 events in 2 runs, 3 triggers",
    ]);
    run(RESPONSE, log, &["--each-run", "--fin"]).says(&["triggered at line 4", "1 violation"]);
}
