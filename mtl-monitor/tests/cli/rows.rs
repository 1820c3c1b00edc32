//! Runs the rows of the tables in `cases/commands`.
//!
//! A row has `arguments`, run from `cases`; the `verdict`, with `|` between answers that are both
//! right and `error` for bad input; and a regular expression for what the command `says`.

use crate::command::{Folder, Printed, words};
use mtl_tests::{own, shared, table};
use regex::Regex;
use std::path::Path;

/// The folders with other people's files, which the project does not hold.
const FOREIGN: [&str; 3] = ["captures/", "public-models/", "public-specs/"];

/// Runs the rows with one of these commands that need only the project's own files.
fn own_rows(name: &str, commands: &[&str]) {
    let is_chosen = |args: &str| commands.contains(&words(args)[0]) && !is_foreign(args);
    run_rows(&own("commands").join(name), &own(""), is_chosen);
}

/// Runs the rows that need other people's files.
fn foreign_rows(table: &Path) {
    run_rows(table, &shared(""), is_foreign);
}

fn is_foreign(arguments: &str) -> bool {
    FOREIGN.iter().any(|folder| arguments.contains(folder))
}

fn run_rows(path: &Path, folder: &Path, is_chosen: impl Fn(&str) -> bool) {
    let mut rows = table(path);
    rows.retain(|row| is_chosen(&row["arguments"]));
    assert!(!rows.is_empty(), "no such rows in {path:?}");
    let mut wrong = Vec::new();
    for row in rows {
        let mut args = words(&row["arguments"]);
        // A search that has become slow must fail the test, not hang it.
        if args[0] != "run" {
            args.extend(["--timeout", "120"]);
        }
        let mut command = Folder::new().command(&args);
        let printed = Printed::from(command.current_dir(folder).output().unwrap());
        let verdict = match printed.status {
            Some(2) if printed.out.is_empty() => "error",
            _ => printed.verdict(),
        };
        let is_right = row["verdict"].split('|').any(|it| it == verdict);
        if !(is_right && says(&row["says"], &printed)) {
            let (expected, says) = (&row["verdict"], &row["says"]);
            let Printed { out, err, .. } = printed;
            wrong.push(format!("{args:?} must give {expected} {says}:\n{out}{err}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn says(pattern: &str, printed: &Printed) -> bool {
    let text = format!("{}{}", printed.out, printed.err);
    let is_found = |pattern| Regex::new(pattern).unwrap().is_match(&text);
    // The tables' one look-ahead, which `regex` lacks: "nowhere in the text".
    match pattern.strip_prefix(r"\A(?![\s\S]*") {
        Some(absent) => !is_found(absent.strip_suffix(')').unwrap()),
        None => is_found(pattern),
    }
}

#[test]
fn logs() {
    own_rows("logs.tsv", &["run", "sat"]);
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_logs() {
    foreign_rows(&own("commands/logs.tsv"));
}

#[test]
fn levels_in_logs() {
    own_rows("levels.tsv", &["run"]);
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_levels() {
    foreign_rows(&own("commands/levels.tsv"));
}

#[test]
fn levels_in_the_checker() {
    own_rows("levels.tsv", &["sat", "check"]);
}

#[test]
fn data_in_logs() {
    own_rows("data.tsv", &["run"]);
}

#[test]
fn data_in_the_checker() {
    own_rows("data.tsv", &["sat", "check"]);
}

#[test]
fn models() {
    own_rows("models.tsv", &["check"]);
}
