//! Monitors of different types in one list.

use crate::properties::{Properties, Property};
use crate::table::Atom;
use crate::{Error, Monitor, Verdict, Violation};

/// Only this crate implements [`AnyMonitor`], so that it can grow.
pub(crate) mod sealed {
    pub trait Sealed {}
}

/// The calls of a monitor, in a trait that can stand behind `dyn`. Each monitor from
/// [`mtl!`](crate::mtl) has it, and so has `DynMonitor`.
///
/// A property is known by its number, as in [`Violation::conjunct`].
///
/// ```
/// use mtl_monitor::any::AnyMonitor;
/// use mtl_monitor::mtl;
///
/// let mut link = mtl!("property reply = G(req -> F[<=5] ack)");
/// let mut lamp = mtl!("property lit = G(req -> F[<=9] led)");
/// let mut all: [&mut dyn AnyMonitor; 2] = [&mut link, &mut lamp];
///
/// for monitor in &mut all {
///     monitor.step_by_name(0, &mut |atom| atom.name == "req")?;
/// }
/// let wake = all.iter().filter_map(|monitor| monitor.next_deadline()).min();
/// assert_eq!(wake, Some(6));
///
/// all[0].advance(6)?;
/// let failed = all[0].take_failed_conjunct().unwrap();
/// assert_eq!(all[0].conjunct_name(failed), Some("reply"));
/// # Ok::<(), mtl_monitor::Error>(())
/// ```
pub trait AnyMonitor: sealed::Sealed {
    /// Reads one event. `holds` is asked about each atom. Levels then hold as after
    /// [`Monitor::step_atoms`].
    fn step_by_name(
        &mut self,
        time: u64,
        holds: &mut dyn FnMut(Atom<&str>) -> bool,
    ) -> Result<Verdict, Error>;

    /// As [`Monitor::advance`].
    fn advance(&mut self, now: u64) -> Result<Verdict, Error>;

    /// As [`Monitor::next_deadline`].
    fn next_deadline(&self) -> Option<u64>;

    /// As [`Monitor::finish`].
    fn finish(&mut self) -> Result<Verdict, Error>;

    /// As [`Monitor::verdict`].
    fn verdict(&self) -> Result<Verdict, Error>;

    /// As [`Monitor::violation`].
    fn violation(&self) -> Option<Violation>;

    /// As [`Monitor::violations`].
    fn violations(&self) -> u32;

    /// As [`Monitor::reset`].
    fn reset(&mut self);

    /// How many properties it has.
    fn conjunct_count(&self) -> usize;

    /// The name of a property, if there is one with this number.
    fn conjunct_name(&self, conjunct: usize) -> Option<&str>;

    /// As [`Properties::status`], if there is a property with this number.
    fn conjunct_status(&self, conjunct: usize) -> Option<Result<Verdict, Error>>;

    /// As [`Properties::take_failed`].
    fn take_failed_conjunct(&mut self) -> Option<usize>;

    /// As [`Properties::reset_property`]. A number that no property has changes nothing.
    fn reset_conjunct(&mut self, conjunct: usize) -> Result<(), Error>;
}

impl<M: Properties> sealed::Sealed for M {}

impl<M: Properties> AnyMonitor for M {
    fn step_by_name(
        &mut self,
        time: u64,
        holds: &mut dyn FnMut(Atom<&str>) -> bool,
    ) -> Result<Verdict, Error> {
        let atoms = const { M::TABLES.atoms };
        self.step_atoms(time, |at| atoms.get(at).is_some_and(|&atom| holds(atom)))
    }

    fn advance(&mut self, now: u64) -> Result<Verdict, Error> {
        Monitor::advance(self, now)
    }

    fn next_deadline(&self) -> Option<u64> {
        Monitor::next_deadline(self)
    }

    fn finish(&mut self) -> Result<Verdict, Error> {
        Monitor::finish(self)
    }

    fn verdict(&self) -> Result<Verdict, Error> {
        Monitor::verdict(self)
    }

    fn violation(&self) -> Option<Violation> {
        Monitor::violation(self)
    }

    fn violations(&self) -> u32 {
        Monitor::violations(self)
    }

    fn reset(&mut self) {
        Monitor::reset(self);
    }

    fn conjunct_count(&self) -> usize {
        M::Property::ALL.len()
    }

    fn conjunct_name(&self, conjunct: usize) -> Option<&str> {
        Some(M::Property::ALL.get(conjunct)?.name())
    }

    fn conjunct_status(&self, conjunct: usize) -> Option<Result<Verdict, Error>> {
        Some(self.status(*M::Property::ALL.get(conjunct)?))
    }

    fn take_failed_conjunct(&mut self) -> Option<usize> {
        self.take_failed().map(Property::index)
    }

    fn reset_conjunct(&mut self, conjunct: usize) -> Result<(), Error> {
        let property = M::Property::ALL.get(conjunct);
        property.map_or(Ok(()), |&property| self.reset_property(property))
    }
}
