//! What a question is about: text, a spec file or a monitor. It is read when the question is
//! asked, so that requirements that are asked about together can share one tick.

use super::resolved::{Range, Reading, Resolved, Source};
use super::{Error, ErrorKind, Model};
use crate::{Monitor, Tick};
use mtl_core::check::review::Ranges;
use mtl_core::decimal::Decimal;
use mtl_core::syntax::{Amount, TimeUnit};
use mtl_core::table::Tables;
use std::path::{Path, PathBuf};

/// Properties that must all hold.
///
/// Whatever takes a requirement also takes a formula, the text of a spec file, or a monitor made
/// by [`mtl!`](crate::mtl). A mistake is reported when a question is asked.
///
/// ```
/// use mtl_monitor::check::{Requirement, assert_unsatisfiable};
///
/// let spec = "property reply = G(req -> F[<=5ms] ack)  property alive = G F beat";
/// let reply = Requirement::from(spec).tick("1ms").only(["reply"]);
/// assert_unsatisfiable(reply.and("F req && G !ack"));
/// ```
#[derive(Clone, Debug)]
pub struct Requirement {
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
struct Part {
    origin: Origin,
    tick: Option<String>,
    strict_start: bool,
    /// The model whose constants its text may use.
    model: Option<Model>,
    /// Present if every other name is a level.
    pulses: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
enum Origin {
    /// With the name of the file that it was read from.
    Text(String, Option<PathBuf>),
    File(PathBuf),
    /// With its formula.
    Monitor(&'static Tables, &'static str, Option<Tick>),
    /// The properties with these names.
    Only(Requirement, Vec<String>),
    Not(Requirement),
    /// With this calibration value, and its text.
    Calibrated(Requirement, String, String),
}

impl From<&str> for Requirement {
    fn from(text: &str) -> Self {
        Self::new(Origin::Text(text.into(), None))
    }
}

impl From<String> for Requirement {
    fn from(text: String) -> Self {
        Self::new(Origin::Text(text, None))
    }
}

impl From<&String> for Requirement {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&Requirement> for Requirement {
    fn from(requirement: &Requirement) -> Self {
        requirement.clone()
    }
}

impl<M: Monitor> From<M> for Requirement {
    fn from(_: M) -> Self {
        Self::of::<M>()
    }
}

impl Requirement {
    fn new(origin: Origin) -> Self {
        let part = Part {
            origin,
            tick: None,
            strict_start: false,
            model: None,
            pulses: None,
        };
        Self { parts: vec![part] }
    }

    /// What a monitor type checks. The search runs on that type's own tables, which have the default
    /// of each calibration value.
    pub fn of<M: Monitor>() -> Self {
        Self::new(Origin::Monitor(M::TABLES, M::FORMULA, M::KNOWN_TICK))
    }

    /// A spec file, or a file with one formula. Tests and `build.rs` run in the package's directory.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self::new(Origin::File(path.as_ref().into()))
    }

    /// The text of a file that has been read already. Messages name that file, and its extension
    /// gives the grammar.
    pub fn source(text: impl Into<String>, path: impl AsRef<Path>) -> Self {
        Self::new(Origin::Text(text.into(), Some(path.as_ref().into())))
    }

    /// Gives the length of a tick, such as `"1ms"`, as the macro's option does.
    #[must_use]
    pub fn tick(mut self, tick: &str) -> Self {
        (self.parts.iter_mut()).for_each(|it| it.tick = Some(tick.into()));
        self
    }

    /// Reads outermost operators strictly, as the macro's option does. A monitor keeps its own reading.
    #[must_use]
    pub fn strict_start(mut self) -> Self {
        (self.parts.iter_mut()).for_each(|it| it.strict_start = true);
        self
    }

