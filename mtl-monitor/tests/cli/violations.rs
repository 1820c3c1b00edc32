//! What `mtl run` says of a violation.

use crate::command::{Folder, RESPONSE, csv, run};
use mtl_core::reference;
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Interval;
use mtl_tests::{Formulas, Traces, seeded};
use serde_json::json;

const LOG: &str =
    "time,req,ack,temp\n0,1,0,20\n3,0,1,21\n10,1,0,95.5\n12,0,0,80\n16,0,0,70\n17,0,1,60\n";

#[test]
fn a_late_answer() {
    assert_eq!(
        run(RESPONSE, LOG, &[]).out,
        "violated
`G(req -> F[<=5] ack)`: triggered at line 4 (time 10), found at line 6 (time 16)
  expected: `ack` in [10, 15]
  instead:  it did not happen in that window; `ack` held at line 7 (time 17), 2 too late
6 events from 0 to 17, 2 triggers, 1 violation
"
    );
    let object = run(RESPONSE, LOG, &["--json"]).json();
    let violation = &object["violations"][0];
    assert_eq!(violation["triggered"], json!({"line": 4, "time": "10"}));
    assert_eq!(violation["found"], json!({"line": 6, "time": "16"}));
    assert_eq!(
        violation["reasons"][0]["window"]["to"],
        json!({"time": "15", "open": false})
    );
    assert_eq!(violation["reasons"][0]["event"]["line"], 7);
}

#[test]
fn each_kind_of_operator() {
    for (formula, parts) in [
        ("G(temp < 90)", ["`temp < 90` at line 4", "`temp` was 95.5"]),
        (
            "G(req -> F[=4] ack)",
            ["`ack` at time 4", "line 3 (time 3), 1 too early"],
        ),
        (
            "G(req -> F[<7] ack)",
            ["in [10, 17)", "just outside the window"],
        ),
        (
            "G(req -> G[<=4] !ack)",
            [
                "`!ack` at every event in [0, 4]",
                "at line 3 (time 3), `ack` was true",
            ],
        ),
        (
            "G(ack -> O[<=5] req)",
            ["`req` in [12, 17]", "line 4 (time 10), 2 too early"],
        ),
        (
            "G(req -> temp > 75 U ack)",
            ["with `temp > 75` until then", "failed at line 6"],
        ),
        (
            "G(ack -> O[5, 8] req)",
            ["`req` before time 0", "line 2 (time 0), 2 too late"],
        ),
        (
            "G(req -> X ack)",
            [
                "`ack` at the next event",
                "at line 5 (time 12), `ack` was false",
            ],
        ),
        (
            "G(req -> Y true)",
            ["at the previous event", "there is no previous event"],
        ),
        (
            "G(req -> F[<=2] temp < 21)",
            ["`temp < 21` in [0, 2]", "only `F*` counts"],
        ),
        (
            "G !Fn[<=20](ack, req)",
            [
                "whose window is [0, 20]",
                "line 3 (time 3), `ack` was true; at line 4",
            ],
        ),
        (
            "G(req -> F[<=90] req && F[<=5] ack)",
            ["triggered at line 4", "`ack` in [10, 15]"],
        ),
        (
            "G(ack -> G[<=8](req -> F[<=1] ack))",
            ["triggered at line 3", "`ack` in [10, 11]"],
        ),
    ] {
        run(formula, LOG, &[]).says(&parts);
    }
}

#[test]
fn a_late_beat_is_named_and_no_star_is_advised() {
    let log = "time,beat\n0,1\n150,1\n200,1\n";
    for formula in [
        "G(beat -> F[<=100] beat)",
        "G F[<=100] beat",
        "G(beat > 0 -> F[<=100] beat == 1)",
        "G(beat -> !beat U[<=100] beat)",
    ] {
        let printed = run(formula, log, &[]);
        printed.says(&["held at line 3 (time 150), 50 too late"]);
        assert!(!printed.out.contains('*'), "{}", printed.out);
    }
}

