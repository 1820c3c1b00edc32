//! Prints a net. Users' text appears only in comments and labels, and only through [`one_line`].

mod code;
mod dot;
mod tck;
mod xml;

pub(super) use dot::dot;
pub(super) use tck::tck;
pub(super) use xml::{query, xml};

use super::Options;
use crate::check::{Claim, Words};

/// How many characters of a line of text are kept.
const MAX_LINE: usize = 400;
/// How many properties a heading lists.
const MAX_PROPERTIES: usize = 100;

/// Appends a formatted line to a string.
macro_rules! add_line {
    ($text:expr) => {
        $text.push('\n')
    };
    ($text:expr, $($arguments:tt)*) => {{
        $text.push_str(&format!($($arguments)*));
        $text.push('\n');
    }};
}
use add_line;

/// The lines that say what a file is.
pub(super) struct Heading {
    lines: Vec<String>,
}

impl Heading {
    pub fn new(claim: &Claim, has_model: bool, options: &Options) -> Self {
        let length = match options.words {
            Words::Finite => "finite",
            Words::Infinite => "infinite",
        };
        let mut lines = vec![match has_model {
            true => format!("Accepts the {length} behaviours of the model that violate:"),
            false => format!("Accepts the {length} traces that satisfy:"),
        }];
        let formulas = claim
            .conjuncts()
            .map(|(_, it)| format!("  {}", one_line(&it.to_string())));
        lines.extend(formulas.take(MAX_PROPERTIES));
        lines.extend((claim.conjuncts().len() > MAX_PROPERTIES).then(|| "  ...".into()));
        if claim.automata().signals.is_filled() {
            lines.push("The traces are filled: each tick has an event.".into());
        }
        Self { lines }
    }
}

/// Text that can neither end a comment nor upset a reader that knows only ASCII.
fn one_line(text: &str) -> String {
    let mut line = String::new();
    for c in text.chars().take(MAX_LINE) {
        match c {
            '…' => line.push_str("..."),
            ' '..='~' => line.push(c),
            _ => line.extend(c.escape_unicode()),
        }
    }
    // A backslash at the end would join the next line to a comment.
    if line.ends_with('\\') || text.chars().nth(MAX_LINE).is_some() {
        line.push_str("...");
    }
    line
}
