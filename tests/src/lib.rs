//! What the integration tests share: seeded generators, and the cases with known answers.

mod cases;
mod random;
mod record;

pub use cases::{Case, atom_values, corpus, has_shared_cases, levels_corpus, own, shared, table};
pub use fastrand::Rng;
pub use random::{Formulas, Traces, seeded};
pub use record::Record;

/// The manual's Rust examples run as tests.
#[cfg(doctest)]
#[doc = concat!(
    include_str!("../../README.md"),
    include_str!("../../docs/logic.md"),
    include_str!("../../docs/data.md"),
    include_str!("../../docs/monitors.md"),
    include_str!("../../docs/spec-files.md"),
    include_str!("../../docs/embedded.md"),
    include_str!("../../docs/in-the-field.md"),
    include_str!("../../docs/models.md"),
    include_str!("../../docs/verification.md"),
    include_str!("../../docs/export.md"),
)]
struct Manual;
