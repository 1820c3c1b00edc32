//! What a `holds` leaves unsaid, and the searches that many invariants share.

use crate::networks::{Features, LOCATIONS};
use mtl_monitor::check::{Checker, Conformance, Model, Requirement, Warning};
use mtl_tests::{Rng, own, seeded};

fn model(name: &str) -> Model {
    Model::load(own("models").join(name)).unwrap()
}

fn cautions(checker: Checker, formula: &str, model: &Model) -> Vec<Warning> {
    // They are younger than the assertion, and so must not fail it.
    checker.assert_holds(formula, model);
    checker.check(formula, model).unwrap().cautions
}

#[test]
fn an_initial_state_that_breaks_an_invariant() {
    let text =
        "int n = 3; process P() { state a, b; init a; trans a -> b { assign n = 0; }; } system P;";
    let model = Model::from_uppaal(text).unwrap();
    for (formula, is_broken) in [
        ("G P.b", true),
        ("G*(n + 1 < 3)", true),
        ("!F[<=5] P.a", true),
        ("G(n <= 3)", false),
        ("G[>=1] P.b", false),
    ] {
        let found = cautions(Checker::finite(), formula, &model);
        assert_eq!(
            matches!(found[..], [Warning::FalseInitially { .. }]),
            is_broken,
            "{formula}"
        );
    }
}

#[test]
fn a_deadlock_with_an_obligation_open() {
    let stuck = model("stuck.xml");
    let found = cautions(Checker::infinite(), "G(P.req -> F* P.ack)", &stuck);
    let [open @ Warning::OpenAtDeadlock { .. }] = &found[..] else {
        panic!("{found:?}");
    };
    assert!(
        open.run()
            .unwrap()
            .to_string()
            .contains("possible from P.stuck")
    );
    for met in ["G(P.req -> X !P.req)", "G(P.ack -> Y P.req || !Y true)"] {
        assert!(
            cautions(Checker::infinite(), met, &stuck).is_empty(),
            "{met}"
        );
    }
}

#[test]
fn with_levels_only_a_deadlock_that_stops_time_hides_a_run() {
    for (stuck, doubts) in [("req { x <= 3 }", 1), ("req", 0)] {
        let text = format!(
            "clock x; process P() {{
                state idle, {stuck}, done; init idle;
                trans idle -> req {{ assign x = 0; }}, req -> done {{ guard x < 2; }};
            }} system P;"
        );
        let model = Model::from_uppaal(&text).unwrap();
        let requirement = Requirement::from("G(P.req -> F !P.idle)").levels();
        let outcome = Checker::infinite().check(requirement, &model).unwrap();
        assert!(matches!(outcome.verdict, Conformance::Holds));
        assert_eq!(outcome.cautions.len(), doubts, "{stuck}");
    }
}

#[test]
fn exclusions_get_no_warning_and_share_one_search() {
    let fischer = model("fischer4.tck");
    let stored = |formula: &str| {
        let outcome = Checker::finite().check(formula, &fischer).unwrap();
        assert!(matches!(outcome.verdict, Conformance::Holds));
        assert!(outcome.warnings.is_empty(), "{:?}", outcome.warnings);
        outcome.statistics.stored_states
    };
    let pairs = (1..=4).flat_map(|i| (1..i).map(move |j| format!("(cs{i} && cs{j} -> false)")));
    let pairs = Vec::from_iter(pairs);
    let one = stored(&format!("G{}", pairs[0]));
    assert!(stored(&format!("G({})", pairs.join(" && "))) < 2 * one);
    assert!(stored(&format!("G{}", pairs.join(" && G"))) < 2 * one);
}

#[test]
fn a_premise_that_only_picks_indices_is_no_trigger() {
    let text = "const int N = 3; int[0, N] owner;
        process P(const int[1, N] id) {
            state idle, cs; init idle;
            trans idle -> cs { guard owner == 0; assign owner = id; }, cs -> idle { assign owner = 0; };
        }
        system P;";
    let model = Model::from_uppaal(text).unwrap();
    for body in [
        "G(i != j -> !(P(i).cs && P(j).cs))",
        "G(P(i).cs && i != j -> !P(j).cs)",
        "i < j -> G(P(i).cs -> !P(j).cs)",
        "G(P(i).cs && P(j).cs -> i == j)",
    ] {
        Checker::infinite().assert_holds(
            format!("forall i in 1..=N: forall j in 1..=N: {body}"),
            &model,
        );
    }
}

/// The triggers that never occur, or nothing if it is violated.
fn untriggered(checker: &Checker, formula: &str, model: &Model) -> Option<Vec<String>> {
    let outcome = checker.check(formula, model).unwrap();
    assert!(!matches!(outcome.verdict, Conformance::Unknown(_)));
    let triggers = outcome.warnings.into_iter().filter_map(|it| match it {
        Warning::NeverTriggered { trigger, .. } => Some(trigger),
        _ => None,
    });
    matches!(outcome.verdict, Conformance::Holds).then(|| triggers.collect())
}

#[test]
fn invariants_together_get_the_answers_that_they_get_apart() {
    let (mut held, mut violated) = (0, 0);
    seeded(60, |rng| {
        let model = Features::default().sample(rng).model();
        let checker = [Checker::finite(), Checker::infinite()][rng.usize(..2)].clone();
        let invariant = |rng: &mut Rng| {
            let [p, q] = [(); 2].map(|()| LOCATIONS[rng.usize(..LOCATIONS.len())]);
            let always = ["G", "G", "G*", "G[<=3]"][rng.usize(..4)];
            format!("{always}(P0.{p} && P1.{q} -> v != {})", rng.u8(..4))
        };
        let invariants = Vec::from_iter((0..4).map(|_| invariant(rng)));
        let apart = invariants
            .iter()
            .map(|it| untriggered(&checker, it, &model));
        let apart = apart.collect::<Option<Vec<_>>>().map(|it| it.concat());
        let together = untriggered(&checker, &invariants.join(" && "), &model);
        assert_eq!(together, apart, "{invariants:?}");
        *(if together.is_some() {
            &mut held
        } else {
            &mut violated
        }) += 1;
    });
    assert!(held > 0 && violated > 0);
}
