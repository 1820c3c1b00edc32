//! What is wrong with a model, and where.

use crate::text::Escaped;
use std::fmt;
use std::sync::Arc;

/// A line of a model's file, or of the Rust code that built it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// Absent for text that came from no file.
    pub file: Option<Arc<str>>,
    /// From 1; 0 stands for the whole model.
    pub line: usize,
}

impl Place {
    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        let (place, cause) = (self.clone(), cause.into());
        Error {
            details: Box::new(Details { place, cause }),
        }
    }

    pub(super) fn at_line(&self, line: usize) -> Self {
        let file = self.file.clone();
        Self { file, line }
    }
}

/// A mistake in a model, a feature that is refused, or an error that a run of the model meets.
/// It displays as `file:line: cause`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Error {
    /// Boxed, since every transition has room for an error.
    details: Box<Details>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Details {
    place: Place,
    cause: String,
}

impl Error {
    /// The file, if the model came from one.
    pub fn file(&self) -> Option<&str> {
        self.details.place.file.as_deref()
    }

    /// The line, counted from 1, unless the error is about the whole model.
    pub fn line(&self) -> Option<usize> {
        Some(self.details.place.line).filter(|&line| line > 0)
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.details.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = match (self.file(), self.line()) {
            (Some(file), Some(line)) => format!("{file}:{line}: "),
            (Some(file), None) => format!("{file}: "),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        // The cause quotes the model's text, which must not drive the terminal.
        write!(f, "{}", Escaped(&(place + self.cause())))
    }
}

/// The same text, since `unwrap` and `main` show this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
