//! Models with many processes, on which the search must not try every combination.

use crate::deadlocks::stuck_in;
use crate::grid;
use crate::networks::{CLOCKS, Change, Comparison, Edge, Features, Network, Pace, Process};
use mtl_core::table::Relation;
use mtl_monitor::check::{Checker, Conformance, Engine, Model};
use mtl_tests::{Rng, seeded};

/// The broadcast channel of the random networks.
const BROADCAST: usize = 1;

/// One sender, and so many receivers with windows that their transitions are made for each zone.
fn crowd(rng: &mut Rng) -> Network {
    let bound = |clock, relation, bound| Comparison {
        clock,
        minus: None,
        relation,
        bound,
        variable: false,
    };
    let edge = |to, comparisons, changes, action| Edge {
        from: 0,
        to,
        comparisons,
        unless: None,
        changes,
        action,
    };
    let process = |invariant, edges| Process {
        locations: vec![(invariant, ""), (vec![], ""), (vec![], ""), (vec![], "")],
        edges,
        priority: 0,
    };
    let reset = |rng: &mut Rng| vec![Change::Clock(rng.usize(..CLOCKS), None, 0)];
    let late = |rng: &mut Rng| vec![bound(rng.usize(..CLOCKS), Relation::AtLeast, rng.i32(1..4))];
    let early = vec![bound(rng.usize(..CLOCKS), Relation::Less, rng.i32(1..3))];
    let early_or_late = if rng.bool() { early } else { late(rng) };
    let sender = vec![
        edge(0, late(rng), reset(rng), Some((BROADCAST, true))),
        edge(0, early_or_late, reset(rng), None),
    ];
    let invariant = rng
        .bool()
        .then(|| bound(0, Relation::AtMost, rng.i32(2..6)));
    let mut processes = vec![process(Vec::from_iter(invariant), sender)];
    for at in 0..8 {
        let (clock, low) = (at % CLOCKS, rng.i32(0..3));
        let window = vec![
            bound(
                clock,
                [Relation::Greater, Relation::AtLeast][rng.usize(..2)],
                low,
            ),
            bound(
                clock,
                [Relation::Less, Relation::AtMost][rng.usize(..2)],
                low + rng.i32(1..4),
            ),
        ];
        let changes = match rng.u8(..3) {
            0 => reset(rng),
            _ => vec![Change::Variable(rng.i32(1..3), rng.i32(0..3))],
        };
        let receive = edge(
            rng.usize(..8) / 7,
            window,
            changes,
            Some((BROADCAST, false)),
        );
        processes.push(process(Vec::new(), vec![receive]));
    }
    let priorities = rng.bool();
    // The last receivers outrank the sender.
    for process in processes.iter_mut().skip(rng.usize(1..20)) {
        process.priority = priorities.into();
    }
    Network {
        features: Features {
            channels: true,
            ..Features::default()
        },
        processes,
        syncs: Vec::new(),
        priorities: std::array::from_fn(|_| u8::from(priorities && rng.bool())),
    }
}

#[test]
fn a_broadcast_to_a_crowd_reaches_what_the_grid_does() {
    grid::compare_samples(10, true, crowd);
}

/// The fixpoint engine takes all transitions of a state, whatever the zone.
#[test]
fn transitions_made_for_a_zone_give_the_same_answers_as_all() {
    let mut crowded = 0;
    seeded(10, |rng| {
        let network = crowd(rng);
        let (model, text) = (network.model(), network.text(Pace::default()));
        let start = &model.network().initial_states().unwrap()[0];
        crowded += usize::from(model.network().few_transitions(start).unwrap().is_none());
        let formula =
            ["G(v == 1 -> F v != 1)", "G F e1", "G(e1 -> !F[<=1] v == 2)"][rng.usize(..3)];
        let [some, all] = [Engine::Forward, Engine::Fixpoint].map(|engine| {
            let checker = Checker::infinite().engine(engine).allow_vacuity();
            let holds = match checker.check(formula, &model).unwrap().verdict {
                Conformance::Unknown(cause) => panic!("{cause}\n{text}"),
                verdict => matches!(verdict, Conformance::Holds),
            };
            (holds, stuck_in(&model, engine).is_some())
        });
        assert_eq!(some, all, "{formula}\n{text}");
    });
    assert!(crowded > 0);
}

#[test]
fn sixty_receivers_with_windows_have_one_run() {
    for priorities in [
        "",
        "chan priority tick < default;",
        "chan priority default < tick;",
    ] {
        let text = format!(
            "broadcast chan tick; int[0, 60] heard; {priorities}
            process Sender() {{
                clock t; state on {{ t <= 10 }}; init on;
                trans on -> on {{ guard t == 10; sync tick!; assign t = 0, heard = 0; }};
            }}
            process Receiver(const int[1, 60] id) {{
                clock x; state on; init on;
                trans on -> on {{ guard x > id % 7 && x < 11 + id; sync tick?; assign x = 0, heard++; }};
            }}
            system Sender, Receiver;"
        );
        let model = Model::from_uppaal(&text).unwrap();
        Checker::finite().assert_holds("G(heard == 60)", &model);
        Checker::infinite().assert_holds("G(tick -> F[<=10] tick)", &model);
        Checker::default().assert_deadlock_free(&model);
    }
}

/// Each station passes the token on at once, or by a detour after which less is known of its clock.
fn ring(stations: usize) -> Model {
    let mut builder = Model::builder();
    builder.declare(format!("clock total, x[{stations}];"));
    builder.process("Token", |p| {
        for at in 0..stations {
            let (here, next) = (format!("at{at}"), format!("at{}", at + 1));
            let [aside, back] = ["aside", "back"].map(|it| format!("{it}{at}"));
            p.edge(&here, &next)
                .guard("total <= 0")
                .update(format!("x[{at}] = 0"));
            p.edge(&here, &aside);
            p.edge(&aside, &back);
            p.edge(&back, &next).update(format!("x[{at}] = 0"));
        }
        let all = format!("forall (i : int[0, {stations} - 1]) x[i] == 1 && total == 2");
        p.edge(&format!("at{stations}"), "end").guard(all);
    });
    builder.build().unwrap()
}

#[test]
fn a_ring_of_detours_does_not_double_the_work_at_each_station() {
    let stored = |stations| {
        let checker = Checker::finite().allow_vacuity();
        let outcome = checker
            .check("G !(Token.end && Token.at0)", &ring(stations))
            .unwrap();
        assert!(matches!(outcome.verdict, Conformance::Holds));
        outcome.statistics.stored_states
    };
    let (few, many) = (stored(8), stored(16));
    assert!(many < 8 * few, "{few} and {many} states");
}
