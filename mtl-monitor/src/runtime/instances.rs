//! The instances that wait in one location, each known by its start time.
//!
//! Each type keeps those that can still matter under one rule of `mtl_core::plan::Keep`. Callers
//! remove the instances that are too old before they start one.

use super::{Ages, Full, Initial, Queue, Stamp, Stretch, Time};

/// A set of start times.
pub trait Instances<T: Time> {
    /// Adds an instance that is no older than the others.
    fn start(&mut self, now: T, ages: Ages<T>) -> Result<(), Full>;
    /// The earliest start.
    fn oldest(&self) -> Option<T>;
    /// The latest start.
    fn newest(&self) -> Option<T>;
    /// Removes every instance that has at least this age.
    fn remove(&mut self, now: T, age: T);

    /// Starts one if `wanted`. The small sets do so without a branch, which a large core would
    /// often guess wrong.
    #[inline(always)]
    fn start_if(&mut self, wanted: bool, now: T, ages: Ages<T>) -> Result<(), Full> {
        if wanted {
            self.start(now, ages)
        } else {
            Ok(())
        }
    }

    /// Removes if `wanted`, likewise.
    #[inline(always)]
    fn remove_if(&mut self, wanted: bool, now: T, age: T) {
        if wanted & self.any(now, age) {
            self.remove(now, age);
        }
    }

    /// The oldest instance, and the newest that is stored together with it.
    #[inline(always)]
    fn oldest_stretch(&self) -> Option<Stretch<T>> {
        self.oldest().map(Stretch::at)
    }

    /// On a filled trace: the newest instance, if there is one, was followed by another at each
    /// tick up to this one.
    #[inline(always)]
    fn prolong(&mut self, _to: T) {}

    /// Whether the oldest stretch, whose newest instance has this age, may come to be stored
    /// together with later ones.
    #[inline(always)]
    fn merges(&self, _age: T, _: Ages<T>) -> bool {
        true
    }

    /// Whether some instance has at least this age.
    #[inline(always)]
    fn any(&self, now: T, age: T) -> bool {
        matches!(self.oldest(), Some(start) if now.since(start) >= age)
    }

    /// Removes every instance that has at least this age, and gives the oldest of them.
    #[inline(always)]
    fn take(&mut self, now: T, age: T) -> Option<T> {
        if !self.any(now, age) {
            return None;
        }
        let oldest = self.oldest();
        self.remove(now, age);
        oldest
    }
}

/// One instance, which dominates the rest.
#[derive(Clone)]
pub struct One<const NEWEST: bool, T: Copy> {
    pub(super) present: bool,
    pub(super) start: Stamp<T>,
}

/// The oldest instance.
pub type Oldest<T = u64> = One<false, T>;
/// The newest instance.
pub type Newest<T = u64> = One<true, T>;

impl<const NEWEST: bool, T: Time> Initial for One<NEWEST, T> {
    const INITIAL: Self = Self {
        present: false,
        start: Stamp(T::ZERO),
    };
}

impl<const NEWEST: bool, T: Time> Instances<T> for One<NEWEST, T> {
    #[inline(always)]
    fn start(&mut self, now: T, ages: Ages<T>) -> Result<(), Full> {
        self.start_if(true, now, ages)
    }

    #[inline(always)]
    fn start_if(&mut self, wanted: bool, now: T, _: Ages<T>) -> Result<(), Full> {
        // Where there is no instance its start is not read, so any will do.
        self.start
            .set_if(if NEWEST { wanted } else { !self.present }, now);
        self.present |= wanted;
        Ok(())
    }

    #[inline(always)]
    fn oldest(&self) -> Option<T> {
        self.present.then_some(self.start.get())
    }

    #[inline(always)]
    fn newest(&self) -> Option<T> {
        self.oldest()
    }

    #[inline(always)]
    fn remove(&mut self, now: T, age: T) {
        self.remove_if(true, now, age);
    }

    #[inline(always)]
    fn remove_if(&mut self, wanted: bool, now: T, age: T) {
        self.present &= !(wanted & self.any(now, age));
    }

    #[inline(always)]
    fn any(&self, now: T, age: T) -> bool {
        self.present & (now.since(self.start.get()) >= age)
    }

    #[inline(always)]
    fn prolong(&mut self, to: T) {
        self.start.set_if(NEWEST, to);
    }
}

