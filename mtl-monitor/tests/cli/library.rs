//! Checks captures as a test on a rig does, without the command.

use mtl_monitor::run::{LogOptions, Missing, Run};
use mtl_monitor::{Verdict, mtl};

pub struct Sample {
    temp: i16,
    fan: bool,
}

const LIMIT: u64 = 7;

mtl! {
    struct Link = "tick = 1ms
        property answered = G(req -> F[<=5ms] ack) && G !(req && ack)
        property solicited = G(ack -> O req)";

    struct Cooling(s: &Sample) = G({s.temp > 90} -> F[<=2s] s.fan), tick = 1ms;

    struct Held = "tick = 1ms; level state: {Idle, Hot}, temp: i16; pulse trip
        calibration TRIP = 10ms in 5ms..=50ms
        property trips = G(state == Hot && temp > prev(temp) -> F[<=TRIP] trip)";

    struct Constant = G(req -> F[<={LIMIT}] ack), tick = 1ms, pulses(req);
}

#[test]
fn a_monitor_type_brings_its_names_and_its_tick() {
    let log = "time (us),req,ack\n0,1,0\n5001,0,1\n";
    let outcome = Run::of::<Link>().check_bytes(log).unwrap();
    let verdicts = outcome
        .properties()
        .iter()
        .map(|it| (it.name(), it.verdict().unwrap()));
    assert_eq!(
        verdicts.collect::<Vec<_>>(),
        [
            ("answered", Verdict::Violated),
            ("solicited", Verdict::Pending)
        ]
    );
    assert!(
        outcome.explanations()[0]
            .to_string()
            .contains("1us too late")
    );
    roxmltree::Document::parse(outcome.svg()).unwrap();
}

#[test]
fn a_log_gets_the_verdict_that_the_firmware_gives() {
    for fan_starts in [2000, 2001] {
        let (mut monitor, mut log) = (Cooling::new(), String::from("time,temp,fan\n"));
        for (time, fan) in [(0, false), (fan_starts, true), (3000, true)] {
            monitor.step(time, &Sample { temp: 95, fan }).unwrap();
            log += &format!("{time},95,{fan}\n");
        }
        let outcome = Run::of::<Cooling>().check_bytes(log).unwrap();
        assert_eq!(outcome.verdict(), monitor.verdict().ok());
        assert_eq!(outcome.passed(), fan_starts == 2000);
    }
}

#[test]
fn files_are_read_and_their_mistakes_placed() {
    let folder = tempfile::tempdir().unwrap();
    let (spec, log) = (folder.path().join("rig.mtl"), folder.path().join("rig.csv"));
    std::fs::write(&spec, "property on = G p").unwrap();
    std::fs::write(&log, "time,p\n0,1\n1,\n").unwrap();
    let error = Run::file(&spec).check_file(&log).unwrap_err();
    assert!(error.to_string().contains("rig.csv, line 3"), "{error}");
    let mut options = LogOptions::default();
    options.missing = Some(Missing::Hold);
    let holding = Run::file(&spec).log_options(options);
    holding.check_file(&log).unwrap().assert_passed();
    std::fs::write(&spec, "property on = G p\nproperty off = G(").unwrap();
    let error = holding.check_file(&log).unwrap_err();
    assert!(error.to_string().contains("rig.mtl:2:"), "{error}");
}

#[test]
#[should_panic = "`temp` was 95"]
fn a_failed_assertion_shows_the_explanation() {
    let outcome = Run::new("G(temp < 90)").check_bytes("time,temp\n0,95\n");
    outcome.unwrap().assert_passed();
}

#[test]
fn an_explanation_gives_the_values_in_a_term() {
    let log = "time,vbus,vpack,state\n0,400,400,idle\n1,300,400,fault\n";
    for (formula, values) in [
        ("G(vbus >= 0.95 * vpack)", "`vbus` was 300, `vpack` was 400"),
        (
            "G(abs(vbus - prev(vbus)) < 5)",
            "`vbus` was 300, `prev(vbus)` was 400",
        ),
        ("G(state != State::Fault)", "`state` was Fault"),
    ] {
        let outcome = Run::new(formula).check_bytes(log).unwrap();
        assert!(outcome.to_string().contains(values), "{outcome}");
    }
}

#[test]
fn a_monitor_type_brings_its_levels_and_its_bounds() {
    let log = "time,state,temp,trip\n0,hot,20,\n5,,30,\n20,,,1\n";
    let passes = |run: Run| run.complete().check_bytes(log).map(|it| it.passed());
    assert!(!passes(Run::of::<Held>()).unwrap());
    let error = passes(Run::of::<Held>().calibrate("TRIP", "15ms")).unwrap_err();
    assert!(error.to_string().contains("spec file"), "{error}");
    for answered in [7, 8] {
        let log = format!("time,req,ack\n0,1,0\n{answered},,1\n");
        let outcome = Run::of::<Constant>().check_bytes(log).unwrap();
        assert_eq!(outcome.passed(), answered == LIMIT);
    }
}
