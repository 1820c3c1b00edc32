//! What the integration tests share: seeded generators, and the cases with known answers.

mod cases;
mod random;

pub use cases::{Case, atom_values, corpus, own, shared, table};
pub use fastrand::Rng;
pub use random::{Formulas, Traces, seeded};
