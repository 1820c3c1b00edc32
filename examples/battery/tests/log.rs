//! The monitor in the loop and the check of the log read one spec file, and say the same.

use mtl_battery::{Bug, simulate};
use mtl_monitor::run::Run;
use std::collections::BTreeSet;

#[test]
fn the_manager_meets_every_requirement_and_each_is_triggered() {
    let trip = simulate(None).unwrap();
    assert_eq!(trip.violations, []);
    let outcome = Run::file("battery.mtl").check_bytes(&trip.log).unwrap();
    outcome.assert_passed();
    assert_eq!(outcome.untested(), [""; 0]);
}

#[test]
fn a_planted_bug_is_found_in_the_loop_and_in_the_log() {
    for (bug, expected) in [
        (Bug::ElevenCells, &["trips_high", "trips_low"][..]),
        (Bug::ExtraRetry, &["retries_limited"]),
        (Bug::ShortCounter, &["counter_rolls"]),
    ] {
        let expected = BTreeSet::from_iter(expected.iter().copied());
        let trip = simulate(Some(bug)).unwrap();
        let in_loop = trip.violations.iter().map(|&(name, _)| name);
        assert_eq!(BTreeSet::from_iter(in_loop), expected, "{bug:?}");

        let outcome = Run::file("battery.mtl").check_bytes(&trip.log).unwrap();
        let in_log = outcome.properties().iter().filter(|it| it.violations() > 0);
        assert_eq!(
            BTreeSet::from_iter(in_log.map(|it| it.name())),
            expected,
            "{bug:?}"
        );
    }
}
