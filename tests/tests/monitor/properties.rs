//! Each property has its own status, and none hides or blinds another.

use crate::drive::{requirement, scale};
use mtl_core::syntax::Requirement;
use mtl_monitor::Verdict::{Pending, Satisfied, Violated};
use mtl_monitor::any::AnyMonitor;
use mtl_monitor::properties::{Properties, Property, PropertyOf};
use mtl_monitor::table::Automata;
use mtl_monitor::{DynMonitor, Error, Monitor, Options, mtl};
use mtl_tests::{own, seeded};
use serde_json::Value;

mtl! {
    struct Breaker = "property trip = G(oc -> F[<=5ms] open); property lamp = G(oc -> F[<=5ms] led)",
        tick = 1ms;
    struct Lone = G(a -> F[=500] b), capacity = 3;
    struct Sharing = "def asked = O[=900] a; property one = G(b -> asked);
        property two = G(c -> asked || Y b); property three = G(b -> F[<=300] c)", capacity = 3;
    struct Mixed = G(a -> F[=500] b) && G(b -> O[=700] c || Y a) && G(a S c) && F[<=900] (b && Y a)
        && G(c -> F[<=200] G[<=90] a), capacity = 3;
}

fn failed(monitor: &mut dyn AnyMonitor) -> Vec<usize> {
    std::iter::from_fn(|| monitor.take_failed_conjunct()).collect()
}

#[test]
fn two_deadlines_missed_in_one_call_are_both_named() {
    type Fault = PropertyOf<Breaker>;
    let mut breaker = Breaker::new();
    breaker.step(0, |e| e.oc = true).unwrap();
    assert_eq!(breaker.take_failed(), None);
    breaker.advance(6).unwrap();
    assert_eq!(breaker.take_failed(), Some(Fault::Trip));
    // What has been taken, and what has not, is saved with the rest.
    let saved = serde_json::to_value(&breaker).unwrap();
    let mut breaker: Breaker = serde_json::from_value(saved).unwrap();
    assert_eq!(breaker.take_failed().map(Property::name), Some("lamp"));
    assert_eq!(breaker.take_failed(), None);

    breaker.step(10, |e| e.oc = true).unwrap();
    breaker.step(11, |e| e.led = true).unwrap();
    breaker.advance(20).unwrap();
    assert_eq!(failed(&mut breaker), [0]);
    assert_eq!(breaker.status(Fault::Lamp), Ok(Violated));

    breaker.reset_property(Fault::Trip).unwrap();
    assert_eq!(breaker.verdict(), Ok(Violated));
    breaker.reset_property(Fault::Lamp).unwrap();
    assert_eq!((breaker.verdict(), breaker.violations()), (Ok(Pending), 3));
    assert_eq!(breaker.advance(19), Err(Error::TimeWentBack));
    assert_eq!(breaker.finish(), Ok(Pending));
    assert_eq!(breaker.reset_property(Fault::Trip), Err(Error::Finished));
}

#[test]
fn a_status_takes_at_most_four_bytes_and_none_for_a_lone_property() {
    let one = size_of_val(&mtl!(G(a -> F[<=5] b)));
    assert_eq!(one, 48);
    assert!(size_of::<Breaker>() <= one + 12 + 2 * 4);
    // These properties have no state but their status.
    let sizes = [
        size_of_val(&mtl!(G a)),
        size_of_val(&mtl!(G a && G b)),
        size_of_val(&mtl!(G a && G b && G c)),
        size_of_val(&mtl!(G a && G b && G c && G d && G e && G f && G g && G h && G i)),
    ];
    for (size, further) in sizes.into_iter().zip([0, 1, 2, 8]) {
        assert!(size <= sizes[0] + 4 * further, "{sizes:?}");
    }
}

/// The properties have no atom in common, so they share nothing, and each must answer just as a
/// monitor of its own does.
#[test]
fn each_property_answers_as_if_it_were_alone() {
    const ATOMS: [&[&str]; 3] = [&["p", "q"], &["r", "s"], &["t", "u"]];
    let mut went_on_beside_a_blind_one = 0;
    seeded(500, |rng| {
        let (mut formulas, traces) = scale(rng);
        let options = Options::default().capacity(rng.usize(1..4));
        let monitor = |conjuncts: &[_]| {
            let mut all = Requirement::from(&"p".parse().unwrap());
            all.conjuncts = conjuncts.to_vec();
            DynMonitor::new(&all.translate(), options).unwrap()
        };
        let conjuncts = ATOMS.map(|atoms| {
            formulas.atoms = atoms;
            let text = requirement(rng, &formulas).to_string();
            let text = text.replace('p', atoms[0]).replace("true", atoms[1]);
            (
                text.clone(),
                text.replace("false", atoms[0]).parse().unwrap(),
            )
        });
        let mut together = monitor(&conjuncts);
        let mut alone = conjuncts.clone().map(|it| monitor(&[it]));
        let mut time = 0;
        for calls_left in (0..40).rev() {
            time += rng.u64(..=traces.max_gap as u64);
            let (call, bits, reset) = (rng.u8(..4), rng.u32(..), rng.usize(..20));
            let make_call = |monitor: &mut DynMonitor| match call {
                _ if calls_left == 0 => monitor.finish(),
                0 => monitor.advance(time),
                _ => monitor
                    .step_by_name(time, &mut |it| bits >> (it.name.as_bytes()[0] % 32) & 1 > 0),
            };
            if reset < alone.len() {
                together.reset_conjunct(reset).unwrap();
                alone[reset].reset();
            }
            let answer = make_call(&mut together);
            let answers = alone.each_mut().map(make_call);
            let statuses = [0, 1, 2].map(|at| together.conjunct_status(at).unwrap());
            assert_eq!(statuses, answers, "{conjuncts:?}");
            let worst = [
                Err(Error::Overflow),
                Ok(Violated),
                Ok(Pending),
                Ok(Satisfied),
            ];
            assert_eq!(
                Some(answer),
                worst.into_iter().find(|it| answers.contains(it))
            );
            let deadlines = alone.iter().filter_map(DynMonitor::next_deadline);
            assert_eq!(together.next_deadline(), deadlines.min());
            let newly = Vec::from_iter((0..3).filter(|&at| !failed(&mut alone[at]).is_empty()));
            assert_eq!(failed(&mut together), newly);
            went_on_beside_a_blind_one += usize::from(answer.is_err() && !newly.is_empty());
        }
    });
    assert!(went_on_beside_a_blind_one > 0);
}

