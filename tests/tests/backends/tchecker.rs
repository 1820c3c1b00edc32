//! TChecker's answers on both layouts of the export. The `live_` tests run it; the others compare
//! the checker with what it answered then.
//!
//! `MTL_TCK_TIMEOUT` sets the seconds that one run may take.

use crate::questions::{self, Question, known};
use crate::{BOTH, LAYOUTS, Tally, rows};
use mtl_core::export::{Error, Export, Format};
use mtl_tests::{Record, Rng};
use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, Instant};

const SIZE_LIMIT: usize = 100_000;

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

/// For each layout: `run`, `none`, `unbounded` if there is no export, or why there is no answer.
fn ask_tchecker(question: &Question) -> String {
    let answer = |layout| match question.export(Format::Tck, layout, SIZE_LIMIT) {
        Ok(export) => match has_run(&export) {
            Ok(true) => "run".into(),
            Ok(false) => "none".into(),
            Err(cause) => cause,
        },
        Err(Error::Unbounded { .. }) => "unbounded".into(),
        Err(Error::TooLarge { .. }) => "too large".into(),
        Err(error) => panic!("{}: {error}", question.name),
    };
    LAYOUTS.map(answer).join("\t")
}

fn compare(tallies: &mut [Tally; 2], answers: &str, question: &Question, expected: bool) {
    for ((layout, tally), answer) in LAYOUTS.iter().zip(tallies).zip(answers.split('\t')) {
        let answer = match answer {
            "run" | "none" => Ok(answer == "run"),
            "unbounded" => continue,
            cause => Err(cause.into()),
        };
        let name = format!("{layout:?} {:?} {}", question.words, question.name);
        tally.compare(&name, expected, answer);
    }
}

fn conclude(tallies: &[Tally; 2], what: &str) {
    for (layout, tally) in LAYOUTS.iter().zip(tallies) {
        tally.conclude(&format!("TChecker on {what}, {layout:?}"));
    }
}

fn compare_known(questions: impl IntoIterator<Item = (Question, bool)>, what: &str) {
    let mut tallies = Default::default();
    for (question, expected) in questions {
        compare(&mut tallies, &ask_tchecker(&question), &question, expected);
    }
    conclude(&tallies, what);
}

fn compare_random(mut record: Record, count: u64, sample: fn(&mut Rng) -> Question, what: &str) {
    let mut tallies = Default::default();
    record.seeded(count, |record, rng| {
        let mut question = sample(rng);
        for words in BOTH {
            question.words = words;
            let text = format!("{words:?} {}", question.name);
            let answers = record.answer(&text, || ask_tchecker(&question));
            if let Some(expected) = question.expected() {
                compare(&mut tallies, answers, &question, expected);
            }
        }
    });
    conclude(&tallies, what);
    record.close();
}

fn compare_random_formulas(record: Record) {
    compare_random(record, 300, questions::random_formula, "random formulas");
}

fn compare_random_models(record: Record) {
    compare_random(record, 100, questions::random_model, "random models");
}

#[test]
fn recorded_random_formulas() {
    compare_random_formulas(Record::open("formulas"));
}

#[test]
fn recorded_random_models() {
    compare_random_models(Record::open("models"));
}

#[test]
#[ignore = "needs TChecker"]
fn live_random_formulas() {
    compare_random_formulas(Record::live("formulas"));
}

#[test]
#[ignore = "needs TChecker"]
fn live_random_models() {
    compare_random_models(Record::live("models"));
}

#[test]
#[ignore = "needs TChecker"]
fn live_known_formulas() {
    compare_known(known(questions::formula_rows()), "known formulas");
}

#[test]
#[ignore = "needs TChecker"]
fn live_known_models() {
    compare_known(known(questions::model_rows()), "known models");
}

#[test]
#[ignore = "needs TChecker and ../shared/cases"]
fn live_public_models() {
    compare_known(known(rows::public_models()), "public models");
}

#[test]
#[ignore = "needs TChecker, ../shared/cases and a long time"]
fn live_mightyppl_files() {
    compare_known(known(rows::mightyppl()), "MightyPPL's files");
}

#[test]
#[ignore = "needs TChecker"]
fn live_a_model_that_stops_time_has_no_infinite_run() {
    let model = "system:s\nevent:e\nclock:1:x\nprocess:P\n\
                 location:P:a{initial: : invariant: x <= 5}\nedge:P:a:a:e{}\n";
    let questions = BOTH.map(|words| Question::new("false", Some(model), words));
    compare_known(questions.into_iter().zip([true, false]), "a Zeno model");
}

#[test]
#[ignore = "needs TChecker"]
fn live_any_name_is_accepted() {
    let formula = crate::files::awkward_formula();
    let questions = BOTH.map(|words| (Question::new(&formula, None, words), true));
    compare_known(questions, "awkward names");
}