    /// Makes every name a level, as the macro's option does. Questions are then about filled
    /// traces, which have an event at every tick.
    ///
    /// ```
    /// use mtl_monitor::check::{Requirement, assert_satisfiable, assert_unsatisfiable};
    ///
    /// // Without levels, a window in which nothing is reported meets both.
    /// let both = Requirement::from("G[5, 10] on && G[5, 10] !on");
    /// assert_satisfiable(&both);
    /// assert_unsatisfiable(both.levels());
    /// ```
    #[must_use]
    pub fn levels(self) -> Self {
        self.pulses([""; 0])
    }

    /// Makes every name but these a level, as the macro's option does.
    #[must_use]
    pub fn pulses(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        for part in &mut self.parts {
            part.pulses.get_or_insert_default().extend(names.clone());
        }
        self
    }

    /// Gives a calibration value of its text in place of the default. A
    /// [`Verification`](super::Verification) then covers this value, and not the whole range.
    ///
    /// ```
    /// use mtl_monitor::check::{Requirement, assert_implies};
    ///
    /// let spec = "tick = 1ms  calibration TRIP = 10ms in 5ms..=50ms
    ///             property trips = G(oc -> F[<=TRIP] open)";
    /// let quick = Requirement::from(spec).calibrate("TRIP", "5ms");
    /// assert_implies(quick, "G(oc -> F[<=5ms] open)");
    /// ```
    #[must_use]
    pub fn calibrate(self, name: &str, value: &str) -> Self {
        Self::new(Origin::Calibrated(self, name.into(), value.into()))
    }

    /// Just the properties with these names.
    #[must_use]
    pub fn only(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Origin::Only(
            self,
            names.into_iter().map(Into::into).collect(),
        ))
    }

    /// The requirement that this one is violated.
    #[must_use]
    pub fn negated(self) -> Self {
        Self::new(Origin::Not(self))
    }

    /// This requirement and another.
    #[must_use]
    pub fn and(mut self, other: impl Into<Self>) -> Self {
        self.parts.extend(other.into().parts);
        self
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        let mut files = Vec::new();
        for part in &self.parts {
            match &part.origin {
                Origin::File(path) => files.push(path.as_path()),
                Origin::Only(whole, _) | Origin::Not(whole) | Origin::Calibrated(whole, ..) => {
                    files.extend(whole.files())
                }
                Origin::Text(..) | Origin::Monitor(..) => {}
            }
        }
        files
    }

    /// Lets its bounds, ranges and indices use the constants of a model.
    pub(super) fn about(mut self, model: &Model) -> Self {
        for part in &mut self.parts {
            part.model = Some(model.clone());
            if let Origin::Only(whole, _) | Origin::Not(whole) | Origin::Calibrated(whole, ..) =
                &mut part.origin
            {
                *whole = whole.clone().about(model);
            }
        }
        self
    }

    pub(super) fn resolve(&self) -> Result<Resolved, Error> {
        self.resolve_with(self.tick_beside(self)?, &Reading::default())
    }

    /// The same at the ends of its calibration values' ranges.
    pub(super) fn resolve_ranges(&self, ranges: &[Range]) -> Result<Ranges, Error> {
        let (tick, mut least) = (self.tick_beside(self)?, Reading::default());
        least.calibrated = Vec::from_iter(ranges.iter().map(|it| (it.name.clone(), it.least)));
        let most = |(at, range): (usize, &Range)| {
            let mut reading = least.clone();
            reading.calibrated[at].1 = range.most;
            Ok(self.resolve_with(tick, &reading)?.claim)
        };
        Ok(Ranges {
            least: self.resolve_with(tick, &least)?.claim,
            most: (ranges.iter().enumerate().map(most)).collect::<Result<_, Error>>()?,
        })
    }

    /// Two requirements that are asked about together. They share their tick and declarations.
    pub(super) fn resolve_both(&self, other: &Self) -> Result<[Resolved; 2], Error> {
        let (tick, reading) = (self.tick_beside(other)?, &Reading::default());
        Resolved::agreeing(
            self.resolve_with(tick, reading)?,
            other.resolve_with(tick, reading)?,
        )
    }

