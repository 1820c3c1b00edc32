//! Decides how a monitor runs the [tables](crate::table): in which order it reads them, which
//! instances it keeps, and how much room those need.
//!
//! The plan is a tree of [`Judge`]s, made from the tables alone. The macro writes it as a type
//! and a constant; a monitor for a formula read at run time builds the same on the heap.

mod format;
pub mod op;

#[cfg(feature = "syntax")]
mod circuit;
#[cfg(feature = "syntax")]
mod cost;
#[cfg(feature = "syntax")]
mod duty;
#[cfg(feature = "syntax")]
mod fingerprint;
#[cfg(feature = "syntax")]
mod pipeline;
#[cfg(feature = "syntax")]
mod size;
#[cfg(feature = "syntax")]
mod split;
#[cfg(feature = "syntax")]
mod tree;

pub use format::Format;
#[cfg(feature = "syntax")]
pub use {
    cost::{Holder, Memory},
    pipeline::MAX_ASSUMPTIONS,
    size::{DEFAULT_CAPACITY, Keep, MAX_CAPACITY, Options, Room, Size, Store},
    tree::{Delay, Judge, LateStage, Plan, Scope, Stage},
};
