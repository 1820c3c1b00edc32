//! Tests of the requirements themselves, before any firmware runs them.

use mtl_monitor::check::{
    Checker, Model, Requirement, assert_equivalent, assert_holds, assert_implies,
    assert_satisfiable, assert_unsatisfiable, assert_valid,
};
use mtl_monitor::{Verdict, mtl};

mtl! {
    /// Each request is answered, neither too early nor too late.
    struct Reply = G(req -> F[2ms, 10ms] ack), tick = 1ms;
    /// No more than two requests in 100 ms.
    struct RateLimit = G(req -> !Fn[<=100ms](req, req)), tick = 1ms;
}

#[test]
fn the_requirements_allow_steady_traffic() {
    let both = Requirement::of::<Reply>().and(RateLimit::new());
    assert_satisfiable(both.and("req && G(req -> F[<=60ms] req)"));
}

#[test]
fn the_rate_limit_rules_out_fast_polling() {
    assert_unsatisfiable(Requirement::of::<RateLimit>().and("req && G(req -> F[<=50ms] req)"));
}

#[test]
fn the_datasheets_deadline_follows() {
    assert_implies(Reply::new(), "G(req -> F[<=20ms] ack)");
}

#[test]
fn the_rate_limit_can_also_look_back() {
    assert_equivalent(RateLimit::new(), "G(req -> !On[<=100ms](req, req))");
}

#[test]
fn thresholds_of_one_variable_are_related() {
    assert_valid("G(temp > 90 -> temp > 80)");
}

#[test]
fn the_protocol_meets_the_firmwares_spec_file() {
    let protocol = Model::load("firmware/link.tck").unwrap();
    assert_holds(Requirement::file("firmware/link.mtl"), &protocol);
}

#[test]
fn the_checker_writes_test_input() {
    let good = Checker::finite().passing_trace(Reply::new()).unwrap();
    assert_eq!(good.feed(&mut Reply::new()), Ok(Verdict::Satisfied));
    let late = Checker::infinite().failing_trace(Reply::new()).unwrap();
    assert_eq!(late.feed(&mut Reply::new()), Ok(Verdict::Violated));
}
