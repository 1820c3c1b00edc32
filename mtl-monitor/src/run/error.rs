//! Why a log got no verdict.

use mtl_core::syntax;
use mtl_core::text::printable;
use std::fmt;

/// The requirement or the log is wrong. The text names the cause and the place.
///
/// ```
/// use mtl_monitor::run::Run;
///
/// let error = Run::new("G p").check_bytes("time,p\n0,1\n1,maybe\n").unwrap_err();
/// assert_eq!(error.log_line(), Some(3));
/// ```
#[derive(Clone)]
pub struct Error {
    message: String,
    log_line: Option<u64>,
    mistakes: Vec<syntax::Error>,
}

impl Error {
    pub(super) fn new(message: impl fmt::Display) -> Self {
        Self {
            message: printable(&message.to_string()),
            log_line: None,
            mistakes: Vec::new(),
        }
    }

    pub(super) fn in_log(name: &str, error: crate::log::Error) -> Self {
        let line = error.line.map(|line| format!(", line {line}"));
        let (line, cause) = (line.unwrap_or_default(), error.message);
        Self {
            log_line: error.line,
            ..Self::new(format!("{name}{line}: {cause}"))
        }
    }

    /// `place` is that of the first mistake.
    pub(super) fn in_requirement(place: String, mistakes: Vec<syntax::Error>) -> Self {
        let first = Self::new(format!("{place}: {}", mistakes[0]));
        Self { mistakes, ..first }
    }

    /// The line of the log that is wrong, if one is.
    pub fn log_line(&self) -> Option<u64> {
        self.log_line
    }

    /// For the command, which points at each in the requirement's text.
    #[doc(hidden)]
    pub fn mistakes(&self) -> &[syntax::Error] {
        &self.mistakes
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The same text, since `unwrap` and `main` show this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
