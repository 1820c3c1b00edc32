//! Each assertion passes when it should, and otherwise says why not.

use crate::{SERVER, assert_mentions, written};
use mtl_monitor::check::*;
use mtl_monitor::mtl;
use std::panic::{AssertUnwindSafe, catch_unwind};

mtl! {
    struct Reply = G(req -> F[<=5] ack);
    struct InMilliseconds = G(req -> F[<=2s] ack), tick = 1ms;
    struct Strict = G p, strict_start;
}

#[track_caller]
fn assert_fails<T>(assertion: impl FnOnce() -> T, wanted: &[&str]) {
    let Err(panic) = catch_unwind(AssertUnwindSafe(assertion)) else {
        panic!("the assertion passed");
    };
    assert_mentions(panic.downcast_ref::<String>().unwrap(), wanted);
}

#[test]
fn satisfiable_and_unsatisfiable() {
    assert!(
        assert_satisfiable("G(req -> F[=5] ack) && G F req")
            .repeat
            .is_some()
    );
    assert_unsatisfiable("F[<=3] p && G[<=3] !p");
    assert_fails(
        || assert_satisfiable("p && !p"),
        &["is unsatisfiable", "no infinite trace"],
    );
    assert_fails(
        || assert_unsatisfiable("p && F[=2] q"),
        &["is satisfiable", "at 0: {p", "q}"],
    );
}

#[test]
fn valid() {
    assert_valid("G({t > 90} -> t > 80)");
    assert_fails(|| assert_valid(Reply::new()), &["is not valid", "{req"]);
    assert_valid("X true");
    assert_fails(
        || Checker::finite().assert_valid("X true"),
        &["is not valid"],
    );
}

#[test]
fn implies_and_equivalent() {
    assert_implies(Reply::new(), "G(req -> F[<=6] ack)");
    assert_equivalent(Requirement::of::<Reply>(), mtl!(!F(req && G[<=5] !ack)));
    assert_fails(
        || assert_implies(Reply::new(), "G(req -> F[<5] ack)"),
        &["does not imply", "{req"],
    );
    for (left, right) in [("G p", "F p"), ("F p", "G p")] {
        assert_fails(
            || assert_equivalent(left, right),
            &["`F p` does not imply `G p`"],
        );
    }
}

#[test]
fn a_monitor_keeps_its_reading_of_the_first_event() {
    assert_equivalent(Strict::new(), Requirement::from("G p").strict_start());
    assert_fails(|| assert_implies(Strict::new(), "G p"), &["does not imply"]);
}

#[test]
fn requirements_share_one_tick() {
    assert_equivalent(InMilliseconds::new(), "G(req -> F[<=2000ms] ack)");
    assert_equivalent(
        "G(req -> F[<=2000] ack)",
        Requirement::from("G(req -> F[<=2s] ack)").tick("1ms"),
    );
    assert_fails(
        || assert_implies(InMilliseconds::new(), "tick = 1s; G(req -> F[<=2000] ack)"),
        &["need the same tick, not 1ms and 1s"],
    );
    assert_fails(
        || assert_valid(Requirement::from("p").tick("fast")),
        &["the tick `fast`"],
    );
}

#[test]
fn properties_of_a_file_are_picked_by_name() {
    let path = written(
        "picked.mtl",
        "property quick = G(a -> F[<=2] b)\nproperty slow = G(a -> F[<=9] b)",
    );
    let only = |name: &str| Requirement::file(&path).only([name]);
    assert_implies(only("quick"), only("slow"));
    assert_equivalent(only("quick").and(only("slow")), Requirement::file(&path));
    assert_fails(
        || assert_implies(only("slow"), only("quick")),
        &["`slow` does not imply `quick`"],
    );
    assert_fails(
        || assert_valid(only("fast")),
        &["no property is named `fast`: there are `quick`, `slow`"],
    );
}

#[test]
fn mistakes_fail_with_their_place() {
    assert_fails(
        || assert_valid("G(p -> )"),
        &["column 8 of `G(p -> )`: expected a formula"],
    );
    let path = written("mistaken.mtl", "property a = G p\nproperty b = F[3, 2] p");
    assert_fails(
        || assert_valid(Requirement::file(path)),
        &["mistaken.mtl:2:15: empty interval"],
    );
    assert_fails(
        || assert_valid(Requirement::file("absent.mtl")),
        &["absent.mtl: "],
    );
}

#[test]
fn unknown_fails_every_assertion() {
    let (checker, formula) = (
        Checker::infinite().memory_limit(1),
        "G(req -> F[2, 5] ack) && F req",
    );
    let model = Model::from_tck(SERVER).unwrap();
    let wanted = ["unknown whether", "memory limit"];
    assert_fails(|| checker.assert_satisfiable(formula), &wanted);
    assert_fails(|| checker.assert_unsatisfiable(formula), &wanted);
    assert_fails(|| checker.assert_valid(formula), &wanted);
    assert_fails(
        || checker.assert_implies(formula, "G(req -> F ack)"),
        &wanted,
    );
    assert_fails(|| checker.assert_holds(formula, &model), &wanted);
    assert_fails(|| checker.assert_violated(formula, &model), &wanted);
}

#[test]
fn models() {
    let model = Model::from_tck(SERVER).unwrap();
    assert_holds(Reply::new(), &model);
    assert_fails(
        || assert_violated(Reply::new(), &model),
        &["holds of every infinite behaviour"],
    );
    assert_fails(
        || assert_holds("G(req -> F[<=4] ack)", &model),
        &["the model violates", "Server: idle -> busy (req)"],
    );
    assert_fails(
        || assert_holds("G(rek -> F ack)", &model),
        &["did you mean `req`?"],
    );
}

#[test]
fn a_property_that_holds_for_no_good_reason_fails_unless_allowed() {
    let model = Model::from_tck(SERVER).unwrap();
    assert_fails(
        || assert_holds("G(reset -> F[=1] ack)", &model),
        &["trigger `reset` never occurs"],
    );
    Checker::infinite()
        .allow_vacuity()
        .assert_holds("G(reset -> F[=1] ack)", &model);
    let stuck = Model::from_tck(&SERVER.replace("x >= 2", "x >= 9")).unwrap();
    assert_fails(|| assert_holds("G !ack", &stuck), &["no behaviour"]);
}
