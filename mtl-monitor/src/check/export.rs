//! Files for other checkers.

use super::{Error, ErrorKind, Model, Requirement};
use mtl_core::check::Words;
use mtl_core::export::{self, Options};

/// What an [`Exporter`] has written.
///
/// ```
/// use mtl_monitor::check::{Exporter, Format};
///
/// let export = Exporter::finite(Format::Xml).traces("F[<=5] ack")?;
/// assert!(export.text().contains("<nta>"));
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::export::Export;

/// Which tool an [`Exporter`] writes for.
///
/// ```
/// use mtl_monitor::check::{Exporter, Format};
///
/// let picture = Exporter::finite(Format::Dot).traces("F[<=5] ack")?;
/// assert!(picture.text().contains("digraph"));
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::export::Format;

/// For [`Exporter::layout`].
///
/// ```
/// use mtl_monitor::check::{Exporter, Format, Layout};
///
/// let flat = Exporter::finite(Format::Tck).layout(Layout::Flat);
/// assert_eq!(flat.traces("F a && F b")?.size().processes, 1);
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::export::Layout;

/// From [`Export::size`].
///
/// ```
/// use mtl_monitor::check::{Exporter, Format};
///
/// let size = Exporter::finite(Format::Tck).traces("F[<=5] ack")?.size();
/// println!("{} locations and {} clocks", size.locations, size.clocks);
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::export::Size;

/// Writes requirements as timed automata for TChecker, UPPAAL, LTSmin or Graphviz. Needs the
/// feature `export`.
///
/// ```
/// use mtl_monitor::check::{Exporter, Format, Layout};
///
/// let exporter = Exporter::infinite(Format::Tck).layout(Layout::Flat);
/// let export = exporter.traces("F req && G(req -> F[<=5] ack)")?;
/// assert!(export.text().starts_with("# labels: accepting\n"));
/// assert_eq!(export.command("link.tck"), "tck-liveness -a couvscc -l accepting link.tck");
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Exporter {
    options: Options,
}

impl Exporter {
    /// For traces that go on for ever, with time growing without bound.
    pub fn infinite(format: Format) -> Self {
        let options = Options::new(format, Words::Infinite);
        Self { options }
    }

    /// For traces that end.
    pub fn finite(format: Format) -> Self {
        let options = Options::new(format, Words::Finite);
        Self { options }
    }

    /// One process for each component, which is the default, or one product automaton.
    #[must_use]
    pub fn layout(mut self, layout: Layout) -> Self {
        self.options.layout = layout;
        self
    }

    /// How many locations and edges, together, may be built: 500,000 by default.
    #[must_use]
    pub fn size_limit(mut self, limit: usize) -> Self {
        self.options.size_limit = limit;
        self
    }

    /// Automata that accept the traces that meet the requirement.
    pub fn traces(&self, requirement: impl Into<Requirement>) -> Result<Export, Error> {
        self.export(requirement.into(), None)
    }

    /// Automata that accept the behaviours of the model that violate the requirement.
    pub fn violations(
        &self,
        requirement: impl Into<Requirement>,
        model: &Model,
    ) -> Result<Export, Error> {
        self.export(requirement.into().about(model), Some(model))
    }

    fn export(&self, requirement: Requirement, model: Option<&Model>) -> Result<Export, Error> {
        let written = export::export(&requirement.resolve()?.claim, model, &self.options);
        written.map_err(|cause| Error::new(ErrorKind::Export, cause))
    }
}