#[test]
fn an_open_obligation_is_a_violation_only_at_the_end() {
    let formula = "G(ack -> F req)";
    run(formula, LOG, &[]).says(&["pending", "still open, triggered at line 7 (time 17)"]);
    run(formula, LOG, &["--fin"]).says(&["violated", "found at the end", "the trace ended first"]);
}

#[test]
fn a_spec_file_gets_a_table() {
    let spec = "const LIMIT = 5
        property answered = G(req -> F[<=LIMIT] ack)
        property cool = G(temp < 100)
        property starts = F[<=1] req
        property idle = G(req && ack -> X false)";
    let folder = Folder::new().with("spec.mtl", spec).with("log", LOG);
    folder.mtl(&["run", "-f", "spec.mtl", "log"]).says(&["
property  verdict    violations  triggers
answered  violated   1           2
cool      pending    0           -
starts    satisfied  0           -
idle      pending    0           0
"]);
    let object = folder
        .mtl(&["run", "log", "--fin", "--json", "-f", "spec.mtl"])
        .json();
    assert_eq!(object["properties"][1]["verdict"], "satisfied");
    assert_eq!(object["properties"][0]["triggers"], 2);
}

#[test]
fn all_violations_are_counted_and_the_first_are_shown() {
    let log: String = (0..50).map(|row| format!("{},0\n", row / 2)).collect();
    let printed = run("G p", format!("time,p\n{log}"), &["--show", "3"]);
    printed.says(&[
        "at line 2 (time 0)",
        "at line 3 (time 0)",
        "at line 4 (time 1)",
        "50 violations (3 shown)",
    ]);
    run("G p", format!("time,p\n{log}oops"), &["--fail-fast"]).says(&["1 event from"]);
}

#[test]
fn a_trigger_far_back_is_still_named() {
    let row = |time: u32| format!("{time},{},0\n", u8::from(time > 6 && time % 2 == 1));
    let log = format!(
        "time,req,ack\n{}",
        (0..150_000).map(row).collect::<String>()
    );
    run("G(req -> F ack)", &log, &["--fin"])
        .says(&["triggered at line 9 (time 7)", "`ack` from time 7 on"]);
}

#[test]
fn a_full_queue_gives_no_verdict() {
    let log = "time,req,ack\n0,1,0\n1,1,0\n2,1,0\n3,1,0\n";
    let printed = run("G(req -> F[=100] ack)", log, &["--capacity", "2"]);
    assert_eq!(printed.verdict(), "unknown");
    printed.says(&["line 4", "--capacity"]);
}

#[test]
fn the_named_row_is_one_where_the_operand_fails() {
    let (formulas, traces) = (
        Formulas {
            depth: 2,
            ..Formulas::default()
        },
        Traces::default(),
    );
    let mut checked = 0;
    seeded(400, |rng| {
        let premise = Formula::name("p");
        let body = Formula::Implies(premise.clone().into(), formulas.sample(rng).into());
        let formula =
            Formula::temporal(Operator::Globally, true, Interval::ANY, vec![body.clone()]);
        let trace = traces.finite(rng);
        let log = csv(&trace, traces.atoms);
        let object = run(&formula.to_string(), &log, &["--fin", "--json"]).json();
        let holds = reference::evaluate(&body, &trace).unwrap();
        for violation in object["violations"].as_array().unwrap() {
            let line = violation["triggered"]["line"]
                .as_u64()
                .map(|it| it as usize);
            assert_eq!(
                line.map(|line| holds[line - 2]),
                Some(false),
                "{formula}\n{log}{violation}"
            );
            checked += 1;
        }
        let triggers = reference::evaluate(&premise, &trace).unwrap();
        assert_eq!(
            object["properties"][0]["triggers"],
            triggers.iter().filter(|it| **it).count()
        );
    });
    assert!(checked > 0);
}
