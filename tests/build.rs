//! Writes an `mtl!` for each formula of the corpora, each recipe of the cookbook, and each monitor
//! with saved states.

#[path = "build/terms.rs"]
mod terms;

use serde_json::Value;
use std::fmt::Write;
use std::{env, fs, path::Path};

const CORPUS: &str = "cases/traces.jsonl";
const LEVELS: &str = "cases/levels.jsonl";
const COOKBOOK: &str = "../docs/cookbook.md";
const SAVED: &str = "cases/saved-1.jsonl";
/// Makes the bounds too wide for bit masks, so that queues are tested too.
const WIDENING: u64 = 40;

fn main() {
    corpus();
    levels_corpus();
    saved();
    cookbook();
    let out = Path::new(&env::var_os("OUT_DIR").unwrap()).join("terms.rs");
    fs::write(out, terms::monitors()).unwrap();
}

fn cookbook() {
    println!("cargo::rerun-if-changed={COOKBOOK}");
    let mut checks = String::new();
    for code in fs::read_to_string(COOKBOOK)
        .unwrap()
        .split("```text\n")
        .skip(1)
    {
        let (spec, _traces) = code.split_once("\n\n").unwrap();
        writeln!(
            checks,
            "check(mtl!({spec:?}, tick = 1ms), recipes.next().unwrap());"
        )
        .unwrap();
    }
    let out = Path::new(&env::var_os("OUT_DIR").unwrap()).join("cookbook.rs");
    fs::write(out, format!("{{{checks}}}")).unwrap();
}

fn saved() {
    println!("cargo::rerun-if-changed={SAVED}");
    let mut monitors = String::new();
    for line in fs::read_to_string(SAVED).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let definition = case["monitor"].as_str().unwrap();
        writeln!(monitors, "stored(mtl!({definition})),").unwrap();
    }
    let out = Path::new(&env::var_os("OUT_DIR").unwrap()).join("saved.rs");
    fs::write(out, format!("vec![{monitors}]")).unwrap();
}

fn corpus() {
    println!("cargo::rerun-if-changed={CORPUS}");
    let (mut exact, mut widened) = (String::new(), String::new());
    for (at, line) in fs::read_to_string(CORPUS).unwrap().lines().enumerate() {
        let case: Value = serde_json::from_str(line).unwrap();
        let formula = case["formula"].as_str().unwrap();
        let strict = if case["strict_start"] == true {
            ", strict_start"
        } else {
            ""
        };
        // Tokens, unless Rust cannot read them.
        let balanced =
            formula.matches('[').count() == formula.matches(']').count() && !half_open(formula);
        let written = if balanced {
            formula.to_owned()
        } else {
            format!("{formula:?}")
        };
        writeln!(exact, "erased(mtl!({written}{strict})),").unwrap();
        if at % 6 == 0 {
            let (formula, capacity) = (widen(formula), 2 + at % 5);
            writeln!(
                widened,
                "({capacity}, erased(mtl!({formula:?}, capacity = {capacity}{strict}))),"
            )
            .unwrap();
        }
    }
    let out = env::var_os("OUT_DIR").unwrap();
    fs::write(Path::new(&out).join("exact.rs"), format!("vec![{exact}]")).unwrap();
    fs::write(
        Path::new(&out).join("widened.rs"),
        format!("vec![{widened}]"),
    )
    .unwrap();
}

fn levels_corpus() {
    println!("cargo::rerun-if-changed={LEVELS}");
    let mut monitors = String::new();
    for line in fs::read_to_string(LEVELS).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let formula = case["formula"].as_str().unwrap();
        let pulses = case["pulses"].as_array().unwrap().iter();
        let pulses = Vec::from_iter(pulses.map(|name| name.as_str().unwrap())).join(", ");
        let option = match pulses.as_str() {
            "" => "levels".to_owned(),
            _ => format!("pulses({pulses})"),
        };
        writeln!(monitors, "erased(mtl!({formula:?}, {option})),").unwrap();
    }
    let out = Path::new(&env::var_os("OUT_DIR").unwrap()).join("levels.rs");
    fs::write(out, format!("vec![{monitors}]")).unwrap();
}

fn half_open(formula: &str) -> bool {
    formula.split('[').skip(1).any(|rest| {
        rest.trim_start_matches(|c| !")]".contains(c))
            .starts_with(')')
    })
}

fn widen(formula: &str) -> String {
    let word = |word: &str| {
        let rest = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let number = word[..word.len() - rest.len()].parse::<u64>();
        number.map_or(word.to_owned(), |number| {
            format!("{}{rest}", number * WIDENING)
        })
    };
    formula
        .split_inclusive(|c: char| !c.is_ascii_digit())
        .map(word)
        .collect()
}
