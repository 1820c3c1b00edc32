//! Terms, and the words that stand for longer formulas.

use crate::grammar::{assert_meanings, assert_mistakes};
use crate::resolve;
use mtl_core::data::{Evaluator, Predicate, Usage, Value, Variables};
use mtl_core::reference::{self, Event, Trace};
use mtl_core::syntax::{Dialect, Formula, Spec, Surroundings, WarningKind};
use mtl_core::table::Relation;
use mtl_tests::{Formulas, Traces, seeded};

fn same(pairs: &[(&str, &str)]) {
    assert_meanings(Dialect::Mtl, pairs);
}

#[test]
fn sugar_stands_for_its_formula() {
    same(&[
        ("rose(a) || fell(t > 3)", "a && Y !a || !(t > 3) && Y t > 3"),
        ("X held(a, 5)", "X(a && a S[>=5] a)"),
        ("X(a W b)", "X(a U b || G a)"),
        ("a W[<=5] b", "a U*[<=5] b || G*[<=5] a"),
        ("X(a W* 3 < n)", "X(a U* n > 3 || G* a)"),
        (
            "changed(x) && stable(a + b)",
            "x != prev(x) && a + b == prev(a) + prev(b)",
        ),
        ("changed(t > 3)", "rose(t > 3) || fell(t > 3)"),
        ("prev(a && b)", "Y(a && b) || !Y true && (a && b)"),
        ("on == true && false == b && c != false", "on && !b && c"),
        (
            "a == (b && c) || rose(a) != !d",
            "(a <-> (b && c)) || !(rose(a) <-> !d)",
        ),
        (
            "forall i in 0..2: a[i] -> b[i + 1]",
            "(a[0] -> b[1]) && (a[1] -> b[2])",
        ),
        (
            "p && exists i in 1..=2: P(i).cs && i != 1",
            "p && (P(1).cs && false || P(2).cs && true)",
        ),
        ("forall i in 3..3: a[i]", "true"),
        (
            "forall i in 0..2: forall j in i + 1..2: m[i][j]",
            "m[0][1] && true",
        ),
        ("2 < count[<=5](a)", "count[<=5](a) >= 3"),
        ("count(a) < 2.5", "!(count(a) >= 3)"),
        (
            "count[<5](a) == 1",
            "count[<5](a) >= 1 && count[<5](a) <= 1",
        ),
        ("count(a) >= 0", "true"),
    ]);
}

#[test]
fn constants_compute_and_arguments_are_whatever_their_place_needs() {
    same(&[
        (
            "tick = 1ms; const A = 1s; const B = A + 50ms; X[B / 2, 2 * B] a",
            "X[525, 2100] a",
        ),
        (
            "def late(x, t) = X[>t] x; late(a || b, 2 + 3)",
            "X[>5](a || b)",
        ),
        ("def f(a, b) = X(a, b) p; f(1, 3)", "X(1, 3) p"),
        (
            "def gap(a, b) = abs(a - b); gap(x, y + 1) < 5",
            "abs(x - (y + 1)) < 5",
        ),
        ("def dv = a - b\n2 * dv > 1", "2 * (a - b) > 1"),
        ("def is(m) = mode == m; is(\"Idle\")", "mode == \"Idle\""),
        (
            "def all(c, n) = forall i in 0..n: c[i]; all(ok, 2)",
            "ok[0] && ok[1]",
        ),
        ("const N = 12; c[N - 1] > 2 * N + 1 / 4", "c[11] > 24.25"),
        (
            "n < u8::MAX && s.cells[CH] > 1",
            "n < 255 && \"s.cells[CH]\" > 1",
        ),
        ("def f(x) = x && k; forall k in 0..1: f(a[k])", "a[0] && k"),
    ]);
    let constants = |name: &str| (name == "N").then(|| "2".parse().unwrap());
    let around = Surroundings {
        constants: Some(&constants),
        sample: None,
    };
    let spec = Spec::parse_in("forall i in 0..N: X[<=N] P(i).x < N", Dialect::Mtl, around);
    assert_eq!(
        spec.unwrap().properties[0].formula.to_string(),
        "X[<=2](P(0).x < N) && X[<=2](P(1).x < N)"
    );
}

