//! Finds the next deadline of a filled trace, by trying copies of the monitor.
//!
//! Fillers can set off any chain of changes, so no piece knows the answer alone. But a copy jumps
//! to any time in a few steps, and once a time shows a violation, so does every later one.

use crate::runtime::Time;

/// What a copy of the monitor says after `advance`.
pub enum Probe<T> {
    /// It found a violation, with this trigger, or ran out of room.
    Found(Option<T>),
    /// It found none. Its judges expect one at this time.
    Clear(Option<T>),
}

/// How many guesses are followed before the search falls back on halving.
const GUESSES: u8 = 6;

/// The earliest time after `now` at which `probe` finds something. `expected` is a first guess.
#[inline]
pub fn first_violation<T: Time>(
    now: T,
    expected: Option<T>,
    mut probe: impl FnMut(T) -> Probe<T>,
) -> Option<T> {
    let (mut clear, mut found) = (now, None);
    let (mut time, mut guesses) = (expected.filter(|&it| it > now).unwrap_or(T::MAX), GUESSES);
    loop {
        let guess = match probe(time) {
            Probe::Clear(_) if time == T::MAX => return None,
            Probe::Clear(expected) => {
                clear = time;
                expected
            }
            Probe::Found(trigger) => {
                found = Some(time);
                match time == T::MAX {
                    true => trigger.and_then(|it| it.after(T::ONE)),
                    false => Some(time.since(T::ONE)),
                }
            }
        };
        let distance = found.unwrap_or(T::MAX).since(clear);
        if found.is_some() && distance <= T::ONE {
            return found;
        }
        guesses = guesses.saturating_sub(1);
        let is_open = |&it: &T| guesses > 0 && it > clear && found.is_none_or(|found| it < found);
        // The deadline is seldom far away, so the stride grows from small.
        let stride = clear
            .since(now)
            .plus(T::ONE)
            .times(256)
            .min(distance.half());
        let unguided = found.map_or(T::MAX, |_| clear.plus(stride));
        time = guess.filter(is_open).unwrap_or(unguided);
    }
}
