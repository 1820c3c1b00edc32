//! JSON Lines.

use crate::command::{RESPONSE, run};

const CLEAN: &str = r#"{"time": 0, "req": true, "ack": false}
{"ack": 1, "req": 0, "time": 5, "note": {"a": [1, 2]}}
{"time": "10.5", "req": "high", "ack": false}
{"time": 1.6e1, "req": false, "ack": true}
"#;

#[track_caller]
fn reads_as_clean(formula: &str, log: impl AsRef<[u8]>, options: &[&str]) {
    let printed = run(formula, log, &[options, &["--json"]].concat());
    assert_eq!(printed.findings(), (4, vec!["10.5".into()]));
}

#[test]
fn however_it_was_saved() {
    reads_as_clean(RESPONSE, CLEAN, &[]);
    reads_as_clean(
        RESPONSE,
        format!("\u{feff}// exported\n{}", CLEAN.replace('\n', "\r\n\r\n")),
        &[],
    );
    reads_as_clean(
        RESPONSE,
        format!("[\n{}]\n", CLEAN.replace('\n', ",\n")),
        &[],
    );
    reads_as_clean(
        RESPONSE,
        CLEAN
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
        &[],
    );
    reads_as_clean(
        "G(req -> F[<=5s] ack)",
        CLEAN.replace("time", "Time_s"),
        &[],
    );
}

#[test]
fn names_of_events_and_inner_objects() {
    let events = r#"{"t": 0, "event": "req"}
{"t": 5, "event": ["boot", "ack"]}
{"t": "21/2", "event": "r\u0065q"}
{"t": 16, "event": "ack"}"#;
    reads_as_clean(RESPONSE, events, &[]);
    reads_as_clean(RESPONSE, events.replace("event", "true"), &[]);
    let inner = r#"{"time": 9007199254740993, "motor": {"temp": 90.000000000000000001}}"#;
    assert_eq!(
        run("G(motor.temp <= 90)", inner, &["--json"]).findings().1,
        ["9007199254740993"]
    );
}

#[test]
fn an_absent_key_means_what_the_user_says() {
    let sparse = CLEAN
        .replace(", \"ack\": false", "")
        .replace("\"req\": false", "\"req\": null");
    run(RESPONSE, &sparse, &[]).is_refused(&["line 1", "`ack`", "--missing"]);
    reads_as_clean(RESPONSE, &sparse, &["--missing", "false"]);
    assert_eq!(
        run("G(req -> F*[<=5] ack)", &sparse, &["--missing", "hold"]).verdict(),
        "pending"
    );
    run("G akc", &sparse, &["--missing", "false"]).is_refused(&["no object has a key for `akc`"]);
}

#[test]
fn a_key_of_its_own_is_read_beside_an_event_name() {
    let log =
        "{\"time\": 0, \"event\": \"req\"}\n{\"time\": 1, \"event\": \"io\", \"ack\": true}\n";
    let printed = run(RESPONSE, log, &["--fin"]);
    assert_eq!((printed.verdict(), printed.err.as_str()), ("satisfied", ""));
}

