//! A bound from Rust or from a calibration means what the same literal does.

#![deny(warnings)]

use mtl_core::syntax::Formula;
use mtl_monitor::Verdict::{Pending, Violated};
use mtl_monitor::any::AnyMonitor;
use mtl_monitor::table::{Atom, Edge};
use mtl_monitor::{DynMonitor, Error, Monitor, mtl};
use mtl_tests::{Rng, seeded};

/// Gives both the same calls.
fn assert_same(rng: &mut Rng, monitor: &mut dyn AnyMonitor, text: &str, levels: bool) {
    let builder = DynMonitor::builder(text);
    let literal = if levels {
        builder.pulses(["b"])
    } else {
        builder
    };
    let mut both: [&mut dyn AnyMonitor; 2] = [monitor, &mut literal.build().unwrap()];
    let mut time = 0;
    for _ in 0..rng.u8(1..16) {
        time += rng.u64(..5);
        let (is_report, a, b) = (rng.u8(..4) > 0, rng.bool(), rng.bool());
        let [given, literal] = both.each_mut().map(|it| {
            let mut holds = |atom: Atom<&str>| if atom.name == "a" { a } else { b };
            _ = match is_report {
                true => it.step_by_name(time, &mut holds),
                false => it.advance(time),
            };
            let statuses = (0..it.conjunct_count()).map(|at| it.conjunct_status(at));
            statuses
                .map(|status| status == Some(Ok(Violated)))
                .collect::<Vec<_>>()
        });
        assert_eq!(given, literal, "{text} at {time}");
    }
    let [given, literal] = both.map(|it| {
        _ = it.finish();
        let statuses = (0..it.conjunct_count()).map(|at| it.conjunct_status(at));
        (statuses.collect::<Vec<_>>(), it.violations())
    });
    assert_eq!(given, literal, "{text}");
}

/// Calls a macro with a spec that has a parameter in each piece of the runtime.
macro_rules! with_each_shape {
    ($test:ident) => {
        $test!(
            "calibration K = 3 in 0..=9; calibration L = 3 in 1..=6
             property response = G(a -> F[<=K] b)
             property beside_a_literal = G(a -> F[<=3] b)
             property open = G(a -> a U[<L] b)
             property absence = G(b -> G[<=K] !b)
             property late = G(b -> !b U[>K] a)
             property past = G(held(a, L) -> O[<=K] b)
             property nested = G(b -> F[<=K] G[<L] a)
             property scope = G[<=K] (a || Y[<L] b)
             property counted = G(count[<=K](b) < 3)"
        )
    };
}

#[test]
fn a_calibration_value_is_as_the_literal() {
    macro_rules! test {
        ($text:literal) => {
            seeded(400, |rng| {
                let (k, l) = (rng.u64(0..=9), rng.u64(1..=6));
                let properties = $text.split_once('\n').unwrap().1;
                let text = format!("const K = {k}; const L = {l}; {properties}");
                let pulses = mtl!($text).calibrated(|c| (c.K, c.L) = (k, l));
                assert_same(rng, &mut pulses.unwrap(), &text, false);
                let levels = mtl!($text, pulses(b)).calibrated(|c| (c.K, c.L) = (k, l));
                assert_same(rng, &mut levels.unwrap(), &text, true);
            })
        };
    }
    with_each_shape!(test);
}

#[test]
fn a_rust_constant_is_as_the_literal() {
    const NONE: u8 = 0;
    const SOME: i32 = 4;
    mtl! {
        struct Pulses = G(a -> F[<={NONE}] b) && G(b -> F[<={SOME}] G[<{SOME - 1}] a) && G !held(a, {SOME});
        struct Levels = "G(a -> F[<={NONE}] b) && G(b -> F[<={SOME}] G[<{SOME - 1}] a) && G !held(a, {SOME})", pulses(b);
    }
    let text = "G(a -> F[<=0] b) && G(b -> F[<=4] G[<3] a) && G !held(a, 4)";
    let same = mtl!("G(a -> F[<=0] b) && G(b -> F[<=4] G[<3] a) && G !held(a, 4)");
    fn constants<M: Monitor>(_: &M) -> (Formula, &'static [Edge]) {
        (M::FORMULA.parse().unwrap(), M::TABLES.edges)
    }
    assert_eq!(constants(&Pulses::new()), constants(&same));
    seeded(400, |rng| {
        assert_same(rng, &mut Pulses::new(), text, false);
        assert_same(rng, &mut Levels::new(), text, true);
    });
}

mtl! {
    struct Trip = "calibration TRIP = 10ms in 5ms..=50ms; G(oc -> F[<=TRIP] open)", tick = 1ms;
}

#[test]
fn calibration_values_are_checked_and_outlast_a_reset_and_a_save() {
    for outside in [4, 51] {
        assert_eq!(
            Trip::new().calibrated(|c| c.TRIP = outside).err(),
            Some(Error::OutOfRange)
        );
    }
    let mut monitor = Trip::new().calibrated(|c| c.TRIP *= 2).unwrap();
    Monitor::reset(&mut monitor);
    let saved = serde_json::to_string(&monitor).unwrap();
    let mut monitor: Trip = serde_json::from_str(&saved).unwrap();
    assert_eq!(monitor.step(0, |e| e.oc = true), Ok(Pending));
    assert_eq!(monitor.next_deadline(), Some(21));

    let text = "calibration TRIP = 10ms in 5ms..=50ms; G(oc -> F[<=TRIP] open)";
    let mut growable = DynMonitor::builder(text)
        .tick("1ms")
        .calibrate("TRIP", "20")
        .build()
        .unwrap();
    growable.step_values(0, [("oc", true)]).unwrap();
    assert_eq!(growable.next_deadline(), Some(21));
}

#[test]
fn a_saved_state_does_not_open_once_a_rust_constant_has_changed() {
    macro_rules! with_bound {
        ($ticks:literal) => {{
            const TRIP: u32 = $ticks;
            mtl!(G(oc -> F[<={TRIP}] open))
        }};
    }
    fn opens<M: serde::de::DeserializeOwned>(_: M, saved: &str) -> bool {
        serde_json::from_str::<M>(saved).is_ok()
    }
    let saved = serde_json::to_string(&with_bound!(10)).unwrap();
    assert!(opens(with_bound!(10), &saved) && !opens(with_bound!(11), &saved));
}
