//! Decides how a monitor runs the [tables](crate::table): in which order it reads them, which
//! instances it keeps, and how much room those need.
//!
//! The plan is a tree of [`Judge`]s, made from the tables alone. The macro writes it as a type
//! and a constant; a monitor for a formula read at run time builds the same on the heap.
//!
//! Take `G(req && !Y req -> F[<=10] G[<=3] ack)`:
//!
//! 1. `split` takes off the outer `G`, and leaves one *part*: its body, demanded at every event.
//! 2. `duty` sees that once `req && !Y req` holds, the body asks the `F` to accept. That is an
//!    *obligation*, and `store` finds that only its oldest instance can matter.
//! 3. `pipeline` orders what the obligation reads. `Y req` and the gate are known at once, so they
//!    are stages. `G[<=3] ack` is known only three ticks later, so events wait for it in a ring.
//!
//! ```text
//! stages: Y req, req && !Y req ─▶ Delay(G[<=3] ack) ─▶ Obligations(F[<=10], keep the oldest)
//! ```

mod format;
pub mod op;

#[cfg(feature = "syntax")]
mod circuit;
#[cfg(feature = "syntax")]
mod cost;
#[cfg(feature = "syntax")]
mod duty;
#[cfg(feature = "syntax")]
mod exclusion;
#[cfg(feature = "syntax")]
mod filling;
#[cfg(feature = "syntax")]
mod fingerprint;
#[cfg(feature = "syntax")]
mod pipeline;
#[cfg(feature = "syntax")]
mod size;
#[cfg(feature = "syntax")]
mod split;
#[cfg(feature = "syntax")]
mod store;
#[cfg(feature = "syntax")]
mod tree;

pub use format::Format;
#[cfg(feature = "syntax")]
pub use {
    cost::{Holder, Memory},
    pipeline::MAX_ASSUMPTIONS,
    size::{DEFAULT_CAPACITY, MAX_CAPACITY, Options, Size},
    store::{Keep, Room, Store},
    tree::{Delay, Judge, LateStage, Plan, Scope, Stage},
};
