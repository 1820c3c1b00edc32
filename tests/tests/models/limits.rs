//! Large models load, and those past a limit are refused with that limit.

use crate::{assert_mentions, reaches, xml};
use mtl_core::model::limits::MAX_NESTING;
use mtl_monitor::check::{Model, ModelError};

fn load(declarations: &str, parameters: &str, labels: [&str; 4]) -> Result<Model, ModelError> {
    let template = xml::one_edge("P", parameters, labels);
    Model::from_uppaal(&xml::document(
        &format!("int n = 1; clock x; {declarations}"),
        &[template],
        "system P;",
    ))
}

/// Functions `f1` to `f{count}`, each of which has this body with the one before for `@`.
fn chain(count: usize, body: &str) -> String {
    let function = |at: usize| {
        format!(
            "int f{at}() {{ {} }}",
            body.replace('@', &format!("f{}()", at - 1))
        )
    };
    "int f0() { return n; }".to_owned() + &String::from_iter((1..=count).map(function))
}

#[test]
fn nesting_runs_up_to_its_limit_and_is_refused_past_it() {
    let shapes: [fn(usize) -> (String, String); 10] = [
        |depth| {
            (
                String::new(),
                format!("{}n{}", "(".repeat(depth), ")".repeat(depth)),
            )
        },
        |depth| (String::new(), format!("{}n", "!!".repeat(depth / 2))),
        |depth| (String::new(), format!("n{}", " + n".repeat(depth))),
        |depth| (String::new(), format!("{}n", "!n ? 0 : ".repeat(depth))),
        |depth| {
            (
                "int a[2] = {1, 1};".into(),
                format!("{}n{}", "a[".repeat(depth), "]".repeat(depth)),
            )
        },
        |depth| (format!("int a{};", "[1]".repeat(depth)), "n".into()),
        |depth| {
            (
                format!("{}int a;{}", "struct {".repeat(depth), "} a;".repeat(depth)),
                "n".into(),
            )
        },
        |depth| {
            (
                chain(
                    1,
                    &format!("{} return @; return 0;", "if (n)".repeat(depth)),
                ),
                "f1()".into(),
            )
        },
        |depth| {
            (
                chain(
                    1,
                    &format!("{} return @; {}", "{".repeat(depth), "}".repeat(depth)),
                ),
                "f1()".into(),
            )
        },
        |depth| {
            (
                chain(depth.min(2000), "return @;"),
                format!("f{}()", depth.min(2000)),
            )
        },
    ];
    for shape in shapes {
        let with = |depth| {
            let (declarations, guard) = shape(depth);
            load(&declarations, "", ["", &guard, "", ""])
        };
        assert!(
            reaches(&with(MAX_NESTING - 12).unwrap(), "P.b"),
            "{:?}",
            shape(2)
        );
        assert_mentions(with(100_000).unwrap_err(), "nested more than the limit");
    }
}

#[test]
fn long_flat_code_is_no_nesting() {
    let (guard, update) = (
        vec!["n > 0 && x >= 0"; 5000].join(" && "),
        vec!["n++"; 5000].join(", "),
    );
    let model = load("", "", ["", &guard, "", &update]).unwrap();
    assert!(reaches(&model, "n == 5001"));
}

#[test]
fn what_would_expand_without_bound_is_refused() {
    let disjunctions = vec!["(x < 1 || x > 2)"; 70].join(" && ");
    for (declarations, parameters, select, guard, cause) in [
        ("int a[2000000000];", "", "", "", "limit of 250000"),
        ("int a[1000][1000];", "", "", "", "limit of 250000"),
        (
            "int a[200000], b[200000];",
            "",
            "",
            "",
            "limit of 250000 integers",
        ),
        ("clock c[5000];", "", "", "", "limit of 4096 clocks"),
        ("", "const int32_t id", "", "", "limit of 4096 processes"),
        (
            "",
            "",
            "i : int32_t, j : int32_t",
            "false",
            "expands to more than",
        ),
        (
            "",
            "",
            "",
            "forall (i : int32_t) true",
            "expands to more than",
        ),
        ("", "", "", &disjunctions, "expands to more than"),
        (
            &chain(60, "return @ + @;"),
            "",
            "",
            "f60()",
            "expands to more than",
        ),
        (
            "int f() { while (true) {} } const int K = f();",
            "",
            "",
            "",
            "a loop has not ended",
        ),
        (
            "clock y; void f() { n++; }",
            "",
            "",
            "x - y < (n + 1) * 100 + (n ? 0 : 300)",
            "limit of 256 values",
        ),
        (
            &format!("int {};", "a".repeat(2000)),
            "",
            "",
            "",
            "limit of 1000 characters",
        ),
    ] {
        assert_mentions(
            load(declarations, parameters, [select, guard, "", ""]).unwrap_err(),
            cause,
        );
    }
}

#[test]
fn too_many_ways_to_start_or_go_on_are_refused() {
    let network = |second: &str| {
        let process = |at| {
            format!(
                "process:P{at}\nlocation:P{at}:a{{initial:}}\nlocation:P{at}:b{second}\nedge:P{at}:a:a:e\nedge:P{at}:a:b:e\n"
            )
        };
        let parties = String::from_iter((0..40).map(|at| format!(":P{at}@e")));
        let text = format!(
            "system:s\nevent:e\n{}sync{parties}",
            String::from_iter((0..40).map(process))
        );
        crate::try_reaches(&Model::from_tck(&text).unwrap(), "P0.b").unwrap_err()
    };
    assert_mentions(network("{initial:}"), "limit of 250000 initial states");
    assert_mentions(network(""), "limit of 250000 transitions from one state");
}

#[test]
fn deep_xml_is_refused() {
    let text = format!(
        "<nta>{}{}</nta>",
        "<a>".repeat(200_000),
        "</a>".repeat(200_000)
    );
    assert_mentions(
        Model::from_uppaal(&text).unwrap_err(),
        "<a> is not supported",
    );
}
