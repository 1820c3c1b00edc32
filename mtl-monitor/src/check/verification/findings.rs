//! What a verification found, as values.

use crate::check::{Error, ErrorKind, Place};
use std::fmt;

/// What a [`Verification`](super::Verification) found. Each text starts with the file and line of
/// its property.
///
/// ```
/// use mtl_monitor::check::{FindingKind, Verification};
///
/// let spec = "property calm = G !alarm
///             property siren = G(alarm -> F[<=5] sound)";
/// let findings = Verification::of(spec).findings();
/// assert_eq!((findings.errors.len(), findings.warnings.len()), (0, 1));
/// assert_eq!(findings.all[0].kind, FindingKind::NeverTriggered);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// What stops the build.
    pub errors: Vec<String>,
    /// What is legal, but unlikely to be meant, and what could not be decided.
    pub warnings: Vec<String>,
    /// Both, each with its kind and place.
    pub all: Vec<Finding>,
}

/// One error or warning. It displays as its text in [`Findings`].
///
/// ```
/// use mtl_monitor::check::{FindingKind, Verification};
///
/// let spec = "property on = F fan
///             property off = G !fan";
/// let finding = &Verification::of(spec).findings().all[0];
/// assert!(finding.is_error && finding.kind == FindingKind::Conflict);
/// assert_eq!(finding.properties, ["on", "off"]);
/// assert_eq!(finding.place.as_ref().unwrap().line, Some(1));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What was found.
    pub kind: FindingKind,
    /// Whether it stops the build.
    pub is_error: bool,
    /// The names of the properties at fault.
    pub properties: Vec<String>,
    /// Where the first of them stands, or else the mistake.
    pub place: Option<Place>,
    /// Whether `deny_warnings` makes it an error. A kind of warning that was added after the first
    /// release must not stop a build that passed before.
    pub(super) is_deniable: bool,
    pub(super) text: String,
}

/// The kinds of [`Finding`].
///
/// ```
/// use mtl_monitor::check::{FindingKind, Verification};
///
/// let findings = Verification::of("G(temp > 90 -> temp > 80)").findings();
/// assert_eq!(findings.all[0].kind, FindingKind::CannotFail);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// A question could not be asked, as when the spec file or a model has a mistake.
    Error(ErrorKind),
    /// No trace meets a property, or several together.
    Conflict,
    /// Every trace meets a property.
    CannotFail,
    /// A property's trigger cannot occur, given the other properties or in a model.
    NeverTriggered,
    /// The other properties imply a property.
    Implied,
    /// A model violates a property.
    Violated,
    /// A model has something that has no effect, or that makes a proof about it say little.
    DoubtfulModel,
    /// A search gave up.
    Undecided,
}

impl Findings {
    pub(super) fn new(mut all: Vec<Finding>, deny_warnings: bool) -> Self {
        all.sort_by_key(|it| !it.is_error);
        all.iter_mut()
            .for_each(|it| it.is_error |= deny_warnings && it.is_deniable);
        let texts = |is_error| {
            let chosen = all.iter().filter(|it| it.is_error == is_error);
            chosen.map(|it| it.text.clone()).collect()
        };
        Self {
            errors: texts(true),
            warnings: texts(false),
            all,
        }
    }
}

impl From<Error> for Finding {
    fn from(error: Error) -> Self {
        Self {
            kind: FindingKind::Error(error.kind()),
            is_error: true,
            is_deniable: true,
            properties: Vec::new(),
            place: error.place().cloned(),
            text: error.to_string(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
