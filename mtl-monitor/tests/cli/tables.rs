//! CSV and its kin, however they were saved.

use crate::command::{RESPONSE, run};

/// The second request is answered half a tick late.
const CLEAN: &str = "time,req,ack\n0,1,0\n5,0,1\n10.5,1,0\n16,0,1\n";

#[track_caller]
fn reads_as_clean(log: impl AsRef<[u8]>, options: &[&str]) {
    let printed = run(RESPONSE, &log, &[options, &["--json"]].concat());
    let shown = String::from_utf8_lossy(log.as_ref());
    assert_eq!(printed.err, "", "{shown}");
    assert_eq!(printed.findings(), (4, vec!["10.5".into()]), "{shown}");
}

#[test]
fn encodings_and_line_ends() {
    let noted = CLEAN.replace('\n', ",café\n");
    for saved in [
        noted.clone(),
        format!("\u{feff}{noted}"),
        noted.replace('\n', "\r\n"),
        noted.replace('\n', "\r"),
    ] {
        reads_as_clean(&saved, &[]);
        reads_as_clean(saved.trim_end(), &[]);
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            reads_as_clean(saved.encode_utf16().flat_map(unit).collect::<Vec<_>>(), &[]);
        }
    }
    let windows_1252 = b"time (\xb5s),temp\xe9rature \xb0C\n0,91\n";
    let printed = run("G[<=1ms] \"tempe\u{301}rature °C\" < 90", windows_1252, &[]);
    printed.says(&["violated", "was 91"]);
}

#[test]
fn separators_and_quotes() {
    for separator in [";", "\t", "|", " ", "   ", ", ", " ; "] {
        reads_as_clean(CLEAN.replace(',', separator), &[]);
    }
    reads_as_clean(CLEAN.replace(',', ";").replace('.', ","), &[]);
    reads_as_clean(CLEAN.replace(',', "\t").replace('.', ","), &[]);
    reads_as_clean(CLEAN.replace("10.5", "\"10,5\""), &[]);
    reads_as_clean(format!("sep=:\n{}", CLEAN.replace(',', ":")), &[]);
    reads_as_clean(CLEAN.replace('\n', ",\n"), &[]);
    let quoted = CLEAN
        .lines()
        .map(|row| format!("\"{}\"\n", row.replace(',', "\", \"")));
    reads_as_clean(quoted.collect::<String>(), &[]);
    reads_as_clean(
        CLEAN.replace('\n', ",\"a, \"\"b\"\"\n1,1,1\"\n").replacen(
            "\"a, \"\"b\"\"\n1,1,1\"",
            "note",
            1,
        ),
        &[],
    );
}

#[test]
fn what_stands_around_the_rows() {
    for above in [
        "# a comment\n\n",
        "Bench test 4\n\n",
        "Date,2026-01-30\nTime,14:06:09\nModel,DSO 1000\nRecord Length,4\n",
        "The time from req to ack\n",
        "Sample Interval,1e-3\nSource,req,ack\nVertical Units,V,V\n",
        "# columns: time, req, ack\n",
        ",Inputs,Outputs\n",
        "```csv\n",
        "# ",
        "#",
    ] {
        reads_as_clean(format!("{above}{CLEAN}"), &[]);
    }
    for between in [
        "", "  ", ",,", "# 7,1,0", "#7,1,0", "// note", "; note", "```",
    ] {
        reads_as_clean(CLEAN.replace('\n', &format!("\n{between}\n")), &[]);
    }
    for below in [
        "s,-,-",
        "(second),Volt,Volt",
        "ticks,,",
        ",kg,bar",
        "----,---,---",
    ] {
        reads_as_clean(CLEAN.replacen('\n', &format!("\n{below}\n"), 1), &[]);
    }
}

