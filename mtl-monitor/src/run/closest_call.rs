//! Words the answer that came closest to missing a deadline.

use super::deadline::Deadline;
use super::timeline::Timeline;
use super::track::Track;
use crate::explain::Scale;
use crate::log::Instant;
use serde_json::{Value, json};

/// The longest wait for one deadline's answer, over all the traces of a log.
#[derive(Clone, Debug)]
pub enum ClosestCall {
    NoneYet,
    /// Some waits could not be measured.
    Unknown,
    Longest {
        length: Instant,
        text: String,
        json: Value,
    },
}

impl ClosestCall {
    /// Takes in a trace's deadline. `whose` names the trace.
    pub fn include(
        &mut self,
        deadline: &Deadline,
        track: &Track,
        whose: &str,
        timeline: &Timeline,
    ) {
        let (terms, conditions) = (&*deadline.terms, track.gauges.conditions());
        if !(conditions.is_traced(terms.trigger) && conditions.is_traced(terms.answer)) {
            *self = Self::Unknown;
        }
        let wait = deadline.longest.filter(|wait| match self {
            Self::NoneYet => true,
            Self::Unknown => false,
            Self::Longest { length, .. } => wait.length > *length,
        });
        let Some(wait) = wait else { return };
        let place = match wait.answer.line {
            Some(line) => format!("{} {line}", timeline.line_noun()),
            None => format!("time {}", timeline.time(wait.answer.time)),
        };
        let (after, limit) = (timeline.length(wait.length), timeline.length(terms.limit));
        let text = format!(
            "{} came after {after} of {limit}{whose}, {place}",
            terms.answer_text
        );
        let mut json = json!({
            "text": text,
            "after": timeline.number_of_length(wait.length),
            "limit": timeline.number_of_length(terms.limit),
            "margin": timeline.number_of_length(terms.limit.saturating_sub(wait.length)),
            "triggered": super::json::moment(wait.trigger, timeline),
            "answered": super::json::moment(wait.answer, timeline),
        });
        if let Some(key) = &track.key {
            json["key"] = key.as_str().into();
        }
        let length = wait.length;
        *self = Self::Longest { length, text, json };
    }

    /// Absent for an answer that always came at once.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Longest { length, text, .. } if *length > 0 => Some(text),
            _ => None,
        }
    }

    pub fn json(&self) -> Option<&Value> {
        match self {
            Self::Longest { json, .. } => Some(json),
            Self::NoneYet | Self::Unknown => None,
        }
    }
}
