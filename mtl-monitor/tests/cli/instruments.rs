//! What oscilloscopes, logic analysers and simulators write.

use crate::command::run;

/// The first channel is 0.1 V, and exactly 1 µs later 3.3 V.
const STEP: &str = "CH1 == 0.1 && X[=1us] CH1 == 3.3";

#[track_caller]
fn holds(formula: &str, log: &str, options: &[&str]) {
    let printed = run(formula, log, options);
    assert_eq!(printed.err, "", "{log}");
    assert_eq!(printed.verdict(), "satisfied", "{log}");
}

const SEQUENCE: &str =
    "X,CH1,Start,Increment,\nSequence,Volt,-1.0e-03,1.0e-06,\n22,1.0e-01,\n23,3.3e+00,\n";

#[test]
fn each_form_of_rigol_and_siglent() {
    for log in [
        "X,CH1,\nSecond,Volt,\n-1e-06,1.0e-01,\n0e+00,3.3e+00,\n",
        ",CH2,CH1\nSecond,Volt,Volt\n-1e-06,9,0.1, \n0,9,3.3, \n",
        "X,CH 1 (V),CH 2 (V)\n0.000001,0.1,9\n0.000002,3.3,9\n",
        SEQUENCE,
        "CH1,CH2,Start,Increment,\nVolt,Volt,-6.0e-02,1.0e-06\n0.1,9,\n3.3,9,\n",
        "X,CH1,Start,Increment\nµs,V,-5,1\n-5,0.1\n-4,3.3\n",
        "CH1V,CH2V,t0 =-2.0e+00, tInc = 1.0e-06,\n0.1,9,,\n3.3,9,,\n",
        "Time(s),CH1(V),t0 = -5e-07s, tInc = 1e-06s,\n-5e-07,+1.0E-01,,\n5e-07,+3.3E+00,,\n",
        "Time(s),CH1V\n0,0.1\n1e-6,3.3\n",
        "\"Channel Data\",\"CH 1\",\"CH 2\"\n\"Pos (V) = \",0.2,-6\n\
         \"Time (s)\",\"Voltage (V)\",\"Voltage (V)\"\n0,0.1,9\n1E-6,3.3,9\n,,\n",
        "Record Length,Analog:2\nSource,CH1\nSecond,Value\n0,0.1\n1e-6,3.3\n",
    ] {
        holds(STEP, log, &[]);
        holds(STEP, &log.replace('\n', "\r\n\r\n"), &[]);
        holds(STEP, &log.replace(',', ";").replace('.', ","), &[]);
    }
    run("G(CH1 < 3)", SEQUENCE, &[]).says(&["line 4 (time -977us)"]);
    run("G(CH2 < 3)", SEQUENCE, &[]).is_refused(&["no column for `CH2`", "`CH1`"]);
    run(STEP, SEQUENCE.replace("1.0e-06", "Inf"), &[]).is_refused(&["line 2", "increment"]);
    holds("Volt == 0.1", "X,CH1\nSecond,Volt\n0,0.1\n", &[]);
}

#[test]
fn each_form_of_tektronix() {
    let two =
        "Record Length,2,,0,9,,Record Length,2,,0,0.1\nSource,CH2,,1e-6,9,,Source,CH1,,1e-6,3.3\n";
    let twins = "Horizontal Units,s,,Horizontal Units,s\nRecord Length,2,,Record Length,2\nTIME,CH2,,TIME,CH1\n0,9,,0,0.1\n1e-6,9,,1e-6,3.3\n";
    for log in [
        "Record Length,2.5e+03,,  -0.000001000,   0.10000,\n,,,00.000000000,   3.30000,\n\
         Source,CH1,,0.000001,0,\nHorizontal Units,s,,0.000002,0,\n",
        "\"Record Length\",2,\"Points\",0,0.1\n\"Sample Interval\",1e-6,s,1e-6,3.3\n",
        "Model,DPO2024\nRecord Length,2,2,2,2\nHorizontal Units,S\n,\nTIME,CH1\n0,0.1\n1e-6,3.3\n",
        two,
        twins,
    ] {
        holds(STEP, log, &[]);
    }
    run(STEP, two.replace("1e-6,9", "2e-6,9"), &[]).is_refused(&["line 2", "different times"]);
    run("G(CH2 < 1)", "Record Length,1,,0,0\nSource,CH1,,1,0\n", &[]).is_refused(&["`CH1`"]);
    let spectrum = "Record Length,2,,0,0.1\nHorizontal Units,Hz,,1,3.3\n";
    run(STEP, spectrum, &[]).is_refused(&["`Hz`"]);
}

