//! Lays a run's events out in order, and decides how often each of its fast cycles goes round.

use super::Sketch;
use super::period::Taste;
use super::timing::{Clash, Course, Cut, Schedule, Wishes, schedule};
use crate::check::budget::{Meter, Stop};
use crate::check::zone::MAX_CONSTANT;
use crate::reference::Fold;
use std::ops::Range;

/// How often the numbers of laps are corrected before a layout is given up.
const CORRECTIONS: usize = 32;
/// The most events in a lap that has fast cycles of its own, which are spelled out.
const MAX_LAP: usize = 20_000;

/// How to lay out fast cycles.
#[derive(Clone, Copy)]
pub(super) struct Style {
    taste: Taste,
    /// Laps before the regular ones that may each take any time. They make up the difference when
    /// no whole number of periods fits.
    free_laps: usize,
}

impl Style {
    /// The plainest first.
    pub const ALL: [Self; 5] = [
        Self::new(Taste::Round, 0),
        Self::new(Taste::Longest, 0),
        Self::new(Taste::Round, 2),
        Self::new(Taste::Round, 12),
        Self::new(Taste::Longest, 128),
    ];

    const fn new(taste: Taste, free_laps: usize) -> Self {
        Self { taste, free_laps }
    }
}

#[derive(Clone, Default)]
pub(super) struct Layout {
    /// Positions in the sketch.
    pub order: Vec<usize>,
    pub repeat_from: Option<usize>,
    cuts: Vec<Cut>,
    under_way: bool,
}

impl Layout {
    /// Some of a sketch's events, unless one of their cycles has no period in whole ticks.
    pub fn new(
        sketch: &Sketch,
        events: Range<usize>,
        cycles: &[Range<usize>],
        style: Style,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stop> {
        let (mut layout, mut next) = (Self::default(), events.start);
        for (at, cycle) in cycles.iter().enumerate() {
            if !(next..events.end).contains(&cycle.start) {
                continue;
            }
            let inner = &cycles[at + 1..];
            let Some((lap, period)) = lap(sketch, cycle.clone(), inner, style, meter)? else {
                return Ok(None);
            };
            layout.order.extend(next..cycle.start);
            layout.order.extend(lap.repeat(style.free_laps));
            layout.cuts.push(Cut {
                from: layout.order.len(),
                events: lap.len(),
                period,
                skipped: 0,
            });
            layout.order.extend(lap.repeat(2 + style.free_laps.min(1)));
            next = cycle.end;
        }
        layout.order.extend(next..events.end);
        Ok(Some(layout))
    }

    pub fn append(&mut self, other: &Self) {
        let moved = |cut: &Cut| Cut {
            from: cut.from + self.order.len(),
            ..*cut
        };
        self.cuts.extend(other.cuts.iter().map(moved));
        self.order.extend(&other.order);
    }

    /// Times for the events, with as many laps cut out as they need.
    pub fn schedule(
        &mut self,
        sketch: &Sketch,
        wishes: Wishes,
        meter: &mut Meter,
    ) -> Result<Option<Schedule>, Stop> {
        let passages: Vec<_> = self.order.iter().map(|&at| &sketch.passages[at]).collect();
        for _ in 0..CORRECTIONS {
            let course = Course {
                passages: &passages,
                repeat_from: self.repeat_from,
                cuts: &self.cuts,
                under_way: self.under_way,
            };
            match schedule(course, wishes, meter)? {
                Ok(times) => return Ok(Some(times)),
                Err(clash) if self.correct(&clash).is_some() => {}
                Err(_) => break,
            }
        }
        Ok(None)
    }

    /// A round period, as long as the loop allows within a factor of two, so that few of its laps
    /// fill a long wait. If the loop sets no limit, it is a short one.
    pub fn round_wishes(&self, sketch: &Sketch, meter: &mut Meter) -> Result<Wishes, Stop> {
        let longest = Wishes {
            taste: Taste::Longest,
            ..Wishes::default()
        };
        let longest = self.clone().schedule(sketch, longest, meter)?;
        let longest = longest.map(|it| (it.period / it.denominator) as u64);
        Ok(Wishes {
            period_above: longest.filter(|&it| it < MAX_CONSTANT).unwrap_or(0) / 2,
            taste: Taste::Round,
            ..Wishes::default()
        })
    }

    /// Changes the laps of one cut by just enough to end a clash: it adds to the last that this
    /// helps, or else takes from it.
    fn correct(&mut self, clash: &Clash) -> Option<()> {
        let reliefs = || self.cuts.iter().zip(&clash.relief);
        let at = (reliefs().rposition(|(_, &relief)| relief > 0))
            .or_else(|| reliefs().rposition(|(cut, &relief)| relief < 0 && cut.skipped > 0))?;
        let (cut, relief) = (&mut self.cuts[at], clash.relief[at]);
        let laps = (clash.shortfall.max(1) - 1) / relief.abs() + 1;
        let skipped = (i128::from(cut.skipped) + relief.signum() * laps).max(0);
        (skipped * i128::from(cut.period) <= MAX_CONSTANT.into())
            .then(|| cut.skipped = skipped as i64)
    }

    /// Puts the time that was cut out back into a schedule, and makes each cut's two laps a fold.
    pub fn fold(mut self, times: &mut Schedule) -> (Self, Vec<Fold>) {
        let mut folds = Vec::new();
        for mut cut in std::mem::take(&mut self.cuts) {
            cut.from -= folds.iter().map(|it: &Fold| it.events).sum::<usize>();
            let second = cut.from + cut.events..cut.from + 2 * cut.events;
            let period = cut.period as u128 * times.denominator;
            let cut_out = cut.skipped as u128 * period;
            self.order.drain(second.clone());
            times.times.drain(second.clone());
            times.times[second.start..]
                .iter_mut()
                .for_each(|it| *it += cut_out);
            match &mut self.repeat_from {
                Some(from) if *from > cut.from => *from -= cut.events,
                _ => times.period += cut_out,
            }
            folds.push(Fold {
                from: cut.from,
                events: cut.events,
                laps: 2 + cut.skipped as u64,
                period,
            });
        }
        (self, folds)
    }
}

/// The events of one lap of a cycle, and a period in whole ticks with which it can go on.
fn lap(
    sketch: &Sketch,
    events: Range<usize>,
    inner: &[Range<usize>],
    style: Style,
    meter: &mut Meter,
) -> Result<Option<(Vec<usize>, i64)>, Stop> {
    let Some(mut layout) = Layout::new(sketch, events, inner, style, meter)? else {
        return Ok(None);
    };
    (layout.repeat_from, layout.under_way) = (Some(0), true);
    let wishes = match style.taste {
        Taste::Round => layout.round_wishes(sketch, meter)?,
        taste => Wishes {
            taste,
            ..Wishes::default()
        },
    };
    let Some(mut times) = layout.schedule(sketch, wishes, meter)? else {
        return Ok(None);
    };
    let (layout, folds) = layout.fold(&mut times);
    let order = super::fold::positions(layout.order.len(), &folds).take(MAX_LAP + 1);
    let order: Vec<_> = order.map(|(at, _)| layout.order[at]).collect();
    let ticks = times.period / times.denominator;
    let usable = times.period % times.denominator == 0 && ticks < MAX_CONSTANT.into();
    Ok((usable && order.len() <= MAX_LAP).then_some((order, ticks as i64)))
}
