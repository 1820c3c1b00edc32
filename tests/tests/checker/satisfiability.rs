//! Formulas that each turn on one thing, and what their witnesses look like.

use crate::{BOTH, parse, sat};
use mtl_core::check::{self, Claim, Error, Options, Satisfiability, Witness, Words};
use mtl_core::decimal::Decimal;
use mtl_core::table::Interval;

fn witness(text: &str, words: Words) -> Witness {
    match sat(&parse(text), &Options::new(words)) {
        Satisfiability::Sat(witness) => witness,
        other => panic!("{text} ({words:?}): {other:?}"),
    }
}

fn assert_sat(text: &str) {
    BOTH.into_iter()
        .for_each(|words| drop(witness(text, words)));
}

fn assert_unsat_on(text: &str, words: Words) {
    let verdict = sat(&parse(text), &Options::new(words));
    assert!(
        matches!(verdict, Satisfiability::Unsat),
        "{text} ({words:?}): {verdict:?}"
    );
}

fn assert_unsat(text: &str) {
    BOTH.into_iter()
        .for_each(|words| assert_unsat_on(text, words));
}

fn conjunction(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect::<Vec<_>>().join(" && ")
}

#[test]
fn one_punctual_subformula_can_be_written_twice() {
    assert_sat("F(a && F[=5] q) && F(b && F[=5] q) && G*(a -> G*[0, 1] !b && H[0, 1] !b)");
    assert_sat("F(a && O[=5] q && F(0, 1)(b && O[=5] q))");
    assert_unsat("F(a && O[=5] q && F(0, 1)(b && O[=5] q)) && G*(q -> G(0, 2] !q)");
    let twice = "F(!O[=5] q && O[=4] q && O[=6] q && F[=2](!O[=5] q && O[=4] q";
    assert_sat(&format!("{twice}))"));
    assert_unsat(&format!("{twice} && O[=7] r)) && G*(r -> q)"));
}

#[test]
fn repeated_punctual_operators_get_proofs() {
    assert_unsat("G*(p -> F[=5] q) && !G*(p -> F[4, 6] q)");
    assert_unsat("G*(q -> O[=5] p) && !G*(q -> O[4, 6] p)");
    assert_unsat("G*(p -> F[=2] q) && G*(q -> F[=3] r) && !G*(p -> F[=5] r)");
    assert_unsat("G*(q -> O[=2] p) && G(r -> O[=3] q) && !G(r -> O[=5] p)");
    assert_unsat("G*(p -> G[=5] !q) && F(q && O[=5] p)");
    assert_unsat_on("G F p && G(p -> F[=5] q) && F G !q", Words::Infinite);
}

#[test]
fn repeated_punctual_operators_get_witnesses_with_many_instances() {
    assert_sat("G*(p -> F[=5] q) && !G*(p -> F[=4] q)");
    assert_sat("G*(p -> F[=5] q) && F Fn[0, 1](p, p, p, p, p, p) && G*(p -> G[=0] !p)");
}

#[test]
fn a_strict_invariant_does_not_bind_the_first_event() {
    assert_sat("G(q -> O[=2] p) && G(r -> O[=3] q) && !G(r -> O[=5] p)");
    assert_sat("G(p -> F[=2] q) && G* !q && F(r && O[=1] p) && G(r -> H[=3] !r)");
}

#[test]
fn narrow_intervals_far_away_cost_no_more_than_wide_ones() {
    assert_unsat("G*(p -> F[1000, 1001] q) && !G*(p -> F[999, 1002] q)");
    assert_sat("G*(p -> F[1000, 1001] q) && !G*(p -> F[999, 1000] q)");
}

