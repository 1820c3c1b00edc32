//! Why a question got no answer.

use mtl_core::{check, model};
use std::fmt;
use std::path::{Path, PathBuf};

/// A requirement or a model is wrong, or what was asked for does not exist. The text names the
/// cause, and the file and line if there are any.
///
/// ```
/// use mtl_monitor::check::{Checker, ErrorKind};
///
/// let error = Checker::infinite().sat("G(req -> )").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Syntax);
/// assert_eq!(error.place().unwrap().column, Some(10));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    place: Option<Place>,
    text: String,
}

/// The kinds of [`Error`].
///
/// ```
/// use mtl_monitor::check::{Checker, ErrorKind};
///
/// let error = Checker::finite().failing_trace("p || !p").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NoTrace);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A spec file cannot be read.
    Unreadable,
    /// A formula, a spec file or an option has a mistake.
    Syntax,
    /// Requirements that are checked together differ in their tick or in their declarations.
    Mismatch,
    /// No property has the name that was given.
    NoSuchProperty,
    /// A model cannot be read, lacks a name of the requirement, or fails as it runs.
    Model,
    /// A bound or a time is larger than the checker allows.
    Limit,
    /// The test trace that was asked for does not exist.
    NoTrace,
    /// The search for a test trace gave up.
    Undecided,
    /// The question cannot be written for the chosen back end.
    Export,
    /// A monitor's tables are malformed or do not stand for its formula, or the checker has a fault.
    Tables,
}

/// Where a mistake or a property stands.
///
/// ```
/// use mtl_monitor::check::{Checker, Requirement};
///
/// let spec = Requirement::source("tick = 1ms\nproperty p = F[<=1us] ack", "link.mtl");
/// let error = Checker::infinite().sat(spec).unwrap_err();
/// let place = error.place().unwrap();
/// assert_eq!((place.file.as_deref(), place.line), (Some("link.mtl".as_ref()), Some(2)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Absent for a text that came from no file.
    pub file: Option<PathBuf>,
    /// Counted from 1. Absent if the whole file is meant.
    pub line: Option<usize>,
    /// In characters, counted from 1. Absent in a model.
    pub column: Option<usize>,
}

impl Place {
    pub(super) fn of_file(path: &Path) -> Self {
        Self {
            file: Some(path.into()),
            line: None,
            column: None,
        }
    }
}

impl Error {
    /// What kind of thing is wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where, if it has a place in a requirement or a model.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    pub(super) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self {
            kind,
            place: None,
            text: printable(&cause.to_string()),
        }
    }

    pub(super) fn at(mut self, place: Place) -> Self {
        self.place = Some(place);
        self
    }

    pub(super) fn of_search(error: check::Error) -> Self {
        match error {
            check::Error::Model(cause) => cause.into(),
            check::Error::BoundTooLarge { .. } => Self::new(ErrorKind::Limit, error),
            _ => Self::new(ErrorKind::Tables, error),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The same text, since `unwrap` and `main` show this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}

impl From<model::Error> for Error {
    fn from(cause: model::Error) -> Self {
        let place = Place {
            file: cause.file().map(PathBuf::from),
            line: cause.line(),
            column: None,
        };
        Self {
            place: (place.file.is_some() || place.line.is_some()).then_some(place),
            ..Self::new(ErrorKind::Model, cause)
        }
    }
}

// In its line, users' names can neither drive the terminal nor instruct Cargo.
pub(super) use mtl_core::text::printable;

/// A headline, then the events of a trace.
pub(super) fn with_trace(headline: &str, trace: &super::Witness) -> String {
    let trace = trace.to_string();
    let lines = trace.lines().map(printable);
    lines.fold(printable(headline), |text, line| text + "\n" + &line)
}
