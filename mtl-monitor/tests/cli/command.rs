//! Starts the command in a folder of its own, and judges what it printed.

use mtl_core::reference::Trace;
use serde_json::Value;
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub const RESPONSE: &str = "G(req -> F[<=5] ack)";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mtl"));
        command.args(args).current_dir(self.0.path());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn mtl(&self, args: &[&str]) -> Printed {
        self.command(args).output().unwrap().into()
    }
}

pub fn mtl(args: &[&str]) -> Printed {
    Folder::new().mtl(args)
}

/// `mtl run` on a file with this content.
pub fn run(formula: &str, log: impl AsRef<[u8]>, options: &[&str]) -> Printed {
    Folder::new()
        .with("log", log)
        .mtl(&[&["run", formula, "log"], options].concat())
}

/// Splits a command at spaces outside single quotes.
pub fn words(command: &str) -> Vec<&str> {
    let pieces = command.split('\'').enumerate();
    let split = |(at, piece): (usize, _)| match at % 2 {
        0 => str::split_whitespace(piece).collect(),
        _ => vec![piece],
    };
    pieces.flat_map(split).collect()
}

/// A trace over these names as plain CSV.
pub fn csv(trace: &Trace, names: &[&str]) -> String {
    let mut text = format!("time,{}\n", names.join(","));
    for event in &trace.events {
        let bit = |name: &&str| {
            if event.atoms.iter().any(|it| it.name == *name) {
                ",1"
            } else {
                ",0"
            }
        };
        let time = event.time as f64 / trace.denominator as f64;
        text += &format!("{time}{}\n", names.iter().map(bit).collect::<String>());
    }
    text
}

#[derive(Debug)]
pub struct Printed {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Printed {
    fn from(output: std::process::Output) -> Self {
        Self {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Printed {
    #[track_caller]
    fn check_status(&self, verdict: &str) {
        let status = match verdict {
            "sat" | "holds" | "satisfied" | "pending" => 0,
            "unsat" | "violated" => 1,
            "unknown" => 3,
            _ => panic!("no verdict: {self:#?}"),
        };
        assert_eq!(self.status, Some(status), "{self:#?}");
    }

    /// The first word, which the exit status must agree with.
    #[track_caller]
    pub fn verdict(&self) -> &str {
        let word = self.out.split_whitespace().next().unwrap_or_default();
        self.check_status(word);
        word
    }

    /// The one object, whose verdict the exit status must agree with.
    #[track_caller]
    pub fn json(&self) -> Value {
        let object: Value = serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:#?}"));
        self.check_status(object["verdict"].as_str().unwrap_or("sat"));
        object
    }

    #[track_caller]
    pub fn says(&self, parts: &[&str]) {
        for part in parts {
            assert!(
                self.out.contains(part),
                "no {part:?} in\n{}{}",
                self.out,
                self.err
            );
        }
    }

    /// Bad input: no verdict, and a message with these parts.
    #[track_caller]
    pub fn is_refused(&self, parts: &[&str]) {
        assert_eq!(
            (self.status, self.out.as_str()),
            (Some(2), ""),
            "{parts:?}: {}",
            self.err
        );
        for part in parts {
            assert!(self.err.contains(part), "no {part:?} in\n{}", self.err);
        }
    }

    /// The events, and the trigger's time in each violation.
    #[track_caller]
    pub fn findings(&self) -> (u64, Vec<String>) {
        let object = self.json();
        let violations = object["violations"].as_array().unwrap().iter();
        let times = violations.map(|it| it["triggered"]["time"].as_str().unwrap().to_owned());
        (object["events"].as_u64().unwrap(), times.collect())
    }
}
