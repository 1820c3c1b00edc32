//! Requests matched by id: a monitor for each key that is in use.

use crate::generated::Program;
use crate::properties::Properties;
use crate::runtime::Reusable;
use crate::{Error, Verdict};
use core::fmt;

/// A monitor that can be in a [`Pool`]. Every monitor from [`mtl!`](crate::mtl) can.
///
/// ```
/// use mtl_monitor::pool::{Pool, Pooled};
///
/// fn is_busy<M: Pooled>(pool: &Pool<u8, M, 4>) -> bool {
///     pool.next_deadline().is_some()
/// }
/// ```
pub trait Pooled: Properties {
    /// What sets a calibrated monitor apart from a new one.
    #[doc(hidden)]
    type Calibration: Copy;
    #[doc(hidden)]
    const UNCALIBRATED: Self::Calibration;

    #[doc(hidden)]
    fn calibration(monitor: &Self) -> Self::Calibration;
    #[doc(hidden)]
    fn set_calibration(monitor: &mut Self, calibration: Self::Calibration);
    /// Whether a new monitor would find the same violations from now on.
    #[doc(hidden)]
    fn is_idle(monitor: &Self) -> bool;
}

impl<M: Properties + Program<Judge: Reusable>> Pooled for M {
    type Calibration = M::Differences;
    const UNCALIBRATED: M::Differences = M::NO_DIFFERENCES;

    fn calibration(monitor: &Self) -> M::Differences {
        M::machine(monitor).differences
    }

    fn set_calibration(monitor: &mut Self, calibration: M::Differences) {
        M::machine_mut(monitor).differences = calibration;
    }

    fn is_idle(monitor: &Self) -> bool {
        M::machine(monitor).is_idle()
    }
}

/// `N` monitors, each of which reads the events of one key. It needs no heap.
///
/// A key keeps its slot while anything of its trace can still matter: an open obligation, a past
/// event that an operator could ask about, a level that is set, or a violation that
/// [`take_failed`](Self::take_failed) has not given. So the pool finds just the violations that a
/// monitor for every key would.
///
/// ```
/// use mtl_monitor::pool::Pool;
///
/// mtl_monitor::mtl! { struct Reply = G(req -> F[<=10] ack); }
///
/// let mut pool = Pool::<u16, Reply, 8>::new();
/// pool.step(0, 701, |monitor| monitor.step(0, |e| e.req = true))?;
/// pool.step(2, 702, |monitor| monitor.step(2, |e| e.req = true))?;
/// pool.step(5, 702, |monitor| monitor.step(5, |e| e.ack = true))?;
///
/// assert_eq!(pool.next_deadline(), Some(11));
/// pool.advance(11)?;
/// let (id, _property) = pool.take_failed().unwrap();
/// assert_eq!((id, pool.get(&id).unwrap().violation().unwrap().triggered), (701, 0));
/// # Ok::<(), mtl_monitor::Error>(())
/// ```
#[derive(Clone)]
pub struct Pool<K, M: Pooled, const N: usize> {
    slots: heapless::Vec<Slot<K, M>, N>,
    calibration: M::Calibration,
    now: u64,
    /// Whether a monitor that has lost its slot had been violated.
    was_violated: bool,
    /// Why a key was not watched to the end, if one was not.
    gap: Option<Error>,
    has_events: bool,
    is_finished: bool,
}

#[derive(Clone)]
struct Slot<K, M> {
    key: K,
    monitor: M,
}

