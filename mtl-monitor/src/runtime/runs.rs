//! Moves the instances of a component along its chain of waiting locations.

use super::{Ages, Full, Instances, Time};

/// The instances in each waiting location. A Pnueli operator has several locations with one
/// instance each; every other operator has one location.
pub trait Runs<T: Time> {
    /// What each location keeps.
    type Location: Instances<T>;

    /// The locations, in the order of time.
    fn locations(&self) -> &[Self::Location];
    /// The same, to change.
    fn locations_mut(&mut self) -> &mut [Self::Location];

    /// Starts an instance if `wanted`.
    #[inline(always)]
    fn start_if(&mut self, wanted: bool, now: T, ages: Ages<T>) -> Result<(), Full> {
        match self.locations_mut().first_mut() {
            Some(first) => first.start_if(wanted, now, ages),
            None => Err(Full),
        }
    }

    /// Moves on the instance in each location but the last, if `may_leave` it. Moving at the
    /// first chance loses nothing, since waiting is unconditional.
    #[inline(always)]
    fn move_on(
        &mut self,
        now: T,
        ages: Ages<T>,
        may_leave: impl Fn(usize) -> bool,
    ) -> Result<(), Full> {
        let locations = self.locations_mut();
        for at in (0..locations.len().saturating_sub(1)).rev() {
            let Some([from, to, ..]) = locations.get_mut(at..) else {
                continue;
            };
            if let Some(start) = may_leave(at).then(|| from.take(now, T::ZERO)).flatten() {
                to.start(start, ages)?;
            }
        }
        Ok(())
    }

    /// Removes every instance that has at least this age, and gives the oldest of them.
    #[inline(always)]
    fn take(&mut self, now: T, age: T) -> Option<T> {
        let mut oldest = None;
        for location in self.locations_mut() {
            oldest = location.take(now, age).or(oldest);
        }
        oldest
    }

    /// Removes every instance that has at least this age, if `wanted`.
    #[inline(always)]
    fn remove_if(&mut self, wanted: bool, now: T, age: T) {
        for location in self.locations_mut() {
            location.remove_if(wanted, now, age);
        }
    }

    /// The earliest start. Older instances are further along.
    #[inline(always)]
    fn oldest(&self) -> Option<T> {
        self.locations().iter().rev().find_map(Instances::oldest)
    }

    /// The latest start.
    #[inline(always)]
    fn newest(&self) -> Option<T> {
        self.locations().iter().find_map(Instances::newest)
    }
}

impl<T: Time, I: Instances<T>, const N: usize> Runs<T> for [I; N] {
    type Location = I;

    #[inline(always)]
    fn locations(&self) -> &[I] {
        self
    }

    #[inline(always)]
    fn locations_mut(&mut self) -> &mut [I] {
        self
    }
}
