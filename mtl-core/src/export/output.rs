//! A finished export: its files, its size, and the command that answers it.

use super::net::Net;
use super::write::{self, Heading};
use super::{Format, Options};
use crate::check::Words;
use crate::model::network::ACCEPTING;
use std::fmt;
use std::path::{Path, PathBuf};

/// How large the automata are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The number of processes.
    pub processes: usize,
    /// The locations of all processes.
    pub locations: usize,
    /// The edges of all processes.
    pub edges: usize,
    /// The number of clocks.
    pub clocks: usize,
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            (self.processes, "process", "es, ", ", "),
            (self.locations, "location", "s, ", ", "),
            (self.edges, "edge", "s, ", ", "),
            (self.clocks, "clock", "s", ""),
        ];
        counts.into_iter().try_for_each(|(count, noun, many, one)| {
            write!(f, "{count} {noun}{}", if count == 1 { one } else { many })
        })
    }
}

/// The result of [`export`](super::export).
#[derive(Clone, Debug)]
pub struct Export {
    text: String,
    size: Size,
    notes: Vec<String>,
    format: Format,
    words: Words,
}

impl Export {
    pub(super) fn new(net: Net, heading: &Heading, options: &Options) -> Self {
        let processes = net.processes.iter();
        Self {
            text: match options.format {
                Format::Tck => write::tck(&net, heading),
                Format::Xml => write::xml(&net, heading, options.words),
                Format::Dot => write::dot(&net, heading),
            },
            size: Size {
                processes: processes.len(),
                locations: processes.clone().map(|it| it.locations.len()).sum(),
                edges: processes.map(|it| it.edges.len()).sum(),
                clocks: net.clocks.len(),
            },
            notes: net.notes,
            format: options.format,
            words: options.words,
        }
    }

    /// The content of the file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How large the automata are.
    pub fn size(&self) -> Size {
        self.size
    }

    /// What the user should know about how the automata were written.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The path and content of the query file that belongs beside an XML file at `path`: `.q` for
    /// UPPAAL if traces are finite, and `.ltl` for LTSmin if they are infinite.
    pub fn query(&self, path: impl AsRef<Path>) -> Option<(PathBuf, String)> {
        let path = path.as_ref();
        let extension = match self.words {
            Words::Finite => "q",
            Words::Infinite => "ltl",
        };
        let beside = match path.extension() {
            Some(it) if it.eq_ignore_ascii_case(extension) => format!("query.{extension}"),
            _ => extension.to_owned(),
        };
        let text = format!("{}\n", write::query(self.words));
        (self.format == Format::Xml).then(|| (path.with_extension(beside), text))
    }

    /// Writes the file, and its [query](Self::query) if it has one.
    pub fn save(&self, path: impl AsRef<Path>) -> std::io::Result<()> {
        std::fs::write(&path, &self.text)?;
        (self.query(path)).map_or(Ok(()), |(path, text)| std::fs::write(path, text))
    }

    /// The command to run on the file at `path`, for a POSIX shell.
    pub fn command(&self, path: impl AsRef<Path>) -> String {
        let file = argument(path.as_ref());
        let query = self.query(path).map(|(path, _)| argument(&path));
        let query = query.unwrap_or_default();
        match (self.format, self.words) {
            (Format::Tck, Words::Finite) => format!("tck-reach -a covreach -l {ACCEPTING} {file}"),
            (Format::Tck, Words::Infinite) => {
                format!("tck-liveness -a couvscc -l {ACCEPTING} {file}")
            }
            (Format::Xml, Words::Finite) => format!("verifyta {file} {query}"),
            (Format::Xml, Words::Infinite) => format!("opaal_ltsmin {file} --ltl={query}"),
            (Format::Dot, _) => format!("dot -Tsvg -O {file}"),
        }
    }
}

/// A path that neither the shell nor the command takes for anything else.
fn argument(path: &Path) -> String {
    let mut text = path.display().to_string();
    if text.starts_with('-') {
        text.insert_str(0, "./");
    }
    match (text.chars()).all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c)) {
        true => text,
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
