//! Each shortcut against the search without it. The checker replays every witness, so an error or
//! an answer that differs is the fault that these look for.

use crate::{BOTH, parse, patient, sat};
use mtl_core::check::{Options, Satisfiability, Shortcuts, Words};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::{Interval, Limit};
use mtl_tests::{Formulas, Rng, seeded};

/// `Some(true)` for `sat`.
fn answer(formula: &Formula, words: Words, shortcuts: Shortcuts) -> Option<bool> {
    let mut options: Options = patient(words);
    options.shortcuts = shortcuts;
    match sat(formula, &options) {
        Satisfiability::Sat(_) => Some(true),
        Satisfiability::Unsat => Some(false),
        Satisfiability::Unknown(_) => None,
    }
}

/// Compares answers on seeded formulas. Of those that the plain search calls `sat` and `unsat`,
/// the shortcuts must settle at least these percentages.
fn compare(
    cases: u64,
    shortcuts: Shortcuts,
    least_settled: [usize; 2],
    sample: impl Fn(&mut Rng) -> Formula,
) {
    let (mut known, mut settled) = ([0; 2], [0; 2]);
    seeded(cases, |rng| {
        let (formula, words) = (sample(rng), BOTH[rng.usize(..2)]);
        let Some(plain) = answer(&formula, words, Shortcuts::NONE) else {
            return;
        };
        // Unrolling alone can only time out on these, which is slow and shows little.
        if !plain && least_settled[1] == 0 && rng.u8(..8) > 0 {
            return;
        }
        let short = answer(&formula, words, shortcuts);
        assert_ne!(short, Some(!plain), "{words:?}: {formula}");
        known[usize::from(!plain)] += 1;
        settled[usize::from(!plain)] += usize::from(short.is_some());
    });
    println!("settled {settled:?} of {known:?}");
    for at in 0..2 {
        assert!(100 * (settled[at] + 1) > least_settled[at] * known[at]);
    }
}

fn always(formula: Formula) -> Formula {
    Formula::temporal(Operator::Globally, true, Interval::ANY, vec![formula])
}

fn sometime(formula: Formula) -> Formula {
    Formula::temporal(Operator::Eventually, true, Interval::ANY, vec![formula])
}

/// A conjunction of a few formulas, some of them under `G`, `F` or both.
fn spec(rng: &mut Rng, mut property: impl FnMut(&mut Rng) -> Formula) -> Formula {
    let properties = (0..rng.usize(2..=4)).map(|_| match (rng.u8(..6), property(rng)) {
        (0 | 1, body) => always(body),
        (2, body) => sometime(body),
        (3, body) => sometime(always(body)),
        (4, body) => always(sometime(body)),
        (_, body) => body,
    });
    Formula::And(properties.collect())
}

/// The formula with another interval in place of each.
fn retimed(formula: &Formula, change: &impl Fn(Interval) -> Interval) -> Formula {
    let mut operands = formula.operands().into_iter().map(|it| retimed(it, change));
    let mut next = || Box::new(operands.next().unwrap());
    match formula {
        Formula::Constant(_) | Formula::Atom(_) => formula.clone(),
        Formula::Not(_) => Formula::Not(next()),
        Formula::Implies(..) => Formula::Implies(next(), next()),
        Formula::Iff(..) => Formula::Iff(next(), next()),
        Formula::And(_) => Formula::And(operands.collect()),
        Formula::Or(_) => Formula::Or(operands.collect()),
        Formula::Temporal(it) => Formula::temporal(
            it.operator,
            it.starred,
            change(it.interval),
            operands.collect(),
        ),
    }
}

fn timed(rng: &mut Rng) -> Formula {
    let formulas = Formulas {
        depth: 2,
        punctual: rng.u8(..4) == 0,
        ..Formulas::default()
    };
    spec(rng, |rng| formulas.sample(rng))
}

fn untimed(rng: &mut Rng) -> Formula {
    let formulas = Formulas::default();
    spec(rng, |rng| {
        retimed(&formulas.sample(rng), &|_| Interval::ANY)
    })
}

const SOLVER_ALONE: Shortcuts = Shortcuts {
    plain_search: false,
    ..Shortcuts::NONE
};

#[test]
fn simplification_changes_no_answer() {
    let shortcuts = Shortcuts {
        simplification: true,
        ..Shortcuts::NONE
    };
    compare(300, shortcuts, [95, 95], untimed);
    compare(50, shortcuts, [95, 95], timed);
    // Samples at a fixed rate.
    compare(100, shortcuts, [95, 95], |rng| {
        let sampled = parse(&format!("G* X[={}] true", rng.u8(2..=3)));
        Formula::And(vec![sampled, timed(rng)])
    });
    // Many things that each come to hold for good.
    compare(40, shortcuts, [95, 95], |rng| {
        let settles = |_| {
            let eventually = ["F", "F*", "F[<=2]", "F*[1, 3]", "r U"][rng.usize(..5)];
            let state = ["p", "q", "(p || !q)", "(q <-> r)", "!r", "X p"][rng.usize(..6)];
            parse(&format!("{eventually} G* {state}"))
        };
        Formula::And((0..7).map(settles).collect())
    });
}

