//! Says which properties of an unsatisfiable spec file are to blame.
//!
//! A part of a spec can be harder to decide than the whole, so this never holds up the verdict
//! for long, and never changes it.

use crate::spec::Source;
use mtl_core::text::{printable, quoted};
use mtl_monitor::check::Conflict;
use std::time::Duration;

/// How long to search, after a verdict that took `elapsed`. If the verdict `is_printed`, nobody
/// has to wait for the search, so it gets longer.
pub fn time_allowed(elapsed: Duration, timeout: Option<Duration>, is_printed: bool) -> Duration {
    let wanted = match is_printed {
        true => Duration::from_secs(3) + elapsed,
        false => elapsed.max(Duration::from_millis(500)),
    };
    wanted.min(timeout.unwrap_or(Duration::MAX).saturating_sub(elapsed))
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
