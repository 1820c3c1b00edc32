//! A flight recorder's dump, read by `mtl run`.

use crate::command::{Folder, Printed, run};
use mtl_monitor::properties::{Properties, Property};
use mtl_monitor::run::{Outcome, Run};
use mtl_monitor::{Verdict, mtl};
use mtl_tests::{Rng, own, seeded};
use std::io::Write;
use std::process::Stdio;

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
fn an_empty_ring_says_so() {
    let printed = run(BREAKER, Breaker::new().dump().to_string(), &[]);
    assert_eq!(printed.verdict(), "pending");
    assert!(printed.err.contains("has no reports"), "{}", printed.err);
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

#[test]
fn a_dump_is_replayed_with_the_calibration_of_its_device() {
    const SPEC: &str = "calibration WAIT = 10ms in 5ms..=50ms; G(req -> F[<=WAIT] ack)";
    mtl! {
        struct Link = "calibration WAIT = 10ms in 5ms..=50ms; G(req -> F[<=WAIT] ack)",
            tick = 100us, recorder = 4;
    }
    for (wait, verdict) in [(70, "violated"), (100, "violated"), (300, "pending")] {
        let mut link = Link::new().calibrated(|it| it.WAIT = wait).unwrap();
        link.step(0, |e| e.req = true).unwrap();
        link.step(200, |e| e.ack = true).unwrap();
        let (dump, is_default) = (link.dump().to_string(), wait == 100);
        let printed = run(SPEC, &dump, &[]);
        assert_eq!(printed.verdict(), verdict);
        assert_eq!(printed.err.is_empty(), is_default, "{}", printed.err);
        if wait == 70 {
            printed.says(&[", 7ms]", "13ms too late"]);
        }
        // The type's formula has only the defaults.
        assert_eq!(Run::of::<Link>().check_bytes(dump).is_ok(), is_default);
    }
}

#[test]
fn a_rust_constant_is_a_bound_like_any_other() {
    const WAIT: u64 = 7;
    let mut link = mtl!(G(req -> F[<={WAIT}] ack), recorder = 4);
    link.step(0, |e| e.req = true).unwrap();
    link.advance(8).unwrap();
    let printed = run("G(req -> F[<=7] ack)", link.dump().to_string(), &[]);
    assert_eq!(printed.verdict(), "violated");
}

#[test]
fn a_dump_is_found_far_into_a_log_and_in_a_pipe() {
    let chatter: String = (0..9000)
        .map(|it| format!("[{it}] INFO all is well\n"))
        .collect();
    let log = format!("{chatter}[9000] ERROR {}\n", tripped().dump());
    explains_both(&run(BREAKER, &log, &[]));
    assert_eq!(
        run(BREAKER, &log, &["--format", "text"]).verdict(),
        "pending"
    );
    run(BREAKER, &chatter, &["--format", "dump"]).is_refused(&["no line has a dump"]);
    let wide: Vec<_> = log.encode_utf16().flat_map(u16::to_le_bytes).collect();
    explains_both(&run(BREAKER, wide, &[]));

    let folder = Folder::new();
    let mut command = folder.command(&["run", BREAKER, "-"]);
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // A device does not close its port.
    let mut port = child.stdin.take().unwrap();
    port.write_all(log.as_bytes()).unwrap();
    explains_both(&child.wait_with_output().unwrap().into());
}

#[test]
fn a_ring_invents_no_violation_at_either_end() {
    const SPEC: &str = "G(ack -> O req) && G(req -> F[<=50] ack) && G !fault";
    mtl! { struct Link = G(ack -> O req) && G(req -> F[<=50] ack) && G !fault, recorder = 3, freeze; }
    let mut link = Link::new();
    link.step(0, |e| e.req = true).unwrap();
    link.step(1, |e| e.ack = true).unwrap();
    link.step(2, |e| e.req = true).unwrap();
    link.step(3, |e| e.fault = true).unwrap();
    link.step(4, |e| e.ack = true).unwrap();
    let verdicts = |run: Run| {
        let outcome = run.check_bytes(link.dump().to_string()).unwrap();
        Vec::from_iter(outcome.properties().iter().map(|it| it.verdict()))
    };
    let (pending, violated) = (Some(Verdict::Pending), Some(Verdict::Violated));
    assert_eq!(verdicts(Run::new(SPEC)), [pending, pending, violated]);
    assert_eq!(verdicts(Run::new(SPEC).complete()), [None, None, violated]);
}

#[test]
fn a_full_queue_on_the_device_is_judged_from_a_whole_ring_only() {
    let mut echo = mtl!(G(ping -> F[=1000] pong), capacity = 1, recorder = 3);
    let verdict = |dump: String| {
        run("G(ping -> F[=1000] pong)", dump, &[])
            .verdict()
            .to_owned()
    };
    (0..2).for_each(|time| _ = echo.step(time, |e| e.ping = true));
    assert_eq!(verdict(echo.dump().to_string()), "pending");
    (2..9).for_each(|time| _ = echo.step(time, |_| {}));
    assert_eq!(verdict(echo.dump().to_string()), "unknown");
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
        let is_empty = |it: &String| it.contains("has no reports");
        assert!(
            !is_whole || outcome.warnings().iter().all(is_empty),
            "{context}"
        );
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
    compare!(
        "property settles = G(a -> F[<=3] G[<=4] b) property either = G(n > 3 -> F[<=2] a || X !b)
         property back = G(a -> Y b || O[2, 5] F[<=2] n > 1)"
    );
    compare!(
        "property settles = G(a -> F[<=3] G[<=4] b) property either = G(n > 3 -> F[<=2] a || X !b)
         property back = G(a -> Y b || O[2, 5] F[<=2] n > 1)",
        levels
    );
}