#[test]
fn a_malformed_line_is_refused() {
    for (line, cause) in [
        (r#"{"time": 17, "req": tru"#, "not a JSON object"),
        (r#"{"req": 0, "ack": 0}"#, "no key `time`"),
        (r#"{"time": null, "req": 0, "ack": 0}"#, "not a time"),
        (r#"{"time": 17, "req": [1], "ack": 0}"#, "`[1]`"),
        (r#"{"time": 17, "req": 0, "req": 1, "ack": 0}"#, "rename"),
        ("17,0,0", "not a JSON object"),
    ] {
        run(RESPONSE, format!("{CLEAN}{line}\n"), &[]).is_refused(&["line 5", cause]);
    }
    let deep = format!(
        "{{\"time\": 0, \"p\": {}1{}}}",
        "{\"p\":".repeat(50_000),
        "}".repeat(50_000)
    );
    run("G p", deep, &[]).is_refused(&["line 1"]);
}

#[test]
fn an_array_is_read_as_a_stream() {
    let on_one_line = format!("[{}]", CLEAN.trim().replace('\n', ","));
    reads_as_clean(RESPONSE, &on_one_line, &[]);
    let spread = |text: &str| text.replace(", ", ",\r\n  ").replace('{', "{\r\n  ");
    reads_as_clean(RESPONSE, spread(&on_one_line), &[]);
    reads_as_clean(RESPONSE, spread(CLEAN), &[]);
    let padding = format!(r#""text": "}}\"{}", "time""#, "x".repeat(400_000));
    reads_as_clean(RESPONSE, on_one_line.replace("\"time\"", &padding), &[]);
    run(RESPONSE, spread(CLEAN).replace("10.5", "soon"), &[]).is_refused(&["line 12", "`soon`"]);
    run(RESPONSE, &on_one_line[..60], &[]).is_refused(&["line 1", "never closed"]);
    run(RESPONSE, on_one_line.replace("},{", "},7,{"), &[]).is_refused(&["not a JSON object"]);
    let endless = format!("[{{\"time\": \"{}", "x".repeat(2 << 20));
    run(RESPONSE, endless, &[]).is_refused(&["line 1", "1 MiB"]);
}

#[test]
fn pythons_numbers_that_json_lacks() {
    let log = r#"{"time": 0, "v": 20.5, "note": "NaN \" NaN"}
{"time": 1, "v": NaN}
{"time": 2, "v": -Infinity}
{"time": 3, "v": Infinity}"#;
    run("G(v < 90)", log, &[]).is_refused(&["line 2", "`NaN`", "--missing"]);
    let found = run("G(v < 90 && v > 0)", log, &["--missing", "hold", "--json"]);
    assert_eq!(found.findings().1, ["2", "3"]);
}

#[test]
fn the_records_of_tracing() {
    let nested = r#"{"timestamp":"2026-01-30T10:00:00.100000Z","level":"INFO","fields":{"message":"sent req","id":7},"target":"app"}
{"timestamp":"2026-01-30T10:00:00.150000Z","level":"WARN","fields":{"temp":71.5},"target":"app","span":{"name":"poll"}}
{"timestamp":"2026-01-30T10:00:00.200000Z","level":"INFO","fields":{"message":"ack"},"target":"app"}"#;
    let flat = r#"{"timestamp":"2026-01-30T10:00:00.100000Z","level":"INFO","message":"req","id":7,"target":"app"}
{"timestamp":"2026-01-30T10:00:00.150000Z","level":"WARN","temp":71.5,"target":"app"}
{"timestamp":"2026-01-30T10:00:00.200000Z","level":"INFO","message":"ack","target":"app"}"#;
    let all =
        r#"req && id == 7 && X[=50ms](temp == 71.5 && level == "warn" && !req) && F[=100ms] ack"#;
    for log in [nested, flat] {
        assert_eq!(
            run(all, log, &["--missing", "false"]).verdict(),
            "satisfied"
        );
        let printed = run("!done && F[=100ms] done", log, &["--match", "done=^ack$"]);
        assert_eq!((printed.verdict(), printed.err.as_str()), ("satisfied", ""));
    }
}

#[test]
fn a_field_of_tracing_may_name_the_event() {
    let log = r#"{"timestamp":"0.1s","level":"INFO","fields":{"event":"req"}}
{"timestamp":"0.2s","level":"INFO","fields":{"message":"done","event":"ack"}}"#;
    let printed = run("req && X[=100ms](ack && done)", log, &[]);
    assert_eq!((printed.verdict(), printed.err.as_str()), ("satisfied", ""));
}

#[test]
fn the_records_of_defmt() {
    let log = r#"{"schema_version":1}
{"data":"req id=1","host_timestamp":9000,"level":"INFO","target_timestamp":"0.010000"}
{"data":"ack id=1","host_timestamp":9001,"level":"INFO","target_timestamp":"0.031000"}"#;
    assert_eq!(
        run("req && X[=21ms](ack && id == 1)", log, &[]).verdict(),
        "satisfied"
    );
}