/// Every instance, for a bound that is smaller than a word has bits. Bit `n` stands for a start
/// `n` ticks before `at`.
#[derive(Clone)]
pub struct Bits<Word: Copy, T: Copy = u64> {
    pub(super) bits: Stamp<Word>,
    pub(super) at: Stamp<T>,
}

macro_rules! bits {
    ($($word:ty),*) => {$(
        impl<T: Time> Initial for Bits<$word, T> {
            const INITIAL: Self = Self { bits: Stamp(0), at: Stamp(T::ZERO) };
        }

        impl<T: Time> Bits<$word, T> {
            /// The bits of the instances that have at least this age, and how far the others
            /// have aged.
            #[inline(always)]
            fn as_old_as(&self, now: T, age: T) -> ($word, u32) {
                let elapsed = now.since(self.at.get()).min(age).narrow();
                let old = <$word>::MAX.checked_shl(age.narrow().wrapping_sub(elapsed));
                (self.bits.get() & old.unwrap_or(0), elapsed)
            }
        }

        impl<T: Time> Instances<T> for Bits<$word, T> {
            #[inline(always)]
            fn start(&mut self, now: T, ages: Ages<T>) -> Result<(), Full> {
                self.start_if(true, now, ages)
            }

            /// Callers have just removed the old instances, which brought the bits up to now.
            #[inline(always)]
            fn start_if(&mut self, wanted: bool, _: T, _: Ages<T>) -> Result<(), Full> {
                self.bits = Stamp(self.bits.get() | <$word>::from(wanted));
                Ok(())
            }

            #[inline(always)]
            fn oldest(&self) -> Option<T> {
                Some(self.at.get().since(self.bits.get().checked_ilog2()?.into()))
            }

            #[inline(always)]
            fn newest(&self) -> Option<T> {
                let bits = self.bits.get();
                (bits != 0).then_some(self.at.get().since(bits.trailing_zeros().into()))
            }

            #[inline(always)]
            fn remove(&mut self, now: T, age: T) {
                self.remove_if(true, now, age);
            }

            #[inline(always)]
            fn remove_if(&mut self, wanted: bool, now: T, age: T) {
                // Where the shift wraps, no bit is left: all were too old.
                let (old, elapsed) = self.as_old_as(now, age);
                let removed = old & <$word>::from(wanted).wrapping_neg();
                self.bits = Stamp((self.bits.get() ^ removed).wrapping_shl(elapsed));
                self.at = Stamp(now);
            }

            #[inline(always)]
            fn any(&self, now: T, age: T) -> bool {
                self.as_old_as(now, age).0 != 0
            }

            #[inline(always)]
            fn take(&mut self, now: T, age: T) -> Option<T> {
                let oldest = if self.any(now, age) { self.oldest() } else { None };
                self.remove(now, age);
                oldest
            }
        }
    )*};
}

bits!(u32, u64);

/// Distinct start times in a queue.
#[derive(Clone)]
pub struct Starts<const EACH: bool, Q> {
    /// Oldest first.
    pub queue: Q,
}

/// Enough starts to cover the union of all windows.
pub type WindowStarts<Q> = Starts<false, Q>;
/// Each start that is too young to accept, and the oldest of the others.
pub type EachStart<Q> = Starts<true, Q>;

impl<const EACH: bool, Q: Initial> Initial for Starts<EACH, Q> {
    const INITIAL: Self = Self { queue: Q::INITIAL };
}

impl<const EACH: bool, Q> Starts<EACH, Q> {
    #[inline(always)]
    fn time<T: Time>(&self, index: usize) -> Option<T>
    where
        Q: Queue<Stamp<T>>,
    {
        self.queue.at(index).map(|start| start.get())
    }

    /// Pops until the start at `index` is younger than `age`. Strides that double and halve keep
    /// the step short when time jumps.
    #[inline(always)]
    fn pop_while_old<T: Time>(&mut self, index: usize, now: T, age: T)
    where
        Q: Queue<Stamp<T>>,
    {
        let mut stride = 1usize;
        while stride > 0 {
            let last = self.time(index.wrapping_add(stride).wrapping_sub(1));
            if matches!(last, Some(start) if now.since(start) >= age) {
                self.queue.pop(stride);
                stride = stride.wrapping_mul(2);
            } else {
                stride /= 2;
            }
        }
    }

