//! The rarer forms of UPPAAL's language, which public models do use.

use crate::uppaal_language::run;
use crate::xml::{document, edge, location, one_edge, template};
use crate::{assert_mentions, reaches};
use mtl_monitor::check::{Checker, Model};

#[test]
fn choices_and_increments_are_references() {
    let declarations = "int a = 1, b = 2, r[3]; typedef struct { int f; } S; S s = {3}, t = {4};
        const S fixed = {5}; void twice(int &it) { it *= 2; }
        int local() { int own; (a > 0 ? own : b) = 7; return own; }";
    for (update, value) in [
        ("(a > 0 ? n : b) = 5", 5),
        ("(a > 1 ? n : b) += 5, n += b", 7),
        ("(a > 1 ? a : b)++, n = b", 3),
        ("twice(a > 1 ? a : b), n = 10 * a + b", 14),
        ("twice(++a), n = a", 4),
        ("++ ++n", 2),
        ("(n = 3) *= 2", 6),
        ("++r[a++] += 2, n = 10 * r[1] + a", 32),
        ("n = (a > 0 ? s : t).f", 3),
        ("(a > 1 ? s : t).f = 9, n = t.f", 9),
        ("s = a > 0 ? fixed : t, n = s.f", 5),
        ("n = local() + b", 9),
    ] {
        assert_eq!(run(declarations, "", update), Ok(Some(value)), "{update}");
    }
    assert_mentions(run(declarations, "", "n++ = 1").unwrap_err(), "line 7");
}

#[test]
fn named_fields_commas_assertions_and_empty_ranges() {
    for (declarations, value) in [
        (
            "struct { int a, b; } s = { b: 1, a: 2 }; int f() { return 10 * s.a + s.b; }",
            21,
        ),
        (
            "struct { int a, b[2]; } s = { a: 2, { 3, 4 } }; int f() { return s.b[1]; }",
            4,
        ),
        (
            "int f() { int i, j; for (i = 0, j = 9; n++, i < j; i++, j--); return i; }",
            5,
        ),
        (
            "int f() { int i; while (i++, i < 3); if (i--, i == 2) return 1; return 0; }",
            1,
        ),
        (
            "int f() { assert n == 0; assert !n; assert (n + 1) > 0; return 1; }",
            1,
        ),
        ("clock x = 0; int f() { return 1; }", 1),
        (
            "int f() { int s = 1; for (i : int[0, -1]) s = 0; return s; }",
            1,
        ),
        (
            "typedef int[1, 0] E; int f() { return (forall (i : E) false) + (exists (i : E) true); }",
            1,
        ),
        (
            "const int N = 0; int none[N]; int f() { return 1 + sum (i : int[0, N - 1]) none[i]; }",
            1,
        ),
        (
            "const double rate = 0.5; double half() { return 0.5; } int f() { return 1; }",
            1,
        ),
    ] {
        assert_eq!(
            run(declarations, "", "n = f()"),
            Ok(Some(value)),
            "{declarations}"
        );
    }
    for (declarations, cause) in [
        ("struct { int a, b; } s = { a: 1, c: 2 };", "no field `c`"),
        ("struct { int a, b; } s = { a: 1, a: 2 };", "two values"),
        ("clock x = 3;", "clocks start at 0"),
        ("int[1, 0] e;", "the range 1 to 0 is empty"),
        ("void f() { assert n > 0; }", "assertion"),
        (
            "const double d = 0.5; void f() { n = d; }",
            "floating-point",
        ),
    ] {
        assert_mentions(run(declarations, "", "f()").unwrap_err(), cause);
    }
}

#[test]
fn a_choice_of_channels_or_clocks() {
    let templates = [
        one_edge("S", "", ["", "", "(first ? p : q)!", "(first ? x : y) = 7"]),
        one_edge("P", "", ["", "", "p?", ""]),
        one_edge("Q", "", ["", "", "q?", ""]),
        one_edge("Late", "", ["", "y - x >= 6", "", ""]),
    ];
    let text = document(
        "chan p, q; clock x, y; bool first;",
        &templates,
        "system S, P, Q, Late;",
    );
    let model = Model::from_uppaal(&text).unwrap();
    assert!(reaches(&model, "Q.b && Late.b"));
    assert!(!reaches(&model, "P.b"));
}

#[test]
fn hooks_run_before_the_model_does() {
    let global = "int order; void add(int digit) { order = 10 * order + digit; }
        void __ON_BEGIN__() { add(3); } void __ON_CONSTRUCT__() { add(2); }
        void __ON_END__() { add(9); }";
    let own =
        "int mine; void __ON_CONSTRUCT__() { add(1); mine = id; } void __ON_BEGIN__() { add(4); }";
    let parts = [location("a", "order > 0", ""), edge("a", "a", [""; 4])];
    let templates = ["P", "Unused"].map(|name| template(name, "const int[7, 7] id", own, &parts));
    let model = Model::from_uppaal(&document(global, &templates, "system P;")).unwrap();
    Checker::finite().assert_holds("G*(order == 1234 && P(7).mine == 7)", &model);

    for (hook, cause) in [
        ("void __ON_BEGIN__() { n = 1 / n; }", "in `__ON_BEGIN__`"),
        ("clock x; void __ON_BEGIN__() { x = 1; }", "sets a clock"),
        ("void __ON_BEGIN__() { n = 0.5; }", "floating-point"),
        ("void after_update() { n = 0; }", "at every transition"),
    ] {
        assert_mentions(run(hook, "", "").unwrap_err(), cause);
    }
}

#[test]
fn a_template_may_need_anything_while_it_is_unused() {
    let templates = [
        one_edge("P", "", [""; 4]),
        template("Stopwatch", "", "clock x;", &[location("a", "x' == 0", "")]),
        template(
            "Real",
            "double d",
            "hybrid clock h;",
            &[location("a", "", "")],
        ),
    ];
    let read = |system| Model::from_uppaal(&document("", &templates, system));
    assert!(reaches(&read("R = Real(1); system P;").unwrap(), "P.b"));
    assert_mentions(read("system P, Stopwatch;").unwrap_err(), "stopwatches");
}

#[test]
fn probabilistic_branches_are_plain_choices() {
    let weighted = |to, update| {
        let weight = "<label kind='probability'>0.5</label></transition>";
        edge("fork", to, ["", "", "", update]).replace("</transition>", weight)
    };
    let parts = [
        location("a", "", ""),
        location("b", "", ""),
        location("c", "", ""),
        "<branchpoint id='fork'/>".into(),
        edge("a", "fork", ["", "", "", "n = 1"]),
        weighted("b", "n *= 2"),
        weighted("c", "n *= 3"),
    ];
    let text = document("int n;", &[template("P", "", "", &parts)], "system P;");
    let model = Model::from_uppaal(&text).unwrap();
    assert_mentions(&model.warnings()[0], "plain choices");
    Checker::finite().assert_holds("P.b && n == 2 || P.c && n == 3", &model);
    assert!(reaches(&model, "P.b") && reaches(&model, "P.c"));
}