    /// Bounds in different ticks cannot be compared, so the two may name only one tick.
    fn tick_beside(&self, other: &Self) -> Result<Option<Amount>, Error> {
        let mut ticks = Vec::new();
        self.ticks(&mut ticks)?;
        other.ticks(&mut ticks)?;
        match ticks.iter().find(|it| it.seconds() != ticks[0].seconds()) {
            None => Ok(ticks.first().copied()),
            Some(second) => Err(Error::new(
                ErrorKind::Mismatch,
                format!(
                    "requirements that are checked together need the same tick, not {} and {second}",
                    ticks[0]
                ),
            )),
        }
    }

    fn ticks(&self, found: &mut Vec<Amount>) -> Result<(), Error> {
        for part in &self.parts {
            if let Some(text) = &part.tick {
                let tick = text.parse().and_then(Amount::as_tick);
                found.push(tick.map_err(|cause| {
                    Error::new(ErrorKind::Syntax, format!("the tick `{text}`: {cause}"))
                })?);
            }
            match &part.origin {
                Origin::Monitor(.., tick) => found.extend(tick.map(tick_amount)),
                Origin::Only(whole, _) | Origin::Not(whole) | Origin::Calibrated(whole, ..) => {
                    whole.ticks(found)?
                }
                Origin::Text(text, path) => found.extend(
                    Source::new(text.clone(), path.as_deref(), part.model.as_ref())?
                        .spec
                        .tick,
                ),
                Origin::File(path) => {
                    found.extend(Source::read(path, part.model.as_ref())?.spec.tick)
                }
            }
        }
        Ok(())
    }

    fn resolve_with(&self, tick: Option<Amount>, outer: &Reading) -> Result<Resolved, Error> {
        let resolve = |part: &Part| {
            let mut reading = outer.clone();
            reading.strict_start |= part.strict_start;
            if let Some(pulses) = &part.pulses {
                (reading.pulses.get_or_insert_default()).extend(pulses.clone());
            }
            match &part.origin {
                Origin::Text(text, path) => {
                    Source::new(text.clone(), path.as_deref(), part.model.as_ref())?
                        .resolve(tick, &reading)
                }
                Origin::File(path) => {
                    Source::read(path, part.model.as_ref())?.resolve(tick, &reading)
                }
                Origin::Not(whole) => Ok(whole.resolve_with(tick, &reading)?.negated()),
                Origin::Calibrated(whole, name, text) => {
                    let value = text.parse().map_err(|cause| {
                        Error::new(ErrorKind::Syntax, format!("the value `{text}`: {cause}"))
                    })?;
                    reading.calibrated.push((name.clone(), value));
                    whole.resolve_with(tick, &reading)?.fixing(name)
                }
                Origin::Monitor(tables, formula, _) => {
                    Resolved::of_tables(tables, formula, &reading)
                }
                Origin::Only(whole, names) => whole.resolve_with(tick, &reading)?.only(names),
            }
        };
        let first = resolve(&self.parts[0])?;
        (self.parts[1..].iter()).try_fold(first, |all, part| all.and(resolve(part)?))
    }
}

/// A monitor's tick was written as a decimal, so its denominator divides a power of ten.
pub(crate) fn tick_amount(tick: Tick) -> Amount {
    let (numerator, denominator) = tick.seconds();
    let (mut mantissa, mut rest, mut exponent) = (i128::from(numerator), denominator, 0);
    while let Some(factor) = [10, 5, 2].into_iter().find(|it| rest % it == 0) {
        mantissa = mantissa.saturating_mul((10 / factor).into());
        (rest, exponent) = (rest / factor, exponent - 1);
    }
    let units = [("s", 0), ("ms", 3), ("us", 6), ("ns", 9)];
    let (symbol, shift) = (units.into_iter().find(|it| exponent + it.1 >= 0)).unwrap_or(units[3]);
    Amount {
        number: Decimal::new(mantissa, exponent + shift),
        unit: TimeUnit::named(symbol),
    }
}
