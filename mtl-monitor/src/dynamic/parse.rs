//! Makes a monitor straight from text.

use super::DynMonitor;
use mtl_core::plan::Options;
use mtl_core::source::Position;
use mtl_core::syntax::{self, Dialect, Settings, Spec};
use mtl_core::table::Automata;
use std::fmt;
use std::str::FromStr;

/// A mistake in a formula or a spec file. It prints with its line and column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    position: Position,
    mistake: syntax::Error,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.mistake)
    }
}

impl std::error::Error for ParseError {}

fn automata(text: &str) -> Result<Automata, syntax::Error> {
    let requirement = Spec::parse(text, Dialect::Mtl)?.resolve(Settings::default());
    Ok(requirement
        .map_err(|mut all| all.swap_remove(0))?
        .translate())
}

impl FromStr for DynMonitor {
    type Err = ParseError;

    /// Reads a formula or the text of a spec file, as [`mtl!`](crate::mtl) does with no options.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        match automata(text) {
            Ok(automata) => Ok(Self::build(&automata, Options::default(), 1)),
            Err(mistake) => Err(ParseError {
                position: mistake.span.position(text),
                mistake,
            }),
        }
    }
}
