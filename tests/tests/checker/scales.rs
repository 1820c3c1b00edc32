//! A fast cycle beside a slow bound: what it costs, and how its witness is held and shown.

use crate::parse;
use mtl_core::check::{self, Claim, Conformance, Options, Satisfiability, Witness};
use mtl_core::model::Model;
use mtl_core::reference::{self, Fold, Trace};
use mtl_tests::{Formulas, Rng, Traces, seeded};

const BEAT: &str = "hb && G*(hb -> !hb U[9, 11] hb)";

fn folded() -> Options {
    let mut options = Options::default();
    options.folded = true;
    options
}

fn witness(text: &str, options: &Options) -> Witness {
    match check::sat(&Claim::from(&parse(text)), options)
        .unwrap()
        .verdict
    {
        Satisfiability::Sat(witness) => witness,
        verdict => panic!("{text}: {verdict:?}"),
    }
}

#[test]
fn a_year_takes_no_more_states_than_a_minute() {
    let cases = [
        (true, "F[W, W0] (ack && hb)"),
        (true, "F[=W] ack"),
        (true, "G* F (ack && hb) && G*(ack -> G[<=W] !ack)"),
        (true, "F(ack && hb && H[<=W] !req && O req)"),
        (
            true,
            "s && G*(s -> hb && !s U[990, 1010] s) && F[>=W] (s && ack)",
        ),
        (false, "G[>=W] !hb"),
        (false, "F(sleep && G[W, W0] !hb)"),
        (false, "F[W, W0] ack && G*(ack -> hb && O[<=5] hb)"),
    ];
    for (satisfiable, slow) in cases {
        let states = [60_000_u64, 31_536_000_000].map(|wait| {
            let text = format!("{BEAT} && {}", slow.replace('W', &wait.to_string()));
            let outcome = check::sat(&Claim::from(&parse(&text)), &folded()).unwrap();
            match outcome.verdict {
                Satisfiability::Sat(it) => {
                    assert!(satisfiable && it.events.len() < 2_000, "{text}")
                }
                Satisfiability::Unsat => assert!(!satisfiable, "{text}"),
                Satisfiability::Unknown(cause) => panic!("{text}: {cause}"),
            }
            outcome.statistics.stored_states
        });
        assert!(states[1] <= 2 * states[0] + 100, "{slow}: {states:?}");
    }
}

/// A small state machine beside a heartbeat. Alone it meets `H` and `G` by having no events.
#[test]
fn a_heartbeat_fills_the_windows_of_other_properties() {
    let machine = "idle && G*(idle -> !armed) && G*(fire && Y !fire -> H[<=60000] armed)";
    let cases = [
        (true, "F(fire && Y !fire)"),
        (
            true,
            "F G[<=3600000] armed && G*(armed -> !idle) && G* F idle",
        ),
        (
            false,
            "F(fire && Y !fire) && G*(armed -> F[<=30000] !armed)",
        ),
        (true, "F(fire && Y !fire) && G*(armed -> F[<=59995] !armed)"),
    ];
    for (satisfiable, more) in cases {
        let text = format!("{BEAT} && {machine} && {more}");
        let outcome = check::sat(&Claim::from(&parse(&text)), &folded()).unwrap();
        match outcome.verdict {
            Satisfiability::Sat(_) => assert!(satisfiable, "{text}"),
            Satisfiability::Unsat => assert!(!satisfiable, "{text}"),
            Satisfiability::Unknown(cause) => panic!("{text}: {cause}"),
        }
    }
}

#[test]
fn a_window_between_two_samples_is_empty_at_any_distance() {
    let text = "G* X[=10] true && F a && G*(a -> F[3600002, 3600007] b)";
    let outcome = check::sat(&Claim::from(&parse(text)), &Options::default()).unwrap();
    assert!(matches!(outcome.verdict, Satisfiability::Unsat));
    assert!(outcome.statistics.stored_states < 100);
}

