//! Value change dumps.

use crate::command::run;

const HEADER: &str = "$date today $end
$timescale
  10 ns
$end
$scope module top $end
$var wire 1 ! clk $end
$var wire 8 # data [7:0] $end
$var real 64 $ Supply Volts $end
$scope module a $end
$var wire 1 ! clk $end
$var reg 1 % busy $end
$var integer 4 & count $end
$var event 1 ' done $end
$upscope $end
$scope module b $end
$var reg 1 ( busy $end
$upscope $end
$upscope $end
$enddefinitions $end
";

const CHANGES: &str = "$dumpvars 0! b0 # r3.3 $ 0% b111 & x( $end
#0
#10 1! b10000010 # 1'
$comment #11 0! $end
#20
0!
b1110
&
#20 1% r2.95 $
#30 1(
";

/// The times, in nanoseconds, at which the formula holds.
#[track_caller]
fn holds_at(formula: &str, options: &[&str]) -> Vec<u32> {
    let options = [options, &["--json"]].concat();
    let (_, times) = run(
        &format!("G !({formula})"),
        [HEADER, CHANGES].concat(),
        &options,
    )
    .findings();
    times
        .iter()
        .map(|it| (it.parse::<f64>().unwrap() * 1e9).round() as u32)
        .collect()
}

#[test]
fn each_time_is_one_event() {
    assert_eq!(holds_at("clk || data >= 0", &[]), [0, 100, 200, 300]);
    assert_eq!(holds_at("clk", &[]), [100]);
    assert_eq!(holds_at("Y[=100ns] clk", &[]), [200]);
    assert_eq!(holds_at("Y[=10] clk", &[]), [200]);
}

#[test]
fn every_kind_of_variable() {
    assert_eq!(holds_at("data == 130", &[]), [100, 200, 300]);
    assert_eq!(
        holds_at("data[7] && data[1] && !data[0]", &[]),
        [100, 200, 300]
    );
    assert_eq!(holds_at("\"Supply Volts\" < 3", &[]), [200, 300]);
    assert_eq!(holds_at("count == 7", &[]), [0, 100]);
    assert_eq!(holds_at("count == -2", &[]), [200, 300]);
    assert_eq!(holds_at("done", &[]), [100]);
}

#[test]
fn scopes_tell_variables_apart() {
    assert_eq!(holds_at("a.busy && top.A.busy", &[]), [200, 300]);
    let dump = [HEADER, CHANGES].concat();
    run("G busy", &dump, &[]).is_refused(&["`top.a.busy`, `top.b.busy`"]);
    run("G idle", &dump, &[]).is_refused(&["no variable `idle`", "`clk`"]);
    run("G data", &dump, &[]).is_refused(&["line 22", "data != 0"]);
}

#[test]
fn an_unknown_level_means_what_the_user_says() {
    run("G b.busy", [HEADER, CHANGES].concat(), &[]).is_refused(&["line 20", "`x`", "--missing"]);
    assert_eq!(holds_at("!b.busy", &["--missing", "false"]), [0, 100, 200]);
    assert_eq!(holds_at("!clk || b.busy", &["--missing", "skip"]), [300]);
}

#[test]
fn a_malformed_dump_is_refused() {
    for (more, cause) in [
        ("#5", "backwards"),
        ("#x", "`#x`"),
        ("2!", "`2!`"),
        ("b12 #", "`b12`"),
        ("b1", "ends inside"),
    ] {
        run("G(data >= 0)", [HEADER, CHANGES, more].concat(), &[]).is_refused(&["line 30", cause]);
    }
    run("G clk", &HEADER[..100], &[]).is_refused(&["$enddefinitions"]);
    run(
        "G clk",
        [HEADER, CHANGES].concat().replace("10 ns", "1 beat"),
        &[],
    )
    .is_refused(&["line 4", "--tick"]);
    run("G clk", "$scope module m $end\n".repeat(5000), &[]).is_refused(&["1000 deep"]);
}
