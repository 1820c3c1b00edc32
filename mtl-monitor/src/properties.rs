//! Which property failed: a status for each, and an enum to `match` on.
//!
//! [`Monitor::violation`] tells only of the latest violation, and one call can find several.
//! Firmware that reacts to each property in its own way imports [`Properties`]:
//!
//! ```
//! use mtl_monitor::properties::{Properties, PropertyOf};
//!
//! mtl_monitor::mtl! {
//!     struct Breaker = "property trip = G(oc -> F[<=5] open)
//!                       property lamp = G(oc -> F[<=5] led)";
//! }
//! type Fault = PropertyOf<Breaker>;
//!
//! let (mut breaker, mut reactions) = (Breaker::new(), Vec::new());
//! breaker.step(0, |e| e.oc = true)?;
//! breaker.advance(6)?;
//! while let Some(fault) = breaker.take_failed() {
//!     reactions.push(match fault {
//!         Fault::Trip => "blow the fuse",
//!         Fault::Lamp => "note it",
//!     });
//! }
//! assert_eq!(reactions, ["blow the fuse", "note it"]);
//! # Ok::<(), mtl_monitor::Error>(())
//! ```

use crate::monitor::Sealed;
use crate::{Error, Monitor, Verdict};
use core::fmt::Debug;
use core::hash::Hash;

/// The enum of a monitor's properties.
///
/// It has a variant for each, in order: `FanStarts` for `property fan_starts`. The operands of a
/// bare formula's outer conjunction are `Conjunct0`, `Conjunct1` and so on. So is a property whose
/// name is not ASCII, or gives a variant that is taken.
///
/// ```
/// use mtl_monitor::properties::{Property, PropertyOf};
///
/// mtl_monitor::mtl! { struct Cooling = "property fan_starts = G(hot -> F[<=9] fan)"; }
///
/// assert_eq!(PropertyOf::<Cooling>::FanStarts.name(), "fan_starts");
/// ```
pub type PropertyOf<M> = <M as Properties>::Property;

/// What each [enum of properties](PropertyOf) has.
///
/// ```
/// use mtl_monitor::properties::{Property, PropertyOf};
///
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=5] ack) && F up; }
///
/// let last = PropertyOf::<Link>::ALL[1];
/// assert_eq!((last.index(), last.name()), (1, "F up"));
/// ```
pub trait Property: Copy + Debug + Eq + Hash + Send + Sync + Sealed + 'static {
    /// All of the monitor's properties, in order.
    const ALL: &'static [Self];

    /// Its position, which is what [`Violation::conjunct`](crate::Violation::conjunct) holds.
    fn index(self) -> usize;

    /// Its name in the spec, or the conjunct's text.
    fn name(self) -> &'static str;
}

/// The calls about single properties. Every monitor from [`mtl!`](crate::mtl) has them.
///
/// A full queue blinds only the properties that need it:
///
/// ```
/// use mtl_monitor::properties::{Properties, PropertyOf};
/// use mtl_monitor::{Error, Verdict};
///
/// mtl_monitor::mtl! {
///     struct Link = "property echo = G(ping -> F[=1000] pong)
///                    property quiet = G !alarm", capacity = 1;
/// }
/// type Part = PropertyOf<Link>;
///
/// let mut link = Link::new();
/// link.step(0, |e| e.ping = true)?;
/// assert_eq!(link.step(1, |e| e.ping = true), Err(Error::Overflow));
/// assert_eq!(link.step(2, |e| e.alarm = true), Err(Error::Overflow));
/// assert_eq!(link.status(Part::Echo), Err(Error::Overflow));
/// assert_eq!(link.status(Part::Quiet), Ok(Verdict::Violated));
///
/// link.reset_property(Part::Echo)?;
/// assert_eq!(link.status(Part::Echo), Ok(Verdict::Pending));
/// # Ok::<(), Error>(())
/// ```
pub trait Properties: Monitor {
    /// The enum of its properties: see [`PropertyOf`].
    type Property: Property;

    /// The verdict of one property, or [`Error::Overflow`] if it is blind.
    fn status(&self, property: Self::Property) -> Result<Verdict, Error>;

    /// The first property that has been violated since this call last gave it. Call it until it
    /// gives `None`.
    fn take_failed(&mut self) -> Option<Self::Property>;

    /// Starts one property again at the next event, and leaves the others and the clock alone.
    ///
    /// It forgets its triggers, its violations and its past. Only a past subformula that it shares
    /// with a property that is still at work keeps what it has seen. After `finish` this gives
    /// [`Error::Finished`].
    fn reset_property(&mut self, property: Self::Property) -> Result<(), Error>;
}
