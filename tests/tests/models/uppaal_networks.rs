//! UPPAAL's templates, channels and documents.

use crate::xml::{document, edge, location, one_edge, template};
use crate::{assert_mentions, reaches, try_reaches};
use mtl_monitor::check::{Checker, Model};

#[track_caller]
fn model(declarations: &str, templates: &[String], system: &str) -> Model {
    Model::from_uppaal(&document(declarations, templates, system)).unwrap()
}

#[test]
fn parameters_by_value_and_by_reference() {
    let adder = one_edge(
        "T",
        "int &total, int step, const int twice[2]",
        ["", "", "", "step *= twice[1], total += step"],
    );
    let model = model(
        "int sums[2]; const int K[2] = {1, 2};",
        &[adder],
        "int own; A = T(sums[1], 3, K); B(const int[1, 2] i, const bool j) = T(own, i * 10 + j, K); system A, B;",
    );
    assert!(reaches(
        &model,
        "sums[1] == 6 && A.step == 6 && !sums[0] && B(2,1).b && own == 42"
    ));
    assert!(reaches(&model, "own == 124"));
    assert!(!reaches(&model, "own > 124"));
}

#[test]
fn each_process_has_its_own_declarations() {
    let parts = [
        location("a", "x <= K", ""),
        location("b", "", ""),
        edge("a", "b", ["", "x == K", "", "n = mine()"]),
    ];
    let template = template(
        "T",
        "const int[1, 2] id",
        "clock x; int n; const int K = 2 * id; int mine() { return K; }",
        &parts,
    );
    let model = model("int n = 9;", &[template], "system T;");
    Checker::finite().assert_holds(
        "T(1).n == 2 && T(2).K == 4 && G(n == 9) && G(T(2).n == 4 -> Y[=2] T(2).a)",
        &model,
    );
}

#[test]
fn select_and_arrays_of_channels() {
    let sender = one_edge(
        "S",
        "",
        [
            "i : int[0, 2], j : int[0, 1]",
            "i != 1",
            "c[i][j]!",
            "sent = i",
        ],
    );
    let receiver = one_edge(
        "R",
        "",
        [
            "i : int[0, 3]",
            "i > 0",
            "c[i - 1][at]?",
            "got = sent * 10 + i",
        ],
    );
    let model = model(
        "chan c[3][2]; int sent, got, at = 1;",
        &[sender, receiver],
        "system R, S;",
    );
    assert!(reaches(&model, "c[2][1] && c[2] && c && got == 23"));
    assert!(reaches(&model, "got == 1"));
    assert!(!reaches(&model, "c[1] || c[0][0] || !c"));
}

#[test]
fn an_urgent_channel_stops_time_only_while_both_ends_are_ready() {
    let templates = [
        one_edge("S", "", ["", "", "go!", ""]),
        one_edge("R", "", ["", "ready", "go?", ""]),
        one_edge("W", "", ["", "x == 3", "", "ready = true"]),
    ];
    let with = |kind| {
        model(
            &format!("{kind} go; bool ready; clock x;"),
            &templates,
            "system S, R, W;",
        )
    };
    Checker::finite().assert_holds("G(go -> Y[=0] ready)", &with("urgent chan"));
    Checker::finite().assert_violated("G(go -> Y[=0] ready)", &with("chan"));
}

#[test]
fn a_broadcast_takes_along_exactly_those_whose_guard_holds() {
    let templates = [
        one_edge("S", "", ["", "", "all!", "n = 1"]),
        one_edge(
            "R",
            "const int[1, 3] id",
            ["", "x > id", "all?", "n = n * 10 + id"],
        ),
    ];
    let model = model(
        "broadcast chan all; clock x; int n;",
        &templates,
        "system R, S;",
    );
    for value in [1, 11, 112, 1123] {
        assert!(reaches(&model, &format!("n == {value}")));
    }
    assert!(!reaches(
        &model,
        "n != 1 && n != 11 && n != 112 && n != 1123"
    ));
}

