//! The questions with known answers, for the tests and the benchmark.

use mtl_core::check::{self, Claim, Conformance, Options, Satisfiability, Statistics, Words};
use mtl_core::model::Model;
use mtl_core::source;
use mtl_core::syntax::{Dialect, Settings, Spec};
use mtl_tests::{own, shared, table};
use std::collections::HashMap;
use std::path::PathBuf;

pub struct Row {
    pub name: String,
    pub text: String,
    pub dialect: Dialect,
    pub strict_start: bool,
    pub model: Option<PathBuf>,
    pub words: Words,
    pub verdict: String,
}

impl Row {
    fn new(name: &str, text: &str, cells: &HashMap<String, String>) -> Self {
        Self {
            name: format!("{name} {}", cells["words"]),
            text: text.to_owned(),
            dialect: Dialect::Mtl,
            strict_start: true,
            model: None,
            words: match cells["words"].as_str() {
                "fin" => Words::Finite,
                _ => Words::Infinite,
            },
            verdict: cells["verdict"].clone(),
        }
    }

    pub fn claim(&self) -> Claim {
        let settings = Settings {
            strict_start: self.strict_start,
            ..Settings::default()
        };
        let spec = Spec::parse(&self.text, self.dialect).unwrap();
        Claim::from(&spec.resolve(settings).unwrap())
    }

    /// The verdict's word, and what it cost.
    pub fn answer(&self, options: &Options) -> (&'static str, Statistics) {
        let claim = self.claim();
        let fail = |error| -> ! { panic!("{}: {error}", self.name) };
        let Some(model) = &self.model else {
            let outcome = check::sat(&claim, options).unwrap_or_else(|it| fail(it));
            let word = match outcome.verdict {
                Satisfiability::Sat(_) => "sat",
                Satisfiability::Unsat => "unsat",
                Satisfiability::Unknown(_) => "unknown",
            };
            return (word, outcome.statistics);
        };
        let model = Model::load(model).unwrap();
        let outcome = check::check(&claim, &model, options).unwrap_or_else(|it| fail(it));
        let word = match outcome.verdict {
            Conformance::Holds => "holds",
            Conformance::Violated(_) => "violated",
            Conformance::Unknown(_) => "unknown",
        };
        (word, outcome.statistics)
    }
}

pub fn satisfiability() -> Vec<Row> {
    let row = |it: &HashMap<_, String>| Row::new(&it["name"], &it["formula"], it);
    table(&own("sat.tsv")).iter().map(row).collect()
}

/// The rows of one `size`: `small` or `large`.
pub fn model_checking(size: &str) -> Vec<Row> {
    let row = |it: &HashMap<_, String>| Row {
        model: Some(own("models").join(&it["model"])),
        ..Row::new(&it["name"], &it["formula"], it)
    };
    let rows = table(&own("check.tsv"));
    rows.iter()
        .filter(|it| it["size"] == size)
        .map(row)
        .collect()
}

pub fn mightyppl() -> Vec<Row> {
    others("mightyppl", |folder, it| Row {
        dialect: Dialect::Mitl,
        ..Row::new(
            &it["file"],
            &source::read(folder.join(&it["file"])).unwrap(),
            it,
        )
    })
}

pub fn public_models() -> Vec<Row> {
    others("public-models", |folder, it| Row {
        model: Some(folder.join(&it["model"])),
        strict_start: false,
        ..Row::new(
            &format!("{} {}", it["model"], it["verdict"]),
            &it["formula"],
            it,
        )
    })
}

/// The rows for a folder of other people's files.
fn others(name: &str, row: impl Fn(&PathBuf, &HashMap<String, String>) -> Row) -> Vec<Row> {
    let folder = shared(name);
    let rows = table(&folder.with_extension("tsv"));
    rows.iter().map(|it| row(&folder, it)).collect()
}
