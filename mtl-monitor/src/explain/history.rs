//! The events that are kept to explain violations with, in bounded memory.
//!
//! Each event that is given makes a *row*. In a filled trace, a row also stands for the fillers
//! between it and the next one, so a gap costs nothing.
//!
//! Recent rows are all kept. Of older ones only the changes are, then only those that a violation
//! may yet name. In a filled trace each atom has a share of the room, so that a clock line does not
//! push out the few changes of a slow level.

use crate::log::Instant;
use std::ops::Range;

const MAX_ROWS: usize = 1 << 16;
/// Fewer rows are kept of a formula with very many atoms.
const MAX_VALUES: usize = 1 << 24;

/// Where and when an event was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub time: Instant,
    /// A filler has none.
    pub line: Option<u64>,
    /// How many rows came before its own.
    pub index: u64,
}

/// Addresses an event, or the [end](History::end). Points are in the order of the trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    /// The kept row that has its atoms.
    pub row: usize,
    /// Later than that row's for a filler behind it.
    pub time: Instant,
}

#[derive(Clone)]
pub struct History {
    pub rows: Vec<Moment>,
    /// The atoms of each row, one after the other.
    values: Vec<bool>,
    width: usize,
    limit: usize,
    is_filled: bool,
    /// No event before this time will come.
    now: Instant,
    /// For each atom, and then for rows that share a time: none of its changes is lost from then on.
    faithful_from: Vec<Instant>,
}

impl History {
    pub fn new(atoms: usize, is_filled: bool) -> Self {
        Self {
            rows: Vec::new(),
            values: Vec::new(),
            width: atoms,
            limit: MAX_ROWS.min(MAX_VALUES / atoms.max(1)),
            is_filled,
            now: 0,
            faithful_from: vec![0; atoms + 1],
        }
    }

    /// How many rows there were, kept or not.
    #[inline]
    pub fn rows_given(&self) -> u64 {
        self.rows.last().map_or(0, |last| last.index + 1)
    }

    pub fn atoms(&self, row: usize) -> &[bool] {
        &self.values[row * self.width..][..self.width]
    }

    #[inline]
    pub fn push(&mut self, time: Instant, line: Option<u64>, atoms: &[bool]) -> Moment {
        let moment = self.advance(time, line);
        self.rows.push(moment);
        self.values.extend_from_slice(atoms);
        moment
    }

    /// Lets time pass, and gives the moment that an event would now have.
    #[inline]
    pub fn advance(&mut self, time: Instant, line: Option<u64>) -> Moment {
        self.now = time;
        let index = self.rows_given();
        Moment { time, line, index }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.rows.len() >= self.limit
    }

    /// The event of a kept row, or the end if there is no such row.
    pub fn row(&self, row: usize) -> Point {
        let time = self.rows.get(row).map_or(0, |it| it.time);
        Point { row, time }
    }

    /// The point behind all events.
    pub fn end(&self) -> Point {
        self.row(self.rows.len())
    }

    pub fn moment(&self, point: Point) -> Moment {
        let row = self.rows[point.row];
        Moment {
            time: point.time,
            line: row.line.filter(|_| row.time == point.time),
            index: row.index,
        }
    }

    /// The last event that a row stands for.
    pub fn last_of(&self, row: usize) -> Point {
        let own = self.rows[row].time;
        let next = self.rows.get(row + 1).map_or(self.now, |it| it.time);
        let time = match self.is_filled {
            true => own.max(next.saturating_sub(1)),
            false => own,
        };
        Point { row, time }
    }

    pub fn next(&self, point: Point) -> Point {
        match point < self.last_of(point.row) {
            true => Point {
                time: point.time + 1,
                ..point
            },
            false => self.row(point.row + 1),
        }
    }

    pub fn previous(&self, point: Point) -> Option<Point> {
        match point == self.row(point.row) {
            true => Some(self.last_of(point.row.checked_sub(1)?)),
            false => Some(Point {
                time: point.time - 1,
                ..point
            }),
        }
    }

    /// The first event at this time or later.
    pub fn first_from(&self, time: Instant) -> Point {
        let row = self.rows.partition_point(|it| it.time < time);
        match row.checked_sub(1) {
            Some(row) if time <= self.last_of(row).time => Point { row, time },
            _ => self.row(row),
        }
    }

    /// The first event after this time.
    pub fn first_after(&self, time: Instant) -> Point {
        (time.checked_add(1)).map_or(self.end(), |next| self.first_from(next))
    }

