//! `meta` variables, which are left out of the state when nothing depends on them.

use crate::{assert_mentions, reaches, try_reaches};
use mtl_monitor::check::{Checker, Model};
use mtl_tests::{Rng, seeded};

fn looping(declarations: &str, edges: &[String]) -> Model {
    let edges = Vec::from_iter(edges.iter().map(|it| format!("a -> a {{ {it} }}"))).join(", ");
    let text =
        format!("{declarations} process P() {{ state a; init a; trans {edges}; }} system P;");
    Model::from_uppaal(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[test]
fn a_counter_that_nothing_depends_on_may_count_for_ever() {
    let declarations = "meta int steps, seen[2]; meta struct { int most; } peak; bool on;
        void note() { seen[on]++; if (steps > peak.most) peak.most = steps; }";
    let model = looping(
        declarations,
        &["assign steps += 1000, note(), on = !on;".into()],
    );
    Checker::infinite().assert_holds("G(on -> X !on)", &model);
    Checker::default().assert_deadlock_free(&model);
    // A formula that reads it gets its values, and its errors.
    assert!(reaches(&model, "peak.most == 3000"));
    assert_mentions(try_reaches(&model, "steps < 0").unwrap_err(), "steps");
}

#[test]
fn it_may_count_through_functions() {
    for (declarations, update) in [
        ("meta int n; int next() { return ++n; }", "next()"),
        (
            "meta int n; int more(int it) { return it + 1; }",
            "n = more(n)",
        ),
        (
            "meta int n; void add(int it) { int sum = n + it; n = sum; }",
            "add(n + 1)",
        ),
        ("typedef meta int Counter; Counter n, m[2];", "m[1] = n++"),
    ] {
        let model = looping(declarations, &[format!("assign {update};")]);
        let outcome = Checker::finite().check("G P.a", &model).unwrap();
        assert!(outcome.statistics.stored_states < 100, "{declarations}");
    }
    let asserting = "meta int n; void count() { int m = ++n; assert m < 5; }";
    let model = looping(asserting, &["assign count();".into()]);
    assert_mentions(try_reaches(&model, "!P.a").unwrap_err(), "assertion");
}

fn statement(rng: &mut Rng) -> String {
    let mut name = || ["m", "k", "r[0]", "r[1]", "r[v % 2]", "r[k % 2]", "v"][rng.usize(..7)];
    let (target, a, b) = (name(), name(), name());
    match rng.u8(..8) {
        0 => format!("{target} = ({a} = ({b} + 1) % 3)"),
        1 => format!("{target} = {a} > 0 ? step({b}) : 1"),
        2 => format!("step({target})"),
        3 => format!("{target} = {a} > 1 && step({b}) > 0"),
        4 => format!("{target} = mixed({a}, {b})"),
        5 => format!("mixed({a}, {b})"),
        _ => format!("{target} = ({a} + {b} + 1) % 3"),
    }
}

#[test]
fn leaving_them_out_changes_no_answer() {
    seeded(150, |rng| {
        let edge = |rng: &mut Rng| {
            let guard = ["true", "true", "v != 1", "m != 2"][rng.usize(..4)];
            format!(
                "guard {guard}; assign {}, {};",
                statement(rng),
                statement(rng)
            )
        };
        let edges = Vec::from_iter((0..rng.u8(1..3)).map(|_| edge(rng)));
        let [pruned, whole] = ["meta", ""].map(|prefix| {
            let declarations = format!(
                "{prefix} int m, k, r[2]; int v;
                int step(int &it) {{ if (it == 2) return it = 0; return ++it; }}
                int mixed(int a, int b) {{ int c = a + 1; if (b == 2) k = c % 3; return (c + b) % 3; }}"
            );
            looping(&declarations, &edges)
        });
        for condition in [
            "v == 1",
            "v == 2 && Y v == 0",
            "v == 0 && Y Y v == 1",
            "k == 2",
        ] {
            let [pruned, whole] = [&pruned, &whole].map(|it| reaches(it, condition));
            assert_eq!(pruned, whole, "{condition} after {edges:?}");
        }
    });
}