#[test]
fn the_tour_decides_untimed_formulas_and_refutes_only_what_is_unsat() {
    let shortcuts = Shortcuts {
        tour: true,
        ..SOLVER_ALONE
    };
    compare(300, shortcuts, [99, 99], untimed);
    compare(150, shortcuts, [0, 20], timed);
}

#[test]
fn unrolling_finds_most_witnesses_and_no_false_one() {
    let shortcuts = Shortcuts {
        unrolling: true,
        ..SOLVER_ALONE
    };
    compare(100, shortcuts, [99, 0], untimed);
    compare(150, shortcuts, [90, 0], timed);
}

#[test]
fn the_solver_knows_how_comparisons_go_together() {
    let shortcuts = Shortcuts {
        tour: true,
        unrolling: true,
        ..SOLVER_ALONE
    };
    let ask = |text| answer(&parse(text), Words::Infinite, shortcuts);
    assert_eq!(ask("G*(t > 90 -> X t < 80) && G* F* t > 95"), Some(true));
    assert_eq!(
        ask("G*(t > 90 -> X t > 95) && t == 92 && F t < 80"),
        Some(false)
    );
}

/// With no plain search of the whole, only the parts can answer.
#[test]
fn parts_change_no_answer() {
    let shortcuts = Shortcuts {
        parts: true,
        ..Shortcuts::NONE
    };
    // So many choices that the plain search does not finish in its first turn.
    let ballast = parse(
        &["a", "b", "c", "d", "e", "f"]
            .map(|it| format!("G* F[1, 3] {it}"))
            .join(" && "),
    );
    seeded(25, |rng| {
        let (formula, words) = (timed(rng), Words::Infinite);
        let plain = answer(&formula, words, Shortcuts::NONE);
        let both = Formula::And(
            [formula.conjuncts(), ballast.conjuncts()]
                .concat()
                .into_iter()
                .cloned()
                .collect(),
        );
        // The ballast may rule a trace out, but cannot allow one.
        if plain == Some(false) {
            assert_ne!(answer(&both, words, shortcuts), Some(true), "{formula}");
        }
        let dense = Formula::And(vec![formula.clone(), parse("G* F[1, 3] true")]);
        if answer(&dense, words, Shortcuts::NONE) == Some(true) {
            assert_ne!(answer(&both, words, shortcuts), Some(false), "{formula}");
        }
    });
}

#[test]
fn a_heartbeat_refutes_only_what_is_unsat() {
    let shortcuts = Shortcuts {
        parts: true,
        ..Shortcuts::NONE
    };
    let ballast = ["a", "b", "c", "d", "e", "f"].map(|it| format!("G* F[1, 9] {it}"));
    let mut refuted = 0;
    seeded(60, |rng| {
        let (pause, window, limit) = (rng.u8(1..=3), rng.u8(3..=8), rng.u8(1..=8));
        let end = ["<", "<="][rng.usize(..2)];
        let held = match rng.u8(..4) {
            0 => format!("H[{end}{window}] p"),
            1 => format!("!O[{end}{window}] !p"),
            2 => format!("G[{end}{window}] p"),
            _ => format!("!F*[{end}{window}] !p"),
        };
        let text = format!(
            "G* F[<={pause}] hb && !p && F q && G*(q -> {held}) && G*(p -> F[<={limit}] !p)"
        );
        // The ballast can be met on the heartbeat's events, and keeps the plain search busy.
        let plain = answer(&parse(&text), Words::Infinite, Shortcuts::NONE);
        let both = parse(&format!("{text} && {}", ballast.join(" && ")));
        let short = answer(&both, Words::Infinite, shortcuts);
        assert!(plain.zip(short).is_none_or(|(a, b)| a == b), "{text}");
        refuted += usize::from(short == Some(false));
    });
    assert!(refuted >= 3, "{refuted}");
}

#[test]
fn acceleration_changes_no_answer() {
    const BEATS: [&str; 6] = [
        "p && G*(p -> !p U[2, 3] p)",
        "G* X[=2] true",
        "p && G*(p -> F[<=3] p)",
        "G*(p -> G[<=2] !p) && G* F[<=3] (p || q)",
        "p && G*(p -> X[=1](!p && X[1, 2] p))",
        "G*(Y true -> Y[1, 2] true)",
    ];
    let shortcuts = Shortcuts {
        acceleration: true,
        ..Shortcuts::NONE
    };
    let formulas = Formulas {
        depth: 1,
        max_bound: 3,
        punctual: false,
        ..Formulas::default()
    };
    compare(40, shortcuts, [90, 90], |rng| {
        let (scale, beat) = (rng.u64(192..200), parse(BEATS[rng.usize(..BEATS.len())]));
        let wider = |it: Limit| Limit {
            bound: it.bound * scale,
            ..it
        };
        let slow = retimed(&spec(rng, |rng| formulas.sample(rng)), &|it| Interval {
            low: wider(it.low),
            high: it.high.map(wider),
        });
        let wait = format!("F[{}, {}] r", scale, scale + rng.u64(..4));
        Formula::And(vec![beat, slow, parse(&wait)])
    });
}
