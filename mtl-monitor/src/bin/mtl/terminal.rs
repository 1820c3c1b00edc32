//! All that the command writes. Users' text stays text, and a closed pipe is no error.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mtl_core::text::printable;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

/// Bad input, as it will be shown.
#[derive(Debug)]
pub struct Failure(String);

impl Failure {
    pub fn new(message: impl AsRef<str>) -> Self {
        Self(format!("error: {}", printable(message.as_ref())))
    }

    /// A failure whose lines are already fit to print.
    pub fn rendered(text: String) -> Self {
        Self(text)
    }

    pub fn of_file(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("{}: {cause}", path.display()))
    }

    pub fn report(&self) {
        note(&self.0);
    }
}

/// Rows in aligned columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len))
        .filter_map(width)
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:width$}"));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Writes to standard output, and says whether anyone still reads it.
pub fn print(text: &str) -> Result<bool, Failure> {
    let mut output = io::stdout().lock();
    match output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush())
    {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Failure::new(format!("standard output: {error}"))),
    }
}

/// Prints an object on one line, with its `verdict` first.
pub fn print_json(mut object: serde_json::Value) -> Result<bool, Failure> {
    let verdict = object.as_object_mut().and_then(|it| it.remove("verdict"));
    let rest = object.to_string();
    let text = match (verdict, &rest[1..]) {
        (Some(verdict), "}") => format!("{{\"verdict\":{verdict}}}"),
        (Some(verdict), members) => format!("{{\"verdict\":{verdict},{members}"),
        (None, _) => rest,
    };
    print(&(text + "\n"))
}

/// Writes a line to standard error. If that fails, there is nobody left to tell.
pub fn note(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(message: &str) {
    note(&format!("warning: {}", printable(message)));
}

pub fn write_file(path: &Path, content: &str) -> Result<(), Failure> {
    std::fs::write(path, content).map_err(|error| Failure::of_file(path, error))
}

/// Refuses, before any work is done, an output that would replace an input or has no folder.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a std::path::PathBuf>,
    inputs: &[Option<&Path>],
) -> Result<(), Failure> {
    let inputs: Vec<_> = inputs
        .iter()
        .flatten()
        .flat_map(|it| it.canonicalize())
        .collect();
    for output in outputs {
        if output.canonicalize().is_ok_and(|it| inputs.contains(&it)) {
            return Err(Failure::of_file(
                output,
                "this is an input, and would be overwritten",
            ));
        }
        if output
            .parent()
            .is_some_and(|it| it != Path::new("") && !it.is_dir())
        {
            return Err(Failure::of_file(output, "its folder does not exist"));
        }
    }
    Ok(())
}

/// A line on standard error that shows how far a long job has come, if that is a terminal.
#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    const QUIET_START: Duration = Duration::from_millis(500);

    /// `length` is the size of the job, if it is known.
    pub fn new(length: Option<u64>) -> Self {
        let template = match length {
            Some(_) => "{elapsed} [{bar:30}] {percent}% {msg}",
            None => "{elapsed} {msg}",
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::stderr_with_hz(10));
        Self(bar.with_style(style.progress_chars("=> ")))
    }

    pub fn show(&self, position: u64, message: impl FnOnce() -> String) {
        if !self.0.is_hidden() && self.0.elapsed() > Self::QUIET_START {
            self.0.set_message(message());
            self.0.set_position(position);
        }
    }

    /// Takes the line away while something else is written.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        match self.0.message().is_empty() {
            true => write(),
            false => self.0.suspend(write),
        }
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}