    /// Whether the newest window would lie within its neighbours if one started at `now`. It does
    /// when those two touch.
    #[inline(always)]
    fn covers_newest<T: Time>(&self, now: T, ages: Ages<T>) -> bool
    where
        Q: Queue<Stamp<T>>,
    {
        let touches =
            |start| (ages.late).is_none_or(|late| now.since(start) <= late.since(ages.first));
        !EACH
            && self
                .time(self.queue.count().wrapping_sub(2))
                .is_some_and(touches)
    }

    #[inline(always)]
    fn set_time<T: Time>(&mut self, index: usize, time: T)
    where
        Q: Queue<Stamp<T>>,
    {
        if let Some(start) = self.queue.at_mut(index) {
            *start = Stamp(time);
        }
    }
}

impl<const EACH: bool, T: Time, Q: Queue<Stamp<T>>> Instances<T> for Starts<EACH, Q> {
    #[inline(always)]
    fn start(&mut self, now: T, ages: Ages<T>) -> Result<(), Full> {
        if self.newest() == Some(now) {
            return Ok(());
        }
        if self.covers_newest(now, ages) {
            self.set_time(self.queue.count().wrapping_sub(1), now);
            return Ok(());
        }
        if let (true, Some(oldest)) = (EACH, self.oldest()) {
            // Those that are late enough accept together, and the oldest expires first.
            self.pop_while_old(1, now, ages.first);
            self.set_time(0, oldest);
        }
        self.queue.push(Stamp(now))
    }

    /// When starts are frequent, nearly each just moves the newest, which needs no branch.
    #[inline(always)]
    fn start_if(&mut self, wanted: bool, now: T, ages: Ages<T>) -> Result<(), Full> {
        if cfg!(target_pointer_width = "64") && self.covers_newest(now, ages) {
            if let Some(newest) = self.queue.at_mut(self.queue.count().wrapping_sub(1)) {
                newest.set_if(wanted, now);
            }
        } else if wanted {
            return self.start(now, ages);
        }
        Ok(())
    }

    #[inline(always)]
    fn oldest(&self) -> Option<T> {
        self.time(0)
    }

    #[inline(always)]
    fn newest(&self) -> Option<T> {
        self.time(self.queue.count().wrapping_sub(1))
    }

    #[inline(always)]
    fn remove(&mut self, now: T, age: T) {
        self.pop_while_old(0, now, age);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Fifo;

    /// Those of `[10, 30]`.
    const AGES: Ages<u64> = Ages {
        first: 10,
        late: Some(31),
    };

    fn started<I: Instances<u64> + Initial>(times: &[u64]) -> I {
        let mut instances = I::INITIAL;
        for &now in times {
            instances.remove_if(true, now, 31);
            instances.start_if(true, now, AGES).unwrap();
        }
        instances
    }

    fn kept<const EACH: bool>(starts: &Starts<EACH, Fifo<8>>) -> [Option<u64>; 4] {
        [0, 1, 2, 3].map(|index| starts.time(index))
    }

    #[test]
    fn one_instance_stands_for_the_others() {
        assert_eq!(started::<Oldest>(&[3, 5, 9]).oldest(), Some(3));
        assert_eq!(started::<Newest>(&[3, 5, 9]).oldest(), Some(9));
    }

    #[test]
    fn a_window_that_its_neighbours_cover_is_dropped() {
        // 10..=30 and 31..=51 leave no tick out, but 10..=30 and 32..=52 do.
        let touching = started::<WindowStarts<_>>(&[0, 5, 21]);
        assert_eq!(kept(&touching), [Some(0), Some(21), None, None]);
        let apart = started::<WindowStarts<_>>(&[0, 5, 22]);
        assert_eq!(kept(&apart), [Some(0), Some(5), Some(22), None]);
    }

    #[test]
    fn of_those_that_could_accept_only_the_oldest_is_kept() {
        let each = started::<EachStart<_>>(&[0, 1, 2, 8, 8, 12]);
        assert_eq!(kept(&each), [Some(0), Some(8), Some(12), None]);
    }

    #[test]
    fn bits_age_with_time_and_none_survives_a_long_gap() {
        let mut bits = started::<Bits<u32>>(&[0, 4, 20]);
        assert_eq!(bits.take(25, 10), Some(0));
        assert_eq!((bits.oldest(), bits.newest()), (Some(20), Some(20)));
        assert_eq!(bits.take(u64::MAX, 31), Some(20));
        assert_eq!(bits.oldest(), None);
    }
}
