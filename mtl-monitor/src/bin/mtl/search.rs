//! `mtl sat` and `mtl check`: ask the checker, and present its answer.

use crate::args::{self, Check, Common, Sat, Search};
use crate::spec::{Source, load_model};
use crate::terminal::{self, Failure, Progress};
use crate::{Status, conflict, witness};
use mtl_core::syntax::{Amount, Requirement};
use mtl_core::text::{counted, printable};
use mtl_monitor::__command::Playback;
use mtl_monitor::check::{
    self, Checker, Conflict, Conformance, Engine, Outcome, Satisfiability, Unknown, Warning,
    Witness,
};
use mtl_monitor::run::json_line;
use serde_json::json;
use std::path::Path;
use std::time::Duration;

pub fn sat(args: &Sat) -> Result<Status, Failure> {
    check_outputs(&args.common, &args.search, None)?;
    let question = Question::new(&args.common, &args.search, Source::of(&args.common)?)?;
    // Text shows a repeat once, so only the other forms need every event of an hour's heartbeat.
    let folded = !(args.common.json || question.writes_files());
    let outcome = question.ask(|checker, requirement| checker.folded(folded).sat(requirement))?;
    let answer = match &outcome.verdict {
        Satisfiability::Sat(witness) => Answer::Shown("sat", Status::Good, witness),
        Satisfiability::Unsat => Answer::Unsat,
        Satisfiability::Unknown(cause) => Answer::Unknown(cause),
    };
    question.present(answer, &outcome)
}

pub fn check(args: &Check) -> Result<Status, Failure> {
    check_outputs(&args.common, &args.search, Some(&args.model))?;
    let model = load_model(&args.model)?;
    let source = match args.deadlock {
        // The checker's run has this atom where it is stuck, which explains and draws it.
        true => Source::fixed("G !deadlock"),
        false => Source::beside(&args.common, Some(&model))?,
    };
    let question = Question::new(&args.common, &args.search, source)?;
    let outcome = question.ask(|checker, requirement| match args.deadlock {
        true => checker.deadlock(&model),
        false => checker.check(requirement, &model),
    })?;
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
    Unsat,
    Unknown(&'a Unknown),
}

struct Question<'a> {
    common: &'a Common,
    search: &'a Search,
    source: Source,
    requirement: Requirement,
    tick: Option<Amount>,
}

fn check_outputs(common: &Common, search: &Search, model: Option<&Path>) -> Result<(), Failure> {
    let outputs = search.witness.iter().chain(&search.svg);
    terminal::check_outputs(outputs, &[common.file.as_deref(), model])
}

impl<'a> Question<'a> {
    fn new(common: &'a Common, search: &'a Search, source: Source) -> Result<Self, Failure> {
        let (requirement, tick) = source.resolve(common)?;
        Ok(Self {
            common,
            search,
            source,
            requirement,
            tick,
        })
    }

    fn checker(&self) -> Checker {
        let search = self.search;
        let checker = match search.length.fin {
            true => Checker::finite(),
            false => Checker::infinite(),
        };
        let engine = match search.engine {
            args::Engine::Forward => Engine::Forward,
            args::Engine::Fixpoint => Engine::Fixpoint,
        };
        let checker = (checker.engine(engine))
            .timeout(search.timeout)
            .threads(search.threads.into());
        match search.memory_limit {
            Some(mebibytes) => checker.memory_limit(mebibytes.saturating_mul(1 << 20)),
            None => checker,
        }
    }

    /// Shows the search's progress meanwhile.
    fn ask<T>(
        &self,
        question: impl FnOnce(Checker, check::Requirement) -> Result<T, check::Error>,
    ) -> Result<T, Failure> {
        let progress = Progress::new(None);
        let line = progress.clone();
        let checker = self.checker().on_progress(move |so_far| {
            let states = counted(so_far.stored_states, "state");
            line.show(0, || format!("{states}, {} MiB", so_far.peak_memory >> 20));
        });
        let answer = question(checker, self.source.for_checker(self.common));
        progress.clear();
        answer.map_err(|error| Failure::new(error.to_string()))
    }

    /// The properties to blame for an `unsat` that took this long.
    fn conflict(&self, elapsed: Duration) -> Option<Conflict> {
        if self.source.spec.properties.len() < 2 {
            return None;
        }
        let time = conflict::time_allowed(elapsed, self.search.timeout, !self.common.json);
        let found = self.ask(|checker, requirement| checker.timeout(time).conflict(requirement));
        found.ok()?
    }

    fn present<V>(&self, answer: Answer, outcome: &Outcome<V>) -> Result<Status, Failure> {
        let statistics = outcome.statistics;
        let warnings = || outcome.warnings.iter().chain(&outcome.cautions);
        let mut object = json!({
            "warnings": warnings().map(Warning::to_string).collect::<Vec<_>>(),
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
                (verdict, status, self.show(witness, status)?)
            }
            Answer::Holds => ("holds", Status::Good, String::new()),
            Answer::Unsat => ("unsat", Status::Bad, String::new()),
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
        // The verdict does not wait for the conflict.
        let is_read = self.common.json || terminal::print(&format!("{verdict}\n{details}"))?;
        let has_conflict = is_read && matches!(answer, Answer::Unsat);
        if let Some(found) = has_conflict
            .then(|| self.conflict(statistics.elapsed))
            .flatten()
        {
            object["conflict"] = json!({"properties": found.properties, "minimal": found.minimal});
            if !self.common.json {
                terminal::print(&conflict::describe(&found, &self.source))?;
            }
        }
        if self.common.json {
            let mut line = json_line(object);
            if let Answer::Shown(.., witness) = answer {
                let end = line.len() - "}\n".len();
                line.insert_str(end, &format!(r#","witness":{}"#, witness::json(witness)));
            }
            terminal::print(&line)?;
        }
        for warning in warnings() {
            terminal::warn(&warning.to_string());
            if let Some(run) = warning.run() {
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

    fn writes_files(&self) -> bool {
        !self.search.witness.is_empty() || self.search.svg.is_some()
    }

    /// Writes the files that were asked for, and gives the trace as text.
    fn show(&self, witness: &Witness, status: Status) -> Result<String, Failure> {
        let unit = self
            .tick
            .map(|tick| format!("  times are in ticks of {tick}\n"));
        let text = unit.unwrap_or_default() + &lines_of(witness);
        if status == Status::Good && !self.writes_files() {
            return Ok(text);
        }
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
        Ok(explanation.iter().fold(text, |text, it| text + it + "\n"))
    }
}

fn lines_of(witness: &Witness) -> String {
    witness
        .to_string()
        .lines()
        .map(|line| printable(line) + "\n")
        .collect()
}
