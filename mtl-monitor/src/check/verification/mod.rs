//! Verifies a spec file from `build.rs`.

mod findings;
mod report;

use super::error::printable;
use super::{Checker, Error, Model, Requirement};
pub use findings::{Finding, FindingKind, Findings};
use mtl_core::check::review::{Remark, review};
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
/// and one that the others imply.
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
        let resolved = self.requirement.resolve()?;
        let remarks = review(&resolved.claim, &self.checker.options).map_err(Error::of_search)?;
        let mut report = Report {
            spec: &resolved,
            checker: &self.checker,
            findings,
        };
        remarks.iter().for_each(|remark| report.remark(remark));
        if remarks.iter().any(|it| matches!(it, Remark::Conflict(_))) {
            return Ok(());
        }
        for (source, only) in &self.models {
            let properties = match only {
                Some(names) => resolved.named(names)?,
                None => (0..resolved.places.len()).collect(),
            };
            match source {
                ModelSource::File(path) => report.model(&Model::load(path)?, &properties),
                ModelSource::Built(model) => report.model(model, &properties),
            }
        }
        Ok(())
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