#[test]
fn a_table_without_a_header() {
    for log in [
        "0,9,0.1\n1e-6,9,3.3\n",
        "# saved\n0;9,5;0,1\n1e-6;9;3,3\n",
        "x y z\n0 9 0.1\n1e-6 9 3.3\n",
    ] {
        holds(STEP, log, &["--columns", "time_s,,CH1"]);
    }
    holds(STEP, "0.1\n3.3\n", &["--columns", "CH1", "--rate", "1MHz"]);
    run(STEP, "0,0.1\n1,3.3\n", &[]).is_refused(&["line 1", "--columns"]);
    run(STEP, "0,0.1,7\n1,3.3\n", &["--columns", "time,CH1"]).is_refused(&["line 1", "2 cell(s)"]);
}

#[test]
fn times_without_separators_are_no_counts() {
    for (head, first, second, format) in [
        (
            "DATE,TIME",
            "260130,095959",
            "260130,100001",
            "%y%m%d %H%M%S",
        ),
        (
            "Date,Time",
            "20260130,95959",
            "20260130,100001",
            "%Y%m%d %H%M%S",
        ),
        (
            "Date,Time",
            "20260130,235959",
            "20260131,000001",
            "%Y%m%d %H%M%S",
        ),
        (
            "Date,Time",
            "2026-01-30,105959.5",
            "2026-01-30,110001.5",
            "%H%M%S%.f",
        ),
        (
            "Date,Time",
            "2026-01-30,105959000",
            "2026-01-30,110001000",
            "%H%M%S%3f",
        ),
        ("time", "095959", "100001", "%H%M%S"),
        ("time (hhmmss)", "105959", "110001", "%H%M%S"),
        (
            "timestamp",
            "20260130235959",
            "20260131000001",
            "%Y%m%d%H%M%S",
        ),
    ] {
        let log = format!("{head},p\n{first},0\n{second},1\n");
        run("X[=2s] p", &log, &["--tick", "1s"]).is_refused(&["line 2", &format!("'{format}'")]);
        holds("X[=2s] p", &log, &["--time-format", format]);
    }
    holds(
        "X[=4042] p",
        "time,p\n095959,0\n100001,1\n",
        &["--time-format", "count"],
    );
    holds("X[=10] p", "time,p\n000100,0\n000110,1\n", &[]);
    holds(
        "X[=10] p",
        "date,time,p\n2026-01-30,100090,0\n2026-01-30,100100,1\n",
        &[],
    );
    run("F p", "{\"date\":260130,\"time\":\"095959\",\"p\":1}", &[]).is_refused(&["--time-format"]);
    run("F p", "time,p\n0,1\n", &["--time-format", "hhmmss"]).is_refused(&["`hhmmss`"]);
}

