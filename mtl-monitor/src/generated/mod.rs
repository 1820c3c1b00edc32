//! All that the code from [`mtl!`](crate::mtl) names. Not a stable interface.

mod bounds;
mod data;
mod machine;
mod methods;
mod number;
#[cfg(feature = "serde")]
mod saved;

pub use crate::monitor::Sealed;
pub use crate::properties::{Properties, Property};
pub use crate::recorder::Dump;
pub use crate::recorder::layout::entry_bytes;
pub use crate::recorder::ring::Recorder;
pub use crate::runtime::*;
pub use crate::{__mtl_methods, __mtl_properties, __mtl_recorder, __mtl_serde};
pub use crate::{Error, Monitor, Tick, Verdict, Violation};
pub use bounds::{as_text, rust_bound, spliced, spliced_length, with_bounds};
pub use machine::{Machine, Program};
pub use mtl_core::decimal::Decimal;
pub use mtl_core::plan::Format;
pub use mtl_core::plan::op::*;
pub use mtl_core::table::*;
pub use mtl_macros::expand;
pub use number::{Number, Threshold, Truth};
#[cfg(feature = "serde")]
pub use serde;

/// What `step` names. Its short names stay out of the block of constants.
pub mod step {
    pub use super::data::*;
    pub use super::{Error, Number, Relation, Threshold, Truth, Verdict};
}
