//! A flight recorder's dump, read by `mtl run`.

use crate::command::{Printed, run};
use mtl_monitor::properties::{Properties, Property};
use mtl_monitor::run::{Outcome, Run};
use mtl_monitor::{Verdict, mtl};
use mtl_tests::{Rng, own, seeded};

const BREAKER: &str = "tick = 1ms; property trip = G(oc -> F[<=5ms] open); \
                       property lamp = G(oc -> F[<=5ms] led)";

mtl! {
    struct Breaker = "property trip = G(oc -> F[<=5ms] open); property lamp = G(oc -> F[<=5ms] led)",
        tick = 1ms, recorder = 8, freeze = 1;
}

fn tripped() -> Breaker {
    let mut breaker = Breaker::new();
    breaker.step(100, |e| e.oc = true).unwrap();
    (101..=106).for_each(|now| _ = breaker.advance(now));
    breaker.step(108, |e| e.open = true).unwrap();
    breaker.step(200, |e| e.oc = true).unwrap();
    breaker
}

fn bytes(breaker: &Breaker) -> Vec<u8> {
    breaker.dump().copy_to(&mut [0; 256]).unwrap().to_vec()
}

fn explains_both(printed: &Printed) {
    assert_eq!(printed.verdict(), "violated");
    printed.says(&["`trip`", "`lamp`", "entry 1 (time 100ms)", "3ms too late"]);
}

#[test]
fn every_form_of_a_dump_is_explained() {
    let breaker = tripped();
    let dump = breaker.dump();
    assert!(dump.is_frozen() && dump.copy_to(&mut [0; 40]).is_none());
    let forms = [
        bytes(&breaker),
        [bytes(&breaker), vec![0xff; 100]].concat(),
        postcard::to_slice(&dump, &mut [0; 256]).unwrap().to_vec(),
        serde_json::to_vec(&serde_json::json!({"device": 7, "dump": dump})).unwrap(),
        format!("booting\r\n0.107 ERROR {dump}\r\n└─ main.rs:9\r\n").into(),
    ];
    for form in forms {
        explains_both(&run(BREAKER, form, &[]));
    }
    let outcome = Run::of::<Breaker>().check_bytes(dump.to_string()).unwrap();
    assert!(outcome.svg().contains("trip"));
}

/// Users keep such dumps: if this fails, read the old version too, and leave the file alone.
#[test]
fn version_1_still_opens() {
    explains_both(&run(
        BREAKER,
        std::fs::read(own("dump-1.txt")).unwrap(),
        &[],
    ));
}

#[test]
fn every_flipped_bit_and_every_cut_is_refused() {
    let (whole, check) = (bytes(&tripped()), Run::new(BREAKER));
    for at in 0..whole.len() {
        assert!(check.check_bytes(&whole[..at]).is_err(), "{at} bytes");
        for bit in 0..8 {
            let mut damaged = whole.clone();
            damaged[at] ^= 1 << bit;
            assert!(check.check_bytes(damaged).is_err(), "byte {at}, bit {bit}");
        }
    }
    let text = tripped().dump().to_string();
    run(BREAKER, &text[..text.len() - 1], &[]).is_refused(&["line 1", "cut short"]);
    run(BREAKER, format!("{text}\n{text}\n"), &[]).is_refused(&["line 2", "second dump"]);
}

#[test]
fn a_dump_of_another_monitor_is_refused() {
    let dump = bytes(&tripped());
    run(&BREAKER.replace("5ms", "6ms"), &dump, &[]).is_refused(&["another requirement"]);
    run(&BREAKER.replace("= 1ms", "= 1us"), &dump, &[]).is_refused(&["tick is 1ms"]);
    run(BREAKER, &dump, &["--levels"]).is_refused(&["has no levels"]);
    run(BREAKER, &dump, &["--by", "id"]).is_refused(&["one trace"]);
}

#[test]
fn a_ring_that_lost_the_trigger_says_so() {
    let mut link = mtl!(G(req -> F[<=50] ack), recorder = 4, freeze);
    (0..60).for_each(|time| _ = link.step(time, |e| e.req = time == 0));
    let printed = run("G(req -> F[<=50] ack)", link.dump().to_string(), &[]);
    assert_eq!(printed.verdict(), "violated");
    assert!(
        printed.err.contains("has lost what the verdict needs"),
        "{}",
        printed.err
    );
}

