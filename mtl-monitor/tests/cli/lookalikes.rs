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

#[track_caller]
fn warns(formula: &str, log: &str, options: &[&str], part: &str) {
    let printed = run(formula, log, options);
    assert!(printed.err.contains(part), "{printed:?}");
}

#[test]
fn times_of_day_and_hexadecimal_times_are_not_taken_for_counts() {
    let (formula, tick) = ("G(req -> F[<=5s] ack)", ["--tick", "1s"]);
    for (log, options) in [
        ("time,req,ack\n135959,1,0\n140001,0,1\n", &[][..]),
        (
            "day,time,req,ack\n1/30/2026,135957,1,0\n1/30/2026,135959,0,1\n",
            &[],
        ),
        ("095959 req\n100001 ack\n", &["--format", "text"]),
        ("req @095959\nack @100001\n", &["--time-pattern", r"@(\d+)"]),
    ] {
        run(formula, log, &[options, &tick].concat()).is_refused(&["--time-format"]);
        let options = [options, &["--time-format", "%H%M%S", "--fin"]].concat();
        assert_eq!(run(formula, log, &options).verdict(), "satisfied");
    }
    is_violated(formula, "time,req,ack\n100050,1,0\n100100,0,1\n", &tick);
    let log = "time,req,ack\n000001E5,1,0\n000001EA,0,1\n";
    run(RESPONSE, log, &[]).is_refused(&["--time-format hex"]);
    run(RESPONSE, log, &["--time-format", "hex"]).says(&["after 5 of 5"]);
}

#[test]
fn a_name_in_messages_of_several_kinds_gets_a_warning() {
    let log = |messages: &[&str]| -> String {
        let line = |(at, message)| format!("[00:00:0{at}.000,000] <inf> {message}\n");
        messages.iter().enumerate().map(line).collect()
    };
    for first in [
        "app: waiting for ack",
        "app: ack failed",
        "app: ack-timeout",
    ] {
        warns("F ack", &log(&[first]), &[], "`ack` was read as true");
    }
    for first in ["ack: timer started", "app: will ack soon"] {
        warns("F ack", &log(&[first, "app: ack"]), &[], "as it was in");
    }
    let alike = log(&["app: ack", "link: ack id=2", "app: req ack 3", "app: req"]);
    assert_eq!(run("F ack && F req", alike, &[]).err, "");
    let joined = "[00:00:01.000,000] <inf> app: re[00:00:09.000,000] <inf> app: ack\n";
    warns("F ack", joined, &[], "line 1 has two messages");
    let coloured =
        r#"{"timestamp":0,"level":"INFO","fields":{"message":"\u001b[32mack\u001b[0m"}}"#;
    assert_eq!(run("F ack", coloured, &[]).verdict(), "satisfied");
}

#[test]
fn a_greeting_in_the_middle_of_a_run_gets_a_warning() {
    let line = |second, message| format!("[00:00:0{second}.000,000] <inf> app: {message}\n");
    let greeting = || "*** Booting Zephyr OS build v3.7.0 ***\n".to_owned();
    let hidden = [line(1, "req"), greeting(), line(2, "ack")].concat();
    warns("F req && F ack", &hidden, &[], "rebooted at line 2");
    let start = [line(0, "flash found"), greeting(), line(1, "req")].concat();
    let printed = run("F req", start.repeat(2), &["--each-run"]);
    assert!(!printed.err.contains("warning"), "{printed:?}");
}

#[test]
fn a_misspelt_value_of_an_enum_gets_a_warning() {
    let log = "time,state\n0,Stage1\n1,FAULT\n";
    warns("G(state != State::Falt)", log, &[], "but it is `FAULT`");
    run("G(state != Fault)", log, &[]).is_refused(&["`Fault`", "needs quotes"]);
    for text in ["Stage2", "Fault", "Halt"] {
        assert_eq!(run(&format!("G(state != \"{text}\")"), log, &[]).err, "");
    }
}

#[test]
fn a_level_that_is_logged_as_an_event_or_not_at_all_gets_a_warning() {
    let (beats, levels) = ("G(rx -> F[<=300] rx)", ["--levels"]);
    warns(
        beats,
        "time,rx\n0,1\n50,\n900,1\n",
        &levels,
        "only ever sets",
    );
    warns(beats, "time,rx\n0,\n50,\n", &levels, "never gets a value");
    for log in ["time,rx\n0,1\n50,\n", "time,rx\n0,1\n5,\n7,0\n9,1\n"] {
        assert_eq!(run(beats, log, &levels).err, "");
    }
}

#[test]
fn a_vector_is_signed_if_it_is_declared_so() {
    let log = "$var reg 8 ! temp $end $enddefinitions $end\n#0 b0 !\n#5 b11111011 !\n";
    run("level temp: i8; property p = G(temp > -3)", log, &[]).says(&["`temp` was -5"]);
    warns("G(temp > -3)", log, &[], "251 were read without a sign");
    let wider = "level temp: i16; property p = G(temp >= 0)";
    warns(wider, log, &[], "without a sign");
    is_violated("G(temp < 251)", log, &[]);
}

#[test]
fn an_analysers_table_is_known_by_its_sample_rate() {
    let formula = "G(rose(sda) -> G[100ns, 200ns] scl)";
    let rows = "0,0,1\n1234,1,1\n1236,1,0\n9000,1,0\n";
    let log = format!("Sample,sda,scl\n{rows}");
    warns(formula, &log, &["--rate", "100MHz"], "--levels");
    let log = format!("; Sample rate: 100 MHz\nTime(ns), sda, scl\n{rows}");
    warns(formula, &log, &[], "--levels");
}
