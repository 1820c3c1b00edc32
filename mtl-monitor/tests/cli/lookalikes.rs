//! Logs that look like a plainer one, and mean something else. None is misread silently.

use crate::command::{RESPONSE, run};

const IN_MS: &str = "G(req -> F[<=5ms] ack)";

#[track_caller]
fn is_violated(formula: &str, log: &str, options: &[&str]) {
    let printed = run(formula, log, options);
    assert_eq!((printed.verdict(), printed.err.as_str()), ("violated", ""));
}

#[test]
fn lists_of_event_names() {
    for cell in ["'req'", "\"['boot', 'req']\"", "\"[\"\"req\"\"]\"", "{req}"] {
        is_violated(RESPONSE, &format!("time,event\n0,{cell}\n7,ack\n"), &[]);
    }
}

#[test]
fn an_event_name_among_other_words_gets_a_warning() {
    for cell in ["req id=1", "req(3)", "got REQ:"] {
        let printed = run(
            RESPONSE,
            format!("time,event\n0,req\n1,ack\n2,{cell}\n9,ack\n"),
            &[],
        );
        let warning = format!("`{cell}` was read as another event than `req`");
        assert!(printed.err.contains(&warning), "{printed:?}");
    }
}

#[test]
fn a_name_beside_a_level_is_not_taken_for_an_event() {
    let log = "time,name,state\n0,req,1\n1,ack,0\n7,ack,1\n";
    run(RESPONSE, log, &[]).is_refused(&["line 3", "--event-column"]);
    assert_eq!(
        run(RESPONSE, log, &["--event-column", "name"]).verdict(),
        "pending"
    );
    let json = "{\"t\":0,\"event\":\"ack\",\"level\":false}\n";
    run(RESPONSE, json, &[]).is_refused(&["line 1", "goes low"]);
    is_violated(
        RESPONSE,
        "time,level,event\n0,INFO,req\n1,0,boot\n7,WARN,ack\n",
        &[],
    );
}

#[test]
fn the_first_object_need_not_name_an_event() {
    let events = "{\"t\":1,\"event\":\"req\"}\n{\"t\":7,\"event\":\"ack\"}\n";
    is_violated(
        RESPONSE,
        &format!("{{\"t\":0,\"msg\":\"boot\"}}\n{events}"),
        &[],
    );
    let log = format!("{{\"t\":0,\"version\":3}}\n{events}");
    is_violated(RESPONSE, &log, &["--event-column", "event"]);
    run(RESPONSE, &log, &["--event-column", "evnt"]).is_refused(&["`evnt`"]);
    run(RESPONSE, &log, &["--missing", "false"]).is_refused(&["--event-column"]);
}

#[test]
fn a_time_in_two_columns_is_refused() {
    for log in [
        "Time,Milliseconds,req,ack\n14:06:09,0,1,0\n14:06:09,7,0,1\n",
        "timestamp_s,nsec,req,ack\n1,0,1,0\n1,7000000,0,1\n",
        "{\"time_s\":1,\"usec\":0,\"req\":1,\"ack\":0}\n",
    ] {
        run(IN_MS, log, &[]).is_refused(&["line 1", "split", "--time-column"]);
    }
    let log = "time,ms,req,ack\n14:06:09,0,1,0\n14:06:09,7,0,1\n";
    is_violated(IN_MS, log, &["--time-column", "ms"]);
    is_violated("G(ms < 5)", log, &[]);
    is_violated(IN_MS, "ms,req,ack\n0,1,0\n7,0,1\n", &[]);
}

#[test]
fn a_factor_before_the_unit_is_not_dropped() {
    let (log, column) = (
        "t_10_ms,req,ack\n0,1,0\n1,0,1\n",
        ["--time-column", "t_10_ms"],
    );
    run(IN_MS, log, &column).is_refused(&["`10 ms`", "--tick"]);
    is_violated(IN_MS, log, &[&column[..], &["--tick", "10ms"]].concat());
}

#[test]
fn an_instruments_settings() {
    is_violated(
        IN_MS,
        "Horizontal Units,s\nTIME,req,ack\n-1e-3,1,0\n6e-3,0,1\n",
        &[],
    );
    let sampled = "Sample Interval,2\nHorizontal Units,ms\nreq,ack\n1,0\n0,1\n";
    run(IN_MS, sampled, &[]).says(&["pending", "to 2ms"]);
    run(IN_MS, "Sample rate;1.000\nreq;ack\n1;0\n0;1\n", &[]).is_refused(&["--rate"]);
    is_violated("G(v < 5)", "time;v\n0;-∞\n1;∞\n", &[]);
}

#[test]
fn a_row_is_not_dropped_for_its_looks() {
    for first in [",H,L", "-,y,n", ",,x"] {
        run(RESPONSE, format!("time,req,ack\n{first}\n7,0,1\n"), &[]).is_refused(&["line 2"]);
    }
    run(RESPONSE, "time,req,ack\n0,1,0\n--,--,--\n", &[]).is_refused(&["line 3"]);
    let log = "note,time,req,ack\n# 1 of 2,0,1,0\nend,7,0,1\n";
    run(RESPONSE, log, &[]).is_refused(&["line 2", "a comment or a row"]);
    is_violated(RESPONSE, &log.replace("# 1 of 2", "\"# 1 of 2\""), &[]);
    let rule = "+------+-----+-----+\n";
    let boxed = format!("{rule}| time | req | ack |\n{rule}| 0 | 1 | 0 |\n| 7 | 0 | 1 |\n{rule}");
    is_violated(RESPONSE, &boxed, &[]);
}

#[test]
fn the_noise_of_floats_can_be_rounded_away() {
    let log = "time (s),req,ack\n-2.168404344971009e-19,1,0\n0.005000000000000001,0,1\n";
    run(IN_MS, log, &[]).is_refused(&["line 2", "--round"]);
    assert_eq!(
        run(IN_MS, log, &["--round", "9", "--fin"]).verdict(),
        "satisfied"
    );
    is_violated(IN_MS, log, &["--round", "20"]);
}

#[test]
fn a_change_of_an_undeclared_variable_is_refused() {
    let log =
        "$var wire 1 ! req $end $var wire 1 % ack $end $enddefinitions $end\n#0 1! 0%\n#2 1%0!\n";
    run(RESPONSE, log, &[]).is_refused(&["line 3", "`%0!`"]);
}
