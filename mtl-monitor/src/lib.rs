//! Timing requirements in metric temporal logic.

#![cfg_attr(not(feature = "std"), no_std)]

#[cfg(feature = "std")]
mod dynamic;
mod runtime;
mod verdict;

#[cfg(feature = "std")]
pub use dynamic::{DynMonitor, Report};
#[cfg(feature = "std")]
pub use mtl_core::plan::Options;
pub use runtime::Time;
pub use verdict::{Error, Verdict, Violation};

/// What the code that [`mtl!`] generates calls. Not a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::runtime::*;
}
