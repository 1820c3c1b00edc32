//! Each way to ask for levels, and each way to report them.

use mtl_monitor::Verdict::{Pending, Satisfied, Violated};
use mtl_monitor::any::AnyMonitor;
use mtl_monitor::{DynMonitor, Error, Monitor, Options, ParseErrorKind, Value, mtl};
use mtl_tests::seeded;

#[test]
fn an_event_starts_from_the_levels_as_they_stand() {
    let mut monitor = mtl!(G(heater -> F[<=5s] !heater) && F rx, tick = 1ms, pulses(rx));
    assert_eq!(monitor.step(0, |e| e.heater = true), Ok(Pending));
    assert_eq!(monitor.step(100, |e| e.rx = true), Ok(Pending));
    assert_eq!(
        monitor.step(50, |e| e.heater = false),
        Err(Error::TimeWentBack)
    );
    assert_eq!(
        monitor.step(200, |e| assert!(e.heater && !e.rx)),
        Ok(Pending)
    );
    assert_eq!(monitor.next_deadline(), Some(5001));
    assert_eq!(monitor.advance(5001), Ok(Violated));

    let mut monitor = mtl!(G(temp > 90 -> F[<=5] fan), levels);
    assert_eq!(monitor.step(0, |e| e.fan = true), Ok(Pending));
    assert_eq!(monitor.step(3, |e| e.temp = 95), Ok(Pending));
    assert_eq!(monitor.advance(1000), Ok(Pending));
}

#[test]
fn atoms_fill_with_levels_held_and_pulses_cleared() {
    const SPEC: &str = "level on, v: u8, mode: {Off, Run}; pulse rx, n: u8, code: {None, Stop}
        X G(on && v > 3 && mode == Run && stable(v) && !rx && n < 1 && code == None)";
    let mut generated = mtl!(
        "level on, v: u8, mode: {Off, Run}; pulse rx, n: u8, code: {None, Stop}
        X G(on && v > 3 && mode == Run && stable(v) && !rx && n < 1 && code == None)"
    );
    let mut growable: DynMonitor = SPEC.parse().unwrap();
    let atoms = Monitor::step_atoms(&mut generated.clone(), 0, |_| true);
    assert_eq!(atoms, Ok(Pending));
    for monitor in [&mut generated as &mut dyn AnyMonitor, &mut growable] {
        // The report has every pulse, and a change of `v`.
        let mut holds = |atom: mtl_monitor::table::Atom<&str>| {
            ["on", "v", "rx"].contains(&atom.name) || atom.name.contains("Run")
        };
        assert_eq!(monitor.step_by_name(0, &mut holds), Ok(Pending));
        assert_eq!(monitor.advance(100), Ok(Pending));
        assert_eq!(monitor.finish(), Ok(Satisfied));
    }
}

#[test]
fn atoms_do_not_suffice_for_a_filler_that_is_computed() {
    let mut generated = mtl!(G(v + dv < 10), pulses(dv));
    assert_eq!(generated.step_atoms(0, |_| true), Err(Error::NeedsValues));
    let mut growable = DynMonitor::builder("G(v + dv < 10)")
        .pulses(["dv"])
        .build()
        .unwrap();
    assert_eq!(growable.step(0, &[true]), Err(Error::NeedsValues));
    assert_eq!(
        growable.step_values(0, [("v", 12), ("dv", -5)]),
        Ok(Pending)
    );
    assert_eq!(growable.advance(2), Ok(Violated));
}

#[test]
fn values_fill_as_the_macro_does_and_as_if_each_filler_were_reported() {
    macro_rules! agree {
        ($formula:literal) => {
            seeded(100, |rng| {
                let mut generated = mtl!($formula, pulses(n));
                let mut sparse = DynMonitor::builder($formula).pulses(["n"]).build().unwrap();
                let mut dense: DynMonitor = $formula.parse().unwrap();
                let (mut time, mut level) = (0, 0);
                for report in 0..rng.u8(1..6) {
                    let next = time + rng.u64(..5);
                    for filler in (time + 1..next).filter(|_| report > 0) {
                        dense.step_values(filler, [("v", level)]).unwrap();
                    }
                    let (v, n) = (rng.bool().then(|| rng.i64(0..3)), rng.i64(0..3));
                    (time, level) = (next, v.unwrap_or(level));
                    let given = v.map(|v| ("v", v)).into_iter().chain([("n", n)]);
                    let verdict = dense.step_values(time, [("v", level), ("n", n)]);
                    assert_eq!(sparse.step_values(time, given), verdict);
                    let set = generated.step(time, |e| (e.v, e.n) = (v.unwrap_or(e.v), n));
                    assert_eq!(set, verdict);
                }
                let verdict = dense.finish();
                assert_eq!([sparse.finish(), generated.finish()], [verdict; 2]);
            });
        };
    }
    agree!("G(prev(n) + v <= n + 2)");
    agree!("G(changed(v) -> F[<=2] (v - prev(v) == 0 && prev(n) > 0))");
    agree!("G(changed(n) -> v > 0 || X n == v)");
}

#[test]
fn a_value_that_is_refused_changes_nothing() {
    let spec = "level v: u8, mode: {Off, Run}, cell[2]; G(mode == Run -> v <= prev(v))";
    let mut monitor: DynMonitor = spec.parse().unwrap();
    assert_eq!(monitor.variables().collect::<Vec<_>>(), ["mode", "v"]);
    assert_eq!(
        monitor.step_values(5, [("s.v", 7), ("cell[1]", 1)]),
        Ok(Pending)
    );
    for (time, name, value, error) in [
        (4, "v", Value::from(0), Error::TimeWentBack),
        (6, "v", 256.into(), Error::UndeclaredValue),
        (6, "v", 0.5.into(), Error::UndeclaredValue),
        (6, "v", "high".into(), Error::UndeclaredValue),
        (6, "mode", "Idle".into(), Error::UndeclaredValue),
        (6, "w", 0.into(), Error::UnknownVariable),
        (6, "cell[2]", 0.into(), Error::UnknownVariable),
    ] {
        let event = [("v", Value::from(1)), (name, value)];
        assert_eq!(monitor.step_values(time, event), Err(error), "{name}");
    }
    assert_eq!(
        monitor.step_values(6, [("mode", Value::from("RUN")), ("v", 7.into())]),
        Ok(Pending)
    );
    assert_eq!(monitor.step_values(9, [("v", 8)]), Ok(Violated));
}

#[test]
fn a_formula_that_is_read_at_run_time_takes_the_options_of_the_macro() {
    let heater = || DynMonitor::builder("G(on -> F[<=5ms] !on)").tick("1ms");
    for builder in [
        heater().levels(),
        heater().options(Options::default().levels()),
    ] {
        let mut monitor = builder.build().unwrap();
        monitor.step_values(0, [("on", true)]).unwrap();
        monitor.step_values(1, [("on", true); 0]).unwrap();
        assert_eq!(monitor.next_deadline(), Some(6));
    }
    for builder in [
        heater().pulses(["of"]),
        heater().tick("1"),
        heater().calibrate("T", "1"),
    ] {
        assert_eq!(builder.build().unwrap_err().kind(), ParseErrorKind::Option);
    }
}
