//! Queues of start times, oldest first.

use super::{Initial, Stamp};

/// A queue has no room left.
#[derive(Clone, Copy, Debug)]
pub struct Full;

/// A queue of fixed or growing size.
pub trait Queue<Item> {
    /// The number of items.
    fn count(&self) -> usize;
    /// The item this far from the oldest.
    fn at(&self, index: usize) -> Option<&Item>;
    /// The same, to change.
    fn at_mut(&mut self, index: usize) -> Option<&mut Item>;
    /// Adds the newest.
    fn push(&mut self, item: Item) -> Result<(), Full>;
    /// Removes this many of the oldest, which must be there.
    fn pop(&mut self, count: usize);
}

/// A queue of fixed size. `heapless::Deque` has no indexing, cannot drop many items at once, and
/// is slow to copy.
#[derive(Clone)]
pub struct Fifo<const N: usize, Item = Stamp<u64>> {
    places: [Item; N],
    oldest: usize,
    count: usize,
}

impl<const N: usize, Item: Initial> Initial for Fifo<N, Item> {
    const INITIAL: Self = Self {
        places: Initial::INITIAL,
        oldest: 0,
        count: 0,
    };
}

impl<const N: usize, Item> Fifo<N, Item> {
    #[inline(always)]
    fn place(&self, index: usize) -> usize {
        let place = self.oldest.wrapping_add(index);
        if N.is_power_of_two() {
            place % N
        } else {
            place.checked_sub(N).unwrap_or(place)
        }
    }
}

impl<const N: usize, Item: Copy> Fifo<N, Item> {
    /// Puts an item before the one at `index`.
    #[inline]
    pub(super) fn insert(&mut self, index: usize, item: Item) -> Result<(), Full> {
        // The oldest row is split at almost every event, so that must not move the others.
        if index == 0 && self.count < N {
            let before = self.place(N.wrapping_sub(1));
            (self.oldest, self.count) = (before, self.count.wrapping_add(1));
        } else {
            self.push(item)?;
            for at in (index..self.count.wrapping_sub(1)).rev() {
                self.copy(at, at.wrapping_add(1));
            }
        }
        *self.at_mut(index).ok_or(Full)? = item;
        Ok(())
    }

    /// Removes the item at `index`, which must be there.
    #[inline]
    pub(super) fn remove(&mut self, index: usize) {
        for at in index.wrapping_add(1)..self.count {
            self.copy(at, at.wrapping_sub(1));
        }
        self.count = self.count.wrapping_sub(1);
    }

    /// Takes the items of `source`, at a few instructions each.
    #[inline]
    pub(super) fn copy_from(&mut self, source: &Self) {
        (self.oldest, self.count) = (source.oldest, source.count);
        // They lie from `oldest` on, and those that do not fit there from place 0.
        let end = source.oldest.wrapping_add(source.count);
        for part in [source.oldest..end.min(N), 0..end.saturating_sub(N)] {
            let (own, given) = (self.places.get_mut(part.clone()), source.places.get(part));
            for (own, given) in own
                .unwrap_or_default()
                .iter_mut()
                .zip(given.unwrap_or_default())
            {
                *own = *given;
            }
        }
    }

    #[inline(always)]
    fn copy(&mut self, from: usize, to: usize) {
        if let (Some(item), Some(place)) = (self.at(from).copied(), self.at_mut(to)) {
            *place = item;
        }
    }
}

impl<const N: usize, Item> Queue<Item> for Fifo<N, Item> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn at(&self, index: usize) -> Option<&Item> {
        if index < self.count {
            self.places.get(self.place(index))
        } else {
            None
        }
    }

    #[inline(always)]
    fn at_mut(&mut self, index: usize) -> Option<&mut Item> {
        let place = self.place(index);
        if index < self.count {
            self.places.get_mut(place)
        } else {
            None
        }
    }

    #[inline(always)]
    fn push(&mut self, item: Item) -> Result<(), Full> {
        if self.count >= N {
            return Err(Full);
        }
        let place = self.place(self.count);
        *self.places.get_mut(place).ok_or(Full)? = item;
        self.count = self.count.wrapping_add(1);
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self, count: usize) {
        self.oldest = self.place(count);
        self.count = self.count.wrapping_sub(count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_has_the_items_in_order_wherever_they_lie() {
        for (popped, count) in (0..5).flat_map(|popped| (0..=5).map(move |count| (popped, count))) {
            let mut source = Fifo::<5, u8>::INITIAL;
            (0..popped).for_each(|_| source.push(9).unwrap());
            source.pop(popped);
            (0..count).for_each(|item| source.push(item).unwrap());
            let mut copy = Fifo::<5, u8>::INITIAL;
            copy.push(7).unwrap();
            copy.copy_from(&source);
            assert!((0..6).map_while(|at| copy.at(at).copied()).eq(0..count));
        }
    }
}
