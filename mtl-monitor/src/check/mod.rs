//! Satisfiability and model checking, on the automata that monitors run.
//!
//! Use it in `cargo test`, to show that a requirement means what you think:
//!
//! ```
//! use mtl_monitor::check::{assert_implies, assert_satisfiable};
//!
//! mtl_monitor::mtl! { struct Reply = G(req -> F[<=5] ack); }
//!
//! assert_satisfiable(Reply::new());
//! assert_implies(Reply::new(), "G(req -> F[<=8] ack)");
//! ```
//!
//! Or that every behaviour of a [`Model`] meets it:
//!
//! ```
//! use mtl_monitor::check::{Model, assert_holds};
//!
//! let server = Model::builder()
//!     .clock("x")
//!     .process("Server", |p| {
//!         p.edge("idle", "busy").event("req").update("x = 0");
//!         p.location("busy").invariant("x <= 5");
//!         p.edge("busy", "idle").event("ack").guard("x >= 2");
//!     })
//!     .build()?;
//! assert_holds("G(req -> F[2, 5] ack)", &server);
//! # Ok::<(), mtl_monitor::check::ModelError>(())
//! ```
//!
//! [`Verification`] checks a spec file in `build.rs`. [`Checker`] has the settings, gives answers
//! without panicking, and makes [`TestTrace`]s for firmware.

mod answers;
mod assert;
mod checker;
mod error;
#[cfg(feature = "export")]
mod export;
mod models;
mod requirement;
mod resolved;
mod test_trace;
mod verification;

pub use answers::{
    Conformance, Engine, Event, Outcome, Repeat, Satisfiability, Statistics, Unknown, Warning,
    Witness,
};
pub use assert::{
    assert_deadlock_free, assert_equivalent, assert_holds, assert_implies, assert_satisfiable,
    assert_unsatisfiable, assert_valid, assert_violated,
};
pub use checker::{Checker, Conflict};
pub use error::{Error, ErrorKind, Place};
#[cfg(feature = "export")]
pub use export::{Export, Exporter, Format, Layout, Size};
pub use models::{
    EdgeBuilder, LocationBuilder, Model, ModelBuilder, ModelError, Move, ProcessBuilder, Step,
};
pub use requirement::Requirement;
#[cfg(feature = "logs")]
pub(crate) use requirement::tick_amount;
pub use test_trace::{TestEvent, TestTrace};
pub use verification::{Finding, FindingKind, Findings, Verification};
