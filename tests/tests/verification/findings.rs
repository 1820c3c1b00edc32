//! What the verification of a spec file reports.

use crate::{SERVER, assert_mentions, written};
use mtl_monitor::check::{Checker, Findings, Model, Requirement, Satisfiability, Verification};
use mtl_tests::{Formulas, seeded};
use std::path::MAIN_SEPARATOR;

/// The findings without the scratch directory.
fn found(verification: Verification) -> (Vec<String>, Vec<String>) {
    let Findings {
        errors, warnings, ..
    } = verification.findings();
    let directory = format!("{}{MAIN_SEPARATOR}", env!("CARGO_TARGET_TMPDIR"));
    let short = |all: Vec<String>| all.iter().map(|it| it.replace(&directory, "")).collect();
    (short(errors), short(warnings))
}

/// A spec file with one property on each line.
fn spec(name: &str, properties: &[&str]) -> Verification {
    let lines = properties.iter().map(|it| format!("property {it}\n"));
    Verification::new(written(name, &String::from_iter(lines)))
}

#[test]
fn a_sound_spec_has_no_findings() {
    let properties = [
        "reply = G(req -> F[=5] ack)",
        "heartbeat = G(beat -> F[<=100] beat)",
        "solicited = G(ack -> O[<=10] req)",
        "cooling = G(temp > 90 -> F[<=20] fan)",
    ];
    assert_eq!(found(spec("sound.mtl", &properties)), (vec![], vec![]));
}

#[test]
fn every_conflict_is_named_by_a_minimal_set() {
    let properties = [
        "starts = F[<=3] req",
        "unrelated = G(beat -> F[<=100] beat)",
        "reply = G(req -> F[<=5] ack)",
        "absurd = F(temp > 90 && temp < 80)",
        "quiet = G[<=10] !ack",
    ];
    let (mut errors, warnings) = found(spec("c.mtl", &properties));
    errors.sort();
    let expected = [
        "c.mtl:1: `starts` (c.mtl:1), `reply` (c.mtl:3) and `quiet` (c.mtl:5) conflict: no \
         infinite trace meets them all, and each is needed for that",
        "c.mtl:4: `absurd` can never be met by any infinite trace",
    ];
    assert_eq!(
        (errors, warnings),
        (expected.map(String::from).into(), vec![])
    );
}

#[test]
fn properties_that_say_nothing_new_get_warnings() {
    let properties = [
        "hot = G(temp > 80 -> F[<=5] fan)",
        "hotter = G(temp > 90 -> F[<=9] fan)",
        "always = G(temp > 90 -> temp > 80)",
        "calm = G !alarm",
        "siren = G(alarm -> F[<=1] sound)",
        "same = !F alarm",
    ];
    let (errors, mut warnings) = found(spec("w.mtl", &properties));
    warnings.sort();
    assert_eq!(errors, [""; 0]);
    let expected = [
        "w.mtl:2: `hotter` is implied by `hot` (w.mtl:1)",
        "w.mtl:3: `always` cannot fail: every infinite trace meets it",
        "w.mtl:5: the trigger `alarm` of `siren` can never occur without violating `calm` (w.mtl:4)",
        "w.mtl:6: `same` is implied by `calm` (w.mtl:4)",
    ];
    assert_eq!(warnings, expected);
    assert_eq!(found(spec("w.mtl", &properties).deny_warnings()).0.len(), 4);
}

#[test]
fn responses_that_clash_show_as_a_trigger_that_cannot_occur() {
    let properties = [
        "fast = G(req -> F[<=5] ack)",
        "slow = G(req -> G[<=5] !ack)",
    ];
    let (errors, warnings) = found(spec("r.mtl", &properties));
    assert_eq!((errors.len(), warnings.len()), (0, 2));
    assert_mentions(
        &warnings[0],
        &["can never occur without violating `fast` (r.mtl:1) and `slow` (r.mtl:2)"],
    );
}

#[test]
fn other_rust_expressions_are_independent() {
    let errors = |second: &str| {
        found(Verification::of(format!("F({{s.t > 90}} && {second})")))
            .0
            .len()
    };
    assert_eq!(errors("{s.t < 80}"), 1);
    assert_eq!(errors("{s.t + 1 < 80}"), 0);
}

#[test]
fn finite_traces_and_the_macros_options_can_be_chosen() {
    let path = written(
        "options.mtl",
        "property beats = beat && G(beat -> F[<=1s] beat)",
    );
    assert_mentions(
        &found(Verification::new(&path)).0[0],
        &["options.mtl:1:", "the tick is not known"],
    );
    let verification = Verification::of(Requirement::file(&path).tick("1ms"));
    assert_eq!(found(verification.clone()), (vec![], vec![]));
    let errors = found(verification.checker(Checker::finite())).0;
    assert_eq!(
        errors,
        ["options.mtl:1: `beats` can never be met by any finite trace"]
    );
}

