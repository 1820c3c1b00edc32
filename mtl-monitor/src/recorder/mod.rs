//! A flight recorder: the latest reports of a monitor, for `mtl run` to explain.
//!
//! The option `recorder = N` of [`mtl!`](crate::mtl) gives a monitor a ring of `N` entries. With
//! `freeze`, the ring stops at the first violation; with `freeze = K`, `K` entries after it. Such a
//! monitor has two more methods:
//!
//! | Call | Meaning |
//! |---|---|
//! | `dump()` | A [`Dump`] of the ring |
//! | `restart_recorder()` | Empties the ring, and thaws it |

mod dump;
pub(crate) mod layout;
pub(crate) mod ring;

pub use dump::Dump;
