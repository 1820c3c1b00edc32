//! Logs whose events are a clock's edges, and logs whose time starts again.

use crate::command::{RESPONSE, run};

/// `valid` rises because of the first edge, and falls because of the second.
const FLOP: &str = "$timescale 1ns $end $var reg 1 ! clk $end $var reg 1 v valid $end
$var reg 1 o other $end $enddefinitions $end
#0 x! xv 0o
#2 0! 0v
#5 1! 1v
#7 1o
#10 0!
#15 0v 1!
#20 0!
#25 1!
";

#[track_caller]
fn holds(formula: &str, log: &str, options: &[&str]) {
    let printed = run(formula, log, options);
    assert_eq!((printed.verdict(), printed.err.as_str()), ("satisfied", ""));
}

#[test]
fn an_edge_has_the_values_just_before_it() {
    let table = "time_ns,clk,valid\n0,1,0\n2,0,0\n5,1,1\n10,0,1\n15,1,0\n20,0,0\n25,1,0\n";
    for log in [FLOP, table] {
        for formula in [
            "!valid && X[=1](valid && X[=1](!valid && !X true)) && G* !clk",
            "!valid && X[=10ns] valid",
            "!valid && X[=10ns](valid && X[=1] !valid)",
            "X(changed(valid) && prev(valid) == 0)",
        ] {
            holds(formula, log, &["--clock", "clk", "--fin"]);
        }
    }
    holds("valid && X[=1] !valid", FLOP, &["--clock", "!clk"]);
    holds("tick = 1ms; X[=1] valid", FLOP, &["--clock", "clk"]);
}

#[test]
fn what_a_clock_cannot_sample() {
    let refused =
        |formula, log: &str, parts| run(formula, log, &["--clock", "clk"]).is_refused(parts);
    refused(
        "G valid",
        &FLOP.replace("0! 0v", "0!"),
        &["line 5", "`x`", "--missing"],
    );
    refused("G valid", &FLOP.replace("1!", "0!"), &["never rises"]);
    refused(
        "G valid",
        &FLOP.replace("clk", "ck"),
        &["no variable `clk`"],
    );
    refused(
        "G valid",
        &FLOP.replace("#20", "#1"),
        &["line 9", "backwards"],
    );
    refused(
        "G(F[<=1] valid || F[<=5ns] valid)",
        &FLOP.replace("#25", "#26"),
        &["line 10", "mixed"],
    );
}

#[test]
fn a_counter_that_wraps() {
    let log = "time,req,ack\n65534,1,0\n3,0,1\n30000,0,0\n65535,1,0\n5,0,1\n";
    run(RESPONSE, log, &[]).is_refused(&["line 3", "--wrap 2^16"]);
    for period in ["2^16", "65536"] {
        let widened = run(RESPONSE, log, &["--wrap", period, "--json"]);
        assert_eq!(widened.findings(), (5, vec!["131071".into()]));
    }
    run(RESPONSE, log, &["--wrap", "16"]).is_refused(&["line 2", "2^32"]);
    run(RESPONSE, log, &["--wrap", "2^32"]).is_refused(&["line 3", "--each-run"]);
    holds(
        "X[=2s] p",
        "time,p\n23:59:59,0\n00:00:01,1\n",
        &["--wrap", "86400"],
    );
}

#[test]
fn each_run_after_a_reboot() {
    let log = "time,req,ack\n0,1,0\n3,0,1\n9000,1,0\n0,0,1\n2,1,0\n9,0,1\n";
    run(RESPONSE, log, &[]).is_refused(&["line 5", "rebooted", "--each-run"]);
    let times = |options: &[&str]| {
        run(
            RESPONSE,
            log,
            &[options, &["--each-run", "--json"]].concat(),
        )
        .findings()
        .1
    };
    assert_eq!(times(&[]), ["2"]);
    assert_eq!(times(&["--fin"]), ["9000", "2"]);
    holds(
        "G stable(n)",
        "time,n\n5,1\n6,1\n0,2\n1,2\n",
        &["--each-run", "--fin"],
    );
}

#[test]
fn a_reboot_whose_time_does_not_go_back() {
    let log =
        "I (310) a: req\nrst:0xc (SW_CPU_RESET),boot:0x13\nI (29) boot: start\nI (312) a: ack\n";
    run(RESPONSE, log, &[]).is_refused(&["line 4", "rebooted at line 2", "--each-run"]);
    assert_eq!(
        run(RESPONSE, log, &["--each-run", "--fin"]).verdict(),
        "violated"
    );
}
