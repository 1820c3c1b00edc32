//! TChecker's format, feature by feature.

use crate::{assert_mentions, reaches, try_reaches};
use mtl_monitor::check::{Checker, Model};

/// Six lines, then the body, with a process `P` that starts in `a` and also has `b` and `c`.
fn text(body: &str) -> String {
    "system:test\nevent:e\nprocess:P\nlocation:P:a{initial:}\nlocation:P:b\nlocation:P:c{}\n"
        .to_owned()
        + body
}

#[track_caller]
fn model(body: &str) -> Model {
    Model::from_tck(&text(body)).unwrap()
}

#[test]
fn statements() {
    for (code, expected) in [
        ("n = 7 / 2 * 2 + -7 % 2", 5),
        ("n = 1; n = n--1;", 2),
        ("nop", 0),
        ("n = (if n == 0 && !(n > 3) then 4 else 5)", 4),
        ("if n then n = 1 else n = 2; n = n * 3; end", 6),
        ("if !n == 5 then n = 1 end; n = n + 1", 2),
        ("if -1 < n <= 0 then n = 9 end", 9),
        ("local i = 1; while i <= 4 do n = n + i; i = i + 1 end", 10),
        ("local t[3]; t[2] = 100000; n = t[2] / 10000 + t[0]", 10),
        ("v[1] = 3; v[v[1] - 1] = 4; n[0] = v[0] + v[2]", 3),
        ("n = 2 : do: n = n * n", 4),
    ] {
        let model = model(&format!(
            "int:1:-50:50:0:n\nint:3:-9:+9:-1:v\nedge:P:a:b:e{{do: {code}}}"
        ));
        assert!(reaches(&model, &format!("n == {expected}")), "{code}");
    }
}

#[test]
fn clock_guards() {
    // Both clocks are at most 4, and `x` is 2 ahead.
    for (guard, expected) in [
        ("x == 4 && y[1] == 2", true),
        ("x > 4", false),
        ("4 <= x", true),
        ("4 < x", false),
        ("2 < x < 3", true),
        ("x - y[1] == 2", true),
        ("x - y[1] < 2", false),
        ("y[1] - x >= -2", true),
        ("y[0] - x > 0", false),
        ("!(x >= 2)", false),
        ("!x == 2", true),
        ("!x == 2 && y[n] <= 0", false),
        ("x < 2 + n : provided: x > 2", true),
        ("x <= 2 : provided: x > 2", false),
    ] {
        let model = model(&format!(
            "clock:1:x\nclock:2:y\nint:1:0:1:1:n\nlocation:P:w{{invariant: x <= 4}}\n\
             edge:P:a:w:e{{provided: x == 2 : do: y[n] = 0}}\nedge:P:w:b:e{{provided: {guard}}}"
        ));
        assert_eq!(reaches(&model, "P.b"), expected, "{guard}");
    }
}

#[test]
fn clocks_are_set_to_numbers_and_to_each_other() {
    let model = model(
        "clock:1:x\nclock:1:y\nedge:P:a:b:e{provided: x == 1 : do: y = x + 3; x = 2}\n\
         edge:P:b:c:e{provided: x == 5 && y == 7}",
    );
    Checker::finite().assert_holds("G(P.c -> Y[=3] P.b)", &model);
}

#[test]
fn an_integer_that_would_leave_its_range_disables_the_transition() {
    let model = model("int:1:0:2:0:n\nedge:P:a:a:e{do: n = n + 1}\nedge:P:a:b:e{do: n = 3; n = 0}");
    assert!(reaches(&model, "n == 2"));
    assert!(!reaches(&model, "n > 2 || P.b"));
}

#[test]
fn errors_while_running_name_the_line_unless_the_guard_prevents_them() {
    for (code, cause) in [
        (
            "n = v[n + 2]",
            "the index into `v` would be 2, out of its range 0 to 1",
        ),
        ("n = 1 / n", "division by zero"),
        ("x = n - 1", "the clock `x` would be -1"),
        ("while 1 do nop end", "a loop has not ended"),
    ] {
        let with = |guard| {
            model(&format!(
                "int:1:0:1:0:n\nint:2:0:1:0:v\nclock:1:x\nedge:P:a:b:e{{provided: {guard} : do: {code}}}"
            ))
        };
        let error = try_reaches(&with("x > 1"), "!(P.a || P.b || P.c)").unwrap_err();
        assert_mentions(&error, &format!("line 10: {cause}"));
        assert_mentions(&error, "on the edge P: a -> b");
        assert!(!reaches(&with("x > 1 && x < 1"), "P.c"));
    }
}

#[test]
fn several_initial_locations_and_attributes_over_several_lines() {
    let model = model(
        "location:P:other{ # comment\n initial: :\n labels: x.y,\n z\n : colour: red}  # another\n\n\
         \t edge : P : other : other : e",
    );
    assert!(reaches(&model, "x.y && z && e && P.other"));
    assert_eq!(
        model.warnings(),
        ["line 11: the attribute `colour` has no effect on this location"]
    );
}