#[test]
fn a_model_must_meet_its_properties() {
    let properties = [
        "reply = G(req -> F[<=5] ack)",
        "hasty = G(req -> F[<=4] (ack || nak))",
        "resets = G(reset -> X req)",
    ];
    let model = written("server.tck", &format!("{SERVER}event:nak{{colour: red}}"));
    let verification = spec("m.mtl", &properties).model_file(&model);
    let (errors, warnings) = found(verification.clone());
    assert_eq!(
        (errors.len(), warnings.len()),
        (1, 2),
        "{errors:?} {warnings:?}"
    );
    assert_mentions(
        &errors[0],
        &[
            "m.mtl:2: server.tck violates `hasty` in this run:\n",
            "Server: idle -> busy",
        ],
    );
    assert_mentions(&warnings[0], &["server.tck:11: the attribute `colour`"]);
    assert_mentions(
        &warnings[1],
        &["m.mtl:3: in server.tck, `resets` holds only because"],
    );
    assert_eq!(
        found(verification.clone().for_properties(["reply"])).0,
        [""; 0]
    );
    assert_mentions(
        &found(verification.for_properties(["rply"])).0[0],
        &["no property is named `rply`"],
    );

    let lacking = spec("m.mtl", &properties).model(&Model::from_tck(SERVER).unwrap());
    assert_mentions(
        &found(lacking).0[0],
        &["m.mtl:2: `hasty` cannot be checked", "named `nak`"],
    );
    let broken = spec("m.mtl", &properties).model_file(written("broken.tck", "system:s\nprocess:"));
    assert_mentions(&found(broken).0[0], &["broken.tck:2: "]);
}

#[test]
fn what_is_unknown_warns_of_a_spec_and_fails_a_model() {
    let verification = spec("u.mtl", &["reply = G(req -> F[2, 5] ack)"])
        .checker(Checker::infinite().memory_limit(1))
        .model(&Model::from_tck(SERVER).unwrap());
    let (errors, warnings) = found(verification);
    assert_mentions(
        &warnings[0],
        &["u.mtl:1: it is unknown whether `reply`", "memory limit"],
    );
    assert_mentions(
        &errors[0],
        &["u.mtl:1: it is unknown whether the model meets `reply`"],
    );
}

#[test]
fn a_spec_of_fifty_properties_is_settled() {
    let channel = |n: u32| {
        format!(
            "property reply{n} = G(req{n} -> F[2, 1{n}] ack{n})
             property solicited{n} = G(ack{n} -> O[<=2{n}] req{n})
             property alive{n} = G F[<=10{n}] beat{n}
             property rate{n} = G(req{n} -> !Fn[<=100](req{n}, req{n}))
             property cooling{n} = G(temp > 8{n} -> F[<=50] fan{n})\n"
        )
    };
    let text = String::from_iter((0..10).map(channel));
    assert_eq!(found(Verification::of(text)), (vec![], vec![]));
}

#[test]
fn a_long_memory_beside_a_short_period_is_settled() {
    let text = "tick = 1us
        property clock = G F[<=1ms] pulse
        property serviced = G(run -> O[<=24h] selftest)
        property armed = G(fire -> O[<=10s] arm)
        property reply = G(req -> F[<=500us] ack)";
    assert_eq!(found(Verification::of(text)), (vec![], vec![]));
}

/// The searches take in properties bit by bit. One search of them all must agree.
#[test]
fn random_specs_fail_exactly_when_they_have_no_trace_and_name_a_minimal_set() {
    let formulas = Formulas {
        atoms: &["p", "q"],
        depth: 2,
        punctual: false,
        ..Formulas::default()
    };
    seeded(150, |rng| {
        let checker = if rng.bool() {
            Checker::finite()
        } else {
            Checker::infinite()
        };
        let lines = (0..4).map(|n| format!("property n{n} = {}\n", formulas.sample(rng)));
        let text = String::from_iter(lines);
        let is_met = |names: &[String]| {
            let requirement = Requirement::from(&text).only(names);
            names.is_empty()
                || matches!(
                    checker.sat(requirement).unwrap().verdict,
                    Satisfiability::Sat(_)
                )
        };
        let all: Vec<_> = (0..4).map(|n| format!("n{n}")).collect();
        let errors = found(Verification::of(&text).checker(checker.clone())).0;
        assert_eq!(errors.is_empty(), is_met(&all), "{text}");
        for error in errors {
            let mut named = all.clone();
            named.retain(|name| error.contains(&format!("`{name}`")));
            assert!(!is_met(&named), "{error}\n{text}");
            for at in 0..named.len() {
                assert!(
                    is_met(&[&named[..at], &named[at + 1..]].concat()),
                    "{error}\n{text}"
                );
            }
        }
    });
}