#[test]
fn no_new_word_is_reserved() {
    let words = "level pulse rose fell changed stable held count forall exists in W abs min max prev calibration";
    for word in words.split(' ') {
        for (text, meaning) in [
            (
                "# U X # > 3 && #[0] && #(1).a",
                "\"#\" U* X \"#\" > 3 && \"#[0]\" && \"#(1).a\"",
            ),
            ("def #(x) = X x; #(a) && b", "X a && b"),
            ("def #(x) = X x; def d = a\n#(d)", "X a"),
            ("def d = a\n#[0] && d", "\"#[0]\" && a"),
            ("def d = #\n(a || d)", "a || \"#\""),
            ("const # = 3; X[<=#] n > #", "X[<=3] n > 3"),
            ("property # = X a property q = X b", "X a && X b"),
            ("property p = X #\nproperty q = #", "X \"#\" && \"#\""),
        ] {
            same(&[(&text.replace('#', word), &meaning.replace('#', word))]);
        }
    }
    same(&[
        ("const N = 3\n-5 < x", "x > -5"),
        ("def d = forall\nproperty in = d", "\"forall\""),
        ("const N = 3 -5 < x", "x > -5"),
        ("def d = 3 < y (a || d)", "a || y > 3"),
        ("property p = 3 < def property q = a", "def > 3 && a"),
        ("def f(x) = Fn(x, b)\n(a || c)", "a || c"),
        ("def d = y > 1\n-5 < x && d", "x > -5 && y > 1"),
    ]);
    for name in ["a > b", "prev(x)", "Voltage[V]"] {
        let formula = resolve(&format!("\"{name}\""), Dialect::Mtl)
            .unwrap()
            .formula();
        assert_eq!(formula, Formula::name(name));
        assert_eq!(formula.to_string(), format!("\"{name}\""));
        let atom = formula.atoms().next().unwrap();
        assert_eq!(Predicate::of(atom), Predicate::Truth(name.into()));
    }
}

#[test]
fn comparisons_print_as_they_are_written() {
    for text in [
        "vbus >= 0.95 * vpack",
        "a - (b - c) * -d < abs(min(a, prev(b)))",
        "(flags >> 2 & 3) == (n + 1) % 16",
        "state == State::Fault && mode != \"Idle\"",
        "\"Channel 1\" == (\"Channel 2\")",
        "a + 1 > {LIMIT}",
        "G(count[<=10](tx && ok) <= 50)",
        "!(a > b) U count(a) > 1000",
    ] {
        assert_eq!(text.parse::<Formula>().unwrap().to_string(), text);
    }
}

#[test]
fn rust_is_read_only_where_it_means_the_same() {
    for (code, is_read) in [
        ("s.vbus >= s.vpack", true),
        ("s.vbus >= 0.95 * s.vpack", true),
        ("s.state == State::Fault", true),
        ("s.a / 2 == s.b", false),
        ("s.a == 7 / 2", false),
        ("s.rpm < MIN_RPM", false),
        ("s.cell[CH] > s.b", false),
        ("s.n == Limits::TOP", false),
    ] {
        let formula: Formula = format!("{{{code}}}").parse().unwrap();
        let atom = formula.atoms().next().unwrap();
        assert_eq!(atom.name, format!("{{{code}}}"));
        assert_eq!(
            matches!(Predicate::of(atom), Predicate::Compare { .. }),
            is_read,
            "{code}"
        );
    }
}

#[test]
fn a_mistake_in_a_term_names_its_cause_and_its_place() {
    assert_mistakes(&[
        ("a & b", "&", "write `&&`"),
        ("x > 3 & ok", "&", "write `&&`"),
        ("G(flags & 4)", ")", "expected a comparison"),
        ("G abs(x)", "abs", "compare it"),
        ("1 < x < 3", "<", "do not chain"),
        ("sqrt(x) > 1", "sqrt", "unknown function"),
        ("x / (2 - 2) > 1", "x / (2 - 2)", "divides by zero"),
        ("x % 0.5 > 1", "x % 0.5", "whole numbers"),
        ("x + 5ms > 1", "5ms", "without a unit"),
        ("const A = 5ms + 1; a", "5ms + 1", "both times a unit"),
        ("F[<=1s / 3] a", "1s / 3", "no exact value"),
        ("prev(prev(x)) > x", "prev(x)", "one event only"),
        ("x < State::Fault", "State::Fault", "`==` or `!=`"),
        ("count[1, 2](a) > 3", "[1, 2]", "must start at 0"),
        ("count(a) > n", "n", "a constant"),
        ("count(a) > 1001", "1001", "at most 1000"),
        ("forall i in 0..n: a[i]", "n", "is no number"),
        (
            "forall i in 0..1000000000000: a",
            "0..1000000000000",
            "more than",
        ),
        ("s.cell[s.at] > 1", "s.at", "a constant as the index"),
        ("def f(x) = a; f(b c)", "b", "unknown operator"),
        (
            "property p = x >\nproperty q = a",
            "property",
            "expected a number or a variable",
        ),
        (
            "min_gap = 1ms\nproperty p = a",
            "min_gap",
            "beside the spec",
        ),
        (
            "property p = a\ncapacity = 4",
            "capacity",
            "beside the spec",
        ),
        ("property p = a\nq = G b", "q", "needs `property`"),
        ("property REQ 12 = a", "12", "expected `=`"),
    ]);
}

