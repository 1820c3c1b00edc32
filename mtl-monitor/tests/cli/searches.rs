//! `mtl sat` and `mtl check`. The checker's own tests cover its answers; these cover the wiring.

use crate::command::{Folder, Printed, mtl};
use mtl_tests::{own, shared, table};
use serde_json::json;

/// Pushing turns the lamp on, and it goes off two time units later.
pub const LAMP: &str = "system:lamp
event:push
event:timeout
int:1:0:9:0:mode
clock:1:x
process:Lamp
location:Lamp:off{initial:}
location:Lamp:on{invariant: x<=2}
edge:Lamp:off:on:push{do: x=0; mode=7}
edge:Lamp:on:off:timeout{provided: x==2 : do: mode=0}
";

fn check(formula: &str, model: &str, options: &[&str]) -> Printed {
    let folder = Folder::new().with("model.tck", model);
    folder.mtl(&[&["check", formula, "--model", "model.tck"], options].concat())
}

#[test]
fn traces_are_infinite_by_default() {
    let ends = "F !X true";
    assert_eq!(mtl(&["sat", ends]).verdict(), "unsat");
    assert_eq!(mtl(&["sat", ends, "--inf"]).verdict(), "unsat");
    assert_eq!(mtl(&["sat", ends, "--fin"]).verdict(), "sat");
    let answered = "G(push -> F[=2] timeout)";
    assert_eq!(
        check(answered, LAMP, &["--threads", "2"]).verdict(),
        "holds"
    );
    assert_eq!(check(answered, LAMP, &["--fin"]).verdict(), "violated");
}

#[test]
fn the_first_event_counts_unless_the_start_is_strict() {
    assert_eq!(mtl(&["sat", "p && G !p"]).verdict(), "unsat");
    assert_eq!(
        mtl(&["sat", "p && G !p", "--strict-start"]).verdict(),
        "sat"
    );
    let folder = Folder::new().with("a.mitl", "p && G !p");
    assert_eq!(folder.mtl(&["sat", "-f", "a.mitl"]).verdict(), "sat");
}

#[test]
fn a_witness_as_json() {
    let formula = "!\"a b\" && X(0, 1)(\"a b\" && t > 90)";
    let finite = mtl(&["sat", formula, "--fin", "--json"]).json();
    let (witness, event) = (&finite["witness"], &finite["witness"]["events"][1]);
    assert_eq!(
        (&finite["verdict"], witness.get("loop")),
        (&json!("sat"), None)
    );
    assert_eq!(event["true"], json!(["a b", "t > 90"]));
    let fractional = |at: usize| {
        witness["events"][at]["time"]
            .as_str()
            .unwrap()
            .contains('/')
    };
    assert!(fractional(0) || fractional(1), "{witness}");
    let lasso = mtl(&["sat", "G X[=4ms] p", "--tick", "1ms", "--json"]).json();
    let repeat = &lasso["witness"]["loop"];
    let lap = lasso["witness"]["events"].as_array().unwrap().len() as u64
        - repeat["from"].as_u64().unwrap();
    assert_eq!(
        (&repeat["period"], &lasso["tick"]),
        (&json!((4 * lap).to_string()), &json!("1ms"))
    );
    assert_eq!(mtl(&["sat", "false", "--json"]).json().get("witness"), None);
}

#[test]
fn a_counterexample_shows_the_steps_and_the_missed_window() {
    let formula = "G(push -> F[<2] timeout)";
    check(formula, LAMP, &[]).says(&[
        "violated",
        "Lamp: off -> on",
        "expected: `timeout` in [",
        "just outside",
    ]);
    let object = check(formula, LAMP, &["--json"]).json();
    let step = &object["witness"]["events"][0]["step"];
    assert_eq!(
        step["edges"],
        json!([{"process": "Lamp", "from": "off", "to": "on", "event": "push", "line": 9}])
    );
    assert_eq!(step["variables"], json!({"mode": 7}));
}

