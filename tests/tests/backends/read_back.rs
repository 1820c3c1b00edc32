//! An export, read as a model, has a behaviour just when its question has a run.

use crate::questions::{self, Question, claim, known};
use crate::{BOTH, LAYOUTS, Tally, rows, xml};
use mtl_core::check::{Engine, Words};
use mtl_core::export::{Error, Format};
use mtl_tests::seeded;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(2);
const SIZE_LIMIT: usize = 20_000;

/// Whether some behaviour of an export violates a formula.
fn violates(text: &str, formula: &str, words: Words) -> Result<bool, String> {
    let model = questions::read(text);
    assert_eq!(model.warnings(), [""; 0], "{text}");
    let question = Question {
        name: text.into(),
        claim: claim(formula),
        model: Some(model),
        words,
    };
    question.answer(Engine::Forward, PATIENCE)
}

fn compare(tally: &mut Tally, question: &Question, expected: bool) {
    for layout in LAYOUTS.into_iter().filter(|_| question.can_be_exported()) {
        for format in [Format::Tck, Format::Xml] {
            let answer = match question.export(format, layout, SIZE_LIMIT) {
                Ok(export) => violates(export.text(), "false", question.words),
                Err(error @ Error::TooLarge { .. }) => Err(error.to_string()),
                Err(error) => panic!("{}: {error}", question.name),
            };
            let name = format!("{layout:?} {format:?} {}", question.name);
            tally.compare(&name, expected, answer);
        }
    }
}

fn compare_rows(rows: Vec<rows::Row>, what: &str) {
    let mut tally = Tally::default();
    known(rows).for_each(|(question, expected)| compare(&mut tally, &question, expected));
    tally.conclude(what);
}

fn compare_random(count: u64, sample: fn(&mut mtl_tests::Rng) -> Question, what: &str) {
    let mut tally = Tally::default();
    seeded(count, |rng| {
        let question = sample(rng);
        if let Some(expected) = question.expected() {
            compare(&mut tally, &question, expected);
        }
    });
    tally.conclude(what);
}

#[test]
fn known_formulas() {
    compare_rows(questions::formula_rows(), "known formulas, read back");
}

#[test]
fn known_models() {
    compare_rows(questions::model_rows(), "known models, read back");
}

#[test]
fn random_formulas() {
    compare_random(200, questions::random_formula, "random formulas, read back");
}

#[test]
fn random_models() {
    compare_random(150, questions::random_model, "random models, read back");
}

#[track_caller]
fn assert_exports(formula: &str, model: Option<&str>, expected: bool) {
    for words in BOTH {
        let (question, mut tally) = (Question::new(formula, model, words), Tally::default());
        assert_eq!(question.expected(), Some(expected), "{formula}");
        compare(&mut tally, &question, expected);
        assert_eq!(tally.with_run + tally.without_run, 4, "{tally:?}");
    }
}

#[test]
fn comparisons_of_one_variable_agree() {
    assert_exports("F(t > 90 && !(t > 80))", None, false);
    assert_exports("F(t > 80 && !(t > 90))", None, true);
    assert_exports("F(t == 0 && X true) && G(t)", None, false);
    assert_exports("F(t > 1 && t < 2) && G(t != 1.5)", None, true);
}

#[test]
fn levels_have_an_event_at_each_tick() {
    assert_exports("level a; a && !F[2, 3] true && F[>=4] true", None, false);
    assert_exports("pulse a; a && !F[2, 3] true && F[>=4] true", None, true);
    assert_exports("level a; F(0, 1) a", None, false);
    assert_exports("level a; F[2, 3] a && G[<=2] !a", None, true);

    let heater = "system:s\nevent:start\nclock:1:x\nprocess:P\nlocation:P:off{initial: : labels: cold}\n\
                  location:P:on{labels: hot}\nedge:P:off:on:start{provided: x > 2}\n";
    let declared = "level hot, cold; pulse start;";
    for (formula, violated) in [
        ("cold", false),
        ("G(start -> G[1, 5] !hot)", true),
        ("G(start -> G[>0] !start)", false),
        ("G(hot -> O*[<=3] start || Y hot)", false),
        ("G(hot -> O*[<=3] start)", true),
    ] {
        assert_exports(&format!("{declared} {formula}"), Some(heater), violated);
    }
}

#[test]
fn types_enums_and_sums_restrict_an_event() {
    for (spec, is_satisfiable) in [
        ("pulse n: u8; F(n > 255)", false),
        ("pulse n: u8; F(n > 1 && n < 2)", false),
        ("pulse n: u8; F(n > 1 && n < 3)", true),
        ("pulse mode: {On, Off}; F(mode != On && mode != Off)", false),
        ("F(mode != \"On\" && mode != \"Off\")", true),
        ("F(mode == \"On\" && mode == Mode::Off)", false),
        ("F(a > b && b > c) && G(c > a)", false),
        ("F(a > b && b > c) && F(c > a)", true),
        ("F(s.temp > 90) && G(temp < 80)", false),
        ("F(a == b && a && !b)", false),
    ] {
        assert_exports(spec, None, is_satisfiable);
    }
}

#[test]
fn what_no_automaton_can_say_is_refused_by_name() {
    for (spec, named) in [
        (
            "G(abs(v - prev(v)) <= 10)",
            "`abs(v - prev(v)) <= 10` reads a previous value",
        ),
        ("F(x * x == 2)", "not known of `x * x == 2`"),
    ] {
        for layout in LAYOUTS {
            let export =
                Question::new(spec, None, Words::Finite).export(Format::Tck, layout, SIZE_LIMIT);
            let message = export.unwrap_err().to_string();
            assert!(message.contains(named), "{message}");
        }
    }
}

