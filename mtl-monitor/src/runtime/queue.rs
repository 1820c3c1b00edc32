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
    /// Removes the oldest.
    fn pop(&mut self);
}

/// A queue of fixed size.
#[derive(Clone)]
pub struct Fifo<const N: usize, Item = Stamp<u64>>(pub(super) heapless::Deque<Item, N>);

impl<const N: usize, Item> Initial for Fifo<N, Item> {
    const INITIAL: Self = Self(heapless::Deque::new());
}

impl<const N: usize, Item> Queue<Item> for Fifo<N, Item> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    fn at(&self, index: usize) -> Option<&Item> {
        if index == 0 {
            return self.0.front();
        }
        let (older, newer) = self.0.as_slices();
        older
            .get(index)
            .or_else(|| newer.get(index.wrapping_sub(older.len())))
    }

    #[inline(always)]
    fn at_mut(&mut self, index: usize) -> Option<&mut Item> {
        let (older, newer) = self.0.as_mut_slices();
        match index.checked_sub(older.len()) {
            None => older.get_mut(index),
            Some(index) => newer.get_mut(index),
        }
    }

    #[inline(always)]
    fn push(&mut self, item: Item) -> Result<(), Full> {
        self.0.push_back(item).or(Err(Full))
    }

    #[inline(always)]
    fn pop(&mut self) {
        self.0.pop_front();
    }
}