#[test]
fn properties_have_the_names_of_requirements() {
    let text =
        "property REQ-12 = a\nproperty FSM-001v2: b\nproperty 3.2a = c; property \"No trip\" = d";
    let conjuncts = resolve(text, Dialect::Mtl).unwrap().conjuncts;
    let names: Vec<_> = conjuncts.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["REQ-12", "FSM-001v2", "3.2a", "No trip"]);
}

#[test]
fn a_bare_bitwise_and_of_two_names_gets_a_warning() {
    for (text, warns) in [
        ("req & n > 3", true),
        ("(flags & mask) > 3", false),
        ("flags & 4 == 0", false),
        ("pulse a: u8, b: u8; a & b == 0", false),
    ] {
        let warnings = Spec::parse(text, Dialect::Mtl).unwrap().warnings();
        assert_eq!(
            warnings.iter().any(|it| it.kind == WarningKind::BitwiseAnd),
            warns,
            "{text}"
        );
    }
}

fn evaluator(text: &str) -> Evaluator {
    let automata = resolve(text, Dialect::Mtl).unwrap().translate();
    Evaluator::new(&automata.atoms, &automata.signals)
}

#[test]
fn arithmetic_is_exact() {
    let (nan, infinity) = (f64::NAN.into(), f64::INFINITY.into());
    let rows: [(&str, [Value; 2], bool); 18] = [
        ("a / b > 3", [7.into(), 2.into()], true),
        ("a / b * b == a", [1.into(), 3.into()], true),
        ("a + b == 0.3", [0.1.into(), 0.2f32.into()], true),
        (
            "a * a * a - 1 < b * b * b",
            [u64::MAX.into(), u64::MAX.into()],
            true,
        ),
        (
            "a * a * a < b * b * b",
            [u64::MAX.into(), u64::MAX.into()],
            false,
        ),
        ("-a > b", [i128::MIN.into(), i128::MAX.into()], true),
        ("a % b == -1", [(-7).into(), 3.into()], true),
        ("a >> b == -4", [(-7).into(), 1.into()], true),
        ("a * a >> b == 0", [i128::MAX.into(), u64::MAX.into()], true),
        ("(a - b) & 15 == 1", [0.into(), 15.into()], true),
        ("a / b <= 1", [1.into(), 0.into()], false),
        ("a / b > 1", [1.into(), 0.into()], false),
        ("a % b != 1", [1.into(), 0.into()], true),
        ("a % b < 9", [1.5.into(), 2.into()], false),
        ("min(a, b) < 9", [1.into(), nan], false),
        ("a - 1e300 > b", [infinity, 1e308.into()], true),
        ("a == b", ["FAULT".into(), "Fault".into()], true),
        ("a == b", ["0".into(), 0.into()], false),
    ];
    for (text, values, expected) in rows {
        let mut evaluator = evaluator(text);
        values
            .into_iter()
            .enumerate()
            .for_each(|(at, it)| evaluator.set(at, it));
        let mut atoms = [!expected];
        evaluator.report(&mut atoms);
        assert_eq!(atoms, [expected], "{text}");
    }
}

#[test]
fn prev_reads_the_filled_trace() {
    let mut evaluator = evaluator("level v; pulse n; v > prev(v) && n < prev(n)");
    let mut atoms = [true; 2];
    evaluator.set(0, 5.into());
    evaluator.set(1, 5.into());
    evaluator.report(&mut atoms);
    assert_eq!(atoms, [false, false]);
    let fillers = evaluator.fillers();
    assert_eq!(
        (fillers.first, fillers.later),
        (vec![false, true], vec![false, false])
    );
    evaluator.fill();
    evaluator.set(0, 6.into());
    evaluator.report(&mut atoms);
    assert_eq!(atoms, [true, false]);
}

