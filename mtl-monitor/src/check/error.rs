//! Why a question got no answer.

use std::fmt;

/// A requirement or a model is wrong, or what was asked for does not exist. The text names the
/// cause, and the file and line if there are any.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(super) fn new(cause: impl fmt::Display) -> Self {
        Self(printable(&cause.to_string()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same text, since `unwrap` and `main` show this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<mtl_core::model::Error> for Error {
    fn from(error: mtl_core::model::Error) -> Self {
        Self::new(error)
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
