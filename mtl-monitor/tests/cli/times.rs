//! Times and their units. Each log is checked on both sides of the bound where its verdict turns.

use crate::command::{Folder, RESPONSE, run};

/// `p` comes at the second row, exactly `gap` after the first.
#[track_caller]
fn has_gap(log: &str, gap: &str, options: &[&str]) {
    for (relation, verdict) in [("=", "satisfied"), ("<", "violated"), (">", "violated")] {
        let printed = run(&format!("X[{relation}{gap}] p"), log, options);
        assert_eq!(printed.verdict(), verdict, "{relation}{gap} in\n{log}");
    }
}

fn rows(header: &str, first: &str, second: &str) -> String {
    format!("{header};p\n{first};0\n{second};1\n")
}

#[test]
fn times_are_exact() {
    has_gap(&rows("time", "0.1", "0.3"), "0.2", &[]);
    has_gap(&rows("time", "-1.00000E-03", "+940.00E-06"), "0.00194", &[]);
    has_gap(
        &rows("time", "0", "18446744073709551615"),
        "18446744073709551615",
        &[],
    );
    has_gap(
        &rows("time", "1769781969.000000001", "1769781969.000000003"),
        "2ns",
        &["--tick", "1s"],
    );
    has_gap(
        &rows(
            "time (s)",
            "3.0000000000000004e-05",
            "1.000030000000000000004",
        ),
        "1s",
        &[],
    );
}

#[test]
fn units_in_the_header_or_the_value() {
    for header in [
        "Time (ms)",
        "time[ms]",
        "TIME_MS",
        "time/ms",
        "timeMs",
        "t_msec",
        "Time in milliseconds",
        "millis",
    ] {
        has_gap(&rows(header, "1", "3"), "2000us", &[]);
        has_gap(&rows(header, "1", "3"), "2", &[]);
    }
    has_gap(&rows("time", "0 ns", "4.860 530 ms"), "4860530ns", &[]);
    has_gap(&rows("time", "0", "\"0.5s\""), "500ms", &[]);
    has_gap(&rows("time", "1 min", "1h"), "3540s", &[]);
    has_gap("x-axis,p\nsecond,Volt\n-1,0\n1,1\n", "2s", &[]);
}

#[test]
fn the_tick_is_the_unit_of_what_names_none() {
    has_gap(&rows("time", "1", "3"), "6ms", &["--tick", "3ms"]);
    has_gap(&rows("time", "1", "1.5"), "500us", &["--tick", "1ms"]);
    has_gap(&rows("time_us", "0", "2000"), "2", &["--tick", "1ms"]);
    has_gap(
        &rows("time (jiffies)", "0", "2"),
        "20ms",
        &["--tick", "10ms"],
    );
    let folder = Folder::new()
        .with("log", rows("time", "0", "2"))
        .with("spec.mtl", "tick = 1ms\nX[=2] p && X[=2ms] p");
    assert_eq!(
        folder.mtl(&["run", "-f", "spec.mtl", "log"]).verdict(),
        "satisfied"
    );
    assert_eq!(
        folder
            .mtl(&["run", "-f", "spec.mtl", "log", "--tick", "1s"])
            .verdict(),
        "violated"
    );
}

#[test]
fn dates_and_times_of_day() {
    for (first, second, gap) in [
        (
            "2026-01-30T14:06:09.197352115+00:00",
            "2026-01-30T14:06:09.197986687Z",
            "634572ns",
        ),
        (
            "2026-03-29T01:59:59+01:00",
            "2026-03-29T03:00:00+02:00",
            "1s",
        ),
        ("2024-02-28 23:00", "2024-03-01 00:00", "25h"),
        ("01/02/2026 00:00:00", "13/02/2026 00:00:00", "288h"),
        ("09:59:59,5", "10:00:00", "500ms"),
    ] {
        has_gap(&rows("time", first, second), gap, &[]);
    }
    has_gap(
        "Date,Time,p\n2026-01-30,10:00:00,0\n2026-01-31,10:00:01,1\n",
        "86401s",
        &[],
    );
    let unordered = rows("time", "01/02/2026", "02/02/2026");
    run("F p", &unordered, &[]).is_refused(&["line 2", "--date-order"]);
    has_gap(&unordered, "24h", &["--date-order", "dmy"]);
    has_gap(&unordered, "744h", &["--date-order", "mdy"]);
    let zoned = rows(
        "time",
        "2026-01-30T14:06:09.25+05:30",
        "2026-01-31T00:00:00Z",
    );
    run("G p", zoned, &[]).says(&["line 2 (time 2026-01-30T"]);
}

