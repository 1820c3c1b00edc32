//! Queues, rings and sets of instances whose kind and size are known at run time only.

use crate::runtime::{
    Ages, Bits, EachStart, EachStretch, Ends, Full, Instances, Newest, NewestStretch, Oldest,
    Queue, Rows, Runs, Splice, Stamp, Stretch, Time, WindowStarts, WindowStretches,
};
use mtl_core::table::Condition;
use std::collections::VecDeque;
use std::sync::Arc;

/// A queue that grows up to a limit.
#[derive(Clone)]
pub(super) struct Growable<Item> {
    items: VecDeque<Item>,
    limit: usize,
}

impl<Item> Growable<Item> {
    pub fn new(limit: usize) -> Self {
        Self {
            items: VecDeque::new(),
            limit,
        }
    }
}

impl<Item> Queue<Item> for Growable<Item> {
    fn count(&self) -> usize {
        self.items.len()
    }

    fn at(&self, index: usize) -> Option<&Item> {
        self.items.get(index)
    }

    fn at_mut(&mut self, index: usize) -> Option<&mut Item> {
        self.items.get_mut(index)
    }

    fn push(&mut self, item: Item) -> Result<(), Full> {
        if self.items.len() >= self.limit {
            return Err(Full);
        }
        self.items.push_back(item);
        Ok(())
    }

    fn pop(&mut self, count: usize) {
        for _ in 0..count {
            self.items.pop_front();
        }
    }
}

/// A ring that grows up to a limit.
#[derive(Clone)]
pub(super) struct GrowableRing<T> {
    times: Growable<T>,
    /// The rows of the events, after those of the `released` ones.
    cells: Vec<u8>,
    released: usize,
    row_bytes: usize,
}

impl<T> GrowableRing<T> {
    pub fn new(limit: usize, row_bytes: usize) -> Self {
        Self {
            times: Growable::new(limit),
            cells: Vec::new(),
            released: 0,
            row_bytes,
        }
    }

    fn place(&self, index: usize) -> std::ops::Range<usize> {
        let start = (self.released + index) * self.row_bytes;
        start..start + self.row_bytes
    }
}

impl<T: Time> Rows<T> for GrowableRing<T> {
    type List = Arc<[Condition]>;

    fn events(&self) -> usize {
        self.times.count()
    }

    fn row(&self, index: usize) -> Option<(T, &[u8])> {
        Some((*self.times.at(index)?, &self.cells[self.place(index)]))
    }

    fn cells_mut(&mut self, index: usize) -> Option<&mut [u8]> {
        let place = self.place(index);
        self.cells.get_mut(place)
    }

    fn add(&mut self, time: T) -> Result<(), Full> {
        self.times.push(time)?;
        self.cells.resize(self.cells.len() + self.row_bytes, 0);
        Ok(())
    }

    fn release(&mut self) {
        self.times.pop(1);
        self.released += 1;
        // Moving the rest down only when it is the smaller half costs constant time on average.
        if self.released >= self.events() {
            self.cells.drain(..self.place(0).start);
            self.released = 0;
        }
    }
}

/// Rows change mostly near either end, so each call moves the shorter side where it can.
impl<T: Time> Splice<T> for GrowableRing<T> {
    fn duplicate(&mut self, index: usize) -> Result<(), Full> {
        if self.events() >= self.times.limit {
            return Err(Full);
        }
        let (front, row) = (self.place(0).start, self.place(index));
        if self.released > 0 && index < self.events() / 2 {
            self.cells
                .copy_within(front..row.end, front - self.row_bytes);
            self.released -= 1;
        } else {
            let end = self.cells.len();
            self.cells.resize(end + self.row_bytes, 0);
            self.cells.copy_within(row.start..end, row.end);
        }
        self.times.items.insert(index, self.times.items[index]);
        Ok(())
    }

    fn delete(&mut self, index: usize) {
        self.cells.drain(self.place(index));
        self.times.items.remove(index);
    }

    fn set_time(&mut self, index: usize, time: T) {
        self.times.items[index] = time;
    }
}

#[derive(Clone)]
pub(super) enum DynInstances<T: Time> {
    Oldest(Oldest<T>),
    Newest(Newest<T>),
    Bits32(Bits<u32, T>),
    Bits64(Bits<u64, T>),
    Windows(WindowStarts<Growable<Stamp<T>>>),
    Each(EachStart<Growable<Stamp<T>>>),
    Ends(Ends<T>),
    NewestStretch(NewestStretch<T>),
    WindowStretches(WindowStretches<Growable<Stretch<T>>>),
    EachStretch(EachStretch<Growable<Stretch<T>>>),
}

macro_rules! of_any_kind {
    ($instances:expr, $it:ident => $call:expr) => {
        match $instances {
            Self::Oldest($it) => $call,
            Self::Newest($it) => $call,
            Self::Bits32($it) => $call,
            Self::Bits64($it) => $call,
            Self::Windows($it) => $call,
            Self::Each($it) => $call,
            Self::Ends($it) => $call,
            Self::NewestStretch($it) => $call,
            Self::WindowStretches($it) => $call,
            Self::EachStretch($it) => $call,
        }
    };
}

impl<T: Time> Instances<T> for DynInstances<T> {
    fn start(&mut self, now: T, ages: Ages<T>) -> Result<(), Full> {
        of_any_kind!(self, it => it.start(now, ages))
    }

    fn oldest(&self) -> Option<T> {
        of_any_kind!(self, it => it.oldest())
    }

    fn newest(&self) -> Option<T> {
        of_any_kind!(self, it => it.newest())
    }

    fn remove(&mut self, now: T, age: T) {
        of_any_kind!(self, it => it.remove(now, age));
    }

    #[inline]
    fn remove_if(&mut self, wanted: bool, now: T, age: T) {
        of_any_kind!(self, it => it.remove_if(wanted, now, age));
    }

    fn oldest_stretch(&self) -> Option<Stretch<T>> {
        of_any_kind!(self, it => it.oldest_stretch())
    }

    fn prolong(&mut self, to: T) {
        of_any_kind!(self, it => it.prolong(to));
    }

    fn merges(&self, age: T, ages: Ages<T>) -> bool {
        of_any_kind!(self, it => it.merges(age, ages))
    }

    fn any(&self, now: T, age: T) -> bool {
        of_any_kind!(self, it => it.any(now, age))
    }

    #[inline]
    fn take(&mut self, now: T, age: T) -> Option<T> {
        of_any_kind!(self, it => it.take(now, age))
    }
}

pub(super) type DynRuns<T> = Vec<DynInstances<T>>;

impl<T: Time> Runs<T> for DynRuns<T> {
    type Location = DynInstances<T>;

    fn locations(&self) -> &[DynInstances<T>] {
        self
    }

    fn locations_mut(&mut self) -> &mut [DynInstances<T>] {
        self
    }
}
