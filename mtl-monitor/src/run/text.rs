//! An outcome for people: the verdict, the violations, and a table of the properties.

use super::closest_call::ClosestCall;
use super::gauges::Count;
use super::outcome::{OpenTrigger, Period};
use super::{Outcome, Property};
use crate::Verdict;
use mtl_core::text::{counted, quoted, shortened, table};
use std::fmt;

pub fn verdict_word(verdict: Option<Verdict>) -> String {
    verdict.map_or("unknown".into(), |it| it.to_string())
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", verdict_word(self.verdict()))?;
        (self.explanations.iter()).try_for_each(|it| writeln!(f, "{it}"))?;
        f.write_str(&self.summary())
    }
}

impl Outcome {
    /// What follows the violations. For the command, which prints a pipe's as they come.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let mut lines = Vec::from_iter(self.overflow.clone());
        lines.extend(self.properties.iter().filter_map(Property::open_text));
        let is_tabled = self.has_names || self.properties.len() > 1;
        if is_tabled {
            lines.push(format!("\n{}", self.table()));
        } else {
            let calls = self.properties[0].closest_texts();
            lines.extend(calls.map(|call| format!("closest call: {call}")));
        }
        lines.push(self.totals(is_tabled));
        lines.join("\n") + "\n"
    }

    fn table(&self) -> String {
        let mut properties = self.properties.iter();
        let has_calls = properties.any(|it| it.closest_texts().next().is_some());
        let last = if has_calls { "closest call" } else { "" };
        let heading = ["property", "verdict", "violations", "triggers", last];
        let mut rows = vec![heading.map(String::from).to_vec()];
        for property in &self.properties {
            let mut calls = property.closest_texts().map(String::from);
            rows.push(vec![
                shortened(&property.name, 60),
                verdict_word(property.verdict),
                property.violations.to_string(),
                match property.triggers {
                    Some(count) if count.is_exact => count.times.to_string(),
                    Some(count) => format!("{}+", count.times),
                    None => "-".into(),
                },
                calls.next().unwrap_or_default(),
            ]);
            rows.extend(calls.map(|call| [vec![String::new(); 4], vec![call]].concat()));
        }
        table(&rows)
    }

    /// As in `5 events from 0 to 17, 2 triggers, 1 violation`.
    fn totals(&self, is_tabled: bool) -> String {
        let mut text = counted(self.events, "event");
        match &self.runs[..] {
            [] => {}
            [Period { from, to }] => text += &format!(" from {from} to {to}"),
            runs => text += &format!(" in {} runs", runs.len()),
        }
        if let Some(step) = &self.fill_step {
            text += &format!(", filled in ticks of {step}");
        }
        match self.properties[0].triggers.filter(|_| !is_tabled) {
            Some(Count {
                times, is_exact, ..
            }) if !is_exact => {
                text += &format!(", at least {}", counted(times, "trigger"));
            }
            Some(Count { times: 0, .. }) => text += ", never triggered",
            Some(Count { times, .. }) => text += &format!(", {}", counted(times, "trigger")),
            None => {}
        }
        let violations = self.properties.iter().map(|it| it.violations).sum();
        text += &format!(", {}", counted(violations, "violation"));
        if self.told < violations {
            text += &format!(" ({} shown)", self.told);
        }
        text
    }
}

impl Property {
    pub(super) fn closest_texts(&self) -> impl Iterator<Item = &str> {
        self.closest_calls.iter().filter_map(ClosestCall::text)
    }

    pub(super) fn open_text(&self) -> Option<String> {
        let (OpenTrigger { whose, place, .. }, name) = (self.open.as_ref()?, quoted(&self.name));
        Some(format!("{name}{whose}: still open, triggered at {place}"))
    }
}
