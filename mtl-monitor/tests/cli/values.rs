//! Terms, enums, declared types and levels, in every format.

use crate::command::run;
use mtl_core::data::{Evaluator, Value};
use mtl_core::decimal::Decimal;
use mtl_core::reference::{self, Event, Trace};
use mtl_core::syntax::{Dialect, Formula, Spec};
use mtl_monitor::Verdict;
use mtl_monitor::run::Run;
use mtl_tests::{Rng, seeded};

#[track_caller]
fn holds(formula: &str, log: &str) {
    let printed = run(formula, log, &["--fin"]);
    assert_eq!(printed.err, "", "{formula} in\n{log}");
    assert_eq!(printed.verdict(), "satisfied", "{formula} in\n{log}");
}

#[test]
fn arithmetic_is_exact() {
    holds(
        "a + b == 0.3 && a / 3 * 3 == a && 7 / 2 == 3.5 * c",
        "time,a,b,c\n0,0.1,0.2,1\n",
    );
    holds(
        "a - b == 1",
        "time,a,b\n0,18446744073709551615,18446744073709551614\n",
    );
    holds("a > b * 1e300 && !(a - a == 0)", "time,a,b\n0,inf,1e300\n");
    holds(
        "a == b && a == true && X(a != b)",
        "time,a,b\n0,on,TRUE\n1,off,1\n",
    );
}

