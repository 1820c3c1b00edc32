//! Bounds that are not literals.

use crate::grammar::{assert_meanings, assert_mistakes};
use mtl_core::syntax::{Dialect, Settings, Spec};

const SPEC: &str = "tick = 1ms; calibration K = 10ms in 5ms..=1s; def soon(x, t) = F[<t] x
                    G(held(a, K) -> soon(b, K))";

#[test]
fn a_calibration_value_is_its_default_until_it_is_given() {
    assert_meanings(Dialect::Mtl, &[(SPEC, "G*(held(a, 10) -> F[<10] b)")]);
    let mut spec = Spec::parse(SPEC, Dialect::Mtl).unwrap();
    let mut calibrate = |name, value: &str| spec.calibrate(name, value.parse().unwrap()).is_ok();
    assert!(!calibrate("K", "4ms") && !calibrate("K", "1001") && !calibrate("L", "9ms"));
    assert!(calibrate("K", "0.5s"));
    let requirement = spec.resolve(Settings::default()).unwrap();
    assert_eq!(
        Ok(requirement.formula()),
        "G*(held(a, 500) -> F[<500] b)".parse()
    );
    assert_eq!(requirement.conjuncts[0].0, "G(a && a S[>=K] a -> F[<K] b)");
}

#[test]
fn a_parameter_is_the_whole_bound_of_a_one_sided_interval() {
    assert_mistakes(&[
        ("F[<={TRIP}] a", "{TRIP}", "only `mtl!` knows"),
        ("F[2, {TRIP}] a", "{TRIP}", "one-sided"),
        ("forall i in 0..{N}: a[i]", "{N}", "one-sided"),
        ("F[={TRIP}] a", "{TRIP}", "one-sided"),
        ("F[<={TRIP} + 1] a", "{TRIP}", "one-sided"),
        ("calibration K = 2 in 1..=3; F(0, K] a", "K", "one-sided"),
        ("calibration K = 2 in 1..=3; n > K", "K", "one-sided"),
        (
            "calibration K = 2 in 1..=3; const L = K; a",
            "K",
            "one-sided",
        ),
        ("calibration K = 2 in 0..=3; F[<K] a", "K", "cannot be 0"),
        (
            "calibration K = 4 in 1..=3; a",
            "4",
            "not in the range 1..=3",
        ),
        ("calibration K = 4; a", ";", "`in` and a range"),
    ]);
}