#[test]
fn a_hundred_properties_are_no_product() {
    let spec = conjunction(20, |n| {
        format!(
            "G*(req{n} -> F[<=10] ack{n}) && G*(ack{n} -> O[1, 10] req{n}) \
             && G*(req{n} -> G(0, 20] !req{n}) && G*(ack{n} -> F[2, 5] done{n}) \
             && G*(done{n} -> !req{n} && !ack{n})"
        )
    });
    assert_sat(&format!(
        "{spec} && {}",
        conjunction(20, |n| format!("F req{n}"))
    ));
    assert_unsat(&format!("{spec} && !G*(req7 -> F[<=15] done7)"));
    assert_sat(&format!("{spec} && !G*(req7 -> F[<=14] done7)"));
    assert_unsat_on(
        &format!("{spec} && G F req3 && F G !done3"),
        Words::Infinite,
    );
}

#[test]
fn a_spec_whose_properties_all_hang_together_is_explored() {
    let properties = [
        "start -> F[<=50] running",
        "running -> O[<=100000] start",
        "stop -> F[<=20] !running",
        "fault -> F[<=5] stop",
        "fault -> G[0, 1000] !start",
        "temp > 90 -> F[<=2000] fan",
        "temp > 110 -> fault",
        "fan -> O[<=5000](temp > 70)",
        "running -> F[90, 110](beat || !running)",
        "beat -> G(0, 80) !beat",
        "req && running -> F[1, 10](ack || fault)",
        "ack -> O[1, 10] req",
        "req -> !Fn[0, 100](req, req, req)",
        "kick -> G(0, 40) !kick",
        "running -> F[<=100](kick || !running)",
        "running && Y !running -> O[10, 50] start",
        "tx -> F[=5] sent",
        "sent -> O[=5] tx",
        "ack -> F[2, 4] tx",
        "tx -> running",
        "sleep -> !running && H[<=500] !req",
    ];
    let spec = |left_out: Option<usize>| {
        conjunction(properties.len(), |n| match Some(n) == left_out {
            true => format!("!G*({})", properties[n]),
            false => format!("G*({})", properties[n]),
        })
    };
    (0..properties.len()).for_each(|n| assert_sat(&spec(Some(n))));
    assert_sat(&format!("{} && F ack && F sleep && F fault", spec(None)));
    assert_unsat(&format!(
        "{} && !G*(temp > 120 -> F[<=25] !running)",
        spec(None)
    ));
}

#[test]
fn twenty_periodic_messages_share_one_trace() {
    let periods = [10, 20, 25, 50, 100, 200, 1000];
    let messages = conjunction(20, |n| {
        let period = periods[n % periods.len()];
        let (early, late) = (period - period / 10, period + period / 10);
        format!("G*(m{n} -> !m{n} U[{early}, {late}] m{n}) && F[<={late}] m{n}")
    });
    witness(
        &format!("{messages} && G* powered && G*(volts > 11)"),
        Words::Infinite,
    );
}

#[test]
fn a_heartbeat_beside_a_long_timer_has_a_short_witness() {
    let text = "a && G*(a -> F[<=10] a) && F* b && G*(b -> F[3600000, 7200000] c)";
    assert!(witness(text, Words::Infinite).events.len() < 10);
}

#[test]
fn a_contradiction_is_found_among_many_free_choices() {
    let free = conjunction(40, |n| format!("(p{n} <-> q{n})"));
    let cycle = "(x <-> y) && (y <-> z) && (z <-> !x)";
    assert_unsat(&format!("G*({cycle} && {free})"));
    assert_unsat(&format!("G*({free} && {cycle})"));
}

#[test]
fn comparisons_of_one_variable_agree() {
    assert_unsat("t > 90 && !(t > 80)");
    assert_unsat("t >= 1 && t <= 1 && t != 1");
    assert_unsat("t && t == 0");
    assert_unsat("G*(t > 90 -> F[<=2] fan) && F(t > 95) && G*(t > 80 -> G[<=3] !fan)");
    assert_sat("t > 90 && u < 80");
    assert_sat("t > 90 && X(t < 80)");
}

#[test]
fn a_witness_gives_each_compared_variable_a_value() {
    let found = witness(
        "t > 1 && t < 1.5 && X(t < -3 && X(t == 7 && u > 0.25))",
        Words::Finite,
    );
    let claim = Claim::from(&parse("t > 1 && t < 1.5 && t < -3 && t == 7 && u > 0.25"));
    for event in &found.events {
        for atom in &claim.automata().atoms {
            let (_, value): &(_, Decimal) =
                event.values.iter().find(|it| it.0 == atom.name).unwrap();
            let holds = atom.comparison.unwrap().holds_for(*value);
            assert_eq!(holds, event.atoms.contains(atom), "{atom} with {value}");
        }
    }
}