    /// The kept rows at this time.
    pub fn rows_at(&self, time: Instant) -> Range<usize> {
        let start = self.rows.partition_point(|it| it.time < time);
        start..self.rows.partition_point(|it| it.time <= time)
    }

    pub fn only_row_at(&self, time: Instant) -> Option<Moment> {
        match self.rows[self.rows_at(time)] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The first of these events, and each later one that starts a row.
    pub fn row_starts(&self, among: &Range<Point>) -> impl DoubleEndedIterator<Item = Point> {
        let (start, end) = (among.start, among.end);
        (start.row..=end.row)
            .map(move |row| self.row(row).max(start))
            .filter(move |&point| point < end)
    }

    /// Whether no row from the `first` to the `last` is lost.
    pub fn has_all_rows(&self, first: Point, last: Point) -> bool {
        let given = self.rows[last.row].index - self.rows[first.row].index;
        given == (last.row - first.row) as u64
    }

    /// The time from which no change of the atoms in these places is lost.
    pub fn faithful_from(&self, atoms: impl IntoIterator<Item = usize>) -> Instant {
        let times = atoms.into_iter().map(|atom| self.faithful_from[atom]);
        times.fold(self.faithful_from[self.width], Instant::max)
    }

    /// The latest rows before `old` that stand next to a change, about as many as there is room for.
    fn edges(&mut self, old: usize, room: usize) -> Vec<usize> {
        // No filler can take the place of a row that shares its time.
        let is_tie = |row: usize| self.is_filled && self.rows[row].time == self.rows[row + 1].time;
        let changes = |row: usize| self.atoms(row) != self.atoms(row + 1) || is_tie(row);
        let mut edges = (1..old).rev().filter(|&it| changes(it - 1) || changes(it));
        let mut kept: Vec<_> = edges.by_ref().take(room).collect();
        let mut faithful_from = self.faithful_from.clone();
        if !self.is_filled && kept.len() == room {
            faithful_from.fill(self.rows[kept[room - 1]].time);
        }
        let mut shares = vec![room / (self.width + 1); self.width + 1];
        for row in edges.take_while(|_| self.is_filled) {
            let mut is_kept = false;
            for (atom, share) in shares.iter_mut().enumerate() {
                let changes = |row: usize| match atom < self.width {
                    true => self.atoms(row)[atom] != self.atoms(row + 1)[atom],
                    false => is_tie(row),
                };
                match (changes(row - 1) || changes(row), *share) {
                    (false, _) => {}
                    (true, 0) => {
                        faithful_from[atom] = faithful_from[atom].max(self.rows[row + 1].time + 1)
                    }
                    (true, _) => (*share, is_kept) = (*share - 1, true),
                }
            }
            kept.extend(is_kept.then_some(row));
        }
        self.faithful_from = faithful_from;
        kept
    }

    /// Makes room in the older half. The first row stays, and a few at each of the `waiting` times.
    pub fn thin(&mut self, waiting: &[Instant]) {
        let (old, room) = (self.rows.len() / 2, self.limit / 8);
        let mut kept = self.edges(old, room);
        let pinned = waiting.iter().flat_map(|&time| self.rows_at(time).take(8));
        kept.extend(pinned.filter(|&row| row < old).take(room).chain([0]));
        kept.sort_unstable();
        kept.dedup();
        for (to, &from) in kept.iter().enumerate() {
            self.rows[to] = self.rows[from];
            self.values
                .copy_within(from * self.width..(from + 1) * self.width, to * self.width);
        }
        self.rows.drain(kept.len()..old);
        self.values.drain(kept.len() * self.width..old * self.width);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_walk_over_reports_and_fillers_in_both_directions() {
        let mut history = History::new(0, true);
        for (line, time) in [3, 3, 6].into_iter().enumerate() {
            history.push(time, Some(line as u64), &[]);
        }
        history.advance(9, None);
        let next = |&point: &Point| Some(history.next(point)).filter(|it| *it != history.end());
        let points: Vec<_> = std::iter::successors(Some(history.row(0)), next).collect();
        let times: Vec<_> = points.iter().map(|it| it.time).collect();
        assert_eq!(times, [3, 3, 4, 5, 6, 7, 8]);
        for pair in points.windows(2) {
            assert_eq!(history.previous(pair[1]), Some(pair[0]));
        }
        assert_eq!(history.first_from(5), points[3]);
        assert_eq!(history.moment(points[3]).line, None);
        assert_eq!(history.first_after(8), history.end());
    }
}
