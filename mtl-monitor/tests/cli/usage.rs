//! Operands, spec files, diagnostics and help.

use crate::command::{Folder, RESPONSE, mtl, run};

const LOG: &str = "time,req,ack\n0,1,0\n9,0,1\n";

#[test]
fn a_mistake_is_shown_in_its_place() {
    run("G(req -> F[5, 2] ack)", LOG, &[]).is_refused(&["empty interval", "F[5, 2] ack", "^^^^^^"]);
    run("G(req ->", LOG, &[]).is_refused(&["the text ends here"]);
    run("", LOG, &[]).is_refused(&["expected a formula"]);
    let folder = Folder::new().with(
        "spec.mtl",
        "# µs\nproperty a = G p\nproperty b = F[<=5ms] p\n",
    );
    folder
        .mtl(&["explain", "-f", "spec.mtl"])
        .is_refused(&["spec.mtl:3:18", "--tick"]);
    let long = format!("{} && \u{1b} && q", ["p"; 5000].join(" && "));
    let printed = mtl(&["explain", &long]);
    printed.is_refused(&["^"]);
    assert!(
        printed.err.len() < 600 && !printed.err.contains('\u{1b}'),
        "{printed:?}"
    );
}

#[test]
fn a_warning_leaves_the_verdict_first() {
    let printed = run("req -> F ack", LOG, &[]);
    assert_eq!(printed.verdict(), "satisfied");
    assert!(
        printed.err.starts_with("warning: this implication"),
        "{printed:?}"
    );
}

#[test]
fn the_first_event_counts_unless_the_start_is_strict() {
    assert_eq!(run(RESPONSE, LOG, &[]).verdict(), "violated");
    assert_eq!(run(RESPONSE, LOG, &["--strict-start"]).verdict(), "pending");
    let utf16: Vec<_> = format!("\u{feff}{RESPONSE}\r\n")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let folder = Folder::new()
        .with("log", LOG)
        .with("a.mtl", utf16)
        .with("a.mitl", "G(req -> F[0, 5] ack)");
    assert_eq!(
        folder.mtl(&["run", "-f", "a.mtl", "log"]).verdict(),
        "violated"
    );
    assert_eq!(
        folder.mtl(&["run", "-f", "a.mitl", "log"]).verdict(),
        "pending"
    );
}

#[test]
fn wrong_operands_name_the_remedy() {
    mtl(&["run", RESPONSE]).is_refused(&["then a log"]);
    mtl(&["run", RESPONSE, "absent.csv"]).is_refused(&["absent.csv"]);
    mtl(&["run", RESPONSE, "."]).is_refused(&[".:"]);
    mtl(&["run", "specs/door.mtl", "log"]).is_refused(&["-f specs/door.mtl"]);
    mtl(&["sat"]).is_refused(&["-f FILE"]);
    mtl(&["sat", "p", "-f", "a.mtl"]).is_refused(&["not both"]);
    mtl(&["sat", "-f", "absent.mtl"]).is_refused(&["absent.mtl"]);
    mtl(&["sat", "p", "--fin", "--inf"]).is_refused(&["--inf"]);
    mtl(&["sat", "p", "--tick", "5"]).is_refused(&["with a unit"]);
    mtl(&["sat", "p", "--threads", "0"]).is_refused(&["--threads"]);
    mtl(&["sat", "p", "--timeout=-1"]).is_refused(&["seconds"]);
}

#[test]
fn help_has_examples_and_shells_get_completions() {
    mtl(&["--help"]).says(&["Examples:", "Exit status:"]);
    for command in ["run", "sat", "check", "explain"] {
        mtl(&[command, "--help"]).says(&[
            &format!("Examples:\n  mtl {command} "),
            "--json",
            "--strict-start",
        ]);
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        mtl(&["completions", shell]).says(&["strict-start"]);
    }
}

#[test]
fn a_log_is_checked_with_the_devices_calibration() {
    let spec = "calibration K = 5 in 1..=9; property p = G(req -> F[<=K] ack)";
    let checked = |options| crate::command::run(spec, "time,req,ack\n0,1,0\n7,0,1\n", options);
    assert_eq!(checked(&[]).verdict(), "violated");
    checked(&["--calibrate", "K=7"]).says(&["pending", "after 7 of 7"]);
    checked(&["--calibrate", "K=10"]).is_refused(&["`K`"]);
    checked(&["--calibrate", "J=7"]).is_refused(&["`J`"]);
}
