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
/// has a panic path when overflow checks are on.
#[derive(Clone)]
pub struct Fifo<const N: usize, Item = Stamp<u64>> {
    /// The places that were used since the queue was last empty.
    places: heapless::Vec<Item, N>,
    oldest: usize,
    count: usize,
}

impl<const N: usize, Item> Initial for Fifo<N, Item> {
    const INITIAL: Self = Self {
        places: heapless::Vec::new(),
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
        let before = self.place(N.wrapping_sub(1));
        if index == 0 && self.count < N && before < self.places.len() {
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
        if self.count == 0 {
            self.oldest = 0;
            self.places.clear();
        }
        let place = self.place(self.count);
        match self.places.get_mut(place) {
            Some(used) => *used = item,
            None => self.places.push(item).or(Err(Full))?,
        }
        self.count = self.count.wrapping_add(1);
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self, count: usize) {
        self.oldest = self.place(count);
        self.count = self.count.wrapping_sub(count);
    }
}
