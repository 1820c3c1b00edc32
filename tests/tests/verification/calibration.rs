//! Verification across the ranges of calibration values.

use crate::assert_mentions;
use mtl_monitor::check::{
    Checker, ErrorKind, FindingKind, Model, Requirement, Satisfiability, Verification,
};
use mtl_tests::seeded;

#[test]
fn a_clash_at_one_end_of_a_range_is_named_with_that_end() {
    let spec = "tick = 1ms  calibration TRIP = 10ms in 5ms..=50ms
        property trips = G(oc -> F[<=TRIP] open)
        property debounced = G(oc -> G[<8ms] !open)";
    let findings = Verification::of(spec).findings();
    assert_eq!(findings.errors, [""; 0]);
    assert_mentions(
        &findings.warnings[0],
        &["`oc` of `trips` can never occur", "(with TRIP = 5ms)"],
    );
    let tested = Requirement::from(spec).and("F oc");
    assert_mentions(
        &Verification::of(&tested).findings().errors[0],
        &["conflict", "(with TRIP = 5ms)"],
    );
    let fixed = Verification::of(tested.calibrate("TRIP", "8")).findings();
    assert_eq!(fixed.all, []);
}

#[test]
fn a_value_that_pushes_both_ways_is_not_blamed_for_mixing_its_ends() {
    let spec = "level ov, open  calibration T1 = 100 in 20..=200
        property trips = G(held(ov, T1) -> F*[<=5] open)
        property not_sooner = G(rose(open) -> O*[<=5] held(ov, T1))";
    assert_eq!(Verification::of(spec).findings().all, []);
}

#[test]
fn a_model_must_meet_the_whole_range() {
    let model = Model::from_tck(
        "system:s\nevent:req\nevent:ack\nprocess:P\nclock:1:x
         location:P:idle{initial:}\nlocation:P:busy{invariant: x<=7}
         edge:P:idle:busy:req{do: x=0}\nedge:P:busy:idle:ack{provided: x>=1}",
    );
    let errors = |least: u32| {
        let spec = format!("calibration K = 9 in {least}..=20 property p = G(req -> F[<=K] ack)");
        let verification = Verification::of(spec).model(model.as_ref().unwrap());
        verification.findings().errors
    };
    assert_eq!(errors(7), [""; 0]);
    assert_mentions(&errors(6)[0], &["violates `p` (with K = 6)"]);
}

#[test]
fn a_value_must_be_declared_and_in_its_range() {
    let spec = Requirement::from("calibration K = 9 in 5..=20 property p = F[<=K] ack");
    for (name, value, words) in [
        ("L", "7", "`calibration L`"),
        ("K", "4", "5"),
        ("K", "x", "`x`"),
    ] {
        let error = Checker::infinite().sat(spec.clone().calibrate(name, value));
        let error = error.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Syntax);
        assert_mentions(&error.to_string(), &[words]);
    }
}

/// With each value used once, the ends speak for all that lies between them.
#[test]
fn a_conflict_is_found_just_when_some_setting_has_one() {
    let (mut conflicts, mut asked) = (0, 0);
    seeded(120, |rng| {
        let mut text = "calibration A = 3 in 2..=4  calibration B = 3 in 1..=4\n".to_owned();
        for (at, bound) in ["A", "B", "2"].into_iter().enumerate() {
            let mut any = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
            let (sign, operator) = (any(&["", "!"]), any(&["F", "G"]));
            let (relation, operand) = (any(&["<=", "<=", ">"]), any(&["p", "!p"]));
            let part = format!("{sign}{operator}[{relation}{bound}] {operand}");
            text += &match any(&["plain", "plain", "premise", "equal"]) {
                "plain" => format!("property p{at} = {part}\n"),
                "premise" => format!("property p{at} = {part} -> false\n"),
                _ => format!("property p{at} = {part} <-> true\n"),
            };
        }
        let is_unsat = |(a, b): (u32, u32)| {
            let fixed = Requirement::from(&text).calibrate("A", &a.to_string());
            let outcome = Checker::infinite().sat(fixed.calibrate("B", &b.to_string()));
            matches!(outcome.unwrap().verdict, Satisfiability::Unsat)
        };
        let expected = (2..=4)
            .flat_map(|a| (1..=4).map(move |b| (a, b)))
            .any(is_unsat);
        let findings = Verification::of(&text).findings();
        let found = findings
            .all
            .iter()
            .any(|it| it.kind == FindingKind::Conflict);
        assert_eq!(found, expected, "{text}{findings:?}");
        conflicts += usize::from(findings.errors.iter().any(|it| it.contains("(with")));
        asked += 1;
    });
    assert!(conflicts > 0 || asked < 120);
}
