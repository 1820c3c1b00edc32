//! Makes a monitor straight from text.

use super::DynMonitor;
use mtl_core::plan::Options;
use mtl_core::source::Position;
use mtl_core::syntax::{self, Amount, Dialect, ErrorKind, Settings, Spec};
use mtl_core::text::quoted;
use std::fmt;
use std::str::FromStr;

/// A mistake in a formula, in a spec file or in an option beside it.
///
/// ```
/// use mtl_monitor::{DynMonitor, ParseErrorKind};
///
/// let error = "G(req ->\n  F[<=5ms] ack)".parse::<DynMonitor>().unwrap_err();
/// assert_eq!(error.kind(), ParseErrorKind::Bound);
/// assert_eq!(error.line_and_column(), Some((2, 7)));
/// assert!(error.to_string().starts_with("2:7: `5ms` has a unit"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    kind: ParseErrorKind,
    position: Option<Position>,
    message: String,
}

/// What kind of mistake a [`ParseError`] is.
///
/// ```
/// use mtl_monitor::{DynMonitor, ParseErrorKind};
///
/// let error = "level heater; F heeter".parse::<DynMonitor>().unwrap_err();
/// assert_eq!(error.kind(), ParseErrorKind::Name);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParseErrorKind {
    /// The text is no formula and no spec file.
    Syntax,
    /// A name is unknown, or is used in two ways.
    Name,
    /// A bound, an interval or the tick is not one that can be.
    Bound,
    /// The text is past a limit.
    Limit,
    /// An option is wrong, or contradicts the text.
    Option,
}

impl ParseError {
    /// What kind of mistake it is.
    pub fn kind(&self) -> ParseErrorKind {
        self.kind
    }

    /// Where it is in the text, counting from 1. A mistake in an option may have no place.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.position.map(|it| (it.line, it.column))
    }

    /// What is wrong and how to mend it, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    fn of_text(text: &str, mistake: &syntax::Error) -> Self {
        use ErrorKind::*;
        let kind = match mistake.kind {
            _ if mistake.kind.is_limit() => ParseErrorKind::Limit,
            UnknownConstant(_) | UnknownFunction(_) | NameTaken(_) | Undeclared(_)
            | NoSuchElement(..) | NoSuchValue(..) | Contradicts(_) => ParseErrorKind::Name,
            EmptyInterval | PnueliNotFromZero | NegativeBound | UnitWithoutTick(_) | BadTick
            | FractionalTicks(..) | BoundTooLarge(_) | OutOfRange(_) | RustBound(_) => {
                ParseErrorKind::Bound
            }
            TwoTicks(_) | LevelsDisagree(_) => ParseErrorKind::Option,
            _ => ParseErrorKind::Syntax,
        };
        Self {
            kind,
            position: Some(mistake.span.position(text)),
            message: mistake.to_string(),
        }
    }

    fn of_option(option: &str, cause: impl fmt::Display) -> Self {
        Self {
            kind: ParseErrorKind::Option,
            position: None,
            message: format!("{}: {cause}", quoted(option)),
        }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some(position) => write!(f, "{position}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for ParseError {}

/// A formula or the text of a spec file, with the options that [`mtl!`](crate::mtl) takes.
///
/// ```
/// use mtl_monitor::{DynMonitor, Options};
///
/// let mut monitor = DynMonitor::builder("G(req -> F[<=5ms] ack)")
///     .tick("100us")
///     .pulses(["req"])
///     .options(Options::default().capacity(16))
///     .build()?;
/// monitor.step_values(0, [("req", true)])?;
/// assert_eq!(monitor.next_deadline(), Some(51));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DynBuilder {
    text: String,
    tick: Option<String>,
    strict_start: bool,
    /// Present if there are levels.
    pulses: Option<Vec<String>>,
    calibrations: Vec<(String, String)>,
    options: Options,
}

impl DynBuilder {
    /// Gives the length of a tick, such as `"1ms"`.
    pub fn tick(mut self, tick: &str) -> Self {
        self.tick = Some(tick.into());
        self
    }

    /// Lets outermost operators skip the first event, as all others do.
    pub fn strict_start(mut self) -> Self {
        self.strict_start = true;
        self
    }

    /// Makes every name a level.
    pub fn levels(self) -> Self {
        self.pulses([""; 0])
    }

    /// Makes every name but these a level.
    pub fn pulses(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        (self.pulses.get_or_insert_default()).extend(names.into_iter().map(Into::into));
        self
    }

    /// Gives a `calibration` of the spec a value, such as `"20ms"`.
    pub fn calibrate(mut self, name: &str, value: &str) -> Self {
        self.calibrations.push((name.into(), value.into()));
        self
    }

    /// Gives `capacity` and `min_gap`.
    pub fn options(mut self, options: Options) -> Self {
        self.options = options;
        self
    }

    /// The monitor, or the first mistake.
    pub fn build(&self) -> Result<DynMonitor, ParseError> {
        let placed = |mistake| ParseError::of_text(&self.text, &mistake);
        let mut spec = Spec::parse(&self.text, Dialect::Mtl).map_err(placed)?;
        if let Some(pulses) = &self.pulses {
            spec.set_levels(pulses).map_err(placed)?;
            if let Some(unused) = spec.unused_pulses().first() {
                return Err(ParseError::of_option(
                    unused,
                    "the formula has no such pulse",
                ));
            }
        }
        let tick = self.tick.as_deref().map(str::parse::<Amount>);
        let tick = tick.map(|tick| tick?.as_tick()).transpose();
        let settings = Settings {
            tick: tick.map_err(|it| ParseError::of_option("tick", it))?,
            strict_start: self.strict_start,
        };
        // A value in ticks can then be compared with a range that has units.
        spec.tick = spec.tick.or(settings.tick);
        for (name, value) in &self.calibrations {
            let value = value
                .parse()
                .map_err(|it| ParseError::of_option(name, it))?;
            (spec.calibrate(name, value)).map_err(|it| ParseError::of_option(name, it))?;
        }
        let requirement = spec
            .resolve(settings)
            .map_err(|mut all| placed(all.swap_remove(0)))?;
        Ok(DynMonitor::build(&requirement.translate(), self.options, 1))
    }
}

impl DynMonitor {
    /// Starts to make a monitor from a formula or the text of a spec file, with options.
    pub fn builder(text: impl Into<String>) -> DynBuilder {
        DynBuilder {
            text: text.into(),
            ..DynBuilder::default()
        }
    }
}

impl FromStr for DynMonitor {
    type Err = ParseError;

    /// Reads a formula or the text of a spec file, as [`mtl!`](crate::mtl) does with no options.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::builder(text).build()
    }
}
