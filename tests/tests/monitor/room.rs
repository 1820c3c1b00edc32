//! Never wrong for lack of room.

use crate::drive::{drive, requirement, scale, verdict};
use mtl_core::plan::Plan;
use mtl_core::reference::Trace;
use mtl_monitor::{Error, Monitor, Options, Verdict, mtl};
use mtl_tests::{Formulas, Rng, Traces, seeded};

#[test]
fn a_tiny_capacity_gives_the_right_verdict_or_overflow() {
    let mut overflows = 0;
    seeded(3000, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, trace) = (requirement(rng, &formulas), traces.finite(rng));
        let (expected, options) = (
            verdict(&formula, &trace),
            Options::default().capacity(rng.usize(1..4)),
        );
        let mut overflowed = false;
        drive(rng, &formula, options, &trace, |_, moment| {
            overflowed |= moment.answer.is_err();
            let finished = moment.monitor.clone().finish();
            if overflowed {
                assert_eq!([moment.answer, finished], [Err(Error::Overflow); 2]);
            } else if !moment.events.is_empty() {
                let ended = verdict(&formula, &Trace::finite(moment.events.to_vec()));
                assert!(
                    [Ok(Verdict::Pending), Ok(expected)].contains(&moment.answer),
                    "{formula}"
                );
                assert!(
                    [Ok(ended), Err(Error::Overflow)].contains(&finished),
                    "{formula}"
                );
            }
        });
        overflows += u32::from(overflowed);
    });
    assert!(overflows > 0);
}

#[test]
fn a_monitor_that_says_it_cannot_overflow_does_not() {
    seeded(2500, |rng| {
        let max_bound = [6, 90, 300][rng.usize(..3)];
        let formula = requirement(
            rng,
            &Formulas {
                max_bound,
                ..Formulas::default()
            },
        );
        let min_gap = rng.u64(..=max_bound / 6);
        let options = Options::default()
            .min_gap(min_gap)
            .capacity(rng.usize(1..400));
        if Plan::new(&mtl_core::translate(&formula), options).can_overflow() {
            return;
        }
        let max_gap = (min_gap + rng.u64(..=max_bound / 4)).into();
        let trace = Traces {
            min_gap: min_gap.into(),
            max_gap,
            max_events: 200,
            ..Traces::default()
        }
        .finite(rng);
        drive(rng, &formula, options, &trace, |_, moment| {
            assert!(
                moment.answer.is_ok(),
                "{formula} with {options:?} on {:?}",
                moment.events
            );
        });
    });
}

fn a_million_events<M: Monitor>(mut monitor: M) {
    assert!(!M::CAN_OVERFLOW || M::FORMULA.contains("F[<=3]"));
    let (mut rng, mut time) = (Rng::with_seed(7), 0);
    for _ in 0..1000 {
        let odds = [rng.u8(..=8), rng.u8(..=8)];
        for _ in 0..1000 {
            time += rng.u64(..4);
            assert!(
                monitor
                    .step_atoms(time, |atom| rng.u8(..8) < odds[atom])
                    .is_ok()
            );
        }
    }
    assert!(monitor.finish().is_ok());
}

#[test]
fn unbounded_and_wide_operators_run_for_ever_with_default_options() {
    a_million_events(mtl!(G(a -> F b)));
    a_million_events(mtl!(G(a -> F(b && F a))));
    a_million_events(mtl!(G(a -> F[<=3](a && F b))));
    a_million_events(mtl!(G(b -> O[100, 400000] a)));
}

#[test]
fn overflow_stays_until_reset() {
    let mut monitor = mtl!(G(a -> F[=1000] b), capacity = 2);
    assert!(monitor.can_overflow());
    let answers = [0, 1, 2].map(|time| monitor.step(time, |e| e.a = true));
    assert_eq!(
        answers,
        [
            Ok(Verdict::Pending),
            Ok(Verdict::Pending),
            Err(Error::Overflow)
        ]
    );
    let later = [
        monitor.step(0, |_| ()),
        monitor.advance(9),
        monitor.finish(),
        monitor.verdict(),
    ];
    assert_eq!(later, [Err(Error::Overflow); 4]);
    monitor.reset();
    assert_eq!(monitor.step(0, |e| e.a = true), Ok(Verdict::Pending));
}

#[test]
fn min_gap_proves_the_room() {
    let mut monitor = mtl!(G(a -> F[=1s] b), tick = 1ms, min_gap = 10ms);
    assert!(!monitor.can_overflow());
    for time in (0..5000).step_by(10) {
        assert_eq!(
            monitor.step(time, |e| (e.a, e.b) = (true, true)),
            Ok(Verdict::Pending)
        );
    }
}