#[test]
fn use_tells_what_an_undeclared_variable_is() {
    let text = "a == b && b && changed(c) && d == e && e > f && g == \"On\" && s.a";
    let automata = resolve(text, Dialect::Mtl).unwrap().translate();
    let all = Variables::of(&automata.atoms, &automata.signals).variables;
    let usages: Vec<_> = all.iter().map(|it| it.usage).collect();
    use Usage::*;
    assert_eq!(usages, [Flag, Flag, Any, Number, Number, Number, Text]);
}

#[test]
fn constants_are_worked_out_as_variables_would_be() {
    let numbers = [
        "0",
        "1",
        "-1",
        "3",
        "-7",
        "0.25",
        "-1.5",
        "64",
        "1e30",
        "1e-30",
        "0xffffffffffffffff",
    ];
    for symbol in ["+", "-", "*", "/", "%", "&", ">>"] {
        for (a, b) in numbers.iter().flat_map(|a| numbers.map(|b| (a, b))) {
            let text = format!("(a {symbol} b) - ({a} {symbol} {b}) == 0");
            if resolve(&text, Dialect::Mtl).is_err() {
                assert!(
                    b == "0" || (a.to_string() + b).contains(['.', 'e']),
                    "{text}"
                );
                continue;
            }
            let mut evaluator = evaluator(&text);
            for (at, number) in [*a, b].into_iter().enumerate() {
                evaluator.set(at, number.parse().map_or(u64::MAX.into(), Value::Decimal));
            }
            let mut atoms = [false];
            evaluator.report(&mut atoms);
            assert_eq!(atoms, [!(symbol == ">>" && b.starts_with('-'))], "{text}");
        }
    }
}

#[test]
fn a_count_is_the_number_of_events_in_its_window() {
    seeded(300, |rng| {
        let (window, limit) = (rng.u128(..6), rng.usize(..5));
        let relation = Relation::ALL[rng.usize(..6)];
        let formula: Formula = format!("count[<={window}](p) {} {limit}", relation.symbol())
            .parse()
            .unwrap();
        let p: Vec<_> = Formula::<()>::name("p").atoms().cloned().collect();
        let mut time = 0;
        let event = |_| {
            time += rng.u128(..3);
            Event {
                time,
                atoms: p[..rng.usize(..2)].into(),
            }
        };
        let trace = Trace::finite((0..12).map(event).collect());
        for (at, found) in reference::evaluate(&formula, &trace)
            .unwrap()
            .into_iter()
            .enumerate()
        {
            let is_counted =
                |it: &&Event| it.time + window >= trace.events[at].time && it.atoms == p;
            let count = trace.events[..=at].iter().filter(is_counted).count();
            assert_eq!(
                found,
                relation.accepts(count.cmp(&limit)),
                "{formula} at {at} of {trace:?}"
            );
        }
    });
}

#[test]
fn a_property_that_cannot_fail_by_its_form_is_found() {
    for (text, place) in [
        ("G(beat -> F*[<=100] beat)", Some("F")),
        ("G(a && n > 3 -> b U* n > 3 || c)", Some("U")),
        ("property p = G(!a || O* a)", Some("O")),
        ("G(a -> a)", Some("G(a -> a)")),
        ("G(beat -> F[<=100] beat)", None),
        ("G(beat -> F*[1, 100] beat)", None),
        ("G(a -> G* a)", None),
        ("G(a -> F* (a && b))", None),
        ("G true", None),
    ] {
        let spec = Spec::parse(text, Dialect::Mtl).unwrap();
        let places: Vec<_> = spec.unfailing().iter().map(|it| it.span.of(text)).collect();
        assert_eq!(
            (&places[..], spec.warnings().len()),
            (place.as_slice(), 0),
            "{text}"
        );
    }
}

#[test]
fn what_is_said_not_to_fail_holds_of_random_traces() {
    let mut found = 0;
    seeded(3000, |rng| {
        let formula = Formulas {
            atoms: &["p", "q"],
            ..Formulas::default()
        }
        .sample(rng);
        let text = format!("G*({formula})");
        if !Spec::parse(&text, Dialect::Mtl)
            .unwrap()
            .unfailing()
            .is_empty()
        {
            found += 1;
            for _ in 0..10 {
                let trace = Traces {
                    atoms: &["p", "q"],
                    ..Traces::default()
                }
                .finite(rng);
                assert!(
                    !reference::evaluate(&formula, &trace)
                        .unwrap()
                        .contains(&false),
                    "{text}"
                );
            }
        }
    });
    assert!(found > 10, "{found}");
}