#[test]
fn a_full_shared_queue_blinds_its_readers_and_no_other() {
    type Part = PropertyOf<Sharing>;
    let mut monitor = Sharing::new();
    let statuses = |monitor: &Sharing| [0, 1, 2].map(|at| monitor.status(Part::ALL[at]));
    for time in [0, 10, 20, 30] {
        _ = monitor.step(time, |e| e.a = true);
    }
    let blind = Err(Error::Overflow);
    assert_eq!(monitor.step(40, |e| e.b = true), blind);
    assert_eq!(statuses(&monitor), [blind, blind, Ok(Pending)]);
    assert_eq!(monitor.next_deadline(), Some(341));

    monitor.reset_property(Part::One).unwrap();
    assert_eq!(monitor.step(50, |e| (e.a, e.c) = (true, true)), blind);
    // `one` is at work again, so the `a` that it has seen is kept.
    monitor.reset_property(Part::Two).unwrap();
    assert_eq!(monitor.step(950, |e| e.c = true), Ok(Pending));
    assert_eq!(monitor.step(951, |e| e.c = true), Ok(Violated));
    assert_eq!(statuses(&monitor), [Ok(Pending), Ok(Violated), Ok(Pending)]);
}

#[test]
fn the_macro_and_the_heap_answer_alike() {
    fn compare<M: Properties + 'static>() {
        let automata = Automata::from(M::TABLES);
        let growable = DynMonitor::new(&automata, Options::default().capacity(3)).unwrap();
        seeded(100, |rng| {
            let mut both: [Box<dyn AnyMonitor>; 2] =
                [Box::new(M::default()), Box::new(growable.clone())];
            let mut time = 0;
            for calls_left in (0..60).rev() {
                time += rng.u64(..150);
                let (bits, reset, look) = (rng.u8(..), rng.usize(..30), rng.bool());
                let [fixed, growable] = both.each_mut().map(|monitor| {
                    monitor.reset_conjunct(reset).unwrap();
                    let answer = match calls_left {
                        0 => monitor.finish(),
                        _ => monitor.step_by_name(time, &mut |it| {
                            bits >> (it.name.as_bytes()[0] % 8) & 1 > 0
                        }),
                    };
                    let statuses = Vec::from_iter((0..6).map(|at| monitor.conjunct_status(at)));
                    let news = (
                        monitor.next_deadline(),
                        monitor.violation(),
                        monitor.violations(),
                    );
                    (answer, statuses, news, look.then(|| failed(&mut **monitor)))
                });
                assert_eq!(fixed, growable, "{}", M::FORMULA);
            }
        });
    }
    compare::<Lone>();
    compare::<Sharing>();
    compare::<Mixed>();
}

/// Format 1 names only the latest violation, so a status may be unknown, but never wrong.
#[test]
fn statuses_from_format_1_claim_no_more_than_it_tells() {
    fn check<M: Properties + serde::de::DeserializeOwned>(property: &str) -> usize {
        let cases = std::fs::read_to_string(own("saved-1.jsonl")).unwrap();
        let line = cases.lines().find(|line| line.contains(property)).unwrap();
        let mut doubts = 0;
        for state in serde_json::from_str::<Value>(line).unwrap()["states"]
            .as_array()
            .unwrap()
        {
            let (mut restored, mut original) =
                (M::deserialize(&state["json"]).unwrap(), M::default());
            for call in state["before"].as_str().unwrap().split(' ') {
                crate::format_1::make_call(&mut original, call).ok();
            }
            _ = (
                Monitor::finish(&mut restored),
                Monitor::finish(&mut original),
            );
            for &property in M::Property::ALL {
                let (told, truth) = (restored.status(property), original.status(property));
                if state["kind"] == "overflowed" {
                    assert_eq!(told, Err(Error::Overflow));
                } else if told != truth {
                    assert!(
                        told == Ok(Pending) && Monitor::violations(&restored) > 1,
                        "{state}"
                    );
                    doubts += 1;
                }
            }
        }
        doubts
    }
    assert!(check::<Breaker>("property trip") + check::<Sharing>("def asked") > 0);
}

/// Programs that were written before these calls may have used their names.
#[allow(dead_code)]
mod earlier_program {
    use mtl_monitor::*;

    mtl! { struct Link = "property reply = G(req -> F[<=5] ack)"; }
    struct LinkProperty;

    impl Link {
        fn status(&self) -> u8 {
            1
        }
    }

    trait Health {
        fn take_failed(&mut self) -> u8 {
            2
        }
    }
    impl<M: Monitor> Health for M {}

    #[test]
    fn keeps_its_own_names() {
        assert_eq!((Link::new().status(), Link::new().take_failed()), (1, 2));
    }
}
