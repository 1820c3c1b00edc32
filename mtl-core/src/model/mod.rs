//! Networks of timed automata: read from TChecker's or UPPAAL's files, or built in Rust.
//!
//! Every front end lowers to one [`Network`] of plain data. The engines see that network as a
//! single automaton over discrete [`State`]s, with no diagonal constraint and no reset but to 0.

// Until the readers land.
#![allow(dead_code)]

mod atoms;
pub mod code;
mod describe;
mod error;
pub mod limits;
pub mod network;
mod semantics;

pub use atoms::Proposition;
pub use describe::{Move, Step};
pub use error::{Error, Place};
pub use network::{ClockId, EdgeId, EventId, Network};
pub use semantics::{ClockBounds, Constraint, Run, State, Stay, Transition};

use std::sync::Arc;

/// A network of timed automata. Each of its transitions is one event of a trace, and one unit of
/// its time is one tick.
#[derive(Clone, Debug)]
pub struct Model {
    network: Arc<Network>,
    warnings: Vec<String>,
}

impl Model {
    /// What the model's text holds that has no effect here, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    #[doc(hidden)]
    pub fn network(&self) -> &Network {
        &self.network
    }
}
