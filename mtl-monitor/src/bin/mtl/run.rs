//! `mtl run`: checks a log, and prints a pipe's violations as they come.

use crate::Status;
use crate::args;
use crate::spec::Source;
use crate::terminal::{self, Failure, Progress};
use mtl_core::text::{counted, printable};
use mtl_monitor::run::{self, Console, Explanation, Input, Outcome, Run};
use std::path::Path;

pub fn run(args: &args::Run) -> Result<Status, Failure> {
    let common = &args.common;
    let path = match (&common.file, &common.formula, &args.trace) {
        (Some(_), Some(_), Some(_)) => {
            return Err(Failure::new("give a formula or `-f FILE`, not both"));
        }
        (Some(_), Some(path), None) => Path::new(path),
        (None, Some(_), Some(path)) => path,
        _ => {
            return Err(Failure::new(
                "give a formula or `-f FILE`, then a log or `-` for standard input",
            ));
        }
    };
    let outputs = args.svg.iter().chain(&args.junit);
    terminal::check_outputs(outputs, &[Some(path), common.file.as_deref()])?;
    let mut screen = Screen {
        args,
        progress: None,
        has_printed_verdict: false,
        failure: None,
    };
    let outcome = check(args, path, &mut screen);
    screen.progress.iter().for_each(Progress::clear);
    if let Some(junit) = &args.junit {
        let report = match &outcome {
            Ok(outcome) => outcome.junit(),
            Err(failure) => run::junit_of_error(&path.display().to_string(), &failure.plain()),
        };
        terminal::write_file(junit, &report)?;
    }
    screen.conclude(&outcome?)
}

fn check(args: &args::Run, path: &Path, screen: &mut Screen) -> Result<Outcome, Failure> {
    let source = Source::load(&args.common, None)?;
    let failure = |error: run::Error| match error.mistakes() {
        [] => Failure::new(error.to_string()),
        mistakes => source.failure(mistakes),
    };
    let input = match path == Path::new("-") {
        true => standard_input(),
        false => Input::open(path).map_err(failure)?,
    };
    screen.progress = Some(Progress::new(input.size()));
    let run = configured(args, &source);
    run.check(input, screen).map_err(failure)
}

fn configured(args: &args::Run, source: &Source) -> Run {
    let mut run = Run::parsed(source.spec.clone(), source.text())
        .show(args.show)
        .capacity(args.capacity)
        .log_options(args.log.options());
    if let Some(tick) = args.common.tick {
        run = run.tick(&tick.to_string());
    }
    if let Some(column) = &args.by {
        run = run.by(column);
    }
    for (name, value) in &args.calibrate {
        run = run.calibrate(name, value);
    }
    let switches = [
        (args.common.strict_start, Run::strict_start as fn(_) -> _),
        (args.no_levels, Run::no_levels),
        (args.fin, Run::complete),
        (args.fail_fast, Run::fail_fast),
        (args.deny_untested, Run::deny_untested),
    ];
    let given = switches.into_iter().filter(|&(is_given, _)| is_given);
    given.fold(run, |run, (_, switch)| switch(run))
}

/// Where that can be told, a redirected file is read as a file, and not as a pipe.
fn standard_input() -> Input {
    let name = String::from("standard input");
    #[cfg(unix)]
    if let Ok(file) = std::os::fd::AsFd::as_fd(&std::io::stdin()).try_clone_to_owned() {
        return Input::of_file(file.into(), name);
    }
    Input::of_pipe(Box::new(std::io::stdin()), name)
}

struct Screen<'a> {
    args: &'a args::Run,
    progress: Option<Progress>,
    has_printed_verdict: bool,
    /// Why standard output could not be written.
    failure: Option<Failure>,
}

impl Console for Screen<'_> {
    fn wants_diagram(&self) -> bool {
        self.args.svg.is_some()
    }

    fn draw(&mut self, svg: &str) {
        // If this fails, so does the write at the end of the pipe.
        (self.args.svg.iter()).for_each(|path| _ = terminal::write_file(path, svg));
    }

    fn announce(&mut self, violations: &[Explanation]) -> bool {
        let text: String = violations.iter().map(|it| format!("{it}\n")).collect();
        let mut print = || match self.args.common.json {
            // Standard output is kept for the one object.
            true => {
                terminal::note(text.trim_end());
                Ok(true)
            }
            false if std::mem::replace(&mut self.has_printed_verdict, true) => {
                terminal::print(&text)
            }
            // `violated` is final, so it can lead.
            false => terminal::print(&format!("violated\n{text}")),
        };
        let is_read = match &self.progress {
            Some(progress) => progress.suspend(print),
            None => print(),
        };
        is_read.map_err(|it| self.failure = Some(it)) == Ok(true)
    }

    fn progress(&mut self, bytes: u64, events: u64, violations: u64) {
        let (events, violations) = (counted(events, "event"), counted(violations, "violation"));
        (self.progress.iter()).for_each(|it| it.show(bytes, || format!("{events}, {violations}")));
    }
}

impl Screen<'_> {
    fn conclude(self, outcome: &Outcome) -> Result<Status, Failure> {
        self.failure.map_or(Ok(()), Err)?;
        outcome.warnings().iter().for_each(|it| terminal::warn(it));
        for note in outcome.notes() {
            terminal::note(&format!("note: {}", printable(note)));
        }
        if let Some(path) = &self.args.svg {
            terminal::write_file(path, outcome.svg())?;
        }
        terminal::print(&match (self.args.common.json, self.has_printed_verdict) {
            (true, _) => outcome.json(),
            (false, true) => outcome.summary(),
            (false, false) => outcome.to_string(),
        })?;
        if self.args.deny_untested {
            (outcome.untested().iter()).for_each(|it| terminal::note(&format!("untested: {it}")));
        }
        Ok(match outcome.verdict() {
            None => Status::Unknown,
            Some(_) if outcome.passed() => Status::Good,
            Some(_) => Status::Bad,
        })
    }
}