#[test]
fn names_and_truth_values() {
    for header in [
        "TIME,REQ,Ack",
        " time , req , ack ",
        "Time (s),req [V],ack",
        "t,req,ack",
        "timestamp,req,ack",
    ] {
        reads_as_clean(CLEAN.replace("time,req,ack", header), &[]);
    }
    for (one, zero) in [
        ("TRUE", "false"),
        ("high", "LOW"),
        ("on", "off"),
        ("1.0", "0.00"),
        ("+1", "0x0"),
    ] {
        reads_as_clean(
            CLEAN
                .replace(",1", &format!(",{one}"))
                .replace(",0", &format!(",{zero}")),
            &[],
        );
    }
    reads_as_clean(
        "#,ack,note,time,req\n1,0,x,0,1\n2,1,,5,0\n#3,0,y,10.5,1\n4,1,z,16,0\n",
        &[],
    );
    reads_as_clean(
        ",time,req,ack\n0,0,1,0\n1,5,0,1\n2,10.5,1,0\n3,16,0,1\n",
        &[],
    );
    reads_as_clean(CLEAN.replace("time", "when"), &["--time-column", "when"]);
    assert_eq!(
        run("G(a && !A)", "time,A,a\n0,0,1\n", &["--fin"]).verdict(),
        "satisfied"
    );
    run("G(a && !A)", "time,a\n0,1\n", &[]).is_refused(&["no column for `A`"]);
    run("G cs", "time,CS#\n0,1\n", &[]).is_refused(&["no column for `cs`"]);
}

#[test]
fn numbers_are_compared_exactly() {
    let log = "time;v\n0;0,1\n1;1.234,5\n2;0,30000000000000000001\n3;-inf\n";
    assert_eq!(
        run("G(v <= 0.3)", log, &["--json"]).findings().1,
        ["1", "2"]
    );
    assert_eq!(run("F(v == 1234.5)", log, &[]).verdict(), "satisfied");
    assert_eq!(run("G(time < 3)", log, &["--json"]).findings().1, ["3"]);
}

#[test]
fn an_unclear_decimal_mark_is_asked_for() {
    for log in [
        "time;p\n1.250;0\n",
        "time,p\n\"1,250\",0\n",
        "time\tp\n1,250\t0\n",
    ] {
        run("G p", log, &[]).is_refused(&["line 2", "--decimal"]);
        let time = |mark| {
            run("G p", log, &["--json", "--decimal", mark])
                .findings()
                .1
                .remove(0)
        };
        let (point, comma) = if log.contains('.') {
            ("1.25", "1250")
        } else {
            ("1250", "1.25")
        };
        assert_eq!([time("point"), time("comma")], [point, comma]);
    }
    let settled_later = run("G p", "time;p\n1.250;0\n1.250,5;1\n", &["--json"]);
    assert_eq!(settled_later.findings().1, ["1250"]);
}

#[test]
fn a_missing_value_means_what_the_user_says() {
    for absent in ["", "NaN", "n/a", "x"] {
        let log = format!("time,p\n0,1\n1,{absent}\n2,0\n3,{absent}\n");
        run("G p", &log, &[]).is_refused(&["line 3", "`p`", "--missing"]);
        for (meaning, events, times) in [
            ("hold", 4, "2 3"),
            ("false", 4, "1 2 3"),
            ("true", 4, "2"),
            ("skip", 2, "2"),
        ] {
            let (read, found) = run("G p", &log, &["--json", "--missing", meaning]).findings();
            assert_eq!(
                (read, found.join(" ").as_str()),
                (events, times),
                "{meaning}"
            );
        }
    }
}

#[test]
fn one_event_name_on_each_row() {
    let log = "time,event\n0,req\n5,ACK\n10.5,req|boot\n16,ack\n";
    reads_as_clean(log, &[]);
    reads_as_clean(log.replace(',', " "), &[]);
    reads_as_clean(log.replace("event", "what"), &["--event-column", "what"]);
    run(RESPONSE, log.replace("event", "what"), &[]).is_refused(&["line 1", "--event-column"]);
    let unanswered = run(RESPONSE, "time,event\n0,req\n1,no ack\n9,tick\n", &[]);
    assert_eq!(unanswered.verdict(), "violated");
    assert!(
        unanswered.err.contains("`ack` is no column"),
        "{unanswered:?}"
    );
    run(RESPONSE, "time,name,value\n0,req,0\n", &[]).is_refused(&["no column for"]);
    run(RESPONSE, "time,req,event\n0,1,0\n", &[]).is_refused(&["no column for `ack`"]);
}

