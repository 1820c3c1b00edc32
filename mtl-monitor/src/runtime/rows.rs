//! The ring of a delay: events, oldest first, each with a time and a row of cells.
//!
//! A cell takes two bits: whether its value is known, and the value.

use super::{Fifo, Full, Queue, Splice, Stamp};
use mtl_core::table::{Condition, NodeId};

const KNOWN: u8 = 0b10;

/// A ring of fixed or growing size.
pub trait Rows<T> {
    /// How the ops of its stages hold a list.
    type List: AsRef<[Condition]>;

    /// The number of events.
    fn events(&self) -> usize;
    /// The time and the cells of the event this far from the oldest.
    fn row(&self, index: usize) -> Option<(T, &[u8])>;
    /// Its cells, to change.
    fn cells_mut(&mut self, index: usize) -> Option<&mut [u8]>;
    /// Adds the newest event, with no cell known.
    fn add(&mut self, time: T) -> Result<(), Full>;
    /// Removes the oldest event.
    fn release(&mut self);
}

#[inline(always)]
pub fn read(cells: &[u8], column: Condition) -> Option<bool> {
    let at = column.node.index();
    if at == 0 {
        return Some(!column.negated);
    }
    let cell = cells.get(at / 4)?.wrapping_shr(at as u32 % 4 * 2);
    (cell & KNOWN != 0).then_some((cell & 1 != 0) != column.negated)
}

/// Sets a cell that was not known.
#[inline(always)]
pub fn write(cells: &mut [u8], column: NodeId, value: bool) {
    if let Some(byte) = cells.get_mut(column.index() / 4) {
        *byte |= (KNOWN | u8::from(value)).wrapping_shl(column.0 % 4 * 2);
    }
}

/// A ring of `N` events with `BYTES` of cells each.
pub type Ring<const N: usize, const BYTES: usize> = Fifo<N, (Stamp<u64>, [u8; BYTES])>;

impl<const N: usize, const BYTES: usize> Rows<u64> for Ring<N, BYTES> {
    type List = &'static [Condition];

    #[inline(always)]
    fn events(&self) -> usize {
        self.count()
    }

    #[inline(always)]
    fn row(&self, index: usize) -> Option<(u64, &[u8])> {
        let (time, cells) = self.at(index)?;
        Some((time.get(), cells))
    }

    #[inline(always)]
    fn cells_mut(&mut self, index: usize) -> Option<&mut [u8]> {
        Some(&mut self.at_mut(index)?.1)
    }

    #[inline(always)]
    fn add(&mut self, time: u64) -> Result<(), Full> {
        self.push((Stamp(time), [0; BYTES]))
    }

    #[inline(always)]
    fn release(&mut self) {
        self.pop(1);
    }
}

impl<const N: usize, const BYTES: usize> Splice<u64> for Ring<N, BYTES> {
    #[inline]
    fn duplicate(&mut self, index: usize) -> Result<(), Full> {
        self.insert(index, *self.at(index).ok_or(Full)?)
    }

    #[inline]
    fn delete(&mut self, index: usize) {
        self.remove(index);
    }

    #[inline(always)]
    fn set_time(&mut self, index: usize, time: u64) {
        if let Some((own, _)) = self.at_mut(index) {
            *own = Stamp(time);
        }
    }
}
