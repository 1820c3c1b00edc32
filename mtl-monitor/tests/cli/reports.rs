//! What `mtl run` tells CI: untested properties, JUnit reports and the closest calls.

use crate::command::{Folder, RESPONSE, csv, run};
use crate::levels::filled;
use mtl_core::reference;
use mtl_core::syntax::Formula;
use mtl_monitor::run::Run;
use mtl_tests::{Traces, seeded};
use serde_json::{Value, json};

const SPEC: &str = "property answered = G(req -> F[<=5] ack)
    property calm = G(!ack || O req)
    property alarmed = G(fire -> F[<=1] ack)";
const LOG: &str = "time,event\n0,req\n3,ack\n10,req\n14,ack\n";

#[test]
fn what_is_untested_fails_only_when_that_is_denied() {
    assert_eq!(run(SPEC, LOG, &[]).status, Some(0));
    let denied = run(SPEC, LOG, &["--deny-untested"]);
    assert_eq!((denied.status, &denied.out[..7]), (Some(1), "pending"));
    for part in ["`alarmed` was never triggered", "`fire` was never seen"] {
        assert!(denied.err.contains(part), "{}", denied.err);
    }
    for (formula, log, status) in [
        (RESPONSE, LOG, 0),
        ("G !fier", LOG, 1),
        ("G(!req || F[<=5] ack)", "time,req,ack\n0,0,1\n", 1),
        ("G(req -> false)", "time,req\n0,0\n", 0),
        ("G !req", "time,req\n0,0\n", 0),
        ("G !req", "time,req\n", 1),
    ] {
        let printed = run(formula, log, &["--deny-untested"]);
        assert_eq!(printed.status, Some(status), "{formula}: {printed:?}");
    }
}

/// Each test case's name, and the element in it.
fn junit(spec: &str, log: &str, options: &[&str]) -> Vec<String> {
    let folder = Folder::new().with("log", log);
    folder.mtl(&[&["run", spec, "log", "--junit", "out.xml"], options].concat());
    let text = folder.read("out.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let tagged = |tag| {
        document
            .descendants()
            .filter(move |it| it.has_tag_name(tag))
    };
    let suite = tagged("testsuite").next().unwrap();
    for (count, tag) in [
        ("tests", "testcase"),
        ("failures", "failure"),
        ("errors", "error"),
        ("skipped", "skipped"),
    ] {
        assert_eq!(
            suite.attribute(count),
            Some(&*tagged(tag).count().to_string())
        );
    }
    let describe = |case: roxmltree::Node| {
        let mark = case.first_element_child().unwrap().tag_name().name();
        format!("{}: {mark}", case.attribute("name").unwrap())
    };
    tagged("testcase").map(describe).collect()
}

#[test]
fn a_junit_report_has_a_case_for_each_property() {
    assert_eq!(
        junit(SPEC, &format!("{LOG}20,req\n30,ack\n"), &[]),
        [
            "answered: failure",
            "calm: system-out",
            "alarmed: skipped",
            "`fire` is in the log: skipped"
        ]
    );
    assert_eq!(
        junit(SPEC, LOG, &["--deny-untested"])[2..],
        ["alarmed: failure", "`fire` is in the log: failure"]
    );
    assert!(junit(SPEC, "time,event\nnoon,req\n", &[])[0].ends_with(": error"));
}

#[test]
fn a_full_queue_blinds_only_its_own_property() {
    let spec = "property exact = G(req -> F[=100] ack)  property quiet = G !ack";
    let log = "time,req,ack\n0,1,0\n1,1,0\n2,1,0\n3,1,0\n4,0,1\n";
    assert_eq!(
        junit(spec, log, &["--capacity", "2"]),
        ["exact: error", "quiet: failure"]
    );
    assert_eq!(run(spec, log, &["--capacity", "2"]).verdict(), "violated");
}

#[test]
fn names_stay_text_in_a_junit_report() {
    let log = "time,]]></a>&'\u{1b}\u{ffff}\n0,0\n";
    let cases = junit("G \"]]></a>&'\\u{1b}\\u{ffff}\"", log, &[]);
    assert!(
        cases[0].starts_with("G \"]]></a>&'") && cases[0].ends_with("failure"),
        "{cases:?}"
    );
    let folder = Folder::new().with("log", log);
    (folder.mtl(&["run", "G p", "log", "--junit", "log"])).is_refused(&["overwritten"]);
}

#[test]
fn the_closest_call_is_in_the_text_and_the_json() {
    let formula = "G(req -> F[<=10ms] ack)";
    let log = "time (ms),req,ack\n0,1,0\n3,0,1\n20,1,0\n25,1,0\n29.7,0,1\n40,1,0\n41,0,1\n";
    let call = "`ack` came after 9.7ms of 10ms, line 6";
    run(formula, log, &[]).says(&[call]);
    run(&format!("property p = {formula}"), log, &[]).says(&["triggers  closest call\n", call]);
    assert_eq!(
        run(formula, log, &["--json"]).json()["properties"][0]["closest_calls"],
        json!([{
            "text": call, "after": "0.0097", "limit": "0.01", "margin": "0.0003",
            "triggered": {"line": 4, "time": "0.02"}, "answered": {"line": 6, "time": "0.0297"},
        }])
    );
}

#[test]
fn the_closest_call_is_the_least_bound_that_would_have_held() {
    let traces = Traces {
        max_events: 14,
        max_gap: 6,
        ..Traces::default()
    };
    let mut compared = 0;
    seeded(1500, |rng| {
        let mut pick = |all: &[&'static str]| all[rng.usize(..all.len())];
        let trigger = pick(&["p", "r", "p && Y !p", "p && !q", "O[2, 3] r", "true"]);
        let answer = pick(&["q", "!p", "r", "!p || r", "H[<=2] q", "Y q"]);
        let (star, low) = (pick(&["", "*"]), pick(&["[0", "(0", "[2", "(1"]));
        let form = pick(&[
            "G(T -> F@ (A))",
            "G(!(T) || !G@ !(A))",
            "F@ (A)",
            "!F(T && G@ !(A))",
        ]);
        let with_bound = |high: u64| {
            let text = form.replace('T', trigger).replace('A', answer);
            text.replace('@', &format!("{star}{low}, {high}]"))
        };
        let (reports, has_levels) = (traces.finite(rng), rng.bool());
        let (log, mut checked) = (csv(&reports, traces.atoms), Run::new(with_bound(40)));
        if has_levels {
            checked = checked.pulses(["r"]);
        }
        let outcome = checked.strict_start().complete().check_bytes(&log).unwrap();
        let object: Value = serde_json::from_str(&outcome.json()).unwrap();
        let Some(after) = object["properties"][0]["closest_calls"][0]["after"].as_str() else {
            return;
        };
        let holds = |high| {
            let formula: Formula = with_bound(high).parse().ok()?;
            let trace = if has_levels {
                &filled(&reports, &formula)
            } else {
                &reports
            };
            reference::holds(&formula, trace).ok()
        };
        let (after, context) = (
            after.parse().unwrap(),
            format!("{}\n{log}{outcome}", with_bound(40)),
        );
        assert_eq!(holds(after), Some(true), "{context}");
        assert_ne!(
            after.checked_sub(1).and_then(holds),
            Some(true),
            "{context}"
        );
        compared += 1;
    });
    assert!(compared > 100);
}