#[test]
fn a_restored_monitor_knows_that_its_ring_lacks_the_start() {
    mtl! { struct Order = G(ack -> O req), recorder = 4; }
    let mut before = Order::new();
    before.step(0, |e| e.req = true).unwrap();
    let mut after: Order = serde_json::from_value(serde_json::to_value(&before).unwrap()).unwrap();
    before.restart_recorder();
    for monitor in [&mut before, &mut after] {
        monitor.step(1, |e| e.ack = true).unwrap();
        let outcome = Run::of::<Order>()
            .check_bytes(monitor.dump().to_string())
            .unwrap();
        assert_eq!(outcome.verdict(), Some(Verdict::Pending));
        assert!(outcome.notes()[0].contains("lost the start"));
    }
}

#[test]
fn repeated_levels_take_no_room() {
    let mut heater = mtl!(G(on -> F[<=5s] !on), tick = 1ms, levels, recorder = 4);
    for time in 0..9000 {
        heater.advance(time).unwrap();
        heater.step(time, |e| e.on = time >= 2000).unwrap();
    }
    let dump = heater.dump().to_string();
    let printed = run("G(on -> F[<=5s] !on)", &dump, &["--levels"]);
    assert_eq!(printed.verdict(), "violated");
    printed.says(&["time 2000ms"]);
    run("G(on -> F[<=5s] !on)", &dump, &[]).is_refused(&["`--levels`"]);
}

/// Makes random calls, and gives for each property in how many of them it was violated.
fn drive<M: Properties>(monitor: &mut M, rng: &mut Rng, step: fn(&mut M, u64, u8)) -> Vec<u64> {
    let (mut failures, mut time, mut values) = (vec![0; M::Property::ALL.len()], rng.u64(..99), 0);
    let calls = rng.usize(1..40);
    for call in 0..calls {
        time += rng.u64(..4);
        match rng.u8(..8) {
            _ if call > 0 && call + 1 == calls && rng.bool() => _ = monitor.finish(),
            0 | 1 => _ = monitor.advance(time),
            2..=4 => step(monitor, time, values),
            _ => {
                values = rng.u8(..) & rng.u8(..);
                step(monitor, time, values);
            }
        }
        while let Some(property) = monitor.take_failed() {
            failures[property.index()] += 1;
        }
    }
    failures
}

fn assert_agrees<M: Properties>(monitor: &M, failures: &[u64], outcome: &Outcome) {
    let is_whole = outcome.notes().is_empty();
    for (&own, replayed) in M::Property::ALL.iter().zip(outcome.properties()) {
        let context = format!("{}: {outcome}{:?}", own.name(), outcome.warnings());
        assert_eq!(replayed.verdict(), monitor.status(own).ok(), "{context}");
        let is_explained = outcome
            .explanations()
            .iter()
            .any(|it| it.property() == own.name());
        let is_lost =
            |it: &String| it.contains(&format!("`{}`", own.name())) && it.contains("has lost what");
        let is_lost = outcome.warnings().iter().any(is_lost);
        assert_eq!(
            failures[own.index()] > 0,
            is_explained || is_lost,
            "{context}"
        );
        assert!(!is_whole || outcome.warnings().is_empty(), "{context}");
    }
}

#[test]
fn the_replay_of_any_ring_agrees_with_the_device() {
    macro_rules! compare {
        ($spec:literal $(, $option:ident $(($($pulse:ident),*))?)?) => {{
            mtl! { struct Recorded = $spec, recorder = 12 $(, $option $(($($pulse),*))?)?; }
            let mut lost = 0;
            seeded(150, |rng| {
                let mut monitor = Recorded::new();
                let failures = drive(&mut monitor, rng, |monitor, time, bits| {
                    _ = monitor.step(time, |e| {
                        (e.a, e.b, e.n) = (bits & 1 > 0, bits & 2 == 0, (bits >> 5).into());
                    });
                });
                let outcome = Run::of::<Recorded>().check_bytes(monitor.dump().to_string());
                let outcome = outcome.unwrap();
                assert_agrees(&monitor, &failures, &outcome);
                lost += usize::from(!outcome.notes().is_empty());
            });
            assert!(lost > 0);
        }};
    }
    compare!(
        "property reply = G(a -> F[<=4] b)   property asked = G(n > 5 -> O[1, 9] a)
         property order = G(n == 3 -> b S a) property starts = F[<=9] n > 2
         property smooth = G(n <= prev(n) + 5) property beat = F[<=3] b && G(b -> F[<=9] b)"
    );
    compare!(
        "property reply = G(a -> F[<=4] b)   property asked = G(rose(n > 5) -> O[1, 9] a)
         property lasts = G(held(!b, 3) -> a) property starts = F[<=9] n > 2
         property smooth = G(n <= prev(n) + 5) property falls = G(n < prev(n) - 5 -> Y b)",
        pulses(a, n)
    );
}
