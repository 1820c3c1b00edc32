//! Networks of timed automata: read from TChecker's or UPPAAL's files, or built in Rust.
//!
//! Every front end lowers to one [`Definition`](network::Definition) of plain data. The engines see
//! it through [`Network`], as a single automaton over discrete [`State`]s, with no diagonal
//! constraint and no reset but to 0.

mod atoms;
mod builder;
pub mod code;
mod describe;
mod error;
mod language;
pub mod limits;
mod lower;
mod meta;
mod names;
pub mod network;
mod semantics;
mod tck;
mod uppaal;

pub use atoms::{Operand, Proposition};
pub use builder::{EdgeBuilder, LocationBuilder, ModelBuilder, ProcessBuilder};
pub use describe::{Move, Step};
pub use error::{Error, Place};
pub use names::Meaning;
pub use network::{ClockId, EdgeId, EventId};
pub(crate) use semantics::{Care, Stops};
pub use semantics::{ClockBounds, Constraint, Fillers, Network, Run, State, Stay, Transition};

use crate::source;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A network of timed automata. Each of its transitions is one event of a trace, and one unit of
/// its time is one tick.
#[derive(Clone, Debug)]
pub struct Model {
    network: Arc<Network>,
    warnings: Vec<String>,
    file: Option<PathBuf>,
}

type Reader = fn(&str, &Place) -> Result<Model, Error>;

impl Model {
    /// Reads a TChecker `.tck` file or an UPPAAL `.xml`, `.xta` or `.ta` file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = Place {
            file: Some(path.display().to_string().into()),
            line: 0,
        };
        let text = source::read(path).map_err(|error| file.error(error.to_string()))?;
        let is = |kind| {
            path.extension()
                .is_some_and(|it| it.eq_ignore_ascii_case(kind))
        };
        let read: Reader = if is("xml") || text.trim_start().starts_with('<') {
            uppaal::read_xml
        } else if is("xta") || (is("ta") && !tck::starts_like_it(&text)) {
            uppaal::read_xta
        } else {
            tck::read
        };
        let model = with_deep_stack(&file, || read(&text, &file))?;
        Ok(Self {
            file: Some(path.into()),
            ..model
        })
    }

    /// Reads a model in TChecker's format.
    pub fn from_tck(text: &str) -> Result<Self, Error> {
        Self::from_text(text, tck::read)
    }

    /// Reads a model in UPPAAL's XML format, or in the plain text of its `.xta` files.
    pub fn from_uppaal(text: &str) -> Result<Self, Error> {
        let is_xml = text
            .trim_start_matches('\u{feff}')
            .trim_start()
            .starts_with('<');
        let read = if is_xml {
            uppaal::read_xml
        } else {
            uppaal::read_xta
        };
        Self::from_text(text, read)
    }

    fn from_text(text: &str, read: Reader) -> Result<Self, Error> {
        let place = Place::default();
        let text = source::decode(text.as_bytes()).map_err(|it| place.error(it.to_string()))?;
        with_deep_stack(&place, || read(&text, &place))
    }

    /// Starts a model that is written in Rust.
    pub fn builder() -> ModelBuilder {
        ModelBuilder::default()
    }

    /// What the model's text holds that has no effect here, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The file that it was loaded from.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    #[doc(hidden)]
    pub fn network(&self) -> &Network {
        &self.network
    }
}

/// Parsing and lowering recurse to [`limits::MAX_NESTING`], which in a debug build takes more
/// stack than the caller's thread may have.
fn with_deep_stack(
    place: &Place,
    build: impl FnOnce() -> Result<Model, Error> + Send,
) -> Result<Model, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(32 << 20);
        let running = (thread.spawn_scoped(scope, build))
            .map_err(|error| place.error(format!("no thread to read the model: {error}")))?;
        (running.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
