//! What texts mean, and what is said of wrong ones.

use crate::resolve;
use mtl_core::syntax::{Dialect, Formula, Spec, WarningKind};
use mtl_tests::{Formulas, seeded};

/// Each pair is a text, and its meaning in the paper's exact reading.
pub fn assert_meanings(dialect: Dialect, pairs: &[(&str, &str)]) {
    for (text, meaning) in pairs {
        let read = resolve(text, dialect).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(Ok(read.formula()), meaning.parse(), "{text}");
    }
}

#[test]
fn a_printed_formula_reads_back_unchanged() {
    let atoms = &[
        "p",
        "SDA",
        "Channel 2",
        "G",
        "true",
        "P(1).cs",
        "a[0]",
        "\"\\\n",
        "tick",
        "2",
        "def",
        "strict_start",
    ];
    seeded(3000, |rng| {
        let formula = Formulas {
            atoms,
            depth: 4,
            ..Formulas::default()
        }
        .sample(rng);
        let read: Formula = formula
            .to_string()
            .parse()
            .unwrap_or_else(|it| panic!("{formula}: {it}"));
        assert_eq!(read.conjuncts(), formula.conjuncts());
    });
}

#[test]
fn operators_bind_as_documented() {
    assert_meanings(
        Dialect::Mtl,
        &[
            ("X(!a U F b S c)", "X((!a) U ((F b) S c))"),
            ("X(a || b && c U d)", "X(a || (b && (c U d)))"),
            ("a <-> b -> c -> d || e", "a <-> (b -> (c -> (d || e)))"),
            ("X !t > 90.5", "X(!(t > 90.50))"),
            ("90 < t", "t > 90"),
        ],
    );
}

#[test]
fn outermost_operators_are_starred_but_x_and_y() {
    assert_meanings(
        Dialect::Mtl,
        &[
            ("!G F a || X F b && Y c", "!G* F a || X F b && Y c"),
            ("a U (b U c) <-> Fn(a, b)", "a U* (b U c) <-> Fn*(a, b)"),
            ("strict_start G a", "G a"),
        ],
    );
}

#[test]
fn every_form_of_interval_is_read() {
    assert_meanings(
        Dialect::Mtl,
        &[
            (
                "X[=5] a && X[<=5] a && X[<5] a",
                "X[5, 5] a && X[0, 5] a && X[0, 5) a",
            ),
            (
                "X[>=5] a && X[>5] a && X a",
                "X[5, infty) a && X(5, infty) a && X[0, infty) a",
            ),
            ("X[>2, <=3] a && X[>2, <3](a)", "X(2, 3] a && X(2, 3) a"),
            (
                "tick = 500us; X[1ms, 1.5s] a && X[1min, 1h] a",
                "X[2, 3000] a && X[120000, 7200000] a",
            ),
        ],
    );
}

#[test]
fn a_spec_file_puts_in_its_constants_and_definitions() {
    let spec = "tick = 1ms # comment\nconst WAIT = 2s\nconst HOT = 90\n/* more */ def soon(x) = F[<=WAIT] x\n\
                def hot = temp > HOT // and more\nproperty a = G(hot -> soon(fan))\nproperty b = X hot";
    assert_meanings(
        Dialect::Mtl,
        &[(spec, "G*(temp > 90 -> F[<=2000] fan) && X temp > 90")],
    );
}

#[test]
fn parameters_and_constants_are_put_into_paths() {
    assert_meanings(
        Dialect::Mtl,
        &[
            (
                "def f(x) = x.busy && x[0] > 1; f(a) || f(b.c)",
                "a.busy && a[0] > 1 || b.c.busy && b.c[0] > 1",
            ),
            (
                "def f(x) = x(1).cs; def g(y, x) = f(x.a) && y; g(p, q)",
                "q.a(1).cs && p",
            ),
            ("def f(x) = x && \"x\" && xs.a; f(p)", "p && x && xs.a"),
            (
                "const N = 2; flag[N] && P(N, 1).N && X[N, N] a",
                "flag[2] && P(2,1).N && X[=2] a",
            ),
            ("def d = a\nU b\nX d", "X(a U b)"),
            ("const N = 2\ns && n > N", "s && n > 2"),
        ],
    );
}