#[test]
fn a_model_s_fast_cycle_is_accelerated_too() {
    let text = "system:s\nevent:beat\nevent:done\nclock:1:x\nclock:1:y\nprocess:P\n\
                location:P:a{initial: : invariant: x<=10}\nlocation:P:b{}\n\
                edge:P:a:a:beat{provided: x>=9 : do: x=0}\n\
                edge:P:a:b:done{provided: y>=100000}\nedge:P:b:b:beat\n";
    let model = Model::from_tck(text).unwrap();
    let ask = |text| check::check(&Claim::from(&parse(text)), &model, &Options::default()).unwrap();
    let (holds, violated) = (ask("G*[<=99000] !done"), ask("G* !done"));
    assert!(matches!(holds.verdict, Conformance::Holds));
    assert!(matches!(&violated.verdict, Conformance::Violated(it) if it.events.len() >= 10_000));
    assert!(holds.statistics.stored_states + violated.statistics.stored_states < 200);
}

#[test]
fn a_witness_lists_every_event_and_shows_its_repeats_once() {
    let text = format!("{BEAT} && F[=100000] (ack && hb)");
    let full = witness(&text, &Options::default());
    assert!(!full.is_folded() && full.events.len() > 100_000 / 11);
    assert_eq!(reference::holds(&parse(&text), &full.trace()), Ok(true));
    let short = witness(&text, &folded());
    assert_eq!(short.spelled_out(usize::MAX).as_ref(), Some(&full));
    for shown in [full.to_string(), short.to_string()] {
        assert!(
            shown.lines().count() < 20 && shown.contains(" times, every 10:\n    at "),
            "{shown}"
        );
    }
}

#[test]
fn a_witness_too_long_to_list_is_unknown() {
    let claim = Claim::from(&parse(&format!("{BEAT} && F[=1000000000000] (ack && hb)")));
    let verdict = check::sat(&claim, &Options::default()).unwrap().verdict;
    assert!(matches!(verdict, Satisfiability::Unknown(it) if it.to_string().contains("too many")));
}

/// Makes folds of some of a trace's events, and returns the trace that they stand for.
fn fold_at_random(rng: &mut Rng, trace: &mut Trace, folds: &mut Vec<Fold>) -> Trace {
    let (mut whole, mut next) = (trace.clone(), 0);
    whole.events.clear();
    while next < trace.events.len() {
        let stem = trace.repeat.map(|it| it.from).filter(|&from| from > next);
        let end = stem
            .unwrap_or(trace.events.len())
            .min(next + rng.usize(1..=3));
        let span = trace.events[end - 1].time - trace.events[next].time;
        let (laps, period) = (
            if rng.bool() { rng.u64(2..40) } else { 1 },
            (span + rng.u128(..3)).max(1),
        );
        if let Some(repeat) = whole
            .repeat
            .as_mut()
            .filter(|_| trace.repeat.unwrap().from == next)
        {
            repeat.from = whole.events.len();
        }
        for lap in 0..u128::from(laps) {
            whole.events.extend_from_slice(&trace.events[next..end]);
            let added = whole.events.iter_mut().rev().take(end - next);
            added.for_each(|it| it.time += lap * period);
        }
        let added = u128::from(laps - 1) * period;
        trace.events[end..]
            .iter_mut()
            .for_each(|it| it.time += added);
        for repeat in [&mut trace.repeat, &mut whole.repeat].into_iter().flatten() {
            repeat.period += if stem.is_none() { added } else { 0 };
        }
        let (from, events) = (next, end - next);
        folds.extend((laps > 1).then_some(Fold {
            from,
            events,
            laps,
            period,
        }));
        next = end;
    }
    whole
}

#[test]
fn folds_mean_their_laps_to_the_reference_evaluator() {
    seeded(1500, |rng| {
        let traces = Traces {
            max_events: 8,
            ..Traces::default()
        };
        let mut trace = if rng.bool() {
            traces.finite(rng)
        } else {
            traces.lasso(rng)
        };
        let mut folds = Vec::new();
        let whole = fold_at_random(rng, &mut trace, &mut folds);
        let formulas = Formulas {
            max_bound: [5, 40, 150][rng.usize(..3)],
            ..Formulas::default()
        };
        // Each of these reads the formula at other events.
        let (formula, time) = (formulas.sample(rng), rng.u64(..120));
        for outer in [
            "G*",
            "F*",
            "G F",
            &format!("G*[={time}]"),
            &format!("G[{time}, {}]", time + 9),
        ] {
            let formula = parse(&format!("{outer} ({formula})"));
            let folded = reference::holds_folded(&formula, &trace, &folds);
            assert_eq!(
                folded,
                reference::holds(&formula, &whole),
                "{formula} {trace:?} {folds:?}"
            );
        }
    });
}
