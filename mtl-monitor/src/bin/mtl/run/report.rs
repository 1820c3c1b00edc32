//! What `mtl run` prints: the verdict, the violations, and a table of the properties.

use super::triggers::{Count, Triggers};
use crate::Status;
use crate::terminal::{self, Failure};
use crate::violation::{Explanation, Found, Moment, Reason, Scale, Subject, Watcher};
use mtl_core::table::Limit;
use mtl_core::text::{counted, quoted, shortened};
use mtl_monitor::Verdict;
use mtl_monitor::log::{Clock, Instant};
use serde_json::{Value, json};

pub struct Report<'a> {
    subject: &'a Subject<'a>,
    json: bool,
    tabled: bool,
    /// The violations that were told, and the text of those not printed yet.
    told: u64,
    unprinted: String,
    verdict_printed: bool,
    violations: Vec<Value>,
}

/// How one property fared.
struct Standing<'a> {
    name: &'a str,
    verdict: String,
    violations: u64,
    triggers: Option<Count>,
    /// The trigger of an obligation that is still open.
    waiting: Option<Instant>,
}

impl<'a> Report<'a> {
    pub fn new(subject: &'a Subject<'a>, json: bool, named: bool) -> Self {
        Self {
            subject,
            json,
            tabled: named || subject.requirement.conjuncts.len() > 1,
            told: 0,
            unprinted: String::new(),
            verdict_printed: false,
            violations: Vec::new(),
        }
    }

    pub fn add(&mut self, explanation: &Explanation, clock: &Clock) {
        self.mention(explanation, clock);
        if self.json {
            self.violations
                .push(violation_json(explanation, self.subject, clock));
        }
    }

    /// Tells of a violation without keeping it.
    pub fn mention(&mut self, explanation: &Explanation, clock: &Clock) {
        self.told += 1;
        for line in explanation.lines(self.subject, clock) {
            self.unprinted += &line;
            self.unprinted.push('\n');
        }
    }

    /// Prints the violations so far, and says whether anyone still reads them.
    pub fn flush(&mut self) -> Result<bool, Failure> {
        let text = std::mem::take(&mut self.unprinted);
        match (text.is_empty(), self.json) {
            (true, _) => Ok(true),
            // Standard output is kept for the one object.
            (false, true) => {
                terminal::note(text.trim_end());
                Ok(true)
            }
            // `violated` is final, so it can lead.
            (false, false) => self.print("violated", &text),
        }
    }

    fn print(&mut self, verdict: &str, text: &str) -> Result<bool, Failure> {
        match std::mem::replace(&mut self.verdict_printed, true) {
            true => terminal::print(text),
            false => terminal::print(&format!("{verdict}\n{text}")),
        }
    }

    /// `overflow` says why the monitor gave up, if it did.
    pub fn conclude(
        mut self,
        watcher: &Watcher,
        triggers: &Triggers,
        clock: &Clock,
        overflow: Option<String>,
    ) -> Result<Status, Failure> {
        let monitor = &watcher.monitor;
        let (verdict, status) = match monitor.verdict() {
            _ if monitor.violation().is_some() => (Verdict::Violated.to_string(), Status::Bad),
            Ok(verdict) => (verdict.to_string(), Status::Good),
            Err(_) => ("unknown".into(), Status::Unknown),
        };
        let waiting = watcher.waiting();
        let standing = |conjunct| {
            let report = monitor.report(conjunct);
            let is_lost = overflow.is_some() && report.verdict != Verdict::Violated;
            Standing {
                name: self.subject.name(conjunct),
                verdict: if is_lost {
                    "unknown".into()
                } else {
                    report.verdict.to_string()
                },
                violations: report.violations,
                triggers: triggers.count(conjunct),
                waiting: waiting
                    .iter()
                    .find(|(it, _)| *it == conjunct)
                    .map(|&(_, time)| time),
            }
        };
        let standings: Vec<_> = (0..self.subject.requirement.conjuncts.len())
            .map(standing)
            .collect();
        if self.json {
            let mut object = json!({
                "verdict": verdict,
                "events": watcher.history.events(),
                "time_unit": clock.counts_seconds().then_some("s"),
                "properties": standings.iter().map(|it| it.json(clock)).collect::<Vec<_>>(),
                "violations": self.violations,
            });
            if let Some(reason) = overflow {
                object["reason"] = reason.into();
            }
            terminal::print_json(object)?;
        } else {
            let reason = overflow.map(|reason| reason + "\n").unwrap_or_default();
            let text = format!(
                "{}{reason}{}",
                self.unprinted,
                self.summary(&standings, watcher, clock)
            );
            self.print(&verdict, &text)?;
        }
        Ok(status)
    }

