//! The world around the manager: a short day in which each requirement is put to the test.
//!
//! | Second | What happens |
//! |---|---|
//! | 1 to 5 | A drive heats the pack until it trips. |
//! | 9 to 11 | A second drive ends in a short circuit. |
//! | 13 to 15 | In a third, the last cell sags. |
//! | 17 to 19 | A charge ends with the plug being pulled. |
//! | 21 to 25 | In another, the charger falls silent. |
//! | 27 to 29 | In a third, the last cell is overcharged. |
//! | 31 to 33 | In the last, it starts to freeze. |

use crate::{Mode, Signals};

/// In milliseconds.
pub const END: u64 = 35_000;

/// Sets the manager's inputs, given its latest outputs.
pub fn sense(now: u64, s: &mut Signals) {
    let second = now / 1000;
    s.key = matches!(second, 1..5 | 9..11 | 13..15);
    s.plug = matches!(second, 17..19 | 21..25 | 27..29 | 31..33);
    s.reset = now % 1000 == 0 && matches!(second, 8 | 12 | 16 | 26 | 30);
    s.reply = s.request && !(22..25).contains(&second);
    s.amps = match s.mode {
        Mode::Drive if second == 10 => -450,
        Mode::Drive => -120,
        Mode::Charge => 30,
        _ => 0,
    };
    if now == 0 {
        (s.cell, s.temp) = ([3700; 12], 20);
    }
    if now % 10 == 0 {
        let last_cell = match second {
            14 => 2600,
            28 => 4400,
            _ => 3700,
        };
        s.cell[11] = towards(s.cell[11], last_cell, 40);
        s.pack = s.cell.iter().sum();
        let is_fed = s.contactor || s.mode == Mode::Precharge;
        s.bus = towards(s.bus, if is_fed { s.pack } else { 0 }, 2000);
    }
    if now % 100 == 0 {
        let surroundings = match second {
            1..5 => 64,
            31.. => -10,
            _ => 20,
        };
        s.temp = towards(s.temp, surroundings, 2);
    }
}

/// One step of a value that follows a target.
fn towards<T: Copy + Into<i32> + TryFrom<i32>>(value: T, target: T, step: i32) -> T {
    let moved = target
        .into()
        .clamp(value.into() - step, value.into() + step);
    T::try_from(moved).unwrap_or(target)
}
