//! A device's own log, in each form that its logger can print.

use crate::command::run;

const EXCHANGE: &str = "req && X[=20ms] ack";

/// The log has `req`, then `ack` exactly 20 ms later, and no other event.
#[track_caller]
fn is_exchange(log: impl AsRef<[u8]>, options: &[&str]) {
    let printed = run(EXCHANGE, &log, &[options, &["--json"]].concat());
    let shown = String::from_utf8_lossy(log.as_ref());
    assert!(!printed.err.contains("warning"), "{shown}\n{}", printed.err);
    assert_eq!(printed.status, Some(0), "{shown}\n{}", printed.err);
    let object = printed.json();
    assert_eq!(
        (object["verdict"].as_str(), object["events"].as_u64()),
        (Some("satisfied"), Some(2)),
        "{shown}"
    );
}

/// Puts each time and message in the places of `T` and `M`.
fn lines(form: &str, first: &str, second: &str) -> String {
    let line = |time, message| form.replace("{T}", time).replace("{M}", message) + "\n";
    line(first, "req") + &line(second, "ack")
}

#[test]
fn each_form_of_zephyr() {
    let plain = "[{T}] <inf> app: {M}";
    for (first, second) in [
        ("00:00:01.000,250", "00:00:01.020,250"),
        ("99:59:59.990,000", "100:00:00.010,000"),
        ("    1.000250", "    1.020250"),
        ("2026-01-30 23:59:59.990,100", "2026-01-31 00:00:00.010,100"),
        ("2026-01-30T23:59:59,990100Z", "2026-01-31T00:00:00,010100Z"),
    ] {
        is_exchange(lines(plain, first, second), &[]);
    }
    for form in [
        "[{T}] \x1b[1;33m<wrn> app: {M}\x1b[0m\r",
        "\x1b[1;32muart:~$ \x1b[m\x1b[8D\x1b[J[{T}] \x1b[0m<dbg> app: main: {M}\x1b[0m",
        "00> [{T}] <err> [  0 main] app: {M}",
        "[2026-01-30 10:00:00.123] [{T}] <inf> app: {M}",
        "[{T}] <inf> app: {M}\n                 01 02 03     |...",
        "[{T}] app: {M}",
    ] {
        let log = lines(form, "00:00:01.000,000", "00:00:01.020,000");
        is_exchange(
            format!("*** Booting Zephyr OS build v3.7.0 ***\n{log}"),
            &[],
        );
    }
    let counted = lines(plain, "00000100", "00000120");
    run(EXCHANGE, &counted, &[]).is_refused(&["line 1", "--tick"]);
    is_exchange(counted, &["--tick", "1ms"]);
}

const ESP_BOOT: &str = "ets Jul 29 2019 12:21:46

rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)
load:0x3fff0030,len:7104
\x1b[0;32mI (29) boot: compile time 12:00:00\x1b[0m
\x1b[0;32mI (270) heap_init: Initializing.\x1b[0m
\x1b[0;32mI (65) cpu_start: Starting scheduler on PRO CPU.\x1b[0m
\x1b[0;32mI (0) cpu_start: Starting scheduler on APP CPU.\x1b[0m
";

#[test]
fn each_form_of_esp_idf() {
    for form in [
        "\x1b[0;32mI ({T}) link: {M}\x1b[0m\r",
        "W ({T}) wifi:{M}",
        "10:00:00.123 -> E ({T}) link: {M}",
    ] {
        for (first, second) in [
            ("70", "90"),
            ("1769781969990", "1769781970010"),
            ("10:59:59.990", "11:00:00.010"),
            ("26-01-30 23:59:59.990", "26-01-31 00:00:00.010"),
        ] {
            is_exchange(format!("{ESP_BOOT}{}", lines(form, first, second)), &[]);
        }
    }
    let log = lines("I ({T}) link: {M}", "70", "90");
    is_exchange([b"\0\0\xe0\x8c\0\xff\r\n", log.as_bytes()].concat(), &[]);
    assert!(
        run(EXCHANGE, format!("{ESP_BOOT}{log}"), &[])
            .err
            .contains("skipped 7 lines")
    );
    is_exchange(
        format!("{}{log}", "noise\n".repeat(20_000)),
        &["--format", "text"],
    );
}

#[test]
fn each_form_of_defmt() {
    for form in [
        "{T} INFO  {M}",
        "{T} \x1b[32mINFO \x1b[0m {M} id=1\n└─ app::req @ src/ack.rs:41",
        "{T} DEBUG {M}\nÔööÔöÇ app::req @ src/ack.rs:41",
        "  {T} [WARN ] {M} (req src/ack.rs:41)",
    ] {
        for (first, second) in [
            ("0.010000", "0.030000"),
            ("9.990", "10.010"),
            ("23:59:59.990", "1:00:00:00.010"),
            ("2026-01-30T10:00:00.000Z", "2026-01-30T10:00:00.020Z"),
        ] {
            let log = lines(form, first, second);
            is_exchange(format!("    Finished in 1.2s\n{log}"), &[]);
        }
    }
    is_exchange("0.010000 INFO  req\n0.030000 ack\n", &[]);
    is_exchange("0.010000 req\n0.030000 ack\n", &[]);
    is_exchange("0.010 INFO  req\n0.030 <lvl> ack\n", &[]);
    let counted = lines("{T} INFO {M}", "10", "30");
    run(EXCHANGE, &counted, &[]).is_refused(&["--tick"]);
    is_exchange(counted, &["--tick", "1ms"]);
    run(EXCHANGE, "INFO  req\nINFO  ack\n", &[]).is_refused(&["--time-pattern"]);
}

#[test]
fn each_form_of_candump() {
    let frames = "id == 0x101 && len == 2 && data[1] == 0xFE && X[=20ms](id == 0x1E5 && len == 0)";
    for (first, second) in [
        ("can0 101#00FE", "can0 1E5#R"),
        ("can0 00000101#00.FE R", "can1 1E5# T"),
        ("can0 101##100FE", "can0 1E5##0"),
        (
            " can0  101   [2]  00 FE   '..'",
            " can0  1E5   [0]  remote request",
        ),
        (
            " can0  RX B -  101  [02]  00 FE",
            " can0  TX - -       1E5   {0} ",
        ),
    ] {
        for (start, end) in [
            ("(1769781969.990000)", "(1769781970.010000)"),
            (" (000.000000000)", " (000.020000000)"),
            (
                " (2026-01-30 10:00:00.000000)",
                " (2026-01-30 10:00:00.020000)",
            ),
        ] {
            let log = format!("{start} {first}\n{end} {second}\n");
            assert_eq!(run(frames, &log, &[]).verdict(), "satisfied", "{log}");
        }
    }
    let deltas = " (000.000000) can0 101#\n (000.020000) can0 102#\n (000.020000) can0 103#\n";
    run("F[=40ms] id == 0x103", deltas, &[]).is_refused(&["--time-format delta"]);
    let summed = run("F[=40ms] id == 0x103", deltas, &["--time-format", "delta"]);
    assert_eq!(summed.verdict(), "satisfied");
}

#[test]
fn other_loggers() {
    for (form, first, second) in [
        ("[{T}] usb 1-1: {M}", "   12.000001", "   12.020001"),
        ("{T} -> {M}", "14:06:09.197", "14:06:09.217"),
        (
            "{T} - rig - INFO - {M}",
            "2026-01-30 14:06:09,197",
            "2026-01-30 14:06:09,217",
        ),
        (
            "[{T} INFO  app] {M}",
            "2026-01-30T14:06:09.197Z",
            "2026-01-30T14:06:09.217Z",
        ),
        ("[{T}] {M}", "100 ms", "120 ms"),
    ] {
        is_exchange(lines(form, first, second), &[]);
    }
    is_exchange(
        lines("{T}: {M}", "5", "25"),
        &["--format", "text", "--tick", "1ms"],
    );
    let at_the_end = lines("{M} (at {T})", "5", "25");
    is_exchange(
        &at_the_end,
        &["--time-pattern", r"at (\d+)", "--tick", "1ms"],
    );
    run(EXCHANGE, &at_the_end, &["--time-pattern", r"t=(\d+)"]).is_refused(&["no line has a time"]);
    run(EXCHANGE, &at_the_end, &["--time-pattern", r"(\w+) \("]).is_refused(&["line 1", "`req`"]);
    let syslog = lines(
        "{T} rig app: {M}",
        "Feb 20 11:28:15.096",
        "Feb 20 11:28:15.116",
    );
    let options = [
        "--time-pattern",
        "^.{19}",
        "--time-format",
        "%b %d %H:%M:%S%.f",
    ];
    is_exchange(syslog, &options);
}

#[test]
fn a_table_with_levels_of_logging_stays_a_table() {
    let log = "time level req\n0.010 INFO 1\n0.020 INFO 0\n";
    assert_eq!(run("req && X !req", log, &[]).verdict(), "satisfied");
    run("G rqe", log, &[]).is_refused(&["no column for `rqe`"]);
    let titled = "14:06:09 capture started\ntime,req\n0,1\n1,0\n";
    assert_eq!(run("req && X !req", titled, &[]).verdict(), "satisfied");
}

/// Whether a formula holds in a log with this one message.
#[track_caller]
fn holds_in(message: &str, formula: &str, options: &[&str]) -> bool {
    run(formula, format!("0.010000 INFO {message}\n"), options).verdict() == "satisfied"
}

#[test]
fn names_as_words() {
    for message in [
        "req",
        "sent REQ.",
        "(req)",
        "req: 5",
        "link::req",
        "«req»",
        "req=true",
    ] {
        assert!(holds_in(message, "req", &[]), "{message}");
    }
    for message in [
        "request", "no_req", "req2", "éreq", "req.rs", "a.req", "req=0", "req: off",
    ] {
        assert!(!holds_in(message, "req", &[]), "{message}");
    }
    assert!(holds_in("got A", "A && !a && \"got A\" && INFO", &[]));
}

#[test]
fn names_with_values() {
    for message in [
        "v=-71.5",
        "v = -71.5, w=2",
        "[v=-7.15e1]",
        "Sample { w: 1, v: -71.5 }",
        "v=Some(-71.5)",
        "v=-71.5°C.",
        "v=\"-71.5\"",
        "v= -71.5 mV",
        "dv=3 m.v=4 v is v=-71.5",
    ] {
        assert!(holds_in(message, "v == -71.5 && s.v < 0", &[]), "{message}");
    }
    assert!(holds_in(
        "state=State::OverTemp(3)",
        "state == State::OVER_TEMP",
        &[]
    ));
    assert!(holds_in(
        "cell=[1, 20, 3] id=0x1f",
        "cell[1] == 20 && id == 31",
        &[]
    ));
    run("G(v < 80)", "0.010000 INFO v=71,5\n", &[]).is_refused(&["line 1", "--decimal"]);
    run("G req", "0.010000 INFO req=5\n", &[]).is_refused(&["line 1", "req != 0"]);
}

#[test]
fn what_may_be_misread_gets_a_warning() {
    for (formula, more, warning) in [
        ("G !akc", "", "no line has the word `akc`"),
        ("G(w < 5)", "", "no line has `w=…`"),
        ("F ack", "0.020000 WARN no ack", "`ack` was read as true"),
        (
            "F ack",
            "0.020000 WARN ack timeout",
            "`ack` was read as true",
        ),
        ("F ack", "ack", "line 2 was skipped"),
        ("F req", "--- 3 messages dropped ---", "not complete"),
        ("G(v < 5)", "0.020000 INFO v=1", "`v` was taken as 0"),
        ("G(v < 5)", "0.020000 INFO v=1 v=2", "two values"),
    ] {
        let printed = run(formula, format!("0.010000 INFO req\n{more}\n"), &[]);
        assert!(printed.err.contains(warning), "{more}: {printed:?}");
    }
}

#[test]
fn a_line_without_a_value_means_what_the_user_says() {
    let log = "0.010000 INFO v=5\n0.020000 INFO other\n0.030000 INFO v=6\n";
    for (meaning, events, violations) in [("hold", 3, 0), ("skip", 2, 0), ("false", 3, 1)] {
        let printed = run("G(v > 1)", log, &["--missing", meaning, "--json"]);
        let (read, found) = printed.findings();
        assert_eq!(
            (read, found.len(), printed.err.as_str()),
            (events, violations, "")
        );
    }
}

#[test]
fn patterns_give_names_and_values() {
    let options = ["--match", r"t=T:(\S+)", "--match", "hot=heater (on|off)"];
    assert!(holds_in(
        "T:25.5 heater on t=1",
        "t == 25.5 && hot",
        &options
    ));
    assert!(holds_in(
        "T:25.5 heater off hot",
        "t == 25.5 && !hot",
        &options
    ));
    assert!(holds_in("b", "p", &["--match", "p=a$", "--match", "p=b$"]));
    let table = "time_ms,text\n5,sent request\n25,got reply\n";
    is_exchange(table, &["--match", "req=request", "--match", "ack=reply"]);
    let log = "0.010000 INFO resent request\n";
    for (formula, pattern, cause) in [
        ("p", "p=(re)?sent", "(?:…)"),
        ("p > 1", "p=sent", "needs a group"),
        ("p", "p=(", "unclosed group"),
        ("p", r"p=(a)\1", "backreferences"),
        ("p", "p=((a{99}){99}){99}", "256 KiB"),
        ("p", "sent", "`=`"),
    ] {
        run(formula, log, &["--match", pattern]).is_refused(&[cause]);
    }
    let misspelt = run("G !p", log, &["--match", "p=snet", "--match", "q=sent"]).err;
    assert!(
        misspelt.contains("pattern of `p`") && misspelt.contains("`q`"),
        "{misspelt}"
    );
}

/// A backtracking search would not end.
#[test]
fn a_pattern_cannot_run_away() {
    assert!(!holds_in(
        &"a".repeat(100_000),
        "p",
        &["--match", "p=(?:a*)*b"]
    ));
}

#[test]
fn a_line_that_came_a_little_late() {
    let log = "I (500) a: req\nI (490) wifi: scan\nI (520) a: ack\n";
    is_exchange(log, &[]);
    run(EXCHANGE, log.replace("scan", "ack"), &[]).is_refused(&["line 2", "backwards"]);
    run(EXCHANGE, log.replace("490", "10"), &[]).is_refused(&["line 2", "rebooted"]);
}
