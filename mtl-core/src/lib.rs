//! The inner workings of [`mtl-monitor`](https://docs.rs/mtl-monitor), which is the crate to
//! depend on. Only what that crate re-exports is a stable interface.
//!
//! Stages have plain data between them: text, syntax, [tables](table), engines.

#![cfg_attr(not(feature = "syntax"), no_std)]

#[cfg(feature = "export")]
pub mod bindings;
#[cfg(feature = "check")]
pub mod check;
pub mod checksum;
#[cfg(feature = "syntax")]
pub mod data;
pub mod decimal;
#[cfg(feature = "export")]
pub mod export;
#[cfg(feature = "check")]
pub mod model;
pub mod plan;
#[cfg(feature = "check")]
mod rules;
pub mod table;

#[cfg(feature = "syntax")]
pub mod reference;
#[cfg(feature = "syntax")]
pub mod source;
#[cfg(feature = "syntax")]
pub mod syntax;
#[cfg(feature = "syntax")]
pub mod text;
#[cfg(feature = "syntax")]
mod translate;

#[cfg(feature = "syntax")]
pub use translate::translate;

/// The most entries in a flight recorder. The text of its dump is one line.
pub const MAX_RECORDER: usize = 1 << 15;