#[test]
fn hexadecimal_without_a_prefix_is_not_misread() {
    let log = |cell| format!("time,ID\n0,{cell}\n");
    for (formula, cell) in [
        ("ID == 485", "000001E5"),
        ("ID == 0x7E8", "7E8"),
        ("ID == 0x100", "00000100"),
        ("ID == 0x1A", "1A"),
        ("ID == 10", "0A"),
        ("ID == 0x7df", "7df"),
    ] {
        run(formula, log(cell), &[]).is_refused(&["line 2", "--radix ID=16"]);
        holds(formula, &log(cell), &["--radix", "ID=16"]);
        holds(formula, &log(cell).replace("ID", "ID (hex)"), &[]);
    }
    assert!(
        run("ID == 2024", log("7E8"), &[])
            .err
            .contains("may be hexadecimal")
    );
    holds("ID == 100000", &log("000001E5"), &["--radix", "ID=10"]);
    holds("ID == 15", &log("F"), &["--radix", "id=16"]);
    holds("v == 12 && w == 0.00001", "time,v,w\n0,0012,1E-5\n", &[]);
    let vivado = "Sample in Buffer,data[7:0],ok\nRadix - UNSIGNED,HEX,BINARY\n0,10,1\n";
    holds("data == 16 && ok", vivado, &[]);
}

#[test]
fn cells_with_units() {
    let log = |first, second| format!("time;v\n0;{first}\n1;{second}\n");
    let both = "v == 0.9 && X v == 45";
    for (first, second) in [("0.9 %", "45%"), ("0,9 °C", "45 °C"), ("0.9mV", "4.5e1 mV")] {
        holds(both, &log(first, second), &[]);
    }
    holds("v == 0 && X v == 45", &log("0", "45 rpm"), &[]);
    let mixed = log("900 mV", "45 V");
    run(both, &mixed, &[]).is_refused(&["line 3", "--unit v=V"]);
    holds(both, &mixed, &["--unit", "v=V"]);
    holds(both, &mixed.replace(";v", ";v [V]"), &[]);
    holds(both, &log("0.9 apples", "45"), &["--unit", "v=apples"]);
    run(both, &mixed, &["--unit", "v=A"]).is_refused(&["line 2", "cannot be converted"]);
    for (first, second) in [
        ("0.9", "45 %"),
        ("0.9 %", "45"),
        ("0.9 V", "45 A"),
        ("0.9", "45k"),
    ] {
        run(both, log(first, second), &[]).is_refused(&["line 3"]);
    }
}

fn dump(declarations: &str, changes: &str) -> String {
    let declared = declarations
        .split(';')
        .map(|it| format!("$var wire {it} $end\n"));
    let declared: String = declared.collect();
    format!("$scope module tb $end\n{declared}$upscope $end $enddefinitions $end\n#0 {changes}\n")
}

#[test]
fn a_bus_that_is_dumped_in_parts() {
    for (declarations, changes) in [
        ("1 a d [2];1 b d [1];1 c d [0]", "1a 1b 0c"),
        ("1 c d[0];1 b d[1];1 a d[2]", "1a 1b 0c"),
        ("2 a d [2:1];1 c d [0]", "b11 a 0c"),
        ("2 a d [0:1];2 c d [2:3]", "b1 a b10 c"),
        ("1 a d [2];3 v d [2:0];1 c d [0]", "1a b110 v 0c"),
        ("3 v d", "b0b110 v"),
    ] {
        holds("d == 6", &dump(declarations, changes), &[]);
    }
    let from_left = dump("1 a d [0];1 b d [1];1 c d [2]", "1a 1b 0c");
    holds(
        "d == 6 && d[0]",
        &format!("$version ModelSim Version 10 $end {from_left}"),
        &[],
    );
    run("d == 6", dump("1 a d [2];1 c d [0]", "1a 0c"), &[]).is_refused(&["one bus"]);
    run("d == 6", dump("1 a d [1];1 c d [0]", "1a xc"), &[]).is_refused(&["`x`", "--missing"]);
    let inner = "$scope module fifo $end $var reg 2 v d [1:0] $end $upscope $end $upscope";
    let both = dump("1 a d [1];1 c d [0]", "1a 1c b0 v").replace("$upscope", inner);
    run("d == 3", &both, &[]).is_refused(&["`tb.d`, `tb.fifo.d`"]);
    holds("tb.d == 3 && fifo.d == 0", &both, &[]);
}