#[test]
fn the_names_of_firmware_find_their_columns() {
    let spec = "{s.vbus >= s.cell[1]} && forall i in 0..2: s.cell[i] > i";
    for head in [
        "vbus,cell[0],cell[1]",
        "s.vbus,Cell0,Cell1",
        "VBUS (V),cell_0,cell_1",
    ] {
        holds(spec, &format!("time,{head}\n0,5,1,2\n"));
    }
    holds(spec, r#"{"time": 0, "vbus": 5, "cell": [1, 2]}"#);
    holds(
        "{s.vbus >= s.vpack}",
        "time,{s.vbus >= s.vpack},vbus,vpack\n0,1,0,9\n",
    );
}

#[test]
fn enums_bind_to_text() {
    let declared = "pulse state: {Idle, OverTemp, None}; state == OverTemp";
    for cell in [
        "OverTemp",
        "overtemp",
        "OVER_TEMP",
        "State::OverTemp",
        "State.OVER_TEMP",
    ] {
        for formula in [
            "state == State::OverTemp",
            "state == \"overtemp\"",
            declared,
        ] {
            holds(formula, &format!("time,state\n0,{cell}\n"));
        }
    }
    holds(declared, r#"{"time": 0, "state": "overTemp"}"#);
    holds(
        declared,
        "$var string 1 ! state $end $enddefinitions $end #0 sover\\040temp !",
    );
    holds(
        "state != \"Fault\" && X state == State::None",
        "time,state\n0,X\n1,none\n",
    );
    holds(
        "X G* changed(fan)",
        "time,fan\n0,off\n1,low\n2,high\n3,on\n4,turbo\n",
    );
    holds("G stable(mode)", "time,mode\n0,Run\n1,RUN\n");
    run(declared, "time,state\n0,Idel\n", &[]).is_refused(&["line 2", "`Idel`", "`Idle`"]);
    run(declared, "time,state\n0,1\n", &[]).is_refused(&["line 2", "declared"]);
    run("G(state != \"Fault\")", "time,state\n0,2\n", &[]).is_refused(&["only numbers"]);
}

#[test]
fn a_value_must_fit_its_declared_type() {
    holds(
        "pulse n: i8; n == -128 && X n == 127",
        "time,n\n0,-128\n1,127.0\n",
    );
    for (ty, cell) in [
        ("u8", "256"),
        ("u8", "-1"),
        ("i8", "1.5"),
        ("u64", "1e99"),
        ("u8", "inf"),
    ] {
        let spec = format!("pulse n: {ty}; G(n < 5)");
        run(&spec, format!("time,n\n0,{cell}\n"), &[]).is_refused(&["line 2", "`n`"]);
    }
}

const NAMES: [&str; 3] = ["a", "b", "c"];

fn number(rng: &mut Rng) -> String {
    let extremes = [
        i64::MIN.into(),
        i64::MAX.into(),
        u64::MAX.into(),
        -128,
        255,
        i128::from(u32::MAX),
    ];
    match rng.u8(..6) {
        0 => extremes[rng.usize(..extremes.len())].to_string(),
        1 => format!("{}.{}", rng.i32(-3..4), rng.u32(..100)),
        _ => rng.i32(-2..4).to_string(),
    }
}

fn term(rng: &mut Rng, depth: u32) -> String {
    let name = NAMES[rng.usize(..NAMES.len())];
    let kind = if depth == 0 { rng.u8(..3) } else { rng.u8(..8) };
    match kind {
        0 | 1 => name.into(),
        2 => format!("prev({name})"),
        3 => format!("({} * {})", number(rng), term(rng, depth - 1)),
        4 => format!("abs({})", term(rng, depth - 1)),
        5 => {
            let function = ["min", "max"][rng.usize(..2)];
            format!(
                "{function}({}, {})",
                term(rng, depth - 1),
                term(rng, depth - 1)
            )
        }
        _ => {
            let sign = ["+", "-", "*", "/", "%", "&", ">>"][rng.usize(..7)];
            format!("({} {sign} {})", term(rng, depth - 1), term(rng, depth - 1))
        }
    }
}

fn comparison(rng: &mut Rng) -> String {
    let relation = ["<", "<=", "==", "!=", ">=", ">"][rng.usize(..6)];
    let right = if rng.bool() {
        number(rng)
    } else {
        term(rng, 1)
    };
    format!("{} {relation} {right}", term(rng, 2))
}

/// A time, and the value of each name that is reported then.
struct Report {
    time: u64,
    values: [Option<String>; 3],
}

/// The reports as CSV, as JSON, as text and as VCD.
fn logs(reports: &[Report]) -> [String; 4] {
    let declared = NAMES
        .map(|name| format!("$var real 64 {name} {name} $end\n"))
        .concat();
    let vcd =
        format!("$comment mtl: every time mark is an event $end\n{declared}$enddefinitions $end\n");
    let mut logs = ["time,a,b,c\n".into(), String::new(), String::new(), vcd];
    for Report { time, values } in reports {
        let each = |write: fn(&str, &str) -> String| -> String {
            let named = NAMES.iter().zip(values);
            named
                .filter_map(|(name, value)| Some(write(name, value.as_ref()?)))
                .collect()
        };
        logs[0] += &format!(
            "{time},{}\n",
            values.clone().map(Option::unwrap_or_default).join(",")
        );
        logs[1] += &format!(
            "{{\"time\":{time}{}}}\n",
            each(|name, it| format!(",\"{name}\":{it}"))
        );
        logs[2] += &format!(
            "{time} INFO read{}\n",
            each(|name, it| format!(" {name}={it}"))
        );
        logs[3] += &format!("#{time}{}\n", each(|name, it| format!(" r{it} {name}")));
    }
    logs
}

/// The trace of the reports, with an event at every tick if there are levels.
fn trace(spec: &Spec, formula: &Formula, reports: &[Report]) -> Trace {
    let atoms: Vec<_> = formula.atoms().cloned().collect();
    let mut evaluator = Evaluator::new(&atoms, &spec.signals);
    let (mut events, mut truths) = (Vec::<Event>::new(), vec![false; atoms.len()]);
    for report in reports {
        let time = u128::from(report.time);
        let after_last = events.last().map_or(time, |last| last.time + 1);
        let fillers = (after_last..time).filter(|_| spec.signals.is_filled());
        for (time, values) in fillers
            .map(|it| (it, &[None, None, None]))
            .chain([(time, &report.values)])
        {
            for (name, value) in NAMES.iter().zip(values) {
                let variable = evaluator.variables().iter().position(|it| it.name == *name);
                if let (Some(variable), Some(value)) = (variable, value) {
                    evaluator.set(variable, Value::from(value.parse::<Decimal>().unwrap()));
                }
            }
            evaluator.report(&mut truths);
            let atoms = atoms.iter().zip(&truths).filter(|(_, is_true)| **is_true);
            let atoms = atoms.map(|(atom, _)| atom.clone()).collect();
            events.push(Event { time, atoms });
        }
    }
    Trace::finite(events)
}

fn agrees_with_the_reference(rng: &mut Rng, declarations: &str) {
    let (p, q) = (comparison(rng), comparison(rng));
    let text = match rng.u8(..4) {
        0 => format!("F[=2] ({p})"),
        1 => format!("X X ({p})"),
        2 => format!("G(({p}) -> F*[<=2] ({q}))"),
        _ => format!("F(({p}) && Y ({q}))"),
    };
    let mut time = 0;
    let reports: Vec<_> = (0..rng.usize(3..7))
        .map(|index| {
            time += rng.u64(..4) * u64::from(index > 0);
            // One report has every name, since a JSON log must have each somewhere.
            let values = NAMES.map(|_| (index == 2 || rng.u8(..3) > 0).then(|| number(rng)));
            Report { time, values }
        })
        .collect();
    let text = format!("{declarations}; {text}");
    let spec = Spec::parse(&text, Dialect::default()).unwrap();
    let formula = spec.resolve(Default::default()).unwrap().formula();
    let expected = reference::holds(&formula, &trace(&spec, &formula, &reports)).unwrap();
    for log in logs(&reports) {
        let outcome = Run::new(&text).complete().check_bytes(&log);
        let verdict = outcome
            .unwrap_or_else(|error| panic!("{error}\n{text}\n{log}"))
            .verdict();
        assert_eq!(
            verdict == Some(Verdict::Satisfied),
            expected,
            "{text}\n{log}"
        );
    }
}

#[test]
fn random_terms_agree_with_the_reference() {
    seeded(300, |rng| agrees_with_the_reference(rng, "pulse a, b, c"));
}
