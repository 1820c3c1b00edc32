//! All that the command writes. Users' text stays text, and a closed pipe is no error.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mtl_core::text::printable;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

/// Bad input, as it will be shown.
#[derive(Debug)]
pub struct Failure {
    text: String,
}

impl Failure {
    pub fn new(message: impl AsRef<str>) -> Self {
        Self::rendered(format!("error: {}", printable(message.as_ref())))
    }

    /// A failure whose lines are already fit to print.
    pub fn rendered(text: String) -> Self {
        Self { text }
    }

    pub fn of_file(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("{}: {cause}", path.display()))
    }

    /// Without the codes that colour it. Users' text has none left.
    pub fn plain(&self) -> String {
        let mut pieces = self.text.split('\u{1b}');
        let first = pieces.next().unwrap_or_default();
        let rest = pieces.map(|it| it.split_once('m').map_or(it, |(_, text)| text));
        [first].into_iter().chain(rest).collect()
    }

    pub fn report(&self) {
        note(&self.text);
    }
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
pub fn print_json(object: serde_json::Value) -> Result<bool, Failure> {
    print(&mtl_monitor::run::json_line(object))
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
pub struct Progress {
    bar: ProgressBar,
}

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
        let bar = bar.with_style(style.progress_chars("=> "));
        Self { bar }
    }

    pub fn show(&self, position: u64, message: impl FnOnce() -> String) {
        if !self.bar.is_hidden() && self.bar.elapsed() > Self::QUIET_START {
            self.bar.set_message(message());
            self.bar.set_position(position);
        }
    }

    /// Takes the line away while something else is written.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        match self.bar.message().is_empty() {
            true => write(),
            false => self.bar.suspend(write),
        }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}