#[test]
fn a_malformed_table_is_refused_with_its_line() {
    for (row, cause) in [
        ("17,1", "2 cell(s)"),
        ("17,5,1,0", "4 cell(s)"),
        ("17,maybe,0", "`maybe`"),
        ("17,2,0", "req != 0"),
        ("15,0,0", "backwards"),
        (",0,0", "time is empty"),
        ("soon,0,0", "`soon`"),
        ("#VALUE!,0,0", "`#VALUE!`"),
        ("Total,2,2", "`Total`"),
        ("time,req,ack", "`time`"),
        ("17,\"0,0\n18,0,0", "never closed"),
        ("17,\"0\"1,0", "closing quote"),
    ] {
        run(RESPONSE, format!("{CLEAN}{row}\n"), &[]).is_refused(&["line 6", cause]);
    }
    for first_row in ["a,b,c", "x,1,0", ",,1", "oops", "0,yes please,0"] {
        for options in [&[][..], &["--tick", "1ms"]] {
            let log = CLEAN.replacen("0,1,0", first_row, 1);
            run(RESPONSE, log, options).is_refused(&["line 2"]);
        }
    }
    for header in ["# time,req,ack", "time req ack", "req,ack"] {
        let separator = if header.contains(',') { "," } else { " " };
        let row = ["1", "0", "0"][usize::from(header == "req,ack")..].join(separator);
        for lost in ["oops", "0"] {
            run(
                RESPONSE,
                format!("{header}\n{lost}\n{row}\n"),
                &["--rate", "1Hz"],
            )
            .is_refused(&["line 2"]);
        }
    }
    run(RESPONSE, "time,req\n0,1\n", &[]).is_refused(&["line 1", "no column for `ack`"]);
    run("G p", "x-axis,1\nsecond,Volt\n0,1\n", &[]).is_refused(&["line 1", "`x-axis`, `1`"]);
    run(RESPONSE, "req,ack\n0,1\n", &[]).is_refused(&["line 1", "`time`", "--rate"]);
    run(RESPONSE, "time,req,ack,req\n0,1,0,0\n", &[]).is_refused(&["line 1", "rename"]);
    run(RESPONSE, "time_s,time_ms,req,ack\n0,0,1,0\n", &[]).is_refused(&["--time-column"]);
    run(RESPONSE, "0,1,0\n5,0,1\n", &[]).is_refused(&["line 1", "no header"]);
}

#[test]
fn what_is_no_log() {
    run(RESPONSE, "", &[]).is_refused(&["empty"]);
    run(RESPONSE, b"PK\x03\x04rest", &[]).is_refused(&["export it as CSV"]);
    run(RESPONSE, b"\x1f\x8b\x08\x00rest", &[]).is_refused(&["compressed"]);
    run(RESPONSE, "time,req,ack\n", &["--fin"]).is_refused(&["no events"]);
    let unstarted = run(RESPONSE, "time,req,ack\n", &[]);
    assert_eq!(
        (unstarted.verdict(), unstarted.err.contains("no events")),
        ("pending", true)
    );
}

#[test]
fn lines_have_a_limit() {
    let long = "x".repeat(1 << 20);
    run("G p", format!("time,p,note\n0,1,{long}\n"), &[]).is_refused(&["line 2", "1 MiB"]);
    let spread = "x\n".repeat(1 << 20);
    run("G p", format!("time,p,note\n0,1,\"{spread}"), &[]).is_refused(&["line 2", "1 MiB"]);
    assert_eq!(
        run("G p", format!("time,p,note\n0,1,{}\n", &long[4..]), &[]).verdict(),
        "pending"
    );
}
