//! A ring whose rows are spans: equal events, one at each tick.
//!
//! A row lasts until the next one begins. Writing a value for the first events of a row splits it,
//! and rows that have become equal are joined again, so there is a row for each change only.

use crate::runtime::rows::write;
use crate::runtime::{Full, Initial, Rows, Stamp, Time};
use mtl_core::table::NodeId;

/// Marks a row whose first event is in the same tick as the last one of the row before. The bit
/// is that of column 0, which is never read.
const SHARES_TICK: u8 = 1;

/// A ring that can be changed in the middle.
pub trait Splice<T>: Rows<T> {
    /// Puts a copy of a row after it.
    fn duplicate(&mut self, index: usize) -> Result<(), Full>;
    /// Removes a row.
    fn delete(&mut self, index: usize);
    /// Changes the time of a row.
    fn set_time(&mut self, index: usize, time: T);
}

/// The value of a column for the events of a row, from its first up to some tick.
pub struct Decision<T> {
    pub(super) row: usize,
    pub(super) through: T,
    pub(super) column: NodeId,
    pub(super) value: bool,
}

/// What has happened to the rows, for those who keep their numbers.
#[derive(Clone, Copy)]
pub enum Edit {
    /// Every event is in the row that it was in.
    None,
    /// This row has become two.
    Split(usize),
    /// The first events of this row now end the row before.
    Moved(usize),
    /// This row is gone: it has left the ring, or now ends the row before.
    Removed(usize),
}

impl Edit {
    /// Keeps `cursor` at or before the first event that it had not passed.
    #[inline(always)]
    pub(super) fn adjust(self, cursor: &mut usize) {
        *cursor = match self {
            Self::Split(row) if *cursor > row => cursor.wrapping_add(1),
            Self::Moved(row) if *cursor == row => cursor.saturating_sub(1),
            Self::Removed(row) if *cursor >= row => cursor.saturating_sub(1),
            _ => *cursor,
        };
    }
}

/// A row with the times of its first and its last event.
#[derive(Clone, Copy)]
pub(super) struct Span<'a, T> {
    pub from: T,
    pub to: T,
    pub cells: &'a [u8],
}

/// Rows, and where the newest ends.
#[derive(Clone)]
pub struct SpanRing<Q, T: Copy = u64> {
    pub(in crate::runtime) rows: Q,
    /// The time of the latest event.
    pub(in crate::runtime) last: Stamp<T>,
}

impl<Q, T: Time> SpanRing<Q, T> {
    /// With these empty rows.
    pub const fn new(rows: Q) -> Self {
        let last = Stamp(T::ZERO);
        Self { rows, last }
    }
}

impl<Q: Initial> Initial for SpanRing<Q> {
    const INITIAL: Self = Self::new(Q::INITIAL);
}

impl<T: Time, Q: Splice<T>> SpanRing<Q, T> {
    #[inline]
    pub(super) fn span(&self, index: usize) -> Option<Span<'_, T>> {
        let (from, cells) = self.rows.row(index)?;
        let to = match self.rows.row(index.wrapping_add(1)) {
            Some((next, cells)) => next.since((!shares_tick(cells)).into()),
            None => self.last.get(),
        };
        Some(Span { from, to, cells })
    }

    /// Takes the newest row, just added, as the events after the latest up to `now`.
    #[inline(always)]
    pub(super) fn close(&mut self, now: T) -> Edit {
        let row = self.rows.events().wrapping_sub(1);
        let same_tick = now == core::mem::replace(&mut self.last, Stamp(now)).get();
        self.set_shares_tick(row, same_tick);
        if self.continues_previous(row, (0, 0)) {
            self.rows.delete(row);
            return Edit::Removed(row);
        }
        Edit::None
    }

    /// Writes a value.
    #[inline(always)]
    pub(super) fn apply(&mut self, decision: Decision<T>) -> Result<Edit, Full> {
        let Decision {
            row,
            through,
            column,
            value,
        } = decision;
        let is_whole = self.span(row).is_none_or(|span| through >= span.to);
        let (rest, mut bits) = (through.plus(T::ONE), [0]);
        write(&mut bits, NodeId(column.0 % 4), value);
        let [bits] = bits;
        if self.continues_previous(row, (column.index() / 4, bits)) {
            return Ok(if is_whole {
                self.rows.delete(row);
                Edit::Removed(row)
            } else {
                self.rows.set_time(row, rest);
                Edit::Moved(row)
            });
        }
        if !is_whole {
            self.rows.duplicate(row)?;
            self.rows.set_time(row.wrapping_add(1), rest);
            self.set_shares_tick(row.wrapping_add(1), false);
        }
        write(self.rows.cells_mut(row).ok_or(Full)?, column, value);
        Ok(if is_whole {
            Edit::None
        } else {
            Edit::Split(row)
        })
    }

    /// Whether a row would be more of the one before, with these bits set in this byte.
    #[inline(always)]
    fn continues_previous(&self, row: usize, (byte, bits): (usize, u8)) -> bool {
        let (Some((_, previous)), Some((_, cells))) =
            (self.rows.row(row.wrapping_sub(1)), self.rows.row(row))
        else {
            return false;
        };
        (0..cells.len())
            .zip(previous.iter().zip(cells))
            .all(|(at, (&previous, &own))| {
                let ignored = if at == 0 { SHARES_TICK } else { 0 };
                previous & !ignored == own | if at == byte { bits } else { 0 }
            })
    }

    #[inline(always)]
    fn set_shares_tick(&mut self, row: usize, shares: bool) {
        if let Some([first, ..]) = self.rows.cells_mut(row) {
            *first = (*first & !SHARES_TICK) | if shares { SHARES_TICK } else { 0 };
        }
    }
}

#[inline(always)]
fn shares_tick(cells: &[u8]) -> bool {
    cells.first().is_some_and(|first| first & SHARES_TICK != 0)
}