    fn summary(&self, standings: &[Standing], watcher: &Watcher, clock: &Clock) -> String {
        let (history, mut text) = (&watcher.history, String::new());
        for Standing { name, waiting, .. } in standings {
            let Some(time) = *waiting else { continue };
            let place = match history.moments[history.at_time(time)] {
                [only] => clock.place(only),
                _ => format!("time {}", clock.time(time)),
            };
            text += &format!("{}: still open, triggered at {place}\n", quoted(name));
        }
        if self.tabled {
            let heading = ["property", "verdict", "violations", "triggers"]
                .map(String::from)
                .into();
            let rows: Vec<_> = [heading]
                .into_iter()
                .chain(standings.iter().map(Standing::row))
                .collect();
            text += &format!("\n{}\n", terminal::table(&rows));
        }
        text += &counted(history.events(), "event");
        if let (Some(first), Some(last)) = (history.moments.first(), history.moments.last()) {
            text += &format!(
                " from {} to {}",
                clock.time(first.time),
                clock.time(last.time)
            );
        }
        match standings[0].triggers.filter(|_| !self.tabled) {
            Some(Count {
                times: 0,
                exact: true,
            }) => text += ", never triggered",
            Some(Count { times, exact: true }) => {
                text += &format!(", {}", counted(times, "trigger"))
            }
            Some(Count { times, .. }) => {
                text += &format!(", at least {}", counted(times, "trigger"))
            }
            None => {}
        }
        let violations = standings.iter().map(|it| it.violations).sum();
        text += &format!(", {}", counted(violations, "violation"));
        if self.told < violations {
            text += &format!(" ({} shown)", self.told);
        }
        text + "\n"
    }
}

impl Standing<'_> {
    fn row(&self) -> Vec<String> {
        let triggers = match self.triggers {
            Some(Count { times, exact: true }) => times.to_string(),
            Some(Count { times, .. }) => format!("{times}+"),
            None => "-".into(),
        };
        vec![
            shortened(self.name, 60),
            self.verdict.clone(),
            self.violations.to_string(),
            triggers,
        ]
    }

    fn json(&self, clock: &Clock) -> Value {
        json!({
            "name": self.name,
            "verdict": self.verdict,
            "violations": self.violations,
            "triggers": self.triggers.map(|it| it.times),
            "triggers_exact": self.triggers.map(|it| it.exact),
            "open_since": self.waiting.map(|time| clock.number(time).to_string()),
        })
    }
}

fn violation_json(explanation: &Explanation, subject: &Subject, clock: &Clock) -> Value {
    let time = |instant| clock.number(instant).to_string();
    let moment = |it: Moment| json!({"line": it.line, "time": time(it.time)});
    let end = |it: Limit<Instant>| json!({"time": time(it.bound), "open": it.open});
    let reason = |it: &Reason| {
        json!({
            "expected": it.expected,
            "window": it.window.map(|window| json!({"from": window.from.map(end), "to": window.to.map(end)})),
            "instead": it.instead,
            "event": it.culprit.map(moment),
        })
    };
    json!({
        "property": subject.name(explanation.conjunct),
        "triggered": {"line": explanation.trigger.map(|it| it.line), "time": time(explanation.triggered)},
        "found": match explanation.found {
            Found::At(found) => moment(found),
            Found::AtEnd => Value::Null,
        },
        "reasons": explanation.reasons.iter().map(reason).collect::<Vec<_>>(),
    })
}
