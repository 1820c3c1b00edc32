//! The largest inputs run on a test thread's small stack, and larger ones are refused.

use crate::resolve;
use mtl_core::reference::{self, Event, Trace};
use mtl_core::syntax::{Dialect, ErrorKind, MAX_COUNT, MAX_NESTING, MAX_SIZE};
use mtl_monitor::{DynMonitor, Options, Verdict};
use mtl_tests::atom_values;

/// What comes before and after the innermost atom, at each level.
const NESTINGS: [(&str, &str); 12] = [
    ("(", ")"),
    ("!", ""),
    ("F ", ""),
    ("O F[1, 2] ", ""),
    ("G F[>3] ", ""),
    ("a U ", ""),
    ("a -> ", ""),
    ("", " <-> X a"),
    ("", " S a"),
    ("Fn(0, 3](a, ", ")"),
    ("F b || !(", ")"),
    ("G(a -> X b && ", ")"),
];

fn nested((before, after): (&str, &str), levels: usize) -> String {
    format!("{}a{}", before.repeat(levels), after.repeat(levels))
}

fn assert_runs(text: &str, dialect: Dialect) {
    let requirement = resolve(text, dialect).unwrap();
    let automata = requirement.translate();
    let event = |time| Event {
        time,
        atoms: automata.atoms.iter().step_by(2).cloned().collect(),
    };
    let trace = Trace::finite((0..3).map(event).collect());
    let mut monitor = DynMonitor::new(&automata, Options::default()).unwrap();
    for event in &trace.events {
        monitor
            .step(event.time as u64, &atom_values(&automata, event))
            .unwrap();
    }
    let holds = monitor.finish().unwrap() == Verdict::Satisfied;
    assert_eq!(Ok(holds), reference::holds(&requirement.formula(), &trace));
}

#[test]
fn the_deepest_nesting_runs_and_a_deeper_one_is_refused() {
    for dialect in [Dialect::Mtl, Dialect::Mitl] {
        for nesting in NESTINGS {
            let accepted = |levels: &usize| resolve(&nested(nesting, *levels), dialect).is_ok();
            let deepest = (1..=MAX_NESTING).rfind(accepted).unwrap();
            assert!(deepest >= MAX_NESTING / 5, "{nesting:?}: {deepest}");
            assert_runs(&nested(nesting, deepest), dialect);
            let refusal = resolve(&nested(nesting, 20_000), dialect).unwrap_err();
            assert_eq!(refusal.kind, ErrorKind::TooDeep, "{nesting:?}");
        }
    }
}

#[test]
fn the_longest_lists_run_and_longer_ones_are_refused() {
    for (before, item, between, after) in [
        ("", "G(a# -> F b)", " && ", ""),
        ("", "F[<=#] a", " || ", ""),
        ("G(", "X[<=#] a", " || ", ")"),
        ("G(a -> ", "F[<=#] b", " && ", ")"),
        ("G Fn(", "a#", ", ", ")"),
        ("", "property p# = G a#", "\n", ""),
    ] {
        let list = |length| {
            let items: Vec<_> = (0..length)
                .map(|at| item.replace('#', &format!("{at}")))
                .collect();
            format!("{before}{}{after}", items.join(between))
        };
        assert_runs(&list(MAX_SIZE / 6), Dialect::Mtl);
        assert_eq!(
            resolve(&list(MAX_SIZE), Dialect::Mtl).unwrap_err().kind,
            ErrorKind::TooLarge
        );
    }
}

#[test]
fn definitions_cannot_multiply_past_the_limits() {
    for (body, expected) in [
        ("(# && #)", ErrorKind::TooLarge),
        ("F F F F F F F F #", ErrorKind::TooDeep),
    ] {
        let level = |at| {
            format!(
                "def d{} = {};",
                at + 1,
                body.replace('#', &format!("d{at}"))
            )
        };
        let spec: String = (0..100).map(level).collect();
        assert_eq!(
            resolve(&(spec + "d100"), Dialect::Mtl).unwrap_err().kind,
            expected
        );
    }
}

#[test]
fn shorthands_and_terms_cannot_multiply_past_the_limits() {
    let doubling = |n| format!("def f{}(x) = f{n}(x) + f{n}(x);", n + 1);
    let doubled = |times| (0..times).map(doubling).collect::<String>();
    let forall = "forall i in 0..1000: ";
    for (text, expected) in [
        (format!("{forall}{forall}{forall}a[i]"), ErrorKind::TooLarge),
        (format!("{forall}count(a[i]) > 900"), ErrorKind::TooLarge),
        (
            "count(count(count(a) > 99) > 99) > 99".into(),
            ErrorKind::TooLarge,
        ),
        (nested(("rose(", ")"), 40), ErrorKind::TooLarge),
        (nested(("changed(b && ", ")"), 40), ErrorKind::TooLarge),
        (nested(("(", " W b)"), 40), ErrorKind::TooLarge),
        (nested(("(", ")"), 20_000) + " > 1", ErrorKind::TooDeep),
        (nested(("-", ""), 20_000) + " > 1", ErrorKind::TooDeep),
        (nested(("", " + a"), 20_000) + " > 1", ErrorKind::TooDeep),
        (nested(("c[", "]"), 20_000), ErrorKind::TooDeep),
        (nested(("b == (", ")"), 20_000), ErrorKind::TooDeep),
        (
            format!("def f0(x) = x * 2;{} f9(a) > 1", doubled(9)),
            ErrorKind::TermTooLarge,
        ),
        (
            format!("def f0(x) = x * 2;{} a", doubled(60)),
            ErrorKind::TooLarge,
        ),
        (
            format!("def f(x) = x * x; {} > 1", nested(("f(", ")"), 10)),
            ErrorKind::TermTooLarge,
        ),
    ] {
        assert_eq!(
            resolve(&text, Dialect::Mtl).unwrap_err().kind,
            expected,
            "{text:.60}"
        );
    }
    assert_runs(&format!("G count[<=2](a) <= {MAX_COUNT}"), Dialect::Mtl);
    assert_runs(
        &(nested(("abs(", ")"), MAX_NESTING - 5) + " > 1"),
        Dialect::Mtl,
    );
}

#[test]
fn the_parser_needs_little_of_its_callers_stack() {
    let refuse_all = || {
        for nesting in [("b == (", ")"), ("count(", ") > 1"), ("changed(", ")")] {
            let refusal = resolve(&nested(nesting, 300), Dialect::Mtl).unwrap_err();
            assert_eq!(refusal.kind, ErrorKind::TooDeep);
        }
    };
    let small = std::thread::Builder::new().stack_size(1 << 20);
    small.spawn(refuse_all).unwrap().join().unwrap();
}
