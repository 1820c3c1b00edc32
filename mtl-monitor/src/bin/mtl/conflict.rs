//! Says which properties of an unsatisfiable spec file are to blame.
//!
//! A part of a spec can be harder to decide than the whole, so this never holds up the verdict
//! for long, and never changes it.

use crate::args::Common;
use crate::spec::Source;
use mtl_core::check::{Options, Words};
use mtl_core::text::{printable, quoted};
use mtl_monitor::check::{Checker, Conflict, Requirement};
use std::time::Duration;

/// The search may take this long, and this many times as long as the verdict took.
const LEAST_TIME: Duration = Duration::from_secs(3);
const TIME_FACTOR: u32 = 6;

/// A conflict among the named properties, for a search with these options that took `elapsed`.
pub fn find(
    source: &Source,
    common: &Common,
    options: &Options,
    elapsed: Duration,
) -> Option<Conflict> {
    if source.spec.properties.len() < 2 {
        return None;
    }
    let mut requirement = Requirement::from(source.text());
    if let Some(tick) = common.tick {
        requirement = requirement.tick(&tick.to_string());
    }
    if common.strict_start {
        requirement = requirement.strict_start();
    }
    let left = options
        .timeout
        .unwrap_or(Duration::MAX)
        .saturating_sub(elapsed);
    let checker = match options.words {
        Words::Finite => Checker::finite(),
        Words::Infinite => Checker::infinite(),
    };
    let checker = checker
        .engine(options.engine)
        .threads(options.threads)
        .memory_limit(options.memory_limit)
        .timeout(left.min(LEAST_TIME + elapsed * TIME_FACTOR));
    checker.conflict(requirement).ok()?
}

/// A headline, and each property with its place.
pub fn describe(conflict: &Conflict, source: &Source) -> String {
    let mut text = String::from(match (conflict.properties.len(), conflict.minimal) {
        (1, _) => "no trace meets this property:\n",
        (_, true) => "these properties conflict, and each is needed for that:\n",
        (_, false) => "these properties conflict, though perhaps not all are needed for that:\n",
    });
    for property in &source.spec.properties {
        if let Some(name) = property
            .name
            .as_ref()
            .filter(|it| conflict.properties.contains(it))
        {
            let place = printable(&source.line_of(property.span));
            text += &format!("  {} ({place})\n", quoted(name));
        }
    }
    text
}
