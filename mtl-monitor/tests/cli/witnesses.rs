//! Witnesses written as logs, which `mtl run` must read back, and as diagrams.

use crate::command::{Folder, mtl};
use crate::diagrams::texts;
use crate::searches::LAMP;
use mtl_tests::{Formulas, own, seeded};

const FILES: [&str; 6] = ["--witness", "w.csv", "--witness", "w.vcd", "--svg", "w.svg"];

/// Says whether there was a witness. If so, both logs must satisfy the formula.
#[track_caller]
fn reads_back(formula: &str, options: &[&str]) -> bool {
    let folder = Folder::new();
    let asked = folder.mtl(
        &[
            &["sat", formula, "--fin", "--timeout", "5"],
            options,
            &FILES,
        ]
        .concat(),
    );
    let found = asked.verdict() == "sat";
    for log in ["w.csv", "w.vcd"].into_iter().filter(|_| found) {
        let printed = folder.mtl(&[&["run", formula, log, "--fin"], options].concat());
        assert!(
            printed.out.starts_with("satisfied"),
            "{formula}\n{}{printed:?}",
            folder.read(log)
        );
    }
    found
}

#[test]
fn random_witnesses_are_read_back() {
    let mut found = 0;
    seeded(150, |rng| {
        let [a, b] = [(); 2].map(|()| Formulas::default().sample(rng));
        found += u32::from(reads_back(&format!("({a}) && F({b})"), &["--strict-start"]));
    });
    assert!(found > 0);
}

#[test]
fn random_witnesses_with_levels_are_read_back() {
    let mut found = 0;
    seeded(60, |rng| {
        let [a, b] = [(); 2].map(|()| Formulas::default().sample(rng));
        let options = ["--strict-start", "--pulses", "r"];
        found += u32::from(reads_back(&format!("({a}) && F({b})"), &options));
    });
    assert!(found > 0);
}

#[test]
fn values_of_terms_and_enums_are_read_back() {
    for spec in [
        "F(a > b + 1 && b > c && a < c + 2) && a == prev(a) && X(a - prev(a) == 0.5)",
        "s.temp > 90 && temp < 91 && stable(on) && X(on && changed(on))",
        "state == \"on hold\" && X(state == State::Fault && X(state != \"Fault\"))",
        "level mode: {Idle, Run}, n: u8; pulse go
         property p = go && X[=1] go && F[=9](mode == Run && n > 2 * prev(n) + 7)",
    ] {
        assert!(reads_back(spec, &[]), "{spec}");
    }
    let object = mtl(&["sat", "level m: {A, B}; property p = m == B", "--json"]).json();
    assert_eq!(object["witness"]["events"][0]["values"]["m"], "B");
    assert_eq!(object["witness"]["filled"], true);
}

#[test]
fn a_counterexample_with_levels_is_explained_in_stretches() {
    let model = own("models/latch1000.tck");
    let check = |formula| {
        let (folder, model) = (Folder::new(), model.to_str().unwrap());
        let args = ["check", formula, "--levels", "--model", model];
        (folder.mtl(&[&args, &FILES[..]].concat()), folder)
    };
    let formula = "G(ack -> F[<=25000] !ack)";
    let (printed, folder) = check(formula);
    printed.says(&["violated", "expected: `!ack` in", "`ack` was true"]);
    assert!(folder.read("w.svg").contains("class=\"level\""));
    for log in ["w.csv", "w.vcd"] {
        let printed = folder.mtl(&["run", formula, log, "--levels"]);
        assert_eq!(printed.verdict(), "violated");
    }
    check("G(ack -> F(req && !ack))").0.says(&["never met"]);
}

#[test]
fn times_that_are_no_decimals_or_are_shared() {
    assert!(reads_back(
        "X(0, 1)(a && X(0, 1)(b && X[>0] c)) && G(c -> !a && !b) && !c && F[=1] c",
        &[]
    ));
    assert!(reads_back("a && X[=0](!a && X[=0] a)", &[]));
    for tick in ["1ms", "250us", "1min", "10ns"] {
        assert!(
            reads_back("X(0, 1) X[=3] a && F[<=4](Y[>=3] true)", &["--tick", tick]),
            "{tick}"
        );
    }
}

#[test]
fn numbers_and_awkward_names() {
    assert!(reads_back(
        "t > 90 && t < 90.01 && X(t == -3 && X(t != 0 && t <= 0))",
        &[]
    ));
    assert!(reads_back(
        "time && !event && X(!time && t && \"a, \\\"b\\\"\" && \"$end\" && \"x\\ny\")",
        &[]
    ));
    assert!(reads_back(
        "P(1).cs && list[0] && !\"=1+1\" && X \"=1+1\"",
        &[]
    ));
    let folder = Folder::new();
    folder.mtl(&["sat", "\"=1+1\"", "--witness", "w.csv"]);
    assert!(folder.read("w.csv").starts_with("time,'=1+1\n"));
}

#[test]
fn a_counterexample_is_unrolled_until_a_monitor_sees_it() {
    let folder = Folder::new().with("lamp.tck", LAMP);
    let formula = "G(mode > 0 -> F[<=40](mode > 7))";
    let printed = folder.mtl(&[&["check", formula, "--model", "lamp.tck"], &FILES[..]].concat());
    assert_eq!(printed.verdict(), "violated");
    for log in ["w.csv", "w.vcd"] {
        assert_eq!(folder.mtl(&["run", formula, log]).verdict(), "violated");
    }
    assert!(folder.read("w.csv").contains(",7\n"));
    for label in ["window", "trigger", "loop starts"] {
        assert!(
            texts(&folder.read("w.svg")).contains(&label.into()),
            "{label}"
        );
    }
}

#[test]
fn a_window_is_marked_where_no_monitor_finds_a_violation() {
    let folder = Folder::new().with("lamp.tck", LAMP);
    let endless = folder.mtl(&[
        "check",
        "G(timeout -> F(mode > 7))",
        "--model",
        "lamp.tck",
        "--svg",
        "a.svg",
    ]);
    endless.says(&["triggered at event 1", "never met"]);
    folder.mtl(&["sat", "F req && G(req -> F[2, 5] ack)", "--svg", "b.svg"]);
    for labels in ["a.svg", "b.svg"].map(|file| texts(&folder.read(file))) {
        assert!(
            labels.contains(&"trigger".into()) && labels.contains(&"window".into()),
            "{labels:?}"
        );
    }
}

#[test]
fn no_file_is_written_without_a_trace() {
    let folder = Folder::new().with("w.csv", "earlier");
    let printed = folder.mtl(&["sat", "false", "--witness", "w.csv"]);
    assert!(printed.verdict() == "unsat" && printed.err.contains("w.csv is not written"));
    assert_eq!(folder.read("w.csv"), "earlier");
}
