//! States from which no transition is ever possible.

use crate::networks::{Edge, Features, LOCATIONS, Network, Pace};
use crate::{assert_mentions, grid};
use mtl_monitor::check::{Checker, Conformance, Engine, Model, assert_deadlock_free};
use mtl_tests::{Rng, seeded};

/// The locations and variables of a deadlock, if the model has one.
pub fn stuck_in(model: &Model, engine: Engine) -> Option<String> {
    let outcome = Checker::default().engine(engine).deadlock(model).unwrap();
    match outcome.verdict {
        Conformance::Holds => None,
        Conformance::Violated(run) => {
            let last = run.events.last().and_then(|it| it.step.as_ref());
            Some(last.and_then(|it| it.stuck_in.clone()).unwrap())
        }
        Conformance::Unknown(cause) => panic!("{cause}"),
    }
}

fn process(body: &str) -> Model {
    let text = format!("clock x, y; chan c; int[0, 3] n; process P() {{ {body} }} system P;");
    Model::from_uppaal(&text).unwrap()
}

#[test]
fn a_wait_may_open_a_guard_or_close_it_for_good() {
    for (invariant, guards, deadlocks) in [
        ("true", &["x >= 5"][..], false),
        ("true", &["x <= 5"], true),
        ("true", &["x <= 5", "x > 7"], false),
        ("x <= 5", &["x == 5"], false),
        ("x < 5", &["x == 5"], true),
        ("x < 5", &["x > 4"], false),
        ("x < 5", &["x < 5"], false),
        ("x <= 5", &["x < 5"], true),
        ("x < 5", &["x <= 4"], true),
        ("x <= 5", &["x > 5"], true),
        ("x <= 5", &["y <= 100"], true),
        ("x <= 5", &["y <= 100", "y > 100"], false),
        ("x <= 5", &["y < 100", "y > 100"], true),
        ("true", &["y - x < 3"], true),
        ("true", &["n > 0"], true),
    ] {
        let edge = |guard| format!("a -> a {{ guard {guard}; assign x = 0; }}");
        let edges = Vec::from_iter(guards.iter().map(edge)).join(", ");
        let model = process(&format!(
            "state a {{ {invariant} }}; init a; trans {edges};"
        ));
        for engine in [Engine::Forward, Engine::Fixpoint] {
            let found = stuck_in(&model, engine).is_some();
            assert_eq!(found, deadlocks, "{invariant}, {guards:?}, {engine:?}");
        }
    }
}

#[test]
fn an_edge_needs_its_partner_and_its_target() {
    for (body, state) in [
        ("state a; init a;", "P.a, n = 0"),
        (
            "state a; init a; trans a -> a { sync c!; }, a -> a { sync c?; };",
            "P.a, n = 0",
        ),
        (
            "state a; init a; trans a -> a { guard n < 3; assign n++; };",
            "P.a, n = 3",
        ),
        (
            "state a, b { x <= 2 }; init a; trans a -> b {}, b -> a { assign x = 0; };",
            "P.a, n = 0",
        ),
        (
            "state a, b; urgent b; init a; trans a -> b {}, b -> a { guard x >= 1; };",
            "P.b, n = 0",
        ),
        (
            "state a, accepting; init a; trans a -> accepting {};",
            "P.accepting, n = 0",
        ),
        (
            "state accepting, b; init accepting; trans accepting -> b {};",
            "P.b, n = 0",
        ),
    ] {
        let found = stuck_in(&process(body), Engine::Forward);
        assert_eq!(found.as_deref(), Some(state), "{body}");
    }
}

#[test]
fn a_model_may_use_the_name_deadlock() {
    let text = "bool deadlock = true; process P() { state a; init a; trans a -> a {}; } system P;";
    assert_deadlock_free(&Model::from_uppaal(text).unwrap());
}

#[test]
fn the_assertion_fails_on_a_deadlock_and_on_a_model_that_cannot_start() {
    for (body, message) in [
        ("state a, b; init a; trans a -> b {};", "possible from P.b"),
        (
            "state a { n > 0 }; init a;",
            "breaks the invariant of `P.a`",
        ),
    ] {
        let check = || assert_deadlock_free(&process(body));
        let panic = std::panic::catch_unwind(check).unwrap_err();
        assert_mentions(panic.downcast_ref::<String>().unwrap(), message);
    }
}

/// Gives one process a way out of the state, which is at times open only for some clock values.
fn add_escape(network: &mut Network, state: &str, rng: &mut Rng) {
    let process = rng.usize(..network.processes.len());
    let is_here = |name: &&str| state.contains(&format!("P{process}.{name}"));
    let here = LOCATIONS.iter().position(is_here).unwrap();
    let edges = &mut network.processes[process].edges;
    let pattern = &edges[rng.usize(..edges.len())];
    edges.push(Edge {
        from: here,
        to: here,
        comparisons: Vec::from_iter(pattern.comparisons.iter().copied().take(rng.usize(..2))),
        unless: None,
        changes: Vec::new(),
        action: None,
    });
}

/// Most random networks deadlock at once. So each is mended until the checker finds no more, and
/// then the grid must find none either. Each deadlock on the way has passed the checker's replay.
#[test]
fn no_deadlock_of_a_random_network_is_missed() {
    let mut mended = 0;
    seeded(80, |rng| {
        let (channels, diagonals) = (rng.bool(), rng.u8(..4) == 0);
        let features = Features {
            channels,
            strict_bounds: true,
            diagonals,
            copies: !diagonals && rng.u8(..4) == 0,
            optional_guards: true,
            priorities: channels && rng.u8(..4) == 0,
        };
        let mut network = features.sample(rng);
        while let Some(state) = stuck_in(&network.model(), Engine::Forward) {
            add_escape(&mut network, &state, rng);
            mended += 1;
        }
        let text = network.text(Pace::default());
        assert_eq!(grid::deadlock(&network), None, "{text}");
        assert_eq!(stuck_in(&network.model(), Engine::Fixpoint), None, "{text}");
    });
    assert!(mended > 0);
}

#[test]
fn the_grid_finds_deadlocks_too() {
    let mut found = 0;
    seeded(20, |rng| {
        let network = Features::default().sample(rng);
        if grid::deadlock(&network).is_some() {
            assert!(stuck_in(&network.model(), Engine::Forward).is_some());
            found += 1;
        }
    });
    assert!(found > 0);
}
