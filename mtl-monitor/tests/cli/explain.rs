//! `mtl explain`.

use crate::command::{RESPONSE, mtl};

#[test]
fn components_memory_overflow_and_delay() {
    let printed = mtl(&["explain", "G(req -> F[<=5ms] ack)", "--tick", "100us"]);
    assert_eq!(printed.status, Some(0));
    printed.says(&[
        "F[0, 50] ack",
        "the oldest instance",
        "overflow: impossible",
        "50 ticks (5000us)",
    ]);
    mtl(&["explain", "G(a -> F(b && On[<=3](c, d)))"])
        .says(&["On[0, 3](c, d)", "worst delay: unbounded"]);
}

#[test]
fn options_change_the_room() {
    let explained = |options: &[&str]| {
        mtl(&[&["explain", "G(req -> F[=5000] ack)", "--json"], options].concat()).json()
    };
    let plain = explained(&[]);
    assert_eq!(
        (&plain["can_overflow"], &plain["worst_delay"]),
        (&true.into(), &"5000".into())
    );
    assert_eq!(explained(&["--min-gap", "100"])["can_overflow"], false);
    let roomy = explained(&["--capacity", "6000"]);
    assert_eq!(roomy["can_overflow"], false);
    assert!(roomy["state_bytes"].as_u64() > plain["state_bytes"].as_u64());
    mtl(&["explain", RESPONSE, "--min-gap", "1ms"]).is_refused(&["--min-gap", "tick"]);
}

#[test]
fn shared_gates_are_not_unfolded() {
    let names: Vec<_> = (0..60).map(|it| format!("p{it}")).collect();
    for between in [" <-> ", " && "] {
        let printed = mtl(&["explain", &format!("G({})", names.join(between)), "--json"]);
        assert!(
            printed.json()["components"][0]["formula"]
                .as_str()
                .unwrap()
                .len()
                < 2000
        );
    }
}

#[test]
fn what_a_step_costs() {
    for (formula, options, part) in [
        (RESPONSE, &[][..], "step: bounded by the formula alone"),
        (
            RESPONSE,
            &["--levels"],
            "step: bounded by the formula alone",
        ),
        ("G(a -> F[=500] b)", &[], "#1: a step drops what has ended"),
        ("G(a -> F[<=5] G[<=9] b)", &[], "more than 9 ticks old"),
        ("G(a -> F[<=5] G[<=9] b)", &["--levels"], "all the changes"),
        ("G(a -> F[<=5] G b)", &[], "runs the rest twice"),
        (
            "G(a -> O[<=5] b)",
            &["--levels"],
            "gap's length costs nothing",
        ),
    ] {
        mtl(&[&["explain", formula], options].concat()).says(&[part]);
    }
}

#[test]
fn levels_are_planned_as_the_macro_plans_them() {
    let formula = "G(a -> F[10000, 50000] b)";
    let keeps = |spec: &str, options: &[&str]| {
        mtl(&[&["explain", spec, "--json"], options].concat()).json()["memory"].clone()
    };
    let with_flag = keeps(formula, &["--levels"]);
    assert_eq!(with_flag[0]["keeps"], "each stretch of instances");
    let declared = format!("level a, b; property p = {formula}");
    assert_eq!(keeps(&declared, &[]), with_flag);
    assert_ne!(keeps(formula, &[]), with_flag);
}
