//! The checker's own types, each with an example in this crate's terms.

/// Given by [`Checker::sat`](super::Checker::sat) and [`Checker::check`](super::Checker::check).
///
/// ```
/// use mtl_monitor::check::{Checker, Satisfiability};
///
/// let outcome = Checker::infinite().sat("F ack && G !ack")?;
/// assert!(matches!(outcome.verdict, Satisfiability::Unsat) && outcome.warnings.is_empty());
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::check::Outcome;

/// Whether a requirement can be met.
///
/// ```
/// use mtl_monitor::check::{Checker, Satisfiability};
///
/// match Checker::finite().sat("req && F[2, 5] ack")?.verdict {
///     Satisfiability::Sat(witness) => println!("for example:\n{witness}"),
///     Satisfiability::Unsat => panic!("it cannot be met"),
///     Satisfiability::Unknown(cause) => panic!("{cause}"),
/// }
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::check::Satisfiability;

/// Whether a model meets a requirement.
///
/// ```
/// use mtl_monitor::check::{Checker, Conformance, Model};
///
/// let lamp = Model::builder().process("Lamp", |p| _ = p.edge("off", "on")).build()?;
/// let outcome = Checker::finite().check("G Lamp.off", &lamp)?;
/// assert!(matches!(outcome.verdict, Conformance::Violated(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub use mtl_core::check::Conformance;

/// Why a search gave up.
///
/// ```
/// use mtl_monitor::check::{Checker, Satisfiability, Unknown};
///
/// // No decimal number is the root of 2.
/// let verdict = Checker::finite().sat("x * x == 2")?.verdict;
/// assert!(matches!(verdict, Satisfiability::Unknown(Unknown::Unconfirmed(_))));
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::check::Unknown;

/// Why a proof about a model may say little.
///
/// ```
/// use mtl_monitor::check::{Checker, Model, Warning};
///
/// let lamp = Model::builder()
///     .process("Lamp", |p| {
///         p.edge("off", "off");
///         p.edge("on", "off");
///     })
///     .build()?;
/// let outcome = Checker::infinite().check("G(Lamp.on -> F Lamp.off)", &lamp)?;
/// assert!(matches!(outcome.warnings[..], [Warning::NeverTriggered { .. }]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub use mtl_core::check::Warning;

/// The example or counterexample of an answer. With levels it lists only the reports.
///
/// ```
/// use mtl_monitor::check::Checker;
///
/// let witness = Checker::finite().assert_satisfiable("req && F[=3] ack");
/// assert_eq!(witness.to_string(), "  at 0: {req}\n  at 3: {ack}\n");
/// ```
pub use mtl_core::check::Witness;

/// A time, and what holds then.
///
/// ```
/// use mtl_monitor::check::Checker;
///
/// let witness = Checker::finite().assert_satisfiable("level temp: i16; temp > 90.5");
/// let (name, value) = &witness.events[0].values[0];
/// assert_eq!(format!("{name} = {value}"), "temp = 91");
/// ```
pub use mtl_core::check::Event;

/// The loop of an infinite trace.
///
/// ```
/// use mtl_monitor::check::assert_satisfiable;
///
/// let witness = assert_satisfiable("G X[=10] true");
/// let lap = witness.repeat.unwrap();
/// assert_eq!(lap.period.unwrap() % (10 * witness.denominator), 0);
/// ```
pub use mtl_core::check::Repeat;

/// What a search has cost.
///
/// ```
/// use mtl_monitor::check::Checker;
///
/// let checker = Checker::infinite().on_progress(|so_far| eprintln!("{:?}", so_far.elapsed));
/// assert!(checker.sat("F ack && G !ack")?.statistics.stored_states < 100);
/// # Ok::<(), mtl_monitor::check::Error>(())
/// ```
pub use mtl_core::check::Statistics;

/// For [`Checker::engine`](super::Checker::engine).
///
/// ```
/// use mtl_monitor::check::{Checker, Engine};
///
/// Checker::infinite().engine(Engine::Fixpoint).assert_valid("F[<=5] ack -> F ack");
/// ```
pub use mtl_core::check::Engine;
