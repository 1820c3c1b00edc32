//! `mtl run` against answers that come from elsewhere.

use crate::command::{csv, mtl, run};
use mtl_core::reference;
use mtl_core::syntax::Formula;
use mtl_tests::{Formulas, Traces, corpus, seeded, shared, table};
use std::collections::BTreeSet;

fn finite_verdict(holds: bool) -> &'static str {
    if holds { "satisfied" } else { "violated" }
}

#[test]
fn the_corpus() {
    for case in corpus() {
        let formula: Formula = case.formula.parse().unwrap();
        let names: BTreeSet<_> = formula
            .atoms()
            .map(|it| it.name.as_str())
            .chain(["extra"])
            .collect();
        let options = &["--fin", "--strict-start"][..1 + usize::from(case.strict_start)];
        for (trace, holds) in &case.traces {
            let log = csv(trace, &Vec::from_iter(names.clone()));
            let printed = run(&case.formula, &log, options);
            assert_eq!(
                printed.verdict(),
                finite_verdict(*holds),
                "{}\n{log}",
                case.formula
            );
        }
    }
}

#[test]
fn times_finer_than_the_bounds_agree_with_the_reference_evaluator() {
    let traces = Traces {
        denominator: 4,
        max_gap: 9,
        ..Traces::default()
    };
    seeded(500, |rng| {
        let (formula, trace) = (Formulas::default().sample(rng), traces.finite(rng));
        let log = csv(&trace, traces.atoms);
        let printed = run(
            &formula.to_string(),
            &log,
            &["--fin", "--strict-start", "--svg", "out.svg"],
        );
        let holds = reference::holds(&formula, &trace).unwrap();
        assert_eq!(printed.verdict(), finite_verdict(holds), "{formula}\n{log}");
        assert_eq!(
            printed.out.contains("expected:"),
            !holds,
            "{formula}\n{log}{}",
            printed.out
        );
    });
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_real_captures() {
    let answers = shared("captures.tsv");
    for row in table(&answers) {
        let file = answers.with_file_name("captures").join(&row["file"]);
        let mut args = vec!["run", &row["formula"], file.to_str().unwrap()];
        args.extend(row["options"].split_whitespace());
        assert_eq!(mtl(&args).verdict(), row["verdict"], "{args:?}");
    }
}
