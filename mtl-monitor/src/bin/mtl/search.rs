//! `mtl sat` and `mtl check`: ask the checker, and present its answer.

use crate::args::{self, Check, Common, Sat, Search};
use crate::spec::Source;
use crate::terminal::{self, Failure, Progress};
use crate::witness::{self, Playback};
use crate::{Status, conflict};
use mtl_core::check::{
    self, Claim, Conformance, Engine, Options, Outcome, Satisfiability, Unknown, Warning, Witness,
};
use mtl_core::syntax::{Amount, Requirement};
use mtl_core::text::{counted, printable};
use mtl_monitor::check::Conflict;
use serde_json::json;
use std::path::Path;

pub fn sat(args: &Sat) -> Result<Status, Failure> {
    let question = Question::new(&args.common, &args.search, None)?;
    let outcome = question.ask(check::sat)?;
    let answer = match &outcome.verdict {
        Satisfiability::Sat(witness) => Answer::Shown("sat", Status::Good, witness),
        Satisfiability::Unsat => {
            let (options, elapsed) = (question.options(), outcome.statistics.elapsed);
            Answer::Unsat(conflict::find(
                &question.source,
                &args.common,
                &options,
                elapsed,
            ))
        }
        Satisfiability::Unknown(cause) => Answer::Unknown(cause),
    };
    question.present(answer, &outcome)
}

pub fn check(args: &Check) -> Result<Status, Failure> {
    let question = Question::new(&args.common, &args.search, Some(&args.model))?;
    let model = question.source.load_model(&args.model)?;
    let outcome = question.ask(|claim, options| check::check(claim, &model, options))?;
    let answer = match &outcome.verdict {
        Conformance::Holds => Answer::Holds,
        Conformance::Violated(witness) => Answer::Shown("violated", Status::Bad, witness),
        Conformance::Unknown(cause) => Answer::Unknown(cause),
    };
    question.present(answer, &outcome)
}

enum Answer<'a> {
    Shown(&'static str, Status, &'a Witness),
    Holds,
    Unsat(Option<Conflict>),
    Unknown(&'a Unknown),
}

struct Question<'a> {
    common: &'a Common,
    search: &'a Search,
    source: Source,
    requirement: Requirement,
    tick: Option<Amount>,
}

impl<'a> Question<'a> {
    fn new(common: &'a Common, search: &'a Search, model: Option<&Path>) -> Result<Self, Failure> {
        terminal::check_outputs(
            search.witness.iter().chain(&search.svg),
            &[common.file.as_deref(), model],
        )?;
        let source = Source::of(common)?;
        let (requirement, tick) = source.resolve(common)?;
        Ok(Self {
            common,
            search,
            source,
            requirement,
            tick,
        })
    }

    fn options(&self) -> Options {
        let search = self.search;
        let mut options = Options::new(search.length.words());
        options.engine = match search.engine {
            args::Engine::Forward => Engine::Forward,
            args::Engine::Fixpoint => Engine::Fixpoint,
        };
        options.timeout = search.timeout;
        options.threads = search.threads.into();
        if let Some(mebibytes) = search.memory_limit {
            options.memory_limit = mebibytes.saturating_mul(1 << 20);
        }
        options
    }

    fn ask<T>(
        &self,
        engine: impl FnOnce(&Claim, &Options) -> Result<T, check::Error>,
    ) -> Result<T, Failure> {
        let (mut options, progress) = (self.options(), Progress::new(None));
        let line = progress.clone();
        options.progress = Some(check::Progress::new(move |so_far| {
            line.show(0, || {
                format!(
                    "{}, {} MiB",
                    counted(so_far.stored_states, "state"),
                    so_far.peak_memory >> 20
                )
            });
        }));
        let answer = engine(&Claim::from(&self.requirement), &options);
        progress.clear();
        answer.map_err(|error| Failure::new(error.to_string()))
    }

    fn present<V>(&self, answer: Answer, outcome: &Outcome<V>) -> Result<Status, Failure> {
        let statistics = outcome.statistics;
        let mut object = json!({
            "warnings": outcome.warnings.iter().map(Warning::to_string).collect::<Vec<_>>(),
            "statistics": {
                "stored_states": statistics.stored_states,
                "peak_memory_bytes": statistics.peak_memory,
                "seconds": statistics.elapsed.as_secs_f64(),
            },
        });
        if let Some(tick) = self.tick {
            object["tick"] = tick.to_string().into();
        }
        let (verdict, status, details) = match answer {
            Answer::Shown(verdict, status, witness) => {
                object["witness"] = witness::json(witness);
                (verdict, status, self.show(witness, status)?)
            }
            Answer::Holds => ("holds", Status::Good, String::new()),
            Answer::Unsat(None) => ("unsat", Status::Bad, String::new()),
            Answer::Unsat(Some(ref found)) => {
                object["conflict"] =
                    json!({"properties": found.properties, "minimal": found.minimal});
                (
                    "unsat",
                    Status::Bad,
                    conflict::describe(found, &self.source),
                )
            }
            Answer::Unknown(cause) => {
                object["reason"] = cause.to_string().into();
                (
                    "unknown",
                    Status::Unknown,
                    printable(&cause.to_string()) + "\n",
                )
            }
        };
        object["verdict"] = verdict.into();
        match self.common.json {
            true => terminal::print_json(object)?,
            false => terminal::print(&format!("{verdict}\n{details}"))?,
        };
        for warning in &outcome.warnings {
            terminal::warn(&warning.to_string());
            if let Warning::ViolatedBeforeDeadlock(run) = warning {
                terminal::note(lines_of(run).trim_end());
            }
        }
        if !matches!(answer, Answer::Shown(..)) {
            for path in self.search.witness.iter().chain(&self.search.svg) {
                terminal::warn(&format!(
                    "there is no trace to show, so {} is not written",
                    path.display()
                ));
            }
        }
        Ok(status)
    }

    /// Writes the files that were asked for, and gives the trace as text.
    fn show(&self, witness: &Witness, status: Status) -> Result<String, Failure> {
        let playback = Playback::new(witness, &self.source.spec, &self.requirement, self.tick);
        for path in &self.search.witness {
            let is_vcd = path
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("vcd"));
            let log = if is_vcd {
                playback.vcd()
            } else {
                playback.csv()
            };
            terminal::write_file(path, &log.map_err(|cause| Failure::of_file(path, cause))?)?;
        }
        let (explanation, diagram) =
            playback.review(status == Status::Bad, self.search.svg.is_some());
        if let (Some(path), Some(diagram)) = (&self.search.svg, diagram) {
            terminal::write_file(path, &diagram)?;
        }
        let unit = self
            .tick
            .map(|tick| format!("  times are in ticks of {tick}\n"));
        Ok(unit.unwrap_or_default()
            + &lines_of(witness)
            + &explanation
                .into_iter()
                .map(|line| line + "\n")
                .collect::<String>())
    }
}

fn lines_of(witness: &Witness) -> String {
    witness
        .to_string()
        .lines()
        .map(|line| printable(line) + "\n")
        .collect()
}
