//! Verifies a spec file from `build.rs`.

mod findings;
mod report;

use super::error::printable;
use super::resolved::Resolved;
use super::{Checker, Error, Model, Requirement};
pub use findings::{Finding, FindingKind, Findings};
use mtl_core::check::review::{Doubt, Remark, review};
use report::Report;
use std::path::{Path, PathBuf};

/// Checks a spec file before the firmware that monitors it is built.
///
/// ```no_run
/// // build.rs
/// use mtl_monitor::check::Verification;
///
/// fn main() {
///     Verification::new("link.mtl").model_file("link.tck").run();
/// }
/// ```
///
/// The build fails if a property can never be met, if properties conflict, or if a model is not
/// shown to meet them. It warns of a property that cannot fail, one whose trigger can never occur,
/// and one that the others imply. Conflicts, triggers and models are checked across the range of
/// each calibration value.
#[derive(Clone, Debug)]
#[must_use = "nothing is checked before `run`"]
pub struct Verification {
    requirement: Requirement,
    checker: Checker,
    /// Each with the names of the properties that it must meet, unless it must meet all.
    models: Vec<(ModelSource, Option<Vec<String>>)>,
    deny_warnings: bool,
}

#[derive(Clone, Debug)]
enum ModelSource {
    File(PathBuf),
    Built(Model),
}

impl ModelSource {
    fn load(&self) -> Result<Model, Error> {
        match self {
            Self::File(path) => Ok(Model::load(path)?),
            Self::Built(model) => Ok(model.clone()),
        }
    }
}

impl Verification {
    /// For a spec file. The path starts at the package's directory, as it does in `mtl!`.
    pub fn new(spec_file: impl AsRef<Path>) -> Self {
        Self::of(Requirement::file(spec_file))
    }

    /// For any requirement, such as a file with the options that `mtl!` is given:
    /// `Requirement::file("link.mtl").tick("1ms")`.
    pub fn of(requirement: impl Into<Requirement>) -> Self {
        Self {
            requirement: requirement.into(),
            checker: Checker::default(),
            models: Vec::new(),
            deny_warnings: false,
        }
    }

    /// Searches with these settings, rather than over infinite traces with the defaults.
    pub fn checker(mut self, checker: Checker) -> Self {
        self.checker = checker;
        self
    }

    /// Also requires every behaviour of the model in a `.tck` or `.xml` file to meet the properties.
    pub fn model_file(mut self, path: impl AsRef<Path>) -> Self {
        self.models
            .push((ModelSource::File(path.as_ref().into()), None));
        self
    }

    /// Also requires every behaviour of this model to meet the properties.
    pub fn model(mut self, model: &Model) -> Self {
        self.models.push((ModelSource::Built(model.clone()), None));
        self
    }

    /// Holds the model that was given last to just these properties.
    ///
    /// # Panics
    ///
    /// If no model was given yet.
    #[track_caller]
    pub fn for_properties(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let (_, only) = (self.models.last_mut()).expect("`for_properties` comes after a model");
        *only = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Makes warnings errors, but for those that are only advice: on a trigger in `!a || b`, and on
    /// a model's initial state and its deadlocks.
    pub fn deny_warnings(mut self) -> Self {
        self.deny_warnings = true;
        self
    }

    /// Checks, and prints nothing.
    pub fn findings(&self) -> Findings {
        let mut all = Vec::new();
        if let Err(error) = self.review(&mut all) {
            all.push(Finding::from(error));
        }
        Findings::new(all, self.deny_warnings)
    }

    fn review(&self, findings: &mut Vec<Finding>) -> Result<(), Error> {
        // The text may use the constants of a model.
        let mut requirement = self.requirement.clone();
        if let (Err(_), Some((first, _))) = (requirement.resolve(), self.models.first()) {
            requirement = first
                .load()
                .map_or(requirement, |it| self.requirement.clone().about(&it));
        }
        if !self.review_alone(&requirement, findings)? {
            return Ok(());
        }
        for (source, only) in &self.models {
            let model = source.load()?;
            let requirement = self.requirement.clone().about(&model);
            let spec = requirement.resolve()?;
            let properties = match only {
                Some(names) => spec.named(names)?,
                None => (0..spec.places.len()).collect(),
            };
            let ranges = requirement.resolve_ranges(&spec.ranges)?;
            self.report(&spec, findings)
                .model(&model, &properties, &ranges);
        }
        Ok(())
    }

    /// Asks the questions that need no model, and tells whether the properties may be consistent.
    fn review_alone(
        &self,
        requirement: &Requirement,
        findings: &mut Vec<Finding>,
    ) -> Result<bool, Error> {
        let (spec, options) = (requirement.resolve()?, &self.checker.options);
        let remarks = review(&spec.claim, options).map_err(Error::of_search)?;
        let mut report = self.report(&spec, findings);
        remarks
            .iter()
            .for_each(|remark| report.remark(remark, None));
        let mut doubted = Vec::new();
        for remark in &remarks {
            match remark {
                Remark::Conflict(_) => return Ok(false),
                // It would only stay open again.
                Remark::Open {
                    doubt: Doubt::CanBeMet,
                    ..
                } => return Ok(true),
                Remark::Open {
                    doubt: Doubt::CanBeTriggered,
                    properties,
                    ..
                } => doubted.extend(properties),
                Remark::CannotFail { property, .. } => doubted.push(*property),
                Remark::NeverTriggered { trigger, .. } => doubted.push(trigger.conjunct),
                Remark::Implied { .. } | Remark::Open { .. } => {}
            }
        }
        if spec.ranges.is_empty() {
            return Ok(true);
        }
        let remarks = requirement
            .resolve_ranges(&spec.ranges)?
            .review(&doubted, options);
        let remarks = remarks.map_err(Error::of_search)?;
        (remarks.iter()).for_each(|(setting, remark)| report.remark(remark, Some(setting)));
        Ok(!matches!(remarks[..], [(_, Remark::Conflict(_))]))
    }

    fn report<'a>(&'a self, spec: &'a Resolved, findings: &'a mut Vec<Finding>) -> Report<'a> {
        Report {
            spec,
            checker: &self.checker,
            findings,
        }
    }

    /// Checks, passes the warnings to Cargo, and on an error ends the build script with a failure.
    /// Cargo runs the script again when the spec file or a model's file changes.
    pub fn run(&self) {
        let models = self.models.iter().filter_map(|(source, _)| match source {
            ModelSource::File(path) => Some(path.as_path()),
            ModelSource::Built(model) => model.file(),
        });
        for path in self.requirement.files().into_iter().chain(models) {
            println!(
                "cargo::rerun-if-changed={}",
                printable(&path.display().to_string())
            );
        }
        let findings = self.findings();
        let lines = findings.warnings.iter().flat_map(|it| it.lines());
        lines.for_each(|line| println!("cargo::warning={line}"));
        if !findings.errors.is_empty() {
            (findings.errors.iter()).for_each(|it| eprintln!("error: {it}"));
            std::process::exit(1);
        }
    }
}
