//! Replay accepts the runs of a model, and nothing near them.

use crate::assert_mentions;
use crate::networks::{Features, Pace};
use mtl_core::model::{Error, Model, Run};
use mtl_core::reference::Loop;
use mtl_monitor::check::{Checker, Conformance};
use mtl_tests::seeded;

/// Replays a process that goes from `a` to `b` and back, with times in halves.
fn replay(invariant: &str, guard: &str, times: &[u128], period: Option<u128>) -> Result<(), Error> {
    let model = Model::builder()
        .declare("clock x, total;")
        .process("P", |p| {
            p.edge("a", "b").update("x = 0");
            p.location("b").invariant(invariant);
            p.edge("b", "a").guard(guard);
        })
        .build()?;
    let network = model.network();
    let start = network.initial_states()?.remove(0);
    let there = network.transitions(&start)?.remove(0);
    let back = network.transitions(&there.target.clone()?)?.remove(0);
    network.replay(&Run {
        start: &start,
        steps: times
            .iter()
            .copied()
            .zip([&there, &back].into_iter().cycle())
            .collect(),
        denominator: 2,
        repeat: period.map(|period| Loop { from: 0, period }),
    })
}

#[test]
fn finite_runs_keep_to_guards_and_invariants() {
    let run = |times: &[u128]| replay("x <= 2", "x > 1", times, None);
    assert_eq!(run(&[1, 4, 9, 13]), Ok(()));
    assert_mentions(
        run(&[1, 3]).unwrap_err(),
        "at event 1, the edges are not enabled",
    );
    assert_mentions(
        run(&[1, 6]).unwrap_err(),
        "at event 1, the wait breaks an invariant",
    );
    assert_mentions(run(&[1, 4, 3]).unwrap_err(), "at event 2, time goes back");
}

#[test]
fn a_lasso_must_be_possible_in_every_lap() {
    let lasso = |invariant, guard, period| replay(invariant, guard, &[0, 3], Some(period));
    assert_eq!(lasso("x <= 2", "x > 1 && total > 1", 3), Ok(()));
    assert_mentions(lasso("", "", 2).unwrap_err(), "time goes back");
    assert_mentions(lasso("", "", 0).unwrap_err(), "takes no time");
    assert_mentions(
        lasso("", "total < 1000000", 4).unwrap_err(),
        "in some later lap",
    );
    assert_mentions(
        lasso("total - x <= 1000000", "", 4).unwrap_err(),
        "in some later lap",
    );
}

#[test]
fn no_time_passes_in_an_urgent_location() {
    let model = Model::builder()
        .process("P", |p| {
            p.edge("a", "b");
            p.location("a").urgent().accepting();
        })
        .build()
        .unwrap();
    let network = model.network();
    let start = &network.initial_states().unwrap()[0];
    let step = &network.transitions(start).unwrap()[0];
    let run = |steps| Run {
        start,
        steps,
        denominator: 1,
        repeat: None,
    };
    assert_eq!(network.replay(&run(vec![(0, step)])), Ok(()));
    assert!(!network.accepts(&run(vec![(0, step)])));
    assert_mentions(network.replay(&run(vec![(1, step)])).unwrap_err(), "urgent");
    assert_mentions(
        network
            .replay(&run(vec![(0, step), (0, step)]))
            .unwrap_err(),
        "not enabled",
    );
}

/// The checker searches the encoded clocks, and gives an error if replay refuses what it found.
#[test]
fn runs_found_in_dense_time_are_runs_of_the_model_as_written() {
    let mut replayed = 0;
    seeded(300, |rng| {
        let (channels, diagonals) = (rng.bool(), rng.bool());
        let features = Features {
            channels,
            diagonals,
            copies: !diagonals,
            priorities: channels && rng.bool(),
            strict_bounds: true,
            optional_guards: true,
        };
        let text = features.sample(rng).text(Pace::default());
        let read = if channels {
            Model::from_uppaal
        } else {
            Model::from_tck
        };
        let model = read(&text).unwrap();
        for (checker, formula) in [
            (Checker::finite(), "G !(P0.c && P1.c)"),
            (Checker::infinite(), "F G !P0.b"),
        ] {
            let outcome = checker.allow_vacuity().check(formula, &model);
            match outcome
                .unwrap_or_else(|error| panic!("{error}\n{text}"))
                .verdict
            {
                Conformance::Holds => {}
                Conformance::Violated(_) => replayed += 1,
                Conformance::Unknown(cause) => panic!("{cause}\n{text}"),
            }
        }
    });
    assert!(replayed > 0);
}