#[test]
fn an_empty_comfort_gets_a_warning() {
    let printed = check("G(mode == 3 -> X push)", LAMP, &["--json"]);
    assert_eq!(printed.json()["verdict"], "holds");
    assert!(
        printed.json()["warnings"][0]
            .as_str()
            .unwrap()
            .contains("never occurs")
    );
    assert!(printed.err.starts_with("warning: "), "{printed:?}");
}

#[test]
fn mistakes_name_their_place() {
    check("G(push -> F timout)", LAMP, &[]).is_refused(&["timout", "^^^^^^"]);
    check("G push", &LAMP.replace("off:on:push", "off:dim:push"), &[])
        .is_refused(&["model.tck:9", "dim"]);
    mtl(&["check", "G p", "--model", "absent.tck"]).is_refused(&["absent.tck"]);
    mtl(&["check", "G p"]).is_refused(&["--model"]);
    mtl(&["sat", "F[<=5ms] p"]).is_refused(&["--tick"]);
}

#[test]
fn a_limit_gives_unknown_with_its_reason() {
    let model = own("models/fischer8.tck");
    let ask = |options: &[&str]| {
        mtl(&[
            &[
                "check",
                "G !(cs1 && cs2)",
                "--model",
                model.to_str().unwrap(),
            ],
            options,
        ]
        .concat())
    };
    let late = ask(&["--timeout", "0.001"]);
    assert_eq!(late.verdict(), "unknown");
    late.says(&["time limit"]);
    let full = ask(&["--memory-limit", "1", "--json"]).json();
    assert!(
        full["reason"]
            .as_str()
            .unwrap()
            .contains("memory limit of 1 MiB"),
        "{full}"
    );
    assert_eq!(mtl(&["sat", "F p", "--timeout", "1e19"]).verdict(), "sat");
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_mightyppl_files() {
    let answers = shared("mightyppl.tsv");
    for row in table(&answers) {
        let (file, words) = (
            answers.with_file_name("mightyppl").join(&row["file"]),
            format!("--{}", row["words"]),
        );
        let printed = mtl(&["sat", "-f", file.to_str().unwrap(), &words]);
        assert_eq!(printed.verdict(), row["verdict"], "{file:?}");
    }
}

#[test]
fn an_unsatisfiable_spec_file_names_a_minimal_conflict() {
    let spec = "property reply = G(req -> F[<=5ms] ack)\nproperty led = G(on -> F off)\n\
                property slow = G(req -> G[<=8ms] !ack)\nproperty asks = F req\n";
    let folder = Folder::new().with("a.mtl", spec);
    let sat = |options: &[&str]| {
        folder.mtl(&[&["sat", "-f", "a.mtl", "--tick", "1ms"], options].concat())
    };
    assert_eq!(
        sat(&[]).out,
        "unsat\nthese properties conflict, and each is needed for that:\n  `reply` (a.mtl:1)\n  \
         `slow` (a.mtl:3)\n  `asks` (a.mtl:4)\n"
    );
    assert_eq!(
        sat(&["--json", "--fin"]).json()["conflict"],
        json!({"properties": ["reply", "slow", "asks"], "minimal": true})
    );
}

#[test]
fn a_conflict_is_sought_with_the_options_of_the_question() {
    let conflict = |spec: &str, option: &str| {
        mtl(&["sat", spec, option, "--json"]).json()["conflict"]["properties"].clone()
    };
    let endless = "property a = G F p  property b = F q";
    assert_eq!(
        conflict("property b = G q  property d = F !X true", "--inf"),
        json!(["d"])
    );
    assert_eq!(conflict(endless, "--fin"), json!(["a"]));
    let first = "property a = p  property b = G !p  property c = X p";
    assert_eq!(conflict(first, "--strict-start"), json!(["b", "c"]));
    assert_eq!(mtl(&["sat", "p && !p"]).out, "unsat\n");
}
