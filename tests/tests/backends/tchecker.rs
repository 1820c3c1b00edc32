//! TChecker's answers on both layouts, when it is on `PATH`.
//!
//! `MTL_TCK_TIMEOUT` sets the seconds that one run may take.

use crate::questions::{self, Question, known};
use crate::{BOTH, LAYOUTS, Tally, report, rows};
use mtl_core::export::{Error, Export, Format};
use mtl_tests::{Rng, seeded};
use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, Instant};

const SIZE_LIMIT: usize = 100_000;

fn is_installed() -> bool {
    let runs = |program: &&str| Command::new(program).arg("-h").output().is_ok();
    let found = ["tck-reach", "tck-liveness"].iter().all(runs);
    if !found {
        report("skipped: running the exports needs tck-reach and tck-liveness on PATH");
    }
    found
}

/// Runs the command that the export names.
fn has_run(export: &Export) -> Result<bool, String> {
    let seconds = std::env::var("MTL_TCK_TIMEOUT").map_or(2, |it| it.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    export.save(folder.path().join("export.tck")).unwrap();
    let (line, log) = (export.command("export.tck"), folder.path().join("log"));
    let labels = export
        .text()
        .lines()
        .next()
        .unwrap()
        .strip_prefix("# labels: ");
    assert!(line.contains(&format!(" -l {} ", labels.unwrap())));
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    let output = File::create(&log).unwrap();
    command.args(words).current_dir(folder.path());
    let mut child = (command
        .stderr(output.try_clone().unwrap())
        .stdout(output)
        .spawn())
    .unwrap();
    let deadline = Instant::now() + Duration::from_secs(seconds);
    while child.try_wait().unwrap().is_none() {
        if Instant::now() > deadline {
            child.kill().unwrap();
            child.wait().unwrap();
            return Err("time-out".into());
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let printed = fs::read_to_string(log).unwrap();
    let answer = (printed.lines())
        .find_map(|it| it.strip_prefix("REACHABLE ").or(it.strip_prefix("CYCLE ")));
    let complains = printed.contains("WARNING") || printed.contains("ERROR");
    assert!(
        answer.is_some() && !complains,
        "{printed}\n{}",
        export.text()
    );
    Ok(answer == Some("true"))
}

fn compare(tallies: &mut [Tally; 2], question: &Question, expected: bool) {
    for (layout, tally) in LAYOUTS.into_iter().zip(tallies) {
        let answer = match question.export(Format::Tck, layout, SIZE_LIMIT) {
            Ok(export) => has_run(&export),
            Err(Error::Unbounded { .. }) => continue,
            Err(Error::TooLarge { .. }) => Err("too large".into()),
            Err(error) => panic!("{}: {error}", question.name),
        };
        tally.compare(
            &format!("{layout:?} {:?} {}", question.words, question.name),
            expected,
            answer,
        );
    }
}

fn comparing(what: &str, ask: impl FnOnce(&mut [Tally; 2])) {
    if is_installed() {
        let mut tallies = Default::default();
        ask(&mut tallies);
        for (layout, tally) in LAYOUTS.iter().zip(&tallies) {
            tally.conclude(&format!("TChecker on {what}, {layout:?}"));
        }
    }
}

fn compare_rows(rows: Vec<rows::Row>, what: &str) {
    comparing(what, |tallies| {
        known(rows).for_each(|(question, expected)| compare(tallies, &question, expected));
    });
}

fn compare_random(count: u64, sample: fn(&mut Rng) -> Question, what: &str) {
    comparing(what, |tallies| {
        seeded(count, |rng| {
            let mut question = sample(rng);
            for words in BOTH {
                question.words = words;
                if let Some(expected) = question.expected() {
                    compare(tallies, &question, expected);
                }
            }
        });
    });
}

#[test]
fn known_formulas() {
    compare_rows(questions::formula_rows(), "known formulas");
}

#[test]
fn known_models() {
    compare_rows(questions::model_rows(), "known models");
}

#[test]
fn public_models() {
    compare_rows(rows::public_models(), "public models");
}

#[test]
#[ignore = "several of these take TChecker a long time"]
fn mightyppl_files() {
    compare_rows(rows::mightyppl(), "MightyPPL's files");
}

#[test]
fn random_formulas() {
    compare_random(300, questions::random_formula, "random formulas");
}

#[test]
fn random_models() {
    compare_random(100, questions::random_model, "random models");
}

#[test]
fn a_model_that_stops_time_has_no_infinite_run() {
    let model = "system:s\nevent:e\nclock:1:x\nprocess:P\n\
                 location:P:a{initial: : invariant: x <= 5}\nedge:P:a:a:e{}\n";
    comparing("a Zeno model", |tallies| {
        for (words, has_run) in BOTH.into_iter().zip([true, false]) {
            compare(
                tallies,
                &Question::new("false", Some(model), words),
                has_run,
            );
        }
    });
}

#[test]
fn any_name_is_accepted() {
    comparing("awkward names", |tallies| {
        for words in BOTH {
            compare(
                tallies,
                &Question::new(&crate::files::awkward_formula(), None, words),
                true,
            );
        }
    });
}