#[test]
fn a_synchronisation_is_one_event_with_all_its_names() {
    let model = model(
        "event:f\nprocess:Q\nlocation:Q:a{initial:}\nlocation:Q:b\n\
         edge:P:a:b:e\nedge:P:b:c:e\nedge:Q:a:b:f\nsync:P@e:Q@f?",
    );
    Checker::finite().assert_holds("e && f && Q.b && G(P.c -> e && !f)", &model);
}

#[test]
fn only_processes_with_accepting_locations_must_accept() {
    let body = "location:P:done{labels: accepting}\nedge:P:a:b:e\nedge:P:a:done:e\n\
                process:Q\nlocation:Q:a{initial:}\nedge:Q:a:a:e";
    for checker in [Checker::finite(), Checker::infinite()] {
        checker.assert_violated("G !P.done", &model(body));
        checker
            .allow_vacuity()
            .assert_holds("F P.done && G !P.b", &model(body));
    }
}

#[test]
fn atoms_that_the_model_lacks_are_errors() {
    let model = model("clock:1:x\nint:2:0:1:0:list\nlocation:P:d{labels: ready}");
    for (atom, cause) in [
        ("redy", "named `redy`: did you mean `ready`?"),
        ("b", "did you mean `P.b`?"),
        ("list", "did you mean `list[0]`?"),
        ("list[2] == 1", "named `list[2]`"),
        ("x > 3", "`x` is a clock"),
        ("ready == 1", "`ready` is no integer variable"),
    ] {
        assert_mentions(try_reaches(&model, atom).unwrap_err(), cause);
    }
}

#[test]
fn mistakes_name_their_line_and_cause() {
    for (body, cause) in [
        ("edge:P:a:z:e", "7: the location `z` is not declared"),
        ("edge:Q:a:b:e", "7: the process `Q` is not declared"),
        ("edge:P:a:b:f", "7: the event `f` is not declared"),
        (
            "edge:P:a:b",
            "7: expected `edge:process:source:target:event`",
        ),
        (
            "\nedge:P:a:b:e{provided: 1 :\n do:\n n = 1}",
            "10: `n` is not declared",
        ),
        (
            "edge:P:a:b:e{provided: 1 <}",
            "7: expected an expression, but the text ends",
        ),
        (
            "edge:P:a:b:e{provided: 1 || 0}",
            "7: unexpected character `|`",
        ),
        (
            "edge:P:a:b:e{provided: 3 > 2 > 1}",
            "7: only `<` and `<=` may be chained",
        ),
        ("edge:P:a:b:e{do: 1 == 1}", "7: expected an assignment"),
        (
            "edge:P:a:b:e{do: nop\nedge:P:a:b:e{}",
            "7: this `{` is never closed",
        ),
        ("edge:P:a:b:e{} edge", "7: expected the end of the line"),
        ("location:P:d{initial}", "7: expected attributes as in"),
        ("location:P:d{labels: x y}", "7: `x y` is no label"),
        ("location:P:a", "7: the location `a` is declared twice"),
        ("process:P", "7: there are two processes named `P`"),
        ("process:Q\nlocation:Q:a", "7: `Q` has no initial location"),
        ("event:e", "7: the event `e` is declared twice"),
        ("event:9", "7: `9` is no name"),
        (
            "system:again",
            "7: a TChecker file starts with `system:name`",
        ),
        ("channel:c", "7: unknown declaration `channel`"),
        (
            "int:1:0:1:2:n",
            "7: `n` would start at 2, out of its range 0 to 1",
        ),
        ("int:1:1:0:0:n", "7: the range 1 to 0 is empty"),
        (
            "int:1:0:9999999999:0:n",
            "7: `9999999999` is no 32-bit integer",
        ),
        ("clock:0:x", "7: an array needs at least one element"),
        ("clock:1:x\nint:1:0:1:0:x", "8: `x` is declared twice"),
        ("sync:P@e:P@e", "7: `P` takes part twice"),
        ("sync:P", "7: expected `process@event`"),
        (
            "int:1:0:1:0:n\nedge:P:a:b:e{provided: n = 1}",
            "8: only an update may assign `n`",
        ),
        (
            "clock:2:x\nedge:P:a:b:e{provided: x[0] + x[1] < 1}",
            "8: clocks can only be used as in",
        ),
        (
            "clock:1:x\nedge:P:a:b:e{do: x = x - 1}",
            "8: clock decrements",
        ),
        (
            "clock:1:x\nlocation:P:d{invariant: x != 1}",
            "8: an invariant cannot be a disjunction",
        ),
        (
            "clock:2:x\nedge:P:a:b:e{provided: x[0] - x[1] < 1 : do: x[0] = x[1]}",
            "8: the diagonal constraint on `x[0] - x[1]` is not supported",
        ),
    ] {
        assert_mentions(
            Model::from_tck(&text(body)).unwrap_err(),
            &format!("line {cause}"),
        );
    }
    assert_mentions(
        Model::from_tck("process:P").unwrap_err(),
        "line 1: a TChecker file starts",
    );
    assert_mentions(Model::from_tck("").unwrap_err(), "no process");
    assert_mentions(Model::load("absent.tck").unwrap_err(), "absent.tck: ");
}

#[test]
fn an_error_does_not_pass_control_characters_on() {
    let error = Model::from_tck(&text("\u{1b}[2J:x")).unwrap_err();
    assert_mentions(error, "`\\u{1b}[2J`");
}