#[test]
fn conditions_that_mix_clocks_and_integers() {
    for (invariant, guard, expected) in [
        ("on imply x[0] <= 2", "x[0] > 2", false),
        ("!on imply x[0] <= 2", "x[0] > 2", true),
        ("on ? x[0] < 2 : x[0] < 9", "x[0] >= 2", false),
        ("forall (i : int[0, 1]) x[i] <= 2 + i", "x[1] > 2", false),
        ("x[0] <= 2", "x[0] > 2 || x[1] + 1 == 2", true),
        ("x[0] <= 2", "not (on && x[0] <= 2)", false),
        ("x[0] <= 2", "on || x[on + 5] < 0", true),
        ("x[0] <= 2", "x[0] > x[1] || x[0] != x[1]", false),
        ("x[0] <= limit()", "x[0] > 3", true),
        ("x[0] <= limit()", "x[0] > 4", false),
    ] {
        let parts = [
            location("a", invariant, ""),
            location("b", "", ""),
            edge("a", "b", ["", guard, "", ""]),
        ];
        let declarations =
            "clock x[2]; bool on = true; int limit() { if (on) return 4; return 0; }";
        let model = model(declarations, &[template("P", "", "", &parts)], "system P;");
        assert_eq!(reaches(&model, "P.b"), expected, "{invariant} / {guard}");
    }
}

#[test]
fn a_reset_that_may_be_skipped_keeps_the_clock_alive() {
    for reset in [
        "if (n) x[0] = 0;",
        "if (!n) return; x[0] = 0;",
        "x[1 - n] = 0;",
        "while (n) x[0] = 0;",
    ] {
        let mut parts = Vec::from(["a", "b", "c", "d"].map(|name| location(name, "", "")));
        parts.push(edge("a", "b", ["", "y > 5", "", "y = 0"]));
        parts.push(edge("b", "c", ["", "", "", "reset()"]));
        parts.push(edge("c", "d", ["", "x[0] < 3", "", ""]));
        let declarations = format!("clock x[2], y; int n; void reset() {{ {reset} }}");
        let model = model(&declarations, &[template("P", "", "", &parts)], "system P;");
        assert!(!reaches(&model, "P.d"), "{reset}");
    }
}

/// A late arrival in `b` can do all that an early one can, unless failing the guard is a way on.
#[test]
fn a_guard_that_is_also_tested_for_failing_bounds_its_clock_from_both_sides() {
    let parts = [
        location("a", "", ""),
        location("detour", "", ""),
        location("b", "", "urgent"),
        location("c", "", ""),
        edge("a", "b", ["", "x == 5", "", ""]),
        edge("a", "detour", [""; 4]),
        edge("detour", "b", ["", "", "", "x = 0"]),
    ];
    let with = |last: &[String]| template("P", "", "", &[&parts[..], last].concat());
    let sender = with(&[edge("b", "c", ["", "", "all!", ""])]);
    let receiver = one_edge("R", "", ["", "x >= 3", "all?", ""]);
    let broadcast = model(
        "clock x; broadcast chan all;",
        &[sender, receiver],
        "system P, R;",
    );
    assert!(reaches(&broadcast, "P.c && R.a"));

    let rivals = with(&[
        edge("b", "a", ["", "x >= 3", "high!", ""]),
        edge("b", "c", [""; 4]),
    ]);
    let declarations = "clock x; broadcast chan high; chan priority default < high;";
    assert!(reaches(&model(declarations, &[rivals], "system P;"), "P.c"));
}

#[test]
fn a_bad_channel_index_is_an_error_once_it_has_a_partner() {
    let templates = [
        one_edge("S", "", ["", "", "c[n]!", ""]),
        one_edge("R", "", ["", "", "c[0]?", ""]),
    ];
    let model = model("chan c[2]; int n = 2;", &templates, "system S, R;");
    assert_mentions(
        try_reaches(&model, "R.b").unwrap_err(),
        "line 5: the index into `c` would be 2",
    );
}

