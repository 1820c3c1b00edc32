//! Logs with levels.

use crate::command::{Folder, Printed, csv, run};
use crate::diagrams::texts;
use mtl_core::data::{Declaration, Signals};
use mtl_core::reference::{self, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Interval;
use mtl_monitor::Verdict;
use mtl_monitor::run::Run;
use mtl_tests::{Formulas, Traces, own, seeded};
use serde_json::Value;
use std::io::Write;
use std::process::Stdio;

const HEATER: &str = "G(heater -> F[<=5s] !heater)";

const SETUP: &str = "G(rose(go) -> H[<=10ns] en)";
const SETUP_LOG: &str = "$timescale 1ns $end $var wire 1 e en $end $var wire 1 g go $end
$enddefinitions $end\n#0 0e 0g\n#99 1e\n#100 1g\n#200 0g\n";

/// The trace in which `r` is a pulse, and `p` and `q` are levels.
pub fn filled(trace: &Trace, formula: &Formula) -> Trace {
    let mut signals = Signals::default();
    signals.declare("r", Declaration::untyped(false)).unwrap();
    signals.make_others_levels();
    reference::fill(trace, formula, &signals, None).unwrap()
}

fn piped(args: &[&str], log: &str) -> Printed {
    let folder = Folder::new();
    let mut child = folder.command(args).stdin(Stdio::piped()).spawn().unwrap();
    // The command may refuse the log before it has read all of it.
    _ = child.stdin.take().unwrap().write_all(log.as_bytes());
    child.wait_with_output().unwrap().into()
}

#[test]
fn the_corpus() {
    let list = |value: &Value| value.as_array().unwrap().clone();
    let cases = std::fs::read_to_string(own("levels.jsonl")).unwrap();
    for (index, line) in cases.lines().enumerate() {
        let case: Value = serde_json::from_str(line).unwrap();
        let (formula, pulses) = (case["formula"].as_str().unwrap(), list(&case["pulses"]));
        let pulses: Vec<_> = pulses.iter().map(|it| it.as_str().unwrap()).collect();
        for trace in list(&case["traces"]) {
            let mut log = String::from("time,p,q,r,v\n");
            for report in list(&trace["reports"]) {
                let bit = |name: &str| u8::from(list(&report[1]).contains(&name.into()));
                let [p, q, r, v] = ["p", "q", "r", "v"].map(bit);
                log += &format!("{},{p},{q},{r},{v}\n", report[0]);
            }
            let expected = match trace["holds"] == true {
                true => Verdict::Satisfied,
                false => Verdict::Violated,
            };
            let checked = Run::new(formula).pulses(pulses.clone()).complete();
            let verdict = checked.check_bytes(&log).unwrap().verdict();
            assert_eq!(verdict, Some(expected), "{formula}\n{log}");
            // Starting the command costs more than the check, so it gets a sample.
            if index % 10 == 0 {
                let mut options = vec!["--fin", "--levels"];
                options.extend(pulses.iter().flat_map(|name| ["--pulses", name]));
                assert_eq!(run(formula, &log, &options).verdict(), expected.to_string());
            }
        }
    }
}

#[test]
fn finer_times_agree_with_the_reference_evaluator_at_the_finer_tick() {
    let traces = Traces {
        max_gap: 25,
        ..Traces::default()
    };
    seeded(300, |rng| {
        let (formula, mut trace) = (Formulas::default().sample(rng), traces.finite(rng));
        if trace.events.iter().all(|it| it.time % 10 == 0) {
            return;
        }
        let in_tenths = formula.map_intervals(&mut |temporal| {
            let mut interval = temporal.interval;
            interval.low.bound *= 10;
            interval.high.iter_mut().for_each(|high| high.bound *= 10);
            interval
        });
        let holds = reference::holds(&in_tenths, &filled(&trace, &in_tenths)).unwrap();
        trace.denominator = 10;
        let log = csv(&trace, traces.atoms);
        let checked = Run::new(formula.to_string()).strict_start().pulses(["r"]);
        let outcome = checked.complete().check_bytes(&log).unwrap();
        assert_eq!(outcome.passed(), holds, "{formula}\n{log}");
        assert_eq!(
            outcome.to_string().contains("expected:"),
            !holds,
            "{formula}\n{log}{outcome}"
        );
    });
}

#[test]
fn what_an_explanation_says_is_true_of_the_filled_trace() {
    let formulas = Formulas {
        depth: 2,
        ..Formulas::default()
    };
    let traces = Traces {
        max_gap: 8,
        ..Traces::default()
    };
    let stretch = r"`(\w)` was (\w+) for \d+, from [^`;]*?time (\d+)\)? until [^`;]*?time (\d+)";
    let (stretch, mut stretches) = (regex::Regex::new(stretch).unwrap(), 0);
    seeded(600, |rng| {
        let body = Formula::Implies(Formula::name("p").into(), formulas.sample(rng).into());
        let formula =
            Formula::temporal(Operator::Globally, true, Interval::ANY, vec![body.clone()]);
        let reports = traces.finite(rng);
        let (log, trace) = (csv(&reports, traces.atoms), filled(&reports, &formula));
        let checked = Run::new(formula.to_string()).pulses(["r"]).complete();
        let outcome = checked.check_bytes(&log).unwrap();
        let context = format!("{formula}\n{log}{outcome}");
        let truth = |formula: &Formula| {
            let times = trace.events.iter().map(|it| it.time);
            Vec::from_iter(times.zip(reference::evaluate(formula, &trace).unwrap()))
        };
        let object: Value = serde_json::from_str(&outcome.json()).unwrap();
        for violation in object["violations"].as_array().unwrap() {
            let time = violation["triggered"]["time"].as_str().unwrap();
            assert!(
                truth(&body).contains(&(time.parse().unwrap(), false)),
                "{context}"
            );
            assert_ne!(violation["reasons"], Value::Array(Vec::new()), "{context}");
        }
        for (_, [name, value, from, until]) in
            stretch.captures_iter(&context).map(|it| it.extract())
        {
            let (from, until): (u128, u128) = (from.parse().unwrap(), until.parse().unwrap());
            let (truth, value) = (truth(&Formula::name(name)), value == "true");
            let mut between = truth
                .iter()
                .filter(|(time, _)| from < *time && *time < until);
            assert!(between.all(|&(_, holds)| holds == value), "{context}");
            assert!(truth.contains(&(from, value)), "{context}");
            assert!(truth.contains(&(until, !value)), "{context}");
            stretches += 1;
        }
    });
    assert!(stretches > 20);
}

#[test]
fn explanations_speak_of_stretches() {
    let log = "time (ms),heater,temp\n0,0,20\n1000,1,\n2000,,95.5\n8000,0,60\n";
    assert_eq!(
        run(HEATER, log, &["--levels"]).out,
        "violated
`G(heater -> F[<=5s] !heater)`: triggered at line 3 (time 1000ms), found at line 5 (time 8000ms)
  expected: `!heater` in [1000ms, 6000ms]
  instead:  `heater` was true for 7s, from line 3 (time 1000ms) until line 5 (time 8000ms), 2s too late
4 events from 0ms to 8000ms, filled in ticks of 1ms, 1 trigger, 1 violation
"
    );
    run("G(temp < 90)", log, &["--levels"])
        .says(&["`temp` was 95.5; `temp < 90` was false for 6s, from line 4"]);
    run("G !held(heater, 3s)", log, &["--levels"]).says(&["triggered at time 4000ms"]);
    run("G(heater -> F[<=1s] G[<=2s] !heater)", log, &["--levels"])
        .says(&["`!heater` all the time in [2000ms, 4000ms]", "true for 7s"]);
    run(SETUP, SETUP_LOG, &["--levels"]).says(&[
        "`en` all the time in [90ns, 100ns]",
        "`en` was false for 99ns",
    ]);
}

#[test]
fn the_length_of_a_gap_costs_nothing() {
    let log = "time (s),heater\n0,1\n0.000000001,1\n946080000,0\n";
    let printed = run(HEATER, log, &["--levels", "--svg", "out.svg"]);
    printed.says(&["ticks of 1ns", "946079995s too late", "1 violation"]);
    let nested = "G(heater -> F[<=50ms] G[<=1h] O[<=1s] heater)";
    assert_eq!(run(nested, log, &["--levels"]).verdict(), "pending");
}

#[test]
fn a_previous_value_catches_up_in_the_fillers() {
    let log = "time,v\n0,1\n10,5\n20,5\n";
    run("G stable(v)", log, &["--levels"]).says(&["`v` was 5, `prev(v)` was 1", "1 violation"]);
    let settles = "G(changed(v) -> G[1, 9] stable(v))";
    assert_eq!(
        run(settles, log, &["--levels", "--fin"]).verdict(),
        "satisfied"
    );
    let after_pulse = "G(v == 1 -> X(prev(v) == 1 && v == 0 && X prev(v) == 0)) && G(on || !on)";
    let log = "time,v,on\n0,1,0\n10,0,0\n";
    assert_eq!(
        run(after_pulse, log, &["--pulses", "v", "--fin"]).verdict(),
        "satisfied"
    );
}

#[test]
fn a_pipe_starts_again_at_a_finer_tick_while_it_can() {
    let args = ["run", "G(p -> F[<=5] !p)", "-", "--levels"];
    let printed = piped(&args, "time,p\n0,1\n7,0\n10,1\n15.5,0\n");
    printed.says(&["ticks of 0.1", "0.5 too late", "2 violations"]);
    assert_eq!(printed.out.matches("triggered at").count(), 2);
    let padding = "x".repeat(1000);
    let rows: String = (0..1200)
        .map(|time| format!("{time},0,{padding}\n"))
        .collect();
    piped(&args, &format!("time,p,remark\n{rows}1200.5,0,x\n")).is_refused(&[
        "line 1202",
        "between two ticks",
        "save the log to a file",
    ]);
}

#[test]
fn a_log_of_changes_draws_a_warning_only_if_levels_matter() {
    let printed = run(SETUP, SETUP_LOG, &["--fin"]);
    assert_eq!(printed.verdict(), "satisfied");
    for part in ["`violated`", "--levels", "--no-levels"] {
        assert!(printed.err.contains(part), "{}", printed.err);
    }
    assert!(
        piped(&["run", SETUP, "-"], SETUP_LOG)
            .err
            .contains("--levels")
    );
    let declared = format!("pulse go, en; property setup = {SETUP}");
    let table = "time (ns),en,go\n0,0,0\n99,1,0\n100,1,1\n";
    for (formula, log, options) in [
        (SETUP, SETUP_LOG, &["--no-levels"][..]),
        (&declared, SETUP_LOG, &[]),
        ("G(rose(go) -> H[<=1ns] en)", SETUP_LOG, &[]),
        (SETUP, table, &[]),
    ] {
        assert_eq!(run(formula, log, options).err, "", "{formula}");
    }
}

#[test]
fn flags_and_declarations_must_agree() {
    let (spec, log) = ("level p; property on = G p", "time,p\n0,1\n");
    run(spec, log, &["--pulses", "p"]).is_refused(&["`p`"]);
    run(spec, log, &["--no-levels"]).is_refused(&["--no-levels"]);
    assert!(
        run("G p", log, &["--pulses", "q"])
            .err
            .contains("pulse `q`")
    );
}

#[test]
fn a_diagram_draws_levels_as_waves_and_pulses_as_spikes() {
    let folder = Folder::new().with("log", "time,req,busy\n0,1,1\n4,1,\n20,,0\n");
    let formula = "G(req -> F[<=15] !busy)";
    folder.mtl(&["run", formula, "log", "--pulses", "req", "--svg", "out.svg"]);
    let svg = folder.read("out.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let strokes = |class| {
        let mut paths = document.descendants();
        let path = paths
            .find(|it| it.attribute("class") == Some(class))
            .unwrap();
        path.attribute("d").unwrap().matches(['v', 'V']).count()
    };
    assert_eq!((strokes("pulse"), strokes("level")), (2, 1));
    // Only reports get dots.
    assert_eq!(svg.matches("<circle").count(), 6);
    assert!(texts(&svg).contains(&"busy".into()));
}

#[test]
fn a_busy_line_does_not_push_out_a_slow_level() {
    let rows = (0..100_000).map(|time| format!("{time},{},{}\n", u8::from(time >= 9), time % 2));
    let log = String::from("time,heater,clk\n") + &rows.collect::<String>();
    let run = Run::new("G(heater -> F[<=90000] !heater) && G(clk -> X !clk)").levels();
    let text = run.check_bytes(log).unwrap().to_string();
    assert!(text.contains("was true from line 11 (time 9)"), "{text}");
}

#[test]
fn an_explanation_says_which_channel_triggered() {
    let formula = "forall i in 0..2: G(cell[i] > 4200 -> F[<=5] trip)";
    let log = "time,cell0,cell1,trip\n0,4000,4300,\n9,,,1\n";
    run(
        &format!("property p = {formula}"),
        log,
        &["--pulses", "trip"],
    )
    .says(&["in [0, 5], because of `cell[1] > 4200`"]);
}
