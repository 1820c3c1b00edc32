//! Finds and reads the cases with known answers.

use mtl_core::reference::{Event, Trace};
use mtl_core::table::{Atom, Automata};
use serde_json::Value;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A file among the project's own cases.
pub fn own(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("cases")
        .join(name)
}

/// A file among other people's cases, which lie in `shared/cases` beside the checkout.
///
/// A test that reads one is marked `#[ignore]`, since the folder may be absent. Its name starts
/// with `shared_cases_`, so that CI runs it when the folder is there.
pub fn shared(name: &str) -> PathBuf {
    assert!(has_shared_cases(), "{name} needs ../shared/cases");
    shared_cases().join(name)
}

/// Whether other people's cases are there. Benchmarks ask this; tests do not.
pub fn has_shared_cases() -> bool {
    shared_cases().is_dir()
}

fn shared_cases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/cases")
}

/// The rows of a tab-separated file, by the names in its header.
pub fn table(path: &Path) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap_or_else(|it| panic!("{path:?}: {it}"));
    let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let header = lines.next().expect("a header");
    lines
        .map(|cells| header.clone().zip(cells).collect())
        .collect()
}

/// A formula of the corpus, with finite traces and whether each satisfies it.
pub struct Case {
    /// The formula's text.
    pub formula: String,
    /// Whether it is read as in the paper.
    pub strict_start: bool,
    /// The traces and their answers.
    pub traces: Vec<(Trace, bool)>,
}

/// The cases of `traces.jsonl`.
pub fn corpus() -> Vec<Case> {
    cases(include_str!("../cases/traces.jsonl"), "events")
}

/// The same with levels. The traces hold the reports only, and the verdicts are for filled ones.
pub fn levels_corpus() -> Vec<Case> {
    cases(include_str!("../cases/levels.jsonl"), "reports")
}

fn cases(lines: &str, events_key: &str) -> Vec<Case> {
    fn each<T>(list: &Value, read: impl Fn(&Value) -> T) -> Vec<T> {
        list.as_array().expect("a list").iter().map(read).collect()
    }
    let atom = |name: &Value| Atom {
        name: name.as_str().expect("a name").into(),
        comparison: None,
    };
    let event = |it: &Value| Event {
        time: it[0].as_u64().expect("a time").into(),
        atoms: each(&it[1], atom),
    };
    let trace = |it: &Value| {
        (
            Trace::finite(each(&it[events_key], event)),
            it["holds"] == true,
        )
    };
    let case = |line| {
        let case: Value = serde_json::from_str(line).expect("JSON");
        Case {
            formula: case["formula"].as_str().expect("a formula").into(),
            strict_start: case["strict_start"] == true,
            traces: each(&case["traces"], trace),
        }
    };
    lines.lines().map(case).collect()
}

/// An event as a monitor of these automata takes it.
pub fn atom_values(automata: &Automata, event: &Event) -> Vec<bool> {
    automata
        .atoms
        .iter()
        .map(|atom| event.atoms.contains(atom))
        .collect()
}