#[test]
fn labels_come_from_comments_and_the_name_accepting() {
    let labelled =
        "<location id='b'><label kind='comments'>Note.\nlabels: hot, wet</label></location>";
    let mut parts = vec![
        location("a", "", ""),
        labelled.into(),
        location("accepting", "", ""),
    ];
    parts.extend([edge("a", "b", [""; 4]), edge("b", "accepting", [""; 4])]);
    let model = model("", &[template("P", "", "", &parts)], "system P;");
    Checker::finite().assert_holds("hot && wet && P._b && X(P.accepting && !hot)", &model);
}

fn plain() -> String {
    document(
        "clock x; urgent chan u;",
        &[one_edge("P", "", [""; 4])],
        "system P;",
    )
}

#[test]
fn what_has_no_effect_gets_a_warning() {
    for (from, to, warning) in [
        (
            "</location>",
            "<label kind='exponentialrate'>2</label></location>",
            "line 3: exponential rates",
        ),
        (
            "</transition>",
            "<label kind='testcode'>go();</label></transition>",
            "line 5: test code",
        ),
        (
            "<transition>",
            "<transition controllable='false'>",
            "line 5: an uncontrollable edge",
        ),
        (
            "<system>",
            "<lsc><name>L</name></lsc><system>M = L();",
            "line 6: live sequence charts",
        ),
        (
            "system P;",
            "system P; progress { 1; }",
            "line 6: the progress measure",
        ),
        (
            "system P;",
            "system P; IO P { u }",
            "line 6: the `IO` declaration",
        ),
        (
            "'assignment'>",
            "'assignment'>1 == 1",
            "line 5: this comparison has no effect",
        ),
    ] {
        let model = Model::from_uppaal(&plain().replace(from, to)).unwrap();
        assert_eq!(model.warnings().len(), 1, "{to}");
        assert_mentions(&model.warnings()[0], warning);
    }
}

#[test]
fn mistakes_in_the_document_name_their_line_and_cause() {
    for (from, to, cause) in [
        (
            "</transition>",
            "</transitoin>",
            "line 5: this is not well-formed XML",
        ),
        ("</nta>", "", "line 6: this is not well-formed XML"),
        ("nta>", "html>", "line 1: this is no UPPAAL model"),
        (
            "<nta>",
            "<!DOCTYPE nta [<!ENTITY a 'b'>]><nta>",
            "XML entity declarations are not",
        ),
        (
            "<init ref='a'/>",
            "",
            "line 2: this template needs exactly one <init>",
        ),
        (
            "target ref='b'",
            "target ref='z'",
            "line 5: this template has no location with the id `z`",
        ),
        (
            "<name>b<",
            "<name>a<",
            "line 4: the location `a` is declared twice",
        ),
        ("<name>b<", "<name>b c<", "line 4: `b c` is no name"),
        (
            "<transition>",
            "<branchpoint id='z'/><transition>",
            "line 5: probabilistic branches",
        ),
        (
            "kind='select'>",
            "kind='cost'>1",
            "line 5: a label of the kind `cost` is not supported",
        ),
        (
            "<system>",
            "<extra/><system>",
            "line 6: the element <extra> is not supported",
        ),
        (
            "'synchronisation'>",
            "'synchronisation'>u",
            "line 5: expected `!` or `?`",
        ),
        (
            "'synchronisation'>",
            "'synchronisation'>x!",
            "line 5: expected a channel, found a clock",
        ),
        (
            "</label><label kind='synchronisation'>",
            "x > 1</label><label kind='synchronisation'>u!",
            "line 5: an edge with an urgent channel cannot have a clock guard",
        ),
        (
            "<parameter>",
            "<parameter>int n",
            "line 6: the parameter `n` needs an argument",
        ),
        ("system P;", "", "the model lists no processes"),
        (
            "system P;",
            "system Q;",
            "line 6: there is no template or process named `Q`",
        ),
        (
            "system P;",
            "system P, P;",
            "line 6: there are two processes named `P`",
        ),
        (
            "system P;",
            "Q = P(1);\nsystem Q;",
            "line 6: `P` takes 0 argument(s), not 1",
        ),
        (
            "system P;",
            "system P;\nsystem P;",
            "line 7: a model has only one `system` line",
        ),
    ] {
        assert_mentions(
            Model::from_uppaal(&plain().replace(from, to)).unwrap_err(),
            cause,
        );
    }
}