#[test]
fn a_sample_rate_in_place_of_times() {
    has_gap(
        "; Channels (2/8): clk, p\n; Samplerate: 625 kHz\nlogic,logic\n1,0\n1,1\n",
        "1600ns",
        &[],
    );
    has_gap(
        "; Channels (1/8): p\n; Samplerate: 1 MHz\n0\n1\n",
        "1us",
        &[],
    );
    has_gap(
        "; Channels (1/8): p\n; Samplerate: 1 MHz\nmicroseconds,logic\n0,0\n7,1\n",
        "7us",
        &[],
    );
    has_gap(
        "; Channels (1/8): p\n; Samplerate: 1 MHz\nsamples,logic\n0,0\n7,1\n",
        "7us",
        &[],
    );
    has_gap(
        "\"; Channels (1/8): p\",\n\"; Samplerate: 1 MHz\",\nlogic,note\n0,a\n1,b\n",
        "1us",
        &[],
    );
    has_gap("Sample Interval,2e-9\np\n0\n1\n", "2ns", &[]);
    has_gap("p\n0\n1\n", "1", &["--rate", "24MHz"]);
    has_gap(&rows("time", "0", "24"), "1us", &["--rate", "24MHz"]);
    has_gap(&rows("time", "0", "32768"), "1s", &["--rate", "32768"]);
    run("G !p", "p\n0\n1\n", &["--rate", "24MHz"]).says(&["line 3 (time ~41.6666666666ns)"]);
}

#[test]
fn a_unit_is_never_guessed() {
    let refused = |formula, log: String, parts| run(formula, log, &[]).is_refused(parts);
    refused("F[<=5ms] p", rows("time", "0", "3"), &["line 3", "--tick"]);
    refused("F[<=5] p", rows("time", "0", "3ms"), &["line 3", "--tick"]);
    refused("F p", rows("time", "1", "3ms"), &["line 3", "--tick"]);
    refused("F p", rows("time", "1ms", "3"), &["line 3", "--tick"]);
    refused(
        "F[<=5] p",
        rows("time (jiffies)", "0", "3"),
        &["line 1", "`jiffies`", "--tick"],
    );
    refused("F[2, 5ms] p", rows("time", "0", "3ms"), &["`2`", "--tick"]);
    refused(
        "F p",
        rows("time", "2026-01-30T10:00:00Z", "2026-01-30T11:00:00"),
        &["line 3", "zone"],
    );
    refused(
        "F p",
        rows("time (s)", "5", "2026-01-30"),
        &["line 3", "one form"],
    );
    refused(
        "F p",
        rows("time", "23:59:59", "00:00:00"),
        &["line 3", "add the date"],
    );
    refused("F p", "time_ms,p\ns,-\n0,1\n".into(), &["different units"]);
    run("F p", rows("time_ms", "0", "1"), &["--rate", "1kHz"]).is_refused(&["--rate"]);
    assert_eq!(
        run("F p", rows("time", "1ms", "3s"), &[]).verdict(),
        "satisfied"
    );
}

#[test]
fn a_time_is_never_rounded() {
    let log = |time| format!("time,req,ack\n-1,0,0\n{time},0,0\n");
    run(RESPONSE, log("1e-20"), &[]).is_refused(&["line 3", "19 decimal places"]);
    run(RESPONSE, log("1e-25"), &["--tick", "1s"]).is_refused(&["line 3", "1e-24 s"]);
    run(RESPONSE, log("1e20"), &[]).is_refused(&["line 3", "too large"]);
    run(RESPONSE, log("-2"), &[]).is_refused(&["line 3", "from -1 to -2"]);
    run("F[<=1e30] req", log("0"), &[]).is_refused(&["more than"]);
}