impl<K: PartialEq, M: Pooled, const N: usize> Pool<K, M, N> {
    /// A pool with no key in use.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            slots: heapless::Vec::new(),
            calibration: M::UNCALIBRATED,
            now: 0,
            was_violated: false,
            gap: None,
            has_events: false,
            is_finished: false,
        }
    }

    /// A pool with no key in use, whose monitors have the calibration values of this one.
    ///
    /// ```
    /// use mtl_monitor::pool::Pool;
    ///
    /// mtl_monitor::mtl! {
    ///     struct Reply = "calibration WAIT = 10 in 5..=50; G(req -> F[<=WAIT] ack)";
    /// }
    ///
    /// let patient = Reply::new().calibrated(|values| values.WAIT = 30)?;
    /// let mut pool = Pool::<u16, Reply, 8>::calibrated_as(&patient);
    /// pool.step(0, 701, |monitor| monitor.step(0, |e| e.req = true))?;
    /// assert_eq!(pool.next_deadline(), Some(31));
    /// # Ok::<(), mtl_monitor::Error>(())
    /// ```
    #[must_use]
    pub fn calibrated_as(monitor: &M) -> Self {
        let mut pool = Self::new();
        pool.calibration = M::calibration(monitor);
        pool
    }

    /// Reads one event of a key: `step` is handed that key's monitor, and steps it at `time`.
    ///
    /// If the key is new and no slot can be reused, the event is lost, and this gives
    /// [`Error::PoolFull`].
    pub fn step(
        &mut self,
        time: u64,
        key: K,
        step: impl FnOnce(&mut M) -> Result<Verdict, Error>,
    ) -> Result<(), Error> {
        self.set_time(time)?;
        self.has_events = true;
        let own = self.slots.iter().position(|slot| slot.key == key);
        let place = own.or_else(|| self.admit(key));
        match place.and_then(|place| self.slots.get_mut(place)) {
            Some(slot) => step(&mut slot.monitor).map(drop),
            None => Err(*self.gap.insert(Error::PoolFull)),
        }
    }

    /// Promises that no key has an event earlier than `now` any more. If one monitor has
    /// overflowed this says so, and the others have advanced.
    pub fn advance(&mut self, now: u64) -> Result<(), Error> {
        self.set_time(now)?;
        let mut outcome = Ok(());
        for slot in &mut self.slots {
            outcome = outcome.and(slot.monitor.advance(now).map(drop));
        }
        outcome
    }

    /// The earliest time at which [`advance`](Self::advance) could find a violation for any key.
    /// It may be the time of the last call: an event moves only its own key's monitor on.
    pub fn next_deadline(&self) -> Option<u64> {
        let deadlines = self.iter().filter_map(|(_, it)| it.next_deadline());
        deadlines.min().map(|deadline| deadline.max(self.now))
    }

    /// A key and a property of it that has been violated since this call last gave them. Call it
    /// until it gives `None`.
    pub fn take_failed(&mut self) -> Option<(K, M::Property)>
    where
        K: Clone,
    {
        self.slots.iter_mut().find_map(|Slot { key, monitor }| {
            (monitor.take_failed()).map(|property| (key.clone(), property))
        })
    }

    /// Ends the trace of every key, and gives the [`verdict`](Self::verdict).
    pub fn finish(&mut self) -> Result<Verdict, Error> {
        _ = self.advance(self.now);
        self.is_finished = true;
        for slot in &mut self.slots {
            _ = slot.monitor.finish();
        }
        self.verdict()
    }

    /// The verdict for all keys together. It is an error for good once an event has been lost, to
    /// a full pool or a full queue.
    pub fn verdict(&self) -> Result<Verdict, Error> {
        let mut is_violated = self.was_violated;
        for (_, monitor) in self.iter() {
            is_violated |= monitor.verdict()? == Verdict::Violated;
        }
        match self.gap {
            Some(error) => Err(error),
            None if is_violated => Ok(Verdict::Violated),
            None if self.is_finished && self.has_events => Ok(Verdict::Satisfied),
            None => Ok(Verdict::Pending),
        }
    }

    /// The monitor of a key, while that has a slot.
    pub fn get(&self, key: &K) -> Option<&M> {
        Some(self.iter().find(|&(own, _)| own == key)?.1)
    }

    /// Each key that has a slot, with its monitor.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &M)> {
        self.slots.iter().map(|slot| (&slot.key, &slot.monitor))
    }

    /// Ends the trace of one key, as when a connection closes, and frees its slot. The finished
    /// monitor has its verdict, and any violations that were not taken.
    pub fn release(&mut self, key: &K) -> Option<M> {
        let place = self.slots.iter().position(|slot| slot.key == *key)?;
        let (last, others) = self.slots.split_last_mut()?;
        if let Some(slot) = others.get_mut(place) {
            core::mem::swap(slot, last);
        }
        let mut monitor = self.slots.pop()?.monitor;
        _ = monitor.advance(self.now);
        match monitor.finish() {
            Ok(verdict) => self.was_violated |= verdict == Verdict::Violated,
            Err(error) => self.gap = Some(error),
        }
        Some(monitor)
    }

    /// Starts again, with the same calibration values.
    pub fn reset(&mut self) {
        self.slots.clear();
        (self.now, self.gap) = (0, None);
        (self.was_violated, self.has_events, self.is_finished) = (false, false, false);
    }

    fn set_time(&mut self, time: u64) -> Result<(), Error> {
        if self.is_finished {
            return Err(Error::Finished);
        }
        if time < self.now {
            return Err(Error::TimeWentBack);
        }
        self.now = time;
        Ok(())
    }

    /// Finds a place for a new key.
    fn admit(&mut self, key: K) -> Option<usize> {
        let count = self.slots.len();
        if count < N {
            let mut monitor = M::default();
            M::set_calibration(&mut monitor, self.calibration);
            return self.slots.push(Slot { key, monitor }).ok().map(|()| count);
        }
        for (place, slot) in (0..count).zip(&mut self.slots) {
            // Time alone can make a monitor idle, or show that it has been violated.
            let verdict = slot.monitor.advance(self.now);
            if verdict.is_ok() && M::is_idle(&slot.monitor) {
                self.was_violated |= verdict == Ok(Verdict::Violated);
                slot.key = key;
                slot.monitor.reset();
                return Some(place);
            }
        }
        None
    }
}

impl<K: PartialEq, M: Pooled, const N: usize> Default for Pool<K, M, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: fmt::Debug, M: Pooled + fmt::Debug, const N: usize> fmt::Debug for Pool<K, M, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.slots.iter().map(|slot| (&slot.key, &slot.monitor));
        f.debug_map().entries(entries).finish()
    }
}
