//! What all monitors from the macro have in common.

use crate::{Error, Tick, Verdict, Violation};
use mtl_core::table::Tables;

/// Only [`mtl!`](crate::mtl) implements [`Monitor`], so that it can grow.
pub trait Sealed {}

/// A monitor made by [`mtl!`](crate::mtl), for code that works with any of them.
///
/// Each monitor has these calls as methods of its own too, along with `new` and a `step` that
/// takes its own event or sample.
///
/// ```
/// use mtl_monitor::{Monitor, mtl};
///
/// fn on_timer(monitor: &mut impl Monitor, now: u64) -> Option<&'static str> {
///     monitor.advance(now).ok()?;
///     monitor.violated()
/// }
///
/// let mut link = mtl!("property reply = G(req -> F[<=5] ack)");
/// link.step(0, |e| e.req = true).unwrap();
/// assert_eq!(on_timer(&mut link, 6), Some("reply"));
/// ```
pub trait Monitor: Clone + Default + Sealed {
    /// The automata that it runs.
    const TABLES: &'static Tables;
    /// Its formula, with bounds in ticks, and written so that `strict_start` changes nothing.
    const FORMULA: &'static str;
    /// Whether some trace that keeps to `min_gap` fills a queue. If not, there is no
    /// [`Error::Overflow`].
    const CAN_OVERFLOW: bool;
    /// The length of a tick, if an option or the spec file gave it.
    const KNOWN_TICK: Option<Tick> = None;

    /// Reads one event. `holds` is given the position of each of the tables' atoms.
    ///
    /// With levels, an atom of a level then holds, and one of a pulse is as for false or 0. Where
    /// that takes the values of variables, the answer is [`Error::NeedsValues`]. This call does
    /// not change the levels and previous values that `step` keeps: use one or the other.
    fn step_atoms(&mut self, time: u64, holds: impl FnMut(usize) -> bool)
    -> Result<Verdict, Error>;

    /// Reads a report. `holds` says what each atom is in it, in the first filler after it, and in
    /// the later ones.
    #[doc(hidden)]
    fn step_with_fillers(
        &mut self,
        time: u64,
        holds: impl FnMut(usize) -> [bool; 3],
    ) -> Result<Verdict, Error>;

    /// Promises that no event earlier than `now` will come, which can miss a deadline.
    fn advance(&mut self, now: u64) -> Result<Verdict, Error>;

    /// The earliest time at which [`advance`](Self::advance) could find a violation: set a
    /// timer to it.
    fn next_deadline(&self) -> Option<u64>;

    /// Ends the trace, and gives its verdict. That is `Pending` only if there was no event.
    fn finish(&mut self) -> Result<Verdict, Error>;

    /// The verdict so far.
    fn verdict(&self) -> Result<Verdict, Error>;

    /// The latest violation.
    fn violation(&self) -> Option<Violation>;

    /// How many violations there were. The count wraps. Triggers that were waiting together may
    /// count as one.
    fn violations(&self) -> u32;

    /// The name of the property, or the text of the conjunct, that was violated last.
    fn violated(&self) -> Option<&'static str> {
        let conjuncts = const { Self::TABLES.conjuncts };
        Some(conjuncts.get(self.violation()?.conjunct)?.name)
    }

    /// Starts again, with the same calibration values.
    fn reset(&mut self);
}