#[test]
fn a_model_gives_terms_and_previous_values() {
    let counter = "system:s\nevent:e\nint:1:-2:3:-2:n\nprocess:P\nlocation:P:a{initial:}\n\
                   edge:P:a:a:e{do: n = (n + 2) % 4 - 1}\n";
    // It goes -1, 0, 1, 2, and round again.
    for (formula, violated) in [
        ("G(n == prev(n) + 1 || n == -1)", false),
        ("G(n >= prev(n))", true),
        ("G(abs(n) * 2 <= 4)", false),
        ("G(n / 2 != 0.5)", true),
        ("pulse n: u8; G(n >= 0)", true),
    ] {
        assert_exports(formula, Some(counter), violated);
    }
}

#[test]
fn random_formulas_with_levels_and_numbers() {
    compare_random(40, questions::random_data, "levels and numbers, read back");
}

#[test]
fn random_models_with_levels() {
    compare_random(
        40,
        questions::random_filled_model,
        "models with levels, read back",
    );
}

#[test]
fn an_integer_is_compared_with_any_number() {
    let counter = "system:s\nevent:e\nint:1:-2:3:-2:n\nprocess:P\nlocation:P:a{initial:}\n\
                   edge:P:a:a:e{do: n = (n + 2) % 4 - 1}\n";
    // It goes -1, 0, 1, 2, and round again.
    for (formula, violated) in [
        ("G(n >= -1)", false),
        ("G(n > -1)", true),
        ("G(n > -1.5 && n < 2.5)", false),
        ("G(n <= 1.5)", true),
        ("G(n != 0.5)", false),
        ("G(n == 0.5)", true),
        ("G(n < 10000000000 && n > -10000000000)", false),
        ("G(n >= 10000000000)", true),
    ] {
        assert_exports(formula, Some(counter), violated);
    }
}

#[test]
fn an_assignment_out_of_range_blocks_in_either_format() {
    let model = "system:s\nevent:e\nint:1:0:2:0:n\nprocess:P\nlocation:P:a{initial:}\n\
                 edge:P:a:a:e{do: n = n + 1}\nedge:P:a:a:e{do: n = (n - 1) % 3}\n";
    assert_exports("G(n >= 0 && n <= 2)", Some(model), false);
    assert_exports("G(n < 2)", Some(model), true);
}

#[test]
fn arrays_with_computed_indices() {
    let edges = [
        xml::location("a", "", ""),
        xml::edge(
            "a",
            "a",
            [
                "",
                "seen[at] < 3",
                "",
                "seen[(at + 1) % 3] = next[at] + 1, at = next[at]",
            ],
        ),
    ];
    let declarations = "const int next[3] = {2, 0, 1}; int[0, 3] seen[3]; int[0, 2] at;";
    let template = xml::template("P", "", "", &edges);
    let model = xml::document(declarations, &[template], "system P;");
    let question = Question::new("true", Some(&model), Words::Finite);
    let export = question
        .export(Format::Tck, LAYOUTS[0], SIZE_LIMIT)
        .unwrap();
    assert_eq!(export.notes(), [""; 0]);
    for (formula, violated) in [
        ("seen[1] == 3 && at == 2 && seen[0] == 0", false),
        ("!X(seen[0] == 2 && seen[2] == 0 && at == 1)", true),
        ("G(seen[0] < 2)", true),
        ("G(seen[2] == 0) && !X X true", false),
    ] {
        let (question, mut tally) = (
            Question::new(formula, Some(&model), Words::Finite),
            Tally::default(),
        );
        compare(&mut tally, &question, violated);
        assert_eq!(tally.with_run + tally.without_run, 4, "{tally:?}");
    }
}

#[test]
fn several_initial_locations_and_lower_bounds_in_invariants() {
    let model = "system:s\nevent:e\nclock:1:x\nprocess:P\nlocation:P:a{initial:}\n\
                 location:P:b{initial:}\nlocation:P:late{invariant: x >= 3}\nlocation:P:c{}\n\
                 location:P:never{initial: : invariant: x > 0}\nlocation:P:d{}\n\
                 edge:P:a:a:e{}\nedge:P:a:late:e{}\nedge:P:late:late:e{}\nedge:P:b:c:e{}\n\
                 edge:P:c:c:e{}\nedge:P:never:d:e{}\nedge:P:d:d:e{}\nedge:P:c:late:e{do: x = 0}\n";
    assert_exports("G !P.c", Some(model), true);
    assert_exports("G !P.late", Some(model), true);
    assert_exports("G !P.d", Some(model), false);
    assert_exports("G(P.c -> G !P.late)", Some(model), false);
}

/// Our reader's runs are never Zeno anyway, so this looks at what a back end relies on.
#[test]
fn time_passes_between_accepting_locations() {
    seeded(40, |rng| {
        let mut question = questions::random_formula(rng);
        question.words = Words::Infinite;
        for layout in LAYOUTS {
            if let Ok(export) = question.export(Format::Tck, layout, 2_000) {
                let answer = violates(
                    export.text(),
                    "G(accepting -> G[<1] !accepting)",
                    Words::Finite,
                );
                assert_ne!(answer, Ok(true), "{}", question.name);
            }
        }
    });
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_public_models() {
    let mut rows = rows::public_models();
    // The others take more time than a test should.
    rows.retain(|it| {
        ["2doors", "bridge", "fischer", "csmacd", "train_gate"]
            .iter()
            .any(|name| it.name.starts_with(name))
    });
    compare_rows(rows, "public models, read back");
}