#[test]
fn witnesses_are_short_and_in_whole_ticks_where_they_can_be() {
    let response = witness("F* req && G*(req -> F[=5] ack)", Words::Finite);
    assert_eq!(response.to_string(), "  at 0: {req}\n  at 5: {ack}\n");
    let heartbeat = witness("p && G*(p -> X[=4] p)", Words::Infinite);
    assert_eq!(heartbeat.to_string(), "  repeat every 4:\n  at 0: {p}\n");
    let between = witness("X(0, 1) p", Words::Finite);
    assert_eq!(between.to_string(), "  at   0: {}\n  at 1/2: {p}\n");
}

#[test]
fn a_period_may_be_a_fraction() {
    let found = witness(
        "G*(X(0, 1) true && F[=1] true && !Fn[0, 1](true, true, true))",
        Words::Infinite,
    );
    let repeat = found.repeat.unwrap();
    let lap = (found.events.len() - repeat.from) as u128;
    assert_eq!(2 * repeat.period.unwrap(), lap * found.denominator);
}

#[test]
fn a_run_that_must_converge_has_no_period() {
    // One `p` at each tick, one `q` between them, and less than a tick from each `q` to the next.
    let text = "p && G*(p -> F[=1] p && X(0, 1) q) && G*(q -> X(0, 1) p && F(0, 1) q) \
                && G* !(p && q) && G*(p -> G(0, 1) !p)";
    assert_eq!(witness(text, Words::Infinite).repeat.unwrap().period, None);
}

#[test]
fn time_must_diverge() {
    for text in [
        "G* X[=0] true",
        "G* !O[>=3] true",
        "p && G*(p -> X p) && G* O*[<=2] !Y true",
    ] {
        assert_unsat_on(text, Words::Infinite);
    }
    witness(
        "G*(X[=0] p || q) && G*(q -> X !q) && G*(p -> !Y p || q)",
        Words::Infinite,
    );
}

#[test]
fn a_far_look_back_gets_a_period_that_can_be_replayed() {
    assert_sat("G*(p -> H[<=4000000000000] true) && G* O*[<=1000000000000] q");
}

#[test]
fn the_tables_are_searched_and_the_formula_only_judges() {
    let formula = parse("F[<=3] p && G[<=5] !p");
    let mut automata = mtl_core::translate(&formula);
    let ask = |automata| {
        let claim = Claim::from_tables(automata, &formula)?;
        check::sat(&claim, &Options::default()).map(|it| it.verdict)
    };
    assert!(matches!(ask(automata.clone()), Ok(Satisfiability::Unsat)));
    let edge = automata
        .edges
        .iter_mut()
        .find(|it| it.guard == Interval::closed(0, 3));
    edge.unwrap().guard = Interval::closed(0, 9);
    assert!(matches!(ask(automata.clone()), Err(Error::Replay(_))));
    automata.edges.pop();
    assert!(matches!(ask(automata), Err(Error::Tables(_))));
}

#[test]
fn claims_combine() {
    let is_sat = |claim: &Claim| {
        let outcome = check::sat(claim, &Options::default()).unwrap();
        matches!(outcome.verdict, Satisfiability::Sat(_))
    };
    let tight = Claim::from(&parse("G*(a -> F[<=2] b) && F c"));
    let loose = Claim::from(&parse("G*(a -> F[<=3] b)"));
    assert!(!is_sat(&tight.and(&loose.negated())));
    assert!(is_sat(&loose.and(&tight.negated())));
    assert!(is_sat(&tight.select(|at| at == 1).and(&loose.negated())));
    assert!(!is_sat(&tight.select(|_| false).negated()));
    assert_eq!(tight.select(|at| at == 1).automata().atoms.len(), 1);
}
