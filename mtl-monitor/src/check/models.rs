//! The types of models, each with an example in this crate's terms.

/// What [`assert_holds`](super::assert_holds) checks a requirement against.
///
/// ```
/// use mtl_monitor::check::{Model, assert_holds};
///
/// let model = Model::from_tck(
///     "system:s\nevent:beat\nprocess:P\nclock:1:x
///      location:P:on{initial: : invariant: x<=10}
///      edge:P:on:on:beat{provided: x>=1 : do: x=0}",
/// )?;
/// assert_holds("G F[<=10] beat", &model);
/// # Ok::<(), mtl_monitor::check::ModelError>(())
/// ```
pub use mtl_core::model::Model;

/// From [`Model::builder`].
///
/// ```
/// use mtl_monitor::check::{Checker, Model};
///
/// let model = Model::builder()
///     .int("tries", 0..=3, 0)
///     .process("Link", |p| _ = p.edge("up", "up").guard("tries < 3").update("tries++"))
///     .build()?;
/// Checker::finite().assert_holds("G tries <= 3", &model);
/// # Ok::<(), mtl_monitor::check::ModelError>(())
/// ```
pub use mtl_core::model::ModelBuilder;

/// What [`ModelBuilder::process`] hands to its closure.
///
/// ```
/// use mtl_monitor::check::{Model, ProcessBuilder, assert_deadlock_free};
///
/// fn switch(p: &mut ProcessBuilder) {
///     p.edge("off", "on");
///     p.edge("on", "off");
/// }
/// assert_deadlock_free(&Model::builder().process("A", switch).process("B", switch).build()?);
/// # Ok::<(), mtl_monitor::check::ModelError>(())
/// ```
pub use mtl_core::model::ProcessBuilder;

/// From [`ProcessBuilder::location`].
///
/// ```
/// # mtl_monitor::check::Model::builder().clock("x").process("P", |p| {
/// p.location("busy").initial().invariant("x <= 5").label("working");
/// # }).build()?;
/// # Ok::<(), mtl_monitor::check::ModelError>(())
/// ```
pub use mtl_core::model::LocationBuilder;

/// From [`ProcessBuilder::edge`].
///
/// ```
/// # mtl_monitor::check::Model::builder().clock("x").process("P", |p| {
/// p.edge("busy", "idle").event("ack").guard("x >= 2").update("x = 0");
/// # }).build()?;
/// # Ok::<(), mtl_monitor::check::ModelError>(())
/// ```
pub use mtl_core::model::EdgeBuilder;

/// Given when a model is read or built.
///
/// ```
/// use mtl_monitor::check::Model;
///
/// let error = Model::from_tck("system:s\nnonsense").unwrap_err();
/// assert_eq!(error.line(), Some(2));
/// ```
pub use mtl_core::model::Error as ModelError;

/// What the model does at an event of a counterexample.
///
/// ```
/// use mtl_monitor::check::{Checker, Model};
///
/// let model = Model::builder()
///     .int("n", 0..=1, 0)
///     .process("P", |p| _ = p.edge("a", "b").update("n = 1"))
///     .build()?;
/// let run = Checker::finite().assert_violated("G n == 0", &model);
/// assert_eq!(run.events[0].step.as_ref().unwrap().changes, [("n".to_owned(), 1)]);
/// # Ok::<(), mtl_monitor::check::ModelError>(())
/// ```
pub use mtl_core::model::Step;

/// The part of one process in a [`Step`].
///
/// ```
/// use mtl_monitor::check::{Checker, Model};
///
/// let lamp = Model::builder().process("Lamp", |p| _ = p.edge("off", "on")).build()?;
/// let run = Checker::finite().assert_violated("G Lamp.off", &lamp);
/// assert_eq!(run.events[0].step.as_ref().unwrap().moves[0].to, "on");
/// # Ok::<(), mtl_monitor::check::ModelError>(())
/// ```
pub use mtl_core::model::Move;
