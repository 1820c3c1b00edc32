//! A past component on a filled trace: what skipped ticks did to it, and how long its value lasts.

use crate::runtime::stage::Operands;
use crate::runtime::{Ages, Full, Instances, Runs, Since, Time};

impl<R> Since<R> {
    /// Reads an event that stands for the skipped ticks before it too, if there is a `gap`. Gives
    /// the component's value, and after how many ticks of such events that can first differ.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::runtime) fn read_lasting<T: Time>(
        &mut self,
        (now, gap): (T, bool),
        (ages, starred): (Ages<T>, bool),
        operands: Operands<impl Fn(usize) -> bool + Copy>,
    ) -> Result<(bool, Option<T>), Full>
    where
        R: Runs<T>,
    {
        if ages.is_empty() {
            return Ok((false, None));
        }
        let Operands { stay, step } = operands;
        let length = self.runs.locations().len();
        // At each tick a new instance enters each of this many locations.
        let refilled = (0..length).find(|&at| !step(at)).unwrap_or(length);
        if gap {
            let mut start = now;
            for location in self.runs.locations_mut().iter_mut().take(refilled) {
                start = start.since(T::ONE);
                if stay {
                    location.prolong(start);
                } else {
                    location.remove_if(true, start, T::ZERO);
                    location.start(start, ages)?;
                }
            }
        }
        let holds = self.read(now, (ages, starred), operands)?;
        if length > 1 && !self.is_stationary(now, ages, refilled, step) {
            return Ok((holds, Some(T::ONE)));
        }
        let flows_through = refilled == length;
        // Where only the instances of the last few ticks count, every later tick is like the next.
        if !stay || (flows_through && (length > 1 || ages.too_late(T::ONE))) {
            let age = T::from((length as u32).wrapping_sub(starred.into()));
            let next = flows_through && age >= ages.first && !ages.too_late(age);
            return Ok((holds, (next != holds).then_some(T::ONE)));
        }
        let last = self.runs.locations().last();
        let Some(oldest) = last.and_then(Instances::oldest_stretch) else {
            return Ok((holds, holds.then_some(T::ONE)));
        };
        let until_ripe = ages.first.less(now.since(oldest.from));
        let change = match until_ripe <= T::ONE {
            ripe if ripe != holds => Some(T::ONE),
            false => Some(until_ripe),
            true if flows_through && { oldest.to } == now => None,
            true => ages.late.map(|late| late.since(now.since(oldest.to))),
        };
        Ok((holds, change))
    }

    /// Whether one more such event would leave a Pnueli chain as it is, but for moving the
    /// instances of the `refilled` locations one tick on. That takes at most a tick for each step.
    #[inline(always)]
    fn is_stationary<T: Time>(
        &self,
        now: T,
        ages: Ages<T>,
        refilled: usize,
        step: impl Fn(usize) -> bool,
    ) -> bool
    where
        R: Runs<T>,
    {
        let locations = self.runs.locations();
        (0..locations.len()).zip(locations).all(|(at, location)| {
            let (age, next) = (T::from(at as u32), at.wrapping_add(1));
            let found = location.newest().map(|start| now.since(start));
            match at < refilled {
                true => found == Some(age).filter(|&age| !ages.too_late(age)),
                false => found.is_none() || next == locations.len() || !step(next),
            }
        })
    }
}