#[test]
fn a_name_that_doubles_in_each_definition_is_refused() {
    let twice = |n| format!("def f{}(x) = f{n}(f{n}(x))\n", n + 1);
    let text = format!(
        "def f0(x) = x.a\n{}",
        (0..40).map(twice).collect::<String>()
    );
    let error = resolve(&text, Dialect::Mtl).unwrap_err();
    assert!(error.to_string().contains("more than"), "{error}");
}

#[test]
fn likely_mistakes_get_a_warning() {
    use WarningKind::*;
    for (text, expected) in [
        ("G req -> F[<=5] ack", Some(("G", PremiseUnderG))),
        ("req -> F ack", Some(("F", FirstEventOnly))),
        (
            "property p = G a  property q = p || G b",
            Some(("p", PropertyAsProposition)),
        ),
        ("G safe -> F done", None),
        ("G(a -> F b) -> F[<=5] c", None),
        (
            "property ack = G(req -> F ack)  property q = G(ack -> O req)",
            None,
        ),
    ] {
        let warnings = Spec::parse(text, Dialect::Mtl).unwrap().warnings();
        let found: Vec<_> = warnings
            .iter()
            .map(|it| (it.span.of(text), it.kind))
            .collect();
        assert_eq!(found, expected.as_slice(), "{text}");
    }
}

#[test]
fn mightyppl_files_keep_that_tools_grouping() {
    assert_meanings(
        Dialect::Mitl,
        &[
            ("G a", "G a"),
            ("a -> b -> c", "(a -> b) -> c"),
            ("a U b U c", "(a U b) U c"),
            ("a -> b <-> c", "a -> (b <-> c)"),
        ],
    );
}

#[test]
fn a_mistake_names_its_cause_and_its_place() {
    assert_mistakes(&[
        ("G(a -> W b)", "W", "unknown operator `W`"),
        ("a and b", "and", "write `&&`"),
        ("F[3, 2] a", "[3, 2]", "empty interval"),
        ("F[<0] a", "[<0]", "empty interval"),
        ("Fn[1, 2](a, b)", "[1, 2]", "must start at 0"),
        ("F[<=2.5] a", "2.5", "no whole number of ticks"),
        ("F[<=2d] a", "2d", "unknown unit"),
        (
            "F[<=18446744073709551616] a",
            "18446744073709551616",
            "coarser tick",
        ),
        ("F[-1, 2] a", "-1", "cannot be negative"),
        ("G a && CS# && b", "CS#", "`\"CS#\"`"),
        ("G(a → b)", "→", "write `->`"),
        ("F[<=true] a", "true", "expected a number"),
        ("def hot = t > 3; 3 < hot", "hot", "expected a variable"),
        ("const N = 1; 3 < N", "N", "expected a variable"),
        ("property p = n > 3; const n = 1", "n", "already in use"),
        ("property p = G a\nG b", "G", "expected `property NAME"),
        ("def soon(t) = F[<=t] a; soon(b)", "b", "`b` is no number"),
        ("def f(x) = x.a; f(p && q)", "f(p && q)", "pass a name"),
        ("G \"open", "\"", "never closed"),
        ("property p = a\nproperty p = b", "p", "already in use"),
        (
            "def f(x) = x\nproperty p = f(a, b)",
            "f(a, b)",
            "takes 1 argument",
        ),
    ]);
}

/// Each row is a text, the part of it that is blamed, and a part of the message.
pub fn assert_mistakes(rows: &[(&str, &str, &str)]) {
    for &(text, place, cause) in rows {
        let error = resolve(text, Dialect::Mtl).expect_err(text);
        assert!(error.to_string().contains(cause), "{text}: {error}");
        assert_eq!(error.span.of(text), place, "{text}: {error}");
    }
}
